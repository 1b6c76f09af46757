"""The commands of a tariff's life."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from rating_engine.cli.application import AsOf, Json, Note, SpecFile, Version, app, pairs
from rating_engine.cli.output import show, show_json, show_sql, show_text, table
from rating_engine.errors import RatingError
from rating_engine.project import Project


@app.command()
def impact(
    spec: SpecFile,
    version: Annotated[
        str | None, typer.Option(metavar="N", help="The version to propose. Default: the draft.")
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(metavar="N", help='A version, or "charged". Default: the one in force.'),
    ] = None,
    json: Json = False,
) -> None:
    """Show what the draft, or a version, would do to the book's premiums."""
    show(Project(spec).impact(version, against), json)


@app.command()
def publish(
    spec: SpecFile,
    effective: Annotated[str, typer.Option(metavar="DATE", help="When it starts to price.")],
    renewal_effective: Annotated[
        str | None, typer.Option(metavar="DATE", help="When it starts to price renewals.")
    ] = None,
    note: Note = None,
    json: Json = False,
) -> None:
    """Freeze the draft as a version."""
    show(Project(spec).publish(effective, renewal_effective=renewal_effective, note=note), json)


@app.command()
def withdraw(
    spec: SpecFile,
    version: Annotated[str, typer.Argument(help="Its number.")],
    note: Note = None,
    json: Json = False,
) -> None:
    """Stop a version from pricing. It stays on record."""
    show(Project(spec).withdraw(version, note=note), json)


@app.command()
def versions(
    spec: SpecFile,
    diff: Annotated[
        tuple[str, str] | None, typer.Option(metavar="A B", help="Show what differs between two.")
    ] = None,
    json: Json = False,
) -> None:
    """List the versions, or compare two."""
    show(Project(spec).versions(diff), json)


@app.command()
def rerate(
    spec: SpecFile,
    as_of: AsOf = None,
    keep: Annotated[
        bool, typer.Option("--keep", help="Keep this run's premiums for good.")
    ] = False,
    json: Json = False,
) -> None:
    """Price the book from the published versions."""
    show(Project(spec).rerate(as_of, keep=keep), json)


@app.command()
def quote(
    spec: SpecFile,
    columns: Annotated[list[str] | None, typer.Argument(metavar="COLUMN=VALUE...")] = None,
    version: Version = None,
    as_of: AsOf = None,
    json: Json = False,
) -> None:
    """Price one risk, and show each step. Exits 1 if it has no price."""
    priced = Project(spec).quote(pairs(columns, "column"), version=version, as_of=as_of)
    if json:
        show_json({"message": priced.message, **asdict(priced)})
    elif not priced.reason:
        show_text(table("steps", priced.steps), priced.message)
    if priced.reason:
        raise RatingError(priced.message)


@app.command()
def export(
    spec: SpecFile,
    output: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A .xlsx, .csv, .parquet or .sql file. Default: print SQL."
        ),
    ] = None,
    version: Version = None,
    grid: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FACTOR", help="Write premiums over these factors. Numeric: NAME=X,Y."
        ),
    ] = None,
    dialect: Annotated[str | None, typer.Option(help="The database that will run the SQL.")] = None,
    table: Annotated[str | None, typer.Option(help="The table that the SQL prices.")] = None,
    json: Json = False,
) -> None:
    """Write a version as a rate manual, a table of rates, a grid of premiums or SQL."""
    project = Project(spec)
    result = project.export(output, version=version, grid=grid or (), dialect=dialect, table=table)
    (show if output else show_sql)(result, json)


@app.command("import")
def import_(
    spec: SpecFile,
    file: Annotated[Path, typer.Argument(help="A .xlsx or .csv file.")],
    json: Json = False,
) -> None:
    """Replace the draft with an edited manual, or with rates typed by hand."""
    show(Project(spec).import_(file), json)
