"""A convex function below the objective, and what its exact minimum proves.

Take nonnegative products of facts from f until a convex g is left. Let p be the minimum of g within
the ends, with multipliers m_i on the slacks s_i. Then

    f(z) = products + g(p) + sum m_i s_i + (z - p)'G(z - p).

So g(p) is a bound, and below the cutoff neither of the last two terms exceeds the gap. Floats only
choose the products.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from graphiqp.solver.auto.bounds.active_set import Stationary
from graphiqp.solver.auto.bounds.stationary import stationary_point
from graphiqp.solver.auto.proofs.cases import Case, side_of
from graphiqp.solver.auto.proofs.charts import objective_of
from graphiqp.solver.auto.proofs.ledger import Bound
from graphiqp.solver.auto.proofs.linear import refute_if_empty
from graphiqp.solver.auto.proofs.products import Product, total
from graphiqp.solver.auto.regions.region import Empty, Region, log2
from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.lattice import short_basis
from graphiqp.solver.exact.linalg import from_flint, identity, opposite, solve, to_flint
from graphiqp.solver.rationals import IntVector, Number, dot

_FAR_BITS = 64
_MOST_REDUCED = 24  # variables


class Minorant(NamedTuple):
    """`region` has g as its objective, and `point` is p. `bound` holds all terms but the last."""

    region: Region
    point: Stationary
    multipliers: dict[IntVector, Number]
    bound: Bound


def minimised(
    case: Case, products: Sequence[Product], budget: Budget, farthest: Number = 0
) -> Minorant | None:
    """`None` if g has no minimum. A missing end moves away until it no longer counts."""
    objective = case.chart.objective
    if products:
        objective = objective_of(case.chart.square - total(products, case.chart.n))
    far = max([1, *(abs(math.ceil(end.top)) for end in case.ends.values())]) << _FAR_BITS
    while objective.convex:
        region = case.region(objective, far)
        try:
            point = stationary_point(region, budget) if region.n else Stationary((), 0, {}, [])
        except Empty:
            refute_if_empty(case, budget)
            point = None
        if point:
            held = {side_of(region.rows[i], m): max(m, -m) for i, m in point.multipliers.items()}
            if held.keys() <= case.ends.keys():
                multipliers = {a: m * objective.unit for a, m in held.items()}
                terms = [case.ends[a].times(m) for a, m in multipliers.items()]
                bound = Bound(objective.outer(point.value), [p.term for p in products] + terms)
                case.take_hints(region, point.tight)
                return Minorant(region, point, multipliers, bound)
        if far > farthest:
            break
        far *= far
    return None


class Gap:
    """What a minorant proves of the points whose value is at most `most`, by the fact `cutoff`."""

    def __init__(self, case: Case, below: Minorant, most: Number, cutoff: int) -> None:
        self._case, self._below, self._cutoff = case, below, cutoff
        self.room = most - below.bound.value
        self._ends = {a: case.ends[a] for a in below.multipliers}
        self._facts: dict[bool, int] = {}

    def confine_slacks(self) -> None:
        """m_i s_i is at most the gap."""
        multipliers = self._below.multipliers
        for a, m in multipliers.items():
            top = self._case.worth(opposite(a), Fraction(self.room) / m - self._ends[a].top)
            if top is not None:
                others = [
                    self._ends[b].times(Fraction(w) / m) for b, w in multipliers.items() if b != a
                ]
                reason = (1 / Fraction(m), self._fact(with_slacks=False), 0)
                self._case.derive(opposite(a), top, [reason, *others])

    def reaches(self, forms: Iterable[IntVector]) -> dict[IntVector, Number]:
        """For each form that has one, a bound on |a'(z - p)|. Its square is room * a'G^-1 a."""
        objective, n, forms = self._below.region.objective, self._case.chart.n, list(forms)
        found: dict[IntVector, Number] = {}
        if objective.curvature > 0:
            solved = to_flint(objective.Q, n).solve(to_flint(forms, n).transpose())
            top, bottom = solved.transpose().numer_denom()
            tops = zip(forms, from_flint(top), strict=True)
            squares = {a: Fraction(dot(a, u), int(bottom)) for a, u in tops}
        else:
            images = {a: solve(objective.Q, a, n) for a in forms}
            squares = {a: Fraction(dot(a, u)) for a, u in images.items() if u is not None}
        for a, square in squares.items():
            square *= Fraction(self.room) / objective.unit
            step = Fraction(2) ** (math.floor(log2(square) / 2) - 12)
            found[a] = (math.isqrt(square // step**2) + 1) * step
        return found

    def reduced_reaches(self) -> dict[IntVector, Number]:
        """The same for the coordinates in a reduced basis, which enclose the ellipsoid tightly."""
        Q, n = self._below.region.objective.Q, self._case.chart.n
        if n > _MOST_REDUCED:
            return {}
        sharp = to_flint(Q, n) * (1 << _FAR_BITS) + to_flint(identity(n), n)  # it may be singular
        basis = to_flint(short_basis(sharp), n)
        return self.reaches(from_flint(basis.transpose().inv().numer_denom()[0]))

    def confine_forms(self, reaches: dict[IntVector, Number]) -> None:
        """r - a'd is at least r / (2 room) times room - d'Gd, for the reach r and any d."""
        for form, reach in reaches.items():
            for a in (form, opposite(form)):
                if (top := self._case.worth(a, dot(a, self._below.point.x) + reach)) is not None:
                    weight = Fraction(reach) / (2 * self.room)
                    self._case.derive(a, top, [(weight, self._fact(with_slacks=True), 0)])

    def _fact(self, *, with_slacks: bool) -> int:
        """room - d'Gd, or that less the sum of the m_i s_i."""
        if with_slacks not in self._facts:
            terms = self._below.bound.terms
            terms = terms if with_slacks else terms[: len(terms) - len(self._ends)]
            self._facts[with_slacks] = (
                self._case.ledger.fact("sum", [(1, self._cutoff, 0), *terms])
                if terms
                else self._cutoff
            )
        return self._facts[with_slacks]
