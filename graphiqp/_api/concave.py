"""`minimize_concave` and `integer_hull_vertices`."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

from graphiqp._api.limits import Progress, concluded, limited, with_limits_described
from graphiqp._api.results import Result, Stats
from graphiqp._api.rounding import notice_rounded_rows
from graphiqp.solver.budget import Stopped
from graphiqp.solver.concave.hull import hull_vertices
from graphiqp.solver.concave.region import Region
from graphiqp.solver.concave.search import minimize
from graphiqp.solver.errors import InputError, brief, certify
from graphiqp.solver.program import integer_rows
from graphiqp.solver.rationals import IntVector, Number, dot, exact, exact_rows, exact_vector
from graphiqp.solver.status import Status

_LIMIT_ERRORS: dict[Status, type[BaseException]] = {
    Status.TIME_LIMIT: TimeoutError,
    Status.MEMORY_LIMIT: MemoryError,
    Status.INTERRUPTED: KeyboardInterrupt,
}


@dataclass(frozen=True, repr=False)
class ConcaveMinimum(Result):
    """The answer of `minimize_concave`.

    Attributes
    ----------
    x : tuple of int, or None
        The best point found.
    status, value, bound, stats
        As in `Result`. A stopped search has no `bound`, as nothing is known of `f` elsewhere.
    """

    problem = "concave"

    x: IntVector | None

    def _witness(self) -> dict[str, Any]:
        return {"x": self.x}


@with_limits_described
def minimize_concave(
    f: Callable[[IntVector], Any],
    A: Any,
    b: Any,
    *,
    A_eq: Any = None,
    b_eq: Any = None,
    initial: Any = None,
    gap: Any = 0,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
    workers: int = 1,
    executor: Executor | None = None,
) -> ConcaveMinimum:
    """Minimise a concave function over the integer points of a polytope.

    The number of calls of `f` does not grow with `b`.

    Parameters
    ----------
    f : callable
        Maps a tuple of ints to a rational. It need be concave on the polytope only, which is not
        checked, and is called only at feasible integer points. Workers need it to pickle.
    A, b : matrix and vector
        The rows Ax <= b, with entries as in `IQP`.
    A_eq, b_eq : matrix and vector, optional
        The equations A_eq x = b_eq.
    initial : sequence of int or result, optional
        A feasible point to start from; the result is no worse.
    gap : number, default 0
        As in `solve`. There is no bound before the end, so it never stops this search.

    Returns
    -------
    ConcaveMinimum
        With the best point `x`, its `value`, `bound`, `status` and `stats`.

    Raises
    ------
    InputError
        If the region is unbounded, or an argument is not as described.

    Examples
    --------
    >>> A, b = [[2, 3], [-1, 0], [0, -1]], [10**20 + 1, 0, 0]
    >>> minimize_concave(lambda x: -abs(x[0] - 2 * x[1]), A, b).x
    (0, 33333333333333333333)
    """
    if not callable(f):
        raise InputError(f"f must be a function, not {brief(f)}")
    region = _region(A, b, A_eq, b_eq)
    start = None if initial is None else _start(region, initial)
    with limited(time_limit, memory_limit, progress, workers, executor, gap) as budget:
        outcome = minimize(partial(_evaluate, f), region, budget, start=start)
        status = concluded(outcome.status, outcome.value, outcome.bound, budget)
        stats = Stats.of("concave", budget)
        notice_rounded_rows(A, b, A_eq, b_eq, outcome, budget)
    x = None if outcome.x is None else tuple(map(int, outcome.x))
    certify(x is None or _contains(region, x), "the point is feasible")
    return ConcaveMinimum(status, outcome.value, outcome.bound, stats, x)


def integer_hull_vertices(
    A: Any,
    b: Any,
    *,
    A_eq: Any = None,
    b_eq: Any = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
) -> list[IntVector]:
    """The vertices of the convex hull of the integer points of a polytope.

    Parameters
    ----------
    A, b : matrix and vector
        The rows Ax <= b, with entries as in `IQP`.
    A_eq, b_eq : matrix and vector, optional
        The equations A_eq x = b_eq.
    time_limit : float, optional
        Seconds.
    memory_limit : int, optional
        Bytes by which the process may grow; by default 40% of the machine's memory.
    progress : bool or callable, default False
        `True` shows the time on standard error. A function is called a few times a second as
        `progress(None, None, seconds)`, and a true return acts as Ctrl-C.

    Returns
    -------
    list of tuple of int
        All the vertices, sorted.

    Raises
    ------
    TimeoutError, MemoryError, KeyboardInterrupt
        At a limit, as the list would be incomplete.
    InputError
        If the region is unbounded, or an argument is not as described.

    Examples
    --------
    >>> integer_hull_vertices([[2, 3], [-1, 0], [0, -1]], [7, 0, 0])
    [(0, 0), (0, 2), (2, 1), (3, 0)]
    """
    region = _region(A, b, A_eq, b_eq)
    with limited(time_limit, memory_limit, progress, 1, None) as budget:
        try:
            vertices = hull_vertices(region, budget)
        except Stopped as stop:
            message = f"stopped before all vertices were found: {stop.status}"
            raise _LIMIT_ERRORS[stop.status](message) from None
    certify(all(_contains(region, x) for x in vertices), "the vertices are feasible")
    return vertices


def _region(A: Any, b: Any, A_eq: Any, b_eq: Any) -> Region:
    rows, sides = exact_rows(A, b, ("A", "b"), None)
    equations, levels = exact_rows(A_eq, b_eq, ("A_eq", "b_eq"), len(rows[0]) if rows else None)
    if not rows and not equations:
        raise InputError("A or A_eq must have a row, as the region must be a polytope")
    return Region(
        len((rows or equations)[0]),
        *integer_rows(list(zip(rows, sides, strict=True))),
        *integer_rows(list(zip(equations, levels, strict=True))),
    )


def _start(region: Region, initial: Any) -> IntVector:
    given = exact_vector(
        initial.x if isinstance(initial, ConcaveMinimum) else initial, "initial", region.n
    )
    x = tuple(map(int, given))
    if x != given or not _contains(region, x):
        raise InputError("initial must be an integer point of the polytope")
    return x


def _contains(region: Region, x: IntVector) -> bool:
    below = all(dot(row, x) <= side for row, side in zip(region.A, region.b, strict=True))
    return below and tuple(dot(row, x) for row in region.A_eq) == region.b_eq


def _evaluate(f: Callable[[IntVector], Any], x: IntVector) -> Number:
    value = f(x)
    return value if type(value) is int else exact(value, f"f at {brief(x)}")
