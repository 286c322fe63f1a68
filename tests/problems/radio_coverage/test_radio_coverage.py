"""RadioCoverage against brute force, and against a SINR calculation of the tests' own."""

import math
import pickle

import facloc
import numpy as np
import pandas as pd
import pytest
from facloc import Plan, RadioCoverage
from oracle import radio as oracle

SILENT = -np.inf


def stations_of(plan):
    return dict(zip(plan.open.tolist(), plan.channel.tolist(), strict=True))


def verified(problem, **settings):
    plan = facloc.solve(problem, **settings)
    assert oracle.is_valid(problem, stations_of(plan))
    assert plan.assignment.tolist() == oracle.assignment(problem, stations_of(plan))
    return plan


def with_useless_sites(problem, count=70):
    """Too many sites for the exact tree, so that the local search and the cover are alone."""
    signal = np.pad(problem.signal, ((0, 0), (0, count)), constant_values=SILENT)
    by_site = {name: getattr(problem, name) for name in ("opening_cost", "max_clients")}
    padded = {k: np.pad(v, (0, count), constant_values=1) for k, v in by_site.items() if np.ndim(v)}
    return problem.replace(signal=signal, **padded)


@pytest.mark.parametrize("seed", range(80))
def test_against_brute_force(seed):
    problem = RadioCoverage(**oracle.case(seed))
    best = oracle.optimum(problem)
    for method in ("auto", "mip"):
        if math.isinf(best):
            with pytest.raises(facloc.InfeasibleError):
                facloc.solve(problem, method)
        else:
            plan = verified(problem, method=method)
            assert (plan.status, plan.objective) == ("optimal", pytest.approx(best))
    if math.isfinite(best):
        assert facloc.relaxation(problem).value <= best + 1e-6
        plan = verified(with_useless_sites(problem))
        assert plan.bound <= best + 1e-9
        assert plan.objective == pytest.approx(best)


@pytest.mark.parametrize("seed", range(40))
def test_check_agrees_with_the_definition(seed):
    problem, rng = RadioCoverage(**oracle.case(seed)), np.random.default_rng(seed)
    for _ in range(20):
        sites = rng.permutation(6)[: rng.integers(7)]
        plan = Plan(sites, rng.choice(problem.channels, len(sites)))
        assert facloc.check(problem, plan).ok == oracle.is_valid(problem, stations_of(plan))


def floor(**changes):
    signal = oracle.case(1, clients=300, sites=80, side=90)["signal"]
    return RadioCoverage(signal, **{"channels": 4, "min_sinr": 8, "coverage": 0.9, **changes})


@pytest.mark.parametrize(
    "changes",
    [
        {"redundancy": 2, "channels": 8, "coverage": 0.8},
        {"max_clients": 18, "weight": np.arange(300) % 4},
        {"fixed_channels": {3: 1, 9: 1}, "must_open": [20], "opening_cost": 1 + np.arange(80) % 3},
        {"leakage": np.eye(4) + 0.05 * np.eye(4, k=1)},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_larger_plans_and_their_table(changes):
    problem = floor(**changes)
    plan = verified(problem, gap=0.3)
    table = plan.to_frame("clients")
    expected = [oracle.reception(problem, stations_of(plan), client) for client in range(300)]
    assert table[["signal", "sinr"]].to_numpy() == pytest.approx(
        np.array(expected)[:, 1:].astype(float)
    )
    assert ((table["cause"] == "") == table["served"]).all()


def test_threads_do_not_change_the_plan():
    one, two = (facloc.solve(floor(), gap=0.15, threads=threads) for threads in (1, 2))
    assert stations_of(one) == stations_of(two)


def test_a_start_is_kept_or_improved():
    problem = floor()
    first = facloc.solve(problem, gap=0.3)
    assert verified(problem, start=first, gap=0.9).objective <= first.objective
    verified(problem, start=Plan([0, 1], channel=[0, 99]), gap=0.9)


def test_a_tie_goes_to_the_lower_position():
    problem = RadioCoverage([[-50, -50]], channels=2, min_sinr=10, must_open=[0, 1])
    assert facloc.solve(problem).assignment.tolist() == [0]
    assert facloc.check(problem, Plan([1, 0], [0, 1], assignment=[0])).ok
    assert not facloc.check(problem, Plan([1, 0], [0, 1], assignment=[1])).ok


def test_limits_include_their_boundary():
    problem = RadioCoverage([[-67]], channels=1, min_sinr=23)
    assert facloc.solve(problem).objective == facloc.solve(problem, "mip").objective == 1
    assert not facloc.check(problem.replace(min_sinr=23.0001), Plan([0], [0])).ok
    assert not facloc.check(problem.replace(min_signal=-66.9999), Plan([0], [0])).ok


def test_a_full_station_keeps_its_heaviest_and_passes_none_on():
    keywords = {"max_clients": 1, "weight": [1, 3], "coverage": 0.7, "must_open": [0, 1]}
    problem = RadioCoverage([[-40, -50], [-40, -50]], channels=2, min_sinr=10, **keywords)
    plan = facloc.solve(problem)
    assert plan.assignment.tolist() == [-1, 0]
    assert plan.to_frame("clients")["cause"].tolist() == ["max_clients", ""]
    assert not facloc.check(problem, Plan([0, 1], [0, 1], assignment=[0, 0])).ok
    with pytest.raises(facloc.InfeasibleError, match="max_clients"):
        facloc.solve(problem.replace(coverage=1))


def test_weak_signal_is_named_with_advice_that_works():
    signal = pd.DataFrame([[-50, -80], [-71.234, -75]], ["hall", "attic"], ["a", "b"])
    problem = RadioCoverage(signal, channels=2, min_sinr=10)
    with pytest.raises(facloc.InfeasibleError, match=r"attic.*signal below.*-71\.24 dBm") as caught:
        facloc.solve(problem)
    assert list(caught.value.clients) == ["attic"]
    looser = pickle.loads(pickle.dumps(problem.replace(min_signal=-71.24)))
    assert facloc.solve(looser).open_ids.tolist() == ["a"]
    with pytest.raises(facloc.InfeasibleError, match=r"attic.*noise"):
        facloc.solve(looser.replace(min_sinr=25))


def test_interference_is_named():
    signal = [[-50, SILENT], [SILENT, -50], [-60, -61]]
    problem = RadioCoverage(signal, channels=1, min_sinr=10)
    for variant in (problem, problem.replace(must_open=[0, 1]), with_useless_sites(problem)):
        with pytest.raises(facloc.InfeasibleError, match="interfere") as caught:
            facloc.solve(variant)
        assert 2 in caught.value.clients
    # The target can spare the light client, so no few clients refute it.
    spare = {"signal": [*signal, signal[0]], "coverage": 0.9, "weight": [9, 9, 3, 1]}
    partial = with_useless_sites(RadioCoverage(**spare, channels=1, min_sinr=10))
    with pytest.raises(facloc.NoSolutionError, match="interference at 1 client") as caught:
        facloc.solve(partial)
    assert caught.value.best.open.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"signal": [[np.nan]]}, r"signal\[0, 0\]"),
        ({"signal": [[np.inf]]}, r"signal\[0, 0\]"),
        ({"signal": [-50]}, "clients × sites"),
        ({"leakage": [[1]]}, "leakage has shape"),
        ({"leakage": [[0, -20], [-20, 0]]}, "not dB"),
        ({"min_sinr": np.nan}, "min_sinr"),
        ({"fixed_channels": {0: 5}}, "fixed_channels"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(facloc.InputError, match=message):
        RadioCoverage(**{"signal": [[-50]], "channels": 2, "min_sinr": 10, **changes})
