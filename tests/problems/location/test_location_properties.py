"""The default method against enumeration, HiGHS and published values."""

import csv
import math

import facloc
import numpy as np
import pytest
from oracle import seeds
from oracle.location_cases import (
    from_matrix,
    from_pairs,
    from_points,
    medium,
    tangled,
    tiny,
    wide_ranging,
)


def solve_and_compare(case, optimum, *, proved=True, **settings):
    print(case)
    if math.isinf(optimum):
        with pytest.raises(facloc.InfeasibleError):
            facloc.solve(case.problem, **settings)
        return None
    solution = facloc.solve(case.problem, **settings)
    case.model.assert_solved(solution, optimum)
    assert solution.status == "optimal" or not proved
    return solution


@pytest.mark.parametrize("seed", seeds(300))
def test_tiny_instances_are_proved(seed):
    case = tiny(seed)
    solve_and_compare(case, case.model.optimum, seed=seed)


@pytest.mark.parametrize("seed", seeds(60))
def test_tiny_instances_with_a_duality_gap_are_proved(seed):
    case = tangled(seed, 36, 13)
    solve_and_compare(case, case.model.optimum, seed=seed)


@pytest.mark.parametrize("seed", seeds(120))
def test_costs_of_every_size_in_one_instance(seed):
    case = wide_ranging(seed)
    solve_and_compare(case, case.model.optimum)


@pytest.mark.parametrize("scale", [1e-6, 1e-3, 1e6, 1e12])
@pytest.mark.parametrize("seed", seeds(9))
def test_proofs_hold_in_any_unit(seed, scale):
    case = tangled(seed, 30, 12)
    case = from_matrix(case.matrix * scale, **case.keywords).replace(
        opening_cost=case.model.cost * scale
    )
    solve_and_compare(case, case.model.optimum)


@pytest.mark.parametrize("seed", seeds(6))
def test_medium_instances_are_proved_at_the_optimum_of_highs(seed):
    solve_and_compare(*medium(seed), time_limit=60)


@pytest.mark.parametrize("seed", seeds(6))
def test_the_plan_is_the_same_on_one_thread_and_on_two(seed):
    one, two = (
        solve_and_compare(*medium(seed), proved=False, seed=seed, threads=threads)
        for threads in (1, 2)
    )
    assert one.open.tolist() == two.open.tolist()
    assert one.assignment.tolist() == two.assignment.tolist()
    assert one.bound == two.bound


@pytest.mark.parametrize("gap", [0.01, 0.05, 0.5])
@pytest.mark.parametrize("seed", seeds(6))
def test_stopping_at_a_gap_keeps_the_bound_true(seed, gap):
    solution = solve_and_compare(*medium(seed), proved=False, gap=gap, time_limit=60)
    assert solution.gap <= gap + 1e-9
    assert solution.stopped_by in ("gap", "proof")


@pytest.mark.parametrize("time_limit", [1e-6, 0.002, 0.02])
@pytest.mark.parametrize("seed", seeds(6))
def test_a_short_deadline_still_gives_a_plan_and_a_true_bound(seed, time_limit):
    solution = solve_and_compare(*medium(seed), proved=False, time_limit=time_limit)
    assert solution.stopped_by in ("time_limit", "proof")


@pytest.mark.parametrize("seed", seeds(50))
def test_any_start_is_repaired(seed):
    case, rng = tiny(seed), np.random.default_rng(seed)
    start = facloc.Plan(np.flatnonzero(rng.random(case.model.n_sites) < rng.random()))
    solve_and_compare(case, case.model.optimum, start=start)


@pytest.mark.parametrize("seed", seeds(3))
def test_a_good_start_is_never_lost(seed):
    case, optimum = medium(seed)
    start = facloc.solve(case.problem)
    again = solve_and_compare(case, optimum, proved=False, start=start, seed=1, time_limit=1e-6)
    assert again.objective <= start.objective * (1 + 1e-12)


@pytest.mark.parametrize("seed", seeds(8))
def test_points_whose_near_sites_are_not_the_ones_to_open(seed):
    # Each town has hundreds of sites too dear to be worth opening. Only the last ten can be, and
    # they lie farther off, so a solver that trusts lists of near sites gets the bound wrong.
    rng = np.random.default_rng(seed)
    towns = rng.random((3, 2)) * 10
    clients, dear = (towns[rng.integers(3, size=n)] + rng.random((n, 2)) for n in (200, 1500))
    cheap, cost = rng.uniform(-5, 15, (10, 2)), rng.uniform(10, 100, 10)
    metric = ["euclidean", "manhattan"][seed // 2 % 2]
    keywords = {"weight": rng.integers(0, 3, 200), "max_open": [None, 2][seed % 2]}
    optimum = from_points(clients, cheap, metric, opening_cost=cost, **keywords).model.optimum
    costs = np.append(np.full(1500, 1.01 * optimum), cost)
    case = from_points(clients, np.vstack([dear, cheap]), metric, opening_cost=costs, **keywords)
    solve_and_compare(case, optimum)


@pytest.mark.parametrize("seed", seeds(4))
def test_points_with_far_more_sites_than_a_client_needs(seed):
    rng = np.random.default_rng(seed)
    clients, sites = rng.random((30, 2)), rng.random((300, 2))
    # Outliers, whose sites come late in their lists.
    clients[:3] *= 4
    keywords = [{"max_open": 2}, {"opening_cost": rng.uniform(0.1, 2, 300)}, {"max_open": 9}]
    keywords.append({"opening_cost": 0.3, "max_open": 5, "must_open": [0, 299]})
    case = from_points(clients, sites, **keywords[seed % 4])
    solve_and_compare(case, case.model.highs_value(), time_limit=60)


@pytest.mark.parametrize("keywords", [{"max_open": 60}, {"opening_cost": 0.1}])
def test_points_matrix_and_pairs_bound_each_others_plans(keywords):
    points = np.random.default_rng(0).random((400, 2))
    case = from_points(points, points, **keywords)
    forms = case, from_matrix(case.matrix, **keywords), from_pairs(case.matrix, **keywords)
    solutions = [facloc.solve(form.problem, gap=0.002) for form in forms]
    for solution in solutions:
        case.model.assert_solved(solution, min(other.objective for other in solutions))
        assert solution.gap < 0.01


@pytest.mark.parametrize(
    ("file", "changes", "optimum"),
    [
        ("ufl_orlib/cap71.txt", {}, 932_615.75),
        ("ufl_orlib/cap131.txt", {}, 793_439.5625),
        ("ufl_mstar/MO1", {}, 1_305.95141),
        ("pmed_orlib/pmed1.txt", {}, 5_819),
        ("pmed_orlib/pmed5.txt", {}, 1_355),
        ("pmed_tsplib/fl1400.tsp", {"max_open": 10}, 100_601),
    ],
)
def test_published_optima(data, file, changes, optimum):
    solution = facloc.solve(facloc.read_problem(data / file, **changes), time_limit=60)
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(optimum, rel=1e-6)


def test_san_francisco_by_id(data):
    path = data / "geo_sf_spopt/SF_network_distance_candidateStore_16_censusTract_205_new.csv"
    with path.open(newline="", encoding="utf-8") as file:
        _, *rows = csv.reader(file)
    metres, stores, tracts, people = zip(*rows, strict=True)
    distances = facloc.Distances.from_pairs(tracts, stores, np.array(metres, float))
    population = dict(zip(tracts, map(float, people), strict=True))
    weight = [population[tract] for tract in distances.client_ids]
    solution = facloc.solve(facloc.FacilityLocation(distances, weight=weight, max_open=4))
    assert set(solution.open_ids) == {"Store_2", "Store_11", "Store_12", "Store_15"}
    assert solution.objective == pytest.approx(2_848_268_129.71, abs=0.01)
    assert solution.status == "optimal"
