"""Renders the templates in templates/report/. Every value in them is escaped as HTML."""

import re
from functools import cache
from typing import Any

import jinja2
from markupsafe import Markup, escape

from rating_engine.resources import ROOT


def render(template: str, /, **context: Any) -> str:
    return _environment().get_template(f"{template}.html").render(context)


def _with_code(message: str) -> Markup:
    """A message whose `commands` are set as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(message))))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ROOT / "templates/report"),
        undefined=jinja2.StrictUndefined,
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters.update(with_code=_with_code, kind=lambda block: type(block).__name__)
    return environment
