"""The values of orders and vertex sets, from their definitions."""

from collections.abc import Callable, Hashable
from fractions import Fraction

from graphiqp._verify.claims import Record, require, whole
from graphiqp._verify.classes import Classes
from graphiqp.solver.rationals import Number, tidy


def arrangement_cost(graph: Classes, record: Record) -> Number:
    """In a clique, a vertex's position counts for each earlier one and against each later one."""
    return _order_cost(graph, record, lambda p, q: abs(p - q), lambda before, after: before - after)


def sum_cover_cost(graph: Classes, record: Record) -> Number:
    """In a clique, a vertex's position counts once for each later vertex."""
    return _order_cost(graph, record, min, lambda before, after: after)


def _order_cost(
    graph: Classes,
    record: Record,
    edge_cost: Callable[[int, int], int],
    clique_weight: Callable[[int, int], int],
) -> Number:
    blocks = graph.blocks(record, "order")
    graph.taken(blocks, everything=True)
    runs: dict[Hashable, list[tuple[int, int]]] = {}
    members = sum(graph.sizes[item] for item in graph.clique)
    position, before, cost = 1, 0, 0
    for item, count in blocks:
        runs.setdefault(item, []).append((position, position + count - 1))
        if item in graph.clique:
            first = [
                (position + i) * clique_weight(before + i, members - 1 - before - i)
                for i in range(3)
            ]
            cost += _quadratic_series(first, count)
            before += count
        position += count
    linked: Number = 0
    for (vertex, item), weight in graph.links.items():
        at = runs[vertex][0][0]
        for low, high in runs[item]:  # the vertex is to one side of each run, so costs are linear
            linked += weight * ((edge_cost(at, low) + edge_cost(at, high)) * (high - low + 1) // 2)
    return cost + linked


def _quadratic_series(first: list[int], count: int) -> int:
    """The sum of `count` terms of a quadratic from its first three, by Newton's differences."""
    a, b, c = first
    pairs = count * (count - 1) // 2
    return count * a + pairs * (b - a) + pairs * (count - 2) // 3 * (c - 2 * b + a)


def density(graph: Classes, record: Record) -> Number:
    taken = graph.taken(graph.blocks(record, "vertices"), everything=False)
    size, edges = sum(taken.values()), graph.edges_among(taken)
    if record.get("size") is None:
        return tidy(Fraction(edges, max(size, 1)))
    require(size == whole(record["size"], "size"), "the subgraph is not of the size asked for")
    return edges


def cover_size(graph: Classes, record: Record) -> int:
    size, _, edges = _removal(graph, record)
    require(edges == 0, "the vertices miss an edge")
    return size


def modulator_size(graph: Classes, record: Record) -> int:
    size, left, edges = _removal(graph, record)
    require(2 * edges == left * (left - 1), "the other vertices are not a clique")
    return size


def _removal(graph: Classes, record: Record) -> tuple[int, int, Number]:
    """How many vertices the record removes, and the vertices and edges that remain."""
    taken = graph.taken(graph.blocks(record, "vertices"), everything=False)
    rest = {item: size - taken.get(item, 0) for item, size in graph.sizes.items()}
    return sum(taken.values()), sum(rest.values()), graph.edges_among(rest)
