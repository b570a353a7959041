"""Solves a sparse box of integers by dynamic programming over an elimination order.

Each variable in turn is minimised out: the terms and rows that hold it become one table over its
neighbours, which are joined from then on. The cost is exponential in the most neighbours that a
variable has at its turn, so bands, trees and thin meshes take linear time. A violated row costs
more than the objective can vary.
"""

import heapq
import math
from collections.abc import Iterator

import numpy as np

from graphiqp.solver.auto.narrow.box import Box
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import INT64_SAFE, Array

_LARGEST_TABLE = 1 << 23
_OBJECT_COST = 30  # of an entry beyond int64
_LONGEST_ROW = 23
_SHORT_AXIS = 8

_Table = tuple[list[int], Array]  # its variables in the order of their turns, and an axis for each


def elimination_order(box: Box, entries: int) -> list[int] | None:
    """An order whose tables have at most so many entries in all, if a simple rule finds one."""
    starts = box.A.starts()
    if not box.pure or np.diff(starts).max(initial=0) > _LONGEST_ROW:
        return None
    if np.diff(box.Q.starts()).min(initial=box.n) > math.log2(entries):
        return None
    near = list(map(set, box.Q.listed()))
    for row in box.A.listed():
        for j in row:
            near[j] |= row.keys() - {j}
    entries //= _OBJECT_COST if _dtype(box) is object else 1
    sizes, best = (box.width + 1).tolist(), None
    for greedy in (True, False):
        if found := _planned([set(others) for others in near], sizes, entries, greedy=greedy):
            best, entries = found
    return best


def _planned(
    near: list[set[int]], sizes: list[int], entries: int, *, greedy: bool
) -> tuple[list[int], int] | None:
    """The fewest neighbours first, or else the given order, which suits bands and meshes."""
    heap = sorted((len(others) * greedy, j) for j, others in enumerate(near))
    order: dict[int, None] = {}
    spent = 0
    while heap:
        degree, j = heapq.heappop(heap)
        if j in order or degree != len(near[j]) * greedy:
            continue
        size = sizes[j] * math.prod(sizes[i] for i in near[j])
        spent += size
        if size > _LARGEST_TABLE or spent > entries:
            return None
        order[j] = None
        for i in near[j]:
            near[i] |= near[j]
            near[i] -= {i, j}
            heapq.heappush(heap, (len(near[i]) * greedy, i))
    return list(order), spent


def eliminated(box: Box, order: list[int], budget: Budget) -> Array:
    """A best point of the box. It violates a row only if every point does."""
    turn, kind = np.argsort(order).tolist(), _dtype(box)
    buckets: list[list[_Table]] = [[] for _ in order]
    for scope, table in _tables(box, turn, kind):
        buckets[scope[0]].append((scope, table))
    choices: list[_Table] = []
    for j in order:
        scope = sorted({i for own, _ in buckets[j] for i in own}, key=turn.__getitem__)
        total: Array = np.zeros((1,) * len(scope), dtype=kind)
        for own, table in sorted(buckets[j], key=lambda pair: pair[1].size):
            budget.check()
            total = total + table.reshape([box.width[i] + 1 if i in own else 1 for i in scope])
        buckets[j].clear()
        least, choice = _least(total)
        choices.append((scope, choice))
        if len(scope) > 1:
            buckets[scope[1]].append((scope[1:], least[0]))
    t = np.zeros(box.n, dtype=np.int64)
    for scope, choice in reversed(choices):
        t[scope[0]] = choice[tuple(t[scope])]
    return t


def _least(table: Array) -> tuple[Array, Array]:
    """The minima along the first axis, and their places. On a short axis a loop is faster."""
    kind = np.min_scalar_type(len(table))
    if len(table) > _SHORT_AXIS:
        return table.min(axis=0, keepdims=True), table.argmin(axis=0, keepdims=True).astype(kind)
    least, places = table[:1], np.zeros(table[:1].shape, kind)
    for k in range(1, len(table)):
        places[table[k : k + 1] < least] = k
        least = np.minimum(least, table[k : k + 1])
    return least, places


def _tables(box: Box, turn: list[int], kind: type) -> Iterator[_Table]:
    values = [np.arange(width + 1) for width in box.width.tolist()]
    for j, row in enumerate(box.Q.listed()):
        own: Array = values[j].astype(kind)
        yield [j], (own * int(box.d[j]) + int(box.c[j])) * own
        for i, entry in row.items():
            if turn[j] < turn[i]:
                yield [j, i], np.outer(own * (2 * entry), values[i])
    prices: Array = np.array([0, _penalty(box)], dtype=kind)
    for row, low, high in zip(box.A.listed(), box.low, box.high, strict=True):
        scope, activity = sorted(row, key=turn.__getitem__), np.zeros((), box.low.dtype)
        for j in scope:
            activity = np.add.outer(activity, values[j].astype(activity.dtype) * row[j])
        yield scope, prices[((activity < low) | (activity > high)).astype(np.int8)]


def _penalty(box: Box) -> int:
    spans = box.Q.sums(np.abs(box.Q.values) * box.width[box.Q.columns]) + np.abs(box.c)
    return 2 * int(((spans + np.abs(box.d) * box.width) * box.width).sum()) + 1


def _dtype(box: Box) -> type:
    return np.int64 if _penalty(box) * (box.A.height + 1) < INT64_SAFE else object
