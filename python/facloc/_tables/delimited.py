"""CSV, TSV and tables aligned with spaces."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator

from .._base.errors import InputError
from .formulas import may_hold_guards, unguarded
from .grid import Recogniser, Row, build_table, find_layout, first_rows
from .table import Table

# Ties go to the first: commas and spaces also occur inside values.
_DELIMITERS = "\t;|, "
_DECLARED = re.compile(r'"?sep=([^\w\n"])"?[^\w\n]*\n', re.IGNORECASE)
_CHARACTERS_SAMPLED = 2**18


def read_delimited(text: str, source: str, recognise: Recogniser) -> Table:
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        # Whole lines, and more than one however long they are.
        end = text.find("\n", max(_CHARACTERS_SAMPLED, 3 * text.find("\n")))
        sample = text if end < 0 else text[:end]
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(sample, candidate, recognise))
    try:
        return build_table(_rows(text, delimiter, source), recognise, source, delimiter)
    except InputError:
        # Strict parsing catches an unclosed quote, but also refuses a space after a closed one.
        tidy = re.sub(rf'" +(?=[{re.escape(delimiter.strip())}\n]|\Z)', '"', text)
        if tidy == text:
            raise
    return build_table(_rows(tidy, delimiter, source), recognise, source, delimiter)


def _fit(sample: str, delimiter: str, recognise: Recogniser) -> tuple[bool, bool, float]:
    """How well a delimiter explains the first rows; the greatest is the best."""
    try:
        head = first_rows(_rows(sample, delimiter, "", strict=False))
    except InputError:
        head = []
    if not head:
        return False, False, 0.0
    start, has_header, recognised = find_layout(head, recognise)
    if delimiter == " " and re.search(r"[,;|]", "".join(head[start][1])):
        if has_header:
            return False, False, 0.0
        recognised = False
    widths = [len(cells) for _, cells in head[start:]]
    splits = widths[0] > 1 and 2 * sum(width > 1 for width in widths) > len(widths)
    # "POINT (1 2)" is one value.
    torn = sum(any(cell.count("(") > cell.count(")") for cell in cells) for _, cells in head)
    splits = splits and (recognised or 2 * torn < len(head))
    regular = widths.count(widths[0]) if splits else 0
    # Text splits at spaces anyway, so they count for less.
    return recognised and splits, splits or recognised, regular * (0.75 if delimiter == " " else 1)


def _rows(text: str, delimiter: str, source: str, *, strict: bool = True) -> Iterator[Row]:
    lines: Iterable[str] = io.StringIO(text)
    if delimiter == " ":
        lines = (line.replace("\t", " ").replace("\u00a0", " ").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    number, has_guards = 1, may_hold_guards(text)
    try:
        for cells in reader:
            yield number, list(map(unguarded, cells)) if has_guards else cells
            number = reader.line_num + 1
    except csv.Error as error:
        cause = "a quote is not closed, or text follows a closing quote"
        if "limit" in str(error):
            cause = f"a quote is not closed, or a value is over {csv.field_size_limit():,} long"
        raise InputError(f"{source}, line {number}: {cause}") from None
