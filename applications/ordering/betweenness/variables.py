"""The variables x[uv, k], with those of one orbit of the automorphisms merged.

An automorphism keeps the weights, so it takes an order to another of the same cost. If it fixes the
vertices that branches have spoken of, it also keeps the order within its node. So the average over
the group meets every row of the node, has the same cost, and is constant on orbits.
"""

from collections.abc import Collection

import numpy as np

from graphiqp.applications.automorphisms import orbit_roots, stabiliser_chain
from graphiqp.applications.graph import Graph
from graphiqp.solver.arrays import sums_at
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import Array


class Variables:
    """An order costs the total weight plus `costs` x.

    A variable stands for `sizes` pairs of edge and vertex. The other fields are as in `Space` and
    `Table`.
    """

    def __init__(self, graph: Graph, fixed: Collection[int], budget: Budget) -> None:
        n, (u, v) = graph.n, graph.edges.T
        self.edge = np.full((n, n), -1)
        self.edge[u, v] = self.edge[v, u] = np.arange(graph.m)
        colours = np.zeros(n, dtype=np.int64)
        colours[list(fixed)] = np.arange(1, len(fixed) + 1)
        self.generators = generators = stabiliser_chain(graph, colours, range(n), budget).generators

        def on_variables(image: Array) -> Array:
            budget.check()
            images: Array = self.edge[image[u], image[v]][:, None] * n + image
            return images.ravel()

        roots = orbit_roots(map(on_variables, generators), graph.m * n)
        _, column, self.sizes = np.unique(roots, return_inverse=True, return_counts=True)
        self.column = column.reshape(graph.m, n)
        third = (np.arange(n) != u[:, None]) & (np.arange(n) != v[:, None])
        self.costs = sums_at(len(self.sizes), self.column, third * graph.edge_weights[:, None])
        self.apex, self.orbit, self.back = _transversal(n, generators)
        self.there = np.argsort(self.back, axis=1)
        self.orbit_sizes = np.bincount(self.orbit)[self.orbit]


def _transversal(n: int, generators: list[Array]) -> tuple[Array, Array, Array]:
    """One vertex of each orbit, each vertex's orbit, and an automorphism from that one to it."""
    firsts, orbit, maps = list[int](), np.full(n, -1), np.tile(np.arange(n), (n, 1))
    for first in range(n):
        if orbit[first] < 0:
            orbit[first], reached = len(firsts), [first]
            firsts.append(first)
            for v in reached:
                for image in generators:
                    if orbit[w := image[v]] < 0:
                        orbit[w], maps[w] = orbit[first], image[maps[v]]
                        reached.append(w)
    return np.array(firsts), orbit, maps
