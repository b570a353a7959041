"""`solve`: the exact optimum of a quadratic program."""

import os
from collections.abc import Mapping
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from graphiqp._api.limits import Progress, concluded, limited, with_limits_described
from graphiqp._api.results import Result, Stats
from graphiqp._api.rounding import notice_rounding
from graphiqp._formats.results import jsonable
from graphiqp.solver.budget import Budget
from graphiqp.solver.engine import solve_problem
from graphiqp.solver.errors import InputError, brief, notice, require_choice
from graphiqp.solver.problem import IQP
from graphiqp.solver.program import Outcome
from graphiqp.solver.rationals import IntVector, Number, Vector, exact_vector
from graphiqp.solver.status import Status


@dataclass(frozen=True, repr=False)
class Solution(Result):
    """The answer to a quadratic program.

    Attributes
    ----------
    x : tuple or None
        The best point found, in ints and Fractions.
    values : dict or None
        The same by the variables' names.
    ray : tuple of int, or None
        If the status is `unbounded`, the objective improves without end along `x + t * ray`,
        t = 0, 1, 2, ...
    names : tuple of str, or None
        The problem's names.
    status, value, bound, stats
        As in `Result`. `bound` is a lower bound, or when maximising an upper one.
    """

    problem = "solve"

    x: Vector | None
    ray: IntVector | None
    names: tuple[str, ...] | None = field(default=None, compare=False)

    @property
    def values(self) -> dict[str, Number] | None:
        """The entries of `x` by name; x1, x2, ... if the problem has no names."""
        if self.x is None:
            return None
        return dict(zip(_names(self.names, len(self.x)), self.x, strict=True))

    def _witness(self) -> dict[str, Any]:
        return {"x": self.x, "ray": self.ray, "names": self.names}


@with_limits_described
def solve(
    problem: IQP,
    *,
    method: str = "auto",
    initial: Any = None,
    gap: Any = 0,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
    workers: int = 1,
    executor: Executor | None = None,
    certificate: str | os.PathLike[str] | None = None,
) -> Solution:
    """Solve an integer, mixed-integer or continuous quadratic program exactly, convex or not.

    Within reach are about 12 to 20 variables at any size of number, and 100 binary or
    box-constrained ones. Beyond that, set a limit. Floats are taken exactly, and a warning says
    when their rounding is the likely cause of `infeasible` or `unbounded`.

    Parameters
    ----------
    problem : IQP
        The program.
    method : {"auto", "batch", "sequential", "concave"}, default "auto"
        "auto" is the tuned branch and bound. "batch" and "sequential" are the curvature batching
        of Ari and Hildebrand. "concave" is for a concave objective on a polytope's integer points.
    certificate : path, optional
        A file for a proof of the bound or of infeasibility, which `check_certificate` checks.
    initial : sequence, mapping or Solution, optional
        A feasible point to start from, by position or by name; the result is no worse.

    Returns
    -------
    Solution
        With `status`, the best point as `x` and as `values`, its `value`, a proved `bound`, a
        `ray` if it is unbounded, and `stats`. At a limit there may be no point or no bound.

    Raises
    ------
    InputError
        If an argument is not as described, `initial` is not feasible, or the program can have no
        certificate.

    Examples
    --------
    >>> product = IQP([[0, 1], [0, 0]], [0, 0], [[1, 1]], [10**15 + 1], lower=0, maximize=True)
    >>> result = solve(product)
    >>> str(result.status), result.value
    ('optimal', 250000000000000500000000000000)
    """
    if not isinstance(problem, IQP):
        raise InputError(f"problem must be an IQP, not {type(problem).__name__}")
    start = None if initial is None else _start(problem, initial)
    sense = -1 if problem.maximize else 1
    with limited(time_limit, memory_limit, progress, workers, executor, gap, sense=sense) as budget:
        if start is not None:
            budget.report(problem.objective(start), None)
        if certificate is None:
            outcome = solve_problem(problem, method, budget, start)
        else:
            outcome = _certified(problem, method, certificate, budget, start)
        status = concluded(outcome.status, outcome.value, outcome.bound, budget)
        stats = Stats.of(method, budget)
        notice_rounding(problem, outcome, budget)
    return Solution(
        status, outcome.value, outcome.bound, stats, outcome.x, outcome.ray, problem.names
    )


def _names(names: tuple[str, ...] | None, n: int) -> tuple[str, ...]:
    return tuple(f"x{j + 1}" for j in range(n)) if names is None else names


def _start(problem: IQP, initial: Any) -> Vector | None:
    """The caller's point, once it is seen to be feasible. A result may have none."""
    names = _names(problem.names, len(problem.c))
    if isinstance(initial, Solution):
        if initial.x is None:
            return None
        initial = initial.values if initial.names and problem.names else initial.x
    if isinstance(initial, Mapping):
        for name in [*initial, *names] if initial.keys() != set(names) else ():
            if name not in initial:
                raise InputError(f"initial lacks the variable {brief(name)}")
            if name not in names:
                raise InputError(f"initial holds {brief(name)}, which is no variable")
        initial = [initial[name] for name in names]
    x = exact_vector(initial, "initial", len(names))
    if not problem.is_feasible(x):
        from graphiqp._verify.claims import Refuted
        from graphiqp._verify.models import feasible_point

        try:
            feasible_point(problem, {"x": jsonable(x)})
        except Refuted as complaint:
            raise InputError(f"initial is not feasible: {complaint}") from None
    return x


def _certified(
    problem: IQP, method: str, path: str | os.PathLike[str], budget: Budget, start: Vector | None
) -> Outcome:
    from graphiqp._formats.certificates import writing
    from graphiqp.solver.auto.proofs import solve_certified

    require_choice("method, with a certificate,", method, ["auto"])
    with suppress(_NothingProved), writing(path, "program") as file:
        outcome = solve_certified(problem, file, budget, start)
        if outcome.bound is not None or outcome.status is Status.INFEASIBLE:
            return outcome
        raise _NothingProved
    unbounded = outcome.status is Status.UNBOUNDED
    cause = "the point and the ray are the proof" if unbounded else "no bound was proved in time"
    notice(f"no certificate was written: {cause}")
    return outcome


class _NothingProved(Exception):
    """Drops the unfinished file."""
