"""Every problem answers the deadline and Ctrl-C. How promptly is for the benchmarks."""

import signal
import threading
from functools import cache

import facloc
import numpy as np
import pytest
from facloc.generate import uniform

# A run that ignores a stop ends here, and fails.
AMPLE = 20


def drawn(*shape, low=1, high=2):
    return np.random.default_rng(shape).uniform(low, high, shape)


def plane():
    return uniform(1500, 700, radius=0.07)


def general():
    heard = np.minimum(facloc.path_loss(plane(), 3, reference=0.07), 1)
    return {"radius": 0.07, "interference": heard, "limit": 4, "channels": 6}


def packed(**keywords):
    loads = {"demand": drawn(1500, high=9), "capacities": drawn(700, 2, low=9, high=40)}
    return {"radii": [0.07, 0.1], **loads, **keywords}


# For each class, the arguments of an instance whose gap stays open for far longer than a test.
HARD = {
    facloc.SetCover: lambda: (plane(), {"radius": 0.07}),
    facloc.MaxCover: lambda: (plane(), {"radius": 0.07, "max_open": 65}),
    facloc.KCenter: lambda: (plane(), {"max_open": 65}),
    facloc.FacilityLocation: lambda: (drawn(300, 300), {"opening_cost": 1.5}),
    facloc.Dispersion: lambda: (facloc.Distances.from_points(drawn(1500, 2)), {"n_open": 65}),
    facloc.MarketShare: lambda: (
        plane(),
        {"competitors": drawn(1500, 5), "max_open": 30, "min_distance": 0.01},
    ),
    facloc.FixedInterference: lambda: (
        plane(),
        {"radius": 0.07, "interference_radius": 0.1, "channels": 9},
    ),
    facloc.PowerAllocation: lambda: (plane(), {"radii": [0.05, 0.07], "gamma": 1.4, "channels": 9}),
    facloc.GeneralInterference: lambda: (plane(), general()),
    facloc.RadioCoverage: lambda: (
        -100 - 35 * np.log10(plane().to_matrix() + 0.001),
        {"channels": 9, "min_sinr": 10, "min_signal": -60, "coverage": 0.95},
    ),
    facloc.FixedCVC: lambda: (
        plane(),
        packed(profit=drawn(1500), capacities=drawn(700, 2, low=4, high=11)),
    ),
    facloc.MaxCVC: lambda: (plane(), packed(profit=drawn(1500), max_open=100)),
    facloc.CoverCVC: lambda: (plane(), packed(opening_cost=drawn(700, 2))),
}
# Exact methods that have no plan until they end, with instances that take them long.
SLOW = {
    facloc.LineCVC: lambda: (
        drawn(60_000),
        {"radii": [1e-5, 1e-4], "profit": drawn(60_000), "max_open": 10_000},
    ),
}
every_problem = pytest.mark.parametrize("kind", [*HARD, *SLOW], ids=lambda kind: kind.__name__)


@cache
def instance(kind):
    first, keywords = {**HARD, **SLOW}[kind]()
    return kind(first, **keywords)


def test_no_problem_is_left_out():
    public = [getattr(facloc, name) for name in facloc.__all__]
    problems = {one for one in public if isinstance(one, type) and issubclass(one, facloc.Problem)}
    assert problems - {facloc.Problem} == {*HARD, *SLOW}


@every_problem
def test_the_deadline(kind):
    problem = instance(kind)
    try:
        solution = facloc.solve(problem, time_limit=0.2)
    except facloc.NoSolutionError as error:
        solution, message = None, str(error)
    if solution is None:
        assert "time" in message
    else:
        assert solution.stopped_by == "time_limit"
        assert solution.seconds < AMPLE
        assert facloc.check(problem, solution).ok


@pytest.mark.parametrize("more", [{"capacity": 12, "split": True}, {"redundancy": 2}])
def test_a_deadline_at_any_moment_ends_shared_service(more):
    distances = facloc.Distances.from_points(drawn(300, 2), drawn(100, 2))
    problem = facloc.FacilityLocation(distances, opening_cost=0.3, **more)
    for limit in np.geomspace(0.002, 0.06, 25):
        assert facloc.solve(problem, time_limit=limit).seconds < AMPLE


@every_problem
def test_ctrl_c(kind):
    problem, pressed = instance(kind), threading.Event()

    def press(progress):
        """From another thread, so that the signal arrives while the core is at work."""
        if not pressed.is_set() and (progress.best is not None or kind in SLOW):
            pressed.set()
            threading.Timer(0.01, signal.raise_signal, [signal.SIGINT]).start()

    # A shell has its background jobs ignore Ctrl-C.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(facloc.Interrupted) as caught:
            facloc.solve(problem, time_limit=AMPLE, progress=press)
    finally:
        signal.signal(signal.SIGINT, before)
    if kind in HARD:
        best = caught.value.best
        assert best.stopped_by == "interrupt"
        assert best.seconds < AMPLE
        assert facloc.check(problem, best).ok
