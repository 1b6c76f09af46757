"""The classical methods and regression on every engine."""

import numpy as np
import pytest

from rating_engine import pipeline
from rating_engine.job import rehearsal
from rating_engine.models.fitting import fit_model
from rating_engine.models.predicting import predict
from tests.engines.cases import METHODS
from tests.models.methods import dated_book

ENGINES = ["duckdb", *(pytest.param(e, marks=pytest.mark.engines) for e in ("postgres", "spark"))]


@pytest.mark.xdist_group("every other method")
@pytest.mark.parametrize("engine", ENGINES)
def test_premiums_in_sql_equal_each_methods_predictions(outcome, engine):
    """The predictions are of fits on DuckDB, so the engine's own fits are checked too."""
    book, priced = dated_book(), outcome(engine, "every other method").views
    priced = priced["draft_coverage_premiums"].sort_values(["year", "id"]).groupby("coverage")
    areas = np.unique(book.area, return_inverse=True)[1]
    codes = {"age": book.band.cat.codes.to_numpy(), "area": areas, "power": book.power.to_numpy()}
    with rehearsal(outcome("duckdb", "every other method").project._spec) as job:
        experience = pipeline.checked(job)
        for name in METHODS:
            expected = predict(fit_model(experience, name).rates, codes, len(book))
            assert priced.get_group(name).pure_premium.to_numpy() == pytest.approx(
                expected, rel=1e-9
            )
