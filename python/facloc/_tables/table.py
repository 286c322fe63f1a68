"""Named columns from any source, with errors that say where in it the trouble is."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import InputError, UnfitArgumentError, warn
from .._base.frozen import Floats, Labels
from .._base.ids import listing
from .._base.memory import require_memory
from .._base.printable import shown
from . import headers, numerals
from .numerals import BadNumberError
from .reading import Reading

# Text from a file is a list of stripped cells. A source that has types of its own gives an array.
Column = list[str] | Labels

# What databases, R, pandas, spreadsheets and ArcGIS write for no value, in lower case.
NO_VALUE = headers.vocabulary(r"na n/a #n/a n.a. <na> nan null <null> \n none nil - – —")
NO_ROUTE = NO_VALUE | {"unreachable", "no route", "noroute"}
# A number would lose part of these: leading zeros, a telephone's plus, digits past the 15th.
_CODE = re.compile(r"\n(?:-?0\d|\+\d{7}|\d{16,}\n)")
_LONGEST_FIXED_TEXT = 64
_ROWS_SAMPLED = 1000
_VALUES_SAMPLED = 25
_NAMED_IN_MESSAGES = 30
_MOST_CELLS = 10**8


class Geometry(NamedTuple):
    """A row of NaN where a row has no geometry."""

    coordinates: Floats
    # The coordinate system that the source states, as text or a `pyproj.CRS`.
    crs: Any
    # Whether the format means WGS 84 where nothing is stated.
    implies_degrees: bool = False


@dataclass
class Table:
    """`places[row]` is what the source calls a row, in the unit `unit`: line 7, feature 3."""

    source: str
    names: list[str]
    columns: list[Column]
    places: Sequence[Any]
    unit: str = "line"
    has_header: bool = True
    delimiter: str | None = None
    # Called only for points, so that other tables may have any geometry or none.
    geometry: Callable[[], Geometry] | None = None
    # From GeoJSON: each row's geometry as it was written, and the file's `crs` member.
    shapes: tuple[list[Any], str | None] | None = None
    # From a router, which numbers them: the coordinates, if any, of the clients and the sites.
    sides: tuple[Floats, Floats] | None = None
    # The unit of a column, where the format fixes it.
    units: dict[str, str] = field(default_factory=dict)
    # The user's word on numbers that read both ways.
    decimal: str | None = None
    left_out: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.places)

    def place(self, row: int) -> str:
        return f"{self.unit} {self.places[row]}"

    def error(self, row: int, column: int | None, cause: str) -> InputError:
        within = "" if column is None else f", column {shown(self.names[column])}"
        return InputError(f"{self.source}, {self.place(row)}{within}: {cause}")

    def with_column(self, column: int, cells: Column) -> Table:
        return replace(self, columns=[*self.columns[:column], cells, *self.columns[column + 1 :]])

    def with_first(self, name: str, cells: Column) -> Table:
        return replace(self, names=[name, *self.names], columns=[cells, *self.columns])

    def without(self, kinds: Mapping[int, str]) -> Table:
        """Without these rows, which `left_out` then lists under what they are."""
        if not kinds:
            return self
        places: dict[str, list[Any]] = {}
        for row in sorted(kinds):
            places.setdefault(kinds[row], []).append(self.places[row])
        gone = (f"{listing(self.unit, rows)}: {kind}" for kind, rows in places.items())
        kept = self.only(np.delete(np.arange(len(self)), list(kinds)).tolist())
        return replace(kept, left_out=(*self.left_out, *gone))

    def only(self, rows: list[int]) -> Table:
        columns: list[Column] = [
            [cells[row] for row in rows] if isinstance(cells, list) else cells[rows]
            for cells in self.columns
        ]
        return replace(
            self, columns=columns, places=[self.places[row] for row in rows], geometry=None
        )

    def reading(self, roles: Mapping[int, str], unit: str | None = None) -> Reading:
        columns = tuple((self.names[column], role) for column, role in roles.items())
        return Reading(self.source, len(self), columns, self.left_out, unit=unit)

    def listing(self) -> str:
        more = ", ..." if len(self.names) > _NAMED_IN_MESSAGES else ""
        return ", ".join(map(shown, self.names[:_NAMED_IN_MESSAGES])) + more or "none"

    def find(self, name: str, argument: str) -> int:
        """The position of the column that an argument names."""
        if not isinstance(name, str):
            raise InputError(f"{argument} must be the name of a column, not {name!r}")
        found = headers.matching(self.names, name)
        if len(found) != 1:
            count = f"{len(found)} columns" if found else "no column"
            cause = (
                f"{self.source} has {count} {name!r} for {argument}; its columns: {self.listing()}"
            )
            raise InputError(cause) if found else UnfitArgumentError(cause, argument)
        return found[0]

    def text(self, column: int, blank: frozenset[str] = frozenset()) -> list[str]:
        """The cells as text, which is empty where there is no value, or one of `blank`."""
        cells = self.columns[column]
        if not isinstance(cells, list):
            cells = ["" if _is_missing(value) else str(value).strip() for value in cells.tolist()]
        return _blanked(cells, blank)

    def numbers(
        self,
        columns: Sequence[int],
        *,
        degrees: bool = False,
        blank: frozenset[str] = frozenset(),
        quiet: bool = False,
    ) -> Floats:
        """Columns that share a decimal mark, as rows × columns. Empty or `blank` cells are NaN."""
        given = [self.columns[column] for column in columns]
        if all(isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf" for cells in given):
            return np.array(given, dtype=np.float64).T
        cells = [cell for column in columns for cell in self.text(column, blank)]
        try:
            if degrees or quiet:
                # No angle is in the thousands.
                values = numerals.parse(cells, str if degrees else self._settle)
            else:
                values = self._parsed(cells, columns)
        except BadNumberError as bad:
            column, row = divmod(bad.position, len(self))
            raise self.error(row, columns[column], bad.cause) from None
        return values.reshape(len(columns), len(self)).T

    def holds_numbers(self, column: int, blank: frozenset[str] = NO_VALUE) -> bool:
        """Whether most of the column's first values are numbers, or it has none."""
        cells = self.columns[column][:_ROWS_SAMPLED]
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf":
            return True
        texts = (str(cell).strip() for cell in cells if not _is_missing(cell))
        filled = (text for text in texts if text and text.casefold() not in blank)
        sample = list(islice(filled, _VALUES_SAMPLED))
        return 2 * sum(map(numerals.is_number, sample)) >= len(sample)

    def labels(self, column: int, advice: str = "") -> list[Any]:
        """A column of ids, none of them missing."""
        text, cells = self.text(column), self.columns[column]
        if "" in text:
            raise self.error(text.index(""), column, f"the id is missing{advice}")
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "iu":
            return list(cells.tolist())
        if isinstance(cells, np.ndarray) and cells.dtype.kind == "f":
            # Shapefiles and some JSON writers store every number as a real.
            return [int(value) if value.is_integer() else str(value) for value in cells.tolist()]
        return text

    def unique_labels(self, column: int, advice: str = "") -> list[Any]:
        labels = self.labels(column, advice)
        if len(set(labels)) < len(labels):
            first: dict[Any, int] = {}
            for row, label in enumerate(labels):
                if first.setdefault(label, row) != row:
                    cause = f"duplicate id {shown(label)}, also in {self.place(first[label])}"
                    raise self.error(row, column, cause + advice)
        return labels

    def id_column(self) -> int | None:
        """The column called "id"; else the likeliest whose values are all there and distinct."""
        ranks = [headers.id_rank(name, at) for at, name in enumerate(self.names)]
        for rank in sorted({rank for rank in ranks if rank is not None}):
            usable = [
                column
                for column in range(len(ranks))
                if ranks[column] == rank
                and (any(self.text(column)) if rank == 0 else self.is_key(column))
            ]
            if usable:
                return usable[0] if len(usable) == 1 else None
        return None

    def is_key(self, column: int) -> bool:
        return len(set(self.text(column)) - {""}) == len(self)

    def kept(
        self, without: Collection[int] = (), id_column: int | None = None
    ) -> dict[str, Labels]:
        """The columns as arrays, under distinct names."""
        arrays: dict[str, Labels] = {}
        for column, cells in enumerate(self.columns):
            if column in without:
                continue
            name, copies = self.names[column], 1
            while name in arrays or (copies > 1 and name in self.names):
                copies += 1
                name = f"{self.names[column]}_{copies}"
            if isinstance(cells, list):
                numbers = None if column == id_column else self._quantities(column)
                cells = text_array(cells) if numbers is None else numbers
            arrays[name] = cells
        return arrays

    def _quantities(self, column: int) -> Labels | None:
        """The cells as numbers, unless that would lose something."""
        if not self.holds_numbers(column):
            return None
        cells = self.text(column, NO_VALUE)
        if not numerals.is_number(next(filter(None, cells), "")):
            return None
        lines = "\n".join(["", *cells, ""])
        if _CODE.search(lines):
            return None
        try:
            values = self._parsed(cells, [column])
        except BadNumberError:
            return None
        if any(mark in lines for mark in ".,eE") or not (np.abs(values) < 2**53).all():
            return values
        return values.astype(np.int64)

    def _parsed(self, cells: list[str], columns: Sequence[int]) -> Floats:
        """With a warning where a mark that is taken as decimal may group thousands."""

        def settle(mark: str) -> str | None:
            decimal = self._settle(mark)
            if decimal == mark and self.decimal is None:
                is_count = headers.names_a_count(self.names[columns[0]])
                is_shown = self.delimiter is None or mark in self._proven_marks
                cell = numerals.may_be_grouped(cells, mark, is_count=is_count, is_shown=is_shown)
                if cell is not None:
                    at, row = divmod(cells.index(cell), len(self))
                    cause = (
                        f"{shown(cell)} could be {numerals.readings(cell)}, and its mark is taken "
                        f"as a decimal one: {numerals.DECIMAL_ADVICE}"
                    )
                    warn(str(self.error(row, columns[at], cause)))
            return decimal

        return numerals.parse(cells, settle)

    def _settle(self, mark: str) -> str | None:
        """The decimal mark of a column whose numbers all look like 1,234, or all like 1.234."""
        if self.decimal is not None:
            return self.decimal
        if self.delimiter is None and mark == ".":
            return mark
        proven = self._proven_marks
        # A semicolon separates the fields where a comma is the decimal mark.
        usual = "," if self.delimiter == ";" else "."
        if mark == usual:
            return mark if mark in proven or not proven else None
        return next(iter(proven)) if len(proven) == 1 else None

    @cached_property
    def _proven_marks(self) -> set[str]:
        marks: set[str] = set()
        for column in range(len(self.columns)):
            sample = self.text(column)[:_ROWS_SAMPLED]
            if all(map(numerals.is_number, filter(None, sample))):
                marks |= numerals.proven_marks(sample)
        return marks


def text_array(cells: list[str]) -> Labels:
    """Fixed-width text is refused where numbers are needed, but one long cell would bloat it."""
    short = max(map(len, cells), default=0) <= _LONGEST_FIXED_TEXT
    return np.array(cells, dtype=str if short else object)


def typed_column(values: list[Any]) -> Labels:
    """JSON values as an array of their own type."""
    kinds = set(map(type, values))
    if kinds == {str}:
        return text_array(values)
    if kinds == {bool}:
        return np.array(values)
    if kinds - {type(None)} and kinds <= {int, float, type(None)}:
        largest = max((abs(value) for value in values if type(value) is int), default=0)
        if kinds == {int} and largest < 2**63:
            return np.array(values, dtype=np.int64)
        if largest <= 2**53:
            return np.array(values, dtype=np.float64)
    return np.fromiter(values, dtype=object, count=len(values))


def not_a_point(kind: object) -> str:
    return f"the geometry is a {shown(kind)}, not a point: give one point each, such as a centroid"


def require_cells(rows: int, columns: int, source: str) -> None:
    """Records may each have fields of their own, so a small file can make a huge table."""
    if rows * columns > _MOST_CELLS:
        raise InputError(
            f"{source} has {columns:,} properties for {rows:,} features, and the "
            f"limit is {_MOST_CELLS:,} values: remove the properties that you do not need"
        )
    require_memory(
        24 * rows * columns, f"reading {source}", "remove the columns that you do not need"
    )


def _blanked(cells: list[str], blank: frozenset[str]) -> list[str]:
    # Each of `blank` has a letter other than an exponent's, or is a dash.
    if not blank or ("-" not in cells and numerals.is_plain_text("".join(cells))):
        return cells
    return ["" if cell.casefold() in blank else cell for cell in cells]


def _is_missing(value: object) -> bool:
    return value is None or (isinstance(value, float) and value != value)
