"""One table of deductibles for one group of claims, with the checks on its fit."""

from dataclasses import asdict, dataclass, field

import numpy as np

from rating_engine.deductibles.curves import FAMILIES, Curve, Floats, Sizes
from rating_engine.deductibles.empirical import Empirical
from rating_engine.deductibles.fitting import Claims, fit, log_likelihood
from rating_engine.deductibles.payments import Terms, reina_sans_payment
from rating_engine.engines.base import Row
from rating_engine.spec.deductibles import DeductibleSpec

# A fit is bad when it moves a price by this share, or the distribution by this much.
_PRICE_GAP = 0.05
_DISTANCE = 0.05
_CHART_POINTS = 80
_GROUND_UP = Terms(0.0)


@dataclass
class Table:
    """The rows of `deductibles`, `claim_size_fits` and `claim_size_curves`."""

    rows: list[Row]
    fit: Row
    chart: list[Row]
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Fitted:
    """A curve, asked the same questions as the claims themselves."""

    curve: Curve
    # How many ground-up claims each cell stands for, when deductibles differ by cell.
    weights: Floats | None = None
    exact: bool = True

    def survival(self, sizes: Floats) -> Floats:
        return self.curve.survival(sizes)

    def share_above(self, deductible: Sizes) -> float:
        return self._average(self.curve.survival(deductible))

    def payment(self, terms: Terms) -> float:
        if not self.exact:
            return self._average(reina_sans_payment(self.curve, terms.deductible))
        return self._average(terms.expected(self.curve))

    def _average(self, values: Floats) -> float:
        return float(np.average(values, weights=self.weights) if np.ndim(values) else values)


def given_table(spec: DeductibleSpec) -> Table:
    assert spec.mean
    assert spec.std_dev
    curve = FAMILIES[spec.curve].from_moments(spec.mean, spec.std_dev**2)
    fitted = _Fitted(curve, exact=spec.formula == "exact")
    rows = [_row(spec, deductible, deductible, fitted, None) for deductible in spec.deductibles]
    sizes = np.geomspace(spec.mean / 100, spec.mean + 6 * spec.std_dev, _CHART_POINTS)
    summary = {**_describe(curve), "curve": spec.curve, "fit": "given", "recorded_share": 1.0}
    return Table(rows, summary, _chart(sizes, fitted=_Fitted(curve)))


def fitted_table(spec: DeductibleSpec, claims: Claims) -> Table:
    family = "gamma" if spec.curve == "gamma" else "lognormal"
    curve = fit(claims, family, spec.fit)
    empirical = Empirical.of(claims, curve)
    ground_up = claims.count / curve.survival(claims.threshold)
    fitted = _Fitted(curve, ground_up, spec.formula == "exact")
    rows = []
    for deductible in spec.deductibles:
        money: Sizes = deductible
        if spec.percentages:
            money = np.maximum(deductible * claims.sum_insured / 100, spec.minimum)
        rows.append(_row(spec, deductible, money, fitted, empirical))
    summary = {
        **_describe(curve),
        "curve": family,
        "fit": spec.fit,
        "claims": int(claims.count.sum()),
        "capped_claims": int(claims.count[claims.capped].sum()),
        "log_likelihood": log_likelihood(claims)(curve),
        "distance": empirical.distance(),
        "recorded_share": _recorded_share(spec, claims, empirical),
    }
    sizes = np.geomspace(claims.size.min(), claims.size.max(), _CHART_POINTS)
    table = Table(rows, summary, _chart(sizes, fitted=_Fitted(curve), empirical=empirical))
    table.warnings = _fit_warnings(spec, table) + _reach_warnings(spec, table, empirical)
    return table


def _row(
    spec: DeductibleSpec,
    deductible: float,
    money: Sizes,
    fitted: _Fitted,
    empirical: Empirical | None,
) -> Row:
    terms = Terms(money, spec.limit or np.inf, spec.kind == "franchise")
    terms = terms.deflated(spec.total_inflation)
    chosen = empirical if empirical and spec.curve == "empirical" else fitted
    return {
        "deductible": deductible,
        "unit": "percent" if spec.percentages else "amount",
        "mean_amount": float(np.average(money, weights=fitted.weights if np.ndim(money) else None)),
        "survival": chosen.share_above(terms.deductible),
        "expected_payment": chosen.payment(terms) * (1 + spec.total_inflation),
        "relativity": _relativity(chosen, terms),
        "fitted_relativity": _relativity(fitted, terms),
        "empirical_relativity": _relativity(empirical, terms) if empirical else None,
    }


def _relativity(sizes: _Fitted | Empirical, terms: Terms) -> float:
    return sizes.payment(terms) / sizes.payment(_GROUND_UP)


def _describe(curve: Curve) -> Row:
    mean = curve.moment(1)
    parameters = asdict(curve)  # type: ignore[call-overload]
    return {**parameters, "mean": mean, "std_dev": max(curve.moment(2) - mean**2, 0) ** 0.5}


def _recorded_share(spec: DeductibleSpec, claims: Claims, empirical: Empirical) -> float:
    """The recorded cost over the ground-up cost: what the terms in force have already taken off.

    A claim seen above a threshold t stands for 1 / S(t) claims from the ground up.
    """
    if claims.is_complete and (spec.curve == "empirical" or np.isinf(claims.ceiling).all()):
        return 1.0
    (thresholds, ceilings), count = claims.tally(claims.threshold, claims.ceiling)
    if spec.curve == "empirical":
        seen = empirical.survival(thresholds)
        recorded = claims.count @ (claims.size - (claims.threshold if spec.net_of else 0))
        return float(recorded / (count @ (1 / seen)) / empirical.payment(_GROUND_UP))
    curve = empirical.curve
    in_force = Terms(thresholds, ceilings - (thresholds if spec.net_of else 0), not spec.net_of)
    weights = count / curve.survival(thresholds)
    return float(np.average(in_force.expected(curve), weights=weights) / curve.moment(1))


def _chart(sizes: Floats, **curves: _Fitted | Empirical) -> list[Row]:
    rows: list[Row] = [{"size": float(size)} for size in sizes]
    for name, curve in curves.items():
        whole = curve.payment(_GROUND_UP)
        for row, survival in zip(rows, curve.survival(sizes), strict=True):
            row[f"{name}_survival"] = float(survival)
            row[f"{name}_relativity"] = curve.payment(Terms(row["size"])) / whole
    return rows


def _fit_warnings(spec: DeductibleSpec, table: Table) -> list[str]:
    if spec.curve == "empirical" or spec.formula != "exact":
        return []
    faults = []
    # Beyond 1.36 / √n, a distance is more than chance gives one time in twenty.
    if table.fit["distance"] > max(_DISTANCE, 1.36 / table.fit["claims"] ** 0.5):
        faults.append(f"its distribution is up to {table.fit['distance']:.1%} from theirs")

    def gap(row: Row) -> float:
        # Next to nothing is paid in the far tail, where the claims are too few to judge by.
        own = row["empirical_relativity"]
        return float(abs(row["fitted_relativity"] - own) / max(own, 0.1))

    if gap(worst := max(table.rows, key=gap)) > _PRICE_GAP:
        faults.append(
            f"at {worst['deductible']:g} its relativity is {worst['fitted_relativity']:.3f} and "
            f"theirs is {worst['empirical_relativity']:.3f}"
        )
    if not faults:
        return []
    return [
        f"the {spec.curve} fits the claims badly: {', and '.join(faults)}. Consider "
        'curve = "empirical".'
    ]


def _reach_warnings(spec: DeductibleSpec, table: Table, empirical: Empirical) -> list[str]:
    """Where the table says more than the claims can."""
    warnings = []
    first, last = (table.rows[at]["mean_amount"] / (1 + spec.total_inflation) for at in (0, -1))
    if first < empirical.lowest:
        warnings.append(
            f"no claim below {empirical.lowest:g} was recorded, so lower deductibles rest on the "
            "curve alone."
        )
    if (seen := float(empirical.curve.survival(empirical.lowest))) < 0.1:
        warnings.append(
            f"the curve puts {1 - seen:.1%} of all claims below {empirical.lowest:g}, where none "
            "was recorded. Rely on the ratios between higher deductibles, not on the discounts."
        )
    if last >= empirical.highest:
        warnings.append(
            f"no claim above {empirical.highest:g} was recorded, so nothing supports the "
            "relativity of a higher deductible."
        )
    return warnings
