"""The one scan of a model with judgement, and the choices that are left to its data."""

from collections.abc import Iterable
from dataclasses import replace

from rating_engine.engines.base import Row
from rating_engine.models.collapsing import Collapser
from rating_engine.models.glm.aggregating import Aggregate, aggregate
from rating_engine.models.glm.families import family_and_link
from rating_engine.models.identifying import Unfittable
from rating_engine.models.judgement import posing, shrinking
from rating_engine.models.judgement.curves import make_curve
from rating_engine.models.judgement.fixing import fixed_levels
from rating_engine.models.observations import Observations


def settle(
    observations: Observations, factor_names: Iterable[str] | None = None
) -> tuple[Aggregate, list[Row]]:
    """As `aggregate`, and the rows of the view `shrinkage`.

    The model in the result has its bases, knots and strengths written out, so that every fit on
    these cells, or on some of them, is under the same judgement.
    """
    model = observations.model
    _require_supported(observations)
    names = list(model.factor_names if factor_names is None else factor_names)
    folds = [shrinking.fold_factor(observations)] if None in model.shrink.values() else []
    data = aggregate(observations, names, folds)
    try:
        data = _with_bases_and_knots(data)
        strengths, trials, warnings = shrinking.choose(data)
    except Unfittable as cause:
        raise observations.error(str(cause)) from None
    cells = Collapser(data.cells).collapse([*names, *data.family.keys])[0] if folds else data.cells
    warnings = [*data.warnings, *(f"models.{observations.name}: {w}" for w in warnings)]
    return replace(posing.with_keys(data, shrink=strengths), cells=cells, warnings=warnings), trials


def for_search(observations: Observations, factor_names: Iterable[str]) -> Aggregate:
    """Without the order, whose ties would come and go between candidates and blur their tests."""
    return posing.with_keys(settle(observations, factor_names)[0], monotone={})


def _require_supported(observations: Observations) -> None:
    model, (family, link) = observations.model, family_and_link(observations)
    for key, factors in (("fixed", model.fixed), ("shrink", model.shrink)):
        if factors and link != "log":
            fix = 'set link = "log"' if "log" in family.links else "choose a family that has it"
            raise observations.error(
                f'has `{key}`, which needs the log link: under "{link}" a relativity differs '
                f"from one policy to the next. Remove it, or {fix}."
            )
    if model.shrink and family.name == "tweedie" and model.power is None:
        raise observations.error(
            "has `shrink`, whose strength depends on the Tweedie power. Set `power`, for which "
            "a fit without `shrink` gives an estimate."
        )


def _with_bases_and_knots(data: Aggregate) -> Aggregate:
    model, cells, knots = data.observations.model, data.cells, {}
    factors = {factor.name: factor for factor in data.factors}
    for name, given in model.fixed.items():
        if isinstance(given, dict):
            factors[name], _ = fixed_levels(factors[name], given)
    for name, shape in model.smooth.items():
        curve = make_curve(name, shape, cells.codes[name], cells.weight)
        knots[name] = curve.knots.tolist()
        if data.observations.experience.spec.factors[name].base is None:
            centre = curve.middle(cells.codes[name], cells.weight)
            factors[name] = replace(factors[name], centre=centre)
    return replace(posing.with_keys(data, smooth=knots), factors=list(factors.values()))
