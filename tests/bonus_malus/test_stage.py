import numpy as np
import pandas as pd
import pytest
from statsmodels.discrete.discrete_model import NegativeBinomial

from rating_engine import Project
from rating_engine.errors import InputError
from tests.support import ROOT, SPEC, example, project, query, read, synthetic_policies

RULES = "[bonus_malus.ncd]\nclasses = 5\nentry = 3\nclaim_free = 1\nper_claim = -2\n"
GIVEN = RULES + "structure = { frequencies = [0.1, 0.4], weights = [0.7, 0.3] }\n"
HISTORY = """
[policies]
file = "policies.parquet"
id = ["id", "year"]
period = "year"
exposure = "exposure"
claim_count = "claims"
"""
PRICED = """
[coverages.all]
models = ["frequency", "severity"]
bonus_malus = { system = "ncd", method = "%s", column = "ncd" }
"""


def history(*rows):
    return pd.DataFrame(rows, columns=["id", "year", "exposure", "claims", "ncd"])


def test_the_example_of_thirteen_classes(tmp_path):
    motor = project(tmp_path, (ROOT / "examples/thirteen-classes.toml").read_text("utf-8"))
    errors = motor.run().bonus_malus_comparison.set_index("method").weighted_error
    expected = {"flat": 0.08262, "bayes": 0.05137, "printed": 0.02871, "goal": 0.00954}
    assert errors.to_dict() == pytest.approx(expected, abs=5e-6)
    curves = motor.view("bonus_malus_errors")
    areas = (curves.weight * curves.error.abs()).groupby(curves.method).sum()
    assert areas.to_dict() == pytest.approx(errors.to_dict())
    moves = motor.view("bonus_malus_transitions")
    assert moves.query("`class` == 6").claims.tolist() == ["3+", "2", "1", "0"]
    matrix = moves.pivot_table("probability", "class", "next_class", fill_value=0).to_numpy()
    shares = motor.view("bonus_malus_scales", method="bayes").share.to_numpy()
    assert shares @ matrix == pytest.approx(shares)
    drift = motor.view("bonus_malus_drift", method="bayes").corrective_coefficient
    assert [drift[0], drift[30]] == [pytest.approx(0.1521 / 0.1633, 1e-3), pytest.approx(1, 0.02)]


def test_the_belgian_example(tmp_path):
    motor = example("belgium-bonus-malus.toml", tmp_path)
    motor.bonus_malus()
    book = read("beMTPL97.parquet").merge(motor.view("bonus_malus_classes"), on="id")
    step = np.where(book.nclaims == 0, -1, 5 * book.nclaims - 1)
    assert len(book) == 163_212
    assert (book.next_class == (book.bm + step).clip(0, 22)).all()
    bayes = motor.view("bonus_malus_scales", method="bayes")
    assert bayes.share @ bayes.relativity == pytest.approx(1)
    assert bayes.relativity.is_monotonic_increasing
    shares = book.bm.value_counts(normalize=True).sort_index().tolist()
    assert motor.view("bonus_malus_projection", year=0).share.tolist() == pytest.approx(shares)


def test_the_replay_of_nine_french_years(tmp_path):
    motor = example("fremotor2-replay.toml", tmp_path)
    motor.bonus_malus()
    rows, latest = read("fremotor2freq9907b.parquet").sort_values("Year"), {}
    for policy, claims in zip(rows.IDpol.tolist(), rows.NbClaim.tolist(), strict=True):
        latest[policy] = min(max(latest.get(policy, 12) + (-2 * claims or 1), 1), 13)
    found = motor.view("bonus_malus_classes", is_latest=True)
    assert dict(zip(found.IDpol.tolist(), found.next_class.tolist(), strict=True)) == latest
    shares = motor.view("bonus_malus_history")
    assert shares.period.nunique() == 9
    assert (shares.share - shares.projected_share).abs().max() < 0.01


def test_moves_follow_the_history_and_a_second_run_changes_nothing(tmp_path):
    policies = history(
        ("late", 10, 1, 0, None),  # 10 comes after 9, though not as text
        ("late", 9, 1, 1, "5"),
        ("gap", 7, 1, 0, None),
        ("gap", 10, 1, 40, None),
        ("reset", 9, 1, 0, "1"),
        ("reset", 10, 1, 0, "4.0"),
        ("unexposed", 9, 0, 1, "5"),  # no model uses the row, yet its claim counts
        ("stranger", 9, 1, 0, "99"),
        ("stranger", 10, 1, 0, None),
        ("uncounted", 9, 1, None, "2"),
    )
    motor = project(tmp_path, HISTORY + GIVEN + 'column = "ncd"', policies=policies)
    asked = (
        "select id, period, class, next_class, reason from rating.bonus_malus_classes order by all"
    )
    warnings = " ".join(motor.bonus_malus().warnings)
    first = query(tmp_path, asked)
    assert first.astype(object).where(first.notna(), None).to_numpy().tolist() == [
        ["gap", "10", 4, 1, None],
        ["gap", "7", 3, 4, None],
        ["late", "10", 3, 4, None],
        ["late", "9", 5, 3, None],
        ["reset", "10", 4, 5, None],
        ["reset", "9", 1, 2, None],
        ["stranger", "10", None, None, "the period before has no next class"],
        ["stranger", "9", None, None, '"99" is not a class'],
        ["uncounted", "9", 2, None, "the claim count is missing, negative or not whole"],
        ["unexposed", "9", 5, 3, None],
    ]
    assert "3 rows have no next class" in warnings
    motor.bonus_malus()
    pd.testing.assert_frame_equal(query(tmp_path, asked), first)
    project(tmp_path, HISTORY).run()
    assert query(tmp_path, asked).empty
    assert motor.view("bonus_malus_scales").empty


def test_periods_that_may_not_sort_in_time_are_warned_of(tmp_path):
    policies = history(("a", "Y9", 1, 1, "5"), ("a", "Y10", 1, 0, None))
    motor = project(tmp_path, HISTORY + GIVEN, policies=policies)
    assert any("order of the alphabet" in warning for warning in motor.bonus_malus().warnings)


def mixed_book():
    """The synthetic book, with a hidden gamma effect of shape 2 and a class."""
    random, book = np.random.default_rng(5), synthetic_policies(6000)
    frequency = np.where(book.age < 25, 1.5, 0.3) * random.gamma(2, 0.5, len(book))
    book["claims"] = random.poisson(frequency * book.exposure)
    book["cost"] = 500.0 * book.claims * random.uniform(0.5, 1.5, len(book))
    return book.assign(ncd=np.where(book.age < 25, 3, random.integers(1, 6, len(book))))


def test_a_frequency_model_leaves_the_scale_only_what_it_does_not_explain(tmp_path):
    book = mixed_book()
    beneath = RULES.replace("ncd", "rated") + 'structure = { model = "frequency" }'
    result = project(tmp_path, SPEC + RULES + beneath, policies=book).bonus_malus()
    systems = result.bonus_malus_systems.set_index("system")
    theirs = NegativeBinomial(book.claims, np.ones(len(book)), exposure=book.exposure).fit(disp=0)
    assert systems["shape"].ncd == pytest.approx(1 / theirs.params.iloc[1], rel=1e-3)
    assert systems.mean_frequency.ncd == pytest.approx(np.exp(theirs.params.iloc[0]), rel=1e-4)
    assert systems["shape"].rated == pytest.approx(2, rel=0.25)
    worst = result.bonus_malus_scales.groupby("system").relativity.max()
    assert worst.rated < 0.8 * worst.ncd


def test_the_scale_is_a_factor_of_the_price_at_the_same_total(tmp_path):
    book = mixed_book()
    book.loc[0, "ncd"] = 6
    plain = project(tmp_path, SPEC, policies=book)
    plain.fit()
    before = plain.view("draft_premiums").set_index("id").pure_premium.drop(1)
    motor = project(
        tmp_path, SPEC + PRICED % "now" + GIVEN + "scales.now = [200, 150, 100, 80, 50]"
    )
    motor.fit()
    after = motor.view("draft_premiums").set_index("id")
    assert after.reason.dropna().to_dict() == {1: 'ncd has the unknown level "6"'}
    assert after.pure_premium.sum() == pytest.approx(before.sum(), rel=1e-9)
    scale = book.set_index("id").ncd.map(dict(enumerate([200, 150, 100, 80, 50], 1)))
    assert np.ptp((after.pure_premium / before / scale).dropna()) < 1e-12


def test_charging_twice_is_warned_of(tmp_path):
    spec = SPEC.replace('["age", "area"]', '["age", "ncd"]') + "[factors.ncd]\n"
    motor = project(tmp_path, spec + PRICED % "bayes" + GIVEN, policies=mixed_book())
    warnings = " ".join(motor.fit().warnings)
    assert "reads ncd, and so does frequency" in warnings
    assert "designed without the rating factors" in warnings


def test_a_scale_with_a_free_class_is_no_price(tmp_path):
    spec = SPEC + PRICED % "goal" + GIVEN + "goal = { fixed = { 5 = 0 } }"
    with pytest.raises(InputError, match="charges nothing in class"):
        project(tmp_path, spec, policies=mixed_book()).fit()


def test_weights_are_normalised_with_a_warning(tmp_path):
    result = project(tmp_path, GIVEN.replace("[0.7, 0.3]", "[7, 3]")).bonus_malus()
    assert result.bonus_malus_systems.mean_frequency.item() == pytest.approx(0.19)
    assert "the weights sum to 10" in result.warnings[0]


def test_a_goal_in_relativities(tmp_path):
    goal = 'goal = { unit = "relativity", fixed = { 3 = 1 }, min_step = 0.1, max_step = 0.1 }'
    scales = project(tmp_path, GIVEN + goal).bonus_malus().bonus_malus_scales
    found = scales.query("method == 'goal'").relativity.tolist()
    assert found == pytest.approx([1.2, 1.1, 1, 0.9, 0.8])


def test_the_demo_quotes_a_deductible_and_a_class(demo_folder):
    motor = Project(demo_folder / "motor.toml")
    policy = query(demo_folder, "from 'policies.parquet' join rating.premiums using (policy_id)")
    policy = policy.dropna(subset="premium").query("deductible == 1 and bonus_class == 5").iloc[0]
    quote = motor.quote(policy.to_dict(), version=1)
    steps = {step["step"]: step["relativity"] for step in quote.steps}
    assert float(quote.premium) == policy.premium
    assert [steps["own_damage_deductible: deductible"]] == pytest.approx(
        motor.view("deductibles", deductible=1).relativity
    )
    assert [100 * steps["own_damage_bonus_malus: bonus_class"]] == pytest.approx(
        motor.view("bonus_malus_scales", method="goal", **{"class": 5}).percent_of_entry
    )


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (RULES, "no policies to fit its structure to"),
        (RULES + 'structure = "gama"', 'bonus_malus.ncd.structure cannot be "gama"'),
        (GIVEN.replace("[0.7, 0.3]", "[1]"), "2 frequencies and 1 weights"),
        (GIVEN.replace("entry = 3", "entry = 0"), "class 0 in entry.*from 1 to 5"),
        (GIVEN.replace("-2", "2"), "the same way with a claim as without"),
        (GIVEN.replace("= 5", "= 501"), "less than or equal to 500"),
        (GIVEN.replace("free = 1", "free = 0").replace("-2", "0"), "no single stationary"),
        (GIVEN + "transitions = [[1, 1]]", "both steps and transitions"),
        (GIVEN + "scales.now = [1, 2]", "2 numbers in scales.now. Give 5"),
        (GIVEN + "goal = { min_ration = 1 }", 'Did you mean "min_ratio"'),
        (GIVEN + "goal = { fixed = { 6 = 1 } }", "class 6 in goal.fixed"),
        (GIVEN + "goal = { min_step = 2, max_step = 1 }", "bonus_malus.ncd .*min_step.*max_step"),
        (GIVEN + "projection = { lapse = 10 }", "0.1 is 10%"),
        (SPEC + PRICED % "goal" + GIVEN, '"goal", which is not a declared scale'),
    ],
)
def test_bad_input_is_refused(tmp_path, spec, message):
    with pytest.raises(InputError, match=message):
        project(tmp_path, spec).bonus_malus()
