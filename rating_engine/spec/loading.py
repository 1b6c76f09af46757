"""Reads a spec file, and turns whatever is wrong with it into one message."""

import codecs
import tomllib
import typing
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from rating_engine import limits
from rating_engine.errors import InputError, suggest
from rating_engine.spec import references
from rating_engine.spec.root import Spec


def load(path: Path) -> Spec:
    return validate(_parse(path), path)


def validate(content: dict[str, Any], path: Path) -> Spec:
    """The spec that a file at `path` with this content would be."""
    try:
        spec = Spec.model_validate(content)
    except ValidationError as error:
        # A misspelt key also makes the real one go missing, and the misspelling is the cause.
        first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
        raise InputError(f"{path.name}: {_explain(first, content)}") from None
    spec._path = path.absolute()
    references.check(spec)
    return spec


def _parse(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            raw = file.read(limits.SPEC_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"{path}: cannot read the spec ({error.strerror}). Check the path, or write a "
            "starter spec with `rating-engine init DATA_FILE`."
        ) from None
    if len(raw) > limits.SPEC_BYTES:
        raise InputError(
            f"{path.name} is larger than the {limits.SPEC_BYTES:,} bytes that a spec may have. "
            "Give the path of the TOML spec, not of the data, and keep long lists in a table."
        )
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        content = tomllib.loads(raw.decode("utf-16" if wide else "utf-8-sig"))
        too_deep = _depth(content) > limits.SPEC_NESTING
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path.name}: line {line} is not UTF-8. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path.name} is not valid TOML: {error}. Put text in quotes, and a Windows path "
            "in single quotes."
        ) from None
    except RecursionError:
        too_deep = True
    if too_deep:
        raise InputError(f"{path.name} nests deeper than {limits.SPEC_NESTING} levels. Flatten it.")
    return content


def _depth(value: object) -> int:
    if isinstance(value, dict):
        value = list(value.values())
    return 1 + max(map(_depth, value), default=0) if isinstance(value, list) else 0


def _explain(error: ErrorDetails, content: dict[str, Any]) -> str:
    location = _in_file(error["loc"], content)
    key = ".".join(location)
    match error["type"]:
        case "extra_forbidden":
            known = _keys_at(location[:-1])
            if len(location) > 1 and location[-1] in _keys_at([]):
                return f"{key} belongs at the top of the spec. Move it above the first [section]."
            return f"{key} is not a key of the spec. {suggest(location[-1], known)}"
        case "missing":
            return f"{key}.{error['loc'][-1]} is missing. Add it."
        case "value_error":
            return f"{key} {error['ctx']['error']}.".lstrip()
        case "literal_error":
            choices = [part.strip("' ") for part in _choices(error["ctx"]["expected"])]
            return f'{key} cannot be "{error["input"]}". {suggest(str(error["input"]), choices)}'
        case "model_type" | "dict_type":
            return f"{key} must be a table of keys. Write it as [{key}] with its keys beneath."
    wanted = error["msg"].split(" ", 1)[1]
    return f"{key} {wanted}. It is {repr(error['input'])[:60]}: change it."


def _choices(expected: str) -> list[str]:
    return expected.replace(" or ", ",").split(",")


def _in_file(location: tuple[int | str, ...], content: Any) -> list[str]:
    """The parts of a location that the user wrote: pydantic adds the names of union members."""
    parts = []
    for part in location:
        if isinstance(content, dict) and part in content:
            parts.append(str(part))
            content = content[part]
    return parts


def _keys_at(location: list[str]) -> list[str]:
    annotation: Any = Spec
    for part in location:
        section = _section(annotation)
        fields = section.model_fields if section else {}
        named_by_user = typing.get_origin(annotation) is dict or part not in fields
        annotation = section if named_by_user else fields[part].annotation
    section = _section(annotation)
    return [field.alias or name for name, field in section.model_fields.items()] if section else []


def _section(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section, typing.get_args(annotation))), None)
