"""Fits on cells against statsmodels on the rows, and the treatment of levels with little data."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

from rating_engine import InputError, RatingError, pipeline
from rating_engine.job import writing
from rating_engine.models.fitting import fit_model
from rating_engine.spec import load
from tests.support import SPEC, project, synthetic_policies, write_parquet

BOOK = synthetic_policies(6000).assign(fuel=lambda book: np.where(book.id % 3, "petrol", "diesel"))
FREQUENCY = 'terms = ["age", "area"]'


def relativities(motor, model, term):
    rates = motor.view("draft_rate_table", model=model, term=term)
    return rates.set_index("level")


@pytest.mark.parametrize(
    ("terms", "formula"),
    [
        (["age:area:fuel"], "young * area * fuel"),
        (["area:power", "age"], "young + area * I(power - 100)"),
        (["age:area", "area:fuel"], "young * area + area * fuel"),
    ],
)
def test_interactions_match_statsmodels_on_the_rows(tmp_path, terms, formula):
    spec = (
        SPEC.replace(FREQUENCY, f"terms = {terms}")
        .replace("[25, 40, 60]", "[40]\nbase = 20")
        .replace("numeric = true", "numeric = true\nbase = 100\n[factors.fuel]\nbase = 'diesel'")
    )
    result = project(tmp_path, spec, policies=BOOK).fit("frequency")
    rows = BOOK.assign(young=BOOK.age >= 40)
    fit = smf.glm(
        f"claims ~ {formula}", rows, family=sm.families.Poisson(), exposure=rows.exposure
    ).fit(tol=1e-13)
    ours = result.coefficients.sort_values("estimate")
    order = np.argsort(fit.params.to_numpy())
    np.testing.assert_allclose(ours.estimate, fit.params.iloc[order], rtol=1e-8)
    np.testing.assert_allclose(ours.std_error, fit.bse.iloc[order], rtol=1e-6)
    np.testing.assert_allclose(ours.p_value, fit.pvalues.iloc[order], atol=1e-6)
    model = result.models.iloc[0]
    assert (model.deviance, model.null_deviance, model.aic, model.bic) == pytest.approx(
        (fit.deviance, fit.null_deviance, fit.aic, fit.bic_llf), rel=1e-10
    )


def test_an_interaction_is_folded_with_its_margins(tmp_path):
    motor = project(tmp_path, SPEC.replace(FREQUENCY, 'terms = ["age:area"]'), policies=BOOK)
    motor.fit()
    assert set(motor.view("draft_rate_table", model="frequency").term) == {"intercept", "age:area"}
    grid = relativities(motor, "frequency", "age:area")
    sums = BOOK.groupby([pd.cut(BOOK.age, [0, 25, 40, 60, 99], right=False), "area"])[
        ["claims", "exposure"]
    ].sum()
    observed = (sums.claims / sums.exposure).to_numpy()
    assert grid.relativity[grid.is_base].tolist() == [1.0]
    np.testing.assert_allclose(
        grid.relativity, observed / observed[grid.is_base.to_numpy()], rtol=1e-9
    )


def test_aliased_levels_are_named(tmp_path):
    spec = (
        SPEC.replace(FREQUENCY, 'terms = ["area", "coast"]')
        + "[factors.coast]\nexpr = \"area = 'west'\""
    )
    result = project(tmp_path, spec, policies=BOOK).fit("frequency")
    assert 'coast at "true" is aliased' in " ".join(result.warnings)
    assert result.models.parameters[0] == 3
    assert result.coefficients.query("term == 'coast'").estimate.isna().all()


def test_a_level_with_no_claims_is_pooled_and_flagged(tmp_path):
    book = BOOK.copy()
    book.loc[book.index[book.claims == 0][:30], "area"] = "isle"
    book.loc[book.age >= 60, ["claims", "cost"]] = 0
    motor = project(tmp_path, SPEC, policies=book)
    warnings = " ".join(motor.run().warnings)
    for model in ("frequency", "severity"):
        isle = relativities(motor, model, "area").loc["isle"]
        assert (isle.relativity, isle.note) == (1, 'no claims: priced as "north"')
        assert f'models.{model}: area has no claims at "isle"' in warnings
    ages = relativities(motor, "frequency", "age").relativity
    assert ages[">=60"] == ages["[40, 60)"]
    assert motor.view("draft_premiums").premium.min() > 50


def test_an_empty_band_between_two_others_leaves_no_gap(tmp_path):
    book = BOOK[~BOOK.age.between(40, 59)].copy()
    book.loc[book.age >= 60, ["claims", "cost"]] = 0
    motor = project(tmp_path, SPEC, policies=book)
    motor.fit()
    ages = relativities(motor, "frequency", "age").relativity
    assert ages["[40, 60)"] == ages["[25, 40)"]
    assert motor.publish("2026-01-01").versions.version.tolist() == [1]


def test_an_empty_cell_of_an_interaction_is_priced_from_its_margins(tmp_path):
    book = BOOK[~((BOOK.age < 25) & (BOOK.area == "west"))]
    motor = project(tmp_path, SPEC.replace(FREQUENCY, 'terms = ["age:area"]'), policies=book)
    result = motor.fit()
    assert result.coefficients.query("level == '<25:west'").estimate.isna().all()
    grid = relativities(motor, "frequency", "age:area")
    base_age = grid.level_1[grid.is_base].item()
    margins = grid.relativity["<25:north"] * grid.relativity[f"{base_age}:west"]
    assert grid.relativity["<25:west"] == pytest.approx(margins)
    assert grid.note["<25:west"].startswith("no data")


def test_a_fit_that_did_not_converge_says_so_and_cannot_be_published(tmp_path):
    motor = project(tmp_path, SPEC + "max_iterations = 1", policies=BOOK)
    result = motor.run()
    assert result.models.set_index("model").converged.to_dict() == {
        "frequency": True,
        "severity": False,
    }
    assert "DID NOT CONVERGE" in " ".join(result.warnings)
    with pytest.raises(RatingError, match='"severity" did not converge'):
        motor.publish("2026-01-01")


@pytest.mark.parametrize(
    ("keys", "is_priced"),
    [
        ('where = "power < 150"', False),
        ('where = "power < 150"\nprice_outside = true', True),
        ('where = "id % 2 = 0"', True),
    ],
)
def test_a_segment_left_out_of_a_fit_is_not_priced(tmp_path, keys, is_priced):
    motor = project(tmp_path, SPEC + keys, policies=BOOK)
    motor.run()
    premiums = motor.view("draft_premiums").merge(BOOK, on="id")
    assert (premiums.premium.notna() == (is_priced | (premiums.power < 150))).all()


def test_fitting_one_model_leaves_no_draft_while_another_is_stale(tmp_path, motor):
    motor.run()
    changed = project(tmp_path, SPEC.replace("[25, 40, 60]", "[30]"))
    assert 'until "severity" is fitted' in changed.fit("frequency").warnings[-1]
    assert changed.view("draft_premiums").empty
    changed.fit("severity")
    assert len(changed.view("draft_premiums")) == 3000


def test_a_policy_number_as_a_factor_is_refused(tmp_path):
    spec = SPEC.replace(FREQUENCY, 'terms = ["id"]') + "[factors.id]"
    with pytest.raises(InputError, match=r"factors\.id has more than 20,000 levels"):
        project(tmp_path, spec, policies=synthetic_policies(21_000)).run()
    with pytest.raises(InputError, match="parameters, and the limit is"):
        project(tmp_path, spec, policies=synthetic_policies(7_000)).fit()


def test_a_level_that_arrives_during_the_job_is_not_taken_for_another(tmp_path):
    book = synthetic_policies()
    project(tmp_path, SPEC, policies=book)
    with writing(load(tmp_path / "motor.toml"), "fit") as job:
        experience = pipeline.checked(job)
        later = book.assign(area=book.area.replace("west", "east"))
        write_parquet(tmp_path / "policies.parquet", later)
        with pytest.raises(RatingError, match="did not have when this job began"):
            fit_model(experience, "frequency")
