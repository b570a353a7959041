"""Each reduction and bound by itself, as a search may hide an unsound one."""

from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

from graphiqp.applications.graph import as_graph
from graphiqp.applications.parameters import cover, dense, search
from graphiqp.applications.parameters.bounds import clique_bound, greedy_cover
from graphiqp.applications.parameters.crowns import remove_crowns
from graphiqp.applications.parameters.peeling import peeling
from graphiqp.applications.parameters.reduction import Remainder, components, lift
from graphiqp.solver.budget import Budget
from graphiqp.solver.flow import network_of, saturate
from graphiqp.solver.tree import Incumbent, Tree
from tests.applications.small_graphs import Subsets, graphs


def sets(G):
    return {v: set(G[v]) for v in G}


def covers(vertices, G):
    return all(u in vertices or v in vertices for u, v in G.edges)


def reduce_locally(rest):
    rest.changed.update(rest.adjacency)
    rest.reduce(Budget())


@pytest.mark.parametrize("rule", [reduce_locally, lambda rest: remove_crowns(rest, Budget())])
@given(graphs().filter(len))
@settings(max_examples=200)
def test_each_step_lowers_the_optimum_by_one(rule, G):
    rest = Remainder(sets(G))
    rule(rest)
    left = nx.Graph(rest.adjacency)
    assert len(rest.steps) + Subsets(left).cover == Subsets(G).cover
    for chosen in (set(left), greedy_cover(sets(left), Budget())):
        lifted = lift(rest.steps, chosen)
        assert covers(lifted, G) and len(lifted) == len(rest.steps) + len(chosen)


@given(graphs().filter(len))
def test_without_crowns_a_cover_needs_half_of_the_vertices(G):
    rest = Remainder(sets(G))
    remove_crowns(rest, Budget())
    left = nx.Graph(rest.adjacency)
    assert 2 * Subsets(left).cover >= len(left) - nx.number_of_isolates(left)


@pytest.mark.parametrize("G", [nx.grid_2d_graph(6, 8), nx.hypercube_graph(5), nx.heawood_graph()])
def test_crowns_leave_no_edge_of_a_bipartite_graph(G):
    rest = Remainder(sets(nx.convert_node_labels_to_integers(G)))
    assert remove_crowns(rest, Budget())
    assert not any(rest.adjacency.values()) and len(rest.steps) == len(G) // 2


@given(graphs())
@settings(max_examples=200)
def test_whole_array_passes_keep_the_optimum_and_enclose_it(G):
    graph, optimum = as_graph(G), Subsets(G).cover
    forced, rest = cover._take_forced(graph)
    assert covers({*forced, *rest.labels}, G)
    assert len(forced) + Subsets(G.subgraph(rest.labels)).cover == optimum
    quick = cover._quick(graph)
    assert covers(set(quick.vertices), G) and quick.bound <= optimum


@given(graphs())
def test_the_clique_bound_is_a_lower_bound(G):
    assert clique_bound(sets(G), Budget()) <= Subsets(G).cover


@given(graphs())
@settings(max_examples=150)
def test_both_trees_find_the_optimum_when_it_only_just_beats_the_incumbent(G):
    G.remove_nodes_from(list(nx.isolates(G)))  # as the reductions would
    optimum = Subsets(G).cover
    for tree in (
        Tree(search._expand, [search._Node(0, sets(G))], Incumbent(optimum + 1)),
        dense.dense_tree(sets(G), 0, Incumbent(optimum + 1), Budget()),
    ):
        assert tree.run(Budget()) == "optimal"
        assert covers(tree.incumbent.witness, G) and len(tree.incumbent.witness) == optimum


def test_branching_solves_the_components_that_it_splits_off():
    G = nx.disjoint_union_all([nx.petersen_graph()] * 3)
    G.add_edges_from((30, v) for v in range(30) if v % 10 < 7)
    tree = Tree(search._expand, [search._Node(0, sets(G))], Incumbent(), depth_first=True)
    tree.run(Budget())
    assert covers(tree.incumbent.witness, G)
    assert tree.incumbent.value == 31 - nx.max_weight_clique(nx.complement(G), None)[1]


@given(graphs())
def test_components(G):
    found = sorted(map(sorted, components(sets(G), Budget())))
    assert found == sorted(map(sorted, nx.connected_components(G)))


@given(graphs(30))
def test_peeling_always_removes_a_vertex_of_least_degree(G):
    order, later = peeling(as_graph(G), Budget())
    for v, degree in zip(order.tolist(), later.tolist(), strict=True):
        assert G.degree[v] == degree == min(d for _, d in G.degree)
        G.remove_node(v)
    assert not G


@given(graphs(30))
def test_a_stopped_peeling_still_counts_the_later_neighbours(G):
    with patch("graphiqp.applications.parameters.peeling._STRIDE", 1):
        order, later = peeling(as_graph(G), Budget(0))
    assert sorted(order) == sorted(G)
    assert later.tolist() == [len(set(G[v]) & set(order[i:])) for i, v in enumerate(order)]


@pytest.mark.parametrize("scale", [1, 10**30])
@pytest.mark.parametrize("seed", range(15))
def test_flow_equals_that_of_networkx(seed, scale):
    random, dtype = np.random.default_rng(seed), np.int64 if scale == 1 else object
    tails, heads = np.array(nx.gnm_random_graph(15, 40, seed=seed, directed=True).edges).T
    capacities = random.integers(1, 6, 40).astype(dtype) * scale
    excess = random.integers(-8, 9, 15).astype(dtype) * scale
    D = nx.DiGraph()
    D.add_weighted_edges_from(zip(tails, heads, capacities, strict=True), "capacity")
    for v, amount in enumerate(excess):
        D.add_edge(*(("s", v) if amount > 0 else (v, "t")), capacity=abs(amount))
    network = network_of(tails, heads, capacities, excess.copy())
    cut_off = saturate(network, Budget())
    moved = excess[excess > 0].sum() - network.excess[network.excess > 0].sum()
    assert moved == nx.maximum_flow_value(D, "s", "t")
    assert (network.excess[cut_off] >= 0).all() and (network.excess[~cut_off] <= 0).all()
