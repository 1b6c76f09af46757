"""Designs every bonus-malus system in the spec, and keeps the results in the warehouse."""

from collections import defaultdict

import pandas as pd

from rating_engine.bonus_malus import moving, observed
from rating_engine.bonus_malus.design import Design
from rating_engine.bonus_malus.portfolio import Portfolio
from rating_engine.bonus_malus.rules import BadSystem, Rules
from rating_engine.experience.dataset import Experience
from rating_engine.job import Job

_PARTS = ("systems", "scales", "comparison", "errors", "transitions", "projection", "drift")
# The others are in the order of their own columns.
_POSITIONED = {"scales", "comparison", "errors", "drift"}


def build(job: Job, experience: Experience | None) -> None:
    moving.move_all(job, experience, design_all(job, experience))


def design_all(job: Job, experience: Experience | None) -> dict[str, Portfolio]:
    for part in _PARTS:
        job.warehouse.delete(f"_bonus_malus_{part}")
    job.warehouse.delete("_warnings", stage="bonus-malus")
    portfolios = {}
    for name, section in job.spec.bonus_malus.items():
        job.step(f"Designing the scales of {name}")
        try:
            portfolio = Portfolio(
                Rules.of(section), observed.structure_of(job.spec, experience, name)
            )
            shares, warnings = observed.book_shares(job, name)
            design = Design(section, portfolio, shares)
            _store(job, name, design)
        except BadSystem as problem:
            raise job.spec.error(f"bonus_malus.{name} {problem}") from None
        warnings = [f"bonus_malus.{name}: {warning}" for warning in design.warnings() + warnings]
        job.keep_warnings("bonus-malus", name, warnings)
        portfolios[name] = portfolio
    return portfolios


def _store(job: Job, name: str, design: Design) -> None:
    frames = defaultdict(list)
    for part, block in design.blocks():
        frames[part].append(pd.DataFrame({k: v for k, v in block.items() if v is not None}))
    for part, own in frames.items():
        frame = pd.concat(own, ignore_index=True)
        if part in _POSITIONED:
            frame["position"] = frame.index
        job.warehouse.replace(f"_bonus_malus_{part}", frame, system=name)
    job.warehouse.replace(
        "_bonus_malus_systems", [{"run": job.run, **design.summary()}], system=name
    )
