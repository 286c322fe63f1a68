"""Values by id, from a table that need not have coordinates."""

from __future__ import annotations

import numpy as np

from .._base.errors import InputError
from .._base.frozen import Floats, Labels
from .._base.ids import as_labels
from .._base.numbers import first_where
from .._base.printable import shown
from . import axis_names, headers
from .formats import Form, read_table
from .numerals import is_number
from .table import Table
from .text import FilePath


class Columns:
    """A table's ids, or None if it has none, and its columns, with a value for each id."""

    def __init__(self, table: Table, id_column: int | None) -> None:
        self._table = table
        self._arrays = list(table.kept(id_column=id_column).values())
        self.columns = tuple(table.names)
        self.reading = table.reading({} if id_column is None else {id_column: "id"})
        self.ids: Labels | None = None
        # For each row, the first with its id.
        self._first = np.arange(len(table))
        if id_column is not None:
            first: dict[object, int] = {}
            labels = table.labels(id_column)
            self._first = np.array([first.setdefault(id, row) for row, id in enumerate(labels)])
            self.ids = as_labels(first, "ids")
        self._rows = np.unique(self._first)

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, name: str) -> Labels:
        return self._arrays[self._column(name)][self._rows]

    def numbers(self, name: str) -> Floats:
        """A column that must hold a number in every row. An error names the row that does not."""
        column = self._column(name)
        values = self._table.numbers([column])[:, 0]
        if (row := first_where(np.isnan(values))) is not None:
            raise self._table.error(row, column, "the number is missing")
        return values[self._rows]

    def _column(self, name: str) -> int:
        table = self._table
        column = table.find(name, "the values")
        if len(self) < len(table):
            text = table.text(column)
            for row, first in enumerate(self._first.tolist()):
                if text[row] != text[first]:
                    earlier = f"{table.place(first)} has {shown(text[first])} for the same id"
                    raise table.error(row, column, f"{shown(text[row])}, but {earlier}")
        return column


def read_columns(path: FilePath, *, id: str | None = None, **form: str | None) -> Columns:
    """Read a table's ids and columns.

    A column that `id` names may repeat its ids, as a long table of distances does. Each id then
    counts once, and only columns that have one value for each id can be taken.
    """

    def is_header(names: list[str]) -> bool:
        if id is not None:
            return bool(headers.matching(names, str(id)))
        ranks = (headers.id_rank(name, at) for at, name in enumerate(names))
        labelled = any(rank is not None for rank in ranks) and not any(map(is_number, names))
        return labelled or bool(axis_names.coordinate_pairs(names))

    table = read_table(path, is_header, Form(**form))
    if not table.has_header:
        raise InputError(f"{table.source} needs a header that names its columns")
    if id is not None:
        return Columns(table, table.find(id, "id"))
    id_column = table.id_column()
    if id_column is not None:
        table.unique_labels(id_column)
    return Columns(table, id_column)
