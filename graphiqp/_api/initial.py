"""The argument `initial`, checked and in the numbers of the search."""

from collections import Counter
from collections.abc import Hashable, Mapping, Set
from numbers import Integral
from typing import Any

from graphiqp._api.results import Result
from graphiqp.applications.graph import Graph
from graphiqp.applications.typegraph import TypeGraph
from graphiqp.solver.errors import InputError, brief

Blocks = list[tuple[int, int]]


def initial_vertices(graph: Graph, initial: Any, *, order: bool) -> list[int]:
    """The numbers of an order of all vertices, or of a set of some."""
    labels = _entries(initial, order=order, counted=False)
    vertices = graph.numbers(labels, "initial")
    if len(vertices) < len(labels):
        raise InputError(f"initial holds {brief(Counter(labels).most_common(1)[0][0])} twice")
    if order and len(vertices) < graph.n:
        missing = graph.labels[int(graph.indicator(vertices).argmin())]
        raise InputError(f"initial lacks the vertex {brief(missing)}")
    return vertices


def initial_blocks(G: TypeGraph, initial: Any, *, order: bool) -> Blocks:
    """The same from blocks or from listed vertices. The modulator is numbered before the types."""
    sizes: dict[Hashable, int] = {**dict.fromkeys(G.modulator, 1), **dict(G.counts.items())}
    entries = _entries(initial, order=order, counted=True)

    def is_pair(entry: Any, least: int) -> bool:
        if not (isinstance(entry, (tuple, list)) and len(entry) == 2 and is_item(entry[0])):
            return False
        return isinstance(entry[1], Integral) and int(entry[1]) >= least

    def is_item(item: Any) -> bool:
        try:
            return item in sizes
        except TypeError:
            return False

    def block(vertex: Any) -> tuple[Hashable, int]:
        if is_item(vertex) and not isinstance(vertex, frozenset):
            return vertex, 1
        if is_pair(vertex, 0) and vertex[1] < G.counts.get(vertex[0], 0):
            return vertex[0], 1
        raise InputError(
            f"initial must hold just vertices of G, or just blocks (item, count): {brief(vertex)}"
        )

    counted = all(is_pair(entry, 1) for entry in entries)
    blocks = [(item, int(count)) for item, count in (entries if counted else map(block, entries))]
    taken = totals(blocks)
    for item, size in sizes.items():
        if taken[item] > size or (order and taken[item] < size):
            raise InputError(
                f"initial holds {brief(item)} {brief(taken[item])} times, but G {brief(size)}"
            )
    number = {item: who for who, item in enumerate(sizes)}
    return [(number[item], count) for item, count in blocks]


def initial_counts(G: TypeGraph, initial: Any) -> list[int]:
    """How many vertices of each class a set holds."""
    taken = totals(initial_blocks(G, initial, order=False))
    return [taken[who] for who in range(len(G.modulator) + len(G.counts))]


def totals(blocks: list[tuple[Any, int]]) -> Counter[Any]:
    taken: Counter[Any] = Counter()
    for item, count in blocks:
        taken[item] += count
    return taken


def _entries(initial: Any, *, order: bool, counted: bool) -> list[Any]:
    listing = "order" if order else "vertices"
    if isinstance(initial, Result) and hasattr(type(initial), listing):
        in_blocks = counted and isinstance(vars(initial)["_graph"], TypeGraph)
        return list(getattr(initial, "blocks" if in_blocks else listing))
    unordered = isinstance(initial, (Mapping, set, frozenset)) and not _is_view(initial)
    if not hasattr(initial, "__iter__") or (order and unordered):
        wanted = "the vertices in order" if order else "a collection of vertices"
        raise InputError(f"initial must be {wanted}, or a result with such, not {brief(initial)}")
    return list(initial)


def _is_view(initial: Any) -> bool:
    """`G.nodes` is a mapping and a set at once, and has an order."""
    return isinstance(initial, Mapping) and isinstance(initial, Set)
