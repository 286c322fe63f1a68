import facloc
import numpy as np
import pytest
from oracle.decisions import best_market, huff_shares, market_case, weight_won
from scipy.spatial.distance import cdist

pytestmark = pytest.mark.filterwarnings("ignore:most distances are below")


def town(seed, n_clients, n_sites, max_open):
    rng = np.random.default_rng(seed)
    homes = 1000 * rng.random((n_clients, 2))
    sites, rivals = (cdist(homes, 1000 * rng.random((count, 2))) for count in (n_sites, 4))
    keywords = {"competitors": rivals, "max_open": max_open, "weight": rng.random(n_clients)}
    ones = {"attraction": 1, "competitor_attraction": 1, "min_distance": 1}
    return sites, {**keywords, **ones, "decay": 2, "must_open": []}


@pytest.mark.parametrize(("method", "count"), [("auto", 300), ("mip", 25)])
def test_against_enumeration(method, count):
    for seed in range(count):
        matrix, keywords = market_case(seed)
        problem, best = facloc.MarketShare(matrix, **keywords), best_market(matrix, keywords)
        plan = facloc.solve(problem, method)
        assert plan.objective == pytest.approx(weight_won(matrix, plan.open, keywords), 1e-12)
        assert plan.bound >= best * (1 - 1e-12), seed
        if method == "auto":
            assert (plan.status, plan.objective) == ("optimal", pytest.approx(best, 1e-6)), seed
        else:
            assert plan.objective == pytest.approx(best, 1e-4), seed
            assert facloc.relaxation(problem).value >= best * (1 - 1e-12), seed


def test_every_bound_on_the_way_holds():
    matrix, keywords = town(0, 1500, 15, 4)
    problem, best = facloc.MarketShare(matrix, **keywords), best_market(matrix, keywords)
    plans = [facloc.solve(problem, gap=gap) for gap in (0.3, 0.1, 0.03, 0.01, 0)]
    assert min(plan.bound for plan in plans) >= best * (1 - 1e-12)
    assert plans[-1].objective == pytest.approx(best, 1e-6)
    assert plans[-1].stats["nodes"] > 1


def test_threads_change_nothing():
    matrix, keywords = town(1, 300, 25, 5)
    one, two = (facloc.solve(facloc.MarketShare(matrix, **keywords), threads=n) for n in (1, 2))
    assert (one.open.tolist(), one.bound) == (two.open.tolist(), two.bound)


def test_tables_hold_the_shares():
    for seed in range(30):
        matrix, keywords = market_case(seed)
        plan = facloc.solve(facloc.MarketShare(matrix, **keywords))
        shares = huff_shares(matrix, plan.open, keywords)
        won = plan.to_frame()["weight_won"].to_numpy()
        assert won == pytest.approx(keywords["weight"] @ shares)
        assert plan.to_frame("clients")["share"].to_numpy() == pytest.approx(shares.sum(axis=1))
        served = np.flatnonzero(plan.assignment >= 0)
        assert served.tolist() == np.flatnonzero(shares.sum(axis=1)).tolist()
        own = shares[served, np.searchsorted(plan.open, plan.assignment[served])]
        assert own == pytest.approx(shares[served].max(axis=1, initial=0))


def test_a_steep_decay_does_not_overflow():
    problem = facloc.MarketShare([[1e6], [3e6]], competitors=[[2e6], [3e6]], max_open=1, decay=100)
    assert facloc.solve(problem).objective == pytest.approx(1.5)


def test_distances_below_the_least_get_a_warning():
    with pytest.warns(facloc.InputWarning, match="below min_distance"):
        facloc.MarketShare([[0.1, 0.4]], competitors=[[0.2]], max_open=1)


def pairs(*clients):
    return facloc.Distances.from_pairs(clients, ["s"] * len(clients), [5] * len(clients))


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"competitors": [[1]]}, "competitors has 1 rows"),
        ({"competitors": [[1], [np.nan]]}, "competitors: "),
        ({"competitors": pairs("b", "a")}, "has client b where the distances have a"),
        ({"min_distance": 0}, "above zero"),
        ({"decay": -1}, "decay"),
        ({"competitor_attraction": [1, 2]}, "competitor_attraction has shape"),
    ],
)
def test_bad_input(keywords, words):
    with pytest.raises(facloc.InputError, match=words):
        facloc.MarketShare(pairs("a", "b"), **{"competitors": [[1], [2]], "max_open": 1} | keywords)
