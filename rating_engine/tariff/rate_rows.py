"""A tariff as the rows of `rate_table`."""

from collections.abc import Iterator

from rating_engine.engines.base import Row, in_order
from rating_engine.tariff.rates import Rate, RateModel, RateTerm
from rating_engine.tariff.tariff import Tariff


def rate_rows(tariff: Tariff) -> list[Row]:
    """With no coverages, the models' rows have none."""
    uses: list[tuple[str | None, str]] = [
        (name, model)
        for name, coverage in tariff.coverages.items()
        for model in coverage.rate_tables
    ]
    rows = [
        {"coverage": coverage, "model": name, "link": tariff.models[name].link, **row}
        for coverage, name in uses or [(None, model) for model in tariff.models]
        for row in _model_rows(tariff.models[name])
    ]
    return in_order(rows)


def _model_rows(model: RateModel) -> Iterator[Row]:
    base, indicated = model.intercept.coefficient, model.intercept.indicated
    yield {
        "term": "intercept",
        "is_base": False,
        "relativity": model.value(base),
        "indicated_relativity": model.value(base if indicated is None else indicated),
        **_described(model.intercept),
    }
    for term in model.terms:
        yield from _term_rows(model, term)


def _term_rows(model: RateModel, term: RateTerm) -> Iterator[Row]:
    levelled, numeric = model.levelled(term), model.numeric(term)
    bases = tuple(factor.base for factor in levelled)
    for key, rate in term.rates.items():
        indicated = rate.coefficient if rate.indicated is None else rate.indicated
        row = {
            "term": term.name,
            "level": ":".join(key) or None,
            "level_1": key[0] if len(key) > 1 else None,
            "level_2": ":".join(key[1:]) or None,
            "is_base": not numeric and key == bases,
            "is_slope": bool(numeric),
            "centre": numeric[0].centre if len(numeric) == 1 else None,
            "relativity": model.relativity(rate.coefficient),
            "indicated_relativity": model.relativity(indicated),
        }
        if len(key) == 1 and levelled[0].edges:
            row["lower"], row["upper"] = levelled[0].bounds(levelled[0].levels.index(key[0]))
        yield row | _described(rate)


def _described(rate: Rate) -> Row:
    return {
        "coefficient": rate.coefficient,
        "std_error": rate.std_error,
        "exposure": rate.exposure,
        "note": rate.note,
    }
