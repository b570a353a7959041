"""The two objectives, evaluated directly, and the ordering program of a graph given by types."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graphiqp.applications.graph import Graph
from graphiqp.applications.ordering.program import OrderingProgram, Runs
from graphiqp.applications.twins import Types
from graphiqp.solver.jit import Array
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import Number, bits


@dataclass(frozen=True)
class Objective:
    """An edge between positions p < q, counted from 1, costs its weight times
    `early * p + late * q`."""

    name: str
    early: int
    late: int

    def cost(self, graph: Graph, order: Array) -> int:
        """The cost of a permutation: below n times the total weight, which its type holds."""
        return int(self.edge_costs(graph, order).sum())

    def edge_costs(self, graph: Graph, order: Array) -> Array:
        p, q = positions(order)[graph.edges.T] + 1
        costs: Array = self.early * np.minimum(p, q) + self.late * np.maximum(p, q)
        return costs if graph.weights is None else costs * graph.edge_weights

    def cost_of_runs(self, types: Types, runs: Runs) -> int:
        """The cost of a run-length coded order, by edges, without an ordering program."""
        at, blocks, position = {}, [], 1
        for who, count in runs:
            if who < types.k:
                at[who] = position
            else:
                blocks.append((types.masks[who - types.k], position, count))
            position += count
        total = sum(self._edge(at[u], at[v]) for u, v in types.edges)
        for mask, first, count in blocks:  # along a block, the costs are an arithmetic series
            for u in bits(mask):
                ends = self._edge(at[u], first) + self._edge(at[u], first + count - 1)
                total += ends * count // 2
        if types.clique:  # all pairs of positions, less the pairs with a modulator vertex
            spots = sorted(at.values())
            total += self.complete_cost(types.n) - sum(self._star(p, types.n) for p in spots)
            total += sum(self._edge(p, q) for i, p in enumerate(spots) for q in spots[:i])
        return total

    def complete_cost(self, n: int) -> int:
        """The cost of every order of the complete graph."""
        return (self.early + 2 * self.late) * (n**3 - n) // 6

    def _edge(self, p: int, q: int) -> int:
        return self.early * min(p, q) + self.late * max(p, q)

    def _star(self, p: int, n: int) -> int:
        """The cost of edges from position p to all others."""
        before, after = p * (p - 1) // 2, (n * (n + 1) - p * (p + 1)) // 2
        return self.early * (before + p * (n - p)) + self.late * (after + p * (p - 1))


ARRANGEMENT = Objective("arrangement", -1, 1)
SUM_COVER = Objective("sum-cover", 1, 0)


def positions(order: Array) -> Array:
    """The place of each vertex, counted from 0."""
    place = np.empty(len(order), dtype=np.int64)
    place[order] = np.arange(len(order))
    return place


def ordering_program(types: Types, objective: Objective) -> OrderingProgram:
    """Modulator vertices are the anchors, and outside vertices the items.

    Around a clique the ties are the missing edges, whose costs count against the complete graph's.
    For sum cover the line then runs from the last position to the first (see `is_reversed`),
    since -min(p, q) is max(n + 1 - p, n + 1 - q) - (n + 1).
    """
    links = [0] * types.k
    for u, v in types.edges:
        links[u] |= 1 << v
        links[v] |= 1 << u
    if not types.clique:
        return OrderingProgram(
            tuple(links),
            types.masks,
            types.counts,
            objective.early,
            objective.late,
            0,
            types.weights,
        )
    n, everyone = types.n, (1 << types.k) - 1
    missing = tuple(everyone ^ link ^ 1 << u for u, link in enumerate(links))
    masks, constant = tuple(everyone ^ mask for mask in types.masks), objective.complete_cost(n)
    if is_reversed(types, objective):
        constant -= (n * (n - 1) // 2 - types.m) * (n + 1)
        return OrderingProgram(missing, masks, types.counts, 0, 1, constant)
    return OrderingProgram(missing, masks, types.counts, 1, -1, constant)


def gap_program(types: Types, objective: Objective, order: Sequence[int], unit: Number = 1) -> IQP:
    """The plain IQP of one order of the modulator, with a variable for each gap and type."""
    program, k = ordering_program(types, objective), types.k
    backwards = is_reversed(types, objective)
    anchors = order[::-1] if backwards else order
    cells = program.cells(anchors)
    names = [f"t{t}_g{k - gap if backwards else gap}" for gap, t in cells]
    return program.iqp(anchors, cells, names, unit)


def is_reversed(types: Types, objective: Objective) -> bool:
    """Whether the ordering program's solutions read from right to left."""
    return types.clique and objective == SUM_COVER
