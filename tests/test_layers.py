"""Imports run one way."""

import ast
from graphlib import TopologicalSorter

from tests.support import ROOT

LAYERS = [
    {"errors", "limits", "resources"},
    {"spec"},
    {"engines", "results", "outputs"},
    {"job"},
    {"experience", "models", "tariff", "deductibles", "bonus_malus", "comparison"},
    {"demo", "starter", "report", "pipeline"},
    {"project"},
    {"cli", "__init__", "__main__"},
]
NOTEBOOK_DISPLAY = ("rating_engine.results", "report")
HEIGHT = {name: height for height, names in enumerate(LAYERS) for name in names}
PATHS = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path
    for path in (ROOT / "rating_engine").rglob("*.py")
}


def imports(module):
    """The modules of ours that one imports when it runs, inside functions too."""
    tree = ast.parse(PATHS[module].read_text(encoding="utf-8"))
    tree.body = [
        node
        for node in tree.body
        if "TYPE_CHECKING" not in ast.unparse(getattr(node, "test", ast.Pass()))
    ]
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                full = f"{node.module}.{alias.name}"
                names = [full, f"{full}.__init__", node.module, f"{node.module}.__init__"]
                found = [name for name in names if name in PATHS][:1]
                yield from (
                    name for name in found if (module, name.split(".")[1]) != NOTEBOOK_DISPLAY
                )


def test_no_module_imports_from_a_layer_above_it():
    upward = [
        (module, imported)
        for module in PATHS
        for imported in imports(module)
        if HEIGHT[imported.split(".")[1]] > HEIGHT[module.split(".")[1]]
    ]
    assert upward == []


def test_no_modules_import_each_other():
    order = list(
        TopologicalSorter({module: set(imports(module)) for module in PATHS}).static_order()
    )
    assert len(order) == len(PATHS)
