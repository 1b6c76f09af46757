"""Checks coefficients against the signs that the user expects of them."""

from dataclasses import replace

from rating_engine.errors import listed, suggest
from rating_engine.models.fit import Fit
from rating_engine.models.observations import Observations
from rating_engine.spec.models import split_term

_SIGNIFICANT = 0.05


def checked(observations: Observations, fit: Fit) -> Fit:
    """With `expected_sign` and `sign_agrees` on its coefficients, and a warning of any misfit."""
    rows = [dict(row) for row in fit.coefficients]
    for term, expected in observations.model.signs.items():
        own = [row for row in rows if set(split_term(row["term"])) == set(split_term(term))]
        if not own:  # a search has left the term out, or these rows have one level of it
            continue
        if isinstance(expected, str):
            by_level = {row.get("level"): expected for row in own}
        else:
            by_level = {_level(observations, fit, term, text): s for text, s in expected.items()}
        for row in own:
            row["expected_sign"] = sign = by_level.get(row.get("level"))
            if sign and row.get("estimate"):
                row["sign_agrees"] = bool(row["estimate"] > 0) == (sign == "+")
    if not (wrong := [row for row in rows if row.get("sign_agrees") is False]):
        return replace(fit, coefficients=rows)
    names = listed(" ".join(filter(None, [row["term"], row.get("level")])) for row in wrong)
    significant = sum(row.get("p_value", 1) < _SIGNIFICANT for row in wrong)
    warning = (
        f"models.{observations.name}: the sign is not the expected one at {names} "
        f"({significant} significant at 5%). Look for a term that says much the same, or drop it."
    )
    return replace(fit, coefficients=rows, warnings=[*fit.warnings, warning])


def _level(observations: Observations, fit: Fit, term: str, text: str) -> str:
    """A level that these rows lack is no error, since other rows may have it."""
    factor = fit.rates.factors.get(term)
    known = [row["level"] for row in fit.coefficients if row["term"] == term and row.get("level")]
    if text in known:
        return text
    if factor and (level := factor.find(text)) and term not in observations.model.quantify:
        if level != factor.base:
            return level
        raise observations.error(
            f'expects a sign at "{level}", the base of {term}, whose coefficient is 0. Give the '
            "signs of other levels, or choose another base."
        )
    raise observations.error(
        f'has "{text}" in signs.{term}, which has no coefficient. {suggest(text, known)}'
    )
