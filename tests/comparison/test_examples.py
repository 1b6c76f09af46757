import pytest

from tests.support import example


def test_glm1_on_the_published_test_ids(tmp_path):
    (glm1,) = example("fremtpl2.toml", tmp_path).compare().comparisons.itertuples()
    assert (glm1.observations, glm1.left_out_weight) == (67_801, 0)
    assert 100 * glm1.mean_deviance == pytest.approx(32.17123, abs=5e-6)
    assert 100 * glm1.training_deviance == pytest.approx(31.26738, abs=5e-6)


def test_the_contest_of_the_thesis(tmp_path):
    result = example("contest.toml", tmp_path).compare()
    ranking, errors = result.comparisons, result.comparison_errors
    assert (len(ranking), ranking.left_out_weight.max(), ranking.converged.all()) == (7, 0, True)
    # As in the thesis, pricing at the median of one log equation comes last.
    assert ranking.candidate.iloc[-1] == "one_equation"
    assert ranking.predicted.iloc[-1] < 0.05 * ranking.observed.iloc[-1]
    samples = errors.groupby("period")["sample"].first().to_dict()
    assert samples == {"2011": "training", "2012": "training", "2013": "test"}
