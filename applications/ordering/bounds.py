"""Lower bounds that need no search, and for listed graphs bounds that rise with time."""

from collections.abc import Iterator

import numpy as np

from graphiqp.applications.graph import Graph
from graphiqp.applications.ordering.program import OrderingProgram
from graphiqp.applications.weights import ranks, shortened
from graphiqp.solver.arrays import sums_at
from graphiqp.solver.jit import Array

_WHOLE_EDGE = 1024


def program_bound(program: OrderingProgram) -> int:
    """A bound on any ordering program, from each anchor's items alone."""
    if program.early < 0 and not program.weights:
        stars = sum((load + 1) ** 2 // 4 for load in program.loads)
    elif program.late < 0:
        stars = -program.n * sum(program.degrees)
    else:
        stars = sum(program.loads)
    return program.constant + stars


def star_bounds(graph: Graph, component: Array, components: int) -> Array:
    """For arrangement, a bound on each component, given the component of each vertex.

    The d edges at a vertex are at least 1, 1, 2, 2, ... long, which costs least if the heaviest
    come first. Each edge counts at its end of larger degree, or half at each end.
    """
    u, v = graph.edges.T
    heavier = np.where(graph.degrees[u] >= graph.degrees[v], u, v)

    def stars(centres: Array, weights: Array) -> Array:
        if graph.weights is None:
            degrees = np.bincount(centres, minlength=graph.n)
            return sums_at(components, component, (degrees + 1) ** 2 // 4)
        order = np.lexsort((-ranks(weights), centres))
        centres = centres[order]
        lengths = (np.arange(len(order)) - np.searchsorted(centres, centres)) // 2 + 1
        return sums_at(components, component[centres], weights[order] * lengths)

    shared = (stars(graph.sources, graph.arc_weights) + 1) // 2
    bounds: Array = np.maximum(stars(heavier, graph.edge_weights), shared)
    return bounds


def length_bound(graph: Graph) -> int:
    """For arrangement: at most n - d edges have length d. At best the lightest are longer."""
    lightest = np.cumsum(np.sort(graph.edge_weights))
    total, m, length = 0, graph.m, 1
    while m > 0:
        total, m, length = total + int(lightest[m - 1]), m - (graph.n - length), length + 1
    return total


def bridge_bound(graph: Graph) -> int:
    """For arrangement of a connected graph: two edges cross each gap, or one bridge does.

    A bridge is alone over one gap at most, as only one of its sides can come first. An edge
    of weight w adds at least w - 1 to that.
    """
    import rustworkx

    listed: rustworkx.PyGraph[None, None] = rustworkx.PyGraph()
    listed.extend_from_edge_list(list(map(tuple, graph.edges.tolist())))
    return 2 * (graph.n - 1) - len(rustworkx.bridges(listed)) + graph.total_weight - graph.m


def uncovered_bounds(graph: Graph) -> Iterator[int]:
    """For sum cover: bounds on the edges that are uncovered after each step, summed.

    Give each edge a weight of at most its own. Any i vertices cover at most the i largest weighted
    degrees, and what weight is left is uncovered. The first bound has the edges' own weights.
    The others level the weighted degrees off at a cap, which suits the later steps.
    """
    u, v = graph.edges.T
    own, bits = shortened(graph.edge_weights, 2**62 // max(graph.n, _WHOLE_EDGE**2))

    def degrees(weight: Array) -> Array:
        return sums_at(graph.n, graph.edges, weight[:, None])

    def uncovered(weight: Array) -> Array:
        falling = np.sort(degrees(weight))[::-1]
        left: Array = -((np.cumsum(falling) - falling - weight.sum()) // _WHOLE_EDGE)
        return left

    whole = own * _WHOLE_EDGE
    best = np.maximum(uncovered(whole), 0)
    yield int(best.sum()) << bits
    least, most = max(1, np.median(own)), degrees(own).max(initial=1)
    caps = np.unique(np.geomspace(least, most, 40).astype(int))
    for steps in (3, 30):
        for cap in (caps * _WHOLE_EDGE).tolist():
            weight = whole
            for _ in range(steps):
                load = np.maximum(degrees(weight), 1)
                share = cap / np.maximum(load[u], load[v])
                weight = np.minimum(np.maximum(weight * share, 1).astype(np.int64), whole)
                yield 0
            best = np.maximum(best, uncovered(weight))
            yield int(best.sum()) << bits
