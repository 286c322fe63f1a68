"""Capacities and redundancy as users meet them: refusals, errors, checks, tables and files."""

import time

import facloc
import numpy as np
import pytest
from facloc import FacilityLocation, InfeasibleError, InputError, Plan

MATRIX = [[1, 4], [2, 3], [5, 1]]
SPLIT = FacilityLocation(MATRIX, capacity=3, demand=2, split=True)
TWICE = FacilityLocation([[1, 4, 6], [2, 3, 1]], redundancy=[2, 1])
INF = np.inf


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"capacity": 5, "redundancy": 2}, "capacity and redundancy"),
        ({"split": True}, "split has no effect"),
        ({"demand": 2}, "demand has no effect"),
        ({"capacity": 5, "split": "no"}, "True or False"),
        ({"capacity": [1, -1]}, r"capacity\[1\]"),
        ({"redundancy": 0}, "redundancy"),
    ],
)
def test_refusals_name_the_keyword(keywords, message):
    with pytest.raises(InputError, match=message):
        FacilityLocation(MATRIX, **keywords)


@pytest.mark.parametrize(("problem", "keyword"), [(SPLIT, "capacity"), (TWICE, "redundancy")])
@pytest.mark.parametrize("method", ["jms", "distributed-greedy", "multihop"])
def test_plain_methods_refuse(problem, keyword, method):
    with pytest.raises(InputError, match=keyword):
        facloc.solve(problem, method=method)


@pytest.mark.parametrize(
    ("matrix", "keywords", "message", "clients"),
    [
        (MATRIX, {"capacity": 1}, "demand is 3, .* only 2", [0, 1, 2]),
        (MATRIX, {"capacity": 3, "demand": 2}, "demand is 6, .* only 4", [0, 1, 2]),
        (MATRIX, {"capacity": 2, "max_open": 1}, "at least 2", [0, 1, 2]),
        (MATRIX, {"capacity": 5, "demand": [1, 6, 1]}, "demand is 6, .* is 5", [1]),
        ([[1, INF], [1, INF], [1, 1]], {"capacity": [1.5, INF], "split": True}, "0.5", [0, 1]),
        ([[1, INF], [1, 1]], {"redundancy": 2}, "reaches 1 site", [0]),
        (MATRIX, {"redundancy": [1, 2, 1], "max_open": 1}, "at least 2", [1]),
    ],
)
def test_no_plan_comes_with_numbers_and_clients(matrix, keywords, message, clients):
    with pytest.raises(InfeasibleError, match=message) as caught:
        facloc.solve(FacilityLocation(matrix, **keywords))
    assert list(caught.value.clients) == clients


@pytest.mark.parametrize(
    ("problem", "plan", "kinds"),
    [
        (SPLIT, Plan([0, 1], flows=([0, 1, 1, 2], [0, 0, 1, 1], [1, 0.5, 0.5, 1])), []),
        (SPLIT, Plan([0, 1], flows=([0, 1, 2], [0, 0, 1], [1, 0.5, 1])), ["coverage"]),
        (SPLIT, Plan([0, 1], assignment=[0, 0, 1]), ["capacity"]),
        (SPLIT, Plan([0]), ["coverage"]),
        (SPLIT.replace(split=False), facloc.solve(SPLIT), ["flows"]),
        (TWICE, Plan([0]), ["redundancy"]),
        (TWICE, Plan([0, 1], flows=([0, 0, 1], [0, 0, 1], [1, 1, 1])), ["flows"]),
        (TWICE, Plan([0, 1], flows=([0, 0, 1], [0, 2, 1], [1, 1, 1])), ["assignment"]),
    ],
)
def test_check_names_what_is_broken(problem, plan, kinds):
    assert [violation.kind for violation in facloc.check(problem, plan).violations] == kinds


def test_an_assignment_names_one_of_the_redundant_sites():
    assert facloc.check(TWICE, Plan([0, 1, 2], assignment=[2, 1])).objective == 1 + 6 + 3


def test_summary_and_tables_show_loads_and_other_sites():
    pytest.importorskip("pandas")
    solution = facloc.solve(SPLIT)
    assert "6 of 6 (100%)" in str(solution)
    assert solution.to_frame("sites")[["load", "capacity"]].to_numpy().tolist() == [[3, 3], [3, 3]]
    assert solution.to_frame("clients")["other_sites"].tolist() == ["", "1 (0.5)", ""]
    assert "load" not in facloc.solve(TWICE).to_frame("sites")


@pytest.mark.parametrize("keywords", [{"redundancy": 2}, {"capacity": 30, "split": True}])
def test_the_deadline_leaves_a_plan(keywords):
    matrix = np.random.default_rng(0).uniform(1, 2, (300, 300))
    began = time.perf_counter()
    solution = facloc.solve(FacilityLocation(matrix, opening_cost=1.5, **keywords), time_limit=0.3)
    assert solution.stopped_by == "time_limit"
    assert time.perf_counter() - began < 5


def test_capacitated_files(tmp_path):
    path = tmp_path / "instance"
    path.write_bytes(b"2 4\n50 10\n40 20\n7 8 9 6\n1 3 5 7\n2 4 6 8\r\n\0\0\0\0\0 9. 33\r\n")
    problem = facloc.read_problem(path)
    assert (problem.capacity.tolist(), problem.demand.tolist()) == ([50, 40], [7, 8, 9, 6])
    assert not problem.split
    assert facloc.check(problem, Plan([1])).objective == 40

    path.write_text("2 3\ncapacity 10.\ncapacity 20\n7\n1 2\n8\n3 4\n9\n5 6\n")
    with pytest.raises(InputError, match="give capacity="):
        facloc.read_problem(path, "orlib-capacitated")
    with pytest.raises(InputError, match="orlib-capacitated"):
        facloc.read_problem(path, capacity=20)
    problem = facloc.read_problem(path, "orlib-capacitated", capacity=20)
    assert (problem.split, problem.demand.tolist()) == (True, [7, 8, 9])
