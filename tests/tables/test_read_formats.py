import json
import re
import sys

import geopandas
import numpy as np
import openpyxl
import pytest
from facloc import InputError, MissingExtraError, read_points
from file_samples import collection, feature, workbook, write


def test_geojson_keeps_ids_and_properties(tmp_path):
    content = collection(
        feature([1, 2, 30], properties={"zip": "02139", "cost": 1}, id="07"),
        feature([[3, 4]], "MultiPoint", {"zip": "10001", "tags": ["a"]}, id="08"),
    )
    points = read_points(write(tmp_path, content.encode("utf-16"), "points.json"))
    assert points.coordinates.tolist() == [[1, 2], [3, 4]]
    assert (points.geographic, points.crs) == (True, "EPSG:4326")
    assert points.ids.tolist() == ["07", "08"]
    assert points["zip"].tolist() == ["02139", "10001"]
    assert points["tags"].tolist() == [None, ["a"]]
    np.testing.assert_array_equal(points["cost"], [1, np.nan])


def test_a_feature_on_each_line(tmp_path):
    lines = "\n".join(json.dumps(feature([at, 2], id=at + 5.0)) for at in range(2))
    assert list(map(str, read_points(write(tmp_path, lines)).ids)) == ["5", "6"]


@pytest.mark.parametrize(
    ("name", "geographic", "crs"),
    [
        ("urn:ogc:def:crs:OGC:1.3:CRS84", True, "EPSG:4326"),
        ("urn:ogc:def:crs:EPSG::4269", True, "EPSG:4269"),
        ("urn:ogc:def:crs:EPSG:6.6:32633", False, "EPSG:32633"),
        ("http://www.opengis.net/def/crs/EPSG/0/2263", False, "EPSG:2263"),
    ],
)
def test_usual_coordinate_systems_need_no_extra(tmp_path, monkeypatch, name, geographic, crs):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    points = read_points(write(tmp_path, collection(feature([1, 2]), crs=name)))
    assert (points.geographic, points.crs) == (geographic, crs)


def test_rare_coordinate_systems_are_looked_up(tmp_path):
    for code, geographic in (("EPSG:4230", True), ("EPSG:4647", False)):
        points = read_points(write(tmp_path, collection(feature([1, 2]), crs=code)))
        assert (points.geographic, points.crs) == (geographic, code)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (collection(feature([1, 2]), feature([], "Polygon")), "feature 2: the geometry is a 'Pol"),
        (collection({"type": "Feature", "geometry": None}), "feature 1: the geometry is missing"),
        (collection(feature([1, True])), "feature 1: the coordinates are [1, True]"),
        (collection(feature([391234, 5812345])), "declare their coordinate system"),
        (collection(feature([1, 2], id=1), feature([3, 4], id=1)), "duplicate id 1"),
        (collection(feature([1, 2]), crs="local grid"), "no known coordinate system"),
        (collection(feature([1, 2]), crs="EPSG:4807"), "not degrees"),
        (collection(feature([1, 2])) + collection(crs="EPSG:2263"), "two coordinate systems"),
        (collection(), "no features"),
        ('{"features": [\n}', "line 2, column 1: not valid JSON"),
        ('{"a": 1}', "not a GeoJSON"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_bad_geojson(tmp_path, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_points(write(tmp_path, content))


def test_a_workbook_reads_as_it_looks(tmp_path):
    rows = [["Sites"], [], [None, "ID", "Lat", "Lon", "cost"], [None, 7, 1.234, "2,5", 3]]
    path = workbook(tmp_path, notes=[["Read me"]], sites=[*rows, [], [None, 12, 3, 4, 4]])
    book = openpyxl.load_workbook(path)
    book["sites"]["B4"].number_format = "000"
    book.save(path)
    points = read_points(path)
    assert points.ids.tolist() == ["007", "12"]
    assert points.coordinates.tolist() == [[2.5, 1.234], [4, 3]]
    assert points["cost"].tolist() == [3, 4]


def test_sheets_are_chosen_by_name(tmp_path):
    path = workbook(tmp_path, a=[["x", "y"], [1, 2]], b=[["x", "y"], [3, 4]])
    assert read_points(path, layer="b").coordinates.tolist() == [[3, 4]]
    for layer, message in ((None, "sheets 'a', 'b'"), ("c", "no sheet 'c'")):
        with pytest.raises(InputError, match=message):
            read_points(path, layer=layer)


def test_a_formula_with_no_result_is_not_a_blank_row(tmp_path):
    path = workbook(tmp_path, a=[["x", "y"], [1, 2], ["=A2+1", "=B2+1"]])
    with pytest.raises(InputError, match=r"sheet 'a', row 3, column 'x': '=A2\+1' is not a number"):
        read_points(path)


def layer(crs):
    shapes = geopandas.points_from_xy([1, 3], [2, 4])
    return geopandas.GeoDataFrame({"id": ["01", "02"], "cost": [1.5, 2]}, geometry=shapes, crs=crs)


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32633"])
def test_files_written_by_gdal(tmp_path, suffix, crs):
    layer(crs).to_file(tmp_path / f"points.{suffix}")
    points = read_points(tmp_path / f"points.{suffix}")
    assert points.coordinates.tolist() == [[1, 2], [3, 4]]
    assert (points.geographic, points.crs) == (crs == "EPSG:4326", crs)
    assert points.ids.tolist() == ["01", "02"]
    assert points["cost"].tolist() == [1.5, 2]


def test_layers_are_chosen_by_name(tmp_path):
    path = tmp_path / "points.gpkg"
    layer(4326).to_file(path, layer="a")
    layer(32633).to_file(path, layer="b")
    with pytest.raises(InputError, match="layers 'a', 'b'"):
        read_points(path)
    assert [read_points(path, layer=name).crs for name in "ab"] == ["EPSG:4326", "EPSG:32633"]


def test_missing_extras_are_named(tmp_path, monkeypatch):
    layer(4326).to_file(tmp_path / "points.gpkg")
    paths = {"geo": tmp_path / "points.gpkg", "xlsx": workbook(tmp_path, a=[["x", "y"], [1, 2]])}
    for module in ("geopandas", "pandas", "openpyxl"):
        monkeypatch.setitem(sys.modules, module, None)
    for extra, path in paths.items():
        with pytest.raises(MissingExtraError, match=rf"facloc\[{extra}\]"):
            read_points(path)
    assert len(read_points(write(tmp_path, "x,y\n1,2\n"))) == 1
