"""Decides which of the remaining columns are rating factors, and which models use them."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from rating_engine.engines.sources import Source
from rating_engine.engines.sql import Sql
from rating_engine.experience.factors import as_code, level_key
from rating_engine.starter import levels, roles
from rating_engine.starter.levels import Levels, Totals
from rating_engine.starter.profiles import Profile
from rating_engine.starter.roles import Guess

_MOST_LEVELS = 60
_MOST_CODES = 12
_MOST_TERMS = 12
_CLAIMS_PER_PARAMETER = 10
_SEVERITY_P_VALUE = 0.01
_PLACE = (
    r"post ?(al)? ?code|\b(code|codigo) postal|\bzip|\bplz\b|^cp$|postleit|insee"
    r"|^(lat|latitude|lon|long|lng|longitude)$"
)
_CODE = r"code|\bzon|region|area|provin|depart|district|make|brand|mar(que|ca|ke)\b|type|tipo|group"
_SEX = r"\b(sex|sexe|sexo|gender|genero|geschlecht|kon)\b"


@dataclass
class Proposal:
    """A factor of the starter spec."""

    name: str
    column: str
    expr: str
    levels: Levels
    models: list[str] = field(default_factory=list)
    # Why no model uses it.
    remark: str = ""

    @property
    def summary(self) -> str:
        count = len(self.levels.bands) + 1 if self.levels.bands else len(self.levels.totals)
        shape = f"{count} {'bands' if self.levels.bands else 'levels'}"
        if self.levels.groups:
            shape += ", with the rarest values grouped"
        return f"{shape}; {self.remark or 'in the model of ' + ' and of '.join(self.models)}"


class Proposer:
    def __init__(self, source: Source, guesses: dict[str, Guess]) -> None:
        self.source, self.guesses = source, guesses
        self.measures: dict[str, Sql | float | None] = {"exposure": 1.0}
        for key in ("exposure", "claim_count", "claim_amount"):
            if key in guesses:
                self.measures[key] = source.read(
                    str(guesses[key].value), f"policies.{key}", "number"
                )
        self.whole = sum(self._totals(None).values(), Totals())
        # 30 claims put a level's frequency within about a third, nine times in ten.
        self.fewest = min(30, max(1, self.whole.claims // 20))
        self.factors: list[Proposal] = []
        self.left_out: dict[str, str] = {}

    def consider(self, column: Profile, age: Guess | None = None) -> None:
        """`age` says how the column was made, if the file does not have it."""
        origin = age.columns[0] if age else column.name
        if reason := self._objection(column):
            self.left_out[origin] = reason
            return
        found = self._levels(column)
        if len(found.totals) < 2:
            self.left_out[origin] = "too few claims to tell its values apart"
            return
        name = re.sub(r"\W+", "_", column.name).strip("_") or "factor"
        while name.lower() in {"intercept", *(factor.name.lower() for factor in self.factors)}:
            name += "_"
        factor = Proposal(name, origin, str(age.value) if age else origin, found)
        if column.is_named(_SEX):
            factor.remark = "in no model, since the EU and the UK forbid pricing by sex"
        self.factors.append(factor)

    def _objection(self, column: Profile) -> str | None:
        if column.different + (column.present < column.rows) < 2:  # a flag may be "X" or empty
            return "it has one value" if column.present else "it is empty"
        if column.kind == "date":
            return "it is a date"
        if column.is_named(roles.PREMIUM) and column.is_numeric:
            return "it seems to be a premium"
        if self._is_an_outcome(column):
            return "it seems to describe the claims, which are not known when a policy is priced"
        if column.is_named(roles.IDENTIFIER) and column.different > _MOST_CODES:
            return "it seems to be an identifier"
        if column.is_named(_PLACE) and column.different > _MOST_CODES:
            return "it is a location. Group it into zones"
        if not self._is_quantity(column) and column.different > _MOST_LEVELS:
            return f"it has {column.different:,} different values. Group them"
        return None

    def _is_an_outcome(self, column: Profile) -> bool:
        if column.is_named(roles.CLAIM) and not column.is_named(roles.HISTORY):
            return True
        claims = self.measures.get("claim_count") or self.measures.get("claim_amount")
        if claims is None:
            return False
        row = self.source.engine.row(
            "starter/outcome", source=self.source.relation, column=column.name, claims=claims
        )
        # One value on all rows without claims, and others on most rows with them.
        return bool(row["claim_free"] >= 10 and row["is_constant"] and row["differing"] > 0.5)

    def _is_quantity(self, column: Profile) -> bool:
        if column.kind not in ("integer", "number", "single"):
            return (
                column.name in self.source.reading.bad_values
                and column.is_numeric
                and not column.is_named(_CODE)
            )
        is_code = column.is_named(_CODE) or column.different <= 2
        return not (column.is_whole and is_code)

    def _levels(self, column: Profile) -> Levels:
        is_quantity = self._is_quantity(column)
        values = self._totals(column, is_quantity)
        absent = values.pop(None, Totals() if column.present < column.rows else None)
        if not values:
            return Levels([])
        if is_quantity:
            bands = levels.banded(values, absent, self.fewest)
            if not bands.bands:
                return Levels([])
            if not (column.is_whole and len(bands.bands) + 1 == len(values)):
                return bands
            # With a band for each whole number, they read better as levels.
            values = {str(int(number)): totals for number, totals in values.items()}
        spellings: dict[str, str] = {}
        merged: dict[str, Totals] = defaultdict(Totals)
        for value, totals in values.items():
            merged[spellings.setdefault(level_key(value), as_code(value))] += totals
        return levels.grouped(merged, absent, self.fewest)

    def _totals(self, column: Profile | None, is_quantity: bool = False) -> dict[Any, Totals]:
        rows = self.source.engine.rows(
            "starter/totals",
            source=self.source.relation,
            column=column,
            is_quantity=is_quantity,
            exposure=self.measures["exposure"],
            count=self.measures.get("claim_count"),
            amount=self.measures.get("claim_amount"),
        )
        return {row.pop("value"): Totals(**row) for row in rows}

    def models(self) -> dict[str, list[str]]:
        """The terms for each response that the file allows, within what its claims can bear."""
        has_count, has_cost = ("claim_count" in self.guesses), ("claim_amount" in self.guesses)
        if not (has_count or has_cost) or not self.whole.claims:
            for factor in self.factors:
                factor.remark = "in no model, since no claims were found"
            return {}
        first = "frequency" if has_count else "pure_premium"
        models = [first, "severity"] if has_count and has_cost and self.whole.cost else [first]
        usable = [factor for factor in self.factors if not factor.remark]
        usable.sort(key=lambda factor: -levels.frequency_score(factor.levels.totals))
        room = self.whole.claims / _CLAIMS_PER_PARAMETER
        for rank, factor in enumerate(usable):
            parameters = len(factor.levels.totals) - 1
            if rank >= _MOST_TERMS or parameters > room:
                factor.remark = "in no model, to keep it small"
                continue
            room -= parameters
            factor.models.append(first)
            if (
                "severity" in models
                and levels.severity_p_value(factor.levels.totals) < _SEVERITY_P_VALUE
            ):
                factor.models.append("severity")
        return {model: [f.name for f in self.factors if model in f.models] for model in models}
