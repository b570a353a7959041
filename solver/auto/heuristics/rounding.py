"""From a stationary point to integer points near it, by local search or a short dive."""

import contextlib
import math
from fractions import Fraction

from graphiqp.solver.auto.bounds.active_set import Stationary
from graphiqp.solver.auto.bounds.minimality import confined
from graphiqp.solver.auto.bounds.stationary import local_minimum, stationary_point
from graphiqp.solver.auto.branching.splits import lattice_split
from graphiqp.solver.auto.heuristics.polish import polished
from graphiqp.solver.auto.lattice.ellipsoid import enclosing
from graphiqp.solver.auto.lattice.enumeration import log_effort
from graphiqp.solver.auto.lattice.points import enumerated, is_integral, multiplier_cut, offer
from graphiqp.solver.auto.regions.frame import settled
from graphiqp.solver.auto.regions.region import Empty, Region
from graphiqp.solver.budget import Budget
from graphiqp.solver.rationals import Number, Vector
from graphiqp.solver.tree import Incumbent

_EASY_BITS = 14
_QUICK_DIMENSION = 12  # up to which a dive costs no more than local search


def offer_polished(
    region: Region, near: Vector, incumbent: Incumbent[Vector], budget: Budget
) -> None:
    if region.pure and (x := polished(region, near, budget)):
        offer(region, x, incumbent)


def rounding_cost(region: Region, point: Stationary, generous: bool = False) -> Number:
    """About what it costs to step inside the held rows and round there.

    Only a `generous` estimate also leaves the bounds of single variables, which need no rounding.
    """
    cost: Number = _curvature_cost(region)
    for i, multiplier in point.multipliers.items():
        row = region.rows[i]
        length = sum(map(abs, row.a[: region.integers]))
        if generous or length > 1:
            cost += abs(round(multiplier * min(row.width, length))) + 1
    return cost


def _curvature_cost(region: Region) -> int:
    return sum(abs(region.objective.Q[j][j]) for j in range(region.integers)) + 1


def dive(
    region: Region, point: Stationary, cost: Number, incumbent: Incumbent[Vector], budget: Budget
) -> int:
    """Look for a point within `cost` of `point`, which proves nothing. Returns its nodes."""
    region, before = region.with_hints(point.tight), incumbent.value
    enough = region.objective.outer(point.value + cost)
    if region.n > _QUICK_DIMENSION:
        offer_polished(region, point.x, incumbent, budget)
    if incumbent.excludes(enough) or (region.pure and _widen(region, point, incumbent, budget)):
        return 0
    stack, nodes = [region], 0
    if point.multipliers and region.pure:  # first stay on the rows that cost much to leave
        stack.append(confined(region, point, _curvature_cost(region)))
    while stack and nodes < 3 * region.integers + 4:
        children, nodes = [], nodes + 1
        with contextlib.suppress(Empty):
            children = _dive_step(stack.pop(), incumbent, budget)
        stack += reversed(children)
        if incumbent.value != before and (incumbent.excludes(enough) or not children):
            break
    return nodes


def _room(
    region: Region, point: Stationary, incumbent: Incumbent[Vector], factor: int = 1
) -> Number:
    """How far above `point` a dive looks."""
    limit = region.limit(incumbent.value)
    room = factor * rounding_cost(region, point, generous=True)
    return room if limit is None else min(room, limit - point.value)


def _widen(region: Region, point: Stationary, incumbent: Incumbent[Vector], budget: Budget) -> bool:
    """Enumerate ever larger neighbourhoods of `point`; true once one holds a better point.

    The count of lattice points grows as a power of the room above the point's value, which tells
    what room gives the effort wanted.
    """
    before, most = incumbent.value, _room(region, point, incumbent, factor=64)
    room, wanted = _room(region, point, incumbent), float(_EASY_BITS)
    power = (region.n + len(point.multipliers)) / 2
    for _ in range(8 if most > 0 else 0):
        near, limit, effort = confined(region, point, room), point.value + room, 0.0
        with contextlib.suppress(Empty):
            ellipsoid = enclosing(near, point, limit)
            if ellipsoid is None:
                break
            effort = log_effort(ellipsoid)
            if effort <= wanted + 3:
                cut = multiplier_cut(near, point, room)
                complete = enumerated(near, ellipsoid, limit, incumbent, budget, cut)
                if not complete or incumbent.value != before:
                    break
                wanted += 4
        earlier, bits = room, (wanted - effort) / power
        scale = Fraction(2) ** math.floor(bits) * Fraction(round(2 ** (4 + bits % 1)), 16)
        room = min(most, math.ceil(room * scale))
        if room == earlier:
            break
    return incumbent.value != before


def _dive_step(region: Region, incumbent: Incumbent[Vector], budget: Budget) -> list[Region]:
    region, frame = settled(region, budget)
    if frame is None:
        offer(region, (), incumbent)
        return []
    point = stationary_point(region, budget) or local_minimum(region, (0,) * region.n, budget)
    if point is None:
        return []
    offer(region, point.x, incumbent)
    room = _room(region, point, incumbent)
    if room <= 0 or is_integral(region, point.x):
        return []
    region = confined(region.with_hints(point.tight), point, room)
    if not all(row.width for row in region.rows):
        return [region]
    limit = point.value + room
    ellipsoid = enclosing(region, point, limit)
    if enumerated(region, ellipsoid, limit, incumbent, budget, multiplier_cut(region, point, room)):
        return []
    return lattice_split(region, frame, ellipsoid, point.x)
