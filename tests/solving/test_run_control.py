"""Seeds, stopping, warm starts, progress and Ctrl-C. How promptly is for the benchmarks."""

import signal
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import facloc
import numpy as np
import pytest
from oracle.cover_cases import medium, scattered

# Long enough never to be reached, short enough that a broken stop does not hang the tests.
AMPLE = 60


@pytest.fixture(scope="module")
def hard():
    """Plans come easily, but the gap stays open, so a run lasts until something stops it."""
    return scattered(1500, 700, radius=0.07, interference_radius=0.1, channels=9)


@pytest.fixture(scope="module")
def easy():
    return scattered(150, 80, radius=0.2, interference_radius=0.3, channels=7)


def fingerprint(solution):
    arrays = (solution.open, solution.channel, solution.assignment)
    return [np.asarray(array).tolist() for array in arrays], solution.bound, solution.stopped_by


RADIO = {"interference_radius": 0.15, "channels": 8}
VARIANTS = {
    "cover": {},
    "channels": RADIO,
    "costs": {**RADIO, "opening_cost": np.random.default_rng(0).uniform(1, 2, 250)},
    "partial": {**RADIO, "coverage": 0.9},
    "capacities": {**RADIO, "max_clients": 14},
    "components": {**RADIO, "radius": 0.04, "interference_radius": 0.05},
}


@pytest.mark.parametrize("keywords", VARIANTS.values(), ids=VARIANTS)
def test_the_same_seed_gives_the_same_plan_on_any_number_of_threads(keywords):
    case = scattered(400, 250, **{"radius": 0.11, **keywords})
    one = facloc.solve(case.problem, seed=5, threads=1)
    case.model.assert_solved(one)
    assert one.stopped_by in ("proof", "stall")
    two = facloc.solve(case.problem, seed=5, threads=2, progress=lambda _: None)
    assert fingerprint(two) == fingerprint(one)


def test_python_threads_can_share_a_problem(easy):
    def run(seed):
        return fingerprint(facloc.solve(easy.problem, seed=seed))

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(run, range(3))) == [run(seed) for seed in range(3)]


def test_the_seed_matters(hard):
    first, last = (facloc.solve(hard.problem, seed=seed, gap=0.3) for seed in (0, 2**64 - 1))
    assert (first.seed, last.seed) == (0, 2**64 - 1)
    assert fingerprint(first) != fingerprint(last)


def test_gap_stops_the_search(hard):
    solution = facloc.solve(hard.problem, gap=0.25, time_limit=AMPLE)
    hard.model.assert_solved(solution)
    assert (solution.stopped_by, solution.status) == ("gap", "feasible")
    assert solution.gap == (solution.objective - solution.bound) / solution.objective <= 0.25


def test_proof_stops_the_search():
    solution = facloc.solve(facloc.SetCover(np.eye(4), radius=0), time_limit=AMPLE)
    assert (solution.stopped_by, solution.status, solution.gap) == ("proof", "optimal", 0)
    assert solution.seconds < AMPLE


def test_a_time_limit_is_used_to_its_end(hard):
    start = facloc.solve(hard.problem, gap=0.3)
    solution = facloc.solve(hard.problem, time_limit=0.4, start=start)
    hard.model.assert_solved(solution)
    assert solution.stopped_by == "time_limit"
    assert solution.seconds >= 0.3


@pytest.mark.parametrize("time_limit", [0, 1e-3, 0.02])
def test_too_little_time_gives_a_valid_plan_or_says_there_is_none(hard, time_limit):
    try:
        solution = facloc.solve(hard.problem, time_limit=time_limit)
    except facloc.NoSolutionError as error:
        solution, message = None, str(error)
    if solution is None:
        assert "time" in message
    else:
        hard.model.assert_solved(solution)


@pytest.mark.parametrize("time_limit", [1e30, float("inf")])
def test_a_vast_time_limit(time_limit):
    assert facloc.solve(facloc.SetCover([[0]], radius=0), time_limit=time_limit).objective == 1


@pytest.mark.parametrize("settings", [{"gap": 0.9}, {"time_limit": 0}], ids=str)
def test_a_valid_start_is_never_made_worse(hard, settings):
    start = facloc.solve(hard.problem, gap=0.12, time_limit=AMPLE)
    solution = facloc.solve(hard.problem, start=start, seed=1, **settings)
    hard.model.assert_solved(solution)
    assert solution.objective <= start.objective


def test_the_bound_of_a_start_is_not_carried_to_another_problem():
    dear = medium(0, interference=False).replace(opening_cost=100, redundancy=1, coverage=1.0)
    start = facloc.solve(dear.problem)
    cheap = dear.replace(opening_cost=1, radius=1)
    solution = facloc.solve(cheap.problem, start=start)
    cheap.model.assert_solved(solution)
    assert solution.objective < len(start.open)


def test_a_start_without_channels_or_with_foreign_ones_is_repaired(easy):
    sites = np.arange(easy.model.n_sites)
    for start in (facloc.Plan(sites), facloc.Plan(sites, sites + 100), facloc.Plan([])):
        easy.model.assert_solved(facloc.solve(easy.problem, start=start, gap=0.5))


def test_progress_only_improves_and_ends_at_the_solution(hard):
    reports = []
    solution = facloc.solve(hard.problem, gap=0.1, time_limit=AMPLE, progress=reports.append)
    seconds = [report.seconds for report in reports]
    bests = [report.best for report in reports if report.best is not None]
    bounds = [report.bound for report in reports if report.bound is not None]
    assert seconds == sorted(seconds)
    assert bests == sorted(bests, reverse=True)
    assert bounds == sorted(bounds)
    assert (bests[-1], bounds[-1]) == (solution.objective, solution.bound)
    assert reports[-1].gap == solution.gap


@pytest.mark.parametrize(("progress", "shown"), [(True, True), (False, False), (None, False)])
def test_off_a_terminal_the_bar_shows_only_on_request(easy, capfd, progress, shown):
    facloc.solve(easy.problem, progress=progress)
    out, err = capfd.readouterr()
    assert out == ""
    assert "best" in err if shown else err == ""


def test_an_error_in_the_callback_reaches_the_caller(hard):
    with pytest.raises(ZeroDivisionError):
        facloc.solve(hard.problem, time_limit=AMPLE, progress=lambda _: 1 / 0)


def test_an_interrupt_keeps_the_best_plan_and_the_problem_stays_usable(hard):
    seen = []

    def interrupt_once_there_is_a_plan(progress):
        if progress.best is not None:
            seen.append(progress.best)
            raise KeyboardInterrupt

    with pytest.raises(facloc.Interrupted) as caught:
        facloc.solve(hard.problem, time_limit=AMPLE, progress=interrupt_once_there_is_a_plan)
    best = caught.value.best
    hard.model.assert_solved(best)
    assert best.objective <= seen[0]
    assert (best.stopped_by, len(seen)) == ("interrupt", 1)
    assert best.seconds < AMPLE
    assert facloc.solve(hard.problem, start=best, gap=0.5).stopped_by == "gap"


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_real_ctrl_c_keeps_the_best_plan():
    # `signal.signal` undoes a shell's habit of having background jobs ignore Ctrl-C.
    script = f"""
        import signal, facloc, numpy
        signal.signal(signal.SIGINT, signal.default_int_handler)
        points = numpy.random.default_rng(0).random((3000, 2))
        problem = facloc.SetCover(facloc.Distances.from_points(points), radius=0.05)
        def announce(progress):
            if progress.best is not None:
                print("planned", flush=True)
        try:
            facloc.solve(problem, time_limit={AMPLE}, progress=announce)
        except facloc.Interrupted as stop:
            print(stop.best.stopped_by, facloc.check(problem, stop.best).ok)
    """
    command = [sys.executable, "-c", textwrap.dedent(script)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout.readline() == "planned\n"
        child.send_signal(signal.SIGINT)
        assert child.stdout.read().endswith("interrupt True\n")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("timelimit", 5),
        ("epsilon", 0.1),
        ("method", "magic"),
        ("seed", -1),
        ("seed", 2**64),
        ("seed", 1.5),
        ("time_limit", -1),
        ("time_limit", float("nan")),
        ("gap", -0.1),
        ("threads", 0),
        ("progress", "yes"),
        ("start", [0, 1]),
        ("start", facloc.Plan([80])),
    ],
)
def test_bad_settings_and_unknown_options_are_refused(easy, name, value):
    with pytest.raises(facloc.InputError, match=name):
        facloc.solve(easy.problem, **{name: value})


def test_a_start_for_other_sites_is_refused(easy):
    other = facloc.solve(facloc.SetCover([[0]], radius=0))
    with pytest.raises(facloc.InputError, match="start"):
        facloc.solve(easy.problem, start=other)


def test_auto_is_listed_and_is_the_default(easy):
    assert "auto" in facloc.methods(easy.problem)
    assert facloc.solve(easy.problem, gap=0.5).method == "auto"
