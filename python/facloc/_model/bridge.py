"""The crossing to the Rust core, which knows positions but no ids or channel labels."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any, Protocol

import numpy as np

from .._base.core import translated
from .._base.errors import FaclocError, InfeasibleError, NoSolutionError
from .._base.frozen import Labels
from .._base.ids import listing, locate
from .plan import Plan


class Labelled(Protocol):
    """A problem, as far as it names its clients, sites and channels."""

    @property
    def _client_ids(self) -> Labels: ...
    @property
    def _site_ids(self) -> Labels: ...
    @property
    def _channel_labels(self) -> Labels | None: ...


def translated_for(problem: Labelled) -> AbstractContextManager[None]:
    """Turn the core's failures into facloc's errors, under the ids of `problem`."""

    def explain(
        kind: str, message: str, clients: list[int], sites: list[int], nearest: Any
    ) -> FaclocError:
        if kind == "stopped":
            return NoSolutionError(message, Plan([]), problem._client_ids.tolist())
        message, client_ids, _ = named(problem, message, clients, sites)
        if kind == "infeasible":
            return InfeasibleError(message, client_ids)
        return NoSolutionError(message, plan_from_core(problem, nearest), client_ids)

    return translated(explain)


def named(
    problem: Labelled, message: str, clients: Sequence[int], sites: Sequence[int]
) -> tuple[str, list[Any], list[Any]]:
    """`message` with its {clients} and {sites} spelled out, and the ids of both."""
    client_ids = problem._client_ids[list(clients)].tolist()
    site_ids = problem._site_ids[list(sites)].tolist()
    message = message.format(clients=listing("client", client_ids), sites=listing("site", site_ids))
    return message, client_ids, site_ids


def plan_to_core(problem: Labelled, plan: Plan) -> dict[str, Any]:
    """A channel that the problem does not have becomes -1."""
    channel = None
    if plan.channel is not None and problem._channel_labels is not None:
        channel = locate(plan.channel, problem._channel_labels)
    return {
        "open": plan.open,
        "channel": channel,
        "radius": plan.radius,
        "positions": plan.positions,
        "assignment": plan.assignment,
        "flows": None if plan.flows is None else tuple(plan.flows),
    }


def plan_from_core(problem: Labelled, fields: dict[str, Any]) -> Plan:
    channel = fields["channel"]
    if channel is not None and problem._channel_labels is not None:
        channel = problem._channel_labels[np.asarray(channel)]
    return Plan(
        fields["open"],
        channel,
        fields["radius"],
        fields["assignment"],
        flows=fields["flows"],
        positions=fields.get("positions"),
    )
