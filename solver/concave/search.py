"""Concave minimisation: some optimum is a vertex of the integer hull, so visit those.

A caller's function is known only at feasible integer points, so every candidate is evaluated.
A concave quadratic is known everywhere: its least value at a cell's vertices bounds the cell.
"""

from collections.abc import Callable
from dataclasses import dataclass

from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.concave.cells import Cells
from graphiqp.solver.concave.polytope import Polytope
from graphiqp.solver.concave.region import Region
from graphiqp.solver.errors import InputError
from graphiqp.solver.program import Outcome, Program
from graphiqp.solver.rationals import IntVector, Number, Vector, dot, form
from graphiqp.solver.recession.cone import opposite
from graphiqp.solver.recession.rays import is_convex_on
from graphiqp.solver.recession.wedge import Wedge
from graphiqp.solver.status import Status
from graphiqp.solver.tree import Incumbent, Tree

Objective = Callable[[IntVector], Number]

_MANY_VARIABLES = 8  # from here the vertices may take long to list


def solve_concave(program: Program, budget: Budget, start: Vector | None = None) -> Outcome:
    """The method "concave". Raises `InputError` for a program that it does not cover."""
    if not all(program.integer):
        raise InputError("method 'concave' needs all variables integer; use method 'auto'")
    moves = Wedge.of(program.n, (), program.A_eq).basis
    if not is_convex_on(tuple(map(opposite, program.Q)), moves):
        raise InputError(
            "method 'concave' needs a concave objective to minimise (Q negative semidefinite),"
            " or a convex one to maximise; use method 'auto'"
        )
    region = Region(program.n, program.A, program.b, program.A_eq, program.b_eq)
    return minimize(program.objective, region, budget, program, start)


def minimize(
    f: Objective,
    region: Region,
    budget: Budget,
    quadratic: Program | None = None,
    start: Vector | None = None,
) -> Outcome:
    """The least f at an integer point of the polytope. `quadratic`, if given, states f.

    `start` is such a point, if one is known.
    """
    best: Incumbent[IntVector] = Incumbent()
    if start is not None:
        known = tuple(map(int, start))
        best.offer(f(known), known)
    inner, bound = budget.inner(), None
    try:
        budget.check()
        if region.is_empty(inner):
            return Outcome(Status.INFEASIBLE)
        if region.n >= _MANY_VARIABLES:  # have something to return if a limit comes first
            bound = region.lower_bound(quadratic.Q, quadratic.c, inner) if quadratic else None
            if (x := region.integer_point(inner)) is None:
                return Outcome(Status.INFEASIBLE)
            best.offer(f(x), x)
        rows, sides = region.rounded_rows()
        polytope = Polytope.of(region.n, rows, sides, inner)
        search = _Search(f, Cells(region.n, rows, sides), quadratic)
        roots = [search.node(polytope, inner)] if polytope.vertices else []
    except Stopped as stop:
        return Outcome(stop.status, best.witness, best.value, bound)
    tree = Tree(search.expand, roots, best)
    status = tree.run(budget)
    return Outcome(status, best.witness, best.value, tree.bound())


@dataclass(frozen=True)
class _Node:
    cell: Polytope
    bound: int | None


class _Search:
    def __init__(self, f: Objective, cells: Cells, quadratic: Program | None) -> None:
        self.f, self.cells, self.quadratic = f, cells, quadratic
        self._visited: set[IntVector] = set()

    def __getstate__(self) -> dict[str, object]:
        """A worker starts with no points visited, which keeps its task small."""
        return {**vars(self), "_visited": set()}

    def node(self, cell: Polytope, budget: Budget) -> _Node:
        if self.quadratic is None:
            return _Node(cell, None)
        Q, c = self.quadratic.Q, self.quadratic.c
        values = []
        for *x, t in cell.vertices:
            budget.check()
            values.append(-(-(form(Q, x, x) + t * dot(c, x)) // (t * t)))  # values are whole
        return _Node(cell, min(values))

    def expand(self, node: _Node, best: Incumbent[IntVector], budget: Budget) -> list[_Node]:
        for x in node.cell.integer_vertices():
            if x not in self._visited:
                budget.check()
                best.offer(self.f(x), x)
                self._visited.add(x)
        if best.excludes(node.bound):
            return []
        return [self.node(part, budget) for part in self.cells.split(node.cell, budget)]
