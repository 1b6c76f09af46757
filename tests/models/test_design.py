"""The products of a design matrix that is never built, against one that is."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from rating_engine.experience.factors import Factor
from rating_engine.models.cells import Cells
from rating_engine.models.design import Design, independent_columns
from rating_engine.models.identifying import identify
from rating_engine.spec.models import with_margins

SIZES = {"a": 2, "b": 5, "c": 9, "d": 30}
TERMS = st.lists(
    st.lists(st.sampled_from([*SIZES, "x", "y"]), min_size=1, max_size=3, unique=True), max_size=4
)


@settings(max_examples=25)
@given(TERMS, st.integers(0, 1000))
def test_products_match_the_dense_matrix(terms, seed):
    random, count = np.random.default_rng(seed), 400
    codes = {name: random.integers(0, size, count) for name, size in SIZES.items()}
    codes |= {name: random.normal(size=count) for name in "xy"}
    factors = [Factor(f, f, "categorical", [str(i) for i in range(n)]) for f, n in SIZES.items()]
    factors += [Factor(name, name, "numeric") for name in "xy"]
    weights = random.uniform(0.1, 1, count)
    exposures = {name: np.bincount(codes[name], weights, size) for name, size in SIZES.items()}
    cells = Cells(codes, weights, weights, {})
    layout = identify(
        factors, with_margins(list(map(tuple, terms))), cells, exposures, weights > 0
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


def test_the_later_of_two_dependent_columns_is_dropped():
    x = np.random.default_rng(0).normal(size=(50, 3))
    x = np.column_stack([x[:, :2], x[:, 0] - 2 * x[:, 1], np.zeros(50), x[:, 2]])
    assert independent_columns(x.T @ x).tolist() == [True, True, False, False, True]
