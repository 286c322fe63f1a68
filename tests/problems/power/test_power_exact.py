"""auto, mip, laminar, check and the relaxation against enumeration and HiGHS."""

import math

import facloc
import numpy as np
import pytest
from oracle.power import Power, clustered, scattered, tiny


def agrees(case, method, best):
    """Whether there was a plan."""
    if math.isinf(best):
        with pytest.raises(facloc.InfeasibleError):
            facloc.solve(case.problem, method)
        return False
    plan = facloc.solve(case.problem, method)
    assert case.is_valid(plan.open, plan.radius, plan.channel)
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(best) == case.price(plan.open, plan.radius)
    served = case.matrix[np.arange(len(case.matrix)), plan.assignment]
    assert (served <= plan.radius[np.searchsorted(plan.open, plan.assignment)]).all()
    return True


@pytest.mark.parametrize(("method", "count"), [("auto", 300), ("mip", 60)])
def test_the_optimum_is_that_of_enumeration(method, count):
    if method == "mip":
        pytest.importorskip("highspy")
    planned = [agrees(case, method, case.optimum()) for case in map(tiny, range(count))]
    assert count / 3 < sum(planned) < count


def test_auto_equals_mip_beyond_enumeration():
    pytest.importorskip("highspy")
    for seed in range(4):
        keywords = {"gamma": 1.5, "channels": 4, "must_open": [0], "fixed_channels": {1: 2, 2: 0}}
        case = scattered(seed, 40, 25, **keywords)
        assert agrees(case, "auto", facloc.solve(case.problem, "mip").objective)


def test_check_agrees_with_the_definition():
    rng, verdicts = np.random.default_rng(0), []
    for case in map(tiny, range(150)):
        for _ in range(6):
            sites = rng.permutation(np.flatnonzero(rng.random(len(case.radii)) < 0.7))
            radius = [rng.choice(case.radii[i]) + (rng.random() < 0.03) / 2 for i in sites]
            channel = [rng.choice(case.channels) + (rng.random() < 0.03) for _ in sites]
            report = facloc.check(case.problem, facloc.Plan(sites, channel, radius))
            assert report.ok == case.is_valid(sites, radius, channel)
            assert not report.ok or report.objective == pytest.approx(case.price(sites, radius))
            verdicts.append(report.ok)
    assert 100 < sum(verdicts) < 800


def test_the_relaxation_is_lp2():
    for case in [*map(tiny, range(60)), *map(scattered, range(6))]:
        value = case.lp2()[0]
        try:
            relaxation = facloc.relaxation(case.problem)
        except facloc.InfeasibleError:
            assert math.isinf(value) or math.isinf(case.optimum())
        else:
            assert relaxation.value == pytest.approx(value, abs=1e-6)
            assert relaxation.open[sorted(case.required)] == pytest.approx(1, abs=1e-6)


def test_theorem_4_1_lp2_has_whole_vertices_and_laminar_reaches_them():
    planned = 0
    for seed in range(60):
        case = clustered(seed, n_sites=12)
        value, vertex = case.lp2()
        if agrees(case, "laminar", value):
            planned += 1
            assert vertex == pytest.approx(vertex.round(), abs=1e-7)
    assert planned > 30


def test_laminar_opens_required_sites():
    planned = 0
    for seed in range(150):
        case = clustered(seed, n_sites=4, must_open=[0, 1][: seed % 3], fixed_channels={3: 0})
        planned += agrees(case, "laminar", case.optimum())
    assert 40 < planned < 150


def test_theorem_4_1_fails_below_gamma_3():
    # Clients and sites alternate around a hexagon, and each client has a dear site of its own.
    around = 1 + 2 * np.eye(3)
    own = 2 - 2 * np.eye(3)
    keywords = {
        "radii": [[1]] * 3 + [[0]] * 3,
        "opening_cost": [[1]] * 3 + [[2]] * 3,
        "channels": 1,
    }
    below = Power(np.hstack([around, own]), gamma=2.99, **keywords)
    assert (below.lp2()[0], below.optimum()) == (pytest.approx(1.5), 3)
    assert "laminar" not in facloc.methods(below.problem)
    assert agrees(below, "auto", 3)
    assert agrees(Power(below.matrix, gamma=3, **keywords), "laminar", 6)


def test_ties_leave_the_lp_solution_fractional_but_not_laminar():
    case = Power([[1, 1]], radii=[1], gamma=3, channels=1)
    assert facloc.relaxation(case.problem).open == pytest.approx([0.5, 0.5], abs=1e-3)
    assert agrees(case, "laminar", 1)


def test_balls_that_do_not_nest_go_to_the_search():
    case = Power([[1, 9, 9], [1, 1, 9], [9, 1, 1]], radii=[1], gamma=3, channels=1)
    assert agrees(case, "auto", 2)
    with pytest.raises(facloc.InputError, match="triangle inequality"):
        facloc.solve(case.problem, "laminar")
    assert "laminar" not in facloc.methods(case.problem.replace(distances=case.matrix))


def test_a_plan_improved_region_by_region_is_the_same_on_any_threads():
    rng = np.random.default_rng(0)
    strip = rng.random((1200, 2)) * [300, 3]
    distances = facloc.Distances.from_points(strip)
    cost = rng.uniform(2, 3, (1200, 1)) + np.array([0, 1])
    problem = facloc.PowerAllocation(
        distances, radii=[0.7, 1.1], opening_cost=cost, gamma=2, channels=6, must_open=[5]
    )
    one, two = (facloc.solve(problem, gap=0.03, threads=threads) for threads in (1, 2))
    assert len(one.open) > 200
    assert (one.open.tolist(), one.radius.tolist()) == (two.open.tolist(), two.radius.tolist())
