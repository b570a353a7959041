"""What the Pyomo and CVXPY adapters share: their floats, polynomials, and options."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any

from graphiqp._api.solve import Solution, solve
from graphiqp._text import short
from graphiqp.solver.errors import require_choice
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import Number, exact, tidy

Polynomial = dict[tuple[int, ...], Number]
"""Nonzero coefficients by the sorted variables of their terms; the constant is at `()`."""

_OPTIONS = (
    "time_limit",
    "memory_limit",
    "gap",
    "workers",
    "executor",
    "method",
    "progress",
    "certificate",
)


def combination(parts: Iterable[tuple[Number, Polynomial]]) -> Polynomial:
    """The sum of factor times polynomial."""
    total: Polynomial = {}
    for factor, part in parts:
        for term, entry in part.items():
            total[term] = total.get(term, 0) + factor * entry
    return {term: entry for term, entry in total.items() if entry}


def product(left: Polynomial, right: Polynomial) -> Polynomial:
    return combination(
        (factor, {tuple(sorted(term + other)): entry for other, entry in right.items()})
        for term, factor in left.items()
    )


def is_large(number: Number | float) -> bool:
    """Whether integers of this size share floats."""
    return not -(2**53) < number < 2**53


def read_float(value: float) -> tuple[Number, Number | None]:
    """The number that a finite float stands for, and another that it may be a rounding of.

    The hosts divide and add in floats before we see a model: x/3 arrives as 0.3333333333333333 x,
    and 2.3 - 0.3 as 1.9999999999999998. The first is read as 1/3, since 1/3 rounds to it. The
    second is only pointed out, since 2 does not. The limits make it rare for measured data to
    pass for a fraction, and then the number that is read still rounds to the float.
    """
    decimal = exact(value, "a float")
    digits = len(Decimal(str(value)).normalize().as_tuple().digits)
    if is_large(value):  # 1e23 was typed; 2.0**70 was computed, and is exact
        return (decimal if digits <= 15 else int(value)), None
    if digits <= 12:
        return decimal, None
    binary = Fraction(value)
    plain = binary if abs(binary.numerator) < 10**6 else decimal  # x / 2**40 is not rounded
    simple = tidy(binary.limit_denominator(max(10**6, math.isqrt(10**10 // abs(binary)))))
    if float(simple) == value:
        return (simple if abs(simple.numerator) * simple.denominator < 10**10 else plain), None
    error = abs(value - simple)
    is_near = error < 1e-12 * max(1, abs(value)) and error * simple.denominator**2 < 1e-9
    return plain, simple if is_near else None


@dataclass
class Model:
    """A program in polynomials: each of `rows` is at most zero, and each of `equations` is zero.

    `doubts` say where the host's rounding may have changed the answer.
    """

    objective: Polynomial = field(default_factory=dict)
    rows: list[Polynomial] = field(default_factory=list)
    equations: list[Polynomial] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def number(self, value: Any, place: str, *, in_objective: bool = False) -> Number:
        """An entry of `place`. In the objective, a last bit cannot cut a point off."""
        if getattr(value, "dtype", "") in ("float16", "float32"):
            value = float(value)  # as numpy does to a coefficient, but not to a side
        if not (isinstance(value, float) and math.isfinite(value)):
            return exact(value, place)
        number, near = read_float(value)
        if is_large(value):
            self.doubts.append(f"{place} holds the float {value}, which may be a rounded integer")
        elif near is not None and not in_objective:
            self.doubts.append(f"{place} holds the float {value}, which may be {near} rounded")
        return number

    def problem(self, names: Sequence[str], integer: Sequence[bool], *, maximize: bool) -> IQP:
        """The program in full matrices. A row on one variable becomes a bound."""
        n = len(names)
        floors: list[list[Number]] = [[] for _ in names]
        ceilings: list[list[Number]] = [[] for _ in names]
        rows = []
        for row in self.rows:
            if len(terms := row.keys() - {()}) == 1:
                term = terms.pop()
                ends = ceilings if row[term] > 0 else floors
                ends[term[0]].append(Fraction(-row.get((), 0), row[term]))
            else:
                rows.append(row)

        def entries(polynomial: Polynomial, *first: int) -> list[Number | float]:
            return [_handed(polynomial.get((*first, j), 0)) for j in range(n)]

        return IQP(
            [entries(self.objective, i) for i in range(n)],
            entries(self.objective),
            [entries(row) for row in rows],
            [_handed(-row.get((), 0)) for row in rows],
            A_eq=[entries(row) for row in self.equations],
            b_eq=[_handed(-row.get((), 0)) for row in self.equations],
            lower=[max(ends, default=None) for ends in floors],
            upper=[min(ends, default=None) for ends in ceilings],
            integer=integer,
            constant=self.objective.get((), 0),
            maximize=maximize,
            names=names if len(set(names)) == n else None,
        )


def _handed(number: Number) -> Number | float:
    """A float where `IQP` reads it back as `number`, so that it knows of the floats."""
    may_be_float = number.denominator > 1 and not is_large(number)
    return float(number) if may_be_float and exact(float(number), "") == number else number


def feasible_start(problem: IQP, values: Sequence[Any]) -> list[Number] | None:
    """The host's values, with those of integer variables rounded, if that point is feasible."""
    if not all(value is not None and -math.inf < value < math.inf for value in values):
        return None
    numbers = [Model().number(value, "the warm start") for value in values]
    point = [round(v) if flag else v for v, flag in zip(numbers, problem.integer, strict=True)]
    return point if problem.is_feasible(point) else None


def run(
    problem: IQP, options: Mapping[str, Any], start: Sequence[Number] | None, *, verbose: bool
) -> Solution:
    """`solve` with the host's options. `verbose` adds progress, and a line before and after."""
    for name in options:
        require_choice("an option of graphiqp", name, _OPTIONS)
    arguments = {"progress": verbose, **options}
    if start is not None:
        arguments["initial"] = start
    if verbose:
        print(f"graphiqp: {problem!r}")
    solution = solve(problem, **arguments)
    if verbose:
        value, bound = short(solution.value), short(solution.bound)
        print(f"graphiqp: {solution.status}, best {value}, bound {bound}")
    return solution
