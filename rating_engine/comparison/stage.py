"""Runs comparisons, and keeps their results in the warehouse."""

from collections.abc import Sequence

from rating_engine.comparison import contest as contests
from rating_engine.comparison import scoring, splits
from rating_engine.comparison.contest import Contest
from rating_engine.comparison.measures import Measures, ranks
from rating_engine.engines.base import Row, in_order
from rating_engine.experience.dataset import Experience
from rating_engine.job import Job

_TABLES = (
    "_comparisons",
    "_comparison_errors",
    "_comparison_lift",
    "_comparison_double_lift",
    "_comparison_balance",
)
# The column of each ranking, and the sign that makes the best candidate's the least.
_RANKED_BY = {
    "deviance": ("mean_deviance", 1),
    "total_error": ("total_error", 1),
    "gini": ("gini", -1),
}


def chosen(job: Job, name: str | None) -> list[Contest]:
    """What the command `compare` runs. Results of comparisons that are gone are removed."""
    spec = job.spec
    if not spec.models:
        raise spec.error("There is no model to compare. Add a [models.NAME] section.")
    every = contests.declared(spec) or contests.by_response(spec)
    spec.require("The command", filter(None, [name]), [each.name for each in every], "comparison")
    _forget_all_but(job, every)
    return [contest for contest in every if name in (None, contest.name)]


def run_declared(experience: Experience) -> None:
    every = contests.declared(experience.spec)
    _forget_all_but(experience.job, every)
    for contest in every:
        compare(experience, contest)


def _forget_all_but(job: Job, kept: Sequence[Contest]) -> None:
    stored = {row["comparison"] for row in job.warehouse.rows("_comparisons")}
    for name in stored - {contest.name for contest in kept}:
        for table in _TABLES:
            job.warehouse.delete(table, comparison=name)
        job.warehouse.delete("_warnings", stage="compare", subject=name)


def compare(experience: Experience, contest: Contest) -> None:
    job = experience.job
    measures = Measures(experience.engine, contest, scoring.score(experience, contest))
    unpriced = measures.unpriced()
    _require_test_rows(contest, unpriced)
    lifts = [measures.lift(i) for i in range(len(measures.names))]
    ginis = [sum(row.pop("gini") for row in lift) for lift in lifts]
    ranking = _ranking(measures, unpriced, ginis)
    winner = next(i for i, row in enumerate(ranking) if row["rank"] == 1)
    gaps = measures.gaps(winner)
    double_lifts = [
        {**row, "winner": measures.names[winner]}
        for i in range(len(measures.names))
        if i != winner
        for row in measures.lift(i, against=winner)
    ]
    contents = (
        [{**row, **gap, "run": job.run} for row, gap in zip(ranking, gaps, strict=True)],
        measures.errors(by_period=True),
        [row for lift in lifts for row in lift],
        double_lifts,
        measures.balance(),
    )
    for table, rows in zip(_TABLES, contents, strict=True):
        job.warehouse.replace(table, in_order(rows), comparison=contest.name)
    job.keep_warnings("compare", contest.name, _warnings(measures, unpriced))


def _require_test_rows(contest: Contest, unpriced: Sequence[Row]) -> None:
    if not unpriced[0]["test_rows"]:
        raise contest.error("has no test rows. Check its holdout, or hold more out.")
    if unpriced[0]["common_total"] is None:
        reason = next(row["reason"] for row in unpriced if row["reason"])
        raise contest.error(
            f"has no test row that every candidate prices ({reason}). If a model's `where` only "
            "samples the book, give it price_outside = true."
        )
    if not unpriced[0]["common_total"]:
        raise contest.error("has no claims in its test rows. Hold more out, or use folds.")


def _ranking(measures: Measures, unpriced: Sequence[Row], ginis: Sequence[float]) -> list[Row]:
    contest = measures.contest
    errors = {(row["sample"], row["candidate"]): row for row in measures.errors(by_period=False)}
    rows = []
    for candidate, left, gini in zip(contest.candidates, unpriced, ginis, strict=True):
        test = errors["test", candidate.name]
        training = errors.get(("training", candidate.name), {})
        rows.append(
            {
                **{key: value for key, value in test.items() if key not in ("sample", "period")},
                "response": contest.response,
                "split": splits.describe(contest),
                "rank_by": contest.section.rank_by,
                "family": measures.family,
                "training_deviance": training.get("mean_deviance"),
                "gini": gini,
                "unpriced_weight": left["unpriced_weight"],
                "left_out_weight": left["left_out_weight"],
                "converged": not set(candidate.models) & set(measures.scored.unconverged),
            }
        )
    column, sign = _RANKED_BY[contest.section.rank_by]
    places = ranks([sign * row[column] for row in rows])
    return [{**row, "rank": rank} for row, rank in zip(rows, places, strict=True)]


def _left_out(contest: Contest, unpriced: Sequence[Row]) -> list[str]:
    def gap(row: Row) -> str:
        share, reason = row["unpriced_weight"] / row["test_weight"], row["reason"]
        because = f" ({reason})" if reason else ""
        return f"{row['unpriced_rows']:,} test rows, with {share:.2%} of the weight{because}"

    if any(row["unpriced_rows"] != row["left_out_rows"] for row in unpriced):
        return [
            f'"{row["candidate"]}" has no price for {gap(row)}. They are left out for every '
            "candidate, so the ranking does not count this against it."
            for row in unpriced
            if row["unpriced_rows"]
        ]
    if not unpriced[0]["unexpected_rows"]:  # a segment that all leave out on purpose is no news
        return []
    return [f"no candidate has a price for {gap(unpriced[0])}. They are left out."]


def _warnings(measures: Measures, unpriced: Sequence[Row]) -> list[str]:
    contest, policies = measures.contest, measures.contest.spec.policies
    warnings = _left_out(contest, unpriced)
    warnings += [
        f"models.{name} did not converge in training for {split}, and is ranked anyway."
        for name, split in measures.scored.unconverged.items()
    ]
    has_key = policies and (policies.id or policies.file or contest.section.keep_together)
    if contest.section.is_random and not has_key:
        warnings.append(
            "the split follows the order of the rows, which a database may change from one query "
            "to the next. Add policies.id."
        )
    return [f"{contest.key}: {warning}" for warning in warnings]
