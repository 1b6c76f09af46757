"""Puts a table with a fixed list of levels, such as deductibles or classes, into a coverage."""

import re
from collections.abc import Sequence
from dataclasses import replace

from rating_engine.engines import expressions
from rating_engine.engines.sources import Source, fold
from rating_engine.experience.factors import Factor
from rating_engine.spec import Spec
from rating_engine.tariff.rates import RateModel
from rating_engine.tariff.tariff import Tariff


def factor(spec: Spec, name: str, column: str, levels: Sequence[str]) -> Factor:
    """Named after its column if it can be. Any other value, and NULL, has no price."""
    taken = {fold(other) for other in [*spec.factors, *spec.adjustments, "intercept"]}
    is_plain = re.fullmatch(r"[^\W\d]\w*", column) and fold(column) not in taken
    members = {level: level for level in levels}
    return Factor(column if is_plain else name, column, "categorical", tuple(levels), (), members)


def with_model(spec: Spec, tariff: Tariff, coverage: str, model: RateModel) -> Tariff:
    """The tariff with one more factor in a coverage's pure premium."""
    if model.name in {*tariff.models, *spec.factors}:
        raise spec.error(
            f'coverages.{coverage} needs the name "{model.name}" for its rates. Rename the model, '
            "adjustment or factor that has it."
        )
    rules = tariff.coverages[coverage]
    coverages = {**tariff.coverages, coverage: replace(rules, models=[*rules.models, model.name])}
    return replace(tariff, models={**tariff.models, model.name: model}, coverages=coverages)


def counted_twice(tariff: Tariff, coverage: str, key: str, column: str) -> list[str]:
    """A warning for each of the coverage's rate tables that already reads the column."""
    return [
        f"{key} reads {column}, and so does {name}: the price counts it twice. Remove "
        f"{other.name} from {name}."
        for name in tariff.coverages[coverage].rate_tables
        for other in tariff.models[name].factors.values()
        if _columns(other.expr) >= _columns(column) > set()
    ]


def has_columns(source: Source, text: str) -> bool:
    """Whether the text reads columns, and the source has them all."""
    names = _columns(text)
    return bool(source.find(text) or (names and all(map(source.find, names))))


def _columns(text: str) -> set[str]:
    return {fold(name) for name in expressions.column_names(text)}
