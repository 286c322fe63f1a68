"""What all problems share."""

from __future__ import annotations

import inspect
from functools import cache, cached_property
from typing import Any, ClassVar, TypeVar

import numpy as np

from .. import _core
from .._base import html
from .._base.errors import InputError
from .._base.frozen import Floats, Frozen, Labels
from .._base.ids import locate
from .._base.memory import LESS, within_memory
from .._space.distances import Distances
from .bridge import translated_for
from .keywords import channel_labels
from .plan import ServedPlan

P = TypeVar("P", bound="Problem")


class Problem(Frozen):
    """The base of all problems, for type hints and `isinstance`.

    Problems are immutable and picklable, and copy their input. Each argument is also an attribute.
    """

    distances: Distances

    # The problem's name in the core.
    _kind: ClassVar[str]
    _maximises: ClassVar[bool] = False
    # Words for summaries and plots.
    _site_noun: ClassVar[str] = "site"
    _objective_noun: ClassVar[str] = "cost"
    # False where the rows of the distances are only the sites again.
    _serves_clients: ClassVar[bool] = True

    def __init_subclass__(cls) -> None:
        """Every constructor copies its arguments, however large they are."""
        if "__init__" in vars(cls):
            guarded = within_memory(f"this {cls.__name__}", LESS)(vars(cls)["__init__"])
            cls.__init__ = guarded  # type: ignore[method-assign]

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of an earlier version lacks the keywords that came later."""
        kind: type = type(self)
        is_ours = kind.__module__.startswith("facloc.")
        later = {
            name: value for name, value in _defaults(kind).items() if is_ours and name not in state
        }
        self._set(**state, **later)
        if later:
            # The constructor gives the defaults the form in which they are kept.
            self._set(**self.replace().__getstate__())

    def replace(self: P, **changes: Any) -> P:
        """A copy with some arguments changed.

        Parameters
        ----------
        **changes
            New values for any of the problem's arguments.

        Returns
        -------
        Problem
            Of the same class.
        """
        arguments = self._arguments()
        if name := min(changes.keys() - arguments.keys(), default=""):
            raise InputError(
                f"{type(self).__name__} has no argument {name!r}; it has {', '.join(arguments)}"
            )
        return type(self)(**{**arguments, **changes})

    def _loosened(self: P, changes: dict[str, Any]) -> P:
        """The problem that a relaxed plan meets, from the changes that the core reports."""
        return self.replace(**changes)

    def _arguments(self) -> dict[str, Any]:
        kind: type = type(self)
        return {name: getattr(self, name) for name in _argument_names(kind)}

    @property
    def _client_ids(self) -> Labels:
        return self.distances.client_ids

    @property
    def _site_ids(self) -> Labels:
        return self.distances.site_ids

    @property
    def _channel_labels(self) -> Labels | None:
        channels = getattr(self, "channels", None)
        return None if channels is None else channel_labels(channels)

    def _plain_bound(self) -> float:
        """A bound that takes no work to prove."""
        return np.inf if self._maximises else 0.0

    def _loads(self, plan: ServedPlan) -> Floats | None:
        """The demand that each open site carries, where the problem limits it."""
        return None

    def _capacities(self, plan: ServedPlan) -> Floats | None:
        """The demand that each open site could carry, where the problem limits it."""
        return None

    def _summary_rows(self, plan: ServedPlan) -> dict[str, str]:
        """Further lines for the summary, above the objective."""
        return {}

    def _site_columns(self, plan: ServedPlan) -> dict[str, Labels]:
        """Further columns for the table of sites, aligned with `plan.open`."""
        return {}

    def _client_columns(self, plan: ServedPlan) -> dict[str, Labels]:
        """Further columns for the table of clients."""
        return {}

    def _core_arguments(self) -> dict[str, Any]:
        """The arguments as the core takes them: channels by their position among the labels."""
        arguments = self._arguments()
        if "distances" in arguments:
            arguments["distances"] = self.distances._native
            arguments["is_metric"] = self.distances.is_metric
        labels = self._channel_labels
        if labels is not None:
            pins = arguments.get("fixed_channels") or {}
            pinned = np.full(len(self._site_ids), -1, dtype=np.int64)
            pinned[list(pins)] = locate(list(pins.values()), labels)
            arguments.update(channels=len(labels), fixed_channels=pinned)
        return arguments

    @cached_property
    def _native(self) -> _core.Problem:
        with translated_for(self):
            return _core.Problem(self._kind, self._core_arguments())

    def __repr__(self) -> str:
        parameters = inspect.signature(type(self)).parameters
        parts = [f"{len(self._client_ids):,} clients × {len(self._site_ids):,} sites"]
        for name, value in list(self._arguments().items())[1:]:
            shape = getattr(value, "shape", None)
            if shape is None:
                if value != parameters[name].default:
                    parts.append(f"{name}={value!r}")
            elif isinstance(value, np.ndarray) and value.size <= 6:
                parts += [f"{name}={value.tolist()}"] if value.size else []
            else:
                parts.append(f"{name}=<{' × '.join(f'{size:,}' for size in shape)} values>")
        return f"{type(self).__name__}({', '.join(parts)})"

    def _repr_html_(self) -> str:
        rows = [("clients", f"{len(self._client_ids):,}")]
        if "positions" not in self._arguments():
            rows.append(("sites", f"{len(self._site_ids):,}"))
        for name, value in list(self._arguments().items())[1:]:
            if value is not None and getattr(value, "shape", None) != (0,):
                rows.append((name, html.brief(value)))
        return html.table(type(self).__name__, rows)


@cache
def _argument_names(kind: type) -> tuple[str, ...]:
    return tuple(inspect.signature(kind).parameters)


@cache
def _defaults(kind: type) -> dict[str, Any]:
    parameters = inspect.signature(kind).parameters.values()
    return {one.name: one.default for one in parameters if one.default is not one.empty}


def require_problem(value: object) -> None:
    if not isinstance(value, Problem):
        raise InputError(f"problem must be a problem such as SetCover, not {type(value).__name__}")
