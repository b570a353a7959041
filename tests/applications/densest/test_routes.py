"""Each route and bound by itself, without the first choice that would hide a false prune."""

from fractions import Fraction
from math import comb

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graphiqp import TypeGraph, vertex_cover
from graphiqp.applications.densest import subsets
from graphiqp.applications.densest.classes import Choice, Classes, classes_of
from graphiqp.applications.densest.elimination import eliminate, plan_elimination
from graphiqp.applications.densest.program import densest_subgraph_program
from graphiqp.applications.densest.ratio import counted_ratio, listed_ratio
from graphiqp.applications.densest.routes import densest_listed
from graphiqp.applications.densest.start import hubs_first, peeled
from graphiqp.applications.graph import as_graph
from graphiqp.applications.typegraph import types_in
from graphiqp.solver.budget import Budget
from graphiqp.solver.tree import Incumbent
from tests.applications.small_graphs import (
    Subsets,
    as_listed,
    budgets_stopping_anywhere,
    graphs,
    type_graphs,
)


def classes_in(G):
    if isinstance(G, TypeGraph):
        return Classes.of_types(types_in(G))
    return classes_of(as_graph(G), vertex_cover(G).vertices)[0]


def search_from_below(classes, size, optimum):
    """The search, told of nothing but a value one short of the optimum."""
    start = Choice(hubs_first(classes, size).taken, optimum - 1, comb(size, 2) + 1)
    return subsets.SubsetSearch(classes, size, start).run(Budget())


@given(graphs(12) | type_graphs(12))
@settings(max_examples=100)
def test_the_subset_search_equals_brute_force(G):
    for size, optimum in enumerate(Subsets(as_listed(G)).most):
        found = search_from_below(classes_in(G), size, optimum)
        assert found.value == found.bound == optimum and found.taken.sum() == size


@given(type_graphs(12), st.randoms(use_true_random=True))
@settings(max_examples=150)
def test_the_children_of_any_node_bound_its_best_choice(T, random):
    classes, truth = classes_in(T), Subsets(T.to_networkx())
    size = random.randint(0, T.number_of_nodes())
    decided = random.sample(range(classes.k), random.randint(0, classes.k // 2))
    trail = [random.choice([v, ~v]) for v in decided]
    allowed = truth.sizes == size
    for literal in trail:
        allowed &= (truth.masks >> max(literal, ~literal) & 1) == (literal >= 0)
    if allowed.any():
        optimum = int(truth.edges[allowed].max()) - comb(size, 2) * T.clique
        node, best = subsets._Node(-1000, np.array(trail, np.int32)), Incumbent(1 - optimum)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(subsets, "_PLAIN_CHUNK", 1)
            patch.setattr(subsets, "_COMPILED_CHUNK", 1)
            children = subsets._Expander(classes, size)(node, best, Budget())
        assert min([best.value, *(child.bound for child in children)]) <= -optimum <= best.value


@pytest.mark.parametrize("chunk", [1, 10**6])
def test_the_compiled_search_agrees_with_elimination(chunk, monkeypatch):
    subsets.KERNELS.compiled()
    monkeypatch.setattr(subsets, "_COMPILED_CHUNK", chunk)
    for seed in range(4):
        G = nx.gnm_random_graph(36, 75, seed=seed)
        for size in (5, 9, 18, 27):
            graph = as_graph(G)
            _, optimum = eliminate(graph, size, plan_elimination(graph, size, Budget()), Budget())
            found = search_from_below(classes_in(G), size, optimum)
            assert found.value == found.bound == optimum


@pytest.mark.parametrize("digits", [3, 6, 7, 8, 12, 19, 400])
def test_the_search_is_exact_on_both_sides_of_int64(digits):
    subsets.KERNELS.compiled()
    n = 10**digits
    T = TypeGraph(range(5), [(3, 4)], {(0, 1, 2): n, (3, 4): 5 * n, (0,): n})
    for size, optimum in ((n + 3, 3 * n), (n + 4, 3 * n + 1), (2 * n, 5 * n - 9)):
        found = search_from_below(classes_in(T), size, optimum)
        assert found.value == found.bound == optimum


@given(graphs())
def test_elimination_equals_brute_force(G):
    graph = as_graph(G)
    for size, optimum in enumerate(Subsets(G).most):
        vertices, value = eliminate(graph, size, plan_elimination(graph, size, Budget()), Budget())
        assert len(vertices) == size and value == optimum == G.subgraph(vertices).size()


def test_a_wide_graph_has_no_plan():
    assert plan_elimination(as_graph(nx.complete_graph(30)), 5, Budget()) is None


@given(graphs())
def test_peeling_encloses_the_optimum(G):
    for size, optimum in enumerate(Subsets(G).most):
        choice = peeled(as_graph(G), size, 3, Budget())
        assert G.subgraph(np.flatnonzero(choice.taken)).size() == choice.value
        assert choice.taken.sum() == size and choice.value <= optimum <= choice.bound


@given((graphs() | type_graphs()).filter(lambda G: G.number_of_nodes()))
@settings(max_examples=200)
def test_a_ratio_search_stopped_anywhere_encloses_the_optimum(G):
    optimum = Subsets(as_listed(G)).ratio
    for budget in budgets_stopping_anywhere():
        if isinstance(G, TypeGraph):
            found = counted_ratio(classes_in(G), budget)
            edges = classes_in(G).edges(found.taken)
        else:
            found = listed_ratio(as_graph(G), budget)
            edges = G.subgraph(np.flatnonzero(found.taken)).size()
        assert Fraction(edges, int(found.taken.sum())) == found.value <= optimum <= found.bound
    assert found.status == "optimal"


@pytest.mark.parametrize("method", ["auto", "subsets"])
def test_a_sized_search_stopped_anywhere_encloses_the_optimum(method):
    graph = as_graph(nx.grid_2d_graph(5, 6))
    for budget in budgets_stopping_anywhere():
        choice = densest_listed(graph, 11, method, None, budget).choice
        assert choice.taken.sum() == 11 and choice.value <= 15 <= choice.bound
        assert choice.status == ("optimal" if choice.value == choice.bound else "interrupted")
    assert choice.status == "optimal"


@given(type_graphs(), st.randoms(use_true_random=True))
def test_the_program_counts_the_edges_of_any_choice(T, random):
    G = T.to_networkx()
    chosen = random.sample(list(G), random.randint(0, len(G)))
    x = [int(v in chosen) for v in T.modulator]
    x += [sum(isinstance(v, tuple) and v[0] == near for v in chosen) for near in T.counts]
    program = densest_subgraph_program(T, len(chosen))
    assert program.maximize and program.is_feasible(x)
    assert program.objective(x) == G.subgraph(chosen).size()
