"""Propagation against worked values, and wall crossings against exact arithmetic."""

import copy
import pickle
from fractions import Fraction

import facloc
import numpy as np
import pytest
from facloc import InputError, radio

LEVEL = {"site_height": 1, "client_height": 1}


def loss(metres, **options):
    return -radio.predict([[metres, 0]], [[0, 0]], power=0, **options)[0, 0]


def wall_losses(clients, sites, walls):
    bare = radio.predict(clients, sites, frequency=2400)
    return np.asarray(bare - radio.predict(clients, sites, frequency=2400, walls=walls))


def test_free_space_link_budget():
    assert loss(1000, frequency=1000) == pytest.approx(32.45 + 60, abs=0.005)
    link = {"frequency": 2400, "power": 20, "gain": 12, "client_gain": 12}
    assert radio.predict([[5000, 0]], [[0, 0]], **link)[0, 0] == pytest.approx(44 - 114, abs=0.05)
    assert loss(4, frequency=2400, site_height=4) == pytest.approx(loss(5, frequency=2400, **LEVEL))


def test_log_distance_starts_from_free_space():
    law = {"model": "log-distance", "frequency": 1000, **LEVEL}
    assert loss(100, **law) == pytest.approx(32.45 + 60, abs=0.005)
    assert loss(100, exponent=4, reference=10, **law) == pytest.approx(52.45 + 40, abs=0.005)


# The first three are reference values of ns-3. The last is its "city" less Hata's 28.36 dB.
@pytest.mark.parametrize(
    ("environment", "expected"),
    [("large-city", 137.93), ("city", 137.88), ("suburban", 128.03), ("open", 109.52)],
)
def test_okumura_hata(environment, expected):
    found = loss(2000, model="okumura-hata", frequency=869, environment=environment)
    assert found == pytest.approx(expected, abs=0.01)


def test_multi_wall_adds_materials():
    walls = radio.Walls([[x, -1, x, 1] for x in (2, 4, 6, 12)], ["Drywall", "concrete", 5, 99])
    assert loss(10, frequency=1000, walls=walls, **LEVEL) == pytest.approx(52.45 + 17.4, abs=0.005)


@pytest.mark.parametrize(
    ("metres", "options", "words"),
    [
        (500, {"model": "okumura-hata", "frequency": 868}, "1 to 20 km"),
        (2000, {"model": "okumura-hata", "frequency": 2400}, "150 to 1500"),
        (2000, {"model": "okumura-hata", "frequency": 868, "site_height": 10}, "site_height"),
        (2000, {"model": "okumura-hata", "frequency": 868, "client_height": 20}, "client_height"),
        (0, {"frequency": 2400, **LEVEL}, "wavelength"),
        (2000, {"frequency": 2.4}, "frequency in MHz"),
        (5, {"model": "log-distance", "frequency": 2400, "reference": 10}, "reference"),
        (5, {"frequency": 2400, "walls": [[90, 90, 95, 95, 3]]}, "lie elsewhere"),
    ],
)
def test_use_outside_the_range_warns(metres, options, words):
    with pytest.warns(radio.ValidityWarning, match=words):
        assert 0 <= loss(metres, **options) < np.inf


def exact_loss(client, site, walls):
    (x, y), met = site, {}
    dx, dy = client[0] - x, client[1] - y
    for x1, y1, x2, y2, decibels in walls:
        if turn := dx * (y2 - y1) - dy * (x2 - x1):
            along = Fraction((x1 - x) * (y2 - y1) - (y1 - y) * (x2 - x1), turn)
            if 0 < along < 1 and 0 <= Fraction((x1 - x) * dy - (y1 - y) * dx, turn) <= 1:
                met[along] = max(met.get(along, 0), decibels)
    return sum(met.values())


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (0.1, 0), (0.3, 4_500_000.7)])
def test_crossings_on_a_lattice_full_of_corners(scale, shift):
    rng = np.random.default_rng(1)
    clients, sites = rng.integers(0, 13, (400, 2)), rng.integers(0, 13, (8, 2))
    walls = np.column_stack([rng.integers(0, 13, (30, 4)), rng.integers(1, 9, 30)])
    expected = [
        [exact_loss(c, s, walls.tolist()) for s in sites.tolist()] for c in clients.tolist()
    ]
    moved = radio.Walls(walls[:, :4] * scale + shift, walls[:, 4])
    found = wall_losses(clients * scale + shift, sites * scale + shift, moved)
    np.testing.assert_allclose(found, expected, atol=1e-9)


def test_a_corner_counts_once():
    corner = [[1, 1, 1, -5, 3], [1, 1, -5, 1, 7]]
    assert wall_losses([[2, 2]], [[0, 0]], corner)[0, 0] == pytest.approx(7)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"exponent": 3}, "does not use exponent"),
        ({"model": "free-space", "walls": [[0, 0, 1, 1, 3]]}, "does not use walls"),
        ({"model": "multi-wall"}, "needs walls"),
        ({"walls": [[0, 0, 1, 1]]}, "no loss"),
        ({"walls": [[0, 0, 1, 1, -3]]}, "at least 0"),
        ({"walls": radio.Walls([[0, 0, 1, 1]], 3, geographic=True)}, "one coordinate system"),
        ({"power": [1, 2]}, "for 1 sites"),
        ({"gain": np.nan}, "gain is nan"),
    ],
)
def test_bad_arguments(options, words):
    with pytest.raises(InputError, match=words):
        radio.predict([[5, 0]], [[0, 0]], frequency=2400, **options)


def test_channel_sets():
    assert radio.channels(2.4) == [1, 6, 11]
    assert radio.channels(2.4, region="eu") == [1, 5, 9, 13]
    assert [len(radio.channels(5, width=w, dfs=True)) for w in (20, 40, 80, 160)] == [25, 12, 6, 2]
    assert radio.channels(5, width=80) == [36, 149]
    assert len(radio.channels(5, dfs=True, region="eu")) == 19
    with pytest.raises(InputError, match="dfs=True"):
        radio.channels(5, width=160)


def test_leakage():
    assert radio.leakage([1, 3, 6])[0].tolist() == [1, 0.5, 0]
    assert radio.leakage([36, 48, 52], width=80)[1].tolist() == [1, 1, 0]
    assert (radio.leakage(radio.channels(5, width=40, dfs=True), width=40) == np.eye(12)).all()
    with pytest.raises(InputError, match="no 160 MHz block"):
        radio.leakage([36, 132], width=160)


@pytest.mark.parametrize("size", [(1, 1, 4), (7, 3, 9), (500, 60, 61), (5000, 500, 300)])
def test_offices_have_the_sizes_asked_for(size):
    office = facloc.generate.office(*size, seed=2)
    assert (len(office.clients), len(office.sites), len(office.walls)) == size
    assert (facloc.generate.office(*size, seed=2).walls.segments == office.walls.segments).all()


def test_a_signal_keeps_its_ids_only_while_they_fit():
    signal = facloc.generate.office(9, 9, 12).signal()
    for same in (signal - 5, signal.copy(), copy.copy(signal), pickle.loads(pickle.dumps(signal))):
        problem = facloc.RadioCoverage(same, channels=3, min_sinr=5).replace(noise=-80)
        assert problem.site_index(["ap-2"]).tolist() == [1]
    for other in (signal.T, signal[::-1], np.sort(signal), np.roll(signal, 1), signal.cumsum(0)):
        assert getattr(other, "distances", None) is None
    assert isinstance(signal.max(), float)
