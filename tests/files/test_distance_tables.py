import re
from math import inf

import pytest
from facloc import InputError, read_distances
from facloc._tables.columns import read_columns
from file_samples import workbook, write

MATRIX = [[1.5, inf], [2000, 4]]
SF = "geo_sf_spopt/SF_network_distance_candidateStore_16_censusTract_205_new.csv"


@pytest.mark.parametrize(
    "content",
    [
        "client,A,B\n01,1.5,\n02,2000,4\n",
        "Road distances\n\n;A;B\n01;1,5;inf\n02;2.000;4\n",
        "   A    B\n01x 1.5  Inf\n02x 2000 4\n",
        "A,B,Customer\n1.5,,01\n2000,4,02\n",
        "client,site,distance\n01,A,1.5\n02,A,2000\n02,B,4\n",
        "Travel time (min),FacilityID,Customer ID\n1.5,A,01\n,B,01\n2e3,A,02\n4,B,02\n4,B,02\n",
        "OD table\norigin\tdestination\tkm\ttoll\n01\tA\t1.5\t0\n02\tA\t2000\t0\n02\tB\t4\t0\n",
    ],
)
def test_long_and_wide_tables(tmp_path, content):
    distances = read_distances(write(tmp_path, content))
    assert [label.rstrip("x") for label in distances.client_ids] == ["01", "02"]
    assert distances.site_ids.tolist() == ["A", "B"]
    assert distances.to_matrix().tolist() == MATRIX


def test_a_wide_sheet_with_numbers_for_ids(tmp_path):
    path = workbook(tmp_path, a=[[None, 10, 20], [1, 1.5], [2, 2000, 4]])
    distances = read_distances(path)
    assert distances.site_ids.tolist() == ["10", "20"]
    assert distances.to_matrix().tolist() == MATRIX


def test_a_bare_matrix(tmp_path):
    assert read_distances(write(tmp_path, "1.5 inf\n2000 4\n")).to_matrix().tolist() == MATRIX


@pytest.mark.parametrize("ids", [["ID", "NO"], ["client 1", "client 2"]])
def test_ids_are_not_taken_for_the_header(tmp_path, ids):
    content = f"land,A,B\n{ids[0]},1,2\n{ids[1]},3,\n"
    assert read_distances(write(tmp_path, content)).client_ids.tolist() == ids


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("client,A\nc,-1\n", "line 2, column 'A': -1 is no distance"),
        ("client,A,B\nc,1,2\nd,3,far\n", "line 3, column 'B': 'far' is not a number"),
        ("client,A\nc,1\nc,2\n", "line 3, column 'client': duplicate id 'c'"),
        ("client,A,A\nc,1,2\n", "the site 'A' twice"),
        ("client,A,\nc,1,2\n", "column 3 has no site's id"),
        ("client,lon,lat\nc,1,2\n", "no column for any site"),
        ("site,c,d\nA,1,2\n", "transpose"),
        ("A,B\n1,2\n3,4\n", "could hold the clients' ids or distances"),
        ("1,1,5.5\n2,1,6\n", "needs a header"),
        ("a,1,5.5,2\nb,1,6,3\n", "needs a header"),
        ("client,site,distance\nc,A,1\nc,A,2\n", "line 3, column 'distance': client 'c' and site"),
        ("client,site,distance\nc,,1\n", "line 2, column 'site': the id is missing"),
        ("client,site,distance\nc,A,\n", "no distance"),
        ("client,site,km,miles\nc,A,1,2\n", "which column holds the distances"),
        ("a,b,distance\nc,A,1\n", "which are clients"),
    ],
)
def test_bad_distances(tmp_path, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_distances(write(tmp_path, content))


def test_san_francisco(data):
    # Its destinations are the clients, which the header cannot tell.
    with pytest.raises(InputError, match="which are clients"):
        read_distances(data / SF)
    distances = read_distances(data / SF, columns=("DestinationName", "name", None))
    tracts = read_columns(data / SF, id="DestinationName")
    assert tracts.ids.tolist() == distances.client_ids.tolist()
    best = distances.site_index([f"Store_{number}" for number in (2, 11, 12, 15)])
    cost = distances.to_matrix()[:, best].min(axis=1) @ tracts["demand"]
    assert cost == pytest.approx(2_848_268_129.71, abs=0.01)


def test_columns_by_id(tmp_path):
    table = read_columns(write(tmp_path, "Demand\n\nID;Demand;note\n01;1,5;a\n02;3;\n"))
    assert table.ids.tolist() == ["01", "02"]
    assert table["demand"].tolist() == table.numbers("demand").tolist() == [1.5, 3]
    with pytest.raises(InputError, match="line 4, column 'note': 'a' is not a number"):
        table.numbers("note")
    assert read_columns(write(tmp_path, "demand\n1\n2\n")).ids is None


def test_repeated_ids_must_be_named_and_agree(tmp_path):
    path = write(tmp_path, "id,demand,km\na,5,1\nb,6,2\na,5,3\n")
    with pytest.raises(InputError, match="duplicate id 'a'"):
        read_columns(path)
    table = read_columns(path, id="id")
    assert table["demand"].tolist() == [5, 6]
    with pytest.raises(InputError, match="line 4, column 'km': '3', but line 2 has '1'"):
        table["km"]
