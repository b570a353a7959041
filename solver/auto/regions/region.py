"""A node of the search: a small program of its own, in which every row has a finite range.

A row's *range* says where the search still looks. Its *walls* are the sides of the caller's
program, which alone say what is feasible; an argument that moves an optimum needs those.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

from graphiqp.solver.exact.definite import curvature_sign
from graphiqp.solver.exact.linalg import ratio, to_flint
from graphiqp.solver.rationals import IntMatrix, IntVector, Number, Vector, denominator, dot, form

_KEPT_BITS = 24  # of the width of a continuous range, when a derived end is rounded outwards


class Empty(Exception):
    """The region holds no point that the search needs."""


class Wall(NamedTuple):
    """A side of the caller's program. It is `loose` where the optimum is known not to touch it."""

    level: Number
    loose: bool = False


class Row(NamedTuple):
    """low <= a'x <= high, with `a` primitive and its first nonzero entry positive.

    A `whole` row has integer variables only, and so integer ends. `hint` is nonzero if the row
    was tight at the last stationary point: negative at `low`, and larger the more it mattered.
    """

    a: IntVector
    low: Number
    high: Number
    whole: bool
    floor: Wall | None = None
    ceiling: Wall | None = None
    hint: int = 0

    @property
    def width(self) -> Number:
        return self.high - self.low

    def end(self, side: Number) -> Number:
        """The high end for a positive side, and else the low one."""
        return self.high if side > 0 else self.low

    def wall(self, side: int) -> Wall | None:
        return self.ceiling if side > 0 else self.floor

    def within(self, low: Number | None, high: Number | None) -> "Row":
        """This row cut to a range; `None` keeps an end."""
        if low is None or low <= self.low:
            low = self.low
        elif self.whole:
            low = math.ceil(low)
        if high is None or high >= self.high:
            high = self.high
        elif self.whole:
            high = math.floor(high)
        if low > high:
            raise Empty
        return Row(self.a, low, high, *self[3:])

    def narrowed(self, low: Number, high: Number) -> "Row":
        """`within` for ends that were derived, where a looser end is as true and more convenient.

        An end that gains little is ignored, and a continuous one is rounded to few digits.
        """
        row = self.within(low, high)
        if not row.width:
            return row
        low, high = row.low, row.high
        if not self.whole:
            step = Fraction(2) ** (math.floor(log2(row.width)) - _KEPT_BITS)
            low, high = low // step * step, -(-high // step) * step
        return self.within(
            low if 32 * (low - self.low) >= self.width else None,
            high if 32 * (self.high - high) >= self.width else None,
        )


@dataclass(frozen=True)
class Objective:
    """unit * (x'Qx + c'x) + constant, with `unit` positive. *Inner* values leave out those two."""

    Q: IntMatrix
    c: IntVector
    unit: Number = 1
    constant: Number = 0

    def at(self, x: Sequence[Number]) -> Number:
        """The inner value at `x`."""
        y, scale = over_one_denominator(x)
        return ratio(form(self.Q, y, y) + scale * dot(self.c, y), scale * scale)

    def homogeneous(self) -> Any:
        """A flint matrix M, not symmetric, with the inner value (x, 1)'M(x, 1)."""
        size = len(self.c) + 1
        rows = [(*row, c) for row, c in zip(self.Q, self.c, strict=True)]
        return to_flint([*rows, (0,) * size], size)

    def outer(self, inner: Number) -> Number:
        return self.unit * inner + self.constant

    def inner(self, outer: Number) -> Number:
        rest = outer - self.constant
        return ratio(rest.numerator * self.unit.denominator, rest.denominator * self.unit.numerator)

    @cached_property
    def curvature(self) -> int:
        return curvature_sign(to_flint(self.Q, len(self.Q)))

    @property
    def convex(self) -> bool:
        return self.curvature >= 0

    @cached_property
    def step(self) -> int:
        """A positive integer that divides the inner value of every integer point."""
        diagonal = (row[i] + self.c[i] for i, row in enumerate(self.Q))
        return math.gcd(2 * math.gcd(*(entry for row in self.Q for entry in row)), *diagonal) or 1


class Substitution(NamedTuple):
    """The old variables are origin + matrix * (the new ones) / scale."""

    origin: Vector
    matrix: IntMatrix
    scale: int


@dataclass(frozen=True)
class Region:
    """Minimise the objective within the rows' ranges. The first `integers` variables are whole."""

    objective: Objective
    integers: int
    rows: tuple[Row, ...]
    history: tuple[Substitution, ...] = ()

    @property
    def n(self) -> int:
        return len(self.objective.c)

    @property
    def pure(self) -> bool:
        return self.integers == self.n

    def with_rows(self, rows: Iterable[Row]) -> Self:
        return replace(self, rows=tuple(rows))

    def with_row(self, index: int, row: Row) -> Self:
        return self.with_rows((*self.rows[:index], row, *self.rows[index + 1 :]))

    def with_hints(self, tight: Sequence[tuple[int, int]]) -> Self:
        """Record (row, side) pairs, the least important first, as the next warm start."""
        hints = {index: side * rank for rank, (index, side) in enumerate(tight, 1)}
        return self.with_rows(Row(*row[:-1], hints.get(i, 0)) for i, row in enumerate(self.rows))

    def with_form(self, a: IntVector, low: int, high: int) -> tuple[Self, int]:
        """This region with the whole form `a` held to a range, and the index of its row."""
        for index, row in enumerate(self.rows):
            if row.a == a:
                return self.with_row(index, row.within(low, high)), index
        if low > high:
            raise Empty
        return self.with_rows((*self.rows, Row(a, low, high, True))), len(self.rows)

    def lift(self, x: Sequence[Number]) -> Vector:
        """The point `x` in the variables of the program."""
        for origin, matrix, scale in reversed(self.history):
            y, bottom = over_one_denominator(x)
            x = [
                start + ratio(dot(row, y), bottom * scale)
                for start, row in zip(origin, matrix, strict=True)
            ]
        return tuple(x)

    def rounded_up(self, inner: Number) -> Number:
        """The outer bound that follows from an inner one, as integer points skip some values."""
        step = self.objective.step if self.pure else 0
        return self.objective.outer(-(-inner // step) * step if step else inner)

    def limit(self, value: Number | None) -> Number | None:
        """An inner value above that of every point that beats the outer `value`."""
        if value is None:
            return None
        inner = self.objective.inner(value)
        if not self.pure:
            return inner
        step = self.objective.step
        return (-(-inner // step) - 1) * step + Fraction(step, 16)


def over_one_denominator(values: Sequence[Number]) -> tuple[list[int], int]:
    scale = denominator(values)
    return [value.numerator * (scale // value.denominator) for value in values], scale


def log2(value: Number) -> float:
    """The logarithm of the size of a number of any length."""
    if not value:
        return -math.inf
    return math.log2(abs(value.numerator)) - math.log2(value.denominator)


def quotient(top: Number, bottom: Number, cap: float = 1e100) -> float:
    """The float nearest to top / bottom, for a positive `bottom`, clipped to +-`cap`."""
    try:
        value = top.numerator * bottom.denominator / (top.denominator * bottom.numerator)
    except OverflowError:
        return cap if top > 0 else -cap
    return max(-cap, min(cap, value))
