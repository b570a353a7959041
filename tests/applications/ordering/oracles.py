"""Both objectives from their definitions, and random graphs to try them on."""

import random
from itertools import combinations, compress, permutations

import networkx as nx
import numpy as np

import graphiqp

EDGE_COSTS = {"arrangement": lambda p, q: abs(p - q), "sum-cover": min}
FUNCTIONS = {
    "arrangement": graphiqp.optimal_linear_arrangement,
    "sum-cover": graphiqp.minimum_sum_vertex_cover,
}


def cost(G, order, problem, weight=None):
    assert len(order) == len(G) and set(order) == set(G)
    at = {v: p for p, v in enumerate(order, 1)}
    return sum(d.get(weight, 1) * EDGE_COSTS[problem](at[u], at[v]) for u, v, d in G.edges.data())


def by_permutations(G, problem):
    return min(cost(G, order, problem) for order in permutations(G))


def by_subsets(G, problem, weight=None):
    """Each step pays for the edges over it, or for those still uncovered. No pruning."""
    number = {v: i for i, v in enumerate(G)}
    edges = {1 << number[u] | 1 << number[v]: d.get(weight, 1) for u, v, d in G.edges.data()}
    best = {}
    for S in range(2 ** len(G)):
        paying = (0 != S & e != e if problem == "arrangement" else not S & e for e in edges)
        before = (best[S ^ 1 << i] for i in range(len(G)) if S >> i & 1)
        best[S] = sum(compress(edges.values(), paying)) + min(before, default=0)
    return best[2 ** len(G) - 1]


def small_graph(seed, most=9):
    """Sparse, dense, or rich in twins."""
    rng = random.Random(seed)
    n = rng.randint(0, most)
    if seed % 3 == 0 or n < 3:
        return nx.gnp_random_graph(n, rng.random(), seed)
    k = rng.randint(1, min(4, n - 1))
    G = nx.empty_graph(n)
    G.add_edges_from(e for e in combinations(range(k), 2) if rng.random() < 0.4)
    masks = [rng.randrange(2**k) for _ in range(rng.randint(1, 4))]
    for v in range(k, n):
        mask = rng.choice(masks)
        G.add_edges_from((u, v) for u in range(k) if mask >> u & 1)
    return nx.complement(G) if seed % 3 == 1 else G


def type_graph(seed, k, types, most, clique=False):
    rng = random.Random(seed)
    edges = [e for e in combinations(range(k), 2) if rng.random() < 0.4]
    masks = rng.sample(range(2**k), types)
    counts = {tuple(u for u in range(k) if m >> u & 1): rng.randint(1, most) for m in masks}
    return graphiqp.TypeGraph(range(k), edges, counts, clique=clique)


def connected_graph(seed, least, most):
    """Sparse, dense, with hubs and twins, or symmetric."""
    rng = random.Random(seed)
    n = rng.randint(least, most)
    if seed % 4 == 0:
        G = nx.gnm_random_graph(n, rng.randint(n, 2 * n), seed)
    elif seed % 4 == 1:
        G = nx.gnp_random_graph(n, rng.random(), seed)
    elif seed % 4 == 2:
        G, k = nx.empty_graph(n), rng.randint(1, min(4, n - 1))
        masks = [rng.randrange(1, 2**k) for _ in range(3)]
        for v, mask in enumerate(rng.choices(masks, k=n - k), k):
            G.add_edges_from((u, v) for u in range(k) if mask >> u & 1)
    else:
        G = nx.circulant_graph(n, rng.sample(range(1, n), min(n - 1, rng.randint(1, 3))))
    nx.add_path(G, [min(part) for part in nx.connected_components(G)])
    return G


def all_places(n):
    """[order, vertex]"""
    return np.array(list(permutations(range(n))))
