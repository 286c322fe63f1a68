"""Tiny problems whose sums come within a millionth of their limits, solved by enumeration.

Everything is worked out in fractions, twice: with the limits as stated, and with the tolerance that
docs/solving.md allows. A bound must hold for the second, and a plan must be valid in the second.
"""

import itertools
import math
from fractions import Fraction

import facloc
import numpy as np

BILLIONTH = Fraction(1, 10**9)
# The last digits of a float. Within them of the tolerance's edge, either answer is right.
BLUR = Fraction(1, 10**14)
NEAR = [0, 0, 0, 0, 1e-6, 7e-7, 3e-7, 1e-7, 1e-8, 2e-9, 1e-9, 9e-10, 6e-10, 3e-10, 1e-11, 1e-15]
STATED, SURELY, PERHAPS = None, -1, 1


def exact(values):
    return [Fraction(float(value)) for value in values]


def are_whole(values):
    return all(Fraction(value).denominator == 1 for value in values)


def most(limit, leniency, allowance=None):
    """The largest sum that meets a limit: as stated, or just inside or outside the tolerance."""
    if leniency is STATED:
        return limit
    if allowance is None:
        allowance = min(BILLIONTH * limit, Fraction(1, 4))
    return max(limit, limit + allowance + leniency * BLUR * limit)


def subsets(items):
    items = list(items)
    return (c for size in range(len(items) + 1) for c in itertools.combinations(items, size))


class Draw:
    """Amounts of one magnitude or of all, whole or not, and limits near their sums."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        self.whole = rng.random() < 0.5
        self.least = 0 if self.whole else -6
        self.scale = 10.0 ** rng.integers(self.least, 12)
        self.style = rng.choice(["round", "round", "any", "wide"])

    def amounts(self, *shape):
        rng = self.rng
        if self.style == "wide":
            values = 10 ** rng.uniform(self.least, 12, shape)
        elif self.style == "any":
            values = self.scale * rng.uniform(1, 9, shape)
        else:
            values = self.scale * rng.integers(1, 5, shape)
            values = np.reshape([self.nudged(value) for value in values.flat], shape)
        return np.maximum(np.round(values), 1) if self.whole else values

    def nudged(self, value):
        rng = self.rng
        if self.whole and rng.random() < 0.7:
            return max(value + rng.integers(-2, 3), 0)
        value = value * (1 + rng.choice([-1, 1]) * rng.choice(NEAR))
        return float(round(value)) if self.whole else value

    def some(self, amounts):
        amounts = np.asarray(amounts)
        taken = self.rng.random(len(amounts)) < 0.55
        taken[self.rng.integers(len(amounts))] = True
        return math.fsum(amounts[taken])

    def limits(self, amounts, *shape):
        limits = [self.nudged(self.some(amounts)) for _ in range(math.prod(shape))]
        return np.reshape(limits, shape).astype(float)

    def coverage(self, weight):
        if self.rng.random() < 0.3:
            return float(self.rng.choice([0.1, 0.3, 0.5, 0.5, 0.7, 0.75, 0.9]))
        return min(self.nudged(self.some(weight)) / math.fsum(weight), 1.0)

    def costs(self, *shape):
        rng, kind = self.rng, self.rng.random()
        if kind < 0.2:
            return 10 ** rng.uniform(-6, 12, shape)
        costs = rng.integers(0 if kind < 0.4 else 1, 10, shape).astype(float)
        return costs * 10.0 ** rng.integers(-6, 12) if kind > 0.7 else costs

    def shape(self, clients, sites):
        return int(self.rng.integers(2, clients + 1)), int(self.rng.integers(1, sites + 1))

    def reach(self, n, m):
        """Distances of 0 and 9, with a site at 0 for each client."""
        near = self.rng.random((n, m)) < 0.35
        near[np.arange(n), self.rng.integers(m, size=n)] = True
        return np.where(near, 0.0, 9.0)


class Case:
    """A subclass sets `problem`, and gives the value of each plan and of a solution."""

    sign = 1
    options = ({},)

    def optimum(self, leniency):
        """The least of `sign` times the objective, or inf."""
        return min((self.sign * value for value in self.values(leniency)), default=math.inf)

    def opening(self, sites):
        return sum(exact(self.problem.opening_cost[list(sites)]))

    def is_covered(self, served, leniency):
        weight, coverage = exact(self.problem.weight), Fraction(self.problem.coverage)
        total = sum(weight)
        needed, reached = coverage * total, sum(weight[client] for client in served)
        if coverage == 1 or leniency is STATED:
            return reached >= needed
        if are_whole(weight):
            # Only the last digit of `coverage` is in doubt.
            return reached >= needed - total * Fraction(2 if leniency > 0 else 0.5) / 2**52
        allowed = min(BILLIONTH * needed, Fraction(1, 4)) + leniency * BLUR * total
        return reached >= needed - allowed


class Cover(Case):
    """`SetCover` and `FixedInterference`, with a share of the weight."""

    def __init__(self, draw, channels=None):
        n, m = draw.shape(6, 4 if channels else 5)
        self.matrix, self.channels, weight = draw.reach(n, m), channels, draw.amounts(n)
        keywords = {"radius": 1, "opening_cost": draw.costs(m), "weight": weight}
        keywords["coverage"] = draw.coverage(weight)
        if channels:
            keywords.update(channels=channels, interference_radius=1)
        kind = facloc.FixedInterference if channels else facloc.SetCover
        self.problem = kind(self.matrix, **keywords)

    def is_valid(self, sites, channel, leniency):
        near = self.matrix[:, list(sites)] == 0
        if self.channels:
            heard = ([on for on, hears in zip(channel, row, strict=True) if hears] for row in near)
            if any(len(set(channels)) < len(channels) for channels in heard):
                return False
        return self.is_covered(np.flatnonzero(near.any(axis=1)), leniency)

    def values(self, leniency):
        for sites in subsets(range(self.matrix.shape[1])):
            tunings = itertools.product(range(self.channels or 1), repeat=len(sites))
            if any(self.is_valid(sites, channel, leniency) for channel in tunings):
                yield self.opening(sites)

    def value_of(self, plan):
        assert self.is_valid(plan.open, plan.channel, PERHAPS)
        return self.opening(plan.open)


class Radio(Cover):
    """A share of the weight, and a `min_sinr` near the SINR that some client can get."""

    def __init__(self, draw):
        rng, (n, m) = draw.rng, draw.shape(4, 4)
        self.matrix, self.channels = rng.uniform(-72, -45, (n, m)), int(rng.integers(1, 3))
        powers = sorted(10 ** (self.matrix[0] / 10))
        sinr = powers[-1] / (1e-9 + (draw.some(powers[:-1]) if m > 1 else 0))
        weight = draw.amounts(n)
        self.problem = facloc.RadioCoverage(
            self.matrix,
            channels=self.channels,
            min_sinr=10 * math.log10(sinr * (1 + rng.choice([-1, 1]) * rng.choice(NEAR))),
            min_signal=-60,
            opening_cost=draw.costs(m),
            weight=weight,
            coverage=draw.coverage(weight),
        )
        self.power = [exact(row) for row in 10 ** (self.matrix / 10)]

    def is_valid(self, sites, channel, leniency):
        on, served = dict(zip(sites, channel, strict=True)), []
        allowed = 1 if leniency is STATED else 1 + BILLIONTH + 10 * leniency * BLUR
        wanted = Fraction(10 ** (self.problem.min_sinr / 10))
        for client, power in enumerate(self.power if on else ()):
            own = max(on, key=power.__getitem__)
            others = sum(power[site] for site in on if site != own and on[site] == on[own])
            is_clear = power[own] * allowed >= wanted * (Fraction(1e-9) + others)
            served += [client] if is_clear and self.matrix[client, own] >= -60 else []
        return self.is_covered(served, leniency)


class General(Cover):
    """Limits near sums of what a client hears."""

    def __init__(self, draw):
        n, m = draw.shape(4, 4)
        self.matrix, self.channels = draw.reach(n, m), int(draw.rng.integers(1, 3))
        heard = draw.amounts(n, m)
        self.heard = [exact(row) for row in heard]
        self.problem = facloc.GeneralInterference(
            self.matrix,
            radius=1,
            interference=heard,
            limit=[draw.limits(row, 1)[0] for row in heard],
            channels=self.channels,
            opening_cost=draw.costs(m),
        )

    def bears(self, client, server, on, leniency):
        limit, heard = most(Fraction(self.problem.limit[client]), leniency), self.heard[client]
        return self.matrix[client, server] == 0 and all(
            sum(heard[site] for site in on if site != server and on[site] == channel) <= limit
            for channel in range(self.channels)
        )

    def is_valid(self, sites, channel, leniency):
        on = dict(zip(sites, channel, strict=True))
        clients = range(len(self.heard))
        return all(any(self.bears(at, server, on, leniency) for server in on) for at in clients)

    def value_of(self, plan):
        on = dict(zip(plan.open, plan.channel, strict=True))
        assert all(
            at in on and self.bears(j, at, on, PERHAPS) for j, at in enumerate(plan.assignment)
        )
        return self.opening(plan.open)


class SingleSource(Case):
    def __init__(self, draw, split=False):
        rng, (n, m) = draw.rng, draw.shape(5, 3)
        demand = draw.amounts(n)
        costs = draw.costs(n + 1, m)
        self.matrix = np.where(rng.random((n, m)) < 0.1, np.inf, costs[1:])
        capacity = draw.limits(demand, m)
        if m > 1 and rng.random() < 0.3:
            capacity[0] = draw.nudged(abs(math.fsum(demand) - capacity[1]))
        self.demand, self.capacity = exact(demand), exact(capacity)
        self.problem = facloc.FacilityLocation(
            self.matrix,
            opening_cost=costs[0],
            demand=demand,
            capacity=capacity,
            split=split,
            max_open=int(rng.integers(1, m + 1)) if rng.random() < 0.3 else None,
        )

    def value(self, sites, assignment, leniency):
        load = dict.fromkeys(sites, 0)
        for client, site in enumerate(assignment):
            load[site] += self.demand[client]
        travel = self.matrix[np.arange(len(assignment)), list(assignment)]
        fits = all(load[site] <= most(self.capacity[site], leniency) for site in sites)
        if fits and np.isfinite(travel).all() and len(sites) <= (self.problem.max_open or 9):
            return self.opening(sites) + sum(exact(travel))
        return math.inf

    def values(self, leniency):
        n, m = self.matrix.shape
        for assignment in itertools.product(range(m), repeat=n):
            yield self.value(set(assignment), assignment, leniency)

    def value_of(self, plan):
        return self.value(plan.open.tolist(), plan.assignment.tolist(), PERHAPS)


class Split(SingleSource):
    def __init__(self, draw):
        super().__init__(draw, split=True)

    def room(self, site, leniency):
        capacity, allowance = self.capacity[site], None
        if are_whole(self.demand + self.capacity):
            allowance = min(capacity / 10**12, Fraction(1, 4 * len(self.capacity)))
        return most(capacity, leniency, allowance)

    def values(self, leniency):
        for sites in subsets(range(len(self.capacity))):
            if len(sites) <= (self.problem.max_open or 9):
                room = {site: self.room(site, leniency) for site in sites}
                yield self.opening(sites) + self.transport(room)

    def transport(self, room):
        """Successive shortest paths, where a step moves part of a client between two sites."""
        unit = [
            {site: Fraction(row[site]) / demand for site in room if row[site] < math.inf}
            for row, demand in zip(self.matrix, self.demand, strict=True)
        ]
        held = [dict.fromkeys(costs, 0) for costs in unit]
        for client, left in enumerate(self.demand):
            while left:
                paths = {
                    site: (cost, [(client, None, site)]) for site, cost in unit[client].items()
                }
                for _, other in itertools.product(room, range(client + 1)):
                    for a, b in itertools.permutations(unit[other], 2):
                        if a in paths and held[other][a]:
                            cost = paths[a][0] + unit[other][b] - unit[other][a]
                            if b not in paths or cost < paths[b][0]:
                                paths[b] = cost, [*paths[a][1], (other, a, b)]
                ends = [site for site in paths if room[site]]
                if not ends:
                    return math.inf
                end = min(ends, key=lambda site: paths[site][0])
                steps = paths[end][1]
                amount = min(left, room[end], *(held[who][a] for who, a, _ in steps[1:]))
                for who, a, b in steps:
                    held[who][b] += amount
                    if a is not None:
                        held[who][a] -= amount
                left, room[end] = left - amount, room[end] - amount
        return sum(own[at] * costs[at] for own, costs in zip(held, unit, strict=True) for at in own)

    def value_of(self, plan):
        load, served, travel = dict.fromkeys(plan.open, 0), [0] * len(self.demand), 0
        for client, site, share in zip(*plan.flows[:2], exact(plan.flows.share), strict=True):
            load[site] += share * self.demand[client]
            served[client] += share
            travel += share * Fraction(self.matrix[client, site])
        assert all(abs(share - 1) <= BLUR for share in served)
        assert all(load[site] <= self.room(site, PERHAPS) for site in load)
        assert len(load) <= (self.problem.max_open or 9)
        return self.opening(plan.open) + travel


class Variable(Case):
    """The three problems with variable capacities, at two radii."""

    options = tuple({"formulation": form} for form in (1, 2, 3))

    def __init__(self, draw, kind):
        rng, (n, m) = draw.rng, draw.shape(4, 3)
        self.matrix = rng.choice([1.0, 1.0, 2.0, 9.0], (n, m), p=[0.3, 0.3, 0.3, 0.1])
        demand = draw.amounts(n)
        self.demand, self.capacities = exact(demand), draw.limits(demand, m, 2)
        self.covers, self.most_open = kind is facloc.CoverCVC, m
        self.cost = draw.costs(m, 2) if self.covers else np.zeros((m, 2))
        keywords = {"opening_cost": self.cost} if self.covers else {"profit": draw.costs(n)}
        if kind is facloc.MaxCVC:
            keywords["max_open"] = self.most_open = int(rng.integers(1, m + 1))
        self.sign = 1 if self.covers else -1
        self.problem = kind(
            self.matrix, radii=[1, 2], capacities=self.capacities, demand=demand, **keywords
        )

    def serves(self, site, level, assignment, leniency):
        own = [client for client, at in enumerate(assignment) if at == site]
        room = most(Fraction(self.capacities[site, level]), leniency)
        is_near = all(self.matrix[client, site] <= level + 1 for client in own)
        return is_near and sum(self.demand[client] for client in own) <= room

    def profit(self, assignment):
        return sum(exact(self.problem.profit[np.array(assignment) >= 0]))

    def values(self, leniency):
        n, m = self.matrix.shape
        for assignment in itertools.product(range(0 if self.covers else -1, m), repeat=n):
            costs = [
                [self.cost[at, i] for i in (0, 1) if self.serves(at, i, assignment, leniency)]
                for at in set(assignment) - {-1}
            ]
            if all(costs) and len(costs) <= self.most_open:
                yield sum(exact(map(min, costs))) if self.covers else self.profit(assignment)

    def value_of(self, plan):
        levels, assignment = plan.radius.astype(int) - 1, plan.assignment.tolist()
        assert set(assignment) <= {*plan.open, *(() if self.covers else (-1,))}
        assert len(plan.open) <= self.most_open
        for site, level in zip(plan.open, levels, strict=True):
            assert self.serves(site, level, assignment, PERHAPS)
        return sum(exact(self.cost[plan.open, levels])) if self.covers else self.profit(assignment)


class MostCovered(Case):
    """No sum has a limit here, but the plans' weights differ by a hair."""

    sign = -1

    def __init__(self, draw):
        n, m = draw.shape(6, 5)
        self.matrix, most_open = draw.reach(n, m), int(draw.rng.integers(1, 3))
        weight = draw.amounts(n)
        self.problem = facloc.MaxCover(self.matrix, radius=1, max_open=most_open, weight=weight)

    def value(self, sites):
        return sum(exact(self.problem.weight[(self.matrix[:, list(sites)] == 0).any(axis=1)]))

    def values(self, _):
        plans = subsets(range(self.matrix.shape[1]))
        return (self.value(sites) for sites in plans if len(sites) <= self.problem.max_open)

    def value_of(self, plan):
        assert len(plan.open) <= self.problem.max_open
        return self.value(plan.open)


FAMILIES = {
    "SetCover": Cover,
    "FixedInterference": lambda draw: Cover(draw, int(draw.rng.integers(1, 3))),
    "GeneralInterference": General,
    "RadioCoverage": Radio,
    "single-source": SingleSource,
    "split": Split,
    "FixedCVC": lambda draw: Variable(draw, facloc.FixedCVC),
    "MaxCVC": lambda draw: Variable(draw, facloc.MaxCVC),
    "CoverCVC": lambda draw: Variable(draw, facloc.CoverCVC),
    "MaxCover": MostCovered,
}


def case(family, seed):
    return FAMILIES[family](Draw([list(FAMILIES).index(family), seed]))
