"""Sums of squares and products, by SQL, for each combination of levels.

Numeric variables are summed and not grouped by, so their values never leave the database. Each
column of X is an indicator of levels times a product m of centred variables. If X_a holds the
cells' indicators for the columns of the product m_a, then X'WX = Σ X_a' diag(Σ w m_a m_b) X_b.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from rating_engine.engines.sql import Sql, fragment, quoted, subquery
from rating_engine.experience.factors import Factor
from rating_engine.models.cells import Cells, Vector
from rating_engine.models.design import Layout
from rating_engine.models.observations import Observations
from rating_engine.spec.models import Term

# A policy's own claims per year, as a regressor of their cost.
FREQUENCY = Factor("(frequency)", "", "numeric")


@dataclass(frozen=True)
class Sample:
    """Rows with the weight as `w`, the response as `y`, and a column for each factor."""

    observations: Observations
    rows: Sql
    columns: Mapping[str, Sql]
    levelled: Sequence[str]


def sample_of(observations: Observations, factors: Sequence[Factor]) -> Sample:
    model, experience = observations.model, observations.experience
    declared = [factor for factor in factors if factor is not FREQUENCY]
    columns = {factor.name: quoted(f"factor_{i}") for i, factor in enumerate(declared)}
    count, extra = experience.measures[observations.coverage].count, {}
    if FREQUENCY in factors:
        columns[FREQUENCY.name] = quoted("frequency")
        keys = {f"policy_{i}": key for i, key in enumerate(experience.policy_rows.keys)}
        extra = {"policy_claims": count} if count else keys
    observed = observations.predicted_rows(declared, extra)
    rows = subquery("regression/rows", rows=observed, model=model, frequency=list(extra))
    return Sample(observations, rows, columns, [f.name for f in factors if not f.is_numeric])


@dataclass(frozen=True)
class Means:
    response: float
    variables: dict[str, float]


def means(sample: Sample) -> Means:
    """Moments are taken about these, so that no digits are lost to a large mean."""
    observations = sample.observations
    numeric = [name for name in sample.columns if name not in sample.levelled]
    found = observations.experience.engine.row(
        "regression/means", rows=sample.rows, variables=[sample.columns[name] for name in numeric]
    )
    if not found["row_count"]:
        raise observations.error(
            "has no rows to be fitted on. Check its `where`, and the rows that `check` rejects."
        )
    if zeros := found["row_count"] - found["responses"]:
        raise observations.error(
            f"takes the log of {zeros:,} rows with no claims. State a `shift` to add first, such "
            "as shift = 1, or model whether there is a claim and its cost in two parts."
        )
    return Means(found["y"], {name: found[f"mean_{i}"] for i, name in enumerate(numeric)})


@dataclass(frozen=True)
class Moments:
    """Each cell's `total` is of the response before any transform. Its sums are about `about`."""

    cells: Cells
    about: Means
    products: Sequence[Term]

    @property
    def rows(self) -> int:
        return int(self.cells.sums["rows"].sum())

    @property
    def squares(self) -> float:
        return float(self.cells.sums["squares"].sum())

    def normal_equations(self, layout: Layout) -> tuple[Vector, Vector]:
        """X'WX and X'Wy, for y less its mean."""
        cells = self.cells
        parts = [
            layout.rows(
                cells.codes,
                len(cells),
                [term for term in layout.terms.values() if set(term.numeric) == set(product)],
            )
            for product in self.products
        ]
        gram = np.zeros((layout.width, layout.width))
        for a, b in combinations_with_replacement(range(len(parts)), 2):
            block = (parts[a].T @ parts[b].multiply(cells.sums[f"x_{a}_{b}"][:, None])).toarray()
            gram += block if a == b else block + block.T
        sides = [part.T @ cells.sums[f"y_{a}"] for a, part in enumerate(parts)]
        return gram, np.asarray(np.sum(sides, axis=0))


def numeric_products(terms: Sequence[Term], numeric: Sequence[str]) -> list[Term]:
    """The distinct products of numeric variables among some terms. The first is the empty one."""
    return list(dict.fromkeys(tuple(n for n in numeric if n in term) for term in [(), *terms]))


def moments(sample: Sample, about: Means, products: Sequence[Term]) -> Moments:
    values = [
        fragment("regression.product", [(sample.columns[n], about.variables[n]) for n in product])
        for product in products
    ]
    arrays = sample.observations.held(
        "regression/moments",
        len(sample.levelled) + len(products) * (len(products) + 3) // 2 + 4,
        rows=sample.rows,
        levels=[sample.columns[name] for name in sample.levelled],
        products=values,
        mean=about.response,
    )
    codes = {name: arrays.pop(f"level_{i}") for i, name in enumerate(sample.levelled)}
    sums = {name: np.asarray(column, dtype=float) for name, column in arrays.items()}
    return Moments(Cells(codes, sums["x_0_0"], sums["total"], sums), about, products)
