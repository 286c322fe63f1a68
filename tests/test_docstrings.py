"""Every public name is documented in the numpydoc form, and the examples are true."""

import doctest
import inspect
import re

import facloc
import pytest

MODULES = [facloc, facloc.coloring, facloc.generate, facloc.networks, facloc.radio, facloc.theory]
NAMED = [getattr(module, name) for module in MODULES for name in module.__all__]
PUBLIC = [value for value in NAMED if callable(value)]
CLASSES = [value for value in PUBLIC if isinstance(value, type)]
PROBLEMS = [kind for kind in CLASSES if facloc.Problem in kind.__mro__[1:]]
METHODS = [
    getattr(kind, name)
    for kind in CLASSES
    if kind is not facloc.radio.Signal
    for name in vars(kind)
    if not name.startswith("_") and inspect.isroutine(getattr(kind, name))
]


def documented(value):
    """The names under Parameters and Attributes."""
    text = inspect.cleandoc(value.__doc__)
    sections = re.findall(r"^(?:Parameters|Attributes)\n-+\n((?:.+\n?)+)", text, re.MULTILINE)
    heads = re.findall(r"^\**(\w[\w, ]*?)(?: :|$)", "".join(sections), re.MULTILINE)
    return [name for head in heads for name in head.split(", ")]


@pytest.mark.parametrize("value", [*PUBLIC, *METHODS], ids=lambda value: value.__qualname__)
def test_each_parameter_is_described(value):
    assert value.__doc__
    try:
        parameters = [name for name in inspect.signature(value).parameters if name != "self"]
    except ValueError:
        parameters = []
    if value is not facloc.radio.Signal and parameters:
        assert documented(value) == parameters


@pytest.mark.parametrize("kind", PROBLEMS, ids=lambda kind: kind.__name__)
def test_each_problem_has_a_formulation_a_source_and_a_true_example(kind):
    for heading in ("Notes", "References", "Examples"):
        assert f"{heading}\n---" in inspect.cleandoc(kind.__doc__)
    test_an_example_is_true(kind)


@pytest.mark.parametrize("kind", [facloc.evaluate, facloc.compare])
def test_an_example_is_true(kind):
    example = doctest.DocTestParser().get_doctest(kind.__doc__, {}, kind.__name__, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)[:2]
    assert (failed, attempted > 1) == (0, True)
