"""The objective on an affine set: its curvature classes, its tangents and its lower bounds.

Everything rests on f(x) = f(p) + (2Qp + c)'(x - p) + (x - p)'Q(x - p), for any anchor p. The
tangent at p is minimised by a linear program, and the last term is bounded on its own.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from graphiqp.solver.budget import Budget
from graphiqp.solver.errors import certify
from graphiqp.solver.exact.linalg import (
    combine,
    independent_rows,
    inverse,
    is_positive_semidefinite,
    kernel,
    opposite,
    products,
    ratio,
    transpose,
)
from graphiqp.solver.exact.milp import search_mixed
from graphiqp.solver.exact.simplex import Simplex
from graphiqp.solver.program import Outcome
from graphiqp.solver.rationals import IntMatrix, IntVector, Number, dot, form, primitive
from graphiqp.solver.status import Status

Point = tuple[IntVector, int]
"""Integers over one positive denominator."""


class Direction(NamedTuple):
    """A step y, with f(x + y) - f(x) = gradient'x + slope + curvature."""

    y: IntVector
    gradient: IntVector
    slope: int
    curvature: int

    def opposite(self) -> "Direction":
        return Direction(opposite(self.y), opposite(self.gradient), -self.slope, self.curvature)


class Parabola(NamedTuple):
    """Where a form takes the value v, f is at least base + steepness (v - vertex)^2."""

    base: Number
    steepness: Fraction
    vertex: Fraction

    def at(self, v: int) -> Number:
        return self.base + self.steepness * (v - self.vertex) ** 2


class Curvature:
    """x'Qx + c'x on a nonempty region `lp`, whose affine set has the directions `basis`.

    `basis` is as `linalg.kernel` gives it: the adjugate basis, each vector divided by its gcd.
    """

    def __init__(self, Q: IntMatrix, c: IntVector, lp: Simplex, basis: IntMatrix) -> None:
        self.Q, self.c, self.lp, self.basis = Q, c, lp, basis
        self._images = products(basis, Q)
        self.matrix = products(self._images, basis)

    @property
    def flat(self) -> bool:
        """Whether the objective is affine here: every y'Q is in the span of the equations."""
        return not any(map(any, self.matrix))

    @cached_property
    def convex(self) -> bool:
        return is_positive_semidefinite(self.matrix)

    @cached_property
    def own_columns(self) -> list[int]:
        """For each basis vector, the variable that it alone moves, and upwards."""
        return [max(j for j, entry in enumerate(y) if entry) for y in self.basis]

    def direction(self, i: int) -> Direction:
        y, gradient = self.basis[i], tuple([2 * entry for entry in self._images[i]])
        return Direction(y, gradient, dot(self.c, y), self.matrix[i][i])

    def negative(self) -> list[Direction]:
        """The class N: basis directions of negative curvature."""
        return [self.direction(i) for i, row in enumerate(self.matrix) if row[i] < 0]

    def spanning(self) -> list[Direction]:
        """G', if N is empty: a maximal set whose gradient rows are independent on the kernel."""
        return [self.direction(i) for i in self._independent]

    def lower_bound(self, cutoff: Number | None, budget: Budget) -> Number | None:
        """A bound on the region, or `None`. It tries no harder once it reaches `cutoff`."""
        bowl = self._bowl(budget) if self.convex else None
        bound = None if bowl is None else bowl[0]
        if bound is not None and cutoff is not None and bound >= cutoff:
            return bound
        return greater(bound, self._box_bound(budget))

    def parabola(self, a: IntVector, budget: Budget) -> Parabola | None:
        """The bound by level of a'x, if f is convex and a'x changes only where f curves.

        Above its bowl's floor, f has s'Ms for the offset s from the lowest point, and by
        Cauchy-Schwarz that is at least (a's)^2 / a'M^-1 a.
        """
        bowl = self._bowl(budget) if self.convex and self._is_curved(a) else None
        if bowl is None:
            return None
        floor, (top, bottom) = bowl
        (adjugate, scale), rates = self._inverse, self._rates(a)
        return Parabola(
            floor, Fraction(scale, form(adjugate, rates, rates)), Fraction(dot(a, top), bottom)
        )

    def linear_leaf(
        self, integer: Sequence[bool], cutoff: Number | None, budget: Budget
    ) -> Outcome:
        """Minimise a flat objective, which equals its tangent, among values below `cutoff`."""
        slopes, constant, scale = self._tangent(self.lp.scaled_point())
        level = None if cutoff is None else (cutoff - constant) * scale
        budget.tally.leaves += 1
        outcome = search_mixed(self.lp, slopes, integer, budget, level)
        certify(outcome.status is not Status.UNBOUNDED, "the objective is bounded below")
        return outcome

    @cached_property
    def _independent(self) -> tuple[int, ...]:
        return independent_rows(self.matrix)

    @cached_property
    def _inverse(self) -> tuple[IntMatrix, int]:
        chosen = self._independent
        result = inverse([[self.matrix[i][j] for j in chosen] for i in chosen])
        assert result is not None  # a row basis of a symmetric matrix is a column basis too
        return result

    @cached_property
    def _radical(self) -> IntMatrix:
        """The directions along which f is affine, with the same slope everywhere."""
        if len(self._independent) == len(self.basis):
            return ()
        return products(kernel(self.matrix, len(self.basis)), transpose(self.basis, len(self.c)))

    def _is_curved(self, a: IntVector) -> bool:
        return not any(dot(a, y) for y in self._radical)

    def _rates(self, a: Sequence[int]) -> list[int]:
        return [dot(a, self.basis[i]) for i in self._independent]

    def _newton(self, start: Point, gradient: Sequence[int], divisor: int) -> Point:
        """The Newton step in the spanning directions, for the gradient `gradient` / `divisor`."""
        (adjugate, scale), (top, bottom), rates = self._inverse, start, self._rates(gradient)
        weights = [dot(row, rates) for row in adjugate]
        columns = transpose([self.basis[i] for i in self._independent], len(top))
        shift = [dot(weights, column) for column in columns]
        *end, common = primitive(
            (*combine(2 * scale * divisor, top, -bottom, shift), 2 * scale * divisor * bottom)
        )
        return tuple(end), common

    def _bowl(self, budget: Budget) -> tuple[Number, Point] | None:
        """(v, p) such that f(x) >= v + (x - p)'Q(x - p) on the region, for a convex f.

        At a point that is stationary in the spanning directions, only the slope along the radical
        is left. The multipliers of the bounds that stop that slope cancel it, and what they leave
        of f, which is no more than f on the region, has a lowest point.
        """
        start = self.lp.scaled_point()
        anchor = self._newton(start, self._tangent(start)[0], start[1])
        slopes, constant, scale = self._tangent(anchor)
        probe = self.lp.copy()
        if self._is_curved(slopes):
            return ratio(dot(slopes, anchor[0]), scale**2) + constant, anchor
        if probe.minimize(slopes, budget) is not Status.OPTIMAL:
            return None
        (level, det), forms = probe.quotient(), list(probe.forms)
        tilt = (0,) * len(slopes)
        for index, at, multiplier in probe.reduced_costs():
            if multiplier and self._is_curved(forms[index]):
                tilt, level = combine(1, tilt, multiplier, forms[index]), level - multiplier * at
        lowest = self._newton(anchor, tilt, det * scale)
        mean = sum(Fraction(dot(tilt, top), 2 * bottom) for top, bottom in (anchor, lowest))
        return Fraction(level + mean, det * scale) + constant, lowest

    def _tangent(self, anchor: Point) -> tuple[IntVector, Number, int]:
        """(s, k, d) such that the tangent at the anchor is s'x / d + k."""
        top, bottom = anchor
        image = [dot(row, top) for row in self.Q]
        return combine(2, image, bottom, self.c), ratio(-dot(image, top), bottom**2), bottom

    def _tangent_minimum(self, anchor: Point, budget: Budget) -> Number | None:
        slopes, constant, scale = self._tangent(anchor)
        probe = self.lp.copy()
        if probe.minimize(slopes, budget) is not Status.OPTIMAL:
            return None
        top, bottom = probe.quotient()
        return ratio(top, bottom * scale) + constant

    def _box_bound(self, budget: Budget) -> Number | None:
        """The tangent at the centre of a box around the region, less what curvature can take.

        With |t_i| <= r_i, each term 2 M_ij t_i t_j is at least -|M_ij| r_i r_j (t_i^2 / r_i^2 +
        t_j^2 / r_j^2), which leaves one square for each coordinate.
        """
        (top, bottom), probe = self.lp.scaled_point(), self.lp.copy()
        centre, widths = combine(2, top, 0, top), []
        for y, own in zip(self.basis, self.own_columns, strict=True):
            low, high = probe.extent([int(j == own) for j in range(len(y))], budget)
            if low is None or high is None:
                return None
            first = (low * bottom - top[own]) // y[own]
            last = -((top[own] - high * bottom) // y[own])
            centre = combine(1, centre, first + last, y)
            widths.append(last - first)
        tangent = self._tangent_minimum((centre, 2 * bottom), budget)
        if tangent is None or self.convex:
            return tangent
        loss = sum(
            width * max(0, dot(map(abs, row), widths) - (abs(row[i]) + row[i]) * width)
            for i, (row, width) in enumerate(zip(self.matrix, widths, strict=True))
        )
        return tangent - ratio(loss, 4 * bottom**2)


def greater(a: Number | None, b: Number | None) -> Number | None:
    """The better of two lower bounds."""
    return b if a is None else a if b is None else max(a, b)
