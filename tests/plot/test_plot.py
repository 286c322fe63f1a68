import sys

import facloc
import matplotlib
import numpy as np
import pytest
from facloc import Distances, Points, SetCover
from facloc._plot import save_plot
from matplotlib import pyplot
from matplotlib.figure import Figure
from pyproj import Geod

matplotlib.use("agg")
PLACES = np.array([[0, 0], [3, 4], [6, 8], [30, 0], [34, 0], [38, 0], [60, 30]])


def drawn(solution):
    ax = Figure().add_subplot()
    assert solution.plot(ax) is ax
    ax.figure.draw_without_rendering()
    return ax, {layer.get_gid(): layer for layer in ax.collections}


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def two_channels(distances, channels=(1, 6)):
    problem = facloc.FixedInterference(
        distances, radius=5, interference_radius=99, channels=channels, coverage=0.8
    )
    return facloc.solve(problem)


def test_a_map_shows_the_plan():
    solution = two_channels(Distances.from_points(PLACES))
    ax, layers = drawn(solution)
    assert np.array_equal(layers["stations"].get_offsets(), PLACES[[1, 4]])
    assert np.array_equal(layers["clients"].get_offsets(), PLACES[:6])
    assert np.array_equal(layers["unserved"].get_offsets(), PLACES[6:])
    assert ax.get_aspect() == 1
    assert "2 stations on 2 channels, serving 6 of 7 clients" in ax.get_title()
    assert "lower bound 2" in ax.get_title()
    assert {"radius 5", "unserved (1)"} <= set(legend(ax))
    keys = dict(zip(legend(ax), ax.get_legend().legend_handles, strict=True))
    colours = layers["stations"].get_facecolors()
    assert not np.array_equal(*colours)
    for channel, colour in zip(solution.channel, colours, strict=True):
        assert np.array_equal(keys[f"channel {channel} (1)"].get_color(), colour)


@pytest.mark.parametrize(("metric", "norm"), [("euclidean", 2), ("manhattan", 1)])
def test_each_outline_is_at_its_stations_radius(metric, norm):
    radius = np.arange(1, 8)
    problem = SetCover(Distances.from_points(PLACES, metric=metric), radius=radius)
    solution = facloc.solve(problem)
    outlines = drawn(solution)[1]["coverage"].get_paths()
    for site, path in zip(solution.open, outlines, strict=True):
        assert np.allclose(np.linalg.norm(path.vertices - PLACES[site], norm, 1), radius[site])


@pytest.mark.parametrize("centre", [(-71.1, 42.4), (15, 78), (179.999, -17)])
def test_discs_are_circles_on_the_ground(centre):
    places = np.array([centre, ((centre[0] + 180.05) % 360 - 180, centre[1] + 0.02)])
    distances = Distances.from_points(places, metric="haversine")
    ax, layers = drawn(facloc.solve(SetCover(distances, radius=900)))
    sphere = Geod(a=6_371_008.8, f=0)
    for place, path in zip(places, layers["coverage"].get_paths(), strict=True):
        metres = sphere.inv(*np.tile(place, (len(path.vertices), 1)).T, *path.vertices.T)[2]
        assert np.allclose(metres, 900)
        width, height = np.ptp(ax.transData.transform(path.vertices), axis=0)
        assert width == pytest.approx(height, rel=0.01)
    assert np.ptp(ax.get_xlim()) < 1


def test_a_disc_may_hold_the_pole():
    distances = Distances.from_points([[10, 88]], metric="haversine")
    (path,) = drawn(facloc.solve(SetCover(distances, radius=500_000)))[1]["coverage"].get_paths()
    assert list(path.contains_points([[-160, 89], [10, 84], [-160, 86]])) == [True, True, False]


def test_without_a_radius_lines_join_clients_to_sites():
    problem = SetCover(Distances.from_points(PLACES), radius=np.inf, must_open=[1, 6])
    solution = facloc.solve(problem)
    layers = drawn(solution)[1]
    assert "coverage" not in layers
    lines = np.concatenate([path.vertices for path in layers["links"].get_paths()])
    expected = np.hstack([PLACES, PLACES[solution.assignment]])
    assert sorted(lines.reshape(-1, 6)[:, :4].tolist()) == sorted(expected.tolist())
    busier = np.argsort(np.bincount(solution.assignment)[solution.open])
    assert np.diff(layers["stations"].get_sizes()[busier]) > 0


def test_without_coordinates_bars_count_the_clients():
    ax, layers = drawn(facloc.solve(SetCover.from_sets({"few": [1], "$many_$": [2, 3, 4]})))
    assert [path.vertices[:, 1].max() for path in layers["bars"].get_paths()] == [3, 1]
    assert [label.get_text() for label in ax.get_xticklabels()] == ["$many_$", "few"]


def test_points_on_a_line():
    distances = Distances.from_points([[0], [1], [2], [9]])
    layers = drawn(facloc.solve(SetCover(distances, radius=1)))[1]
    spans = [list(segment[:, 0]) for segment in layers["coverage"].get_segments()]
    assert spans == [[0, 2], [8, 10]]


def test_dollars_stay_text():
    # As mathematics, these would not parse.
    points = Points(PLACES, ids=[f"$\\bad{row}_$" for row in range(7)])
    ax, _ = drawn(two_channels(Distances.from_points(points), ["$^$", "$_$"]))
    assert "channel $^$ (1)" in legend(ax)
    assert "$\\bad1_$" in [text.get_text() for text in ax.texts]


@pytest.mark.parametrize("coverage", [0, 1])
@pytest.mark.parametrize(
    "places", [[[5, 5]], [[0, 0], [9, 0]], [[1, 2, 3], [4, 5, 6]], [[1]], None]
)
def test_degenerate_plans_draw(places, coverage):
    distances = [[0.0]] if places is None else Distances.from_points(places)
    ax, _ = drawn(facloc.solve(SetCover(distances, radius=0, coverage=coverage)))
    assert ("unserved" in " ".join(legend(ax))) == (coverage == 0)


def test_a_crowd_makes_a_small_vector_file(tmp_path):
    solution = facloc.solve(SetCover(facloc.generate.uniform(30_000, 3), radius=2))
    save_plot(solution, tmp_path / "plan.svg")
    assert (tmp_path / "plan.svg").read_text(encoding="utf-8").count("<use") < 200


def test_plot_makes_a_figure_or_names_the_extra(monkeypatch):
    solution = two_channels(Distances.from_points(PLACES))
    assert solution.plot().figure is pyplot.gcf()
    pyplot.close()
    with pytest.raises(facloc.InputError, match="ax must be"):
        solution.plot("plan.png")
    monkeypatch.setitem(sys.modules, "matplotlib.axes", None)
    with pytest.raises(facloc.MissingExtraError, match=r"facloc\[plot\]"):
        solution.plot()
