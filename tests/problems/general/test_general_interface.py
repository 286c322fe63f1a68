import json
import pickle
import subprocess
import sys

import facloc
import numpy as np
import pandas as pd
import pytest
from facloc._cli import main
from scipy import sparse

# Each client has one site in range, so all three open.
APART = np.where(np.eye(3), 1, 9)
AMOUNTS = np.array([[50, 0.1, 0.2], [0, 50, 0], [0, 0, 50]])


def apart(**changes):
    keywords = {"radius": 1, "interference": AMOUNTS, "limit": 0.3, **changes}
    return facloc.GeneralInterference(APART, **keywords)


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_a_load_at_the_limit_passes_and_one_just_over_does_not(method):
    assert facloc.solve(apart(), method).objective == 3
    with pytest.raises(facloc.InfeasibleError):
        facloc.solve(apart(limit=0.3 - 1e-6), method)
    plan = facloc.solve(apart(limit=0.2, channels=["a", "b"]), method)
    assert plan.channel[1] != plan.channel[2]


def test_check_names_the_client_and_the_loudest_station():
    (violation,) = facloc.check(apart(limit=0.25), facloc.Plan([0, 1, 2])).violations
    assert (list(violation.clients), list(violation.sites)) == ([0], [2])
    assert "bears 0.3 on one channel, and its limit is 0.25" in violation.message
    assert not facloc.check(apart(channels=2), facloc.Plan([0, 1, 2])).ok


@pytest.mark.parametrize(
    ("changes", "message", "clients"),
    [
        ({"radius": 0.5}, "radius must be at least 1", [0, 1, 2]),
        ({"limit": 0.15}, "each site in range.*at least 0.2,", [2]),
        ({"limit": 0.15, "must_open": [2]}, "a site that must open.*at least 0.2,", [0]),
        ({"limit": 0.25, "must_open": [1, 2]}, "already pass.*at least 0.3", [0]),
        ({"limit": 0.25, "channels": 2, "fixed_channels": {1: 1, 2: 1}}, "already pass", [0]),
    ],
)
def test_no_plan_says_where_and_what_helps(changes, message, clients):
    with pytest.raises(facloc.InfeasibleError, match=message) as caught:
        facloc.solve(apart(**changes))
    assert list(caught.value.clients) == clients


@pytest.mark.parametrize("form", [np.array, sparse.csr_matrix, sparse.coo_array])
def test_bad_matrices_are_refused(form):
    for value in (-1, np.nan):
        with pytest.raises(facloc.InputError, match=r"interference\[0, 2\] is"):
            apart(interference=form(np.where(AMOUNTS == 0.2, value, AMOUNTS)))
    with pytest.raises(facloc.InputError, match="must be clients × sites"):
        apart(interference=form(AMOUNTS[:2]))


def test_a_sparse_matrix_is_summed_copied_and_pickled():
    given = sparse.coo_array(([1.0, 2.0, 4.0, 0.0], ([2, 0, 2, 1], [1, 0, 1, 1])), shape=(3, 3))
    problem, expected = apart(interference=given, limit=5), given.toarray()
    given.data[:] = 9
    matrix = pickle.loads(pickle.dumps(problem)).replace(limit=6).interference
    assert matrix.nnz == 2
    assert (matrix.toarray() == expected).all()
    assert "interference=<3 × 3 values>" in repr(problem)
    assert facloc.solve(apart(interference=sparse.csr_array((3, 3)))).objective == 3


def test_a_frame_is_matched_by_id():
    names = {"index": list("abc"), "columns": list("xyz")}
    frame = pd.DataFrame(AMOUNTS, **names).iloc[::-1, [1, 2, 0]]
    problem = facloc.GeneralInterference(
        pd.DataFrame(APART, **names), radius=1, interference=frame, limit=1
    )
    assert (problem.interference == AMOUNTS).all()


def test_path_loss():
    lengths = np.array([[0, 2, 4], [np.inf, 8, 0]])
    law = {"reference": 4, "power": [3, 1, 0]}
    assert facloc.path_loss(lengths, 2, **law).tolist() == [[np.inf, 4, 0], [0, 0.25, 0]]
    cut = facloc.path_loss(lengths, 2, cutoff=2, **law)
    assert cut.toarray().tolist() == [[np.inf, 4, 0], [0, 0, 0]]
    distances = facloc.generate.uniform(200, 90)
    near = np.where(distances.to_matrix() <= 0.2, distances.to_matrix() ** -3.5, 0)
    assert facloc.path_loss(distances, 3.5, cutoff=0.2).toarray() == pytest.approx(near)
    for name in ("exponent", "reference", "cutoff", "power"):
        with pytest.raises(facloc.InputError, match=name):
            facloc.path_loss(lengths, **{"exponent": 2, name: -1})


def test_scipy_is_not_needed():
    code = (
        "import sys; sys.modules['scipy'] = None; import facloc; d = [[1, 3], [3, 1]];"
        "m = facloc.path_loss(d, 2, cutoff=5);"
        "print(facloc.solve(facloc.GeneralInterference(d, radius=1, interference=m, limit=1)).open)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[0 1]\n"


@pytest.mark.parametrize(
    ("flags", "table", "code", "said"),
    [
        ("--path-loss 2 --reference 10 --limit 1.25 --plot map.png", "", 0, "optimal"),
        ("--path-loss 2 --reference 10 --limit 1.2", "", 1, "no plan can"),
        ("--path-loss 2 --reference 10 --limit 1.2 --cutoff 15 --channels 2", "", 0, "optimal"),
        ("--interference i.csv --limit 2", "b,a,2", 0, "optimal"),
        ("--interference i.csv --limit 2", "b,a,inf", 1, "client b"),
        ("--interference i.csv --limit 2", "b,z,1", 2, "no client has this id"),
        ("--interference i.csv --limit 2", "b,a,1\nb,a,1", 2, "an earlier row"),
        ("--interference i.csv --limit 2", "b,a,-1", 2, "zero or more"),
        ("--interference i.csv --limit 2 --out i.csv", "b,a,1", 2, "an input of this run"),
        ("--interference i.csv --limit 2 --cutoff 4", "b,a,1", 2, "needs --path-loss"),
        ("--limit 2", "", 2, "give either"),
    ],
)
def test_the_subcommand(flags, table, code, said, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "points.csv").write_text("id,x,y\na,1000,0\nb,1010,0\nc,1030,0\n")
    (tmp_path / "i.csv").write_text(f"site,client,interference\n{table}\n")
    assert main(f"general-interference points.csv --radius 1 --json {flags}".split()) == code
    assert said in json.dumps(json.loads(capsys.readouterr().out))
    assert (tmp_path / "map.png").exists() == ("--plot" in flags)
