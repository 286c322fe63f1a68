"""Archives, JSON records, KML, Parquet and older workbooks, and the margins of a table."""

import bz2
import gzip
import json
import lzma
import re
import sys
import zipfile
from pathlib import Path

import geopandas
import pandas as pd
import pytest
from facloc import InputError, InputWarning, MissingExtraError, read_points
from file_samples import write

pytestmark = pytest.mark.filterwarnings("error::facloc.InputWarning")
CSV = "id,lon,lat,cost\n007,10.7,59.9,5\nZoë,10.8,59.95,7\n"
FRAME = pd.DataFrame(
    {"id": ["007", "Zoë"], "lon": [10.7, 10.8], "lat": [59.9, 59.95], "cost": [5, 7]}
)
LAYER = geopandas.GeoDataFrame(
    FRAME[["id", "cost"]], geometry=geopandas.points_from_xy(FRAME.lon, FRAME.lat), crs=4326
)
RECORDS = FRAME.to_dict("records")


def assert_same(points):
    assert (points.geographic, points.coordinates.tolist()) == (True, [[10.7, 59.9], [10.8, 59.95]])
    assert (points.ids.tolist(), points["cost"].tolist()) == (["007", "Zoë"], [5, 7])


def zipped(folder, members):
    with zipfile.ZipFile(folder / "data.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return folder / "data.zip"


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compressed_files(tmp_path, module):
    packed = module.compress(CSV.replace(",", ";").replace(".", ",").encode("utf-16"))
    assert_same(read_points(write(tmp_path, packed)))
    with pytest.raises(InputError, match="damaged"):
        read_points(write(tmp_path, packed[:-9]))


def test_archives(tmp_path):
    extras = {"README.txt": "a,b", "__MACOSX/._sites.csv": "x", "terms.pdf": "%PDF"}
    assert_same(read_points(zipped(tmp_path, {"folder/SITES.CSV": CSV, **extras})))
    assert_same(read_points(zipped(tmp_path, {"gazetteer.txt": CSV, "readme.txt": "a"})))
    path = zipped(tmp_path, {"a.csv": "x,y\n1,2", "b.csv": CSV})
    with pytest.raises(InputError, match=r"'a\.csv', 'b\.csv'.*--layer"):
        read_points(path)
    assert_same(read_points(path, layer="b"))


@pytest.mark.parametrize("ending", ["shp", "gpkg", "fgb"])
def test_zipped_layers_keep_their_system(tmp_path, ending):
    LAYER.to_file(
        tmp_path / f"sites.{ending}", **({"SPATIAL_INDEX": "NO"} if ending == "fgb" else {})
    )
    members = {f"in/{path.name.upper()}": path.read_bytes() for path in tmp_path.glob("sites.*")}
    points = read_points(zipped(tmp_path, members))
    assert_same(points)
    assert points.crs == "EPSG:4326"


def test_parquet_and_feather(tmp_path, monkeypatch):
    path = tmp_path / "points"
    for save in (
        FRAME.to_parquet,
        FRAME.set_index("id").to_parquet,
        FRAME.to_feather,
        LAYER.to_feather,
        LAYER.to_wkb().to_parquet,
        LAYER.to_parquet,
    ):
        save(path)
        assert_same(read_points(path))
    LAYER.to_crs(25832).to_parquet(path)
    assert read_points(path).crs == "EPSG:25832"
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(MissingExtraError, match=r"facloc\[geo\]"):
        read_points(path)


@pytest.mark.parametrize("ending", ["xls", "ods"])
def test_other_workbooks(ending):
    assert_same(read_points(Path(__file__).parent / "workbooks" / f"sites.{ending}"))


@pytest.mark.parametrize(
    "document",
    [
        *(FRAME.to_json(orient=way) for way in ("records", "columns", "split", "table", "index")),
        FRAME.to_json(orient="records", lines=True),
        FRAME.set_index("id").to_json(orient="index"),
        FRAME.set_index("id").to_json(),
        FRAME.to_dict("list"),
        [list(FRAME), *FRAME.to_numpy().tolist()],
        {"success": True, "result": {"fields": [{"id": "lon"}], "records": RECORDS}},
        [{name: str(value) for name, value in record.items()} for record in RECORDS],
        [
            {
                "id": r["id"],
                "tags": {"cost": r["cost"]},
                "geometry": {"location": {"lat": r["lat"], "lng": r["lon"]}},
            }
            for r in RECORDS
        ],
        [
            {
                "id": r["id"],
                "cost": r["cost"],
                "the_geom": {"type": "Point", "coordinates": [r["lon"], r["lat"]]},
            }
            for r in RECORDS
        ],
        {
            "spatialReference": {"wkid": 4326},
            "fields": [{"name": "id"}],
            "features": [
                {
                    "attributes": {"id": r["id"], "cost": r["cost"]},
                    "geometry": {"x": r["lon"], "y": r["lat"]},
                }
                for r in RECORDS
            ],
        },
    ],
)
def test_json_records(tmp_path, document):
    text = document if isinstance(document, str) else json.dumps(document)
    assert_same(read_points(write(tmp_path, text)))


def placemark(name, cost, shape):
    data = f'<ExtendedData><Data name="cost"><value>{cost}</value></Data></ExtendedData>'
    return f"<Placemark><name>{name}</name>{data}{shape}</Placemark>"


def test_kml(tmp_path):
    marks = [
        placemark(
            r["id"],
            r["cost"],
            f"<Point><coordinates>\n {r['lon']},{r['lat']},0 </coordinates></Point>",
        )
        for r in RECORDS
    ]
    road = placemark("road", 1, "<LineString><coordinates>1,2 3,4</coordinates></LineString>")

    def document(*folders):
        body = "".join(
            f"<Folder><name>{name}</name>{content}</Folder>" for name, content in folders
        )
        start = '<?xml version="1.0" encoding="UTF-8"?>\n<!-- a map -->\n'
        return (
            f'{start}<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'
        )

    two = document(("old", marks[0]), ("new", marks[1]))
    assert_same(read_points(zipped(tmp_path, {"doc.kml": two, "images/pin.png": b"\x89PNG"})))
    assert read_points(write(tmp_path, two))["folder"].tolist() == ["old", "new"]
    path = write(tmp_path, document(("sites", "".join(marks)), ("roads", road)))
    assert_same(read_points(path, layer="sites"))
    with pytest.raises(InputError, match=r"placemark 3.*LineString.*--layer"):
        read_points(path)
    gpx = '<gpx version="1.1"><wpt lat="59.9" lon="10.7"><name>a</name></wpt></gpx>'
    assert read_points(write(tmp_path, gpx)).coordinates.tolist() == [[10.7, 59.9]]


@pytest.mark.parametrize(
    "content",
    [
        CSV + "Source: a survey, 2025\n",
        CSV + ",,,\nNotes:,,,\nCosts are in euros,,,\n* estimated,,,\n",
        CSV + "\nAll figures were rounded.\n",
        CSV + "Total,,,12\n\n© The city\n",
        CSV.replace("\nZoë", "\n# checked twice\nid,lon,lat,cost\nZoë"),
        CSV.replace("\n007", "\n,degrees_east,degrees_north,EUR\n007"),
        CSV.replace(",", " | ").replace("\n007", "\n----+-----+-----\n007") + "(2 rows)\n",
        CSV.replace(",", " ") + "\nSource: survey of 2025\n",
    ],
)
def test_margins_are_left_out_and_listed(tmp_path, content):
    points = read_points(write(tmp_path, content))
    assert_same(points)
    assert points._reading.left_out


def test_a_doubtful_note_gets_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="line 5: 'St Mary School' is taken as a note"):
        assert_same(read_points(write(tmp_path, CSV + "\nSt Mary School,,,\n")))


@pytest.mark.parametrize(
    "last",
    [
        "St Mary School,,,",
        "\nC,,,",
        "\nC,10.9",
        "Note: new,10.9,,3",
        "#3,10.9,60",
        "Library: East,,,1",
    ],
)
def test_a_damaged_last_row_is_no_note(tmp_path, last):
    with pytest.raises(InputError, match=r"line [45]"):
        read_points(write(tmp_path, CSV + last))


@pytest.mark.parametrize(
    ("content", "cell"),
    [
        ("x,y,n\n0,0,1.200\n1,1,950", "1.200"),
        ("x;y;n\n0;0;1,234\n1;1;950", "1,234"),
        ("x,y,Population\n0,0,1.234\n1,1,2.345", "1.234"),
    ],
)
def test_a_mark_that_may_group_thousands(tmp_path, content, cell):
    path, other = write(tmp_path, content), ",."["," in cell]
    with pytest.warns(InputWarning, match=re.escape(f"'{cell}' could be")):
        assert read_points(path)._columns.popitem()[1][0] < 2
    assert read_points(path, decimal=other)._columns.popitem()[1][0] > 1000
    assert read_points(write(tmp_path, "x,y\n1.200,0\n950.000,2.125")).coordinates[0, 0] == 1.2


def test_what_only_resembles_totals_or_thousands(tmp_path):
    assert len(read_points(write(tmp_path, "id,x,y,ages\na,1,1,all\nb,2,3,kids\nc,3,4,all"))) == 3
    with pytest.raises(InputError, match="row of totals"):
        read_points(write(tmp_path, CSV + "Total,10.9,59.8,12"))
    path = write(tmp_path, "lat,lon,area\n52.5,13.4,1.234\n52.51,13.41,120")
    assert read_points(path)["area"].tolist() == [1.234, 120]
