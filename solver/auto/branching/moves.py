"""The paper's dichotomy: along a direction without positive curvature, some wall is near.

Fix an *extreme* optimum x, one that is not the midpoint of two others. There is one unless the
region holds a line without curvature, which `presolve.without_flat_lines` rules out: the optima of
least total slack are then bounded, and the one of greatest norm among them will do.

If x + y and x - y are feasible and y'Qy <= 0, then f(x + y) + f(x - y) <= 2 f(x), so both are
optimal, which cannot be. Hence a wall blocks one of the two moves: its slack at x is less than what
y takes of it. The children of a region name the first such wall. A move of continuous variables
alone can be as short as we like, so it is blocked only by a wall that x touches. If a move improves
every point of the region, it must be blocked itself, whatever its curvature.

Each child pins a row, so this ends ties and flat valleys that no bound can separate. Where no
wall blocks a move of positive curvature, neither sign of it gains at x: an *optimality row*.
"""

import contextlib
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from graphiqp.solver.auto.branching.directions import short_directions
from graphiqp.solver.auto.regions.frame import Frame, exact_array
from graphiqp.solver.auto.regions.region import Empty, Region, Row, Wall
from graphiqp.solver.exact.linalg import negative_direction, ratio, to_flint
from graphiqp.solver.jit import Array
from graphiqp.solver.rationals import Number, dot, tidy

_LEAST_CUT = 64  # an optimality row must narrow its gradient's range by half this factor


class Blocker(NamedTuple):
    """The wall of a row on one side, and the slack that a move needs there; 0 for any slack."""

    row: int
    side: int
    need: Number

    def level(self, row: Row) -> Number:
        wall = row.wall(self.side)
        assert wall
        return wall.level


class Move(NamedTuple):
    """y is edges * direction / divisor, or arbitrarily short if `divisor` is 0.

    For one of the `signs`, a blocker must stop sign * y.
    """

    direction: Array
    divisor: int
    signs: tuple[int, ...]
    blockers: list[Blocker]


class Moves:
    """Directions in a region, written in the coordinates of its frame."""

    def __init__(self, region: Region, frame: Frame) -> None:
        self.region, self.frame = region, frame
        edges = to_flint(frame.edges.tolist(), region.n)
        self.curvature = exact_array(
            edges.transpose() * to_flint(region.objective.Q, region.n) * edges
        )
        self.slope = np.array(region.objective.c, dtype=object) @ frame.edges
        self.box = frame.box(region)

    def simple(self, axis: int) -> Iterator[Move]:
        """The usable moves along one edge of the frame, or it and one more."""
        M, n = self.curvature, self.region.n
        unit = np.eye(n, dtype=np.int64).astype(object)
        yield from self._usable(unit[axis])
        for j in range(n):
            if j != axis and M[axis, axis] + M[j, j] <= 2 * abs(M[axis, j]):
                yield from self._usable(unit[axis] + (-1 if M[axis, j] > 0 else 1) * unit[j])

    def linear(self) -> Iterator[Move]:
        """The same for each edge along which the objective has one slope everywhere."""
        for axis, unit in enumerate(np.eye(self.region.n, dtype=np.int64).astype(object)):
            if self.slope[axis] and not any(self.curvature[axis]):
                yield from self._usable(unit)

    def short(self) -> Iterator[Move]:
        """The same for moves without positive curvature that are short beside the frame."""
        normals = np.array([self.region.rows[i].a for i in self.frame.basis], dtype=object)
        for y in short_directions(self.region, self.frame):
            yield from self._usable(normals @ np.array(y, dtype=object))

    def continuous(self) -> Iterator[Move]:
        """A continuous move of negative curvature, if there is one."""
        p = self.region.integers
        y = negative_direction([row[p:] for row in self.region.objective.Q[p:]])
        if y is not None:
            normals = np.array([self.region.rows[i].a[p:] for i in self.frame.basis], dtype=object)
            yield from self._usable(normals @ np.array(y, dtype=object))

    def optimality_rows(self) -> Iterator[tuple[Move, Row]]:
        """|2y'Qx + c'y| <= y'Qy for each edge y that no wall blocks, if that cuts off much."""
        region = self.region
        for axis, unit in enumerate(np.eye(region.n, dtype=np.int64).astype(object)):
            edge, bend = self.frame.edges[:, axis], self.curvature[axis, axis]
            divisor = math.gcd(*edge[: region.integers])
            if bend <= 0 or self._blockers(unit, divisor, (1, -1)) != []:
                continue
            room, (_, width, scale) = ratio(bend, divisor) if divisor else 0, self.box
            swing = 2 * np.abs(self.curvature[axis] * width).sum()
            if swing > _LEAST_CUT * room * scale * self.frame.det:
                gradient = [2 * dot(row, edge.tolist()) for row in region.objective.Q]
                row = _row(gradient, -self.slope[axis], room, region.integers)
                yield Move(unit, divisor, (1, -1), []), row

    def _usable(self, direction: Array) -> Iterator[Move]:
        """The move, provided that each of its blockers pins its row to a part of its range."""
        divisor = math.gcd(*(self.frame.edges[: self.region.integers] @ direction))
        signs = self._improving(direction, divisor)
        if signs and (blockers := self._blockers(direction, divisor, signs)) is not None:
            yield Move(direction, divisor, signs, blockers)

    def _blockers(
        self, direction: Array, divisor: int, signs: Sequence[int]
    ) -> list[Blocker] | None:
        """The walls that may stop these moves; `None` if one does so on most of its range."""
        blockers = []
        for i, rate in enumerate(self.frame.table @ direction):
            row, need = self.region.rows[i], ratio(abs(rate), divisor) if divisor else 0
            for side in (sign if rate > 0 else -sign for sign in signs if rate):
                if (wall := row.wall(side)) is None:
                    continue
                slack = side * (wall.level - row.end(side))
                if slack < need or not (slack or divisor or wall.loose):
                    if 2 * (need - slack - row.whole) > row.width:
                        return None
                    blockers.append(Blocker(i, side, need))
        return blockers

    def _improving(self, direction: Array, divisor: int) -> tuple[int, ...]:
        """The signs s such that one of the moves s y must be blocked; none if that is unknown."""
        low, width, scale = self.box
        rates = 2 * (self.curvature @ direction)
        bend, bottom = rates @ direction // 2, scale * self.frame.det
        least = rates @ low + np.minimum(rates * width, 0).sum() + bottom * (self.slope @ direction)
        most = least + np.abs(rates * width).sum()
        rise = ratio(bend * bottom, divisor) if divisor else 0
        if most + rise < 0:
            return (1,)
        if rise - least < 0:
            return (-1,)
        return (1, -1) if bend <= 0 else ()


def pinned(region: Region, blockers: Sequence[Blocker]) -> list[Region]:
    """One child for each blocker: its wall is near, and the earlier ones are not."""
    children = []
    with contextlib.suppress(Empty):
        for blocker in blockers:
            row = region.rows[blocker.row]
            with contextlib.suppress(Empty):
                children.append(region.with_row(blocker.row, _near(row, blocker)))
            region = region.with_row(blocker.row, _far(row, blocker))
    return children


def _row(a: Sequence[int], middle: int, room: Number, integers: int) -> Row:
    """The row |a'x - middle| <= room in normal form."""
    divisor = math.gcd(*a) * (1 if next(filter(None, a)) > 0 else -1)
    low, high = sorted(Fraction(middle + side * room, divisor) for side in (1, -1))
    wide = Row(tuple(entry // divisor for entry in a), low - 1, high + 1, not any(a[integers:]))
    return wide.within(tidy(low), tidy(high))


def _near(row: Row, blocker: Blocker) -> Row:
    end = blocker.level(row) - blocker.side * (blocker.need - row.whole)
    return row.within(end, None) if blocker.side > 0 else row.within(None, end)


def _far(row: Row, blocker: Blocker) -> Row:
    level = blocker.level(row)
    if blocker.need:
        end = level - blocker.side * blocker.need
        return row.within(None, end) if blocker.side > 0 else row.within(end, None)
    loose = Wall(level, loose=True)
    return row._replace(ceiling=loose) if blocker.side > 0 else row._replace(floor=loose)
