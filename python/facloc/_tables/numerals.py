"""Numbers as people write them: with either decimal mark, and with thousands grouped."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

import numpy as np

from .._base.frozen import Floats
from .._base.printable import shown

DECIMAL_ADVICE = 'say which mark is the decimal one, with decimal="." or "," (--decimal)'
_SPACES = " \u00a0\u202f\u2009'’"
_OTHER = {".": ",", ",": "."}


def _numeral(mark: str) -> re.Pattern[str]:
    group = f"[{_OTHER[mark]}{_SPACES}]"
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+)"
    digits = rf"(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[-+]?\d+)?"
    return re.compile(rf"[-+−]?(?:{digits}|inf|infinity|∞)", re.ASCII | re.IGNORECASE)


_NUMERAL = {mark: _numeral(mark) for mark in ".,"}
_TO_PYTHON = {
    mark: str.maketrans(
        {mark: ".", "−": "-", "∞": "inf"} | dict.fromkeys(_OTHER[mark] + _SPACES, "")
    )
    for mark in ".,"
}
_PLAIN = b"-+0123456789.,eE"


class BadNumberError(Exception):
    """The cell at `position` cannot be read, for the reason `cause`."""

    def __init__(self, position: int, cause: str) -> None:
        super().__init__(cause)
        self.position = position
        self.cause = cause


def is_number(cell: str) -> bool:
    return bool(_NUMERAL["."].fullmatch(cell) or _NUMERAL[","].fullmatch(cell))


def is_plain_text(text: str) -> bool:
    """Whether it has only digits, signs, marks and exponents. A pattern is ten times slower."""
    return text.isascii() and not text.encode().translate(None, _PLAIN)


def is_plain_number(cell: str) -> bool:
    """Whether it is a number as programs write one, which `float` reads."""
    return bool(_NUMERAL["."].fullmatch(cell)) and cell == cell.translate(_TO_PYTHON["."])


def proven_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks of those cells that can be read in one way only."""
    readings = ([mark for mark in ".," if _NUMERAL[mark].fullmatch(cell)] for cell in cells)
    return {marks[0] for marks in readings if len(marks) == 1}


def parse(cells: list[str], settle: Callable[[str], str | None]) -> Floats:
    """The numbers in cells that share one decimal mark. An empty cell gives NaN.

    Where the cells read both ways, as 1,234 does, `settle` is given the mark that they hold
    and answers with the decimal mark, or with None if it cannot tell.
    """
    joined = "".join(cells)
    held = [mark for mark in ".," if mark in joined]
    if not held:
        decimal = "."
    elif len(held) == 1 and _first_misfit(cells, _OTHER[held[0]]) is not None:
        decimal = held[0]
    else:
        decimal = _decimal_mark(cells, held, settle)
    if _OTHER[decimal] not in held and is_plain_text(joined):
        # The usual case, in which float() accepts just what the pattern does, and faster.
        plain = cells if decimal == "." else [cell.replace(",", ".") for cell in cells]
        try:
            filled = plain if all(plain) else [cell or "nan" for cell in plain]
            return np.fromiter(map(float, filled), np.float64, len(filled))
        except ValueError:
            pass
    if _first_misfit(cells, decimal) is not None:
        decimal = _decimal_mark(cells, held, settle)
    table = _TO_PYTHON[decimal]
    return np.array([float(cell.translate(table) or "nan") for cell in cells])


def _first_misfit(cells: list[str], mark: str) -> int | None:
    fits = _NUMERAL[mark].fullmatch
    return next((at for at, cell in enumerate(cells) if cell and not fits(cell)), None)


def _decimal_mark(cells: list[str], held: list[str], settle: Callable[[str], str | None]) -> str:
    point, comma = _first_misfit(cells, "."), _first_misfit(cells, ",")
    if point is not None and comma is not None:
        at = max(point, comma)
        if not is_number(cells[at]):
            raise BadNumberError(at, f"{shown(cells[at])} is not a number")
        other = shown(cells[min(point, comma)])
        raise BadNumberError(at, f"{shown(cells[at])} and {other} have different decimal marks")
    if point is not None or comma is not None:
        return "." if point is None else ","
    decimal = settle(held[0]) if len(held) == 1 else None
    if decimal is None:
        at = next(at for at, cell in enumerate(cells) if held[-1] in cell)
        cause = f"{shown(cells[at])} could be {readings(cells[at])}: {DECIMAL_ADVICE}"
        raise BadNumberError(at, cause)
    return decimal


def may_be_grouped(cells: list[str], mark: str, *, is_count: bool, is_shown: bool) -> str | None:
    """Of cells that read both ways, one whose `mark` may well group thousands.

    A program that ends 1.200 in zeros would write 950.000 too. `is_shown` says that the mark is
    known to be the decimal one elsewhere, so that it takes such zeros, or a count, to doubt it.
    """
    marked = [cell for cell in cells if mark in cell]
    padded = next((cell for cell in marked if cell.endswith("0")), None)
    wholes = [cell for cell in cells if cell.strip("0") and mark not in cell]
    has_hundreds = not is_shown and any(len(cell) == 3 for cell in wholes)
    return (padded or marked[0]) if is_count or (padded and wholes) or has_hundreds else None


def readings(cell: str) -> str:
    return " or ".join(f"{float(cell.translate(table)):g}" for table in _TO_PYTHON.values())
