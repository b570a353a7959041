"""graphiqp as a Pyomo solver. Importing this module registers `SolverFactory("graphiqp")`."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from graphiqp import __version__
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
from graphiqp.solver.errors import InputError, notice
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import Number
from graphiqp.solver.status import Status

try:
    import pyomo.environ as pyo
except ModuleNotFoundError as error:
    raise ImportError("graphiqp.pyomo needs Pyomo: pip install 'graphiqp[pyomo]'") from error

from pyomo import opt
from pyomo.core import expr
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ActiveComponent
from pyomo.core.base.PyomoModel import ModelSolutions

__all__ = ["Solver"]

# Pyomo takes `optimal` for a proof, so a search that stops at its gap is only `feasible`.
_CONDITIONS = {
    "optimal": opt.TerminationCondition.optimal,
    "infeasible": opt.TerminationCondition.infeasible,
    "unbounded": opt.TerminationCondition.unbounded,
    "gap_limit": opt.TerminationCondition.feasible,
    "time_limit": opt.TerminationCondition.maxTimeLimit,
    "memory_limit": opt.TerminationCondition.resourceInterrupt,
    "interrupted": opt.TerminationCondition.userInterrupt,
}
_ONE: Polynomial = {(): 1}


class Solver(opt.OptSolver):
    """Solves a Pyomo model with linear constraints and a quadratic objective exactly.

    `SolverFactory("graphiqp")` makes one, and passes on its keywords.

    Parameters
    ----------
    options : mapping, optional
        Arguments of `graphiqp.solve` for every solve: `time_limit`, `memory_limit`, `gap`,
        `workers`, `executor`, `method`, `progress` and `certificate`.
    solver_io : str, optional
        Has no effect.

    Attributes
    ----------
    options : mapping
        The options, which may be changed between solves.
    problem : IQP or None
        The last model, as it was solved.
    solution : Solution or None
        Its exact result, whose `values` go by the variables' names.

    Examples
    --------
    >>> model = pyo.ConcreteModel()
    >>> model.x = pyo.Var(domain=pyo.Integers)
    >>> model.cost = pyo.Objective(expr=(model.x - 10**20 - 1) ** 2)
    >>> results = pyo.SolverFactory("graphiqp").solve(model)
    >>> pyo.check_optimal_termination(results), model.x.value
    (True, 100000000000000000001)
    """

    def __init__(
        self, *, options: Mapping[str, Any] | None = None, solver_io: str | None = None
    ) -> None:
        super().__init__(type="graphiqp", options=options)
        self._capabilities.update({"linear": True, "integer": True, "quadratic_objective": True})
        self.problem: IQP | None = None
        self.solution: Solution | None = None

    def version(self) -> tuple[int, ...]:
        """The version of graphiqp, in four parts."""
        return (*map(int, __version__.split(".")[:3]), 0)

    def warm_start_capable(self) -> bool:
        """True: `solve` takes `warmstart`."""
        return True

    def solve(
        self,
        model: Any,
        *,
        options: Mapping[str, Any] | None = None,
        options_string: str = "",
        timelimit: float | None = None,
        tee: bool = False,
        warmstart: bool = False,
        load_solutions: bool = True,
        symbolic_solver_labels: bool = False,
        keepfiles: bool = False,
        report_timing: bool = False,
        suffixes: Any = None,
    ) -> Any:
        """Solve the active part of a model or block.

        Parameters
        ----------
        model : ConcreteModel or Block
            With linear constraints, and at most one objective, of degree 2 or less.
        options : mapping, optional
            Overrides the solver's options for this call.
        options_string : str, optional
            The same as text, such as `"gap=0.01 workers=2"`. It overrides `options`.
        timelimit : float, optional
            Seconds for the search. It overrides the option `time_limit`.
        tee : bool, default False
            Whether to show progress.
        warmstart : bool, default False
            Whether to start from the variables' values. A warning says if they are not feasible.
        load_solutions : bool, default True
            Whether the variables get the best point: whole values as `int`, and others as the
            nearest float. Otherwise they wait for `model.solutions.load_from(results)`.
        symbolic_solver_labels, keepfiles, report_timing, suffixes
            Have no effect.

        Returns
        -------
        SolverResults
            `solver.termination_condition` is `optimal`, `infeasible` or `unbounded` once proved.
            At a limit it is `feasible` (the gap), `maxTimeLimit`, `resourceInterrupt` (memory) or
            `userInterrupt`. `problem.lower_bound` and `upper_bound` hold the bounds.

        Raises
        ------
        InputError
            For an unknown option, or a component that graphiqp cannot solve. It names either.
        """
        self.problem = self.solution = None
        chosen = {**self.options, **(options or {}), **self._options_string_to_dict(options_string)}
        if timelimit is not None:
            chosen["time_limit"] = timelimit
        reader = _Reader()
        problem = reader.read(model)
        if doubts := reader.model.doubts:
            notice(f"{doubts[0]}; it is solved as it stands, so write it as an int or a Fraction")
        start = feasible_start(problem, [v.value for v in reader.variables]) if warmstart else None
        if warmstart and start is None:
            notice("warmstart is ignored: the variables' values are not a feasible point")
        self.problem, self.solution = problem, run(problem, chosen, start, verbose=tee)
        results = _results(model, problem, self.solution)
        if self.solution.x is not None and self.solution.status is not Status.UNBOUNDED:
            _add_point(results, reader, self.solution)
        if load_solutions:
            solutions = model.solutions if isinstance(model, pyo.Model) else ModelSolutions(model)
            solutions.load_from(results)
            results.solution.clear()
        return results


pyo.SolverFactory.register("graphiqp", doc="Exact integer quadratic programming")(Solver)


class _Reader:
    """Expands a model in exact arithmetic; Pyomo's own walkers divide in floats."""

    def __init__(self) -> None:
        self.model = Model()
        self.variables: list[Any] = []
        self.objective: Any = None
        self._columns: dict[int, int] = {}
        self._component: Any = None
        self._place = ""
        self._walker = expr.StreamBasedExpressionVisitor(exitNode=self._expanded)

    def read(self, block: Any) -> IQP:
        _require_known_components(block)
        objectives = list(block.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            names = ", ".join(repr(objective.name) for objective in objectives)
            raise InputError(f"graphiqp takes one active objective, not {names}")
        for self.objective in objectives:
            self._enter("objective", self.objective)
            self.model.objective = self._polynomial(self.objective.expr)
        for constraint in block.component_data_objects(pyo.Constraint, active=True):
            self._enter("constraint", constraint)
            lower, body, upper = constraint.to_bounded_expression()
            row = self._polynomial(body)
            if any(len(term) > 1 for term in row):
                raise self._refusal("is quadratic, and constraints must be linear")
            self._bound(row, lower, upper)
        integer = [self._declare(variable) for variable in self.variables]
        maximize = any(objective.sense == pyo.maximize for objective in objectives)
        return self.model.problem([v.name for v in self.variables], integer, maximize=maximize)

    def _declare(self, variable: Any) -> bool:
        """Add the variable's bounds, and tell whether it is an integer."""
        self._enter("variable", variable)
        if not (variable.is_integer() or variable.is_continuous()):
            raise self._refusal("has a domain that is no interval of the integers or the reals")
        self._bound(self._polynomial(variable), variable.lower, variable.upper)
        return bool(variable.is_integer())

    def _bound(self, body: Polynomial, lower: Any, upper: Any) -> None:
        below, above = self._excess(body, lower, -1), self._excess(body, upper, 1)
        if above is not None and below == combination([(-1, above)]):
            self.model.equations.append(above)
        else:
            self.model.rows += [row for row in (below, above) if row is not None]

    def _excess(self, body: Polynomial, side: Any, sign: int) -> Polynomial | None:
        """sign * (body - side), or `None` if that side is open."""
        if side is None or (end := self._walk(side)) == {(): sign * math.inf}:
            return None
        return combination([(sign, body), (-sign, self._finite(end))])

    def _polynomial(self, expression: Any) -> Polynomial:
        return self._finite(self._walk(expression))

    def _finite(self, polynomial: Polynomial) -> Polynomial:
        if any(isinstance(entry, float) for entry in polynomial.values()):
            raise self._refusal("holds an infinity or a NaN")
        return polynomial

    def _walk(self, expression: Any) -> Polynomial:
        try:
            polynomial: Polynomial = self._walker.walk_expression(expression)
        except InputError:
            raise
        except (ArithmeticError, TypeError, ValueError) as error:
            raise self._refusal(f"cannot be evaluated: {error}") from error
        return polynomial

    def _expanded(self, node: Any, parts: list[Polynomial]) -> Polynomial:
        """A node of an expression, from the polynomials of its arguments."""
        if not isinstance(node, expr.numvalue.PyomoObject):
            return self._constant(node)
        if not node.is_expression_type():
            return self._leaf(node)
        if node.is_named_expression_type():
            return parts[0]
        if isinstance(node, expr.SumExpression):
            return combination((1, part) for part in parts)
        if isinstance(node, expr.NegationExpression):
            return combination([(-1, parts[0])])
        if isinstance(node, expr.ProductExpression):
            return self._product(*parts)
        constants = [part.get((), 0) for part in parts]
        is_constant = [not any(part) for part in parts]
        if isinstance(node, expr.Expr_ifExpression) and is_constant[0]:
            return parts[1 if constants[0] else 2]
        if isinstance(node, expr.DivisionExpression) and is_constant[1]:
            return combination([(Fraction(1) / constants[1], parts[0])])
        if isinstance(node, expr.PowExpression) and is_constant[1]:
            if is_constant[0]:
                return self._constant(Fraction(constants[0]) ** constants[1])
            if constants[1] in (0, 1, 2):
                return self._product(*[parts[0] if k < constants[1] else _ONE for k in (0, 1)])
        if all(is_constant):  # exact for abs, min, max, floor, ceil and conditions
            return self._constant(node._apply_operation(constants))
        raise self._refusal(f"is neither linear nor quadratic: it holds {str(node)[:60]}")

    def _product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        if sum(max(map(len, factor), default=0) for factor in (left, right)) > 2:
            raise self._refusal("has a degree above 2")
        return product(left, right)

    def _leaf(self, leaf: Any) -> Polynomial:
        if leaf.is_variable_type() and not leaf.fixed:
            if id(leaf) not in self._columns:
                self._columns[id(leaf)] = len(self.variables)
                self.variables.append(leaf)
            return {(self._columns[id(leaf)],): 1}
        if (value := leaf(exception=False)) is None:
            raise self._refusal(f"holds {leaf.name!r}, which has no value")
        return self._constant(value)

    def _constant(self, value: Any) -> Polynomial:
        """An infinity stays a float, as a side may be one."""
        if value in (-math.inf, math.inf):
            return {(): float(value)}  # type: ignore[dict-item]
        in_objective = self._component is self.objective
        number = self.model.number(value, self._place, in_objective=in_objective)
        return {(): number} if number else {}

    def _enter(self, kind: str, component: Any) -> None:
        self._component, self._place = component, f"{kind} {component.name!r}"

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self._place} {reason}")


def _require_known_components(block: Any) -> None:
    """Refuse whatever restricts a model other than by constraints and bounds."""
    if not isinstance(block, BlockData):
        raise InputError(f"model must be a pyomo.environ model or block, not {type(block)}")
    if not block.is_constructed():
        raise InputError(f"model {block.name!r} is abstract: solve its create_instance()")
    if not block.active:
        raise InputError(f"model {block.name!r} is deactivated")
    for component in block.component_objects(active=True):
        kind = component.ctype
        if kind is pyo.Suffix:
            is_unknown = component.local_name == "sosno"  # declares special ordered sets
        elif issubclass(kind, ActiveComponent):
            is_known = kind in (pyo.Block, pyo.Constraint, pyo.Objective)
            is_unknown = not is_known and any(part.active for part in component.values())
        else:
            is_unknown = kind.__name__ in ("DerivativeVar", "Integral")
        if is_unknown:
            raise InputError(
                f"graphiqp cannot solve the {kind.__name__} {component.name!r}:"
                " transform it into linear constraints, or deactivate it"
            )


def _results(model: Any, problem: IQP, solution: Solution) -> Any:
    results = opt.SolverResults()
    condition = _CONDITIONS[solution.status]
    results.solver.name = "graphiqp"
    results.solver.termination_condition = condition
    results.solver.termination_message = results.solver.message = str(solution.status)
    results.solver.status = opt.TerminationCondition.to_solver_status(condition)
    if solution.x is None:  # Pyomo raises on loading an aborted run without a point
        results.solver.status = opt.SolverStatus.warning
    results.solver.wallclock_time = solution.stats.seconds
    results.solver.statistics.branch_and_bound.number_of_created_subproblems = solution.stats.nodes
    results.problem.name = model.name
    results.problem.sense = pyo.maximize if problem.maximize else pyo.minimize
    results.problem.number_of_variables = len(problem.c)
    results.problem.number_of_constraints = len(problem.b) + len(problem.b_eq)
    ends = solution.bound, solution.value
    lower, upper = reversed(ends) if problem.maximize else ends
    results.problem.lower_bound = -math.inf if lower is None else _held(lower)
    results.problem.upper_bound = math.inf if upper is None else _held(upper)
    return results


def _add_point(results: Any, reader: _Reader, solution: Solution) -> None:
    """Attach the point, and the map by which `load_from` finds its variables."""
    assert solution.x is not None and solution.value is not None
    point = results.solution.add()
    is_optimal = solution.status is Status.OPTIMAL
    point.status = opt.SolutionStatus.optimal if is_optimal else opt.SolutionStatus.feasible
    if solution.bound is not None:
        point.gap = _held(max(solution.value - solution.bound, solution.bound - solution.value))
    results._smap = symbols = pyo.SymbolMap()
    for j, (variable, value) in enumerate(zip(reader.variables, solution.x, strict=True)):
        symbol = solution.names[j] if solution.names else f"x{j}"
        symbols.addSymbol(variable, symbol)
        point.variable[symbol] = {"Value": _held(value)}
        if variable.is_continuous() and _held(value) not in variable.domain:
            notice(f"variable {variable.name!r} is at an open end of its domain, taken as closed")
    if reader.objective is not None:
        point.objective[reader.objective.name] = {"Value": _held(solution.value)}


def _held(number: Number) -> int | float:
    """The nearest int or float, which is what the rest of Pyomo expects."""
    return round(number) if number.denominator == 1 or is_large(number) else float(number)
