"""A table of interference, with a row for each client and site that it hears."""

from __future__ import annotations

import numpy as np

from .._base.ids import locate
from .._base.numbers import first_where
from .._space.distances import Distances
from .._space.sparse import SparseMatrix
from .._tables import headers
from .._tables.formats import Form, read_table
from .._tables.long import Named, Quantity, long_layout

_COLUMN = "interference"
_INTERFERENCE = Quantity(_COLUMN, None, lambda names: [], lambda names: [])


def read_interference(path: str, distances: Distances) -> SparseMatrix:
    """The header names the client, the site and "interference". A pair left out is zero."""
    table = read_table(path, lambda names: bool(headers.matching(names, _COLUMN)), Form())
    *ends, column = long_layout(table, Named(value=_COLUMN), _INTERFERENCE)
    values = table.numbers([column])[:, 0]
    if (row := first_where(~(values >= 0))) is not None:
        raise table.error(row, column, "a number, zero or more, is needed")
    found = []
    for end, side in zip(ends, ("client", "site"), strict=True):
        found.append(locate(table.labels(end), getattr(distances, f"{side}_ids")))
        if (row := first_where(found[-1] < 0)) is not None:
            raise table.error(row, end, f"no {side} has this id")
    clients, sites = found
    first = np.unique(clients * distances.n_sites + sites, return_index=True)[1]
    if (row := first_where(~np.isin(np.arange(len(values)), first))) is not None:
        raise table.error(row, column, "an earlier row has the same client and site")
    shape = distances.n_clients, distances.n_sites
    return SparseMatrix._from_entries(shape, clients, sites, values)
