"""What a radio plan gives at each pixel of a floor."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.frozen import Floats, Integers
from .._model.result import Result
from .._signals.scene import ModelledScene
from .ground import Ground

if TYPE_CHECKING:
    from .._problems.radio_coverage import RadioCoverage

_MOST_PIXELS = 400_000
# Pixels times stations.
_MOST_PAIRS = 10_000_000
_SAMPLE = 300


@dataclass(frozen=True)
class Field:
    """Images from `low` to `high`, masked where no client is near or no station is heard."""

    low: Floats
    high: Floats
    signal: Any
    sinr: Any
    # The strongest station, as a position in `solution.open`.
    station: Any

    @classmethod
    def of(cls, problem: RadioCoverage, solution: Result, ground: Ground) -> Field:
        clients = ground.clients
        scale = np.array([1, ground.stretch(clients.min(axis=0), clients.max(axis=0))])
        usual, wide = _spacing(clients * scale, 1e-4 if ground.geographic else 1.0)
        low, high = clients.min(axis=0) - usual / 2 / scale, clients.max(axis=0) + usual / 2 / scale
        size = (high - low) * scale
        pixels = min(_MOST_PIXELS, _MOST_PAIRS // max(len(solution.open), 1))
        counts = np.clip(size * np.sqrt(pixels / size.prod()), 1, 4000).astype(int)
        xs, ys = (np.linspace(low[at], high[at], 2 * counts[at] + 1)[1::2] for at in (0, 1))
        # A grid needs little more than half its spacing to close up. Scattered points need more.
        reach = wide * (0.6 if wide < 1.1 * usual else 1.2)
        nearest = _nearest(clients * scale, xs * scale[0], ys * scale[1], reach)
        rows, columns = np.nonzero(nearest >= 0)
        heard = _predicted(problem, solution.open, np.column_stack([xs[columns], ys[rows]]))
        if heard is None:
            heard = problem.signal[:, solution.open][nearest[rows, columns]]
        station, signal, sinr = problem._reception(heard, solution)
        images = []
        for values in (signal, np.clip(sinr, -1e3, 1e3), station):
            image = np.ma.masked_array(np.zeros(nearest.shape, values.dtype), mask=True)
            image[rows, columns] = np.ma.masked_where(signal == -np.inf, values)
            images.append(image)
        return cls(low, high, *images)


def _predicted(problem: RadioCoverage, sites: Integers, places: Floats) -> Floats | None:
    """The model's signal between the clients, if it gives the problem's own at them."""
    scene = problem._scene
    if not isinstance(scene, ModelledScene) or not len(sites) or not len(places):
        return None
    clients = scene.distances._clients
    if scene.distances._source[0] != "points" or clients is None:
        return None
    if clients.coordinates.shape[1] != 2:
        return None
    margin = problem.signal[:, sites] - scene.at(clients.coordinates, sites)
    if not (np.isfinite(margin).all() and np.allclose(margin, margin[0], rtol=0, atol=1e-6)):
        return None
    return np.asarray(scene.at(places, sites) + margin[0])


def _spacing(points: Floats, default: float) -> tuple[float, float]:
    """The usual distance from a point to the next, and a wide one."""
    gaps = []
    for point in points[:: -(-len(points) // _SAMPLE)]:
        lengths = np.hypot(*(points - point).T)
        gaps.append(lengths[lengths > 0].min() if lengths.any() else default)
    least = np.ptp(points, axis=0).max() / 300
    usual, wide = np.maximum(np.percentile(gaps, (50, 90)), least)
    return float(usual), float(wide)


def _nearest(points: Floats, xs: Floats, ys: Floats, reach: float) -> Integers:
    """For each pixel, the nearest point within `reach` along both axes, or -1."""
    nearest = np.full((len(ys), len(xs)), -1)
    least = np.full(nearest.shape, np.inf)
    across = np.searchsorted(xs, points[:, :1] + (-reach, reach)).tolist()
    up = np.searchsorted(ys, points[:, 1:] + (-reach, reach)).tolist()
    for at, (x, y) in enumerate(points.tolist()):
        window = slice(*up[at]), slice(*across[at])
        squares = (ys[window[0], None] - y) ** 2 + (xs[window[1]] - x) ** 2
        nearest[window][squares < least[window]] = at
        np.minimum(least[window], squares, out=least[window])
    return nearest
