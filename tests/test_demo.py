import numpy as np
import pytest
from scipy import stats

from rating_engine import InputError, Project, demo
from tests.support import query

# Guevara-Alarcón, González and Zarruk's tariff, with each term's levels in their natural order.
PUBLISHED = {
    ("frequency", "intercept"): [0.143],
    ("frequency", "driver_age"): [1.349, 1.178, 1.069, 1, 0.867, 0.721],
    ("frequency", "region:vehicle_age"): [
        *(1.195, 1.201, 1.094, 0.986, 1.004, 0.863, 0.646),
        *(1.162, 1, 0.771, 0.718, 0.621, 0.547, 0.393),
        *(0.814, 0.737, 0.703, 0.580, 0.576, 0.487, 0.346),
    ],
    ("severity", "intercept"): [6.649],
    ("severity", "make:body"): [
        *(1, 1.652, 1.440),
        *(1.197, 1.754, 1.513),
        *(1.116, 1.066, 1.237),
        *(0.776, 1.282, 1.248),
    ],
    ("severity", "vehicle_value"): [0.605, 0.901, 1, 1.013],
    ("severity", "gender"): [0.915, 1],
}


def test_the_fit_recovers_the_tariff_that_the_book_was_drawn_from(demo_folder):
    rates = query(demo_folder, "from rating.rate_table").groupby(["model", "term"])
    errors = [
        (rates.get_group(key).coefficient - np.log(truth)) / rates.get_group(key).std_error
        for key, truth in PUBLISHED.items()
    ]
    errors = np.abs(np.concatenate(errors))
    errors = errors[np.isfinite(errors)]
    assert len(errors) == 42
    assert errors.max() < stats.norm.isf(0.025 / len(errors))  # 95% for all of them together
    dispersion = query(demo_folder, "from rating.models where model = 'severity'").dispersion[0]
    assert dispersion == pytest.approx(0.988, abs=0.05)


def test_every_policy_has_one_row_and_luxury_makes_are_referred(demo_folder):
    joined = query(demo_folder, "from 'policies.parquet' join rating.premiums using (policy_id)")
    assert len(joined) == joined.policy_id.nunique() == 184_693
    luxury = joined.make.isin(["Porsche", "Jaguar"])
    assert (joined.reason[luxury] == "referred: luxury make").all()
    assert joined.premium[~luxury].notna().mean() > 0.999


def test_the_queries_that_it_suggests_run(demo_folder):
    summary = demo.summary(demo_folder / "motor.toml", "")
    queries = [text for text in summary.split("\n\n") if text.startswith("select")]
    assert "synthetic" in summary
    assert [len(query(demo_folder, text)) > 0 for text in queries] == [True] * 3


def test_the_seed_decides_the_book(tmp_path):
    def claims(name, seed):
        return demo.create(tmp_path / name, 500, seed).with_name("claims.parquet").read_bytes()

    assert claims("a", 1) == claims("b", 1) != claims("c", 2)


def test_it_overwrites_nothing_of_the_users(tmp_path):
    (tmp_path / "policies.parquet").write_text("mine")
    with pytest.raises(InputError, match="not the demo's own"):
        Project.demo(tmp_path)
    assert (tmp_path / "policies.parquet").read_text() == "mine"
