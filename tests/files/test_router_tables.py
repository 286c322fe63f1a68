"""Distances as routers, GIS tools and pandas give them, and surveys as their apps do."""

import io
import json
import re
import subprocess
import sys
from math import inf

import facloc
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from facloc import Distances, InputError, InputWarning, radio, read_distances
from file_samples import write

pytestmark = pytest.mark.filterwarnings("error::facloc.InputWarning")
MATRIX = [[4, inf], [15, 25]]
PAIRS = [(1, 7, 4), (1, 8, "NULL"), (2, 7, 15), (2, 8, 25)]


def long(header, row="{0},{1},{2}"):
    return "\n".join([header, *(row.format(*pair) for pair in PAIRS)])


@pytest.mark.parametrize(
    "content",
    [
        long(
            "ObjectID,OriginOID,DestinationOID,DestinationRank,Total_TravelTime,Shape_Length",
            "9,{0},{1},1,{2},99",
        ),
        long("ORIGINOID,DESTINATIONOID,TOTAL_WALKTIME"),
        long(
            "origin_id,destination_id,entry_cost,network_cost,exit_cost,total_cost",
            "{0},{1},1,2,1,{2}",
        ),
        long("IN_FID,NEAR_FID,NEAR_DIST,NEAR_RANK", "{0},{1},{2},1"),
        long("InputID,TargetID,Distance"),
        long("IncidentID,FacilityID,FacilityRank,Total_Minutes", "{0},{1},1,{2}"),
        long("demand_id,facility_id,impedance,demand", "{0},{1},{2},5"),
        long("supply_id,demand_id,value", "{1},{0},{2}"),
        long("client_id,client_name,site_id,site_name,km", "{0},a,{1},b,{2}"),
        long("from,to,fahrzeit"),
        long("from_zone,to_zone,time"),
        "id,7,Remarks,8\n1,4,checked,\n2,15,,25",
        "id,7,8\n1,4,n/a\n2,15,25",
        "client,name,lat,lon,7,8\n1,Ann,59.9,10.7,4,-\n2,Bo,59.8,10.6,15,25",
    ],
)
def test_files_and_frames_read_alike(tmp_path, content):
    frame = pd.read_csv(io.StringIO(content))
    for distances in (read_distances(write(tmp_path, content)), Distances.from_table(frame)):
        assert distances.to_matrix().tolist() == MATRIX
        assert list(map(str, [*distances.client_ids, *distances.site_ids])) == ["1", "2", "7", "8"]


def test_a_frames_ids_may_be_in_its_index():
    frame = pd.read_csv(io.StringIO(long("client,site,minutes")))
    wide = frame.pivot(index="client", columns="site", values="minutes")
    stacked = frame.set_index(["client", "site"])
    for given in (
        wide,
        wide.rename_axis(None),
        wide.rename_axis("GEOID"),
        stacked,
        stacked["minutes"],
    ):
        distances = Distances.from_table(given)
        assert distances.to_matrix().tolist() == MATRIX
        assert [*distances.client_ids, *distances.site_ids] == [1, 2, 7, 8]


@pytest.mark.parametrize("corner", ["client", "client_id", "Distance (km)"])
@pytest.mark.parametrize("names", ["depot,Target", "x,y", "North,East", "Madrid,Sevilla"])
def test_a_site_may_have_a_name_that_heads_other_tables(tmp_path, corner, names):
    path = write(tmp_path, f"{corner},{names}\na,1,2\nb,3,4")
    assert read_distances(path).site_ids.tolist() == names.split(",")
    frame = pd.read_csv(path, index_col=0).assign(z=1)
    assert facloc.KCenter(frame, max_open=1).distances.n_sites == 3
    path = write(tmp_path, f"client,{names}\na,-1,-2\nb,-3,-4")
    assert radio.read_signal(path).distances.site_ids.tolist() == names.split(",")


def test_pairs_under_unknown_names_are_no_wide_table(tmp_path):
    frame = pd.DataFrame({"i": [1, 1, 2, 2], "j": [7, 8, 7, 8], "d": [4, 30, 15, 25]})
    with pytest.warns(InputWarning, match="row per pair"):
        facloc.KCenter(frame, max_open=1)
    with pytest.warns(InputWarning, match="row per pair"):
        read_distances(write(tmp_path, frame.to_csv()))
    with pytest.raises(InputError, match="row per pair"):
        read_distances(write(tmp_path, frame.assign(i=[*"aabb"], j=[*"stst"]).to_csv()))
    with pytest.raises(InputError, match="row per pair"):
        Distances.from_table(frame.set_axis([3, 4, 5, 9]))


def test_half_a_table(tmp_path):
    with pytest.warns(InputWarning, match="half of the table is empty"):
        read_distances(write(tmp_path, "client,A,B,C\nA,0,,\nB,2,0,\nC,3,4,0"))


def test_columns_and_rows_that_describe_a_side(tmp_path):
    path = write(tmp_path, "client,s,t,POP2020\na,4,,3\nb,15,25,2\nFixed cost,10,20,")
    with pytest.warns(InputWarning) as caught:
        assert read_distances(path).to_matrix().tolist() == MATRIX
    assert [re.search("'(.*)'", str(w.message))[1] for w in caught] == ["POP2020", "Fixed cost"]
    distances = read_distances(path, extras=["pop2020", "fixed cost"])
    assert distances.clients["pop2020"].tolist() == [3, 2]
    assert distances.sites["fixed cost"].tolist() == [10, 20]
    repeated = write(tmp_path, long("client,site,km,cost", "{0},{1},{2},{1}0"))
    assert read_distances(repeated, extras=["cost"]).sites["cost"].tolist() == [70, 80]
    with pytest.raises(InputError, match="no column or row 'people'"):
        read_distances(repeated, columns="km", extras=["people"])
    with pytest.warns(InputWarning, match="'Besucher' is read as a site"):
        read_distances(write(tmp_path, "client,S1,S2,S3,Besucher\na,1,2,3,4"))


@pytest.mark.parametrize(
    ("reply", "unit"),
    [
        ({"code": "Ok", "durations": [[4, None], [15, 25]]}, "seconds"),
        ({"distances": [[4, None], [15, 25]], "metadata": {"query": {"units": "mi"}}}, "miles"),
        (
            {"sources_to_targets": {"distances": [[4, None], [15, 25]]}, "units": "kilometers"},
            "kilometres",
        ),
        (
            {"sources_to_targets": [[{"time": t} for t in row] for row in [[4, None], [15, 25]]]},
            "seconds",
        ),
    ],
)
def test_routers_replies(tmp_path, reply, unit):
    distances = read_distances(write(tmp_path, json.dumps(reply)))
    assert distances.to_matrix().tolist() == MATRIX
    assert f"in {unit}" in facloc.solve(facloc.KCenter(distances, max_open=1)).summary()


def test_a_reply_with_both_times_and_lengths(tmp_path):
    places = [{"lat": 59.9, "lon": 10.7}]
    reply = {
        "sources_to_targets": [[{"time": 60, "distance": 2}]],
        "sources": [places],
        "targets": places,
    }
    path = write(tmp_path, json.dumps(reply))
    with pytest.warns(InputWarning, match="'distances', not from 'durations'"):
        assert read_distances(path).to_matrix().tolist() == [[2]]
    distances = read_distances(path, columns="durations")
    assert distances.to_matrix().tolist() == [[60]]
    assert (
        distances.clients.coordinates.tolist()
        == distances.sites.coordinates.tolist()
        == [[10.7, 59.9]]
    )
    with pytest.raises(InputError, match="Too many"):
        read_distances(write(tmp_path, '{"code": "TooBig", "message": "Too many"}'))


@pytest.mark.parametrize(
    "columns",
    [
        {"id": [11, 12]},
        {"Unnamed: 0": [0, 1]},
        {"tract": [11, 12]},
        {"people": [3, 4]},
        {"lon": [1, 2], "lat": [3, 4]},
    ],
)
def test_a_frame_with_columns_that_are_no_sites(columns):
    frame = pd.DataFrame({**columns, "s": [1, 2], "t": [3, 4]})
    with pytest.warns(InputWarning, match=f"'{next(iter(columns))}'.*from_table"):
        facloc.KCenter(frame, max_open=1)
    with pytest.raises(InputError, match="from_table"):
        facloc.KCenter(frame.assign(client=["a", "b"]), max_open=1)


@pytest.mark.parametrize("gap", [None, np.nan])
def test_arrays_are_told_to_use_inf(gap):
    for call in (
        lambda: Distances.from_matrix([[1, gap]]),
        lambda: Distances.from_pairs(["a", "b"], [1, 2], [1, gap]),
    ):
        with pytest.raises(InputError, match="inf where there is no route"):
            call()


def test_ids_that_only_look_alike(tmp_path):
    composed, decomposed = "Zo\u00eb Str", "Zoe\u0308\u00a0Str"
    distances = Distances.from_pairs(["a"], [composed], [1])
    assert distances.site_index([decomposed]).tolist() == [0]
    with pytest.warns(InputWarning, match=re.escape(r"'Zo\xeb Str' and 'Zoe\u0308\xa0Str'")):
        read_distances(write(tmp_path, f"client,site,km\na,{composed},1\nb,{decomposed},2"))
    with pytest.raises(InputError, match="'007' is not '7'"):
        Distances.from_pairs(["a"], ["007"], [1]).site_index(["7"])


def test_lengths_that_graphml_leaves_as_text():
    graph = nx.Graph([("a", "b", {"length": "2.5"}), ("b", "c", {"length": "1e1"})])
    assert Distances.from_graph(graph, weight="length").to_matrix()[0].tolist() == [0, 2.5, 12.5]
    with pytest.raises(InputError, match=r"Network\.from_graph\(graph, weight="):
        facloc.networks.services(graph, opening_cost=1)
    graph["b"]["c"]["length"] = "1,200"
    with pytest.raises(InputError, match="from b to c has '1,200' for 'length'"):
        Distances.from_graph(graph, weight="length")


HEARD = [[-50, -inf], [-70, -60]]


@pytest.mark.parametrize(
    ("content", "options", "is_placed"),
    [
        ("spot,a,b\np,-50,0\nq,-70,-60", {"not_heard": 0}, False),
        ("a,where,b\n-,-,-\n-50,p,\n-70,q,-60", {}, False),
        ("spot,a,b\np,50,NA\nq,70,60", {"negate": True}, False),
        ("p,t,v\np,a,-50\nq,a,-70\nq,b,-60", {"columns": ("p", "t", "v")}, False),
        (
            "client,site,rssi\np,a,-48\np,a,-52\np,a,100\nq,a,-70\nq,b,-60",
            {"not_heard": 100},
            False,
        ),
        ("x,y,bssid,ssid,level\n5,0,a,n,-50\n1,2,a,n,-70\n1,2,b,n,-60", {"columns": "level"}, True),
        ("point,x,y,ap,rssi\np,5,0,a,-50\nq,1,2,a,-70\nq,1,2,b,-60", {}, True),
        (",x,y,rssi_1,rssi_2\n0,5,0,-50,\n0,1,2,-70,-60", {}, True),
        ("room,ssid,bssid,rssi\np,n,a,-50\nq,n,a,-70\nq,n,b,-60", {}, False),
        ("client,AP1,AP2,noise\np,-48,,-95\np,-52,,-95\nq,-70,-60,-95", {}, False),
        ("x,y,rssi_A,rssi_B\n5,0,-50,\n1,2,-70,-60", {}, True),
        (",ts,x,heading,y,rssi_1,rssi_2\n0,1,5,3,0,-50,\n1,2,1,3,2,-70,-60", {}, True),
        (
            "WAP001,WAP002,X,Y,FLOOR,USERID\n-50,100,5,0,1,2\n-70,-60,1,2,1,2",
            {"not_heard": 100},
            True,
        ),
    ],
)
def test_surveys(tmp_path, content, options, is_placed):
    signal = radio.read_signal(write(tmp_path, content), **options)
    assert signal.tolist() == HEARD
    places = signal.distances.clients
    assert (places and places.coordinates.tolist()) == ([[5, 0], [1, 2]] if is_placed else None)


def test_one_place_on_two_floors_is_two_clients(tmp_path):
    path = write(tmp_path, "x,y,floor,bssid,rssi\n0,0,1,m,-50\n0,0,2,m,-90")
    assert radio.read_signal(path).tolist() == [[-50], [-90]]


def test_wigle_readings_of_other_radios_are_left_out(tmp_path):
    rows = [
        "a,-50,59.9,10.7,WIFI",
        "c,-40,59.9,10.7,BLE",
        "a,-70,59.8,10.7,WIFI",
        "b,-60,59.8,10.7,WIFI",
    ]
    path = write(tmp_path, "\n".join(["MAC,RSSI,CurrentLatitude,CurrentLongitude,Type", *rows]))
    with pytest.warns(InputWarning, match="not WIFI"):
        signal = radio.read_signal(path)
    plan = facloc.solve(facloc.RadioCoverage(signal, channels=3, min_sinr=5))
    assert signal.tolist() == HEARD
    assert plan.to_frame("clients")["latitude"].tolist() == [59.9, 59.8]


@pytest.mark.parametrize("signal", [[[-50, 100]], [[-50, 0]], [[50, 60]], [[1e-6, 1e-7]]])
def test_arrays_that_hold_no_dbm(signal):
    with pytest.warns(InputWarning, match="not heard"):
        facloc.RadioCoverage(signal, channels=1, min_sinr=5)


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on address space is Linux's")
def test_a_survey_with_too_many_ids_is_refused_under_a_cap(tmp_path):
    path = write(
        tmp_path, "client,site,rssi\n" + "".join(f"c{n},s{n},-60\n" for n in range(40_000))
    )
    script = (
        "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31)); "
        "import facloc; facloc.radio.read_signal(sys.argv[1])"
    )
    run = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)
    assert re.search("TooLargeError: .*40,000 clients × 40,000 sites, needs about 25.6", run.stderr)
