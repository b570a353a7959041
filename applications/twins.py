"""Neighbourhood types: a graph as a modulator, and counts of the vertices outside it.

Outside a vertex cover the vertices are independent, and outside a clique modulator they are
pairwise adjacent. Either way two of them with the same neighbours in the modulator are
interchangeable, so only their number matters. With weights, those must agree too.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from graphiqp.applications.graph import Graph, groups
from graphiqp.applications.weights import ranks
from graphiqp.solver.errors import InputError, brief
from graphiqp.solver.jit import Array
from graphiqp.solver.rationals import bits


@dataclass(frozen=True)
class Types:
    """Modulator vertices 0..k-1 with `edges`, and `counts[t]` > 0 outside vertices of type t.

    Bit v of `masks[t]` says that type t is adjacent to modulator vertex v. The masks differ,
    unless there are `weights`: of the edges from u to v > u, where type t is k + t.
    """

    k: int
    edges: tuple[tuple[int, int], ...]
    masks: tuple[int, ...]
    counts: tuple[int, ...]
    clique: bool = False
    weights: Mapping[tuple[int, int], int] | None = None

    @property
    def n(self) -> int:
        return self.k + sum(self.counts)

    @property
    def m(self) -> int:
        outside = sum(self.counts)
        across = sum(
            mask.bit_count() * count for mask, count in zip(self.masks, self.counts, strict=True)
        )
        return len(self.edges) + across + self.clique * (outside * (outside - 1) // 2)

    def listed_edges(self) -> Iterator[tuple[int, int]]:
        """Every edge, with the outside vertices numbered from k, type by type."""
        yield from self.edges
        first = self.k
        for mask, count in zip(self.masks, self.counts, strict=True):
            yield from ((u, v) for u in bits(mask) for v in range(first, first + count))
            first += count
        if self.clique:
            yield from combinations(range(self.k, first), 2)


def outside_classes(graph: Graph, modulator: Sequence[int]) -> list[Array]:
    """The vertices outside `modulator`, grouped by their neighbours in it and weights to those."""
    inside = graph.indicator(modulator)
    outside = np.flatnonzero(~inside)
    if len(modulator) < 63 and graph.weights is None:
        keys = np.zeros(graph.n, dtype=np.int64)
        for place, v in enumerate(modulator):
            keys[graph.neighbours(v)] |= 1 << place
        return [outside[group] for group in groups(keys[outside])]
    kept = inside[graph.targets] & ~inside[graph.sources]
    sources = graph.sources[kept]
    if graph.weights is None:
        near = np.sort(sources * graph.n + graph.targets[kept]) - sources * graph.n
    else:
        near = ranks(graph.weights[kept]) * graph.n + graph.targets[kept]
        near = near[np.lexsort((near, sources))]
    degrees = np.bincount(sources, minlength=graph.n)
    starts, classes = np.cumsum(degrees) - degrees, []
    for group in groups(degrees[outside]):  # vertices of one degree are rows of one matrix
        members = outside[group]
        rows = near[starts[members, None] + np.arange(degrees[members[0]])]
        order = np.lexsort(rows.T) if rows.size else np.arange(len(members))
        changes = np.flatnonzero((rows[order][1:] != rows[order][:-1]).any(axis=1))
        classes += np.split(members[order], changes + 1)
    return classes


def types_of(
    graph: Graph, modulator: Sequence[int], *, clique: bool = False
) -> tuple[Types, list[Array]]:
    """The types around a valid modulator, and the vertices of each. A mask takes k bits."""
    assert graph.weights is None or not clique, "a clique's edges have no weights"
    place = np.full(graph.n, -1)
    place[np.asarray(modulator, dtype=np.int64)] = np.arange(len(modulator))
    members = outside_classes(graph, modulator)
    masks = tuple(
        sum(1 << u for u in place[graph.neighbours(group[0])].tolist() if u >= 0)
        for group in members
    )
    edges = tuple((u, v) for u, v in graph.subgraph(modulator).edges.tolist())
    weights = None
    if graph.weights is not None:
        quotient = graph.subgraph([*modulator, *(group[0] for group in members)])
        pairs = ((u, v) for u, v in quotient.edges.tolist())
        weights = dict(zip(pairs, quotient.edge_weights.tolist(), strict=True))
    return Types(len(modulator), edges, masks, tuple(map(len, members)), clique, weights), members


def outside_edges(graph: Graph, modulator: Sequence[int]) -> Array:
    """The edges with no end in `modulator`."""
    edges: Array = graph.edges[~graph.indicator(modulator)[graph.edges].any(axis=1)]
    return edges


def checked_cover(graph: Graph, cover: Iterable[Hashable]) -> list[int]:
    """The vertex numbers of the caller's `cover`, which must touch every edge."""
    vertices = graph.numbers(cover, "cover")
    for u, v in outside_edges(graph, vertices)[:1].tolist():
        edge = f"({brief(graph.labels[u])}, {brief(graph.labels[v])})"
        raise InputError(f"cover is not a vertex cover: it misses the edge {edge}")
    return vertices


def checked_either(graph: Graph, modulator: Iterable[Hashable]) -> tuple[list[int], bool]:
    """The numbers of the caller's `modulator`, and whether it leaves a clique or else no edge."""
    vertices = graph.numbers(modulator, "modulator")
    outside = np.flatnonzero(~graph.indicator(vertices))
    rest = graph.subgraph(outside)
    for u in np.flatnonzero(rest.degrees < rest.n - 1)[: min(1, rest.m)].tolist():
        v = np.flatnonzero(~rest.indicator([u, *rest.neighbours(u)]))[0]
        a, b, c, d = (brief(graph.labels[w]) for w in outside[[u, v, *rest.edges[0]]])
        raise InputError(
            f"modulator must leave a clique, or be a vertex cover, but of the other vertices"
            f" {a} and {b} are not adjacent, and {c} and {d} are"
        )
    return vertices, rest.m > 0
