"""A stratified random sample of the policy rows, with proportional allocation.

The rows of a stratum are ranked by a hash of the seed and their key, and the first are drawn. So
the sample is a condition on the source, and a larger one with the same seed adds to a smaller.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

from rating_engine import limits
from rating_engine.engines.base import Row, in_order
from rating_engine.engines.sql import Sql, fragment, quoted, subquery
from rating_engine.errors import listed
from rating_engine.experience import check, ids
from rating_engine.experience.dataset import Experience

_COLUMNS = {"frequency": "claim_count", "pure_premium": "claim_amount"}


@dataclass(frozen=True)
class Sample:
    # True for the rows of the source that are drawn.
    condition: Sql
    design: Row
    strata: list[Row]


def for_fitting(experience: Experience) -> Experience:
    """The rows that models are fitted on. A cap is still learned from all of them."""
    section = experience.spec.sample
    if not (section and section.fit and (sample := experience.once(_draw))):
        return experience
    return experience.restrict(sample.condition, learn_cap=False)


def store(experience: Experience) -> None:
    """Fills `sample_design`, `sample_strata` and `sampled_policies`."""
    job = experience.job
    sample = experience.once(_draw)
    strata = sample.strata if sample else []
    job.warehouse.replace("_sample_design", [sample.design] if sample else [])
    job.warehouse.replace("_sample_strata", in_order(strata))
    warnings = []
    if empty := [row["stratum"] for row in strata if not row["sample_size"]]:
        warnings.append(
            f"sample: the strata {listed(empty)} are too small for a place in it. Group their "
            "levels, or draw more."
        )
    job.keep_warnings("sample", "experience", warnings)
    if sample or "sampled_policies" in job.engine.objects():
        id_columns = experience.policy_rows.id
        extra = {f"id_{i}": quoted(name) for i, name in enumerate(id_columns)}
        rows = experience.restrict(sample.condition if sample else Sql("false"), learn_cap=False)
        job.engine.stage(
            "_sampled", subquery("experience/stored", policies=rows.policies(extra=extra))
        )
        names = check.distinct(id_columns, {"period", "exposure", "claim_count", "claim_amount"})
        comments = dict.fromkeys(names, "The policy's id.")
        job.warehouse.expose("sampled_policies", {"sampled": "_sampled"}, comments, id=names)


def size_for(variation: float, precision: float, z: float, population: int) -> int:
    """n = n0 / (1 + n0 / N), where n0 = (z × variation / precision)²."""
    unlimited = (z * variation / precision) ** 2
    return min(max(math.ceil(unlimited / (1 + unlimited / population)), 1), population)


def allocate(size: int, populations: Sequence[int]) -> list[int]:
    """In proportion. The places left over go to the largest remainders."""
    shares = [divmod(size * population, sum(populations)) for population in populations]
    order = sorted(range(len(shares)), key=lambda i: -shares[i][1])
    lucky = set(order[: size - sum(whole for whole, _ in shares)])
    return [whole + (i in lucky) for i, (whole, _) in enumerate(shares)]


def _variation(strata: Sequence[Row], ratio: float) -> float:
    """The standard deviation of y - ratio × x within strata, over the mean of y."""
    population, variance = sum(row["population"] for row in strata), 0.0
    for row in strata:
        if (count := row["population"]) > 1:
            squares = row["yy"] - 2 * ratio * row["xy"] + ratio**2 * row["xx"]
            about_mean = max(squares - (row["y"] - ratio * row["x"]) ** 2 / count, 0)
            variance += count / population * about_mean / (count - 1)
    return math.sqrt(variance) * int(population) / float(sum(row["y"] for row in strata))


def _draw(experience: Experience) -> Sample | None:
    if not (section := experience.spec.sample):
        return None
    experience.job.step("Drawing the sample")
    spec, has_costs = experience.spec, experience.measures[None].has_costs
    measure = section.measure or ("pure_premium" if has_costs else "frequency")
    factors = experience.factors(section.strata)
    strata = experience.engine.rows(
        "experience/strata",
        policies=experience.policies(factors),
        factors=len(factors),
        measure=_COLUMNS[measure],
        most=limits.STRATA + 1,
    )
    if len(strata) > limits.STRATA:
        raise spec.error(f"sample.strata makes over {limits.STRATA:,} strata. List fewer factors.")
    populations = [row["population"] for row in strata]
    population, total = sum(populations), sum(row["y"] or 0 for row in strata)
    if not (total or section.size):
        raise spec.error(
            f"[sample] is sized for the {measure}, and the experience has no claims to measure "
            "it by. Add the claims, or set sample.size."
        )
    if (section.size or 0) > population:
        raise spec.error(
            f"sample.size is {section.size:,}, and there are only {population:,} rows. Lower it."
        )
    ratio = total / sum(row["x"] for row in strata)
    variation = _variation(strata, ratio) if total else math.nan
    z = NormalDist().inv_cdf((1 + section.confidence) / 2)
    size = section.size or size_for(variation, section.precision, z, population)

    codes = [[row[f"factor_{i}"] for i in range(len(factors))] for row in strata]
    names = ["|".join(["s", *map(str, own)]) for own in codes]
    sizes = dict(zip(names, allocate(size, populations), strict=True))
    values = [experience.source.bind(f.expr, f"factors.{f.name}", f.wants) for f in factors]
    stratum = fragment(
        "sampling.stratum",
        [fragment("factors.code", f, value) for f, value in zip(factors, values, strict=True)],
    )
    ticket = fragment("sampling.ticket", section.seed, _row_key(experience))
    policies = experience.policies(extra={"stratum": stratum, "ticket": ticket})
    rows = experience.engine.rows(
        "experience/draw", policies=policies, sizes=sizes, measure=_COLUMNS[measure]
    )
    drawn = {row["stratum"]: row for row in rows}
    design = {
        "measure": measure,
        "population": population,
        "sample_size": size,
        "strata": len(strata),
        "confidence": section.confidence,
        "precision": z * variation * math.sqrt((1 - size / population) / size),
        "population_value": ratio,
        "sample_value": sum(row["y"] or 0 for row in rows) / sum(row["x"] for row in rows),
        "seed": section.seed,
    }
    lines = [
        {
            "stratum": ":".join(f.levels[c] for f, c in zip(factors, own, strict=True)) or "all",
            "population": row["population"],
            "sample_size": sizes[name],
            "exposure": row["x"],
            "sample_exposure": drawn[name]["x"] if name in drawn else 0.0,
        }
        for name, own, row in zip(names, codes, strata, strict=True)
    ]
    last_tickets = {name: drawn[name]["last_ticket"] for name in names if name in drawn}
    return Sample(fragment("sampling.is_drawn", ticket, stratum, last_tickets), design, lines)


def _row_key(experience: Experience) -> list[Sql]:
    """Texts that tell the rows of the experience apart."""
    rows = experience.policy_rows
    key = ids.as_codes(experience, rows.id)
    if rows.is_dated:
        return [*key, fragment("values.as_code", quoted("_from"), "date")]
    return [*key, period] if isinstance(period := rows.columns["period"], Sql) else key
