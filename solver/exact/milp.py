"""Exact integer and mixed-integer linear programs, on any region and at any size of number.

Two complete searches take turns and share their best point; the first to finish has the proof.
Branching on variables settles most programs in a few nodes. Lenstra's search costs more per node,
but ends on unbounded, thin and skewed regions too. HiGHS is asked for a good point once a search
over small ranges turns out to be long.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.exact.goal import Goal
from graphiqp.solver.exact.lattice_search import lattice_steps
from graphiqp.solver.exact.linalg import Rows
from graphiqp.solver.exact.lp import polyhedron, solve_afresh
from graphiqp.solver.exact.proposals import propose_integers
from graphiqp.solver.exact.simplex import Simplex
from graphiqp.solver.exact.variable_search import VariableSearch
from graphiqp.solver.portfolio import Portfolio, Route, Steps
from graphiqp.solver.program import Outcome
from graphiqp.solver.rationals import Number, Vector, dot, primitive, tidy
from graphiqp.solver.status import Status

# Work is counted in linear programs solved.
HEAD_START = 12  # of the search on variables, for each integer variable
GUIDE_AFTER = 3000  # on a tiny tableau; fewer on a large one
_SMALL_RANGE = 1000
_GUIDE_NODES = 500


def minimize_mixed(
    c: Sequence[Number],
    A: Rows,
    b: Sequence[Number],
    A_eq: Rows = (),
    b_eq: Sequence[Number] = (),
    *,
    integer: Sequence[bool],
    budget: Budget,
) -> Outcome:
    """Minimise c'x subject to Ax <= b, A_eq x = b_eq and integrality. Raises `Stopped` at a limit.

    When unbounded, the outcome holds a feasible point and an integer ray.

    >>> minimize_mixed([-1, -1], [[1, 2], [3, 1]], [4, 6], integer=[1, 1], budget=Budget()).value
    -2
    """
    lp = polyhedron(len(c), A, b, A_eq, b_eq, integer)
    outcome = search_mixed(lp, c, integer, budget.muted())
    if not outcome.status.proved:
        raise Stopped(outcome.status)
    return outcome


def search_mixed(
    lp: Simplex,
    c: Sequence[Number],
    integer: Sequence[bool],
    budget: Budget,
    cutoff: Number | None = None,
    start: Vector | None = None,
) -> Outcome:
    """`minimize_mixed` on a `polyhedron`. At a limit it returns its best point and bound.

    With a `cutoff`, a finite minimum that is not below it counts as infeasible. `start` is a
    feasible point, if one is known.
    """
    costs, lp = primitive(c), lp.copy()
    try:
        status = solve_afresh(lp, costs, budget)
    except Stopped as stop:
        return Outcome(stop.status)
    if status is Status.INFEASIBLE:
        return Outcome(status)
    if status is Status.UNBOUNDED:  # with rational data, so is the program, if it has a point
        found = search_mixed(lp, [0] * lp.n, integer, budget.muted())
        if found.x is None:
            return Outcome(found.status)
        return Outcome(status, found.x, ray=lp.ray())

    unit = next((tidy(Fraction(a, b)) for a, b in zip(c, costs, strict=True) if b), 1)
    whole = [j for j, flag in enumerate(integer) if flag]
    discrete = all(flag or not cost for flag, cost in zip(integer, costs, strict=True))
    goal = Goal(costs, whole, discrete, budget)
    if cutoff is not None:
        goal.value = tidy(Fraction(cutoff, unit))
    if start is not None:
        goal.offer(dot(costs, start), start)
    status = Portfolio([goal], partial(_routes, lp)).run(budget.scaled(unit))
    if status.proved:
        status = Status.INFEASIBLE if goal.witness is None else Status.OPTIMAL
    if status is Status.INFEASIBLE:
        return Outcome(status)
    value = None if goal.witness is None or goal.value is None else tidy(unit * goal.value)
    return Outcome(
        status, goal.witness, value, None if goal.bound is None else tidy(unit * goal.bound)
    )


def _routes(root: Simplex, goal: Goal) -> list[Route]:
    """Small ranges favour the search on variables."""
    ranges = [(root.lower[j], root.upper[j]) for j in goal.whole]
    small = all(
        low is not None and high is not None and high - low <= _SMALL_RANGE for low, high in ranges
    )
    routes = [
        Route(VariableSearch(root, goal).steps(), name="variables"),
        Route(lattice_steps(root, goal), 0.1 if small else 2, "lattice", HEAD_START * len(ranges)),
    ]
    if small:
        entries = root.n * (len(root.forms) - root.n)
        routes.append(Route(_proposal(root, goal), delay=GUIDE_AFTER / (1 + entries / 200)))
    return routes


def _proposal(root: Simplex, goal: Goal) -> Steps:
    """Fix the integer variables where HiGHS suggests, and keep the point if it is a better one."""
    levels = propose_integers(root, goal.c, goal.whole, _GUIDE_NODES, goal.budget)
    if levels is not None:
        lp = root.copy()
        for j, level in zip(goal.whole, levels, strict=True):
            lp.tighten(j, level, level)
        if goal.survives(lp):
            goal.offer(lp.value(), lp.point())
    yield 0
