"""The densest subgraph of a given size, by dynamic programming over an elimination order.

Sparse graphs give weak linear bounds, but tend to have small treewidth. Vertices are eliminated
one at a time. Each leaves a table over its remaining neighbours, its scope: for every subset of
the scope and every number j, the most weight at j of the vertices eliminated below it. Those
vertices have no other neighbours, so tables combine by adding the best split of j. The time is
linear in 2^width and does not depend on the cover.
"""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from graphiqp.applications.graph import Graph
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import Array

MOST_VERTICES = 5000
_MOST_WIDTH = 21


class _Bag(NamedTuple):
    vertex: int
    scope: list[int]
    children: list[int]  # places in the plan, the smallest table first
    length: int  # of its table: one more than the vertices below it, or than the size


@dataclass(frozen=True)
class Plan:
    """The bags in order of elimination, and the additions and bytes that their tables need.

    The last bag belongs to no vertex, and joins the components.
    """

    bags: list[_Bag]
    additions: int
    memory: int


def plan_elimination(graph: Graph, size: int, budget: Budget) -> Plan | None:
    """A plan for `eliminate`, or `None` if no narrow order was found."""
    if graph.n > MOST_VERTICES or graph.m > _MOST_WIDTH * graph.n:
        return None
    scopes = _least_fill_order(graph, budget)
    if len(scopes) < graph.n:
        return None
    scopes[graph.n] = set()
    place = {v: i for i, v in enumerate(scopes)}
    bags: list[_Bag] = []
    below: list[list[int]] = [[] for _ in scopes]
    additions = entries = widest = 0
    for i, (v, scope) in enumerate(scopes.items()):
        children, length = sorted(below[i], key=lambda child: bags[child].length), 1
        for child in children:
            additions += (length * bags[child].length) << (len(scope) + 1)
            length = min(length + bags[child].length - 1, size + 1)
        length = min(length + 1, size + 1)
        entries, widest = entries + (length << len(scope)), max(widest, length << len(scope))
        bags.append(_Bag(v, sorted(scope), children, length))
        if v < graph.n:
            below[min((place[u] for u in scope), default=graph.n)].append(i)
    dtype, slowness = _entry_type(graph)
    width = 40 + graph.total_weight.bit_length() // 7 if dtype is object else 4 * slowness
    return Plan(
        bags, slowness * (additions + entries), width * (entries + 8 * widest + graph.n * size)
    )


def _entry_type(graph: Graph) -> tuple[type, int]:
    """A type that holds the weight of all edges, and how much slower it is than the short ones."""
    kinds = (15, np.int16, 1), (31, np.int32, 1), (63, np.int64, 2)
    fitting = (kind[1:] for kind in kinds if graph.total_weight >> kind[0] == 0)
    return next(fitting, (object, 50))


def _least_fill_order(graph: Graph, budget: Budget) -> dict[int, set[int]]:
    """Each vertex with its scope, taking first the one whose scope lacks the fewest edges."""
    near = {v: set(graph.neighbours(v).tolist()) for v in range(graph.n)}
    scopes: dict[int, set[int]] = {}
    heap: list[tuple[int, int, int]] = []
    latest: dict[int, tuple[int, int, int] | None] = {}
    touched: Iterable[int] = near
    while True:
        budget.check()
        for u in touched:
            latest[u] = None
            if len(near[u]) <= _MOST_WIDTH:
                latest[u] = entry = (
                    sum(len(near[u] - near[w]) - 1 for w in near[u]),
                    len(near[u]),
                    u,
                )
                heapq.heappush(heap, entry)
        while heap and (heap[0][2] in scopes or heap[0] != latest[heap[0][2]]):
            heapq.heappop(heap)
        if not heap:
            return scopes
        v = heapq.heappop(heap)[2]
        touched = scopes[v] = near.pop(v)
        for u in touched:
            near[u] |= scopes[v]
            near[u] -= {u, v}


def eliminate(graph: Graph, size: int, plan: Plan, budget: Budget) -> tuple[list[int], int]:
    """`size` vertices with the most weight, and that weight. Raises `Stopped` at a limit."""
    dtype, arc_weights = _entry_type(graph)[0], graph.arc_weights
    budget.reserve(plan.memory)
    tables: list[Array] = []
    for bag in plan.bags[:-1]:
        variables = [*bag.scope, bag.vertex]
        joined: Array = np.zeros((1, 1 << len(variables)), dtype)
        for child in bag.children:
            columns = _subset_sums(_place_values(variables, plan.bags[child].scope))
            joined = _join(joined, tables[child].take(columns, axis=1), size, budget)
        arcs = slice(*graph.starts[bag.vertex : bag.vertex + 2])
        weight = dict(zip(graph.targets[arcs].tolist(), arc_weights[arcs].tolist(), strict=True))
        adjacent = [weight.get(u, 0) for u in bag.scope]
        without, with_vertex = np.split(joined, 2, axis=1)
        table: Array = np.zeros((bag.length, 1 << len(bag.scope)), dtype)
        table[1:] = with_vertex[: bag.length - 1] + _subset_sums(adjacent, dtype)
        np.maximum(table[: len(without)], without, out=table[: len(without)])
        tables.append(table)
        budget.tally.nodes += 1
    return _trace(size, plan, tables, budget)


def _place_values(variables: list[int], scope: list[int]) -> list[int]:
    """What each variable adds to a column number of a table over `scope`."""
    return [1 << scope.index(v) if v in scope else 0 for v in variables]


def _subset_sums(values: list[int], dtype: type = np.int64) -> Array:
    sums: Array = np.zeros(1, dtype)
    for value in values:
        sums = np.concatenate((sums, sums + value))
    return sums


def _join(a: Array, b: Array, size: int, budget: Budget) -> Array:
    """Row j is the best sum of a row i of `a` and row j - i of `b`."""
    if len(a) > len(b):
        a, b = b, a
    joined = np.zeros((min(len(a) + len(b) - 1, size + 1), *a.shape[1:]), a.dtype)
    for i, row in enumerate(a):
        budget.check()
        window = joined[i : i + len(b)]
        np.maximum(window, b[: len(window)] + row, out=window)
    return joined


def _trace(size: int, plan: Plan, tables: list[Array], budget: Budget) -> tuple[list[int], int]:
    """Go down the bags, redoing each one's sums for the one subset chosen of its scope."""
    chosen: set[int] = set()
    quota = {len(tables): size}

    def best_split(bag: _Bag, wanted: int) -> tuple[int, dict[int, int]]:
        columns = []
        for child in bag.children:
            scope = plan.bags[child].scope
            columns.append(
                tables[child][:, sum(1 << i for i, u in enumerate(scope) if u in chosen)]
            )
        value, parts = _split(columns, wanted, budget)
        return value, dict(zip(bag.children, parts, strict=False))

    most, parts = best_split(plan.bags[-1], size)
    quota |= parts
    for i, bag in reversed(list(enumerate(plan.bags[:-1]))):
        without, parts = best_split(bag, quota[i])
        column = sum(1 << j for j, u in enumerate(bag.scope) if u in chosen)
        if without < tables[i][quota[i], column]:
            chosen.add(bag.vertex)
            parts = best_split(bag, quota[i] - 1)[1]
        quota |= parts
    return sorted(chosen), most


def _split(columns: list[Array], wanted: int, budget: Budget) -> tuple[int, list[int]]:
    """The best sum of one entry per column whose places add up to `wanted`; -1 if none do."""
    prefixes = [np.zeros(1, columns[0].dtype if columns else int)]
    for column in columns:
        prefixes.append(_join(prefixes[-1], column[: wanted + 1], wanted, budget))
    if len(prefixes[-1]) <= wanted:
        return -1, []
    value, parts = int(prefixes.pop()[wanted]), []
    for column, prefix in zip(columns[::-1], prefixes[::-1], strict=True):
        places = np.arange(max(0, wanted - len(prefix) + 1), min(wanted + 1, len(column)))
        parts.append(int(places[np.argmax(column[places] + prefix[wanted - places])]))
        wanted -= parts[-1]
    return value, parts[::-1]
