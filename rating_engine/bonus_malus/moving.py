"""Moves every policy through the classes, in SQL.

No class is ever updated in place. Each is derived from the recorded classes and claims, so a
second run gives the same answer, and a claim reported late corrects every year after it.
"""

import copy
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd

from rating_engine import limits
from rating_engine.bonus_malus import observed
from rating_engine.bonus_malus.chain import Floats
from rating_engine.bonus_malus.portfolio import Portfolio
from rating_engine.bonus_malus.rules import Rules
from rating_engine.engines.base import Row
from rating_engine.engines.sql import Sql, fragment, quoted, render, subquery
from rating_engine.experience import check, ids
from rating_engine.experience.dataset import Experience
from rating_engine.experience.factors import natural_order
from rating_engine.experience.periods import sorts_in_time
from rating_engine.job import Job
from rating_engine.tariff import choices

_VIEW, _TABLE = "bonus_malus_classes", "_bonus_malus_classes"
_OUR_COLUMNS = ("system", "period", "is_latest", "class", "claim_count", "next_class", "reason")


def move_all(job: Job, experience: Experience | None, systems: Mapping[str, Portfolio]) -> None:
    """Fills `bonus_malus_classes` and `bonus_malus_history`."""
    job.warehouse.delete("_bonus_malus_history")
    job.warehouse.delete("_warnings", stage="bonus-malus classes")
    names = [name for name in systems if experience and _can_move(experience, name)]
    if not (experience and names):
        _clear(job)
        return
    steps = [
        (name, systems[name].rules.first, moved)
        for number, name in enumerate(names)
        for moved in _replay(experience, name, systems[name].rules, f"_moves_{number}")
    ]
    columns = check.distinct(ids.across_periods(experience), set(_OUR_COLUMNS))
    classes = job.engine.stage(
        _TABLE, render("bonus_malus/classes", steps=steps, keys=len(columns))
    )
    comments = dict.fromkeys(columns, "The policy's id.")
    job.warehouse.expose(_VIEW, {"classes": _TABLE}, comments, id=columns)
    for name in names:
        cells = job.engine.rows("bonus_malus/history", classes=classes, system=name)
        rows = _history(systems[name], [cell for cell in cells if not cell["reason"]])
        job.warehouse.replace("_bonus_malus_history", rows, system=name)
        warnings = _warnings(cells, is_recorded=bool(_recorded(experience, name)))
        job.keep_warnings(
            "bonus-malus classes", name, [f"bonus_malus.{name}: {w}" for w in warnings]
        )


def _clear(job: Job) -> None:
    """Empties the classes of systems that are gone, and leaves the view that users depend on."""
    if _VIEW in job.warehouse.views():
        none = render("sources/filtered", source=job.engine.staged(_TABLE), condition=False)
        empty = job.engine.scratch("_no_classes", none)
        job.engine.stage(_TABLE, render("sources/filtered", source=empty, condition=True))


def _recorded(experience: Experience, name: str) -> str | None:
    """The column of the recorded class, unless only the book has it."""
    column = experience.spec.bonus_malus[name].column
    return column if column and choices.has_columns(experience.source, column) else None


def _can_move(experience: Experience, name: str) -> bool:
    return experience.measures[experience.spec.coverage_of_system(name)].has_counts


def _replay(experience: Experience, name: str, rules: Rules, prefix: str) -> list[Sql]:
    """A table for the first period of every policy, one for the second, and so on."""
    spec, engine, rows = experience.spec, experience.engine, experience.policy_rows
    experience.job.step(f"Moving the policies through {name}")
    # A row that is unfit for a model, for lack of a factor say, still has claims that count.
    everyone = copy.copy(experience)
    everyone.policy_rows = replace(rows, rules=dict(islice(rows.rules.items(), rows.scope)))
    keys, recorded = observed.policy_keys(experience), fragment("values.text", None)
    if column := _recorded(experience, name):
        recorded = experience.source.bind(column, f"bonus_malus.{name}.column", "level").sql
    extra = {**keys, "recorded": recorded}
    extra |= {"term_start": quoted("_start")} if rows.is_dated else {}
    policies = everyone.policies((), spec.coverage_of_system(name), extra, costs=False)
    if rows.is_dated:  # a class moves once a year, however many rows the year is split into
        policies = subquery("experience/policy_years", policies=policies, id=keys)
    query = render(
        "bonus_malus/periods",
        policies=policies,
        id=keys,
        has_period=bool(rows.columns["period"]),
        factor=observed.class_factor(spec, name, "recorded"),
    )
    periods = engine.scratch(prefix, query)
    longest = engine.row("bonus_malus/longest", periods=periods)["steps"]
    if longest > limits.BONUS_MALUS_YEARS:
        raise spec.error(
            f"bonus_malus.{name} finds a policy with {longest:,} periods, and replays at most "
            f"{limits.BONUS_MALUS_YEARS}. Give it one row for each policy and year."
        )
    steps: list[Sql] = []
    for step in range(1, longest + 1):
        query = render(
            "bonus_malus/move",
            periods=periods,
            earlier=steps[-1] if steps else None,
            step=step,
            keys=len(keys),
            entry=rules.entry,
            moves=rules.moves.ravel().tolist(),
            width=rules.moves.shape[1],
        )
        steps.append(engine.scratch(f"{prefix}_{step}", query))
    return steps


def _history(portfolio: Portfolio, cells: list[Row]) -> pd.DataFrame:
    """Each period's shares, beside those of the chain for the same joiners and lengths of stay."""
    first, classes = portfolio.rules.first, portfolio.rules.classes

    def total(some: list[Row], measure: str = "policies", by: str = "class") -> Floats:
        places = [cell[by] - first for cell in some]
        return np.bincount(places, [cell[measure] for cell in some], classes).astype(float)

    if not (joiners := [cell for cell in cells if cell["step"] == 1]):
        return pd.DataFrame()
    start = portfolio.book_with(total(joiners) / total(joiners).sum())
    years = portfolio.years(start, exposure=total(cells, "exposure").sum() / total(cells).sum())
    expected = [book.sum(axis=0) for _, book in islice(years, max(c["step"] for c in cells))]
    by_period = defaultdict(list)
    for cell in cells:
        by_period[cell["period"]].append(cell)
    frames = []
    for period in sorted(by_period, key=lambda period: natural_order(period or "")):
        own = by_period[period]
        size = total(own).sum()
        columns = {
            "class": first + np.arange(classes),
            "policies": total(own).astype(int),
            "exposure": total(own, "exposure"),
            "claim_count": total(own, "claim_count"),
            "share": total(own) / size,
            "projected_share": sum(c["policies"] * expected[c["step"] - 1] for c in own) / size,
            "next_share": total(own, by="next_class") / size,
        }
        frames.append(pd.DataFrame(columns | ({"period": period} if period else {})))
    return pd.concat(frames, ignore_index=True).reset_index(names="position")


def _warnings(cells: list[Row], *, is_recorded: bool) -> list[str]:
    def total(measure: str) -> float:
        return float(sum(cell[measure] for cell in cells))

    warnings = []
    if stuck := [cell for cell in cells if cell["reason"]]:
        example = max(stuck, key=lambda cell: (cell["policies"], cell["reason"]))["reason"]
        warnings.append(
            f"{sum(cell['policies'] for cell in stuck):,} rows have no next class, as where "
            f"{example}. {_VIEW}.reason has each cause."
        )
    if is_recorded and (entrants := total("entrants")):
        warnings.append(f"{entrants:,.0f} policies start with no class, and take the entry class.")
    later = [cell["period"] for cell in cells if cell["step"] > 1]
    if doubtful := [period for period in later if period and not sorts_in_time(period)]:
        warnings.append(
            f'periods such as "{min(doubtful)}" are replayed in the order of the alphabet, which '
            "may not be that of time. Make policies.period a number, or start it with the year."
        )
    if later and total("exposure") < total("policies") / 2:
        warnings.append(
            "the mean period is under half a year, yet each one moves a policy as a year does. "
            "Give it one row for each policy and year."
        )
    return warnings
