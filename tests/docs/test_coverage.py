"""Whatever a user can write or call is in the manual."""

import inspect
import re
import typing

import pytest
import typer
from pydantic import BaseModel

import rating_engine
from rating_engine import Project, limits
from rating_engine.cli import app
from rating_engine.spec import Spec
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = typer.main.get_command(app).commands


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def code_words(text):
    """The words in backticks, outside examples: an example alone does not explain a key."""
    prose = re.sub(r"```.*?```", "", text, flags=re.S)
    return set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", prose))))


def keys_and_choices(annotation):
    if typing.get_origin(annotation) is typing.Literal:
        yield from (choice for choice in typing.get_args(annotation) if str(choice).isidentifier())
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield field.alias or name
            yield from keys_and_choices(field.annotation)
    else:
        for argument in typing.get_args(annotation):
            yield from keys_and_choices(argument)


def test_every_key_and_choice_of_the_spec_is_documented():
    manual = [path.read_text(encoding="utf-8") for path in PAGES if path.name != "views.md"]
    assert set(keys_and_choices(Spec)) - set().union(*map(code_words, manual)) == set()
    assert {f.alias or name for name, f in Spec.model_fields.items()} <= code_words(page("spec.md"))


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_and_option_is_documented_and_is_a_method(name):
    (row,) = [line for line in page("commands.md").splitlines() if line.startswith(f"| `{name} ")]
    options = {flag for option in COMMANDS[name].params for flag in option.opts if flag[0] == "-"}
    assert options - {"--json"} == set(re.findall(r"--[a-z-]+", row))
    assert "--json" in options
    method = getattr(Project, {"import": "import_"}.get(name, name.replace("-", "_")))
    arguments = {parameter.name for parameter in COMMANDS[name].params} - {"spec", "json"}
    assert arguments == set(inspect.signature(method).parameters) - {"self", "risk"}


def test_the_python_api_is_documented():
    text = page("python.md")
    assert set(rating_engine.__all__) <= code_words(text)
    for name, method in inspect.getmembers(Project, inspect.isroutine):
        if not name.startswith("_"):
            written = re.search(rf"`(?:Project\.)?{name}\((.*?)\)`", text)
            signature = inspect.signature(method)
            plain = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
            actual = inspect.Signature([p for p in plain if p.name != "self"])
            assert written, name
            assert f"({written[1]})" == str(actual).replace("'", '"'), name


def test_every_limit_is_documented():
    stated = re.findall(r"\| ([\d,]+) \|", page("limits.md"))
    values = [f"{value:,}" for name, value in vars(limits).items() if name.isupper()]
    assert sorted(stated) == sorted(values)


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", path.read_text("utf-8")
    ):
        linked = path.parent / target if target else path
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\(docs/([\w-]+\.md)\)", (ROOT / "README.md").read_text("utf-8")))
    assert listed == {path.name for path in (ROOT / "docs").glob("*.md")}
