"""Searches and diagnostics work on the model as it is judged."""

import numpy as np
import pytest

from rating_engine import InputError
from tests.models.judgement.books import book, columns, dummies, fitted, spec
from tests.models.judgement.test_fixed import reference
from tests.models.judgement.test_tariff import EVERY_KIND
from tests.support import project

JUDGED = """
terms = ["area", "year", "power", "zone"]
fixed = { area = { north = 1, west = 1.5 } }
control = ["year"]
"""


def test_every_candidate_of_a_search_has_the_offset_and_the_control(tmp_path):
    rows = book()
    motor = project(tmp_path, spec(JUDGED, zone='expr = "zone // 20"'), policies=rows)
    motor.select("m")
    parts = {"power": rows.power, "zone": dummies(rows.zone // 20)}
    offset = np.where(rows.area == "west", np.log(1.5), 0)
    candidates = motor.view("selection")
    assert len(candidates) == 4
    for candidate in candidates.itertuples():
        chosen = [part for name, part in parts.items() if name in candidate.terms]
        design = columns(rows.area == "south", dummies(rows.year), *chosen)
        assert candidate.deviance == pytest.approx(
            reference(rows, design, offset=offset)[0].deviance
        )
    assert not {"area", "year"} & set(motor.view("merged_levels").factor)


def test_a_search_cannot_cross_a_judged_factor(tmp_path):
    text = spec(JUDGED) + '[selection.m]\nconsider = ["area:zone"]'
    with pytest.raises(InputError, match="stands alone"):
        project(tmp_path, text, policies=book(300)).select("m")


def test_leverage_and_expected_claims_allow_for_the_offset_and_the_control(tmp_path):
    motor = fitted(tmp_path, JUDGED.replace(', "power", "zone"', ""), diagnostics="")
    cells = book().groupby(["area", "year"], as_index=False).sum()
    offset = np.where(cells.area == "west", np.log(1.5), 0)
    design = columns(cells.area == "south", dummies(cells.year))
    _, mean = reference(cells, design, offset=offset)
    weighted = design * np.sqrt(mean * cells.exposure.to_numpy())[:, None]
    leverage = np.diag(weighted @ np.linalg.pinv(weighted))
    np.testing.assert_allclose(motor.view("influence").sort_values("cell").leverage, leverage)
    by_year = motor.view("actual_expected", factor="year")
    np.testing.assert_allclose(by_year.actual, by_year.expected)


def test_every_kind_can_be_searched_refitted_and_simulated(tmp_path):
    text = spec(EVERY_KIND, diagnostics="refit = true\nenvelope = 19\ncells = 5000")
    motor = project(tmp_path, text + '[selection.m]\nconsider = ["years"]', policies=book(1200))
    parameters = motor.fit().models.parameters.item()
    assert motor.view("influence").leverage.sum() == pytest.approx(parameters, abs=0.5)
    assert len(motor.view("envelope"))
    refit = motor.view("refit", term="power")
    assert refit.refit_estimate.notna().all()
    motor.select("m")
    assert motor.view("term_tests", term="years").parameters.item() == 1
