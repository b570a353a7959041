"""An ellipsoid around the integer parts of the points that can still improve, in a reduced basis.

Such a point has f(x) - limit <= 0, and (a'x - low)(a'x - high) <= 0 for every row. Any positive
combination of these holds too, and where its matrix is positive definite it describes an
ellipsoid. Minimising over the continuous variables projects it, and LLL finds the directions in
which it spans few lattice planes. All of this is exact; only the last step makes floats.
"""

import math
from collections.abc import Container, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import fmpz_mat

from graphiqp.solver.auto.bounds.active_set import Stationary
from graphiqp.solver.auto.regions.frame import exact_array
from graphiqp.solver.auto.regions.region import (
    Empty,
    Region,
    Row,
    log2,
    over_one_denominator,
    quotient,
)
from graphiqp.solver.errors import certify
from graphiqp.solver.exact.definite import curvature_sign
from graphiqp.solver.exact.lattice import short_basis
from graphiqp.solver.exact.linalg import from_flint, identity, to_flint
from graphiqp.solver.jit import Array
from graphiqp.solver.rationals import IntMatrix, IntVector, Number, dot

MAX_DIMENSION = 72
MIN_RADIUS = 1e-3  # thinner axes are widened, which keeps rounding errors small beside them
MAX_RADIUS = 1e30  # a radius this large stands for any larger one
_FAT_EXTENT = 8  # planes on each side of its centre, in every direction, make an ellipsoid fat

# The weights of the rows' products, in gaps per squared width.
_HELD_WEIGHT = 1.25
_NARROW_WEIGHT = 0.5
_NARROW_WIDTH = 2
_FAINT_BITS = -12


class Ellipsoid(NamedTuple):
    """The integer parts are change * (y, 1) for integer y with (y, 1)' form (y, 1) <= 0.

    In floats that is |(triangle y + offset) / radii| <= 1, with `triangle` unit upper triangular.
    A limit lower by d leaves 1 - d / `depth` in place of the 1.
    """

    change: Any
    form: Any
    triangle: Array
    offset: Array
    radii: Array
    depth: Number | None

    def extents(self) -> Array:
        """Roughly half the range of each coordinate of y."""
        return np.asarray(np.linalg.norm(np.linalg.inv(self.triangle) * self.radii, axis=1))

    def is_fat(self) -> bool:
        return bool(self.extents().min() > _FAT_EXTENT)

    def coordinates(self) -> IntMatrix:
        """Each coordinate of y as a form in the integer variables, and last its constant."""
        return from_flint(self.change.inv().numer_denom()[0])[:-1]

    def span(self, k: int) -> tuple[int, int]:
        """Exact bounds on the coordinate k of y."""
        rows = self.form.tolist()
        p = len(rows) - 1
        sides = fmpz_mat([[-row[p], int(i == k)] for i, row in enumerate(rows[:p])])
        top, bottom = fmpz_mat([row[:p] for row in rows[:p]]).solve(sides).numer_denom()
        depth = -rows[p][p] * bottom - sum(rows[p][i] * top[i, 0] for i in range(p))
        centre, reach = int(top[k, 0]), math.isqrt(int(depth * top[k, 1]))
        return -((reach - centre) // int(bottom)), (centre + reach) // int(bottom)


def enclosing(region: Region, point: Stationary | None, limit: Number | None) -> Ellipsoid | None:
    """An ellipsoid around the region's points of inner value up to `limit`, or around all.

    `None` where exact reduction would take seconds, during which no limit could be polled.
    """
    if region.n > (MAX_DIMENSION if region.pure else MAX_DIMENSION // 2):
        return None
    if point and limit is not None and point.value < limit:
        gap = log2(limit - point.value)
        weights = [weight + gap for weight in _weights(region, point)]
        for rows in _attempts(region, weights, point.multipliers):
            form, scale = _combination(region, rows, limit)
            square = fmpz_mat([row[:-1] for row in form.tolist()[:-1]])
            if region.objective.curvature > 0 or curvature_sign(square) > 0:
                return reduced(form, region.integers, scale)
    form, _ = _combination(region, [(row, 0.0) for row in region.rows], None)
    return reduced(form, region.integers, 0)


def _attempts(
    region: Region, weights: list[float], held: Container[int]
) -> Iterator[list[tuple[Row, float]]]:
    """Weighted rows to try. First without those whose tiny terms would only lengthen numbers."""
    rows = list(zip(region.rows, weights, strict=True))
    felt = [
        (row, weight)
        for i, (row, weight) in enumerate(rows)
        if i in held or weight + log2(dot(row.a, row.a)) - 2 * log2(row.width or 1) > _FAINT_BITS
    ]
    if len(felt) < len(rows):
        yield felt
    yield rows
    yield [(row, weight + 3) for row, weight in rows]


def _weights(region: Region, point: Stationary) -> list[float]:
    """In bits. A row that does not hold the point only inflates the ellipsoid, unless narrow."""
    slight = 1 / len(region.rows) / (16 if region.objective.convex else 1)
    weights = [
        _NARROW_WEIGHT if row.whole and row.width <= _NARROW_WIDTH else slight
        for row in region.rows
    ]
    for i in point.multipliers:
        weights[i] = _HELD_WEIGHT
    return list(map(math.log2, weights))


def _combination(
    region: Region, weighted: list[tuple[Row, float]], limit: Number | None
) -> tuple[Any, int]:
    """The sum as a matrix on (x, 1), and the factor that the objective has in it."""
    lefts, rights, bits = [], [], []
    for row, weight in weighted:
        (low, high), bottom = over_one_denominator((row.low, row.high))
        a = row.a if bottom == 1 else [bottom * entry for entry in row.a]
        lefts.append([*a, -low])
        rights.append([*a, -high])
        bits.append(weight - 2 * math.log2(high - low or 1))
    shift = 4 - math.floor(min(bits, default=0))
    if limit is not None:
        shift = max(shift, 4)
    for left, size in zip(lefts, bits, strict=True):
        factor = round(2 ** (4 + size % 1)) << math.floor(size) + shift - 4
        left[:] = [factor * entry for entry in left]
    half = to_flint(lefts, region.n + 1).transpose() * to_flint(rights, region.n + 1)
    if limit is None:
        return half + half.transpose(), 0
    half += region.objective.homogeneous() * (1 << shift)
    half[region.n, region.n] -= math.ceil(limit * (1 << shift))
    return half + half.transpose(), 2 << shift


def reduced(form: Any, p: int, scale: int, basis: Sequence[IntVector] = ()) -> Ellipsoid:
    """The points with `form` at most 0, which holds the objective `scale` times.

    Its quadratic part must be positive definite. Without a unimodular `basis`, LLL finds one.
    """
    n, rows = form.nrows() - 1, form.tolist()
    if p < n:
        coupling = fmpz_mat([[*row[:p], row[n]] for row in rows[p:n]])
        top, bottom = fmpz_mat([row[p:n] for row in rows[p:n]]).solve(coupling).numer_denom()
        kept = fmpz_mat([[*row[:p], row[n]] for row in (*rows[:p], rows[n])])
        form, scale = kept * bottom - coupling.transpose() * top, scale * int(bottom)
        rows = form.tolist()
    basis = basis or short_basis(fmpz_mat([row[:p] for row in rows[:p]]))
    change = fmpz_mat([*([*row, 0] for row in basis), [0] * p + [1]]).transpose()
    form = change.transpose() * form * change
    order, _, _, factor = form.fflu()
    certify(all(order[k, k] for k in range(p + 1)), "a definite form needs no exchange of rows")
    upper = exact_array(factor)
    if upper[p, p] > 0:
        raise Empty
    shift = to_flint(identity(p + 1), p + 1)
    centre = _nearest_plane(upper)
    for k, entry in enumerate(centre):
        shift[k, p] = entry
    minors = [1, *upper.diagonal()[:p]]
    depth = Fraction(-upper[p, p], minors[p])
    squares = [quotient(depth * minors[k], minors[k + 1], MAX_RADIUS**2) for k in range(p)]
    upper[:p, p] += upper[:p, :p] @ np.array(centre, dtype=object)
    floats = (upper[:p] / upper.diagonal()[:p, None]).astype(float)
    return Ellipsoid(
        change * shift,
        shift.transpose() * form * shift,
        floats[:, :p],
        floats[:, p],
        np.maximum(np.sqrt(squares), MIN_RADIUS),
        depth / scale if scale and depth else None,
    )


def _nearest_plane(upper: Array) -> list[int]:
    """Babai's lattice point near the centre."""
    p = len(upper) - 1
    y = [0] * p + [1]
    for k in reversed(range(p)):
        y[k] = (upper[k, k] - 2 * dot(upper[k, k + 1 :], y[k + 1 :])) // (2 * upper[k, k])
    return y[:p]
