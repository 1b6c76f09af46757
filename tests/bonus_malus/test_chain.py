from itertools import islice

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from rating_engine.bonus_malus import chain
from rating_engine.bonus_malus.comparison import Comparison
from rating_engine.bonus_malus.portfolio import Portfolio
from rating_engine.bonus_malus.rules import BadSystem
from rating_engine.bonus_malus.structure import fit_gamma
from tests.bonus_malus.systems import BELGIUM, THIRTEEN, gamma, numbers, portfolio, rules

# The class is whether last year had a claim, so everything has a closed form.
LAST_YEAR = {"classes": 2, "entry": 2, "transitions": [[1, 2], [1, 2]]}


def test_the_bayes_scale_of_thirteen_classes():
    bayes = ".4028 .3769 .3521 .3301 .3079 .2896 .2669 .2515 .2226 .2106 .1701 .1633 .1130"
    shares = ".0117 .0110 .0111 .0115 .0129 .0144 .0184 .0215 .0344 .0382 .0932 .0789 .6428"
    assert portfolio().bayes == pytest.approx(numbers(bayes), abs=5e-5)
    assert portfolio().shares == pytest.approx(numbers(shares), abs=5e-5)


def test_the_brazilian_chain():
    brazil = portfolio([0.1], [1], classes=7, entry=1, claim_free=1, per_claim=-1)
    measures = Comparison(brazil).measures(np.array([100.0, 90, 85, 80, 75, 70, 65]))
    assert brazil.shares[-4:] == pytest.approx([0.0022, 0.0145, 0.0936, 0.8894], abs=2e-4)
    assert measures["mean_percent_of_entry"] == pytest.approx(65.65, abs=0.005)
    assert measures["rsal"] == pytest.approx(0.65 / 35, abs=2e-4)


def test_belgian_steps():
    assert (rules(**BELGIUM).moves[3]).tolist() == [2, 7, 12, 17, 22, 22]
    assert rules(**BELGIUM).best_first[0] == 0
    assert rules(**THIRTEEN).best_first[0] == 12


def test_tiny_shares_keep_their_digits():
    ladder = [[max(i - 1, 1), min(i + 1, 60)] for i in range(1, 61)]
    (shares,) = chain.stationary(rules(classes=60, entry=1, transitions=ladder), np.array([0.01]))
    assert shares[1:] / shares[:-1] == pytest.approx(np.expm1(0.01), rel=1e-12)


@st.composite
def any_rules(draw):
    classes = draw(st.integers(2, 7))
    row = st.lists(st.integers(1, classes), min_size=2, max_size=4)
    table = draw(st.lists(row, min_size=classes, max_size=classes))
    return {"classes": classes, "entry": draw(st.integers(1, classes)), "transitions": table}


@settings(derandomize=True, deadline=None, max_examples=80, database=None)
@given(any_rules(), st.lists(st.tuples(st.floats(0.001, 3), st.floats(0.01, 1)), min_size=1))
def test_the_bayes_scale_balances_under_any_valid_rules(keys, points):
    try:
        book = portfolio(*zip(*points, strict=True), **keys)
    except BadSystem:
        assume(False)
    matrices = chain.transition_matrices(book.rules, book.structure.frequencies)
    assert matrices.sum(axis=2) == pytest.approx(1)
    assert np.einsum("fi,fij->fj", book.stationary, matrices) == pytest.approx(book.stationary)
    assert book.shares @ book.bayes == pytest.approx(book.structure.mean)
    assert min(points)[0] - 1e-9 <= book.bayes.min() <= book.bayes.max() <= max(points)[0] + 1e-9


def test_rules_with_two_traps_are_explained():
    table = [[1, 1], [3, 1], [4, 3], [4, 3]]
    with pytest.raises(BadSystem, match="never leaves class 1; nor classes 3, 4"):
        rules(classes=4, entry=2, transitions=table)


def test_a_class_out_of_reach_is_refused():
    with pytest.raises(BadSystem, match="no way from the entry class to classes 2, 4"):
        rules(classes=5, entry=3, claim_free=2, per_claim=-2)


def test_a_cycle_warns_and_never_settles():
    book = portfolio(classes=2, entry=1, transitions=[[2, 2], [1, 1]])
    assert "cycle every 2 years" in book.rules.warnings()[0]
    assert Comparison(book).years_to_settle(np.array([1.0, 2.0])) is None


def test_a_class_for_newcomers_alone_pays_the_mean():
    book = portfolio(classes=3, entry=2, transitions=[[1, 3]] * 3)
    assert book.shares[1] == 0
    assert book.bayes[1] == pytest.approx(book.structure.mean)
    assert "no policy is in class 2 in the long run" in book.rules.warnings()[0]


@pytest.mark.parametrize("shape", [0.05, 0.8, 30])
def test_a_gamma_under_rating_factors_has_its_closed_form(shape):
    charged, weights = np.array([0.05, 0.3]), np.array([0.75, 0.25])
    book = Portfolio(rules(**LAST_YEAR), gamma(shape, charged, weights))
    clean = weights * (1 + charged / shape) ** -shape
    assert book.shares[0] == pytest.approx(clean.sum(), rel=1e-5)
    effect = clean @ (shape / (shape + charged)) / clean.sum()
    assert book.bayes[0] / book.structure.mean == pytest.approx(effect, rel=1e-4)


def test_gamma_shares_agree_with_integration():
    belgium, density = rules(**BELGIUM), stats.gamma(1.5, scale=0.14 / 1.5).pdf

    def by_eigenvector(frequency):
        (matrix,) = chain.transition_matrices(belgium, np.array([frequency]))
        values, vectors = np.linalg.eig(matrix.T)
        shares = vectors[:, values.real.argmax()].real
        return shares / shares.sum() * density(frequency)

    expected, _ = integrate.quad_vec(by_eigenvector, 0, 3, epsabs=1e-8)
    assert Portfolio(belgium, gamma(1.5, [0.14])).shares == pytest.approx(expected, abs=1e-6)


def test_the_gamma_of_the_colombian_claim_counts():
    policies = np.array([167_081.0, 15_762, 1_653, 176, 19, 2])
    mean, shape = fit_gamma(policies, np.arange(6.0), np.ones(6))
    assert (mean, shape) == (pytest.approx(0.106566, abs=1e-6), pytest.approx(0.82504, abs=1e-5))


def test_counts_no_wider_than_poisson_have_no_gamma():
    with pytest.raises(BadSystem, match="no more than Poisson"):
        fit_gamma(np.array([900.0, 100]), np.arange(2.0), np.ones(2))


def test_efficiency_has_its_closed_form():
    frequencies = np.array([0.05, 0.4])
    found = Comparison(portfolio(frequencies, [1, 1], **LAST_YEAR)).efficiency(np.array([1.0, 3]))
    clean = np.exp(-frequencies)
    assert found == pytest.approx(frequencies * 2 * clean / (3 - 2 * clean), rel=1e-7)


def test_years_to_settle_by_matrix_powers():
    book = portfolio()
    matrices = chain.transition_matrices(book.rules, book.structure.frequencies)
    means = [
        book.structure.weights @ np.linalg.matrix_power(matrices, year)[:, 11] @ book.bayes
        for year in range(100)
    ]
    away = np.abs(np.array(means) / book.structure.mean - 1) > 0.01
    assert Comparison(book).years_to_settle(book.bayes) == np.flatnonzero(away)[-1] + 1
    assert Comparison(book).years_to_settle(np.ones(13)) == 0


def test_an_open_book_tends_to_its_closed_form():
    book = portfolio([0.2], [1], **THIRTEEN)
    (matrix,) = chain.transition_matrices(book.rules, np.array([0.2]))
    years = book.years(book.entrants(), lapse=0.2, new_business=0.2)
    size, shares = next(islice(years, 150, None))
    assert size == pytest.approx(1)
    assert shares[0] == pytest.approx(0.2 * np.linalg.inv(np.eye(13) - 0.8 * matrix)[11])


def test_a_book_keeps_its_shares_and_the_structure():
    book = portfolio()
    for shares in (book.shares, np.eye(13)[11], np.full(13, 1 / 13)):
        found = book.book_with(shares)
        assert found.sum(axis=0) == pytest.approx(shares)
        assert found.sum(axis=1) == pytest.approx(book.structure.weights, abs=1e-8)
    _, later = next(islice(book.years(book.book_with(book.shares)), 5, None))
    assert later.sum(axis=0) == pytest.approx(book.shares)
