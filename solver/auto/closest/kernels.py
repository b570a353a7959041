"""Schnorr and Euchner's enumeration, and the steps of lattice reduction, all in floats."""

import math
from typing import NamedTuple

from graphiqp.solver.jit import Array

ENTRY_POINTS = ("advance", "insert")

PAUSED, FOUND, ENDED = range(3)
_LOVASZ = 0.99
_MOST_SWAPS = 100_000


class Walk(NamedTuple):
    """A search for integer y with sum_k weights_k (y_k + offset_k + sum_{j>k} T_kj y_j)^2 small.

    The terms from k on may add up to `rooms[k]`.
    """

    T: Array
    weights: Array
    rooms: Array
    y: Array
    steps: Array  # to the next value of y_k, outwards from its centre on both sides in turn
    used: Array  # [k] the sum of the terms from k on
    sums: Array  # [k, j] offset_k plus the terms of row k from j on
    stale: Array  # [k] the last j for which sums[k, j] is out of date
    level: Array


def advance(walk: Walk, work: int) -> int:
    """Go on to the next whole point, or for so many partial ones. Level n is the start."""
    T, y, steps, used, sums, stale = walk.T, walk.y, walk.steps, walk.used, walk.sums, walk.stale
    n, k = len(y), walk.level[0]
    down = k == n
    while down or work > 0:  # so that a call always starts with a step
        work -= 1
        if down:
            k -= 1
            for j in range(stale[k], k, -1):
                sums[k, j] = sums[k, j + 1] + T[k, j] * y[j]
            if k:
                stale[k - 1] = max(stale[k - 1], stale[k])
            stale[k] = min(k + 1, n - 1)
            y[k] = math.floor(0.5 - sums[k, k + 1])
            steps[k] = 1.0 if y[k] + sums[k, k + 1] < 0 else -1.0
        else:
            y[k] += steps[k]
            steps[k] = -steps[k] - math.copysign(1.0, steps[k])
        used[k] = used[k + 1] + walk.weights[k] * (y[k] + sums[k, k + 1]) ** 2
        down = used[k] <= walk.rooms[k]
        if down and k == 0:
            walk.level[0] = 0
            return FOUND
        if not down:
            k += 1
            if k == n:
                return ENDED
    walk.level[0] = k
    return PAUSED


def insert(R: Array, U: Array, first: int, y: Array) -> None:
    """Make the combination y of the columns from `first` on a column there, and reduce by LLL.

    R is upper triangular and stays so. The columns of U change as those of R do.
    """
    for j in range(len(y) - 1, 0, -1):
        while y[j]:
            times = y[j - 1] // y[j]
            _add(R, U, first + j, first + j - 1, times)
            y[j - 1], y[j] = y[j], y[j - 1] - times * y[j]
            _swap(R, U, first + j)
    k, swaps = max(1, first), 0
    while k < len(R) and swaps < _MOST_SWAPS:
        for i in range(k - 1, -1, -1):
            if abs(R[i, k]) > 0.501 * abs(R[i, i]):
                _add(R, U, k, i, -((R[i, k] / R[i, i] + 0.5) // 1))
        if _LOVASZ * R[k - 1, k - 1] ** 2 > R[k - 1, k] ** 2 + R[k, k] ** 2:
            _swap(R, U, k)
            k, swaps = max(1, k - 1), swaps + 1
        else:
            k += 1


def _add(R: Array, U: Array, target: int, source: int, times: float) -> None:
    for i in range(len(R)):
        R[i, target] += times * R[i, source]
        U[i, target] += times * U[i, source]


def _swap(R: Array, U: Array, k: int) -> None:
    """Exchange the columns k - 1 and k, and rotate R back to a triangle."""
    for i in range(len(R)):
        R[i, k - 1], R[i, k] = R[i, k], R[i, k - 1]
        U[i, k - 1], U[i, k] = U[i, k], U[i, k - 1]
    length = math.hypot(R[k - 1, k - 1], R[k, k - 1])
    cos, sin = R[k - 1, k - 1] / length, R[k, k - 1] / length
    for j in range(k - 1, len(R)):
        R[k - 1, j], R[k, j] = cos * R[k - 1, j] + sin * R[k, j], cos * R[k, j] - sin * R[k - 1, j]
    R[k, k - 1] = 0
