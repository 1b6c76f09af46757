"""One-way and two-way tables. SQL computes every figure, and this names the levels."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import NormalDist

from rating_engine import limits
from rating_engine.engines.base import Engine, Row
from rating_engine.engines.sql import Sql
from rating_engine.experience import indices
from rating_engine.experience.blocks import IN_CACHE, blocks
from rating_engine.experience.dataset import Experience
from rating_engine.experience.factors import Factor, band_labels
from rating_engine.spec.models import split_term

_DISPLAY_BANDS = 10


def build(experience: Experience) -> None:
    """Fills `one_way`, `coverage_one_way` and `two_way`, and the views of the indices."""
    job = experience.job
    job.step("Building one-way and two-way tables")
    factors = {factor.name: factor for factor in shown_factors(experience)}
    singles = [(factor,) for factor in factors.values()]
    one_way = {c: _tabulate(experience, singles, c, {}) for c in experience.measures}
    bases = {row["factor"]: row["level"] for row in one_way[None] if row["is_base"]}
    pairs = [tuple(factors[name] for name in pair) for pair in _pairs(experience, factors)]
    job.warehouse.replace(
        "_tables",
        [
            *({**row, "coverage": name} for name, rows in one_way.items() for row in rows),
            *_tabulate(experience, pairs, None, bases),
        ],
    )
    indices.build(experience, list(factors.values()))


def _pairs(experience: Experience, factors: Mapping[str, Factor]) -> list[tuple[str, ...]]:
    """The chosen pairs, or else those that interact in a model."""
    spec = experience.spec
    if spec.tables.two_way is None:
        terms = [term for model in spec.models.values() for term in model.all_terms]
    else:
        terms = [split_term(pair) for pair in spec.tables.two_way]
    pairs: list[tuple[str, ...]] = list(
        {frozenset(term): term for term in terms if len(term) == 2}.values()
    )
    for pair in pairs:
        if math.prod(len(factors[name].levels) for name in pair) > limits.TERM_CELLS:
            raise spec.error(
                f'The two-way table "{":".join(pair)}" would have more than '
                f"{limits.TERM_CELLS:,} cells. Group the levels of one factor."
            )
    return pairs


def shown_factors(experience: Experience) -> list[Factor]:
    """Every declared factor, with a numeric one in about ten bands of equal exposure."""
    return experience.once(_shown_factors)


def _shown_factors(experience: Experience) -> list[Factor]:
    return [
        in_deciles(experience.engine, factor, experience.policies([factor], costs=False))
        if factor.is_numeric
        else factor
        for factor in experience.factors(experience.spec.factors)
    ]


def in_deciles(engine: Engine, factor: Factor, policies: Sql) -> Factor:
    """Bands for a numeric factor, from rows that have its value as factor_0, and an exposure."""
    rows = engine.rows("experience/deciles", policies=policies, bands=_DISPLAY_BANDS)
    exact = sorted({float(f"{row['edge']:.4g}") for row in rows}) or [0.0]
    edges = exact[1:] or exact
    for digits in (3, 2):  # as round as they can be and stay apart
        rounder = [float(f"{edge:.{digits}g}") for edge in exact]
        if len(set(rounder)) == len(exact) > 1 and any(edge % 1 for edge in exact):
            edges = rounder[1:]
    banded = Factor(factor.name, factor.expr, "banded", band_labels(edges), edges)
    return replace(banded, missing=factor.missing and banded.find(factor.missing))


def _tabulate(
    experience: Experience,
    tables: Sequence[tuple[Factor, ...]],
    coverage: str | None,
    bases: Mapping[str, str],
) -> list[Row]:
    if not tables:
        return []
    factors = {factor.name: factor for table in tables for factor in table}
    place = {name: i for i, name in enumerate(factors)}
    rows = experience.engine.rows(
        "experience/tables",
        policies=experience.policies(list(factors.values()), coverage),
        factors=len(factors),
        blocks=[list(block.sizes) for block in blocks(list(factors.values()), IN_CACHE)]
        if len(tables[0]) == 1
        else [[place[f.name] for f in pair] for pair in tables],
        tables=[
            {
                "factors": [place[factor.name] for factor in table],
                "base": [factor.code_of(bases.get(factor.name, factor.base)) for factor in table],
            }
            for table in tables
        ],
        z=NormalDist().inv_cdf((1 + experience.spec.tables.confidence) / 2),
    )
    for position, row in enumerate(rows):
        table = tables[row.pop("table_number")]
        codes = [row.pop("code_1"), row.pop("code_2")][: len(table)]
        levels = [factor.levels[code] for factor, code in zip(table, codes, strict=True)]
        row.update(
            factor=":".join(f.name for f in table), level=":".join(levels), position=position
        )
        if len(table) == 1:
            row["lower"], row["upper"] = table[0].bounds(codes[0])
        else:
            row.update(factor_1=table[0].name, level_1=levels[0], position_1=codes[0])
            row.update(factor_2=table[1].name, level_2=levels[1], position_2=codes[1])
    return rows
