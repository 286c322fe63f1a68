"""Small problems with numbers from 1e-6 to 1e12, and the exact values of their relaxations.

Each function takes a `Draw` and gives a class's name, its arguments, and a function for the value.
That is `None` where the library's program is not a textbook one.
"""

import itertools
import math
from fractions import Fraction

import numpy as np

from .exact_lp import at_least, at_most, minimum


class Draw:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.n, self.m = (int(size) for size in self.random.integers((3, 2), (8, 6)))
        self.matrix = self.random.random((self.n, self.m))
        self.radius = float(self.matrix.min(axis=1).max() + 0.3 * self.random.random())
        self.sites = range(self.m)

    def wide(self, *shape):
        low, high = (-6, 12) if self.coin() else np.sort(self.random.uniform(-6, 12, 2))
        return 10 ** self.random.uniform(low, high, shape)

    def coin(self):
        return self.random.random() < 0.5

    def count(self):
        return int(self.random.integers(1, self.m + 1))

    def must_open(self):
        return [0] if self.random.random() < 0.25 else []

    def within(self, radius):
        return [np.flatnonzero(row <= radius).tolist() for row in self.matrix]

    def site_rows(self, must_open):
        rows = [at_most([site], 1) for site in self.sites]
        return rows + [at_least([site], 1) for site in must_open]


def set_cover(draw):
    cost, must_open = draw.wide(draw.m), draw.must_open()
    rows = draw.site_rows(must_open) + [at_least(near, 1) for near in draw.within(draw.radius)]
    given = {"radius": draw.radius, "opening_cost": cost, "must_open": must_open}
    return "SetCover", given, lambda: minimum(cost, rows)


def partial_cover(draw):
    given = {"radius": draw.radius, "opening_cost": draw.wide(draw.m), "weight": draw.wide(draw.n)}
    return "SetCover", {**given, "coverage": draw.random.uniform(0.3, 1)}, None


def max_cover(draw):
    weight, most, must_open = draw.wide(draw.n), draw.count(), draw.must_open()
    rows = [*draw.site_rows(must_open), at_most(draw.sites, most)]
    for covered, near in enumerate(draw.within(draw.radius / 2), draw.m):
        rows += [at_most([covered], 1), ({**dict.fromkeys(near, -1), covered: 1}, 0)]
    given = {"radius": draw.radius / 2, "weight": weight, "max_open": most, "must_open": must_open}
    return "MaxCover", given, lambda: -minimum([0] * draw.m + list(-weight), rows)


def k_center(draw):
    draw.matrix, most = draw.wide(draw.n, draw.m), draw.count()

    def suffices(radius):
        return minimum([1] * draw.m, [at_least(near, 1) for near in draw.within(radius)]) <= most

    return "KCenter", {"max_open": most}, lambda: next(filter(suffices, np.unique(draw.matrix)))


def location(draw, capacitated=False):
    if draw.coin():
        draw.matrix = draw.wide(draw.n, draw.m)
    opening, weight, must_open = draw.wide(draw.m), draw.wide(draw.n), draw.must_open()
    most = draw.count() if draw.coin() else draw.m
    given = {"opening_cost": opening, "weight": weight, "max_open": most, "must_open": must_open}
    shares = draw.m + np.arange(draw.n * draw.m).reshape(draw.n, draw.m)
    rows = [*draw.site_rows(must_open), at_most(draw.sites, most)]
    rows += [at_least(own, 1) for own in shares]
    rows += [({own[site]: 1, site: -1}, 0) for own in shares for site in draw.sites]
    if capacitated:
        demand = draw.wide(draw.n)
        capacity = draw.wide(draw.m) if draw.coin() else demand.sum() * draw.random.random(draw.m)
        capacity[0] = demand.sum() * draw.random.uniform(0.6, 1.5)
        given |= {"demand": demand, "capacity": capacity, "split": True}
        for site in draw.sites:
            loads = dict(zip(shares[:, site], demand, strict=True))
            rows.append(({**loads, site: -capacity[site]}, 0))
    cost = [*opening, *(weight[:, None] * draw.matrix).ravel()]
    return "FacilityLocation", given, lambda: minimum(cost, rows)


def split_location(draw):
    return location(draw, capacitated=True)


def single_source(draw):
    name, given, _ = split_location(draw)
    return name, {**given, "split": False}, None


def fixed_interference(draw):
    given = set_cover(draw)[1]
    rows = draw.site_rows(given["must_open"])
    rows += [at_least(near, 1) for near in draw.within(draw.radius)]
    rows += [at_most(heard, 2) for heard in draw.within(1.2 * draw.radius)]
    given |= {"interference_radius": 1.2 * draw.radius, "channels": 2}
    return "FixedInterference", given, lambda: minimum(given["opening_cost"], rows)


def power(draw):
    radii, cost = [draw.radius / 2, draw.radius], np.sort(draw.wide(draw.m, 2))
    given = {"radii": radii, "gamma": 1.2, "channels": 2, "opening_cost": cost}
    return "PowerAllocation", given, None


def general_interference(draw):
    interference = draw.wide(draw.n, draw.m)
    limit = interference.max(axis=1) * 10 ** draw.random.uniform(-1, 0.5, draw.n)
    given = {"radius": draw.radius, "interference": interference, "limit": limit, "channels": 2}
    return "GeneralInterference", {**given, "opening_cost": draw.wide(draw.m)}, None


def radio(draw):
    draw.matrix = -40 - 27 * draw.matrix / draw.radius
    given = {"channels": 3, "min_sinr": 3, "opening_cost": draw.wide(draw.m)}
    coverage = 1 if draw.coin() else draw.random.uniform(0.3, 1)
    return "RadioCoverage", {**given, "weight": draw.wide(draw.n), "coverage": coverage}, None


def _variable_capacities(draw, name):
    """The configuration LP, with every set of clients that a site can take as a column."""
    radii, demand = [draw.radius / 2, draw.radius + 0.2], draw.wide(draw.n)
    capacities = np.sort(demand.max() * draw.random.uniform(0.7, 3, 2))[::-1]
    given = {"radii": radii, "capacities": capacities, "demand": demand}
    covers, profit, opening = name == "CoverCVC", draw.wide(draw.n), draw.wide(draw.m, 2)
    given |= {"opening_cost": opening} if covers else {"profit": profit}
    most = given.setdefault("max_open", draw.count()) if name == "MaxCVC" else draw.m

    def value():
        columns = []
        for site, level in itertools.product(draw.sites, (0, 1)):
            near = np.flatnonzero(draw.matrix[:, site] <= radii[level]).tolist()
            for size in range(1, len(near) + 1):
                for clients in itertools.combinations(near, size):
                    if math.fsum(demand[list(clients)]) <= capacities[level]:
                        gain = sum(Fraction(profit[client]) for client in clients)
                        columns.append((site, clients, opening[site, level] if covers else -gain))
        numbered = list(enumerate(columns))
        rows = [at_most(range(len(columns)), most)]
        rows += [at_most([at for at, own in numbered if own[0] == site], 1) for site in draw.sites]
        for client in range(draw.n):
            holding = [at for at, own in numbered if client in own[1]]
            rows.append(at_least(holding, 1) if covers else at_most(holding, 1))
        return abs(minimum([own[2] for own in columns], rows))

    return name, given, value


def fixed_cvc(draw):
    return _variable_capacities(draw, "FixedCVC")


def max_cvc(draw):
    return _variable_capacities(draw, "MaxCVC")


def cover_cvc(draw):
    return _variable_capacities(draw, "CoverCVC")


def compact_cvc(draw):
    name, given, _ = _variable_capacities(
        draw, draw.random.choice(["FixedCVC", "MaxCVC", "CoverCVC"])
    )
    return name, {**given, "formulation": int(draw.random.integers(1, 4))}, None


KINDS = (
    *(set_cover, partial_cover, max_cover, k_center, location, split_location, single_source),
    *(fixed_interference, power, general_interference, radio),
    *(fixed_cvc, max_cvc, cover_cvc, compact_cvc),
)
