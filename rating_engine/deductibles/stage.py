"""Builds every table of deductibles in the spec, and keeps them in the warehouse."""

from dataclasses import replace

import pandas as pd

from rating_engine import limits
from rating_engine.deductibles import claims
from rating_engine.deductibles.fitting import NoFit
from rating_engine.deductibles.table import Table, fitted_table, given_table
from rating_engine.errors import listed
from rating_engine.experience.dataset import Experience
from rating_engine.job import Job

_TABLES = ("_deductibles", "_claim_size_fits", "_claim_size_curves")
_FEWEST_CLAIMS = 30
_LEVELS_TO_WARN_OF = 5

# None is all claims together.
ByLevel = dict[str | None, Table]


def build(job: Job, experience: Experience | None) -> None:
    for table in _TABLES:
        job.warehouse.delete(table)
    job.warehouse.delete("_warnings", stage="deductibles")
    for name, section in job.spec.deductibles.items():
        job.step(f"Pricing the deductibles of {name}")
        tables: ByLevel
        if section.mean:
            tables, warnings = {None: given_table(section)}, list[str]()
        else:
            assert experience
            tables, warnings = _fit(experience, name)
        if section.formula != "exact":
            warnings.append(
                'formula = "reina_sans" still pays the claims below the deductible, so it '
                "overcharges, and its discount shrinks at high deductibles. Remove it to price."
            )
        _store(job, name, tables)
        job.keep_warnings("deductibles", name, [f"deductibles.{name}: {w}" for w in warnings])


def _fit(experience: Experience, name: str) -> tuple[ByLevel, list[str]]:
    spec = experience.spec
    section, sample = spec.deductibles[name], claims.read(experience, name)
    try:
        overall = fitted_table(section, sample.claims)
    except NoFit as problem:
        raise spec.error(f"deductibles.{name} {problem}") from None
    tables: ByLevel = {None: overall}
    warnings = [*sample.warnings, *overall.warnings]
    if overall.fit["claims"] < _FEWEST_CLAIMS:
        warnings.append(f"only {overall.fit['claims']} claims stand behind it. Find more.")
    levels = sample.factor.levels if sample.factor else ()
    if len(levels) > limits.DEDUCTIBLE_LEVELS:
        raise spec.error(
            f"deductibles.{name}.by has {len(levels):,} levels, and at most "
            f"{limits.DEDUCTIBLE_LEVELS} are fitted. Group them."
        )
    for code, level in enumerate(levels):
        own = sample.claims[sample.codes == code]
        tables[level] = replace(overall, fit={**overall.fit, "pooled": True}, warnings=[])
        if own.count.sum() >= _FEWEST_CLAIMS and own.varies:
            try:
                tables[level] = fitted_table(section, own)
            except NoFit as problem:
                raise spec.error(f'deductibles.{name}, at "{level}", {problem}') from None
    if pooled := [level for level in levels if tables[level].fit.get("pooled")]:
        warnings.append(
            f"the levels {listed(pooled)} have fewer than {_FEWEST_CLAIMS} claims, or all of one "
            "size, and take the table of all claims together."
        )
    doubted = [level for level in levels if set(tables[level].warnings) - set(overall.warnings)]
    for level in doubted[:_LEVELS_TO_WARN_OF]:
        warnings.append(f'at "{level}", {" Also, ".join(tables[level].warnings)}')
    if rest := doubted[_LEVELS_TO_WARN_OF:]:
        warnings.append(f"there are such doubts at {listed(rest)} too. See the view `deductibles`.")
    return tables, warnings


def _store(job: Job, name: str, tables: ByLevel) -> None:
    parts = {
        level: (table.rows, [{"run": job.run, "pooled": False, **table.fit}], table.chart)
        for level, table in tables.items()
    }
    for place, target in enumerate(_TABLES):
        rows = [{"level": level, **row} for level, part in parts.items() for row in part[place]]
        frame = pd.DataFrame(rows).assign(position=range(len(rows)))
        job.warehouse.replace(target, frame.dropna(axis=1, how="all"), name=name)
