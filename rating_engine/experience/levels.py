"""Makes a factor from its section of the spec and the values found in the data."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace

from rating_engine import limits
from rating_engine.engines.sources import Bound, Source
from rating_engine.errors import listed, suggest
from rating_engine.experience.factors import (
    Factor,
    as_code,
    as_number,
    band_labels,
    level_key,
    natural_order,
)
from rating_engine.spec import Spec
from rating_engine.spec.factors import FactorSpec, LevelsSpec


def is_categorical(section: FactorSpec) -> bool:
    return not (section.numeric or section.bands)


def seen_values(source: Source, raw: Mapping[str, Bound]) -> dict[str, list[str]]:
    """The distinct values of each categorical factor. NULL is empty.

    Of several spellings of one level, the commonest comes first.
    """
    found = _distinct(source, raw, counted=False)
    for name, values in found.items():
        if len(values) > limits.LEVELS:
            raise source.engine.spec.error(
                f"factors.{name} has more than {limits.LEVELS:,} levels. Give it bands or "
                "numeric = true if it is a number, or coarsen it in expr. An id is not a factor."
            )
    respelt = [name for name in raw if len(set(map(level_key, found[name]))) < len(found[name])]
    return found | _distinct(source, {name: raw[name] for name in respelt}, counted=True)


def _distinct(source: Source, raw: Mapping[str, Bound], *, counted: bool) -> dict[str, list[str]]:
    """Counting the rows of each value, to put the commonest first, doubles the time."""
    names, found = list(raw), {name: list[str]() for name in raw}
    if not names:
        return found
    rows = source.engine.rows(
        "experience/levels",
        source=source.relation,
        raw=raw.values(),
        counted=counted,
        most=limits.LEVELS + 1,
    )
    for row in sorted(rows, key=lambda row: (-row["row_count"], row["value"] or "")):
        found[names[row["factor"]]].append(row["value"] or "")
    return found


def with_levels(
    spec: Spec, key: str, name: str, section: LevelsSpec, expr: str, values: Sequence[str]
) -> Factor:
    """A banded or categorical factor. Values that no group names are levels of their own."""
    if section.bands:
        levels = section.labels or band_labels(section.bands)
        factor = Factor(name, expr, "banded", tuple(levels), tuple(section.bands))
    else:
        members = _members(spec, key, section, values)
        levels = sorted(set(members.values()), key=natural_order)
        factor = Factor(name, expr, "categorical", tuple(levels), members=members)
    if section.missing is None:
        return factor
    if level := factor.find(section.missing):
        return replace(factor, missing=level)
    return replace(factor, levels=(*factor.levels, section.missing), missing=section.missing)


def _members(spec: Spec, key: str, section: LevelsSpec, values: Sequence[str]) -> dict[str, str]:
    level_of: dict[str, str] = {}
    members: dict[str, str] = {}
    for group, grouped in section.groups.items():
        for value in grouped:
            if (other := level_of.setdefault(level_key(value), group)) != group:
                raise spec.error(
                    f'{key}.groups puts "{value}" in both "{other}" and "{group}". Keep one.'
                )
            members[as_code(value)] = group
    for group in section.groups:  # a value spelt like a group belongs to it
        level_of.setdefault(level_key(group), group)
    for value in values:
        label = unicodedata.normalize("NFC", as_code(value))
        members[as_code(value)] = level_of.setdefault(level_key(value), label)
    return dict(sorted(members.items()))


def make_factor(spec: Spec, name: str, expr: str, values: Sequence[str]) -> Factor:
    key, section = f"factors.{name}", spec.factors[name]
    if section.numeric:
        for setting, text in (("base", section.base), ("missing", section.missing)):
            if text is not None and as_number(text) is None:
                raise spec.error(f'{key}.{setting} is "{text}". A numeric factor needs a number.')
        centre = float(section.base or 0)
        return Factor(name, expr, "numeric", missing=section.missing, centre=centre)
    factor = with_levels(spec, key, name, section, expr, values)

    def level(setting: str, text: str | None) -> str | None:
        if text is None or (found := factor.find(text)):
            return text and found
        raise spec.error(
            f'{key}.{setting} is "{text}", which is not one of its levels. '
            + suggest(text, factor.levels)
        )

    return replace(
        factor, base=level("base", section.base), unknown=level("unknown", section.unknown)
    )


def level_warnings(spec: Spec, name: str, values: Sequence[str]) -> list[str]:
    """Spellings that were merged, and grouped values that the data do not have."""
    spellings: dict[str, list[str]] = {}
    for value in values:
        spellings.setdefault(level_key(value), []).append(value)
    warnings = []
    if merged := [same for same in spellings.values() if len(same) > 1]:
        warnings.append(
            f"factors.{name}: {len(merged):,} of its values are spelt in more than one way, such "
            f"as {listed(merged[0])}. Each is read as one level."
        )
    grouped = [value for group in spec.factors[name].groups.values() for value in group]
    if absent := [value for value in grouped if level_key(value) not in spellings]:
        warnings.append(
            f"factors.{name}.groups lists {listed(absent)}, which no policy has. Check the "
            "spelling. A policy that does have it is priced with its group."
        )
    return warnings
