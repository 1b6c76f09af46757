"""Refuses a spec that an engine cannot run, before the first scan and not after the last."""

from collections.abc import Callable, Iterator

from rating_engine.engines import dialects, expressions
from rating_engine.engines.sources import Source
from rating_engine.engines.sql import quoted
from rating_engine.spec import Spec

# The keys that hold an expression, in any section, and those that hold several by name.
_EXPRESSIONS = {
    *("expr", "where", "holds", "claims", "holdout", "column", "numerator", "denominator"),
    *("exposure", "claim_count", "claim_amount", "amount", "premium", "sum_insured"),
    *("period", "date", "start", "end", "cancelled", "term", "renewal"),
    *("net_of", "recorded_above", "capped_at"),
}
_RULES = {"reject", "refer"}


def screen(spec: Spec, dialect: str, source: Callable[[str], Source]) -> None:
    """What depends on the columns' types is left for when the expression meets its source."""
    if dialect == "duckdb":
        return
    sections = [name for name in ("policies", "claims", "book") if _has_source(spec, name)]
    for key, text in _expressions(spec.model_dump(exclude_defaults=True), []):
        try:
            refusal = dialects.refusal(expressions.compile_expression(text, quoted), dialect)
        except expressions.BadSql:
            continue
        # A heading such as "Value (EUR)" reads as a function too.
        if refusal and not any(source(name).find(text) for name in sections):
            raise spec.error(f'{key} = "{text[:200]}" {refusal}')


def _has_source(spec: Spec, section: str) -> bool:
    return bool(getattr(spec, section) and getattr(spec, section).has_source)


def _expressions(value: object, path: list[str]) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _expressions(inner, [*path, key])
    elif isinstance(value, str) and (path[-1] in _EXPRESSIONS or _RULES.intersection(path[-2:-1])):
        yield ".".join(path), value
