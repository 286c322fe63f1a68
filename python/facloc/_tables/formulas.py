"""The leading apostrophe that stops a spreadsheet from running a CSV's text as a formula."""

from __future__ import annotations

import re

# Apostrophes already there get one more, so that a reader can always take one off.
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_NEGATIVE_NUMBER = re.compile(r"-(0|[1-9][0-9]*)(\.[0-9]+)?")
_GUARD = re.compile(r"'\s*[=+\-@]")


def guarded(text: str) -> str:
    return "'" + text if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def may_hold_guards(text: str) -> bool:
    """One search of the whole file spares most files a look at each cell."""
    return "'" in text and bool(_GUARD.search(text))
