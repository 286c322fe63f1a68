"""Whom an error names when the sites that must open cannot share the channels."""

import facloc
import networkx as nx
import pytest

STATIONS = [(0, 0), (80, 0), (40, 60), (160, 0), (400, 400)]
HOMES = [(10, 10), (70, 20), (150, 10), (390, 380)]
MODELS = {
    "fixed": lambda distances, reach, **keywords: facloc.FixedInterference(
        distances, radius=reach, interference_radius=2 * reach, **keywords
    ),
    "power": lambda distances, reach, **keywords: facloc.PowerAllocation(
        distances, radii=[reach, 1.2 * reach], gamma=2, **keywords
    ),
}


@pytest.mark.parametrize("method", ["auto", "mip", "lp-rounding"])
@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_the_client_that_hears_too_many_is_named(model, method):
    distances = facloc.Distances.from_points(HOMES, STATIONS)
    problem = model(distances, 50, channels=3, must_open=range(5))
    with pytest.raises(facloc.InfeasibleError, match="channels must be at least 4") as caught:
        facloc.solve(problem, method)
    assert list(caught.value.clients) == [1]
    for enough in ({"channels": 4}, {"overlap": 2}):
        assert len(facloc.solve(problem.replace(**enough), method).open) == 5


def test_an_odd_ring_of_required_sites_is_not_blamed_on_a_client_that_one_serves():
    graph = nx.cycle_graph(10)
    nx.set_edge_attributes(graph, 1, "weight")
    graph.add_edge(1, 10, weight=1)
    ring = facloc.Distances.from_graph(graph, clients=range(0, 11, 2), sites=range(1, 10, 2))
    problem = MODELS["fixed"](ring, 1, channels=2, must_open=range(5))
    with pytest.raises(facloc.InfeasibleError, match="required sites") as caught:
        facloc.solve(problem)
    assert not caught.value.clients
