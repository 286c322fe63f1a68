import re

import geopandas
import numpy as np
import pandas as pd
import pytest
from facloc import Distances, InputError
from facloc._space.frames import points_from
from shapely import LineString, Point


def test_a_dataframe_keeps_its_index_and_columns():
    frame = pd.DataFrame(
        {
            "Latitude": [2.0, 4],
            "cost": pd.array([5, None], dtype="Int64"),
            "LON": ["1.5", "3"],
            "zip": ["02139", None],
        },
        index=["a", "b"],
    )
    points = points_from(frame, "clients", False)
    frame.iloc[0, 0] = 9
    assert points.coordinates.tolist() == [[1.5, 2], [3, 4]]
    assert points.geographic
    assert points.ids.tolist() == ["a", "b"]
    assert points["zip"].tolist() == ["02139", None]
    np.testing.assert_array_equal(points["cost"], [5, np.nan])


@pytest.mark.parametrize("columns", [None, ["u", "v"], ["x", "y"]])
@pytest.mark.parametrize("spherical", [False, True])
def test_plain_frames_follow_the_metric(columns, spherical):
    points = points_from(pd.DataFrame([[1, 2]], columns=columns), "clients", spherical)
    assert points.coordinates.tolist() == [[1, 2]]
    assert points.geographic == spherical


@pytest.mark.parametrize(
    ("crs", "geographic", "name"),
    [
        (4326, True, "EPSG:4326"),
        ("OGC:CRS84", True, "EPSG:4326"),
        ("+proj=longlat +datum=WGS84", True, "EPSG:4326"),
        (32633, False, "EPSG:32633"),
        (None, False, None),
    ],
)
def test_the_crs_decides(crs, geographic, name):
    shapes = geopandas.GeoSeries([Point(1, 2, 3)], index=["a"], crs=crs)
    frame = geopandas.GeoDataFrame({"lat": [50], "lon": [60]}, index=["a"], geometry=shapes)
    for value in (shapes, frame):
        points = points_from(value, "sites", False)
        assert (points.geographic, points.crs) == (geographic, name)
        assert points.coordinates.tolist() == [[1, 2]]
        assert points.ids.tolist() == ["a"]
    assert points.columns == ("lat", "lon")


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (pd.DataFrame({"x": [1, 2], "y": [1, None]}, index=[*"ab"]), "row b, column 'y': the coo"),
        (pd.DataFrame({"x": [1, 2], "y": [1, 2]}, index=[0, 0]), "reset_index"),
        (pd.DataFrame({"id": [1], "cost": [2]}), "its columns: 'id', 'cost'"),
        (pd.DataFrame({"x": [], "y": []}), "empty"),
        (pd.DataFrame({"lat": [95], "lon": [0]}), "row 0, column 'lat': latitude 95"),
        (geopandas.GeoSeries([Point(1, 2), None]), "row 1: the geometry is missing"),
        (geopandas.GeoSeries([LineString([(0, 0), (1, 1)])]), "row 0: the geometry is a 'LineS"),
        ("points.csv", "use read_points('points.csv')"),
    ],
)
def test_bad_frames(value, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Distances.from_points(value)
