"""Good first choices of a given size, with bounds that cost next to nothing."""

from contextlib import suppress
from heapq import heapify, heappop, heappush
from math import comb

import numpy as np

from graphiqp.applications.densest.classes import Choice, Classes
from graphiqp.applications.graph import Graph
from graphiqp.applications.parameters.peeling import Peeling, peeling
from graphiqp.applications.weights import ranks
from graphiqp.solver.arrays import sums_at
from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.jit import Array

_PREFIXES = 8
_MANY_PAIRS = 100_000
_STRIDE = 1024  # vertices between two looks at the budget


def hubs_first(classes: Classes, size: int) -> Choice:
    """The best of a few choices that take the modulator's vertices by falling degree."""
    k, (tails, heads) = classes.k, classes.pairs.T
    degrees = sums_at(len(classes.counts), tails, classes.counts[heads] * classes.weights)
    np.add.at(degrees, heads, classes.weights)
    order = np.argsort(-degrees[:k], kind="stable")
    fewest, most = max(0, size - int(classes.counts[k:].sum())), min(k, size)
    steps = _PREFIXES if len(tails) <= _MANY_PAIRS else 1
    lengths = {fewest + (most - fewest) * i // steps for i in range(steps + 1)}
    taken = max((classes.completed(order[:s], size) for s in sorted(lengths)), key=classes.edges)
    bound = min(comb(size, 2) * classes.heaviest, classes.edges(classes.counts))
    return Choice(taken, classes.edges(taken), bound)


def lightest_first(graph: Graph, budget: Budget) -> Peeling:
    """The degeneracy order by weight. `later` is the weight of a vertex's edges to later ones."""
    if graph.weights is None:
        return peeling(graph, budget)
    starts, targets, weights = (a.tolist() for a in (graph.starts, graph.targets, graph.weights))
    left, place, done = graph.strengths.tolist(), [graph.n] * graph.n, 0
    heap = [(strength, v) for v, strength in enumerate(left)]
    heapify(heap)
    with suppress(Stopped):  # the vertices left then follow in any order
        while done < graph.n:
            if place[v := heappop(heap)[1]] == graph.n:
                place[v], done = done, done + 1
                for arc in range(starts[v], starts[v + 1]):
                    if place[u := targets[arc]] == graph.n:
                        left[u] -= weights[arc]
                        heappush(heap, (left[u], u))
                if done % _STRIDE == 0:
                    budget.check()
    order = np.argsort(place, kind="stable")
    first = np.argsort(order)[graph.edges].min(axis=1)
    return Peeling(order, sums_at(graph.n, first, graph.edge_weights))


def peeled(graph: Graph, size: int, patience: int, budget: Budget) -> Choice:
    """The tail of the degeneracy order, improved until `patience` tries in a row fail.

    Each vertex is its own class. The bound: in that order, the j-th last vertex of a set has at
    most j - 1 later neighbours in the set, and none by more than the heaviest edge.
    """
    order, later = lightest_first(graph, budget)
    room = np.arange(size).astype(later.dtype) * graph.edge_weights.max(initial=1)
    bound = int(np.minimum(np.sort(later)[graph.n - size :], room).sum())
    chosen, value = order[graph.n - size :], int(later[graph.n - size :].sum())
    random, failures = np.random.default_rng(0), 0
    try:
        while value < bound and failures < patience:
            budget.report(value, bound)
            budget.check()
            extra = 1 + int(size * random.random() ** 2)
            other, edges = _grow_and_peel(graph, chosen, extra, random, budget)
            failures = 0 if edges > value else failures + 1
            if edges >= value:
                chosen, value = other, edges
    except Stopped:
        pass  # the search that follows meets the same limit, if it was not this stage's own
    return Choice(graph.indicator(chosen).astype(np.int64), value, bound)


def _grow_and_peel(
    graph: Graph, chosen: Array, extra: int, random: np.random.Generator, budget: Budget
) -> tuple[Array, int]:
    """Add the `extra` vertices with the most weight towards `chosen`, and peel off as many."""
    inside = graph.indicator(chosen)
    arcs = np.flatnonzero(np.repeat(inside, graph.degrees))
    arcs = arcs[~inside[graph.targets[arcs]]]
    near, gains = np.unique(graph.targets[arcs], return_counts=True)
    if graph.weights is not None:
        gains = ranks(sums_at(graph.n, graph.targets[arcs], graph.weights[arcs])[near])
    added = near[np.argsort(random.random(len(near)) - gains)[:extra]]
    grown = random.permutation(np.concatenate((chosen, added)))
    order, later = lightest_first(graph.subgraph(grown), budget)
    return grown[order[len(added) :]], int(later[len(added) :].sum())
