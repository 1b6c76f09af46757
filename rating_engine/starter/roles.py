"""Guesses the keys of [policies] from the columns' names, and checks each guess on the values.

Names are matched in English, French, Spanish and German, and as the public data sets spell them.
"""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass

from rating_engine.engines.sources import Source
from rating_engine.engines.sql import quoted
from rating_engine.starter.profiles import Profile

CLAIM = r"claim|\bn?clm|sinist|siniest|\bsin\b|schad|schaed|skad|accident|\bloss"
PREMIUM = r"\bprem|\bprimes?\b|\bprimas?\b|pra?e?mie|beitrag|cotisation|\bgwp\b"
POLICY = r"polic|poliz|\bpol\b|contra[tc]|vertrag|\bvsnr?\b|versicherungsschein"
# A record of earlier claims is a rating factor.
HISTORY = r"free|\bno claim|\bnc[bd]\b|prior|prev|past|\blast|hist|frei|\bsans\b|anteri|vorsch"
IDENTIFIER = (
    r"\bid(pol|ent|\b)|\bkey\b|\bref(erence)?\b|^(n|no|num|numero) (de )?(pol|contra)"
    r"|(polic[ye]|poliza|\blic|contrat|vertrags?) ?(n|no|nb|nr|num|number|nummer)$"
)
_EXPOSURE = (
    r"\bexpo|^exp$|\b(policy|car|vehicle|earned|risk) ?years\b"
    r"|jahreseinheit|annees? (police|risque)"
)
_LIKE_EXPOSURE = r"^(duration|duree|duracion|dauer|insured|holders|asegurados|years|days|months)$"
_COUNT = r"\b(n|nb|nbr?e?|no|nr)\b|^n(um|b)?(cl|sin)|\bnum|nombre|count|\bcnt|anz|^ant"
_COST = (
    r"amount|\bamt|cost|cst|kost|\bpaid|payment|incurred|charge|importe|cuantia|montant|\bcout"
    r"|aufwand|betrag|hoe?he|zahlung|\bloss(es)?$"
)
_AVERAGE = r"severity|average|\bavg|\bmean|moyen|medio|durchschnitt"
_PERIOD = (
    r"^((policy|calendar|accident|underwriting|uw) )?(year|period)$"
    r"|^(annee|exercice|periode|ano|anio|ejercicio|periodo|jahr)$"
)


@dataclass(frozen=True)
class Guess:
    """A value of a key in [policies], the columns that it reads, and the reason for it."""

    value: str | bool | dt.date
    why: str
    columns: tuple[str, ...]


def _column(column: Profile, why: str) -> Guess:
    return Guess(column.name, why, (column.name,))


def guess_roles(source: Source, profiles: list[Profile]) -> dict[str, Guess]:
    guesses: dict[str, Guess] = {}
    steps: dict[str, Callable[[list[Profile]], Guess | None]] = {
        "exposure": _exposure,
        "claim_count": _claim_count,
        "claim_amount": lambda free: _claim_amount(source, free, guesses.get("claim_count")),
        "premium": _premium,
        "period": _period,
        "id": lambda free: _id(source, free, guesses.get("period")),
    }
    for key, step in steps.items():
        taken = {column for guess in guesses.values() for column in guess.columns}
        if guess := step([c for c in profiles if c.present and c.name not in taken]):
            guesses[key] = guess
    return guesses


def _exposure(columns: list[Profile]) -> Guess | None:
    for pattern in (_EXPOSURE, _LIKE_EXPOSURE):
        for column in columns:
            if not (column.is_numeric and column.is_named(pattern) and column.most):
                continue
            for unit, per_year, names in (
                ("days", 365.25, r"\b(days|jours|dias|tage)\b"),
                ("months", 12, r"\b(months|mois|meses|monate)\b"),
            ):
                ends_at_a_year = column.is_whole and abs(column.most - per_year) < 0.8
                if column.is_named(names) or ends_at_a_year:
                    value = f"{quoted(column.name)} / {per_year}"
                    return Guess(value, f"seems to be in {unit}", (column.name,))
            return _column(column, f"taken as years: {column.least:,.3f} to {column.most:,.3f}")
    return None


def _claim_count(columns: list[Profile]) -> Guess | None:
    counts = [
        column
        for column in columns
        if (column.is_numeric or column.kind == "boolean")
        and column.is_whole
        and column.is_named(CLAIM)
        and not column.is_named(f"{_COST}|{_AVERAGE}|{HISTORY}|{IDENTIFIER}|year|date")
        and not _is_a_reference(column)
    ]
    if not counts:
        return None
    # A flag of 0 and 1 often stands beside the count.
    best = max(counts, key=lambda column: (column.most != 1, column.is_named(_COUNT)))
    return _column(best, f"whole numbers from {best.least:,.0f} to {best.most:,.0f}")


def _is_a_reference(column: Profile) -> bool:
    """A claim's own number differs on each row that has one. So do a small table's counts."""
    is_table_of_cells = column.rows <= 100 and column.nonzero > column.rows / 2
    return column.different >= column.nonzero > 5 and not is_table_of_cells


def _claim_amount(source: Source, columns: list[Profile], count: Guess | None) -> Guess | None:
    costs = [
        column
        for column in columns
        if column.is_numeric
        and column.is_named(f"{_COST}|{_AVERAGE}")
        and not column.is_named(f"{PREMIUM}|{HISTORY}")
    ]
    costs.sort(key=lambda column: (column.is_named(_AVERAGE), not column.is_named(CLAIM)))
    for column in costs:
        if count is None:
            if column.is_named(CLAIM) or len(costs) == 1:
                return _column(column, "by its name")
        elif _follows_claims(source, column, count):
            if not column.is_named(_AVERAGE):
                return _column(column, "a cost, and none on rows without claims")
            value = f"{quoted(column.name)} * {quoted(count.columns[0])}"
            return Guess(value, "seems to be the average cost of a claim", (column.name,))
    return None


def _follows_claims(source: Source, column: Profile, claims: Guess) -> bool:
    """Whether a column is empty or 0 on nearly every row without claims."""
    row = source.engine.row(
        "starter/claim_free",
        source=source.relation,
        column=column,
        claims=source.read(claims.columns[0], "policies.claim_count", "number"),
    )
    return bool(row["filled"] <= 0.02 * row["row_count"])


def _premium(columns: list[Profile]) -> Guess | None:
    premiums = [c for c in columns if c.is_numeric and c.is_named(PREMIUM) and c.most]
    if len(premiums) > 1:
        premiums = [column for column in premiums if column.is_named(r"\btot|gesamt")]
    return _column(premiums[0], "by its name") if len(premiums) == 1 else None


def _period(columns: list[Profile]) -> Guess | None:
    for column in columns:
        if column.is_named(_PERIOD) and column.present == column.rows and column.different <= 30:
            return _column(column, f"{column.different} periods")
    return None


def _id(source: Source, columns: list[Profile], period: Guess | None) -> Guess | None:
    for position, column in enumerate(columns):
        is_code = column.kind in ("text", "integer") and column.present == column.rows
        is_named = column.is_named(f"{IDENTIFIER}|{POLICY}")
        if is_code and column.is_unique and (is_named or (position == 0 and column.rows > 100)):
            return _column(column, "different on every row")
        if is_code and is_named and period:
            keys = [column.name, *period.columns]
            row = source.engine.row("starter/keys", source=source.relation, columns=keys)
            if row["different"] == column.rows:
                return _column(column, "different on every row of a period")
    return None


def may_be_a_measure(column: Profile) -> bool:
    named = column.is_named(f"{_EXPOSURE}|{_LIKE_EXPOSURE}|{CLAIM}|{_COST}")
    return named and not column.is_named("date|fecha|datum")
