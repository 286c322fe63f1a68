"""MaxCover and KCenter against enumeration, and against SciPy's programs where that is too slow."""

import csv
import itertools
import json

import facloc
import numpy as np
import pytest
from facloc._cli import main
from facloc.generate import uniform
from scipy.optimize import LinearConstraint, linprog, milp

SF = "geo_sf_spopt/SF_network_distance_candidateStore_16_censusTract_205_new.csv"


def draw(seed):
    """Distances of every kind with their matrix, and the keywords that both problems have."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 25), rng.integers(1, 10)
    if seed % 4 == 0:
        clients, sites = rng.random((n, 2)), rng.random((m, 2))
        distances = facloc.Distances.from_points(clients, sites)
        matrix = np.linalg.norm(clients[:, None] - sites, axis=2)
    else:
        matrix = rng.integers(0, 6, (n, m)) / 5 if seed % 4 == 1 else rng.random((n, m))
        matrix[rng.random((n, m)) < rng.choice([0, 0.2, 0.5])] = np.inf
        distances = matrix
        if seed % 4 == 3:
            rows, columns = np.indices((n, m)).reshape(2, -1)
            distances = facloc.Distances.from_pairs(rows, columns, matrix.ravel())
    most = int(rng.integers(1, 6))
    required = rng.permutation(m)[: rng.integers(0, most + 1) * rng.integers(2)]
    return rng, distances, matrix, {"max_open": most, "must_open": required}


def choices(m, max_open, must_open):
    every = itertools.combinations(range(m), min(max_open, m))
    return [list(sites) for sites in every if set(must_open) <= set(sites)]


def assert_best(solution, value, best, max_open, must_open):
    assert solution.status == "optimal"
    assert len(solution.open) <= max_open
    assert set(must_open) <= set(solution.open)
    assert solution.objective == pytest.approx(value(solution.open), rel=1e-12, abs=0)
    assert solution.objective == pytest.approx(best, rel=1e-6, abs=0)
    sign = 1 if isinstance(solution.problem, facloc.MaxCover) else -1
    assert sign * (solution.bound - best) >= -1e-12 * best


@pytest.mark.parametrize("seed", range(200))
def test_max_cover_against_enumeration(seed):
    rng, distances, matrix, limits = draw(seed)
    n, m = matrix.shape
    radius = rng.choice([0, 0.2, 0.4, np.inf], m if seed % 3 else None, p=[0.1, 0.45, 0.4, 0.05])
    weights = [np.ones(n), rng.integers(0, 9, n), rng.random(n), 10 ** rng.uniform(-6, 6, n)]
    weight = weights[rng.integers(4)] * rng.choice([1, 1, 1e-9, 1e12])
    covers = np.isfinite(matrix) & (matrix <= radius)

    def value(sites):
        return weight[covers[:, sites].any(axis=1)].sum()

    plans = choices(m, **limits)
    best = max(map(value, plans))
    problem = facloc.MaxCover(distances, radius=radius, weight=weight, **limits)
    start = facloc.Plan(rng.permutation(m)[: rng.integers(m + 1)]) if seed % 5 == 0 else None
    assert_best(facloc.solve(problem, start=start), value, best, **limits)
    assert facloc.check(problem, facloc.Plan(plans[0])).objective == pytest.approx(value(plans[0]))
    assert facloc.relaxation(problem).value >= best * (1 - 1e-12)
    if seed % 7 == 0:
        assert_best(facloc.solve(problem, "mip"), value, best, **limits)


@pytest.mark.parametrize("seed", range(200))
def test_k_center_against_enumeration(seed):
    rng, distances, matrix, limits = draw(seed)
    m = matrix.shape[1]

    def value(sites):
        return matrix[:, sites].min(axis=1).max()

    plans = choices(m, **limits)
    best = min(map(value, plans))
    problem = facloc.KCenter(distances, **limits)
    report = facloc.check(problem, facloc.Plan(plans[0]))
    assert report.objective == pytest.approx(value(plans[0]))
    assert report.ok == np.isfinite(value(plans[0]))
    start = facloc.Plan(rng.permutation(m)[: rng.integers(m + 1)]) if seed % 5 == 0 else None
    for method in ["auto", "mip"] if seed % 7 == 0 else ["auto"]:
        if np.isinf(best):
            with pytest.raises(facloc.InfeasibleError):
                facloc.solve(problem, method, start=start)
        else:
            assert_best(facloc.solve(problem, method, start=start), value, best, **limits)
    if np.isfinite(best):
        assert facloc.relaxation(problem).value <= best * (1 + 1e-12)


@pytest.mark.parametrize("seed", range(4))
def test_max_cover_against_scipy(seed):
    distances, weight = uniform(300, 80, seed=seed), np.random.default_rng(seed).random(300)
    covers = distances.to_matrix() <= 0.15
    rows = np.block([[-1.0 * covers, np.eye(300)], [np.ones(80), np.zeros(300)]])
    limit = LinearConstraint(rows, ub=[0] * 300 + [12])
    program = {"c": np.r_[np.zeros(80), -weight], "constraints": limit, "bounds": (0, 1)}
    best = -milp(**program, integrality=np.arange(380) < 80, options={"mip_rel_gap": 0}).fun
    problem = facloc.MaxCover(distances, radius=0.15, max_open=12, weight=weight)
    solution = facloc.solve(problem)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(best))
    assert facloc.relaxation(problem).value == pytest.approx(-milp(**program).fun, rel=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_k_center_against_scipy(seed):
    distances = uniform(300, 80, seed=seed)
    matrix, problem = distances.to_matrix(), facloc.KCenter(distances, max_open=9)

    def sites_needed(covers, whole):
        found = linprog(np.ones(80), -1.0 * covers, -np.ones(300), integrality=whole)
        return found.fun if found.success else np.inf

    solution, relaxed = facloc.solve(problem), facloc.relaxation(problem).value
    assert solution.status == "optimal"
    assert sites_needed(matrix < solution.objective, 1) > 9.5
    assert sites_needed(matrix < relaxed, 0) > 9 >= sites_needed(matrix <= relaxed, 0) - 1e-5


def test_the_proof_is_of_the_weight_covered_however_little_that_is():
    weight = np.random.default_rng(0).uniform(1, 1.001, 3000)
    points = facloc.Distances.from_points(np.arange(3000.0)[:, None])
    solution = facloc.solve(facloc.MaxCover(points, radius=1, max_open=1, weight=weight))
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(np.convolve(weight, [1, 1, 1]).max(), rel=1e-6)


@pytest.fixture(params=["MaxCover", "KCenter"])
def hard(request):
    keywords = {"radius": 0.07} if request.param == "MaxCover" else {}
    return getattr(facloc, request.param)(uniform(1500, 700), max_open=65, **keywords)


def test_gap_and_progress_are_in_the_problems_own_terms(hard):
    solution = facloc.solve(hard, gap=0.06)
    assert (solution.stopped_by, solution.gap <= 0.06) == ("gap", True)
    alone = facloc.solve(hard, gap=0.06, threads=1)
    assert alone.open.tolist() == solution.open.tolist()
    seen = []
    later = facloc.solve(hard, time_limit=0.5, start=solution, progress=seen.append)
    assert abs(later.objective - solution.bound) <= abs(solution.objective - solution.bound)
    bests = [one.best for one in seen if one.best is not None]
    assert bests
    assert bests == pytest.approx([solution.objective] * len(bests), rel=0.07)


def test_check_names_what_is_broken():
    matrix, limits = [[1, 5, 9], [7, 2, 9]], {"max_open": 1, "must_open": [2]}
    cover, center = facloc.MaxCover(matrix, radius=2, **limits), facloc.KCenter(matrix, **limits)
    plan = facloc.Plan([0, 1], assignment=[0, 0])
    kinds = [{one.kind for one in facloc.check(p, plan).violations} for p in (cover, center)]
    assert kinds == [{"max_open", "must_open", "assignment"}, {"max_open", "must_open"}]
    assert facloc.check(center, plan).objective == 7


def test_san_francisco(data):
    with (data / SF).open(newline="", encoding="utf-8") as file:
        metres, stores, tracts, people = zip(*list(csv.reader(file))[1:], strict=True)
    roads = facloc.Distances.from_pairs(tracts, stores, np.array(metres, float))
    population = dict(zip(tracts, map(float, people), strict=True))
    weight = [population[tract] for tract in roads.client_ids]
    for problem, value in [
        (facloc.SetCover(roads, radius=5000), 8),
        (facloc.MaxCover(roads, radius=5000, max_open=4, weight=weight), 875_247),
        (facloc.KCenter(roads, max_open=4), 7403.06),
    ]:
        for method in ("auto", "mip"):
            solution = facloc.solve(problem, method)
            assert (solution.status, round(solution.objective, 2)) == ("optimal", value)
    with pytest.raises(facloc.InfeasibleError, match=r"060750610\.00.*at least 4,644\.85"):
        facloc.solve(facloc.SetCover(roads, radius=4600))
    assert facloc.solve(facloc.SetCover(roads, radius=4644.85)).status == "optimal"


@pytest.mark.parametrize("source", ["p.csv", "--distances d.csv"])
@pytest.mark.parametrize(("command", "value"), [("max-cover --radius 1", 2), ("k-center", 8)])
def test_the_subcommands(command, value, source, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.csv").write_text("id,x,y\na,0,0\nb,1,0\nc,9,0\n")
    (tmp_path / "d.csv").write_text("client,a,b,c\na,0,1,9\nb,1,0,8\nc,9,8,0\n")
    assert main(f"{command} {source} --max-open 1 --json --out o.csv --plot o.svg".split()) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == value
    assert ("max_distance" if value == 8 else "weight_served") in (tmp_path / "o.csv").read_text()
    assert ('id="longest"' in (tmp_path / "o.svg").read_text()) == (value == 8 and "p" in source)
