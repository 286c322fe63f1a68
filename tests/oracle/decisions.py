"""Dispersion, market share and penalties by enumeration, with small seeded cases of each."""

from itertools import combinations, product

import numpy as np
from scipy.optimize import linprog
from scipy.spatial.distance import cdist


def choices(n_sites, most, must_open):
    sizes = range(min(n_sites if most is None else most, n_sites) + 1)
    every = (list(open) for size in sizes for open in combinations(range(n_sites), size))
    return [open for open in every if set(must_open) <= set(open)]


def _table(rng, rows, columns, missing):
    """In the plane, whole with many ties, or over many orders of magnitude."""
    table = [
        100 * cdist(rng.random((rows, 2)), rng.random((columns, 2))),
        rng.integers(0, 9, (rows, columns)).astype(float),
        10 ** rng.uniform(-1, 4, (rows, columns)),
    ][rng.integers(3)]
    return np.where(rng.random(table.shape) < missing * rng.integers(2), np.inf, table)


def _required(rng, n_sites, most):
    return sorted(rng.choice(n_sites, min(rng.choice([0, 0, 1, 2]), most), replace=False).tolist())


def dispersion_case(seed):
    rng = np.random.default_rng([seed, 1])
    n_sites = int(rng.integers(2, 15))
    places = rng.integers(0, rng.choice([4, 1000]), (n_sites, 2))
    matrix = cdist(places, places) if seed % 2 else _table(rng, n_sites, n_sites, 0)
    np.fill_diagonal(matrix, 0)
    n_open = int(rng.integers(2, min(n_sites, 7) + 1))
    return matrix, {"n_open": n_open, "must_open": _required(rng, n_sites, n_open)}


def least_distance(matrix, open):
    return min(min(matrix[a, b], matrix[b, a]) for a, b in combinations(open, 2))


def best_dispersion(matrix, n_open, must_open):
    plans = (open for open in choices(len(matrix), n_open, must_open) if len(open) == n_open)
    return max(least_distance(matrix, open) for open in plans)


def market_case(seed):
    rng = np.random.default_rng([seed, 2])
    n_clients, n_sites, n_rivals = rng.integers(1, [15, 11, 4])
    table = _table(rng, n_clients, n_sites + n_rivals, 0.3)
    max_open = int(rng.integers(1, 6))
    return table[:, :n_sites], {
        "competitors": table[:, n_sites:],
        "max_open": max_open,
        "weight": rng.integers(0, 50, n_clients),
        "attraction": rng.integers(0, 6, n_sites),
        "competitor_attraction": rng.integers(0, 6, n_rivals) * 10.0 ** rng.integers(-2, 3),
        "decay": float(rng.choice([0, 1, 2, 2, 3.5])),
        "min_distance": float(rng.choice([0.05, 1])),
        "must_open": _required(rng, n_sites, min(max_open, n_sites)),
    }


def huff_shares(matrix, open, keywords):
    """Clients by open sites."""

    def pulls(distances, attraction):
        counted = np.maximum(distances, keywords["min_distance"]) ** keywords["decay"]
        return np.where(np.isfinite(distances), attraction / counted, 0)

    own = pulls(matrix, keywords["attraction"])[:, open]
    rivals = pulls(keywords["competitors"], keywords["competitor_attraction"])
    every = own.sum(axis=1) + rivals.sum(axis=1)
    return own / np.where(every > 0, every, 1)[:, None]


def weight_won(matrix, open, keywords):
    return float(keywords["weight"] @ huff_shares(matrix, open, keywords).sum(axis=1))


def best_market(matrix, keywords):
    plans = choices(matrix.shape[1], keywords["max_open"], keywords["must_open"])
    return max(weight_won(matrix, open, keywords) for open in plans)


def penalty_case(seed):
    """Without capacities, with split demands and with whole ones, in turn."""
    rng = np.random.default_rng([seed, 3])
    n_clients, n_sites = rng.integers(1, [6, 4] if seed % 3 else [12, 8])
    matrix = _table(rng, n_clients, n_sites, 0.3)
    typical = np.median([*matrix[np.isfinite(matrix)], 1])
    max_open = int(rng.integers(1, 4)) if rng.random() < 0.6 else None
    keywords = {
        "penalty": np.round(typical * rng.uniform(0, 3, rng.choice([1, n_clients])))
        + np.zeros(n_clients),
        "weight": rng.integers(0, 9, n_clients),
        "opening_cost": np.round(typical * rng.uniform(0, 4, n_sites)),
        "max_open": max_open,
        "must_open": _required(rng, n_sites, min(max_open or n_sites, n_sites)),
    }
    if seed % 3:
        keywords["demand"] = rng.integers(1, 6, n_clients)
        keywords |= {"capacity": rng.integers(0, 9, n_sites), "split": bool(seed % 3 == 1)}
    return matrix, keywords


def penalised_cost(matrix, open, keywords):
    """With the best service from these sites."""
    weight, n_clients = keywords["weight"], len(matrix)
    lengths = np.column_stack([matrix[:, open], keywords["penalty"]])
    usable = np.isfinite(lengths)
    costs = weight[:, None] * np.where(usable, lengths, 0)
    if "capacity" not in keywords:
        service = np.where(usable, costs, np.inf).min(axis=1).sum()
    elif keywords["split"]:
        room = np.append(keywords["capacity"][open], keywords["demand"].sum())
        service = linprog(
            costs.ravel(),
            A_ub=np.kron(keywords["demand"], np.eye(len(room))),
            b_ub=room,
            A_eq=np.kron(np.eye(n_clients), np.ones(len(room))),
            b_eq=np.ones(n_clients),
            bounds=[(0, float(may)) for may in usable.ravel()],
        ).fun
    else:
        seats = np.array(list(product(range(len(open) + 1), repeat=n_clients)))
        loads = (seats[:, :, None] == np.arange(len(open))) * keywords["demand"][:, None]
        fits = (loads.sum(axis=1) <= keywords["capacity"][open]).all(axis=1)
        service = np.where(usable, costs, np.inf)[np.arange(n_clients), seats[fits]].sum(1).min()
    return float(keywords["opening_cost"][open].sum() + service)


def best_penalised(matrix, keywords):
    plans = choices(matrix.shape[1], keywords["max_open"], keywords["must_open"])
    return min(penalised_cost(matrix, open, keywords) for open in plans)
