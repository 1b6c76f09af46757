"""Credibility, against a penalised likelihood and a cross-validation done on the policy rows."""

import hashlib

import numpy as np
import pytest
from scipy import special

from tests.models.judgement.books import book, columns, dummies, fitted, predictions, rates, spec
from tests.support import example, project, query

ZONES = 'terms = ["zone", "area"]\n'


def design_of(rows):
    return columns(dummies(rows.area), np.eye(60)[rows.zone])


def ridge_poisson(rows, penalty):
    """Plain Newton steps on the dummy matrix. The zones are its last 60 columns."""
    design, parameters = design_of(rows), np.zeros(63)
    ridge = np.append(np.zeros(3), np.full(60, penalty))
    for _ in range(12):
        mean = rows.exposure.to_numpy() * np.exp(design @ parameters)
        information = design.T @ (design * mean[:, None])
        score = design.T @ (rows.claims.to_numpy() - mean) - ridge * parameters
        parameters += np.linalg.solve(information + np.diag(ridge), score)
    return parameters, np.trace(np.linalg.solve(information + np.diag(ridge), information))


def deviance(claims, mean):
    return 2 * np.sum(special.xlogy(claims, claims / mean) - claims + mean)


@pytest.mark.parametrize("base", ["", "base = 7"])
def test_a_given_strength_maximises_the_penalised_likelihood_whatever_the_base(tmp_path, base):
    rows, motor = book(), fitted(tmp_path, ZONES + "shrink = { zone = 25 }", zone=base)
    parameters, effective = ridge_poisson(rows, 25 * rows.claims.sum() / rows.exposure.sum())
    mean = np.exp(design_of(rows) @ parameters)
    np.testing.assert_allclose(predictions(motor), mean, rtol=1e-9)
    model, zone = motor.view("models").iloc[0], rates(motor, "zone")
    assert model.aic == pytest.approx(2 * effective - 2 * model.log_likelihood)
    sums = rows.assign(expected=mean * rows.exposure).groupby("zone").sum(numeric_only=True)
    np.testing.assert_allclose(
        zone.indicated_relativity / zone.relativity, sums.claims / sums.expected
    )
    credibility = zone.note.str.extract(r"credibility (.*)%")[0].astype(float) / 100
    assert credibility.mean() == pytest.approx(np.mean(sums.exposure / (sums.exposure + 25)), 0.05)


def test_the_strength_is_the_best_in_a_cross_validation_by_md5(tmp_path):
    rows, motor = book(), fitted(tmp_path, ZONES + 'shrink = ["zone"]')
    folds = np.array([hashlib.md5(str(i).encode()).digest()[0] % 5 for i in rows.id])
    trials = motor.view("shrinkage")
    assert trials.chosen.tolist() == (trials.deviance == trials.deviance.min()).tolist()
    best = trials.chosen.argmax()
    assert 2 <= best < len(trials) - 2
    for trial in trials.iloc[best : best + 2].itertuples():
        penalty, total = trial.strength * rows.claims.sum() / rows.exposure.sum(), 0
        for fold in range(5):
            held = rows[folds == fold]
            mean = np.exp(design_of(held) @ ridge_poisson(rows[folds != fold], penalty)[0])
            total += deviance(held.claims, held.exposure * mean)
        assert trial.deviance == pytest.approx(total, rel=1e-7)
    assert motor.view("models").cells.item() == len(rows.groupby(["zone", "area"]))


def test_cross_validation_scans_the_policies_once(tmp_path):
    motor = project(tmp_path, spec(ZONES + 'shrink = ["zone"]'), policies=book())
    statements = motor.sql("fit").message.lower().split(";\n")
    assert sum("md5(" in statement for statement in statements) == 1


def test_a_factor_of_pure_noise_is_shrunk_away(tmp_path):
    rows = book().assign(exposure=1.0, claims=1, cost=100.0)
    rows["claims"] = np.where(rows.id % 2, 1, 3)
    rows["zone"] = (rows.id - 1) // 50
    motor = fitted(tmp_path, 'terms = ["zone"]\nshrink = ["zone"]', rows=rows)
    assert motor.view("warnings").message.str.contains("no real differences").any()


def test_thin_nested_and_unseen_levels_are_all_priced(tmp_path):
    rows = book()
    rows.loc[rows.zone == 3, ["claims", "cost"]] = 0
    rows["district"] = np.where(rows.id == rows.claims.idxmax() + 1, 99, rows.zone // 20)
    keys = (
        'terms = ["zone", "district"]\nshrink = "zone"\nwhere = "zone <> 5"\nprice_outside = true'
    )
    motor = fitted(tmp_path, keys, rows=rows, district="", zone='missing = "new"\nunknown = "new"')
    zone = rates(motor, "zone")
    assert zone.indicated_relativity["3"] < 1e-9 < 0.1 < zone.relativity["3"] < zone.relativity["5"]
    average = zone.coefficient.drop(["5", "new"]).mean()
    assert zone.coefficient[["5", "new"]].tolist() == pytest.approx([average] * 2)
    assert motor.quote({"zone": 1234, "district": 0}, version="draft").premium > 0
    assert not motor.view("warnings").message.str.contains("aliased").any()


def test_two_shrunk_factors_keep_the_total(tmp_path):
    keys = 'terms = ["zone", "district"]\nshrink = { zone = true, district = 50 }'
    rows, motor = book(), fitted(tmp_path, keys, district='expr = "zone // 4"')
    premiums = motor.view("draft_premiums").sort_values("id").pure_premium.to_numpy()
    assert premiums @ rows.exposure == pytest.approx(rows.claims.sum())
    assert motor.view("shrinkage").groupby("factor").chosen.sum().tolist() == [1, 1]


def test_shrunk_postcodes_predict_held_out_belgian_policies_better(tmp_path):
    example("bemtpl97.toml", tmp_path)
    text, found = (tmp_path / "motor.toml").read_text() + "[diagnostics]\nmodels = []\n", {}
    for name in ("frequency", "unshrunk"):
        own = text.replace('["frequency", "severity"]', f'["{name}"]')
        motor = project(tmp_path, own)
        motor.fit(name)
        held = query(
            tmp_path,
            "select nclaims, expo * pure_premium as mean from 'data/beMTPL97.parquet' "
            "join rating.draft_premiums using (id) where id % 5 = 0",
        )
        assert len(held.dropna()) == 32_642
        found[name] = deviance(held.nclaims, held["mean"])
    assert found["frequency"] < found["unshrunk"]
