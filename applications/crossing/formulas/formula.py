"""A number of crossings for each n >= 1: a quadratic on the even n and another on the odd, but for
a few small n. Such functions are closed under sums and maxima, and are compared exactly."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from typing import NamedTuple, Self

from graphiqp.applications.crossing.drawings.clustering import stacking
from graphiqp.solver.errors import certify
from graphiqp.solver.rationals import Number, tidy


class Line(NamedTuple):
    """`slope` ⌊n/2⌋ + `constant`."""

    slope: Number = 0
    constant: Number = 0

    def at(self, n: int) -> Number:
        return self.slope * (n // 2) + self.constant

    @classmethod
    def through(cls, n: int, value: Number, following: Number) -> Self:
        """The line with these values at n and n + 2."""
        return cls(following - value, value - (following - value) * (n // 2))


@dataclass(frozen=True)
class Formula:
    """`quadratic` ⌊n/2⌋ ⌊(n−1)/2⌋ plus the line for the parity of n, rounded up.

    `exceptions` holds each (n, value) that differs, in rising order. At n = 0 the value is 0.
    """

    quadratic: Number
    lines: tuple[Line, Line] = (Line(), Line())
    exceptions: tuple[tuple[int, int], ...] = ()

    def __call__(self, n: int) -> int:
        if (listed := dict(self.exceptions).get(n)) is not None:
            return listed
        return ceil(self.quadratic * stacking(n) + self.lines[n % 2].at(n)) if n else 0

    @property
    def start(self) -> int:
        """From here on there is no exception."""
        return self.exceptions[-1][0] + 1 if self.exceptions else 1

    @classmethod
    def continuing(cls, quadratic: int, values: Sequence[int]) -> "Formula":
        """The formula with these values from n = 1 on, whose lines fit the last four."""
        rest = {n: value - quadratic * stacking(n) for n, value in enumerate(values, 1)}
        even, odd = (
            Line.through(n - 2, rest[n - 2], rest[n])
            for n in sorted((len(values) - 1, len(values)), key=lambda n: n % 2)
        )
        return cls(quadratic, (even, odd)).beginning(values)

    def beginning(self, values: Sequence[int]) -> "Formula":
        """The same with these values from n = 1 on."""
        plain = Formula(self.quadratic, self.lines)
        listed = {**dict(self.exceptions), **dict(enumerate(values, 1))}
        exceptions = sorted((n, value) for n, value in listed.items() if value != plain(n))
        return Formula(self.quadratic, self.lines, tuple(exceptions))

    def maximum(self, other: "Formula") -> "Formula":
        """The larger of the two at each n."""
        certify(self.quadratic == other.quadratic, "two bounds grow alike")
        pairs = list(zip(self.lines, other.lines, strict=True))
        end = max(self.start, other.start, *(settled(*pair) for pair in pairs))
        even, odd = map(max, self.lines, other.lines)
        values = [max(self(n), other(n)) for n in range(1, end)]
        return Formula(self.quadratic, (even, odd)).beginning(values)

    def reaches(self, share: Number, other: "Formula") -> bool:
        """Whether it is at least `share` times `other`, whose figures are whole, at every n.

        From the exceptions on, the difference is a quadratic on each parity, before rounding up.
        """

        def lead(n: int) -> Number:
            return self.quadratic * stacking(n) + self.lines[n % 2].at(n) - share * other(n)

        start = max(self.start, other.start)
        for n in (start, start + 1):
            rise, bend = lead(n + 2) - lead(n), lead(n + 4) - 2 * lead(n + 2) + lead(n)
            if (bend, rise) < (0, 0):
                return False
            if lead(n + 2 * (max(0, -(rise // bend)) if bend else 0)) < 0:  # its least value
                return False
        return all(self(n) >= share * other(n) for n in range(1, start))

    def differences(self, other: "Formula") -> list[int]:
        """The small n at which two formulas differ. Of whole ones, just equal ones have none."""
        return [n for n in range(1, max(self.start, other.start) + 4) if self(n) != other(n)]


def settled(first: Line, second: Line) -> int:
    """An n from which the steeper of two lines is no lower than the other."""
    low, high = sorted((first, second))
    if low.slope == high.slope:
        return 1
    return 2 * ceil(Fraction(low.constant - high.constant) / (high.slope - low.slope))


def scaled_sum(formulas: Sequence[Formula], factor: Fraction) -> Formula:
    """The sum times `factor`, rounded up."""
    quadratic = factor * sum(formula.quadratic for formula in formulas)

    def line(parity: int) -> Line:
        slope = factor * sum(formula.lines[parity].slope for formula in formulas)
        constant = factor * sum(formula.lines[parity].constant for formula in formulas)
        whole = quadratic.denominator == slope.denominator == 1
        return Line(tidy(slope), ceil(constant) if whole else tidy(constant))

    small = range(1, max(formula.start for formula in formulas))
    values = [ceil(factor * sum(formula(n) for formula in formulas)) for n in small]
    return Formula(tidy(quadratic), (line(0), line(1))).beginning(values)
