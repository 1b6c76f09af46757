"""A synthetic portfolio, drawn in SQL from the tariff of Guevara-Alarcón, González and Zarruk."""

import datetime as dt
import shlex
from contextlib import closing
from pathlib import Path

from rating_engine.engines.duckdb import DuckDB
from rating_engine.engines.sql import render
from rating_engine.errors import InputError
from rating_engine.resources import ROOT
from rating_engine.spec import load

POLICIES = 184_693
SEED = 2011
EFFECTIVE = dt.date(2026, 1, 1)

_SPEC = "motor.toml"
_DATA = ("policies", "claims")


def create(folder: Path, policies: int = POLICIES, seed: int = SEED) -> Path:
    """Writes the spec and its data, and returns the spec's path. Overwrites only its own work."""
    path, text = folder / _SPEC, (ROOT / "templates/demo.toml").read_text(encoding="utf-8")
    files = [path, path.with_suffix(".duckdb"), path.with_suffix(".html")]
    files += [folder / f"{name}.parquet" for name in _DATA]
    try:
        is_ours = path.is_file() and path.read_text(encoding="utf-8", errors="replace") == text
        if taken := [file for file in files if file.exists() and not is_ours]:
            raise InputError(
                f"{taken[0]} exists and is not the demo's own, or has been edited. Name another "
                "folder, or remove this one."
            )
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(
            f"Cannot write in {folder}: {error.strerror}. Name another folder."
        ) from None
    with closing(DuckDB(load(path))) as engine:
        risks = engine.scratch("risks", render("demo/risks", policies=policies, seed=seed))
        for name in _DATA:
            query = render(f"demo/{name}", risks=risks, seed=seed)
            engine.run("demo/write", query=query, path=folder / f"{name}.parquet")
    return path


def summary(spec: Path, rerated: str) -> str:
    queries = render("demo/queries", policies=spec.with_name("policies.parquet"))
    return (
        f"The demo's {POLICIES:,} policies are synthetic, from a published Colombian tariff.\n"
        f"Money is in monthly minimum wages. {rerated}\n\n"
        f"The spec is {spec}. Price one risk:\n\n"
        f"rating-engine quote {shlex.quote(str(spec))} driver_age=21 gender=M department=Bogotá "
        "vehicle_age=3 make=Toyota body=SUV vehicle_value=160 deductible=1 bonus_class=5\n\n"
        f"Or open {spec.with_suffix('.duckdb')} in any DuckDB client, and try:\n\n{queries}"
    )
