import facloc
import numpy as np
import pytest
from oracle.general import random_case
from scipy.optimize import linprog


def layout_of(solution, n_sites):
    layout = np.full((1, n_sites), -1)
    layout[0, solution.open] = solution.channel
    return layout


@pytest.mark.parametrize(("method", "count"), [("auto", 300), ("mip", 100)])
def test_the_optimum_is_that_of_enumeration(method, count):
    impossible = at_the_limit = 0
    for seed in range(count):
        case = random_case(seed)
        optimum = case.optimum()
        if optimum is None:
            impossible += 1
            with pytest.raises(facloc.InfeasibleError):
                facloc.solve(case.problem(), method)
            continue
        solution = facloc.solve(case.problem(), method)
        assert (solution.status, solution.objective) == ("optimal", pytest.approx(optimum)), seed
        layout = layout_of(solution, len(case.cost))
        assert case.obeys(layout)[0]
        assert case.serves(layout)[0, np.arange(len(case.limit)), solution.assignment].all()
        again = facloc.solve(case.problem(), method, start=solution)
        assert again.objective == pytest.approx(optimum)
        case.limit = np.maximum(case.limit - 0.5, 0)
        at_the_limit += not case.valid(layout)[0]
    assert min(impossible, at_the_limit) > count / 20
    assert impossible < 0.6 * count


def test_check_agrees_with_the_definition():
    verdicts = []
    for seed in range(60):
        case, rng = random_case(seed), np.random.default_rng(seed)
        problem, layouts = case.problem(), rng.permutation(case.layouts())[:12]
        for layout, valid in zip(layouts, case.valid(layouts), strict=True):
            sites = rng.permutation(np.flatnonzero(layout >= 0))
            assert facloc.check(problem, facloc.Plan(sites, layout[sites])).ok == valid, seed
            choice = (case.in_range * (layout >= 0) * (1 + rng.random(case.amounts.shape))).argmax(
                1
            )
            served = case.serves(layout[None])[0, np.arange(len(choice)), choice].all()
            report = facloc.check(problem, facloc.Plan(sites, layout[sites], assignment=choice))
            assert report.ok == (valid and served), seed
            verdicts.append((valid, report.ok))
    assert len(set(verdicts)) == 3


def lp_with_assignments(case):
    """Variables: the sites, then each pair's share. `None` if there is no point."""
    (n, m), limit = case.amounts.shape, case.limit[:, None]
    with np.errstate(all="ignore"):
        share = np.minimum(np.nan_to_num(case.amounts / limit), 2)
    forced = np.isin(np.arange(m), [*case.must_open, *case.pins])
    usable = ~((case.amounts > limit) & ~case.in_range).any(axis=0)
    if (forced & ~usable).any():
        return None
    each = np.kron(np.eye(n), np.ones(m))
    result = linprog(
        np.append(case.cost, np.zeros(n * m)),
        np.block(
            [
                [share, -each * share.ravel()],
                [-np.tile(np.eye(m), (n, 1)), np.eye(n * m)],
                [case.amounts > limit, 0 * each],
            ]
        ),
        np.concatenate([np.full(n, case.channels), np.zeros(n * m), np.ones(n)]),
        np.hstack([np.zeros((n, m)), each]),
        np.ones(n),
        [*zip(forced, usable, strict=True), *((0, most) for most in case.in_range.ravel())],
    )
    return result.fun


def test_the_relaxation_is_the_lp_with_assignment_variables():
    for seed in range(200):
        case = random_case(seed)
        try:
            value = facloc.relaxation(case.problem()).value
        except facloc.InfeasibleError:
            assert case.optimum() is None
        else:
            assert value == pytest.approx(lp_with_assignments(case), abs=1e-4), seed


@pytest.mark.parametrize(("channels", "limit"), [(1, 12), (2, 3), (3, 5)])
def test_bounds_hold_beyond_the_reach_of_enumeration(channels, limit):
    distances = facloc.generate.uniform(60, 45, seed=channels, radius=0.25)
    problem = facloc.GeneralInterference(
        distances,
        radius=0.25,
        interference=facloc.path_loss(distances, 3, reference=0.25),
        limit=limit,
        channels=channels,
        opening_cost=np.random.default_rng(0).integers(5, 15, 45),
    )
    one, two = (facloc.solve(problem, threads=threads, gap=0.1) for threads in (1, 2))
    exact = facloc.solve(problem, "mip")
    assert one.bound <= exact.objective <= one.objective
    assert (one.open.tolist(), one.channel.tolist()) == (two.open.tolist(), two.channel.tolist())
