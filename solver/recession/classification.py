"""Infeasible, unbounded or finite: the recession test of Ari and Hildebrand, pure and mixed.

Along x + tw the objective changes by t (2w'Qx + c'w) + t^2 w'Qw. A feasible program is unbounded
just when its recession cone holds a w of negative curvature, or a flat w whose slope is negative
at some feasible x. The slope is linear in w, and every flat ray of a copositive form is a
nonnegative combination of its minimal zeros. So these finitely many replace the paper's refinement.
"""

from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.milp import minimize_mixed
from graphiqp.solver.program import Outcome, Program
from graphiqp.solver.rationals import Vector, form
from graphiqp.solver.recession.rays import falling_ray
from graphiqp.solver.recession.slopes import Slopes
from graphiqp.solver.recession.wedge import Wedge
from graphiqp.solver.status import Status


def classify(program: Program, budget: Budget) -> Outcome:
    """INFEASIBLE; UNBOUNDED with a point and a ray; or OPTIMAL, meaning finite, with a point.

    Raises `Stopped` at a limit.
    """
    budget.check()
    x = _feasible_point(program, budget)
    if x is None:
        return Outcome(Status.INFEASIBLE)
    slopes = Slopes(program, x)
    ray = falling_ray(program.Q, Wedge.of(program.n, program.A, program.A_eq), slopes, budget)
    if ray is None:
        return Outcome(Status.OPTIMAL, x, program.objective(x))
    if form(program.Q, ray, ray) == 0:
        x = slopes.falling_point(ray, budget) or x
    return Outcome(Status.UNBOUNDED, x, program.objective(x), ray=ray)


def _feasible_point(p: Program, budget: Budget) -> Vector | None:
    origin = (0,) * p.n
    if all(side >= 0 for side in p.b) and not any(p.b_eq):
        return origin
    return minimize_mixed(
        origin, p.A, p.b, p.A_eq, p.b_eq, integer=p.integer, budget=budget.inner()
    ).x
