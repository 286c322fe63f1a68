"""Facility location from files to summaries, tables and pictures."""

import json
import shlex
from pathlib import Path

import facloc
import numpy as np
import pandas as pd
import pytest
from facloc import Distances, FacilityLocation, _cli
from matplotlib.figure import Figure

PLACES = np.array([[0, 0], [3, 4], [50, 0], [50, 2], [50, 3]])
FILES = {
    "long.csv": "client,site,km,people,rent\na,S,1,1,5\nb,S,4,9,5\nb,T,1,9,50\na,T,4,1,50\n",
    "pmed": "3 2 2\n1 2 1\n2 3 4\n",
    "tsp": "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 2 2\n",
}
METHOD = "mip"
LONG = "facility-location --distances long.csv"
SF_TABLE = "geo_sf_spopt/SF_network_distance_candidateStore_16_censusTract_205_new.csv"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)

    def run(command, code=0):
        assert _cli.main([*shlex.split(command), "--method", METHOD, "--json"]) == code
        return json.loads(capsys.readouterr().out)

    return run


def solved(distances):
    return facloc.solve(
        FacilityLocation(distances, opening_cost=20, weight=[3, 1, 1, 4, 1]), METHOD
    )


def layers(solution):
    ax = solution.plot(Figure().add_subplot())
    ax.figure.draw_without_rendering()
    return {layer.get_gid(): layer for layer in ax.collections}


def test_the_summary_and_the_tables_split_the_cost():
    solution = solved(Distances.from_points(PLACES))
    text = " ".join(solution.summary().split())
    assert "open 0, 3 distance weighted mean 0.8, at most 5 opening cost 40 service cost 8" in text
    sites = solution.to_frame().loc[:, "weight_served":]
    assert sites.to_numpy().tolist() == [[4, 20, 5, 1.25, 5], [6, 20, 3, 0.5, 2]]
    assert solution.to_frame("clients")["service_cost"].tolist() == [0, 5, 2, 0, 1]


def test_a_map_joins_each_client_to_its_site():
    paths = layers(solved(Distances.from_points(PLACES)))["links"].get_paths()
    links = np.concatenate([path.vertices for path in paths]).reshape(-1, 6)[:, :4]
    assert sorted(links.tolist()) == np.hstack([PLACES, PLACES[[0, 0, 3, 3, 3]]]).tolist()


def test_without_coordinates_area_shows_the_service_cost():
    paths = layers(solved(Distances.from_points(PLACES).to_matrix()))["profile"].get_paths()
    areas = [np.diff(path.vertices[:, 0]) @ path.vertices[1:, 1] for path in paths]
    assert areas == pytest.approx([0.3, 0.5])


def test_idle_sites_and_no_weight():
    solution = facloc.solve(FacilityLocation([[0, 0]], weight=0, must_open=[0, 1]), METHOD)
    assert "at most 0" in solution.summary()
    assert solution.to_frame()["max_distance"].isna().sum() == 1
    assert len(layers(solution)["stations"].get_offsets()) == 2


@pytest.mark.parametrize(
    ("command", "objective", "opened"),
    [
        (f"{LONG} --weight people --max-open 1", 13, ["T"]),
        (f"{LONG} --weight people --opening-cost rent", 42, ["S"]),
        ("solve pmed --max-open 1 --plot plan.png --out plan.csv", 5, [2]),
        ("solve pmed --format pmed --must-open 1", 1, [1, 3]),
        ("solve tsp --max-open 1 --must-open 2", 2, [2]),
    ],
)
def test_commands(run, command, objective, opened):
    result = run(command)
    assert (result["objective"], result["open_ids"]) == (objective, opened)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"{LONG} --weight rent", "client b has another value in line 3"),
        (f"{LONG} --weight absent", "--weight"),
        ("solve tsp", "--max-open"),
        ("solve tsp --max-open few", "--max-open: 'few' is not a number"),
        ("solve long.csv", "--format"),
        ("solve long.csv --out long.csv", "an input of this run"),
    ],
)
def test_bad_commands(run, command, message):
    assert message in run(command, 2)["error"]


def test_san_francisco_by_id(data, run):
    table = pd.read_csv(data / SF_TABLE, dtype={"DestinationName": str})
    roads = Distances.from_pairs(table["DestinationName"], table["name"], table["distance"])
    people = table.groupby("DestinationName")["demand"].first()
    solution = facloc.solve(FacilityLocation(roads, weight=people, max_open=4), METHOD)
    printed = run(
        f"facility-location --distances {shlex.quote(str(data / SF_TABLE))} --max-open 4 "
        "--distance-columns DestinationName,name,distance --weight demand"
    )
    for objective, ids in (
        (solution.objective, solution.open_ids),
        (printed["objective"], printed["open_ids"]),
    ):
        assert objective == pytest.approx(2_848_268_129.71, abs=0.01)
        assert set(ids) == {f"Store_{number}" for number in (2, 11, 12, 15)}
