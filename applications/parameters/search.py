"""Minimum vertex cover by branch and reduce.

A cover holds a vertex or all of its neighbours. Each node of the tree reduces its graph, solves
all components but the largest on their own, bounds the rest, and branches on a vertex of the
highest degree.
"""

from functools import partial
from typing import Any, NamedTuple

from graphiqp.applications.parameters.bounds import clique_bound, greedy_cover
from graphiqp.applications.parameters.crowns import remove_crowns
from graphiqp.applications.parameters.dense import dense_tree, is_dense
from graphiqp.applications.parameters.found import Found
from graphiqp.applications.parameters.reduction import (
    Adjacency,
    Remainder,
    Step,
    components,
    lift,
)
from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.rationals import Number
from graphiqp.solver.status import Status
from graphiqp.solver.tree import Incumbent, Tree


class _Node(NamedTuple):
    """The graph `base`, reached by the steps `before`, with the steps `since` still to apply.

    Nodes share a base until the graph has shrunk by a fair part, so a deep dive in a large graph
    holds only a few copies of it.
    """

    bound: int
    base: Adjacency
    before: tuple[Step, ...] = ()
    since: tuple[Step, ...] = ()


def smallest_cover(adjacency: Adjacency, budget: Budget, known: int | None = None) -> Found:
    """A minimum cover. Uses up `adjacency`, and raises `Stopped` if it has no cover to give.

    If the caller has a cover of `known` vertices, this one may be larger where that is as good.
    """
    rest, trees = _fully_reduced(adjacency, budget), []
    for part in components(rest.adjacency, budget):
        start = greedy_cover(part, budget)
        half = (len(part) + 1) // 2  # a bound, as there is no crown
        bound = max(clique_bound(part, budget), half)
        trees.append(_tree(part, bound, Incumbent(len(start), start), budget))
    status, cover, bound = Status.OPTIMAL, set(), len(rest.steps)
    sizes = [int(tree.incumbent.value or 0) for tree in trees]
    floors = [int(tree.bound() or 0) for tree in trees]
    later_size, later_floor = sum(sizes), sum(floors)
    budget.report(bound + later_size, bound + later_floor)
    for tree, size, floor in zip(trees, sizes, floors, strict=True):
        later_size, later_floor = later_size - size, later_floor - floor
        if status.proved:
            if known is not None and tree is trees[-1]:  # all the rest is optimal
                tree.incumbent.value = min(size, known - bound)
            shift = partial(_report_shifted, budget, bound + later_size, bound + later_floor)
            status = tree.run(budget.relayed(shift))
        cover |= tree.incumbent.witness or set()
        bound += int(tree.bound() or 0)
    return Found(list(lift(rest.steps, cover)), bound, status)


def _report_shifted(
    budget: Budget, size: int, floor: int, value: Number | None, bound: Number | None
) -> None:
    budget.report(None if value is None else size + value, None if bound is None else floor + bound)


def cover_below(adjacency: Adjacency, size: int, budget: Budget) -> tuple[set[int] | None, Status]:
    """The smallest cover of fewer than `size` vertices, if there is one. Uses up `adjacency`."""
    rest = Remainder(adjacency)
    rest.changed.update(adjacency)
    rest.reduce(budget)
    best: Incumbent[set[int]] = Incumbent(size - len(rest.steps))
    status = _tree(adjacency, 0, best, budget).run(budget.muted())
    return None if best.witness is None else lift(rest.steps, best.witness), status


def _fully_reduced(adjacency: Adjacency, budget: Budget) -> Remainder:
    """What is left when no rule applies, the crown rule included."""
    rest = Remainder(adjacency)
    while True:
        rest.changed.update(adjacency)
        rest.reduce(budget)
        if not adjacency or not remove_crowns(rest, budget):
            return rest


def _tree(
    adjacency: Adjacency, bound: int, best: Incumbent[set[int]], budget: Budget
) -> Tree[Any, set[int]]:
    if is_dense(adjacency):
        return dense_tree(adjacency, bound, best, budget)
    return Tree(_expand, [_Node(bound, adjacency)], best, depth_first=True)


def _expand(node: _Node, best: Incumbent[set[int]], budget: Budget) -> list[_Node]:
    """The root's graph must be reduced already, as only what changes is looked at again."""
    rest = Remainder.copy_of(node.base, node.before)
    rest.replay(node.since)
    rest.reduce(budget)
    adjacency = rest.adjacency
    bound = max(node.bound, len(rest.steps) + clique_bound(adjacency, budget))
    if best.excludes(bound):
        return []
    _solve_small_components(rest, budget)
    if not adjacency:
        best.offer(len(rest.steps), lift(rest.steps))
        return []
    if 10 * len(adjacency) < 9 * len(node.base):
        node = _Node(bound, adjacency, tuple(rest.steps))
    since = tuple(rest.steps[len(node.before) :])
    v = max(adjacency, key=lambda v: len(adjacency[v]))
    return [
        _Node(bound, node.base, node.before, since + tuple((u,) for u in taken))
        for taken in ([v], adjacency[v])
    ]


def _solve_small_components(rest: Remainder, budget: Budget) -> None:
    """Take a minimum cover of each component but the largest."""
    for part in components(rest.adjacency, budget)[:-1]:
        found = smallest_cover(Remainder.copy_of(part).adjacency, budget)
        if not found.status.proved:
            raise Stopped(found.status)
        rest.take_all(found.vertices)
    rest.reduce(budget)
