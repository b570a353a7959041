"""An exact stationary point of a region's continuous relaxation, by two active-set methods.

The dual method holds some rows at an end of their range, and keeps the point stationary on them
with multipliers of the right sign. It takes in a violated row, and lets go of a row whose
multiplier reaches zero on the way. For a convex objective that ends at the minimum, and a child
needs few steps from its parent's rows. For any other it is a cheap guess.

The primal method stays feasible and only goes down, so it finds a local minimum at any curvature.
"""

import math
from dataclasses import replace

from flint import fmpq

from graphiqp.solver.auto.bounds.active_set import HeldRows, Rational, State, Stationary
from graphiqp.solver.auto.regions.region import Empty, Objective, Region, log2
from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.linalg import (
    identity,
    independent_rows,
    kernel,
    products,
    to_number,
    to_rational,
)
from graphiqp.solver.rationals import Vector

_CONVEX_STEPS = 50  # per row; far beyond need, as Bland's rule takes over after a tenth of them
_GRID = 1 << 16  # the primal method's start is rounded to multiples of the inverse of this


def stationary_point(region: Region, budget: Budget) -> Stationary | None:
    """The dual method, from the rows' hints. `None` if it does not settle; `Empty` is a proof."""
    m = len(region.rows)
    steps = _CONVEX_STEPS * m if region.objective.convex else region.n // 2 + 4
    try:
        method = _Dual(region, budget)
        for step in range(steps):
            violated = method.violated_row(first=step > _CONVEX_STEPS * m // 10)
            if violated is None:
                return method.result()
            method.take_in(*violated)
    except ZeroDivisionError:  # a singular system, which a convex objective never meets
        pass
    return None


def local_minimum(region: Region, near: Vector, budget: Budget) -> Stationary | None:
    """The primal method, from the point of the region that is closest to `near`.

    `Empty` is the dual method's proof that the region has no such point.
    """
    pull = tuple(-2 * round(entry * _GRID) for entry in near)
    square = tuple(tuple(_GRID * entry for entry in unit) for unit in identity(region.n))
    start = stationary_point(replace(region, objective=Objective(square, pull)), budget)
    if start is None:
        return None
    try:
        method = _Primal(region, start, budget)
        for _ in range(4 * region.n + 8):
            if not method.step_down():
                return method.result()
    except ZeroDivisionError:
        pass
    return None


class _Dual(HeldRows):
    def __init__(self, region: Region, budget: Budget) -> None:
        """Any multipliers will do at first: their signs say to which end each row must go."""
        super().__init__(region, budget)
        rows = region.rows
        hinted = sorted((i for i, r in enumerate(rows) if r.hint), key=lambda i: -abs(rows[i].hint))
        for k in independent_rows([rows[i].a for i in hinted]):
            self.hold(hinted[k], 1 if rows[hinted[k]].hint > 0 else -1)
        try:
            self.x, self.multipliers = self.solve()
        except ZeroDivisionError:
            self._pin_flat_directions()
            self.x, self.multipliers = self.solve()
        levels = dict(self.levels)
        for i, multiplier in self.multipliers.items():
            if multiplier:
                self.hold(i, 1 if multiplier > 0 else -1)
        if levels != self.levels:
            self._walk(self.solve())

    def violated_row(self, first: bool) -> tuple[int, int] | None:
        """(row, side) for the row that the point violates most, or for the first such row."""
        worst, found = -math.inf, None
        for i, (value, (low, high)) in enumerate(zip(self.values(self.x), self.ends, strict=True)):
            if value < low or value > high:
                side, excess = (1, value - high) if value > high else (-1, low - value)
                if first:
                    return i, side
                size = log2(to_number(excess)) - math.log2(sum(map(abs, self.normals[i])))
                if size > worst:
                    worst, found = size, (i, side)
        return found

    def take_in(self, index: int, side: int) -> None:
        rates = self.combination(index)
        step = fmpq(0) if rates is None else self._make_room(rates, side)
        self.hold(index, side)
        self.multipliers[index] = side * step
        self._walk(self.solve())

    def _pin_flat_directions(self) -> None:
        flat = kernel([*self.hessian, *(self.normals[i] for i in self.sides)], self.n)
        for i in independent_rows(products(self.normals, flat)):
            low, high = self.ends[i]
            self.pin(i, max(low, min(high, fmpq(0))))

    def _walk(self, target: State) -> None:
        """Move the multipliers straight to the target's, and let go of those that reach zero."""
        while True:
            goal, now = target[1], self.multipliers
            blocking = [
                (now[i] / (now[i] - goal[i]), i)
                for i, side in self.sides.items()
                if goal[i] and goal[i] * side <= 0
            ]
            if not blocking:
                self.x, self.multipliers = target
                return
            step, index = min(blocking)
            self.multipliers = {i: m + step * (goal[i] - m) for i, m in now.items()}
            self.release(index)
            target = self.solve()

    def _make_room(self, rates: dict[int, Rational], side: int) -> Rational:
        """Shift weight to a violated combination of the held rows, until one of them is free.

        If no multiplier falls, the held rows are at the ends that favour that row most, and it is
        violated even so. Then the region is empty, whatever the objective.
        """
        blocking = [
            (side * self.multipliers[i] / rate, i)
            for i, rate in rates.items()
            if rate and rate * side * self.sides[i] >= 0
        ]
        if not blocking:
            raise Empty
        step, leaving = min(blocking)
        self.multipliers = {i: m - side * step * rates[i] for i, m in self.multipliers.items()}
        self.release(leaving)
        return step


class _Primal(HeldRows):
    """Starts with enough rows pinned to fix the point, so the face is always strictly convex."""

    def __init__(self, region: Region, start: Stationary, budget: Budget) -> None:
        super().__init__(region, budget)
        values, sides = self.values(list(map(to_rational, start.x))), dict(start.tight)
        order = [*sides, *range(len(values))]
        for k in independent_rows([self.normals[i] for i in order]):
            if order[k] in sides:
                self.hold(order[k], sides[order[k]])
            else:
                self.pin(order[k], values[order[k]])
        self.x, self.multipliers = self.solve()

    def step_down(self) -> bool:
        """Move a row the way its multiplier pulls, until that is zero or a row is in the way."""
        pulled = [i for i, m in self.multipliers.items() if m and m * self.sides[i] <= 0]
        if not pulled:
            return False
        index = min(pulled, key=lambda i: (abs(self.sides[i]), -abs(self.multipliers[i])))
        level, multiplier = self.levels[index], self.multipliers[index]
        sign = 1 if multiplier > 0 else -1
        self.pin(index, level + sign)
        x, multipliers = self.solve()
        length, blocker, side = self._first_blocker(x)
        easing = 1 - multipliers[index] / multiplier
        if easing * length >= 1:
            self.release(index)
        else:
            self.pin(index, level + sign * length)
            if self.combination(blocker) is not None:
                self.release(index)
            self.hold(blocker, side)
        self.x, self.multipliers = self.solve()
        return True

    def _first_blocker(self, towards: list[Rational]) -> tuple[Rational, int, int]:
        """(length, row, side) on the ray from the point through `towards`."""
        pairs = zip(self.values(self.x), self.values(towards), strict=True)
        return min(
            ((self.ends[i][new > old] - old) / (new - old), i, 1 if new > old else -1)
            for i, (old, new) in enumerate(pairs)
            if new != old
        )
