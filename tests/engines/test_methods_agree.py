"""The classical methods, regression and `compare` on every engine."""

import numpy as np
import pandas as pd
import pytest

from rating_engine import Project, pipeline
from rating_engine.job import writing
from rating_engine.models.fitting import fit_model
from rating_engine.models.predicting import predict
from rating_engine.spec import load
from tests.models.methods import DATED, dated_book, model
from tests.support import write_parquet

TERMS = ["age", "area"]
MODELS = {
    "cells": ("cell_mean", "pure_premium", TERMS, "shrinkage = true"),
    "one_way": ("one_way", "pure_premium", TERMS, "balance_on = 'area'"),
    "additive": ("additive", "pure_premium", TERMS),
    "bailey": ("bailey", "pure_premium", TERMS),
    "chi_square": ("bailey", "pure_premium", TERMS, "form = 'additive'\nbias = 'chi_square'"),
    "logs": ("regression", "pure_premium", ["area:power"], "transform = 'log'\nshift = 1"),
    "plane": (
        "regression",
        "severity",
        ["area", "power"],
        "quantify = 'area'\nfrequency_regressor = true",
    ),
    "claimant": ("regression", "severity", ["age"], "transform = 'log'\nper = 'claimant'"),
}
ENGINES = ["duckdb", *(pytest.param(e, marks=pytest.mark.engines) for e in ("postgres", "spark"))]


def place(places, engine, text):
    path = places.write(engine, DATED + text)
    write_parquet(path.with_name("policies.parquet"), dated_book())
    return path


@pytest.mark.parametrize("engine", ENGINES)
def test_premiums_in_sql_equal_each_methods_predictions(places, engine):
    """The predictions are of fits on DuckDB, so the engine's own fits are checked too."""
    text = "".join(
        model(n, *keys) + f"[coverages.{n}]\nmodels = '{n}'\n" for n, keys in MODELS.items()
    )
    motor, book = Project(place(places, engine, text)), dated_book()
    motor.fit()
    priced = motor.view("draft_coverage_premiums").sort_values(["year", "id"]).groupby("coverage")
    areas = np.unique(book.area, return_inverse=True)[1]
    codes = {"age": book.band.cat.codes.to_numpy(), "area": areas, "power": book.power.to_numpy()}
    with writing(load(place(places, "duckdb", text)), "fit") as job:
        experience = pipeline.checked(job)
        for name in MODELS:
            expected = predict(fit_model(experience, name).rates, codes, len(book))
            assert priced.get_group(name).pure_premium.to_numpy() == pytest.approx(
                expected, rel=1e-9
            )


@pytest.mark.engines
def test_comparisons_repeat(places, other):
    text = model("counts", "bailey", "frequency", TERMS) + model(
        "cost", "glm", "severity", ["area"]
    )
    text += model("cells", "cell_mean", "pure_premium", TERMS, "inflation = 0.1\ntrend_to = 2024")
    text += "[comparisons.years]\nmodels = ['cells', ['counts', 'cost']]\nrolling = 2\n"
    text += "[comparisons.folds]\nmodels = 'counts'\nfolds = 2\n"
    ours, theirs = (Project(place(places, engine, text)).compare() for engine in ("duckdb", other))
    for name, frame in ours.tables.items():
        pd.testing.assert_frame_equal(frame, theirs[name], check_dtype=False, rtol=1e-8)
