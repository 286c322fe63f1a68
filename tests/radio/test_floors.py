"""Walls, floors and surveys from files, the subcommand and the heat maps."""

import json

import facloc
import numpy as np
import pytest
from facloc import InputError, radio
from facloc._cli import main

SQUARE = [[0, 0], [10, 0], [10, 10], [0, 10], [0, 0]]


def geojson(path, *shapes):
    features = [
        {"geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}
        for kind, coordinates, properties in shapes
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def test_walls_from_geojson(tmp_path):
    path = geojson(
        tmp_path / "walls.geojson",
        ("LineString", [[0, 0, 3], [1, 0, 3], [1, 2, 3]], {"material": "Coated glass"}),
        ("Polygon", [SQUARE], {"material": "adobe", "loss_dB": "7,5"}),
        ("MultiLineString", [[[2, 2], [3, 3]], [[4, 4], [5, 5]]], None),
    )
    walls = radio.read_walls(path, loss=1, geographic=False)
    assert walls.segments[[1, -1]].tolist() == [[1, 0, 1, 2], [4, 4, 5, 5]]
    assert walls.loss(1000).tolist() == [23.3] * 2 + [7.5] * 4 + [1] * 2
    with pytest.raises(InputError, match="feature 3: the wall has no"):
        radio.read_walls(path)


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        (("Point", [0, 0], {"loss": 3}), "not a line"),
        (("LineString", [[0, 0]], {"loss": 3}), "two ends"),
        (("LineString", [0, 0], {"loss": 3}), "list of coordinates"),
        (("LineString", SQUARE, {"material": "cheese"}), "one of drywall"),
        (("LineString", SQUARE, {"loss": -3}), "at least 0"),
    ],
)
def test_bad_walls_are_named(tmp_path, shape, words):
    with pytest.raises(InputError, match=f"feature 1.*{words}"):
        radio.read_walls(geojson(tmp_path / "walls.geojson", shape))


def test_grids(tmp_path):
    hole = [[2, 2], [6, 2], [6, 5], [2, 5]]
    path = geojson(tmp_path / "floor.geojson", ("Polygon", [SQUARE, hole], {}))
    assert len(radio.grid(path, 1, geographic=False)) == 100 - 12
    ell = radio.grid([[0, 0], [4, 0], [4, 2], [2, 2], [2, 4], [0, 4]], 2)
    assert ell.coordinates.tolist() == [[1, 1], [3, 1], [1, 3]]
    north = radio.grid(np.array(SQUARE) * 1e-4 + (10, 60), 5, geographic=True)
    apart = facloc.Distances.from_points(north).to_matrix()
    assert np.sort(apart[0])[1:3] == pytest.approx([5, 5], abs=0.01)
    with pytest.raises(InputError, match="widen the spacing"):
        radio.grid(SQUARE, 1e-4)


def test_long_and_wide_surveys_agree(tmp_path):
    (tmp_path / "long.csv").write_text("client,site,RSSI (dBm)\na,p,-50\nb,p,-70\nb,q,-40.5\n")
    (tmp_path / "wide.csv").write_text("client;p;q\na;-50;\nb;-70;-40,5\n")
    for name in ("long.csv", "wide.csv"):
        signal = radio.read_signal(tmp_path / name)
        assert signal.tolist() == [[-50, -np.inf], [-70, -40.5]]
        assert signal.distances.site_ids.tolist() == ["p", "q"]
    (tmp_path / "zero.csv").write_text("client,p,q\na,-50,0\n")
    with pytest.raises(InputError, match=r"line 2.*no received power"):
        radio.read_signal(tmp_path / "zero.csv")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "desks.csv").write_text("id,x,y\na,1,1\nb,9,1\n")
    (tmp_path / "aps.csv").write_text("id,x,y,dbm\np,2,2,10\nq,8,2,10\n")
    (tmp_path / "walls.csv").write_text("x1,y1,x2,y2,loss\n5,0,5,3,40\n")
    (tmp_path / "survey.csv").write_text("client,p,q\na,-50,-80\nb,-60,-40\n")

    def command(flags):
        code = main(f"radio-coverage --min-sinr 10 --channels 1,6 --json {flags}".split())
        return code, json.loads(capsys.readouterr().out)

    return command


def test_a_wall_costs_a_second_station(run):
    predicted = "desks.csv --sites aps.csv --frequency 2437 --power dbm"
    assert run(predicted)[1]["objective"] == 1
    assert run(f"{predicted} --walls walls.csv --channel-width 20")[1]["objective"] == 2


def test_a_survey_is_planned_and_drawn(run, tmp_path):
    pytest.importorskip("matplotlib")
    for places in ("", "desks.csv --sites aps.csv --walls walls.csv"):
        code, plan = run(f"--signal survey.csv {places} --plot plan.png")
        assert (code, plan["open_ids"]) == (0, ["p"])
        (tmp_path / "plan.png").unlink()
    assert run("--signal survey.csv --frequency 2437")[0] == 2


@pytest.mark.parametrize("measured", [False, True])
def test_heat_maps_show_the_plan(measured):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    office = facloc.generate.office(200, 12, 30)
    signal = office.signal() - 8
    if measured:
        signal = radio.Signal.placed(signal.round(), office.clients, office.sites)
    plan = facloc.solve(facloc.RadioCoverage(signal, channels=3, min_sinr=8, coverage=0.7))
    ax = radio.heat_map(plan, "signal", figure.add_subplot())
    image, (left, right, low, high) = ax.images[0].get_array(), ax.images[0].get_extent()
    x, y = ((office.clients.coordinates - (left, low)) / (right - left, high - low)).T
    drawn = image[(y * image.shape[0]).astype(int), (x * image.shape[1]).astype(int)]
    assert np.percentile(np.abs(drawn.filled(0) - signal[:, plan.open].max(axis=1)), 90) < 0.1
    unserved = office.clients.coordinates[plan.assignment < 0]
    assert len(unserved)
    np.testing.assert_array_equal(ax.collections[-1].get_offsets(), unserved)
