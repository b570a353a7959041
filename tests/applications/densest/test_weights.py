"""Each route with weights, against a look at all subsets."""

from fractions import Fraction
from itertools import combinations
from random import Random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

from graphiqp import densest_subgraph, solve, vertex_cover
from graphiqp.applications.densest import subsets
from graphiqp.applications.densest.classes import Choice, classes_of
from graphiqp.applications.densest.elimination import eliminate, plan_elimination
from graphiqp.applications.densest.ratio import counted_ratio, listed_ratio, whole_graph
from graphiqp.applications.densest.start import hubs_first, peeled
from graphiqp.applications.graph import as_graph
from graphiqp.formulations import densest_subgraph_program
from graphiqp.solver.budget import Budget
from tests.applications.small_graphs import WEIGHTS, budgets_stopping_anywhere, weighted_graphs


def weight_among(G, vertices):
    return sum(G[u][v]["weight"] for u, v in combinations(vertices, 2) if v in G[u])


def heaviest(G):
    return [max(weight_among(G, S) for S in combinations(G, s)) for s in range(len(G) + 1)]


def best_ratio(G):
    return max(Fraction(most, max(size, 1)) for size, most in enumerate(heaviest(G)))


def search_from_below(G, size, optimum):
    classes = classes_of(as_graph(G, "weight"), vertex_cover(G).vertices)[0]
    first = hubs_first(classes, size)
    assert first.value <= optimum <= first.bound
    start = Choice(first.taken, optimum - 1, first.bound + 1)
    return subsets.SubsetSearch(classes, size, start).run(Budget())


@given(weighted_graphs(9))
@settings(max_examples=80)
def test_each_sized_route_equals_brute_force(G):
    graph = as_graph(G, "weight")
    for size, most in enumerate(heaviest(G)):
        optimum = int(Fraction(most) / graph.unit)
        found = search_from_below(G, size, optimum)
        assert found.value == found.bound == optimum
        vertices, value = eliminate(graph, size, plan_elimination(graph, size, Budget()), Budget())
        assert value == optimum and weight_among(G, vertices) == most
        first = peeled(graph, size, 2, Budget())
        assert weight_among(G, np.flatnonzero(first.taken)) == first.value * graph.unit
        assert first.value <= optimum <= first.bound


@pytest.mark.parametrize("kind", ["small", "near int64", "decimals", "huge"])
def test_the_compiled_search_agrees_with_elimination(kind, compiled):
    G, random = nx.gnm_random_graph(30, 65, seed=1), Random(0)
    nx.set_edge_attributes(G, {edge: WEIGHTS[kind](random) for edge in G.edges}, "weight")
    graph = as_graph(G, "weight")
    for size in (5, 12, 21):
        _, optimum = eliminate(graph, size, plan_elimination(graph, size, Budget()), Budget())
        found = search_from_below(G, size, optimum)
        assert found.value == found.bound == optimum


@pytest.mark.parametrize("bits", range(46, 64))
def test_no_length_of_the_weights_overflows(bits):
    G, random = nx.gnm_random_graph(9, 20, seed=bits), Random(bits)
    nx.set_edge_attributes(G, {edge: random.getrandbits(bits) for edge in G.edges}, "weight")
    graph = as_graph(G, "weight")
    for size, most in enumerate(heaviest(G)):
        found = search_from_below(G, size, most // graph.unit)
        assert found.value == found.bound == most // graph.unit
    found = listed_ratio(graph, Budget())
    assert found.value == found.bound == best_ratio(G) / graph.unit


def test_a_heavy_hub_does_not_overflow_the_network():
    """The weight of all edges fits in int64, but not in units of the ratio's denominator."""
    G = nx.Graph((v, 40, {"weight": 2**56 + v * v}) for v in range(40))
    G.add_node(41)
    graph = as_graph(G, "weight")
    classes = classes_of(graph, graph.numbers(range(40), "cover"))[0]
    found = counted_ratio(classes, Budget())
    assert found.value == found.bound == Fraction(graph.total_weight, 41)


@given(weighted_graphs(7).filter(len))
@settings(max_examples=25)
def test_the_first_bound_on_the_ratio_of_classes_holds(G):
    graph = as_graph(G, "weight")
    first = whole_graph(classes_of(graph, vertex_cover(G).vertices)[0])
    assert first.value <= best_ratio(G) / graph.unit <= first.bound


@given(weighted_graphs(9).filter(len))
def test_a_ratio_search_stopped_anywhere_encloses_the_optimum(G):
    graph, optimum = as_graph(G, "weight"), best_ratio(G)
    for budget in budgets_stopping_anywhere():
        found = listed_ratio(graph, budget)
        chosen = np.flatnonzero(found.taken)
        assert Fraction(weight_among(G, chosen), len(chosen)) == found.value * graph.unit
        assert found.value * graph.unit <= optimum <= found.bound * graph.unit
    assert found.status == "optimal"


@given(weighted_graphs(6))
@settings(max_examples=25)
def test_the_public_function_and_the_program_answer_in_the_callers_units(G):
    size = len(G) // 2
    for method in ("auto", "iqp"):
        for asked, optimum in ((size, heaviest(G)[size]), (None, best_ratio(G))):
            result = densest_subgraph(G, asked, weight="weight", method=method)
            assert (result.status, result.value, result.bound) == ("optimal", optimum, optimum)
    if len(G):
        assert solve(densest_subgraph_program(G, size, weight="weight")).value == heaviest(G)[size]
