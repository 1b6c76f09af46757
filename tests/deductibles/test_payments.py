import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from rating_engine.deductibles.curves import Gamma, Lognormal
from rating_engine.deductibles.payments import Terms
from rating_engine.deductibles.table import given_table
from rating_engine.spec.deductibles import DeductibleSpec

CURVES = [
    (Lognormal(7, 1.2), stats.lognorm(1.2, scale=np.exp(7))),
    (Gamma(0.7, 2500), stats.gamma(0.7, scale=2500)),
]


def column(name, **keys):
    return [row[name] for row in given_table(DeductibleSpec(**keys)).rows]


def test_the_table_of_reina_and_sans():
    paper = {"amounts": [1, 5, 10], "mean": 7.528, "std_dev": 8.075}
    exact = np.array([6.535971, 3.592697, 1.872556])
    assert column("survival", **paper) == pytest.approx([0.969208, 0.511996, 0.223021], abs=1e-6)
    assert column("expected_payment", **paper) == pytest.approx(exact, abs=1e-6)
    assert column("relativity", **paper) == pytest.approx(exact / 7.528, abs=1e-6)
    as_printed = column("expected_payment", formula="reina_sans", **paper)
    assert as_printed == pytest.approx([6.558792, 4.968019, 5.297789], abs=1e-6)


@pytest.mark.parametrize(("curve", "reference"), CURVES)
@pytest.mark.parametrize("kind", ["ordinary", "franchise"])
@pytest.mark.parametrize("limit", [None, 300, 5000])
@pytest.mark.parametrize(("deductible", "inflation"), [(0, 0), (500, 0.1), (4000, -0.05)])
def test_closed_forms_agree_with_integration(curve, reference, kind, limit, deductible, inflation):
    def paid(size):
        size *= 1 + inflation
        return min(size - deductible * (kind == "ordinary"), limit or np.inf)

    start = deductible / (1 + inflation)
    kink = max(start, ((limit or 9000) + deductible * (kind == "ordinary")) / (1 + inflation))
    expected = sum(
        integrate.quad(lambda x: paid(x) * reference.pdf(x), low, high, epsrel=1e-10)[0]
        for low, high in [(start, kink), (kink, 1e5), (1e5, 1e7), (1e7, 1e9)]
    )
    table = {"amounts": [deductible], "kind": kind, "limit": limit, "total_inflation": inflation}
    table |= {"curve": type(curve).__name__.lower(), "mean": reference.mean()}
    (row,) = given_table(DeductibleSpec(std_dev=reference.std(), **table)).rows
    assert row["expected_payment"] == pytest.approx(expected, rel=1e-7)
    assert row["relativity"] == pytest.approx(expected / reference.mean() / (1 + inflation))
    assert row["survival"] == pytest.approx(reference.sf(start))


@pytest.mark.parametrize(("curve", "reference"), CURVES)
@pytest.mark.parametrize("survival", [1e-12, 1e-40, 1e-150])
def test_far_tails_keep_their_digits(curve, reference, survival):
    deductible = reference.isf(survival)
    excess, _ = integrate.quad(
        lambda t: reference.sf(deductible * (1 + t)) / survival, 0, 50, points=[0.01, 0.1, 1]
    )
    paid = Terms(deductible).expected(curve)
    assert paid / survival == pytest.approx(excess * deductible, rel=1e-7)


@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(
    curve=st.sampled_from(["lognormal", "gamma"]),
    kind=st.sampled_from(["ordinary", "franchise"]),
    variation=st.floats(0.05, 10),
    limit=st.none() | st.floats(1, 1e6),
    total_inflation=st.floats(-0.5, 1),
    amounts=st.lists(st.integers(0, 10**7), min_size=2, max_size=8, unique=True),
)
def test_relativities_fall_as_the_deductible_rises(variation, **keys):
    relativities = column("relativity", mean=1000, std_dev=1000 * variation, **keys)
    assert all(0 <= relativity <= 1 + 1e-12 for relativity in relativities)
    assert (np.diff(relativities) <= 1e-12 * np.array(relativities[:-1])).all()
