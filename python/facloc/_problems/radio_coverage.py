"""Stations and channels from received power."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.extras import is_instance
from .._base.frozen import Floats, Integers, Labels
from .._base.ids import locate, unique_labels
from .._base.numbers import floats, number, refuse
from .._core import TOLERANCE
from .._model.keywords import (
    amounts,
    channel_labels,
    channel_set,
    counts,
    pinned_channels,
)
from .._model.plan import ServedPlan
from .._model.problem import Problem
from .._model.site_rules import site_rules
from .._signals.scene import Scene
from .._signals.signal import Signal, doubt_decibels
from .._space.distance_table import doubt_matrix
from .._space.distances import Distances

# Within this many decibels of zero, products and sums of powers stay finite.
_MOST_DECIBELS = 300


class RadioCoverage(Problem):
    """The cheapest stations, with channels, that give the clients enough signal and SINR.

    Parameters
    ----------
    signal : Signal, array_like or DataFrame
        Clients × sites, as received power in dBm. `-inf` is "not heard".
    channels : int or sequence
        A count, or labels such as `[1, 6, 11]`.
    min_sinr : float
        The SINR that a served client needs, in dB.
    min_signal : float, default -67
        The signal that a served client needs, in dBm.
    noise : float, default -90
        In dBm.
    leakage : array_like, optional
        A receiver on the a-th channel picks up the share `leakage[a, b]` of a station on the b-th.
        By default, all of its own channel and none of the others.
    opening_cost : float or array_like, default 1
        The cost of opening a site. One for all, or one each.
    coverage : float, default 1.0
        The share of the total weight to serve, from 0 to 1.
    weight : float or array_like, default 1
        How much a client counts. One for all, or one each.
    redundancy : int or array_like, default 1
        How many stations must reach `min_signal` at a client.
    max_clients : int or array_like, optional
        The most clients that a station serves, the heaviest first. The rest do not move to a weaker
        station: they are unserved.
    must_open : array_like of int, optional
        The positions of sites that are open in any case.
    fixed_channels : mapping, optional
        From a site's position to its channel. It opens these sites.

    Notes
    -----
    A client listens to its strongest open station s, and of equals to the one at the lowest
    position. In milliwatts::

        SINR  =  signal[s] / (noise + Σ leakage[channel of s, channel of i] × signal[i])
                                        over the other open stations i

    It is served if that signal reaches `min_signal`, its SINR reaches `min_sinr`, and `redundancy`
    stations in all reach `min_signal`. The served clients must hold the share `coverage` of the
    weight, at the least Σ opening_cost.

    References
    ----------
    Gupta and Kumar, "The Capacity of Wireless Networks", for this "physical model" of reception.

    Examples
    --------
    >>> import facloc
    >>> signal = [[-45, -70, -88], [-60, -62, -85], [-72, -48, -71], [-85, -69, -50]]
    >>> plan = facloc.solve(facloc.RadioCoverage(signal, channels=[1, 6], min_sinr=20))
    >>> plan.status, plan.objective
    ('optimal', 3.0)
    """

    signal: Floats
    channels: int | tuple[Any, ...]
    min_sinr: float
    min_signal: float
    noise: float
    leakage: Floats | None
    opening_cost: float | Floats
    coverage: float
    weight: float | Floats
    redundancy: int | Integers
    max_clients: int | Integers | None
    must_open: Integers
    fixed_channels: Mapping[int, Any] | None
    # Holds the ids of the clients and the sites, and any positions. It may have no distances.
    _axes: Distances
    # Where they and the walls are, if the signal came from `facloc.radio`.
    _scene: Scene | None

    _kind = "radio-coverage"
    _site_noun = "station"

    def __init__(
        self,
        signal: ArrayLike,
        *,
        channels: int | Iterable[Any],
        min_sinr: float,
        min_signal: float = -67,
        noise: float = -90,
        leakage: ArrayLike | None = None,
        opening_cost: ArrayLike = 1,
        coverage: float = 1.0,
        weight: ArrayLike = 1,
        redundancy: ArrayLike = 1,
        max_clients: ArrayLike | None = None,
        must_open: ArrayLike = (),
        fixed_channels: Mapping[int, Any] | None = None,
    ) -> None:
        matrix, axes = _signal(signal)
        channels = channel_set(channels)
        self._set(
            signal=matrix,
            _axes=axes,
            _scene=signal._scene if isinstance(signal, Signal) else None,
            channels=channels,
            min_sinr=number(min_sinr, "min_sinr", -_MOST_DECIBELS, _MOST_DECIBELS),
            min_signal=number(min_signal, "min_signal", -_MOST_DECIBELS, _MOST_DECIBELS),
            noise=number(noise, "noise", -np.inf, _MOST_DECIBELS),
            leakage=None if leakage is None else _leakage(leakage, len(channel_labels(channels))),
            opening_cost=amounts(opening_cost, "opening_cost", axes, "site"),
            coverage=number(coverage, "coverage", most=1.0),
            weight=amounts(weight, "weight", axes, "client"),
            redundancy=counts(redundancy, "redundancy", axes, "client", least=1),
            max_clients=None
            if max_clients is None
            else counts(max_clients, "max_clients", axes, "site", least=0),
            **site_rules(axes, must_open),
            fixed_channels=pinned_channels(fixed_channels, channels, axes),
        )

    def site_index(self, ids: Any) -> Any:
        """The positions of sites, as `fixed_channels` and the site rules take them.

        Parameters
        ----------
        ids : iterable
            The sites' ids.

        Returns
        -------
        numpy.ndarray
        """
        return self._axes.site_index(ids)

    def _arguments(self) -> dict[str, Any]:
        signal = Signal._of(self.signal, self._scene or Scene(self._axes))
        return {**super()._arguments(), "signal": signal}

    @property
    def _client_ids(self) -> Labels:
        return self._axes.client_ids

    @property
    def _site_ids(self) -> Labels:
        return self._axes.site_ids

    @property
    def _shares(self) -> Floats:
        return np.eye(len(channel_labels(self.channels))) if self.leakage is None else self.leakage

    def _core_arguments(self) -> dict[str, Any]:
        flat = {"signal": self.signal.ravel(), "leakage": self._shares.ravel()}
        return {**super()._core_arguments(), **flat, "n_sites": self.signal.shape[1]}

    def _reception(self, heard: Floats, plan: ServedPlan) -> tuple[Integers, Floats, Floats]:
        """For rows of dBm from the open stations: the strongest one, its signal and its SINR."""
        station = np.zeros(len(heard), dtype=np.int64)
        signal = heard.max(axis=1, initial=-np.inf)
        sinr = np.full(len(signal), -np.inf)
        rows = np.flatnonzero(signal > -np.inf)
        if len(rows) and plan.channel is not None:
            strongest = station[rows] = heard[rows].argmax(axis=1)
            channel = locate(plan.channel, channel_labels(self.channels))
            power = 10 ** (heard[rows] / 10) * self._shares[np.ix_(channel[strongest], channel)]
            power[np.arange(len(rows)), strongest] = 0
            with np.errstate(divide="ignore"):
                floor = 10 * np.log10(power.sum(axis=1) + 10 ** (self.noise / 10))
            sinr[rows] = signal[rows] - floor
        return station, signal, sinr

    def _client_columns(self, plan: ServedPlan) -> dict[str, Labels]:
        """The signal and SINR from the strongest station, served or not, and what fails."""
        heard = self.signal[:, plan.open]
        _, signal, sinr = self._reception(heard, plan)
        least = self.min_sinr - 10 * np.log10(1 + TOLERANCE)
        faults = {
            "": plan.assignment >= 0,
            "signal": (signal < self.min_signal) | (signal < self.noise + least),
            "interference": sinr < least,
            "redundancy": (heard >= self.min_signal).sum(axis=1) < self.redundancy,
        }
        cause = np.select(list(faults.values()), list(faults), "max_clients")
        return {"signal": signal, "sinr": sinr, "cause": cause}


def _signal(value: Any) -> tuple[Floats, Distances]:
    if isinstance(value, Distances):
        raise InputError("signal must be received power in dBm, not distances: see facloc.radio")
    if hasattr(value, "tocoo"):
        raise InputError("signal cannot be sparse, as 0 dBm is a strong signal: -inf is not heard")
    if is_instance(value, "pandas", "DataFrame"):
        doubt_matrix(value, "signal", "read its file with radio.read_signal, or use set_index")
    matrix = floats(value, "signal", copies=2)
    if matrix.ndim != 2 or matrix.size == 0:
        raise InputError(
            f"signal has shape {matrix.shape}: it must be a clients × sites matrix "
            "with at least one of each"
        )
    rule = f"a power of at most {_MOST_DECIBELS} dBm, or -inf where the site is not heard"
    refuse(~(matrix <= _MOST_DECIBELS), matrix, "signal", rule)
    if isinstance(value, Signal) and value.distances is not None:
        return matrix, value.distances
    doubt_decibels(matrix)
    clients: Labels | int = int(matrix.shape[0])
    sites: Labels | int = int(matrix.shape[1])
    if is_instance(value, "pandas", "DataFrame"):
        clients = unique_labels(value.index, "the index of signal")
        sites = unique_labels(value.columns, "the header of signal")
    return matrix, Distances._create(("", ()), clients, sites, False)


def _leakage(value: ArrayLike, channels: int) -> Floats:
    shares = floats(value, "leakage")
    if shares.shape != (channels, channels):
        raise InputError(
            f"leakage has shape {shares.shape}: it needs a row and a column for each channel, "
            f"{(channels, channels)}"
        )
    refuse(~((shares >= 0) & (shares <= 1)), shares, "leakage", "a share from 0 to 1, not dB")
    return shares
