import numpy as np
import pytest

from rating_engine.bonus_malus.comparison import Comparison
from rating_engine.bonus_malus.goal import goal_scale
from rating_engine.bonus_malus.portfolio import Portfolio
from rating_engine.bonus_malus.rules import BadSystem
from rating_engine.spec.bonus_malus import GoalSpec
from tests.bonus_malus.systems import BELGIUM, GOAL, PRINTED, gamma, numbers, portfolio, rules


def solve(book=None, **goal):
    return goal_scale(book or portfolio(), GoalSpec(**goal))


def test_the_goal_scale_and_the_errors_of_thirteen_classes():
    book, optimum = portfolio(), solve(**GOAL)
    computed = ".4681 .4635 .4589 .4543 .4498 .4454 .4410 .4366 .4323 .4280 .4238 .1520 .0292"
    assert optimum == pytest.approx(numbers(computed), abs=5e-5)
    scales = [book.balanced(np.ones(13)), book.bayes, np.array(PRINTED), optimum]
    measures = [Comparison(book).measures(scale) for scale in scales]
    errors = [found["weighted_error"] for found in measures]
    assert errors == pytest.approx([0.08262, 0.05137, 0.02871, 0.00954], abs=5e-6)
    assert np.argmin([found["squared_error"] for found in measures]) == 1


def test_numbering_from_the_other_end_gives_the_same_scale():
    mirrored = portfolio(classes=13, numbered_from=0, entry=1, claim_free=-1, per_claim=2)
    scale = solve(mirrored, **GOAL | {"fixed": {"1": 0.152}})
    assert scale[::-1] == pytest.approx(solve(**GOAL), abs=1e-7)


@pytest.mark.parametrize(
    ("key", "value", "slack"),
    [
        ("min_step", 0.01, lambda s: -np.diff(s) - 0.01),
        ("max_step", 0.03, lambda s: 0.03 + np.diff(s)),
        ("max_step", [0.1] * 11 + [0.02], lambda s: 0.02 + np.diff(s)[-1:]),
        ("min_ratio", 1.05, lambda s: s[:-1] - 1.05 * s[1:]),
        ("max_ratio", 1.2, lambda s: 1.2 * s[1:] - s[:-1]),
        ("min_spread", 2.0, lambda s: s[0] - s[-1] - 2),
        ("max_spread", 0.2, lambda s: 0.2 - s[0] + s[-1]),
        ("max_spread_ratio", 3.0, lambda s: 3 * s[-1] - s[0]),
    ],
)
def test_each_constraint_binds(key, value, slack):
    scale = solve(balance=True, order=True, **{key: value})
    assert np.min(slack(scale)) == pytest.approx(0, abs=1e-8)
    assert (np.diff(scale) <= 1e-9).all()
    assert portfolio().shares @ scale == pytest.approx(portfolio().structure.mean)


def test_balance_under_rating_factors_is_in_money():
    book = Portfolio(rules(**BELGIUM), gamma(1.5, [0.05, 0.3], [0.8, 0.2]))
    relativities = solve(book, balance=True, order=True, max_ratio=1.1) / book.structure.mean
    charged = np.repeat([0.05, 0.3], len(book.structure.effects))
    income = book.structure.weights @ (charged * (book.stationary @ relativities))
    assert income == pytest.approx(0.8 * 0.05 + 0.2 * 0.3)


def test_a_class_that_the_goal_leaves_free_takes_its_bayes_premium():
    book = portfolio(classes=3, entry=2, transitions=[[1, 3]] * 3)
    assert solve(book, balance=True)[1] == pytest.approx(book.bayes[1])


@pytest.mark.parametrize(
    ("goal", "named"),
    [
        (
            {"fixed": {"3": 0.2, "6": 0.19, "13": 0.1}, "min_ratio": 1.05, "max_spread": 5},
            "goal.fixed (classes 3, 6), goal.min_ratio (between classes 3 and 6).",
        ),
        (
            {"balance": True, "order": True, "fixed": {"13": 0.2}, "max_ratio": 2},
            "goal.balance (a mean premium of 0.1521), goal.fixed (class 13), goal.order (",
        ),
        (
            {"min_step": 0.1, "max_spread": 1},
            "min_step (between classes 1 and 13), goal.max_spread",
        ),
    ],
)
def test_an_infeasible_goal_names_only_the_constraints_that_conflict(goal, named):
    with pytest.raises(BadSystem) as refusal:
        solve(**goal)
    assert named in str(refusal.value)
    assert "max_ratio" not in str(refusal.value)
