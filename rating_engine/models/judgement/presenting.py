"""The rates and coefficients of a fit with judgement, each with a note that says which."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from rating_engine.engines.base import Row
from rating_engine.experience.factors import Factor, number_text
from rating_engine.models import tabulating
from rating_engine.models.cells import Vector
from rating_engine.models.glm import irls
from rating_engine.models.glm.aggregating import Aggregate
from rating_engine.models.identifying import Unfittable
from rating_engine.models.judgement import curve_rates
from rating_engine.models.judgement.controlling import without_controls
from rating_engine.models.judgement.curves import Curve
from rating_engine.models.judgement.posing import Judged, ordered_codes, ridge
from rating_engine.models.judgement.restraint import TIED
from rating_engine.tariff.rates import Rate, RateModel, RateTerm

PValue = Callable[[Vector], Vector]

# A level with no claims indicates a relativity of 0, whose logarithm a tariff cannot hold.
_LEAST_RATIO = 1e-12
_SCORING_STEPS = 50


def present(
    data: Aggregate,
    problem: irls.Problem,
    state: irls.State,
    estimates: tabulating.Estimates,
    p_value: PValue,
) -> tuple[RateModel, list[Row]]:
    """The rate table, and the rows of the view `coefficients`."""
    structure, name = estimates.structure, data.observations.name
    if not isinstance(structure, Judged):
        rows = tabulating.coefficient_rows(estimates, p_value)
        return tabulating.rate_model(name, data.link, estimates), rows
    try:
        return _Presenter(data, problem, state, estimates, structure).tables(p_value)
    except Unfittable as cause:
        raise data.observations.error(str(cause)) from None


class _Presenter:
    def __init__(
        self,
        data: Aggregate,
        problem: irls.Problem,
        state: irls.State,
        estimates: tabulating.Estimates,
        structure: Judged,
    ) -> None:
        self.data, self.problem, self.state, self.structure = data, problem, state, structure
        self.model = data.observations.model
        self.bases = {
            name: int(curve.place(np.asarray(structure.factors[name].centre)))
            for name, curve in structure.curves.items()
        }
        # Each column of a curve is tabulated as a slope that has no effect at the curve's base.
        columns = {
            column: Factor(column, "", "numeric", centre=centre)
            for name, curve in structure.curves.items()
            for column, centre in zip(curve.columns, curve.basis[self.bases[name]], strict=True)
        }
        expanded = replace(structure, factors=structure.factors | columns)
        self.estimates = replace(estimates, structure=expanded)
        self.factors = dict(structure.factors)
        # What the shrunk levels' own experience adds to the linear predictor of each cell.
        self.departures: list[Vector] = []

    def tables(self, p_value: PValue) -> tuple[RateModel, list[Row]]:
        plain = tabulating.rate_model(self.data.observations.name, self.data.link, self.estimates)
        rows: dict[str, list[Row]] = {}
        for row in tabulating.coefficient_rows(self.estimates, p_value):
            rows.setdefault(row["term"], []).append(row)
        terms = [term for term in plain.terms if term.factors[0] in self.structure.factors]
        for name, curve in self.structure.curves.items():
            heights = self._heights(curve)
            terms += self._curve_terms(curve, heights)
            test = None if name in self.model.monotone else p_value
            rows[name] = [
                _row(name, f"at {number_text(point)}", rate, test)
                for place, (point, rate) in enumerate(zip(curve.points, heights, strict=True))
                if point in curve.knots and place != self.bases[name]
            ]
        for place, term in enumerate(terms):
            if judged := self._judged(term):
                terms[place], base = judged, self.factors[term.name].base
                rows[term.name] = [
                    _row(term.name, ":".join(key) or None, rate, None)
                    for key, rate in judged.rates.items()
                    if key != (base,)
                ]
        for name in self.model.control.keys() & rows:
            rows[name] = [row | {"note": _noted(row["note"], "control")} for row in rows[name]]
        order = list(self.structure.factors)
        terms.sort(key=lambda term: order.index(term.factors[0]))
        rates = replace(plain, factors=self.factors, terms=terms)
        rates = without_controls(rates, self.model, self.data.cells, self.state.predictor)
        crossed = [":".join(term) for term in self.structure.layout.terms if len(term) > 1]
        listed = [row for name in ("intercept", *order, *crossed) for row in rows.get(name, ())]
        return replace(rates, intercept=self._indicated_base(rates.intercept)), listed

    def _judged(self, term: RateTerm) -> RateTerm | None:
        name = term.name
        if name in self.structure.offsets:
            return self._fixed(term)
        if name in self.model.shrink:
            return self._shrunk(term)
        if name in self.model.monotone and name not in self.structure.curves:
            return self._monotone(term)
        return None

    def _fixed(self, term: RateTerm) -> RateTerm:
        factor, offsets = self.factors[term.name], self.structure.offsets[term.name]
        if factor.is_numeric:
            fixed = Rate(float(offsets), exposure=term.rates[()].exposure, note="fixed")
            return RateTerm(term.factors, {(): fixed})
        rates = dict(term.rates)
        for code, level in enumerate(factor.levels):
            if rate := rates.get((level,)):
                note = rate.note
                if code in self.structure.fixed[term.name] and level != factor.base:
                    note = f'fixed against "{factor.base}"'
                    note += "" if rate.exposure else ", with no exposure to indicate a rate"
                coefficient = rate.coefficient + float(offsets[code])
                rates[level,] = replace(rate, coefficient=coefficient, note=note)
        return RateTerm(term.factors, rates)

    def _monotone(self, term: RateTerm) -> RateTerm:
        name, factor = term.name, self.factors[term.name]
        note = f"monotone: {self.model.monotone[name]}"
        if factor.is_numeric:
            rate, span = term.rates[()], np.ptp(self.data.cells.codes[name])
            if abs(rate.coefficient) * span < TIED * self.structure.unit:
                rate = Rate(0.0, exposure=rate.exposure, note=rate.note)
            return RateTerm(term.factors, {(): replace(rate, note=_noted(rate.note, note))})
        keys = [(factor.levels[code],) for code in ordered_codes(self.structure, name)]
        rates = dict(term.rates)
        rates.update(zip(keys, self._tied([rates[key] for key in keys], note), strict=True))
        for code, other in enumerate(self.structure.priced_as[name].tolist()):
            if pooled := rates.get(key := (factor.levels[code],)):
                rates[key] = replace(pooled, coefficient=rates[factor.levels[other],].coefficient)
        return RateTerm(term.factors, rates)

    def _tied(self, rates: Sequence[Rate], note: str) -> list[Rate]:
        """Neighbours that the order holds together get one rate, to the last digit."""
        values = np.array([rate.coefficient for rate in rates])
        apart = np.abs(np.diff(values)) >= TIED * self.structure.unit
        found = []
        for run in np.split(np.arange(len(rates)), np.flatnonzero(apart) + 1) if rates else ():
            leader = min((rates[place] for place in run), key=lambda rate: abs(rate.coefficient))
            shown = f"{note}, tied with a neighbour" if len(run) > 1 else note
            found += [
                Rate(
                    leader.coefficient,
                    leader.std_error if leader.coefficient else None,
                    rates[place].exposure,
                    _noted(rates[place].note, shown),
                )
                for place in run
            ]
        return found

    def _heights(self, curve: Curve) -> list[Rate]:
        """The curve at each of its points, against its base."""
        columns = np.array([self.structure.layout.terms[c,].columns for c in curve.columns])
        contrast = (curve.basis - curve.basis[self.bases[curve.name]])[:, columns >= 0]
        columns, covariance = columns[columns >= 0], self.estimates.covariance
        variances = np.zeros(len(contrast))
        if covariance is not None:
            variances = np.sum(contrast @ covariance[np.ix_(columns, columns)] * contrast, axis=1)
        values = contrast @ self.state.parameters[columns] + 0.0
        note = "smooth" if curve.is_table else "smooth: at `lower`"
        rates = [
            Rate(value, math.sqrt(variance) if variance > 0 else None, note=note)
            for value, variance in zip(values.tolist(), variances.tolist(), strict=True)
        ]
        direction = self.model.monotone.get(curve.name)
        return self._tied(rates, f"monotone: {direction}") if direction else rates

    def _curve_terms(self, curve: Curve, heights: Sequence[Rate]) -> list[RateTerm]:
        name, cells, observations = curve.name, self.data.cells, self.data.observations
        factor = self.structure.factors[name]
        self.factors[name] = bands = curve_rates.banded(factor, curve, self.bases[name])
        codes = np.searchsorted(bands.edges, cells.codes[name], side="right")
        exposure = observations.exposures([bands], replace(cells, codes={name: codes}))[name]
        terms = [curve_rates.height_term(bands, heights, exposure)]
        if not curve.is_table:
            past = curve_rates.past_edge(factor, curve, observations.experience.source)
            if past.name in observations.experience.spec.factors:
                raise Unfittable(f'needs the name "{past.name}" for its curve. Rename that factor.')
            self.factors[past.name] = past
            terms.append(curve_rates.slope_term(bands, past, curve, heights))
        return terms

    def _shrunk(self, term: RateTerm) -> RateTerm:
        name, levels = term.name, self.factors[term.name].levels
        codes = self.data.cells.codes[name]
        information = irls.expected_information(self.problem, self.state)
        own = np.bincount(codes, information, len(levels))
        penalty = ridge(self.structure, self.data)[self.structure.layout.terms[name,].columns]
        departure = self._departure(name)
        self.departures.append(departure[codes])
        rates = dict(term.rates)
        for code, level in enumerate(levels):
            rate, credibility = term.rates[level,], own[code] / (own[code] + penalty[code])
            if own[code]:
                indicated = rate.coefficient + float(departure[code])
                rate = replace(rate, indicated=indicated, note=f"credibility {credibility:.1%}")
            rates[level,] = replace(rate, note=rate.note or "no credibility: priced at the average")
        return RateTerm(term.factors, rates)

    def _departure(self, name: str) -> Vector:
        """What each level would add to its coefficient if it alone were fitted without penalty."""
        cells, size = self.data.cells, len(self.factors[name].levels)
        codes, ratio = cells.codes[name], np.ones(size)
        claimed = np.bincount(codes, cells.total, size) > 0
        for _ in range(_SCORING_STEPS):  # one is exact where the variance is a power of the mean
            mean = self.state.mean * ratio[codes]
            slopes = self.problem.family.derivatives(cells, mean)
            score = np.bincount(codes, slopes.score * mean, size)[claimed]
            step = score / np.bincount(codes, slopes.expected * mean**2, size)[claimed]
            ratio[claimed] *= np.maximum(1 + step, 0.01)
            if np.abs(step).max() < 1e-10:
                break
        return np.log(np.where(claimed, ratio, _LEAST_RATIO))

    def _indicated_base(self, intercept: Rate) -> Rate:
        """Two shrunk factors would each indicate what they share, and so count it twice."""
        if len(self.departures) < 2:
            return intercept
        cells = self.data.cells
        total = cells.weight @ (self.state.mean * np.exp(np.sum(self.departures, axis=0)))
        correction = math.log(cells.total.sum() / total)
        return replace(intercept, indicated=intercept.coefficient + correction)


def _noted(*notes: str | None) -> str:
    return "; ".join(filter(None, notes))


def _row(term: str, level: str | None, rate: Rate, p_value: PValue | None) -> Row:
    """A fixed, shrunk or ordered estimate has no test of the usual kind."""
    row = {"term": term, "level": level, "estimate": rate.coefficient, "note": rate.note}
    row["std_error"] = rate.std_error
    if p_value and rate.std_error:
        statistic = rate.coefficient / rate.std_error
        row.update(statistic=statistic, p_value=float(p_value(np.asarray(statistic))))
    return row
