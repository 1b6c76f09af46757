"""A fitted curve as rates: its height at the start of each band, and its slope within the band."""

from collections.abc import Sequence

import numpy as np

from rating_engine.engines.sources import Source
from rating_engine.engines.sql import Sql, fragment
from rating_engine.experience.factors import Factor, band_labels, number_text
from rating_engine.models.cells import Vector
from rating_engine.models.judgement.curves import Curve
from rating_engine.spec.models import Term
from rating_engine.tariff.rates import ABOVE_LOWER, Rate, RateTerm


def banded(factor: Factor, curve: Curve, base: int) -> Factor:
    """The factor in bands that start at the curve's points, one of which is its base."""
    points, texts = curve.points.tolist(), list(map(number_text, curve.points))
    if curve.is_table:
        edges, levels = points[1:], [f"<={texts[0]}", *texts[1:-1], f">={texts[-1]}"]
    else:
        edges, levels = points, band_labels(points)
    missing = None
    if factor.missing is not None:
        missing = levels[int(np.searchsorted(edges, float(factor.missing), side="right"))]
    return Factor(
        factor.name,
        factor.expr,
        "banded",
        tuple(levels),
        tuple(edges),
        missing=missing,
        base=levels[base - len(points)],
    )


def height_term(bands: Factor, heights: Sequence[Rate], exposure: Vector) -> RateTerm:
    """`heights` are at the points. A band below the first has the first's."""
    every = [heights[0]] * (len(bands.levels) - len(heights)) + list(heights)
    rates: dict[Term, Rate] = {
        (level,): Rate(rate.coefficient, rate.std_error, float(size), rate.note)
        for level, rate, size in zip(bands.levels, every, exposure, strict=True)
    }
    return RateTerm((bands.name,), rates)


def past_edge(factor: Factor, curve: Curve, source: Source) -> Factor:
    """How far a policy's value is above the lower edge of its band."""
    kind = source.bind(factor.expr, f"factors.{factor.name}").kind
    text = f"({factor.expr}\n)" if "--" in factor.expr else f"({factor.expr})"
    value = fragment("values.as_number", Sql(text), kind)
    missing = None
    if factor.missing is not None:
        number = np.array([float(factor.missing)]).clip(curve.points[0], curve.points[-1])
        missing = number_text((number - curve.points[curve.place(number)])[0])
    expr = str(fragment("judgement.past_point", value, curve.points.tolist()))
    return Factor(factor.name + ABOVE_LOWER, expr, "numeric", missing=missing)


def slope_term(bands: Factor, past: Factor, curve: Curve, heights: Sequence[Rate]) -> RateTerm:
    slopes = np.diff([rate.coefficient for rate in heights]) / np.diff(curve.points)
    flat = Rate(0.0, note="smooth: flat beyond the outer knots")
    within = [Rate(slope, note="smooth: per unit above `lower`") for slope in slopes.tolist()]
    keys: list[Term] = [(level,) for level in bands.levels]
    rates = dict(zip(keys, [flat, *within, flat], strict=True))
    return RateTerm((bands.name, past.name), rates)
