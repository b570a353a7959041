"""Tells the caller when rounded floats are the likely cause of `infeasible` or `unbounded`.

An entry is *rounded* if it was a float, or a file's decimal, that fills nearly all the digits of
its type. It is *simple* if a short fraction lies within its error; that is taken to be what was
meant. Rounding is blamed if a nearby program has another status:

- Simple entries become their fractions.
- For `infeasible`, rows are widened by the errors of the other entries, at points of moderate size.
- For `unbounded`, the ray must fall by no more than those errors explain, and no ray may remain
  once the objective has a penalty of their size.

This is a judgement and proves nothing, so it changes no result.
"""

import math
import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Context, Decimal, Inexact
from fractions import Fraction
from itertools import chain, compress, count
from typing import Any, NamedTuple

from graphiqp.solver.budget import Budget, Stopped, Tally
from graphiqp.solver.errors import brief, notice
from graphiqp.solver.problem import IQP
from graphiqp.solver.program import Outcome
from graphiqp.solver.rationals import (
    FromFloats,
    IntVector,
    Number,
    Vector,
    denominator,
    exact,
    exact_vector,
    listed_rows,
    primitive,
    to_text,
)
from graphiqp.solver.sparse import Constraint, SparseProgram, on_dense
from graphiqp.solver.status import Status

# By a float's bytes: the digits from which it looks rounded, and the error of a short computation.
_PRECISION = {8: (15, Fraction(1, 10**12)), 4: (7, Fraction(1, 10**6)), 2: (4, Fraction(1, 250))}
_RESIDUE = Fraction(1, 100)  # of that error: what cancellation leaves in place of zero
_CHANCE = Fraction(1, 1000)  # that an arbitrary number passes for a short fraction
_REACH = 1000  # how far a point of moderate size lies beyond what single rows ask for
_LEAST_SECONDS, _MOST_SECONDS = 1, 3


def notice_rounding(problem: IQP, outcome: Outcome, budget: Budget) -> None:
    """Warn if rounding is the likely cause of the outcome. Call it once the stats are taken."""
    _tell(lambda: problem, outcome, budget, f"the program is {outcome.status}", "problem.")


def notice_rounded_form(problem: IQP, witness: IntVector | None, budget: Budget) -> None:
    """The same for a form that is negative at `witness`; `problem` minimises it on its cone."""
    if witness is not None:
        outcome = Outcome(Status.UNBOUNDED, (0,) * len(witness), ray=witness)
        _tell(lambda: problem, outcome, budget, "the form is not copositive")


def notice_rounded_rows(
    A: Any, b: Any, A_eq: Any, b_eq: Any, outcome: Outcome, budget: Budget
) -> None:
    """The same for a polytope, as the caller gave it, that has no integer point."""

    def problem() -> IQP:
        first = (listed_rows(A, "A", None) or listed_rows(A_eq, "A_eq", None))[0]
        return IQP(None, [0] * len(exact_vector(first, "A")), A, b, A_eq=A_eq, b_eq=b_eq)

    _tell(problem, outcome, budget, "the polytope has no integer point")


def _tell(
    build: Callable[[], IQP], outcome: Outcome, budget: Budget, answer: str, prefix: str = ""
) -> None:
    if outcome.status not in (Status.INFEASIBLE, Status.UNBOUNDED):
        return
    part = budget.inner().within(min(_LEAST_SECONDS + budget.elapsed(), _MOST_SECONDS))
    part.tally, message = Tally(), None
    with suppress(Exception):  # the answer stands, whatever becomes of its diagnosis
        problem = build()
        if any(isinstance(values, FromFloats) for values in vars(problem).values()):
            part.check()
            model = _Model(problem, part)
            if outcome.x is None or outcome.ray is None:
                cause = model.cause_of_infeasibility()
            else:
                cause = model.cause_of_unboundedness(outcome.x, outcome.ray)
            message = cause and _message(problem, cause, answer, prefix)
    if message:
        notice(message)


class _Entry(NamedTuple):
    """A nonzero number of the program. `tolerance` is relative, and 0 unless it is rounded."""

    argument: str
    place: tuple[int, ...]
    value: Number
    tolerance: Number = 0
    meant: Number | None = None

    @property
    def error(self) -> Number:
        return _abs(self.value) * (1 if self.meant == 0 else self.tolerance)

    @property
    def best(self) -> Number:
        return self.value if self.meant is None else self.meant

    @property
    def doubt(self) -> Number:
        """The error that remains in `best`."""
        return self.error if self.meant is None else 0


_Terms = dict[int, _Entry]
_Weighted = list[tuple[_Entry, Number]]


class _Row(NamedTuple):
    """sign * (terms'x - side) <= 0 for each of `signs`."""

    terms: _Terms
    side: _Entry
    signs: tuple[int, ...]

    def at(self, x: Sequence[Number], level: int = 1) -> _Weighted:
        return [(entry, x[j]) for j, entry in self.terms.items()] + [(self.side, -level)]

    def holds(self, x: Sequence[Number]) -> bool:
        return all(sign * _sum(self.at(x)) <= 0 for sign in self.signs)


def _sum(terms: _Weighted) -> Number:
    return sum(entry.value * weight for entry, weight in terms)


def _size(terms: _Weighted) -> Number:
    return sum(_abs(entry.value * weight) for entry, weight in terms)


def _error(terms: _Weighted) -> Number:
    return sum(entry.error * _abs(weight) for entry, weight in terms)


def _worst(terms: _Weighted) -> _Entry | None:
    """The rounded entry that weighs most."""
    rounded = [(entry, weight) for entry, weight in terms if entry.tolerance and weight]
    return max(rounded, key=lambda term: _error([term]))[0] if rounded else None


def _tolerance(value: Number, argument: str, origin: FromFloats) -> Number:
    """The relative error that `value` may have, or 0 if it is plainly what was meant."""
    top, bottom = value.numerator, value.denominator
    if bottom == 1:
        if origin.from_file or not 2**53 < abs(top) < 2**1023 or exact(float(top), "") != top:
            return 0
    elif bottom % 5 or max(abs(top), bottom).bit_length() > 1100:
        return 0
    context = Context(prec=19 if argument == "Q" else 17, traps=[])  # Q holds means of two entries
    digits = len(context.normalize(context.divide(Decimal(top), Decimal(bottom))).as_tuple().digits)
    size = 8 if digits >= _PRECISION[8][0] else origin.size
    if context.flags[Inexact] or digits < _PRECISION[size][0]:
        return 0
    if size == 8 and _abs(value) < 2**20 and bottom < 10**40:  # perhaps a widened float32
        size = 4 if struct.unpack("f", struct.pack("f", value))[0] == float(value) else 8
    return _PRECISION[size][1]


def _short_fraction(value: Number, error: Number) -> Number | None:
    most = math.isqrt(int(_CHANCE / error))
    near = Fraction(value).limit_denominator(most) if most else None
    return near if near is not None and _abs(near - value) <= error else None


class _Model:
    """A program by its nonzero entries, each with its error. Bounds are rows."""

    def __init__(self, problem: IQP, budget: Budget) -> None:
        self.problem, self.budget, self.n = problem, budget, len(problem.c)
        self.rows = list(self._rows())

    def _entry(self, argument: str, place: tuple[int, ...], value: Number, peer: Number) -> _Entry:
        """`peer` is the size of the numbers that stand beside it."""
        self.budget.check()
        origin = getattr(self.problem, argument)
        tolerance = isinstance(origin, FromFloats) and _tolerance(value, argument, origin)
        if not tolerance:
            return _Entry(argument, place, value)
        if _abs(value) < min(peer, 1) * tolerance * _RESIDUE:
            return _Entry(argument, place, value, tolerance, 0)
        meant = _short_fraction(value, _abs(value) * tolerance)
        return _Entry(argument, place, value, tolerance, meant)

    def _terms(
        self, argument: str, place: tuple[int, ...], row: Vector, peer: Number = 0
    ) -> _Terms:
        self.budget.check()
        peer = peer or _largest(row)
        return {j: self._entry(argument, (*place, j), row[j], peer) for j in compress(count(), row)}

    def _rows(self) -> Iterator[_Row]:
        p = self.problem
        for A, b, signs in (("A", "b", (1,)), ("A_eq", "b_eq", (1, -1))):
            for i, (row, side) in enumerate(zip(getattr(p, A), getattr(p, b), strict=True)):
                level = self._entry(b, (i,), side, _largest(row))
                yield _Row(self._terms(A, (i,), row), level, signs)
        for name, sign in (("lower", -1), ("upper", 1)):
            for j, end in enumerate(getattr(p, name)):
                if end is not None:
                    yield _Row({j: _Entry(name, (j,), 1)}, self._entry(name, (j,), end, 1), (sign,))

    def cause_of_infeasibility(self) -> _Entry | None:
        """The entry to blame for a row that a point of the nearby program breaks."""
        if not any(e.tolerance for row in self.rows for e in (row.side, *row.terms.values())):
            return None
        sizes: list[Number] = [1] * self.n
        origin = [0] * self.n
        for row in self.budget.polled(self.rows):
            if row.terms and not row.holds(origin):
                need = Fraction(
                    _abs(row.side.value), _largest([e.value for e in row.terms.values()])
                )
                for j in row.terms:
                    sizes[j] = max(sizes[j], need)
        slacks = [
            sum(entry.doubt * _abs(weight) for entry, weight in row.at(sizes))
            for row in self.budget.polled(self.rows)
        ]
        reach = math.ceil(_REACH * max(sizes, default=1)) if any(slacks) else None
        x = self._point(self._region(slacks), reach)
        if x is None:
            return None
        return _worst(next(row for row in self.budget.polled(self.rows) if not row.holds(x)).at(x))

    def cause_of_unboundedness(self, x: Vector, ray: IntVector) -> _Entry | None:
        """The entry to blame for the ray, unless the nearby program is unbounded too."""
        peer = max(map(_largest, self.budget.polled(self.problem.Q)))
        Q = [self._terms("Q", (i,), row, peer) for i, row in enumerate(self.problem.Q)]
        c = self._terms("c", (), self.problem.c)
        columns = chain(*map(dict.items, (*Q, c, *(row.terms for row in self.rows))))
        rounded = [(j, entry) for j, entry in columns if entry.tolerance]
        doubts = {j: entry.tolerance for j, entry in rounded if entry.meant is None}
        cause = evident = self._cause_of_ray(Q, c, x, ray)
        if not doubts:
            sides = [(row.side, 1) for row in self.rows]
            cause = cause or _worst([(entry, ray[j] or x[j]) for j, entry in rounded] + sides)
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

    def _cause_of_ray(self, Q: list[_Terms], c: _Terms, x: Vector, ray: IntVector) -> _Entry | None:
        """The entry to blame if the objective falls along the ray by no more than errors explain.

        A rounded row that is tight on the ray leaves each of its steps uncertain by `play`.
        """
        steps = (row.at(ray, 0) for row in self.budget.polled(self.rows))
        tight = [term for terms in steps if _abs(_sum(terms)) <= _error(terms) for term in terms]
        play = max(
            (_abs(w) * Fraction(e.error, _abs(e.value)) for e, w in tight if w and e.meant != 0),
            default=0,
        )
        play = max(play, _error([term for term in tight if term[0].meant == 0]))

        def products(r: Sequence[Number], y: Sequence[Number]) -> _Weighted:
            rows = self.budget.polled(compress(count(), r))
            return [(entry, 2 * r[i] * y[j]) for i in rows for j, entry in Q[i].items()]

        def slope_along(r: Sequence[Number]) -> _Weighted:
            return [(entry, r[j]) for j, entry in c.items()] + products(r, x)

        shake = [play if step else 0 for step in ray]
        curvature, slope = products(ray, ray), slope_along(ray)
        error = _error(curvature) + 2 * _size(products(shake, ray))
        if _abs(_sum(curvature)) > error:
            return None
        leeway = _error(slope) + _size(slope_along(shake))
        if not _sum(curvature):
            return (_worst(slope) or _worst(tight)) if _abs(_sum(slope)) <= leeway else None
        # A direction is flat up to e within an angle of about the root of e, and so is its slope.
        steep = _sum(slope) ** 2 * _size(curvature) > error * _size(slope) ** 2
        falls = (_sum(slope) > 0) == self.problem.maximize
        return None if steep and falls else _worst(curvature) or _worst(tight)

    def _has_steep_valley(self, Q: list[_Terms], c: _Terms, tolerance: Number) -> bool:
        """Whether some ray r has Qr = 0 up to the tolerance, and a c'r that is far from zero.

        A penalty on squares would hide it.
        """
        region = self._region([0] * len(self.rows))
        rows = [(terms, 0) for terms, _ in region.rows]
        for row in self.budget.polled(filter(None, Q)):
            room = tolerance * sum(_abs(entry.best) for entry in row.values())
            rows += [_whole(_signed(row, sign), room) for sign in (1, -1)]
        drop = Fraction(math.sqrt(tolerance)) * sum(_abs(entry.best) for entry in c.values())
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
        self, Q: list[_Terms], c: _Terms, moved: set[int], tolerance: Number
    ) -> SparseProgram:
        """The program as it was meant, with a small cost on x_j^2 or |x_j| for j in `moved`."""
        sign = -1 if self.problem.maximize else 1
        square = [_signed(row, sign) for row in self.budget.polled(Q)]
        linear = [sign * c[j].best if j in c else 0 for j in range(self.n)]
        rows: list[Constraint] = []
        price = tolerance * sum(map(_abs, linear))
        for j in self.budget.polled(sorted(moved)):
            if square[j]:
                square[j][j] = square[j].get(j, 0) + tolerance * sum(map(_abs, square[j].values()))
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


def _abs(value: Number) -> Number:
    """`abs`, whose result on a union mypy takes for `object`."""
    return -value if value < 0 else value


def _largest(values: Sequence[Number]) -> Number:
    return max(map(_abs, filter(None, values)), default=0)


def _signed(terms: _Terms, sign: int) -> dict[int, Number]:
    return {j: sign * entry.best for j, entry in terms.items() if entry.best}


def _whole(terms: dict[int, Number], side: Number) -> Constraint:
    *entries, level = primitive([*terms.values(), side])
    return dict(zip(terms, entries, strict=True)), level


def _message(problem: IQP, cause: _Entry, answer: str, prefix: str) -> str:
    from_file = getattr(problem, cause.argument).from_file
    name = prefix + cause.argument + "".join(f"[{i}]" for i in cause.place)
    if problem.names and cause.argument not in ("b", "b_eq"):
        name += f" (of {brief(problem.names[cause.place[-1]])})"
    value = Context(prec=20).divide(Decimal(cause.value.numerator), cause.value.denominator)
    example = "1/3" if cause.meant is None else to_text(cause.meant)
    if from_file:
        reason = "the file's decimals are taken exactly"
        advice = "Scale the file's rows and objective to integers, or in a JSON model write"
    else:
        reason = "floats are taken exactly"
        advice = "Scale to integers, or pass exact numbers: a Fraction, or"
    product = " Form a product such as B'B from exact entries." if cause.argument == "Q" else ""
    return (
        f"{answer}, probably through rounding alone: {reason}, and {name} = {value:g} looks like"
        f" a rounded float{'' if cause.meant is None else f' for {example}'}. {advice} a string"
        f' such as "{example}".{product}'
    )
