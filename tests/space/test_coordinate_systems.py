"""Lengths in any coordinate system, against geodesics on the ellipsoid."""

import json
import pickle
import sys

import facloc
import geopandas
import numpy as np
import pyproj
import pytest
from facloc import (
    Distances,
    InputError,
    InputWarning,
    MissingExtraError,
    Points,
    radio,
    read_points,
)
from facloc._space import systems
from file_samples import collection, feature, write

pytestmark = pytest.mark.filterwarnings("error::facloc.InputWarning")
NEW_YORK = np.array([(-73.99, 40.73), (-73.98, 40.74), (-73.95, 40.72)])
GROUND = np.array([[pyproj.Geod(ellps="WGS84").inv(*a, *b)[2] for b in NEW_YORK] for a in NEW_YORK])
FOOT = 1200 / 3937


def projected(crs, degrees=NEW_YORK):
    transformer = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    return np.column_stack(transformer.transform(*np.transpose(degrees)))


def points(crs):
    return Points(projected(crs), crs=f"EPSG:{crs}", geographic=pyproj.CRS(crs).is_geographic)


def assert_ground(distances, unit=1.0):
    np.testing.assert_allclose(distances.to_matrix() * unit, GROUND, rtol=0.004, atol=2)


@pytest.mark.parametrize("crs", [4326, 4269, 32618, 3857, 3395, 4087])
def test_distances_are_the_grounds(crs):
    distances = Distances.from_points(points(crs))
    assert_ground(distances)
    assert distances.clients.coordinates.tolist() == projected(crs).tolist()


@pytest.mark.parametrize("clients", [4326, 4269, 4267, 32618, 3857])
@pytest.mark.parametrize("sites", [4326, 4267, 26918, 3857])
def test_sides_in_different_systems_are_converted(clients, sites):
    assert_ground(Distances.from_points(points(clients), points(sites)))


def test_feet_stay_feet_unless_the_other_side_is_in_metres():
    assert_ground(Distances.from_points(points(2263)), FOOT)
    assert_ground(Distances.from_points(points(2263), metric="haversine"))
    for sides in ((2263, 4326), (32618, 2263)):
        with pytest.warns(InputWarning, match="radii are in metres"):
            assert_ground(Distances.from_points(*map(points, sides)))


def test_doubts_about_a_system():
    with pytest.warns(InputWarning, match=r"1\.32 times the ground's"):
        Distances.from_points(points(3857), metric="euclidean")
    with pytest.warns(InputWarning, match="far outside the area"):
        Distances.from_points(Points(projected(32618)[:, ::-1], crs="EPSG:32618"))
    with pytest.warns(InputWarning, match="state no datum"):
        Distances.from_points(Points(NEW_YORK, geographic=True), points(4267))
    with pytest.warns(InputWarning, match="geographic=True"):
        assert_ground(Distances.from_points(Points(NEW_YORK, crs="EPSG:4326")))
    with pytest.raises(InputError, match="--site-crs"):
        Distances.from_points(points(4326), projected(32618))


def test_crs_is_for_files_that_state_none(tmp_path):
    rows = projected(32618).tolist()
    for content in (
        "x,y\n" + "".join(f"{x},{y}\n" for x, y in rows),
        "lon,lat\n" + "".join(f"{x},{y}\n" for x, y in rows),
        collection(*map(feature, rows)),
        collection(*map(feature, rows), crs="EPSG:32618"),
    ):
        for crs in ("EPSG:32618", "epsg:32618", 32618, pyproj.CRS(32618)):
            read = read_points(write(tmp_path, content), crs=crs)
            assert (read.crs, read.geographic) == ("EPSG:32618", False)
            assert_ground(Distances.from_points(read, points(4326)))
    for content, crs, message in (
        (collection(feature([1, 2]), crs="EPSG:2263"), 4326, "states that it is in EPSG:2263"),
        ("lon,lat\n1,2", 32618, "holds longitude and latitude"),
        ("x,y\n1,2", "EPSG:999999", "no known coordinate system"),
        ("x,y\n1,2", 1.5, "must name a coordinate system"),
    ):
        with pytest.raises(InputError, match=message):
            read_points(write(tmp_path, content), crs=crs)


@pytest.mark.parametrize("crs", [2263, 3857, 32618])
def test_radio_sees_the_same_ground_in_every_system(crs):
    wall = [(-73.985, 40.70), (-73.985, 40.76)]
    walls = radio.Walls([np.ravel(wall)], 10, geographic=True)
    options = {"frequency": 2437, "walls": walls}
    sites = Points(projected(crs)[:1], crs=f"EPSG:{crs}")
    signal = radio.predict(points(crs), sites, **options)
    expected = radio.predict(points(4326), Points(NEW_YORK[:1], geographic=True), **options)
    np.testing.assert_allclose(signal, expected, atol=0.03)
    block = projected(crs, [(-73.99, 40.73), (-73.989, 40.73), (-73.989, 40.731), (-73.99, 40.731)])
    spots = Distances.from_points(radio.grid(block, 10, crs=crs), metric="haversine")
    assert spots.to_matrix()[0, 1] == pytest.approx(10, rel=0.01)


def test_radio_takes_the_unit_of_a_table(tmp_path):
    km, m = (
        facloc.read_distances(write(tmp_path, f"client,site,{row}"))
        for row in ("km\na,s,2", "metres\na,s,2000")
    )
    assert radio.predict(km, frequency=900)[0, 0] == radio.predict(m, frequency=900)[0, 0]
    with pytest.warns(InputWarning, match="in minutes"):
        radio.predict(
            facloc.read_distances(write(tmp_path, "client,site,minutes\na,s,9")), frequency=900
        )


def everyone_open(sites):
    return facloc.solve(facloc.SetCover(Distances.from_points(sites), radius=50))


@pytest.mark.parametrize("crs", [4326, 4267, 2263, 3857])
def test_what_is_written_lies_where_it_was(tmp_path, crs):
    plan = everyone_open(points(crs))
    plan.write(tmp_path / "plan.geojson")
    facloc.save(plan, tmp_path / "plan.facloc")
    copies = facloc.load(tmp_path / "plan.facloc"), pickle.loads(pickle.dumps(plan))
    for frame in (
        geopandas.read_file(tmp_path / "plan.geojson"),
        *(c.to_geodataframe() for c in copies),
    ):
        np.testing.assert_allclose(frame.to_crs(4326).get_coordinates(), NEW_YORK, atol=1e-6)
    assert all(copy.summary() == plan.summary() for copy in copies)


def test_a_disc_on_web_mercator_has_its_radius_on_the_ground():
    ax = everyone_open(points(3857)).plot()
    edge = max((path.vertices for shapes in ax.collections for path in shapes.get_paths()), key=len)
    lengths = Distances.from_points(Points(edge, crs="EPSG:3857"), points(3857)).to_matrix()
    np.testing.assert_allclose(lengths.min(axis=1), 50, rtol=1e-6)
    assert "EPSG:3857" in ax.get_xlabel()


def test_without_pyproj_what_needs_it_names_the_extra(tmp_path, monkeypatch):
    mercator, feet, utm, degrees, old = map(points, (3857, 2263, 32618, 4326, 4267))
    monkeypatch.setitem(sys.modules, "pyproj", None)
    for call in (
        lambda: Distances.from_points(mercator),
        lambda: Distances.from_points(utm, degrees),
        lambda: radio.predict(feet, frequency=900),
        lambda: read_points(write(tmp_path, "x,y\n1,2"), crs="ESRI:102718"),
    ):
        with pytest.raises(MissingExtraError, match=r"facloc\[geo\]"):
            call()
    assert_ground(Distances.from_points(utm))
    assert "the unit of the coordinates (EPSG:2263)" in everyone_open(feet).summary()
    everyone_open(old).write(tmp_path / "plan.geojson")
    assert (
        "4267" in json.loads((tmp_path / "plan.geojson").read_text())["crs"]["properties"]["name"]
    )


def test_the_systems_known_without_pyproj_agree_with_it():
    assert all(pyproj.CRS(code).axis_info[0].unit_name == "metre" for code in systems._IN_METRES)
    assert all(pyproj.CRS(code).is_geographic for code in systems._GEOGRAPHIC)
