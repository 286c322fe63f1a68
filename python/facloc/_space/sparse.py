"""A sparse matrix that needs no SciPy."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.frozen import Floats, Frozen, Integers
from .._base.memory import require_memory, within_memory


class SparseMatrix(Frozen):
    """A read-only clients × sites matrix in compressed rows. What is not stored is zero.

    `scipy.sparse.csr_array((m.data, m.indices, m.indptr), shape=m.shape)` is the same matrix.

    Attributes
    ----------
    shape : (int, int)
        Clients and sites.
    data, indices, indptr : numpy.ndarray
        The compressed rows.
    """

    shape: tuple[int, int]
    data: Floats
    indices: Integers
    indptr: Integers

    def __init__(self) -> None:
        raise InputError("a SparseMatrix comes from path_loss; problems also take SciPy's matrices")

    @classmethod
    def _from_entries(
        cls, shape: tuple[int, int], rows: Any, columns: Any, values: Floats
    ) -> SparseMatrix:
        """From entries in any order. Those of one place are added, as SciPy does."""
        stored = values != 0
        places = (np.asarray(rows, dtype=np.int64) * shape[1] + columns)[stored]
        values = values[stored]
        if not (np.diff(places) > 0).all():
            places, place = np.unique(places, return_inverse=True)
            values = np.bincount(place, values).astype(np.float64)
        self = cls.__new__(cls)
        indptr = np.searchsorted(places, np.arange(shape[0] + 1) * shape[1]).astype(np.int64)
        self._set(shape=shape, data=values, indices=places % shape[1], indptr=indptr)
        return self

    @property
    def nnz(self) -> int:
        """How many entries are stored."""
        return len(self.data)

    @within_memory("the full matrix", "keep it sparse")
    def toarray(self) -> Floats:
        """The full matrix, as a new array."""
        require_memory(8 * self.shape[0] * self.shape[1], "the full matrix", "keep it sparse")
        array = np.zeros(self.shape)
        array[entry_rows(self.indptr), self.indices] = self.data
        return array

    def __repr__(self) -> str:
        return f"<SparseMatrix: {self.shape[0]:,} × {self.shape[1]:,}, {self.nnz:,} entries>"


def entry_rows(indptr: Integers) -> Integers:
    return np.repeat(np.arange(len(indptr) - 1, dtype=np.int64), np.diff(indptr))
