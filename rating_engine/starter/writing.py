"""Writes a first spec for a data file, and says what it guessed."""

import datetime as dt
import json
import os
import re
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from rating_engine.engines.duckdb import DuckDB
from rating_engine.engines.sources import Source, open_source
from rating_engine.errors import InputError, suggest
from rating_engine.resources import ROOT
from rating_engine.results import Result
from rating_engine.spec.files import FileKeys
from rating_engine.spec.loading import validate
from rating_engine.starter.study import Study, study


def write(file: Path, output: Path | None, settings: Mapping[str, Any]) -> Result:
    """`settings` are the keys of [policies] that say how the file is written."""
    stem = re.sub(r"[*?\[\]]", "", file.name.split(".")[0]) or "motor"
    path = output or Path(f"{stem}.toml")
    if path.exists():
        raise InputError(f"{path} already exists. Remove it, or name another spec with --output.")
    for key in set(settings) - set(FileKeys.model_fields):
        raise InputError(f"{key} is not a setting of a file. {suggest(key, FileKeys.model_fields)}")
    keys = {"file": _as_seen_from(path, file), **settings}
    try:
        spec = validate({"policies": keys}, path)
        assert spec.policies
        with closing(DuckDB(spec)) as engine:
            source = open_source(engine, "policies", spec.policies)
            found = study(source)
    except InputError as error:
        # There is no spec yet to name, or to put a setting in.
        message = str(error).removeprefix(f"{path.name}: ")
        if setting := re.search(rf"policies\.({'|'.join(FileKeys.model_fields)})\b", message):
            message += f" With init, write {setting[1]}=VALUE after the file's name."
        raise InputError(message) from None
    text = _template().render(vars(found), spec=path.name, keys=keys, notes=source.reading.notes)
    try:
        with path.open("x", encoding="utf-8") as written:
            written.write(text)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Name another place with --output."
        ) from None
    return _report(path, file, source, found)


def _as_seen_from(spec: Path, file: Path) -> str:
    """Relative where the two can move together."""
    folder, file = Path(os.path.abspath(spec)).parent, Path(os.path.abspath(file.expanduser()))
    return (file.relative_to(folder) if file.is_relative_to(folder) else file).as_posix()


def _report(path: Path, file: Path, source: Source, found: Study) -> Result:
    uses = {
        name: (key, guess.why) for key, guess in found.guesses.items() for name in guess.columns
    }
    uses |= {factor.column: ("factor", factor.summary) for factor in found.factors}
    uses |= {name: ("left out", why) for name, why in found.left_out.items()}
    columns = pd.DataFrame(
        [(name, kind, *uses[name]) for name, kind in source.columns.items()],
        columns=["column", "read_as", "use", "why"],
    )
    for gap in found.gaps:
        source.reading.warn(gap)
    message = (
        f"Read {found.rows:,} rows of {file.name} ({'; '.join(source.reading.notes)}). "
        f"Wrote {path}. Check its guesses, then: rating-engine run {_for_a_shell(path)}"
    )
    return Result({"columns": columns}, message, source.reading.told)


def _for_a_shell(path: Path) -> str:
    return str(path) if re.fullmatch(r"[\w./\\:-]+", str(path)) else f'"{path}"'


def _toml(value: object) -> str:
    match value:
        case list():
            return f"[{', '.join(map(_toml, value))}]"
        case dt.date():
            return value.isoformat()
        case float():
            return repr(value).removesuffix(".0")
        case str() if '"' in value and "'" not in value and value.isprintable():
            return f"'{value}'"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ROOT / "templates"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # No name or value of the user's may end a comment's line.
        finalize=lambda value: re.sub(r"[\x00-\x1f\x7f]", " ", str(value)),
    )
    environment.filters["toml"] = _toml
    environment.filters["key"] = lambda name: name if name.isascii() else _toml(name)
    return environment.get_template("starter.toml.jinja")
