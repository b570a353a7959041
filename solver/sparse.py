"""A program in integers that holds only its nonzero entries, with its bounds apart from its rows.

Once it is made, everything but `dense` takes time in proportion to those entries.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import chain, compress, count

from graphiqp.solver.budget import Budget
from graphiqp.solver.problem import IQP
from graphiqp.solver.program import Outcome, Program
from graphiqp.solver.rationals import IntVector, Number, Vector, denominator, dot, primitive, tidy

IntTerms = dict[int, int]
Constraint = tuple[IntTerms, int]
Bounds = tuple[Number | None, ...]
DenseSearch = Callable[[Program, Budget], Outcome]

_IMPLYING_PASSES = 5
_LARGE = 8_000_000  # 200 variables, 100 with 700 rows, or 8,000 rows


@dataclass(frozen=True)
class SparseProgram:
    """Minimise x'Qx + c'x with a'x <= b in `rows`, a'x = b in `equations`, and within bounds."""

    Q: tuple[IntTerms, ...]
    c: IntVector
    rows: tuple[Constraint, ...]
    equations: tuple[Constraint, ...]
    lower: Bounds
    upper: Bounds
    integer: tuple[bool, ...]

    @property
    def n(self) -> int:
        return len(self.c)

    @property
    def entries(self) -> int:
        return sum(map(len, self.Q)) + sum(len(a) for a, _ in (*self.rows, *self.equations))

    @property
    def is_large(self) -> bool:
        """Whether one exact step on its full matrices can take so long that a limit is missed."""
        rows = len(self.rows) + len(self.equations)
        return self.n**2 * (self.n + rows) + rows**2 // 8 > _LARGE

    def objective(self, x: Sequence[Number]) -> Number:
        square = sum(v * _total(row, x) for v, row in zip(x, self.Q, strict=True) if v)
        return tidy(square + dot(self.c, x))

    def is_feasible(self, x: Sequence[Number]) -> bool:
        return (
            all(_total(a, x) <= side for a, side in self.rows)
            and all(_total(a, x) == side for a, side in self.equations)
            and all(low is None or low <= v for low, v in zip(self.lower, x, strict=True))
            and all(high is None or v <= high for high, v in zip(self.upper, x, strict=True))
            and all(v.denominator == 1 for v, flag in zip(x, self.integer, strict=True) if flag)
        )

    def falls_for_ever(self, x: Vector, ray: IntVector | None) -> bool:
        """Whether x + t * ray stays feasible for t = 0, 1, 2, ... and its value has no bound."""
        if ray is None or any(entry.denominator != 1 for entry in ray):
            return False
        pull = [_total(row, ray) for row in self.Q]
        ends = zip(ray, self.lower, self.upper, strict=True)
        return (
            all(_total(a, ray) <= 0 for a, _ in self.rows)
            and all(_total(a, ray) == 0 for a, _ in self.equations)
            and all((high if step > 0 else low) is None for step, low, high in ends if step)
            and (dot(pull, ray), 2 * dot(pull, x) + dot(self.c, ray)) < (0, 0)
        )

    def dense(self) -> Program:
        """The same program in full matrices, with its bounds as the last rows."""
        rows = list(self.rows)
        for sign, bounds in ((-1, self.lower), (1, self.upper)):
            rows += [
                ({j: sign * end.denominator}, sign * end.numerator)
                for j, end in enumerate(bounds)
                if end is not None
            ]
        return Program(
            tuple(map(self._listed, self.Q)),
            self.c,
            tuple(self._listed(a) for a, _ in rows),
            tuple(side for _, side in rows),
            tuple(self._listed(a) for a, _ in self.equations),
            tuple(side for _, side in self.equations),
            self.integer,
        )

    def _listed(self, terms: IntTerms) -> IntVector:
        row = [0] * self.n
        for j, entry in terms.items():
            row[j] = entry
        return tuple(row)


def sparse_form(problem: IQP, budget: Budget) -> tuple[SparseProgram, Fraction]:
    """The program in the same variables, and `unit`: problem = unit * program + constant.

    `unit` is negative for a maximisation. Like the functions below, this raises `Stopped`.
    """
    squares = [denominator(filter(None, row)) for row in budget.polled(problem.Q)]
    scale = math.lcm(denominator(problem.c), *squares) * (-1 if problem.maximize else 1)
    program = SparseProgram(
        tuple(
            {j: row[j].numerator * (scale // row[j].denominator) for j in compress(count(), row)}
            for row in budget.polled(problem.Q)
        ),
        tuple(int(entry * scale) for entry in problem.c),
        tuple(map(_coprime, budget.polled(problem.A), problem.b)),
        tuple(map(_coprime, budget.polled(problem.A_eq), problem.b_eq)),
        problem.lower,
        problem.upper,
        problem.integer,
    )
    return program, Fraction(1, scale)


def on_dense(search: DenseSearch, program: SparseProgram, budget: Budget) -> Outcome:
    """The outcome of a search on the full matrices, in a process of its own if they are large."""
    if not program.is_large:
        return search(program.dense(), budget)
    from graphiqp.solver.detached import detached

    return detached(partial(_densely, search, program), budget)


def _densely(search: DenseSearch, program: SparseProgram, budget: Budget) -> Outcome:
    return search(program.dense(), budget)


def _coprime(row: Vector, side: Number) -> Constraint:
    *entries, level = primitive([*filter(None, row), side])
    return dict(zip(compress(count(), row), entries, strict=True)), level


def _total(terms: IntTerms, x: Sequence[Number]) -> Number:
    return dot(terms.values(), map(x.__getitem__, terms))


def independent_parts(
    program: SparseProgram, budget: Budget
) -> list[tuple[list[int], SparseProgram]]:
    """The groups of variables that no row or product joins, each with its own program.

    Rows without any variable go to the first.
    """
    group = [[j] for j in range(program.n)]
    links: list[Iterable[int]] = [a for a, _ in (*program.rows, *program.equations)]
    for link in budget.polled(chain(links, ([i, *row] for i, row in enumerate(program.Q)))):
        joined = None
        for j in link:
            other = group[j]
            if joined is not None and other is not joined:
                other, smaller = sorted((other, joined), key=len, reverse=True)
                other += smaller
                for member in smaller:
                    group[member] = other
            joined = other
    parts = sorted(sorted(members) for j, members in enumerate(group) if j == members[0])
    if len(parts) < 2:
        return [(list(range(program.n)), program)]
    place = {j: k for part in parts for k, j in enumerate(part)}
    owner = {j: p for p, part in enumerate(parts) for j in part}

    def dealt(constraints: Iterable[Constraint]) -> list[list[Constraint]]:
        hands: list[list[Constraint]] = [[] for _ in parts]
        for a, side in budget.polled(constraints):
            hands[owner[next(iter(a), 0)]].append(({place[j]: v for j, v in a.items()}, side))
        return hands

    return [
        (
            part,
            SparseProgram(
                tuple(
                    {place[j]: entry for j, entry in program.Q[i].items()}
                    for i in budget.polled(part)
                ),
                tuple(program.c[j] for j in part),
                tuple(rows),
                tuple(equations),
                tuple(program.lower[j] for j in part),
                tuple(program.upper[j] for j in part),
                tuple(program.integer[j] for j in part),
            ),
        )
        for part, rows, equations in zip(
            parts, dealt(program.rows), dealt(program.equations), strict=True
        )
    ]


def with_implied_bounds(program: SparseProgram, budget: Budget) -> SparseProgram:
    """The program with the bounds that single rows imply, in place of missing ones.

    A row in one variable replaces a weaker bound too. The bounds of integers are rounded.
    """
    ends = [list(program.lower), list(program.upper)]
    flipped = [
        ({j: -v for j, v in a.items()}, -side) for a, side in budget.polled(program.equations)
    ]
    rows = sorted((*program.rows, *program.equations, *flipped), key=lambda row: len(row[0]))
    for _ in range(_IMPLYING_PASSES):
        missing = sum(side.count(None) for side in ends)
        for a, side in budget.polled(rows):
            if missing or len(a) == 1:
                _imply(a, side, ends)
        if missing == sum(side.count(None) for side in ends):
            break
    lower, upper = (
        tuple(
            rounded(end) if flag and end is not None else end
            for end, flag in zip(side, program.integer, strict=True)
        )
        for side, rounded in zip(ends, (math.ceil, math.floor), strict=True)
    )
    return replace(program, lower=lower, upper=upper)


def _imply(a: IntTerms, side: int, ends: list[list[Number | None]]) -> None:
    """Each term of a'x <= side is at most the side less the least of all the others."""
    least = {j: v * end for j, v in a.items() if (end := ends[v < 0][j]) is not None}
    unknown, room = a.keys() - least.keys(), side - sum(least.values())
    for j in (unknown or a) if len(unknown) < 2 else ():
        old = ends[a[j] > 0][j]
        if old is None or (len(a) == 1 and a[j] * old > side):
            ends[a[j] > 0][j] = tidy(Fraction(room + least.get(j, 0), a[j]))
