"""A good order for the vertices around a circle, by whole-array passes.

Short chords cross few others. From a depth-first order, each vertex is pulled towards its
neighbours, and all are spaced evenly again. At first all neighbours pull alike, which sorts the
graph at large. Later the near ones pull most, so that the sum of the lengths falls, not that of
their squares.
"""

from collections.abc import Sequence

import numpy as np

from graphiqp.applications.crossing.blocks import Quotient
from graphiqp.applications.crossing.drawings.circle import chord_crossings, chord_widths
from graphiqp.applications.graph import Graph
from graphiqp.solver.jit import Array

_MOST_ROUNDS = 300
_WORK = 1_000_000  # edges, over all rounds


def circle_order(quotient: Quotient) -> list[int]:
    """The better of the depth-first order and that after the pulling."""
    edges = np.array(quotient.edges, dtype=np.int64).reshape(-1, 2)
    graph = Graph.from_edges(range(len(quotient.counts)), edges)
    lanes = chord_widths(quotient.counts, quotient.edges, quotient.weights)

    def crossings(order: Array) -> int:
        return chord_crossings(np.argsort(order)[edges], lanes)

    start = np.array(_depth_first(graph))
    best: list[int] = min(start, _pulled(graph, start), key=crossings).tolist()
    return best


def _pulled(graph: Graph, order: Array) -> Array:
    n, sources = graph.n, graph.sources
    places, point = np.exp(2j * np.pi * np.arange(n) / n), np.zeros(n, dtype=complex)
    rounds = min(_MOST_ROUNDS, _WORK // (graph.m + n))
    for reach in np.geomspace(4, 4 / n**0.5, rounds):
        point[order] = places
        ends = point[graph.targets]
        ends /= np.abs(ends - point[sources]) + reach
        pull = np.bincount(sources, ends.real, n) + 1j * np.bincount(sources, ends.imag, n)
        order = np.argsort(np.angle(pull + np.abs(pull) * point / 3), kind="stable")
    return order


def _depth_first(graph: Graph) -> Sequence[int]:
    starts, targets = graph.starts.tolist(), graph.targets.tolist()
    order: dict[int, None] = {}
    waiting = list(range(graph.n))
    while waiting:
        if (v := waiting.pop()) not in order:
            order[v] = None
            waiting += targets[starts[v] : starts[v + 1]]
    return list(order)
