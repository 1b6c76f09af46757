"""A tariff as a workbook: its rules, a sheet for each factor, and a grid for each interaction."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from rating_engine.experience.factors import Factor
from rating_engine.tariff.manual import layout
from rating_engine.tariff.manual.spreadsheet import Cell, Sheet, tab_names
from rating_engine.tariff.rates import Rate, RateModel, RateTerm
from rating_engine.tariff.tariff import Tariff

_WIDEST_GRID = 200
_SHARES = {"variable_expense", "profit", "tax", "max_rise", "max_fall"}
_HOW_TO_READ = (
    "A model's value is its base rate times one relativity from each of its tables.",
    "A coverage's pure premium is the product of its models. Then come, in this order: the base "
    "adjustment, expenses and profit,",
    "discounts and surcharges, the minimum, pro rata for the term, tax, renewal caps and rounding.",
    "Blue figures may be edited and read back with: rating-engine import SPEC FILE",
    "An empty rate is not priced. Green marks a base level, and yellow a rate that has a note.",
)


def sheets(tariff: Tariff, title: str, facts: Sequence[str]) -> list[Sheet]:
    tables = [*_factor_sheets(tariff), *_grid_sheets(tariff)]
    cover = Sheet("Read me", [[Cell(title, "title")], *([fact] for fact in facts), []])
    cover.rows += [*([Cell(line, "remark")] for line in _HOW_TO_READ), []]
    found = [cover, _models(tariff), _coverages(tariff), *tables, _rules(tariff)]
    cover.header(["Sheets"])
    cover.rows += [[name] for name in tab_names(sheet.title for sheet in found)[1:]]
    return found


def _setting(name: str, value: object) -> object:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return Cell(value, "share" if name in _SHARES else "number") if is_number else value


def _rate(model: RateModel, rate: Rate | None, style: str = "rate") -> Cell:
    if rate is None:
        return Cell(None, "rate")
    if layout.unit(model.link, model.shift) == layout.COEFFICIENT:
        return Cell(rate.coefficient, "fine rate")
    return Cell(math.exp(rate.coefficient), "flagged" if rate.note and style == "rate" else style)


def _models(tariff: Tariff) -> Sheet:
    rows = [
        vars(model)
        | {
            "base": _rate(model, model.intercept, "fine rate"),
            "rates": layout.unit(model.link, model.shift),
        }
        for model in tariff.models.values()
    ]
    usual = {"scale": 1, "shift": 0}
    shown = {
        title: name
        for title, name in layout.MODELS.items()
        if any(row[name] != usual.get(name) for row in rows)
    }
    sheet = Sheet("Base rates")
    sheet.header(shown, freeze=True)
    sheet.rows += [[_setting(name, row[name]) for name in shown.values()] for row in rows]
    return sheet


def _coverages(tariff: Tariff) -> Sheet:
    sheet = Sheet("Coverages")
    sheet.header(layout.COVERAGES, freeze=True)
    for name, coverage in tariff.coverages.items():
        values = {**vars(coverage), "name": name}
        sheet.rows.append([_setting(key, values[key]) for key in layout.COVERAGES.values()])
    return sheet


def _rules(tariff: Tariff) -> Sheet:
    sheet = Sheet("Rules")
    sheet.header(layout.RULES, freeze=True)
    for name, coverage in tariff.coverages.items():
        sheet.rows += [[layout.MULTIPLIES, model, name] for model in coverage.models]
        sheet.rows += [[layout.ADJUSTS, table, name] for table in coverage.adjustments]
        sheet.rows += [[layout.REFERS + why, when, name] for why, when in coverage.refer.items()]
    sheet.rows += [[layout.REFERS + why, when, None] for why, when in tariff.refer.items()]
    for part, rules in (
        (tariff, layout.TARIFF_RULES),
        (tariff.term, layout.TERM_RULES),
        (tariff.caps, layout.CAP_RULES),
    ):
        values = {title: (name, getattr(part, name, None)) for title, name in rules.items()}
        sheet.rows += [
            [title, _setting(name, value), None]
            for title, (name, value) in values.items()
            if value is not None and value is not False
        ]
    sheet.rows += [[layout.COLUMN, name, kind] for name, kind in tariff.columns.items()]
    return sheet


def _factor_sheets(tariff: Tariff) -> Iterator[Sheet]:
    """Models that define a factor alike share its sheet."""
    uses: list[tuple[Factor, list[RateModel]]] = []
    for model in tariff.models.values():
        for name in dict.fromkeys(name for term in model.terms for name in term.factors):
            factor = model.factors[name]
            same = [users for known, users in uses if replace(known, base=factor.base) == factor]
            if same:
                same[0].append(model)
            else:
                uses.append((factor, [model]))
    return (_factor_sheet(factor, models) for factor, models in uses)


def _factor_sheet(factor: Factor, models: Sequence[RateModel]) -> Sheet:
    sheet = Sheet(factor.name)
    values = {**vars(factor), "centre": factor.centre if factor.is_numeric else None}
    for title, name in layout.FACTOR.items():
        if values[name] is not None:
            value = Cell(factor.name, "title") if name == "name" else _setting(name, values[name])
            sheet.rows.append([Cell(title, "label"), value])
    sheet.rows += [[Cell(layout.USED_BY, "label"), *(model.name for model in models)], []]
    own = [(m, term) for m in models for term in m.terms if term.factors == (factor.name,)]
    edges = [layout.FROM, layout.BELOW] if factor.edges else []
    columns = [f"{model.name} {layout.unit(model.link, model.shift)}" for model, _ in own]
    sheet.header([layout.LEVEL, *edges, *columns, *(["Exposure", "Note"] if own else [])])
    for code, level in enumerate(factor.levels or [layout.PER_UNIT]):
        key = () if factor.is_numeric else (level,)
        style = "fine rate" if factor.is_numeric else "base" if level == factor.base else "rate"
        rates = [term.rates.get(key) for _, term in own]
        exposure = max((rate.exposure for rate in rates if rate and rate.exposure), default=None)
        notes = dict.fromkeys(rate.note for rate in rates if rate and rate.note)
        sheet.rows.append(
            [
                Cell(level, "level"),
                *(Cell(edge, "number") for edge in (factor.bounds(code) if edges else ())),
                *(_rate(model, rate, style) for (model, _), rate in zip(own, rates, strict=True)),
                Cell(exposure, "exposure"),
                Cell("; ".join(notes) or None, "remark"),
            ]
        )
    if factor.kind == "categorical" and factor.members != {lv: lv for lv in factor.levels}:
        sheet.rows.append([])
        sheet.header(layout.MEMBERS)
        members = sorted(factor.members.items(), key=lambda member: member[1])
        sheet.rows += [[Cell(value, "level"), Cell(level, "level")] for value, level in members]
    return sheet


def _grid_sheets(tariff: Tariff) -> Iterator[Sheet]:
    for model in tariff.models.values():
        yield from (_grid(model, term) for term in model.terms if len(term.factors) > 1)


def _grid(model: RateModel, term: RateTerm) -> Sheet:
    down = model.levelled(term)
    bases = tuple(factor.base for factor in down)
    across = down.pop() if len(down) > 1 and len(down[-1].levels) <= _WIDEST_GRID else None
    sheet = Sheet(" x ".join(term.factors))
    sheet.rows += [[Cell(layout.GRID, "label"), *(Cell(name, "label") for name in term.factors)]]
    sheet.rows += [[Cell(layout.GRID_MODEL, "label"), model.name]]
    sheet.rows += [[Cell(layout.GRID_ACROSS, "label"), across.name if across else None], []]
    sheet.header(
        [
            *(f.name for f in down),
            *(across.levels if across else [layout.unit(model.link, model.shift)]),
        ]
    )
    for row in product(*(factor.levels for factor in down)):
        keys = [(*row, level) for level in across.levels] if across else [row]
        styles = [
            "fine rate" if model.numeric(term) else "base" if k == bases else "rate" for k in keys
        ]
        rates = [
            _rate(model, term.rates.get(k), style) for k, style in zip(keys, styles, strict=True)
        ]
        if any(cell.value is not None for cell in rates):
            sheet.rows.append([*(Cell(level, "level") for level in row), *rates])
    return sheet
