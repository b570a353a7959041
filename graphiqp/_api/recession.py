"""`classify` and `copositivity`: does the objective fall for ever?"""

from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any, Literal

from graphiqp._api.limits import Progress, limited, with_limits_described
from graphiqp._api.results import Stats
from graphiqp._api.rounding import notice_rounded_form, notice_rounding
from graphiqp._formats.results import result_json
from graphiqp.solver.budget import Stopped
from graphiqp.solver.errors import InputError, certify
from graphiqp.solver.exact.linalg import identity, opposite
from graphiqp.solver.problem import IQP
from graphiqp.solver.program import Outcome
from graphiqp.solver.rationals import (
    IntVector,
    Vector,
    dot,
    entries,
    form,
    listed_rows,
    primitive,
    tidy,
)
from graphiqp.solver.recession import classification
from graphiqp.solver.recession.rays import falling_ray
from graphiqp.solver.recession.wedge import Wedge
from graphiqp.solver.sparse import on_dense, sparse_form
from graphiqp.solver.status import Status

Kind = Literal["infeasible", "unbounded", "finite"]

_KINDS: dict[Status, Kind] = {
    Status.INFEASIBLE: "infeasible",
    Status.UNBOUNDED: "unbounded",
    Status.OPTIMAL: "finite",
}


@dataclass(frozen=True, repr=False)
class Classification:
    """Whether a program has an optimum.

    Attributes
    ----------
    status : Status
        `optimal` for a finite program, `infeasible`, `unbounded`, or the limit that stopped the
        search. It compares equal to these strings.
    kind : {"finite", "infeasible", "unbounded"} or None
        The answer, or `None` if a limit stopped the search.
    x : tuple of int or Fraction, or None
        A feasible point of a finite or unbounded program, and not in general a good one.
    ray : tuple of int, or None
        If the program is unbounded, the objective improves without end along `x + t * ray`,
        t = 0, 1, 2, ...
    stats : Stats
        The work done, such as `stats.seconds` and `stats.nodes`.
    names : tuple of str, or None
        The program's names for the entries of `x` and `ray`.
    """

    status: Status
    kind: Kind | None
    x: Vector | None
    ray: IntVector | None
    stats: Stats = field(compare=False)
    names: tuple[str, ...] | None = field(default=None, compare=False)

    def to_json(self) -> str:
        """One versioned JSON object, with the point and the ray."""
        head = {"status": self.status, "value": None, "bound": None, "kind": self.kind}
        witness = {"x": self.x, "ray": self.ray, "names": self.names}
        return result_json("classify", {**head, **witness, "stats": vars(self.stats)})

    def __repr__(self) -> str:
        return _summary(self, f"kind={self.kind!r}")


@dataclass(frozen=True, repr=False)
class Copositivity:
    """Whether a quadratic form is nonnegative on a cone.

    Attributes
    ----------
    status : Status
        That of minimising the form on the cone: `optimal` if it is copositive, `unbounded` if
        not, or the limit that stopped the search. It compares equal to these strings.
    copositive : bool or None
        The answer, or `None` if a limit stopped the search.
    witness : tuple of int, or None
        If the form is not copositive, a vector of the cone at which it is negative.
    stats : Stats
        The work done, such as `stats.seconds` and `stats.nodes`.
    """

    status: Status
    copositive: bool | None
    witness: IntVector | None
    stats: Stats = field(compare=False)

    def to_json(self) -> str:
        """One versioned JSON object, with the witness."""
        head = {"status": self.status, "value": None, "bound": None, "copositive": self.copositive}
        rest = {"witness": self.witness, "stats": vars(self.stats)}
        return result_json("copositivity", {**head, **rest})

    def __repr__(self) -> str:
        return _summary(self, f"copositive={self.copositive}")


def _summary(result: Classification | Copositivity, answer: str) -> str:
    limit = "" if result.status.proved else f" status='{result.status}',"
    return f"{type(result).__name__}({answer},{limit} seconds={result.stats.seconds:.3g})"


@with_limits_described
def classify(
    problem: IQP,
    *,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
    workers: int = 1,
    executor: Executor | None = None,
) -> Classification:
    """Decide whether a quadratic program is infeasible, unbounded, or has a finite optimum.

    The time depends on the digits of the data, not on their size, and at worst grows
    exponentially with the variables. A `progress` function gets `None` as value and bound.

    Parameters
    ----------
    problem : IQP
        The program: integer, mixed-integer or continuous, convex or not.

    Returns
    -------
    Classification
        Its `kind` is the answer, with a feasible point `x` and, if unbounded, a `ray`.

    Raises
    ------
    InputError
        If `problem` is not an `IQP`, or a limit is not valid.

    Warns
    -----
    UserWarning
        If rounded floats are the likely cause of `infeasible` or `unbounded`.

    Examples
    --------
    >>> result = classify(IQP([[0, 1], [1, 0]], [-1, 0], lower=0))
    >>> result.kind, result.x, result.ray
    ('unbounded', (0, 0), (1, 0))
    """
    if not isinstance(problem, IQP):
        raise InputError(f"problem must be an IQP, not {type(problem).__name__}")
    with limited(time_limit, memory_limit, progress, workers, executor) as budget:
        try:
            program, _ = sparse_form(problem, budget)
            outcome = on_dense(classification.classify, program, budget)
        except Stopped as stop:
            outcome = Outcome(stop.status)
        stats = Stats.of("recession", budget)
        notice_rounding(problem, outcome, budget)
    x = None if outcome.x is None else tuple(map(tidy, outcome.x))
    if outcome.status in (Status.OPTIMAL, Status.UNBOUNDED):
        certify(x is not None and problem.is_feasible(x), "the point is feasible")
    if outcome.status is Status.UNBOUNDED:
        certify(program.falls_for_ever(x or (), outcome.ray), "the objective falls along the ray")
    kind = _KINDS.get(outcome.status)
    return Classification(outcome.status, kind, x, outcome.ray, stats, problem.names)


@with_limits_described
def copositivity(
    Q: Any,
    A: Any = None,
    *,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
    workers: int = 1,
    executor: Executor | None = None,
) -> Copositivity:
    """Decide whether r'Qr >= 0 for all r with Ar <= 0, or without `A` for all r >= 0.

    At worst the time grows exponentially with the dimension. A `progress` function gets `None`
    as value and bound.

    Parameters
    ----------
    Q : (n, n) array_like
        The form, which need not be symmetric. Entries are read exactly, as those of an `IQP` are.
    A : (m, n) or (n,) array_like, optional
        The rows of the cone. A flat sequence is one row, and an empty one gives the whole space.

    Returns
    -------
    Copositivity
        Its `copositive` is the answer, and if that is `False`, `witness` is the proof.

    Raises
    ------
    InputError
        For a wrong shape, an entry that is not a finite number, or a limit that is not valid.

    Warns
    -----
    UserWarning
        If rounded floats are the likely cause of a negative answer.

    Examples
    --------
    >>> copositivity([[1, -1], [-1, 1]]).copositive
    True
    >>> copositivity([[1, -2], [-2, 1]]).witness
    (1, 2)
    """
    problem = _on_cone(Q, A)
    square, n = problem.Q, len(problem.Q)
    rows = tuple(map(opposite, identity(n))) if A is None else problem.A
    with limited(time_limit, memory_limit, progress, workers, executor) as budget:
        flat = primitive([entry for row in square for entry in row])
        whole = tuple(flat[i * n : (i + 1) * n] for i in range(n))
        try:
            ray = falling_ray(whole, Wedge.of(n, list(map(primitive, rows)), ()), None, budget)
        except Stopped as stop:
            return Copositivity(stop.status, None, None, Stats.of("recession", budget))
        stats = Stats.of("recession", budget)
        notice_rounded_form(problem, ray, budget)
    if ray is None:
        return Copositivity(Status.OPTIMAL, True, None, stats)
    certify(all(dot(row, ray) <= 0 for row in rows), "the witness lies in the cone")
    certify(form(square, ray, ray) < 0, "the form is negative at the witness")
    return Copositivity(Status.UNBOUNDED, False, ray, stats)


def _on_cone(Q: Any, A: Any) -> IQP:
    """The program that minimises the form on the cone."""
    square = Q if isinstance(Q, tuple) else entries(Q, "Q")
    rows = listed_rows(A, "A", len(square))
    lower = 0 if A is None else None
    return IQP(square, [0] * len(square), rows, [0] * len(rows), lower=lower, integer=False)
