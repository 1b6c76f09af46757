"""Poisson and gamma fits against R 4.2.2 and against Frees, Regression Modeling."""

import pytest

from tests.support import data, example, project


def glm_spec(file, columns, bases, response):
    factors = "\n".join(f"[factors.{name}]\nbase = '{base}'" for name, base in bases.items())
    model = f"[models.m]\nresponse = '{response}'\nterms = {list(bases)}"
    return f"[policies]\nfile = '{data(file)}'\n{columns}\n{factors}\n{model}\n"


CAR = "exposure = 'exposure'\nclaim_count = 'numclaims'\nclaim_amount = 'claimcst0'"
CAR_BASES = {"gender": "F", "agecat": 1, "area": "A", "veh_age": 1}


@pytest.mark.parametrize(
    ("response", "link", "deviance", "aic", "dispersion", "intercept", "std_error"),
    [
        # glm(numclaims ~ ... + offset(log(exposure)), poisson)
        ("frequency", "log", 25376.47294, 34841.17189, 1, -1.555634284, 0.05931173),
        # glm(claimcst0 / numclaims ~ ..., Gamma(link), weights = numclaims)
        ("severity", "log", 7453.802277, 84108.94258, 3.271981, 7.572138267, 0.1079085),
        ("severity", "inverse", 7448.759212, 84104.87246, 3.240275, 0.00052341961, 0.0000524981),
    ],
)
def test_data_car(tmp_path, response, link, deviance, aic, dispersion, intercept, std_error):
    spec = glm_spec("dataCar.parquet", CAR, CAR_BASES, response) + f"link = '{link}'"
    result = project(tmp_path, spec).fit()
    model, base = result.models.iloc[0], result.coefficients.iloc[0]
    assert (model.deviance, model.aic) == pytest.approx((deviance, aic), rel=1e-9)
    assert model.dispersion == pytest.approx(dispersion, rel=1e-6)
    assert base.estimate == pytest.approx(intercept, rel=2e-8)
    assert base.std_error == pytest.approx(std_error, rel=1e-6)


def test_swedish_cells(tmp_path):
    bases = dict.fromkeys(["Kilometres", "Zone", "Bonus", "Make"], 1)
    spec = glm_spec("swautoins.csv", "exposure='Insured'\nclaim_count='Claims'", bases, "frequency")
    result = project(tmp_path, spec).fit()
    estimates = result.coefficients.groupby("term").estimate.apply(lambda c: c.round(3).tolist())
    assert estimates["intercept"] == [-1.813]
    assert estimates["Kilometres"] == [0.213, 0.320, 0.405, 0.576]
    assert estimates["Bonus"] == [-0.479, -0.693, -0.827, -0.926, -0.993, -1.327]
    assert result.models.aic[0] == pytest.approx(10654.0, abs=0.05)


def test_collision_severity(tmp_path):
    columns = "claim_count = 'Claim_Count'\nclaim_amount = 'Severity * Claim_Count'"
    spec = glm_spec(
        "AutoCollision.csv", columns, {"Age": "A", "Vehicle_Use": "Business"}, "severity"
    )
    collision = project(tmp_path, spec)
    collision.fit()
    rates = collision.view("draft_rate_table")
    uses = rates[rates.term == "Vehicle_Use"].set_index("level").relativity * rates.relativity[0]
    expected = {"Pleasure": 254.90, "DriveShort": 265.56, "DriveLong": 322.17, "Business": 419.07}
    assert uses.round(2).to_dict() == expected


def test_mass_insurance(tmp_path):
    bases = {"District": 1, "Group": "<1l", "Age": "<25"}
    columns = "exposure = 'Holders'\nclaim_count = 'Claims'"
    model = (
        project(tmp_path, glm_spec("MASS_Insurance.csv", columns, bases, "frequency")).fit().models
    )
    assert model.deviance[0] == pytest.approx(51.42003, abs=1e-5)
    assert model.pearson[0] == pytest.approx(48.62933, abs=1e-5)
    assert model.observations[0] - model.parameters[0] == 54


def test_the_french_example_reproduces_glm1(tmp_path):
    french = example("fremtpl2.toml", tmp_path)
    result = french.run()
    glm1 = result.models.set_index("model").loc["glm1"]
    assert (glm1.parameters, round(glm1.aic)) == (49, 253_062)
    assert 100 * glm1.deviance / glm1.observations == pytest.approx(31.26738, abs=1e-5)
    assert 100 * glm1.null_deviance / glm1.observations == pytest.approx(32.93518, abs=1e-5)
    orphans = french.view("rejects", reason="claim has no policy")
    assert (len(orphans), round(orphans.claim_amount.sum(), 2)) == (195, 788_714.18)
    assert any("COUNTS AND COSTS DISAGREE" in warning for warning in result.warnings)
    assert result.balance.ratio[0] == pytest.approx(1, abs=0.02)
    assert len(french.view("draft_premiums").dropna(subset="premium")) == 678_013
