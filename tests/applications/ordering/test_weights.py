"""Each route and bound with weights, with no heuristic to hide an unsound rule."""

from fractions import Fraction
from itertools import combinations, islice, permutations, product
from random import Random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graphiqp import formulations, optimal_linear_arrangement, solve, vertex_cover
from graphiqp.applications.automorphisms import stabiliser_chain
from graphiqp.applications.graph import Graph, as_graph
from graphiqp.applications.ordering import bounds, spreading
from graphiqp.applications.ordering.betweenness import search as betweenness
from graphiqp.applications.ordering.objectives import ARRANGEMENT, SUM_COVER, ordering_program
from graphiqp.applications.ordering.positions.weighted import Box, WeightedSearch
from graphiqp.applications.ordering.prefixes import weighted_moves
from graphiqp.applications.ordering.prefixes.classes import Classes
from graphiqp.applications.ordering.prefixes.cuts import lightest_cuts
from graphiqp.applications.ordering.prefixes.search import PrefixSearch
from graphiqp.applications.ordering.reduction import Reduction
from graphiqp.applications.parameters import minimum_cover
from graphiqp.applications.twins import types_of
from graphiqp.solver.budget import Budget
from graphiqp.solver.tree import Incumbent, Tree
from tests.applications.ordering.betweenness.test_rows import between
from tests.applications.ordering.oracles import (
    FUNCTIONS,
    all_places,
    by_subsets,
    connected_graph,
    cost,
)
from tests.applications.small_graphs import WEIGHTS, weighted_graphs


def connected(least, most):
    """Connected graphs with weights that differ, in networkx and as arrays."""
    shapes = st.integers(0, 10**6).map(lambda seed: connected_graph(seed, least, most))
    pairs = (weighted_graphs(most) | weighted_graphs(shapes=shapes)).map(
        lambda G: (G, as_graph(G, "weight"))
    )
    return pairs.filter(lambda pair: pair[1].weights is not None and len(pair[1].components()) == 1)


def least(G, graph, objective=ARRANGEMENT):
    return int(Fraction(by_subsets(G, objective.name, "weight")) / graph.unit)


def program_of(graph, objective=ARRANGEMENT):
    types = types_of(graph, minimum_cover(graph, Budget()).vertices)[0]
    return Reduction(types, objective).program


def cuts_of(graph):
    search = lightest_cuts(graph.weight_matrix(), Budget())
    try:
        while True:
            next(search)
    except StopIteration as end:
        return end.value


def order_costs(graph, places):
    lengths = np.abs(places[:, graph.edges[:, 0]] - places[:, graph.edges[:, 1]])
    return lengths.astype(object) @ graph.edge_weights


@given(weighted_graphs(8))
def test_every_method_equals_brute_force(G):
    by_cover = ["iqp"] * (vertex_cover(G).value <= 3)
    for problem, method in [
        *(("arrangement", method) for method in ("auto", "prefix", *by_cover)),
        *(("sum-cover", method) for method in ("auto", "prefix")),
    ]:
        result = FUNCTIONS[problem](G, weight="weight", method=method)
        assert result.value == result.bound == by_subsets(G, problem, "weight")
        assert (
            result.status == "optimal" and cost(G, result.order, problem, "weight") == result.value
        )


@given(connected(3, 9))
def test_the_lightest_cuts_are_exact_unless_weights_are_long(pair):
    graph = pair[1]
    matrix, everyone = graph.weight_matrix().astype(object), set(range(graph.n))
    for size, cut in enumerate(cuts_of(graph)):
        sides = ((list(S), list(everyone - set(S))) for S in combinations(everyone, size))
        exact = min(matrix[np.ix_(*side)].sum() for side in sides)
        assert 0 <= exact - cut <= graph.m * (graph.total_weight >> 56)


@pytest.mark.parametrize("objective", [ARRANGEMENT, SUM_COVER])
@given(pair=connected(3, 9))
@settings(max_examples=60)
def test_the_prefix_search_keeps_an_optimum_under_the_tightest_cutoff(objective, pair):
    (_, graph), optimum = pair, least(*pair, objective)
    program, lightest = program_of(graph, objective), cuts_of(graph)
    weighted_moves.KERNELS.compiled()
    for small, width in ((10**9, 10**6), (0, 10**6), (0, 2)):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(weighted_moves, "_SMALL_LAYER", small)
            best = Incumbent(optimum + 1)
            search = PrefixSearch(program, best, lightest)
            list(search.sweep(width, False, Budget()))
        assert search.bound <= optimum and (width == 2 or search.bound == best.value == optimum)


@given(connected(3, 7), st.randoms(use_true_random=True))
@settings(max_examples=80)
def test_every_box_around_an_optimal_order_keeps_it(pair, random):
    graph = pair[1]
    cover, places = minimum_cover(graph, Budget()).vertices, all_places(graph.n)
    costs, expand = order_costs(graph, places), WeightedSearch(program_of(graph))
    optimum = costs.min()
    for _ in range(6):
        at = random.choice(places[costs == optimum])[cover]
        low, high = (at + way * np.array(random.choices(range(3), k=len(at))) for way in (-1, 1))
        box = Box(0, np.maximum(low, 0), np.minimum(high, graph.n - 1), np.zeros(graph.n, int))
        children = expand(box, best := Incumbent(optimum + 1), Budget())
        holding = [c for c in children if ((c.low <= at) & (at <= c.high)).all()]
        assert best.value == optimum or holding[0].bound <= optimum < best.value


@given(st.randoms(use_true_random=True))
@settings(max_examples=20)
def test_a_box_charges_no_more_than_the_cost_of_an_order_that_no_swap_improves(random):
    n, k, weight = 40, random.randint(1, 3), WEIGHTS[random.choice(["symmetric", "huge"])]
    edges = [(u, v) for v in range(n) for u in range(min(k, v)) if not u or random.random() < 0.7]
    graph = Graph.from_edges(range(n), edges, [2 * weight(random) for _ in edges])
    order, before = np.array(random.sample(range(n), n)), None
    while order is not before:
        before = order
        for i in range(n - 1):
            swapped = np.concatenate((order[:i], order[[i + 1, i]], order[i + 2 :]))
            order = min(order, swapped, key=lambda order: ARRANGEMENT.cost(graph, order))
    types, members = types_of(graph, range(k))
    rows = np.arange(n)
    for t, group in enumerate(members, k):
        rows[group] = t
    expand, at = WeightedSearch(ordering_program(types, ARRANGEMENT)), np.argsort(order)
    for _ in range(30):
        low, high = (at[:k] + way * np.array(random.choices([0, 2, 30], k=k)) for way in (-1, 1))
        costs, links = expand._costs(np.maximum(low, 0), np.minimum(high, n - 1))
        assert links + costs[rows, at].sum() <= ARRANGEMENT.cost(graph, order)


def test_rounded_slopes_do_not_break_the_swap_rule(compiled, monkeypatch):
    monkeypatch.setattr(weighted_moves, "_SMALL_LAYER", 0)
    for seed in range(25):
        G, random = connected_graph(4 * seed, 8, 9), Random(seed)
        nx.set_edge_attributes(G, {edge: WEIGHTS["huge"](random) for edge in G.edges}, "weight")
        graph = as_graph(G, "weight")
        best = Incumbent(least(G, graph) + 1)
        list(PrefixSearch(program_of(graph), best).sweep(10**6, False, Budget()))
        assert best.witness, seed


def test_looking_ahead_keeps_each_move_that_has_a_sequel_in_exact_numbers():
    """The slopes differ by about the last bit that the kernel sees."""
    for seed in range(300):
        random, edges = Random(seed), list(combinations(range(4), 2))
        weights = [2**100 + random.getrandbits(49) for _ in edges]
        classes = Classes(program_of(Graph.from_edges(range(4), edges, weights)))
        slopes, rest, firsts = -classes.degrees, np.ones((4, 1), int), set()
        for order in permutations(range(4)):
            before = slopes.T + 2 * np.cumsum([[0] * 4, *classes.adjacent[list(order)]], axis=0)
            if all(before[d, order[d + 1]] <= before[d, order[d]] for d in range(3)):
                firsts.add(order[0])
        moves, figures = weighted_moves.WeightedMoves(classes, [0] * 5), np.zeros((2, 1), object)
        kept = moves._with_sequels(0, 2**105, figures, slopes, rest, rest > 0)
        assert firsts <= set(np.flatnonzero(kept)), seed


def test_a_box_allows_for_a_heavy_link_between_ranges_that_only_touch():
    edges = [(0, 1), (0, 2), (0, 3), (1, 4), (1, 5)]
    graph = Graph.from_edges(range(6), edges, [1000, 1, 1, 1, 1])
    expand = WeightedSearch(ordering_program(types_of(graph, [0, 1])[0], ARRANGEMENT))
    optimum = order_costs(graph, all_places(6)).min()
    for first, last in product(range(3), range(3, 6)):  # the best order has the anchors at 2 and 3
        box = Box(0, np.array([first, 3]), np.array([2, last]), np.zeros(6, int))
        children = expand(box, best := Incumbent(optimum + 1), Budget())
        assert best.value == optimum or children[0].bound <= optimum < best.value
        costs, links = expand._costs(box.low, box.high)
        assert links + costs[[2, 2, 0, 1, 3, 3], range(6)].sum() <= optimum


@pytest.mark.parametrize("common", [0, 10**30])
@pytest.mark.parametrize("leaves", [4, 5])
def test_the_search_over_positions_centres_a_star_and_sorts_its_leaves(common, leaves):
    for seed in range(5):
        G = nx.Graph()
        sample = Random(seed).sample(range(1, 9), leaves)
        G.add_weighted_edges_from((0, w, common + w) for w in sample)
        graph = as_graph(G, "weight")
        expand, best = WeightedSearch(program_of(graph)), Incumbent(least(G, graph) + 1)
        Tree(expand, [expand.root(0)], best).run(Budget())
        assert best.value == least(G, graph)


@pytest.mark.parametrize("kind", ["small", "decimals"])
def test_the_search_over_positions_agrees_with_the_prefix_search(kind, compiled):
    random, G = Random(0), nx.Graph()
    G.add_weighted_edges_from(
        (u, v, WEIGHTS[kind](random) + 1)
        for v in range(3, 19)
        for u in range(3)
        if (v + 1) >> u & 1
    )
    program = program_of(as_graph(G, "weight"))
    expand, best = WeightedSearch(program), Incumbent(program.cost(program.first_runs()) + 1)
    Tree(expand, [expand.root(0)], best).run(Budget())
    optimum = optimal_linear_arrangement(G, weight="weight", method="prefix").value
    assert program.cost(best.witness) == best.value == optimum / as_graph(G, "weight").unit


@given(pair=connected(5, 6), random=st.randoms(use_true_random=True))
@settings(max_examples=30)
def test_no_bound_by_betweenness_passes_the_best_order_of_its_node(pair, random):
    graph, kernels = pair[1], betweenness.KERNELS.compiled()
    places, expand, node = all_places(graph.n), betweenness.BranchAndCut(graph), betweenness.Node(0)
    costs = order_costs(graph, places)
    inside = np.ones(len(costs), dtype=bool)
    for _ in range(3):
        for _ in range(10):
            optimum = costs[inside].min()
            (node,) = expand.round(node, Incumbent(optimum + 1), kernels, Budget())
            assert node.bound <= optimum
        children = expand.split(node, random.sample(range(graph.n), 3), kernels, Budget())
        shares = [(child, inside & between(places, *child.facts[-1])) for child in children]
        node, inside = random.choice([share for share in shares if share[1].any()])


@pytest.mark.parametrize("kind", ["decimals", "huge", "lopsided"])
def test_betweenness_closes_on_weights_that_floats_cannot_hold(kind, compiled):
    G, random = nx.grid_2d_graph(3, 4), Random(0)
    nx.set_edge_attributes(G, {edge: WEIGHTS[kind](random) for edge in G.edges}, "weight")
    graph, best = as_graph(G, "weight"), Incumbent()
    Tree(betweenness.BranchAndCut(graph), [betweenness.Node(0)], best).run(Budget())
    assert best.value == least(G, graph)


def test_automorphisms_keep_the_weights():
    G = nx.cycle_graph(6)
    G[0][1]["weight"] = G[3][4]["weight"] = 10**30
    graph = as_graph(G, "weight")
    chain, matrix = stabiliser_chain(graph, np.zeros(6), range(6), Budget()), graph.weight_matrix()
    assert sorted(chain.orbits[0]) == [0, 1, 3, 4]
    assert all((matrix[np.ix_(image, image)] == matrix).all() for image in chain.generators)


def test_automorphisms_keep_weights_that_look_the_same_from_every_vertex():
    for seed in range(5):
        G, ring = nx.complete_graph(7), Random(seed).sample(range(7), 7)
        nx.add_cycle(G, ring[:3], weight=2)
        nx.add_cycle(G, ring[3:], weight=2)
        graph = as_graph(G, "weight")
        chain = stabiliser_chain(graph, np.zeros(7), range(7), Budget())
        matrix = graph.weight_matrix()
        assert chain.generators
        assert all((matrix[np.ix_(image, image)] == matrix).all() for image in chain.generators)


def test_components_of_one_shape_are_alike_only_with_the_same_weights():
    G = nx.disjoint_union_all([nx.cycle_graph(4)] * 3)
    G[0][3]["weight"], G[4][7]["weight"], G[5][6]["weight"], G[8][11]["weight"] = 5, 9, 2, 5
    result = optimal_linear_arrangement(G, weight="weight")
    assert result.value == result.bound == by_subsets(G, "arrangement", "weight")
    assert cost(G, result.order, "arrangement", "weight") == result.value


def test_the_vertices_of_a_weighted_clique_are_no_twins():
    G = nx.lollipop_graph(5, 1)
    G[0][1]["weight"], G[2][3]["weight"] = 3, 7
    result = FUNCTIONS["sum-cover"](G, weight="weight", modulator=[5])
    assert result.value == result.bound == by_subsets(G, "sum-cover", "weight")


@given(connected(3, 8))
@settings(max_examples=40)
def test_the_bounds_without_a_search_hold(pair):
    graph, shortest = pair[1], least(*pair)
    assert bounds.star_bounds(graph, np.zeros(graph.n, int), 1)[0] <= shortest
    assert max(bounds.length_bound(graph), bounds.bridge_bound(graph)) <= shortest
    assert bounds.program_bound(program_of(graph)) <= shortest
    flows = islice(spreading.rising_bounds(graph, Budget()), 150)
    assert max(bound for bound in flows if bound is not None) <= shortest
    assert max(bounds.uncovered_bounds(graph)) <= least(*pair, SUM_COVER)


def test_a_star_needs_no_search():
    G = nx.Graph((0, v, {"weight": v * v % 97 + 1}) for v in range(1, 1001))
    falling = sorted((w for *_, w in G.edges(data="weight")), reverse=True)
    result = optimal_linear_arrangement(G, weight="weight")
    assert result.value == result.bound == sum(w * (i // 2 + 1) for i, w in enumerate(falling))
    assert result.stats.nodes == 0


@given(
    weighted_graphs(shapes=st.integers(1, 3).map(lambda n: nx.complete_multipartite_graph(1, 1, n)))
)
@settings(max_examples=10)
def test_the_least_optimum_of_the_programs_is_the_answer(G):
    for problem, programs in (
        ("arrangement", formulations.arrangement_programs(G, weight="weight", cover=[0, 1])),
        ("sum-cover", formulations.sum_cover_programs(G, weight="weight", modulator=[0, 1])),
    ):
        assert min(solve(p).value for p in programs) == by_subsets(G, problem, "weight")
