from pathlib import Path

import pytest

FILES = {
    "p.csv": "id,x,y,people,today\na,0,0,1,y\n07,10,0,2,\nc,20,0,1,\nd,50,0,2,\ne,90,0,4,y\n",
    "rivals.csv": "name,x,y,area\nr,80,0,3\n",
    "ours.csv": "client,site,distance\na,S1,10\nb,S1,20\na,S2,40\nb,S2,40\n",
    "theirs.csv": "client,site,distance,area\nb,R,10,1\na,R,30,1\n",
}
MEDIAN = "facility-location p.csv --weight people --max-open 2"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


@pytest.mark.parametrize("flags", ["--open a,e", "--open today", "--must-open today"])
def test_a_network_is_scored(run, flags):
    found = run(f"evaluate {MEDIAN} {flags} --out-clients c.csv")
    assert (found["objective"], found["ok"], found["open_ids"]) == (120, True, ["a", "e"])
    assert len(Path("c.csv").read_text().splitlines()) == 6


def test_a_broken_network_is_reported_and_still_written(run):
    found = run("evaluate set-cover p.csv --radius 20 --open 07 --out s.csv --plot s.png", 1)
    assert (found["status"], found["written"]) == ("invalid", ["s.csv", "s.png"])
    assert found["violations"][0]["clients"] == ["d", "e"]


@pytest.mark.parametrize(
    "problem",
    [
        MEDIAN,
        "power-allocation p.csv --radii 10,25.5 --gamma 2 --channels 1,6,x",
        "max-cvc p.csv --radii 10,40 --capacities 3,2 --max-open 2 --profit people",
    ],
)
def test_a_written_plan_is_scored_as_it_was_solved(run, problem):
    best = run(f"{problem} --out plan.csv")
    found = run(f"evaluate {problem} --plan plan.csv")
    for name in ("objective", "open_ids", "channel", "radius"):
        assert found[name] == best[name]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "with --open or --plan"),
        ("--open z", "--open: no site has the id z"),
        ("--open a --time-limit 3", "unrecognized"),
        ("--plan rivals.csv", "rivals.csv: no site has the id r"),
        ("--plan rivals.csv --out rivals.csv", "an input of this run"),
    ],
)
def test_bad_flags(run, flags, words):
    assert words in run(f"evaluate {MEDIAN} {flags}", 2)["error"]


def test_dispersion_and_penalty(run):
    assert run("dispersion p.csv --n-open 3")["open_ids"] == ["a", "d", "e"]
    assert run(f"{MEDIAN} --penalty 15")["objective"] == 10 + 10 + 2 * 15


def test_competitors_as_points_and_as_a_table(run):
    flags = "--max-open 1 --decay 1 --competitor-attraction area --must-open d"
    found = run(f"market-share p.csv --competitors rivals.csv {flags}")
    ours, theirs = [50, 40, 30, 1, 40], [80, 70, 60, 30, 10]
    shares = [1 / (1 + 3 * own / rival) for own, rival in zip(ours, theirs, strict=True)]
    assert found["objective"] == pytest.approx(sum(shares))
    flags = "--max-open 1 --competitor-attraction area"
    found = run(f"market-share --distances ours.csv --competitors theirs.csv {flags}")
    assert (found["open_ids"], found["objective"]) == (["S1"], pytest.approx(0.9 + 0.2))
