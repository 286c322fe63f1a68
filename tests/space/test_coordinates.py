"""The ways in which people write positions, and the doubts that they leave."""

import re

import facloc
import numpy as np
import pandas as pd
import pytest
import shapely
from facloc import Distances, InputError, InputWarning, Points, read_points
from file_samples import write

pytestmark = pytest.mark.filterwarnings("error::facloc.InputWarning")
# 33°51′54″S 70°40′30″W, and 33°30′S 70°45′W.
SANTIAGO = [[-70.675, -33.865], [-70.75, -33.5]]
WKB = [
    shapely.to_wkb(shapely.set_srid(shapely.Point(p), 4326), hex=True, include_srid=True)
    for p in SANTIAGO
]


@pytest.mark.parametrize(
    "content",
    [
        "lat,lon\n33.865S,70.675W\n33.5 s,70.75 w",
        "lat,lon\nS33.865,W070.675\nS 33.5,W 70.75",
        "lat;lon\n33,865° S;70,675° W\n-33,5°;-70,75°",
        "lat\tlon\n33°51'54\"S\t70°40'30\"W\n33º 30' 0'' S\t70°45′W",
        "lat,lon\n-33 51 54,-70 40 30\n-33:30:00,-70:45",
        "lat,lon\n33d51m54sS,70d40m30sW\n33-30-00.0S,070-45-00.0W",
        "lat,lon\n33 deg 51.9' South,70 deg 40.5' West\nS 33 30.0,W 70 45",
        "lat,lon\n335154S,0704030W\n3330.00S,07045.00W",
        "X,Y\n70.675W,33.865S\n70.75W,33.5S",
        "LatD,LatM,LatS,NS,LonD,LonM,LonS,EW\n33,51,54,S,70,40,30,W\n33,30,0,S,70,45,0,W",
        "LATDEG,LATMIN,LONDEG,LONMIN\n-33,51.9,-70,40.5\n-33,30,-70,45",
        "lat,lat_minutes,lon,lon_minutes\n-33,51.9,-70,40.5\n-33,30,-70,45",
        "lat_deg,lat_min,lon_deg,lon_min,lat_decimal,lon_decimal\n1,1,1,1,-33.865,-70.675\n1,1,1,1,-33.5,-70.75",
        "lat,lon,lat_min,lat_max,lon_min,lon_max\n-33.865,-70.675,1,2,3,4\n-33.5,-70.75,1,2,3,4",
        "GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef\n33.865,South,70.675,West\n33.5,South,70.75,West",
        "lat,N/S,lon,E/W\n33.865,S,70.675,W\n-33.5,s,-70.75,w",
        "lat,,lon,\n33.865,S,70.675,W\n33.5,S,70.75,W",
        "Latitude (°S),Longitude (°W)\n33.865,70.675\n33.5,70.75",
        "lat,lon,direction,We\n-33.865,-70.675,E,O\n-33.5,-70.75,W,C",
        "Latitude,Min,Sec,Longitude,Min,Sec\n-33,51,54,-70,40,30\n-33,30,0,-70,45,0",
        "lat_grados,lat_decmin,lon_grados,lon_decmin\n-33,51.9,-70,40.5\n-33,30,-70,45",
        "NB_DG_LAT,NB_MN_LAT,CD_NS_LAT,NB_DG_LON,NB_MN_LON,CD_EW_LON\n"
        "33,51.9,S,70,40.5,W\n33,30,S,70,45,W",
        "West Longitude,South Latitude\n70.675,33.865\n70.75,33.5",
        "Xlongitude,Ylatitude\n#geo+lon,#geo+lat\n-70.675,-33.865\n-70.75,-33.5",
        'name,Location 1\nA,"1 Main St\nLo Prado, RM\n(33.865S, 70.675W)"\n'
        'B,"2 Main\n(33.5S, 70.75W)"',
        "point;shape\n-33.865, -70.675;POINT (-70.675 -33.865)\n-33.5, -70.75;POINT (-70.75 -33.5)",
        "INTPTLAT20,INTPTLON20\n-33.865,-070.675\n-33.5,-070.75",
        "gpslat,gpslng\n-33.865,-70.675\n-33.5,-70.75",
        "широта,долгота\n-33.865,-70.675\n-33.5,-70.75",
        "Breite;Länge\n-33,865;-70,675\n-33,5;-70,75",
        "WKT\nPOINT Z (-70.675 -33.865 5)\nMULTIPOINT ((-70.75 -33.5))",
        "id,geom\na,SRID=4326;POINT(-70.675 -33.865)\nb,SRID=4326;point(-70.75 -33.5)",
        f"id,geom\na,{WKB[0]}\nb,{WKB[1]}",
        'id,"Location (Lat, Long)"\na,"1 Main St\n(-33.865, -70.675)"\nb,"(-33.5, -70.75)"',
        "id;lon_lat\na;-70.675,-33.865\nb;-70.75 -33.5",
        "id;place\na;33°51′54″S 70°40′30″W\nb;70.75W, 33.5S",
        'id;shape\na;{"type": "Point", "coordinates": [-70.675, -33.865]}\nb;POINT (-70.75 -33.5)',
    ],
)
def test_every_spelling_gives_the_same_degrees(tmp_path, content):
    points = read_points(write(tmp_path, content))
    assert points.geographic
    np.testing.assert_allclose(points.coordinates, SANTIAGO, atol=1e-12)


def test_the_sign_of_zero_degrees_counts(tmp_path):
    path = write(tmp_path, "lat_deg,lat_min,lon_deg,lon_min\n51,30,-0,3\n51,30,0,3")
    assert read_points(path).coordinates[:, 0].tolist() == [-0.05, 0.05]
    assert read_points(write(tmp_path, "lat,lon\n51 30,-0 3")).coordinates[0, 0] == -0.05


def test_columns_that_only_resemble_parts_of_a_position(tmp_path):
    buses = read_points(write(tmp_path, "lat,lon,direction\n52.5,13.4,E\n52.51,13.41,W"))
    assert buses.coordinates.tolist() == [[13.4, 52.5], [13.41, 52.51]]
    plots = read_points(write(tmp_path, "Rechtswert;Hochwert;Länge;Breite\n392100;5820100;12;8"))
    assert plots.coordinates.tolist() == [[392100, 5820100]]
    with pytest.warns(InputWarning, match="whole degree: if 'q' and 'p' hold minutes"):
        read_points(write(tmp_path, "lat,p,lon,q\n51,30.1,10,7.5"))


def test_frames_take_the_same_spellings():
    for frame in (
        pd.DataFrame({"lat": ["33.865S", "33.5S"], "lon": ["70.675W", "70.75W"]}),
        pd.DataFrame({"name": ["a", "b"], "geometry": shapely.points(SANTIAGO)}),
        pd.DataFrame(SANTIAGO, columns=["INTPTLONG", "INTPTLAT"]),
    ):
        points = Distances.from_points(frame).clients
        assert (points.geographic, points.coordinates.tolist()) == (True, SANTIAGO)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("lat,lon\n10.7E,59.9N", "'59.9N' is a latitude, not a longitude"),
        ("lat,lon\n59.9N,10.7O", "east in some languages"),
        ("lat,lon\n59°75′N,10°E", "no angle"),
        ("lat,lon\n59.5 30N,10E", "no angle"),
        (
            "lat,lat_dir,lon,lon_dir\n1,N,2,E\n1,?,2,W",
            "line 3, column 'lat_dir': '?' is not N or S",
        ),
        ("lat,lat_dir,lon,lon_dir\n1,N,2,W\n1,N,2,", "'' is not E or W"),
        ("lat_deg,lat_min,lon_deg,lon_min\n1,5,2,3\n1,,2,3", "the coordinate is missing"),
        ("lat_deg,lat_min,lon_deg,lon_min\n1,75,2,3", "more than 60"),
        ('id,wkt\na,"POLYGON ((0 0, 1 1, 1 0, 0 0))"', "not a point"),
        ("a,b\nPOINT (1 2),POINT (3 4)", "--coordinates"),
        ("id,wkt\na,POINT (1 2)\nb,POINT (1 3)\nc,here", "line 4, column 'wkt': 'here'"),
        ("id,wkt\na,SRID=4326;POINT (1 2)\nb,SRID=3857;POINT (1 2)", "not that of line 2"),
        ("id,lat,lon\na,1,2\nb,,", "--missing drop"),
    ],
)
def test_what_has_no_right_reading_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_points(write(tmp_path, content))


def test_the_order_of_a_pair(tmp_path):
    path = write(tmp_path, "id;at\na;37.7749, -122.4194\nb;37.8044, -122.2712")
    assert read_points(path).coordinates[0].tolist() == [-122.4194, 37.7749]
    path = write(tmp_path, "id;at\na;[10.7005, 59.9001]\nb;[10.8005, 59.9501]")
    with pytest.warns(InputWarning, match="first is taken as the longitude"):
        assert read_points(path).coordinates[0].tolist() == [10.7005, 59.9001]
    assert read_points(path, order="lat-lon").coordinates[0].tolist() == [59.9001, 10.7005]
    assert not read_points(path, crs="planar").geographic
    with pytest.raises(InputError, match="needs none"):
        read_points(write(tmp_path, "lat,lon\n1,2"), order="lat-lon")


def test_positions_that_may_be_degrees_or_metres(tmp_path):
    path = write(tmp_path, "wkt\nPOINT (3.37921 6.52441)\nPOINT (13.15712 11.83331)")
    with pytest.warns(InputWarning, match="could be degrees"):
        assert not read_points(path).geographic
    assert read_points(path, crs=4326).geographic
    assert not read_points(write(tmp_path, "wkt\nPOINT (3.5 6)\nPOINT (13 11.25)")).geographic


def test_rows_without_a_position_are_dropped_on_request(tmp_path):
    path = write(tmp_path, "id,lat,lon,n\na,1,2,5\nb,,,6\nc,NA,NA,7\nd,1.5,2.5,8")
    points = read_points(path, missing="drop")
    assert (points.ids.tolist(), points["n"].tolist()) == (["a", "d"], [5, 8])
    plan = facloc.solve(facloc.SetCover(Distances.from_points(points), radius=1))
    assert "2 lines (3, 4): no position" in plan.summary()


def scattered(low, high, decimals=6):
    return np.random.default_rng(0).uniform(low, high, (200, 2)).round(decimals)


@pytest.mark.parametrize(
    "coordinates",
    [
        scattered((-71.2, 42.3), (-71.0, 42.4), 2),
        scattered((42.3, -122.5), (42.4, -122.3)),
        scattered((-0.5, 51.3), (0.3, 51.7)),
        scattered((3.2, 6.4), (3.6, 6.7)),
        scattered((-124, 25), (-67, 49)),
        scattered((-124, 25), (-67, 49), 2),
        scattered((6, 47), (15, 55)),
        scattered((-73, -33), (-35, 5)),
        scattered((-170, -45), (175, 70)),
    ],
)
def test_degrees_on_a_plane_get_a_warning(coordinates):
    for given in (coordinates, Points(coordinates), pd.DataFrame(coordinates, columns=["X", "Y"])):
        with pytest.warns(InputWarning, match="look like longitude and latitude"):
            Distances.from_points(given)
    Distances.from_points(coordinates, metric="euclidean")
    Distances.from_points(Points(coordinates, crs="planar"))


@pytest.mark.parametrize(
    "coordinates",
    [
        scattered(0, 1),
        scattered(-1, 1),
        scattered(0, (60, 25)),
        scattered((-40, -20), (40, 20)),
        scattered((30, 40), (45, 50), 2),
        scattered(0, 90, 0),
        scattered((5e5, 66e5), (6e5, 67e5)),
        np.array([[20.0, 30.0]]),
    ],
)
def test_planes_stay_quiet(coordinates):
    assert Distances.from_points(coordinates).to_matrix()[0, 0] == 0


def test_a_radius_that_dwarfs_points_which_may_be_degrees():
    nigeria = Distances.from_points(scattered((3, 4), (14, 13), 2))
    with pytest.warns(InputWarning, match="radius.*--crs"):
        facloc.SetCover(nigeria, radius=5000)
    facloc.SetCover(nigeria, radius=20)
    facloc.SetCover(nigeria, radius=np.inf)


@pytest.mark.parametrize(
    ("row", "slip"),
    [
        ("0,0", "placeholder"),
        ("-1,-1", "placeholder"),
        ("42.36,0", "placeholder"),
        ("-71.06,42.36", "swapped"),
        ("42.36,71.06", "minus sign"),
    ],
)
def test_a_stray_point_is_named(tmp_path, row, slip):
    content = f"id,lat,lon\na,42.35,-71.1\nb,42.37,-71.05\nc,42.33,-71.08\nd,{row}"
    with pytest.warns(InputWarning, match=f"point d is at .*far from the rest.*{slip}"):
        assert len(read_points(write(tmp_path, content))) == 4


def test_a_far_place_that_no_slip_explains_is_a_place(tmp_path):
    content = "lat,lon\n48.85,2.35\n48.9,2.4\n48.8,2.3\n-20.9,55.5"
    assert len(read_points(write(tmp_path, content))) == 4


def test_sides_that_lie_far_apart():
    town = scattered((10.6, 59.8), (10.9, 60))
    with pytest.warns(InputWarning, match="the sites far away"):
        Distances.from_points(town, town[:, ::-1], metric="haversine")
