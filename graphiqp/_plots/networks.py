"""Pictures with vertices in the plane: a drawing with its crossings, and a densest subgraph."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import networkx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from graphiqp._plots import style
from graphiqp._plots.clusters import (
    Clusters,
    block_name,
    boldness,
    busiest,
    of_blocks,
    of_groups,
    twin_keys,
)
from graphiqp._plots.layout import planar_positions, spring_positions
from graphiqp.applications.graph import Graph
from graphiqp.applications.typegraph import TypeGraph
from graphiqp.solver.jit import Array

_LISTED_POINTS = 60
_GROUPS, _HUBS = 100, 20
_NAMED = 100
_PLANAR_POINTS = 30_000
_CHORDS = 5_000


def drawing(result: Any) -> Figure:
    """Every edge through its crossings. A large drawing shows each stack of twins once."""
    labels, names, counts, edges, routes = _drawn(result)
    n = len(names)
    if routes is None or n + sum(map(len, routes)) // 2 > _PLANAR_POINTS:
        every = -(-len(edges) // _CHORDS) or 1
        paths, points = edges[::every], np.exp(2j * np.pi * np.arange(n) / n)
        note = "Too large to show: the graph on a circle instead." * (routes is not None)
        note += f" One edge in {every:,} is shown." * (every > 1)
    else:
        paths = [[u, *(n + c for c in way), v] for (u, v), way in zip(edges, routes, strict=True)]
        points = _planar_points(n + sum(map(len, routes)) // 2, paths)
        note = "A ring marks a crossing. " * any(routes)
        if any(count > 1 for count in counts):
            note += "A square is a stack of twins, whose edges may also cross near it."
    figure, axes = _canvas(
        "Cost of crossings:" if result._weighted else "Crossings:", result, note, points
    )
    widths = [counts[path[0]] * counts[path[-1]] for path in paths]
    if result._weighted:
        graph = result._graph
        ends = (frozenset((graph.labels[u], graph.labels[v])) for u, v in graph.edges.tolist())
        bold = dict(zip(ends, boldness(graph).tolist(), strict=True))
        pairs = (frozenset((labels[path[0]], labels[path[-1]])) for path in paths)
        widths = [width * bold[pair] for width, pair in zip(widths, pairs, strict=True)]
    _draw_lines(axes, [points[list(path)] for path in paths], widths, style.BLUE)
    size = 2.5 * _dot_size(len(points))
    ring: dict[str, Any] = {"edgecolors": style.ORANGE, "linewidths": math.sqrt(size) / 7}
    axes.scatter(points[n:].real, points[n:].imag, size, "none", zorder=3, **ring)
    _draw_vertices(axes, points[:n], names, counts, [style.INK] * n)
    return figure


def _planar_points(count: int, paths: list[list[int]]) -> Array:
    planar = networkx.empty_graph(count)
    planar.add_edges_from(pair for path in paths for pair in pairwise(path))
    bends = [bend for path in paths for bend in zip(path, path[1:], path[2:], strict=False)]
    return planar_positions(planar, bends)


def _drawn(
    result: Any,
) -> tuple[list[Any], list[str], list[int], list[Any], list[list[int]] | None]:
    """A label, the name and the count of each node, the edges, and the crossings of each."""
    held = result.drawing.compressed()
    nodes = held["nodes"]
    counts = [node.get("count") or len(node["vertices"]) for node in nodes]
    if sum(counts) + result.drawing.crossings <= _LISTED_POINTS:
        planar, routes = result.drawing.planarization(), result.drawing.routes()
        labels = [v for v, is_crossing in planar.nodes(data="crossing") if not is_crossing]
        number = {label: v for v, label in enumerate(labels)}
        edges = [(number[u], number[v]) for u, v in routes]
        return (
            labels,
            list(map(_vertex_name, labels)),
            [1] * len(labels),
            edges,
            list(routes.values()),
        )
    names = [
        block_name(node["neighbours"], count) if "neighbours" in node
        else f"{style.amount(count)} twins" if count > 1
        else _vertex_name(node["vertices"][0])
        for node, count in zip(nodes, counts, strict=True)
    ]  # fmt: skip
    labels = [node.get("vertices", [None])[0] for node in nodes]
    return labels, names, counts, held["edges"], held["routes"]


def _vertex_name(label: Any) -> str:
    """The outside vertices of a type graph are told apart by their edges alone."""
    outside = isinstance(label, tuple) and label and isinstance(label[0], frozenset)
    return "" if outside else style.name(label)


def densest(result: Any) -> Figure:
    """The chosen vertices and the edges among them, against the rest of the graph."""
    graph = result._graph
    clusters, chosen = (_counted_choice if isinstance(graph, TypeGraph) else _listed_choice)(
        graph, result
    )
    G = networkx.empty_graph(len(chosen))
    for i, j in clusters.links:  # longer edges inside leave room for the names
        G.add_edge(i, j, weight=3 if chosen[i] and chosen[j] else 1)
    points = spring_positions(G)
    size = style.amount(sum(count for _, count in result.blocks))
    measure = "Weight" if result._weighted else "Edges"
    measure += " per vertex in" if result.size is None else " in"
    title = f"{measure} a subgraph of {size} vertices:"
    note = "A square is a group of vertices, and a thick line many edges."
    figure, axes = _canvas(title, result, note * any(n > 1 for n in clusters.counts), points)
    for inside, colour in ((False, style.PALE_GREY), (True, style.ORANGE)):
        links = [pair for pair in clusters.links if (chosen[pair[0]] and chosen[pair[1]]) == inside]
        widths = [clusters.links[pair] for pair in links]
        _draw_lines(axes, [points[list(pair)] for pair in links], widths, colour)
    colours = [style.ORANGE if inside else style.GREY for inside in chosen]
    crowded = len(chosen) > 50
    names = [
        "" if crowded and not inside and count == 1 else text
        for text, inside, count in zip(clusters.names, chosen, clusters.counts, strict=True)
    ]
    _draw_vertices(axes, points, names, clusters.counts, colours)
    return figure


def _counted_choice(G: TypeGraph, result: Any) -> tuple[Clusters, list[bool]]:
    taken = dict(result.blocks)
    sizes: dict[Any, int] = {**dict.fromkeys(G.modulator, 1), **G.counts}
    rest = [(item, n - taken.get(item, 0)) for item, n in sizes.items() if n > taken.get(item, 0)]
    return of_blocks(G, [*taken.items(), *rest]), [True] * len(taken) + [False] * len(rest)


def _listed_choice(graph: Graph, result: Any) -> tuple[Clusters, list[bool]]:
    """Single vertices if they are few, else twins, else the hubs and the rest of either side."""
    inside = graph.indicator(graph.numbers(result.vertices, "vertices"))
    keys = np.arange(graph.n) if graph.n <= _GROUPS else twin_keys(graph)
    if len(np.unique(keys)) > _GROUPS:
        keys = np.zeros(graph.n, dtype=np.int64)
        for side, count in ((inside, 2 * _HUBS), (~inside, _HUBS // 2)):
            hubs = busiest(graph, np.flatnonzero(side), count)
            keys[hubs] = hubs + 1
    _, first, group = np.unique(2 * keys + inside, return_index=True, return_inverse=True)
    return of_groups(graph, group), inside[first].tolist()


def _canvas(title: str, result: Any, note: str, points: Array) -> tuple[Figure, Axes]:
    side = min(12, max(6.5, 0.9 * math.sqrt(len(points))))
    figure = style.titled_figure(title, result, note, (side, 0.88 * side))
    axes = figure.subplots()
    axes.margins(0.08)
    axes.axis("off")
    return figure, axes


def _dot_size(points: int) -> float:
    return min(45, max(1, 3000 / max(points, 1)))


def _draw_lines(axes: Axes, paths: list[Array], edges: list[int], colour: str) -> None:
    most, thinning = max(edges, default=1), min(1.2, max(0.15, 15 / math.sqrt(len(paths) + 1)))
    lines = [np.column_stack((path.real, path.imag)) for path in paths]
    widths = [thinning * style.stroke(count, most) for count in edges]
    axes.add_collection(
        LineCollection(lines, colors=colour, linewidths=widths, alpha=0.8, zorder=1)
    )


def _draw_vertices(
    axes: Axes, points: Array, names: Sequence[str], counts: Sequence[int], colours: Sequence[str]
) -> None:
    size = _dot_size(len(points))
    for marker, is_group in (("o", False), ("s", True)):
        shown = [v for v, count in enumerate(counts) if (count > 1) == is_group]
        look: dict[str, Any] = {
            "marker": marker,
            "edgecolors": "white",
            "linewidths": size / 60,
            "zorder": 4,
        }
        axes.scatter(
            points[shown].real,
            points[shown].imag,
            size * (1 + 2 * is_group),
            [colours[v] for v in shown],
            **look,
        )
    named = (
        range(len(names))
        if len(names) <= _NAMED
        else sorted((v for v, count in enumerate(counts) if count > 1), key=counts.__getitem__)[
            -_NAMED:
        ]
    )
    backing = {
        "boxstyle": "round,pad=0.1",
        "facecolor": "white",
        "edgecolor": "none",
        "alpha": 0.75,
    }
    for v in named:
        if names[v]:
            axes.annotate(
                names[v],
                (points[v].real, points[v].imag),
                (0, 8 if counts[v] > 1 else 6),
                textcoords="offset points",
                ha="center",
                fontsize=8,
                color=style.INK,
                bbox=backing,
                zorder=5,
            )
