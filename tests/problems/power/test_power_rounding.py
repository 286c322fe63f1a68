"""Algorithm 2: its guarantees as corrected, and where the printed version fails."""

import math

import facloc
import numpy as np
import pytest
from oracle.power import Power, scattered


def rounded(case, seed=0):
    return facloc.solve(case.problem, "lp-rounding", seed=seed)


@pytest.fixture(scope="module")
def runs():
    cases = [case for case in map(scattered, range(45)) if math.isfinite(case.lp2()[0])]
    assert len(cases) > 25
    return [(case, rounded(case, seed)) for seed, case in enumerate(cases)]


def predecessors(case, plan, gamma=None):
    """The paper's digraph: [a, b] if b is no smaller than a and a client hears both."""
    near = case.within(plan.open, (gamma or (case.gamma - 1) / 2) * plan.radius).astype(int)
    arcs = (near.T @ near > 0) & (plan.radius >= plan.radius[:, None])
    return arcs & ~np.eye(len(arcs), dtype=bool)


def test_theorem_4_9(runs):
    for case, plan in runs:
        scale = 4 * math.log(len(case.matrix)) * (1 if plan.stats["thresholds"] == "paper" else 2)
        assert plan.guarantee == pytest.approx(scale)
        assert plan.stats["lp_value"] == pytest.approx(case.lp2()[0]) == plan.bound
        assert case.price(plan.open, plan.radius) <= scale * plan.bound * (1 + 1e-6)
        assert case.covers(plan.open, plan.radius)
        assert plan.channel.max() < math.ceil(scale * len(case.channels))


def test_lemma_4_4_colours_follow_the_in_degree(runs):
    for case, plan in runs:
        reached, shrunken = (
            predecessors(case, plan, gamma).sum(axis=1).max() // case.overlap
            for gamma in ((plan.relaxed or case).gamma, None)
        )
        assert plan.channel.max() <= min(reached, max(shrunken, len(case.channels) - 1))


def test_gamma_is_not_loosened_while_channels_are_idle():
    town = facloc.generate.town(300, 80)
    problem = facloc.PowerAllocation(town, radii=[60, 120, 240], gamma=2, channels=80)
    assert facloc.check(problem, facloc.solve(problem, "lp-rounding")).ok


def test_lemma_4_5_each_client_of_a_station_hears_its_predecessors(runs):
    for case, plan in runs:
        arcs, covers = predecessors(case, plan), case.within(plan.open, plan.radius)
        hears = case.within(plan.open, case.gamma * plan.radius)
        assert covers.any(axis=0).all()
        assert all(hears[covers[:, at]][:, arcs[at]].all() for at in range(len(arcs)))
        assert arcs.sum(axis=1).max() <= plan.guarantee * len(case.channels) * case.overlap - 1


def test_lemma_4_6_no_client_is_jammed_within_the_shrunken_gamma(runs):
    for case, plan in runs:
        beta = (case.gamma - 1) / 2
        assert case.most_alike(plan.open, plan.radius, plan.channel, beta) <= case.overlap


def test_relaxed_is_the_tightest_problem_that_the_plan_meets(runs):
    assert any(plan.status == "relaxed" for _, plan in runs)
    for case, plan in runs:
        stations, met = (plan.open, plan.radius, plan.channel), plan.relaxed or case.problem
        assert (plan.relaxed is None) == case.is_valid(*stations)
        assert facloc.check(met, plan).ok
        assert met.channels == max(len(case.channels), plan.channel.max() + 1)
        assert met.gamma >= (case.gamma - 1) / 2
        if met.gamma < case.gamma:
            assert case.most_alike(*stations, met.gamma * (1 + 1e-9)) > case.overlap


def printed(case, y, rng, c=4):
    """Lines 2 to 13 as they stand: which balls open."""
    scale, cost = c * math.log(len(case.matrix)), case.cost.ravel()
    while True:
        drawn = rng.random(len(y)) < y * scale
        heard = case.balls(case.gamma)[:, drawn].sum(axis=1).max()
        if cost @ drawn <= scale * (cost @ y) and heard <= scale * len(case.channels):
            return drawn


def test_the_printed_loop_can_stop_without_a_cover():
    case = Power(np.ones((2, 30)), radii=[1], gamma=3, channels=1)
    y, rng = facloc.relaxation(case.problem).open, np.random.default_rng(0)
    assert not all(printed(case, y, rng).any() for _ in range(100))
    assert all(len(rounded(case, seed).open) for seed in range(100))


def test_the_printed_scale_opens_nothing_for_one_client():
    case = Power([[1]], radii=[1], gamma=3, channels=1)
    assert not printed(case, np.ones(1), np.random.default_rng(0)).any()
    assert rounded(case).open.tolist() == [0]


def test_the_printed_draw_opens_a_site_twice_and_stations_that_serve_no_one():
    case = Power([[1, 9]] * 9, radii=[1, 2], opening_cost=[[1], [0]], gamma=3, channels=1)
    # An optimum of LP2, and the middle of all of them.
    assert printed(case, np.full(4, 0.5), np.random.default_rng(0)).all()
    plan = rounded(case)
    assert (plan.open.tolist(), plan.radius.tolist()) == ([0], [2])


def test_the_printed_thresholds_can_be_out_of_reach():
    # Each of 40 lone clients hears as many stations as the threshold allows, on average.
    apart = np.kron(1 - np.eye(40), np.ones((1, 60))) * 100 + 1
    case = Power(apart, radii=[1], gamma=3, channels=1)
    scale, rng = 4 * math.log(40), np.random.default_rng(0)
    heard = rng.binomial(60, scale / 60, (10_000, 40)).max(axis=1)
    assert (heard > scale).all()
    plan = rounded(case)
    assert (plan.stats["thresholds"], plan.guarantee) == ("doubled", pytest.approx(2 * scale))
    assert plan.objective <= plan.guarantee * 40


def test_required_sites_open_and_fixed_channels_are_refused():
    case = scattered(0, must_open=[3, 4])
    assert {3, 4} <= set(rounded(case).open)
    with pytest.raises(facloc.InputError, match="fixed_channels"):
        facloc.solve(case.problem.replace(fixed_channels={0: 0}), "lp-rounding")


def test_no_factor_is_claimed_without_a_metric():
    case = scattered(0)
    assert (
        facloc.solve(case.problem.replace(distances=case.matrix), "lp-rounding").guarantee is None
    )
