"""What was understood of a file or a table, kept for summaries."""

from __future__ import annotations

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Reading:
    source: str
    rows: int
    # The name of each column that was taken, and as what.
    columns: tuple[tuple[str, str], ...] = ()
    # Such as "line 1, a title".
    left_out: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    # Of a table's values, where its header says.
    unit: str | None = None

    def taking(self, *columns: tuple[str, str]) -> Reading:
        return replace(self, columns=tuple(dict.fromkeys((*self.columns, *columns))))

    def leaving_out(self, rows: str) -> Reading:
        return replace(self, left_out=(*self.left_out, rows))

    def noting(self, *notes: str) -> Reading:
        return replace(self, notes=(*self.notes, *notes))
