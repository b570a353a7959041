"""The route that takes any program: classify it if need be, and search its regions."""

import contextlib
from collections.abc import Callable

from graphiqp.solver.auto.presolve import (
    Range,
    first_region,
    modest_radius,
    optimum_radius,
    variable_ranges,
    without_flat_lines,
)
from graphiqp.solver.auto.regions.region import Empty, Region
from graphiqp.solver.auto.search import Node, Search
from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.exact.linalg import is_positive_definite
from graphiqp.solver.portfolio import Part, Steps
from graphiqp.solver.program import Outcome, Program
from graphiqp.solver.rationals import Vector
from graphiqp.solver.status import Status
from graphiqp.solver.tree import Incumbent, Tree

_PLUNGE_NODES = 6


def steps(program: Program, part: Part[Vector], settle: Callable[[Outcome], None]) -> Steps:
    """Search the part. If it is infeasible or unbounded, `settle` hears of that."""
    found: list[Tree[Node, Vector] | Outcome] = []
    yield lambda budget: found.append(_prepared(program, part, budget))
    if isinstance(found[0], Outcome):
        settle(found[0])
    else:
        yield from part.search(found[0])


def solve(start: Vector | None, program: Program, budget: Budget) -> Outcome:
    """The same in one go, from a feasible point if one is known."""
    if not any(map(any, program.Q)):
        return _solve_linear(start, program, budget)
    best = Incumbent(None if start is None else program.objective(start), start)
    tree = _prepared(program, best, budget)
    if isinstance(tree, Outcome):
        return tree
    return Outcome(tree.run(budget), best.witness, best.value, tree.bound())


def _solve_linear(start: Vector | None, program: Program, budget: Budget) -> Outcome:
    from graphiqp.solver.exact.lp import polyhedron
    from graphiqp.solver.exact.milp import search_mixed

    lp = polyhedron(program.n, program.A, program.b, program.A_eq, program.b_eq, program.integer)
    return search_mixed(lp, program.c, program.integer, budget, start=start)


def _prepared(
    program: Program, incumbent: Incumbent[Vector], budget: Budget
) -> Tree[Node, Vector] | Outcome:
    """The tree, or the outcome of a program that turns out to have no optimum."""
    try:
        ranges = variable_ranges(program, budget)
        if _may_be_unbounded(program, ranges):
            from graphiqp.solver.recession import classify

            kind = classify(program, budget.inner())
            if kind.status in (Status.INFEASIBLE, Status.UNBOUNDED):
                return kind
            if kind.x is not None:
                incumbent.offer(program.objective(kind.x), kind.x)
            if kind.status is not Status.OPTIMAL:
                raise Stopped(kind.status)
            program = without_flat_lines(program)
            with contextlib.suppress(Empty):
                _plunge(first_region(program, ranges, modest_radius(program)), incumbent, budget)
        radius = optimum_radius(program) if any(None in ends for ends in ranges) else 0
        return Tree(Search(), [Node(None, first_region(program, ranges, radius))], incumbent)
    except Empty:
        return Outcome(Status.INFEASIBLE)


def _may_be_unbounded(program: Program, ranges: list[Range]) -> bool:
    """A ray moves only the variables without a finite range, and must not curve upwards."""
    free = [j for j, ends in enumerate(ranges) if None in ends]
    return bool(free) and not is_positive_definite([[program.Q[i][j] for j in free] for i in free])


def _plunge(region: Region, incumbent: Incumbent[Vector], budget: Budget) -> None:
    """A few nodes near the origin, so that among equal optima one of modest size wins."""
    expand, stack = Search(), [Node(None, region)]
    for _ in range(_PLUNGE_NODES):
        if stack:
            stack += reversed(expand(stack.pop(), incumbent, budget.inner()))
