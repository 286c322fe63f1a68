"""What cannot fit in memory is refused with an estimate. Each run has a limit of its own."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="ulimit -v is read on Linux only")

SET_UP = """
import resource
import numpy as np
from facloc import *

resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
near = generate.uniform(40_000, 25_000)
loads = {"radii": [1, 2], "capacities": [9, 5]}
faint = path_loss(near, 3, cutoff=0.001)

def leave(megabytes):
    with open("/proc/self/statm") as sizes:
        cap = int(sizes.read().split()[0]) * resource.getpagesize() + megabytes * 10**6
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))

def attempt(work):
    try:
        work()
    except InputError as error:
        print(error)
    else:
        print("not refused")

def every_method(problem):
    for method in set(methods(problem)) - {"mip"}:
        attempt(lambda: solve(problem, method))
"""


def output(script):
    # Each thread reserves address space, so their number must not depend on the machine.
    threads = dict.fromkeys(("OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS", "MALLOC_ARENA_MAX"), "2")
    command = [sys.executable, "-c", SET_UP + script]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | threads)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def refusals(script):
    lines = output(script)
    assert [line for line in lines if "GB are free" not in line] == []
    return lines


def test_matrices_and_paths():
    script = """
attempt(near.to_matrix)
attempt(faint.toarray)
attempt(lambda: path_loss(near, 3, cutoff=2))
attempt(lambda: radio.predict(near, frequency=2400))
attempt(lambda: Distances.from_matrix(np.broadcast_to(1.0, (40_000, 25_000))))
attempt(lambda: Distances.from_graph([(node, node + 1, 1) for node in range(30_000)]))
"""
    lines = refusals(script)
    assert len(lines) == 6
    assert "1.0e9 client-site pairs, or 8 GB" in lines[0]


def test_a_radius_that_reaches_everything():
    script = """
every_method(SetCover(near, radius=2))
every_method(MaxCover(near, radius=2, max_open=3))
every_method(FixedInterference(near, radius=1, interference_radius=2, channels=3))
every_method(PowerAllocation(near, radii=[0.02, 1], gamma=2, channels=3))
every_method(GeneralInterference(near, radius=2, interference=faint, limit=1))
every_method(FixedCVC(near, **loads))
every_method(MaxCVC(near, max_open=5, **loads))
every_method(CoverCVC(near, **loads))
"""
    assert len(refusals(script)) >= 8


def test_sites_so_dear_that_every_client_would_pay_for_each():
    script = """
for method in ("hochbaum", "jain-vazirani"):
    attempt(lambda: solve(FacilityLocation(near, opening_cost=1e6), method))
"""
    assert len(refusals(script)) == 2


def test_the_fill_in_of_a_factorisation():
    script = """
sites = (np.random.default_rng(0).integers(5_000, size=(25_000, 5)) + np.arange(5) * 5_000).ravel()
pairs = Distances.from_pairs(np.arange(25_000).repeat(5), sites, np.ones(len(sites)))
leave(500)
attempt(lambda: relaxation(SetCover(pairs, radius=1)))
"""
    assert "too large for Clarabel" in refusals(script)[0]


def test_lists_that_would_outgrow_memory_are_refused_before_the_first_solve():
    script = """
attempt(lambda: relaxation(FacilityLocation(generate.uniform(2000, 1500), opening_cost=1e6)))
"""
    assert "too large for Clarabel" in refusals(script)[0]


SWEEP = """
loads = {"radii": [0.2, 0.4], "capacities": [9, 5]}
def problems(n):
    near = generate.uniform(n, n)
    cells = np.lib.stride_tricks.sliding_window_view(np.random.default_rng(0).random(2 * n - 1), n)
    yield lambda: GeneralInterference(near, radius=0.4, interference=cells, limit=9)
    yield lambda: CoverCVC(near, **loads)
    yield lambda: FixedInterference(near, radius=0.3, interference_radius=0.4, channels=9)
    yield lambda: RadioCoverage(cells, channels=3, min_sinr=3)
    yield lambda: KCenter(cells, max_open=5)

leave(250)
for n in (300, 1500, 2500, 3500, 5000, 8000, 300):
    for problem in problems(n):
        try:
            solve(problem(), time_limit=0.3, threads=64)
        except InputError as error:
            assert "free" in str(error), error
            print(n)
        except NoSolutionError:
            pass
"""


def test_one_process_outlives_every_size_and_gets_its_memory_back():
    refused = output(SWEEP)
    assert refused.count("8000") == 5
    assert "300" not in refused


def test_a_search_that_runs_short_keeps_its_plan():
    script = """
problem = FacilityLocation(generate.uniform(20_000, 10_000), max_open=300)
def squeeze(progress):
    if progress.best is not None and not squeezed:
        squeezed.append(leave(60))
squeezed = []
solution = solve(problem, progress=squeeze, time_limit=60, threads=1)
print(solution.stopped_by, check(problem, solution).ok)
"""
    assert output(script) == ["memory True"]


def test_an_array_that_no_estimate_covers():
    script = """
from facloc._base.memory import within_memory
attempt(within_memory("this", "ask for less")(lambda: np.empty(2**30)))
"""
    assert output(script) == ["this needs more memory than is free: ask for less"]


def test_small_problems_that_add_up():
    script = """
kept, matrix = [], np.ones((500, 500))
def hoard():
    while True:
        kept.append(SetCover(matrix, radius=1))
        check(kept[-1], Plan([0]))
leave(200)
attempt(hoard)
"""
    assert "free" in output(script)[0]
