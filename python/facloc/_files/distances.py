"""Distances from a file."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Literal

from .._base.memory import within_memory
from .._space.distance_table import DISTANCE, DistanceTable
from .._space.distances import Distances, extra_names
from .._tables import headers
from .._tables.formats import Form, read_table
from .._tables.long import Named
from .._tables.numerals import is_number
from .._tables.text import LESS, FilePath
from .._tables.wide import may_be_header


@within_memory("reading these distances", LESS)
def read_distances(
    path: FilePath,
    *,
    columns: str | Sequence[str | None] | None = None,
    extras: Sequence[str] = (),
    layer: str | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
) -> Distances:
    """Read a long table (a row per pair), a wide one (a column per site), or a router's reply.

    An empty cell, `inf`, a word such as NULL or NA, and a missing pair mean no route.

    Parameters
    ----------
    path : str or path
        A table in any format of `read_points`, or the JSON table reply of OSRM,
        openrouteservice, Valhalla or GraphHopper.
    columns : (str, str, str) or str, optional
        The columns (client, site, distance) of a long table, where the header does not make them
        plain. Any may be `None`, and one name alone is that of the distances.
    extras : sequence of str
        Columns, or rows of a wide table, with a number for each client or site. They are kept,
        as ``distances.clients["people"]`` or ``distances.sites["capacity"]``.
    layer, encoding, decimal
        As for `read_points`.

    Returns
    -------
    Distances

    Raises
    ------
    InputError
        If a row cannot be read, or the header leaves the columns in doubt.

    Warns
    -----
    InputWarning
        If another column could hold the distances, or one is left out of the sites.
    """
    extras = extra_names(extras)
    table = open_distances(
        path, Named.of(columns, "distance"), extras, Form(layer, encoding, decimal)
    )
    return Distances._create(*table.described(extras))


def open_distances(
    path: FilePath, named: Named, extras: Collection[str], form: Form
) -> DistanceTable:
    def is_header(names: list[str]) -> bool:
        if named.given():
            return all(headers.matching(names, name) for name in named.given())
        if DISTANCE.plain(names):
            return sum(map(bool, names)) >= 3 and not any(map(is_number, names))
        return may_be_header(names)

    return DistanceTable(read_table(path, is_header, form), named, extras)
