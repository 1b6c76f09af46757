"""The commands that lead from data to a draft."""

from pathlib import Path
from typing import Annotated

import typer

from rating_engine.cli.application import Json, SpecFile, app, pairs
from rating_engine.cli.output import show, show_sql
from rating_engine.errors import InputError
from rating_engine.project import Project

_BEST_OF_A_STEP = 5


@app.command()
def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to build it.")] = Path(
        "demo"
    ),
    json: Json = False,
) -> None:
    """Build and price a synthetic portfolio."""
    show(Project.demo(folder), json)


@app.command()
def init(
    file: Annotated[Path, typer.Argument(help="The policies: CSV, xlsx or Parquet.")],
    settings: Annotated[
        list[str] | None,
        typer.Argument(metavar="[KEY=VALUE]...", help="How to read it, such as sheet=Policies."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option(metavar="SPEC", help="Default: the file's name with .toml, here.")
    ] = None,
    json: Json = False,
) -> None:
    """Write a starter spec for a data file, and say what was guessed."""
    given = {key: _setting(key, value) for key, value in pairs(settings, "key").items()}
    if given.keys() & {"file", "output"}:
        raise InputError("Give the file first, and the spec's name with --output.")
    show(Project.init(file, output, **given), json)


def _setting(key: str, value: str) -> object:
    if key in ("missing_values", "text_columns"):
        return value.split(",")
    return int(value) if key in ("header_line", "footer_rows") and value.isdecimal() else value


@app.command()
def run(spec: SpecFile, json: Json = False) -> None:
    """Do everything that the spec declares, through to the draft premiums."""
    show(Project(spec).run(), json)


@app.command()
def check(spec: SpecFile, json: Json = False) -> None:
    """Account for every row of the policies and claims."""
    show(Project(spec).check(), json)


@app.command()
def tables(spec: SpecFile, json: Json = False) -> None:
    """Build the one-way and two-way tables, the ratio indices and the rate indication."""
    show(Project(spec).tables(), json)


@app.command()
def sample(spec: SpecFile, json: Json = False) -> None:
    """Size a stratified sample of the experience, and draw it."""
    show(Project(spec).sample(), json)


@app.command()
def fit(
    spec: SpecFile,
    model: Annotated[str | None, typer.Argument(help="Default: every model.")] = None,
    json: Json = False,
) -> None:
    """Fit the models and replace the draft."""
    show(Project(spec).fit(model), json)


@app.command()
def select(
    spec: SpecFile,
    model: Annotated[str, typer.Argument(help="The model whose terms to search.")],
    criterion: Annotated[
        str | None, typer.Option(metavar="aic|bic", help="Default: the spec's, or else aic.")
    ] = None,
    json: Json = False,
) -> None:
    """Choose a model's terms and merge their levels. Prints spec text, and changes no rate."""
    result = Project(spec).select(model, criterion=criterion)
    if not json:  # the best few of each step. The spec text says the rest
        best = result.selection.groupby("step").head(_BEST_OF_A_STEP)
        result.tables = {**result.tables, "selection": best}
        del result.tables["merged_levels"]
    show(result, json)


@app.command()
def compare(
    spec: SpecFile,
    comparison: Annotated[str | None, typer.Argument(help="Default: every comparison.")] = None,
    json: Json = False,
) -> None:
    """Rank models on rows that they were not fitted on."""
    result = Project(spec).compare(comparison)
    if not json:  # the other views are for charts
        errors = result.comparison_errors.dropna(subset="period")
        result.tables = {"comparisons": result.comparisons, "comparison_errors": errors}
    show(result, json)


@app.command()
def deductibles(spec: SpecFile, json: Json = False) -> None:
    """Fit the size of a claim, and price each deductible."""
    show(Project(spec).deductibles(), json)


@app.command()
def bonus_malus(spec: SpecFile, json: Json = False) -> None:
    """Design and compare bonus-malus scales, and move each policy to its next class."""
    show(Project(spec).bonus_malus(), json)


@app.command()
def report(
    spec: SpecFile,
    output: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Default: the spec's name with .html, beside it."),
    ] = None,
    policy_ids: Annotated[
        bool, typer.Option("--policy-ids", help="List the policies whose premiums change most.")
    ] = False,
    json: Json = False,
) -> None:
    """Write what the warehouse holds as one HTML file, with charts."""
    show(Project(spec).report(output, policy_ids=policy_ids), json)


@app.command()
def sql(
    spec: SpecFile,
    stage: Annotated[str, typer.Argument(help="The command whose SQL to print.")] = "run",
    json: Json = False,
) -> None:
    """Print the SQL of a stage, and change nothing."""
    show_sql(Project(spec).sql(stage), json)
