"""Offers the integer points of a region: one that is given, or the best of an ellipsoid."""

import math
from fractions import Fraction

from graphiqp.solver.auto.bounds.active_set import Stationary
from graphiqp.solver.auto.lattice.ellipsoid import Ellipsoid
from graphiqp.solver.auto.lattice.enumeration import best_point, log_effort
from graphiqp.solver.auto.regions.region import Region, Row, log2
from graphiqp.solver.budget import Budget
from graphiqp.solver.rationals import Number, Vector, dot
from graphiqp.solver.tree import Incumbent

_HOPEFUL_BITS = 20  # of `log_effort`, up to which an enumeration is tried in earnest
_HELD_BITS = 0.7
_WORK = 60_000  # partial points


def offer(region: Region, x: Vector, incumbent: Incumbent[Vector]) -> None:
    """Offer a point that meets the region's rows, if it is whole where it must be."""
    if is_integral(region, x):
        value = region.objective.outer(region.objective.at(x))
        if not incumbent.excludes(value):
            incumbent.offer(value, region.lift(x))


def is_integral(region: Region, x: Vector) -> bool:
    return all(entry.denominator == 1 for entry in x[: region.integers])


def enumerated(
    region: Region,
    ellipsoid: Ellipsoid | None,
    limit: Number | None,
    incumbent: Incumbent[Vector],
    budget: Budget,
    cut: Row | None = None,
) -> bool:
    """Offer the best point that enumeration meets; true if it met all up to `limit`."""
    if ellipsoid is None or not region.pure:
        return False
    # Rows with multipliers leave only a simplex of the ellipsoid, and prune most of the rest.
    held = sum(row.hint != 0 for row in region.rows) if ellipsoid.depth else 0
    work = _WORK if log_effort(ellipsoid) <= _HOPEFUL_BITS + _HELD_BITS * held else 0
    found = best_point(region, ellipsoid, limit, work, budget, cut)
    if found.x is not None:
        offer(region, found.x, incumbent)
    return found.complete


def multiplier_cut(region: Region, point: Stationary, room: Number) -> Row | None:
    """sum m_i s_i <= room for a pure region, with the multipliers rounded down to integers."""
    if len(point.multipliers) < 2 or not region.pure:
        return None
    scale = Fraction(2) ** (20 - math.floor(log2(room)))
    weights = [int(multiplier * scale) for multiplier in point.multipliers.values()]
    rows = [region.rows[i] for i in point.multipliers]
    a = tuple(dot(weights, column) for column in zip(*(row.a for row in rows), strict=True))
    most = dot(weights, map(Row.end, rows, weights))
    return Row(a, most - math.floor(room * scale), most, True) if any(a) else None
