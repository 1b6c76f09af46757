"""A spec with a coverage for every family and link, and what each should charge."""

import numpy as np
from scipy import special

from rating_engine.models.glm.families import FAMILIES
from tests.support import synthetic_policies, write_parquet

MEANS = {
    "log": np.exp,
    "identity": lambda eta: eta,
    "logit": special.expit,
    "probit": special.ndtr,
    "inverse": lambda eta: 1 / eta,
    "inverse_square": lambda eta: eta**-0.5,
}


def spec_and_book(folder):
    book = synthetic_policies(2000).assign(year=lambda rows: 2020 + rows.id % 3)
    book["value"] = 1500 + 10 * book.power
    write_parquet(folder / "policies.parquet", book)
    spec = f"""
    [policies]
    file = '{(folder / "policies.parquet").as_posix()}'
    id = "id"
    exposure = "exposure"
    period = "year"
    claim_count = "claims"
    claim_amount = "cost"
    sum_insured = "value"

    [factors]
    area.base = "north"
    power = {{ expr = "case when power > 120 then 2.5 else 1 end", numeric = true }}
    """
    for family in FAMILIES.values():
        for link in family.links:
            spec += f"""
            [models.{family.name}_{link}]
            response = "{family.responses[0]}"
            family = "{family.name}"
            link = "{link}"
            terms = ["area", "power"]
            {"inflation = 0.04" if link == family.links[0] else ""}
            [coverages.{family.name}_{link}]
            models = ["{family.name}_{link}"]
            """
    return spec, book


def assert_premiums_are_predictions(motor, book):
    """From the coefficients alone, and none of the code that makes or reads a rate table."""
    premiums = motor.view("draft_coverage_premiums").sort_values("id")
    coefficients, models = motor.view("coefficients"), motor.view("models")
    columns = [
        0 * book.id + 1,
        book.area == "south",
        book.area == "west",
        1 + 1.5 * (book.power > 120),
    ]
    assert len(models) == sum(len(family.links) for family in FAMILIES.values())
    for model in models.fillna({"total_loss_share": 0, "trend_factor": 1}).itertuples():
        estimates = coefficients[coefficients.model == model.model].estimate.to_numpy()
        mean = MEANS[model.link](np.column_stack(columns) @ estimates)
        expected = (mean + model.total_loss_share * (1 - mean)) * model.trend_factor
        if model.response in ("occurrence", "damage_ratio"):
            expected *= book.value.to_numpy()
        priced = premiums[premiums.coverage == model.model].pure_premium
        assert model.converged, model.model
        np.testing.assert_allclose(priced, expected, rtol=1e-11, err_msg=model.model)
