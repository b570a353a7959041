"""The route that bounds an arrangement of a large graph from below, by a spreading metric.

A path is at least as long as its ends are apart, and vertices cannot all be near each other:

- the q others of a *star* are at least 1, 1, 2, 2, ... from its centre;
- the ordered pairs of a *core* of q vertices are (q^3 - q) / 3 apart in all.

So a flow along paths for such sets puts loads on the edges, whose sum of load times length is at
least a known *gain*. Even loads make that a bound on the sum of the lengths. This is the dual of
the covering program of Caprara, Letchford and Salazar, "Decorous lower bounds for minimum linear
arrangement". Multiplicative weights approach it: flow lengthens an edge, and all lengths decay.
With weights, the loads should be in proportion to those.
"""

import math
import time
from collections import deque
from collections.abc import Iterator
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from graphiqp.applications.graph import Graph
from graphiqp.applications.ordering.part import OrderPart
from graphiqp.applications.ordering.spreading import kernels
from graphiqp.applications.ordering.spreading.kernels import FAR, WHOLE, Demand, Network, Paths
from graphiqp.applications.weights import shortened
from graphiqp.solver.arrays import sums_at
from graphiqp.solver.budget import Budget
from graphiqp.solver.errors import certify
from graphiqp.solver.jit import Array, Kernels
from graphiqp.solver.portfolio import Steps

_MOST_PLAIN_EDGES = 20_000
_PYTHON_SECONDS = 0.2  # a shorter search would only wait for numba to load
_DECAY = 0.1  # of the lengths in a pass, once they have settled
_EDGES_PER_CALL = {True: 1_000_000, False: 10_000}
_KEPT_MARKS = 5
_MEAN_WEIGHT = 2**16  # at most; longer weights are rounded down
_NARROW = 0.02  # the share of the edges that take the least flow


def steps(part: OrderPart, budget: Budget) -> Steps:
    assert part.graph
    return map(part.prove, rising_bounds(part.graph, budget))


def rising_bounds(graph: Graph, budget: Budget) -> Iterator[int | None]:
    """For a connected graph.

    The first passes load the edges unevenly, so the flow counts from one of several marks on.
    """
    if graph.m > _MOST_PLAIN_EDGES:
        yield from KERNELS.waiting(budget)
    budget.reserve(200 * graph.m)
    flow, marks = _Flow(graph), deque[_Mark](maxlen=_KEPT_MARKS)
    next_mark = next_bound = 0.0
    for number in count():
        if number >= next_mark:
            marks.append(flow.mark())
            next_mark = 1.4 * number
        for _ in flow.one_pass(max(_DECAY, 0.5 / (1 + number / 3)), budget):
            if flow.net.load.max() >= 2**62:  # a call has at most 200 sources, and adds far less
                return
            if (now := time.monotonic()) >= next_bound:
                yield flow.bound(marks)
                next_bound = now + 10 * (time.monotonic() - now)
            yield None
        if number > 2:
            flow.reweigh_cores()


class _Mark(NamedTuple):
    load: Array
    gain: int


class _Flow:
    """Every order has a sum of `net.load` times length of at least `gain`."""

    def __init__(self, graph: Graph) -> None:
        n, m, sources, targets = graph.n, graph.m, graph.sources, graph.targets
        pairs = np.minimum(sources, targets) * n + np.maximum(sources, targets)
        edge = np.unique(pairs, return_inverse=True)[1]
        arcs, self._bits = shortened(graph.arc_weights, 2 * m * _MEAN_WEIGHT + 1)
        self._weights, self._total = sums_at(m, edge, arcs) // 2, graph.total_weight
        narrowness = (
            np.minimum(max(1, np.quantile(self._weights, _NARROW)) / (self._weights + 1e-9), 1)
            if graph.weights is not None
            else np.ones(m)
        )
        self.net = Network(
            graph.starts, targets, edge, np.ones(m), narrowness, np.zeros(m, dtype=np.int64)
        )
        heads, entries = np.full(2 << n.bit_length(), -1), np.zeros((2 * m + 1, 2), dtype=np.int64)
        parent, arc, nearest, below = np.zeros((4, n), dtype=np.int64)
        self.paths = Paths(np.full(n, FAR), parent, arc, nearest, below, heads, entries)
        self.demand = Demand(np.arange(n), *np.zeros((3, n), dtype=np.int64), *np.zeros((2, n)))
        self.gain = 0
        self._n, self._rng = n, np.random.default_rng(0)
        self._cores = np.zeros(n)  # [q - 1] the weight of the q most central vertices

    def mark(self) -> _Mark:
        return _Mark(self.net.load.copy(), self.gain)

    def one_pass(self, decay: float, budget: Budget) -> Iterator[None]:
        """Every vertex is the source once. The cores gain only when all have been."""
        n, demand, length = self._n, self.demand, self.net.length
        weights = self._cores * min(decay, 0.4 / (n * self._cores.sum() + 1e-300))
        flows = (weights * WHOLE).astype(np.int64)
        certify(flows.min() >= 0 and 2 * n * sum(flows.tolist()) <= WHOLE, "the cores' flow fits")
        demand.core_flow[:], demand.rank_distance[:] = np.cumsum(flows[::-1])[::-1], 0
        waiting = self._rng.permutation(n)
        while len(waiting):
            chosen = KERNELS.pick(budget, budget.elapsed() > _PYTHON_SECONDS)
            size = 1 + min(n // 40, _EDGES_PER_CALL[chosen is not kernels] // len(length))
            sources, waiting = waiting[:size], waiting[size:]
            np.maximum(length * math.exp(-decay * len(sources) / n), 1, out=length)
            chosen.route(self.net, self.paths, demand, sources)
            stars = demand.star_flow[sources].tolist(), demand.star_size[sources].tolist()
            self.gain += sum(f * ((q + 1) ** 2 // 4) for f, q in zip(*stars, strict=True))
            if not len(waiting):
                self.gain += sum(f * (q**3 - q) // 3 for q, f in enumerate(flows.tolist(), 1))
            yield

    def reweigh_cores(self) -> None:
        """Give weight to the cores that are too close together, and rank the vertices anew."""
        sizes = np.arange(1.0, self._n + 1)
        least = (sizes**3 - sizes) / 3
        lack = np.clip(least / np.maximum(np.cumsum(self.demand.rank_distance), 1) - 1, -0.3, 0.2)
        self._cores *= np.exp(1.5 * np.minimum(lack, 0.1))
        self._cores /= max(1, self._n * _DECAY * self._cores.sum())  # more would not be sent
        if lack[q := np.argmax(lack)] > 0:
            self._cores[q] += (
                lack[q] / 2 * self.net.length.sum() / least[q] * min(1, 2 * q / self._n)
            )
        self.demand.rank[np.argsort(self.demand.farness)] = np.arange(self._n)

    def bound(self, marks: deque[_Mark]) -> int:
        since = (_Mark(self.net.load - mark.load, self.gain - mark.gain) for mark in marks)
        return self._total + (
            max(level_bound(self._n, self._weights, *flow) for flow in since) << self._bits
        )


def level_bound(n: int, weights: Array, load: Array, gain: int) -> int:
    """A bound on the sum of weight * (length - 1), if that of `load` * length reaches `gain`.

    For any height, a load is at most height * weight plus its excess over that, and length - 1 lies
    from 0 to n - 2. Floats choose the height.
    """
    heights = np.maximum(load / np.maximum(weights, 1), 1)
    order = np.argsort(-heights)
    heights, loads = heights[order], np.cumsum(load[order], dtype=float)
    excesses = loads - heights * np.cumsum(weights[order])
    height = int(heights[np.argmax((gain - loads[-1] - (n - 2) * excesses) / heights)])
    over = weights <= load // height  # elsewhere the product might overflow
    excess = _sum(load[over] - height * weights[over])
    return -((_sum(load) + (n - 2) * excess - gain) // height)


def _sum(numbers: Array) -> int:
    """Of fewer than 2^31 numbers below 2^63, in two halves that cannot overflow."""
    return (int((numbers >> 32).sum()) << 32) + int((numbers & 0xFFFFFFFF).sum())


def _rehearse(twin: Any) -> None:
    flow = _Flow(Graph.from_edges(range(2), [(0, 1)]))
    twin.route(flow.net, flow.paths, flow.demand, np.arange(2))


KERNELS = Kernels(kernels, _rehearse)
