"""The model again, without its influential cells."""

from dataclasses import replace

from rating_engine.engines.base import Row
from rating_engine.errors import InputError
from rating_engine.models.diagnostics.influence import extremes
from rating_engine.models.diagnostics.residuals import Residuals
from rating_engine.models.fit import Fit
from rating_engine.models.glm import method
from rating_engine.models.glm.aggregating import Aggregate


def refit(
    fit: Fit, data: Aggregate, whole: method.Fitted, found: Residuals
) -> tuple[list[Row], list[str]]:
    """Rows of the view `refit`, from the same base levels. And what the user should know."""
    flagged = extremes(found)["influential"] > 1
    factors = [replace(f, base=whole.structure.factors[f.name].base) for f in data.factors]
    rest = replace(data, factors=factors, cells=data.cells.take(~flagged[found.places]))
    try:
        fitted = method.fit_terms(rest, data.observations.model.all_terms)
    except InputError:
        return [], ["there is no refit, since the influential cells hold all the claims."]
    if not fitted.solution.converged:
        return [], ["the refit without the influential cells did not converge."]
    without = {
        (row["term"], row["level"]): row
        for row in method.tabulate(rest, fitted).coefficients
        if not row["note"] or row.get("std_error")
    }
    rows = []
    for row in fit.coefficients:
        other = without.get((row["term"], row["level"]), {})
        own = {
            name: row.get(name) for name in ("term", "level", "estimate", "std_error", "p_value")
        }
        rows.append({**own, **{f"refit_{k}": other.get(k) for k in ("estimate", "p_value")}})
    return rows, []
