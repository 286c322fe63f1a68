"""A small problem of each class, and each kind of distances.

`python tests/saved_samples.py` writes the fixtures that are missing. Never write one again:
the old files are the test that old files still open.
"""

from pathlib import Path

import facloc
import numpy as np
from facloc import Distances, Points, networks, radio

FIXTURES = Path(__file__).parent / "files" / "saved-v1"
HOMES = [[0, 0], [1, 0], [2, 1], [5, 0], [6, 1], [9, 0]]
MASTS = [[1, 1], [5, 1], [8, 1]]
ROADS = [("a", "b", 1), ("b", "c", 2), ("c", "d", 1.5), ("d", "e", 4)]
WALLS = [[3, -1, 3, 2], [7, -1, 7, 2]]
LOADS = {"radii": [2, 5], "capacities": [6, 4], "demand": [1, 2, 1, 1, 2, 1]}


def plane():
    columns = {"note": np.array(["=1", "Zoë", "", "a", "b", "c"]), "people": np.arange(6.0)}
    ids = ["007", "010", "c", "d", "e", "f"]
    homes = Points(HOMES, ids=ids, columns=columns, crs="EPSG:25833")
    return Distances.from_points(homes, Points(MASTS, crs="EPSG:25833"))


def matrix():
    return Distances.from_matrix(plane().to_matrix().round(2), is_metric=True)


def signal():
    return radio.predict(plane(), frequency=2400, walls=radio.Walls(WALLS, ["brick", 4.5]))


def triangle():
    """Each client hears two of three sites, so rounding must loosen the problem."""
    return [[1, 1, 9], [9, 1, 1], [1, 9, 1]]


SAMPLES = {
    "SetCover": lambda: facloc.SetCover(plane(), radius=[2, 2, np.inf], must_open=[0]),
    "MaxCover": lambda: facloc.MaxCover(plane(), radius=2, max_open=2, weight=range(6)),
    "KCenter": lambda: facloc.KCenter(Distances.from_graph(ROADS, sites=["d", "b"]), max_open=1),
    "FacilityLocation": lambda: facloc.FacilityLocation(
        matrix(), opening_cost=3, capacity=2.5, split=True
    ),
    "FixedInterference": lambda: facloc.FixedInterference(
        plane(), radius=2, interference_radius=4, channels=[1, 6, 11], fixed_channels={1: 6}
    ),
    "PowerAllocation": lambda: facloc.PowerAllocation(plane(), radii=[2, 4], gamma=1.5, channels=3),
    "GeneralInterference": lambda: facloc.GeneralInterference(
        plane(), radius=2, interference=facloc.path_loss(plane(), 2, cutoff=5), limit=1, channels=2
    ),
    "RadioCoverage": lambda: facloc.RadioCoverage(signal(), channels=[1, 6], min_sinr=10),
    "FixedCVC": lambda: facloc.FixedCVC(matrix(), **LOADS),
    "MaxCVC": lambda: facloc.MaxCVC(plane(), max_open=1, profit=range(6), **LOADS),
    "CoverCVC": lambda: facloc.CoverCVC(plane(), opening_cost=[1, 2], **LOADS),
    "LineCVC": lambda: facloc.LineCVC([0, 1, 5, 9], radii=[1, 3], max_open=2),
    "Dispersion": lambda: facloc.Dispersion(Distances.from_points(HOMES), n_open=3, must_open=[1]),
    "MarketShare": lambda: facloc.MarketShare(
        plane(),
        competitors=Distances.from_points(plane().clients, Points([[3, 0]], crs="EPSG:25833")),
        max_open=2,
        attraction=[1, 2, 1],
    ),
    "penalty": lambda: facloc.FacilityLocation(
        plane(), opening_cost=1, capacity=1.5, split=True, penalty=3
    ),
    "relaxed": lambda: facloc.FixedInterference(
        triangle(), radius=1, interference_radius=1, channels=1
    ),
    "pairs": lambda: facloc.FacilityLocation(
        Distances.from_pairs([1, 1, (2, "b")], ["x", "y", "y"], [1, 2, 3]), opening_cost=1
    ),
    "network": lambda: networks.base_stations(
        Points(HOMES), MASTS, radio_range=2, opening_cost=1, max_hops=2
    ),
    "geographic": lambda: facloc.SetCover(
        Distances.from_points(Points([[13.4, 52.5], [13.5, 52.5]], geographic=True)), radius=9000
    ),
    "measured": lambda: facloc.RadioCoverage([[-50, -np.inf], [-80, -60]], channels=1, min_sinr=5),
}
SOLVABLE = [name for name, make in SAMPLES.items() if facloc.methods(make())]


def solved(name):
    return facloc.solve(SAMPLES[name](), "lp-rounding" if name == "relaxed" else "auto")


def comparison():
    problem = SAMPLES["MaxCover"]()
    return facloc.compare({str(ids): facloc.evaluate(problem, ids) for ids in ([0], [0, 1, 2])})


if __name__ == "__main__":
    if not (path := FIXTURES / "plans.comparison.facloc").exists():
        facloc.save(comparison(), path)
    for name, make in SAMPLES.items():
        if not (path := FIXTURES / f"{name}.problem.facloc").exists():
            facloc.save(make(), path)
        if name in SOLVABLE and not (path := FIXTURES / f"{name}.solution.facloc").exists():
            facloc.save(solved(name), path)
