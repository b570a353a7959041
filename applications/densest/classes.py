"""A graph as classes of twins, which is how the searches for a densest subgraph see it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from graphiqp.applications.graph import Graph
from graphiqp.applications.twins import Types, outside_classes
from graphiqp.solver.arrays import sums_at
from graphiqp.solver.jit import INT64_SAFE, Array
from graphiqp.solver.rationals import Number, bits
from graphiqp.solver.status import Status


@dataclass(frozen=True)
class Choice:
    """How many vertices to take of each class, their worth, and a proved upper bound."""

    taken: Array
    value: Number
    bound: Number
    status: Status = Status.TIME_LIMIT

    def __post_init__(self) -> None:
        if self.bound == self.value:  # proved, even if a limit was reached on the way
            object.__setattr__(self, "status", Status.OPTIMAL)

    def or_better(self, taken: Array, value: Number) -> Self:
        """This choice, or another one of more worth with the same bound."""
        return replace(self, taken=taken, value=value) if value > self.value else self


@dataclass(frozen=True, eq=False)
class Classes:
    """Classes 0..k-1 are the modulator's vertices, and the others the types outside it.

    Each row of `pairs` joins all of one class to all of a later one, and starts in the modulator.
    Each of those edges has the row's entry of `weights`, a positive integer. With `clique` the
    outside vertices are pairwise adjacent as well, and all weights are 1. `counts` and `weights`
    hold Python integers where the weight of all edges might not fit in int64.
    """

    k: int
    counts: Array
    pairs: Array
    weights: Array
    clique: bool = False

    @classmethod
    def of_types(cls, types: Types) -> Self:
        across = [(v, t) for t, mask in enumerate(types.masks, types.k) for v in bits(mask)]
        pairs = np.sort(np.array([*types.edges, *across], dtype=np.int64).reshape(-1, 2))
        dtype = np.int64 if types.n + types.m < INT64_SAFE else object
        counts = np.array([1] * types.k + [*types.counts], dtype)
        return cls(types.k, counts, pairs, np.ones(len(pairs), dtype), types.clique)

    @property
    def heaviest(self) -> int:
        """The largest weight of an edge, and at least 1."""
        return int(self.weights.max(initial=1))

    def edges(self, taken: Array) -> int:
        """The weight of the edges among `taken[c]` vertices of each class c."""
        outside = int(taken[self.k :].sum()) * self.clique
        u, v = self.pairs.T
        return int((taken[u] * taken[v] * self.weights).sum()) + outside * (outside - 1) // 2

    def completed(self, subset: Array, size: int) -> Array:
        """The best choice of `size` vertices whose part in the modulator is `subset`.

        An outside vertex brings its edges to `subset`, whichever others are taken.
        """
        taken = np.zeros_like(self.counts)
        taken[subset] = 1
        u, v = self.pairs.T
        gains = sums_at(len(taken), v, self.weights * taken[u])[self.k :]
        order = self.k + np.argsort(-gains, kind="stable")
        supply = self.counts[order]
        wanted = size - len(subset) - (np.cumsum(supply) - supply)
        taken[order] = np.minimum(supply, np.maximum(wanted, 0))
        return taken


def classes_of(graph: Graph, cover: Sequence[int]) -> tuple[Classes, Array]:
    """The classes around a vertex cover, and the class of each vertex."""
    k, class_of = len(cover), np.empty(graph.n, dtype=np.int64)
    class_of[np.asarray(cover, dtype=np.int64)] = np.arange(k)
    members = outside_classes(graph, cover)
    sizes = np.fromiter(map(len, members), np.int64, len(members))
    outside = np.concatenate([*members, sizes[:0]])
    class_of[outside] = k + np.repeat(np.arange(len(members)), sizes)
    heads = np.concatenate((np.asarray(cover, dtype=np.int64), outside[np.cumsum(sizes) - sizes]))
    counts = np.concatenate((np.ones(k, dtype=np.int64), sizes))
    quotient, dtype = graph.subgraph(heads), graph.edge_weights.dtype
    return Classes(k, counts, quotient.edges, quotient.edge_weights.astype(dtype)), class_of


def vertices_taken(class_of: Array, taken: Array) -> Array:
    """The first `taken[c]` vertices of each class c."""
    order = np.argsort(class_of, kind="stable")
    rising = class_of[order]
    rank = np.arange(len(order)) - np.searchsorted(rising, rising)
    return np.sort(order[rank < taken[rising]])
