"""`check` gives the verdict and the objective of the reference checker."""

import math
from collections import Counter

import facloc
import numpy as np
import pytest
from oracle import seeds
from oracle.location_cases import from_matrix, from_pairs, tiny

X = np.inf
MATRIX = [[1, 4, X, 2], [X, 2, 3, X], [5, X, 1, X]]
KEYWORDS = {"opening_cost": [10, 20, 30, 40], "weight": [2, 1, 0], "max_open": 3, "must_open": [1]}

both_inputs = pytest.mark.parametrize("build", [from_matrix, from_pairs])


@both_inputs
@pytest.mark.parametrize(
    ("assignment", "objective"), [(None, 34), ([0, 1, 0], 34), ([1, 1, 0], 40)]
)
def test_a_valid_plan_is_priced_as_it_is_assigned(build, assignment, objective):
    plan = facloc.Plan([1, 0], assignment=assignment)
    report = facloc.check(build(MATRIX, **KEYWORDS).problem, plan)
    assert report.ok
    assert report.objective == objective


@both_inputs
@pytest.mark.parametrize(
    ("sites", "assignment", "client"),
    [
        pytest.param([], None, None, id="nothing open"),
        pytest.param([0, 1, 2, 3], None, None, id="over max_open"),
        pytest.param([0, 2], None, None, id="must_open closed"),
        pytest.param([0, 1, 1], None, None, id="site opened twice"),
        pytest.param([0, 1, 4], None, None, id="site past the end"),
        pytest.param([-1, 0, 1], None, None, id="negative site"),
        pytest.param([1, 3], None, 2, id="weightless client stranded"),
        pytest.param([0, 1], [-1, 1, 0], 0, id="client unassigned"),
        pytest.param([0, 1], [0, 1, -1], 2, id="weightless client unassigned"),
        pytest.param([0, 1], [3, 1, 0], 0, id="assigned to a closed site"),
        pytest.param([0, 1], [0, 0, 0], 1, id="assigned out of reach"),
        pytest.param([0, 1], [0, 1, 1], 2, id="weightless client assigned out of reach"),
        pytest.param([0, 1], [0, 9, 0], None, id="assigned to no such site"),
        pytest.param([0, 1], [0, 1], None, id="assignment too short"),
    ],
)
def test_each_kind_of_broken_plan_is_rejected(build, sites, assignment, client):
    case = build(MATRIX, **KEYWORDS)
    assert case.model.faults(sites, assignment)
    report = facloc.check(case.problem, facloc.Plan(sites, assignment=assignment))
    assert not report.ok
    if client is not None:
        named = {one for violation in report.violations for one in violation.clients}
        assert named == {case.distances.client_ids[client]}


def test_random_plans_get_the_reference_verdict():
    seen = Counter()
    for seed in seeds(150):
        case, rng = tiny(seed), np.random.default_rng(seed)
        model = case.model
        for attempt in range(8):
            sites = rng.permutation(model.n_sites)[: rng.integers(1, 6)].tolist()
            assignment = rng.choice(sites, model.n_clients) if attempt % 2 else None
            if attempt % 4 == 3:
                assignment[rng.integers(model.n_clients)] = rng.integers(-1, model.n_sites)
            faults = model.faults(sites, assignment)
            seen.update(faults or ["valid"])
            report = facloc.check(case.problem, facloc.Plan(sites, assignment=assignment))
            assert report.ok == (not faults), (case, sites, assignment, faults)
            if report.ok:
                expected = model.objective(sites, assignment)
                assert math.isclose(report.objective, expected, rel_tol=1e-11), (case, sites)
    assert set(seen) == {"valid", "max_open", "must_open", "stranded", "assignment"}
