import re

import numpy as np
import pytest
from facloc import InputError, read_points
from file_samples import write

CLEAN = "id,name,lat,lon,cost\n007,Zoë,52.52,13.405,1250.5\n010,Café,-48.137,11.5755,900\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SAME = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"]},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "blank rows": CLEAN.replace("\n", "\n\n , ,,,\n"),
    "title": "Sites, with lat, lon\nMarch 2024,,,,\n\n" + CLEAN,
    "spaces": CLEAN.replace(",", " , "),
    "spaces outside quotes": re.sub(r"([^,\n]+)", r' "\1" ', CLEAN),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned": CLEAN.replace(",", "   "),
    "commented header": "# made by hand\n# " + CLEAN.replace(",", " "),
    "decimal commas": EUROPEAN,
    "declared delimiter": "sep=;\n" + EUROPEAN,
    "grouped": EUROPEAN.replace("1250", "1.250"),
    "grouped in quotes": CLEAN.replace("1250.5", '"1,250.5"'),
    "typeset minus": CLEAN.replace("-", "−"),
    "spellings": CLEAN.replace("id,name,lat,lon", "ID,name,Latitude (°N),LNG"),
    "order": "lon,cost,lat,name,id\n13.405,1250.5,52.52,Zoë,007\n11.5755,900,-48.137,Café,010\n",
}


def assert_clean(points):
    assert points.geographic
    assert points.coordinates.tolist() == [[13.405, 52.52], [11.5755, -48.137]]
    assert points.ids.tolist() == ["007", "010"]
    assert sorted(points.columns) == ["cost", "name"]
    assert points["cost"].tolist() == [1250.5, 900]
    assert points["name"].tolist() == ["Zoë", "Café"]


@pytest.mark.parametrize("form", SAME)
def test_every_form_reads_as_the_clean_file(tmp_path, form):
    assert_clean(read_points(write(tmp_path, SAME[form])))


def test_a_code_page_is_never_guessed_in_silence(tmp_path):
    with pytest.warns(UnicodeWarning, match="line 2.*Windows-1252.*Zoë"):
        assert_clean(read_points(write(tmp_path, CLEAN.encode("cp1252"))))
    path = write(tmp_path, "id,x,y\nМосква,1,2\n".encode("cp1251"))
    with pytest.raises(InputError, match=r"line 2.*UTF-8"):
        read_points(path)
    assert read_points(path, encoding="cp1251").ids.tolist() == ["Москва"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,y\n1,2\n\n3,\n", "line 4, column 'y': the coordinate is missing"),
        ('n,x,y\n"a\nb",1,2\nc,?,2\n', "line 4, column 'x': '?' is not a number"),
        ("x,y\n1_0,2\n", "'1_0' is not a number"),
        ("x,y\n1,nan\n", "the coordinate is missing"),
        ("x,y\n1,1e999\n", "too large"),
        ("id,x,y\na,1,2\na,3,4\n", "line 3, column 'id': duplicate id 'a', also in line 2"),
        ("id,x,y\na,1,2\n,3,4\n", "line 3, column 'id': the id is missing"),
        ("lat,lon\n1,2\n-122.4,37.7\n", "latitude -122.4 is outside ±90: longitude and latitude"),
        ("lat,lon\n5812345,391234\n", "look like metres"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "line 2: 4 fields, but line 1 has 2"),
        ("x,y,cost\n1,2,3\n4,5\n", "line 3: 2 fields, but line 1 has 3"),
        ('x,y,note\n1,2,"a\n3,4,b\n', "line 2: a quote is not closed"),
        ("x;y\n1,5;2\n2.5;3\n", "line 3, column 'x': '2.5' and '1,5' have different decimal"),
        ("x;y\n1.234;2\n950;3\n", "'1.234' could be 1.234 or 1234"),
        ('x,y\n"1,234",2\n', "'1,234' could be 1234 or 1.234"),
        ("from_lat,from_lon,to_lat,to_lon\n1,2,3,4\n", "(from_lon, from_lat) or (to_lon, to_lat)"),
        ("x,y,x\n1,2,3\n", "could be"),
        ("a,b\n1,2\n", "its columns: 'a', 'b'"),
        ("5 1 9\n2 4 7\n", "no header"),
        ("7\n1 2\n3 4\n", "no header"),
        ("1,2\n3,4\nx,y\n5,6\n", "line 3, column 'column1': 'x' is not a number"),
        ("x,y\n", "no rows"),
        ("\n \n", "is empty"),
        (b"\x1f\x8b\x08\0\0\x01", "damaged gzip file"),
        (b"\x7fELF\x02\0\0\x01", "not text"),
        ("id,x,y\né,1,2\n".encode() + b"\xe9,3,4\n", "line 3: the text is UTF-8 only in part"),
    ],
)
def test_errors_name_the_file_the_place_and_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=re.escape(message)) as caught:
        read_points(write(tmp_path, content))
    assert "table.csv" in str(caught.value)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"x": "lon"}, "both x and y"),
        ({"x": "lat", "y": "lon"}, "x is the longitude"),
        ({"x": "cost", "y": "cost"}, "both name"),
        ({"id": "key"}, "no column 'key' for id"),
        ({"id": 0}, "name of a column"),
        ({"layer": "a"}, "layer is for workbooks"),
        ({"encoding": "runes"}, "no text encoding"),
    ],
)
def test_bad_arguments(tmp_path, arguments, message):
    with pytest.raises(InputError, match=message):
        read_points(write(tmp_path, CLEAN), **arguments)


def test_paths_that_hold_no_file(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path, 3):
        with pytest.raises(InputError, match=r"cannot read|must name a file"):
            read_points(path)


@pytest.mark.parametrize(
    ("content", "ids"),
    [
        ("1.5 2\n3 4\n", [0, 1]),
        ("# metres\n1,5;2\n3;4\n", [0, 1]),
        ("1 1.5 2\n2\t3  4\n", ["1", "2"]),
        ("a,1.5,2\nb,3,4\n", ["a", "b"]),
    ],
)
def test_tables_with_no_header(tmp_path, content, ids):
    points = read_points(write(tmp_path, content))
    assert points.coordinates.tolist() == [[1.5, 2], [3, 4]]
    assert points.ids.tolist() == ids
    assert not points.geographic


def test_named_columns(tmp_path):
    path = write(tmp_path, "Survey\nid,k,u,v,lat,lon\n1,01,5,6,1,2\n1,02,7,8,3,4\n")
    points = read_points(path, x="U", y="v", id="k")
    assert points.coordinates.tolist() == [[5, 6], [7, 8]]
    assert points.ids.tolist() == ["01", "02"]
    assert not points.geographic
    assert read_points(path, id=False).ids.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("header", "ids"),
    [
        ("site_id,name", ["a", "b"]),
        ("kind,name", ["c", "d"]),
        ("site_id,client_id", [0, 1]),
        ("kind,grid", [0, 1]),
    ],
)
def test_ids_are_found_only_where_plain(tmp_path, header, ids):
    assert read_points(write(tmp_path, f"{header},x,y\na,c,1,2\nb,d,3,4\n")).ids.tolist() == ids


def test_other_columns_are_numbers_only_where_nothing_is_lost(tmp_path):
    content = (
        "x,y,zip,tract,serial,count,gap,name,name\n"
        "1,2,02139,060750479.01,12345678901234567890,3,NA,a,c\n"
        "3,4,10001,160750479.10,1,4,2.5,a,d\n"
    )
    points = read_points(write(tmp_path, content))
    assert points["zip"].tolist() == ["02139", "10001"]
    assert points["tract"].tolist() == ["060750479.01", "160750479.10"]
    assert points["serial"][0] == "12345678901234567890"
    assert points["count"].dtype == np.int64
    np.testing.assert_array_equal(points["gap"], [np.nan, 2.5])
    assert points["name_2"].tolist() == ["c", "d"]


def test_other_columns_settle_what_a_separator_means(tmp_path):
    assert read_points(write(tmp_path, "x;y;n\n1,5;2;1.200\n"))["n"].tolist() == [1200]
    assert read_points(write(tmp_path, 'x,y,n\n1.5,2,"1,200"\n'))["n"].tolist() == [1200]
    assert read_points(write(tmp_path, "x;y;n\n1,5;2;1,200\n"))["n"].tolist() == [1.2]
    assert read_points(write(tmp_path, "lon;lat\n1.200;2.500\n")).coordinates[0, 0] == 1.2


@pytest.mark.parametrize(
    ("name", "count", "first_id", "first"),
    [
        ("geo_cambridge_poles/INFRA_UtilityPoles.geojson", 2457, 1, (-71.075896, 42.370603)),
        ("geo_nyc_wifi/NYC_Wi-Fi_Hotspot_Locations.csv", 3319, "10604", (-73.78412, 40.67486)),
        ("geo_intel_lab/mote_locs.txt", 54, "1", (21.5, 23)),
        ("geo_sf_spopt/SF_store_site_16_longlat.csv", 16, "Store_1", (-122.510018, 37.772364)),
        (
            "geo_sf_spopt/SF_demand_205_centroid_uniform_weight.csv",
            205,
            "06081602900",
            (-122.488653, 37.650807),
        ),
    ],
)
def test_public_files_need_no_arguments(data, name, count, first_id, first):
    points = read_points(data / name)
    assert (len(points), points.ids[0]) == (count, first_id)
    assert points.coordinates[0] == pytest.approx(first, abs=1e-6)
    assert points.geographic == ("intel" not in name)
