"""Finite ends for a nonconvex program on an unbounded region.

Its relaxations and its moves need them. They exist if products of the rows leave a convex function
whose level sets in the region are bounded.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

from graphiqp.solver.auto.proofs.cases import Case
from graphiqp.solver.auto.proofs.linear import missing_ends, tighten
from graphiqp.solver.auto.proofs.minorants import Gap, Minorant, minimised
from graphiqp.solver.auto.proofs.products import Product, convexified, product
from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.linalg import (
    identity,
    independent_rows,
    inverse,
    opposite,
    oriented,
    rank,
    restrict,
    transpose,
)
from graphiqp.solver.rationals import Number, primitive


def is_enclosed(case: Case) -> bool:
    return rank(case.bounded_forms()) == case.chart.n


def minorants(case: Case, budget: Budget, farthest: Number) -> Iterator[Minorant]:
    """Without products of different rows, and then with them."""
    bounded = case.bounded_forms()
    for products in ([], _cross_products(case)):
        convex = convexified(case, products, bounded, least=0)
        if convex is not None and (below := minimised(case, convex, budget, farthest)):
            yield below


def confine(case: Case, below: Minorant, gap: Gap, budget: Budget) -> None:
    """Give ends to the slacks that cost something, the forms that curve, and all that follow."""
    Q = below.region.objective.Q
    curved = [oriented(primitive(Q[i])) for i in independent_rows(Q)]
    gap.confine_slacks()
    gap.confine_forms(gap.reaches(identity(len(Q)) if len(curved) == len(Q) else curved))
    tighten(case, missing_ends(case), budget)


def _cross_products(case: Case) -> list[Product]:
    """With slacks as the coordinates, the mixed terms that are products of two facts."""
    n, objective = case.chart.n, case.chart.objective
    forms = [*sorted(case.ends, key=lambda a: case.width(a) is None), *identity(n)]
    basis = [forms[i] for i in independent_rows(forms)]
    inverted = inverse(basis)
    assert inverted
    Q, products = restrict(objective.Q, transpose(inverted[0], n)), []
    for (i, a), (j, b) in combinations(enumerate(basis), 2):
        side = a if Q[i][j] > 0 else opposite(a)
        if Q[i][j] and side in case.ends and b in case.ends:
            weight = Fraction(2 * abs(Q[i][j]), inverted[1] ** 2) * objective.unit
            products.append(product(case, weight, side, b))
    return products
