"""The commands that lead from data to a draft."""

from pathlib import Path
from typing import Annotated

import typer

from rating_engine.cli.application import Json, SpecFile, app
from rating_engine.cli.output import show, show_json
from rating_engine.cli.progress import pause
from rating_engine.project import Project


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
def run(spec: SpecFile, json: Json = False) -> None:
    """Do everything that the spec declares, through to the draft premiums."""
    show(Project(spec).run(), json)


@app.command()
def check(spec: SpecFile, json: Json = False) -> None:
    """Account for every row of the policies and claims."""
    show(Project(spec).check(), json)


@app.command()
def tables(spec: SpecFile, json: Json = False) -> None:
    """Build the one-way and two-way tables."""
    show(Project(spec).tables(), json)


@app.command()
def fit(
    spec: SpecFile,
    model: Annotated[str | None, typer.Argument(help="Default: every model.")] = None,
    json: Json = False,
) -> None:
    """Fit the models and replace the draft."""
    show(Project(spec).fit(model), json)


@app.command()
def deductibles(spec: SpecFile, json: Json = False) -> None:
    """Fit the size of a claim, and price each deductible."""
    show(Project(spec).deductibles(), json)


@app.command()
def bonus_malus(spec: SpecFile, json: Json = False) -> None:
    """Design and compare bonus-malus scales, and move each policy to its next class."""
    show(Project(spec).bonus_malus(), json)


@app.command()
def sql(
    spec: SpecFile,
    stage: Annotated[str, typer.Argument(help="The command whose SQL to print.")] = "run",
    json: Json = False,
) -> None:
    """Print the SQL of a stage, and change nothing."""
    script = Project(spec).sql(stage)
    pause()
    if json:
        show_json({"sql": script})
    else:
        print(script)
