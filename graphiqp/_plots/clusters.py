"""A graph of any size as a few named groups of vertices, and the edge counts between them."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from graphiqp._plots.style import amount, name
from graphiqp.applications.graph import Graph
from graphiqp.applications.typegraph import TypeGraph
from graphiqp.solver.arrays import sums_at
from graphiqp.solver.jit import Array


@dataclass(frozen=True)
class Clusters:
    """`links[i, j]`, with i < j, counts the edges between two groups, each by its `boldness`."""

    names: list[str]
    counts: list[int]
    links: dict[tuple[int, int], int]


def of_groups(graph: Graph, group: Array) -> Clusters:
    """Vertex v goes to `group[v]`; the groups are numbered from 0 without gaps."""
    _, first, sizes = np.unique(group, return_index=True, return_counts=True)
    counts = sizes.tolist()
    names = [
        name(graph.labels[v]) if count == 1 else f"{amount(count)} vertices"
        for v, count in zip(first.tolist(), counts, strict=True)
    ]
    low, high = np.sort(group[graph.edges], axis=1).T
    pairs, link = np.unique((low * len(counts) + high)[low != high], return_inverse=True)
    edges = sums_at(len(pairs), link, boldness(graph)[low != high])
    links = {divmod(p, len(counts)): m for p, m in zip(pairs.tolist(), edges.tolist(), strict=True)}
    return Clusters(names, counts, links)


def boldness(graph: Graph) -> Array:
    """For each edge 1, or with weights, its weight on a scale from 1 to at most 20."""
    weights = graph.edge_weights
    if graph.weights is None:
        return weights
    step = max(weights.min(), -(-weights.max() // 20))
    steps: Array = -(-weights // step)
    return steps.astype(int)


def of_blocks(G: TypeGraph, blocks: Sequence[tuple[Hashable, int]]) -> Clusters:
    """One group for each block. The blocks hold every vertex."""
    place = {item: i for i, (item, _) in enumerate(blocks)}
    typed: list[tuple[int, Any, int]] = [
        (i, item, count) for i, (item, count) in enumerate(blocks) if isinstance(item, frozenset)
    ]
    links: Counter[tuple[int, int]] = Counter()
    for i, j, edges in (
        *((place[u], place[v], 1) for u, v in G.edges),
        *((place[u], i, count) for i, near, count in typed for u in near),
        *((a[0], b[0], a[2] * b[2]) for a, b in combinations(typed if G.clique else (), 2)),
    ):
        links[min(i, j), max(i, j)] += edges
    return Clusters([block_name(*block) for block in blocks], [n for _, n in blocks], links)


def merged(clusters: Clusters, group: Sequence[int]) -> Clusters:
    """Group i goes into `group[i]`; the new groups are numbered from 0 without gaps."""
    members: list[list[int]] = [[] for _ in set(group)]
    for i, new in enumerate(group):
        members[new].append(i)
    counts = [sum(clusters.counts[i] for i in old) for old in members]
    names = [
        f"{amount(count)} vertices" if old[1:] else clusters.names[old[0]]
        for old, count in zip(members, counts, strict=True)
    ]
    links: Counter[tuple[int, int]] = Counter()
    for (i, j), edges in clusters.links.items():
        if group[i] != group[j]:
            links[min(group[i], group[j]), max(group[i], group[j])] += edges
    return Clusters(names, counts, links)


def block_name(item: Hashable, count: int) -> str:
    return f"{amount(count)} × {name(item)}" if isinstance(item, frozenset) else name(item)


def twin_keys(graph: Graph) -> Array:
    """A number for each vertex that twins share. A rare collision would only merge two groups."""
    marks = np.random.default_rng(0).integers(2**40, size=graph.n)
    keys = np.zeros(graph.n, dtype=np.int64)
    np.add.at(keys, graph.sources, marks[graph.targets])
    return keys


def busiest(graph: Graph, among: Array, count: int) -> Array:
    """The `count` vertices of highest degree among those given."""
    chosen: Array = among[np.argsort(-graph.strengths[among], kind="stable")[:count]]
    return chosen
