"""Record a release's public names, signatures, flags and pickles, in a folder named for it.

Run `python tests/released/record.py 0.1` with that release installed. Never record one again:
the old records are the test that old programs and old pickles still work.
"""

import argparse
import inspect
import json
import pickle
import sys
from pathlib import Path

import facloc
import numpy as np
from facloc._cli.parser import build_parser

HERE = Path(__file__).parent
MODULES = [facloc, facloc.coloring, facloc.generate, facloc.networks, facloc.radio, facloc.theory]
PROTOCOLS = ("__len__", "__getitem__", "__iter__", "__bool__")


def parameters(function):
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return []
    return [
        [one.name, one.kind.name, None if one.default is one.empty else repr(one.default)]
        for one in signature.parameters.values()
    ]


def public_api():
    """For each public name: its parameters, or a class's bases and attributes."""
    api = {}
    for module in MODULES:
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            api[path] = {"parameters": parameters(value) if callable(value) else []}
            if isinstance(value, type):
                api[path]["bases"] = [base.__name__ for base in value.__mro__ if is_public(base)]
                api |= members(path, value)
    return api


def is_public(kind):
    exported = any(getattr(module, kind.__name__, None) is kind for module in MODULES)
    return exported or not kind.__module__.startswith("facloc")


def members(path, kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("facloc")]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    return {
        f"{path}.{name}": {"parameters": parameters(getattr(kind, name, None))}
        for name in sorted(names)
        if not name.startswith("_") or name in PROTOCOLS
    }


def flags():
    """For each command and flag: how many values it takes, its default and its choices."""
    (commands,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        f"{command} {(action.option_strings or [action.dest])[-1]}": {
            "takes": [action.nargs, repr(action.default)],
            "required": action.required,
            "choices": action.choices and list(action.choices),
        }
        for command, parser in commands.choices.items()
        for action in parser._actions
    }


def values():
    """One of every public class, by name."""
    from saved_samples import HOMES, ROADS, SAMPLES, SOLVABLE, WALLS, plane, signal, solved

    cover, plan = SAMPLES["SetCover"](), facloc.Plan([0, 1], channel=[1, 6], radius=[2, 3])
    report = facloc.check(cover, facloc.Plan([1]))
    runs = facloc.sweep(cover, {"radius": [0, 2]})
    return {
        **{f"problem {name}": make() for name, make in SAMPLES.items()},
        **{f"solution {name}": solved(name) for name in SOLVABLE},
        "Distances": plane(),
        "Points": facloc.Points(HOMES, ids=[*"abcdef"], columns={"n": np.arange(6)}),
        "SparseMatrix": facloc.path_loss(plane(), 2, cutoff=5),
        "Plan": plan,
        "Flows": facloc.Flows(np.arange(2), np.arange(2), np.ones(2)),
        "Report": report,
        "Violation": report.violations[0],
        "Relaxation": facloc.Relaxation(1.5, np.ones(2)),
        "Progress": facloc.Progress(1.0, 3.0, 2.0),
        "Sweep": runs,
        "SweepRun": runs[1],
        "Signal": signal(),
        "Walls": facloc.radio.Walls(WALLS, "brick"),
        "Network": facloc.networks.Network.from_graph(ROADS),
        "Office": facloc.generate.office(6, 2, 4),
        "FaclocError": facloc.FaclocError("a"),
        "InputError": facloc.InputError("a"),
        "MissingExtraError": facloc.MissingExtraError("a"),
        "InfeasibleError": facloc.InfeasibleError("a", ["b"]),
        "NoSolutionError": facloc.NoSolutionError("a", plan, ["b"]),
        "Interrupted": facloc.Interrupted("a", plan),
        "ValidityWarning": facloc.radio.ValidityWarning("a"),
    }


def functions():
    """Pickles of tasks, such as those that a cluster has queued, name functions too."""
    found = (getattr(module, name) for module in MODULES for name in module.__all__)
    return {f"{one.__module__}.{one.__name__}": one for one in found if callable(one)}


if __name__ == "__main__":
    sys.path.append(str(HERE.parent))
    folder = HERE / sys.argv[1]
    folder.mkdir()
    for name, record in (("api", public_api()), ("flags", flags())):
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    (folder / "values.pickle").write_bytes(pickle.dumps(values()))
    (folder / "functions.pickle").write_bytes(pickle.dumps(functions()))
