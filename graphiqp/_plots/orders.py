"""Pictures of orders. The area under each curve is the order's cost, where it is to scale."""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import accumulate
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Arc
from matplotlib.ticker import FuncFormatter, MaxNLocator

from graphiqp._plots import style
from graphiqp._plots.clusters import Clusters, busiest, merged, of_blocks, of_groups, twin_keys
from graphiqp.applications.graph import Graph
from graphiqp.applications.typegraph import TypeGraph
from graphiqp.solver.arrays import sums_at
from graphiqp.solver.jit import Array
from graphiqp.solver.rationals import Number

_COLUMNS = 80
_HUBS, _RANGES = 8, 12
_SAMPLES = 500

Curve = Callable[[int], Number]
"""A number of edges, or their weight, as a function of how many vertices are placed."""


def arrangement(result: Any) -> Figure:
    """An arc for each edge, above the number of edges that pass over each gap."""
    columns, started, finished = _columns(result)
    figure = _figure("Linear arrangement of cost", result, columns, 4.4)
    arcs, profile = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    _draw_arcs(arcs, columns)
    _draw_curve(
        profile, columns, lambda placed: started(placed) - finished(placed), 0, result._weighted
    )
    profile.set_ylabel(f"{'weight' if result._weighted else 'edges'} over the gap")
    return figure


def sum_cover(result: Any) -> Figure:
    """The edges that are still uncovered as each vertex is taken."""
    columns, started, _ = _columns(result, until_covered=True)
    edges = started(sum(columns.counts))
    starts = accumulate(columns.counts[:-1], initial=0)
    busy = sum(started(start) < edges for start in starts)
    columns = Clusters(columns.names[:busy], columns.counts[:busy], {})
    figure = _figure("Sum vertex cover of cost", result, columns, 3.8)
    axes = figure.subplots()
    _draw_curve(axes, columns, lambda placed: edges - started(placed), 1, result._weighted)
    axes.set_ylabel(f"{'weight' if result._weighted else 'edges'} still uncovered")
    axes.set_xlabel("vertices in the order taken, until every edge is covered")
    return figure


def _figure(title: str, result: Any, columns: Clusters, height: float) -> Figure:
    grouped = any(count > 1 for count in columns.counts)
    width = min(14, max(7, 1.2 + 0.17 * len(columns.counts)))
    labels = 0.055 * max(map(len, columns.names), default=0)
    figure = style.Picture((width, height + labels - 0.5), layout="constrained", facecolor="white")
    figure.suptitle(style.headline(title, result), color=style.INK, fontsize=11)
    if grouped:
        note = "Each block of vertices has one column, whatever its size."
        figure.supxlabel(note, color=style.GREY, fontsize=8)
    return figure


def _columns(result: Any, *, until_covered: bool = False) -> tuple[Clusters, Curve, Curve]:
    """The order in columns, and the edges with at least one end, and both ends, placed."""
    graph: Graph | TypeGraph = result._graph
    if isinstance(graph, TypeGraph):
        columns = of_blocks(graph, result.blocks)
        inner = [graph.clique and isinstance(item, frozenset) for item, _ in result.blocks]
        curves = _counted_curves(columns, inner)
        if len(inner) > _COLUMNS:  # each run of types becomes one column
            single = np.array([not isinstance(item, frozenset) for item, _ in result.blocks])
            columns = merged(columns, np.append(0, np.cumsum(single[1:] | single[:-1])).tolist())
        return columns, *curves
    order = np.array(graph.numbers(result.order, "order"), dtype=np.int64)
    position = np.argsort(order)
    low, high = np.sort(position[graph.edges], axis=1).T
    started, finished = (
        sums_at(graph.n + 1, end + 1, graph.edge_weights).cumsum() for end in (low, high)
    )
    unit = graph.unit
    shown = int(low.max(initial=0)) + 1 if until_covered else graph.n
    group = np.cumsum(_column_starts(graph, order, position, shown))[position] - 1
    return (
        of_groups(graph, group),
        lambda p: unit * int(started[p]),
        lambda p: unit * int(finished[p]),
    )


def _column_starts(graph: Graph, order: Array, position: Array, shown: int) -> Array:
    """Single vertices if they are few, else runs of twins, else hubs between even ranges."""
    starts = np.arange(graph.n) <= shown
    if shown > _COLUMNS:
        starts[1:shown] = np.diff(twin_keys(graph)[order[:shown]]) != 0
    if starts[:shown].sum() > _COLUMNS:
        hubs = position[busiest(graph, order[:shown], _HUBS)]
        ranges = np.arange(_RANGES + 1) * shown // _RANGES
        starts = np.isin(np.arange(graph.n), np.concatenate((hubs, hubs + 1, ranges)))
    return starts


def _counted_curves(columns: Clusters, inner: list[bool]) -> tuple[Curve, Curve]:
    """Linked blocks are joined completely, and an `inner` block is a clique."""
    counts = columns.counts
    starts = list(accumulate(counts, initial=0))

    def among(taken: list[int]) -> int:
        inside = sum(math.comb(n, 2) for n, joined in zip(taken, inner, strict=True) if joined)
        return inside + sum(taken[i] * taken[j] for i, j in columns.links)

    def before(placed: int) -> list[int]:
        return [min(n, max(0, placed - start)) for n, start in zip(counts, starts, strict=False)]

    total = among(counts)

    def started(placed: int) -> int:
        return total - among([n - k for n, k in zip(counts, before(placed), strict=True)])

    return started, lambda placed: among(before(placed))


def _draw_arcs(axes: Axes, columns: Clusters) -> None:
    most = max(columns.links.values(), default=1)
    opacity = 0.75 if len(columns.links) < 100 else 0.25
    for (i, j), edges in columns.links.items():
        look = {"color": style.BLUE, "alpha": opacity, "linewidth": style.stroke(edges, most)}
        axes.add_artist(Arc(((i + j) / 2, 0), j - i, j - i, theta2=180, **look))  # type: ignore[arg-type]
    for marker, is_block in (("o", False), ("s", True)):
        places = [i for i, count in enumerate(columns.counts) if (count > 1) == is_block]
        colour = style.ORANGE if is_block else style.INK
        axes.scatter(places, [0] * len(places), 28, colour, marker=marker, zorder=3, clip_on=False)
    axes.set_ylim(0, 0.52 * max((j - i for i, j in columns.links), default=1))
    axes.axis("off")


def _draw_curve(axes: Axes, columns: Clusters, curve: Curve, lag: int, weighted: bool) -> None:
    """With `lag` 0 a step is the gap after a vertex; with 1 it is the moment before it."""
    places, heights, start = [], [], 0
    for i, count in enumerate(columns.counts):
        steps = min(count, max(2, _SAMPLES // len(columns.counts)))
        for step in range(steps):
            places.append(i - 0.5 + (step + 0.5 * (1 - lag)) / steps)
            heights.append(curve(start + 1 - lag + step * (count - 1) // max(1, steps - 1)))
        start += count
    top = max(heights, default=0) or 1
    digits = math.floor(math.log10(top.numerator) - math.log10(top.denominator))
    unit = Fraction(10) ** (digits - 3 if weighted else max(0, digits - 15))  # within the doubles
    values = [float(height / unit) for height in heights]
    borders = [*places, len(columns.counts) - 0.5]
    axes.stairs(values, borders, fill=True, color=style.PALE_BLUE)
    axes.stairs(values, borders, color=style.BLUE, linewidth=1.2)
    every = -(-len(columns.names) // _COLUMNS) or 1
    ticks = range(0, len(columns.names), every)
    turned = sum(map(len, columns.names)) > 50
    slant: dict[str, Any] = (
        {"rotation": 60, "ha": "right", "rotation_mode": "anchor"} if turned else {}
    )
    axes.set_xticks(ticks, columns.names[::every], fontsize=9 if len(ticks) < 30 else 7, **slant)
    axes.set_xlim(-0.6, max(1, len(columns.counts)) - 0.4)
    axes.set_ylim(0, 1.08 * max([1, *values]))
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: style.amount(round(y) * unit)))
    axes.spines[["top", "right"]].set_visible(False)
