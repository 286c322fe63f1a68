"""A plan: what is open, and how."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.frozen import Floats, Frozen, Integers, Labels
from .._base.ids import as_labels
from .._base.numbers import LARGEST, LARGEST_COUNT, floats, non_negative, refuse
from .._base.numbers import positions as indices


class Flows(NamedTuple):
    """Who serves whom, as aligned arrays.

    Attributes
    ----------
    client, site : numpy.ndarray
        Positions.
    share : numpy.ndarray
        The part of the client's demand that the site carries.
    """

    client: Integers
    site: Integers
    share: Floats


class Plan(Frozen):
    """A plan of your own, for `check` or as the `start` of a solve.

    Parameters
    ----------
    open : array_like of int
        The positions of the open sites. For `LineCVC`, the numbers of the stations.
    channel : iterable, optional
        The channel of each, aligned with `open`.
    radius : array_like, optional
        The radius of each, aligned with `open`.
    assignment : array_like of int, optional
        Each client's site position, or -1. Without it, `check` looks for the best.
    flows : (client, site, share), optional
        For clients that use several sites.
    positions : array_like, optional
        For `LineCVC`: where each station stands.
    """

    open: Integers
    channel: Labels | None
    radius: Floats | None
    positions: Floats | None
    assignment: Integers | None
    flows: Flows | None

    def __init__(
        self,
        open: ArrayLike,
        channel: Iterable[Any] | None = None,
        radius: ArrayLike | None = None,
        assignment: ArrayLike | None = None,
        *,
        flows: tuple[ArrayLike, ArrayLike, ArrayLike] | None = None,
        positions: ArrayLike | None = None,
    ) -> None:
        # Positions out of range are for `check` to report.
        anywhere = -LARGEST_COUNT
        self._set(
            open=indices(open, "open", anywhere),
            channel=None if channel is None else as_labels(channel, "channel"),
            radius=None
            if radius is None
            else non_negative(floats(radius, "radius"), "radius", infinite=True),
            assignment=None if assignment is None else indices(assignment, "assignment", anywhere),
            positions=None if positions is None else _places(positions),
            flows=None if flows is None else _flows(flows),
        )
        for name in ("channel", "radius", "positions"):
            values = getattr(self, name)
            if values is not None and values.shape != self.open.shape:
                raise InputError(
                    f"{name} has shape {values.shape}: it needs one value for each of "
                    f"the {len(self.open):,} open sites"
                )

    def __repr__(self) -> str:
        return f"<Plan: {len(self.open):,} open sites>"


class ServedPlan(Plan):
    """A plan whose sites are in order and whose service is known: what a problem can describe."""

    assignment: Integers
    flows: Flows
    objective: float

    def _rows_of(self, sites: Integers) -> Integers:
        """Where each of these open sites stands in `open`."""
        return np.searchsorted(self.open, sites).astype(np.int64)

    def _client_counts(self) -> Integers:
        """How many clients each open site serves, wholly or in part."""
        rows = self._rows_of(self.flows.site)
        return np.bincount(rows, minlength=len(self.open)).astype(np.int64)

    def _carried(self, amounts: float | Floats) -> Floats:
        """For each open site, its share of an amount that each client has."""
        client, site, share = self.flows
        parts = share * np.broadcast_to(amounts, len(self.assignment))[client]
        return np.bincount(self._rows_of(site), parts, len(self.open)).astype(np.float64)

    def _longest(self, trips: Floats) -> Floats:
        """The largest of `trips`, one for each flow, at each open site; NaN if it serves none."""
        longest = np.full(len(self.open), np.nan)
        np.fmax.at(longest, self._rows_of(self.flows.site), trips)
        return longest


def _places(given: ArrayLike) -> Floats:
    places = floats(given, "positions")
    refuse(~(abs(places) <= LARGEST), places, "positions", "a finite number")
    return places


def _flows(given: tuple[ArrayLike, ArrayLike, ArrayLike]) -> Flows:
    if len(given) != 3:
        raise InputError("flows must be three arrays: (client, site, share)")
    flows = Flows(
        indices(given[0], "flows.client"),
        indices(given[1], "flows.site"),
        non_negative(floats(given[2], "flows.share"), "flows.share"),
    )
    if not flows.client.shape == flows.site.shape == flows.share.shape:
        raise InputError("the three arrays of flows must have one length")
    return flows
