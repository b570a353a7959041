"""Nonnegative products of facts, which are taken from the objective to leave a convex function."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from itertools import compress, count
from typing import Any, NamedTuple

from flint import fmpq_mat

from graphiqp.solver.auto.bounds.relaxation import Relaxation, neighbouring_planes
from graphiqp.solver.auto.proofs.cases import Case, End, side_of
from graphiqp.solver.auto.proofs.charts import objective_of
from graphiqp.solver.auto.proofs.ledger import Term
from graphiqp.solver.auto.regions.region import log2, over_one_denominator
from graphiqp.solver.auto.regions.scaling import ScaledRegion
from graphiqp.solver.exact.definite import curvature_sign
from graphiqp.solver.exact.linalg import opposite, to_flint, to_number
from graphiqp.solver.rationals import IntVector, Number, Vector, tidy

_WEIGHT_BITS = 32
_LEAST_WEIGHT = 1e-9  # of a product, on the scale of the cube
_FAINT_BITS = 10


class Product(NamedTuple):
    """A term, and the same as weight * left'(z, 1) * right'(z, 1)."""

    term: Term
    weight: Number
    left: Vector
    right: Vector


def product(case: Case, weight: Number, a: IntVector, b: IntVector | None) -> Product:
    """Of the slacks at the upper ends of two forms, or of one and 1."""
    left, right = case.ends[a], case.ends[b] if b else End(1, 0)
    term = (tidy(Fraction(weight) / (left.scale * right.scale)), left.fact, right.fact)
    return Product(
        term, weight, (*opposite(a), left.top), (*opposite(b or (0,) * len(a)), right.top)
    )


def planes(case: Case, weight: Number, a: IntVector, k: int) -> Product:
    """(a'z - k)(a'z - k - 1), for a whole form."""
    fact = case.ledger.fact("planes", case.chart.form(a, k + 1))
    return Product((weight, fact, 0), weight, (*a, -k), (*a, -k - 1))


def shortened(weight: Number) -> Number:
    """A positive weight, rounded up to few digits."""
    step = Fraction(2) ** (math.floor(log2(weight)) - _WEIGHT_BITS)
    return tidy(-(-weight // step) * step)


def relaxation_products(case: Case, scaled: ScaledRegion, relaxation: Relaxation) -> list[Product]:
    """Those of the semidefinite bound, but for single slacks, which the multipliers replace."""
    rows, n = scaled.region.rows, scaled.region.n
    unit = scaled.region.objective.unit * (scaled.value(1.0) - scaled.value(0.0))
    steps = [scaled.level(i, 1.0) - scaled.level(i, 0.0) for i in range(len(rows))]
    sides = relaxation.sides
    pairs = [
        (relaxation.weights[i, j], sides[i], sides[j])
        for i, j in zip(*(relaxation.weights > _LEAST_WEIGHT).nonzero(), strict=True)
        if 0 < i < j
    ]
    pairs += [(y, (i, -1), (i, 1)) for y, i in zip(relaxation.fixed, scaled.frame.basis)]  # noqa: B905
    products = []
    for y, (i, left), (j, right) in pairs:
        if y > _LEAST_WEIGHT:
            weight = shortened(Fraction(y) * unit / (steps[i] * steps[j]))
            products.append(product(case, weight, side_of(rows[i], left), side_of(rows[j], right)))
    for y, (i, k) in zip(relaxation.fixed[n:], neighbouring_planes(scaled), strict=True):
        if y > _LEAST_WEIGHT:
            weight = shortened(Fraction(y) * unit / steps[i] ** 2)
            products.append(planes(case, weight, rows[i].a, k))
    return products


def convexified(
    case: Case, products: list[Product], forms: Sequence[IntVector], least: int = 1
) -> list[Product] | None:
    """The products, and those of both ends of `forms`, just large enough to leave a convex g.

    `least` is the `curvature_sign` that g must have. `None` if no weights that are tried will do.
    """
    widths = {a: math.floor(log2(case.width(a) or 1)) for a in forms}
    faintest = 2 * min([0, *widths.values()]) + math.floor(log2(case.chart.objective.unit))

    def ranges(doublings: int) -> list[Product]:
        power = faintest - _FAINT_BITS + doublings
        return [
            product(case, Fraction(2) ** (power - 2 * w), a, opposite(a)) for a, w in widths.items()
        ]

    rest = _quadratic_part(case.chart.square - total(products, case.chart.n))
    faint = _quadratic_part(total(ranges(0), case.chart.n))

    def will_do(doublings: int) -> bool:
        return curvature_sign((rest - faint * (1 << doublings)).numer_denom()[0]) >= least

    if will_do(0):
        return products + ranges(1)
    top, _ = rest.numer_denom()
    most = 64 + 4 * max(int(abs(entry)).bit_length() for entry in [1, *top.entries()])
    most += 2 * sum(map(abs, widths.values())) + abs(faintest)
    enough = 16
    while not will_do(enough):
        if enough > most:
            return None
        enough *= 4
    return products + ranges(1 + bisect_left(range(enough), True, key=will_do))


def free_minimum(square: Any) -> Number | None:
    """The least value of (z, 1)' square (z, 1) over all z; `None` unless it is strictly convex."""
    objective, n = objective_of(square), square.nrows() - 1
    if objective.curvature <= 0:
        return None
    c = to_flint([objective.c], n)
    return objective.outer(
        -to_number((c * to_flint(objective.Q, n).solve(c.transpose()))[0, 0] / 4)
    )


def total(products: Sequence[Product], n: int) -> Any:
    """Their sum as a symmetric flint matrix on (z, 1)."""
    factors = [(_nonzeros(p.left), _nonzeros(p.right)) for p in products]
    pairs = zip(products, factors, strict=True)
    weights, bottom = over_one_denominator(
        [Fraction(p.weight, left[1] * right[1]) for p, (left, right) in pairs]
    )
    rows = [[0] * (n + 1) for _ in range(n + 1)]
    for weight, ((left, _), (right, _)) in zip(weights, factors, strict=True):
        for i, entry in left:
            row, factor = rows[i], weight * entry
            for j, other in right:
                row[j] += factor * other
    half = to_flint(rows, n + 1)
    return fmpq_mat(half + half.transpose()) / (2 * bottom)


def _nonzeros(form: Vector) -> tuple[list[tuple[int, int]], int]:
    """(place, entry) over a denominator, which only the last entry may have."""
    bottom = form[-1].denominator
    return [(j, int(form[j] * bottom)) for j in compress(count(), form)], bottom


def _quadratic_part(square: Any) -> Any:
    n = square.nrows() - 1
    return fmpq_mat(n, n, [entry for row in square.tolist()[:n] for entry in row[:n]])
