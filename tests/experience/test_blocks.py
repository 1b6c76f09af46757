"""Packed levels come apart as they went in, however many combinations there are."""

import duckdb
import numpy as np
import pandas as pd
import pytest

from rating_engine.experience.blocks import EXACT, blocks
from rating_engine.experience.factors import Factor
from rating_engine.experience.margins import Margins


def coded(sizes, count=20_000):
    """Factors of these sizes, and random codes that end with every factor's last level."""
    random = np.random.default_rng(3)
    factors = [Factor(f"f{i}", "", "categorical", range(size)) for i, size in enumerate(sizes)]
    return factors, [np.append(random.integers(0, size, count), size - 1) for size in sizes]


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [([1], 1), ([7, 1, 3], 1), ([2**16, 2**15], 1), ([2] * 53, 1), ([3] * 34, 2), ([9973] * 9, 3)],
)
def test_what_sql_packs_python_unpacks(sizes, expected):
    factors, codes = coded(sizes)
    rows = pd.DataFrame({f"factor_{i}": each for i, each in enumerate(codes)})
    unpacked, packed = {}, blocks(factors, EXACT)
    with duckdb.connect() as connection:
        for block in packed:
            numbers = connection.from_df(rows).select(f"{block.sql} as n").fetchnumpy()["n"]
            np.testing.assert_array_equal(numbers, block.packed(codes))
            unpacked |= block.unpacked(numbers)
    assert len(packed) == expected
    np.testing.assert_array_equal([unpacked[i] for i in range(len(sizes))], codes)


@pytest.mark.parametrize(("order", "tables"), [(1, 5), (2, 10)])
def test_margins_are_the_sums_by_each_factor_or_pair(order, tables):
    factors, codes = coded([3, 50, 300, 2, 20])
    weights = np.random.default_rng(4).random(len(codes[0]))
    found = list(Margins(factors, order).of_cells(codes, {"weight": weights}))
    assert len(found) == tables
    for chosen, sums in found:
        direct = np.zeros([len(factor.levels) for factor in chosen])
        np.add.at(direct, tuple(codes[factors.index(factor)] for factor in chosen), weights)
        np.testing.assert_allclose(sums["weight"], direct)
