"""What `Solution.write` writes, the readers give back."""

import sys

import facloc
import geopandas
import pytest
from facloc import read_distances
from facloc._tables.columns import read_columns
from file_samples import write

TEXTS = ["=1+1", "+44", "-2+3", "@a,b", "-007", "-5", "'-5", "'=x", "''@x", "'t Zand", "a'=b", "'"]


def every_site_open(points):
    return facloc.solve(facloc.SetCover(facloc.Distances.from_points(points), radius=0))


def on_a_line(ids, **arguments):
    return facloc.Points([(-at, 2.5) for at in range(len(ids))], ids=ids, **arguments)


@pytest.mark.parametrize("table", ["sites", "clients"])
@pytest.mark.parametrize("name", ["plan.csv", "plan.geojson"])
def test_text_that_looks_like_a_formula_comes_back(tmp_path, name, table):
    points = on_a_line(TEXTS, columns={"=note": TEXTS})
    every_site_open(points).write(tmp_path / name, table)
    back = facloc.read_points(tmp_path / name)
    assert back.ids.tolist() == back["=note"].tolist() == TEXTS
    assert back.coordinates.tolist() == points.coordinates.tolist()
    assert read_columns(tmp_path / name, id="=note").ids.tolist() == TEXTS


def test_distance_tables_drop_the_guard(tmp_path):
    every_site_open(on_a_line(TEXTS)).write(tmp_path / "plan.csv", "clients")
    long = read_distances(tmp_path / "plan.csv", columns=("id", "site", "distance"))
    assert long.client_ids.tolist() == long.site_ids.tolist() == TEXTS
    wide = read_distances(write(tmp_path, "client,'@a,'=b\n'+c,1,2\n"))
    assert (wide.client_ids.tolist(), wide.site_ids.tolist()) == (["+c"], ["@a", "=b"])


@pytest.mark.parametrize("crs", [None, "EPSG:32619"])
def test_planar_geojson_comes_back_with_no_extra(tmp_path, monkeypatch, crs):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    every_site_open(on_a_line(["a", "b"], crs=crs)).write(tmp_path / "plan.geojson")
    back = facloc.read_points(tmp_path / "plan.geojson")
    assert (back.geographic, back.crs) == (False, crs)
    assert back.coordinates.tolist() == [[0, 2.5], [-1, 2.5]]


def test_an_unknown_plane_stays_unknown_through_gdal(tmp_path):
    every_site_open(on_a_line(["a", "b"])).write(tmp_path / "plan.geojson")
    geopandas.read_file(tmp_path / "plan.geojson").to_file(tmp_path / "plan.gpkg")
    back = facloc.read_points(tmp_path / "plan.gpkg")
    assert (back.geographic, back.crs) == (False, None)
