"""Sum cover: greedy orders, and then annealing in ever longer rounds."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from graphiqp.applications.graph import Graph
from graphiqp.applications.ordering.heuristics.annealing import (
    Annealer,
    Ordering,
    frozen,
    sweep_work,
)
from graphiqp.applications.ordering.heuristics.levels import Level, rounded
from graphiqp.applications.ordering.objectives import positions
from graphiqp.applications.ordering.part import OrderPart
from graphiqp.solver.arrays import sums_at
from graphiqp.solver.jit import Array

_SWEEPS = 50


def steps(part: OrderPart, annealer: Annealer) -> Iterator[None]:
    """Each round cools the best order from each of several temperatures."""
    assert part.graph
    graph = rounded(part.graph)
    part.offer_order(by_covered_edges(graph, np.argsort(-graph.strengths, kind="stable")))
    part.offer_order(by_covered_edges(graph, (yield from greedy(graph, annealer.rng))))
    level, mean = Level.of(graph), graph.total_weight / graph.m if graph.m else 1
    heats = [0.5, *(4.0**i for i in range(6) if 4**i < graph.m)]
    for round_ in count():
        work = _SWEEPS * sweep_work(level) << min(round_, 16)
        for heat in heats:
            order = yield from annealer.cool(level, part.order(), heat * mean, frozen(level), work)
            part.offer_order(by_covered_edges(graph, order))


def greedy(graph: Graph, rng: np.random.Generator) -> Ordering:
    """Takes at once all vertices of nearly the most uncovered edges that beat their neighbours."""
    tie_break, step = rng.permutation(graph.n), np.full(graph.n, graph.n)
    (u, v), weights, round_ = graph.edges.T, graph.edge_weights, 0
    while len(u):
        yield
        degree = sums_at(graph.n, u, weights) + sums_at(graph.n, v, weights)
        weight, taken = degree * graph.n + tie_break, 10 * degree >= 9 * degree.max()
        taken[np.where(weight[u] < weight[v], u, v)] = False
        step[taken], round_ = round_, round_ + 1
        left = ~(taken[u] | taken[v])
        u, v, weights = u[left], v[left], weights[left]
    return np.argsort(step, kind="stable")


def by_covered_edges(graph: Graph, order: Array) -> Array:
    """The order sorted by the weight of the edges that each vertex is the first to cover."""
    place = positions(order)
    covered = sums_at(graph.n, place[graph.edges].min(axis=1), graph.edge_weights)
    return order[np.argsort(-covered, kind="stable")]
