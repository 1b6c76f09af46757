"""Tariffs and rate models as JSON. A key that is added later needs a default."""

import hashlib
import json
import math
from dataclasses import fields, is_dataclass, replace
from typing import Any

from rating_engine.experience.factors import Factor
from rating_engine.tariff.rates import Rate, RateModel, RateTerm
from rating_engine.tariff.tariff import Caps, Coverage, Tariff, Term

# What describes a rate without changing any price.
_DESCRIPTIVE = {"std_error", "exposure", "note", "indicated", "columns", "base"}


def dumps(content: Tariff | RateModel) -> str:
    return json.dumps(_plain(content), separators=(",", ":"))


def _plain(value: Any, omit: frozenset[str] = frozenset()) -> Any:
    if isinstance(value, RateTerm):
        rates = [[list(key), _plain(rate, omit)] for key, rate in value.rates.items()]
        return {"factors": list(value.factors), "rates": rates}
    if is_dataclass(value):
        items = ((field.name, getattr(value, field.name)) for field in fields(value))
        return {k: _plain(v, omit) for k, v in items if v is not None and k not in omit}
    if isinstance(value, dict):
        return {key: _plain(item, omit) for key, item in value.items()}
    return [_plain(item, omit) for item in value] if isinstance(value, list | tuple) else value


def load_tariff(text: str) -> Tariff:
    plain = json.loads(text)
    plain["models"] = {name: _model(model) for name, model in plain["models"].items()}
    plain["coverages"] = {name: Coverage(**part) for name, part in plain["coverages"].items()}
    plain["term"] = Term(**plain["term"])
    plain["caps"] = Caps(**plain["caps"]) if "caps" in plain else None
    return Tariff(**plain)


def fingerprint(text: str) -> str:
    """Of a stored tariff, without the last digits, which move between refits."""
    rounded = json.loads(text, parse_float=lambda digits: f"{float(digits):.9g}")
    # The letter keeps a spreadsheet from taking it for a number.
    return "t" + hashlib.sha256(json.dumps(rounded).encode()).hexdigest()[:16]


def load_model(text: str) -> RateModel:
    return _model(json.loads(text))


def _model(plain: dict[str, Any]) -> RateModel:
    plain["intercept"] = Rate(**plain["intercept"])
    plain["factors"] = {name: Factor(**factor) for name, factor in plain["factors"].items()}
    plain["terms"] = [
        RateTerm(tuple(term["factors"]), {tuple(key): Rate(**rate) for key, rate in term["rates"]})
        for term in plain["terms"]
    ]
    return RateModel(**plain)


def same_prices(one: Tariff, other: Tariff) -> bool:
    """Equal but for the last digits, which move between refits because sums run in parallel."""
    omit = frozenset(_DESCRIPTIVE)
    return _close(_plain(_in_order(one), omit), _plain(_in_order(other), omit))


def _in_order(tariff: Tariff) -> Tariff:
    """A manual lists terms by its sheets, which need not be the order that they were fitted in."""
    models = {
        name: replace(
            model,
            terms=[
                RateTerm(term.factors, dict(sorted(term.rates.items())))
                for term in sorted(model.terms, key=lambda term: term.factors)
            ],
        )
        for name, model in tariff.models.items()
    }
    return replace(tariff, models=models)


def _close(one: Any, other: Any) -> bool:
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_close(one[key], other[key]) for key in one)
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(_close, one, other))
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-10, abs_tol=1e-13)
    return bool(one == other)
