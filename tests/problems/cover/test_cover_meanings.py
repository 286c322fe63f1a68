"""Each keyword on an instance whose answer is known beforehand."""

import csv

import facloc
import numpy as np
import pytest
from oracle.cover import Cover
from oracle.cover_cases import from_matrix

X = np.inf
ALONE = np.where(np.eye(3), 0, X)
# Clients 0 and 1 have a site each; client 2 is out of range of both, but hears both.
BYSTANDER = [[0, X], [X, 0], [2, 2]]
RADIO = {"radius": 1, "interference_radius": 2}

KNOWN = {
    "the boundary is in range": ([[1, 1.0000001]], {"radius": 1, "opening_cost": [5, 1]}, [0]),
    "radius by site": ([[3, 3]], {"radius": [2, 3], "opening_cost": [1, 5]}, [1]),
    "inf is beyond an infinite radius": ([[X, 9]], {"radius": X, "opening_cost": [1, 5]}, [1]),
    "redundancy": ([[0, 0, 0]], {"radius": 0, "redundancy": 2, "opening_cost": [1, 9, 1]}, [0, 2]),
    "no weight, no cover": (ALONE, {"radius": 1, "weight": [1, 0, 1]}, [0, 2]),
    "any weight needs cover": (ALONE, {"radius": 1, "weight": [1e9, 1e-9, 1]}, [0, 1, 2]),
    "coverage is by weight": (ALONE, {"radius": 1, "weight": [1, 6, 3], "coverage": 0.6}, [1]),
    "no coverage": (ALONE, {"radius": 1, "coverage": 0}, []),
    "a useless forced site": ([[0, X]], {"radius": 1, "must_open": [1]}, [0, 1]),
    "a fixed channel opens": ([[0, X]], {**RADIO, "channels": 1, "fixed_channels": {1: 0}}, [0, 1]),
    "overlap": (BYSTANDER, {**RADIO, "channels": 1, "overlap": 2, "weight": [1, 1, 0]}, [0, 1]),
    "an unserved client limits interference": (
        [[0, X, X], [X, 0, 0], [2, 2, X]],
        {**RADIO, "channels": 1, "weight": [1, 1, 0], "opening_cost": [1, 1, 9]},
        [0, 2],
    ),
    "a dearer site with the same clients but more room": (
        np.zeros((3, 2)),
        {**RADIO, "channels": 2, "max_clients": [1, 3], "opening_cost": [1, 2]},
        [1],
    ),
    "a redundant client takes one seat": (
        np.zeros((2, 2)),
        {**RADIO, "channels": 2, "max_clients": 1, "redundancy": 2},
        [0, 1],
    ),
    "a client with no weight takes no seat": (
        np.zeros((2, 1)),
        {**RADIO, "channels": 1, "max_clients": 1, "weight": [0, 1]},
        [0],
    ),
}


@pytest.mark.parametrize(("matrix", "keywords", "expected"), KNOWN.values(), ids=KNOWN)
def test_known_answers(matrix, keywords, expected):
    case = from_matrix(matrix, **keywords)
    assert case.model.best_plan[0] == expected
    solution = facloc.solve(case.problem)
    case.model.assert_solved(solution, case.model.optimum)
    assert solution.open.tolist() == expected


@pytest.mark.parametrize("percent", [7, 14, 28, 55, 56, 57])
def test_a_share_is_not_rounded_up_by_floating_point(percent):
    # 0.07 × 100 is 7.000000000000001.
    problem = facloc.SetCover(np.where(np.eye(100), 0, X), radius=1, coverage=percent / 100)
    assert facloc.solve(problem).objective == percent


def test_channels_keep_their_labels():
    keywords = {**RADIO, "weight": [1, 1, 0], "channels": [11, 6], "fixed_channels": {1: 11}}
    assert facloc.solve(from_matrix(BYSTANDER, **keywords).problem).channel.tolist() == [6, 11]


def test_from_sets_keeps_the_names_of_sets_and_elements():
    sets = {"all": "abcd", "left": "ab", "right": "cd", "none": ""}
    problem = facloc.SetCover.from_sets(
        {name: list(letters) for name, letters in sets.items()}, opening_cost=[3, 1, 1, 1]
    )
    solution = facloc.solve(problem)
    assert solution.open_ids.tolist() == ["left", "right"]
    assert problem.distances.client_ids.tolist() == list("abcd")
    assert solution.assignment.tolist() == [1, 1, 2, 2]


def test_san_francisco_by_road(data):
    path = data / "geo_sf_spopt/SF_network_distance_candidateStore_16_censusTract_205_new.csv"
    with path.open(newline="") as file:
        rows = [
            (r["DestinationName"], r["name"], float(r["distance"])) for r in csv.DictReader(file)
        ]
    distances = facloc.Distances.from_pairs(*zip(*rows, strict=True))
    solution = facloc.solve(facloc.SetCover(distances, radius=5000))
    Cover(distances.to_matrix(), radius=5000).assert_solved(solution, 8)
    assert (solution.objective, solution.status) == (8, "optimal")
    with pytest.raises(facloc.InfeasibleError, match=r"060750610\.00.*4,644\.(9|85)") as caught:
        facloc.solve(facloc.SetCover(distances, radius=4644))
    assert caught.value.clients == ["060750610.00"]
