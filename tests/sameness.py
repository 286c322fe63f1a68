"""Comparing what was stored with what is built today."""

import dataclasses
from collections.abc import Mapping

import facloc
import numpy as np
from facloc._base.frozen import Frozen
from facloc._signals.scene import Scene


def assert_same(a, b, where="value"):
    """Every attribute, private ones too, so that nothing can be left out of the format unseen."""
    assert type(a) is type(b), where
    if isinstance(a, facloc.radio.Signal):
        assert_same((np.asarray(a), a._scene), (np.asarray(b), b._scene), where)
    elif isinstance(a, Frozen):
        # An attribute that a later version added is None in what an earlier one stored.
        states = [{"_reading": None, **one.__getstate__()} for one in (a, b)]
        if isinstance(a, facloc.RadioCoverage):
            states = [
                {**state, "_scene": state["_scene"] or Scene(state["_axes"])} for state in states
            ]
        assert_same(*states, where)
    elif isinstance(a, BaseException):
        assert_same((a.args, vars(a)), (b.args, vars(b)), where)
    elif dataclasses.is_dataclass(a):
        assert_same(vars(a), vars(b), where)
    elif isinstance(a, Mapping):
        assert a.keys() == b.keys(), where
        for key in a:
            assert_same(a[key], b[key], f"{where}.{key}")
    elif isinstance(a, np.ndarray) and a.dtype != object:
        assert (a.dtype, a.shape) == (b.dtype, b.shape), where
        np.testing.assert_allclose(a, b, 1e-14) if a.dtype == float else np.testing.assert_equal(
            a, b
        )
    elif isinstance(a, list | tuple | np.ndarray):
        for one, other in zip(a, b, strict=True):
            assert_same(one, other, where)
    else:
        assert a == b or (a != a and b != b), where
