"""The rows of a table that are no data: notes, totals, rules, units and repeated headers."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from itertools import pairwise

from .._base.errors import InputError, warn
from .._base.printable import shown
from . import headers
from .numerals import is_number
from .table import Table

_MOST_NOTES = 50
_NOTE = re.compile(
    r"(?:\w+ ){0,2}(?:sources?|notes?|footnotes?|data|updated|modified|date|created|generated"
    r"|exported|copyright|licen[cs]e|contact|filters?|quellen?|stand|anmerkung(?:en)?|hinweis"
    r"|fuentes?|fontes?|notas?|bron|kilde|källa|źródło|источник)\b[^:]{0,20}:"
    r"|[#*†‡©]+(?:\s|$)|[*†‡©]|\(?[\d,]+ (?:rows?|records?)\b"
    r"|end of (?:file|report|data|table)|(?:generated|exported|printed|created) (?:on|by|at|from) ",
    re.IGNORECASE,
)
_RULE = re.compile(r"[-=_+:| ]+|```|~~~")
_TOTALS = frozenset({"total", "totals", "grand total", "sum", "summe", "gesamt", "all"})
_UNITS = headers.vocabulary(
    "deg degree degrees decimal north east n e m km ft metres meters min minutes s db dbm wgs84"
)
_LEAST_WORDS = 3


def leave_out_margins(table: Table, misfits: dict[int, list[str]]) -> tuple[Table, int | None]:
    """The table without them, and the first misfit, a row of another width, that is none."""
    kinds = dict(_inner_rows(table, misfits))
    kinds = dict(_notes_below(table, misfits, kinds)) | kinds
    if len(kinds) == len(table):
        kinds = {}
    damaged = min(misfits.keys() - kinds.keys(), default=None)
    table = table.without(kinds)
    return (_without_totals(table) if damaged is None else table), damaged


def _cells(table: Table, row: int, misfits: dict[int, list[str]]) -> list[str]:
    """Those that are not empty."""
    cells = misfits.get(row) or (column[row] for column in table.columns)
    return [cell.strip() for cell in cells if cell.strip()]


def _inner_rows(table: Table, misfits: dict[int, list[str]]) -> Iterator[tuple[int, str]]:
    first = table.text(0)
    suspects = {0, *misfits}
    if "#" in "".join(first) or table.names[0] in first:
        suspects |= {
            row for row, cell in enumerate(first) if cell == table.names[0] or cell.startswith("# ")
        }
    for row in sorted(suspects):
        cells = _cells(table, row, misfits)
        is_short = row in misfits or len(cells) == 1 < len(table.names)
        if table.has_header and cells == table.names:
            yield row, "the header again"
        elif is_short and cells[0].startswith("#") and not any(map(is_number, cells[1:2])):
            yield row, "a comment"
        elif _RULE.fullmatch("".join(cells)) and (row == 0 or row in misfits):
            yield row, "a rule"
        elif row == 0 and table.has_header and all(re.match(r"#[a-z]", cell) for cell in cells):
            yield row, "tags"
        elif row == 0 and table.has_header and _are_units(cells):
            yield row, "units"


def _are_units(cells: list[str]) -> bool:
    named = [cell for cell in cells if cell == "°" or set(headers.words(cell) or "?") <= _UNITS]
    return len(named) >= 2 and max(map(len, named)) > 1 and not any(map(is_number, cells))


def _notes_below(
    table: Table, misfits: dict[int, list[str]], known: dict[int, str]
) -> Iterator[tuple[int, str]]:
    """The last rows, from the first that reads as a note, if none of them could be data."""
    top = next((row for row in range(len(table)) if row not in known), 0)
    model = _cells(table, top, misfits)

    def is_marked(row: int) -> bool:
        cells = _cells(table, row, misfits)
        start = " ".join(cells) if table.delimiter == " " else cells[0]
        return bool(_NOTE.match(start)) and not _NOTE.match(model[0])

    def is_text(row: int) -> bool:
        cells = _cells(table, row, misfits)
        numbers = sum(map(is_number, cells))
        if is_marked(row):
            is_less = len(cells) < max(len(model), 2) or numbers < sum(map(is_number, model))
            return row in misfits or (is_less and numbers <= 1)
        is_prose = len(" ".join(cells).split()) >= _LEAST_WORDS or (
            row in misfits and len(cells) == 1
        )
        is_short = len(cells) == 1 < len(model) or row in misfits
        # Where spaces separate the cells, a year in a sentence is a cell of its own.
        return row in known or (is_prose and is_short and numbers <= (table.delimiter == " "))

    start = len(table)
    while start > max(top + 1, len(table) - _MOST_NOTES) and is_text(start - 1):
        start -= 1
    steps = [below - above for above, below in pairwise(table.places[top : min(start, top + 20)])]
    for row in range(start, len(table)):
        text = " ".join(_cells(table, row, misfits))
        is_apart = table.places[row] - table.places[row - 1] > min(steps, default=1)
        is_sure = is_marked(row) or (text.endswith(".") and (is_apart or row in misfits))
        if row not in known and (is_sure or is_apart or (row in misfits and ": " in text)):
            if not is_sure:
                warn(
                    f"{table.source}, {table.place(row)}: {shown(text)} is taken as a note below "
                    "the table, and left out: if it is data, complete it; if not, remove it"
                )
            yield from ((note, "a note") for note in range(row, len(table)))
            return


def _without_totals(table: Table) -> Table:
    """Total is also a brand of fuel, so the row must hold a sum as well."""
    last = len(table) - 1
    label = next((cell for cell in _cells(table, last, {}) if not is_number(cell)), "")
    if label.casefold().rstrip(":") not in _TOTALS:
        return table
    are_sums = []
    for column, cells in enumerate(table.columns):
        if is_number(cells[last]):
            try:
                values = table.numbers([column], quiet=True)[:, 0].tolist()
            except InputError:
                continue
            total = sum(value for value in values[:last] if value == value)
            are_sums.append(bool(total) and math.isclose(total, values[last], rel_tol=1e-3))
    if not any(are_sums):
        return table
    if not all(are_sums) or last < 2:
        raise table.error(last, None, "this looks like a row of totals: remove it, or move it up")
    return table.without({last: "totals"})
