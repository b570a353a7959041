"""`TypeGraph`, a graph given by counts."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from types import MappingProxyType
from typing import Any, Self

from graphiqp.applications.graph import Graph, as_graph, distinct_labels
from graphiqp.applications.twins import Types, checked_either, types_of
from graphiqp.solver.errors import InputError, brief, notice
from graphiqp.solver.rationals import bits, to_text

LISTING_LIMIT = 20_000_000
"""The most vertices, or edges, that are listed one by one from counts."""


@dataclass(frozen=True, init=False, repr=False, eq=False)
class TypeGraph:
    """A graph given by counts, for sizes that cannot be listed.

    It has a few named vertices, the modulator, and any number outside it. The outside vertices
    with the same neighbours in the modulator are one *type*. Where they are listed, the i-th one
    of a type is labelled `(frozenset_of_its_neighbours, i)`, counting from 0. The graph has no
    weights, cannot be changed, and equals any other with the same modulator, edges, counts and
    `clique`, in whatever order.

    Parameters
    ----------
    modulator : iterable of hashable
        The named vertices, each once. None may be a frozenset, or an outside vertex's label.
    edges : iterable of pairs
        The edges between vertices of `modulator`. Repeats count once, and self-loops are dropped
        with a warning.
    counts : mapping
        From a tuple or frozenset of modulator vertices to the number of outside vertices with just
        those neighbours in the modulator: an integer >= 0 of any size. Keys that name the same
        vertices add up.
    clique : bool, default False
        Whether the outside vertices are pairwise adjacent. Otherwise they are independent, and the
        modulator is a vertex cover.

    Attributes
    ----------
    modulator : tuple
        The named vertices, in the order given.
    edges : tuple of pairs
        The edges between them, each once.
    counts : read-only mapping from frozenset to int
        The number of vertices of each type that has any.
    clique : bool
        As given.

    Raises
    ------
    InputError
        If an argument breaks these rules, or names a vertex that is not in `modulator`.

    Examples
    --------
    >>> TypeGraph("abc", [], {("a", "b", "c"): 10**12}).number_of_edges()
    3000000000000
    """

    modulator: tuple[Hashable, ...]
    edges: tuple[tuple[Hashable, Hashable], ...]
    counts: Mapping[frozenset[Hashable], int]
    clique: bool
    _types: Types

    def __init__(
        self,
        modulator: Iterable[Hashable],
        edges: Iterable[tuple[Hashable, Hashable]],
        counts: Mapping[Any, int],
        *,
        clique: bool = False,
    ) -> None:
        place = _places(modulator)
        labels, pairs, sizes = tuple(place), _pairs(edges, place), _sizes(counts, place)
        for label in labels:
            if isinstance(label, tuple) and len(label) == 2 and label[0] in sizes:
                raise InputError(f"modulator holds {brief(label)}, an outside vertex's label")
        if not isinstance(clique, bool):
            raise InputError(f"clique must be True or False, not {brief(clique)}")
        masks = tuple(sum(1 << place[v] for v in neighbours) for neighbours in sizes)
        vars(self).update(
            modulator=labels,
            edges=tuple((labels[u], labels[v]) for u, v in pairs),
            counts=MappingProxyType(sizes),
            clique=clique,
            _types=Types(len(labels), pairs, masks, tuple(sizes.values()), clique),
        )

    @classmethod
    def from_graph(cls, G: Any, modulator: Iterable[Hashable]) -> Self:
        """The types of a listed graph around some of its vertices.

        Parameters
        ----------
        G : networkx or igraph graph
            An undirected graph without parallel edges. Weights are ignored.
        modulator : iterable of hashable
            A vertex cover of `G`, or vertices whose removal leaves a clique.

        Returns
        -------
        TypeGraph
            A graph isomorphic to `G`, in which only the modulator keeps its labels. It has
            `clique=True` if an edge lies outside the modulator.

        Raises
        ------
        InputError
            If `G` is no graph, or `modulator` is neither kind of set of its vertices.
        networkx.NetworkXNotImplemented
            If `G` is directed or a multigraph.

        Examples
        --------
        >>> import networkx
        >>> dict(TypeGraph.from_graph(networkx.star_graph(5), [0]).counts)
        {frozenset({0}): 5}
        """
        graph = as_graph(G)
        vertices, clique = checked_either(graph, modulator)
        labels = [graph.labels[v] for v in vertices]
        return cls._labelled(types_of(graph, vertices, clique=clique)[0], labels)

    @classmethod
    def _labelled(cls, types: Types, labels: list[Hashable]) -> Self:
        edges = [(labels[u], labels[v]) for u, v in types.edges]
        keys = [frozenset(labels[v] for v in bits(mask)) for mask in types.masks]
        return cls(labels, edges, dict(zip(keys, types.counts, strict=True)), clique=types.clique)

    def to_networkx(self) -> Any:
        """The same graph with every vertex listed.

        Returns
        -------
        networkx.Graph
            Its vertices are the modulator's, and then `(neighbours, i)` type by type.

        Raises
        ------
        InputError
            If there are more than 20 million vertices or edges.

        Examples
        --------
        >>> list(TypeGraph("a", [], {("a",): 2}).to_networkx())
        ['a', (frozenset({'a'}), 0), (frozenset({'a'}), 1)]
        """
        import networkx

        graph = listed(self)
        G = networkx.Graph()
        G.add_nodes_from(graph.labels)
        G.add_edges_from((graph.labels[u], graph.labels[v]) for u, v in graph.edges.tolist())
        return G

    def number_of_nodes(self) -> int:
        """The number of vertices, without listing them.

        Returns
        -------
        int
            Those of the modulator and of all types.

        Examples
        --------
        >>> TypeGraph("ab", [], {("a", "b"): 100}).number_of_nodes()
        102
        """
        return self._types.n

    def number_of_edges(self) -> int:
        """The number of edges, without listing them.

        Returns
        -------
        int
            All of them, with those among the outside vertices if `clique` is set.

        Examples
        --------
        >>> TypeGraph("a", [], {("a",): 3}, clique=True).number_of_edges()
        6
        """
        return self._types.m

    def _identity(self) -> tuple[object, ...]:
        edges = frozenset(map(frozenset, self.edges))
        return frozenset(self.modulator), edges, frozenset(self.counts.items()), self.clique

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TypeGraph) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __reduce__(self) -> tuple[Any, ...]:
        return self._labelled, (self._types, list(self.modulator))

    def __repr__(self) -> str:
        return (
            f"TypeGraph({'clique modulator' if self.clique else 'cover'} {len(self.modulator)},"
            f" {len(self.counts)} types, {to_text(self._types.n)} vertices)"
        )


def types_in(G: TypeGraph) -> Types:
    """`G` by numbers, in the order of `G.modulator` and `G.counts`."""
    return G._types


def require_listable(size: int, what: str, instead: str) -> None:
    """Refuse to list more than `LISTING_LIMIT` things."""
    if size > LISTING_LIMIT:
        raise InputError(
            f"{brief(size)} {what} are too many to list (limit {LISTING_LIMIT:,}); {instead}"
        )


def require_own_cover(G: TypeGraph, cover: Iterable[Hashable] | None, name: str = "cover") -> None:
    """Refuse any argument `name` but the modulator that `G` already has."""
    if cover is not None and set(distinct_labels(cover, name)) != set(G.modulator):
        raise InputError(f"{name} must be None or G.modulator when G is a TypeGraph")


def require_no_weight(weight: Hashable) -> None:
    """Refuse the argument `weight` beside a `TypeGraph`."""
    if weight is not None:
        raise InputError("a TypeGraph has no weights, so weight must be None")


def listed_blocks(blocks: Sequence[tuple[Hashable, int]]) -> list[Hashable]:
    """The vertices that (item, count) pairs stand for. A type's numbering runs on across blocks."""
    require_listable(sum(count for _, count in blocks), "vertices", "use .blocks")
    vertices: list[Hashable] = []
    used: Counter[Hashable] = Counter()
    for item, count in blocks:
        members = ((item, i) for i in range(used[item], used[item] + count))
        vertices += members if isinstance(item, frozenset) else [item]
        used[item] += count
    return vertices


def listed(G: TypeGraph) -> Graph:
    """`G` with every vertex listed, the modulator first and then type by type."""
    types = types_in(G)
    require_listable(max(types.n, types.m), "vertices or edges", "keep the TypeGraph")
    outside = [(neighbours, i) for neighbours, count in G.counts.items() for i in range(count)]
    return Graph.from_edges([*G.modulator, *outside], list(types.listed_edges()))


def _places(modulator: Any) -> dict[Hashable, int]:
    given = list(modulator) if isinstance(modulator, Iterable) else modulator
    labels = distinct_labels(given, "modulator")
    if len(labels) < len(given):
        raise InputError("modulator must name each vertex once")
    if any(isinstance(label, frozenset) for label in labels):
        raise InputError("modulator must not hold a frozenset, which stands for a type; relabel it")
    return {label: v for v, label in enumerate(labels)}


def _members(vertices: Any, place: Mapping[Hashable, int], name: str) -> list[Hashable]:
    labels = distinct_labels(vertices, name)
    for label in labels:
        if label not in place:
            raise InputError(f"{name} holds {brief(label)}, which is not in the modulator")
    return labels


def _pairs(edges: Any, place: Mapping[Hashable, int]) -> tuple[tuple[int, int], ...]:
    try:
        given = [(u, v) for u, v in edges]
    except (TypeError, ValueError):
        raise InputError(f"edges must be pairs of modulator vertices, not {brief(edges)}") from None
    ends = [sorted(place[v] for v in _members(edge, place, "edges")) for edge in given]
    if loops := sum(len(pair) == 1 for pair in ends):
        notice(f"dropped {loops} self-loop{'s' * (loops > 1)}")
    return tuple(dict.fromkeys((pair[0], pair[1]) for pair in ends if len(pair) == 2))


def _sizes(counts: Any, place: Mapping[Hashable, int]) -> dict[frozenset[Hashable], int]:
    if not isinstance(counts, Mapping):
        raise InputError(f"counts must map tuples of vertices to numbers, not {brief(counts)}")
    sizes: dict[frozenset[Hashable], int] = {}
    for key, count in counts.items():
        if not isinstance(key, (tuple, frozenset)):
            raise InputError(f"a key of counts must be a tuple or frozenset, not {brief(key)}")
        if isinstance(count, bool) or not isinstance(count, Integral) or count < 0:
            raise InputError(f"counts[{brief(key)}] must be an integer >= 0, not {brief(count)}")
        neighbours = frozenset(_members(key, place, "a key of counts"))
        if count:
            sizes[neighbours] = sizes.get(neighbours, 0) + int(count)
    return sizes
