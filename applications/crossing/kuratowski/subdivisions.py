"""Kuratowski subdivisions, and the pairs of edges among which each forces a crossing.

In every drawing of a subdivision of K_5 or K_{3,3}, two of its paths with no common end cross (the
Hanani–Tutte theorem).
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations
from random import Random

import numpy as np
import rustworkx

from graphiqp.applications.crossing.blocks import Block
from graphiqp.applications.crossing.drawings.clustering import Edge, hops
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import Array

_PULLS = (0, 0.3)
_NOISES = (0.1, 0.4, 1.5)

Pair = tuple[int, int]
Subdivision = list[tuple[set[int], set[int]]]
"""The two ends and the edges of each path between branch points."""


def listed_size(block: Block) -> int:
    """The number of edges, counted with twins."""
    return sum(block.counts[v] for _, v in block.edges)


class Listing:
    """A block with all twins listed."""

    def __init__(self, block: Block) -> None:
        self.origins = [v for v, count in enumerate(block.counts) for _ in range(count)]
        self.twins = [node for node, v in enumerate(self.origins) if block.counts[v] > 1]
        self.edges = block.skeleton(self.origins)
        self.weights = block.edge_weights(self.origins, self.edges)

    @cached_property
    def pairs(self) -> Array:
        """The two edges of every pair that may cross."""
        ends = np.array(self.edges)
        adjacent = (ends[:, None, :, None] == ends[None, :, None, :]).any(axis=(2, 3))
        return np.argwhere(np.triu(~adjacent))

    @cached_property
    def costs(self) -> Array:
        """That of each of `pairs`, in Python's integers if int64 could overflow."""
        weights = np.array(self.weights, np.int64 if max(self.weights) < 1 << 31 else object)
        costs: Array = weights[self.pairs[:, 0]] * weights[self.pairs[:, 1]]
        return costs


def forced_pairs(paths: Subdivision) -> set[Pair]:
    """The pairs of edges from paths with no common end."""
    return {
        (e, f) if e < f else (f, e)
        for (ends, edges), (far_ends, far_edges) in combinations(paths, 2)
        if ends.isdisjoint(far_ends)
        for e in edges
        for f in far_edges
    }


def light_subdivision(
    listing: Listing, load: Sequence[float], random: Random, budget: Budget
) -> Subdivision:
    """One that tries to do without the loaded edges, and those far from a random centre."""
    edges, noise, pull = listing.edges, random.choice(_NOISES), random.choice(_PULLS)
    distance = hops(edges, random.randrange(len(listing.origins)))

    def key(e: int) -> float:
        u, v = edges[e]
        return load[e] + noise * (random.random() + pull * (distance[u] + distance[v]))

    order = sorted(range(len(edges)), key=key, reverse=True)
    return list(_paths(edges, _minimal_nonplanar(edges, order, budget)))


def _minimal_nonplanar(edges: Sequence[Edge], order: Sequence[int], budget: Budget) -> list[int]:
    """Tries to drop the edges in this order, in runs that adapt."""
    graph: rustworkx.PyGraph[None, None] = rustworkx.PyGraph()
    links = [edges[e] for e in order]
    graph.extend_from_edge_list(links)
    needed: list[int] = []
    inner: set[int] = set()  # the ends of needed edges
    start, run = 0, 1 + len(links) // 16
    while start < len(links):
        budget.check()
        batch = links[start : start + run]
        forced = any(p in inner and graph.degree(p) == 2 for p in batch[0])
        if not forced:
            graph.remove_edges_from(batch)
            if not rustworkx.is_planar(graph):
                start, run = start + run, run + 1 + run // 2
                continue
            graph.extend_from_edge_list(batch)
        if forced or run == 1:
            needed.append(order[start])
            inner.update(batch[0])
            start += 1
        run = max(1, run // 3)
    return needed


def _paths(edges: Sequence[Edge], kept: Sequence[int]) -> Iterator[tuple[set[int], set[int]]]:
    near = defaultdict(list)
    for e in kept:
        a, b = edges[e]
        near[a].append((b, e))
        near[b].append((a, e))
    for start in (p for p in near if len(near[p]) > 2):
        for here, e in near[start]:
            last, path = start, {e}
            while len(near[here]) == 2:
                last, (here, f) = here, next(step for step in near[here] if step[0] != last)
                path.add(f)
            if start < here:
                yield {start, here}, path
