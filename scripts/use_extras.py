"""A job for each extra, on a facloc that is installed with all of them."""

from __future__ import annotations

import tempfile
from importlib.metadata import version
from pathlib import Path

import distributed
import facloc
import geopandas
import openpyxl
import pandas as pd

WORKBOOKS = Path(__file__).resolve().parents[1] / "tests" / "tables" / "workbooks"
# Three groups of homes, each within 400 m.
HOMES = pd.DataFrame(
    {
        "id": [*"ABCDE"],
        "lon": [10.7, 10.705, 10.8, 10.805, 10.9],
        "lat": [59.9, 59.901, 59.95, 59.951, 59.8],
    }
)


def cover(clients: object, sites: object = None) -> facloc.SetCover:
    return facloc.SetCover(facloc.Distances.from_points(clients, sites), radius=400)


def files(folder: Path) -> list[Path]:
    shapes = geopandas.points_from_xy(HOMES["lon"], HOMES["lat"])
    layer = geopandas.GeoDataFrame(HOMES[["id"]], geometry=shapes, crs=4326)
    layer.to_crs(3857).to_file(folder / "homes.gpkg")
    layer.to_crs(25832).to_parquet(folder / "homes.parquet")
    layer.to_feather(folder / "homes.feather")
    book = openpyxl.Workbook()
    for row in [list(HOMES), *HOMES.to_numpy().tolist()]:
        book.active.append(row)
    book.save(folder / "homes.xlsx")
    return sorted(folder.glob("homes.*"))


def main(folder: Path) -> None:
    for path in files(folder):
        plan = facloc.solve(cover(facloc.read_points(path), HOMES))
        assert len(plan.to_geodataframe()) == 3, path
        plan.plot().figure.savefig(folder / "plan.png")
    for path in WORKBOOKS.iterdir():
        assert facloc.read_points(path)["cost"].tolist() == [5, 7], path

    trips = pd.DataFrame({"from_id": [1, 1, 2], "to_id": [7, 8, 8], "minutes": [1, 4, 2]})
    assert (
        facloc.solve(facloc.KCenter(facloc.Distances.from_table(trips), max_open=1)).objective == 4
    )

    # A small program runs on a thread, and a large one in a process.
    for size in (20, 150):
        problem = facloc.FacilityLocation(facloc.generate.uniform(size, 30), opening_cost=1)
        first = facloc.solve(problem)
        for start in (None, first):
            exact = facloc.solve(problem, "mip", start=start)
            assert exact.status == "optimal", exact
            assert abs(exact.objective - first.objective) <= 1e-5 * first.objective

    office = facloc.generate.office(200, 20, 10).signal()
    facloc.solve(
        facloc.RadioCoverage(office, channels=6, min_sinr=5, coverage=0.9), time_limit=2
    ).plot()

    with distributed.Client(n_workers=1, dashboard_address=None, host="127.0.0.1") as client:
        runs = facloc.sweep(cover(HOMES), {"radius": [1, 400]}, executor=client)
    assert runs.to_frame()["objective"].tolist() == [5, 3], runs
    names = ("numpy", "pandas", "geopandas", "pyproj", "pyarrow", "matplotlib", "highspy", "dask")
    print("the extras work, with", ", ".join(f"{name} {version(name)}" for name in names))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
