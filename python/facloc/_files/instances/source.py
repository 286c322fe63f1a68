"""A benchmark file as rows of words, and as a stream of numbers that knows its lines."""

from __future__ import annotations

import math
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ..._base.errors import InputError
from ..._base.frozen import Floats, Integers
from ..._base.numbers import LARGEST, LARGEST_COUNT, first_where
from ..._base.printable import shown


class Source:
    """`rows` are the lines that are not blank."""

    def __init__(self, name: str, text: str) -> None:
        lines = text.split("\n")
        self.name = name
        self._lines = [at for at, line in enumerate(lines) if line and not line.isspace()]
        self.rows = [lines[at] for at in self._lines]
        if not self.rows:
            raise InputError(f"{name} is empty")

    def starts_with_counts(self, count: int) -> bool:
        words = self.rows[0].split()
        return len(words) == count and all(word.isdecimal() for word in words)

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.name}, line {self._lines[row] + 1:,}: {cause}")


class Numbers:
    """The words of the rows `first..last`, to be taken in order. Line breaks mean nothing."""

    def __init__(self, source: Source, first: int = 0, last: int | None = None) -> None:
        self._source, self._first = source, first
        rows = source.rows[first:last]
        self.widths: Integers = np.array([len(row.split()) for row in rows], dtype=np.int64)
        # The position of each row's first word, and then the number of words.
        self.starts: Integers = np.append(0, np.cumsum(self.widths))
        self.values = _values(rows)
        self.taken = 0

    def count(self, what: str, least: int = 1) -> int:
        """The next number, which counts something."""
        at = self.skip(1, f"the number of {what}")
        self.require_whole(at, f"the number of {what}", least, LARGEST_COUNT)
        return int(self.values[at[0]])

    def skip(self, count: int, what: str) -> Integers:
        """The positions of the next `count` words. Nothing is allocated unless they are there."""
        left = len(self.values) - self.taken
        if count > left:
            raise self._source.error(
                self._first + len(self.widths) - 1,
                f"the data end too soon: {what} should take {count:,} "
                f"number{'s' * (count != 1)}, not {left:,}",
            )
        self.taken += count
        return np.arange(self.taken - count, self.taken, dtype=np.int64)

    def table(self, rows: int, columns: int, what: str) -> Integers:
        return self.skip(rows * columns, what).reshape(rows, columns)

    def amounts(self, at: Integers, what: str, least: float = 0.0) -> Floats:
        values: Floats = np.ascontiguousarray(self.values[at])
        good = (values >= least) & (values <= LARGEST)
        self.require(good, at, f"{what} must be a number from {least:g} to {LARGEST:g}")
        return values

    def require_whole(self, at: Integers, what: str, least: int, most: int) -> None:
        values = self.values[at]
        good = (values >= least) & (values <= most) & (values == np.floor(values))
        self.require(good, at, f"{what} must be a whole number from {least} to {most:,}")

    def require(self, good: NDArray[np.bool_], at: Integers, rule: str) -> None:
        if not good.all():
            first = int(at[~good].min())
            raise self.error(first, f"{rule}, not {shown(self.word(first))}")

    def require_rows_of(self, width: int, what: str) -> None:
        if (row := first_where(self.widths != width)) is not None:
            raise self.error(self.starts[row], f"expected {what}, not {self.widths[row]:,} words")

    def finish(self) -> None:
        if self.taken < len(self.values):
            word = shown(self.word(self.taken))
            raise self.error(self.taken, f"{word} is more than the header announces")

    def word(self, at: int) -> str:
        row = self._row(at)
        return self._source.rows[self._first + row].split()[at - int(self.starts[row])]

    def error(self, at: int, cause: str) -> InputError:
        return self._source.error(self._first + self._row(at), cause)

    def _row(self, at: int) -> int:
        return int(np.searchsorted(self.starts, at, side="right")) - 1


def _values(rows: list[str]) -> Floats:
    """NaN for each word that is no number."""
    if not any("_" in row for row in rows):
        try:
            return np.fromiter(map(float, chain.from_iterable(map(str.split, rows))), np.float64)
        except ValueError:
            pass
    return np.fromiter(map(_value, chain.from_iterable(map(str.split, rows))), np.float64)


def _value(word: str) -> float:
    try:
        return math.nan if "_" in word else float(word)
    except ValueError:
        return math.nan
