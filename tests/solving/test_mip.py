"""The method "mip" against enumeration, and how it stops."""

import math
import sys
from contextlib import nullcontext
from queue import SimpleQueue

import facloc
import numpy as np
import pytest
from facloc._solving.mip.launch import launch
from oracle import cover_cases, location_cases, seeds
from oracle.cover_programs import mip_optimum

AMPLE = 60


def assert_exact(case, optimum=None, **settings):
    print(case)
    optimum = case.model.optimum if optimum is None else optimum
    if math.isinf(optimum):
        with pytest.raises(facloc.InfeasibleError):
            facloc.solve(case.problem, "mip", **settings)
        return None
    solution = facloc.solve(case.problem, "mip", **settings)
    case.model.assert_solved(solution, optimum)
    assert (solution.status, solution.stopped_by, solution.method) == ("optimal", "proof", "mip")
    return solution


FAMILIES = {
    "cover": lambda seed: cover_cases.tiny(seed, False),
    "channels": lambda seed: cover_cases.tiny(seed, True),
    "location": location_cases.tiny,
    "wide": location_cases.wide_ranging,
}
every_family = pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)


@every_family
@pytest.mark.parametrize("seed", seeds(40))
def test_tiny_instances_against_enumeration(family, seed):
    assert_exact(family(seed), seed=seed)


@pytest.mark.parametrize("seed", seeds(40))
def test_costs_and_weights_of_every_magnitude_in_one_cover(seed):
    case, rng = cover_cases.tiny(seed, seed % 4 < 2), np.random.default_rng(seed)
    n_clients, n_sites = case.matrix.shape
    cost, weight = 10 ** rng.uniform(-6, 12, n_sites), 10 ** rng.uniform(-4, 4, n_clients)
    assert_exact(case.replace(opening_cost=cost, weight=weight, coverage=rng.choice([0.6, 0.999])))


def test_a_plan_that_misses_the_coverage_by_a_hair_is_not_taken():
    weight = [1, 1 + 4e-7]
    case = cover_cases.from_matrix(
        1 - np.eye(2), radius=0, opening_cost=[1, 5], weight=weight, coverage=0.5
    )
    assert assert_exact(case).open.tolist() == [1]


@pytest.mark.parametrize("seed", seeds(2))
def test_instances_that_need_branching(seed):
    case = location_cases.tangled(seed, 40, 16)
    assert_exact(case, threads=1 + seed % 2)
    case = cover_cases.medium(seed, True)
    assert_exact(case, mip_optimum(case.model), seed=2**64 - 1)


@every_family
@pytest.mark.parametrize("seed", seeds(8))
def test_any_start_leads_to_the_optimum(family, seed):
    case, rng = family(seed), np.random.default_rng(seed)
    sites = rng.permutation(np.flatnonzero(rng.random(case.model.n_sites) < 0.8))
    labels = case.keywords.get("channels") and case.model.channels
    assert_exact(case, start=facloc.Plan(sites, rng.choice(labels, len(sites)) if labels else None))


@pytest.fixture(scope="module")
def hard():
    return location_cases.tangled(1, 200, 150, n_near=10)


@pytest.fixture(params=["thread", "process"])
def placement(request, monkeypatch):
    most = math.inf if request.param == "thread" else 0
    monkeypatch.setattr(sys.modules[launch.__module__], "_MOST_COEFFICIENTS_IN_THREAD", most)


@pytest.mark.usefixtures("placement")
def test_a_gap_stops_the_search_at_the_same_plan_each_time():
    case = location_cases.tangled(1, 60, 40, n_near=5)
    first, again = (facloc.solve(case.problem, "mip", gap=0.6, threads=n) for n in (1, 2))
    case.model.assert_solved(first)
    assert (first.stopped_by, first.status) == ("gap", "feasible")
    assert first.gap <= 0.6
    assert (first.open.tolist(), first.bound) == (again.open.tolist(), again.bound)


@pytest.mark.usefixtures("placement")
def test_an_interrupt_keeps_the_best_plan(hard):
    def interrupt(progress):
        if progress.best is not None:
            raise KeyboardInterrupt

    with pytest.raises(facloc.Interrupted) as caught:
        facloc.solve(hard.problem, "mip", time_limit=AMPLE, progress=interrupt)
    hard.model.assert_solved(caught.value.best)
    assert caught.value.best.stopped_by == "interrupt"


def test_no_time_gives_no_plan(hard):
    with pytest.raises(facloc.NoSolutionError, match="time"):
        facloc.solve(hard.problem, "mip", time_limit=0)


@pytest.mark.parametrize("time_limit", [0, 0.3])
def test_a_valid_start_is_never_made_worse(hard, time_limit):
    sites = np.arange(hard.model.n_sites)[::-1]
    solution = facloc.solve(hard.problem, "mip", time_limit=time_limit, start=facloc.Plan(sites))
    hard.model.assert_solved(solution)
    assert solution.objective <= hard.model.objective(sites) * (1 + 1e-12)
    assert (solution.stopped_by, solution.status) == ("time_limit", "feasible")


def test_the_start_is_returned_when_the_set_up_runs_out_of_time():
    points = np.random.default_rng(0).random((1000, 2))
    problem = facloc.FacilityLocation(facloc.Distances.from_points(points), max_open=2)
    solution = facloc.solve(problem, "mip", time_limit=0, start=facloc.Plan([7, 3]))
    assert (solution.open.tolist(), solution.stopped_by) == ([3, 7], "time_limit")
    assert solution.bound == 0


def test_a_time_limit_leaves_a_bound_even_if_highs_reaches_none(monkeypatch):
    events = SimpleQueue()
    events.put(("end", "kTimeLimit"))
    monkeypatch.setattr("facloc._solving.mip.search.launch", lambda job: nullcontext(events))
    problem = facloc.SetCover(facloc.generate.uniform(200, 80, radius=0.2), radius=0.2)
    solution = facloc.solve(problem, "mip", time_limit=AMPLE, start=facloc.Plan(range(80)))
    assert solution.stopped_by == "time_limit"
    assert (
        0.9 * facloc.relaxation(problem).value <= solution.bound <= facloc.solve(problem).objective
    )


def highs_says(monkeypatch, *said):
    events = SimpleQueue()
    for event in said:
        events.put(event)
    monkeypatch.setattr("facloc._solving.mip.search.launch", lambda job: nullcontext(events))
    return facloc.SetCover([[0, 0]], radius=0, opening_cost=[1, 2])


def test_a_bound_that_a_plan_refutes_is_dropped(monkeypatch):
    problem = highs_says(monkeypatch, ("bound", 1e30), ("end", "kOptimal"))
    solution = facloc.solve(problem, "mip", start=facloc.Plan([1]))
    assert (solution.status, solution.bound) == ("feasible", 0)


def test_the_plan_in_hand_is_kept_when_highs_runs_out_of_memory(monkeypatch):
    full = ("end", "kMemoryLimit")
    problem = highs_says(monkeypatch, ("point", np.array([0.0, 1.0])), full, full)
    solution = facloc.solve(problem, "mip")
    assert (solution.open.tolist(), solution.stopped_by) == ([1], "memory")
    with pytest.raises(facloc.InputError, match="HiGHS needs more memory"):
        facloc.solve(problem, "mip")


@every_family
@pytest.mark.parametrize("seed", seeds(20))
def test_the_early_bound_of_a_timed_run_is_valid(family, seed):
    assert_exact(family(seed), time_limit=AMPLE)


def test_a_program_too_large_for_memory_is_refused():
    points = np.random.default_rng(0).random((100_000, 2))
    problem = facloc.FacilityLocation(facloc.Distances.from_points(points), max_open=5)
    with pytest.raises(facloc.InputError, match="too large for HiGHS"):
        facloc.solve(problem, "mip")


@every_family
def test_it_is_listed_and_refuses_unknown_options(family):
    problem = family(0).problem
    assert "mip" in facloc.methods(problem)
    with pytest.raises(facloc.InputError, match="no option 'formulation'"):
        facloc.solve(problem, "mip", formulation=2)


def test_a_missing_extra_is_named(hard, monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(facloc.MissingExtraError, match=r"facloc\[mip\]"):
        facloc.solve(hard.problem, "mip")
