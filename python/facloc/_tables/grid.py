"""From rows of cells to a table: finding the header, and holding each row to it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from .._base.errors import InputError
from .._base.ids import listing
from .margins import leave_out_margins
from .numerals import is_number
from .table import Column, Table

# A row's number in its file, and its cells.
Row = tuple[int, list[str]]
# Whether these cells are the header that a reader looks for.
Recogniser = Callable[[list[str]], bool]

_ROWS_SEARCHED = 100


class Layout(NamedTuple):
    """`start` is the position of the header among the first rows, or else of the first data."""

    start: int
    has_header: bool
    recognised: bool


def first_rows(rows: Iterable[Row]) -> list[Row]:
    """Enough rows that are not blank to find the header in, stripped."""
    stripped = ((number, [cell.strip() for cell in cells]) for number, cells in rows)
    return list(islice((row for row in stripped if any(row[1])), _ROWS_SEARCHED))


def find_layout(head: list[Row], recognise: Recogniser) -> Layout:
    rows = [cells for _, cells in head]
    widths = sorted(map(_extent, rows))
    usual = widths[len(widths) // 2]
    found: list[int] = []
    for at, cells in enumerate(rows):
        numbers = sum(map(is_number, cells))
        # "ID" and "NO" are also codes of countries, so numbers below a full row are data.
        below_header = found or any(_extent(above) >= _extent(cells) for above in rows[:at])
        if recognise(_names(cells)) and not (numbers and below_header):
            found.append(at)
        elif (found and numbers) or (numbers >= 2 and 2 * numbers >= _extent(cells) == usual):
            # The data has begun, and nothing below may turn it into a title.
            break
    if found:
        # A title may mention the columns too.
        below = _extent(rows[min(found[-1] + 1, len(rows) - 1)])
        return Layout(min(found, key=lambda at: abs(_extent(rows[at]) - below)), True, True)
    start = next((at for at, cells in enumerate(rows) if not _is_title(cells, usual)), 0)
    if sum(map(is_number, rows[start])) < min(2, usual):
        return Layout(start, True, False)
    # With no header, only a comment is sure not to be a damaged row.
    start = next((at for at, cells in enumerate(rows) if not cells[0].startswith("#")), 0)
    return Layout(start, False, False)


def build_table(
    rows: Iterator[Row], recognise: Recogniser, source: str, delimiter: str | None = None
) -> Table:
    """`delimiter` is None for a spreadsheet, whose cells cannot slip out of their columns."""
    unit = "row" if delimiter is None else "line"
    head = first_rows(rows)
    if not head:
        raise InputError(f"{source} is empty")
    start, has_header, _ = find_layout(head, recognise)
    top, cells = head[start]
    body = head[start + has_header :]
    if not body:
        raise InputError(f"{source} has no rows below its header, in {unit} {top}")
    names = _names(cells) if has_header else [""] * len(cells)
    if delimiter == " " and names[0] == "#" and len(names) > len(body[0][1]):
        del names[0]
    if delimiter is None:
        body += rows
        names += [""] * (max(len(cells) for _, cells in body) - len(names))
    elif has_header and delimiter in " \t" and _has_row_names(names, body):
        names.insert(0, "")
    width = len(names)
    least = 0 if delimiter is None else _extent(names) or _extent(cells)

    # One flat list, as a million small ones would keep the garbage collector busy.
    flat: list[str] = []
    places: list[int] = []
    misfits: dict[int, list[str]] = {}
    for number, cells in chain(body, rows):
        if len(cells) != width or not cells[0].strip():
            if not "".join(cells).strip():
                continue
            if len(cells) < least or "".join(cells[width:]).strip():
                misfits[len(places)] = cells
            cells = (cells + [""] * width)[:width]
        flat += cells
        places.append(number)

    columns: list[Column] = []
    kept_names = []
    for at, name in enumerate(names):
        column = list(map(str.strip, flat[at::width]))
        # With no header, an empty column inside a table may be data: a site that none can reach.
        if name or any(column) or (not has_header and at < least):
            columns.append(column)
            kept_names.append(name or f"column{at + 1}")
    titles = [number for number, _ in head[:start]]
    table = Table(source, kept_names, columns, places, unit, has_header, delimiter)
    table.left_out = (f"{listing(unit, titles)}: a title",) if titles else ()
    table, damaged = leave_out_margins(table, misfits)
    if damaged is not None:
        cause = _mismatch(misfits[damaged], names, top, delimiter)
        raise InputError(f"{source}, {unit} {places[damaged]}: {cause}")
    return table


def _extent(cells: list[str]) -> int:
    """The number of cells, up to the last that is not empty."""
    return next((at for at in range(len(cells), 0, -1) if cells[at - 1]), 0)


def _names(cells: list[str]) -> list[str]:
    """NumPy and gnuplot write the header as a comment."""
    return [cells[0].removeprefix("# "), *cells[1:]]


def _is_title(cells: list[str], usual: int) -> bool:
    filled = [cell for cell in cells if cell]
    if all(map(is_number, filled)):
        return False
    if cells[0].startswith("#") and len(cells) != usual:
        return True
    alone = len(filled) == 1 < usual and bool(cells[0] or usual > 2)
    return alone or 2 * _extent(cells) < usual


def _has_row_names(names: list[str], body: list[Row]) -> bool:
    """R and pandas print no heading above the names of the rows."""
    return all(
        len(cells) == len(names) + 1 and cells[-1] and not is_number(cells[0]) for _, cells in body
    )


def _mismatch(cells: list[str], names: list[str], top: int, delimiter: str | None) -> str:
    count = f"{len(cells)} field{'s' * (len(cells) != 1)}, but line {top} has {len(names)}"
    if len(cells) < len(names):
        return f"{count}: a value is missing, from column {names[len(cells)]!r} or before"
    held = {" ": "a space", "\t": "a tab"}.get(delimiter or "", repr(delimiter))
    return f"{count}: put quotes around a value that holds {held}"
