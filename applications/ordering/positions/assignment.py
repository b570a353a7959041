"""Kernel: the cheapest assignment of vertices to positions, by shortest augmenting paths.

This is the Hungarian method, with twins sharing a row, and from any prices. The prices only fall,
and never further below the least of the first ones than twice the largest cost.
"""

from typing import NamedTuple

from graphiqp.solver.jit import Array

ENTRY_POINTS = ("assign",)


class Assignment(NamedTuple):
    """A row holds a position only if none is cheaper for it, at cost less price."""

    costs: Array  # [row, position]
    prices: Array  # [position]
    owner: Array  # [position] its row, or -1
    missing: Array  # [row] how many positions it still needs
    distance: Array  # [position]
    source: Array  # [position] the row from which it was reached
    door: Array  # [row] the position that it would give up; -1 if it was not reached
    waiting: Array  # the positions, of which the reached ones come first


def augment(state: Assignment, root: int) -> int:
    """Give the row one more position. Returns the work."""
    costs, prices, owner = state.costs, state.prices, state.owner
    distance, source, waiting = state.distance, state.source, state.waiting
    n, done, row, work = len(prices), 0, root, 0
    for r in range(len(state.door)):
        state.door[r] = -1
    for j in range(n):
        distance[j], source[j], waiting[j] = costs[root, j] - prices[j], root, j
    state.door[root], offset = n, 0
    while True:
        nearest, least, line = done, distance[waiting[done]], costs[row]
        for i in range(done, n):
            j = waiting[i]
            through = offset + line[j] - prices[j]
            if through < distance[j]:
                distance[j], source[j] = through, row
            if distance[j] < least or (distance[j] == least and owner[j] < 0):
                nearest, least = i, distance[j]
        work += n - done
        end = waiting[nearest]
        waiting[nearest], waiting[done], done = waiting[done], end, done + 1
        if owner[end] < 0:
            break
        if state.door[owner[end]] < 0:
            row = owner[end]
            state.door[row], offset = end, least - costs[row, end] + prices[end]
            for i in range(done, n):  # its other positions are just as near
                j = waiting[i]
                if owner[j] == row:
                    distance[j], waiting[i], waiting[done], done = least, waiting[done], j, done + 1
    for i in range(done):
        prices[waiting[i]] += distance[waiting[i]] - least
    while end < n:
        owner[end] = source[end]
        end = state.door[source[end]]
    return work


def assign(state: Assignment, work: int) -> bool:
    """Go on for about this much work, and say whether every row has its positions."""
    for row in range(len(state.missing)):
        while state.missing[row]:
            if work <= 0:
                return False
            work -= augment(state, row)
            state.missing[row] -= 1
    return True
