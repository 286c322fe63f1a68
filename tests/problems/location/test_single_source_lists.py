import facloc
import numpy as np


def test_clients_reach_required_sites_beyond_their_first_lists():
    rng = np.random.default_rng(0)
    clients, sites = rng.random((2600, 2)), rng.random((1000, 2))
    western = np.argsort(sites[:, 0])[:20]
    problem = facloc.FacilityLocation(
        facloc.Distances.from_points(clients, sites), capacity=2000, max_open=20, must_open=western
    )
    nearest = np.linalg.norm(clients[:, None] - sites[western], axis=2).min(axis=1).sum()
    plan = facloc.solve(problem, gap=0.01)
    assert plan.bound <= nearest * (1 + 1e-9)
    assert nearest * (1 - 1e-9) <= plan.objective <= 1.011 * nearest
