"""Each folder of the Rust core uses only those below it, and no folders use each other."""

import re
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

SOURCE = Path(__file__).parents[1] / "src"

# From the top down. Whatever is directly in a folder that has a line here must be on that line.
LAYERS = {
    "": "python radio interference cvc dispersion market_share center max_cover location cover "
    "engines search model distances kernels base",
    "base": "limits control memory error plan",
}

NOT_CODE = re.compile(r"""//[^\n]*|/\*.*?\*/|'(?:\\.|[^\\'])'|"(?:\\.|[^\\"])*\"""", re.DOTALL)
TOKEN = re.compile(r"\w+|::|\S")


def module_of(file):
    parts = Path(file).with_suffix("").parts
    return parts[:-1] if parts[-1] in ("mod", "lib") else parts


def read_tree(tokens, at, path):
    """The absolute paths of the path or group at `tokens[at]`, and where it ends."""
    if tokens[at] == "{":
        found = []
        while tokens[at] != "}" and tokens[at + 1] != "}":
            paths, at = read_tree(tokens, at + 1, path)
            found += paths
        return found, at + (1 if tokens[at] == "}" else 2)
    name = tokens[at]
    path = {"crate": (), "super": path[:-1], "self": path}.get(name, (*path, name))
    if tokens[at + 1] == "::":
        return read_tree(tokens, at + 2, path)
    return [path], at + (3 if tokens[at + 1] == "as" else 1)


@cache
def paths_in(text, module, children):
    """Every path that starts at `crate`, `super`, `self` or one of the module's `children`."""
    tokens = [*TOKEN.findall(NOT_CODE.sub(" ", text)), ";", ";"]
    found, scopes, at = [], [module], 0
    while at < len(tokens):
        token = tokens[at]
        is_child = token in children and scopes[-1] == module and tokens[at - 1] != "::"
        if (token in ("crate", "super", "self") or is_child) and tokens[at + 1] == "::":
            paths, at = read_tree(tokens, at, scopes[-1])
            found += paths
            continue
        if token == "{":
            is_module = tokens[at - 2] == "mod"
            scopes.append((*scopes[-1], tokens[at - 1]) if is_module else scopes[-1])
        elif token == "}":
            scopes.pop()
        at += 1
    return found


def uses(sources):
    """Each use, as the file, the folder where the two ways part, and the two branches there."""
    modules = {module_of(file) for file in sources}
    for file, text in sources.items():
        module = module_of(file)
        children = frozenset(other[-1] for other in modules if other and other[:-1] == module)
        for path in paths_in(text, module, children):
            for depth, (user, used) in enumerate(zip(module, path, strict=False)):
                if user != used:
                    yield file, module[:depth], user, used
                    break


def faults(sources):
    layers = {Path(folder).parts: names.split() for folder, names in LAYERS.items()}
    folders = {Path(file).parent.parts for file in sources}
    found = {
        f"{'/'.join(module)} is in no layer"
        for module in map(module_of, sources)
        if module and module[:-1] in layers and module[-1] not in layers[module[:-1]]
    }
    graph = {}
    for file, folder, user, used in uses(sources):
        order = layers.get(folder)
        if order and user in order and used not in order[order.index(user) :]:
            found.add(f"{file} uses {'/'.join((*folder, used))}, which is not below it")
        # Helpers for tests use the modules whose tests use them.
        if user == "testing":
            continue
        # A problem's file lists its methods and they read it, so only folders count in a family.
        if {(*folder, user), (*folder, used)} <= folders or folder in [("kernels",), ("engines",)]:
            graph.setdefault("/".join((*folder, user)), set()).add("/".join((*folder, used)))
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        found.add(f"a circle: {', '.join(sorted(set(error.args[1])))}")
    return sorted(found)


@pytest.fixture(scope="module")
def core():
    files = SOURCE.rglob("*.rs")
    return {file.relative_to(SOURCE).as_posix(): file.read_text("utf-8") for file in files}


def test_the_core_has_no_upward_use_and_no_circle(core):
    assert faults(core) == []


@pytest.mark.parametrize(
    "code",
    [
        "use crate::model::Plan;",
        "use crate::model::*;",
        "pub use crate::{base::{self as ground, error::Error,}, model::{Plan, Problem}};",
        "use super::super::model;",
        "use super::{super::model::Plan, lists::Lists};",
        "fn f() { let quote = '\"'; crate::model::tolerance::most(1.0); let end = '\"'; }",
        "mod inner { fn f<'a>(x: &'a super::super::super::model::Plan) {} }",
    ],
)
def test_an_upward_use_is_found_however_it_is_written(core, code):
    found = faults({**core, "kernels/sum.rs": core["kernels/sum.rs"] + code})
    assert "kernels/sum.rs uses model, which is not below it" in found


@pytest.mark.parametrize(
    ("file", "code", "fault"),
    [
        ("base/error.rs", "use super::control::Stop;", "base/error.rs uses base/control"),
        ("kernels/lists.rs", "use super::flow::Network;", "a circle: kernels/flow, kernels/lists"),
        (
            "location/approximation/mod.rs",
            "use crate::location::distributed::greedy;",
            "a circle: location/approximation, location/distributed",
        ),
        ("helpers/mod.rs", "", "helpers is in no layer"),
    ],
)
def test_faults_within_a_layer_are_found(core, file, code, fault):
    found = faults({**core, file: core.get(file, "") + code})
    assert any(line.startswith(fault) for line in found), found


def test_comments_and_strings_use_nothing(core):
    code = '// crate::model::Plan\nconst TEXT: &str = "crate::model::Plan";'
    assert faults({**core, "kernels/sum.rs": core["kernels/sum.rs"] + code}) == []
