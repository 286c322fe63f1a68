"""The time to read a large CSV file of points, beside the standard library's bare parse of it."""

from __future__ import annotations

import csv
import tempfile
from collections.abc import Iterator
from pathlib import Path

import facloc
import numpy as np

from ..harness import Case, Row, timed
from ..verify import require


def cases(quick: bool) -> Iterator[Case]:
    rows = 100_000 if quick else 1_000_000
    yield Case(f"{rows:,} rows × 6 columns", _read, rows)


def _read(rows: int) -> Iterator[Row]:
    random = np.random.default_rng(0)
    places = random.uniform((6, 47), (15, 55), (rows, 2)).round(6)
    people, costs = random.integers(0, 5000, rows), random.uniform(0, 99, rows).round(2)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "points.csv")
        with path.open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["id", "name", "lon", "lat", "people", "cost"])
            values = zip(*places.T.tolist(), people.tolist(), costs.tolist(), strict=True)
            writer.writerows((f"p{at}", f"Place {at % 977}", *row) for at, row in enumerate(values))
        points, seconds = timed(facloc.read_points, path)
        with path.open(newline="") as file:
            _, bare = timed(sum, (1 for _ in csv.reader(file)))
    require(np.array_equal(points.coordinates, places), "a coordinate is wrong")
    require(np.array_equal(points["cost"], costs), "a cost is wrong")
    yield Row("seconds to read", seconds)
    yield Row("seconds for the module csv to split it", bare)
