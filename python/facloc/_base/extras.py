"""Optional dependencies, imported on use."""

from __future__ import annotations

import importlib
import sys
from typing import Any

from .errors import MissingExtraError


def require(module: str, extra: str, purpose: str) -> Any:
    """Import `module`, or say which extra provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs {module.partition('.')[0]}: "
            f'install the extra "{extra}" (pip install "facloc[{extra}]")'
        ) from error


def is_instance(value: object, module: str, name: str) -> bool:
    """`isinstance` for an optional library's class, without importing the library."""
    kind = getattr(sys.modules.get(module), name, None)
    return kind is not None and isinstance(value, kind)


def is_missing(value: object) -> bool:
    """Whether this is pandas' `NA` or `NaT`."""
    return type(value).__name__ in ("NaTType", "NAType")
