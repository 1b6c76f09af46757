"""Prices one risk with the SQL that prices the book, and reads each step from its columns."""

import datetime as dt
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from rating_engine.engines import expressions
from rating_engine.engines.base import Row
from rating_engine.engines.sources import Kind, Source, fold
from rating_engine.engines.sql import fragment, subquery
from rating_engine.errors import InputError, listed, suggest
from rating_engine.experience.factors import as_number, number_text
from rating_engine.job import Job
from rating_engine.results import Quote
from rating_engine.tariff import versions
from rating_engine.tariff.pricer import CompiledCoverage, CompiledModel, CompiledTerm, Pricer
from rating_engine.tariff.tariff import Tariff, Term


def quote(
    job: Job, risk: Mapping[str, object], version: int | str | None, as_of: dt.date | None
) -> Quote:
    texts = {name: _text(value) for name, value in risk.items()}
    if len({fold(name) for name in texts}) < len(texts):
        raise InputError("The risk gives one column twice. Give each once.")
    given = _source(job, texts, {})
    if version is None:
        number = _in_force(job, given, as_of)
    elif as_of is None:
        number = versions.choose(job.warehouse, version)
    else:
        raise InputError("--version and --as-of each choose the version. Give one of them.")
    tariff = _without_absent_rules(job, versions.to_show(job, number), given)
    pricer = Pricer(tariff, _source(job, texts, tariff.columns), number)
    row = job.warehouse.store.row("sources/filtered", source=pricer.price({}), condition=True)
    steps = [] if row["reason"] else list(_steps(pricer, row))
    return Quote(number, row["pure_premium"], row["premium"], row["reason"], steps, job.warnings)


def _text(value: object) -> str | None:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    is_null = value is None or (not isinstance(value, str) and text in ("nan", "NaT", "<NA>"))
    return None if is_null or not text.strip() else text


def _source(job: Job, texts: Mapping[str, str | None], expected: Mapping[str, Kind]) -> Source:
    """One row, in which a number is a number only if its column was one."""
    kinds: dict[str, Kind] = dict.fromkeys(texts, "text")
    numeric = {fold(name) for name, kind in expected.items() if kind in ("integer", "number")}
    values: dict[str, object] = {
        name: fragment("values.text", text) for name, text in texts.items()
    }
    untyped = {fold(name) for name, kind in expected.items() if kind == "any"}
    for name, text in texts.items():
        is_code = re.match(r"\s*0\d", text or "")
        is_numeric = fold(name) in numeric or (fold(name) in untyped and not is_code)
        if text and is_numeric and (number := as_number(text)) is not None:
            is_whole = re.fullmatch(r"\s*-?\d{1,18}\s*", text)
            values[name], kinds[name] = (int(text), "integer") if is_whole else (number, "number")
    relation = subquery("tariff/one_risk", columns=values or {"_nothing": None})
    return Source(job.warehouse.store, relation, "the risk", kinds)


def _has(source: Source, text: str | None) -> bool:
    """Whether the risk has every column of an expression."""
    if text is None or source.find(text):
        return text is not None
    return all(source.find(name) for name in expressions.column_names(text))


def _in_force(job: Job, risk: Source, as_of: dt.date | None) -> int | None:
    """On --as-of, or on the risk's own start date, or today."""
    dates, book = versions.calendar(job.warehouse), job.spec.book
    if not job.warehouse.rows("versions"):
        job.warn("No version is published, so this quote is from the draft.")
        return None
    own: dict[str, object] = {"start": as_of or dt.date.today(), "renewal": False}
    if _has(risk, book.start) and not as_of:
        own["start"] = risk.read(str(book.start), "book.start", "date")
    if _has(risk, book.renewal):
        own["renewal"] = risk.read(str(book.renewal), "book.renewal", "boolean")
    row = risk.engine.row("sources/select", source=risk.relation, columns=own)
    if row["start"] is None:
        raise InputError("The risk's start date is empty. Give one, or leave its column out.")
    date, renewal = row["start"], row["renewal"]
    if renewal is None and dates.in_force(date) != dates.in_force(date, renewal=True):
        raise InputError(
            f"On {date} renewals have a version of their own, and {book.renewal} is empty. Say "
            "whether the risk is one."
        )
    return dates.require(date, bool(renewal))


def _without_absent_rules(job: Job, tariff: Tariff, risk: Source) -> Tariff:
    """A risk that gives no term is quoted for a year, and one with no premium as new business."""
    term, caps = tariff.term, tariff.caps
    known = Source(risk.engine, risk.relation, "", dict.fromkeys(tariff.columns, "any"))
    if not _has(risk, term.years or term.end):
        tariff = replace(tariff, term=Term())
    if caps and not _has(risk, caps.previous):
        tariff = replace(tariff, caps=None)
    needed = Pricer(tariff, known).columns
    unused = [name for name in risk.columns if not known.find(name)]
    if absent := [name for name in needed if not risk.find(name)]:
        hint = f' It has no use for "{unused[0]}". {suggest(unused[0], absent)}' if unused else ""
        raise InputError(
            f"The tariff also needs {listed(absent, 50)}. Give each as COLUMN=VALUE.{hint}"
        )
    chooses_version = {fold(text) for text in (job.spec.book.start, job.spec.book.renewal) if text}
    if unused := [name for name in unused if fold(name) not in chooses_version]:
        job.warn(f"The tariff does not read {listed(unused, 20)}.")
    return tariff


def _step(
    coverage: str | None,
    step: str,
    amount: object,
    level: str | None = None,
    relativity: float | None = None,
) -> Row:
    return {
        "coverage": coverage,
        "step": step,
        "level": level,
        "relativity": relativity,
        "amount": amount,
    }


def _steps(pricer: Pricer, row: Row) -> Iterator[Row]:
    for number, coverage in enumerate(pricer.coverages):
        if row[f"held_{number}"]:
            yield from _coverage_steps(pricer.tariff, coverage, number, row)
        else:
            yield _step(coverage.name, "not held", 0.0)
    yield _step(None, "total premium", row["premium"])


def _coverage_steps(
    tariff: Tariff, coverage: CompiledCoverage, number: int, row: Row
) -> Iterator[Row]:
    name, rules = coverage.name, coverage.rules
    for model in coverage.models:
        yield from _model_steps(name, model, row)
    if coverage.sum_insured:
        yield _step(name, "sum insured", row[coverage.sum_insured.strip('"')])
    pure = row[f"cost_{number}"]
    yield _step(name, "pure premium", pure)
    if tariff.base_adjustment != 1:
        yield _step(
            name, "base adjustment", pure * tariff.base_adjustment, None, tariff.base_adjustment
        )
    amount = row[f"loaded_{number}"]
    if rules.fixed_expense or rules.variable_expense or rules.profit:
        level = f"{rules.fixed_expense:g} + {rules.variable_expense:.1%} + {rules.profit:.1%}"
        yield _step(name, "expenses and profit", amount, level)
    for table in coverage.adjustments:
        amount *= (value := row[f"value_{table.number}"])
        yield _step(
            name, table.model.name, amount, " ".join(_level(t, row) for t in table.terms), value
        )
    if rules.minimum_premium:
        yield _step(name, "minimum premium", row[f"annual_{number}"], f"{rules.minimum_premium:g}")
    if tariff.term != Term():
        yield _step(name, "pro rata", row[f"annual_{number}"] * row["term"], None, row["term"])
    if rules.tax:
        yield _step(name, "tax", row[f"gross_{number}"], f"{rules.tax:.2%}", 1 + rules.tax)
    if tariff.caps:
        yield _step(name, "renewal cap", row[f"capped_{number}"])
    yield _step(name, "premium", row[f"premium_{number}"], f"rounded to {tariff.round_to:g}")


def _model_steps(coverage: str, compiled: CompiledModel, row: Row) -> Iterator[Row]:
    model = compiled.model
    predictor = model.intercept.coefficient
    amount = model.value(predictor)
    if predictor or amount != 1:
        yield _step(coverage, f"{model.name}: base", amount)
    for term in compiled.terms:
        predictor += row[term.column.strip('"')]
        before, amount = amount, model.value(predictor)
        relativity = amount / before if amount is not None and before else None
        yield _step(
            coverage, f"{model.name}: {term.term.name}", amount, _level(term, row), relativity
        )
    if model.floor is not None:
        yield _step(
            coverage, f"{model.name}: floor", row[f"value_{compiled.number}"], f"{model.floor:g}"
        )


def _level(term: CompiledTerm, row: Row) -> str:
    levels = [part.factor.levels[row[part.code.strip('"')]] for part in term.levelled]
    numbers = [number_text(round(row[part.code.strip('"')], 6)) for part in term.numeric]
    return ":".join([*levels, *numbers])
