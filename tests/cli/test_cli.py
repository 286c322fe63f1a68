import csv
import os
import subprocess
import sys
from pathlib import Path

import facloc
import pytest
from facloc import _cli
from facloc._cli.commands import PROBLEMS

FILES = {
    "p.csv": "id,x,y,rent,note\na,0,0,1,\n07,3,4,9,tall\nc,6,8,1,\nd,100,0,2,\n",
    "s.csv": "code,e,n\nS1,3,4\nS2,100,1\nS3,50,50\n",
    "long.csv": "client,site,distance\nd,S2,1\nc,S1,5\n07,S1,0\na,S1,5\na,S3,1\n",
    "wide.csv": "id,S1,S2,S3\nd,,1,\nc,5,,\n07,0,,\na,5,,1\n",
    "people.csv": "id,people\na,1\n07,1\nc,1\nd,50\n",
}
COVER = "set-cover p.csv --radius 5"
RADIO = "fixed-interference p.csv --radius 5 --interference-radius 200"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


def column(path, name):
    with open(path, newline="") as file:
        return [row[name] for row in csv.DictReader(file)]


def test_a_plan_with_all_its_files(run):
    result = run(f"{RADIO} --channels 2 --out a.geojson --out-clients b.csv --plot c.png")
    assert (result["status"], result["objective"], result["bound"]) == ("optimal", 2, 2)
    assert (result["open"], result["open_ids"]) == ([1, 3], ["07", "d"])
    assert sorted(result["channel"]) == [0, 1]
    assert result["written"] == ["a.geojson", "b.csv", "c.png"]
    assert list(facloc.read_points("a.geojson")["note"]) == ["tall", ""]
    assert column("b.csv", "site") == ["07", "07", "07", "d"]
    assert Path("c.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("command", "opened"),
    [
        (f"{COVER} --opening-cost rent", ["a", "c", "d"]),
        ("set-cover p.csv --radius rent --opening-cost rent", ["07", "d"]),
        (f"{COVER} --must-open a,c --must-open 07", ["a", "07", "c", "d"]),
        (f"{COVER} --coverage 0.75", ["07"]),
        (f"{COVER} --metric manhattan", ["a", "07", "c", "d"]),
        (f"{COVER} --no-ids --seed 3 --threads 1 --gap 0 --time-limit 5", [1, 3]),
        (f"{COVER} --sites s.csv --site-x e --site-y n --site-id code", ["S1", "S2"]),
        ("set-cover --distances wide.csv --radius 5", ["S1", "S2"]),
        ("set-cover --distances long.csv --radius 5", ["S2", "S1"]),
        (
            "set-cover people.csv --distances long.csv --radius 5 --weight people --coverage .9",
            ["S2"],
        ),
    ],
)
def test_flags_reach_the_problem(run, command, opened):
    assert run(command)["open_ids"] == opened


def test_channel_labels_and_pins(run):
    assert run(f"{RADIO} --channels 1,11 --fixed-channels 07=11")["channel"] == [11, 1]
    assert run(f"{RADIO} --channels A,B --fixed-channels d=A")["channel"] == ["B", "A"]
    assert run(f"{RADIO} --channels 6, --overlap 2")["channel"] == [6, 6]


def test_points_are_matched_to_distances_by_id(run):
    sites = "--sites s.csv --site-x e --site-y n --site-id code"
    run(f"{COVER} --distances long.csv {sites} --out a.csv --out-clients b.csv --plot c.svg")
    assert (column("a.csv", "id"), column("a.csv", "x")) == (["S2", "S1"], ["100.0", "3.0"])
    assert column("b.csv", "id") == ["d", "c", "07", "a"]
    assert column("b.csv", "rent") == ["2", "1", "9", "1"]
    run("set-cover people.csv --distances wide.csv --radius 5 --out-clients b.csv --plot c.svg")
    assert column("b.csv", "people") == ["50", "1", "1", "1"]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [("a,0,0\n", "no row for 3 clients"), ("a,0,0\n07,0,0\nc,0,0\nd,0,0\ne,0,0\n", "client e")],
)
def test_no_client_is_lost_between_two_files(run, rows, cause):
    Path("q.csv").write_text("id,x,y\n" + rows)
    assert cause in run("set-cover q.csv --distances long.csv --radius 5", 2)["error"]


def test_no_plan(run):
    Path("old.csv").write_text("old")
    result = run("set-cover --distances long.csv --radius 2 --out old.csv", 1)
    assert (result["status"], result["objective"], result["open"]) == ("infeasible", None, [])
    assert result["clients"] == ["c"]
    assert Path("old.csv").read_text() == "old"


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("", "COMMAND"),
        ("set-cover p.csv", "--radius"),
        ("set-cover --radius 5", "--distances"),
        ("set-cover none.csv --radius 5", "none.csv"),
        ("set-cover p.csv --radius -1", "zero or more"),
        ("set-cover p.csv --radius 5km", "their columns: rent, note"),
        (f"{COVER} --weight note", "4 clients (a, 07, c, d)"),
        (f"{COVER} --must-open 7", "--must-open: no site has the id 7"),
        (f"{COVER} --channels 3", "unrecognized"),
        (f"{COVER} --coverage most", "not a number"),
        (f"{COVER} --site-id code", "needs --sites"),
        (f"{COVER} --distances long.csv --metric manhattan", "no effect"),
        (f"{COVER} --option seed=1", "not an option"),
        (f"{COVER} --option fast", "NAME=VALUE"),
        (f"{RADIO} --channels 2 --fixed-channels a", "ID=CHANNEL"),
        (f"{RADIO} --channels 2 --fixed-channels a=0,a=1", "two channels"),
        (f"{COVER} --out no/a.csv", "no folder"),
        (f"{COVER} --out a.txt", "must end in"),
        (f"{COVER} --plot a.txt", "must end in"),
        (f"{COVER} --out ./p.csv", "an input"),
        (f"{COVER} --out a.csv --out-clients a.csv", "two outputs"),
        ("set-cover --distances long.csv --radius 5 --out a.geojson", "coordinates"),
    ],
)
def test_bad_input_is_refused_before_solving(run, monkeypatch, command, cause):
    monkeypatch.setattr(_cli, "solve", lambda *_, **__: pytest.fail("it went on to solve"))
    result = run(command, 2)
    assert (result["status"], result["bound"]) == ("bad_input", None)
    assert cause in result["error"]
    assert sorted(os.listdir()) == sorted(FILES)


def test_methods_and_options_reach_the_solver(run):
    assert "magic" in run(f"{COVER} --method magic", 2)["error"]
    assert "speed" in run(f"{COVER} --option speed=11", 2)["error"]


def test_a_missing_extra_is_found_before_solving(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    result = run(f"{COVER} --plot a.png", 2)
    assert result["objective"] is None
    assert "facloc[plot]" in result["error"]


def test_one_failed_file_costs_nothing_else(run, monkeypatch):
    def solve(problem, **settings):
        os.rmdir("gone")
        return facloc.solve(problem, **settings)

    os.mkdir("gone")
    monkeypatch.setattr(_cli, "solve", solve)
    result = run(f"{COVER} --out gone/a.csv --out-clients b.csv", 2)
    assert (result["open_ids"], result["written"]) == (["07", "d"], ["b.csv"])


def test_ctrl_c_keeps_the_best_plan(run, monkeypatch):
    def interrupt(progress):
        if progress.best is not None:
            raise KeyboardInterrupt

    monkeypatch.setattr(
        _cli, "solve", lambda problem, **_: facloc.solve(problem, progress=interrupt)
    )
    result = run(f"{COVER} --out a.csv")
    assert result["stopped_by"] == "interrupt"
    assert column("a.csv", "id") == result["open_ids"]


@pytest.mark.parametrize(
    ("error", "status"),
    [
        (facloc.Interrupted(), "interrupted"),
        (facloc.NoSolutionError("none"), "no_solution"),
        (ZeroDivisionError(), "error"),
    ],
)
def test_no_failure_escapes(run, monkeypatch, error, status):
    def solve(*_, **__):
        raise error

    monkeypatch.setattr(_cli, "solve", solve)
    assert run(COVER, 1)["status"] == status


def test_a_new_problem_gets_its_flags_from_its_signature(run, monkeypatch):
    seen = {}

    def problem(distances, *, radii, split=False, noise=-90, demand=1, leakage=None):
        seen.update(radii=radii, split=split, noise=noise, demand=list(demand))
        return facloc.SetCover(distances, radius=5)

    monkeypatch.setitem(PROBLEMS, "new", problem)
    run("new p.csv --radii 1,2.5 --split --noise -80 --demand rent")
    assert seen == {"radii": [1, 2.5], "split": True, "noise": -80, "demand": [1, 9, 1, 2]}


@pytest.mark.parametrize("command", ["--version", *(f"{name} -h" for name in ["demo", *PROBLEMS])])
def test_help_and_version(capsys, command):
    with pytest.raises(SystemExit, match="0"):
        _cli.main(command.split())
    expected = facloc.__version__ if command == "--version" else "--time-limit"
    assert expected in capsys.readouterr().out


def test_the_demo_as_a_program():
    command = [sys.executable, "-m", "facloc", "demo", "--gap", "0.2"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "lower bound" in result.stdout
    assert "wrote facloc-demo.png" in result.stdout
    assert Path("facloc-demo.png").read_bytes().startswith(b"\x89PNG")


def test_every_table_takes_an_encoding(run):
    Path("d.csv").write_text("client,site,km\nМосква,Тверь,3\nКазань,Тверь,4\n", "cp1251")
    Path("w.csv").write_text("id,position\nМосква,2\nКазань,10\n", "cp1251")
    command = "facility-location w.csv --distances d.csv --weight position --encoding cp1251"
    run(command, code=2)
    assert run(f"{command} --distance-encoding cp1251")["objective"] == 46
    assert run("line-cvc w.csv --radii 1,2 --encoding cp1251")["objective"] == 2
