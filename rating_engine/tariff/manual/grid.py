"""The premium for a year at every combination of some factors, the others at their base."""

import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

import pandas as pd

from rating_engine import limits
from rating_engine.engines.duckdb import DuckDB
from rating_engine.engines.sources import Source
from rating_engine.engines.sql import fragment, literal, quoted, subquery
from rating_engine.errors import InputError, suggest
from rating_engine.experience.factors import Factor, as_number
from rating_engine.job import Job
from rating_engine.tariff.pricer import Pricer
from rating_engine.tariff.rates import RateModel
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


def _axes(tariff: Tariff, chosen: Sequence[str]) -> Axes:
    factors = {name: f for model in tariff.models.values() for name, f in model.factors.items()}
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

    def number(name: str) -> str:
        column = quoted(f"axis_{list(axes).index(name)}")
        return fragment("factors.pick", axes[name], column)

    def factor_on_axes(model: RateModel, factor: Factor) -> Factor:
        if factor.is_numeric:
            on_grid = factor.name in axes
            return replace(factor, expr=number(factor.name) if on_grid else literal(factor.centre))
        rated = [key[0] for t in model.terms if t.factors == (factor.name,) for key in t.rates]
        expr: str = literal(factor.code_of(factor.base or (rated or factor.levels)[0]))
        if factor.name in axes:
            codes = [
                factor.code_of(str(lv)) if lv in factor.levels else None for lv in axes[factor.name]
            ]
            expr = fragment("factors.pick", codes, quoted(f"axis_{list(axes).index(factor.name)}"))
        return Factor(factor.name, expr, "banded", factor.levels, range(1, len(factor.levels) + 1))

    def applies(table: str) -> bool:
        """A table of discounts with no level at 1 has no base to be held at."""
        return all(f.base or f.name in axes for f in tariff.models[table].factors.values())

    models = {
        name: replace(
            m, segment=None, factors={n: factor_on_axes(m, f) for n, f in m.factors.items()}
        )
        for name, m in tariff.models.items()
    }
    coverages = {
        name: replace(
            coverage,
            adjustments=list(filter(applies, coverage.adjustments)),
            sum_insured=coverage.sum_insured and number(_SUM_INSURED),
            holds=None,
            refer={},
        )
        for name, coverage in tariff.coverages.items()
    }
    return replace(
        tariff, models=models, coverages=coverages, refer={}, term=Term(), caps=None, columns={}
    )
