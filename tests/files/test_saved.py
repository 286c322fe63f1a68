"""What `save` writes, `load` gives back, and files of version 1 keep opening."""

import datetime as dt
import os
from decimal import Decimal
from uuid import UUID

import facloc
import numpy as np
import pytest
from facloc import Distances, InputError, Points, SetCover, load, networks, save
from sameness import assert_same
from saved_samples import FIXTURES, HOMES, MASTS, ROADS, SAMPLES, SOLVABLE, plane, solved


@pytest.fixture
def again(tmp_path):
    def round_trip(value):
        save(value, tmp_path / "saved")
        return load(tmp_path / "saved")

    return round_trip


def test_every_problem_has_a_fixture():
    public = [getattr(facloc, name) for name in facloc.__all__]
    problems = {one for one in public if isinstance(one, type) and issubclass(one, facloc.Problem)}
    stored = {type(load(path)) for path in FIXTURES.glob("*.problem.facloc")}
    assert stored == problems - {facloc.Problem}, "add a sample to saved_samples.py, and run it"


@pytest.mark.parametrize("name", SAMPLES)
def test_version_1_still_opens(name):
    assert_same(load(FIXTURES / f"{name}.problem.facloc"), SAMPLES[name]())


@pytest.mark.parametrize("name", SOLVABLE)
def test_version_1_solutions_still_open(name):
    solution = load(FIXTURES / f"{name}.solution.facloc")
    assert_same(solution.problem, SAMPLES[name]())
    assert solution.status == ("relaxed" if name == "relaxed" else "optimal")
    if name != "relaxed":
        assert solution.objective == pytest.approx(solved(name).objective)


@pytest.mark.parametrize("name", SOLVABLE)
def test_the_solution_of_every_method(name, again):
    problem, tried = SAMPLES[name](), 0
    for method in set(facloc.methods(problem)) - {"mip"}:
        try:
            solution = facloc.solve(problem, method, seed=2**64 - 1)
        except (facloc.InfeasibleError, facloc.NoSolutionError):
            continue
        loaded, tried = again(solution), tried + 1
        assert_same(loaded, solution)
        assert loaded.summary() == solution.summary()
    assert tried


def described():
    """As the command line has it, from a table of distances and a file without coordinates."""
    rows = Points([[0], [0]], ids=["a", "b"], columns={"people": [3, 4]})
    rows = rows._with(coordinates=np.zeros((2, 0)))
    return Distances._create(("dense", (np.eye(2),)), rows, 2, False)


@pytest.mark.parametrize(
    "make",
    [
        described,
        lambda: Distances.from_points(np.eye(3), metric="euclidean-floor"),
        lambda: Distances.from_points(HOMES, MASTS, metric="haversine"),
        lambda: Distances.from_matrix([[np.inf, 0]]),
        lambda: Distances.from_pairs(["a"], ["b"], [np.inf]),
        lambda: Distances.from_graph(ROADS, clients=["e", "a"], max_hops=2, directed=True),
        lambda: SetCover.from_sets([[1, 2], [], [3]]).distances,
        lambda: networks.services(Points(HOMES), radio_range=4, opening_cost=1).distances,
    ],
)
def test_every_kind_of_distances(make, again):
    problem = SetCover(make(), radius=1)
    loaded = again(problem)
    assert_same(loaded, problem)
    assert np.array_equal(loaded.distances.to_matrix(), problem.distances.to_matrix())


def labelled(ids=None, **columns):
    size = len(ids or next(iter(columns.values())))
    points = Points(np.zeros((size, 2)), ids=ids, columns=columns)
    return SetCover(Distances.from_points(points), radius=1)


def test_ids_and_columns_keep_their_types(again):
    day = dt.datetime(2024, 2, 29, 1, 2, 3, 4, dt.timezone(dt.timedelta(hours=2)))
    ids = [
        7,
        "7",
        2**70,
        0.1,
        -np.inf,
        None,
        False,
        (1, ("a",)),
        frozenset({1}),
        b"\0\xff",
        "\ud800",
    ]
    ids += [day, day.date(), day.time(), dt.timedelta(-1, 2, 3), Decimal("1.10"), UUID(int=5)]
    mixed = [{"$": "array"}, {1: [np.nan]}, {"a": {2}}, *ids[3:]]
    columns = {"$": np.fromiter(mixed, object)}
    columns |= {kind: np.arange(len(ids)).astype(kind) for kind in ("?", "u1", "f4", "M8[ns]", "S")}
    problem = labelled(ids, **columns)
    assert_same(again(problem), problem)


def test_the_values_of_a_frame(again):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"x": [0, 1], "y": [0, 1], "count": pandas.array([1, None], "Int64")})
    frame["seen"] = pandas.to_datetime(["2024-01-01", None], utc=True)
    frame.index = pandas.MultiIndex.from_tuples([("a", 1), ("a", 2)])
    solution = facloc.solve(SetCover(Distances.from_points(frame), radius=2))
    tables = [one.to_frame("clients") for one in (again(solution), solution)]
    assert tables[0].to_csv() == tables[1].to_csv()


def test_other_objects(again):
    with pytest.warns(UserWarning, match="columns.shape holds a range.*saved as text"):
        assert again(labelled(shape=np.fromiter([range(2)], object))).distances._clients[
            "shape"
        ].tolist() == ["range(0, 2)"]
    with pytest.raises(InputError, match="ids holds a range"):
        again(labelled([range(2)]))
    with pytest.raises(InputError, match="only facloc's own"):
        again(type("SetCover", (SetCover,), {})(plane(), radius=1))
    with pytest.raises(InputError, match="a problem or a solution"):
        again(plane())


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "plan.facloc"
    save(SAMPLES["SetCover"](), path)
    before = path.read_bytes()

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        save(SAMPLES["LineCVC"](), path)
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])
