"""Scoring a plan that did not come from a solve of this problem."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.frozen import Floats, Integers, Labels
from .._base.ids import as_list, listing, locate, positions_of
from .._base.memory import LESS, within_memory
from .._base.numbers import refuse
from .._model.bridge import plan_from_core, plan_to_core, translated_for
from .._model.check import Violation, check
from .._model.plan import Flows, Plan
from .._model.problem import Problem, require_problem
from .._model.result import Result
from .shown import Shown, flows_of

# With one of these, it is not known what the plan's stations do.
_UNREADABLE = ("site", "duplicate", "channel", "radius")


class Evaluation(Shown):
    """A plan with its objective and whatever it breaks, and the tables and map of a `Solution`.

    It comes from `evaluate`, and has the attributes of a `Plan`, with `open` sorted.

    Attributes
    ----------
    problem : Problem
        What it was scored against.
    objective : float
        The plan's value. Infinite if it depends on the trip of a client that has no site.
    violations : list of Violation
        Empty if the plan is valid.
    """

    violations: list[Violation]
    _judged: Plan

    def __init__(self) -> None:
        raise TypeError("evaluations come from facloc.evaluate")

    @property
    def ok(self) -> bool:
        """Whether the plan meets every constraint."""
        return not self.violations

    def _verdict(self) -> str:
        return "meets every constraint" if self.ok else "breaks constraints"

    def _run_rows(self) -> dict[str, str]:
        rows: dict[str, str] = {}
        for violation in self.violations:
            label = f"breaks {violation.kind}"
            rows[label] = f"{rows[label]}; {violation}" if label in rows else str(violation)
        return rows


@within_memory("evaluating this plan", LESS)
def evaluate(problem: Problem, plan: Plan | Iterable[Any]) -> Evaluation:
    """Score a plan of your own, such as the network that exists, whether it is valid or not.

    Parameters
    ----------
    problem : Problem
        Any of facloc's problems.
    plan : Plan, Solution or iterable
        An iterable holds the ids of the open sites. Clients get the best service that can be
        found, unless a `Plan` states theirs. A solution of another problem is matched by its ids.

    Returns
    -------
    Evaluation

    Raises
    ------
    InputError
        If the plan names a site, channel or radius that the problem does not have, or leaves out
        channels or radii where there is a choice.

    Examples
    --------
    >>> import facloc
    >>> homes = facloc.Distances.from_points([(0, 0), (1, 0), (2, 0), (5, 0), (9, 0)])
    >>> today = facloc.evaluate(facloc.SetCover(homes, radius=2), [1, 3])
    >>> today.ok, today.objective, str(today.violations[0])
    (False, 2.0, 'not served: client 4')
    """
    require_problem(problem)
    if isinstance(plan, Result) and plan.problem is not problem:
        return _carried_over(problem, plan)
    if isinstance(plan, Evaluation):
        return plan
    return _scored(problem, plan if isinstance(plan, Plan) else Plan(_sites(problem, plan)))


def _sites(problem: Problem, ids: Iterable[Any]) -> Integers:
    labels = as_list(ids, "plan")
    if any(isinstance(label, bool) for label in labels):
        raise InputError("plan is a mask: pass the ids of the open sites, as site_ids[mask]")
    return positions_of(labels, problem._site_ids, "site")


def _carried_over(problem: Problem, plan: Result) -> Evaluation:
    """Its own service stays where that is no worse, since the search for one may be limited."""
    open = _sites(problem, plan.open_ids)
    choices: dict[str, Any] = {
        "channel": None if problem._channel_labels is None else plan.channel,
        "radius": plan.radius if hasattr(problem, "radii") else None,
        "positions": plan.positions,
    }
    found = [_scored(problem, Plan(open, **choices))]
    ends = ("_client_ids", "_site_ids")
    if type(problem) is type(plan.problem) and all(
        np.array_equal(getattr(problem, ids), getattr(plan.problem, ids)) for ids in ends
    ):
        kept = _scored(problem, Plan(open, assignment=plan.assignment, flows=plan.flows, **choices))
        found += [kept] if kept.ok else []
    sign = -1 if problem._maximises else 1
    return min(found, key=lambda one: (not one.ok, sign * one.objective))


def _scored(problem: Problem, given: Plan) -> Evaluation:
    plan = _in_order(problem, given)
    report = check(problem, plan)
    unreadable = [one for one in report.violations if one.kind in _UNREADABLE]
    if unreadable or math.isnan(report.objective):
        raise InputError(f"the plan cannot be scored: {(unreadable or report.violations)[0]}")
    if plan.assignment is None:
        with translated_for(problem):
            fields = problem._native.complete(plan_to_core(problem, plan))
        assert fields is not None
        served = _with_service(plan, plan_from_core(problem, fields))
        # A search for seats may end differently from the check's, and the tables show this one.
        if (own := check(problem, served)).ok or report.ok:
            report = own
    else:
        served = _with_service(plan, plan)
    return Evaluation._create(
        served,
        flows=served.flows,
        problem=problem,
        relaxed=None,
        objective=report.objective,
        violations=report.violations,
        _judged=plan,
    )


def _in_order(problem: Problem, plan: Plan) -> Plan:
    """With sorted sites, and the channels and radii that leave no choice."""
    sites = len(problem._site_ids)
    if len(outside := plan.open[(plan.open < 0) | (plan.open >= sites)]):
        raise InputError(f"the plan opens position {outside[0]}, but there are {sites:,} sites")
    order = np.argsort(plan.open, kind="stable")
    channel, radius, positions = (
        None if values is None else values[order]
        for values in (plan.channel, plan.radius, plan.positions)
    )
    open, assignment = plan.open[order], plan.assignment
    if plan.flows is not None:
        _require_flows(problem, plan.flows)
        if assignment is None:
            assignment = _main_sites(plan.flows, len(problem._client_ids))
    return Plan(
        open,
        _only_channels(problem, open) if channel is None else _as_labelled(problem, channel),
        _only_radii(problem, open) if radius is None else radius,
        assignment,
        flows=plan.flows,
        positions=positions,
    )


def _require_flows(problem: Problem, flows: Flows) -> None:
    clients = len(problem._client_ids)
    refuse(flows.client >= clients, flows.client, "flows.client", f"below {clients:,}")
    if not getattr(problem, "split", False):
        refuse(flows.share != 1, flows.share, "flows.share", "1, where demands are not split")


def _main_sites(flows: Flows, n_clients: int) -> Integers:
    """Each client's site with the largest share, the first of equals."""
    falling = np.argsort(-flows.share, kind="stable")
    clients, first = np.unique(flows.client[falling], return_index=True)
    assignment = np.full(n_clients, -1)
    assignment[clients] = flows.site[falling[first]]
    return assignment


def _as_labelled(problem: Problem, channel: Labels) -> Labels:
    """The problem's own labels, where a file has given "6" for 6."""
    labels = problem._channel_labels
    if labels is None:
        return channel
    found = locate(channel, labels)
    return labels[found] if (found >= 0).all() else channel


def _only_channels(problem: Problem, open: Integers) -> list[Any] | None:
    labels: Labels | None = problem._channel_labels
    if labels is None:
        return None
    pins = getattr(problem, "fixed_channels", None) or {}
    if len(labels) > 1 and (free := [site for site in open.tolist() if site not in pins]):
        raise _unstated(problem, "channel", free)
    return [pins.get(site, labels.tolist()[0]) for site in open.tolist()]


def _only_radii(problem: Problem, open: Integers) -> Floats | None:
    if not hasattr(problem, "radii"):
        return None
    radii = np.atleast_1d(problem.radii)
    choices = np.broadcast_to(radii, (len(problem._site_ids), radii.shape[-1]))[open]
    if len(free := open[(choices != choices[:, :1]).any(axis=1)]):
        raise _unstated(problem, "radius", free)
    only: Floats = choices[:, 0]
    return only


def _unstated(problem: Problem, noun: str, sites: Any) -> InputError:
    return InputError(
        f"the plan gives no {noun} for {listing('site', problem._site_ids[sites])}: state it, "
        f"as in Plan(open, {noun}=...), or on the command line in a column of --plan"
    )


def _with_service(plan: Plan, service: Plan) -> Plan:
    """Without the service that closed sites were to give, which the check has reported."""
    client, site, share = flows_of(service)
    kept = np.flatnonzero(np.isin(site, plan.open))
    flows = Flows(client[kept], site[kept], share[kept])
    assert service.assignment is not None
    is_kept = np.isin(service.assignment, plan.open)
    assignment = np.where(is_kept, service.assignment, _main_sites(flows, len(is_kept)))
    return Plan(
        plan.open, plan.channel, plan.radius, assignment, flows=flows, positions=plan.positions
    )
