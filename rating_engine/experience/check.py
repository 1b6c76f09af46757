"""Accounts for every row read, and says what could make the tariff wrong."""

from collections.abc import Sequence

from rating_engine.engines.base import Row, in_order
from rating_engine.engines.keys import repeats
from rating_engine.engines.sql import Sql, quoted, subquery
from rating_engine.errors import listed
from rating_engine.experience import cost_steps, earning
from rating_engine.experience.dataset import Experience

_MUCH_REJECTED = 0.05
_OUTSIDE = ("outside policies.where", "outside claims.where", *earning.EXPECTED)
_NOT_POSITIVE = ("cost is not positive", "cost is negative")
_MEASURES = ("row_count", "exposure", "claim_count", "claim_amount", "premium")


def check(experience: Experience) -> None:
    """Fills `reconciliation` and `rejects`. A repeated key, or nothing to use, is an error."""
    job = experience.job
    job.step("Checking the experience")
    experience.factors(experience.spec.factors)
    _require_unique_keys(experience)
    rejected = {}
    judged = {"policies": _judged_policies(experience)}
    if experience.claim_rows:
        judged["claims"] = _judged_claims(experience)
    lines: list[Row] = []
    warnings = list(experience.level_warnings)
    for source, rows in judged.items():
        is_dated = source == "policies" and experience.policy_rows.is_dated
        totals = experience.engine.rows("experience/reconciliation", rows=rows, is_dated=is_dated)
        totals += earning.unearned(experience.policy_rows) if is_dated else []
        lines += _statement(source, totals)
        rejected[source] = any(row["reason"] for row in totals)
        warnings += _rejection_warnings(experience, source, totals)
    for coverage in experience.measures:
        warnings += _claim_warnings(experience, coverage)
    warnings += cost_steps.store(experience)
    job.warehouse.replace("_reconciliation", in_order(lines))
    job.engine.stage("_rejects", subquery("experience/rejects", judged=judged, rejected=rejected))
    job.warehouse.expose("rejects", {"rejects": "_rejects"}, {})
    job.keep_warnings("check", "experience", warnings)


def store(experience: Experience) -> None:
    """Fills `experience`, for analysts. No later stage reads it."""
    job, id_columns = experience.job, experience.policy_rows.id
    job.step("Storing the checked experience")
    factors = experience.factors(experience.spec.factors)
    ids = {f"id_{i}": quoted(name) for i, name in enumerate(id_columns)}
    policies = experience.policies(factors, extra=ids)
    job.engine.stage("_experience", subquery("experience/stored", policies=policies))
    taken = {"period", "exposure", "claim_count", "claim_amount", "premium", "sum_insured"}
    names = distinct([*id_columns, *(factor.name for factor in factors)], taken)
    id_names, factor_names = names[: len(ids)], names[len(ids) :]
    comments = dict.fromkeys(id_names, "The policy's id.")
    comments |= dict.fromkeys(factor_names, "The row's level of this factor, or its value.")
    job.warehouse.expose(
        "experience",
        {"experience": "_experience"},
        comments,
        id=id_names,
        factors=list(zip(factor_names, factors, strict=True)),
    )


def distinct(names: Sequence[str], taken: set[str]) -> list[str]:
    """Column names that differ from each other in any letter case, and within 63 bytes."""
    found = []
    for name in names:
        name = name.encode()[:56].decode(errors="ignore") if len(name.encode()) > 63 else name
        while name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        found.append(name)
    return found


def _require_unique_keys(experience: Experience) -> None:
    rows, spec = experience.policy_rows, experience.spec
    if not (spec.policies and spec.policies.id):
        return
    keys, names = [quoted(name) for name in rows.id], list(rows.id)
    if rows.keys:  # as claims see them, so that no claim can match two rows
        keys[:] = rows.keys[: len(keys)]
    if rows.is_dated:
        earning.require_no_overlap(spec, rows, keys)
        if not experience.claim_rows or experience.claim_rows.is_dated:
            return
    period = rows.columns["period"]
    matches_without_period = bool(period) and len(rows.keys) == len(rows.id)
    if isinstance(period, Sql) and not matches_without_period:
        keys, names = [*keys, period], [*names, "period"]
    meant = list(rows.rules.values())[: rows.scope]
    if repeated := repeats(experience.engine, rows.source.relation, keys, meant):
        fix = (
            f"Add claims.{'date' if rows.is_dated else 'period'}, so that each claim finds one row."
            if matches_without_period or rows.is_dated
            else "Add the columns that tell the rows apart to policies.id, set policies.period, "
            "or remove the repeats."
        )
        raise spec.error(
            f"policies.id ({', '.join(names)}) repeats in {rows.source.label}: {repeated}. {fix}"
        )


def _judged_policies(experience: Experience) -> Sql:
    rows = experience.policy_rows
    judged = subquery("experience/judged_policies", rows=rows, measures=experience.measures[None])
    return subquery("experience/judged_terms", pieces=judged) if rows.is_dated else judged


def _judged_claims(experience: Experience) -> Sql:
    return subquery(
        "experience/judged_claims", rows=experience.claim_rows, policies=experience.policy_rows
    )


def _statement(source: str, totals: Sequence[Row]) -> list[Row]:
    """Read, then used, then rejected by reason."""
    read = {
        measure: sum(values)
        if (values := [r[measure] for r in totals if r[measure] is not None])
        else None
        for measure in _MEASURES
    }
    ordered = sorted(totals, key=lambda row: (row["reason"] is not None, row["reason"]))
    return [
        {"source": source, "status": "read", **read, "row_count": read["row_count"] or 0},
        *(
            {"source": source, "status": "rejected" if r["reason"] else "used", **r}
            for r in ordered
        ),
    ]


def _rejection_warnings(experience: Experience, source: str, totals: Sequence[Row]) -> list[str]:
    meant = [row for row in totals if row["reason"] not in _OUTSIDE]
    rejected = [row for row in meant if row["reason"]]
    rejected.sort(key=lambda row: (-row["row_count"], row["reason"]))
    reasons = "; ".join(f"{row['reason']} ({row['row_count']:,})" for row in rejected)
    if source == "policies" and len(rejected) == len(meant):
        cause = f"every row is rejected: {reasons}" if rejected else "it has no rows to use"
        if aside := [row["reason"] for row in totals if row["reason"] in earning.EXPECTED]:
            cause += f" ({'; '.join(aside)})"
        raise experience.spec.error(
            f"There is no experience in {experience.source.label}, because {cause}. Check "
            "[policies], and give `missing` to factors that have empty values."
        )
    if not rejected:
        return []
    count, read = (sum(row["row_count"] for row in rows) for rows in (rejected, meant))
    message = f"{count:,} of {read:,} rows of {source} are rejected: {reasons}."
    if cost := sum(row["claim_amount"] or 0 for row in rejected):
        message += f" They carry a cost of {cost:,.2f}, which no model sees."
    if count > _MUCH_REJECTED * read:
        message += f" That is {count / read:.0%}: the tariff may not describe your book."
    if any(row["reason"] in _NOT_POSITIVE for row in rejected):
        message += " costs.recoveries and costs.nil_claims can keep negative and nil claims."
    return [f"{message} The view `rejects` lists them."]


def _claim_warnings(experience: Experience, coverage: str | None) -> list[str]:
    measures = experience.measures[coverage]
    subject = f"coverages.{coverage}" if coverage else "policies"
    warnings = []
    if measures.count and measures.has_costs:
        row = experience.engine.row(
            "experience/agreement",
            policies=experience.uncapped().policies((), coverage),
            counts_nil=experience.spec.costs.nil_claims == "count",
        )
        if row["disagreeing"]:
            counted, costed = row["claim_count"], row["costed_claims"]
            effect = ""
            if costed > counted or (
                0 < costed < counted and experience.spec.costs.nil_claims != "count"
            ):
                direction = "overstate" if counted > costed else "understate"
                effect = (
                    f" Frequency times severity will {direction} the cost by "
                    f"{abs(counted / costed - 1):.1%}."
                )
            fix = (
                "Remove claim_count to count the rows of [claims]"
                if measures.claims
                else ("Count only the claims that have a cost")
            )
            warnings.append(
                f"CLAIM COUNTS AND COSTS DISAGREE on {row['disagreeing']:,} rows. "
                f"{subject}.claim_count sums to {counted:,.0f}, and {costed:,.0f} claims have a "
                f"cost.{effect} {fix}, or find the missing costs."
            )
    if coverage and measures.holds and (measures.claims or measures.amount or measures.count):
        outside = experience.engine.row(
            "experience/agreement", policies=experience.not_holding(coverage), counts_nil=False
        )
        claims = max(outside["claim_count"] or 0, outside["costed_claims"] or 0)
        if claims and measures != experience.measures[None].held_by(measures.holds):
            warnings.append(
                f"{claims:,.0f} claims of {subject} are on policies that do not hold it, and are "
                f"left out of its models. Check {subject}.holds."
            )
    if coverage is None and (unclaimed := _outside_every_coverage(experience)):
        warnings.append(unclaimed)
    return warnings


def _outside_every_coverage(experience: Experience) -> str | None:
    names = list(experience.spec.coverages)
    chosen = [experience.measures.get(name, experience.measures[None]).claims for name in names]
    if not names or not experience.claim_rows or any(rows is True for rows in chosen):
        return None
    row = experience.engine.row(
        "experience/uncovered_claims", rows=experience.claim_rows, chosen=list(filter(None, chosen))
    )
    if not row["row_count"]:
        return None
    return (
        f"{row['row_count']:,} claims, with a cost of {row['claim_amount']:,.2f}, belong to none "
        f"of the coverages {listed(names)}. No premium pays for them."
    )
