"""An exact convex bound, and rows along a steep valley, where floats see nothing but its sides.

A product of two slacks is nonnegative on the region. So the objective f is at least

    g = f - sum y_ij s_i s_j - W sum (a'x - low)(high - a'x) / width^2,

for any weights y >= 0, and with the last sum over the rows of the frame. The y are those that
matter in the relaxation, and W is just large enough to make g strictly convex: it is the size of
the negative curvature that is left, however steep the rest is. Let p be the exact minimum of g on
the region, with multipliers m_i. Then

    f(x) >= g(x) = g(p) + sum m_i s_i + (x - p)'G(x - p).

So g(p) is a bound, and at a point that can still improve each term is at most the gap. That
confines the slacks, and holds any form to its range on an ellipsoid. LLL picks n integer forms
whose ranges enclose the ellipsoid tightly. They become rows without walls, and in the frame that
they make the valley is as wide as it is long. As the products that prove a form positive on a cone
are the same at every scale, one such step also takes a cone from any radius down to its apex.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from graphiqp.solver.auto.bounds.active_set import Stationary
from graphiqp.solver.auto.bounds.minimality import confined
from graphiqp.solver.auto.bounds.relaxation import Product
from graphiqp.solver.auto.bounds.stationary import stationary_point
from graphiqp.solver.auto.regions.elimination import merged
from graphiqp.solver.auto.regions.frame import Frame
from graphiqp.solver.auto.regions.region import Empty, Objective, Region, Row, log2
from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.definite import curvature_sign
from graphiqp.solver.exact.lattice import short_basis
from graphiqp.solver.exact.linalg import from_flint, oriented, to_flint
from graphiqp.solver.rationals import Number, dot

_MAX_DIMENSION = 24  # beyond it, one exact reduction could outlast a time limit
_FAINT_BITS = 10  # the least W is so far below 1, and below the square of any width
_WEIGHT_BITS = 40
_RANGE_BITS = 8  # of a new row's width, when its ends are rounded outwards


class Valley(NamedTuple):
    """The part of a region that can still improve, and a proved inner value below it."""

    region: Region
    bound: Number


def valley(
    region: Region, frame: Frame, products: Sequence[Product], limit: Number, budget: Budget
) -> Valley | None:
    """Keeps every point of inner value below `limit`. No row of the frame may be fixed."""
    if region.n > _MAX_DIMENSION:
        return None
    below = _convex_below(region, frame, products)
    point = stationary_point(replace(region, objective=below), budget)
    if point is None:
        return None
    room = below.inner(limit) - point.value
    if room <= 0:
        raise Empty
    region = confined(region.with_hints(point.tight), point, room)
    rows = merged([*region.rows, *_ellipsoid_rows(region, below, point, room)])
    return Valley(region.with_rows(rows), below.outer(point.value))


def _convex_below(region: Region, frame: Frame, products: Sequence[Product]) -> Objective:
    """g, with W twice the least power of two that will do. Its outer values are f's inner ones."""
    n, widths = region.n, {i: region.rows[i].width for i in frame.basis}
    least = math.floor(2 * min(0, *map(log2, widths.values()))) - _FAINT_BITS
    ranges = [
        Product(Fraction(2) ** (least - 2 * math.floor(log2(width))), (i, -1), (i, 1))
        for i, width in widths.items()
    ]
    (taken, faint), scale = _sums(region, (products, ranges))
    rest = region.objective.homogeneous() * scale - taken
    rest, faint = rest + rest.transpose(), faint + faint.transpose()

    def is_convex(doublings: int) -> bool:
        rows = (rest - faint * (1 << doublings)).tolist()
        return curvature_sign(to_flint([row[:n] for row in rows[:n]], n)) > 0

    enough = 0
    while not is_convex(enough):
        enough = 4 * enough + 16
    *rows, last = from_flint(rest - faint * (2 << bisect_left(range(enough), True, key=is_convex)))
    Q, c = tuple(row[:n] for row in rows), tuple(2 * entry for entry in last[:n])
    return Objective(Q, c, Fraction(1, 2 * scale), Fraction(last[n], 2 * scale))


def _sums(region: Region, groups: Sequence[Sequence[Product]]) -> tuple[list[Any], int]:
    """Each group's sum as a matrix on (x, 1), times one scale. The weights are rounded."""

    def slack(index: int, side: int) -> list[int]:
        row = region.rows[index]
        end = row.end(side)
        return [*(-side * end.denominator * entry for entry in row.a), side * end.numerator]

    def weight(product: Product) -> Fraction:
        ends = [region.rows[index].end(side) for index, side in product[1:]]
        return Fraction(product.weight, ends[0].denominator * ends[1].denominator)

    smallest = min(log2(weight(product)) for group in groups for product in group)
    scale, size = 1 << max(0, _WEIGHT_BITS - math.floor(smallest)), region.n + 1
    sums = []
    for group in groups:
        factors = [math.floor(weight(product) * scale) for product in group]
        lefts = [
            [f * entry for entry in slack(*p.left)] for f, p in zip(factors, group, strict=True)
        ]
        rights = [slack(*product.right) for product in group]
        sums.append(to_flint(lefts, size).transpose() * to_flint(rights, size))
    return sums, scale


def _ellipsoid_rows(
    region: Region, below: Objective, point: Stationary, room: Number
) -> Iterator[Row]:
    """On (x - p)'G(x - p) <= room, the square of a'(x - p) is at most room a'G^-1 a.

    The forms are the coordinates in a reduced basis.
    """
    G = to_flint(below.Q, region.n)
    basis = to_flint(short_basis(G), region.n)
    top, bottom = (basis * G * basis.transpose()).inv().numer_denom()
    for k, a in enumerate(map(oriented, from_flint(basis.transpose().inv().numer_denom()[0]))):
        square = Fraction(room * int(top[k, k]), int(bottom))
        step = Fraction(2) ** (math.floor(log2(square) / 2) - _RANGE_BITS)
        reach, middle = math.isqrt(square // step**2) + 1, dot(a, point.x) // step
        low, high = (middle - reach) * step, (middle + reach + 1) * step
        whole = not any(a[region.integers :])
        yield Row(a, math.floor(low), math.ceil(high), whole).within(low, high)
