"""Writes a selected model as TOML, for the user to paste over their own."""

import json
import re
from collections.abc import Mapping

from rating_engine.experience.factors import Factor, level_key, number_text
from rating_engine.models.selection.regrouping import has_labels
from rating_engine.models.selection.search import Terms, is_margin
from rating_engine.spec import Spec


def spec_text(
    spec: Spec,
    model: str,
    terms: Terms,
    changed: Mapping[str, Factor],
    alternatives: Mapping[str, Factor],
) -> str:
    """`changed` factors replace those of their names. `alternatives` are only shown."""
    names = {name: _free_name(spec, model, name) for name in [*changed, *alternatives]}
    outermost = [term for term in terms if not is_margin(terms, term)]
    renamed = [":".join(names[f] if f in changed else f for f in term) for term in outermost]
    parts = [
        "# To adopt this, replace the model's `terms`, and the whole section of each factor.\n"
        f"[models.{_key(model)}]\nterms = {_value(renamed)}"
    ]
    for name, factor in changed.items():
        section = _section(spec, factor, names[name])
        remark = f"# Another model uses {_key(name)}, so this is a new factor.\n"
        parts.append(section if names[name] == name else remark + section)
    for name, factor in alternatives.items():
        lines = [f"Bands for {_key(name)}, which do not improve on the model above:"]
        lines += _section(spec, factor, names[name]).split("\n")
        parts.append("\n".join(f"# {line}" for line in lines))
    return "\n\n".join(parts)


def _free_name(spec: Spec, model: str, name: str) -> str:
    """Its own, unless new levels under that name would change another model."""
    if not any(name in spec.models[other].factor_names for other in spec.models if other != model):
        return name
    free = f"{name}_{model}".replace(":", "_").strip()
    while free in spec.factors:
        free += "_merged"
    return free


def _section(spec: Spec, factor: Factor, name: str) -> str:
    declared = spec.factors[factor.name]
    keys = declared.model_dump(exclude_defaults=True, exclude={"numeric", "groups", "labels"})
    if name != factor.name:
        keys = {"expr": factor.name, **keys}
    if factor.edges:
        keys["bands"] = list(factor.edges)
        if has_labels(factor):
            keys["labels"] = list(factor.levels[: len(factor.edges) + 1])
    if not declared.numeric:  # whose base and missing are numbers, and still name a band
        keys |= {k: level for k in ("base", "missing", "unknown") if (level := getattr(factor, k))}
    lines = [f"[factors.{_key(name)}]", *(f"{key} = {_value(v)}" for key, v in keys.items())]
    members: dict[str, dict[str, str]] = {level: {} for level in factor.levels}
    for value, level in factor.members.items():
        members[level].setdefault(level_key(value), value)
    groups = [
        f"{_key(level)} = {_value(list(values.values()))}"
        for level, values in members.items()
        if values and (list(values) != [level_key(level)] or level in declared.groups)
    ]
    return "\n".join([*lines, "", f"[factors.{_key(name)}.groups]", *groups] if groups else lines)


def _key(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z0-9_-]+", text) else _value(text)


def _value(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, float):
        return number_text(value)
    # JSON's strings are TOML's. What a terminal would hide is escaped, so that a paste keeps it.
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in text)
