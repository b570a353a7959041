"""From a point of a grid in floats to exact ones, which are checked and offered."""

import contextlib
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from graphiqp.solver.auto.bounds.stationary import local_minimum
from graphiqp.solver.auto.narrow.box import Box, Grid
from graphiqp.solver.auto.presolve import first_region
from graphiqp.solver.auto.regions.frame import settled
from graphiqp.solver.auto.regions.region import Empty, Region
from graphiqp.solver.budget import Budget
from graphiqp.solver.errors import certify
from graphiqp.solver.jit import Array
from graphiqp.solver.rationals import Number, Vector
from graphiqp.solver.tree import Incumbent

_MOST_INSIDE = 40  # variables of an exact descent; those nearer their bounds stay on the grid


def offer(
    grid: Grid, low: Array, box: Box, t: Sequence[Number], incumbent: Incumbent[Vector]
) -> None:
    """Offer the feasible point t of a box, which was restricted to start at `low`."""
    whole = low.tolist()
    for j, entry in zip(box.variables.tolist(), t, strict=True):
        whole[j] += entry
    x = grid.point(whole)
    certify(grid.program.is_feasible(x), "a point of the grid is feasible")
    incumbent.offer(grid.program.objective(x), x)


def offer_near(grid: Grid, near: Array, incumbent: Incumbent[Vector], budget: Budget) -> bool:
    """Round to the grid, and let the continuous variables descend. True if that gained."""
    before, root = incumbent.value, grid.box
    t = np.clip(np.rint(near), 0, root.width).astype(np.int64)
    inside = ~root.whole & (t > 0) & (t < root.width)
    value = root.value(t)
    with contextlib.suppress(Empty):
        if not incumbent.excludes(grid.outer(value)):
            offer(grid, t, root.restricted(t, t), (), incumbent)
    if not inside.any():
        return incumbent.value != before
    # Rounding has cost less than a whole step of each of those variables.
    slopes = root.c + 2 * (root.Q.times(t) + root.d * t)
    if not incumbent.excludes(grid.outer(value - int(np.abs(slopes[inside]).sum()) - 1)):
        with contextlib.suppress(Empty):
            inside[np.argsort(-np.minimum(t, root.width - t) * inside)[_MOST_INSIDE:]] = False
            low = np.where(inside, 0, t)
            box = root.restricted(low, np.where(inside, root.width, t))
            if (found := _descended(box, near[inside], budget)) is not None:
                offer(grid, low, box, found, incumbent)
    return incumbent.value != before


def region_of(box: Box) -> Region:
    """The box for the general search, which counts without its constant."""
    return first_region(box.program().dense(), [(0, width) for width in box.width.tolist()], 0)


def _descended(box: Box, near: Array, budget: Budget) -> Vector | None:
    region, frame = settled(region_of(box), budget)
    if frame is None:
        return region.lift(())
    origin = np.array(region.lift((0,) * region.n), dtype=float)
    axes = np.array(list(map(region.lift, np.eye(region.n, dtype=int).tolist())), dtype=float)
    start = np.linalg.lstsq((axes - origin).T, near - origin, rcond=None)[0]
    point = local_minimum(region, tuple(map(Fraction, start.tolist())), budget)
    return region.lift(point.x) if point else None
