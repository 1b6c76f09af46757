"""One table with a row per rate, exported or typed by hand, into a tariff.

Such a table holds rates and nothing else. What it lacks comes from the version that it was exported
from or, if it was typed, from the spec.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from rating_engine.engines.files.cells import is_total
from rating_engine.engines.sources import fold
from rating_engine.errors import listed, suggest
from rating_engine.experience.factors import Factor, level_key
from rating_engine.experience.levels import make_factor
from rating_engine.job import Job
from rating_engine.spec.models import split_term
from rating_engine.tariff import drafting, targets
from rating_engine.tariff.manual import layout, lines
from rating_engine.tariff.manual.lines import Band, Line
from rating_engine.tariff.rates import LINKS, Rate, RateModel
from rating_engine.tariff.tariff import Tariff

_SYNONYMS = {"factor": "term", "from": "lower", "below": "upper", "rate": layout.RELATIVITY}
_BASE = ("intercept", "base", "base rate")
_TITLE_ROWS = 20


@dataclass(frozen=True)
class Listing:
    columns: Mapping[str, int]
    rows: Sequence[Line]

    def text(self, line: Line, title: str) -> str | None:
        return line.text(self.columns.get(title))

    def by(self, title: str) -> dict[str | None, "Listing"]:
        groups: dict[str | None, list[Line]] = {}
        spelt: dict[str, str | None] = {}
        for line in self.rows:
            text = self.text(line, title)
            groups.setdefault(spelt.setdefault(fold(text or ""), text), []).append(line)
        return {name: Listing(self.columns, rows) for name, rows in groups.items()}


def find(page: Sequence[Line]) -> Listing | None:
    for place, line in enumerate(page[:_TITLE_ROWS]):
        texts = {fold(line.text(column) or "") for column in range(len(line.cells))}
        names = {_SYNONYMS.get(text, text) for text in texts}
        if "term" in names and names & {layout.RELATIVITY, layout.COEFFICIENT}:
            titles = line.titles()
            synonyms = {_SYNONYMS[t]: column for t, column in titles.items() if t in _SYNONYMS}
            return Listing({**synonyms, **titles}, page[place + 1 :])
    return None


def tariff(job: Job, listing: Listing, template: Tariff | None) -> Tariff:
    """The table's rates, under the rules of `template` or else of the spec."""
    models: dict[str, RateModel] = {}
    uses: dict[str | None, list[str]] = {}
    for coverage, rows in listing.by("coverage").items():
        for name, own in rows.by("model").items():
            name = name or coverage or "rates"
            model = _model(job, name, own, template.models.get(name) if template else None)
            if models.setdefault(name, model) != model:  # one table, edited for one coverage
                models[f"{name} ({coverage})"] = replace(model, name=f"{name} ({coverage})")
            uses.setdefault(coverage, []).append(name)

    def own_copy(name: str, coverage: str) -> str:
        return copy if (copy := f"{name} ({coverage})") in models else name

    named = _coverages(job, listing, uses, template)
    tables = (
        {t for c in template.coverages.values() for t in c.adjustments}
        if template
        else set(job.spec.adjustments)
    )
    priced = {c: [name for name in names if name not in tables] for c, names in named.items()}
    rules = template or drafting.from_spec(job, {}, priced)
    if not template:
        _warn_of_fitted_rules(job, models)
    coverages = {}
    for name, names in named.items():
        kept = rules.coverages[name]
        if template and (lost := [table for table in kept.rate_tables if table not in names]):
            job.warn(f"The file has no rates for {listed(lost)}, so {name} is priced without.")
        adjustments = [t for t in names if t in tables] if template else kept.adjustments
        coverages[name] = replace(
            kept,
            models=[own_copy(model, name) for model in priced[name]],
            adjustments=[own_copy(table, name) for table in adjustments],
        )
    return replace(rules, models={**rules.models, **models}, coverages=coverages)


def without_totals(job: Job, listing: Listing) -> Listing:
    """A last row that a spreadsheet's sum left. A factor named total would have a level."""
    *rows, last = listing.rows
    if rows and is_total(last.text(0) or "") and not listing.text(last, "level"):
        term = listing.text(last, "term")
        if term is None or listing.columns["term"] == 0:
            job.warn(f"{last.where}: the row is taken for a total, and is left out.")
            return Listing(listing.columns, rows)
    return listing


def _warn_of_fitted_rules(job: Job, models: Mapping[str, RateModel]) -> None:
    """Typed rates are charged as they are, though the spec asks `run` to work on its own."""
    spec = job.spec
    keys = targets.declared(spec)
    keys += [
        f"coverages.{name}.{key}"
        for name, coverage in spec.coverages.items()
        for key in ("deductible", "bonus_malus")
        if getattr(coverage, key) and f"{name}_{key}" not in models
    ]
    if keys:
        job.warn(
            f"Imported rates are charged as they are, without {listed(keys)}. Put their effect in "
            "the file, or edit a manual that `export` wrote."
        )


def _coverages(
    job: Job, listing: Listing, uses: Mapping[str | None, list[str]], template: Tariff | None
) -> dict[str, list[str]]:
    known = list(template.coverages if template else job.spec.coverages)
    found: dict[str, list[str]] = {}
    for coverage, names in uses.items():
        name = next((k for k in known if fold(k) == fold(coverage or "")), coverage)
        if name is None and len(known) <= 1 and len(uses) == 1:
            name = known[0] if known else "total"
        if name is None or (known and name not in known):
            line = listing.by("coverage")[coverage].rows[0]
            problem = f'there is no coverage "{name}"' if name else "the row names no coverage"
            raise line.error(f"{problem}. {suggest(name or '', known)}")
        found[name] = names
    if lost := [name for name in known if name not in found]:
        job.warn(f"The file has no rates for the coverage {listed(lost)}, so the draft lacks it.")
    return found


def _model(job: Job, name: str, listing: Listing, known: RateModel | None) -> RateModel:
    links = [fold(link) for link in listing.by("link") if link] or [known.link if known else "log"]
    if len(links) > 1 or links[0] not in LINKS:
        raise listing.rows[0].error(f"{name} needs one link. {suggest(links[0], LINKS)}")
    model = replace(known or RateModel(name, links[0], Rate(0.0)), link=links[0], terms=[])
    if not known and name in job.spec.models:
        model = replace(model, floor=job.spec.models[name].floor)
    unit = layout.unit(model.link, model.shift)
    if unit not in listing.columns:
        raise listing.rows[0].error(
            f'{name} has the link {model.link}, which needs a column "{unit}".'
        )
    terms = listing.by("term")
    if None in terms:
        raise terms[None].rows[0].error("the row has no term. Name its factor, or write base.")
    bases = [line for term, rows in terms.items() if fold(str(term)) in _BASE for line in rows.rows]
    if len(bases) != 1:
        raise (bases or listing.rows)[-1].error(
            f'{name} needs one row whose term is "base", with its base rate, and has {len(bases)}.'
        )
    intercept = _rate(listing, bases[0], unit)
    if unit == layout.RELATIVITY:  # the table shows the base rate with any scale in it
        model = replace(model, scale=1.0)
    factors: dict[str, Factor] = {}
    found = []
    tables = [
        (split_term(str(term)), rows)
        for term, rows in terms.items()
        if fold(str(term)) not in _BASE
    ]
    for names, rows in sorted(tables, key=lambda table: len(table[0])):
        for factor in names:
            factors.setdefault(factor, _factor(job, factor, model, rows))
        keys = list(_keys(names, rows, factors))
        rates = [_rate(listing, line, unit) for line in rows.rows]
        found.append(lines.rate_term(names, zip(rows.rows, keys, rates, strict=True)))
        _read_centre(names, rows, factors)
        earlier = next((t.rates for t in known.terms if t.factors == names), {}) if known else {}
        for line, key in zip(rows.rows, keys, strict=True):
            if known and key in earlier:
                was = earlier[key].coefficient
                _require_read(listing, line, unit, was, known.relativity(was))
    model = replace(model, intercept=intercept, factors=factors, terms=found)
    if known:
        was = known.intercept.coefficient
        _require_read(listing, bases[0], unit, was, known.value(was))
    elif unit == layout.COEFFICIENT:
        _require_unscaled(listing, bases[0], model)
    return model


def _rate(listing: Listing, line: Line, unit: str) -> Rate:
    if (rate := line.rate(listing.columns[unit], unit)) is None:
        raise line.error(f"the row has no {unit}. Give it one, or delete the row.")
    return rate


def _differs(shown: float | None, exact: float | None) -> bool:
    """By more than a spreadsheet's rounding explains."""
    return None not in (shown, exact) and not math.isclose(
        shown or 0, exact or 0, rel_tol=1e-3, abs_tol=1e-3
    )


def _require_read(
    listing: Listing, line: Line, unit: str, coefficient: float, relativity: float | None
) -> None:
    """An exported row has both numbers and only one is read, so an edit to the other is lost."""
    exported = {layout.COEFFICIENT: coefficient, layout.RELATIVITY: relativity}
    (other,) = exported.keys() - {unit}
    read, unread = (line.number(listing.columns.get(title)) for title in (unit, other))
    if _differs(unread, exported[other]) and math.isclose(read or 0, exported[unit] or 0):
        raise line.error(
            f"the {other} was edited, but this model is read from its {unit}. Edit that instead."
        )


def _require_unscaled(listing: Listing, line: Line, model: RateModel) -> None:
    """A table does not hold a model's scale or shift, and its base rate betrays them."""
    shown = line.number(listing.columns.get(layout.RELATIVITY))
    if _differs(shown, model.value(model.intercept.coefficient)):
        raise line.error(
            f"the base rate of {model.name} is not what its coefficient gives. Empty the "
            "relativity, or export the tariff as .xlsx, which keeps a scale or a shift."
        )


def _read_centre(names: Sequence[str], rows: Listing, factors: dict[str, Factor]) -> None:
    """The value at which a slope has no effect, if the table gives it."""
    numeric = [name for name in names if factors[name].is_numeric]
    for line in rows.rows if len(numeric) == 1 else ():
        centre = line.number(rows.columns.get("centre"))
        if centre is not None and not math.isclose(centre, factors[numeric[0]].centre):
            factors[numeric[0]] = replace(factors[numeric[0]], centre=centre)


def _factor(job: Job, name: str, model: RateModel, rows: Listing) -> Factor:
    """As the version or the spec defines it, or else read from the column of its name."""
    if name in model.factors:
        return model.factors[name]
    declared = next((key for key in job.spec.factors if fold(key) == fold(name)), None)
    levels = [level for line in rows.rows if (level := rows.text(line, "level"))]
    if declared is None:
        is_slope = not levels and not any(
            rows.text(ln, e) for ln in rows.rows for e in ("lower", "upper")
        )
        return Factor(name, name, "numeric" if is_slope else "categorical")
    section = job.spec.factors[declared]
    values = [value for value in (section.base, section.unknown) if value and not section.bands]
    typed = {
        level_key(part): part.strip() for level in levels for part in (level, *level.split(":"))
    }
    values = [typed.get(level_key(value), value) for value in values]
    return replace(make_factor(job.spec, declared, section.expr or declared, values), name=name)


def _keys(
    names: Sequence[str], rows: Listing, factors: dict[str, Factor]
) -> Iterator[tuple[str, ...]]:
    """The levels of each row. Also gives `factors` the bands and the new levels that rows have."""
    levelled = [name for name in names if not factors[name].is_numeric]
    edges = [[line.number(rows.columns.get(e)) for e in ("lower", "upper")] for line in rows.rows]
    if len(levelled) == 1 and any(edge is not None for pair in edges for edge in pair):
        bands = [
            Band(line, rows.text(line, "level"), *pair)
            for line, pair in zip(rows.rows, edges, strict=True)
        ]
        factors[levelled[0]], levels = lines.with_bands(factors[levelled[0]], bands)
        yield from ((level,) for level in levels)
        return
    for line in rows.rows:
        parts = (
            _split(rows.text(line, "level"), [factors[name] for name in levelled], line)
            if levelled
            else []
        )
        for name, part in zip(levelled, parts, strict=True):
            if factors[name].kind == "categorical" and part not in factors[name].levels:
                if not factors[name].members and re.fullmatch(lines.BAND_LABEL, part):
                    raise line.error(
                        f'"{part}" looks like a band. Give {name} columns "lower" and "upper", or '
                        "bands in the spec."
                    )
                factors[name] = lines.with_values(factors[name], [part])
        yield tuple(
            lines.level_of(factors[n], part, line) for n, part in zip(levelled, parts, strict=True)
        )


def _split(text: str | None, factors: Sequence[Factor], line: Line) -> list[str]:
    """Reads x:y as a level of each factor. A level that is known may itself hold a colon."""
    parts, rest = [], text or ""
    for factor in factors[:-1]:
        known = [level for level in factor.levels if rest.startswith(f"{level}:")]
        parts.append(max(known, key=len) if known else rest.partition(":")[0])
        rest = rest[len(parts[-1]) + 1 :]
    parts = [part.strip() for part in (*parts, rest)]
    if not all(parts):
        raise line.error(
            f"the row needs a level of {':'.join(f.name for f in factors)}. Give it one."
        )
    return parts
