"""The crossings of a compressed drawing, by the four steps of docs/crossing.md."""

from collections import defaultdict
from itertools import groupby, pairwise
from typing import Any

import networkx

from graphiqp._verify.claims import Record, field, require, whole
from graphiqp._verify.classes import Block, Classes
from graphiqp.solver.rationals import Number

Edge = tuple[int, int]


def crossings(graph: Classes, record: Record) -> Number:
    drawing = field(record, "drawing", dict)
    nodes = [_node(graph, node) for node in field(drawing, "nodes", list)]
    graph.taken((block for node in nodes for block in node), everything=True)
    copies = [sum(count for _, count in node) for node in nodes]
    edges = [_edge(pair, len(nodes)) for pair in field(drawing, "edges", list)]
    weights = _edge_weights(graph, nodes, copies, edges)
    widths = [copies[u] * copies[v] * w for (u, v), w in zip(edges, weights, strict=True)]
    if drawing.get("routes") is None:
        between = _circle_crossings(len(nodes), edges, widths)
    else:
        pairs = _crossing_pairs(len(nodes), edges, field(drawing, "routes", list))
        between = sum(widths[e] * widths[f] for e, f in pairs)
    stars: dict[int, list[Number]] = defaultdict(list)
    for edge, weight in zip(edges, weights, strict=True):
        for v in edge:
            stars[v] += [weight] * (copies[v] > 1)
    return between + sum(_stacked(star, copies[v]) for v, star in stars.items() if star)


def _stacked(star: list[Number], copies: int) -> Number:
    """The crossings among the copies of a star with these weights."""
    require(len(set(star)) == 1, "the edges of a stack of twins differ in weight")
    d = len(star)
    return (d // 2) * ((d - 1) // 2) * (copies * (copies - 1) // 2) * star[0] ** 2


def _node(graph: Classes, node: Any) -> list[Block]:
    if isinstance(node, dict) and "neighbours" in node:
        return [(graph.item(node["neighbours"]), whole(node.get("count"), "a node's count", 1))]
    return [(graph.item(label), 1) for label in field(node, "vertices", list)]


def _edge(pair: Any, nodes: int) -> Edge:
    require(isinstance(pair, list) and len(pair) == 2, "an edge of the drawing is malformed")
    u, v = (whole(end, "an edge's end") for end in pair)
    require(u != v and max(u, v) < nodes, "an edge of the drawing does not join two of its nodes")
    return u, v


def _edge_weights(
    graph: Classes, nodes: list[list[Block]], copies: list[int], edges: list[Edge]
) -> list[Number]:
    """Distinct edges of the graph, with all its weight, are all of them."""
    require(len(set(map(frozenset, edges))) == len(edges), "the drawing repeats an edge")
    weights: list[Number] = []
    for u, v in edges:
        require(min(copies[u], copies[v]) == 1, "an edge joins two stacks of twins")
        found = {graph.weight(a, b) for a, _ in nodes[u] for b, _ in nodes[v]}
        require(0 not in found, "the drawing has an edge that the graph lacks")
        require(len(found) == 1, "the edges of a stack of twins differ in weight")
        weights += found
    drawn = sum(copies[u] * copies[v] * w for (u, v), w in zip(edges, weights, strict=True))
    require(drawn == graph.edges_among(graph.sizes), "the drawing lacks edges of the graph")
    return weights


def _crossing_pairs(nodes: int, edges: list[Edge], routes: list[Any]) -> set[tuple[int, ...]]:
    """The pairs of edges that cross, once the drawing is known to fit in the plane."""
    require(len(routes) == len(edges), "the drawing needs one route for each edge")
    through: dict[int, list[int]] = defaultdict(list)
    planarization = networkx.Graph()
    for e, ((u, v), route) in enumerate(zip(edges, routes, strict=True)):
        require(isinstance(route, list), "a route is malformed")
        points = [nodes + whole(point, "a crossing") for point in route]
        planarization.add_edges_from(pairwise([u, *points, v]))
        for point in points:
            through[point].append(e)
    pairs = set(map(tuple, through.values()))
    for pair in pairs:
        require(len(pair) == 2, "a crossing does not stand in exactly two routes")
        require(not set(edges[pair[0]]) & set(edges[pair[1]]), "edges with a common end cross")
    require(len(pairs) == len(through), "two edges cross twice")
    require(networkx.is_planar(planarization), "the drawing has more crossings than it lists")
    return pairs


def _circle_crossings(nodes: int, edges: list[Edge], widths: list[Number]) -> Number:
    """A chord crosses those that start earlier and end strictly inside it (a Fenwick tree)."""
    tree: list[Number] = [0] * (nodes + 1)

    def ended_before(place: int) -> Number:
        total: Number = 0
        while place:
            total += tree[place]
            place &= place - 1
        return total

    total: Number = 0
    chords = sorted(
        (min(edge), max(edge), width) for edge, width in zip(edges, widths, strict=True)
    )
    for low, group in groupby(chords, key=lambda chord: chord[0]):
        fan = list(group)
        total += sum(width * (ended_before(high) - ended_before(low + 1)) for _, high, width in fan)
        for _, high, width in fan:
            place = high + 1
            while place <= nodes:
                tree[place] += width
                place += place & -place
    return total
