"""A program on an integer grid: variable j runs from 0 to `width[j]`.

An integer variable takes its own steps, and a continuous one takes any value in between. A variable
in no row, along which the objective is concave, is at an end of its range in some optimum. It gets
the width 1 and counts as an integer.

The arrays are int64 if every sum of terms over the whole box is below 2^56, and else of `object`.
Narrowing the ranges moves terms between Q, c and the constant but makes no such sum larger.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Self, cast

import numpy as np

from graphiqp.solver.arrays import sums_at
from graphiqp.solver.auto.regions.region import Empty
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import Array
from graphiqp.solver.rationals import IntVector, Number, Vector, denominator, tidy
from graphiqp.solver.sparse import IntTerms, SparseProgram

GRID = 1 << 12
"""The width of a continuous variable."""

WIDEST = 1 << 30
_INT64_SUM = 2**56
_MOST_ENTRIES = 1_500_000  # with more, a pass over them could make a search miss its limit


class Entries(NamedTuple):
    """The nonzero entries of a matrix of `height` rows, row after row."""

    rows: Array
    columns: Array
    values: Array
    height: int

    @classmethod
    def of(cls, rows: Sequence[IntTerms]) -> Self:
        return cls(
            np.repeat(np.arange(len(rows)), np.array([len(row) for row in rows], dtype=np.int64)),
            np.array([j for row in rows for j in row], dtype=np.int64),
            np.array([v for row in rows for v in row.values()], dtype=object),
            len(rows),
        )

    def sums(self, terms: Array) -> Array:
        """For each row, the sum of the terms that go with its entries."""
        return sums_at(self.height, self.rows, terms)

    def times(self, x: Array) -> Array:
        return self.sums(self.values * x[self.columns])

    def extremes(self, low: Array, high: Array) -> tuple[Array, Array]:
        """The least and the greatest value of each row between two corners."""
        ends = self.values * low[self.columns], self.values * high[self.columns]
        return self.sums(np.minimum(*ends)), self.sums(np.maximum(*ends))

    def kept(self, rows: Array, columns: Array) -> "Entries":
        """The part of the matrix that two masks select."""
        inside = rows[self.rows] & columns[self.columns]
        return Entries(
            (rows.cumsum() - 1)[self.rows[inside]],
            (columns.cumsum() - 1)[self.columns[inside]],
            self.values[inside],
            int(rows.sum()),
        )

    def starts(self) -> Array:
        return np.searchsorted(self.rows, np.arange(self.height + 1))

    def listed(self) -> list[IntTerms]:
        found: list[IntTerms] = [{} for _ in range(self.height)]
        for i, j, value in zip(*(array.tolist() for array in self[:3]), strict=True):
            found[i][j] = value
        return found


@dataclass(frozen=True)
class Box:
    """Minimise t'Qt + sum d_j t_j^2 + c't + constant subject to low <= At <= high.

    Q is symmetric with an empty diagonal. `variables` and `constraints` give the numbers that the
    variables and rows have in the box from which this one was restricted.
    """

    Q: Entries
    d: Array
    c: Array
    constant: int
    A: Entries
    low: Array
    high: Array
    width: Array
    whole: Array
    variables: Array
    constraints: Array

    @property
    def n(self) -> int:
        return len(self.c)

    @property
    def pure(self) -> bool:
        return bool(self.whole.all())

    @cached_property
    def step(self) -> int:
        """A divisor of the difference of any two values, or 0 with continuous variables."""
        if not self.pure:
            return 0
        terms = np.concatenate([2 * self.Q.values, self.d + self.c, 2 * self.d[self.width > 1]])
        return abs(int(np.gcd.reduce(terms, initial=0))) or 1

    def value(self, t: Array) -> int:
        return int(((self.Q.times(t) + self.d * t + self.c) * t).sum()) + self.constant

    def floor(self) -> int:
        """A bound: each term at its least."""
        slopes = self.Q.extremes(0 * self.width, self.width)[0] + self.c
        slopes += np.minimum(self.d, 0) * self.width + np.maximum(self.d, 0) * self.whole
        return int((np.minimum(slopes, 0) * self.width).sum()) + self.constant

    def rounded_up(self, bound: Number) -> Number:
        return bound + (self.constant - bound) % self.step if self.step else bound

    def limit(self, value: Number) -> Number:
        """The greatest value here that is below `value`, or else `value`."""
        return self.rounded_up(value) - self.step

    def restricted(self, low: Array, high: Array) -> "Box":
        """The box between two corners, without its fixed variables and the rows that then hold.

        Raises `Empty` if some row cannot hold.
        """
        least, most = self.A.extremes(low, high)
        if (least > self.high).any() or (most < self.low).any():
            raise Empty
        free, binding = low < high, (least < self.low) | (most > self.high)
        used = self.A.times(low)
        return Box(
            self.Q.kept(free, free),
            self.d[free],
            (self.c + 2 * (self.Q.times(low) + self.d * low))[free],
            self.value(low),
            self.A.kept(binding, free),
            (np.maximum(self.low, least) - used)[binding],
            (np.minimum(self.high, most) - used)[binding],
            (high - low)[free],
            self.whole[free],
            np.flatnonzero(free),
            np.flatnonzero(binding),
        )

    def program(self) -> SparseProgram:
        """The same as a program of its own, less the constant."""
        Q = [
            {**row, j: d} if d else row
            for j, (row, d) in enumerate(zip(self.Q.listed(), self.d.tolist(), strict=True))
        ]
        ranges = list(zip(self.A.listed(), self.low.tolist(), self.high.tolist(), strict=True))
        least, most = self.A.extremes(0 * self.width, self.width)
        rows = [(a, high) for k, (a, low, high) in enumerate(ranges) if low < high < most[k]]
        for k, (a, low, high) in enumerate(ranges):
            if least[k] < low < high:
                rows.append(({j: -v for j, v in a.items()}, -low))
        return SparseProgram(
            tuple(Q),
            tuple(self.c.tolist()),
            tuple(rows),
            tuple((a, low) for a, low, high in ranges if low == high),
            (0,) * self.n,
            tuple(self.width.tolist()),
            tuple(self.whole.tolist()),
        )


@dataclass(frozen=True)
class Grid:
    """A program and its box: x = (origin + steps * t) / bottom, so values are times bottom^2."""

    program: SparseProgram
    box: Box
    origin: IntVector
    steps: IntVector
    bottom: int

    def point(self, t: Sequence[Number]) -> Vector:
        pairs = zip(self.origin, self.steps, t, strict=True)
        tops = (start + step * entry for start, step, entry in pairs)
        return tuple(tidy(Fraction(top, self.bottom) if self.bottom > 1 else top) for top in tops)

    def nearest_zero(self) -> Array:
        """The point of the grid at which x is about as small as it can be."""
        triples = zip(self.origin, self.steps, self.box.width.tolist(), strict=True)
        return np.array([min(max(0, -start // (step or 1)), most) for start, step, most in triples])

    def inner(self, value: Number) -> Number:
        return value * self.bottom**2

    def outer(self, value: Number) -> Number:
        return tidy(Fraction(value, self.bottom**2))


def on_grid(program: SparseProgram, budget: Budget, *, coarse: bool = False) -> Grid | None:
    """`None` if a range has no end or too many steps, or if there are too many entries.

    The bounds of integers must be whole, and rows in one variable must be among the bounds.
    Raises `Empty` if there is plainly no point. A `coarse` grid takes longer steps through a range
    with too many, and so proves nothing about the program.
    """
    if None in program.lower or None in program.upper or program.entries > _MOST_ENTRIES:
        return None
    lower, upper = cast(Vector, program.lower), cast(Vector, program.upper)
    held = {j for a, _ in (*program.rows, *program.equations) if len(a) > 1 for j in a}
    widths, whole, lengths = [], [], []
    for j, (low, high, flag) in enumerate(zip(lower, upper, program.integer, strict=True)):
        if low > high:
            raise Empty
        two_valued = low == high or (j not in held and program.Q[j].get(j, 0) <= 0)
        span = int(low < high) if two_valued else int(high - low) if flag else GRID
        if span > WIDEST and not coarse:
            return None
        stride = 1 + span // (WIDEST + 1)
        widths.append(span // stride)
        whole.append(flag or two_valued)
        lengths.append(Fraction(high - low, span or 1) * stride)
    bottom = denominator([*lower, *lengths])
    origin, steps = (tuple(int(v * bottom) for v in vector) for vector in (lower, lengths))
    change, width = np.array([origin, steps], dtype=object), np.array(widths, dtype=np.int64)
    rows = _rows(program, change, bottom, width, whole, budget)
    box = _box(program, change, bottom, width, whole, rows, budget)
    return Grid(program, box, origin, steps, bottom)


def _box(
    program: SparseProgram,
    change: Array,
    bottom: int,
    width: Array,
    whole: list[bool],
    rows: tuple[Entries, Array, Array],
    budget: Budget,
) -> Box:
    (origin, steps), (A, low, high) = change, rows
    lines = enumerate(budget.polled(program.Q))
    Q = Entries.of([{j: v for j, v in row.items() if j != i} for i, row in lines])
    d = np.array([row.get(i, 0) for i, row in enumerate(program.Q)], dtype=object)
    c, pull = np.array(program.c, dtype=object) * bottom, Q.times(origin) + d * origin
    objective = Q.values * steps[Q.rows] * steps[Q.columns], d * steps**2, (c + 2 * pull) * steps
    size = sum(np.abs(terms).sum() for terms in objective) * int(width.max(initial=1)) ** 2
    products, squares, slopes = _narrowest(objective, size)
    size = (
        np.abs(A.values).sum() * int(width.max(initial=1)) + np.abs(low).sum() + np.abs(high).sum()
    )
    entries, low, high = _narrowest((A.values, low, high), size)
    return Box(
        Q._replace(values=products),
        squares,
        slopes,
        int((pull + c) @ origin),
        A._replace(values=entries),
        low,
        high,
        width,
        np.array(whole),
        np.arange(program.n),
        np.arange(A.height),
    )


def _rows(
    program: SparseProgram,
    change: Array,
    bottom: int,
    width: Array,
    whole: list[bool],
    budget: Budget,
) -> tuple[Entries, Array, Array]:
    """The rows on the grid, in coprime entries. Those with the same entries become one range."""
    (origin, steps), widths = change.tolist(), width.tolist()
    ranges: dict[tuple[tuple[int, int], ...], tuple[int, int]] = {}
    for equal, constraints in enumerate((program.rows, program.equations)):
        for a, side in budget.polled(constraints):
            level = side * bottom - sum(v * origin[j] for j, v in a.items())
            terms = sorted((j, v * steps[j]) for j, v in a.items() if steps[j])
            exact = () if all(whole[j] for j, _ in terms) else (level,)
            divisor = math.gcd(*exact, *(v for _, v in terms)) or 1
            sign = -1 if terms and terms[0][1] < 0 else 1
            key = tuple((j, sign * v // divisor) for j, v in terms)
            spans = [v * widths[j] for j, v in key]
            least, most = sum(min(s, 0) for s in spans), sum(max(s, 0) for s in spans)
            low, high = ranges.get(key, (least, most))
            if equal or sign > 0:
                high = min(high, sign * level // divisor)
            if equal or sign < 0:
                low = max(low, -(-sign * level // divisor))
            if low > high:
                raise Empty
            if (low, high) != (least, most):
                ranges[key] = low, high
    ends = np.array(list(ranges.values()), dtype=object).reshape(-1, 2)
    return Entries.of(list(map(dict, ranges))), ends[:, 0], ends[:, 1]


def _narrowest(arrays: Sequence[Array], size: int) -> list[Array]:
    return [array.astype(np.int64) if size < _INT64_SUM else array for array in arrays]
