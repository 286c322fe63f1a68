"""`check` accepts what the reference checker accepts, and nothing else."""

import facloc
import numpy as np
import pandas as pd
import pytest
from facloc import Plan
from oracle import seeds
from oracle.cover import Cover
from oracle.cover_cases import tiny

TABLE = pd.DataFrame(
    [[1, 9, 9, 1, 9], [1, 1, 9, 9, 9], [9, 1, 9, 9, 9], [9, 2, 1, 9, 9]],
    index=["ann", "bob", "cy", "dee"],
    columns=["north", "east", "south", "west", "depot"],
)
KEYWORDS = {
    "radius": 1,
    "interference_radius": 2,
    "channels": [1, 6, 11],
    "opening_cost": [1, 2, 4, 8, 16],
    "must_open": [4],
    "fixed_channels": {0: 1},
    "max_clients": [1, 2, 2, 2, 2],
}
GOOD = {"open": [0, 1, 2, 4], "channel": [1, 6, 11, 1], "assignment": [0, 1, 1, 2]}

# The changes to the good plan, the rule that they break, and an id that the report must give.
BROKEN = {
    "uncovered": ({"open": [0, 1, 4], "channel": [1, 6, 1], "assignment": None}, "coverage", "dee"),
    "left unassigned": ({"assignment": [0, 1, 1, -1]}, "coverage", "dee"),
    "same channel at the boundary": ({"channel": [1, 6, 6, 1]}, "interference", "dee"),
    "unknown channel": ({"channel": [1, 6, 2, 1]}, "channel", "south"),
    "no channels": ({"channel": None}, "channel", None),
    "fixed channel changed": ({"channel": [11, 6, 11, 1]}, "fixed_channels", "north"),
    "forced site closed": ({"open": [0, 1, 2], "channel": [1, 6, 11]}, "must_open", "depot"),
    "fixed site closed": ({"open": [3, 1, 2, 4], "assignment": None}, "must_open", "north"),
    "overloaded": ({"assignment": [0, 0, 1, 2]}, "max_clients", "north"),
    "assigned to a closed site": ({"assignment": [3, 1, 1, 2]}, "assignment", "ann"),
    "assigned out of range": ({"assignment": [0, 1, 2, 2]}, "assignment", "cy"),
    "assigned to no such site": ({"assignment": [0, 1, 1, 5]}, "assignment", None),
    "assigned below -1": ({"assignment": [0, 1, 1, -3]}, "assignment", None),
    "opened twice": ({"open": [0, 1, 2, 4, 4], "channel": [1, 6, 11, 1, 6]}, "sites", None),
    "no such site": ({"open": [0, 1, 2, 4, 5], "channel": [1, 6, 11, 1, 6]}, "sites", None),
    "negative site": ({"open": [0, 1, 2, 4, -2], "channel": [1, 6, 11, 1, 6]}, "sites", None),
}


@pytest.fixture
def problem():
    return facloc.FixedInterference(TABLE, **KEYWORDS)


def test_a_good_plan_passes(problem):
    report = facloc.check(problem, Plan(**GOOD))
    assert (report.ok, bool(report), report.objective, report.violations) == (True, True, 23, [])


def test_sites_may_come_in_any_order(problem):
    assert facloc.check(problem, Plan([4, 2, 0, 1], [1, 11, 1, 6])).ok


@pytest.mark.parametrize(("changes", "rule", "culprit"), BROKEN.values(), ids=BROKEN)
def test_each_kind_of_broken_plan_is_rejected(problem, changes, rule, culprit):
    fields = {**GOOD, **changes}
    assert rule in Cover(TABLE, **KEYWORDS).faults(*fields.values())
    report = facloc.check(problem, Plan(**fields))
    assert not report.ok
    assert not report
    if culprit is not None:
        assert any(culprit in (*found.clients, *found.sites) for found in report.violations)
        assert culprit in str(report)


def test_every_violation_is_reported_not_only_the_first(problem):
    report = facloc.check(problem, Plan([0, 1], [1, 1]))
    assert len({violation.kind for violation in report.violations}) >= 3
    assert all(name in str(report) for name in ("depot", "bob", "dee"))


def test_too_few_stations_for_the_redundancy():
    problem = facloc.SetCover(TABLE, radius=1, redundancy=[2, 1, 1, 1])
    assert facloc.check(problem, Plan([0, 1, 2, 3])).ok
    assert facloc.check(problem, Plan([0, 1, 2])).violations[0].clients == ("ann",)


def test_with_no_assignment_given_the_best_one_is_found():
    # Seating the clients in order, each at its nearest station, would strand the heavy one.
    matrix = [[0, 1], [0, 9], [0, 9]]
    problem = facloc.FixedInterference(
        matrix, radius=1, interference_radius=0, channels=1, max_clients=1, weight=[2, 1, 7]
    )
    assert facloc.check(problem.replace(coverage=0.9), Plan([0, 1], [0, 0])).ok
    assert not facloc.check(problem.replace(coverage=0.91), Plan([0, 1], [0, 0])).ok


def test_an_assignment_of_the_wrong_length_is_not_accepted(problem):
    try:
        report = str(facloc.check(problem, Plan(**{**GOOD, "assignment": [0, 1, 1]})))
    except facloc.InputError as error:
        report = str(error)
    assert "assignment" in report


def test_a_solution_is_checked_against_the_problem_given(problem):
    solution = facloc.solve(problem)
    assert facloc.check(problem.replace(opening_cost=10), solution).objective == 40
    assert not facloc.check(problem.replace(interference_radius=9), solution).ok


def random_plan(rng, model):
    """Mostly plans that are valid or nearly so, since those are the hard ones to tell apart."""
    sites = set(np.flatnonzero(rng.random(model.n_sites) < rng.random()).tolist())
    if model.best_plan is not None and rng.random() < 0.7:
        sites = set(model.best_plan[0]) ^ set(rng.integers(model.n_sites, size=rng.integers(2)))
    sites = rng.permutation(sorted(sites)).astype(int).tolist()
    channel = None
    if model.channels is not None:
        channel = model.colouring(sites) if len(sites) < 6 and rng.random() < 0.7 else None
        channel = channel or rng.choice(model.channels, len(sites)).tolist()
    if rng.random() < 0.5:
        return sites, channel, None
    assignment = model.best_assignment(sites)
    if rng.random() < 0.5 and (assignment >= 0).any():
        assignment[rng.choice(np.flatnonzero(assignment >= 0))] = rng.integers(-1, model.n_sites)
    return sites, channel, assignment


@pytest.mark.parametrize("seed", seeds(90))
def test_check_agrees_with_the_reference_on_random_plans(seed):
    case, rng = tiny(seed, interference=seed % 3 > 0), np.random.default_rng(seed)
    print(case)
    for _ in range(12):
        sites, channel, assignment = plan = random_plan(rng, case.model)
        report = facloc.check(case.problem, Plan(sites, channel, assignment=assignment))
        faults = case.model.faults(*plan)
        assert report.ok == (not faults), (plan, faults, str(report))
        assert report.objective == pytest.approx(case.model.objective(sites), rel=1e-12)
