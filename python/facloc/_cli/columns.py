"""The columns that flags such as --weight and --must-open name."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.frozen import Floats, Integers, Labels
from .._base.ids import listing, locate
from .._base.printable import shown
from .._report.understood import Taken
from .._space.distance_table import DistanceTable
from .._space.distances import Distances
from .._space.points import Points
from .._tables.headers import matching, vocabulary
from .._tables.numerals import is_number
from .._tables.table import NO_VALUE, Table

_YES = vocabulary("y yes t true 1 1.0 x j ja oui si sí sim wahr vrai ✓")
_NO = vocabulary("n no f false 0 0.0 nein nee non não nao falsch faux") | NO_VALUE | {""}


class Columns:
    """Those of each side's own file, or else of the table of distances. `taken` lists them."""

    def __init__(
        self, distances: Distances, table: DistanceTable | None = None, decimal: str | None = None
    ) -> None:
        self.distances, self._table, self._decimal = distances, table, decimal
        self.taken: list[Taken] = []

    def amounts(self, name: str, side: str, role: str) -> Floats:
        points = self._points(side)
        if self._table and (points is None or not matching(points.columns, name)):
            values = self._table.column(name, side)
            if values is not None:
                self.taken.append(("table", name, role))
                return values
        if points is None:
            source = "a points file" if side == "client" else "--sites"
            raise InputError(
                f"{name!r} is not a number, and a column of the {side}s needs {source}"
            )
        cells = self._cells(name, side, role)
        if cells is None:
            known = ", ".join(points.columns) or "none"
            raise InputError(
                f"{name!r} is neither a number nor a column of the {side}s; their columns: {known}"
            )
        values = self._numbers(cells, name, side, points)
        bad = ~(values >= 0)
        if bad.any():
            first = cells[bad].tolist()[0]
            found = "is empty" if first in (None, "") or first != first else f"has {first!r}"
            raise InputError(
                f"column {name!r} needs a number, zero or more, for "
                f"{listing(side, points.ids[bad])}; the first {found}"
            )
        return values

    def sites(self, names: list[str], role: str) -> Integers:
        """The sites with these ids. A name that is no id may be a column that marks sites."""
        ids, marked = [], []
        for name, position in zip(names, locate(names, self.distances.site_ids), strict=True):
            marks = self._marks(name, role) if position < 0 else None
            if marks is None:
                ids.append(name)
            else:
                marked += np.flatnonzero(marks).tolist()
        return np.union1d(self.distances.site_index(ids), np.array(marked, dtype=np.int64))

    def _marks(self, name: str, role: str) -> list[bool] | None:
        cells = self._cells(name, "site", role)
        if cells is None:
            return None
        texts = [str(cell).strip().casefold() for cell in cells.tolist()]
        for row, text in enumerate(texts):
            if text not in _YES and text not in _NO:
                raise InputError(
                    f"column {name!r} has {shown(cells.tolist()[row])} for site "
                    f"{self.distances.site_ids[row]}: it must mark the sites with Y or N, "
                    "yes or no, true or false, or 1 or 0"
                )
        return [text in _YES for text in texts]

    def _points(self, side: str) -> Points | None:
        return self.distances.clients if side == "client" else self.distances.sites

    def _cells(self, name: str, side: str, role: str) -> Labels | None:
        points = self._points(side)
        found = [] if points is None else matching(points.columns, name)
        if points is None or len(found) != 1:
            return None
        self.taken.append((f"{side}s", points.columns[found[0]], role))
        return points[points.columns[found[0]]]

    def _numbers(self, cells: Labels, name: str, side: str, points: Points) -> Floats:
        """NaN for what is no number. GIS files often hold their numbers as text."""
        if cells.dtype.kind in "biuf":
            return cells.astype(np.float64)
        texts = [_numeral(cell) for cell in cells.tolist()]
        source = points._reading.source if points._reading else f"the {side}s"
        table = Table(source, [name], [texts], points.ids.tolist(), side, delimiter=",")
        table.decimal = self._decimal
        return table.numbers([0])[:, 0]


def _numeral(cell: Any) -> str:
    text = str(int(cell) if isinstance(cell, bool) else cell).strip()
    return text if is_number(text) else ""
