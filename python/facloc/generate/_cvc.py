"""Random instances of covering with variable capacities."""

from __future__ import annotations

import numpy as np

from .._base.numbers import count
from .._problems.cover_cvc import CoverCVC
from .._space.distances import Distances
from ._arguments import MOST_POINTS, generator

_CHOICES = 5


def cvc(n: int, *, seed: int = 0) -> CoverCVC:
    """An instance of section 5.1.3 of Akl et al.: `n` points, each a client and a site.

    `numpy.random.default_rng(seed)` draws the points from the unit square, then five radii below 1
    for each site, then five capacities from 1 to 5. A larger radius never has the larger capacity.

    Parameters
    ----------
    n : int
        The number of points.
    seed : int, default 0
        Seeds every random choice.

    Returns
    -------
    CoverCVC
    """
    n, rng = count(n, "n", most=MOST_POINTS), generator(seed)
    points = rng.random((n, 2))
    radii = np.sort(rng.random((n, _CHOICES)))
    capacities = np.sort(rng.integers(1, _CHOICES + 1, (n, _CHOICES)))[:, ::-1]
    return CoverCVC(Distances.from_points(points), radii=radii, capacities=capacities)
