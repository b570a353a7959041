"""Shrinks the ranges of a box, by its rows and by persistency. The minimum stays the same.

A row bounds each of its terms by what the others leave. Persistency is the rule that a variable
need not go where the objective only rises, whatever the others are, provided that no row asks for
it: moving back keeps a point feasible and makes it no worse.
"""

import numpy as np

from graphiqp.solver.auto.narrow.box import Box
from graphiqp.solver.auto.regions.region import Empty
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import Array

_PASSES = 40


def reduced(box: Box, low: Array, high: Array, budget: Budget) -> tuple[Array, Array]:
    """New corners between the given ones. Raises `Empty` if there is no point between them."""
    for _ in range(_PASSES):
        budget.check()
        before = high - low
        if box.A.height:
            low, high = _propagated(box, low, high)
        low, high = _persistent(box, low, high)
        if (8 * (high - low) >= 7 * before).all():
            break
    return low, high


def _propagated(box: Box, low: Array, high: Array) -> tuple[Array, Array]:
    A, (least, most) = box.A, box.A.extremes(low, high)
    if (least > box.high).any() or (most < box.low).any():
        raise Empty
    above, below = (box.high - least)[A.rows], (most - box.low)[A.rows]
    sizes, rising = np.abs(A.values), A.values > 0
    outwards = (sizes - 1) * ~box.whole[A.columns]
    reaches = []
    for room in (np.where(rising, above, below), np.where(rising, below, above)):
        reach = (high - low).astype(sizes.dtype)
        np.minimum.at(reach, A.columns, (room + outwards) // sizes)
        reaches.append(reach.astype(np.int64))
    low, high = high - reaches[1], low + reaches[0]
    if (low > high).any():
        raise Empty
    return low, high


def _persistent(box: Box, low: Array, high: Array) -> tuple[Array, Array]:
    """Along t_j the objective is d t^2 + h t, where h lies in a range that the others decide."""
    may_fall, may_rise = _unblocked(box, low, high)
    least, most = (box.c + 2 * ends for ends in box.Q.extremes(low, high))
    d, convex = box.d, box.d > 0
    twice, offset = np.where(convex, 2 * d, 1), d * box.whole
    # A convex one rises from -h / 2d on, and among the integers from the nearest to that.
    top = np.where(convex, -((least + offset) // twice), high)
    top = np.where(~convex & (d * (low + high) + least >= 0), low, top)
    high = np.where(may_fall, np.clip(top, low, high), high).astype(np.int64)
    bottom = np.where(convex, (offset - most) // twice, low)
    bottom = np.where(~convex & (d * (low + high) + most <= 0), high, bottom)
    return np.where(may_rise, np.clip(bottom, low, high), low).astype(np.int64), high


def _unblocked(box: Box, low: Array, high: Array) -> Array:
    """For each variable, whether it can fall, and whether it can rise, without harm to any row."""
    A, (least, most) = box.A, box.A.extremes(low, high)
    free = np.ones((2, box.n), dtype=bool)
    rising = (A.values > 0).astype(np.int64)
    for binding, side in ((most > box.high, rising), (least < box.low, 1 - rising)):
        entries = binding[A.rows]
        free[side[entries], A.columns[entries]] = False
    return free


def is_mirrored(box: Box) -> bool:
    """Whether t and width - t have the same value, and are feasible together, as in max-cut."""
    slopes = box.Q.times(box.width) + box.d * box.width + box.c
    return not slopes.any() and bool((box.A.times(box.width) == box.low + box.high).all())
