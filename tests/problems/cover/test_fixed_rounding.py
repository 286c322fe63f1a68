"""Algorithm 1 of Abrams et al. against LP1 on HiGHS, and its corrections."""

import itertools
import json
import subprocess
import sys

import facloc
import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

NEAR = 1 + 1e-5


def rounded(distances, **keywords):
    plan = facloc.solve(facloc.FixedInterference(distances, **keywords), "lp-rounding")
    assert facloc.check(plan.relaxed or plan.problem, plan).ok
    return plan


def lp1(matrix, radius, interference_radius, channels, overlap, opening_cost, must_open=()):
    clients, sites = matrix.shape
    return linprog(
        np.broadcast_to(opening_cost, sites),
        np.vstack([-1.0 * (matrix <= radius), matrix <= interference_radius]),
        np.repeat([-1, channels * overlap], clients),
        bounds=[(site in must_open, 1) for site in range(sites)],
    )


def instance(seed, setting):
    """Points in a strip, and as few channels as LP1 allows, or one more."""
    random = np.random.default_rng(seed)
    sites = random.random((70, 2)) * (16, 2.5)
    clients = sites if setting == "paper" else sites[:50] + random.uniform(-0.5, 0.5, (50, 2))
    distances = facloc.Distances.from_points(
        clients, sites, metric=["euclidean", "manhattan"][seed % 2]
    )
    keywords = {
        "radius": 1,
        "interference_radius": random.uniform(3, 6),
        "overlap": 1 + seed % 3,
        "opening_cost": 1 if setting == "paper" else random.uniform(1, 5, 70),
        "must_open": [3, 7] if seed % 4 == 0 else [],
    }
    matrix = distances.to_matrix()
    least = next(k for k in itertools.count(1) if lp1(matrix, channels=k, **keywords).success)
    return distances, matrix, {**keywords, "channels": least + seed // 12 % 2}


def most_on_a_channel(matrix, plan, radius):
    heard = matrix[:, plan.open] <= radius
    return max(heard[:, plan.channel == on].sum(axis=1).max() for on in set(plan.channel))


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize(("setting", "stretch"), [("paper", 2), ("general", 3)])
def test_lemmas_3_1_and_3_2_and_theorem_3_3(seed, setting, stretch):
    distances, matrix, keywords = instance(seed, setting)
    plan, value = rounded(distances, **keywords), lp1(matrix, **keywords).fun
    far, channels, overlap = (keywords[k] for k in ("interference_radius", "channels", "overlap"))
    assert plan.stats["lp_value"] == pytest.approx(value, rel=1e-6)
    assert plan.guarantee == 1
    assert plan.objective <= value * NEAR
    service = matrix[:, plan.open].min(axis=1).max()
    assert service <= plan.stats["guaranteed_radius"] <= stretch
    assert (matrix[:, plan.open] <= far - (stretch - 1)).sum(axis=1).max() <= channels * overlap
    assert plan.channel.max() < channels
    assert plan.stats["guaranteed_interference_radius"] >= (far - stretch) / 2
    assert most_on_a_channel(matrix, plan, plan.stats["guaranteed_interference_radius"]) <= overlap

    met = plan.relaxed or plan.problem
    assert (met.radius, met.overlap) == (pytest.approx(max(service, 1)), overlap)
    if met.interference_radius < far:
        assert most_on_a_channel(matrix, plan, met.interference_radius * (1 + 1e-9)) > overlap


@pytest.mark.parametrize("seed", range(16))
def test_max_clients_at_most_doubles(seed):
    distances, matrix, keywords = instance(seed, ["paper", "general"][seed // 8])
    most = 2 + seed % 4
    keywords.update(interference_radius=8, channels=48 // keywords["overlap"], max_clients=most)
    plan = rounded(distances, **keywords)
    assert plan.objective <= plan.stats["lp_value"] * NEAR
    load = np.bincount(plan.assignment).max()
    assert load <= 2 * most
    assert (plan.relaxed or plan.problem).max_clients == max(load, most)
    assert matrix[np.arange(len(matrix)), plan.assignment].max() <= 7
    assert most_on_a_channel(matrix, plan, 0.5) <= keywords["overlap"]


def test_any_distances_and_per_site_values_give_a_checked_plan_and_a_true_bound():
    solved = 0
    for seed in range(150):
        random = np.random.default_rng(seed)
        matrix = random.integers(0, 5, (9, 8)).astype(float)
        matrix[random.random((9, 8)) < 0.3] = np.inf
        keywords = {
            "radius": random.integers(2, 5, 8),
            "interference_radius": random.choice([0, 2, 4, np.inf], 8),
            "channels": [1, 6, 11][: 1 + seed % 3],
            "overlap": 1 + seed % 2,
            "opening_cost": random.integers(0, 4, 8),
            "weight": random.integers(0, 5, 9),
            "max_clients": random.integers(0, 6, 8) if seed % 5 < 2 else None,
            "must_open": [0] * (seed % 7 == 0),
        }
        try:
            plan = rounded(matrix, **keywords)
        except facloc.InfeasibleError:
            continue
        assert plan.guarantee is None
        assert "guaranteed_radius" not in plan.stats
        try:
            assert plan.bound <= facloc.solve(plan.problem, time_limit=0.05).objective
            solved += 1
        except (facloc.InfeasibleError, facloc.NoSolutionError):
            assert plan.status == "relaxed"
    assert solved > 50


def printed_algorithm_1(flows, most_turns):
    """Lines 2 to 9 where every client is a site: the open sites, or None if it does not end."""
    flows = np.array(flows, float)
    opening = flows.max(axis=0)
    for _ in range(most_turns):
        waiting = np.flatnonzero(flows[:, opening < 1].sum(axis=1) >= 0)
        if not len(waiting):
            return np.flatnonzero(opening)
        client, cluster = waiting[0], flows[waiting[0]] > 0
        opening[cluster], opening[client] = 0, 1
        flows[flows[:, cluster].any(axis=1)] = np.eye(len(opening))[client]
    return None


def line(*places):
    return facloc.Distances.from_points([(x, 0) for x in places])


def test_line_2_as_printed_never_ends():
    assert printed_algorithm_1([[0.5, 0.5], [0.5, 0.5]], most_turns=100) is None
    assert rounded(line(0, 1), radius=1, interference_radius=3, channels=1).status == "optimal"


def test_opening_at_the_client_can_cost_more_than_the_lp():
    plan = rounded(
        line(0, 1), radius=1, interference_radius=3, channels=1, opening_cost=[9, 1], weight=[1, 0]
    )
    at_the_client = facloc.check(plan.problem, facloc.Plan([0], [0])).objective
    assert plan.objective <= plan.stats["lp_value"] * NEAR < at_the_client


def ring(size):
    """Clients and sites in turn, one apart."""
    nodes = range(2 * size)
    return facloc.Distances.from_graph(nx.cycle_graph(nodes), clients=nodes[::2], sites=nodes[1::2])


def test_with_sites_apart_no_plan_within_the_lp_serves_within_2r():
    plan = rounded(ring(3), radius=1, interference_radius=3, channels=2)
    assert plan.stats["lp_value"] == pytest.approx(1.5)
    assert ring(3).to_matrix().max(axis=0).min() > 2
    assert (plan.objective, plan.relaxed.radius) == (1, 3)


def test_with_sites_apart_the_printed_radius_for_channels_fails():
    """Three stations in a triangle, a listener midway along each side, and a spur from each."""
    r, far = 1, 8
    printed, corrected = far / 2 - r, (far - 3 * r) / 2
    edges = []
    for i in range(3):
        edges += [(f"station{j % 3}", f"listener{i}", printed) for j in (i, i + 1)]
        edges += [(f"station{i}", f"client{i}", r), (f"client{i}", f"spare{i}", r)]
    clients, sites = (
        [f"{kind}{i}" for kind in kinds for i in range(3)]
        for kinds in (("client", "listener"), ("station", "spare"))
    )
    distances = facloc.Distances.from_graph(edges, clients=clients, sites=sites)
    weight = [1, 1, 1, 0, 0, 0]
    plan = rounded(distances, radius=r, interference_radius=far, channels=2, weight=weight)
    assert plan.stats["guaranteed_interference_radius"] == corrected
    assert facloc.check(plan.problem.replace(interference_radius=corrected), plan).ok
    as_printed = plan.problem.replace(interference_radius=printed)
    for channel in itertools.product(range(2), repeat=3):
        assert not facloc.check(as_printed, facloc.Plan(plan.open, channel)).ok


def test_lemma_3_2_means_at_most_not_less_than():
    plan = rounded(line(0, 3), radius=1, interference_radius=4, channels=2)
    assert (line(0, 3).to_matrix()[:, plan.open] <= 4 - 1).sum(axis=1).tolist() == [2, 2]


def test_no_plan_within_the_lp_keeps_max_clients():
    plan = rounded(line(0, 0, 0), radius=1, interference_radius=9, channels=2, max_clients=2)
    assert plan.stats["lp_value"] == pytest.approx(1.5)
    assert facloc.solve(plan.problem).bound == 2
    assert (plan.objective, plan.relaxed.max_clients) == (1, 3)


def test_a_whole_solution_of_lp1_need_not_have_channels():
    plan = rounded(ring(5), radius=1, interference_radius=1, channels=2, must_open=range(5))
    assert plan.stats["lp_value"] == pytest.approx(5)
    for channel in itertools.product(range(2), repeat=5):
        assert not facloc.check(plan.problem, facloc.Plan(range(5), channel)).ok
    assert plan.relaxed.interference_radius < 1
    assert "interference_radius just under 1 (asked: 1)" in plan.summary()


@pytest.mark.parametrize(
    ("name", "value"), [("redundancy", 2), ("coverage", 0.5), ("fixed_channels", {0: 1})]
)
def test_keywords_outside_the_paper_are_refused_by_name(name, value):
    with pytest.raises(facloc.InputError, match=name):
        rounded(line(0, 1), radius=1, interference_radius=2, channels=2, **{name: value})


def test_a_relaxed_plan_says_what_was_loosened(tmp_path):
    plan = rounded(ring(3), radius=1, interference_radius=3, channels=2)
    assert (plan.status, plan.gap) == ("relaxed", None)
    assert "radius 3 (asked: 1)\n" in plan.summary()
    assert not facloc.check(plan.problem, plan).ok

    (tmp_path / "p.csv").write_text("x,y\n0,0\n0,0\n0,0\n")
    command = (
        "-m facloc fixed-interference p.csv --radius 1 --interference-radius 9 --channels 2 "
        "--max-clients 2 --method lp-rounding --json --out plan.csv --plot plan.png"
    )
    result = json.loads(subprocess.check_output([sys.executable, *command.split()], cwd=tmp_path))
    assert (result["status"], result["relaxed"]) == ("relaxed", {"max_clients": 3})
    assert result["stats"]["lp_value"] == pytest.approx(1.5)
    assert result["written"] == ["plan.csv", "plan.png"]
