"""The crown rule, which finds every vertex that the linear relaxation can decide.

A crown is an independent set whose neighbours are matched into it. Any cover needs one vertex per
matching edge, and the neighbours are no more than that and cover all that the crown would: so
some minimum cover holds them.

Crowns are read off a maximum matching between a left and a right copy of the vertices (Nemhauser
and Trotter; Iwata, Oka and Yoshida). Once they are gone that matching is perfect, so a cover
needs at least half of the vertices left. In particular nothing is left of a bipartite graph.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from graphiqp.applications.parameters.reduction import POLL, Adjacency, Remainder
from graphiqp.solver.budget import Budget
from graphiqp.solver.flow import network_of, saturate

Matching = dict[int, int]
"""The left vertex matched to each right vertex."""


def remove_crowns(remainder: Remainder, budget: Budget) -> bool:
    """Take the neighbours of every crown, and say whether there was one."""
    adjacency, before = remainder.adjacency, len(remainder.steps)
    mate = _maximum_matching(adjacency, budget)
    remainder.take_all(_surplus_neighbours(adjacency, mate, budget))
    for group in _strong_components(adjacency, mate, budget):
        budget.check()
        if all(adjacency.get(v) for v in group):
            near = set().union(*(adjacency[v] for v in group))
            if near.isdisjoint(group) and all(mate[u] in group for u in near):
                remainder.take_all(near)
    return len(remainder.steps) > before


def _maximum_matching(adjacency: Adjacency, budget: Budget) -> Matching:
    """Send one unit from each left vertex. Each right vertex that gets any keeps one sender."""
    n, vertices = len(adjacency), np.array(list(adjacency))
    degrees = np.fromiter(map(len, adjacency.values()), np.int64, n)
    number = np.empty(vertices.max() + 1, dtype=np.int64)
    number[vertices] = np.arange(n)
    left = np.repeat(np.arange(n), degrees)
    right = number[np.fromiter(chain.from_iterable(adjacency.values()), np.int64, len(left))]
    budget.check()
    network = network_of(left, n + right, np.ones_like(left), np.repeat([1, -1], n))
    saturate(network, budget)
    used = network.held[: len(left)] == 0  # the left vertices' arcs come first, in order
    return dict(zip(vertices[right[used]].tolist(), vertices[left[used]].tolist(), strict=True))


def _surplus_neighbours(adjacency: Adjacency, mate: Matching, budget: Budget) -> set[int]:
    """The neighbours of the left vertices that some maximum matching misses.

    By symmetry the same vertices are missed on the right, and in a bipartite graph no edge joins
    two such vertices. So they are a crown.
    """
    near: set[int] = set()
    queue = list(adjacency.keys() - mate.values())
    for visits, v in enumerate(queue, 1):
        fresh = adjacency[v] - near
        near |= fresh
        queue += [mate[u] for u in fresh]
        if not visits % POLL:
            budget.check()
    return near


def _strong_components(adjacency: Adjacency, mate: Matching, budget: Budget) -> Iterator[set[int]]:
    """Those of the digraph from each vertex to its neighbours' mates, sinks first (Gabow)."""
    finished = len(adjacency)
    place: dict[int, int] = {}
    heads = {v: [mate[u] for u in near] for v, near in adjacency.items() if near}
    for root in heads:
        path = [] if root in place else [root]
        pending: list[int] = []
        starts: list[int] = []
        while path:
            v = path[-1]
            if v not in place:
                place[v] = len(pending)
                starts.append(len(pending))
                pending.append(v)
                if not len(place) % POLL:
                    budget.check()
            if not heads[v]:
                if starts[-1] == place[path.pop()]:
                    group = pending[starts[-1] :]
                    del pending[starts.pop() :]
                    place.update(dict.fromkeys(group, finished))
                    yield set(group)
            elif (w := heads[v].pop()) not in place:
                path.append(w)
            else:
                while starts[-1] > place[w]:
                    starts.pop()
