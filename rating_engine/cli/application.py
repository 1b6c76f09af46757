"""The application that commands join, and the arguments that they share."""

from importlib import metadata
from pathlib import Path
from typing import Annotated

import typer

from rating_engine.errors import InputError

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

SpecFile = Annotated[Path, typer.Argument(metavar="SPEC", help="The TOML spec.")]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
AsOf = Annotated[
    str | None, typer.Option(metavar="DATE", help="Use the version in force on this date.")
]
Note = Annotated[str | None, typer.Option(help="Why, for the record.")]
Version = Annotated[
    str | None,
    typer.Option(metavar="N", help='A version\'s number, or "draft". Default: the one in force.'),
]


def pairs(arguments: list[str] | None, what: str) -> dict[str, str]:
    """Arguments of the form NAME=VALUE, where each name is a `what`."""
    found = {}
    for pair in arguments or ():
        name, equals, value = pair.partition("=")
        if not (name and equals) or name in found:
            raise InputError(
                f'Cannot use "{pair}". Give each {what} once, as {what.upper()}=VALUE.'
            )
        found[name] = value
    return found


def _print_release(asked: bool) -> None:
    if asked:
        print(metadata.version("rating-engine"))
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_release, help="Print the release.")
    ] = False,
) -> None:
    """A motor-insurance pricing engine that lives in the database.

    Exit status: 0 done, 1 failed, 2 bad spec or input, 3 warehouse busy.
    """
