"""How to split a region: by lattice planes where rounding is the difficulty, else by curvature."""

import contextlib
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from graphiqp.solver.auto.bounds.relaxation import Relaxation
from graphiqp.solver.auto.branching.moves import Blocker, Move, Moves, pinned
from graphiqp.solver.auto.lattice.ellipsoid import Ellipsoid
from graphiqp.solver.auto.regions.frame import Frame
from graphiqp.solver.auto.regions.region import Empty, Region, log2, over_one_denominator, quotient
from graphiqp.solver.auto.regions.scaling import ScaledRegion
from graphiqp.solver.exact.linalg import opposite, rank
from graphiqp.solver.jit import Array
from graphiqp.solver.rationals import IntMatrix, IntVector, Number, dot

_FEW_BLOCKERS = 2  # a move with no more blockers than this beats halving a range
_FEW_VALUES = 3  # a whole row of such a width is fixed by two splits
_FAR_BITS = 6  # a move that gains so much on each of its rows is worth any number of blockers
_NEAR_BITS = 16  # moves whose gains are so close to the best compete by their blockers
_AXES_TRIED = 3  # for moves, when bounds no longer help


class Halving(NamedTuple):
    """A split of a row's range at a level."""

    row: int
    level: Number


def lattice_split(
    region: Region,
    frame: Frame,
    ellipsoid: Ellipsoid | None,
    x: Sequence[Number],
    thinnest: bool = False,
) -> list[Region]:
    """Cut off `x` between two planes of a thin lattice direction; the nearer side comes first.

    With `thinnest`, or if `x` is integral, the thinnest direction is taken even if `x` lies on
    one of its planes, which then is a child of its own.
    """
    if ellipsoid is None:
        return _variable_split(region, frame, x)
    p, forms = region.integers, ellipsoid.coordinates()
    k = best_coordinate(forms, ellipsoid, x[:p], thinnest)
    low, high = (end - forms[k][p] for end in ellipsoid.span(k))
    return _around(region, forms[k][:p] + (0,) * (region.n - p), low, high, x)


def best_coordinate(
    forms: IntMatrix, ellipsoid: Ellipsoid, x: Sequence[Number], thinnest: bool
) -> int:
    """Which of the ellipsoid's coordinates to split, given the integer part `x` of a point."""
    top, bottom = over_one_denominator(x)
    remainders = [dot(form, top) % bottom for form in forms]
    distances = np.array([min(r, bottom - r) / bottom for r in remainders])
    scores = 1 / ellipsoid.extents()
    if any(remainders) and not thinnest:
        scores = np.where([r > 0 for r in remainders], scores * (distances + 0.05), 0)
    return int(scores.argmax())


def _variable_split(region: Region, frame: Frame, x: Sequence[Number]) -> list[Region]:
    """The same on the most fractional variable, for a region too large for lattice reduction."""
    j = max(range(region.integers), key=lambda j: min(x[j] % 1, -x[j] % 1))
    low, width, scale = frame.box(region)
    swings, bottom = frame.edges[j] * width, scale * frame.det
    least = frame.edges[j] @ low + np.minimum(swings, 0).sum()
    most = least + np.abs(swings).sum()
    unit = tuple(int(k == j) for k in range(region.n))
    return _around(region, unit, -(-least // bottom), most // bottom, x)


def _around(region: Region, a: IntVector, low: int, high: int, x: Sequence[Number]) -> list[Region]:
    """Split the integer form `a`, whose range is known, at its value at `x`."""
    if next(filter(None, a)) < 0:
        a, low, high = opposite(a), -high, -low
    region, index = region.with_form(a, low, high)
    row = region.rows[index]
    top, bottom = over_one_denominator(x)
    below, remainder = divmod(dot(a, top), bottom)
    if not remainder or not row.low <= below < row.high:
        level = max(row.low, min(row.high, below))
        return _parts(region, index, [(level, level), (None, level - 1), (level + 1, None)])
    parts = [(None, below), (below + 1, None)]
    return _parts(region, index, parts if 2 * remainder <= bottom else parts[::-1])


def curvature_choice(
    region: Region, scaled: ScaledRegion, relaxation: Relaxation, stalled: bool, recurring: bool
) -> Move | Halving | None:
    """Split where the relaxation mixes distant points. `None` if it is stalled without a move.

    Halving gains one bit. Where the same node may be `recurring` at each scale, a move is better.
    """
    frame = scaled.frame
    steepest = frame.basis[int(np.abs(scaled.C[1:]).sum(axis=1).argmax())]
    row = region.rows[steepest]
    if stalled and row.whole and row.width <= _FEW_VALUES:  # once it is fixed, floats see the rest
        return Halving(steepest, row.low + row.width // 2)
    axes = np.argsort(-_blame(scaled, relaxation.covariance), kind="stable").tolist()
    moves = Moves(region, frame)
    for linear in moves.linear():
        if _are_pieces(region, linear.blockers, frame.basis[axes[0]]):
            return linear
    if stalled:
        return _strongest(moves, axes)
    move = min(moves.simple(axes[0]), key=_children, default=None)
    if move and _children(move) <= _FEW_BLOCKERS:
        return move
    if recurring and any(row.width + 1 >= 2**_FAR_BITS for row in region.rows):
        move = _strongest(moves, axes)
        if move and _gain(region, move.blockers) >= _FAR_BITS:
            return move
    index = frame.basis[axes[0]]
    row, mean = region.rows[index], scaled.level(index, float(relaxation.mean[axes[0]]))
    share = round(64 * (max(row.low, min(row.high, mean)) - row.low) / row.width)
    # Near the mean, yet away from the ends.
    return Halving(index, row.low + row.width * Fraction(16 + 3 * share, 224))


def divided(region: Region, choice: Move | Halving) -> list[Region]:
    if isinstance(choice, Move):
        return pinned(region, choice.blockers)
    index, level = choice
    if region.rows[index].whole:
        level = math.floor(level)
        return _parts(region, index, [(None, level), (level + 1, None)])
    return _parts(region, index, [(None, level), (level, None)])


def _children(move: Move) -> int:
    return len(move.blockers)


def _are_pieces(region: Region, blockers: Sequence[Blocker], index: int) -> bool:
    """Whether the blockers are the pieces of a piecewise linear cost of the row `index`.

    Pinning them then splits that row at the breakpoints, and removes a variable as well.
    """
    return rank([region.rows[i].a for i in (index, *(blocker.row for blocker in blockers))]) <= 2


def _strongest(moves: Moves, axes: list[int]) -> Move | None:
    """The move with the fewest blockers, among those that narrow their rows a lot."""
    candidates = [move for axis in axes[:_AXES_TRIED] for move in moves.simple(axis)]
    candidates += moves.short()
    gains = [_gain(moves.region, move.blockers) for move in candidates]
    best = max(gains, default=0)
    enough = max(best / 2, best - _NEAR_BITS)
    strong = [move for move, gain in zip(candidates, gains, strict=True) if gain >= enough]
    return min(strong, key=_children, default=None)


def _gain(region: Region, blockers: Sequence[Blocker]) -> float:
    """The bits by which each child, at least, narrows its row."""
    gains = [log2(region.rows[row].width + 1) - log2(max(need, 1)) for row, _, need in blockers]
    return max(1.0, min(gains, default=math.inf))


def _blame(scaled: ScaledRegion, covariance: Array) -> Array:
    """For each axis, its share of the relaxation's error, which is -<Q, covariance>.

    A narrow whole row counts for more, as splitting it removes more than half of its range.
    """
    shares = np.maximum(-scaled.C[1:, 1:] * covariance, 0).sum(axis=1)
    rows = [scaled.region.rows[i] for i in scaled.frame.basis]
    bonus = [1 + row.whole * quotient(1, row.width) for row in rows]
    return np.asarray((shares + 1e-9 * covariance.diagonal()) * bonus)


def _parts(
    region: Region, index: int, ranges: Iterable[tuple[Number | None, Number | None]]
) -> list[Region]:
    children = []
    for low, high in ranges:
        with contextlib.suppress(Empty):
            children.append(region.with_row(index, region.rows[index].within(low, high)))
    return children
