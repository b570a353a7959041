"""From a graph to the weighted blocks that need a search, and from their drawings back.

Crossing numbers add over blocks, as drawings can be joined at a cut vertex, and planar blocks are
free. Within a block, edges in parallel become one edge of their total weight, since all can follow
the one that is crossed least. Edges in series become one of the lesser weight, since the vertex
between them can slide until only the lighter is crossed. Crossings cost the product of the weights.
A factor that all weights of a block share is taken out, and its square multiplies the block's cost.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import gcd
from typing import NamedTuple

import rustworkx

from graphiqp.applications.crossing.drawings.clustering import (
    Clustering,
    Edge,
    Lane,
    Route,
    is_planar,
    widen,
)
from graphiqp.solver.budget import Budget

_QUICK_EDGES = 10_000


@dataclass(frozen=True)
class Quotient:
    """A graph in which vertex v stands for `counts[v]` twins.

    The first k vertices are a vertex cover, and each has count one. Edges have the lesser end
    first, and those of twins weigh 1.
    """

    k: int
    counts: Sequence[int]
    edges: Sequence[Edge]
    weights: Sequence[int]

    @cached_property
    def numbers(self) -> dict[Edge, int]:
        return {edge: e for e, edge in enumerate(self.edges)}

    def edge_weights(self, origins: Sequence[int], edges: Sequence[Edge]) -> list[int]:
        return [self.weights[self.numbers[origins[u], origins[v]]] for u, v in edges]


@dataclass(frozen=True)
class Block(Quotient):
    """A 2-connected quotient. Only edges within the cover have a weight above one.

    In the whole graph its crossings cost `factor` times as much.
    """

    factor: int = 1

    @cached_property
    def neighbours(self) -> list[list[int]]:
        near: list[list[int]] = [[] for _ in self.counts]
        for u, v in self.edges:
            near[u].append(v)
            near[v].append(u)
        return [sorted(row) for row in near]

    @property
    def types(self) -> range:
        """The vertices outside the cover."""
        return range(self.k, len(self.counts))

    @property
    def cover_edges(self) -> list[tuple[int, int, int]]:
        """The ends and the weight of each edge within the cover."""
        return [(u, v, w) for (u, v), w in zip(self.edges, self.weights, strict=True) if v < self.k]

    def skeleton(self, origins: Sequence[int]) -> list[Edge]:
        """The edges among nodes that copy the vertices `origins`, which start with the cover."""
        inside = [(u, v) for u, v in self.edges if v < self.k]
        stars = range(self.k, len(origins))
        return inside + [(u, node) for node in stars for u in self.neighbours[origins[node]]]

    def cost(self, clustering: Clustering) -> int:
        return clustering.value(self.edge_weights(clustering.origins, clustering.edges))


class Piece(NamedTuple):
    """A block, the quotient's vertex for each of its own, and the lanes of each of its edges."""

    block: Block
    vertices: Sequence[int]
    lanes: Sequence[Sequence[Lane]]


class _Bundle(NamedTuple):
    """Its lanes are quotient edges, seen from the bundle's lesser end."""

    weight: int
    lanes: list[Lane]


def nonplanar_pieces(graph: Quotient, budget: Budget | None = None) -> list[Piece]:
    """The reduced blocks whose crossing numbers add up to the graph's.

    Only a large graph that is not planar heeds the budget, so that any other gets a fair drawing.
    """
    if is_planar(_unfolded(graph.counts, graph.edges, 3)):
        return []
    check = budget.check if budget and len(graph.edges) > _QUICK_EDGES else lambda: None
    pieces = []
    check()
    for edges in _blocks(graph):
        if len(edges) > 2:
            check()
            near = _reduced(graph, edges)
            check()
            piece = _piece(graph, near)
            if not is_planar(_unfolded(piece.block.counts, piece.block.edges, 3)):
                pieces.append(piece)
    return pieces


def _unfolded(counts: Sequence[int], edges: Sequence[Edge], copies: int) -> list[Edge]:
    """The edges with up to `copies` of each twin. Two decide connectivity, and three planarity."""
    n = len(counts)
    return [(u, v + i * n) for u, v in edges for i in range(min(counts[v], copies))]


def _blocks(graph: Quotient) -> Iterator[list[int]]:
    doubled: rustworkx.PyGraph[None, None] = rustworkx.PyGraph()
    doubled.extend_from_edge_list(_unfolded(graph.counts, graph.edges, 2))
    block_of = dict(rustworkx.biconnected_components(doubled).items())
    blocks = defaultdict(list)
    for e, (u, v) in enumerate(graph.edges):
        blocks[block_of[(u, v) if (u, v) in block_of else (v, u)]].append(e)
    yield from blocks.values()


def _reduced(graph: Quotient, edges: Sequence[int]) -> dict[int, dict[int, _Bundle]]:
    """The adjacency of a block after all series and parallel reductions."""
    near: dict[int, dict[int, _Bundle]] = defaultdict(dict)
    for e in edges:
        u, v = graph.edges[e]
        near[u][v] = near[v][u] = _Bundle(graph.weights[e], [(e, 1)])
    waiting = list(near)
    while waiting:
        v = waiting.pop()
        if len(near.get(v, ())) != 2 or any(graph.counts[u] > 1 for u in near[v]):
            continue
        (a, first), (b, second) = sorted(near.pop(v).items())
        lighter, along = (first, a < v) if first.weight <= second.weight else (second, v < b)
        lanes = lighter.lanes if along else [(e, -way) for e, way in lighter.lanes]
        beside = near[a].get(b, _Bundle(0, []))
        beside.lanes.extend(lanes)
        weight = beside.weight + lighter.weight * graph.counts[v]
        near[a][b] = near[b][a] = _Bundle(weight, beside.lanes)
        del near[a][v], near[b][v]
        waiting += (a, b)
    return near


def _piece(graph: Quotient, near: dict[int, dict[int, _Bundle]]) -> Piece:
    """Number the vertices. One that has gained a heavy edge or an outside neighbour may have to
    join the cover."""
    outside: set[int] = set()
    common = gcd(*(bundle.weight for bundles in near.values() for bundle in bundles.values()))
    for v in sorted(near, key=lambda v: (-graph.counts[v], v < graph.k, len(near[v]))):
        if all(u not in outside and bundle.weight == common for u, bundle in near[v].items()):
            outside.add(v)
    vertices = sorted(near, key=lambda v: (v in outside, v))
    number = {v: i for i, v in enumerate(vertices)}
    pairs = [(u, v) for u in vertices for v in near[u] if number[u] < number[v]]
    block = Block(
        len(vertices) - len(outside),
        [graph.counts[v] for v in vertices],
        [(number[u], number[v]) for u, v in pairs],
        [near[u][v].weight // common for u, v in pairs],
        common**2,
    )
    lanes = [[(e, way if u < v else -way) for e, way in near[u][v].lanes] for u, v in pairs]
    return Piece(block, vertices, lanes)


def assemble(graph: Quotient, drawn: Sequence[tuple[Piece, Clustering]]) -> Clustering:
    """The drawing of the whole graph from those of its pieces.

    Node v is vertex v or its first cluster; further clusters follow at the end.
    """
    origins, counts, edges = list(range(len(graph.counts))), list(graph.counts), list(graph.edges)
    routes: dict[int, Route] = {}
    stars: dict[int, list[int]] = defaultdict(list)  # the edges of the twins not yet placed
    for e, (_, v) in enumerate(edges):
        if counts[v] > 1:
            stars[v].append(e)
    rotations: dict[int, list[int]] = {}

    def add_cluster(v: int, count: int, rotation: list[int]) -> list[int]:
        """Give some copies of v a node, and return its edges in place of those of v."""
        if v in rotations:
            origins.append(v)
            counts.append(0)
            v, first = len(origins) - 1, len(edges)
            edges.extend([(edges[e][0], v) for e in rotation])
            rotation = list(range(first, len(edges)))
        counts[v], rotations[v] = count, rotation
        return rotation

    for piece, clustering in drawn:
        lanes = {
            e: piece.lanes[piece.block.numbers[clustering.origins[u], clustering.origins[v]]]
            for e, (u, v) in enumerate(clustering.edges)
        }
        for node, rotation in clustering.rotations.items():
            v = piece.vertices[clustering.origins[node]]
            stars.pop(v, None)
            own = add_cluster(v, clustering.counts[node], [lanes[e][0][0] for e in rotation])
            lanes.update((e, [(lane, 1)]) for e, lane in zip(rotation, own, strict=True))
        routes.update(widen(clustering.routes, lanes))
    for v, star in stars.items():
        # A planar block can hold two twins of degree three or more, but not stacked.
        for count in (1, 1) if len(star) > 2 else (counts[v],):
            add_cluster(v, count, star)
    return Clustering(origins, counts, edges, routes, rotations)
