"""One case of the proof: a chart, and the best linear fact that is known for each form in it."""

import copy
import math
from collections.abc import Generator, Sequence
from fractions import Fraction
from typing import NamedTuple, Self

from graphiqp.solver.auto.narrow.admm import Start
from graphiqp.solver.auto.proofs.charts import Chart, Halfspace, images, matrix
from graphiqp.solver.auto.proofs.ledger import Cutoff, Ledger, Term
from graphiqp.solver.auto.regions.region import Objective, Region, Row, Wall, log2
from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.linalg import identity, opposite, oriented, rank
from graphiqp.solver.rationals import IntVector, Number, tidy

_KEPT_BITS = 20  # of a continuous range's width, when a derived end is rounded outwards
_LEAST_GAIN = 32  # a derived end must remove this share of its range


class End(NamedTuple):
    """The fact is scale * (top - a'z) wherever the equations hold."""

    top: Number
    fact: int
    scale: Number = 1
    strict: bool = False

    def times(self, weight: Number) -> Term:
        """weight * (top - a'z)."""
        return weight if self.scale == 1 else Fraction(weight) / self.scale, self.fact, 0


class Case:
    """`ends` holds an upper end for primitive forms; the lower one is that of the opposite form.

    `hints` are the ends that held the last stationary point, and `streak` counts the steps since
    the last equation; `local` says that a stationary point may be minimal, and `start` warms up
    the next first-order bound. A method that meets a contradiction writes it, and raises `Refuted`.
    """

    def __init__(self, chart: Chart, ledger: Ledger) -> None:
        self.chart, self.ledger = chart, ledger
        self.ends: dict[IntVector, End] = {}
        self.cutoff: Cutoff | None = None
        self.hints: list[IntVector] = []
        self.start: Start | None = None
        self.streak, self.local = 0, False

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.ends = dict(self.ends)
        return twin

    def take_stated_rows(self) -> None:
        for fact, (a, top, scale) in enumerate(self.chart.rows, 1):
            rounded = math.floor(top) if self.chart.is_whole(a) and any(a) else top
            self._take(Halfspace(a, rounded, scale), fact, strict=False)

    def width(self, a: IntVector) -> Number | None:
        ends = self.ends.get(a), self.ends.get(opposite(a))
        return ends[0].top + ends[1].top if ends[0] and ends[1] else None

    def forms(self) -> list[IntVector]:
        """Those with an end, with their first entry positive."""
        return list(dict.fromkeys(map(oriented, self.ends)))

    def bounded_forms(self) -> list[IntVector]:
        return [a for a in self.forms() if self.width(a) is not None]

    def take_hints(self, region: Region, tight: Sequence[tuple[int, int]]) -> None:
        self.hints = [side_of(region.rows[i], side) for i, side in tight]

    def derive(
        self, a: IntVector, top: Number, terms: Sequence[Term], *, strict: bool = False
    ) -> None:
        """a'z <= top. A whole form is stated as below the next integer, and the checker rounds."""
        stated = top
        if self.chart.is_whole(a):
            stated = math.ceil(top) if strict else math.floor(top) + 1
            top, strict = stated - 1, False
        if a not in self.ends or top < self.ends[a].top:
            fact = self.ledger.fact("derive", self.chart.form(a, stated), terms)
            self._put(a, End(top, fact, 1, strict))

    def worth(self, a: IntVector, top: Number) -> Number | None:
        """A short number from `top` on, if that end would be much better than the one known."""
        other, whole = self.ends.get(opposite(a)), self.chart.is_whole(a)
        width = None if other is None else (math.floor(top) if whole else top) + other.top
        if width is not None and width <= 0:
            return top
        if not whole:
            step = Fraction(2) ** (math.floor(log2(width or 1)) - _KEPT_BITS)
            top = tidy(-(-top // step) * step)
        if a not in self.ends:
            return top
        gain = self.ends[a].top - (math.floor(top) if whole else top)
        return top if gain > 0 and _LEAST_GAIN * gain >= (width or 0) else None

    def split(self, a: IntVector, top: Number) -> Generator[Self, None, bool]:
        """Yields the case a'z <= top, and once that is closed goes on as a'z > top.

        Returns true if the first was the whole case.
        """
        whole, other = self.chart.is_whole(a), self.ends.get(opposite(a))
        top = math.floor(top) if whole else top
        if a in self.ends and self.ends[a].top <= top:
            yield self
            return True
        if not other or (-other.top, other.strict) <= (top, False):
            fact, below = self.ledger.split(self.chart.form(a, top)), self.copy()
            below.ends[a] = End(top, fact)
            self.ends[opposite(a)] = End(-top - whole, fact, 1, not whole)
            yield below
        return False

    def eliminate(self, budget: Budget) -> bool:
        """Make an equation of each form whose ends meet; false if there is none."""
        n = self.chart.n
        while a := next((a for a in self.ends if self.width(a) == 0), None):
            budget.check()
            end, other = self.ends[a], self.ends[opposite(a)]
            self.ledger.note("equate", end.fact, [other.times(end.scale)])
            self.chart, change = self.chart.on_plane(a, end.top)
            old, self.ends, self.streak = self.ends, {}, 0
            forms = matrix([(*opposite(a), end.top) for a, end in old.items()], len(a) + 1)
            moved = dict(zip(old, images(forms, change), strict=True))
            self.hints = [moved[a].a for a in self.hints if a in moved]
            for image, end in zip(moved.values(), old.values(), strict=True):
                self._take(image._replace(scale=image.scale * end.scale), end.fact, end.strict)
        return self.chart.n < n

    def region(self, objective: Objective, far: Number = 0) -> Region:
        """The case for the search's tools. A missing end lies `far` beyond the other, or 0."""
        forms, n = self.forms(), self.chart.n
        if far and rank(forms) < n:
            forms = list(dict.fromkeys([*forms, *identity(n)]))
        ranks = {a: rank for rank, a in enumerate(self.hints, 1)}
        rows = []
        for a in forms:
            above, below = self.ends.get(a), self.ends.get(minus := opposite(a))
            high = above.top if above else far + max(0, math.ceil(-below.top) if below else 0)
            low = -below.top if below else min(0, math.floor(high)) - far
            hint = ranks.get(a, 0) - ranks.get(minus, 0)
            rows.append(Row(a, low, high, self.chart.is_whole(a), hint=hint))
        return Region(objective, self.chart.integers, tuple(rows))

    def walled(self) -> Region:
        """The region of a case with both ends of each form, with the walls that moves need."""
        walls: dict[IntVector, Wall] = {}
        for a, top, _ in self.chart.rows:
            if end := self.ends.get(a):
                level = math.floor(top) if self.chart.is_whole(a) else top
                wall = Wall(level, end.strict and end.top == level)
                walls[a] = min(wall, walls.get(a, wall))
        region, rows = self.region(self.chart.objective), []
        for row in region.rows:
            floor = walls.get(opposite(row.a))
            floor = floor and floor._replace(level=-floor.level)
            rows.append(row._replace(floor=floor, ceiling=walls.get(row.a)))
        return region.with_rows(rows)

    def _take(self, image: Halfspace, fact: int, strict: bool) -> None:
        """A fact that the checker holds, and may have to round."""
        a, top, scale = image
        end = End(top, fact, scale, strict)
        if not any(a):
            if (top, not strict) < (0, True):
                self.ledger.refute([(1, fact, 0)])
        elif self.chart.is_whole(a) and (strict or top % 1):
            self.derive(a, top, [end.times(1)], strict=strict)
        elif a not in self.ends or (top, not strict) < (self.ends[a].top, not self.ends[a].strict):
            self._put(a, end)

    def _put(self, a: IntVector, end: End) -> None:
        self.ends[a] = end
        if (other := self.ends.get(opposite(a))) and end.top + other.top < 0:
            self.ledger.refute([end.times(1), other.times(1)])


def side_of(row: Row, side: Number) -> IntVector:
    """The form whose upper end is the row's high end, or for a negative side its low one."""
    return row.a if side > 0 else opposite(row.a)
