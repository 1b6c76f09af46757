"""From files to premiums."""

import unicodedata

import pytest

from rating_engine import Project
from rating_engine.errors import InputError
from tests.support import project, synthetic_policies, write_parquet

SPEC = """
[policies]
file = "{policies}"
id = "id"
exposure = "exposure"
claim_count = "claims"
claim_amount = "cost"
[book]
file = "{book}"
[factors.area]
[factors.grade]
[models.frequency]
response = "frequency"
terms = ["area", "grade"]
[models.severity]
response = "severity"
"""


def policies():
    book = synthetic_policies(600)
    areas = {"north": "Île", "south": "Côte d'Azur", "west": "Süd"}
    return book.assign(area=book.area.map(areas), grade=book.id % 3)


def respelt(book, shift):
    spellings = [
        lambda area: area.replace("'", "’"),
        str.upper,
        " {}\u00a0".format,
        lambda area: unicodedata.normalize("NFD", area),
    ]
    grades = ["{}", "{}.0", " {} "]
    return book.assign(
        area=[spellings[(i + shift) % 4](area) for i, area in enumerate(book.area)],
        grade=[grades[(i // 3 + shift) % 3].format(grade) for i, grade in enumerate(book.grade)],
    )


def run(folder, experience, book, kinds):
    folder.mkdir()
    files = dict(zip(("policies", "book"), kinds, strict=True))
    for (name, kind), frame in zip(files.items(), (experience, book), strict=True):
        path = folder / f"{name}.{kind}"
        frame.to_csv(path, index=False) if kind == "csv" else write_parquet(path, frame)
    motor = project(folder, SPEC.format(**{name: f"{name}.{kind}" for name, kind in files.items()}))
    return motor.run(), motor.view("draft_premiums").sort_values("id").premium.tolist()


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return run(tmp_path_factory.mktemp("files") / "clean", policies(), policies(), ["csv"] * 2)[1]


@pytest.mark.parametrize("kinds", [("csv", "parquet"), ("parquet", "csv")], ids="-".join)
def test_spellings_of_a_level_are_one_in_fitting_and_pricing(tmp_path, clean, kinds):
    result, premiums = run(tmp_path / "p", respelt(policies(), 0), respelt(policies(), 1), kinds)
    assert premiums == clean
    assert len(set(clean)) == 9
    assert any("spelt in more than one way" in warning for warning in result.warnings)


def test_a_bad_value_stops_a_fit_and_names_its_line(tmp_path):
    experience = policies().astype({"exposure": object})
    experience.loc[599, "exposure"] = "one"
    with pytest.raises(InputError, match=r'policies\.csv, line 601: "exposure" holds "one"'):
        run(tmp_path / "p", experience, policies(), ["csv"] * 2)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_spec_saved_by_notepad_and_the_readers_warnings(tmp_path, encoding):
    (tmp_path / "año.csv").write_text("a,b\n1,2\n3,4\nTotal,6\n")
    spec = '[policies]\r\nfile = "año.csv"\r\nexposure = "b"\r\n'
    (tmp_path / "motor.toml").write_bytes(spec.encode(encoding))
    result = Project(tmp_path / "motor.toml").check()
    assert result.reconciliation.exposure[0] == 6
    assert any('left out "Total | 6"' in warning for warning in result.warnings)
