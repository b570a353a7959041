"""A drawing in which one node may stand for many twins: a topological clustering.

A node of count z is a cluster: z copies of one star, stacked so that every edge becomes a bundle of
z parallel lanes. Two copies of a star of degree d then cross Z(d) = ⌊d/2⌋⌊(d−1)/2⌋ times near their
centres, and elsewhere two bundles cross in a grid. Nodes of count above one are never adjacent.

Every drawing here is good: two edges cross at most once, and never if they share an end. So a
crossing is named by its two edges.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import rustworkx

Edge = tuple[int, int]
Route = list[tuple[int, int]]
"""The edges that one edge crosses, from its first end on, each with a sign: +1 if the other edge
passes from left to right."""

Lane = tuple[int, int]
"""An edge that runs inside a bundle: +1 along it, −1 against it."""


def stacking(degree: int) -> int:
    """Z(d), the crossings between two stacked copies of a star."""
    return (degree // 2) * ((degree - 1) // 2)


@dataclass(frozen=True)
class Clustering:
    """Node v is `counts[v]` copies of vertex `origins[v]` of the graph that is drawn.

    `routes` omits the edges without crossings. `rotations` holds the edges around each node that
    may be stacked, anticlockwise.
    """

    origins: Sequence[int]
    counts: Sequence[int]
    edges: Sequence[Edge]
    routes: Mapping[int, Route]
    rotations: Mapping[int, Sequence[int]]

    def crossings(self) -> Iterator[tuple[int, int]]:
        """Each pair of edges that cross, once."""
        return ((e, f) for e, route in self.routes.items() for f, _ in route if e < f)

    def value(self, weights: Sequence[int] | None = None) -> int:
        """The crossings of the expanded drawing, if edge e stands for `weights[e]` edges."""
        width = widths(self.counts, self.edges, weights)
        grids = sum(width[e] * width[f] for e, f in self.crossings())
        return grids + stacked_crossings(self.counts, self.edges)

    def recounted(self, counts: Sequence[int]) -> "Clustering":
        """The same drawing with other counts, less the nodes whose count is zero."""
        node = _renumbering(v for v, count in enumerate(counts) if count)
        edge = _renumbering(e for e, (u, v) in enumerate(self.edges) if u in node and v in node)
        routes = {
            edge[e]: [(edge[f], sign) for f, sign in route if f in edge]
            for e, route in self.routes.items()
            if e in edge
        }
        return Clustering(
            [self.origins[v] for v in node],
            [counts[v] for v in node],
            [(node[self.edges[e][0]], node[self.edges[e][1]]) for e in edge],
            {e: route for e, route in routes.items() if route},
            {node[v]: [edge[e] for e in turn] for v, turn in self.rotations.items() if v in node},
        )

    def flaws(self) -> set[int]:
        """The edges that keep the drawing from being good."""
        found: set[int] = set()
        for e, route in self.routes.items():
            ends, met = set(self.edges[e]), set()
            for f, _ in route:
                if f in met or not ends.isdisjoint(self.edges[f]):
                    found.update((e, f))
                met.add(f)
        return found

    def is_drawing(self) -> bool:
        """Whether a good drawing in the plane has just these crossings, in these orders.

        A ring around each crossing forces its two edges to cross there, not merely touch.
        """
        met = {(e, f) for e, route in self.routes.items() for f, _ in route}
        if self.flaws() or any((f, e) not in met for e, f in met):
            return False
        first = len(self.counts)
        ring = {pair: first + 5 * i for i, pair in enumerate(self.crossings())}
        links = [(r + i, r + (i + 1) % 4) for r in ring.values() for i in range(4)]
        for e, (u, v) in enumerate(self.edges):
            path = [u]
            for f, _ in self.routes.get(e, ()):
                r, side = (ring[e, f], 0) if e < f else (ring[f, e], 1)
                path += [r + side, r + 4, r + side + 2]
            links += pairwise([*path, v])
        return is_planar(links)


def widths(
    counts: Sequence[int], edges: Sequence[Edge], weights: Sequence[int] | None = None
) -> list[int]:
    """The number of lanes of each edge, times its weight."""
    lanes = [counts[u] * counts[v] for u, v in edges]
    return lanes if weights is None else [z * w for z, w in zip(lanes, weights, strict=True)]


def stacked_crossings(counts: Sequence[int], edges: Sequence[Edge]) -> int:
    """The crossings between copies of the same node."""
    degrees = [0] * len(counts)
    for u, v in edges:
        degrees[u] += 1
        degrees[v] += 1
    return sum(stacking(d) * (z * (z - 1) // 2) for d, z in zip(degrees, counts, strict=True))


def widen(routes: Mapping[int, Route], lanes: Mapping[int, Sequence[Lane]]) -> dict[int, Route]:
    """The routes when each edge becomes a bundle of `lanes`, given from left to right."""
    widened = {}
    for e, route in routes.items():
        met = [(g, sign * way) for f, sign in route for g, way in lanes[f][::-sign]]
        for lane, way in lanes[e]:
            widened[lane] = [(g, sign * way) for g, sign in met[::way]]
    return widened


def is_planar(edges: Sequence[Edge]) -> bool:
    """The planarity test, for vertices numbered from 0 without large gaps."""
    graph: rustworkx.PyGraph[None, None] = rustworkx.PyGraph(multigraph=False)
    graph.extend_from_edge_list(edges)
    return rustworkx.is_planar(graph)


def hops(edges: Iterable[Edge], centre: int) -> dict[int, int]:
    """The number of edges on the way from `centre` to each vertex that it can reach."""
    near = defaultdict(list)
    for u, v in edges:
        near[u].append(v)
        near[v].append(u)
    distance, reached = {centre: 0}, [centre]
    for u in reached:
        for v in near[u]:
            if v not in distance:
                distance[v] = distance[u] + 1
                reached.append(v)
    return distance


def _renumbering(kept: Iterable[int]) -> dict[int, int]:
    return {old: new for new, old in enumerate(kept)}
