"""The simplex method in integers, built to be copied, changed and solved again.

A *form* is a variable (numbers 0 to n - 1) or an integer combination of them. Each may have an
integer lower and upper bound, so that an equation, a box or a pair of opposite rows is one form.
At any moment n forms are nonbasic and sit at integer values. Every other form has a row that
gives its change per unit of each nonbasic form and, last, its value, all over one denominator.

The denominator is the determinant of the basis when the row last changed. By Cramer's rule every
division in a pivot is then exact, no gcd is needed, and a row with a zero in the pivot column is
left alone. Rows are replaced and never edited, so copies share them. After a run of pivots that
gain nothing, Bland's least-index rule takes over, so every solve ends.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Self

from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.linalg import from_flint, identity, opposite, ratio, to_flint
from graphiqp.solver.rationals import IntVector, Number, Vector, dot, primitive
from graphiqp.solver.status import Status

Row = tuple[list[int], int]

_COST = -1  # the objective's key among the rows
_SLOW_ROW_BITS = 20_000  # with longer rows, limits are polled within a pivot


class Simplex:
    """A polyhedron in n free variables, with a current basic point.

    >>> lp = Simplex(2)
    >>> _ = lp.add((1, 2), None, 4), lp.add((3, 1), None, 6)
    >>> lp.minimize((-1, -1), Budget()).value, lp.value()
    ('optimal', Fraction(-14, 5))
    >>> lp.tighten(0, None, 1)
    >>> lp.reoptimize(Budget()), lp.point()
    (True, (1, Fraction(3, 2)))
    """

    __slots__ = (
        "_at", "_crossed", "_det", "_escape", "_nonbasic", "_rows", "_shares_forms",
        "forms", "lower", "n", "upper",
    )  # fmt: skip

    def __init__(self, n: int) -> None:
        self.n = n
        self.forms: dict[IntVector, int] = {unit: j for j, unit in enumerate(identity(n))}
        self.lower: list[int | None] = [None] * n
        self.upper: list[int | None] = [None] * n
        self._nonbasic = list(range(n))
        self._at = [0] * n
        self._rows: dict[int, Row] = {_COST: ([0] * (n + 1), 1)}
        self._det = 1
        self._crossed = self._shares_forms = False
        self._escape = (0, 0)

    def copy(self) -> Self:
        twin = object.__new__(type(self))
        twin.n, twin._det, twin._crossed = self.n, self._det, self._crossed
        twin.forms, twin._rows, twin._escape = self.forms, self._rows.copy(), self._escape
        twin.lower, twin.upper = self.lower[:], self.upper[:]
        twin._nonbasic, twin._at = self._nonbasic[:], self._at[:]
        twin._shares_forms = self._shares_forms = True
        return twin

    def add(self, a: Sequence[int], low: int | None, high: int | None) -> None:
        """Require low <= a'x <= high. A form met before, or its negative, gets no second row."""
        key = tuple(a)
        if key not in self.forms:
            if (twin := self.forms.get(opposite(key))) is not None:
                self.tighten(twin, None if high is None else -high, None if low is None else -low)
                return
            self._rows[len(self.lower)] = self._express(key)
            if self._shares_forms:
                self.forms, self._shares_forms = dict(self.forms), False
            self.forms[key] = len(self.lower)
            self.lower.append(None)
            self.upper.append(None)
        self.tighten(self.forms[key], low, high)

    def tighten(self, form: int, low: int | None, high: int | None) -> None:
        """Narrow the bounds of a form; a weaker bound, or `None`, changes nothing."""
        old_low, old_high = self.lower[form], self.upper[form]
        if low is None or (old_low is not None and old_low > low):
            low = old_low
        if high is None or (old_high is not None and old_high < high):
            high = old_high
        self.lower[form], self.upper[form] = low, high
        if low is not None and high is not None and low > high:
            self._crossed = True
        elif form not in self._rows:
            k = self._nonbasic.index(form)
            if low is not None and self._at[k] < low:
                self._move(k, low)
            elif high is not None and self._at[k] > high:
                self._move(k, high)

    def stated_upper(self, a: IntVector) -> int | None:
        """The upper bound that was set on a'x, if any. The other bounds may imply a lower one."""
        if a in self.forms:
            return self.upper[self.forms[a]]
        twin = self.forms.get(opposite(a))
        low = None if twin is None else self.lower[twin]
        return None if low is None else -low

    def extent(self, a: Sequence[int], budget: Budget) -> tuple[Number | None, Number | None]:
        """The least and greatest a'x, each `None` if there is none. Replaces the objective."""
        low = self.value() if self.minimize(a, budget) is Status.OPTIMAL else None
        bounded = self.minimize(opposite(a), budget) is Status.OPTIMAL
        return low, -self.value() if bounded else None

    def minimize(self, c: Sequence[int], budget: Budget) -> Status:
        """Minimise c'x from the current basis: optimal, infeasible or unbounded."""
        if self._crossed:
            return Status.INFEASIBLE
        self._rows[_COST] = self._express(c)
        if not self.is_feasible():
            self._make_dual_feasible()
            if not self.reoptimize(budget):
                return Status.INFEASIBLE
            self._rows[_COST] = self._express(c)
        return self._descend(budget)

    def reoptimize(self, budget: Budget, ceiling: Number | None = None) -> bool:
        """The dual simplex method, after `add` or `tighten`; false if no point is left.

        The point must have been optimal before them, or no objective set yet. The objective only
        rises, so the method gives up, with false, as soon as it passes a `ceiling`.
        """
        stalls = 0
        while not self._crossed:
            budget.check()
            if ceiling is not None:
                row, scale = self._rows[_COST]
                if row[-1] * ceiling.denominator > ceiling.numerator * scale:
                    break
            bland = stalls > self.n + 10
            violation = self._violated(first=bland)
            if violation is None:
                return True
            form, target, sign = violation
            k = self._dual_entering(form, sign, bland)
            if k is None:
                break
            stalls = 0 if self._rows[_COST][0][k] else stalls + 1
            self._pivot(form, k, target, budget)
        return False

    def is_feasible(self) -> bool:
        """Whether the current point meets every bound."""
        return not self._crossed and self._violated(first=True) is None

    def value(self, form: int = _COST) -> Number:
        """The objective, or a form, at the current point."""
        return ratio(*self.quotient(form))

    def quotient(self, form: int = _COST) -> tuple[int, int]:
        """`value` as a numerator and a positive denominator, not in lowest terms."""
        if row := self._rows.get(form):
            return row[0][-1], row[1]
        return self._at[self._nonbasic.index(form)], 1

    def point(self) -> Vector:
        return tuple([self.value(j) for j in range(self.n)])

    def scaled_point(self) -> tuple[IntVector, int]:
        """The current point as integers over one positive denominator."""
        det = self._det
        quotients = map(self.quotient, range(self.n))
        return tuple([top * det // bottom for top, bottom in quotients]), det

    def ray(self) -> IntVector:
        """After `minimize` said unbounded: a feasible direction in which the objective falls."""
        k, sign = self._escape
        return primitive([sign * self._current(j)[k] for j in range(self.n)])

    def reduced_costs(self) -> Iterable[tuple[int, int, int]]:
        """(form, its value, cost per unit over the objective's denominator) for nonbasic forms."""
        return zip(self._nonbasic, self._at, self._rows[_COST][0], strict=False)

    def rebase(self, values: Mapping[int, int]) -> None:
        """Jump to the basis of these n forms, each at a value within its bounds, if it is one."""
        n, vectors = self.n, list(self.forms)
        basis = to_flint([vectors[form] for form in values], n)
        if len(values) != n or not (det := abs(basis.det())):
            return
        adjugate = (basis.inv() * det).numer_denom()[0]
        at = list(values.values())
        with_value = to_flint([(*u, v) for u, v in zip(identity(n), at, strict=True)], n + 1)
        basic = [form for form in range(len(vectors)) if form not in values]
        rows = from_flint(to_flint([vectors[form] for form in basic], n) * adjugate * with_value)
        self._nonbasic, self._at, self._det = list(values), at, int(det)
        self._rows = {form: (list(row), self._det) for form, row in zip(basic, rows, strict=True)}
        self._rows[_COST] = [0] * (n + 1), 1

    def _current(self, form: int) -> list[int]:
        """The row of any form, over the present determinant."""
        det = self._det
        if form in self._rows:
            row, scale = self._rows[form]
            return row if scale == det else [entry * det // scale for entry in row]
        k, row = self._nonbasic.index(form), [0] * (self.n + 1)
        row[k], row[-1] = det, det * self._at[k]
        return row

    def _express(self, a: Sequence[int]) -> Row:
        """The row of the new form a'x."""
        det, total = self._det, [0] * (self.n + 1)
        for k, form in enumerate(self._nonbasic):
            if form < self.n and a[form]:
                total[k] = a[form] * det
                total[-1] += total[k] * self._at[k]
        for j, weight in enumerate(a):
            if weight and j in self._rows:
                total = [t + weight * e for t, e in zip(total, self._current(j), strict=True)]
        return total, det

    def _move(self, k: int, target: int) -> None:
        """Set the nonbasic form of column k to `target`."""
        step, self._at[k] = target - self._at[k], target
        if step:
            for form, (row, scale) in self._rows.items():
                if row[k]:
                    self._rows[form] = [*row[:-1], row[-1] + step * row[k]], scale

    def _pivot(self, leaving: int, k: int, target: int, budget: Budget) -> None:
        """Make `leaving` nonbasic at `target`, in place of the form of column k."""
        rows, det = self._rows.copy(), self._det  # a stop halfway leaves the old basis intact
        slow = self.n * det.bit_length() > _SLOW_ROW_BITS
        pivot_row = self._current(leaving)[:]
        pivot_row[-1] -= target * det
        del rows[leaving]
        pivot, pivot_row[k] = pivot_row[k], -det
        if pivot > 0:
            solved = [-entry for entry in pivot_row]
        else:
            solved, pivot = pivot_row, -pivot
        solved[k] -= pivot  # so that one formula serves column k too
        for form, (row, scale) in rows.items():
            if f := row[k]:
                if slow:
                    budget.check()
                pairs = zip(row, solved)  # noqa: B905
                rows[form] = [(a * pivot + f * b) // scale for a, b in pairs], pivot
        solved[k] += pivot
        solved[-1] += self._at[k] * pivot
        rows[self._nonbasic[k]] = solved, pivot
        self._rows, self._nonbasic[k], self._at[k], self._det = rows, leaving, target, pivot

    def _violated(self, first: bool) -> tuple[int, int, int] | None:
        """A form out of bounds (the farthest, or the first), that bound, and the way back to it."""
        found = []
        lower, upper = self.lower, self.upper
        for form, (row, scale) in sorted(self._rows.items()) if first else self._rows.items():
            if form == _COST:
                continue
            if (bound := upper[form]) is not None and (excess := row[-1] - bound * scale) > 0:
                sign = -1
            elif (bound := lower[form]) is not None and (excess := bound * scale - row[-1]) > 0:
                sign = 1
            else:
                continue
            if first:
                return form, bound, sign
            found.append((form, bound, sign, excess))
        if len(found) > 1:
            found.sort(key=self._steepness, reverse=True)
        return found[0][:3] if found else None

    def _steepness(self, violation: tuple[int, int, int, int]) -> float:
        """The logarithm of the squared distance to a violated bound, in the nonbasic forms."""
        row, scale = self._rows[violation[0]]
        rates = row[:-1]
        return 2 * math.log(violation[3]) - math.log(dot(rates, rates) + scale * scale)

    def _make_dual_feasible(self) -> None:
        """Send each nonbasic form to its cheaper bound, or forget its cost if it has none."""
        row = self._rows[_COST][0]
        kept = [0] * (self.n + 1)
        for k, form in enumerate(self._nonbasic):
            bound = self.lower[form] if row[k] > 0 else self.upper[form]
            if row[k] and bound is not None:
                self._move(k, bound)
                kept[k] = row[k]
        # An integer combination of the nonbasic forms is a form, so pivots still divide exactly.
        self._rows[_COST] = [entry * self._det for entry in kept], self._det

    def _dual_entering(self, leaving: int, sign: int, bland: bool) -> int | None:
        """The column that moves `leaving` by `sign` at the least cost; `None` if none can."""
        row, costs = self._rows[leaving][0], self._rows[_COST][0]
        best, best_cost, best_rate = None, 1, 0
        for k, form in enumerate(self._nonbasic):
            rate = row[k] * sign
            if not rate or self._at[k] == (self.upper[form] if rate > 0 else self.lower[form]):
                continue
            cost, rate = abs(costs[k]), abs(rate)
            gain = best_cost * rate - cost * best_rate
            if gain == 0 and best is not None:
                gain = self._nonbasic[best] - form if bland else rate - best_rate
            if gain > 0:
                best, best_cost, best_rate = k, cost, rate
        return best

    def _descend(self, budget: Budget) -> Status:
        """The primal simplex method, from a feasible point."""
        stalls = 0
        while (k := self._primal_entering(bland=stalls > self.n + 10)) is not None:
            budget.check()
            sign = -1 if self._rows[_COST][0][k] > 0 else 1
            block = self._blocking(k, sign)
            if block is None:
                self._escape = k, sign
                return Status.UNBOUNDED
            form, target, moves = block
            stalls = 0 if moves else stalls + 1
            if form in self._rows:
                self._pivot(form, k, target, budget)
            else:
                self._move(k, target)
        return Status.OPTIMAL

    def _primal_entering(self, bland: bool) -> int | None:
        costs = self._rows[_COST][0]
        useful = [
            (-form if bland else abs(cost), k)
            for k, form in enumerate(self._nonbasic)
            if (cost := costs[k]) and self._at[k] != (self.lower if cost > 0 else self.upper)[form]
        ]
        return max(useful)[1] if useful else None

    def _blocking(self, k: int, sign: int) -> tuple[int, int, bool] | None:
        """The first form to meet a bound as column k moves, that bound, and whether it moves."""
        lower, upper = self.lower, self.upper
        best = self._nonbasic[k]
        target = upper[best] if sign > 0 else lower[best]
        room, speed = (1, 0) if target is None else (abs(target - self._at[k]), 1)
        for form, (row, scale) in self._rows.items():
            rate = row[k] * sign
            if not rate or form == _COST:
                continue
            bound = upper[form] if rate > 0 else lower[form]
            if bound is not None:
                slack, rate = abs(bound * scale - row[-1]), abs(rate)
                gain = room * rate - slack * speed
                if gain > 0 or (gain == 0 and form < best):
                    best, target, room, speed = form, bound, slack, rate
        return None if target is None else (best, target, room > 0)
