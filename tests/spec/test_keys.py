"""A key means the same in every section, and an edit to one is never passed over."""

import datetime as dt

import pytest

from rating_engine.errors import InputError
from rating_engine.spec import load
from tests.support import project, synthetic_policies

SPEC = """
[policies]
file = "policies.parquet"
id = "id"
claim_count = "claims"
claim_amount = "cost"

[factors.age]
bands = [40]

[factors.area]

[models.cost]
response = "pure_premium"
method = "cell_mean"
"""


def loaded(folder, text):
    (path := folder / "motor.toml").write_text(text)
    return load(path)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("[sample]\nseed = -1", "sample.seed"),
        ("[diagnostics]\nseed = -1", "diagnostics.seed"),
        ("[comparisons.a]\nmodels = 'cost'\nseed = -1", "comparisons.a.seed"),
        ("[models.a]\nresponse = 'frequency'\nmax_iterations = true", "a.max_iterations"),
        ("[adjustments.a]\nrates = { x = 0.5 }\ncoverages = []", "lists no coverage"),
        ("[book]\nend_is_covered = true", "end_is_covered but no end"),
        ("[deductibles.a]\namounts = [1]\ninflation = 0.1", 'mean "total_inflation"'),
    ],
)
def test_a_value_that_would_mislead_is_refused(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, SPEC + keys)


def test_one_name_needs_no_list(tmp_path):
    keys = "[tables]\ntwo_way = 'age:area'\n[comparisons.a]\nmodels = 'cost'\nfactors = 'age'"
    spec = loaded(tmp_path, SPEC + keys)
    assert (spec.tables.two_way, spec.comparisons["a"].factors) == (["age:area"], ["age"])


def test_a_model_that_moves_to_another_coverage_must_be_fitted_again(tmp_path):
    text = SPEC + "[models.other]\nresponse = 'pure_premium'\nmethod = 'cell_mean'\n"
    coverages = "[coverages.glass]\nmodels = '{}'\nclaim_amount = 'cost / 10'\n"
    coverages += "[coverages.damage]\nmodels = '{}'\nclaim_amount = 'cost * 0.9'"
    book = synthetic_policies(100)
    project(tmp_path, text + coverages.format("cost", "other"), policies=book).fit()
    swapped = project(tmp_path, text + coverages.format("other", "cost"))
    assert 'no draft until "other" is fitted' in " ".join(swapped.fit("cost").warnings)


@pytest.mark.parametrize(("key", "term"), [("", 1), ("end_is_covered = false", 364 / 365)])
def test_the_book_ends_its_terms_as_the_policies_do(tmp_path, key, term):
    dates = 'start = "began"\nend = "ends"\n'
    dated = f"{dates}end_is_covered = true\nevaluation_date = 2023-12-31\n[factors.age]"
    book = synthetic_policies(100).assign(began=dt.date(2023, 1, 1), ends=dt.date(2023, 12, 31))
    text = SPEC.replace("[factors.age]", dated) + f"[book]\n{dates}{key}"
    (motor := project(tmp_path, text, policies=book)).fit()
    premium = float(motor.view("draft_premiums").premium[0])
    assert premium == pytest.approx(book.cost.mean() * term, abs=0.005)
