"""Kernel: the lightest cut of each size, by depth-first search. `cuts` explains the bound.

No number exceeds twice the total weight.
"""

from typing import NamedTuple

from graphiqp.solver.jit import Array

ENTRY_POINTS = ("search",)


class Dolls(NamedTuple):
    """The search in the subgraph of the vertices from `first` on, with that one outside the set."""

    weights: Array  # [vertex, vertex]
    least: Array  # [first, size] the lightest cut of that subgraph; for the present one, so far
    depth: Array  # [0] the vertex being decided
    tried: Array  # [vertex] how many of its two sides
    size: Array  # [depth] of the set, among the vertices before that one
    base: Array  # [depth] the cut if no further vertex joins
    change: Array  # [depth, vertex] to `base` if it joins, less its edges to undecided vertices
    rising: Array  # scratch


def promising(dolls: Dolls, first: int, depth: int) -> bool:
    """Whether some number of further vertices might give a lighter cut of its size."""
    n, rising, change = len(dolls.weights), dolls.rising, dolls.change[depth]
    for v in range(depth, n):
        rank = 0
        for u in range(depth, v):
            rank += change[u] <= change[v]
        for u in range(v + 1, n):
            rank += change[u] < change[v]
        rising[rank] = change[v]
    total, size = dolls.base[depth], dolls.size[depth]
    for more in range(n - depth + 1):
        if total + dolls.least[depth, more] < dolls.least[first, size + more]:
            return True
        total += rising[more]
    return False


def decide(dolls: Dolls, v: int, joins: bool) -> None:
    row, before, after = dolls.weights[v], dolls.change[v], dolls.change[v + 1]
    sign, onward = -1 if joins else 1, 0
    for u in range(v + 1, len(row)):
        after[u] = before[u] + sign * row[u]
        onward += row[u]
    dolls.size[v + 1] = dolls.size[v] + joins
    dolls.base[v + 1] = dolls.base[v] + (before[v] + onward if joins else 0)


def search(dolls: Dolls, first: int, work: int) -> bool:
    """Visit up to `work` nodes, and say whether the search has ended."""
    n, v = len(dolls.weights), dolls.depth[0]
    while work > 0 and v >= first:
        if dolls.tried[v] == (1 if v == first else 2):
            v -= 1
            continue
        decide(dolls, v, v > first and (dolls.change[v, v] < 0) == (dolls.tried[v] == 0))
        dolls.tried[v] += 1
        work -= 1
        if promising(dolls, first, v + 1):
            if v + 1 < n:
                v += 1
                dolls.tried[v] = 0
            else:  # a set and the others have the same cut
                size = dolls.size[n]
                dolls.least[first, size] = dolls.least[first, n - first - size] = dolls.base[n]
    dolls.depth[0] = v
    return bool(v < first)
