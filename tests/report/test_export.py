import csv
import json
import os
import subprocess
import sys

import facloc
import geopandas
import numpy as np
import pytest
from facloc._base.output import replacing

# Two groups, each reached only from its middle, and one client far from both.
PLACES = np.array([[0, 0], [3, 4], [6, 8], [100, 0], [104, 0], [108, 0], [500, 500]]) / 7
IDS = ["a", "007", "c", "d", 'é,"x"', "f", "far"]


def solved(ids=IDS, places=PLACES, radius=0.8, **settings):
    distances = facloc.Distances.from_points(facloc.Points(places, ids=ids, **settings))
    problem = facloc.FixedInterference(
        distances,
        radius=radius,
        interference_radius=np.inf,
        channels=[1, 6],
        coverage=0.8,
        fixed_channels={1: 6},
    )
    return facloc.solve(problem)


def csv_rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_a_row_per_open_site():
    frame = solved(columns={"height": np.arange(7) * 10}).to_frame()
    assert list(frame.index) == ["007", IDS[4]]
    assert frame.to_dict("list") == {
        "id": ["007", IDS[4]],
        "x": [3 / 7, 104 / 7],
        "y": [4 / 7, 0],
        "channel": [6, 1],
        "radius": [0.8, 0.8],
        "clients": [3, 3],
        "height": [10, 40],
    }


def test_a_row_per_client():
    frame = solved().to_frame("clients")
    assert list(frame["id"]) == IDS
    assert list(frame["served"]) == [True] * 6 + [False]
    assert list(frame["site"][:6]) == ["007"] * 3 + [IDS[4]] * 3
    assert list(frame["channel"][:6]) == [6] * 3 + [1] * 3
    assert np.allclose(frame["distance"][:6] * 7, [5, 0, 5, 4, 0, 4])
    assert frame.loc["far", ["site", "channel", "distance"]].isna().all()


def test_a_frame_is_the_users_to_change():
    solution = solved()
    frame = solution.to_frame()
    frame.loc["007", "channel"] = 99
    assert list(solution.channel) == [6, 1]


def test_the_users_columns_win_a_clash():
    columns = {name: [name] * 7 for name in ("Channel", "plan_channel", "id", "x", "geometry")}
    solution = solved(columns=columns)
    for frame in (solution.to_frame(), solution.to_geodataframe()):
        assert all(list(frame[name]) == [name] * 2 for name in columns)
        assert list(frame["plan_plan_channel"]) == [6, 1]
        assert list(frame["plan_id"]) == ["007", IDS[4]]
    assert list(solution.to_geodataframe().geometry.x) == [3 / 7, 104 / 7]


def test_a_problem_adds_its_own_columns():
    class Priced(facloc.SetCover):
        def _site_columns(self, solution):
            return {"price": solution.open + 10}

        def _client_columns(self, solution):
            return {"fee": np.array([1, 2])}

    solution = facloc.solve(Priced([[9, 0], [9, 0]], radius=1))
    assert list(solution.to_frame()["price"]) == [11]
    assert list(solution.to_frame("clients")["fee"]) == [1, 2]


@pytest.mark.parametrize("name", ["plan.csv", "plan.geojson", "PLAN.JSON"])
@pytest.mark.parametrize("table", ["sites", "clients"])
@pytest.mark.parametrize("system", [{}, {"crs": "EPSG:27700"}, {"geographic": True}])
def test_what_is_written_reads_back(tmp_path, name, table, system):
    cost = np.array([1.5, -2.25, np.nan, 0, 1e-9, 3, 4])
    radius = 90_000 if "geographic" in system else 0.8
    solution = solved(places=-PLACES, radius=radius, columns={"cost": cost}, **system)
    solution.write(tmp_path / name, table)
    rows = [1, 4] if table == "sites" else list(range(7))
    points = facloc.read_points(tmp_path / name)
    assert list(points.ids) == [IDS[row] for row in rows]
    assert np.array_equal(points.coordinates, -PLACES[rows])
    assert np.array_equal(points["cost"], cost[rows], equal_nan=True)
    assert points.geographic == ("geographic" in system)


def test_coordinates_that_the_user_has_are_not_repeated(tmp_path):
    columns = {"Lng": PLACES[:, 0], "Lat": PLACES[:, 1]}
    solved(radius=90_000, geographic=True, columns=columns).write(tmp_path / "plan.csv")
    assert np.array_equal(facloc.read_points(tmp_path / "plan.csv").coordinates, PLACES[[1, 4]])


def test_gdal_reads_the_same_as_the_geodataframe(tmp_path):
    solution = solved(crs="EPSG:27700")
    solution.write(tmp_path / "plan.geojson")
    theirs, ours = geopandas.read_file(tmp_path / "plan.geojson"), solution.to_geodataframe()
    assert theirs.crs == ours.crs == "EPSG:27700"
    assert theirs.to_dict("list") == ours.to_dict("list")


def test_formulas_stay_text(tmp_path):
    ids = ["=1+1", "+44", "-2+3", "@SUM(A1)", "\t=x", "-007", "a=b"]
    solution = solved(ids, columns={"=note": ids, "debt": [-1.5] * 7})
    solution.write(tmp_path / "plan.csv", "clients")
    rows = csv_rows(tmp_path / "plan.csv")
    escaped = ["'" + text for text in ids[:6]] + ["a=b"]
    assert [row["id"] for row in rows] == [row["'=note"] for row in rows] == escaped
    assert (rows[0]["site"], rows[0]["debt"]) == ("'+44", "-1.5")


def test_geojson_is_strict_json(tmp_path):
    columns = {
        "reach": [np.inf] * 7,
        "built": np.array(["2020-01-02"] * 7, dtype="datetime64[ns]"),
        "tags": [{"a": [np.nan]}] * 7,
    }
    solved(columns=columns).write(tmp_path / "plan.geojson", "clients")
    text = (tmp_path / "plan.geojson").read_text(encoding="utf-8")
    last = json.loads(text, parse_constant=pytest.fail)["features"][-1]["properties"]
    assert (last["site"], last["distance"], last["reach"]) == (None, None, None)
    assert last["tags"] == {"a": [None]}
    assert last["built"].startswith("2020-01-02")


def test_writing_needs_no_extra(tmp_path):
    script = """
import sys, facloc
plan = facloc.solve(facloc.SetCover(facloc.generate.uniform(9, 9), radius=2))
plan.write("a.csv"), plan.write("a.geojson")
assert not {"pandas", "geopandas", "matplotlib"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert len(csv_rows(tmp_path / "a.csv")) == 1


def test_refusals_name_the_cause(tmp_path):
    solution = facloc.solve(facloc.SetCover([[0.0]], radius=1))
    (tmp_path / "folder.csv").mkdir()
    for call, cause in [
        (lambda: solution.write(tmp_path / "a.geojson"), "the sites have none"),
        (solution.to_geodataframe, "use to_frame"),
        (lambda: solution.write(tmp_path / "a.xlsx"), "must end in"),
        (lambda: solution.write(tmp_path / "no" / "a.csv"), "no folder"),
        (lambda: solution.write(tmp_path / "folder.csv"), "it is a folder"),
        (lambda: solution.write(None), "path must be"),
        (lambda: solution.to_frame("stations"), '"sites" or "clients"'),
    ]:
        with pytest.raises(facloc.InputError, match=cause):
            call()
    assert os.listdir(tmp_path) == ["folder.csv"]


def test_a_failed_write_leaves_the_old_file_whole(tmp_path):
    class Unprintable:
        def __str__(self):
            raise KeyboardInterrupt

    path = tmp_path / "plan.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        solved(columns={"note": ["fine"] * 6 + [Unprintable()]}).write(path, "clients")
    assert path.read_text() == "old"
    assert os.listdir(tmp_path) == ["plan.csv"]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and modes")
def test_replacing_keeps_links_and_modes(tmp_path):
    path, link = tmp_path / "real", tmp_path / "link"
    path.write_text("old")
    path.chmod(0o640)
    link.symlink_to(path)
    with replacing(link) as file:
        file.write("new")
    assert link.is_symlink()
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o640)
