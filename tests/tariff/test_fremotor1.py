import pytest

from tests.support import example, read


def test_three_coverages_are_priced_and_compared_with_the_premiums_charged(tmp_path):
    french = example("fremotor1.toml", tmp_path)
    french.fit()
    assert french.view("balance").ratio.tolist() == pytest.approx([1, 1, 1], abs=0.01)
    rows = read("fremotor1prem0304a.parquet").drop_duplicates(["IDpol", "Year"], keep=False)
    book = rows.sort_values("Year").drop_duplicates("IDpol", keep="last")
    by_coverage = french.view("draft_coverage_premiums")
    assert by_coverage.coverage.value_counts().to_dict() == {
        "liability": len(book),
        "windscreen": (book.PremWindscreen > 0).sum(),
        "damage": (book.PremDamAll > 0).sum(),
    }
    impact = french.impact(against="charged").impact.iloc[0]
    charged = book[["PremTPLM", "PremTPLV", "PremWindscreen", "PremDamAll"]].sum(axis=1)
    assert (impact.compared, impact.current_premium) == pytest.approx((len(book), charged.sum()))
    assert impact.proposed_premium == pytest.approx(by_coverage.premium.sum())
