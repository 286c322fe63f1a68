"""The user's own text, made safe to show."""

from __future__ import annotations

import re

# Control characters steer a terminal, and the marks of direction reorder what follows them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_LONGEST_QUOTE = 60


def printable(value: object) -> str:
    """On one line, with each control character spelled out as Python spells it."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(value))


def printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def shown(value: object) -> str:
    """A cell as messages quote it."""
    text = repr(value)
    return text if len(text) <= _LONGEST_QUOTE else f"{text[: _LONGEST_QUOTE - 3]}..."
