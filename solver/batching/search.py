"""Runs the batching algorithms on a tree, which gives them limits, bounds and workers."""

from graphiqp.solver.batching.batch import curvature_batch
from graphiqp.solver.batching.mixed import ContinuousNode
from graphiqp.solver.batching.nodes import Best, PureProgram, Rule, Task, root_of
from graphiqp.solver.batching.projection import tightest
from graphiqp.solver.batching.sequential import sequential_step
from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.exact.lp import polyhedron, solve_afresh
from graphiqp.solver.exact.milp import search_mixed
from graphiqp.solver.program import Outcome, Program
from graphiqp.solver.rationals import Vector
from graphiqp.solver.status import Status
from graphiqp.solver.tree import Incumbent, Tree


def solve_batch(program: Program, budget: Budget, start: Vector | None = None) -> Outcome:
    """Curvature batching, for a pure or mixed program that is not unbounded.

    `start` is a feasible point, if one is known.
    """
    return _search(program, curvature_batch, budget, start)


def solve_sequential(program: Program, budget: Budget, start: Vector | None = None) -> Outcome:
    """As `solve_batch`, but the integer phase fixes one gradient value at a time."""
    return _search(program, sequential_step, budget, start)


def _search(program: Program, rule: Rule, budget: Budget, start: Vector | None) -> Outcome:
    best: Best = Incumbent(None if start is None else program.objective(start), start)
    try:
        roots = _roots(program, rule, best, budget)
        tree = Tree(_expand, roots, best)
        status, bound = tree.run(budget), tree.bound()
    except Stopped as stop:
        status, bound = stop.status, None
    if best.witness is None:
        return Outcome(Status.INFEASIBLE) if status.proved else Outcome(status, bound=bound)
    return Outcome(status, best.witness, best.value, bound)


def _expand(task: Task, best: Best, budget: Budget) -> list[Task]:
    return task.expand(best, budget)


def _roots(program: Program, rule: Rule, best: Best, budget: Budget) -> list[Task]:
    """Find a first point, so that a stopped search has one, and set up the root."""
    zero = [0] * program.n
    lp = polyhedron(program.n, program.A, program.b, program.A_eq, program.b_eq)
    if solve_afresh(lp, zero, budget) is Status.INFEASIBLE:
        return []
    first = search_mixed(lp, zero, program.integer, budget.muted())
    if not first.status.proved:
        raise Stopped(first.status)
    if first.x is None:
        return []
    best.offer(program.objective(first.x), first.x)
    if not all(program.integer):
        return [ContinuousNode(program, rule, lp, program.A_eq, program.b_eq, None)]
    pure = PureProgram(program.Q, program.c, tightest(program.A, program.b), rule)
    return root_of(pure, program.A_eq, program.b_eq, None, budget)
