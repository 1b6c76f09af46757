"""A stepwise search over ten factors of freMTPL2, against glum fitting the same candidates.

Each side starts from the DuckDB table.
Ours finds the levels, scans, searches and tests each term, and merges no levels. glum loads the
rows once and is told which candidates to fit. Imports are not timed.
"""

import json
from collections.abc import Iterator

import numpy as np

from benchmarks.books import BOOKS, EIGHT, FOLDER, frame, write_spec
from benchmarks.timing import contender, line, race, stopwatch

# The data have nine rating variables. The tenth is noise, for the search to leave out.
_DENSITY, _NOISE = [30, 200, 1000, 4000], 3
TEN = [*EIGHT, "Density", "Noise"]
STARTS = {"all": TEN, "none": []}
# In deviance. glum stops at its default tolerance, and a parameter costs 2.
_AGREEMENT = 0.5
_CANDIDATES = FOLDER / "candidates.json"


def _spec(start: str):
    return write_spec(
        BOOKS["french"],
        EIGHT,
        f'[factors.Density]\nbands = {_DENSITY}\n[factors.Noise]\nexpr = "IDpol % {_NOISE}"\n'
        f'[models.m]\nresponse = "frequency"\nterms = {STARTS[start]}\n'
        f'[selection.m]\nsearch = "stepwise"\nconsider = {TEN}\nmerge = []\n',
    )


def ours(start: str) -> dict:
    from rating_engine.engines.connect import connect
    from rating_engine.engines.warehouse import Warehouse
    from rating_engine.experience.dataset import Experience
    from rating_engine.job import Job
    from rating_engine.models.observations import observe
    from rating_engine.models.selection.selecting import select
    from rating_engine.spec import load

    path = _spec(start)
    with stopwatch() as facts:
        spec = load(path)
        with connect(spec, read_only=True, create=False) as engines:
            experience = Experience(Job(spec, Warehouse(*engines)))
            tried = select(observe(experience, "m"), spec.selection["m"]).tables["_selection"]
    _CANDIDATES.write_text(json.dumps([row["terms"] for row in tried]), encoding="utf-8")
    return {**facts, "deviances": [row["deviance"] for row in tried]}


def command(start: str) -> dict:
    """All that `select` does: it also checks the rows and writes the warehouse."""
    import pandas  # noqa: F401  Every import, before the clock starts.

    from rating_engine import Project, pipeline  # noqa: F401

    path = _spec(start)
    with stopwatch() as facts:
        Project(path).select("m")
    return facts


def glum() -> dict:
    """The candidates that `ours` has just tried."""
    import pandas as pd
    from glum import GeneralizedLinearRegressor, PoissonDistribution

    candidates = json.loads(_CANDIDATES.read_text(encoding="utf-8"))
    with stopwatch() as facts:
        rows = frame(BOOKS["french"], EIGHT, ["ClaimNb", "Exposure", "Density", "IDpol"])
        rows["Density"] = pd.Categorical(np.searchsorted(_DENSITY, rows.Density, side="right"))
        rows["Noise"] = pd.Categorical(rows.IDpol % _NOISE)
        weight = rows.Exposure.to_numpy(float)
        response, models = rows.ClaimNb.to_numpy(float) / weight, []
        for terms in candidates:
            model = GeneralizedLinearRegressor(family="poisson", alpha=0, drop_first=True)
            columns = terms.split(",")
            models.append(terms and model.fit(rows[columns], response, sample_weight=weight))
    overall = np.full(len(rows), np.average(response, weights=weight))
    means = (
        model.predict(rows[terms.split(",")]) if terms else overall
        for terms, model in zip(candidates, models, strict=True)
    )
    deviance = PoissonDistribution().deviance
    return {**facts, "deviances": [float(deviance(response, mean, weight)) for mean in means]}


def measure(repeats: int) -> Iterator[str]:
    BOOKS["french"].build()
    for start in STARTS:
        sides = {side: contender(f"selection:{side}", start) for side in ("ours", "command")}
        own, whole, peer = race({**sides, "glum": contender("selection:glum")}, repeats).values()
        gaps = np.abs(np.subtract(own.facts["deviances"], peer.facts["deviances"]))
        work = f"Stepwise search of 10 factors, freMTPL2, starting from {start}"
        if gaps.max() > _AGREEMENT:
            yield f"| {work} | glum | | | does not count | Deviances differ by {gaps.max():.2g} |"
        else:
            remark = f"{len(gaps)} candidates. Deviances agree to {gaps.max():.0e}"
            yield line(work, "glum", own, peer, remark)
            yield line("The same as the whole `select` command", "glum", whole, peer)
