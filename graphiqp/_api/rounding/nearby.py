"""Looks for a program within the rounding errors that has another status."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain, compress, count

from graphiqp._api.rounding.entries import (
    Entry,
    Row,
    Terms,
    Weighted,
    absolute,
    error_in,
    judged,
    largest,
    magnitude,
    total,
    worst,
)
from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.problem import IQP
from graphiqp.solver.program import Outcome
from graphiqp.solver.rationals import IntVector, Number, Vector, denominator, primitive
from graphiqp.solver.sparse import Constraint, SparseProgram, on_dense
from graphiqp.solver.status import Status

_REACH = 1000  # how far a point of moderate size lies beyond what single rows ask for


class Model:
    """A program by its nonzero entries, each with its error. Bounds are rows."""

    def __init__(self, problem: IQP, budget: Budget) -> None:
        self.problem, self.budget, self.n = problem, budget, len(problem.c)
        self.rows = list(self._rows())

    def _entry(self, argument: str, place: tuple[int, ...], value: Number, peer: Number) -> Entry:
        self.budget.check()
        return judged(argument, place, value, peer, getattr(self.problem, argument))

    def _terms(self, argument: str, place: tuple[int, ...], row: Vector, peer: Number = 0) -> Terms:
        self.budget.check()
        peer = peer or largest(row)
        return {j: self._entry(argument, (*place, j), row[j], peer) for j in compress(count(), row)}

    def _rows(self) -> Iterator[Row]:
        p = self.problem
        for A, b, signs in (("A", "b", (1,)), ("A_eq", "b_eq", (1, -1))):
            for i, (row, side) in enumerate(zip(getattr(p, A), getattr(p, b), strict=True)):
                level = self._entry(b, (i,), side, largest(row))
                yield Row(self._terms(A, (i,), row), level, signs)
        for name, sign in (("lower", -1), ("upper", 1)):
            for j, end in enumerate(getattr(p, name)):
                if end is not None:
                    yield Row({j: Entry(name, (j,), 1)}, self._entry(name, (j,), end, 1), (sign,))

    def cause_of_infeasibility(self) -> Entry | None:
        """The entry to blame for a row that a point of the nearby program breaks."""
        if not any(e.tolerance for row in self.rows for e in (row.side, *row.terms.values())):
            return None
        sizes: list[Number] = [1] * self.n
        origin = [0] * self.n
        for row in self.budget.polled(self.rows):
            if row.terms and not row.holds(origin):
                need = Fraction(
                    absolute(row.side.value), largest([e.value for e in row.terms.values()])
                )
                for j in row.terms:
                    sizes[j] = max(sizes[j], need)
        slacks = [
            sum(entry.doubt * absolute(weight) for entry, weight in row.at(sizes))
            for row in self.budget.polled(self.rows)
        ]
        reach = math.ceil(_REACH * max(sizes, default=1)) if any(slacks) else None
        x = self._point(self._region(slacks), reach)
        if x is None:
            return None
        broken = (row.at(x) for row in self.budget.polled(self.rows) if not row.holds(x))
        return worst(next(broken, []))

    def cause_of_unboundedness(self, x: Vector, ray: IntVector) -> Entry | None:
        """The entry to blame for the ray, unless the nearby program is unbounded too."""
        peer = max(map(largest, self.budget.polled(self.problem.Q)))
        Q = [self._terms("Q", (i,), row, peer) for i, row in enumerate(self.problem.Q)]
        c = self._terms("c", (), self.problem.c)
        columns = chain(*map(dict.items, (*Q, c, *(row.terms for row in self.rows))))
        rounded = [(j, entry) for j, entry in columns if entry.tolerance]
        doubts = {j: entry.tolerance for j, entry in rounded if entry.meant is None}
        cause = evident = self._cause_of_ray(Q, c, x, ray)
        if not doubts:
            sides = [(row.side, 1) for row in self.rows]
            cause = cause or worst([(entry, ray[j] or x[j]) for j, entry in rounded] + sides)
        if cause is None:
            return None
        moved = {*doubts, *compress(count(), ray)} if doubts else set()
        tolerance = max(doubts.values(), default=0)
        try:
            if self._classify(self._penalised(Q, c, moved, tolerance)).status is Status.UNBOUNDED:
                return None
            hidden = any(Q[j] for j in moved) and self._has_steep_valley(Q, c, tolerance)
        except Stopped:  # no other ray was found in time
            return evident
        return None if hidden else cause

    def _cause_of_ray(self, Q: list[Terms], c: Terms, x: Vector, ray: IntVector) -> Entry | None:
        """The entry to blame if the objective falls along the ray by no more than errors explain.

        A rounded row that is tight on the ray leaves each of its steps uncertain by `play`.
        """
        steps = (row.at(ray, 0) for row in self.budget.polled(self.rows))
        tight = [
            term for terms in steps if absolute(total(terms)) <= error_in(terms) for term in terms
        ]
        play = max(
            (
                absolute(w) * Fraction(e.error, absolute(e.value))
                for e, w in tight
                if w and e.meant != 0
            ),
            default=0,
        )
        play = max(play, error_in([term for term in tight if term[0].meant == 0]))

        def products(r: Sequence[Number], y: Sequence[Number]) -> Weighted:
            rows = self.budget.polled(compress(count(), r))
            return [(entry, 2 * r[i] * y[j]) for i in rows for j, entry in Q[i].items()]

        def slope_along(r: Sequence[Number]) -> Weighted:
            return [(entry, r[j]) for j, entry in c.items()] + products(r, x)

        shake = [play if step else 0 for step in ray]
        curvature, slope = products(ray, ray), slope_along(ray)
        error = error_in(curvature) + 2 * magnitude(products(shake, ray))
        if absolute(total(curvature)) > error:
            return None
        leeway = error_in(slope) + magnitude(slope_along(shake))
        if not total(curvature):
            return (worst(slope) or worst(tight)) if absolute(total(slope)) <= leeway else None
        # A direction is flat up to e within an angle of about the root of e, and so is its slope.
        steep = total(slope) ** 2 * magnitude(curvature) > error * magnitude(slope) ** 2
        falls = (total(slope) > 0) == self.problem.maximize
        return None if steep and falls else worst(curvature) or worst(tight)

    def _has_steep_valley(self, Q: list[Terms], c: Terms, tolerance: Number) -> bool:
        """Whether some ray r has Qr = 0 up to the tolerance, and a c'r that is far from zero.

        A penalty on squares would hide it.
        """
        region = self._region([0] * len(self.rows))
        rows = [(terms, 0) for terms, _ in region.rows]
        for row in self.budget.polled(filter(None, Q)):
            room = tolerance * sum(absolute(entry.best) for entry in row.values())
            rows += [_whole(_signed(row, sign), room) for sign in (1, -1)]
        drop = Fraction(math.sqrt(tolerance)) * sum(absolute(entry.best) for entry in c.values())
        rows.append(_whole(_signed(c, -1 if self.problem.maximize else 1), -drop or -1))
        rays = replace(
            region,
            rows=tuple(rows),
            equations=tuple((terms, 0) for terms, _ in region.equations),
            integer=(False,) * self.n,
        )
        return self._point(rays, 1) is not None

    def _region(self, slacks: Sequence[Number]) -> SparseProgram:
        """The rows as they were meant, each widened by its slack, and no objective."""
        rows, equations = [], []
        for row, slack in zip(self.budget.polled(self.rows), slacks, strict=True):
            if len(row.signs) == 2 and not slack:
                equations.append(_whole(_signed(row.terms, 1), row.side.best))
            else:
                for sign in row.signs:
                    rows.append(_whole(_signed(row.terms, sign), sign * row.side.best + slack))
        n, free = self.n, (None,) * self.n
        return SparseProgram(
            ({},) * n, (0,) * n, tuple(rows), tuple(equations), free, free, self.problem.integer
        )

    def _penalised(
        self, Q: list[Terms], c: Terms, moved: set[int], tolerance: Number
    ) -> SparseProgram:
        """The program as it was meant, with a small cost on x_j^2 or |x_j| for j in `moved`."""
        sign = -1 if self.problem.maximize else 1
        square = [_signed(row, sign) for row in self.budget.polled(Q)]
        linear = [sign * c[j].best if j in c else 0 for j in range(self.n)]
        rows: list[Constraint] = []
        price = tolerance * sum(map(absolute, linear))
        for j in self.budget.polled(sorted(moved)):
            if square[j]:
                square[j][j] = square[j].get(j, 0) + tolerance * sum(
                    map(absolute, square[j].values())
                )
            else:
                rows += [({j: side, len(linear): -1}, 0) for side in (1, -1)]
                linear.append(price)
        region, more = self._region([0] * len(self.rows)), len(linear) - self.n
        scale = denominator(chain(linear, *(row.values() for row in square)))
        square += [{}] * more
        return SparseProgram(
            tuple(
                {j: int(v * scale) for j, v in r.items() if v} for r in self.budget.polled(square)
            ),
            tuple(int(value * scale) for value in linear),
            (*region.rows, *rows),
            region.equations,
            (None,) * len(linear),
            (None,) * len(linear),
            region.integer + (False,) * more,
        )

    def _point(self, program: SparseProgram, reach: int | None) -> Vector | None:
        """A feasible point with no entry beyond `reach`."""
        if reach is not None:
            program = replace(program, lower=(-reach,) * self.n, upper=(reach,) * self.n)
        if not program.is_large:
            return self._classify(program).x
        from graphiqp.solver.auto import solve_auto  # works on the nonzero entries

        x = solve_auto(program, self.budget).x
        if x is None:
            self.budget.check()
        return x

    def _classify(self, program: SparseProgram) -> Outcome:
        from graphiqp.solver.recession.classification import classify

        return on_dense(classify, program, self.budget)


def _signed(terms: Terms, sign: int) -> dict[int, Number]:
    return {j: sign * entry.best for j, entry in terms.items() if entry.best}


def _whole(terms: dict[int, Number], side: Number) -> Constraint:
    *entries, level = primitive([*terms.values(), side])
    return dict(zip(terms, entries, strict=True)), level
