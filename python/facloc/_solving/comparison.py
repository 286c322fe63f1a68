"""Several plans side by side."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from .._base import html
from .._base.errors import InputError
from .._base.extras import require
from .._base.figures import figure
from .._base.frozen import Frozen
from .._plot import plot_plans
from .._report.contrast import figures
from .._report.runs import label
from .evaluation import Evaluation
from .solution import Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Comparison(Frozen, Mapping[Any, Solution | Evaluation]):
    """Plans by name, with a table of their figures and a picture. It comes from `compare`."""

    _plans: dict[Any, Solution | Evaluation]

    def __init__(self) -> None:
        raise TypeError("comparisons come from facloc.compare")

    def __getitem__(self, name: Any) -> Solution | Evaluation:
        return self._plans[name]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._plans)

    def __len__(self) -> int:
        return len(self._plans)

    def to_frame(self) -> Any:
        """A row for each plan, under its name. Needs the extra `geo`.

        Returns
        -------
        pandas.DataFrame
            With `sites`, `objective`, `ok` and `share_served`; `mean_distance`, `p90_distance` and
            `worst_distance` of the clients served; and the sites `opened` and `closed` against
            the first plan, with their `opened_ids` and `closed_ids`. Clients count by their
            `weight` or `profit`.
        """
        pandas = require("pandas", "geo", "to_frame")
        names = pandas.Index(list(self), name="plan", tupleize_cols=False)
        return pandas.DataFrame(self._rows(), index=names)

    def plot(self) -> Figure:
        """Draw the plans side by side. Needs the extra `plot`.

        Returns
        -------
        matplotlib.figure.Figure
        """
        return plot_plans([(label(name), plan) for name, plan in self.items()])

    def _rows(self) -> list[dict[str, Any]]:
        first = next(iter(self.values()))
        return [figures(plan, first) for plan in self.values()]

    def _cells(self) -> list[list[str]]:
        """A line for each figure and a column for each plan, which fits a screen."""
        rows = self._rows()
        names = [name for name in rows[0] if not name.endswith("_ids")]
        lines = [
            [name.replace("_", " "), *(_text(name, row[name]) for row in rows)] for name in names
        ]
        return [["", *map(label, self)], *lines]

    def __repr__(self) -> str:
        cells = self._cells()
        first, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
        return "\n".join(
            "  ".join([name.ljust(first), *map(str.rjust, texts, widths)]) for name, *texts in cells
        )

    def _repr_html_(self) -> str:
        header, *lines = self._cells()
        return html.table("Comparison", lines, header)


def _text(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if math.isnan(value):
        return "-"
    return f"{value:.2%}" if name == "share_served" else figure(value)


def compare(plans: Mapping[Any, Solution | Evaluation]) -> Comparison:
    """Set plans side by side: the network that exists and the best one, or several scenarios.

    Parameters
    ----------
    plans : mapping
        Names, each with a `Solution` or an `Evaluation`. The others are held against the first.
        Their problems may differ, and sites are matched by id.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> import facloc
    >>> homes = facloc.Distances.from_points([(0, 0), (1, 0), (2, 0), (5, 0), (9, 0)])
    >>> problem = facloc.FacilityLocation(homes, weight=[1, 2, 1, 2, 5], max_open=2)
    >>> plans = {"today": facloc.evaluate(problem, [0, 4]), "best": facloc.solve(problem)}
    >>> facloc.compare(plans).to_frame()["objective"].to_dict()
    {'today': 12.0, 'best': 10.0}
    """
    if not isinstance(plans, Mapping) or not plans:
        raise InputError('plans must map one name or more to their plans, as {"today": plan}')
    for name, plan in plans.items():
        if not isinstance(plan, Solution | Evaluation):
            raise InputError(
                f"plans[{name!r}] is a {type(plan).__name__}: it must come from solve or evaluate"
            )
    comparison = Comparison.__new__(Comparison)
    comparison._set(_plans=dict(plans))
    return comparison
