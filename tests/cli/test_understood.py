"""What a run says that it understood, and how the command line shares flags between files."""

import json
import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import facloc
import pytest
from facloc import _cli

FILES = {
    "homes.csv": "Homes\nLSOA,lon,lat,people\n"
    "E1,-0.1276,51.5072,3\nE2,-0.1,51.52,4\nSource: census\n",
    "shops.csv": "name,easting,northing,open\n"
    "High,530034,180381,no\nLow,531900,181850,YES\nFar,540000,190000,\n",
    "od.csv": "from_id,to_id,minutes\nE1,High,4\nE2,High,9\nE2,Low,2\n",
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)

    def run(command, code=0):
        assert _cli.main(shlex.split(command)) == code
        out, err = capsys.readouterr()
        return (json.loads(out) if "--json" in command else " ".join(out.split())), err

    return run


BOTH = "homes.csv --sites shops.csv --id LSOA --crs EPSG:27700"


def test_flags_apply_to_the_files_that_they_fit(run):
    result, err = run(f"max-cover {BOTH} --radius 200 --max-open 1 --weight people --json")
    assert (result["open_ids"], result["objective"], err) == (["Low"], 4, "")
    clients, sites = result["input"]["files"].values()
    taken = {column["name"]: column["as"] for column in clients["columns"]}
    assert taken == {"lon": "longitude", "lat": "latitude", "LSOA": "id", "people": "weight"}
    assert clients["left_out"] == ["line 1: a title", "line 5: a note"]
    assert sites["notes"] == ["converted from EPSG:27700 to longitude and latitude"]
    assert (result["input"]["metric"], result["input"]["unit"]) == ("haversine", "metres")


@pytest.mark.parametrize("flag", ["--id code", "--x a --y b", "--order lat-lon"])
def test_a_flag_that_fits_no_file_is_refused(run, flag):
    _, err = run(f"set-cover homes.csv --sites shops.csv --site-crs 27700 --radius 9 {flag}", 2)
    assert "homes.csv" in err


@pytest.mark.parametrize(
    "command",
    ["k-center --max-open 2", "set-cover --radius 5", "max-cover --radius 5 --max-open 2"],
)
def test_the_summary(run, command):
    text, _ = run(f"{command} {BOTH} --distances od.csv --must-open open")
    for part in (
        "open High, Low",
        "from_id as client, to_id as site, minutes as distance",
        "open as must_open",
        "shops.csv, site Far: not in the table",
        "table, in minutes",
    ):
        assert part in text


def test_a_failed_run_says_what_it_read(run):
    result, _ = run(f"set-cover {BOTH} --radius 1 --json", 1)
    assert (result["status"], result["input"]["unit"]) == ("infeasible", "metres")


def test_a_column_that_marks_nothing(run):
    assert "'High' for site High" in run(f"set-cover {BOTH} --radius 999 --must-open name", 2)[1]


def test_text_in_a_gis_file_is_not_misread_as_a_number(run):
    features = [
        {
            "type": "Feature",
            "properties": {"n": n},
            "geometry": {"type": "Point", "coordinates": [at, 0]},
        }
        for at, n in enumerate(["1.200", "950"])
    ]
    Path("p.geojson").write_text(json.dumps(features))
    command = "max-cover p.geojson --radius 1 --max-open 2 --weight n --json"
    assert "--decimal" in run(command)[1]
    assert run(command + " --decimal ,")[0]["objective"] == 2150


def test_a_warning_is_shown_once_and_plainly(run):
    Path("p.csv").write_bytes("id,X,Y\nZoë,10.70001,59.90001\nb,10.80001,59.95001".encode("cp1252"))
    _, err = run("set-cover p.csv --sites p.csv --radius 400")
    lines = err.splitlines()
    assert len(lines) == 2
    assert all(line.startswith("facloc: warning: p.csv") for line in lines)


def test_escape_sequences_stay_text(run):
    Path("p.csv").write_text('id,x,y,"\x1b[2J"\n"\x1b]0;a\x07\nb",0,0,1\n\x9b31m,9,9,1')
    shown = [
        *run("k-center p.csv --max-open 1"),
        *run("set-cover p.csv --radius 1 --weight none", 2),
        *run("set-cover p.csv --radius 1 --redundancy 2", 1),
    ]
    points = facloc.read_points("p.csv")
    problem = facloc.SetCover(facloc.Distances.from_points(points), radius=1)
    shown += [
        repr(points),
        str(facloc.check(problem, facloc.Plan([]))),
        repr(facloc.solve(problem)),
    ]
    assert not set("".join(shown)) & set("\x1b\x07\x9b")
    assert r"\x1b]0;a\x07\nb" in shown[-1]


def test_the_reading_is_saved(run):
    distances = facloc.read_distances("od.csv")
    plan = facloc.solve(facloc.SetCover(distances, radius=9))
    facloc.save(plan, "plan.facloc")
    assert "minutes as distance" in facloc.load("plan.facloc").summary()


@pytest.mark.skipif(os.name == "nt", reason="Windows ends a process with no signal")
@pytest.mark.parametrize(
    ("call", "code"),
    [
        ("facloc.save(facloc.SetCover([[1]], radius=1), 'out.csv')", -signal.SIGTERM),
        ("sys.exit(_cli.main('k-center homes.csv --max-open 1 --out out.csv'.split()))", 1),
    ],
)
def test_sigterm_while_writing_leaves_the_old_file_alone(run, call, code):
    Path("out.csv").write_text("old")
    script = (
        "import os, signal, sys, facloc; from facloc import _cli; "
        f"os.fsync = lambda _: signal.raise_signal(signal.SIGTERM); {call}"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == code
    assert sorted(os.listdir()) == sorted([*FILES, "out.csv"])
    assert Path("out.csv").read_text() == "old"


def test_a_benchmark_file_names_its_format(run):
    Path("pmed.txt").write_text("3 2 2\n1 2 10\n2 3 40\n")
    assert "in the format pmed" in run("solve pmed.txt")[0]
