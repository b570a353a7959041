"""`Drawing`, the witness of a crossing number: a clustering with the caller's labels."""

import os
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from graphiqp.applications.crossing.drawings.circle import circle_clustering, circle_value
from graphiqp.applications.crossing.drawings.clustering import Clustering, Edge, Lane, widen, widths
from graphiqp.applications.typegraph import require_listable
from graphiqp.solver.rationals import to_text


class Unlisted(NamedTuple):
    """The vertices `(neighbours, first)`, `(neighbours, first + 1)`, ... of a `TypeGraph`."""

    neighbours: frozenset[Hashable]
    first: int


Members = Sequence[Hashable] | Unlisted


class Drawing:
    """A good drawing in the plane: two edges cross at most once, and never if they share an end.

    Twins that are drawn alike are held once, with their number, so the drawing is small however
    many there are. `routes` and `planarization` list it in full. A drawing comes from
    `crossing_number`, as the `drawing` of its result, and is not built directly.

    Attributes
    ----------
    crossings : int
        The number of crossings. Unlike the result's `value`, it ignores weights.

    Examples
    --------
    >>> from graphiqp import TypeGraph, crossing_number
    >>> crossing_number(TypeGraph("abc", [], {("a", "b", "c"): 1000})).drawing
    Drawing(1003 vertices, 249500 crossings)
    """

    def __init__(
        self, clustering: Clustering, members: Sequence[Members], *, circle: bool = False
    ) -> None:
        self._held, self._members, self._circle = clustering, members, circle

    @cached_property
    def crossings(self) -> int:
        """The number of crossings."""
        held = self._held
        return circle_value(held.counts, held.edges) if self._circle else held.value()

    def routes(self) -> dict[tuple[Hashable, Hashable], list[int]]:
        """The crossings along each edge.

        Returns
        -------
        dict
            For each edge `(u, v)`, in one of its two directions, the list of the crossings met on
            the way from `u` to `v`. They are numbered from 0, and each stands in two routes.

        Raises
        ------
        InputError
            If there are more than 20 million vertices, edges or crossings.

        Examples
        --------
        >>> import networkx
        >>> from graphiqp import crossing_number
        >>> routes = crossing_number(networkx.complete_graph(5)).drawing.routes()
        >>> len(routes), [route for route in routes.values() if route]
        (10, [[0], [0]])
        """
        held = self._held
        size = max(sum(held.counts), sum(widths(held.counts, held.edges)), self.crossings)
        require_listable(size, "vertices, edges or crossings", "use the result's to_json()")
        clustering = (
            circle_clustering(held.origins, held.counts, held.edges) if self._circle else held
        )
        labels = [list(self._labels(v)) for v in range(len(clustering.counts))]
        ends = [(a, b) for u, v in clustering.edges for a in labels[u] for b in labels[v]]
        return dict(zip(ends, _numbered(_unstacked(clustering)), strict=True))

    def planarization(self) -> Any:
        """The planar graph that has a vertex at each crossing.

        Returns
        -------
        networkx.Graph
            Crossing i of `routes` is the vertex `("crossing", i)`. Should the graph have such
            labels itself, the word gets leading underscores. The vertex attribute `crossing` is
            true at crossings, and false at the graph's own vertices.

        Raises
        ------
        InputError
            If there are more than 20 million vertices, edges or crossings.

        Examples
        --------
        >>> import networkx
        >>> from graphiqp import crossing_number
        >>> planar = crossing_number(networkx.complete_graph(5)).drawing.planarization()
        >>> networkx.is_planar(planar), planar.degree["crossing", 0]
        (True, 4)
        """
        import networkx

        routes = self.routes()
        planar = networkx.Graph()
        for v in range(len(self._members)):
            planar.add_nodes_from(self._labels(v), crossing=False)
        kind = "crossing"
        while any((kind, i) in planar for i in range(self.crossings)):
            kind = "_" + kind
        planar.add_nodes_from(((kind, i) for i in range(self.crossings)), crossing=True)
        for (a, b), route in routes.items():
            planar.add_edges_from(pairwise([a, *((kind, i) for i in route), b]))
        return planar

    def compressed(self) -> dict[str, Any]:
        """The drawing as it is held, at any size, in the layout of the result's JSON form.

        Returns
        -------
        dict
            "nodes" lists the groups of twins that are drawn alike: `{"vertices": labels}`, or for
            those outside the modulator of a `TypeGraph` `{"neighbours": frozenset, "count": z}`.
            "edges" lists pairs `[u, v]` of places in "nodes"; each joins all of u to all of v.
            "routes" lists for each of those the crossings met from u to v, numbered from 0. It is
            `None` if the nodes stand around a circle in their order, with the edges as chords.

        Examples
        --------
        >>> import networkx
        >>> from graphiqp import crossing_number
        >>> held = crossing_number(networkx.complete_graph(5)).drawing.compressed()
        >>> {key: len(entries) for key, entries in held.items()}
        {'nodes': 5, 'edges': 10, 'routes': 10}
        """
        held = self._held
        nodes = [
            {"neighbours": group.neighbours, "count": count}
            if isinstance(group, Unlisted)
            else {"vertices": list(group)}
            for group, count in zip(self._members, held.counts, strict=True)
        ]
        met = [[f for f, _ in held.routes.get(e, ())] for e in range(len(held.edges))]
        routes = None if self._circle else _numbered(met)
        return {"nodes": nodes, "edges": [list(edge) for edge in held.edges], "routes": routes}

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """A picture of the drawing, without a title. No window opens.

        Parameters
        ----------
        path : str or path-like, optional
            Where to save it: as .svg, .png or .pdf, or in TikZ as a picture to input (.tikz) or a
            whole document (.tex).

        Returns
        -------
        matplotlib.figure.Figure
            The picture, whether it is saved or not.

        Raises
        ------
        InputError
            If `path` has another ending.
        ImportError
            If matplotlib, which the extra `graphiqp[plot]` brings, is not installed.

        Examples
        --------
        >>> import networkx
        >>> from graphiqp import crossing_number
        >>> drawing = crossing_number(networkx.complete_graph(5)).drawing
        >>> figure = drawing.plot("k5.svg")  # doctest: +SKIP
        """
        from graphiqp._plots import plot

        return plot(self, path)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Drawing) and self.compressed() == other.compressed()

    def __hash__(self) -> int:
        return hash(self.crossings)

    def __repr__(self) -> str:
        vertices = to_text(sum(self._held.counts))
        return f"Drawing({vertices} vertices, {to_text(self.crossings)} crossings)"

    def _labels(self, node: int) -> Iterator[Hashable]:
        group = self._members[node]
        if isinstance(group, Unlisted):
            return ((group.neighbours, group.first + i) for i in range(self._held.counts[node]))
        # A numpy scalar would broadcast when it is compared with the tuple that names a crossing.
        return (label.item() if isinstance(label, np.number) else label for label in group)


def weighted_crossings(
    drawing: Drawing, weigh: Callable[[Sequence[int], Sequence[Edge]], list[int]]
) -> int:
    """The cost of the crossings. `weigh` gives the weights for a clustering's origins and edges."""
    held = drawing._held
    weights = weigh(held.origins, held.edges)
    return (
        circle_value(held.counts, held.edges, weights) if drawing._circle else held.value(weights)
    )


def _numbered(met: Sequence[Sequence[int]]) -> list[list[int]]:
    """Routes as numbers of crossings, from routes as the edges met."""
    number: dict[tuple[int, int], int] = {}
    return [
        [number.setdefault((e, f) if e < f else (f, e), len(number)) for f in route]
        for e, route in enumerate(met)
    ]


def _unstacked(clustering: Clustering) -> list[list[int]]:
    """The lanes that each lane crosses. Lanes are numbered edge by edge, and copy by copy."""
    lanes: dict[int, list[Lane]] = {}
    total = 0
    for e, width in enumerate(widths(clustering.counts, clustering.edges)):
        lanes[e] = [(lane, 1) for lane in range(total, total + width)]
        total += width
    near: list[list[int]] = [[] for _ in range(total)]
    arriving: set[int] = set()
    for v, rotation in clustering.rotations.items():
        # The copies stand in a row; half of the bundles leave upwards and half downwards.
        clockwise, half = rotation[::-1], len(rotation) // 2
        for side, facing in ((clockwise[:half], 1), (clockwise[half:], -1)):
            if clustering.counts[v] > 1:
                _fan_out([[lane for lane, _ in lanes[e][::facing]] for e in side], near)
                for e in side:
                    outward = 1 if clustering.edges[e][0] == v else -1
                    lanes[e] = lanes[e][:: facing * outward]
                    if outward < 0:
                        arriving.update(lane for lane, _ in lanes[e])
    grids = widen(clustering.routes, lanes)
    far = ([f for f, _ in grids.get(lane, ())] for lane in range(total))
    return [
        route + near[lane][::-1] if lane in arriving else near[lane] + route
        for lane, route in enumerate(far)
    ]


def _fan_out(bundles: Sequence[Sequence[int]], met: list[list[int]]) -> None:
    """Sort the lanes that leave a row of copies into their bundles, by swapping neighbours."""
    for b, bundle in enumerate(bundles):
        for copy, lane in enumerate(bundle if b + 1 < len(bundles) else ()):
            for earlier in reversed(range(copy)):
                for other in reversed(bundles[b + 1 :]):
                    met[lane].append(other[earlier])
                    met[other[earlier]].append(lane)
