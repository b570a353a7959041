"""Rows held at given levels, with the exact stationary point on them: what both active-set
methods of `stationary` work on."""

from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat, fmpz_mat

from graphiqp.solver.auto.regions.region import Region, log2
from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.linalg import to_flint, to_number, to_rational
from graphiqp.solver.rationals import Number, Vector

Rational = Any  # flint's
State = tuple[list[Rational], dict[int, Rational]]


class Stationary(NamedTuple):
    """A point of the relaxation, its inner value, and each held row's multiplier.

    A multiplier is positive at the high end and negative at the low one. `tight` lists
    (row, side) for the rows at an end, those that matter least first.
    """

    x: Vector
    value: Number
    multipliers: dict[int, Number]
    tight: list[tuple[int, int]]


class HeldRows:
    """`sides` holds 1 or -1 for a row at an end, and 0 for one pinned within its range."""

    def __init__(self, region: Region, budget: Budget) -> None:
        self.region, self.budget, self.n = region, budget, region.n
        self.normals = [row.a for row in region.rows]
        self.A = to_flint(self.normals, self.n)
        self.hessian = [[2 * entry for entry in row] for row in region.objective.Q]
        self.H = fmpq_mat(fmpz_mat(self.hessian))
        self.descent = -fmpq_mat(self.n, 1, list(region.objective.c))
        self.variables = {
            i: a.index(1) for i, a in enumerate(self.normals) if a.count(0) == self.n - 1
        }
        self.ends = [(to_rational(row.low), to_rational(row.high)) for row in region.rows]
        self.sides: dict[int, int] = {}
        self.levels: dict[int, Rational] = {}
        self.x: list[Rational] = []
        self.multipliers: dict[int, Rational] = {}

    def values(self, x: list[Rational]) -> list[Rational]:
        return list((self.A * fmpq_mat(self.n, 1, x)).entries())

    def hold(self, index: int, side: int) -> None:
        self.sides[index], self.levels[index] = side, self.ends[index][side > 0]

    def pin(self, index: int, level: Rational) -> None:
        self.sides[index], self.levels[index] = 0, level

    def release(self, index: int) -> None:
        del self.sides[index], self.levels[index]
        self.multipliers.pop(index, None)

    def solve(self) -> State:
        """The stationary point and its multipliers; `ZeroDivisionError` if they are not unique.

        Rows that hold a single variable stay out of the linear system.
        """
        self.budget.check()
        bounds = {self.variables[i]: i for i in self.levels if i in self.variables}
        general = [i for i in self.levels if i not in self.variables]
        free = [j for j in range(self.n) if j not in bounds]
        x = [self.levels[bounds[j]] if j in bounds else fmpq(0) for j in range(self.n)]
        held = to_flint([self.normals[i] for i in general], self.n)
        weights = []
        if free or general:
            column = fmpq_mat(self.n, 1, x)
            pull, values = (self.descent - self.H * column).entries(), (held * column).entries()
            sides = [pull[j] for j in free]
            sides += [self.levels[i] - value for i, value in zip(general, values, strict=True)]
            solution = self._system(free, general).solve(fmpq_mat(len(sides), 1, sides)).entries()
            for j, entry in zip(free, solution, strict=False):
                x[j] = entry
            weights = solution[len(free) :]
        rest = self.descent - self.H * fmpq_mat(self.n, 1, x)
        rest -= held.transpose() * fmpq_mat(len(weights), 1, weights)
        multipliers = {i: rest[j, 0] for j, i in bounds.items()}
        return x, multipliers | dict(zip(general, weights, strict=True))

    def _system(self, free: list[int], general: list[int]) -> Any:
        held = [[self.normals[i][j] for j in free] for i in general]
        rows = [
            [*(self.hessian[i][j] for j in free), *(a[k] for a in held)] for k, i in enumerate(free)
        ]
        return fmpq_mat(fmpz_mat(rows + [a + [0] * len(held) for a in held]))

    def combination(self, index: int) -> dict[int, Rational] | None:
        """A row as a combination of the held ones, if it is one."""
        columns = [*(self.normals[i] for i in self.sides), self.normals[index]]
        reduced, scale, rank = fmpz_mat(columns).transpose().rref()
        if rank == len(columns):
            return None
        return {i: fmpq(reduced[k, rank], scale) for k, i in enumerate(self.sides)}

    def result(self) -> Stationary:
        x = tuple(map(to_number, self.x))
        multipliers = {i: to_number(m) for i, m in self.multipliers.items() if m}
        rows = self.region.rows
        tight = [(i, side) for i, side in self.sides.items() if side]
        tight.sort(key=lambda held: log2(multipliers.get(held[0], 0)) + log2(rows[held[0]].width))
        return Stationary(x, self.region.objective.at(x), multipliers, tight)
