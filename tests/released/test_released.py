"""Programs written for a release keep working, and its pickles keep opening."""

import json
import pickle
import subprocess
import sys

import facloc
import pytest
import record
from sameness import assert_same

pytestmark = pytest.mark.parametrize(
    "release", sorted(path.parent for path in record.HERE.glob("*/api.json")), ids=lambda p: p.name
)


def breaks(old, new):
    """Whether some call that fitted the `old` parameters would fail, or mean something else."""
    by_place = [[one for one in given if one[1].startswith("POSITIONAL")] for given in (old, new)]
    if by_place[0] != by_place[1][: len(by_place[0])]:
        return True
    kept = all(one in new or [one[0], "POSITIONAL_OR_KEYWORD", one[2]] in new for one in old)
    added = [one for one in new if one[0] not in {name for name, *_ in old}]
    return not kept or any(default is None and "VAR" not in kind for _, kind, default in added)


def test_no_name_or_signature_has_changed(release):
    old, new = json.loads((release / "api.json").read_text()), record.public_api()
    assert sorted(old.keys() - new.keys()) == []
    assert [name for name in old if breaks(old[name]["parameters"], new[name]["parameters"])] == []
    lost = [
        name for name in old if set(old[name].get("bases", ())) - set(new[name].get("bases", ()))
    ]
    assert lost == []


def test_a_changed_signature_is_caught(release):
    old = json.loads((release / "api.json").read_text())["facloc.solve"]["parameters"]
    problem, method, seed, *rest = old
    assert not breaks(old, [*old, ["more", "KEYWORD_ONLY", "None"]])
    for new in (
        [method, problem, seed, *rest],
        [problem, method, *rest],
        [problem, method, [*seed[:2], "1"], *rest],
        [*old, ["more", "KEYWORD_ONLY", None]],
    ):
        assert breaks(old, new)


def test_no_flag_has_changed(release):
    old, new = json.loads((release / "flags.json").read_text()), record.flags()
    assert sorted(old.keys() - new.keys()) == []
    commands = {flag.split()[0] for flag in old}
    for flag, now in new.items():
        # No program of that release uses a later command.
        if flag.split()[0] not in commands:
            continue
        then = old.get(flag, {"takes": now["takes"], "required": False, "choices": now["choices"]})
        assert then["takes"] == now["takes"], flag
        assert then["required"] or not now["required"], flag
        assert now["choices"] is None or set(then["choices"]) <= set(now["choices"]), flag


def test_pickles_open_whole(release):
    old, new = pickle.loads((release / "values.pickle").read_bytes()), record.values()
    api = json.loads((release / "api.json").read_text())
    classes = {name.rpartition(".")[2] for name, about in api.items() if "bases" in about}
    assert classes - {type(value).__name__ for value in old.values()} == {"Problem"}
    for name, value in old.items():
        if isinstance(value, facloc.Sweep | facloc.SweepRun):
            runs = [list(one) if name == "Sweep" else [one] for one in (value, new[name])]
            assert (
                len({tuple((run.status, *run.parameters.items()) for run in r) for r in runs}) == 1
            )
        elif isinstance(value, facloc.Solution):
            assert_same(value.problem, new[name].problem, name)
            report = facloc.check(value.relaxed or value.problem, value)
            assert (report.ok, report.objective) == (True, pytest.approx(value.objective))
            assert value.status in value.summary()
            assert len(value.to_frame()) == len(value.open)
        else:
            assert_same(value, new[name], name)


def test_pickled_functions_open_before_facloc_is_imported(release):
    script = "import pickle, sys; print(len(pickle.load(open(sys.argv[1], 'rb'))))"
    path = release / "functions.pickle"
    assert int(subprocess.check_output([sys.executable, "-c", script, path])) > 50
    public = list(record.functions().values())
    assert all(function in public for function in pickle.loads(path.read_bytes()).values())


@pytest.mark.parametrize("name", ["SetCover", "FixedInterference", "RadioCoverage", "MaxCVC"])
def test_a_keyword_that_a_pickle_lacks_takes_its_default(release, name):
    problem = pickle.loads((release / "values.pickle").read_bytes())[f"problem {name}"]
    state = problem.__getstate__()
    del state["must_open"]
    older = type(problem).__new__(type(problem))
    older.__setstate__(state)
    assert_same(older, problem.replace(must_open=()))
