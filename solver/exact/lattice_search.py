"""Lenstra's search: it ends on every region, in time that follows the digits of the data.

**Unbounded regions.** Only integer directions d that are zero on the recession cone are branched
on; the region is bounded in those. A point at which they are all whole can be moved within the
cone's span until its integer variables are whole, and then deep into the cone, where it is feasible
again. A first pass finds any point. Its value bounds the objective, so that in the second pass the
cone holds only directions that leave the objective unchanged.

**Thin and skewed regions.** A node measures its own shape with two linear programs per direction,
and reduces the lattice of directions in that norm. If even the thinnest direction is wide, rounding
finds a point that halves the gap to the relaxation. Otherwise the thinnest direction takes a number
of values that depends on the dimension alone, and each gives a node with one direction fewer.

H. W. Lenstra, "Integer programming with a fixed number of variables".
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.goal import Goal
from graphiqp.solver.exact.lattice import lll, split
from graphiqp.solver.exact.linalg import (
    IntRows,
    combine,
    identity,
    kernel,
    opposite,
    products,
    solve,
    transpose,
)
from graphiqp.solver.exact.lp import cone_interior
from graphiqp.solver.exact.simplex import Simplex
from graphiqp.solver.rationals import IntMatrix, IntVector, Vector, dot, primitive, tidy

_GUARD_BITS = 64
_NARROW = 3  # an inherited direction with at most this many values is not worth improving


def lattice_steps(root: Simplex, goal: Goal) -> Iterator[int]:
    """Search below a solved relaxation, yielding now and then how many programs were solved."""
    if goal.value is None:
        anywhere, level = Goal((0,) * root.n, goal.whole, True, goal.budget), root.copy()
        level.minimize(anywhere.c, goal.budget)
        yield from _Search(level, anywhere).steps()
        if anywhere.witness is not None:
            goal.offer(tidy(dot(goal.c, anywhere.witness)), anywhere.witness)
    if goal.value is not None:
        yield from _Search(root, goal).steps()
    goal.exhaust()


class _Cone:
    """The directions in which the region goes on for ever without raising the objective."""

    def __init__(self, lp: Simplex, goal: Goal) -> None:
        n = lp.n
        self.rows = [(a, b) for a, b in zip(lp.forms, lp.upper, strict=True) if b is not None]
        for a, b in zip(lp.forms, lp.lower, strict=True):
            if b is not None:
                self.rows.append((opposite(a), -b))
        normals = [goal.c, *(a for a, _ in self.rows)]
        boxed = None not in (*lp.lower[:n], *lp.upper[:n])
        self.inward = (0,) * n if boxed else cone_interior(normals, n, goal.budget)
        self.span = kernel([a for a in normals if not dot(a, self.inward)], n)
        units = identity(n)
        embed = transpose([units[j] for j in goal.whole], n)
        shadow = [[vector[j] for j in goal.whole] for vector in self.span]
        parts = split(shadow, len(goal.whole), goal.budget)
        self.unbounded, self.bounded = (products(part, embed) for part in parts)

    def lift(self, x: Vector) -> Vector:
        """A mixed-integer point of the same value, given that the bounded directions are whole."""
        if not self.unbounded:
            return x
        misses = [round(level) - level for level in (dot(d, x) for d in self.unbounded)]
        weights = solve(products(self.unbounded, self.span), misses, len(self.span))
        assert weights is not None  # the unbounded directions are independent on the span
        columns = transpose(self.span, len(x))
        moved = [entry + dot(weights, column) for entry, column in zip(x, columns, strict=True)]
        rates = [(dot(a, moved) - b, -dot(a, self.inward)) for a, b in self.rows]
        depth = max((-(-excess // rate) for excess, rate in rates if excess > 0), default=0)
        return tuple(tidy(v + depth * r) for v, r in zip(moved, self.inward, strict=True))


class _Shape(NamedTuple):
    """Reduced directions, thinnest first; constant ones; and the former at a deep point."""

    directions: IntMatrix
    constant: IntMatrix
    centre: list[Fraction]


class _Search:
    def __init__(self, root: Simplex, goal: Goal) -> None:
        self.root, self.goal, self.budget = root, goal, goal.budget
        self.cone = _Cone(root, goal)
        self.solves = 0

    def steps(self) -> Iterator[int]:
        stack = [self._children(self.root.copy(), self.cone.bounded)]
        while stack:
            child = next(stack[-1], None)
            if child is None:
                stack.pop()
            else:
                stack.append(self._children(*child))
            solves, self.solves = self.solves, 0
            yield solves

    def _children(self, lp: Simplex, directions: IntMatrix) -> Iterator[tuple[Simplex, IntMatrix]]:
        """The slices of a node, after rounding has done what it can."""
        while self._open(lp, directions):
            if len(directions) > 1 and self._count(lp, directions[0]) > _NARROW:
                shape = self._shape(lp, directions)
                if not _all_whole(lp, shape.constant):
                    return
                directions = shape.directions
                if self._round(lp, shape):
                    continue
            yield from ((part, directions[1:]) for part in self._slices(lp, directions[0]))
            return

    def _open(self, lp: Simplex, directions: IntMatrix) -> bool:
        """Cut off what is no better than the best point, and say if anything is left to search."""
        if not self._survives(lp):
            return False
        if _all_whole(lp, directions):
            self.goal.offer(lp.value(), self.cone.lift(lp.point()))
            return False
        if (ceiling := self.goal.ceiling()) is not None:
            lp.add([entry * ceiling.denominator for entry in self.goal.c], None, ceiling.numerator)
        return True

    def _survives(self, lp: Simplex) -> bool:
        self.solves += 1
        return self.goal.survives(lp)

    def _slices(self, lp: Simplex, d: IntVector) -> Iterator[Simplex]:
        """The slices d'x = v, outwards from the minimum.

        The relaxation's value is convex in v, so on each side the first failure is the last.
        """
        top, bottom = lp.scaled_point()
        floor, rest = divmod(dot(d, top), bottom)
        sides = [(floor, -1), (floor + 1, 1)][:: -1 if 2 * rest > bottom else 1]
        while sides:
            level, step = sides.pop(0)
            part = lp.copy()
            part.add(d, level, level)
            if self._survives(part):
                sides.append((level + step, step))
                yield part
            elif not rest and level == floor:
                return

    def _extremes(self, probe: Simplex, d: Sequence[int]) -> list[tuple[IntVector, int]]:
        """Points that minimise and maximise d'x, each over its denominator."""
        points = []
        for sign in (1, -1):
            probe.minimize([sign * entry for entry in d], self.budget)
            points.append(probe.scaled_point())
        self.solves += 4  # a new objective takes more pivots than a new bound
        return points

    def _count(self, lp: Simplex, d: IntVector) -> int:
        """The number of integer values of d'x on the region."""
        low, high = lp.copy().extent(d, self.budget)
        assert low is not None and high is not None  # d is zero on the recession cone
        self.solves += 4
        return math.floor(high) - math.ceil(low) + 1

    def _shape(self, lp: Simplex, directions: IntMatrix) -> _Shape:
        """Find chords of the region, each the longest across the span of the earlier ones.

        The sum of the chords, shrunk by their number, lies in the region, and the region in a
        multiple of that sum. So the width in direction d is about the norm of d on the chords.
        """
        probe, rest = lp.copy(), list(directions)
        chords: list[tuple[IntVector, int]] = []
        ends = []
        while rest:
            across = rest.pop()
            (p, p_scale), (q, q_scale) = pair = self._extremes(probe, across)
            *chord, scale = primitive((*combine(p_scale, q, -q_scale, p), p_scale * q_scale))
            if length := dot(across, chord):
                chords.append((tuple(chord), scale))
                ends += pair
                for i, d in enumerate(rest):
                    self.budget.check()
                    rest[i] = primitive(combine(length, d, -dot(d, chord), across))
        constant: IntMatrix = ()
        if len(chords) < len(directions):
            widths = products([chord for chord, _ in chords], directions)
            parts = split(widths, len(directions), self.budget)
            directions, constant = (products(part, transpose(directions, lp.n)) for part in parts)
        reduced = _reduce(directions, chords, self.budget)
        centre = [
            sum((dot(d, top) << _GUARD_BITS) // bottom for top, bottom in ends) for d in reduced
        ]
        return _Shape(reduced, constant, [Fraction(v, len(ends) << _GUARD_BITS) for v in centre])

    def _round(self, lp: Simplex, shape: _Shape) -> bool:
        """Round points between the minimum and the centre; say whether one halved the gap.

        The region shrunk towards its minimum lies inside it, and holds the rounded image of the
        centre once it is wide enough. So this fails only if the thinnest width is small.
        """
        goal, (top, bottom) = self.goal, lp.scaled_point()
        enough = None if goal.value is None else Fraction(lp.value() + goal.value, 2)
        starts = [Fraction(dot(d, top), bottom) for d in shape.directions]
        width = self._count(lp, shape.directions[0])
        for halvings in range(width.bit_length() - 1, 0, -1):
            part = lp.copy()
            for d, start, end in zip(shape.directions, starts, shape.centre, strict=True):
                level = round(start + Fraction(end - start, 1 << halvings))
                part.add(d, level, level)
            self._open(part, ())
            if goal.value is not None and (enough is None or goal.value <= enough):
                return True
        return False


def _all_whole(lp: Simplex, directions: IntRows) -> bool:
    top, bottom = lp.scaled_point()
    return not any(dot(d, top) % bottom for d in directions)


def _reduce(
    directions: IntMatrix, chords: Sequence[tuple[IntVector, int]], budget: Budget
) -> IntMatrix:
    """A basis of the directions that is reduced in the norm of their changes along the chords.

    The changes are held in fixed point, beside an identity that outweighs the rounding. The
    precision doubles until the change of basis is small enough for neither to matter.
    """
    bits, n = _GUARD_BITS, len(directions[0])
    while True:
        budget.check()
        rows = [
            [*((dot(d, chord) << bits) // scale for chord, scale in chords), *unit]
            for d, unit in zip(directions, identity(len(directions)), strict=True)
        ]
        change = lll(rows, budget)[1]
        directions = products(change, transpose(directions, n))
        if max(abs(entry) for row in change for entry in row).bit_length() <= bits // 2:
            return directions
        bits *= 2
