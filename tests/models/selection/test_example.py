import pytest

from tests.support import example


def test_the_chosen_french_model_beats_glm1_on_the_test_rows(tmp_path):
    """The search takes too long for the suite. `select` reports this training deviance."""
    scores = example("fremtpl2-selection.toml", tmp_path).compare().comparisons.iloc[0]
    assert (scores.observations, scores.unpriced_weight) == (67_801, 0)
    assert scores.training_deviance == pytest.approx(185_990.15 / 610_212, rel=1e-6)
    assert 100 * scores.mean_deviance < 31.60
