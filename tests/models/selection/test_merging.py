"""Merging finds a known truth again, and its spec text fits the model that it reports."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rating_engine import demo
from rating_engine.models.selection import pooling
from tests.support import project

POLICIES = "[policies]\nfile = 'policies.parquet'\nclaim_count = 'claims'\n"


def book(frequency, count=20_000, **columns):
    """Each column is drawn evenly from its values."""
    random = np.random.default_rng(1)
    rows = pd.DataFrame({name: random.choice(values, count) for name, values in columns.items()})
    return rows.assign(claims=random.poisson(frequency(rows), count))


def spec(factors, terms, options=""):
    model = f"[models.m]\nresponse = 'frequency'\nterms = {terms}"
    return f"{POLICIES}{factors}\n{model}\n[selection.m]\n{options}\n"


def pools(result, factor):
    levels = result.merged_levels.query("factor == @factor")
    return levels.groupby("merged_level", sort=False)["level"].agg(list).tolist()


def assert_pasting_gives_the_same_fit(folder, result, others=""):
    """`others` declares the factors that the text leaves as they were."""
    text = result.message.replace("[models.m]", "[models.m]\nresponse = 'frequency'")
    fitted = project(folder, POLICIES + others + text).fit().models
    assert fitted.parameters[0] == result.proposals.parameters[0]
    assert fitted.aic[0] == pytest.approx(result.proposals.aic[0], abs=1e-4)


def test_any_two_levels_merge_unless_the_factor_is_ordered(tmp_path):
    rows = book(lambda r: np.where(r.zone.isin([3, 4]), 0.6, 0.3), zone=range(1, 7))
    free = project(tmp_path, spec("[factors.zone]", ["zone"]), policies=rows).select("m")
    assert pools(free, "zone") == [["1", "2", "5", "6"], ["3", "4"]]
    ordered = project(tmp_path, spec("[factors.zone]", ["zone"], "ordered = 'zone'")).select("m")
    assert pools(ordered, "zone") == [["1", "2"], ["3", "4"], ["5", "6"]]
    assert_pasting_gives_the_same_fit(tmp_path, ordered)


def test_levels_that_differ_only_in_an_interaction_stay_apart(tmp_path):
    rows = book(lambda r: np.where((r.a == "z") & (r.b == 1), 0.6, 0.3), a=list("xyz"), b=[0, 1])
    factors = "[factors.a]\n[factors.b]\n"
    result = project(tmp_path, spec(factors, ["a:b"]), policies=rows).select("m")
    assert pools(result, "a") == [["x", "y"], ["z"]]
    assert_pasting_gives_the_same_fit(tmp_path, result, "[factors.b]\n")


def test_a_thin_level_is_merged_however_much_it_differs(tmp_path):
    rows = book(lambda r: np.select([r.x == 30, r.x >= 15], [3, 0.6], 0.3), x=range(31))
    factors = "[factors.x]\nbands = [15, 30]"
    result = project(tmp_path, spec(factors, ["x"]), policies=rows).select("m")
    assert len(pools(result, "x")) == 3
    result = project(tmp_path, spec(factors, ["x"], "min_exposure = 1000")).select("m")
    assert pools(result, "x") == [["<15"], ["[15, 30)", ">=30"]]


def test_empty_claimless_and_missing_bands(tmp_path):
    rows = book(lambda r: np.select([r.x == 9, r.x >= 4], [0, 0.6], 0.3), x=[1, 2, 4, 5, 9, np.nan])
    factors = "[factors.x]\nbands = [0, 2, 3, 4, 5, 9]\nmissing = 'none'\nbase = 2"
    result = project(tmp_path, spec(factors, ["x"]), policies=rows).select("m")
    proposed = tomllib.loads(result.message)["factors"]["x"]
    # Below 0 is outside the data, [3, 4) is a gap, and 9 has no claims to stand on.
    assert proposed == {"bands": [0, 4, 5], "missing": "none", "base": "[0, 4)"}
    assert_pasting_gives_the_same_fit(tmp_path, result)


def test_awkward_levels_and_groups_survive_the_paste(tmp_path):
    dear = ['say "a"', "b\\c\nd", "Ñ'e"]
    rows = book(
        lambda r: np.where(r["my make"].isin(dear), 0.6, 0.3),
        **{"my make": [*dear, "f", "g", None]},
    )
    factors = (
        "[factors.'my make']\ngroups = { fg = ['f', 'g', 'h'] }\nmissing = '?'\nunknown = 'fg'"
    )
    result = project(tmp_path, spec(factors, ["my make"]), policies=rows).select("m")
    proposed = tomllib.loads(result.message)["factors"]["my make"]
    assert sorted(map(sorted, proposed["groups"].values())) == [sorted(dear), ["f", "g", "h"]]
    assert proposed["missing"] == proposed["unknown"] == "fg + ?"
    assert_pasting_gives_the_same_fit(tmp_path, result)


def test_a_u_shape_gets_bands_and_a_slope_stays(tmp_path):
    rows = book(
        lambda r: np.where((r.u < 20) | (r.u >= 80), 0.6, 0.3) * np.exp(r.s),
        u=range(100),
        s=np.linspace(-1, 1, 1000),
        noise=range(100),
    )
    factors = "".join(f"[factors.{name}]\nnumeric = true\n" for name in ("u", "s", "noise"))
    result = project(
        tmp_path, spec(factors, ["u", "s", "noise"], "criterion = 'bic'"), policies=rows
    )
    result = result.select("m")
    proposed = tomllib.loads(result.message)
    assert proposed["models"]["m"]["terms"] == ["u", "s"]
    assert list(proposed["factors"]) == ["u"]
    assert proposed["factors"]["u"]["bands"] == [20, 80]
    assert "# [factors.s]\n# bands = [" in result.message
    assert_pasting_gives_the_same_fit(tmp_path, result, "[factors.s]\nnumeric = true\n")


def test_a_factor_that_another_model_uses_is_left_alone(tmp_path):
    rows = book(lambda r: np.where(r.zone == 3, 0.6, 0.3), zone=range(1, 5))
    other = "[models.other]\nresponse = 'occurrence'\nterms = ['zone']"
    result = project(tmp_path, spec(f"[factors.zone]\n{other}", ["zone"]), policies=rows).select(
        "m"
    )
    assert list(tomllib.loads(result.message)["factors"]) == ["zone_m"]
    assert_pasting_gives_the_same_fit(tmp_path, result)


@given(st.lists(st.tuples(st.floats(-3, 3), st.floats(0.05, 2)), min_size=2, max_size=8))
def test_independent_levels_pool_as_weighted_means_do(levels):
    """Whatever is left differs by a two-sample z test."""
    effects, variances = np.array(levels).T
    rules = pooling.Rules(ordered=True, threshold=0.05)
    found = pooling.pool(effects[:, None], np.diag(variances), 1 / variances, rules)
    assert (np.diff(found) >= 0).all()
    precision = pd.Series(1 / variances).groupby(found).sum().to_numpy()
    means = pd.Series(effects / variances).groupby(found).sum().to_numpy() / precision
    assert (
        np.abs(np.diff(means)) >= 1.9599 * np.sqrt(1 / precision[1:] + 1 / precision[:-1])
    ).all()


FINER_DEMO = """
[policies]
file = "policies.parquet"
id = "policy_id"
exposure = "exposure"
where = "driver_age between 16 and 100"

[claims]
file = "claims.parquet"
policy = "policy_id"
amount = "cost"

[factors]
driver_age = { bands = [21, 25, 30, 35, 40, 45, 50, 55, 60, 65, 70] }
vehicle_age = { bands = [0, 1, 2, 3, 4, 5, 6, 8, 10, 12, 14] }
department = {}
colour = {}
gender = {}
body = {}
branch = { expr = "policy_id % 12" }
serial = { expr = "policy_id % 997", numeric = true }

[models.m]
response = "frequency"
terms = ["driver_age", "vehicle_age", "department", "colour", "gender", "body", "branch", "serial"]
"""


def test_the_demo_loses_its_noise_and_keeps_its_large_effects(tmp_path):
    demo.create(tmp_path)
    result = project(tmp_path, FINER_DEMO).select("m", criterion="bic")
    proposed = tomllib.loads(result.message)
    assert proposed["models"]["m"]["terms"] == ["driver_age", "vehicle_age", "department"]
    ages, vehicles = (set(proposed["factors"][f]["bands"]) for f in ("driver_age", "vehicle_age"))
    assert {55, 65} <= ages <= {25, 30, 35, 55, 65}
    assert ages & {25, 30}
    assert {1, 5, 10} <= vehicles <= {0, 1, 2, 3, 5, 10}
    assert sorted(map(sorted, pools(result, "department"))) == [
        ["Antioquia"],
        ["Atlántico", "Bogotá", "Bolívar", "Cundinamarca", "Santander"],
        ["Caldas", "Risaralda", "Valle del Cauca"],
    ]
