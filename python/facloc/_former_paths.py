"""Where things stood in earlier releases, since a pickle names the module of each class.

Only add to the table. The modules that it names are imported when a pickle asks.
"""

from __future__ import annotations

import importlib
import sys
from functools import partial
from types import ModuleType
from typing import Any

# For each former module, those that have its classes and functions now.
_MOVED = {
    "_check": ["_model.check"],
    "_distances": ["_space.distances"],
    "_errors": ["_base.errors"],
    "_graph": ["_space.graph"],
    "_path_loss": ["_problems.path_loss"],
    "_plan": ["_model.plan"],
    "_points": ["_space.points"],
    "_problems.base": ["_model.problem"],
    "_problems.center": ["_problems.k_center"],
    "_problems.cover": ["_problems.set_cover"],
    "_problems.cvc": ["_problems.cover_cvc", "_problems.fixed_cvc", "_problems.max_cvc"],
    "_problems.interference": ["_problems.fixed_interference"],
    "_problems.keywords": ["_model.keywords"],
    "_problems.line": ["_problems.line_cvc"],
    "_problems.location": ["_problems.facility_location"],
    "_problems.power": ["_problems.power_allocation"],
    "_problems.radio": ["_problems.radio_coverage"],
    "_progress": ["_solving.progress"],
    "_relaxation": ["_solving.relaxation"],
    "_solution": ["_solving.solution"],
    "_solve": ["_solving.solve"],
    "_sparse": ["_space.sparse"],
    "radio._read": ["radio._plans", "radio._survey"],
    "radio._scene": ["_signals.scene"],
    "radio._signal": ["_signals.signal"],
    "radio._walls": ["_signals.walls"],
}


def register() -> None:
    for former, present in _MOVED.items():
        alias = ModuleType(f"facloc.{former}")
        alias.__dict__["__getattr__"] = partial(_find, present)
        sys.modules[alias.__name__] = alias


def _find(modules: list[str], name: str) -> Any:
    # Tools that scan `sys.modules` ask for `__file__` and the like.
    for module in () if name.startswith("__") else modules:
        found = getattr(importlib.import_module(f"facloc.{module}"), name, None)
        if found is not None:
            return found
    raise AttributeError(name)
