"""The DuckDB tables that both sides start from, and the factors that both sides use."""

import os
import tempfile
from dataclasses import dataclass
from pathlib import Path

import duckdb

from rating_engine.engines.sql import render_text

HERE = Path(__file__).parent
FRENCH = HERE.parent.parent / "shared/data/freMTPL2freq.parquet"
FOLDER = Path(os.environ.get("BENCH_FOLDER", Path(tempfile.gettempdir()) / "rating-engine-bench"))

BANDS = {
    "VehPower": [5, 6, 7, 8, 9],
    "VehAge": [1, 11],
    "DrivAge": [21, 26, 31, 41, 51, 71],
    "BonusMalus": [51, 60, 75, 90, 110],
}
NUMERIC = ["LogValue"]
EIGHT = [*BANDS, "VehBrand", "VehGas", "Area", "Region"]


@dataclass(frozen=True)
class Book:
    name: str
    # None is the French book. Any other is synthetic.
    rows: int | None = None
    wide: bool = False
    claims_only: bool = False

    @property
    def path(self) -> Path:
        return FOLDER / f"{self.name}.duckdb"

    def build(self) -> None:
        if self.path.exists():
            return
        FOLDER.mkdir(parents=True, exist_ok=True)
        pending = self.path.with_suffix(".pending")
        pending.unlink(missing_ok=True)
        with duckdb.connect(config={"memory_limit": "4GB"}) as connection:
            connection.execute(sql("attach", path=pending))
            connection.execute(
                sql("book", **vars(self)) if self.rows else sql("french", path=FRENCH)
            )
        pending.rename(self.path)


BOOKS = {
    book.name: book
    for book in (
        Book("french"),
        Book("wide_1m", 1_000_000, wide=True),
        Book("claims_5m", 5_000_000, claims_only=True),
        Book("book_10m", 10_000_000),
        Book("book_100m", 100_000_000),
    )
}


def sql(name: str, /, **context: object) -> str:
    return render_text((HERE / "sql" / f"{name}.sql").read_text(encoding="utf-8"), **context)


def write_spec(book: Book, factors: list[str], models: str, top: str = "") -> Path:
    """A spec beside the book. Its results go in the book's own file."""
    sections = [
        f"[factors.{name}]\n"
        + (f"bands = {BANDS[name]}" if name in BANDS else "numeric = true" * (name in NUMERIC))
        for name in factors
    ]
    costs = 'claim_amount = "Cost"' if book.rows else ""
    path = book.path.with_suffix(".toml")
    path.write_text(
        f'{top}\n[policies]\ntable = "policies"\nid = "IDpol"\nexposure = "Exposure"\n'
        f'claim_count = "ClaimNb"\n{costs}\n' + "\n".join([*sections, models]),
        encoding="utf-8",
    )
    return path


def frame(book: Book, factors: list[str], measures: list[str]):
    """What a peer starts from: a pandas frame with categorical factors."""
    import numpy as np
    import pandas as pd

    with duckdb.connect(book.path, read_only=True) as connection:
        levels = {
            name: [level for (level,) in connection.execute(sql("levels", column=name)).fetchall()]
            for name in factors
            if name not in BANDS and name not in NUMERIC
        }
        rows = connection.execute(
            sql("categories", columns=[*factors, *measures], levels=levels)
        ).df()
    for name in BANDS.keys() & factors:
        codes = np.searchsorted(BANDS[name], rows[name], side="right").astype(np.int8)
        rows[name] = pd.Categorical.from_codes(codes, range(len(BANDS[name]) + 1))
    return rows
