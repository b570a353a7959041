"""The best ratio of edges to vertices, by parametric minimum cut (Goldberg; Dinkelbach).

Split each edge between its ends. No set has a ratio above the largest load of a vertex, as it
bears all its own edges. Given a set of ratio p/q, a maximum flow tries to bring every load down
to p/q. If it succeeds, the set is densest. If not, the vertices that cannot pass load to a vertex
with room maximise edges - (p/q) vertices. They have a better ratio, and hold every densest set,
so the search goes on among them alone.

That objective is convex in the number taken of a class of twins, so classes are taken whole, and
the network does not grow with the counts. All loads are integers, in units of 1/q.
An edge of weight w counts as w parallel edges throughout.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, comb

import numpy as np

from graphiqp.applications.densest.classes import Choice, Classes
from graphiqp.applications.densest.start import lightest_first
from graphiqp.applications.graph import Graph
from graphiqp.solver.arrays import sums_at
from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.flow import network_of, saturate
from graphiqp.solver.flow_kernel import Network
from graphiqp.solver.jit import INT64_SAFE, Array
from graphiqp.solver.rationals import Number, tidy

_BYTES_PER_PAIR = 160


@dataclass(frozen=True, eq=False)
class _Weighted:
    """Classes `names`, with `inner` edges in each, and `weights` edges between each of `pairs`.

    At first the second class of a pair bears its edges.
    """

    names: Array
    counts: Array
    inner: Array
    pairs: Array
    weights: Array

    def totals(self) -> tuple[int, int]:
        return int(self.inner.sum()) + int(self.weights.sum()), int(self.counts.sum())

    def restricted(self, kept: Array) -> "_Weighted":
        inside = kept[self.pairs].all(axis=1)
        pairs = (np.cumsum(kept) - 1)[self.pairs[inside]]
        return _Weighted(
            self.names[kept], self.counts[kept], self.inner[kept], pairs, self.weights[inside]
        )


def _peeled_ratio(graph: Graph, budget: Budget) -> tuple[Choice, Array]:
    """The best tail of the degeneracy order, and the tail that holds every densest set.

    A vertex with fewer edges into a set than its ratio is better left out. The first vertex of
    a densest set therefore has at least that many edges to later ones.
    """
    order, later = lightest_first(graph, budget)
    edges, sizes = np.cumsum(later[::-1]), np.arange(1, graph.n + 1)
    best = int(np.argmax(edges // sizes if edges.dtype == object else edges / sizes))
    value = tidy(Fraction(int(edges[best]), best + 1))
    taken = graph.indicator(order[-1 - best :]).astype(np.int64)
    bound = min(int(later.max()), tidy(Fraction(int(graph.strengths.max()), 2)))
    return Choice(taken, value, bound), order[np.argmax(later >= ceil(value)) :]


def listed_ratio(graph: Graph, budget: Budget) -> Choice:
    """A densest set of a graph with at least one vertex. Each vertex is its own class."""
    start, core = _peeled_ratio(graph, budget)
    if start.status.proved:
        return start
    inner, ones = graph.subgraph(core), np.ones(len(core), dtype=np.int64)
    weighted = _Weighted(core, ones, 0 * ones, inner.edges[:, ::-1], inner.edge_weights)
    return _improve(weighted, np.ones(graph.n, dtype=np.int64), start, budget)


def whole_graph(classes: Classes) -> Choice:
    """All vertices, and the bound from giving each edge to an end outside the modulator."""
    n = int(classes.counts.sum())
    value = tidy(Fraction(classes.edges(classes.counts), n))
    most = int(sums_at(len(classes.counts), classes.pairs[:, 1], classes.weights).max())
    bound = most + Fraction(max(n - classes.k - 1, 0), 2) * classes.clique
    return Choice(classes.counts, value, tidy(bound))


def counted_ratio(classes: Classes, budget: Budget) -> Choice:
    """A densest set of a graph given by counts, with at least one vertex."""
    k, counts, pairs = classes.k, classes.counts, classes.pairs
    names, inner = np.arange(len(counts)), np.zeros_like(counts)
    weights = counts[pairs[:, 1]] * classes.weights
    outside = int(counts[k:].sum())
    # A densest set is no smaller than a clique. If that has over 2k vertices, the set has r > k of
    # them and a ratio below r, and one more would bring r edges: so the set has them all.
    whole_clique = classes.clique and outside > 2 * k
    if whole_clique:
        names, pairs, inner = names[: k + 1], np.minimum(pairs, k), inner[: k + 1]
        counts, inner[k] = np.array([1] * k + [outside], counts.dtype), comb(outside, 2)
    elif classes.clique:
        among = k + np.column_stack(np.triu_indices(len(counts) - k, 1))
        pairs, inner = np.concatenate((pairs, among)), counts * (counts - 1) // 2
        weights = np.concatenate((weights, counts[among].prod(axis=1)))
    weighted = _Weighted(names, counts, inner, pairs, weights)
    found = _improve(weighted, classes.counts, whole_graph(classes), budget)
    if whole_clique:
        return replace(found, taken=np.concatenate((found.taken[:k], classes.counts[k:])))
    return found


def _improve(weighted: _Weighted, counts: Array, start: Choice, budget: Budget) -> Choice:
    """Raise the ratio of `start` to the best one. `weighted` holds every densest set."""
    taken, value, bound = start.taken, start.value, start.bound
    try:
        while value < bound:
            budget.report(value, bound)
            budget.check()
            budget.reserve(_BYTES_PER_PAIR * len(weighted.pairs))
            budget.tally.nodes += 1
            network = _network(weighted, value)
            budget.check()
            try:
                denser = saturate(network, budget)
            finally:
                bound = min(bound, _largest_load(network, weighted.counts, value))
            if value < bound:
                weighted = weighted.restricted(denser)
                value, taken = tidy(Fraction(*weighted.totals())), np.zeros_like(counts)
                taken[weighted.names] = counts[weighted.names]
    except Stopped as stop:
        return Choice(taken, value, bound, stop.status)
    return Choice(taken, value, bound)


def _network(weighted: _Weighted, ratio: Number) -> Network:
    """Loads against a capacity of `ratio` per vertex, in int64 if their sum fits."""
    (edges, vertices), p, q = weighted.totals(), ratio.numerator, ratio.denominator
    dtype = np.int64 if q * (edges + 1) + p * vertices < INT64_SAFE else object
    (others, bearers), weights = weighted.pairs.T, weighted.weights.astype(dtype) * q
    excess = weighted.inner.astype(dtype) * q - weighted.counts.astype(dtype) * p
    np.add.at(excess, bearers, weights)
    return network_of(bearers, others, weights, excess)


def _largest_load(network: Network, counts: Array, ratio: Number) -> Number:
    """The largest load per vertex, rounded up to the network's unit."""
    over = int((-(-network.excess // counts)).max())
    return tidy(ratio + Fraction(max(over, 0), ratio.denominator))
