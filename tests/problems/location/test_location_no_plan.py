"""No plan is claimed where there is none, and none is ruled out where there is one."""

import itertools
import math

import facloc
import numpy as np
import pandas as pd
import pytest
from oracle import seeds
from oracle.location_cases import from_matrix, from_pairs, tangled

X = np.inf


def failure(problem):
    with pytest.raises(facloc.InfeasibleError) as caught:
        facloc.solve(problem)
    return caught.value


@pytest.mark.parametrize("weight", [1, 0, [1, 0, 3]])
def test_clients_that_reach_no_site_are_named_by_id(weight):
    table = pd.DataFrame([[1, X], [X, X], [X, X]], index=["inn", "mill", "{farm}"])
    error = failure(facloc.FacilityLocation(table, weight=weight))
    assert error.clients == ["mill", "{farm}"]
    assert "mill, {farm}" in str(error)


def test_a_long_list_of_clients_is_cut_in_the_message_only():
    error = failure(facloc.FacilityLocation(np.full((2000, 2), X)))
    assert error.clients == list(range(2000))
    assert len(str(error)) < 400


@pytest.mark.parametrize("build", [from_matrix, from_pairs])
def test_a_weightless_client_still_needs_a_site(build):
    case = build([[1, X], [X, 5]], opening_cost=[1, 1e9], weight=[1, 0])
    solution = facloc.solve(case.problem)
    case.model.assert_solved(solution, 1e9 + 2)
    assert solution.assignment.tolist() == [0, 1]
    assert "max_open" in str(failure(case.replace(max_open=1).problem))


def test_must_open_can_use_up_max_open():
    problem = facloc.FacilityLocation([[1, 2], [X, 2]], max_open=1)
    assert facloc.solve(problem).objective == 4
    assert "max_open" in str(failure(problem.replace(must_open=[0])))


def test_more_must_open_than_max_open_names_the_least_that_would_do():
    with pytest.raises(facloc.InfeasibleError, match="max_open must be at least 2"):
        facloc.FacilityLocation(np.ones((2, 3)), max_open=1, must_open=[0, 2])


def test_too_few_sites_is_proved_though_the_lp_is_feasible():
    # A client for each pair of six sites: half of each site serves all, but five must open.
    pairs = itertools.combinations(range(6), 2)
    case = from_matrix([np.where(np.isin(range(6), pair), 1, X) for pair in pairs], max_open=4)
    assert math.isfinite(case.model.highs_value(integral=False))
    assert "max_open" in str(failure(case.problem))
    assert facloc.solve(case.replace(max_open=5).problem).objective == 15


@pytest.mark.parametrize("seed", seeds(30))
def test_either_side_of_the_least_max_open(seed):
    rng = np.random.default_rng(seed)
    near = tangled(3 * seed + 1, 30, 12)
    # Reaching everyone may cost far more than any trip, so no fixed penalty can stand in for it.
    costs = 10.0 ** rng.integers(-3, 10, 12) * (seed % 3 > 0)
    case = [from_matrix, from_pairs][seed % 2](near.matrix, **near.keywords)
    limited = [case.replace(opening_cost=costs, max_open=count) for count in range(1, 13)]
    least = next(at for at, one in enumerate(limited) if math.isfinite(one.model.optimum))
    solution = facloc.solve(limited[least].problem)
    limited[least].model.assert_solved(solution, limited[least].model.optimum)
    assert solution.status == "optimal"
    assert least > 0
    error = failure(limited[least - 1].problem)
    assert "max_open" in str(error)
    assert set(error.clients) <= set(case.distances.client_ids.tolist())


@pytest.mark.parametrize("seed", seeds(5))
def test_running_out_of_time_is_not_a_proof_that_there_is_no_plan(seed):
    # The first twenty sites reach everyone, among decoys that each reach more.
    rng = np.random.default_rng(seed)
    reaches = rng.random((400, 150)) < 0.07
    reaches[:, :20] = np.arange(400)[:, None] % 20 == np.arange(20)
    case = from_pairs(np.where(reaches, 1, X), max_open=20)
    try:
        outcome = facloc.solve(case.problem, time_limit=1e-3)
    except facloc.NoSolutionError as error:
        outcome = error
    if isinstance(outcome, facloc.Solution):
        case.model.assert_solved(outcome, 400)
    else:
        stranded = case.model.stranded(outcome.best.open)
        assert stranded
        assert outcome.clients == case.distances.client_ids[stranded].tolist()
