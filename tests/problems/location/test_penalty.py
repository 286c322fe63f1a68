import facloc
import numpy as np
import pytest
from facloc import FacilityLocation, Plan
from oracle.decisions import best_penalised, penalised_cost, penalty_case

COSTS = [[1, 8], [2, 6], [30, 20]]


@pytest.mark.parametrize(("method", "count"), [("auto", 240), ("mip", 30)])
def test_against_enumeration(method, count):
    for seed in range(count):
        matrix, keywords = penalty_case(seed)
        problem, best = FacilityLocation(matrix, **keywords), best_penalised(matrix, keywords)
        plan = facloc.solve(problem, method)
        assert (plan.status, plan.objective) == ("optimal", pytest.approx(best, 1e-6)), seed
        assert plan.bound <= best * (1 + 1e-9), seed
        sites, clients = plan.to_frame(), plan.to_frame("clients")
        paid = sites["opening_cost"].sum() + clients[["service_cost", "penalty_paid"]].sum().sum()
        assert paid == pytest.approx(best, 1e-6), seed
        if method == "mip":
            assert facloc.relaxation(problem).value <= best * (1 + 1e-9), seed


def test_a_plan_without_an_assignment_gets_the_best():
    for seed in range(90):
        matrix, keywords = penalty_case(seed)
        open = list(range(seed % 2, matrix.shape[1]))
        report = facloc.check(FacilityLocation(matrix, **keywords), Plan(open))
        assert report.objective == pytest.approx(penalised_cost(matrix, open, keywords)), seed


def test_a_stated_service_is_judged_as_it_stands():
    problem = FacilityLocation(COSTS, penalty=5, max_open=1, weight=[1, 2, 3])
    assert facloc.check(problem, Plan([0], assignment=[-1, 0, 0])).objective == 5 + 4 + 90
    broken = facloc.check(problem, Plan([0, 1]))
    assert [str(one) for one in broken.violations] == ["the plan opens 2 sites, but max_open is 1"]
    assert not facloc.check(problem, Plan([0], assignment=[1, 0, -1])).ok
    assert not facloc.check(problem, Plan([0, 2])).ok
    split = problem.replace(capacity=1, split=True)
    half = facloc.check(split, Plan([0], flows=([0, 1], [0, 0], [0.5, 0.5])))
    assert (half.ok, half.objective) == (True, 3 + 7 + 15)
    assert not facloc.check(split, Plan([0], flows=([0, 1], [0, 0], [1, 0.5]))).ok


def test_no_site_need_open_and_a_start_is_taken():
    problem = FacilityLocation(COSTS, penalty=5, opening_cost=100)
    for method in ("auto", "mip"):
        plan = facloc.solve(problem, method, start=Plan([1], assignment=[1, 1, 1]))
        assert (plan.open.tolist(), plan.assignment.tolist()) == ([], [-1, -1, -1])
    assert ["penalties", "15"] in [line.split() for line in plan.summary().splitlines()]


def test_what_cannot_go_with_it_is_refused_by_name():
    with pytest.raises(facloc.InputError, match="cannot honour penalty"):
        facloc.solve(FacilityLocation(COSTS, penalty=5), "jms")
    with pytest.raises(facloc.InputError, match="penalty and redundancy"):
        FacilityLocation(COSTS, penalty=5, redundancy=2)
    with pytest.raises(facloc.InputError, match="penalty is inf"):
        FacilityLocation(COSTS, penalty=np.inf)
