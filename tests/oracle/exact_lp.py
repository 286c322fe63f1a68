"""Linear programs in exact arithmetic, by the simplex method with Bland's rule."""

import math
from fractions import Fraction


def minimum(cost, rows):
    """The least cost · x over x >= 0, or infinity. A row is ({variable: coefficient}, most)."""
    n = len(cost)
    side, artificial = n + len(rows) + 1, n + len(rows)
    table = [
        {**_exact(terms), n + at: Fraction(1), artificial: Fraction(-1), side: Fraction(most)}
        for at, (terms, most) in enumerate(rows)
    ]
    basis = list(range(n, artificial))
    objective, shortfall = _exact(dict(enumerate(cost))), {artificial: Fraction(1)}

    def pivot(at, variable):
        row = table[at] = {key: value / table[at][variable] for key, value in table[at].items()}
        basis[at] = variable
        for other in (*table, objective, shortfall):
            if other is not row and (factor := other.get(variable)):
                for key, value in row.items():
                    other[key] = other.get(key, 0) - factor * value
                    if not other[key]:
                        del other[key]

    def descend(prices):
        while entering := [key for key, price in prices.items() if price < 0 and key != side]:
            variable = min(entering)
            # The artificial variable leaves first in a tie, so that it is not basic at zero.
            ratios = [
                (row.get(side, 0) / row[variable], basis[at] != artificial, basis[at], at)
                for at, row in enumerate(table)
                if row.get(variable, 0) > 0
            ]
            pivot(min(ratios)[-1], variable)

    worst = min(range(len(rows)), key=lambda at: table[at][side])
    if table[worst][side] < 0:
        pivot(worst, artificial)
        descend(shortfall)
        if artificial in basis:
            return math.inf
    for row in (*table, objective):
        row.pop(artificial, None)
    descend(objective)
    return float(-objective.get(side, 0))


def at_most(variables, most):
    return dict.fromkeys(variables, 1), most


def at_least(variables, least):
    return dict.fromkeys(variables, -1), -least


def _exact(terms):
    return {int(variable): Fraction(value) for variable, value in terms.items() if value}
