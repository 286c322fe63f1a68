"""Tables for notebooks. All text is escaped here, as ids and labels are the user's."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import numpy as np

_MOST_LISTED = 6
_MOST_CHARACTERS = 80
# No colours, so that dark themes work. The classes keep MathJax from reading "$" as a formula.
_TABLE = '<table class="tex2jax_ignore mathjax_ignore">'
_LEFT = 'style="text-align:left"'


def table(title: str, rows: Iterable[Sequence[str]], header: Sequence[str] | None = None) -> str:
    """Without a `header`, the first cell of each row is its heading."""
    lines = [_TABLE, '<caption style="caption-side:top;text-align:left;white-space:nowrap">']
    lines.append(f"<strong>{_text(title)}</strong></caption>")
    if header is not None:
        lines.append(f"<thead><tr>{''.join(_cell('th', name) for name in header)}</tr></thead>")
    lines.append("<tbody>")
    for first, *others in rows:
        cells = [_cell("td" if header else "th", first), *(_cell("td", text) for text in others)]
        lines.append(f"<tr>{''.join(cells)}</tr>")
    return "\n".join([*lines, "</tbody></table>"])


def brief(value: Any) -> str:
    """An argument on one short line: a large array by its shape and range."""
    if isinstance(value, float):
        return f"{value:,.10g}"
    if isinstance(value, np.ndarray) and value.size <= _MOST_LISTED:
        value = value.tolist()
    elif getattr(value, "shape", ()):
        text = f"{' × '.join(f'{size:,}' for size in value.shape)} values"
        if isinstance(value, np.ndarray) and value.dtype.kind in "iuf":
            text += f", from {float(value.min()):,.6g} to {float(value.max()):,.6g}"
        return text
    text = repr(value)
    return text if len(text) <= _MOST_CHARACTERS else text[: _MOST_CHARACTERS - 1] + "…"


def _cell(tag: str, text: str) -> str:
    return f"<{tag} {_LEFT}>{_text(text)}</{tag}>"


def _text(text: str) -> str:
    # JupyterLab's MathJax pairs dollar signs only within one element.
    return escape(text).replace("$", "<span>$</span>")
