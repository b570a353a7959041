"""Coordinates z on the solutions of the equations found so far.

The prover works in these, and the file speaks of the program's variables x. Each coordinate is an
integer form in x, and the first `integers` of them are whole just when x is.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

from flint import fmpq_mat

from graphiqp.solver.auto.regions.region import Objective, over_one_denominator
from graphiqp.solver.exact.linalg import (
    combine,
    from_flint,
    identity,
    opposite,
    ratio,
    to_number,
    to_rational,
)
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import IntMatrix, IntVector, Number, Vector, dot


class Halfspace(NamedTuple):
    """scale * (top - a'z), with `a` primitive or zero, and a positive scale."""

    a: IntVector
    top: Number
    scale: Number


def halfspace(form: Sequence[int], bottom: int = 1) -> Halfspace:
    """The polynomial form'(z, 1) / bottom."""
    divisor = math.gcd(*form[:-1]) or 1
    a = tuple([-entry // divisor for entry in form[:-1]])
    return Halfspace(a, ratio(form[-1], divisor), ratio(divisor, bottom))


def matrix(rows: Sequence[Sequence[Number]], columns: int) -> Any:
    entries = [v if type(v) is int else to_rational(v) for row in rows for v in row]
    return fmpq_mat(len(rows), columns, entries)


def images(forms: Any, change: Any) -> list[Halfspace]:
    """The rows of a flint matrix, as polynomials in other coordinates."""
    top, bottom = (forms * change).numer_denom()
    return [halfspace(row, int(bottom)) for row in from_flint(top)]


def objective_of(square: Any) -> Objective:
    """(z, 1)' square (z, 1), for a symmetric flint matrix."""
    top, bottom = square.numer_denom()
    *rows, last = from_flint(top)
    divisor = math.gcd(*(entry for row in rows for entry in row)) or 1
    Q = tuple(tuple([entry // divisor for entry in row[:-1]]) for row in rows)
    c = tuple([2 * entry // divisor for entry in last[:-1]])
    return Objective(Q, c, ratio(divisor, int(bottom)), ratio(last[-1], int(bottom)))


def stated_rows(problem: IQP) -> Iterable[Vector]:
    """Forms in (x, 1) that are nonnegative where x is feasible, in the checker's order."""
    for a, side in zip(problem.A, problem.b, strict=True):
        yield (*opposite(a), side)
    for a, side in zip(problem.A_eq, problem.b_eq, strict=True):
        yield from ((*opposite(a), side), (*a, -side))
    for unit, low, high in zip(identity(len(problem.c)), problem.lower, problem.upper, strict=True):
        if low is not None:
            yield (*unit, -low)
        if high is not None:
            yield (*opposite(unit), high)


@dataclass(frozen=True)
class Chart:
    """z = lifts x, and (x, 1) = embedding (z, 1). `square` is the objective, to be minimised."""

    integers: int
    lifts: IntMatrix
    embedding: Any
    square: Any
    stated: Any  # the program's rows, in (x, 1)

    @classmethod
    def of(cls, problem: IQP) -> Self:
        n = len(problem.c)
        order = sorted(range(n), key=lambda j: not problem.integer[j])
        units = identity(n + 1)
        embedding = matrix([units[j] for j in (*order, n)], n + 1).transpose()
        rows = [(*row, c) for row, c in zip(problem.Q, problem.c, strict=True)]
        half = matrix([*rows, (*(0,) * n, problem.constant)], n + 1)
        square = (half + half.transpose()) / (-2 if problem.maximize else 2)
        return cls(
            sum(problem.integer),
            tuple(units[j][:n] for j in order),
            embedding,
            embedding.transpose() * square * embedding,
            matrix(list(stated_rows(problem)), n + 1),
        )

    @property
    def n(self) -> int:
        return len(self.lifts)

    @cached_property
    def objective(self) -> Objective:
        return objective_of(self.square)

    @cached_property
    def rows(self) -> list[Halfspace]:
        """The program's own."""
        return images(self.stated, self.embedding)

    def is_whole(self, a: IntVector) -> bool:
        return not any(a[self.integers :])

    def form(self, a: IntVector, top: Number) -> list[Number]:
        """top - a'z as the file writes it."""
        used = [lift for entry, lift in zip(a, self.lifts, strict=True) if entry]
        weights = [entry for entry in a if entry]
        return [top, *(-dot(weights, column) for column in zip(*used, strict=True))]

    def point(self, z: Sequence[Number], last: int = 1) -> Vector:
        """x at z; or with `last` 0, the direction in x."""
        x = self.embedding * matrix([[entry] for entry in (*z, last)], 1)
        return tuple(map(to_number, x.entries()[:-1]))

    def on_plane(self, a: IntVector, level: Number) -> tuple["Chart", Any]:
        """The chart of a'z = level, and the matrix that gives the old (z, 1) from the new."""
        n, rates = self.n, list(a)
        lifts, edges = list(self.lifts), list(identity(n))
        # Euclid's algorithm, by unimodular steps, until one whole coordinate has the rate 1 or -1.
        while True:
            first = 0 if self.is_whole(a) else self.integers
            j = min((j for j in range(first, n) if rates[j]), key=lambda j: abs(rates[j]))
            if j >= self.integers or abs(rates[j]) == 1:
                break
            for i in range(self.integers):
                if i != j and (times := round(Fraction(rates[i], rates[j]))):
                    rates[i] -= times * rates[j]
                    edges[i] = combine(1, edges[i], -times, edges[j])
                    lifts[j] = combine(1, lifts[j], times, lifts[i])
        (origin,), bottom = over_one_denominator([level])
        pivot = rates[j] * bottom
        columns = [
            (*combine(pivot, edges[i], -rates[i] * bottom, edges[j]), 0) for i in range(n) if i != j
        ]
        columns.append((*(origin * entry for entry in edges[j]), pivot))
        change = matrix(columns, n + 1).transpose() / pivot
        del lifts[j]
        integers = self.integers - (j < self.integers)
        square = change.transpose() * self.square * change
        return Chart(integers, tuple(lifts), self.embedding * change, square, self.stated), change
