"""`classify` and `copositivity`: does the objective fall for ever?"""

from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any, Literal

from graphiqp._api.limits import limited
from graphiqp._api.results import Stats
from graphiqp._formats.results import result_json
from graphiqp.solver.budget import Stopped
from graphiqp.solver.errors import InputError, certify
from graphiqp.solver.exact.linalg import identity
from graphiqp.solver.problem import IQP, symmetric_part
from graphiqp.solver.program import Outcome
from graphiqp.solver.rationals import IntVector, Vector, dot, exact_matrix, form, primitive, tidy
from graphiqp.solver.recession import classification
from graphiqp.solver.recession.cone import opposite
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

    `kind` is `None` if a limit stopped the search; `status` is `optimal` for a finite program.
    `x` is a feasible point, and not in general a good one. If the program is unbounded, the
    objective improves without end along `x + t * ray`, t = 0, 1, 2, ...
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

    If it is not, `witness` is an integer vector of the cone with a negative value. `status` is
    that of minimising the form there: `optimal` if copositive, `unbounded` if not, or the limit
    that stopped the search, and then `copositive` is `None`.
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


def classify(
    problem: IQP,
    *,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: bool = False,
    workers: int = 1,
    executor: Executor | None = None,
) -> Classification:
    """Decide whether a quadratic program is infeasible, unbounded, or has a finite optimum.

    The time depends on the digits of the data, not on their size.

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
    x = None if outcome.x is None else tuple(map(tidy, outcome.x))
    if outcome.status in (Status.OPTIMAL, Status.UNBOUNDED):
        certify(x is not None and problem.is_feasible(x), "the point is feasible")
    if outcome.status is Status.UNBOUNDED:
        certify(program.falls_for_ever(x or (), outcome.ray), "the objective falls along the ray")
    kind = _KINDS.get(outcome.status)
    return Classification(outcome.status, kind, x, outcome.ray, stats, problem.names)


def copositivity(
    Q: Any,
    A: Any = None,
    *,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: bool = False,
    workers: int = 1,
    executor: Executor | None = None,
) -> Copositivity:
    """Decide whether r'Qr >= 0 for all r with Ar <= 0, or without `A` for all r >= 0.

    >>> copositivity([[1, -1], [-1, 1]]).copositive
    True
    >>> copositivity([[1, -2], [-2, 1]]).witness
    (1, 2)
    """
    square = symmetric_part(Q)
    n = len(square)
    rows = tuple(map(opposite, identity(n))) if A is None else exact_matrix(A, "A", n)
    with limited(time_limit, memory_limit, progress, workers, executor) as budget:
        flat = primitive([entry for row in square for entry in row])
        whole = tuple(flat[i * n : (i + 1) * n] for i in range(n))
        try:
            ray = falling_ray(whole, Wedge.of(n, list(map(primitive, rows)), ()), None, budget)
        except Stopped as stop:
            return Copositivity(stop.status, None, None, Stats.of("recession", budget))
        stats = Stats.of("recession", budget)
    if ray is None:
        return Copositivity(Status.OPTIMAL, True, None, stats)
    certify(all(dot(row, ray) <= 0 for row in rows), "the witness lies in the cone")
    certify(form(square, ray, ray) < 0, "the form is negative at the witness")
    return Copositivity(Status.UNBOUNDED, False, ray, stats)
