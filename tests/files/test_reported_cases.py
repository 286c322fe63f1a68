"""Small files of the kinds that planners publish, each with its right value."""

import json
import shlex
import shutil
from pathlib import Path

import facloc
import pandas as pd
import pytest
from facloc import InputWarning, _cli, radio

CASES = Path(__file__).parent / "cases"
COVER = "set-cover {} --radius 400"
MOST = "max-cover --distances {} --radius 10 --max-open 1"
RADIO = "radio-coverage --signal {} --channels 3 --min-sinr 10"
PEOPLE = "max-cover points-thousands.csv --radius 10 --max-open 2 --weight people"
MEDIAN = "facility-location --distances od-wide-with-extras.csv --max-open 1"
pytestmark = pytest.mark.filterwarnings("error::facloc.InputWarning")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(CASES, tmp_path / "cases"))

    def run(command, code=0):
        assert _cli.main([*shlex.split(command), "--json"]) == code
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize(
    ("command", "objective"),
    [
        *(
            (COVER.format(f"points-{name}"), 3)
            for name in (
                *("clean.csv", "census-names.csv", "dms-columns.csv", "dms.csv", "wkt.csv"),
                *("records.json", "zipped.csv.gz", "footnote.csv", "web-mercator.geojson"),
                "xy-degrees.csv --crs EPSG:4326",
                "xy-degrees.csv --metric haversine",
                "census-names.csv --x INTPTLONG --y INTPTLAT",
                "one-cell.csv --order lat-lon",
            )
        ),
        (COVER.format("points-xy-degrees.csv --crs planar"), 1),
        (COVER.format("points-hemispheres.csv"), 2),
        (COVER.format("points-existing.csv --must-open existing"), 4),
        (COVER.format("points-clean.csv --sites points-web-mercator.geojson"), 3),
        (COVER.format("points-web-mercator.geojson --sites points-clean.csv"), 3),
        (PEOPLE + " --decimal ,", 3600),
        (MEDIAN + " --weight people", 152),
        (RADIO.format("survey-not-heard.csv --not-heard 100"), 2),
        (RADIO.format("survey-wigle.csv"), 2),
    ],
)
def test_read_right_without_a_word(run, command, objective):
    result = run(command)
    assert (result["objective"], result["warnings"]) == (objective, [])


@pytest.mark.parametrize(
    ("file", "site"),
    [
        ("od-r5r.csv", "s"),
        ("od-pgrouting.csv", "115"),
        ("od-no-route.csv", "s"),
        ("od-router-reply.json", 0),
        ("od-time-and-length.csv --distance-columns Total_Minutes", "s"),
    ],
)
def test_routers_tables(run, file, site):
    result = run(MOST.format(file))
    assert (result["objective"], result["open_ids"], result["warnings"]) == (1, [site], [])


@pytest.mark.parametrize(
    ("command", "objective", "words"),
    [
        (COVER.format("points-xy-degrees.csv"), 1, ["longitude", "--crs EPSG:4326"]),
        (COVER.format("points-one-cell.csv"), 3, ["latitude", "--order"]),
        (COVER.format("points-null-island.csv"), 4, ["point F is at (0, 0), far from the rest"]),
        (COVER.format("points-clean.csv --metric manhattan"), 1, ["degrees", "--metric"]),
        (COVER.format("points-clean.csv --metric euclidean"), 1, ["degrees", "--metric"]),
        (MOST.format("od-time-and-length.csv"), 3, ["Total_Miles", "Total_Minutes", "-columns"]),
        (PEOPLE, 952.4, ["'1.200' could be 1.2 or 1200", "--decimal"]),
        (MEDIAN, 67, ["'people' is not read as a site", "--weight"]),
    ],
)
def test_a_guess_gets_one_warning_with_its_remedy(run, command, objective, words):
    result = run(command)
    (warning,) = result["warnings"]
    assert all(word in warning for word in words)
    assert result["objective"] == pytest.approx(objective)


def test_feet_are_metres_for_radio_and_stay_feet_for_radii(run):
    points = facloc.read_points(CASES / "points-feet.geojson")
    with pytest.warns(radio.ValidityWarning):
        signal = radio.predict(points, points, frequency=2437, site_height=1)
    assert signal[0, 1] == pytest.approx(-59.4, abs=0.05)
    assert run("set-cover points-feet.geojson --radius 299")["objective"] == 2
    result = run("set-cover points-feet.geojson --radius 300")
    assert (result["objective"], result["input"]["unit"]) == (1, "US survey feet")


def test_an_old_datum_is_converted_for_geojson(run):
    run(COVER.format("points-old-datum.geojson") + " --out plan.geojson")
    ends = facloc.read_points("plan.geojson"), facloc.Points([(139.75, 35.68)], geographic=True)
    assert ends[0].crs == "EPSG:4326"
    assert facloc.Distances.from_points(*ends).to_matrix()[0, 0] == pytest.approx(460, abs=10)


def test_a_long_frame_is_no_matrix():
    frame = pd.read_csv(CASES / "od-pgrouting.csv")
    with pytest.warns(InputWarning, match=r"row per pair.*Distances\.from_table"):
        facloc.FacilityLocation(frame, max_open=1)
    plan = facloc.solve(facloc.FacilityLocation(facloc.Distances.from_table(frame), max_open=1))
    assert (plan.open_ids.tolist(), plan.objective) == ([115], 39)


def test_a_mask_is_no_list_of_positions():
    matrix = [[1, 2, 3, 4, 5]]
    with pytest.warns(InputWarning, match="looks like a mask.*flatnonzero"):
        facloc.SetCover(matrix, radius=9, must_open=[0, 0, 1, 0, 1])
    assert facloc.SetCover([[1, 2]], radius=9, must_open=[0, 1]).must_open.tolist() == [0, 1]


def test_a_number_that_means_not_heard(run):
    frame = pd.read_csv(CASES / "survey-not-heard.csv", index_col=0)
    with pytest.warns(InputWarning, match="not_heard=100"):
        facloc.RadioCoverage(frame, channels=3, min_sinr=10)
    assert "--not-heard" in run(RADIO.format("survey-not-heard.csv"), 2)["error"]
