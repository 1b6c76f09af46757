import json
import tomllib

import numpy as np
import pandas as pd
import pytest
from scipy.stats import f_oneway

from rating_engine import Project
from rating_engine.errors import InputError
from rating_engine.starter.levels import Totals, banded, grouped, roundest, severity_p_value
from tests.support import cli, data, synthetic_policies

MEASURES = ("exposure", "claim_count", "claim_amount")


def start(folder, file, **settings):
    """The result of init, the spec that it wrote, and its project."""
    path = folder / "motor.toml"
    result = Project.init(file, path, **settings)
    return result, tomllib.loads(path.read_text(encoding="utf-8")), Project(path)


@pytest.mark.parametrize(
    ("file", "measures", "outcomes"),
    [
        ("dataCar.parquet", ["exposure", "numclaims", "claimcst0"], {"clm"}),
        ("beMTPL97.parquet", ["expo", "nclaims", "amount"], {"claim", "average", "id"}),
        ("swautoins.csv", ["Insured", "Claims", "Payment"], set()),
    ],
)
def test_the_starter_prices_real_data_unedited(tmp_path, file, measures, outcomes):
    _, spec, project = start(tmp_path, data(file))
    assert [spec["policies"][key] for key in MEASURES] == measures
    assert not outcomes & set(spec["factors"])
    result = project.run()
    assert result.balance.ratio[0] == pytest.approx(1, abs=0.01)
    assert project.view("draft_premiums").premium.notna().all()
    if file == "swautoins.csv":  # Frees, Regression Modeling, table 20.3
        assert result.models.aic[0] == pytest.approx(10654.0, abs=0.05)


def test_a_spanish_export(tmp_path):
    book = synthetic_policies()
    book["exposure"] = (book.exposure * 365).round().astype(int)
    book.loc[:2, "area"] = [None, 'la "isla"\\', "NORTH"]
    book["resultado"] = np.where(book.claims > 0, "abierto", None)
    book["revisión"] = "01/02/2024"
    names = ["Nº póliza", "Exposición días", "Edad", "Zona: riesgo", "Potencia", "Nº siniestros"]
    book.columns = [*names, "Coste", "resultado", "revisión"]
    book.insert(1, "Número de siniestro", (book["Coste"] > 0) * book["Nº póliza"])
    book.to_csv(tmp_path / "cartera.csv", sep=";", decimal=",", encoding="cp1252", index=False)
    result, spec, project = start(tmp_path, tmp_path / "cartera.csv")
    assert "Windows-1252, separated by semicolons; decimal commas" in result.message
    assert spec["policies"] == {
        "file": "cartera.csv",
        "id": "Nº póliza",
        "exposure": '"Exposición días" / 365.25',
        "claim_count": "Nº siniestros",
        "claim_amount": "Coste",
    }
    assert list(spec["factors"]) == ["Edad", "Zona_riesgo", "Potencia"]
    why = result.columns.set_index("column").why
    assert "describe the claims" in why["resultado"]
    assert "date_order" in why["revisión"]
    assert project.run().reconciliation.row_count.tolist() == [3000, 3000]


def test_a_french_workbook_with_dates_and_no_exposure(tmp_path):
    book = synthetic_policies(1000)
    effect = pd.Timestamp("2021-01-01") + pd.to_timedelta(book.id % 300, "D")
    sheet = {
        "N° police": book.id,
        "Date d'effet": effect,
        "Date de fin": effect + pd.DateOffset(years=1, days=-1),
        "Date de naissance": effect - pd.to_timedelta(book.age * 366, "D"),
        "Nb sinistres": book.claims,
        "Coût": book.cost,
    }
    pd.DataFrame(sheet).to_excel(tmp_path / "p.xlsx", index=False)
    result, spec, project = start(tmp_path, tmp_path / "p.xlsx")
    assert spec["policies"]["id"] == "N° police"
    assert spec["factors"]["age"]["expr"] == """age_at("Date de naissance", "Date d'effet")"""
    assert "complete up to 2022-10-26" in result.warnings[0]
    balance = project.run().balance
    assert balance.exposure[0] == pytest.approx(1000)
    assert balance.actual_cost[0] == pytest.approx(book.cost.sum())


def test_a_doubt_about_the_cost_stops_init_until_it_is_settled(tmp_path):
    (tmp_path / "p.csv").write_text("zone;claims;cost\nA;1;1.200\nB;0;0\n")
    stopped = cli("init", "p.csv", cwd=tmp_path)
    assert stopped.returncode == 2
    assert "write decimal=VALUE" in stopped.stderr
    done = cli("init", "p.csv", "decimal=,", "--json", cwd=tmp_path)
    assert any("No exposure" in warning for warning in json.loads(done.stdout)["warnings"])
    assert Project(tmp_path / "p.toml").check().reconciliation.claim_amount[0] == 1200


def test_a_spec_is_never_overwritten(tmp_path):
    (tmp_path / "motor.toml").write_text("# mine")
    with pytest.raises(InputError, match="already exists"):
        start(tmp_path, tmp_path / "p.csv")
    assert (tmp_path / "motor.toml").read_text() == "# mine"


def test_every_band_and_group_has_claims():
    values = {age: Totals(100, 0 if age > 70 else 60) for age in range(18, 90)}
    bands = banded(values, None, 30)
    assert bands.bands == sorted(set(bands.bands))
    assert min(band.claims for band in bands.totals) >= 30
    assert sum(bands.totals, Totals()) == sum(values.values(), Totals())
    claims = {"Other": 90, "b": 40, "c": 5, "d": 0}
    groups = grouped({name: Totals(1, n) for name, n in claims.items()}, Totals(1, 2), 30)
    assert (groups.groups, groups.missing) == ({"others": ["b", "c", "d"]}, "Other")


@pytest.mark.parametrize(
    ("low", "high", "edge"), [(23, 27, 25), (0.27, 0.33, 0.3), (1997, 1998, 1998), (-12, -7, -10)]
)
def test_edges_are_round(low, high, edge):
    assert roundest(low, high) == edge


def test_the_severity_screen_is_the_analysis_of_variance():
    costs = np.random.default_rng(1).gamma(2, [[400], [450], [500]], (3, 50))
    levels = [Totals(1, 50, level.sum(), (level**2).sum(), 50) for level in costs]
    assert severity_p_value(levels) == pytest.approx(f_oneway(*costs).pvalue)
