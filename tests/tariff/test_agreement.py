"""Every road to a premium gives the same cent."""

import duckdb
import numpy as np
import pandas as pd

from tests.support import ROOT, SPEC, data, project, query, read, synthetic_policies

LOADINGS = "fixed_expense = 12.5\nvariable_expense = 0.18\nminimum_premium = 70\ntax = 0.085\n"


def assert_all_agree(folder, motor, book, key, quoted_rows):
    def cents(frame):
        return frame.sort_values(key).premium.astype(float).mul(100).round().to_numpy()

    motor.fit()
    motor.publish("2025-01-01")
    motor.rerate()
    live = motor.view("premiums")
    expected = cents(live)
    assert np.isfinite(expected).mean() > 0.5
    np.testing.assert_array_equal(
        cents(query(folder, "from rating.price('book.parquet')")), expected
    )
    with duckdb.connect() as elsewhere:
        elsewhere.register("book", book)
        exported = elsewhere.sql(motor.export(table="book").message).df()
    np.testing.assert_array_equal(cents(exported), expected)
    for name in ("manual.xlsx", "rates.csv"):
        motor.export(folder / name)
        motor.import_(folder / name)
        np.testing.assert_array_equal(cents(motor.view("draft_premiums")), expected)
    risks = book.iloc[quoted_rows].to_dict("records")
    quotes = [motor.quote(risk).premium or np.nan for risk in risks]
    rerated = live.set_index(key).premium[[risk[key] for risk in risks]]
    np.testing.assert_array_equal(np.array(quotes, dtype=float), rerated)
    return live.merge(book, on=key)


def test_on_all_of_the_french_book(tmp_path):
    spec = (ROOT / "examples/fremtpl2.toml").read_text(encoding="utf-8")
    spec = spec[: spec.index("# GLM1")] + spec[spec.index("[models.frequency]") :]
    spec = spec[: spec.index("# The paper's")] + LOADINGS + "[diagnostics]\nmodels = []\n"
    spec = spec.replace("data/", data("README.md").removesuffix("README.md"))
    book = read("freMTPL2freq.parquet")
    motor = project(tmp_path, spec + '[book]\nfile = "book.parquet"', book=book)
    assert (
        len(assert_all_agree(tmp_path, motor, book, "IDpol", slice(None, None, 70_000))) == 678_013
    )


def test_on_band_edges_nulls_and_ties(tmp_path):
    ages = [
        *(np.nextafter(edge, side) for edge in (25, 60) for side in (0, edge, 99)),
        -1e9,
        None,
        np.inf,
    ]
    book = pd.MultiIndex.from_product(
        [ages, ["north", " WEST", "east", None], [40.0, 1e-300, 199.9], [12, 1, 6]],
        names=["age", "area", "power", "months"],
    )
    book = book.to_frame(index=False).reset_index(names="id")
    spec = (
        SPEC.replace("[factors.area]", "[factors.area]\nunknown = 'south'").replace(
            '["age", "area"]', '["age:area"]'
        )
        + '[book]\nfile = "book.parquet"\nterm = "months / 12"\n[rerate]\nmax_unpriced = 0.5\n'
        # A month at the minimum, with tax, is 45.575 exactly.
        + '[coverages.own]\nmodels = ["frequency", "severity"]\nminimum_premium = 364.6\ntax = 0.5'
    )
    motor = project(tmp_path, spec, policies=synthetic_policies(), book=book)
    priced = assert_all_agree(tmp_path, motor, book, "id", slice(None, None, 13))
    assert priced.query("months == 1").premium.min() == 45.58
    assert (priced.premium.isna() == (priced.area.isna() | ~np.isfinite(priced.age))).all()


NAMES = {"id": 'the "id"; --', "age": "âge {{ 7*7 }} /* x", "area": "zone'); drop table t; --"}
LEVELS = {
    "north": 'O\'Hara "x"; -- {% raw %}',
    "south": "=é:ß \\ %s ? $1",
    "west": "<b>&amp;/*\x07",
}


def test_with_names_and_levels_that_look_like_code(tmp_path):
    book = synthetic_policies().replace({"area": LEVELS}).rename(columns=NAMES)
    spec = (
        SPEC.replace('id = "id"', f"id = '''{NAMES['id']}'''")
        .replace("[factors.age]", f"[factors.age]\nexpr = '''{NAMES['age']}'''")
        .replace("[factors.area]", f'[factors."{NAMES["area"]}"]')
        .replace('["age", "area"]', f'["age:{NAMES["area"]}"]')
        .replace('["area", "power"]', f'["{NAMES["area"]}", "power"]')
        + '[book]\nfile = "book.parquet"\n'
        + '[coverages."o\'; {{x}} --"]\nmodels = ["frequency", "severity"]'
    )
    motor = project(tmp_path / "odd", spec, policies=book, book=book)
    motor.run()
    assert set(LEVELS.values()) <= set(motor.view("one_way").level)
    odd = assert_all_agree(tmp_path / "odd", motor, book, NAMES["id"], slice(6))
    plain = project(
        tmp_path / "plain",
        SPEC.replace('["age", "area"]', '["age:area"]'),
        policies=synthetic_policies(),
    )
    plain.fit()
    assert sorted(odd.premium) == sorted(plain.view("draft_premiums").premium)
    assert motor.impact().impact.change[0] == 0
