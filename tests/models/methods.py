"""What the tests of the classical methods, regression, judgement and `compare` share."""

import numpy as np
import pandas as pd

from rating_engine import pipeline
from rating_engine.job import writing
from rating_engine.models.fitting import fit_model
from rating_engine.spec import load
from tests.support import SPEC, data, synthetic_policies

BOOK = SPEC.split("[models")[0]
DATED = BOOK.replace('id = "id"', 'id = ["id", "year"]\nperiod = "year"')
TABLE = """
[policies]
file = "policies.parquet"
exposure = "exposure"
claim_count = "claims"
[factors.a]
[factors.b]
[factors.c]
"""


def cins():
    return (
        f"[policies]\nfile = '{data('cins.csv')}'\nexposure = 'Insured'\nclaim_count = 'Claims'\n"
        "claim_amount = 'Cost'\n[factors.Merit]\nbase = 'Merit0'\n"
        "[factors.Class]\nbase = 'Class1'\n"
    )


def model(name, method, response, terms, keys=""):
    return (
        f"[models.{name}]\nmethod = '{method}'\nresponse = '{response}'\nterms = {terms}\n{keys}\n"
    )


def banded(book):
    """With the ages of BOOK as its levels."""
    labels = ["<25", "[25, 40)", "[40, 60)", ">=60"]
    return book.assign(band=pd.cut(book.age, [0, 25, 40, 60, 200], right=False, labels=labels))


def dated_book():
    """A thousand synthetic policies over three years, with costs that rise by a tenth a year."""
    years = [synthetic_policies(1000, seed=year).assign(year=year) for year in (2021, 2022, 2023)]
    book = banded(pd.concat(years, ignore_index=True))
    return book.assign(cost=book.cost * 1.1 ** (book.year - 2021))


def table(seed, shape=(4, 3, 2)):
    """A synthetic table of cells with uneven exposure, each of which has claims."""
    random = np.random.default_rng(seed)
    cells = pd.DataFrame(np.indices(shape).reshape(3, -1).T, columns=["a", "b", "c"])
    cells["exposure"] = random.uniform(50, 2000, len(cells))
    frequency = 0.1 * np.exp(0.2 * cells.a - 0.1 * cells.b + random.normal(0, 0.2, len(cells)))
    return cells.assign(claims=1 + random.poisson(frequency * cells.exposure))


def fits(folder):
    """Every model of the project in a folder, fitted and not stored."""
    with writing(load(folder / "motor.toml"), "fit") as job:
        experience = pipeline.checked(job)
        return {name: fit_model(experience, name) for name in job.spec.models}


def premiums(motor):
    """The draft's pure premiums as SQL prices them, in the order of the policies."""
    priced = motor.view("draft_premiums")
    return priced.sort_values(priced.columns[0]).pure_premium.to_numpy(float, na_value=np.nan)
