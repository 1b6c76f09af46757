"""GLM fits. Each side starts from the DuckDB table, and imports are not timed.

Ours includes reading the spec, finding levels, banding, aggregating, standard errors and the rate
table. A peer's includes loading and banding, and no standard errors unless it always computes them.
"""

import importlib.util
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from benchmarks.books import BANDS, BOOKS, EIGHT, NUMERIC, frame, write_spec
from benchmarks.timing import contender, line, race, stopwatch

# A peer stops at its default tolerance, so it agrees only to a part of a standard error.
_AGREEMENT = 0.1


@dataclass(frozen=True)
class Case:
    work: str
    book: str
    factors: list[str]
    family: str = "poisson"

    @property
    def columns(self) -> tuple[str, str]:
        """The total and the weight."""
        return {"poisson": ("ClaimNb", "Exposure"), "gamma": ("Cost", "ClaimNb")}.get(
            self.family, ("Cost", "Exposure")
        )

    def spec(self):
        response = {"poisson": "frequency", "gamma": "severity"}.get(self.family, "pure_premium")
        model = f'[models.m]\nresponse = "{response}"\nterms = {self.factors}\n'
        return write_spec(
            BOOKS[self.book], self.factors, model + "power = 1.5" * (self.family == "tweedie")
        )

    def rows(self):
        """The factors, the response and the weight."""
        rows, (total, weight) = frame(BOOKS[self.book], self.factors, self.columns), self.columns
        return (
            rows[self.factors],
            (rows[total] / rows[weight]).to_numpy(),
            rows[weight].to_numpy(float),
        )


CASES = {
    "french": Case("Poisson, freMTPL2, 8 banded factors", "french", EIGHT),
    "poisson": Case("Poisson, 10 million policies", "book_10m", EIGHT),
    "uncompressed": Case(
        "Poisson, 1 million policies, 10 factors and a numeric term",
        "wide_1m",
        [*EIGHT, "Job", "Garage", *NUMERIC],
    ),
    "tweedie": Case("Tweedie, 10 million policies", "book_10m", EIGHT, "tweedie"),
    "gamma": Case("Gamma, 5 million claims", "claims_5m", EIGHT, "gamma"),
    "levels": Case(
        "Poisson, 1 million policies, a factor of 2,000 levels",
        "wide_1m",
        ["District", "DrivAge", "VehAge", "VehBrand"],
    ),
}


def ours(name: str) -> dict:
    from rating_engine import pipeline  # noqa: F401  Every import, before the clock starts.
    from rating_engine.engines.connect import connect
    from rating_engine.engines.warehouse import Warehouse
    from rating_engine.experience.dataset import Experience
    from rating_engine.job import Job
    from rating_engine.models.fitting import fit_model
    from rating_engine.spec import load

    path = CASES[name].spec()
    with stopwatch() as facts:
        spec = load(path)
        with connect(spec, read_only=True, create=False) as engines:
            fit = fit_model(Experience(Job(spec, Warehouse(*engines))), "m")
    facts["cells"], facts["terms"] = fit.summary["cells"], {}
    for term in fit.rates.terms:
        rates = sorted(term.rates.items()) if term.name not in BANDS else term.rates.items()
        facts["terms"][term.name] = [[rate.coefficient, rate.std_error or 0] for _, rate in rates]
    return facts


def command(name: str) -> dict:
    """All that `fit` does: it also checks the rows, runs diagnostics and writes the warehouse."""
    from rating_engine import Project, pipeline  # noqa: F401

    path = CASES[name].spec()
    with stopwatch() as facts:
        Project(path).fit()
    return facts


def _by_term(rows, coefficients) -> dict[str, list[float]]:
    """Coefficients in the order of the columns, with a zero for each first level."""
    remaining, found = list(coefficients), {}
    for name in rows:
        count = 1 if name in NUMERIC else len(rows[name].cat.categories) - 1
        found[name] = [0.0] * (name not in NUMERIC) + [float(c) for c in remaining[:count]]
        del remaining[:count]
    return found


def glum(name: str) -> dict:
    from glum import GeneralizedLinearRegressor, TweedieDistribution

    case = CASES[name]
    family = TweedieDistribution(1.5) if case.family == "tweedie" else case.family
    with stopwatch() as facts:
        rows, response, weight = case.rows()
        model = GeneralizedLinearRegressor(family=family, link="log", alpha=0, drop_first=True)
        model.fit(rows, response, sample_weight=weight)
    return {**facts, "terms": _by_term(rows, model.coef_)}


def statsmodels(name: str) -> dict:
    import pandas as pd
    import statsmodels.api as sm

    with stopwatch() as facts:
        rows, response, weight = CASES[name].rows()
        dummies = sm.add_constant(pd.get_dummies(rows, drop_first=True, dtype=float))
        fit = sm.GLM(response, dummies, family=sm.families.Poisson(), var_weights=weight).fit()
    return {**facts, "terms": _by_term(rows, fit.params.iloc[1:])}


def _by_prediction(rows, predict) -> dict[str, list[float]]:
    """Coefficients from predictions, for a peer with its own choice of base levels."""
    found = {}
    for name in rows:
        levels = rows[name].cat.categories
        varied = rows.iloc[[0] * len(levels)].reset_index(drop=True)
        varied[name] = levels.astype(rows[name].dtype)
        found[name] = np.log(np.asarray(predict(varied), dtype=float)).tolist()
    return found


def superglm(name: str) -> dict:
    from superglm import Categorical, SuperGLM

    with stopwatch() as facts:
        rows, response, weight = CASES[name].rows()
        features = {factor: Categorical() for factor in rows}
        model = SuperGLM(family="poisson", selection_penalty=0, features=features)
        model.fit(rows, response, sample_weight=weight)
    return {**facts, "terms": _by_prediction(rows, model.predict)}


def rustystats(name: str) -> dict:
    import polars as pl
    import rustystats as rs

    def polars(rows, **more):
        text = pl.from_pandas(rows.apply(lambda column: column.cat.rename_categories(str)))
        return text.with_columns(**more)

    with stopwatch() as facts:
        rows, response, weight = CASES[name].rows()
        data = polars(rows, claims=np.round(response * weight), exposure=weight)
        terms = {factor: {"type": "categorical"} for factor in rows}
        fit = rs.glm_dict("claims", terms, data, family="poisson", exposure="exposure").fit()
    return {
        **facts,
        "terms": _by_prediction(rows, lambda some: fit.predict(polars(some, exposure=1.0))),
    }


def _disagreement(own: dict, peer: dict) -> float:
    """The largest gap between two sets of coefficients, in our standard errors."""
    worst = 0.0
    for term, rates in own.items():
        estimates, errors = np.array(rates).T
        theirs = np.array(peer[term])
        theirs -= theirs[errors == 0].sum()  # our base level, if the term has one
        worst = max(worst, np.max(np.abs(theirs - estimates)[errors > 0] / errors[errors > 0]))
    return worst


def measure(name: str, repeats: int) -> Iterator[str]:
    case = CASES[name]
    BOOKS[case.book].build()
    peers = ["glum", *(["statsmodels", "superglm", "rustystats"] if name == "french" else [])]
    peers = [peer for peer in peers if importlib.util.find_spec(peer)]
    sides = ["ours", "glum", *(["command"] if name in ("french", "poisson") else [])]
    timings = race({side: contender(f"fits:{side}", name) for side in sides}, repeats)
    timings |= race({peer: contender(f"fits:{peer}", name) for peer in peers[1:]}, 1)
    own = timings["ours"]
    for peer in peers:
        gap = _disagreement(own.facts["terms"], timings[peer].facts["terms"])
        remark = f"{own.facts['cells']:,} cells. Agree to {gap:.0e} s.e."
        if gap > _AGREEMENT:
            yield f"| {case.work} | {peer} | | | does not count | Differ by {gap:.2g} s.e. |"
        else:
            yield line(case.work, peer, own, timings[peer], remark)
    if "command" in timings:
        yield line(
            "The same as the whole `fit` command", "glum", timings["command"], timings["glum"]
        )
