"""Interference that falls with a power of the distance."""

from __future__ import annotations

import math
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from .._base.core import translated
from .._base.errors import InputError
from .._base.frozen import Floats
from .._base.memory import within_memory
from .._base.numbers import number
from .._model.keywords import amounts, as_distances
from .._space.distances import Distances
from .._space.sparse import SparseMatrix, entry_rows


@overload
def path_loss(
    distances: Distances | ArrayLike,
    exponent: float,
    *,
    reference: float = ...,
    power: ArrayLike = ...,
    cutoff: None = ...,
) -> Floats: ...
@overload
def path_loss(
    distances: Distances | ArrayLike,
    exponent: float,
    *,
    reference: float = ...,
    power: ArrayLike = ...,
    cutoff: float,
) -> SparseMatrix: ...
@within_memory("path_loss", "use a smaller cutoff, or fewer clients or sites")
def path_loss(
    distances: Distances | ArrayLike,
    exponent: float,
    *,
    reference: float = 1.0,
    power: ArrayLike = 1,
    cutoff: float | None = None,
) -> Floats | SparseMatrix:
    """The clients × sites matrix of power × (reference / distance) ** exponent.

    Parameters
    ----------
    distances : Distances or array_like
        From each client to each site. `inf` means that there is no route.
    exponent : float
        Above zero.
    reference : float, default 1.0
        The distance at which a site gives `power`. It gives more when nearer: `inf` at distance
        zero.
    power : float or array_like, default 1
        One for all sites, or one each.
    cutoff : float, optional
        Sites further away give nothing, as unreachable ones do. The full matrix is then never
        built.

    Returns
    -------
    numpy.ndarray or SparseMatrix
        Sparse if there is a `cutoff`.
    """
    distances = as_distances(distances)
    for name, value in (("exponent", exponent), ("reference", reference)):
        if number(value, name) == 0:
            raise InputError(f"{name} is 0: it must be above zero")
    powers = np.broadcast_to(amounts(power, "power", distances, "site"), distances.n_sites)
    if cutoff is None:
        return _received(distances.to_matrix(), powers, reference, exponent)
    with translated():
        starts, sites, lengths = distances._native.within(number(cutoff, "cutoff", most=math.inf))
    values = _received(lengths, powers[sites], reference, exponent)
    shape = distances.n_clients, distances.n_sites
    return SparseMatrix._from_entries(shape, entry_rows(starts), sites, values)


def _received(lengths: Floats, powers: Floats, reference: float, exponent: float) -> Floats:
    """Overwrites `lengths`, which may be most of the memory there is."""
    with np.errstate(all="ignore"):
        np.divide(float(reference), lengths, out=lengths)
        lengths **= float(exponent)
        lengths *= powers
    # A site without power is silent even at distance zero.
    np.copyto(lengths, 0.0, where=powers == 0)
    return np.abs(lengths, out=lengths)
