"""The user's ratio indices by level and by period, with their trends and rank correlations."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from rating_engine import limits
from rating_engine.engines import expressions
from rating_engine.engines.base import Row, in_order
from rating_engine.engines.sources import Source
from rating_engine.engines.sql import Sql, fragment, subquery
from rating_engine.experience import earning, periods, trends
from rating_engine.experience.dataset import Experience
from rating_engine.experience.factors import Factor, as_number, natural_order

_ROWS = "policies"
_FEWEST_LEVELS = 3
_TABLES = ("_indices", "_index_trends", "_index_correlations")

# The sums of one table: for each level in order, a numerator and a denominator for each index.
Totals = Mapping[str, Row]


def build(experience: Experience, factors: Sequence[Factor]) -> None:
    """Fills `one_way_indices`, `index_trends` and `index_correlations`."""
    values, lines, correlations = list[Row](), list[Row](), list[Row]()
    for factor, totals in _totals(experience, factors) if experience.spec.indices else ():
        table = factor.name if factor else "period"
        unit, places = _places(factor, list(totals))
        measured = {}
        for number, (name, section) in enumerate(experience.spec.indices.items()):
            rows = [
                {"name": name, "factor": table, "level": level, **_ratio(row, number, section.per)}
                for level, row in totals.items()
            ]
            measured[name] = {row["level"]: row for row in rows if row["value"] is not None}
            points = [row for level, row in measured[name].items() if level in places]
            if len(points) >= _FEWEST_LEVELS:
                line = _trend(points, places)
                lines.append({"name": name, "factor": table, "unit": unit, **line})
            values += rows
        correlations += [{"factor": table, **row} for row in _correlations(measured)]
    for name, rows in zip(_TABLES, (values, lines, correlations), strict=True):
        experience.job.warehouse.replace(name, in_order(rows))


def _ratio(sums: Row, number: int, per: float) -> Row:
    above, below = sums[f"side_{2 * number}"], sums[f"side_{2 * number + 1}"]
    value = per * above / below if below and below > 0 else None
    return {"numerator": above, "denominator": below, "value": value}


def _trend(rows: Sequence[Row], places: Mapping[str, float]) -> Row:
    """The line's figures. Each row gains its height as `trend`."""
    x = np.array([places[row["level"]] for row in rows], dtype=float)
    y, weights = (np.array([row[column] for row in rows]) for column in ("value", "denominator"))
    figures = dict(vars(trends.line(x, y, weights)))
    for row, height in zip(rows, figures.pop("fitted"), strict=True):
        row["trend"] = height
    return {"levels": len(rows), **figures}


def _correlations(measured: Mapping[str, Mapping[str, Row]]) -> Iterator[Row]:
    for pair in combinations(measured, 2):
        levels = [level for level in measured[pair[0]] if level in measured[pair[1]]]
        if len(levels) >= _FEWEST_LEVELS:
            a, b = (np.array([measured[name][at]["value"] for at in levels]) for name in pair)
            rho, p_value = trends.spearman(a, b)
            names = {"name_1": pair[0], "name_2": pair[1]}
            yield {**names, "levels": len(levels), "spearman": rho, "p_value": p_value}


def _places(factor: Factor | None, levels: Sequence[str]) -> tuple[str | None, dict[str, float]]:
    """The unit of a trend, and where each level lies. Levels that have no order have no trend."""
    if factor and factor.edges:
        return "band", {name: i for i, name in enumerate(factor.levels[: len(factor.edges) + 1])}
    scales = {"unit": as_number} if factor else {"year": periods.moment, "unit": as_number}
    for unit, place in scales.items():
        places = {level: at for level in levels if (at := place(level)) is not None}
        if len(set(places.values())) == len(levels):
            return unit, places
    return None, {}


def _totals(
    experience: Experience, factors: Sequence[Factor]
) -> Iterator[tuple[Factor | None, Totals]]:
    """The table of each factor, and last that of the periods."""
    columns: list[str | None] = []
    of_policies, of_claims = dict[str, Sql](), dict[int, Sql]()
    for name, section in experience.spec.indices.items():
        for side in ("numerator", "denominator"):
            text, key, place = getattr(section, side), f"indices.{name}.{side}", len(columns)
            columns.append(f"side_{place}")
            if text == _ROWS or text in ("exposure", "claim_count", "claim_amount", "premium"):
                _require_measure(experience, text, key)
                columns[place] = None if text == _ROWS else text
            elif (claims := experience.claim_rows) and _is_of_claims(experience, text):
                of_claims[place] = claims.source.read(text, key, "number")
            else:
                of_policies[f"side_{place}"] = _of_policies(experience, text, key)
    keys = {f"index_key_{i}": key for i, key in enumerate(experience.policy_rows.keys)}
    rows = experience.engine.rows(
        "experience/index_totals",
        policies=experience.policies(factors, None, of_policies | (keys if of_claims else {})),
        claims=of_claims
        and subquery(
            "experience/used_claims",
            rows=experience.claim_rows,
            chosen=True,
            extra={f"side_{place}": value for place, value in of_claims.items()},
        ),
        factors=len(factors),
        keys=len(keys),
        columns=columns,
        of_claims=list(of_claims),
    )
    for i, factor in enumerate(factors):
        coded = {code: row for row in rows if (code := row[f"factor_{i}"]) is not None}
        yield factor, {factor.levels[code]: coded[code] for code in sorted(coded)}
    dated = {row["period"]: row for row in rows if row["period"] is not None}
    if len(dated) <= limits.LEVELS and "period" not in experience.spec.factors:
        yield None, {period: dated[period] for period in sorted(dated, key=natural_order)}


def _require_measure(experience: Experience, name: str, key: str) -> None:
    measures = experience.measures[None]
    has = {
        "claim_count": measures.has_counts,
        "claim_amount": measures.has_costs,
        "premium": bool(experience.policy_rows.columns["premium"]),
    }
    if not has.get(name, True):
        raise experience.spec.error(f"{key} is {name}, which the spec lacks. Add policies.{name}.")


def _is_of_claims(experience: Experience, text: str) -> bool:
    def reads(source: Source) -> bool:
        return bool(source.find(text)) or all(map(source.find, expressions.column_names(text)))

    claims = experience.claim_rows
    return bool(claims and reads(claims.source) and not reads(experience.source))


def _of_policies(experience: Experience, text: str, key: str) -> Sql:
    """A term that dates have split shares its value among its periods, so it is summed once."""
    source = experience.source
    value = source.read(text, key, "number")
    is_earned = earning.EARNED_EXPOSURE in source.bind(text, key).columns
    if experience.policy_rows.is_dated and not is_earned:
        return fragment("earning.times", value, "_share_of_earned")
    return value
