"""Theorem 5.1 of Abrams et al. as corrected, and instances on which the printed version fails."""

import itertools

import facloc
import numpy as np
import pytest
from oracle.general import random_case


def rounded(problem, seed=0):
    solution = facloc.solve(problem, "lp-rounding", seed=seed)
    assert facloc.check(solution.relaxed or problem, solution).ok
    return solution


def worst_load(problem, solution):
    heard = np.where(
        solution.open == solution.assignment[:, None], 0, problem.interference[:, solution.open]
    )
    return max(heard[:, solution.channel == on].sum(axis=1).max() for on in solution.channel)


def on_a_line(nodes, **keywords):
    distances = facloc.Distances.from_points([(x, 0) for x in nodes])
    return facloc.GeneralInterference(distances, **keywords)


def printed_clusters(distances, radius):
    """Step 2 as printed: the centres, and their balls of twice the radius."""
    left, balls = list(range(len(distances))), {}
    while left:
        centre = left[0]
        balls[centre] = np.flatnonzero(distances[centre] <= 2 * radius).tolist()
        left = [client for client in left if client not in balls[centre]]
    return balls


@pytest.mark.parametrize("seed", range(40))
def test_theorem_5_1(seed):
    rng, radius, equal = np.random.default_rng(seed), 0.15, seed % 2 == 0
    distances = facloc.generate.uniform(120, 70, seed=seed, radius=radius)
    channels = int(rng.integers(1, 5))
    problem = facloc.GeneralInterference(
        distances,
        radius=radius,
        interference=facloc.path_loss(distances, rng.uniform(2, 4), reference=radius),
        limit=80 / channels,
        channels=channels,
        opening_cost=3 if equal else rng.lognormal(0, 1.5, 70),
        must_open=[0] if seed % 5 == 0 else [],
    )
    solution = rounded(problem, seed)
    assert solution.guarantee == (1 if equal else 2)
    assert solution.stats["lp_value"] == pytest.approx(facloc.relaxation(problem).value)
    assert solution.objective <= solution.guarantee * solution.stats["lp_value"] * (1 + 1e-6)
    furthest = distances.to_matrix()[np.arange(distances.n_clients), solution.assignment].max()
    assert furthest <= 3 * radius
    load, logarithm = worst_load(problem, solution), np.log(4 * distances.n_clients * channels)
    assert load <= max(1, 12 * logarithm * solution.stats["multiplier"]) * problem.limit
    met = solution.relaxed or problem
    assert met.radius == pytest.approx(max(radius, furthest))
    assert met.limit == pytest.approx(max(problem.limit, load))


def test_any_keywords_and_no_metric():
    for seed in range(200):
        case = random_case(seed)
        optimum = case.optimum()
        try:
            solution = rounded(case.problem())
        except facloc.InfeasibleError:
            assert optimum is None
            continue
        if optimum is None:
            assert solution.status == "relaxed"
        else:
            assert solution.bound <= optimum + 1e-9
            assert (
                not solution.guarantee or solution.objective <= solution.guarantee * optimum + 1e-6
            )


def test_the_printed_balls_overlap_and_serve_from_four_radii():
    # Site 1 is the only one in both balls, and the printed program may open it alone or site 2.
    nodes = [0, 2, -2, 4]
    problem = on_a_line(nodes, radius=1, interference=np.zeros((4, 4)), limit=1)
    distances = problem.distances.to_matrix()
    balls = printed_clusters(distances, 1)
    assert set(balls[0]) & set(balls[3])
    assert distances[np.ix_(balls[0], balls[0])].max() == 4
    assert rounded(problem).relaxed is None


def test_service_within_two_radii_is_out_of_reach():
    # The one cluster's only quiet site is on the far side of its centre.
    interference = np.zeros((6, 6))
    interference[5, [0, 2]] = 1
    problem = on_a_line([0, -1, 1, 2, 50, 60], radius=1, interference=interference, limit=1)
    assert rounded(problem).relaxed.radius == 3


def test_step_4_rounds_up_the_large_fractions_not_the_small():
    # LP3 gives the loud site 0 nothing, which the printed test, y <= 1 / (c log k), rounds to one.
    interference = np.zeros((3, 3))
    interference[2, :2] = 1, 1e-6
    solution = rounded(on_a_line([0, 1, 50], radius=1, interference=interference, limit=1))
    assert solution.stats["multiplier"] == pytest.approx(1e-6)
    assert solution.open.tolist() == [1, 2]


def test_lp3_can_be_infeasible_for_a_feasible_problem():
    # Client 2 falls in the cluster of client 0, but the plan serves it from site 1.
    distances = facloc.Distances.from_points([(0, 0), (3, 0), (1.9, 0)], [(0.9, 0), (2.5, 0)])
    interference = np.array([[0, 0], [0, 0], [1, 50.0]])
    problem = facloc.GeneralInterference(distances, radius=1.01, interference=interference, limit=1)
    assert facloc.solve(problem).assignment.tolist() == [0, 1, 1]
    solution = rounded(problem)
    assert solution.stats["multiplier"] == pytest.approx(50)
    assert solution.status != "relaxed"


def test_lp3_alone_does_not_bound_the_interference():
    # Each of m sites is m times too loud for a client of its own. Opening each by 1/m meets the
    # printed LP3 with a limit of 1, yet any one site puts m on someone, far above c log k.
    m = 300
    distances = np.full((m + 1, m + 1), 100.0)
    distances[0, :m] = distances[1:, m] = 1
    interference = np.zeros((m + 1, m + 1))
    interference[1:, :m] = m * np.eye(m)
    assert (interference[:, :m] @ np.full(m, 1 / m) <= 1 + 1e-9).all()
    assert m > 12 * np.log(4 * (m + 1))
    with pytest.raises(facloc.InfeasibleError, match="limit must be at least 300"):
        rounded(facloc.GeneralInterference(distances, radius=1, interference=interference, limit=1))
    # If those clients are in range, the sites stay, and the multiplier owns up to them.
    distances = np.vstack([distances[1:2], distances])
    distances[2:, :m] = np.where(np.eye(m), 1, 100)
    interference = np.vstack([np.zeros(m + 1), interference])
    problem = facloc.GeneralInterference(distances, radius=1, interference=interference, limit=1)
    assert rounded(problem).stats["multiplier"] == pytest.approx(m)


def test_the_multiplier_is_no_more_than_any_choice_of_sites_needs():
    rng = np.random.default_rng(0)
    for _ in range(20):
        home = np.repeat(np.arange(3), 3)
        interference = rng.random((9, 9)) ** 3
        problem = on_a_line(10 * home, radius=1, interference=interference, limit=5)
        foreign = interference * (home[:, None] != home) / 5
        choices = itertools.product(range(3), range(3, 6), range(6, 9))
        best = min(foreign[:, sites].sum(axis=1).max() for sites in choices)
        assert best / 4 <= rounded(problem).stats["multiplier"] <= best + 1e-5
