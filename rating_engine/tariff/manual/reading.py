"""A workbook that `export` wrote, edited or not, back into a tariff."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, get_args

from rating_engine.engines.sources import Kind, fold
from rating_engine.errors import InputError, suggest
from rating_engine.experience.factors import Factor, level_key
from rating_engine.tariff.manual import layout, lines
from rating_engine.tariff.manual.lines import Band, Line
from rating_engine.tariff.rates import LINKS, RateModel, RateTerm
from rating_engine.tariff.tariff import Caps, Coverage, Tariff, Term

Page = Sequence[Line]

_NUMBERS = {
    *("scale", "shift", "floor", "ceiling", "centre", "round_to", "base_adjustment"),
    *("fixed_expense", "variable_expense", "profit", "minimum_premium", "tax"),
    *("max_rise", "max_fall"),
}
_OPENINGS = {
    "models": ("Model", "Base rate"),
    "coverages": ("Coverage", "Fixed expense"),
    "rules": layout.RULES[:2],
    "factors": ("Factor",),
    "grids": (layout.GRID,),
}
_TITLE_ROWS = 8
_YES, _NO = ("true", "yes", "y", "1"), ("false", "no", "n", "0")


@dataclass(frozen=True)
class _FactorPage:
    factor: Factor
    used_by: list[str]
    header: Line
    # Each row of its table, with its level.
    rows: list[tuple[Line, tuple[str, ...]]]
    # The levels by the labels that the sheet gives them.
    renamed: dict[str, str]


def sort_pages(pages: Sequence[Page]) -> dict[str, list[Page]]:
    """The sheets of each kind, from their opening rows. Other sheets are the user's own."""
    found: dict[str, list[Page]] = {kind: [] for kind in _OPENINGS}
    for page in pages:
        openings = (
            (kind, page[start:])
            for start, line in enumerate(page[:_TITLE_ROWS])
            for kind, titles in _OPENINGS.items()
            if line.starts(*titles)
        )
        if opening := next(openings, None):
            found[opening[0]].append(opening[1])
        else:
            _require_no_rates(page)
    return found


def _require_no_rates(page: Page) -> None:
    """A sheet of ours that is taken for the user's own would leave its factor out of the price."""
    openings = {fold(layout.USED_BY): "Factor", fold(layout.GRID_MODEL): layout.GRID}
    for line in page:
        texts = [fold(text) for column in range(len(line.cells)) if (text := line.text(column))]
        is_header = "term" in texts
        for opening in [] if is_header else filter(None, map(openings.get, texts[:-1])):
            raise line.error(
                f"the sheet has rates, but none of its first {_TITLE_ROWS} rows starts with "
                f'"{opening}". Restore that row, and keep notes to the right of the tables.'
            )


def tariff(name: str, pages: Mapping[str, list[Page]]) -> Tariff:
    for kind, title in (("models", "Base rates"), ("coverages", "Coverages"), ("rules", "Rules")):
        if len(pages[kind]) != 1:
            raise InputError(
                f'{name} needs one sheet like "{title}", and has {len(pages[kind])}. Start again '
                "from a manual that `export` wrote."
            )
    factors = [_factor_page(page) for page in pages["factors"]]
    _require_titles(pages["coverages"][0][0], layout.COVERAGES, every=True)
    _require_titles(pages["models"][0][0], layout.MODELS, every=False)
    models = _models(pages["models"][0])
    for line, model, page_factors, term in _terms(models, factors, pages["grids"]):
        if any(set(term.factors) == set(known.factors) for known in model.terms):
            raise line.error(f"{model.name} has rates for {term.name} on another sheet. Keep one.")
        models[model.name] = replace(
            model, factors={**model.factors, **page_factors}, terms=[*model.terms, term]
        )
    _require_every_table(models, factors)
    return _with_rules(models, _records(pages["coverages"][0], layout.COVERAGES), pages["rules"][0])


def _require_titles(header: Line, titles: Mapping[str, str], *, every: bool) -> None:
    """A column that was renamed would otherwise be read as empty, and its tax or scale as none."""
    found = header.titles()
    others = found.keys() - set(map(fold, titles))
    for title in titles:
        is_renamed = any(fold(title) in other for other in others)
        if fold(title) not in found and (every or is_renamed):
            raise header.error(
                f'there is no column "{title}". Restore that heading. Its cells may be empty.'
            )


def _value(line: Line, column: int | None, name: str) -> Any:
    if name == "end_is_covered":
        if (answer := fold(line.text(column) or "")) not in (*_YES, *_NO):
            raise line.error(f'"{line.text(column)}" is neither yes nor no. Write one of them.')
        return answer in _YES
    return line.number(column) if name in _NUMBERS else line.text(column)


def _records(page: Page, titles: Mapping[str, str]) -> dict[str, tuple[Line, dict[str, Any]]]:
    """A table with a row for each name. Empty cells are left out."""
    columns, records = lines.columns(page[0], titles), {}
    for line in page[1:]:
        values = {name: _value(line, column, name) for name, column in columns.items()}
        if (name := values.pop("name")) is None or name in records:
            raise line.error("the row has no name, or that of a row above. Correct it.")
        records[name] = line, {key: value for key, value in values.items() if value is not None}
    return records


def _models(page: Page) -> dict[str, RateModel]:
    models, column = {}, lines.columns(page[0], layout.MODELS)["base"]
    for name, (line, values) in _records(page, layout.MODELS).items():
        stated = fold(values.pop("rates", ""))
        link = fold(values.pop("link", "log"))
        if link not in LINKS:
            raise line.error(f'there is no link "{link}". {suggest(link, LINKS)}')
        values.pop("base", None)
        unit = layout.unit(link, values.get("shift", 0))
        if stated not in ("", unit):
            raise line.error(f"with this link and shift, each rate is a {unit}, not a {stated}.")
        if column is None or (intercept := line.rate(column, unit)) is None:
            raise line.error(f"{name} has no base rate. Give it one.")
        models[name] = RateModel(name, link, intercept, **values)
    return models


def _factor_page(page: Page) -> _FactorPage:
    start = next((i for i, line in enumerate(page) if line.starts(layout.LEVEL)), None)
    if start is None:
        raise page[0].error(f'the sheet has no table headed "{layout.LEVEL}". Restore it.')
    settings = {
        name: value
        for line in page[:start]
        for title, name in layout.FACTOR.items()
        if line.starts(title) and (value := _value(line, 1, name)) is not None
    }
    kinds = ("categorical", "banded", "numeric")
    if "name" not in settings or settings.get("kind") not in kinds:
        raise page[0].error(f"the factor needs a name, and a Kind that is {' or '.join(kinds)}.")
    factor = Factor(**{"expr": settings["name"], **settings})
    used_by = [
        model
        for line in page[:start]
        if line.starts(layout.USED_BY)
        for model in filter(None, map(line.text, range(1, len(line.cells))))
    ]
    end = next((i for i in range(start, len(page)) if page[i].starts(*layout.MEMBERS)), len(page))
    header, body = page[start], page[start + 1 : end]
    if factor.is_numeric:
        if factor.missing is not None:
            factor = replace(factor, missing=str(_setting_line(page, "missing").number(1)))
        return _FactorPage(factor, used_by, header, [(line, ()) for line in body], {})
    if factor.kind == "banded":
        factor, levels = _banded(factor, header, body)
    else:
        factor, levels = _categorical(factor, body, page[end + 1 :])
    renamed = {line.text(0) or level: level for line, level in zip(body, levels, strict=True)}
    missing, unknown = (
        text and lines.level_of(factor, renamed.get(text, text), _setting_line(page, name))
        for name, text in (("missing", factor.missing), ("unknown", factor.unknown))
    )
    base = factor.base if factor.base in factor.levels else None
    factor = replace(factor, missing=missing, unknown=unknown, base=base)
    rows = [(line, (level,)) for line, level in zip(body, levels, strict=True)]
    return _FactorPage(factor, used_by, header, list(rows), renamed)


def _setting_line(page: Page, name: str) -> Line:
    title = next(title for title, field in layout.FACTOR.items() if field == name)
    return next(line for line in page if line.starts(title))


def _banded(factor: Factor, header: Line, body: Page) -> tuple[Factor, list[str]]:
    if not body:
        raise header.error(f"{factor.name} has no bands. Restore them.")
    lower, upper = lines.columns(header, {layout.FROM: "lower", layout.BELOW: "upper"}).values()
    bands = [Band(line, line.text(0), line.number(lower), line.number(upper)) for line in body]
    return lines.with_bands(factor, bands)


def _categorical(factor: Factor, body: Page, members: Page) -> tuple[Factor, list[str]]:
    for line in body:
        if line.text(0) is None:
            raise line.error(f"the row has no level of {factor.name}. Give it one.")
    levels = [str(line.text(0)) for line in body]
    factor = replace(
        factor, levels=list({level_key(lv): lv for lv in reversed(levels)}.values())[::-1]
    )
    found: dict[str, str] = {}
    for line in members:
        value, level = line.text(0), lines.level_of(factor, line.text(1), line)
        if value is None or found.setdefault(value, level) != level:
            raise line.error("the value is empty, or belongs to another level already. Correct it.")
    with_values = {*found.values(), *((factor.missing, factor.unknown) if members else ())}
    found |= {level: level for level in factor.levels if level not in with_values}
    factor = replace(factor, members=found)
    return factor, [lines.level_of(factor, text, ln) for text, ln in zip(levels, body, strict=True)]


def _terms(
    models: Mapping[str, RateModel], factors: Sequence[_FactorPage], grids: Sequence[Page]
) -> Iterator[tuple[Line, RateModel, dict[str, Factor], RateTerm]]:
    def named(name: str | None, line: Line) -> RateModel:
        for known, model in models.items():
            if known == name or (name not in models and fold(known) == fold(name or "")):
                return model
        raise line.error(f'"Base rates" has no model "{name}". {suggest(name or "", models)}')

    for page in factors:
        for column in page.header.titles().values():
            name, _, unit = str(page.header.text(column)).rpartition(" ")
            if fold(unit) in (layout.RELATIVITY, layout.COEFFICIENT):
                model = named(name, page.header)
                if fold(unit) != (wanted := layout.unit(model.link, model.shift)):
                    raise page.header.error(f"each rate of {name} is a {wanted}, not a {unit}.")
                entries = [(line, key, line.rate(column, wanted)) for line, key in page.rows]
                term = lines.rate_term([page.factor.name], entries)
                yield page.header, model, {page.factor.name: page.factor}, term
    for grid in grids:
        if len(grid) < 4 or not (
            grid[1].starts(layout.GRID_MODEL) and grid[2].starts(layout.GRID_ACROSS)
        ):
            raise grid[0].error(
                "the three rows that head the grid are not all there. Restore them."
            )
        model = named(grid[1].text(1), grid[1])
        names = filter(None, map(grid[0].text, range(1, len(grid[0].cells))))
        pages = {name: _page_of(factors, name, model, grid[0]) for name in names}
        yield (
            grid[0],
            model,
            {n: page.factor for n, page in pages.items()},
            _grid(grid, model, pages),
        )


def _page_of(pages: Sequence[_FactorPage], name: str, model: RateModel, line: Line) -> _FactorPage:
    named = [page for page in pages if page.factor.name == name]
    chosen = named if len(named) == 1 else [page for page in named if model.name in page.used_by]
    if len(chosen) != 1:
        raise line.error(
            f"{model.name} needs one sheet that defines {name}, and has {len(chosen)}."
        )
    return chosen[0]


def _grid(grid: Page, model: RateModel, pages: Mapping[str, _FactorPage]) -> RateTerm:
    levelled = [name for name, page in pages.items() if not page.factor.is_numeric]
    across, header, unit = grid[2].text(1), grid[3], layout.unit(model.link, model.shift)
    down = [name for name in levelled if name != across]
    if not header.starts(*down) or len(down) + bool(across) != len(levelled):
        raise header.error(f"the grid's first columns must be {', '.join(down)}. Restore them.")

    def level(name: str, text: str | None, line: Line) -> str:
        return lines.level_of(pages[name].factor, pages[name].renamed.get(text or "", text), line)

    columns = [c for c in range(len(down), len(header.cells)) if header.text(c)]
    entries = []
    for line in grid[4:]:
        key = {name: level(name, line.text(i), line) for i, name in enumerate(down)}
        for column in columns if across else columns[:1]:
            key |= {across: level(across, header.text(column), header)} if across else {}
            entries.append((line, tuple(key[name] for name in levelled), line.rate(column, unit)))
    return lines.rate_term(list(pages), entries)


def _require_every_table(models: Mapping[str, RateModel], factors: Sequence[_FactorPage]) -> None:
    """A column or a grid that was lost in editing would otherwise price as all ones."""
    for page in factors:
        for name in page.used_by:
            if name in models and page.factor.name not in models[name].factors:
                raise page.header.error(
                    f"{name} has no rates for {page.factor.name}. Restore them, or take {name} out "
                    f'of the row "{layout.USED_BY}".'
                )


def _with_rules(
    models: Mapping[str, RateModel], rows: Mapping[str, tuple[Line, dict[str, Any]]], page: Page
) -> Tariff:
    coverages = {
        name: {**values, "models": [], "adjustments": [], "refer": {}}
        for name, (_, values) in rows.items()
    }
    tariff: dict[str, Any] = {"refer": {}, "columns": {}}
    term: dict[str, Any] = {}
    caps: dict[str, Any] = {}
    single = {
        fold(title): (part, name)
        for part, rules in (
            (tariff, layout.TARIFF_RULES),
            (term, layout.TERM_RULES),
            (caps, layout.CAP_RULES),
        )
        for title, name in rules.items()
    }
    lists = {fold(layout.MULTIPLIES): "models", fold(layout.ADJUSTS): "adjustments"}
    for line in page[1:]:
        rule, value, subject = line.text(0) or "", line.text(1), line.text(2)
        if value is None:
            raise line.error(f'"{rule}" has no value. Give it one, or delete the row.')
        is_referral = fold(rule).startswith(fold(layout.REFERS))
        if (fold(rule) in lists or (is_referral and subject)) and subject not in coverages:
            raise line.error(
                f'there is no coverage "{subject}". {suggest(subject or "", coverages)}'
            )
        if fold(rule) in lists:
            coverages[str(subject)][lists[fold(rule)]].append(value)
        elif is_referral:
            referrals = (coverages[subject] if subject else tariff)["refer"]
            if referrals.setdefault(rule.partition(":")[2].strip(), value) != value:
                raise line.error(f'"{rule}" is there twice. Give each referral its own name.')
        elif line.starts(layout.COLUMN) and subject in get_args(Kind):
            tariff["columns"][value] = subject
        elif fold(rule) in single and single[fold(rule)][1] not in single[fold(rule)][0]:
            part, name = single[fold(rule)]
            part[name] = _value(line, 1, name)
        else:
            raise line.error(
                f'"{rule}" is not a rule, or is there twice. Correct or delete the row.'
            )
    if caps and "previous" not in caps:
        raise page[0].error('the caps need a row "Caps compare with". Add it.')
    return Tariff(
        models,
        {name: Coverage(**values) for name, values in coverages.items()},
        term=Term(**term),
        caps=Caps(**caps) if caps else None,
        **tariff,
    )
