"""Each folder of the package uses only those below it, and no imports form a circle.

Imports inside functions and under TYPE_CHECKING count too.
"""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[1] / "python" / "facloc"
# From the top down. "" is the package's own `__init__`.
LAYERS = [
    *("__main__", "_cli", "", "_former_paths"),
    *("generate", "networks", "radio", "coloring", "theory"),
    *("_sweep", "_files", "_solving", "_plot", "_report", "_problems", "_model"),
    *("_signals", "_space", "_tables", "_base", "_core"),
]


def imports(package):
    """For each module, by its path within the package, those that it imports."""
    paths = {name_of(path.relative_to(package)): path for path in package.rglob("*.py")}
    known = {*paths, "_core"}
    graph = {}
    for module, path in paths.items():
        folder = path.relative_to(package).parts[:-1]
        named = [
            name
            for node in ast.walk(ast.parse(path.read_text("utf-8")))
            for name in targets(node, folder)
        ]
        graph[module] = {name if name in known else name.rpartition(".")[0] for name in named}
    return graph


def name_of(path):
    return ".".join(part for part in path.with_suffix("").parts if part != "__init__")


def targets(node, folder):
    """The dotted names that a statement imports from the package: modules, or things in them."""
    if isinstance(node, ast.Import):
        names = [alias.name.split(".") for alias in node.names]
    elif isinstance(node, ast.ImportFrom):
        start = ["facloc", *folder][: len(folder) + 2 - node.level] if node.level else []
        module = node.module.split(".") if node.module else []
        names = [[*start, *module, alias.name] for alias in node.names]
    else:
        names = []
    return [".".join(name[1:]) for name in names if name[0] == "facloc"]


def upward(graph):
    def depth(module):
        return LAYERS.index(module.partition(".")[0])

    return [
        (module, used) for module in graph for used in graph[module] if depth(used) < depth(module)
    ]


def circle(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_no_import_goes_upward():
    assert upward(imports(PACKAGE)) == []


def test_no_imports_form_a_circle():
    assert circle(imports(PACKAGE)) == []


@pytest.mark.parametrize(
    "source",
    [
        "from .._model.plan import Plan",
        "def f():\n    from .._model import plan",
        "if TYPE_CHECKING:\n    import facloc._model.plan",
        "from facloc._model.plan import Plan",
    ],
)
def test_both_are_caught(tmp_path, source):
    for path, text in (("_base/ids.py", source), ("_model/plan.py", "from .._base.ids import x")):
        (tmp_path / path).parent.mkdir()
        (tmp_path / path).write_text(text)
    graph = imports(tmp_path)
    assert upward(graph) == [("_base.ids", "_model.plan")]
    assert set(circle(graph)) == {"_base.ids", "_model.plan"}
