import pytest

from rating_engine.experience import periods


@pytest.mark.parametrize(
    ("name", "years"),
    [
        ("2024", 2024.5),
        ("2024-Q1", 2024.125),
        ("2024q4", 2024.875),
        ("2024-02", 2024.125),
        ("202412", 2025 - 1 / 24),
        ("2024-07-02", 2024.5),
        ("2024-13", None),
        ("spring", None),
    ],
)
def test_a_period_lies_at_its_middle_and_a_day_at_its_start(name, years):
    assert periods.moment(name) == pytest.approx(years)


def test_a_quarter_takes_its_own_value_or_else_its_years():
    table = {"2024": 1.1, "2024-q4": 1.5}
    found = [periods.key_for(name, table) for name in ("2024-Q3", "2024-Q4", "2023-Q4", "20245")]
    assert found == ["2024", "2024-q4", None, None]
