"""A graph at several scales: contracting it, and smoothing an order that comes from a coarser one.

A coarse vertex is as long as its members together, and a coarse edge as heavy as those it stands
for, so that the cost of a coarse order estimates that of the fine orders within it. All of this is
numpy, so it gives a fair order of any graph before a kernel is compiled.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from graphiqp.applications.graph import Graph
from graphiqp.applications.weights import shortened
from graphiqp.solver.arrays import running_sums
from graphiqp.solver.jit import Array

_MEAN_WEIGHT = 2**16  # at most
_INDEX = 2**32 - 1  # the low half of a key that is sorted with its index


class Adjacency(NamedTuple):
    starts: Array
    targets: Array
    weights: Array


@dataclass(frozen=True, eq=False)
class Level:
    """Vertices with a `length`, and edges from `u` to `v` with a `weight`."""

    length: Array
    u: Array
    v: Array
    weight: Array
    graph: Graph | None = None  # on the finest level

    @classmethod
    def of(cls, graph: Graph) -> Self:
        graph = rounded(graph)
        u, v = graph.edges.T.copy()
        return cls(np.ones(graph.n, np.int64), u, v, graph.edge_weights, graph)

    @property
    def n(self) -> int:
        return len(self.length)

    @property
    def m(self) -> int:
        return len(self.weight)

    @cached_property
    def adjacency(self) -> Adjacency:
        if self.graph:
            graph = self.graph
            return Adjacency(graph.starts, graph.targets.astype(np.uint32), graph.arc_weights)
        sources = np.concatenate((self.u, self.v))
        entries = np.sort(sources << 32 | np.arange(2 * self.m)) & _INDEX
        starts = running_sums(np.bincount(sources, minlength=self.n))
        targets = np.concatenate((self.v, self.u)).astype(np.uint32)[entries]
        return Adjacency(starts, targets, np.tile(self.weight, 2)[entries])

    def middles(self, order: Array) -> Array:
        """Where each vertex stands on the line."""
        x, length = np.empty(self.n), self.length[order]
        x[order] = np.cumsum(length) - length / 2
        return x

    def cost(self, order: Array) -> float:
        x = self.middles(order)
        return float((self.weight * np.abs(x[self.u] - x[self.v])).sum())

    def at_ends(self, at_u: Array, at_v: Array) -> Array:
        """The sum at each vertex of what its edges give to their two ends."""
        return np.bincount(self.u, at_u, self.n) + np.bincount(self.v, at_v, self.n)


def rounded(graph: Graph) -> Graph:
    """The graph with weights that a heuristic can use: n times their sum is below 2^58."""
    if graph.weights is None:
        return graph
    most = min(2 * graph.m * _MEAN_WEIGHT, 2**57 // graph.n, 2**51)
    return replace(graph, weights=shortened(graph.weights, most, up=True)[0])


def strengths(level: Level, x: Array | None, rng: np.random.Generator) -> Array:
    """High for a heavy edge between short vertices, and if they stand at `x`, for a short edge."""
    strength: Array = level.weight * rng.uniform(1, 1.5, level.m)
    if not level.graph:
        strength /= level.length[level.u] * level.length[level.v]
    if x is not None:
        strength /= np.abs(x[level.u] - x[level.v]) + level.length.mean()
    return strength


def aggregates(level: Level, strength: Array, rounds: int) -> Array:
    """Number the vertices of a connected level by groups of at least two.

    In each round, the vertices that are each other's strongest free neighbours pair up. Those left
    over join their strongest neighbour. Ties go by the edge's number, so that makes no cycle.
    """
    keys = strength.astype(np.float32).view(np.int32).astype(np.int64) << 32 | np.arange(level.m)
    u, v, everyone, free = level.u, level.v, np.arange(level.n), np.ones(level.n, dtype=bool)
    leader = everyone.copy()
    for round_ in range(rounds):
        if round_:
            left = np.flatnonzero(free[u] & free[v])
            u, v, keys = u[left], v[left], keys[left]
        best = np.zeros(level.n, dtype=np.int64)
        np.maximum.at(best, u, keys)
        np.maximum.at(best, v, keys)
        choosers = np.flatnonzero(best)
        edge = best[choosers] & _INDEX
        chosen = level.u[edge] + level.v[edge] - choosers
        if not round_:
            leader[choosers] = chosen
        mutual = best[chosen] == best[choosers]
        leader[choosers[mutual]] = np.minimum(choosers, chosen)[mutual]
        free[choosers[mutual]] = False
    while not np.array_equal(higher := leader[leader], leader):
        leader = higher
    number: Array = np.cumsum(leader == everyone) - 1
    return number[leader]


def contracted(level: Level, group: Array) -> Level:
    """A vertex for each group, with parallel edges."""
    narrow = group.astype(np.int32)  # for the cache
    u, v = narrow[level.u], narrow[level.v]
    apart, length = np.flatnonzero(u != v), np.bincount(group, level.length).astype(np.int64)
    return Level(length, u[apart], v[apart], level.weight[apart])


def merged(level: Level) -> Level:
    """With parallel edges made one.

    An edge is sorted as one int64 of its ends and weight. That caps the weights, which can only
    blur the estimate, and up to two million vertices the cap is above two million.
    """
    bits = level.n.bit_length()
    ends = np.minimum(level.u, level.v).astype(np.int64) << bits | np.maximum(level.u, level.v)
    spare = 63 - 2 * bits
    edges = np.sort(ends << spare | np.minimum(level.weight, 2**spare - 1))
    firsts = np.flatnonzero(np.diff(edges >> spare, prepend=-1))
    ends, weight = edges[firsts] >> spare, np.add.reduceat(edges & (2**spare - 1), firsts)
    return Level(level.length, ends >> bits, ends & (2**bits - 1), weight)


def relaxed(level: Level, x: Array, *, rough: bool) -> Array:
    """The order after each vertex has gone halfway to the weighted median of its neighbours.

    That is a step of Weiszfeld's method. A `rough` step aims nearer the mean, and so goes further.
    """
    offset = x[level.v] - x[level.u]
    distance = np.abs(offset)
    pull = level.weight / (distance + (2 * level.length.mean() + rough * distance.mean()))
    force = pull * offset
    return np.argsort(2 * x + level.at_ends(force, -force) / level.at_ends(pull, pull))
