"""Wi-Fi channel numbers, and how much of one channel's power falls into another."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

import numpy as np

from .._base.errors import InputError
from .._base.frozen import Floats
from .._base.ids import as_list
from .._base.numbers import count, number

# Runs of adjacent 20 MHz channels at 5 GHz. Wider channels are cut from the start of a run.
_RUNS = (range(36, 65, 4), range(100, 145, 4), range(149, 178, 4))
_DFS = range(52, 145)
_HIGHEST = {"us": (11, 165), "eu": (13, 140)}


def channels(
    band: float,
    *,
    width: int = 20,
    dfs: bool = False,
    overlapping: bool = False,
    region: Literal["us", "eu"] = "us",
) -> list[int]:
    """The Wi-Fi channels of a band that do not overlap.

    A wide channel goes by the first 20 MHz channel in its block.

    Parameters
    ----------
    band : {2.4, 5}
        In GHz.
    width : int, default 20
        Of a channel, in MHz.
    dfs : bool, default False
        Add those that must give way to radar.
    overlapping : bool, default False
        List every channel number: use it together with `leakage`.
    region : {"us", "eu"}, default "us"
        Whose rules say which channels there are.

    Returns
    -------
    list of int
    """
    if not isinstance(region, str) or region not in _HIGHEST:
        raise InputError(f"region is {region!r}: it must be 'us' or 'eu'")
    if number(band, "band") not in (2.4, 5):
        raise InputError(f"band is {band}: it must be 2.4 or 5, in GHz")
    width = _width(width, low_band=band == 2.4)
    if band == 2.4:
        if dfs:
            raise InputError("dfs applies to the 5 GHz band only")
        step = 1 if overlapping else 4 if (region, width) == ("eu", 20) else 5
        return list(range(1, _HIGHEST[region][0] + 1, step))
    allowed = {c for run in _RUNS for c in run if c <= _HIGHEST[region][1]}
    allowed -= set() if dfs else set(_DFS)
    blocks = {c: _block(c, width) for c in sorted(allowed)}
    usable = [c for c, block in blocks.items() if block and allowed.issuperset(block)]
    if not usable:
        raise InputError(f"there is no {width} MHz channel without DFS: pass dfs=True")
    return [c for c in usable if overlapping or c == blocks[c][0]]


def leakage(channels: Iterable[int], *, width: int = 20) -> Floats:
    """The share of the spectrum that each two Wi-Fi channels have in common, from 0 to 1.

    Power is taken to be even over `width` MHz, and nothing outside. At 5 GHz a channel fills the
    block of that width in which it lies.

    Parameters
    ----------
    channels : iterable of int
        Channel numbers.
    width : int, default 20
        Of a channel, in MHz.

    Returns
    -------
    numpy.ndarray
        Channels × channels, as `RadioCoverage` takes it.
    """
    numbers = [count(c, f"channels[{at}]") for at, c in enumerate(as_list(channels, "channels"))]
    if not numbers:
        raise InputError("channels is empty: at least one is needed")
    centres = np.array([_centre(c, _width(width, low_band=c <= 14)) for c in numbers])
    return np.asarray(np.maximum(1 - np.abs(centres[:, None] - centres) / width, 0.0))


def _width(width: int, *, low_band: bool) -> int:
    band, widths = ("2.4", (20, 22)) if low_band else ("5", (20, 40, 80, 160))
    if count(width, "width") not in widths:
        known = ", ".join(map(str, widths))
        raise InputError(f"width is {width}: at {band} GHz it must be one of {known} MHz")
    return int(width)


def _block(channel: int, width: int) -> range:
    """The 20 MHz channels that are bonded with this one. Empty if there are too few."""
    size = width // 20
    for run in _RUNS:
        if channel in run:
            block = run[run.index(channel) // size * size :][:size]
            return block if len(block) == size else range(0)
    raise InputError(f"{channel} is not a 20 MHz Wi-Fi channel of the 2.4 or 5 GHz band")


def _centre(channel: int, width: int) -> float:
    """In MHz."""
    if channel <= 14:
        return 2484 if channel == 14 else 2407 + 5 * channel
    block = _block(channel, width)
    if not block:
        raise InputError(f"channel {channel} lies in no {width} MHz block")
    return 5000 + 5 * (block[0] + block[-1]) / 2
