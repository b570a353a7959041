"""The engine's one entrance: from the caller's program to a method, and back with a checked answer.

Each method is imported when it is asked for, so that a small solve loads little.
"""

from dataclasses import replace
from functools import partial

from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.errors import certify, require_choice
from graphiqp.solver.problem import IQP
from graphiqp.solver.program import Outcome, Program
from graphiqp.solver.rationals import Number, Vector, tidy
from graphiqp.solver.sparse import SparseProgram, on_dense, sparse_form
from graphiqp.solver.status import Status

METHODS = ("auto", "batch", "sequential", "concave")


def solve_problem(
    problem: IQP, method: str, budget: Budget, start: Vector | None = None
) -> Outcome:
    """The outcome in the caller's units and sense. A limit is a status, never an exception.

    `start` is a feasible point, and the outcome's is no worse.
    """
    require_choice("method", method, METHODS)
    try:
        program, unit = sparse_form(problem, budget)
    except Stopped as stop:
        return stopped_at(start, problem, stop.status)
    try:
        outcome = _run(method, start, program, budget.scaled(unit, problem.constant))
    except Stopped as stop:
        outcome = Outcome(stop.status)
    if start is not None and outcome.x is None and not outcome.status.proved:
        outcome = replace(outcome, x=start, value=program.objective(start))

    def translated(number: Number | None) -> Number | None:
        return None if number is None else tidy(unit * number + problem.constant)

    if outcome.x is None:
        certify(start is None, "a program with a point is feasible")
        certify(outcome.status not in (Status.OPTIMAL, Status.UNBOUNDED), "the answer has a point")
        return Outcome(outcome.status, bound=translated(outcome.bound))
    x = tuple(map(tidy, outcome.x))
    certify(problem.is_feasible(x), "the point is feasible")
    value = problem.objective(x)
    if outcome.status is Status.UNBOUNDED:
        certify(program.falls_for_ever(x, outcome.ray), "the objective falls along the ray")
        return Outcome(outcome.status, x, value, None, outcome.ray)
    certify(value == translated(outcome.value), "the point has the value found")
    certify(start is None or (problem.objective(start) - value) * unit >= 0, "the start is kept")
    bound = value if outcome.status is Status.OPTIMAL else translated(outcome.bound)
    certify(bound is None or (value - bound) * unit >= 0, "the bound does not pass the value")
    return Outcome(outcome.status, x, value, bound)


def stopped_at(start: Vector | None, problem: IQP, status: Status) -> Outcome:
    """The outcome of a search that did not begin."""
    return Outcome(status, start, None if start is None else problem.objective(start))


def _run(method: str, start: Vector | None, program: SparseProgram, budget: Budget) -> Outcome:
    if method == "auto":
        from graphiqp.solver.auto import solve_auto

        return solve_auto(program, budget, start)
    return on_dense(partial(_run_dense, method, start), program, budget)


def _run_dense(method: str, start: Vector | None, program: Program, budget: Budget) -> Outcome:
    if method == "concave":
        from graphiqp.solver.concave import solve_concave

        return solve_concave(program, budget, start)
    return _batch_if_finite(method, start, program, budget)


def _batch_if_finite(
    method: str, start: Vector | None, program: Program, budget: Budget
) -> Outcome:
    """Batching needs an attained optimum, so classify first."""
    from graphiqp.solver.batching import solve_batch, solve_sequential
    from graphiqp.solver.recession import classify

    kind = classify(program, budget.inner())
    if kind.status is not Status.OPTIMAL or kind.x is None:
        return kind if start is None or kind.status.proved else Outcome(kind.status)
    outcome = (solve_batch if method == "batch" else solve_sequential)(program, budget, start)
    if outcome.x is None and not outcome.status.proved:
        return replace(outcome, x=kind.x, value=program.objective(kind.x))
    certify(outcome.x is not None, "batching finds a point of a feasible program")
    return outcome
