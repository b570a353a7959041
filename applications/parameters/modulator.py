"""A minimum clique modulator: the vertices outside a maximum clique.

A modulator is a vertex cover of the complement, which is built only when it has no more edges
than the graph, or is tiny. Otherwise a clique lies among the later neighbours of its first vertex
in the degeneracy order. These are few, and only their complement is built, a vertex at a time.
"""

from functools import cache
from math import comb

import numpy as np

from graphiqp.applications.graph import Graph
from graphiqp.applications.parameters.cover import minimum_cover
from graphiqp.applications.parameters.found import Found
from graphiqp.applications.parameters.peeling import peeling
from graphiqp.applications.parameters.reduction import Adjacency
from graphiqp.applications.parameters.search import cover_below
from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.status import Status

_FEW_VERTICES = 24


def minimum_modulator(graph: Graph, budget: Budget, start: list[int] | None = None) -> Found:
    """A minimum clique modulator, or the best found within the budget. `start` is some one."""
    if graph.n <= _FEW_VERTICES or 4 * graph.m >= graph.n * (graph.n - 1):
        return minimum_cover(complement(graph), budget, start)
    known = [] if start is None else np.flatnonzero(~graph.indicator(start)).tolist()
    clique, most, status = _maximum_clique(graph, known, budget.scaled(-1, graph.n))
    return Found(np.flatnonzero(~graph.indicator(clique)).tolist(), graph.n - most, status)


def complement(graph: Graph) -> Graph:
    """The graph of the missing edges. It takes n * n bytes to build."""
    missing = ~np.eye(graph.n, dtype=bool)
    missing[graph.sources, graph.targets] = False
    starts = np.concatenate(([0], np.cumsum(graph.n - 1 - graph.degrees)))
    return Graph(graph.labels, starts, np.nonzero(missing)[1].copy())


def _maximum_clique(
    graph: Graph, known: list[int], budget: Budget
) -> tuple[list[int], int, Status]:
    """The largest clique found, and a proved bound on the size of any."""
    order, later = peeling(graph, budget)
    tail = graph.n - int(np.cumprod(later[::-1] == np.arange(graph.n)).sum())  # it ends in a clique
    clique: list[int] = max(order[tail:].tolist(), known, key=len)
    place = np.argsort(order)

    @cache
    def later_neighbours(v: int) -> set[int]:
        near = graph.neighbours(v)
        return set(near[place[near] > place[v]].tolist())

    firsts = np.flatnonzero(later >= len(clique))
    for i in firsts[np.argsort(-later[firsts], kind="stable")].tolist():
        v, most = int(order[i]), int(later[i]) + 1  # no clique still to be tried is larger
        if most <= len(clique):
            break
        try:
            budget.report(len(clique), most)
            budget.check()
            near = later_neighbours(v)
            inside = {u: later_neighbours(u) & near for u in near}
            if sum(map(len, inside.values())) < comb(len(clique), 2):
                continue
            cover, status = cover_below(_missing(inside), most - len(clique), budget)
        except Stopped as stop:
            cover, status = None, stop.status
        if cover is not None:
            clique = [v, *(near - cover)]
        if not status.proved:
            return clique, most, status
    return clique, len(clique), Status.OPTIMAL


def _missing(inside: Adjacency) -> Adjacency:
    """The complement of a graph that lists each edge at one end only."""
    missing = {u: inside.keys() - near - {u} for u, near in inside.items()}
    for u, near in inside.items():
        for w in near:
            missing[w].remove(u)
    return missing
