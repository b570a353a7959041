"""A minimum vertex cover of a listed graph.

Whole-array passes come first. They give a cover and a bound even when no time is left, and on a
huge graph with a small cover they decide nearly every vertex. What remains goes to the search.
"""

import numpy as np

from graphiqp.applications.graph import Graph
from graphiqp.applications.parameters.found import Found
from graphiqp.applications.parameters.reduction import POLL, Adjacency
from graphiqp.applications.parameters.search import smallest_cover
from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.jit import Array
from graphiqp.solver.status import Status

_FEW_EDGES = 500  # below this, whole-array passes cost more than they save
_ROUNDS = 10
_BYTES_PER_VERTEX, _BYTES_PER_ARC = 700, 150  # of two copies of the graph as Python sets


def minimum_cover(graph: Graph, budget: Budget, start: list[int] | None = None) -> Found:
    """A minimum vertex cover, or the best one found within the budget. `start` is some cover."""
    graph = graph.unweighted()
    forced, rest = _take_forced(graph) if graph.m > _FEW_EDGES else ([], graph)
    quick = _quick(rest) if rest.m > _FEW_EDGES else None
    shifted = budget.scaled(offset=len(forced))
    try:
        if quick:
            shifted.report(len(quick.vertices), quick.bound)
        if quick and quick.status.proved:
            found = quick
        else:
            known = None if start is None else len(start) - len(forced)
            found = smallest_cover(_sets(rest, budget), shifted, known)
    except Stopped as stop:
        quick = quick or _quick(rest)
        found = Found(quick.vertices, quick.bound, stop.status)
    if quick:
        vertices = min(found.vertices, quick.vertices, key=len)
        found = Found(vertices, max(found.bound, quick.bound), found.status)
    chosen = found.vertices if rest is graph else np.asarray(rest.labels)[found.vertices].tolist()
    return Found(sorted(forced + chosen), len(forced) + found.bound, found.status).or_better(start)


def rough_cover(graph: Graph) -> list[int]:
    """Some vertex cover, in one pass: the end of larger degree of each edge."""
    vertices: list[int] = np.flatnonzero(
        graph.indicator(_by_degree(graph.edges, graph.degrees)[1])
    ).tolist()
    return vertices


def _take_forced(graph: Graph) -> tuple[list[int], Graph]:
    """Vertices that lie in one minimum cover together, and the graph of the edges they miss.

    The neighbour of a leaf covers all that the leaf would. A cover without v holds all its
    neighbours, so v is needed if they outnumber a known cover.
    """
    taken, edges = np.zeros(graph.n, dtype=bool), graph.edges
    while len(edges):
        degrees = np.bincount(edges.ravel(), minlength=graph.n)
        low, high = _by_degree(edges, degrees)
        taken[high[degrees[low] == 1]] = True
        taken[degrees > np.count_nonzero(graph.indicator(high))] = True
        before, edges = len(edges), edges[~(taken[low] | taken[high])]
        if 4 * len(edges) > 3 * before:
            break
    return np.flatnonzero(taken).tolist(), graph.subgraph(
        np.flatnonzero(graph.indicator(edges.ravel()))
    )


def _by_degree(edges: Array, degrees: Array) -> tuple[Array, Array]:
    """The end of each edge with the lower degree, and the other one; a seeded draw breaks ties."""
    key = degrees * len(degrees) + np.random.default_rng(0).permutation(len(degrees))
    u, v = edges.T
    swap = key[u] > key[v]
    return np.where(swap, v, u), np.where(swap, u, v)


def _quick(graph: Graph) -> Found:
    """A greedy cover and the bound from a matching, in a few passes over the edges."""
    low, high = _by_degree(graph.edges, graph.degrees)
    return Found(_greedy(graph, low, high), _matching_size(graph, low, high), Status.TIME_LIMIT)


def _greedy(graph: Graph, low: Array, high: Array) -> list[int]:
    """Leave out each vertex that is the low end of all its edges, take its neighbours, repeat."""
    taken = np.zeros(graph.n, dtype=bool)
    for _ in range(_ROUNDS):
        taken[high[~graph.indicator(high)[low]]] = True
        missed = ~(taken[low] | taken[high])
        low, high = low[missed], high[missed]
    taken[high] = True
    vertices: list[int] = np.flatnonzero(taken).tolist()
    return vertices


def _matching_size(graph: Graph, low: Array, high: Array) -> int:
    """Each vertex picks its first edge in a shuffled order; edges picked twice are disjoint."""
    order = np.random.default_rng(0).permutation(len(low))
    low, high, size = low[order], high[order], 0
    for _ in range(_ROUNDS):
        first, numbers = np.full(graph.n, len(low)), np.arange(len(low))
        np.minimum.at(first, low, numbers)
        np.minimum.at(first, high, numbers)
        picked = (first[low] == numbers) & (first[high] == numbers)
        size += int(np.count_nonzero(picked))
        matched = graph.indicator(np.concatenate((low[picked], high[picked])))
        free = ~(matched[low] | matched[high])
        low, high = low[free], high[free]
    return size


def _sets(graph: Graph, budget: Budget) -> Adjacency:
    """The graph as a set of neighbours for each vertex."""
    if graph.m > _FEW_EDGES:
        budget.reserve(_BYTES_PER_VERTEX * graph.n + _BYTES_PER_ARC * 2 * graph.m)
    adjacency, starts, targets = {}, graph.starts.tolist(), graph.targets
    for v in range(graph.n):
        if v % POLL == POLL - 1:
            budget.check()
        adjacency[v] = set(targets[starts[v] : starts[v + 1]].tolist())
    return adjacency
