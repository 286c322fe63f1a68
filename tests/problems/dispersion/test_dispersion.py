import facloc
import numpy as np
import pytest
from oracle.decisions import best_dispersion, dispersion_case, least_distance
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial.distance import cdist

LINE = facloc.Distances.from_points(
    facloc.Points([(0, 0), (1, 0), (2, 0), (5, 0), (9, 0)], ids=list("abcde"))
)


@pytest.mark.parametrize(("method", "count"), [("auto", 300), ("mip", 25)])
def test_against_enumeration(method, count):
    for seed in range(count):
        matrix, keywords = dispersion_case(seed)
        problem, best = facloc.Dispersion(matrix, **keywords), best_dispersion(matrix, **keywords)
        plan = facloc.solve(problem, method)
        assert (plan.status, len(plan.open)) == ("optimal", keywords["n_open"]), seed
        assert plan.objective == least_distance(matrix, plan.open) == best, seed
        assert plan.bound >= best, seed
        if method == "mip":
            assert facloc.relaxation(problem).value >= best, seed


@pytest.mark.parametrize("seed", range(3))
def test_highs_finds_no_wider_plan_among_more_sites(seed):
    places = np.random.default_rng(seed).random((70, 2))
    plan = facloc.solve(facloc.Dispersion(facloc.Distances.from_points(places), n_open=9))
    assert plan.status == "optimal"
    near = np.argwhere(np.triu(cdist(places, places) <= plan.bound * (1 + 1e-9), 1))
    rows = LinearConstraint(np.eye(70)[near].sum(axis=1), ub=1)
    most = milp(-np.ones(70), constraints=rows, integrality=np.ones(70), bounds=Bounds(0, 1))
    assert round(-most.fun) < 9


def test_threads_change_nothing():
    places = np.random.default_rng(5).random((200, 2))
    problem = facloc.Dispersion(facloc.Distances.from_points(places), n_open=8)
    one, two = (facloc.solve(problem, threads=threads) for threads in (1, 2))
    assert (one.open.tolist(), one.bound) == (two.open.tolist(), two.bound)


def test_many_sites_get_a_true_bound():
    """Nine points in a square are at best half its side apart."""
    grid = np.mgrid[0:151, 0:151].reshape(2, -1).T
    plan = facloc.solve(facloc.Dispersion(facloc.Distances.from_points(grid), n_open=9), gap=1.1)
    assert plan.objective <= 75 <= plan.bound <= 2.1 * plan.objective


def test_the_check_counts_the_sites():
    problem = facloc.Dispersion(LINE, n_open=3, must_open=[1])
    report = facloc.check(problem, facloc.Plan([4, 0]))
    assert (report.objective, [one.kind for one in report.violations]) == (
        9,
        ["must_open", "n_open"],
    )


def test_tables_and_the_summary_name_the_nearest_two():
    plan = facloc.solve(facloc.Dispersion(LINE, n_open=3))
    frame = plan.to_frame()
    assert frame["neighbour"].to_dict() == {"a": "d", "d": "e", "e": "d"}
    assert frame["neighbour_distance"].tolist() == [5, 4, 4]
    assert "d and e" in plan.summary()
    assert "clients served" not in plan.summary()


@pytest.mark.parametrize(
    ("distances", "keywords", "error", "words"),
    [
        (np.ones((2, 3)), {}, facloc.InputError, "not 2 × 3"),
        ([[5, 0], [0, 5]], {}, facloc.InputError, "from row 0 to column 0 is 5, not 0"),
        ([[0, np.inf], [1, 0]], {}, facloc.InputError, "no route from site 0 to site 1"),
        (
            facloc.Distances.from_points([(0, 0), (9, 0)], [(0, 0), (9, 1e-9)]),
            {},
            facloc.InputError,
            "site 1 has two positions",
        ),
        (LINE, {"n_open": 1}, facloc.InputError, "n_open is 1"),
        (LINE, {"n_open": 6}, facloc.InfeasibleError, "there are 5 sites"),
        (LINE, {"must_open": [0, 1, 2]}, facloc.InfeasibleError, "must_open has 3"),
    ],
)
def test_bad_input(distances, keywords, error, words):
    with pytest.raises(error, match=words):
        facloc.Dispersion(distances, **{"n_open": 2, **keywords})
