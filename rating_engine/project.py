"""The Python API. The command line only wraps it.

Each method imports its own stage, so that a quote does not wait for numpy or pandas to load.
"""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rating_engine.errors import InputError, bad_values_as_input_errors, suggest
from rating_engine.job import audited, reading, rehearsal, writing
from rating_engine.results import Quote, Result
from rating_engine.spec import load

if TYPE_CHECKING:
    import pandas as pd

Date = dt.date | str
Location = str | os.PathLike[str]
Version = int | str


class Project:
    """A spec and its warehouse. No connection stays open between calls."""

    def __init__(self, spec: Location, *, spark: object = None) -> None:
        """With `spark`, a SparkSession, policies are scanned and priced in that session."""
        self._spec = load(Path(spec))
        self._spec._spark_session = spark

    def __repr__(self) -> str:
        return f"Project({str(self._spec.path)!r})"

    @classmethod
    def demo(cls, folder: Location = "demo") -> Result:
        """Build a synthetic portfolio in a folder, then run, publish, rerate and report it."""
        from rating_engine import demo

        spec = demo.create(Path(folder))
        project = cls(spec)
        result = project.run()
        project.publish(demo.EFFECTIVE, note="The demo's tariff")
        rerated = project.rerate(demo.EFFECTIVE)
        project.impact(against="charged")
        reported = project.report()
        tables = {name: result[name] for name in ("models", "balance")}
        message = f"{demo.summary(spec, rerated.message)}\n\n{reported.message}"
        return Result(tables, message, result.warnings, reported._charted)

    @classmethod
    def init(cls, file: Location, output: Location | None = None, **settings: object) -> Result:
        """Write a starter spec for a data file. `settings`, such as `sheet`, say how to read it."""
        from rating_engine import starter

        with bad_values_as_input_errors():
            return starter.write(Path(file), None if output is None else Path(output), settings)

    def run(self) -> Result:
        """Do everything that the spec declares, through to the draft premiums."""
        from rating_engine import pipeline

        with writing(self._spec, "run") as job:
            pipeline.run(job)
            sections = {
                "comparisons": job.spec.comparisons,
                "deductibles": job.spec.deductibles,
                "bonus_malus_comparison": job.spec.bonus_malus,
                "indication": job.spec.indication,
            }
            views = ["reconciliation", "models", "balance"]
            views += [view for view, section in sections.items() if section]
            return job.result(*views, message=job.priced)

    def check(self) -> Result:
        """Account for every row of the policies and claims, and list those that are rejected."""
        from rating_engine import pipeline

        with writing(self._spec, "check") as job:
            pipeline.check(job)
            return job.result("reconciliation", "cost_steps")

    def tables(self) -> Result:
        """Build the one-way and two-way tables, the ratio indices and the rate indication."""
        from rating_engine import pipeline

        with writing(self._spec, "tables") as job:
            pipeline.tables(job)
            indices = ("one_way_indices", "index_trends", "index_correlations")
            return job.result("one_way", "two_way", *indices, "indication")

    def sample(self) -> Result:
        """Size a stratified sample of the experience, and draw it."""
        from rating_engine import pipeline

        with writing(self._spec, "sample") as job:
            pipeline.sample(job)
            message = "The view `sampled_policies` lists the rows drawn."
            return job.result("sample_design", "sample_strata", message=message)

    def fit(self, model: str | None = None) -> Result:
        """Fit one model or all of them, and replace the draft."""
        from rating_engine import pipeline

        with writing(self._spec, "fit") as job:
            pipeline.fit(job, model)
            only = {"model": model} if model else {}
            return job.result("models", "coefficients", message=job.priced, **only)

    def select(self, model: str, *, criterion: str | None = None) -> Result:
        """Search a model's terms and merge their levels. The message is TOML for the spec."""
        from rating_engine import pipeline

        if criterion not in (None, "aic", "bic"):
            raise InputError(f'--criterion is "{criterion}". Choose "aic" or "bic".')
        with writing(self._spec, "select") as job:
            pipeline.select(job, model, criterion)
            result = job.result(
                "selection", "term_tests", "merged_levels", "proposals", model=model
            )
            result.message = result.proposals.spec[0]
            return result

    def deductibles(self) -> Result:
        """Fit the size of a claim, and tabulate what each deductible takes off its cost."""
        from rating_engine import pipeline

        with writing(self._spec, "deductibles") as job:
            pipeline.deductibles(job)
            return job.result("claim_size_fits", "deductibles")

    def bonus_malus(self) -> Result:
        """Design and compare the bonus-malus scales, and move each policy to its next class."""
        from rating_engine import pipeline

        with writing(self._spec, "bonus-malus") as job:
            pipeline.bonus_malus(job)
            message = "The view bonus_malus_drift has each year's corrective coefficient."
            if job.warehouse.rows("bonus_malus_history"):
                message += " bonus_malus_classes has each policy's next class."
            views = ("bonus_malus_systems", "bonus_malus_scales", "bonus_malus_comparison")
            return job.result(*views, message=message)

    def compare(self, comparison: str | None = None) -> Result:
        """Rank models on rows that they were not fitted on. The draft is left as it is."""
        from rating_engine import pipeline

        with writing(self._spec, "compare") as job:
            pipeline.compare(job, comparison)
            only = {"comparison": comparison} if comparison else {}
            views = [f"comparison_{part}" for part in ("errors", "lift", "double_lift", "balance")]
            return job.result("comparisons", *views, **only)

    def impact(self, version: Version | None = None, against: Version | None = None) -> Result:
        """Compare the draft or a version with another version, or with the premium "charged"."""
        from rating_engine.tariff import impact

        with writing(self._spec, "impact") as job:
            impact.measure(job, version, against)
            return job.result("impact", "impact_distribution", "impact_by_level", "impact_movers")

    def publish(
        self, effective: Date, *, renewal_effective: Date | None = None, note: str | None = None
    ) -> Result:
        """Freeze the draft as a version. Renewals may have a date of their own."""
        from rating_engine.tariff import publishing

        start = _date(effective, "effective")
        renewals = _optional_date(renewal_effective, "renewal-effective") or start
        with audited(self._spec, "publish") as job:
            version, is_new = publishing.publish(job, start, renewals, note)
            job.totals["version"] = version
            message = (
                f"Published version {version}, effective {start}."
                if is_new
                else f"Version {version} already has these rates on {start}. Nothing was published."
            )
            return job.result("versions", message=message, version=version)

    def withdraw(self, version: Version, *, note: str | None = None) -> Result:
        """Stop a version from pricing. It stays on record."""
        from rating_engine.tariff import publishing

        with audited(self._spec, "withdraw") as job:
            number, was_live = publishing.withdraw(job, version, note)
            job.totals["version"] = number
            message = f"Version {number} {'is' if was_live else 'was already'} withdrawn."
            return job.result("versions", message=message, version=number)

    def versions(self, diff: tuple[Version, Version] | None = None) -> Result:
        """List the versions, or show what differs between two. One of them may be "draft"."""
        from rating_engine.tariff import differences

        with reading(self._spec) as job:
            if diff:
                return differences.between(job.warehouse, *diff)
            message = "" if job.warehouse.rows("versions") else "No version is published yet."
            return job.result("versions", message=message)

    def rerate(self, as_of: Date | None = None, *, keep: bool = False) -> Result:
        """Price the book from the published versions. `keep` keeps this run's premiums for good."""
        from rating_engine.tariff import rerating, snapshot

        date = _optional_date(as_of, "as-of")
        with audited(self._spec, "rerate") as job:
            if self._spec.rerate.snapshot:
                snapshot.require_usable(job)
            rerating.rerate(job, date, keep)
            if self._spec.rerate.snapshot:
                job.after_commit.append(lambda: snapshot.write(job))
            result = Result({}, job.priced, job.warnings)
            job.after_commit.append(
                lambda: result.tables.update(job.result("runs", run=job.run).tables)
            )
        return result

    def quote(
        self,
        risk: Mapping[str, object] | None = None,
        /,
        *,
        version: Version | None = None,
        as_of: Date | None = None,
        **columns: object,
    ) -> Quote:
        """Price one risk from its raw columns, given as a mapping or as keywords."""
        from rating_engine.tariff import quoting

        date = _optional_date(as_of, "as-of")
        with reading(self._spec) as job:
            return quoting.quote(
                job, {**dict({} if risk is None else risk), **columns}, version, date
            )

    def export(
        self,
        output: Location | None = None,
        *,
        version: Version | None = None,
        grid: str | Sequence[str] = (),
        dialect: str | None = None,
        table: str | None = None,
    ) -> Result:
        """Write a version to a .xlsx, .csv, .parquet or .sql file. With none, return its SQL."""
        from rating_engine.tariff import exporting

        path, axes = Path(output) if output else None, [grid] if isinstance(grid, str) else grid
        with reading(self._spec) as job:
            return job.result(message=exporting.export(job, path, version, axes, dialect, table))

    def import_(self, file: Location) -> Result:
        """Replace the draft with an edited manual, or with a table of rates typed by hand."""
        from rating_engine.tariff.manual import importing

        with writing(self._spec, "import") as job:
            read = importing.import_manual(job, Path(file))
            return job.result(message=f"{read} {job.priced}".strip())

    def report(self, output: Location | None = None, *, policy_ids: bool = False) -> Result:
        """Write what the warehouse holds as one HTML file. By default it names no policy."""
        from rating_engine.report import writing as reporting

        with reading(self._spec) as job:
            return reporting.write(job, Path(output) if output else None, policy_ids)

    def sql(self, stage: str = "run") -> Result:
        """The message is a stage's SQL. It is run and rolled back, since it depends on the data."""
        from rating_engine import pipeline

        if stage not in pipeline.STAGES:
            raise InputError(f'There is no stage "{stage}". {suggest(stage, pipeline.STAGES)}')
        with rehearsal(self._spec) as job:
            statements = job.engine.recorded = []
            pipeline.STAGES[stage](job)
            return job.result(message=job.engine.script(statements))

    def view(self, name: str, /, **equal: object) -> pd.DataFrame:
        """The rows of a public view, or only those whose columns have the given values."""
        with reading(self._spec) as job:
            return job.warehouse.frame(name, **equal)


def _optional_date(value: Date | None, option: str) -> dt.date | None:
    """Only None is no date. An empty text is a scheduler's variable that was never set."""
    return None if value is None else _date(value, option)


def _date(value: Date, option: str) -> dt.date:
    if isinstance(value, dt.date):
        return value.date() if isinstance(value, dt.datetime) else value
    try:
        return dt.date.fromisoformat(value)
    except (TypeError, ValueError):
        raise InputError(f'--{option} is "{value}". Write the date as YYYY-MM-DD.') from None
