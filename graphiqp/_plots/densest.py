"""The picture of a densest subgraph."""

from typing import Any

import networkx
import numpy as np
from matplotlib.figure import Figure

from graphiqp._plots import style
from graphiqp._plots.canvas import Look, network_figure
from graphiqp._plots.clusters import Clusters, busiest, merged, of_blocks, of_groups, twin_keys
from graphiqp._plots.detours import clear_layout
from graphiqp._plots.layout import spring_positions
from graphiqp.applications.graph import Graph
from graphiqp.applications.typegraph import TypeGraph

_GROUPS, _HUBS = 100, 20


def densest(result: Any) -> Figure:
    """The chosen vertices and the edges among them, against the rest of the graph."""
    choice = _counted_choice if isinstance(result._graph, TypeGraph) else _listed_choice
    clusters, chosen = choice(result._graph, result)
    links = sorted(clusters.links, key=lambda pair: chosen[pair[0]] and chosen[pair[1]])
    within = [chosen[i] and chosen[j] for i, j in links]
    G = networkx.empty_graph(len(chosen))
    for pair, inside in zip(links, within, strict=True):
        G.add_edge(*pair, weight=3 if inside else 1)  # longer edges leave room for the names
    crowded = len(chosen) > 50
    look = Look(
        names=[
            "" if crowded and not inside and count == 1 else text
            for text, inside, count in zip(clusters.names, chosen, clusters.counts, strict=True)
        ],
        counts=clusters.counts,
        vertex_colours=[style.RUST if inside else style.GREY for inside in chosen],
        edges=[clusters.links[pair] for pair in links],
        edge_colours=[style.ORANGE if inside else style.PALE_GREY for inside in within],
    )
    size = style.amount(sum(count for _, count in result.blocks))
    measure = "Weight" if result._weighted else "Edges"
    measure += " per vertex in" if result.size is None else " in"
    title = style.headline(f"{measure} a subgraph of {size} vertices:", result)
    note = "A square is a group of vertices, and a thick line many edges."
    notes = [note] * any(n > 1 for n in clusters.counts)
    return network_figure(clear_layout(spring_positions(G), links), look, title, notes)


def _counted_choice(G: TypeGraph, result: Any) -> tuple[Clusters, list[bool]]:
    taken = dict(result.blocks)
    sizes: dict[Any, int] = {**dict.fromkeys(G.modulator, 1), **G.counts}
    rest = [(item, n - taken.get(item, 0)) for item, n in sizes.items() if n > taken.get(item, 0)]
    clusters = of_blocks(G, [*taken.items(), *rest])
    inside = np.arange(len(clusters.counts)) < len(taken)
    keys = np.arange(len(inside))
    if len(keys) > _GROUPS:  # the groups with most edges, and the rest of either side
        edges = [0] * len(keys)
        for i, j in clusters.links:
            edges[i] += clusters.links[i, j]
            edges[j] += clusters.links[i, j]
        keys[sorted(keys, key=edges.__getitem__)[: -2 * _HUBS]] = -1
    _, first, group = np.unique(2 * keys + inside, return_index=True, return_inverse=True)
    return merged(clusters, group.tolist()), inside[first].tolist()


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
