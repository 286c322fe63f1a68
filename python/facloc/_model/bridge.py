"""The crossing to the Rust core, which knows positions but no ids or channel labels."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._base.errors import FaclocError, InfeasibleError, InputError, NoSolutionError
from .._base.ids import listing, locate
from .._base.memory import LESS, TooLargeError, within_memory
from .plan import Plan

if TYPE_CHECKING:
    from .problem import Problem


@contextmanager
def translated(problem: Problem | None = None) -> Iterator[None]:
    """Turn the core's failures into facloc's errors, under the ids of `problem`."""
    try:
        with within_memory("this", LESS):
            yield
    except _core.Failure as failure:
        kind, message, clients, sites, nearest = failure.args
        if kind == "input":
            raise InputError(message) from None
        if kind == "too-large":
            raise TooLargeError(message) from None
        if kind == "internal" or problem is None:
            raise internal_error(message) from None
        if kind == "stopped":
            raise NoSolutionError(message, Plan([]), problem._client_ids.tolist()) from None
        message, client_ids, _ = named(problem, message, clients, sites)
        if kind == "infeasible":
            raise InfeasibleError(message, client_ids) from None
        raise NoSolutionError(message, plan_from_core(problem, nearest), client_ids) from None


def internal_error(cause: str) -> FaclocError:
    return FaclocError(f"a fault in facloc, not in your input; please report it: {cause}")


def named(
    problem: Problem, message: str, clients: Sequence[int], sites: Sequence[int]
) -> tuple[str, list[Any], list[Any]]:
    """`message` with its {clients} and {sites} spelled out, and the ids of both."""
    client_ids = problem._client_ids[list(clients)].tolist()
    site_ids = problem._site_ids[list(sites)].tolist()
    message = message.format(clients=listing("client", client_ids), sites=listing("site", site_ids))
    return message, client_ids, site_ids


def plan_to_core(problem: Problem, plan: Plan) -> dict[str, Any]:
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


def plan_from_core(problem: Problem, fields: dict[str, Any]) -> Plan:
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
