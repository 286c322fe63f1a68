"""Points from a file."""

from __future__ import annotations

from typing import Any, Literal

from .._base.memory import within_memory
from .._space.placing import Order, Wishes, place
from .._space.points import Points
from .._tables import axis_names, headers
from .._tables.formats import Form, read_table
from .._tables.text import LESS, FilePath

_ID_ADVICE = (
    ": correct it, name another column with id (--id), or number the rows with id=False (--no-ids)"
)
_PLACE_ADVICE = "name the coordinate columns with x and y (--x, --y)"


@within_memory("reading these points", LESS)
def read_points(
    path: FilePath,
    *,
    x: str | None = None,
    y: str | None = None,
    id: str | Literal[False] | None = None,
    crs: Any = None,
    coordinates: str | None = None,
    order: Order | None = None,
    missing: Literal["raise", "drop"] = "raise",
    layer: str | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
) -> Points:
    """Read points from a table, a workbook or a GIS file, with their ids and other columns.

    Parameters
    ----------
    path : str or path
        CSV or other delimited text, JSON, GeoJSON, KML, GPX, a workbook, Parquet, a GeoPackage
        or a shapefile. It may be compressed or zipped.
    x, y : str, optional
        The coordinate columns, where the header does not make them plain. Columns called
        longitude and latitude, in any usual spelling, give geographic points.
    id : str or False, optional
        The column of ids. `False` numbers the rows from 0.
    crs : str, int or pyproj.CRS, optional
        The coordinate system of a file that states none, such as "EPSG:4326", or "planar".
    coordinates : str, optional
        A column that holds both coordinates, as WKT or as a pair.
    order : {"lat-lon", "lon-lat"}, optional
        The order of such a pair, where neither its header nor its numbers show it.
    missing : {"raise", "drop"}
        What becomes of rows that have no position.
    layer : str, optional
        The sheet, layer, KML folder or member of an archive.
    encoding : str, optional
        That of a text file or shapefile in a code page other than Windows-1252.
    decimal : {".", ","}, optional
        The decimal mark of numbers that read both ways, as 1.200 does.

    Returns
    -------
    Points
        The other columns are kept, as ``points["cost"]``.

    Raises
    ------
    InputError
        If a row cannot be read. The message names it.

    Warns
    -----
    InputWarning
        If the file was read in a way that may not be meant.
    """
    wishes = Wishes(x, y, coordinates, order, crs, missing)
    named = [str(name) for name in (x, y, coordinates) if name is not None]

    def is_header(names: list[str]) -> bool:
        if named:
            return all(headers.matching(names, name) for name in named)
        return bool(axis_names.coordinate_pairs(names))

    table = read_table(path, is_header, Form(layer, encoding, decimal))
    id_column = None if id is None or id is False else table.find(id, "id")
    found = place(table, wishes, _PLACE_ADVICE)
    table = found.table
    if id is None and not table.has_header and x is None and found.pair == (1, 2):
        id_column, table.names[0] = 0, "id"
    elif id is None:
        id_column = table.id_column()
    ids = None if id_column is None else table.unique_labels(id_column, _ID_ADVICE)
    return found.points(ids, id_column)
