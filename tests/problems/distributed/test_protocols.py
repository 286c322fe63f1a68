"""The greedy and primal-dual protocols, and what all five methods promise."""

import facloc
import numpy as np
import pytest
from facloc import Distances, FacilityLocation, InfeasibleError, InputError, solve
from oracle import distributed as naive
from oracle.location import Location

FACTORS = {
    "distributed-greedy": 1.861,
    "distributed-jms": 1.61,
    "distributed-jain-vazirani": 3,
    "moscibroda-wattenhofer": None,
    "multihop": 1.61,
}
EXACT = ["distributed-greedy", "distributed-jms", "distributed-jain-vazirani"]


def as_graph(c, **keywords):
    """The bipartite graph with these edges."""
    n, m = c.shape
    rows = [(j, n + i, c[j, i]) for j in range(n) for i in range(m)]
    return Distances.from_graph(rows, clients=range(n), sites=range(n, n + m), **keywords)


def run(method, c, f, w=1, **options):
    distances = as_graph(c, max_hops=1) if method == "multihop" else c
    return solve(FacilityLocation(distances, opening_cost=f, weight=w), method, **options)


def chain(m):
    """Section 2.4: each site shares a client with the next, and is cheaper than it."""
    c = np.full((m + 1, m), np.inf)
    c[np.arange(m), np.arange(m)] = c[np.arange(m) + 1, np.arange(m)] = 1
    return c, 10 + np.arange(m) / m


@pytest.mark.parametrize("method", FACTORS)
def test_factor_and_bound_against_enumeration(method):
    for seed in range(80):
        _, _, c, f, w = naive.plane(seed)
        w[np.random.default_rng(seed).random(len(w)) < seed % 3 / 2] = 0
        problem = FacilityLocation(as_graph(c), opening_cost=f, weight=w)
        plan, oracle = solve(problem, method, seed=seed), Location(c, opening_cost=f, weight=w)
        oracle.assert_solved(plan, oracle.optimum)
        assert plan.guarantee == FACTORS[method]
        if plan.guarantee:
            assert plan.objective <= plan.guarantee * oracle.optimum * (1 + 1e-9)


@pytest.mark.parametrize("method", FACTORS)
def test_without_a_metric_the_plan_and_bound_hold_but_no_factor(method):
    for seed in range(120):
        c, f, w = naive.rough(seed)
        w[0] *= seed % 2
        plan, oracle = run(method, c, f, w), Location(c, opening_cost=f, weight=w)
        oracle.assert_solved(plan, oracle.optimum)
        assert plan.guarantee is None or c.shape == (1, 1)


def test_greedy_equals_the_central_algorithm_and_counts_as_the_naive_one():
    cases = [naive.plane(seed)[2:] for seed in range(100)] + [naive.rough(s) for s in range(200)]
    for c, f, w in cases:
        plan = run("distributed-greedy", c, f, w)
        opened, passes, messages = naive.distributed_greedy(naive.linked(c, f, w), f, w)
        assert opened == naive.central_greedy(c, f, w)
        # A free site that ends with no client is left out of the plan.
        assert plan.open.tolist() == [i for i in opened if f[i] > 0 or i in plan.assignment]
        assert plan.open.tolist() == run("jms-greedy", c, f, w).open.tolist()
        assert plan.stats["messages"] == messages
        # The last round is silent if the last clients have no other site to tell.
        assert 4 * passes - 1 <= plan.stats["rounds"] <= 4 * passes


@pytest.mark.parametrize("central", ["jms-greedy", "jms", "jain-vazirani"])
def test_budgets_equal_those_of_the_central_methods(central):
    method = "distributed-" + central.removeprefix("jms-")
    for seed in range(10):
        rng = np.random.default_rng(seed)
        distances = Distances.from_points(rng.random((300, 2)), rng.random((80, 2)))
        problem = FacilityLocation(
            distances, opening_cost=rng.uniform(0.2, 1, 80), weight=rng.uniform(0.5, 2, 300)
        )
        ours, theirs = solve(problem, method), solve(problem, central)
        assert central == "jain-vazirani" or ours.open.tolist() == theirs.open.tolist()
        assert ours.stats["duals"] == pytest.approx(theirs.stats["duals"])


def test_algorithms_3_and_4_as_printed_deadlock():
    # The far client asks too, so the requests never equal the star.
    c, f, w = np.array([[0.0], [5.0]]), np.ones(1), np.ones(2)
    assert naive.distributed_greedy(c, f, w, "printed") is None
    assert run("distributed-greedy", c, f).open.tolist() == [0]


def test_offering_only_to_the_star_is_not_algorithm_2():
    # The second client hears nothing from the first site, and opens its own.
    c, f, w = np.array([[0.0, 9], [2, 0]]), np.array([1.0, 3]), np.ones(2)
    assert naive.distributed_greedy(c, f, w, "prose")[0] == [0, 1]
    assert run("distributed-greedy", c, f).open.tolist() == naive.central_greedy(c, f, w) == [0]


@pytest.mark.parametrize("method", [*EXACT, "multihop"])
def test_the_chain_takes_rounds_in_proportion_to_its_length(method):
    for m in (10, 40, 160):
        assert m / 2 <= run(method, *chain(m)).stats["rounds"] <= 4 * m + 60


def test_the_same_chain_without_the_slope_is_quick():
    c, _ = chain(160)
    assert run("distributed-greedy", c, 10 + np.arange(160) % 2).stats["rounds"] <= 8


def test_jms_equals_the_naive_algorithm_and_costs_its_budgets():
    for seed in range(100):
        _, _, c, f, w = naive.plane(seed)
        plan = run("distributed-jms", c, f, w)
        opened, alpha = naive.rising_budgets(c, f, w, frozen=False)
        assert plan.open.tolist() == opened
        assert plan.stats["duals"] == pytest.approx(w * alpha)
        assert plan.objective == pytest.approx(w @ alpha)


@pytest.mark.parametrize("method", ["distributed-jms", "multihop"])
def test_jms_costs_its_budgets_on_ties(method):
    for seed in range(200):
        plan = run(method, *naive.rough(seed))
        assert plan.objective == pytest.approx(plan.stats["duals"].sum())


def test_jain_vazirani_keeps_a_maximal_independent_set_and_theorem_2_3_5():
    contested = 0
    for seed in range(100):
        _, _, c, f, w = naive.plane(seed)
        plan = run("distributed-jain-vazirani", c, f, w, seed=seed)
        paid, alpha = naive.rising_budgets(c, f, w, frozen=True)
        assert plan.stats["duals"] == pytest.approx(w * alpha)
        bids = np.maximum(alpha[:, None] - c, 0)
        assert (w @ bids <= f + 1e-9).all()
        special = bids > 1e-12
        assert set(plan.open) <= set(paid)
        assert special[:, plan.open].sum(axis=1).max() <= 1
        taken = special[:, plan.open].any(axis=1)
        assert all(special[taken, site].any() for site in paid)
        assert plan.objective + 2 * f[plan.open].sum() <= 3 * w @ alpha + 1e-9
        contested += len(paid) > len(plan.open)
    assert contested > 10


def test_luby_follows_the_seed_and_not_the_threads():
    problem = FacilityLocation(facloc.generate.town(300, 100), opening_cost=800)

    def sites(**settings):
        return solve(problem, "distributed-jain-vazirani", **settings).open.tolist()

    assert sites(seed=1, threads=1) == sites(seed=1, threads=2) != sites(seed=2)


@pytest.mark.parametrize("max_hops", [None, 1, 2, 3])
def test_multihop_equals_the_naive_algorithm_on_shortest_paths(max_hops):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        # Loops, parallel edges, several components, and nodes that only forward.
        ends = [*rng.integers(0, 24, (40, 2)), *zip(range(24), range(24), strict=True)]
        rows = [(u, v, rng.exponential()) for u, v in ends]
        distances = Distances.from_graph(
            rows, clients=range(4, 16), sites=range(19, 2, -1), max_hops=max_hops
        )
        f, w = rng.uniform(1, 6, 17), rng.uniform(0.5, 2, 12)
        plan = solve(FacilityLocation(distances, opening_cost=f, weight=w), "multihop")
        opened, alpha = naive.rising_budgets(distances.to_matrix(), f, w, frozen=False)
        assert plan.open.tolist() == opened
        assert plan.stats["duals"] == pytest.approx(w * alpha)
        assert alpha.max() <= plan.stats["scope"]
        assert plan.stats["phases"] == 1 or plan.stats["scope"] < 2 * alpha.max()


def test_multihop_pays_a_round_and_a_message_for_each_edge():
    def stats(hops):
        path = [(node, node + 1, 1) for node in range(hops)]
        distances = Distances.from_graph(path, clients=[0], sites=[hops])
        return solve(FacilityLocation(distances, opening_cost=0.5), "multihop").stats

    for hops in (3, 7, 31):
        # The floods that fall short, then the flood, answer, offer, backing and "open".
        crossings = hops + 5 * hops
        assert (stats(hops)["rounds"], stats(hops)["messages"]) == (crossings, crossings)


def test_multihop_stays_local():
    def messages(n):
        ring = Distances.from_graph([(node, (node + 1) % n, 1) for node in range(n)])
        problem = FacilityLocation(ring, opening_cost=3 + np.arange(n) % 5)
        return solve(problem, "multihop").stats["messages"]

    assert messages(400) == pytest.approx(4 * messages(100), rel=0.02)


@pytest.mark.parametrize(
    ("distances", "reason"),
    [
        (np.ones((2, 2)), "from_graph"),
        (Distances.from_graph([(0, 1, 1)], directed=True), "undirected"),
        (Distances.from_graph([(0, 1, 1), (1, 0, 2)], directed=True), "undirected"),
    ],
)
def test_multihop_needs_an_undirected_graph(distances, reason):
    problem = FacilityLocation(distances)
    assert "multihop" not in facloc.methods(problem)
    with pytest.raises(InputError, match=reason):
        solve(problem, "multihop")


@pytest.mark.parametrize("method", FACTORS)
def test_refusals(method):
    distances = as_graph(np.ones((2, 2)))
    for keywords in ({"max_open": 1}, {"must_open": [0]}):
        with pytest.raises(InputError, match=next(iter(keywords))):
            solve(FacilityLocation(distances, **keywords), method)
    with pytest.raises(InfeasibleError):
        run(method, np.array([[1.0], [np.inf]]), 1)


@pytest.mark.parametrize("method", FACTORS)
def test_extreme_costs(method):
    for scale, cost, weight in [(1e-12, 1e15, 1e-12), (1e12, 1e-12, 1e3), (0, 0, 1), (0, 1, 1)]:
        c, f = naive.plane(3)[2] * scale, naive.plane(3)[3] / 4 * cost
        oracle = Location(c, opening_cost=f, weight=weight)
        oracle.assert_solved(run(method, c, f, weight), oracle.optimum)


def test_the_deadline_ends_a_long_protocol():
    problem = FacilityLocation(facloc.generate.town(2000, 2000), opening_cost=10)
    with pytest.raises(facloc.NoSolutionError, match="time limit"):
        solve(problem, "moscibroda-wattenhofer", rounds=1_000_000, time_limit=0.05)
