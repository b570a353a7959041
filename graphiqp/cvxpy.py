"""graphiqp as a CVXPY solver: `problem.solve(solver=graphiqp.cvxpy.Solver())`."""

import math
import sys
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from graphiqp._api.solve import Solution
from graphiqp._modelling import (
    Model,
    Polynomial,
    combination,
    feasible_start,
    is_large,
    product,
    run,
)
from graphiqp._text import short
from graphiqp.solver.errors import notice
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import Number, Vector, form, tidy
from graphiqp.solver.status import Status

try:
    from cvxpy import settings
except ModuleNotFoundError as error:
    raise ImportError("graphiqp.cvxpy needs CVXPY: pip install 'graphiqp[cvxpy]'") from error

from cvxpy.error import SolverError
from cvxpy.reductions import solution as answers
from cvxpy.reductions.solvers.qp_solvers.qp_solver import QpSolver

__all__ = ["Solver"]

# Each proved status, and what it becomes when rounding casts doubt on it.
_PROVED = {
    Status.OPTIMAL: (settings.OPTIMAL, settings.OPTIMAL_INACCURATE),
    Status.INFEASIBLE: (settings.INFEASIBLE, settings.INFEASIBLE_INACCURATE),
    Status.UNBOUNDED: (settings.UNBOUNDED, settings.UNBOUNDED_INACCURATE),
}


class Solver(QpSolver):
    """Solves a linear or quadratic CVXPY problem exactly, with or without integer variables.

    Pass it to `problem.solve(solver=...)`. A limit gives the status `user_limit`. CVXPY holds
    only floats: where that visibly rounds the data or the answer, a warning says so and the
    status ends in `_inaccurate`. `problem.solver_stats.extra_stats` holds the exact `"values"`
    by variable name, and the `"problem"` that graphiqp minimised with its `"solution"`.

    Parameters
    ----------
    **options
        Arguments of `graphiqp.solve` for every solve: `time_limit`, `memory_limit`, `gap`,
        `workers`, `executor`, `method`, `progress` and `certificate`. Keywords of `problem.solve`
        override them, except `method`, which CVXPY keeps for itself there.

    Raises
    ------
    cvxpy.SolverError
        From `problem.solve`, if the problem needs a cone, which it names, or if a limit comes
        before any point is found.
    InputError
        From `problem.solve`, for an unknown option.

    Examples
    --------
    >>> import cvxpy as cp
    >>> x = cp.Variable(integer=True)
    >>> problem = cp.Problem(cp.Minimize(cp.square(2 * x - 7.5)))
    >>> print(problem.solve(solver=Solver(time_limit=60)), problem.status, x.value)
    0.25 optimal 4.0
    """

    MIP_CAPABLE = True
    # So bounds come as rows. Otherwise CVXPY derives further ones in floats, which may cut off.
    BOUNDED_VARIABLES = False

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self._options = options

    def name(self) -> str:
        """The name in `solver_stats` and in CVXPY's messages."""
        return "GRAPHIQP"

    def import_solver(self) -> None:
        """Nothing is left to import."""

    def cite(self, data: Any) -> str:
        """The BibTeX entry that `bibtex=True` prints."""
        return (
            "@misc{graphiqp, author = {Ari and Hildebrand}, note = {arXiv:2604.04851},\n"
            "  title = {Curvature batching for integer and mixed-integer quadratic programming}}"
        )

    def apply(self, problem: Any) -> tuple[Any, Any]:
        """CVXPY's matrices, with the objective's constant, on which a relative gap depends."""
        data, inverse_data = super().apply(problem)
        return {**data, settings.OFFSET: float(inverse_data[settings.OFFSET])}, inverse_data

    def can_solve(self, problem_form: Any) -> bool:
        """True, or a `SolverError` that names the cones, as CVXPY's own does not."""
        if super().can_solve(problem_form):
            return True
        cones = problem_form.cones(quad_obj=True) - set(self.SUPPORTED_CONSTRAINTS)
        raise SolverError(
            "graphiqp takes linear constraints and a quadratic objective, but this problem needs"
            f" the cones {', '.join(sorted(cone.__name__ for cone in cones))}"
        )

    def solve_via_data(
        self,
        data: Mapping[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: Mapping[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> "_Answer":
        """Solve the matrices that CVXPY compiled. `problem.solve` calls this."""
        options = {**self._options, **solver_opts}
        options.pop("use_quad_obj", None)  # CVXPY's own
        cache = {} if solver_cache is None else solver_cache
        program = data[settings.PARAM_PROB]
        integer = {*data[settings.BOOL_IDX], *data[settings.INT_IDX]}
        pivots = _pivots(data, integer)
        model = _model(data, pivots)
        kept, columns = _substitute(model, pivots, program.x.size)
        names, given = _entries(program)
        problem = model.problem(
            [names[j] for j in kept], [j in integer for j in kept], maximize=False
        )
        earlier = cache.get(self.name()) or ()
        points = [p for p in (given, earlier) if warm_start and len(p) == len(columns)]
        starts = [feasible_start(problem, [point[j] for j in kept]) for point in points]
        start = min(filter(None, starts), key=problem.objective, default=None)
        solution = run(problem, options, start, verbose=verbose)
        x = None if solution.x is None else tuple(_at(column, solution.x) for column in columns)
        cache[self.name()] = x
        values = {} if x is None else _by_name(program, x)
        return _Answer(problem, solution, x, values, model.doubts)

    def invert(self, answer: "_Answer", inverse_data: Any) -> Any:
        """The answer in CVXPY's terms. `problem.solve` calls this."""
        solution = answer.solution
        if solution.x is None and not solution.status.proved:
            raise SolverError(f"graphiqp found no point before it stopped: {solution.status}")
        doubts = answer.doubts + _rounded(answer)
        if doubts:
            notice(f"{doubts[0]}; solver_stats.extra_stats has the exact problem and solution")
        status = _PROVED.get(solution.status, (settings.USER_LIMIT,) * 2)[bool(doubts)]
        extra = {"problem": answer.problem, "solution": solution, "values": answer.values}
        stats = {
            settings.SOLVE_TIME: solution.stats.seconds,
            settings.NUM_ITERS: solution.stats.nodes,
            settings.EXTRA_STATS: extra,
        }
        if status not in settings.SOLUTION_PRESENT:
            return answers.failure_solution(status, stats)
        assert answer.x is not None and solution.value is not None
        point = {inverse_data[self.VAR_ID]: np.array([_float(value) for value in answer.x])}
        return answers.Solution(status, _float(solution.value), point, None, stats)


@dataclass(frozen=True)
class _Answer:
    """`x` has all of CVXPY's columns, and `values` the same numbers in its variables' shapes."""

    problem: IQP
    solution: Solution
    x: Vector | None
    values: dict[str, Any]
    doubts: list[str]


def _pivots(data: Mapping[str, Any], integer: set[int]) -> list[int | None]:
    """For each equation, a squared variable to solve it for, if it has one.

    CVXPY adds t = Ax - b for each square, which would slow the search. A continuous variable that
    only one equation restricts can always meet it, so solving for it loses no point.
    """
    equations = _rows(data[settings.A])
    uses = Counter(j for row in (*equations, *_rows(data[settings.F])) for j in row)
    spare = {j for j, row in enumerate(_rows(data[settings.P])) if row and uses[j] == 1} - integer
    return [
        min(spare.intersection(row), default=None) if math.isfinite(side) else None
        for row, side in zip(equations, data[settings.B], strict=True)
    ]


def _model(data: Mapping[str, Any], pivots: list[int | None]) -> Model:
    """Minimise x'Px / 2 + q'x + offset with Ax = b and Fx <= g."""
    model = Model()

    def cost(value: float) -> Number:
        return model.number(value, "the objective", in_objective=True)

    def limit(value: float) -> Number:
        return model.number(value, "a constraint")

    def row(entries: Mapping[int, float], side: float, pivot: int | None = None) -> Polynomial:
        if math.isinf(side):
            return {(): 1}  # never met
        terms = [((), -side), *(((j,), entry) for j, entry in entries.items())]
        return {term: (limit if pivot is None else cost)(entry) for term, entry in terms if entry}

    squares: list[tuple[Number, Polynomial]] = [
        (Fraction(1, 2), {(min(i, j), max(i, j)): cost(entry)})
        for i, entries in enumerate(_rows(data[settings.P]))
        for j, entry in entries.items()
    ]
    linear: Polynomial = {(j,): cost(entry) for j, entry in enumerate(data[settings.Q].tolist())}
    # The offset moves no optimum, so its size casts no doubt.
    offset = Model().number(data[settings.OFFSET], "the objective's constant")
    model.objective = combination([*squares, (1, linear), (offset, {(): 1})])
    model.equations = list(map(row, _rows(data[settings.A]), data[settings.B].tolist(), pivots))
    limits = zip(_rows(data[settings.F]), data[settings.G].tolist(), strict=True)
    model.rows = [row(entries, side) for entries, side in limits if side != math.inf]
    for j in map(int, data[settings.BOOL_IDX]):
        model.rows += [{(j,): -1}, {(j,): 1, (): -1}]
    return model


def _rows(matrix: Any) -> list[dict[int, float]]:
    """The nonzero entries of each row."""
    lists = matrix.tolil()
    rows = map(zip, lists.rows, lists.data)
    return [{j: entry for j, entry in row if entry} for row in rows]


def _substitute(
    model: Model, pivots: list[int | None], n: int
) -> tuple[list[int], list[Polynomial]]:
    """Remove the pivots. Returns the columns that are kept, and every column in terms of those."""
    kept = sorted(set(range(n)).difference(pivots))
    places = {j: place for place, j in enumerate(kept)}

    def renumbered(row: Polynomial, without: int | None = None) -> Polynomial:
        return {tuple(places[j] for j in t): entry for t, entry in row.items() if without not in t}

    columns: list[Polynomial] = [{(places[j],): 1} if j in places else {} for j in range(n)]
    equations = []
    for pivot, row in zip(pivots, model.equations, strict=True):
        if pivot is None:
            equations.append(renumbered(row))
        else:
            factor = tidy(Fraction(-1, row[pivot,]))
            columns[pivot] = combination([(factor, renumbered(row, without=pivot))])
    model.rows, model.equations = list(map(renumbered, model.rows)), equations
    model.objective = combination(
        (entry, reduce(product, (columns[j] for j in term), {(): 1}))
        for term, entry in model.objective.items()
    )
    return kept, columns


def _entries(program: Any) -> tuple[list[str], list[Any]]:
    """Each column's name, and the value that the caller gave it, if any."""
    names: list[str] = []
    values: list[Any] = []
    for variable in sorted(program.variables, key=lambda v: program.var_id_to_col[v.id]):
        for backwards in np.ndindex(variable.shape[::-1]):
            index = backwards[::-1]
            names.append(f"{variable.name()}{list(index) or ''}")
            values.append(None if variable.value is None else np.asarray(variable.value)[index])
    return names, values


def _by_name(program: Any, x: Vector) -> dict[str, Any]:
    arrays = program.split_solution(np.array(x, dtype=object))
    return {variable.name(): arrays[variable.id].tolist() for variable in program.variables}


def _at(column: Polynomial, x: Vector) -> Number:
    return tidy(sum(entry * math.prod(x[j] for j in term) for term, entry in column.items()))


def _rounded(answer: _Answer) -> list[str]:
    """The signs of rounding that show only in the answer."""
    if (ray := answer.solution.ray) is not None:
        is_bent = form(answer.problem.Q, ray, ray) < 0
        return ["rounding has left the objective slightly nonconvex"] if is_bent else []
    large = filter(is_large, answer.x or ())
    return [f"no float holds the value {short(v)}" for v in large if _float(v) != v]


def _float(number: Number) -> float:
    if not -sys.float_info.max <= number <= sys.float_info.max:
        return math.inf if number > 0 else -math.inf
    return float(number)
