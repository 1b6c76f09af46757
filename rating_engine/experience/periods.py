"""The periods of some rows, and where each lies in time by its name."""

import calendar
import datetime as dt
import re
from collections.abc import Mapping

from rating_engine.engines.base import Engine
from rating_engine.engines.sql import Sql
from rating_engine.experience.factors import as_number, level_key, natural_order


def periods_in(engine: Engine, rows: Sql, most: int) -> list[str]:
    """In order, and no more than `most` of them."""
    found = engine.rows("experience/periods", policies=rows, is_dated=False, most=most)
    return sorted((row["period"] for row in found if row["period"]), key=natural_order)


def sorts_in_time(period: str) -> bool:
    """Whether it is a number, or starts with the year."""
    return as_number(period) is not None or period[:4].isdigit()


def midpoint(period: str) -> float | None:
    """The middle of 2024, "2024-Q1" or "2024-01" in years, so that 2024 gives 2024.5."""
    found = re.fullmatch(r"(\d{4})(?:[- ]?q([1-4])|-?(0[1-9]|1[0-2]))?", level_key(period))
    if not found:
        return None
    year, quarter, month = found.groups()
    parts, part = (4, int(quarter)) if quarter else (12, int(month)) if month else (1, 1)
    return int(year) + (part - 0.5) / parts


def moment(text: str) -> float | None:
    """As `midpoint`, and also the start of a day."""
    try:
        day = dt.date.fromisoformat(text)
    except ValueError:
        return midpoint(text)
    return day.year + (day.timetuple().tm_yday - 1) / (365 + calendar.isleap(day.year))


def key_for(period: str, table: Mapping[str, float]) -> str | None:
    """The key of a table that stands for a period: its own, or else its year's."""
    keys = {level_key(key): key for key in table}
    year = period[:4] if moment(period) else ""
    return keys.get(level_key(period), keys.get(year))
