"""The premium for a year at every combination of some factors, the others at their base."""

import bisect
import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

import pandas as pd

from rating_engine import limits
from rating_engine.engines import expressions
from rating_engine.engines.duckdb import DuckDB
from rating_engine.engines.sources import Source, fold
from rating_engine.engines.sql import fragment, literal, quoted, subquery
from rating_engine.errors import InputError, listed, suggest
from rating_engine.experience.factors import Factor, as_number, number_text
from rating_engine.job import Job
from rating_engine.tariff.pricer import Pricer
from rating_engine.tariff.rates import ABOVE_LOWER, RateModel
from rating_engine.tariff.tariff import Tariff, Term

_SUM_INSURED = "sum_insured"

Axes = dict[str, Sequence[str] | Sequence[float]]


def premiums(job: Job, tariff: Tariff, chosen: Sequence[str]) -> pd.DataFrame:
    """`chosen` has factors' names, and NAME=X,Y,Z for the values of a numeric one."""
    axes = _axes(tariff, chosen)
    if (rows := math.prod(map(len, axes.values()))) > limits.GRID_ROWS:
        raise InputError(
            f"The grid would have {rows:,} rows, and the limit is {limits.GRID_ROWS:,}. Choose "
            "fewer factors."
        )
    rules = [*tariff.refer.values(), *(c.refer for c in tariff.coverages.values() if c.refer)]
    if rules or any(model.segment for model in tariff.models.values()):
        job.warn("The grid shows rates alone. A risk that the tariff refers has no price at any.")
    job.warn(*_doubts(tariff, axes))
    columns = {f"axis_{i}": values for i, values in enumerate(axes.values())}
    with closing(DuckDB(job.spec)) as engine:
        relation = subquery("tariff/axes", axes=columns)
        source = Source(engine, relation, "the grid", dict.fromkeys(columns, "number"))
        priced = Pricer(_on_axes(tariff, axes), source).price({c: quoted(c) for c in columns})
        frame = engine.frame(
            "tariff/grid", priced=priced, axes=list(columns), coverages=list(tariff.coverages)
        )
    for column, values in columns.items():
        frame[column] = pd.Series(values).iloc[frame[column]].to_numpy()
    taken = {name: f"{name} (level)" if name in frame else name for name in axes}
    return frame.rename(columns=dict(zip(columns, taken.values(), strict=True)))


def _factors(tariff: Tariff) -> dict[str, Factor]:
    """One of each name, so that every model prices the same risk. A smooth curve is numeric."""
    every = [factor for model in tariff.models.values() for factor in model.factors.values()]
    found = {f.name: f for f in reversed(every)} | {f.name: f for f in every if f.is_numeric}
    for name, factor in list(found.items()):
        curves = [f for f in every if f.name == name and f.edges]
        slopes = found.pop(name + ABOVE_LOWER, None) if curves else None
        if slopes and not factor.is_numeric:
            start = factor.bounds(factor.code_of(factor.base) or 0)[0]
            found[name] = Factor(
                name, factor.expr, "numeric", centre=factor.edges[0] if start is None else start
            )
    return found


def _doubts(tariff: Tariff, axes: Axes) -> list[str]:
    """Where a cell is not the price of any risk that its row seems to describe."""

    def columns(factor: Factor) -> set[str]:
        return set(map(fold, expressions.column_names(factor.expr)))

    factors = _factors(tariff)
    moving = {column for name in axes if name in factors for column in columns(factors[name])}
    held = [factor for name, factor in factors.items() if name not in axes]
    tables = dict.fromkeys(t for c in tariff.coverages.values() for t in c.adjustments)
    doubts = {
        "reads a column that the grid varies, and yet stands at its base": [
            factor.name for factor in held if columns(factor) & moving
        ],
        "stands at 0": [factor.name for factor in held if factor.is_numeric and not factor.centre],
        "has no level at 1, and is left out": [t for t in tables if not _applies(tariff, t, axes)],
    }
    return [
        f"On this grid {listed(names)} {doubt}. Add it with --grid to see its effect."
        for doubt, names in doubts.items()
        if names
    ]


def _applies(tariff: Tariff, table: str, axes: Axes) -> bool:
    """A table of discounts with no level at 1 has no base to be held at."""
    return all(f.base or f.name in axes for f in tariff.models[table].factors.values())


def _axes(tariff: Tariff, chosen: Sequence[str]) -> Axes:
    factors = _factors(tariff)
    if any(coverage.sum_insured for coverage in tariff.coverages.values()):
        factors.setdefault(_SUM_INSURED, Factor(_SUM_INSURED, _SUM_INSURED, "numeric"))
        if not any(text.startswith(f"{_SUM_INSURED}=") for text in chosen):
            raise InputError(f"This tariff is per unit insured. Add --grid {_SUM_INSURED}=X,Y,Z.")
    axes: Axes = {}
    for text in chosen:
        for part in [text] if text in factors or "=" in text else text.split(","):
            name, _, values = (part, "", "") if part in factors else part.strip().partition("=")
            if name not in factors:
                raise InputError(f'The tariff has no factor "{name}". {suggest(name, factors)}')
            axes[name] = _values(factors[name], values)
    return axes


def _values(factor: Factor, text: str) -> Sequence[str] | Sequence[float]:
    if not factor.is_numeric:
        if text:
            raise InputError(
                f"{factor.name} has levels, and the grid shows them all. Give its name alone."
            )
        return factor.levels
    numbers = [number for value in text.split(",") if (number := as_number(value)) is not None]
    if len(numbers) != len(text.split(",")):
        raise InputError(f"{factor.name} is numeric. Give its values, as in {factor.name}=1,2,3.")
    return numbers


def _on_axes(tariff: Tariff, axes: Axes) -> Tariff:
    """The tariff with each factor read from the grid, whose columns count each axis from 0."""

    shared = _factors(tariff)

    def along(name: str, items: Sequence[object]) -> str:
        if name not in axes:
            return literal(items[0])
        return fragment("factors.pick", items, quoted(f"axis_{list(axes).index(name)}"))

    def numbers(name: str) -> list[float]:
        return [float(value) for value in axes.get(name, [shared[name].centre])]

    def bands(factor: Factor) -> list[int]:
        return [bisect.bisect_right(factor.edges, value) for value in numbers(factor.name)]

    def codes(model: RateModel, factor: Factor) -> Sequence[int | None]:
        name = factor.name
        if shared[name].is_numeric:
            if factor.edges:
                return bands(factor)
            if name in axes:
                return [factor.code_of(factor.find(number_text(n))) for n in numbers(name)]
        elif name in axes:
            return [factor.code_of(factor.find(str(level))) for level in axes[name]]
        rated = [key[0] for t in model.terms if t.factors == (name,) for key in t.rates]
        levels = [shared[name].base, factor.base, *rated, *factor.levels]
        return [factor.code_of(next(level for level in levels if level in factor.levels))]

    def factor_on_axes(model: RateModel, factor: Factor) -> Factor:
        name = factor.name
        if name not in shared:
            curve = model.factors[name.removesuffix(ABOVE_LOWER)]
            starts = [curve.edges[max(code - 1, 0)] for code in bands(curve)]
            above = [n - start for n, start in zip(numbers(curve.name), starts, strict=True)]
            return replace(factor, expr=along(curve.name, above))
        if factor.is_numeric:
            return replace(factor, expr=along(name, numbers(name)))
        expr = along(name, codes(model, factor))
        return Factor(name, expr, "banded", factor.levels, range(1, len(factor.levels) + 1))

    models = {
        name: replace(
            m, segment=None, factors={n: factor_on_axes(m, f) for n, f in m.factors.items()}
        )
        for name, m in tariff.models.items()
    }
    coverages = {
        name: replace(
            coverage,
            adjustments=[t for t in coverage.adjustments if _applies(tariff, t, axes)],
            sum_insured=coverage.sum_insured and along(_SUM_INSURED, axes[_SUM_INSURED]),
            holds=None,
            refer={},
        )
        for name, coverage in tariff.coverages.items()
    }
    return replace(
        tariff, models=models, coverages=coverages, refer={}, term=Term(), caps=None, columns={}
    )
