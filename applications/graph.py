"""A caller's networkx or igraph graph as arrays, with vertices numbered from 0."""

import sys
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any, Self

import numpy as np

from graphiqp.applications.weights import require_attribute, weight_array, whole_weights
from graphiqp.solver.arrays import running_sums, sums_at
from graphiqp.solver.errors import InputError, brief, notice
from graphiqp.solver.jit import Array
from graphiqp.solver.rationals import Number, tidy


@dataclass(frozen=True, eq=False)
class Graph:
    """A simple graph. The neighbours of v are `targets[starts[v]:starts[v + 1]]`, in any order.

    `weights` holds a positive integer for each entry of `targets`, as `weight_array` stores them,
    or is `None` if all are 1. The searches see only these; the caller's are `unit` times as large.
    `weighted` says whether the caller asked for weights at all.
    """

    labels: Sequence[Hashable]
    starts: Array
    targets: Array
    weights: Array | None = None
    unit: Number = 1
    weighted: bool = False

    @classmethod
    def from_edges(cls, labels: Sequence[Hashable], edges: Any, weights: Any = None) -> Self:
        """From pairs of vertex numbers, each edge once, and perhaps their positive weights."""
        pairs = np.asarray(edges, dtype=np.int64).reshape(-1, 2)
        sources, targets = pairs.T.ravel(), pairs[:, ::-1].T.ravel()
        degrees = np.bincount(sources, minlength=len(labels))
        order = np.argsort(sources, kind="stable")
        if weights is not None:
            weights = _unless_ones(
                np.tile(weight_array([*map(int, weights)], len(labels)), 2)[order]
            )
        return cls(labels, running_sums(degrees), targets[order], weights)

    @property
    def n(self) -> int:
        return len(self.starts) - 1

    @property
    def m(self) -> int:
        return len(self.targets) // 2

    @cached_property
    def degrees(self) -> Array:
        return np.diff(self.starts)

    @cached_property
    def sources(self) -> Array:
        """The other end of each entry of `targets`."""
        return np.repeat(np.arange(self.n), self.degrees)

    @cached_property
    def edges(self) -> Array:
        """An m by 2 array, the smaller end first."""
        forward = self.sources < self.targets
        return np.column_stack((self.sources[forward], self.targets[forward]))

    @property
    def arc_weights(self) -> Array:
        """The weight of each entry of `targets`."""
        return np.ones(len(self.targets), np.int64) if self.weights is None else self.weights

    @cached_property
    def edge_weights(self) -> Array:
        """The weight of each row of `edges`."""
        if self.weights is None:
            return np.ones(self.m, np.int64)
        weights: Array = self.weights[self.sources < self.targets]
        return weights

    @cached_property
    def total_weight(self) -> int:
        return self.m if self.weights is None else int(self.edge_weights.sum())

    @cached_property
    def strengths(self) -> Array:
        """The weight of the edges at each vertex."""
        return self.degrees if self.weights is None else sums_at(self.n, self.sources, self.weights)

    def weight_matrix(self) -> Array:
        """The n by n array of the weights, with 0 for no edge."""
        matrix = np.zeros((self.n, self.n), self.arc_weights.dtype)
        matrix[self.sources, self.targets] = self.arc_weights
        return matrix

    def in_units(self, figure: Number) -> Number:
        """What a sum of weights is to the caller."""
        return tidy(figure * self.unit)

    def unweighted(self) -> "Graph":
        return self if self.weights is None else Graph(self.labels, self.starts, self.targets)

    def neighbours(self, v: int) -> Array:
        return self.targets[self.starts[v] : self.starts[v + 1]]

    def indicator(self, vertices: Any) -> Array:
        """True at `vertices`, False elsewhere."""
        marked = np.zeros(self.n, dtype=bool)
        marked[np.asarray(vertices, dtype=np.int64)] = True
        return marked

    def subgraph(self, vertices: Any) -> "Graph":
        """The induced subgraph, numbered in the order given. Its labels are this graph's numbers.

        The time is that of reading the adjacency of `vertices`, so many small calls stay cheap.
        """
        chosen = np.asarray(vertices, dtype=np.int64)
        degrees = self.degrees[chosen]
        sources = np.repeat(np.arange(len(chosen)), degrees)
        skips = np.repeat(self.starts[chosen] - running_sums(degrees)[:-1], degrees)
        arcs = np.arange(len(sources)) + skips
        targets = self.targets[arcs]
        if 16 * len(chosen) >= self.n:
            number = np.full(self.n, -1)
            number[chosen] = np.arange(len(chosen))
            renumbered = number[targets]
        else:
            rising = np.argsort(chosen)
            found = rising[np.searchsorted(chosen, targets, sorter=rising) % max(1, len(chosen))]
            renumbered = np.where(chosen[found] == targets, found, -1)
        inside = renumbered >= 0
        starts = running_sums(np.bincount(sources[inside], minlength=len(chosen)))
        weights = None if self.weights is None else _unless_ones(self.weights[arcs[inside]])
        return Graph(chosen.tolist(), starts, renumbered[inside], weights)

    def components(self) -> list[Array]:
        """The vertices of each connected component."""
        return groups(component_roots(self.n, *self.edges.T))

    def depth_first(self, roots: list[int]) -> list[int]:
        """The vertices in the order that a depth-first search from each root in turn meets them."""
        starts, targets = self.starts.tolist(), self.targets.tolist()
        met, stack = dict[int, None](), roots[::-1]
        while stack:
            if (v := stack.pop()) not in met:
                met[v] = None
                stack += reversed(targets[starts[v] : starts[v + 1]])
        return list(met)

    def numbers(self, vertices: Iterable[Hashable], name: str) -> list[int]:
        """The numbers of the caller's labels in the argument `name`, without repeats."""
        wanted = distinct_labels(vertices, name)
        number = {label: v for v, label in enumerate(self.labels)}
        for label in wanted:
            if label not in number:
                raise InputError(f"{name} holds {brief(label)}, which is not a vertex of the graph")
        return [number[label] for label in wanted]


def component_roots(n: int, u: Array, v: Array) -> Array:
    """For each of n vertices, the least one that the edges uv connect it to."""
    root = np.arange(n)
    while len(u):  # hook each tree to the least tree beside it, then flatten
        np.minimum.at(root, np.maximum(u, v), np.minimum(u, v))
        while not np.array_equal(higher := root[root], root):
            root = higher
        u, v = root[u], root[v]
        u, v = u[u != v], v[u != v]
    return root


def groups(keys: Array) -> list[Array]:
    """The indices of equal keys, group by group in the order of the keys."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else []


def distinct_labels(vertices: Any, name: str) -> list[Hashable]:
    """The argument `name` as a list of vertex labels without repeats."""
    try:
        return list(dict.fromkeys(vertices))
    except TypeError:
        raise InputError(
            f"{name} must be a collection of vertices, not {brief(vertices)}"
        ) from None


def as_graph(G: Any, weight: Hashable = None) -> Graph:
    """The arrays of a networkx or igraph graph. Self-loops are dropped with a warning.

    igraph vertices are labelled by their `name` attribute if it is unique, else by index.
    `weight` names the edge attribute that holds the weights.
    """
    networkx, igraph = sys.modules.get("networkx"), sys.modules.get("igraph")
    if networkx and isinstance(G, networkx.Graph):
        graph = _from_networkx(G)
    elif igraph and isinstance(G, igraph.Graph):
        graph = _from_igraph(G)
    else:
        raise InputError(
            f"G must be a networkx graph, an igraph graph or a TypeGraph, not {type(G).__name__}"
        )
    loops = graph.sources == graph.targets
    if loops.any():
        looped = len(np.unique(graph.sources[loops]))
        notice(f"dropped {looped} self-loop{'s' * (looped > 1)}")
        degrees = np.bincount(graph.sources[~loops], minlength=graph.n)
        graph = Graph(graph.labels, running_sums(degrees), graph.targets[~loops])
    return graph if weight is None else _with_weights(graph, G, weight)


def _with_weights(graph: Graph, G: Any, weight: Hashable) -> Graph:
    """A missing weight is 1, and one of 0 is no edge."""
    require_attribute(weight)
    labels, edges = graph.labels, graph.edges.tolist()
    if hasattr(G, "adjacency"):
        rows = [row for _, row in G.adjacency()]
        attributes = [rows[u][labels[v]] for u, v in edges]
    else:
        held = G.es.select(G.get_eids(edges))[weight] if weight in G.es.attributes() else []
        attributes = [
            {} if value is None else {weight: value} for value in held or [None] * graph.m
        ]
    if weight != "weight" and edges and not any(weight in known for known in attributes):
        notice(f"no edge has the attribute {brief(weight)}, so each counts 1")
    whole, unit = whole_weights(
        [known.get(weight, 1) for known in attributes],
        lambda e: (labels[edges[e][0]], labels[edges[e][1]]),
    )
    if not set(whole) <= {1}:
        kept = np.array([w > 0 for w in whole])
        graph = Graph.from_edges(labels, graph.edges[kept], [w for w in whole if w])
    return replace(graph, unit=unit, weighted=True)


def _unless_ones(weights: Array) -> Array | None:
    return None if (weights == 1).all() else weights


def _from_networkx(G: Any) -> Graph:
    _require_simple(G.is_directed(), G.is_multigraph(), "networkx.Graph(G)")
    adjacency = dict(G.adjacency())
    labels, rows = list(adjacency), adjacency.values()
    starts = running_sums(np.fromiter(map(len, rows), np.int64, len(labels)))
    targets: Iterable[Any] = chain.from_iterable(rows)
    if not all(type(label) is int and label == v for v, label in enumerate(labels)):
        targets = map({label: v for v, label in enumerate(labels)}.__getitem__, targets)
    return Graph(labels, starts, np.fromiter(targets, np.int64, starts[-1]))


def _from_igraph(G: Any) -> Graph:
    conversion = "G.as_undirected().simplify()" if G.is_directed() else "G.copy().simplify()"
    _require_simple(G.is_directed(), G.has_multiple(), conversion)
    labels: Sequence[Hashable] = range(G.vcount())
    if "name" in G.vs.attributes():
        names = G.vs["name"]
        if all(isinstance(name, Hashable) for name in names) and len(set(names)) == len(names):
            labels = names
    return Graph.from_edges(labels, G.get_edgelist())


def _require_simple(directed: bool, multiple: bool, conversion: str) -> None:
    if directed or multiple:
        from networkx import NetworkXNotImplemented

        kind = "directed graphs" if directed else "multigraphs"
        raise NetworkXNotImplemented(f"not implemented for {kind}; pass {conversion} instead")
