from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, stats
from statsmodels.duration.survfunc import SurvfuncRight

from rating_engine.deductibles.empirical import Empirical
from rating_engine.deductibles.fitting import Claims, NoFit, fit, log_likelihood
from rating_engine.deductibles.table import fitted_table
from rating_engine.spec.deductibles import DeductibleSpec

TRUTH = {"lognormal": stats.lognorm(1.1, scale=np.exp(7)), "gamma": stats.gamma(1.4, scale=1200)}


def recorded(sizes, threshold=0.0, ceiling=np.inf):
    """One cell for each claim that an insurer with these terms would see."""
    sizes, threshold, ceiling = np.broadcast_arrays(np.array(sizes, float), threshold, ceiling)
    size, ones = np.minimum(sizes, ceiling), np.ones(len(sizes))
    sums = (size, size**2, np.log(size), np.log(size) ** 2)
    return Claims(ones, threshold, ceiling, sizes >= ceiling, ones, *sums)[sizes > threshold]


def draw(family, count):
    return TRUTH[family].rvs(count, random_state=7)


def frozen(curve):
    if hasattr(curve, "mu"):
        return stats.lognorm(curve.sigma, scale=np.exp(curve.mu))
    return stats.gamma(curve.shape, scale=curve.scale)


@pytest.mark.parametrize("family", TRUTH)
@pytest.mark.parametrize("ceiling", [np.inf, 3000])
def test_likelihood_agrees_with_scipy(family, ceiling):
    claims = recorded(draw(family, 500), ceiling=ceiling)
    data = stats.CensoredData.right_censored(claims.size, claims.capped)
    theirs = TRUTH[family].dist(*TRUTH[family].dist.fit(data, floc=0))
    ours = frozen(fit(claims, family, "likelihood"))
    assert ours.stats() == pytest.approx(theirs.stats(), rel=1e-3)


@pytest.mark.parametrize("family", TRUTH)
def test_the_likelihood_is_that_of_the_claims(family):
    claims = recorded(draw(family, 300), np.resize([0.0, 400, 900], 300), 4000)
    curve = fit(claims, family, "likelihood")
    reference = frozen(curve)
    each = np.where(claims.capped, reference.logsf(claims.size), reference.logpdf(claims.size))
    expected = (each - reference.logsf(claims.threshold)).sum()
    assert log_likelihood(claims)(curve) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("family", TRUTH)
@pytest.mark.parametrize("method", ["likelihood", "moments"])
def test_the_ground_up_curve_is_recovered_from_truncated_and_capped_claims(family, method):
    claims = recorded(draw(family, 40_000), np.resize([250.0, 600], 40_000), 5000)
    curve = fit(claims, family, method)
    assert frozen(curve).mean() == pytest.approx(TRUTH[family].mean(), rel=0.03)
    assert frozen(curve).sf(250) == pytest.approx(TRUTH[family].sf(250), abs=0.015)


@pytest.mark.parametrize("family", TRUTH)
@pytest.mark.parametrize(("threshold", "ceiling"), [(0, np.inf), (500, 6000)])
def test_moments_are_those_of_the_recorded_claims(family, threshold, ceiling):
    claims = recorded(draw(family, 500), threshold, ceiling)
    reference = frozen(fit(claims, family, "moments"))
    edges = [threshold, 6000, 1e5, 1e8]
    for k in (1, 2):
        moment = sum(
            integrate.quad(lambda x, k=k: min(x, ceiling) ** k * reference.pdf(x), low, high)[0]
            for low, high in pairwise(edges)
        )
        assert moment / reference.sf(threshold) == pytest.approx((claims.size**k).mean(), rel=1e-5)


def test_claims_of_one_size_have_no_curve():
    with pytest.raises(NoFit, match="two different sizes"):
        fit(recorded([100, 100, 900, 800], ceiling=500), "lognormal", "likelihood")


def test_the_empirical_curve_is_kaplan_meier():
    claims = recorded(
        draw("lognormal", 600), np.resize([0.0, 300, 800], 600), np.resize([2500, np.inf], 600)
    )
    theirs = SurvfuncRight(claims.size, ~claims.capped, entry=claims.threshold)
    ours = Empirical.of(claims, fit(claims, "lognormal", "likelihood"))
    assert ours.survival(theirs.surv_times) == pytest.approx(theirs.surv_prob, abs=1e-12)


@pytest.mark.parametrize("curve", ["lognormal", "gamma", "empirical"])
def test_the_terms_in_force_cost_what_was_recorded(curve):
    keys = {"amounts": [400], "limit": 4600, "net_of": "400", "capped_at": "4600", "curve": curve}
    table = fitted_table(DeductibleSpec(**keys), recorded(draw("lognormal", 2000), 400, 5000))
    assert table.rows[0]["relativity"] == pytest.approx(table.fit["recorded_share"], rel=1e-9)


def test_a_bad_fit_warns_and_a_good_one_does_not():
    spec = DeductibleSpec(amounts=[250, 1000, 2000])
    assert fitted_table(spec, recorded(draw("lognormal", 5000))).warnings == []
    glass_and_crashes = np.r_[draw("gamma", 2500) / 20, draw("gamma", 2500) + 2000]
    (warning,) = fitted_table(spec, recorded(glass_and_crashes)).warnings
    assert "the lognormal fits the claims badly" in warning


@pytest.mark.parametrize("curve", ["lognormal", "gamma"])
def test_a_pareto_tail_still_prices_the_deductibles_that_it_covers(curve):
    sizes = stats.pareto(2.5, scale=1000).rvs(5000, random_state=1)
    spec = DeductibleSpec(amounts=[500, 1000, 1200], recorded_above="1000", curve=curve)
    table = fitted_table(spec, recorded(sizes, 1000))
    ratio = table.rows[2]["relativity"] / table.rows[1]["relativity"]
    assert ratio == pytest.approx(1.2**-1.5, rel=0.1)
    assert "no claim below 1000 was recorded" in " ".join(table.warnings)
