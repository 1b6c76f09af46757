"""The method "regression": a hyperplane, the one-equation model, or the cost part of two."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rating_engine import limits
from rating_engine.engines.base import Row
from rating_engine.engines.sql import Sql, fragment
from rating_engine.errors import listed
from rating_engine.experience.factors import Factor
from rating_engine.models import tabulating
from rating_engine.models.cells import Cells, Vector
from rating_engine.models.fit import Fit
from rating_engine.models.glm.statistics import two_sided
from rating_engine.models.identifying import Structure
from rating_engine.models.observations import Observations
from rating_engine.models.regression import columns, least_squares, moments
from rating_engine.models.regression.moments import FREQUENCY, Sample
from rating_engine.spec.models import Term
from rating_engine.tariff.rates import RateModel

_PER_FREQUENCY = "per unit of mean frequency"
_OUT_OF_BALANCE = 0.05


@dataclass(frozen=True)
class Equation:
    """A regression before it is solved."""

    sample: Sample
    moments: moments.Moments
    # As it is priced, and as it is fitted, which may be with the frequency as a last column.
    priced: Structure
    fitted: Structure
    # The mean frequency at each level of each quantified factor.
    scores: Mapping[str, Vector]
    regressors: Vector


def fit(observations: Observations) -> Fit:
    return fit_with_cells(observations)[0]


def fit_with_cells(observations: Observations) -> tuple[Fit, Cells]:
    model = observations.model
    factors = observations.experience.factors(model.factor_names)
    equation = _equation(observations, factors, model.all_terms)
    solution = least_squares.solve(equation.moments, equation.fitted.layout, equation.regressors)
    _note_aliased(equation, solution)
    estimates = tabulating.Estimates(equation.fitted, solution.parameters, solution.covariance)
    freedom = solution.summary["observations"] - solution.summary["parameters"]
    coefficients = _coefficients(equation, estimates, freedom)
    warnings = observations.warnings(equation.fitted)
    if model.frequency_regressor:
        estimates = _at_predicted_frequency(equation, estimates, factors)
    link = "log" if model.transform == "log" else "identity"
    rates = tabulating.rate_model(observations.name, link, estimates)
    summary = {"link": link, **solution.summary}
    if link == "log":
        summary["smearing"] = smearing = _smearing(equation.sample, rates)
        rates = replace(rates, scale=smearing if model.smearing else 1.0, shift=0.0 - model.shift)
    tables = {"_quantified_levels": _score_rows(equation)}
    warnings += _cautions(equation, rates, summary.get("smearing")) + _as_second_part(observations)
    return Fit(rates, summary, coefficients, warnings, tables), equation.moments.cells


def _equation(observations: Observations, factors: list[Factor], terms: list[Term]) -> Equation:
    model = observations.model
    has_counts = observations.experience.measures[observations.coverage].has_counts
    if (model.quantify or model.frequency_regressor) and not has_counts:
        raise observations.error(
            "needs claim numbers to work out a frequency. Add policies.claim_count, or [claims]."
        )
    levelled = [factor for factor in factors if not factor.is_numeric]
    numeric = [factor for factor in factors if factor.is_numeric]
    added = [FREQUENCY] if model.frequency_regressor else []
    added_terms: list[Term] = [(factor.name,) for factor in added]
    names = [factor.name for factor in numeric + added]
    if wrong := [name for name in model.quantify if name in names]:
        raise observations.error(
            f"quantifies {listed(wrong)}, which is a number already. Remove it from `quantify`."
        )
    products = moments.numeric_products(terms + added_terms, names)
    if len(products) - 1 > limits.REGRESSION_VARIABLES:
        raise observations.error(
            f"has {len(products) - 1} numeric variables and products of them, and the limit is "
            f"{limits.REGRESSION_VARIABLES}. Drop some."
        )
    sample = moments.sample_of(observations, factors + added)
    found = moments.moments(sample, moments.means(sample), products)
    plain = [term for term in terms if not set(term) & set(names)]
    structure = columns.levelled_structure(
        observations, levelled, plain, found.cells, model.quantify
    )
    centres = found.about.variables
    priced = columns.with_slopes(observations, structure, numeric, terms, centres)
    fitted = columns.with_slopes(observations, priced, added, added_terms, centres)
    scores = _mean_frequencies(observations, fitted)
    return Equation(sample, found, priced, fitted, scores, _regressors(fitted, scores))


def _mean_frequencies(observations: Observations, structure: Structure) -> dict[str, Vector]:
    names = list(dict.fromkeys(observations.model.quantify))
    if not names:
        return {}
    factors = observations.experience.factors(names)
    cells = observations.as_response("frequency").cells(factors, {})
    scores = {}
    for name in names:
        pools = columns.pools(structure, name)
        of_cell = pools[cells.codes[name]]
        frequencies = np.bincount(of_cell, cells.total) / np.bincount(of_cell, cells.weight)
        scores[name] = frequencies[pools]
    return scores


def _regressors(structure: Structure, scores: Mapping[str, Vector]) -> Vector:
    """One for each column, but that a quantified factor's columns add up to one regressor."""
    regressors = np.eye(structure.layout.width)
    for name, score in scores.items():
        own = structure.layout.terms[name,].columns
        if len(used := own[own >= 0]):
            regressors[:, used] = 0
            regressors[used, used[0]] = score[own >= 0] - score[own < 0][0]
    return regressors


def _note_aliased(equation: Equation, solution: least_squares.Solution) -> None:
    structure = equation.fitted
    estimated = np.append(equation.regressors[:, solution.kept].any(axis=1), True)
    for term, part in structure.layout.terms.items():
        lost = ~estimated[part.columns]
        if term and term[0] in equation.scores:  # its one slope stands or falls
            lost &= bool(np.all(lost | (part.columns < 0)))
        if lost.any():
            for place in np.argwhere(lost):
                structure.notes[term, tuple(place)] = "aliased: no estimate"
            structure.warnings.append(
                f"{':'.join(term)} is aliased, wholly or at some levels: the terms before it "
                "already say the same. That part adds nothing to the price. Drop one of the terms."
            )


def _coefficients(equation: Equation, estimates: tabulating.Estimates, freedom: int) -> list[Row]:
    """A quantified factor has one row: its slope, per unit of mean frequency."""
    every = tabulating.coefficient_rows(estimates, lambda t: two_sided(t, freedom))
    rows = [row for row in every if row["term"] not in equation.scores]
    for name in equation.scores:
        own = equation.fitted.layout.terms[name,].columns
        row: Row = {"term": name, "note": "aliased: no estimate"}
        if len(used := own[own >= 0]):
            steps = equation.regressors[used, used[0]]
            column, step = max(zip(used, steps, strict=True), key=lambda pair: abs(pair[1]))
            if step and estimates.parameters[column]:
                row |= {"estimate": estimates.parameters[column] / step, "note": _PER_FREQUENCY}
                if estimates.covariance is not None and estimates.covariance[column, column]:
                    row["std_error"] = np.sqrt(estimates.covariance[column, column]) / abs(step)
                    row["statistic"] = row["estimate"] / row["std_error"]
                    row["p_value"] = float(two_sided(row["statistic"], freedom))
        rows.append(row)
    return rows


def _at_predicted_frequency(
    equation: Equation, cost: tabulating.Estimates, factors: Sequence[Factor]
) -> tabulating.Estimates:
    """With frequency = x'γ, the cost x'β + b × frequency is x'(β + bγ): one rate table."""
    sample = moments.sample_of(equation.sample.observations.as_response("frequency"), factors)
    centres = equation.moments.about.variables
    about = replace(moments.means(sample), variables=centres)
    found = moments.moments(sample, about, equation.moments.products[:-1])
    layout = equation.priced.layout
    frequency = least_squares.solve(found, layout, equation.regressors[:-1, :-1]).parameters
    frequency[0] -= centres[FREQUENCY.name]
    fold = np.column_stack([np.eye(layout.width), frequency])
    covariance = None if cost.covariance is None else fold @ cost.covariance @ fold.T
    return tabulating.Estimates(equation.priced, fold @ cost.parameters, covariance)


def _predictor(sample: Sample, rates: RateModel) -> Sql:
    """By the macro that prices, on the codes that the rows have already."""

    def coded(factors: Sequence[Factor]) -> list[Row]:
        return [{"factor": factor, "code": sample.columns[factor.name]} for factor in factors]

    terms = [
        {
            "levelled": coded(rates.levelled(term)),
            "numeric": coded(rates.numeric(term)),
            "grid": rates.grid(term),
        }
        for term in rates.terms
    ]
    return fragment("regression.predictor", rates.intercept.coefficient, terms)


def _smearing(sample: Sample, rates: RateModel) -> float:
    """Duan's factor: the mean of exp(residual)."""
    engine = sample.observations.experience.engine
    found = engine.row("regression/smearing", rows=sample.rows, predictor=_predictor(sample, rates))
    return float(found["smearing"])


def _cautions(equation: Equation, rates: RateModel, smearing: float | None) -> list[str]:
    """Least squares balances on its own scale, so only these two can leave the total out."""
    observations = equation.sample.observations
    name, model = observations.name, observations.model
    if not (smearing or model.frequency_regressor):
        return []
    ratio = observations.experience.engine.row(
        "regression/balance",
        rows=equation.sample.rows,
        predictor=_predictor(equation.sample, rates),
        rates=rates,
    )["ratio"]
    if abs(ratio - 1) <= _OUT_OF_BALANCE:
        return []
    if model.frequency_regressor:
        cause = (
            "It learns from the frequency of claimants, and prices at the far lower predicted one"
        )
    elif model.smearing:
        cause = "One smearing factor does not suit all its risks. Compare it with a GLM"
    else:
        cause = f"It prices at the median. Remove smearing = false to multiply by {smearing:.4g}"
    return [f"models.{name} predicts {ratio:.1%} of the total that it was fitted on. {cause}."]


def _as_second_part(observations: Observations) -> list[str]:
    spec, name, model = observations.experience.spec, observations.name, observations.model
    partners = [
        spec.models[other].response
        for coverage in spec.priced_coverages.values()
        if name in coverage.models
        for other in coverage.models
    ]
    if (
        model.response != "severity"
        or "per" in model.model_fields_set
        or "occurrence" not in partners
    ):
        return []
    return [
        f"models.{name} is a cost per claim, and is multiplied by the chance of any claim, which "
        'leaves second claims unpaid for. Set per = "claimant", or "claim" if there are none.'
    ]


def _score_rows(equation: Equation) -> list[Row]:
    structure = equation.fitted
    return [
        {"factor": name, "level": level, "position": code, "frequency": score[code]}
        for name, score in equation.scores.items()
        for code, level in enumerate(structure.factors[name].levels)
        if structure.priced[name][code]
    ]
