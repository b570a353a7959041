import networkx as nx
import numpy as np
import pytest

from graphiqp.applications.graph import as_graph
from graphiqp.applications.ordering import bounds
from graphiqp.applications.ordering.objectives import ARRANGEMENT, SUM_COVER
from tests.applications.ordering.oracles import by_subsets, small_graph
from tests.applications.ordering.prefixes.test_search import program_of


@pytest.mark.parametrize("seed", range(60))
def test_no_bound_passes_the_optimum(seed):
    G = small_graph(seed, 10)
    graph, shortest, cheapest = (
        as_graph(G),
        by_subsets(G, "arrangement"),
        by_subsets(G, "sum-cover"),
    )
    assert bounds.star_bounds(graph, np.zeros(graph.n, int), 1)[0] <= shortest
    assert bounds.length_bound(graph) <= shortest
    for clique in (False, True):
        assert bounds.program_bound(program_of(G, ARRANGEMENT, clique)) <= shortest
        assert bounds.program_bound(program_of(G, SUM_COVER, clique)) <= cheapest
    if graph.m:
        assert max(bounds.uncovered_bounds(graph)) <= cheapest
        assert not nx.is_connected(G) or bounds.bridge_bound(graph) <= shortest


def test_bridges_settle_a_cycle_with_two_tails():
    G = nx.cycle_graph(7)
    G.add_edges_from([(0, 7), (7, 8), (3, 9)])
    assert bounds.bridge_bound(as_graph(G)) == by_subsets(G, "arrangement")


def test_weighted_edges_raise_the_sum_cover_bound():
    rising = list(bounds.uncovered_bounds(as_graph(nx.barabasi_albert_graph(300, 3, seed=1))))
    assert max(rising) > 1.05 * rising[0]
