"""Problems validate their arguments once, and never change afterwards."""

import copy
import pickle

import facloc
import numpy as np
import pandas as pd
import pytest
from oracle.cover_cases import tiny

TABLE = pd.DataFrame([[1.0, 1, 9], [9, 1, 1]], index=["a", "b"], columns=["x", "y", "z"])


def make(distances=TABLE, **changes):
    keywords = {"radius": 1, "interference_radius": 2, "channels": [1, 6]}
    return facloc.FixedInterference(distances, **{**keywords, **changes})


@pytest.mark.parametrize(
    ("name", "value", "detail"),
    [
        ("radius", -1, "zero or more"),
        ("radius", None, "None"),
        ("radius", "1", "text"),
        ("radius", [1, np.nan, 1], r"\[1\] is nan"),
        ("radius", [1, 1], "3 sites"),
        ("interference_radius", [1, 1, -1], r"\[2\]"),
        ("opening_cost", np.inf, "inf"),
        ("opening_cost", [1, -1, 1], r"\[1\]"),
        ("opening_cost", np.ones((3, 1)), r"\(3, 1\)"),
        ("opening_cost", pd.Series({"x": 1, "y": 1, "w": 1}), "site z"),
        ("weight", [1, 1, 1], "2 clients"),
        ("weight", [1, -1], r"\[1\]"),
        ("redundancy", 0, "at least 1"),
        ("redundancy", [1, 1.5], "whole"),
        ("coverage", 95, "at most 1"),
        ("coverage", -0.1, "at least 0"),
        ("coverage", np.nan, "nan"),
        ("must_open", [3], "below 3"),
        ("must_open", [-1], "at least 0"),
        ("must_open", [0.5], "whole"),
        ("must_open", np.array([True, False, True]), "mask"),
        ("must_open", ["x"], "site_index"),
        ("must_open", 1, "sequence"),
        ("channels", 0, "at least 1"),
        ("channels", 2.5, "whole"),
        ("channels", True, "True"),
        ("channels", [], "at least 1"),
        ("channels", [1, 6, 1], "twice"),
        ("channels", 10**9, "at most"),
        ("overlap", 0, "at least 1"),
        ("max_clients", -1, "at least 0"),
        ("max_clients", 1.5, "whole"),
        ("fixed_channels", {0: 0}, "1, 6"),
        ("fixed_channels", {3: 1}, "below 3"),
        ("fixed_channels", [1, 6, 1], "map"),
    ],
)
def test_a_bad_keyword_is_named(name, value, detail):
    with pytest.raises(facloc.InputError, match=f"{name}.*{detail}"):
        make(**{name: value})
    with pytest.raises(facloc.InputError, match=name):
        make().replace(**{name: value})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: make().replace(raduis=2), "raduis"),
        (lambda: facloc.solve(TABLE), "problem"),
        (lambda: facloc.check(make(), [0, 1]), "Plan"),
        (lambda: facloc.relaxation(make(), speed=3), "speed"),
        (lambda: facloc.Plan([0, 1], channel=[1]), "channel"),
        (lambda: facloc.Plan([True, False]), "mask"),
        (lambda: facloc.SetCover.from_sets([[], []]), "no elements"),
    ],
)
def test_other_misuse(call, message):
    with pytest.raises(facloc.InputError, match=message):
        call()


def test_the_largest_counts_do_not_overflow():
    most = 2**31 - 1
    assert facloc.solve(make(channels=4096, overlap=most, max_clients=most)).objective == 1
    with pytest.raises(facloc.InfeasibleError):
        facloc.solve(make(redundancy=most))


def test_a_series_is_matched_by_id():
    problem = make(opening_cost=pd.Series({"z": 1, "x": 2, "y": 7, "spare": 0}))
    assert problem.opening_cost.tolist() == [2, 7, 1]
    assert facloc.solve(problem).open_ids.tolist() == ["x", "z"]


def test_replace_changes_one_thing_in_a_copy():
    problem = make(opening_cost=[1, 5, 1], fixed_channels={0: 6})
    assert facloc.solve(problem).objective == 2
    variant = facloc.solve(problem.replace(must_open=[1]))
    assert (variant.objective, variant.channel.tolist()) == (6, [6, 1])
    assert facloc.solve(problem).objective == 2


def test_changing_the_input_afterwards_changes_nothing():
    points, costs, pins = np.array([[0.0, 0], [1, 0]]), np.array([1.0, 2]), {0: 6}
    matrix, channels = np.ones((2, 2)), [1, 6]
    problems = [
        make(distances, opening_cost=costs, fixed_channels=pins, channels=channels)
        for distances in (matrix, facloc.Distances.from_points(points))
    ]
    points[1], matrix[:], costs[:], pins[1], channels[1] = 50, 50, 50, 1, 11
    for problem in problems:
        problem.distances.to_matrix()[:] = 50
        solution = facloc.solve(problem)
        assert (solution.objective, solution.channel.tolist()) == (1, [6])


def pickled(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("through", [lambda value: value, pickled, copy.deepcopy])
def test_nothing_can_be_changed(through):
    solution = through(facloc.solve(make(opening_cost=[1, 5, 1], fixed_channels={0: 6})))
    problem = solution.problem
    for owner, name in [(solution, "bound"), (problem, "radius"), (problem.distances, "site_ids")]:
        with pytest.raises(AttributeError, match="immutable"):
            setattr(owner, name, 0)
        with pytest.raises(AttributeError, match="immutable"):
            delattr(owner, name)
    arrays = [solution.open, solution.channel, solution.assignment, solution.flows.share]
    for array in [*arrays, problem.opening_cost, problem.distances.site_ids]:
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    for mapping in (problem.fixed_channels, solution.stats):
        with pytest.raises(TypeError):
            mapping[0] = 1


def outcome(problem):
    try:
        return facloc.solve(problem)
    except (facloc.InfeasibleError, facloc.NoSolutionError) as error:
        return error


@pytest.mark.parametrize("seed", range(16))
def test_problems_solutions_and_errors_survive_pickling(seed):
    case = tiny(seed, interference=seed % 4 > 0)
    first = outcome(case.problem)
    assert str(pickled(first)) == str(first)
    for other in (pickled(first), outcome(pickled(case.problem))):
        assert type(other) is type(first)
        if isinstance(first, facloc.Solution):
            case.model.assert_solved(other)
            assert other.open_ids.tolist() == first.open_ids.tolist()
        else:
            assert other.clients == first.clients


def test_errors_keep_their_plan_through_pickling():
    solution = facloc.solve(make())
    for error in (facloc.NoSolutionError("none", solution), facloc.Interrupted("stop", solution)):
        assert pickled(error).best.open.tolist() == [1]


def test_the_family_of_errors():
    for kind in (facloc.InputError, facloc.InfeasibleError, facloc.NoSolutionError):
        assert issubclass(kind, facloc.FaclocError)
    assert issubclass(facloc.InputError, ValueError)
    assert issubclass(facloc.Interrupted, KeyboardInterrupt)
    assert not issubclass(facloc.Interrupted, Exception)
