"""The products of a design matrix that is never built, against one that is."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rating_engine.experience.factors import Factor
from rating_engine.models import cells as pieces
from rating_engine.models import design as designs
from rating_engine.models.cells import Cells
from rating_engine.models.cholesky import Cholesky, independent_columns
from rating_engine.models.design import Design
from rating_engine.models.identifying import identify
from rating_engine.spec.models import with_margins

SIZES = {"a": 2, "b": 5, "c": 9, "d": 30}
TERMS = st.lists(
    st.lists(st.sampled_from([*SIZES, "x", "y"]), min_size=1, max_size=3, unique=True), max_size=4
)


@settings(max_examples=25)
@given(TERMS, st.integers(0, 1000), st.booleans(), st.booleans())
def test_products_match_the_dense_matrix(terms, seed, sparse_maps, sparse_tallies):
    with (
        mock.patch.object(pieces, "_PIECE", 150),
        mock.patch.object(designs, "_DENSE_MAP", 20 if sparse_maps else 10**6),
        mock.patch.object(designs, "_DENSE_TALLY", 50 if sparse_tallies else 10**6),
    ):
        assert_products_match(terms, seed)


def assert_products_match(terms, seed):
    random, count = np.random.default_rng(seed), 400
    codes = {name: random.integers(0, size, count) for name, size in SIZES.items()}
    codes |= {name: random.normal(size=count) for name in "xy"}
    factors = [Factor(f, f, "categorical", [str(i) for i in range(n)]) for f, n in SIZES.items()]
    factors += [Factor(name, name, "numeric") for name in "xy"]
    weights = random.uniform(0.1, 1, count)
    exposures = {name: np.bincount(codes[name], weights, size) for name, size in SIZES.items()}
    cells = Cells(codes, weights, weights, {})
    layout = identify(
        factors, with_margins(list(map(tuple, terms))), cells, exposures, lambda c: c.total > 0
    ).layout
    design, dense = Design(layout, codes, count), layout.rows(codes, count).toarray()
    beta = random.normal(size=design.width)
    np.testing.assert_allclose(design.times(beta), dense @ beta, atol=1e-10)
    np.testing.assert_allclose(design.transposed_times(weights), dense.T @ weights, atol=1e-10)
    np.testing.assert_allclose(
        design.gram(weights), dense.T @ (dense * weights[:, None]), atol=1e-10
    )
    np.testing.assert_allclose(
        design.quadratic_forms(np.outer(beta, beta)), (dense @ beta) ** 2, atol=1e-8
    )
    assert np.linalg.matrix_rank(dense) == design.width


def test_a_large_factor_is_set_apart_without_changing_the_solution():
    random = np.random.default_rng(0)
    levels, others = np.eye(101)[np.arange(900) % 101, 1:], random.normal(size=(900, 3))
    x = np.column_stack([np.ones(900), others[:, 0], levels, others[:, 1:]])
    gram, diagonal, side = x.T @ x, np.arange(2, 102), random.normal(size=104)
    factor, inverse = Cholesky(gram, diagonal), np.linalg.inv(gram)
    np.testing.assert_allclose(factor.solve(side), inverse @ side, atol=1e-12)
    np.testing.assert_allclose(factor.inverse(), inverse, atol=1e-12)
    np.testing.assert_allclose(factor.inverse_diagonal(), np.diag(inverse), atol=1e-12)
    x[:, -1] = levels[:, :40].sum(axis=1)
    assert np.flatnonzero(~independent_columns(x.T @ x, diagonal)).tolist() == [103]
    with pytest.raises(np.linalg.LinAlgError):
        Cholesky(-gram, diagonal)


def test_the_later_of_two_dependent_columns_is_dropped():
    x = np.random.default_rng(0).normal(size=(50, 3))
    x = np.column_stack([x[:, :2], x[:, 0] - 2 * x[:, 1], np.zeros(50), x[:, 2]])
    assert independent_columns(x.T @ x).tolist() == [True, True, False, False, True]
