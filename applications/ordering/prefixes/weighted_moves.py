"""Prefixes of a weighted arrangement, bounded by the lightest cut of each size.

The bounds of `single_moves` count edges, so they do not hold here. But no later prefix has less
than the lightest cut of its size, which is close where weights are dense. That bounds the whole
order, and also twice its first half: an order or its reverse has at most half its cost there.

Most prefixes that pass have no child that does. So in large layers a kernel looks some moves ahead.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from graphiqp.applications.ordering.prefixes import lookahead
from graphiqp.applications.ordering.prefixes.classes import Classes
from graphiqp.applications.ordering.prefixes.lookahead import MOST_CLASSES, PRIME, Limits, Path
from graphiqp.applications.ordering.prefixes.moves import Children, Layer
from graphiqp.applications.ordering.prefixes.single_moves import SingleMoves
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import Array, Kernels

_DEPTH = 4  # moves
_LARGE_LAYER, _SMALL_LAYER = 2000, 100  # worth loading the kernel for, and worth calling it for
_LOGARITHM = np.argsort([0, *(pow(2, u, PRIME) for u in range(PRIME - 1))]) - 1


class WeightedMoves(SingleMoves):
    """No set of s vertices has a cut below `lightest[s]`."""

    def __init__(self, classes: Classes, lightest: Sequence[int]) -> None:
        super().__init__(classes)
        n = self.program.n
        self._shares = [2 if 2 * size < n else int(2 * size == n) for size in range(n + 1)]
        halves = [share * cut for share, cut in zip(self._shares, lightest, strict=True)]
        self._later, self._later_half = (
            [*accumulate(cuts[:0:-1], initial=0)][::-1] for cuts in (lightest, halves)
        )
        self._looks_ahead = False

    def prepare(self, layer: Layer, budget: Budget) -> None:
        size = len(layer.keys) * (10 if self.classes.boxed else 1)
        wanted = size >= _SMALL_LAYER and self.classes.count <= MOST_CLASSES
        self._looks_ahead = wanted and KERNELS.ready(budget, size >= _LARGE_LAYER)

    def evaluate(self, children: Children, cutoff: int, swaps: bool) -> Layer:
        classes, (keys, cost, _, move) = self.classes, children
        placed = classes.placed(keys)
        size = int(placed[:, :1].sum())
        rest, back = classes.sizes - placed, classes.gather(placed)
        level = (rest * back).sum(axis=0, dtype=classes.wide)
        bound, slopes, allowed = self._bound(cost, level, size), self.slopes(back), rest > 0
        if swaps:
            allowed &= self.obey_swap_rule(slopes, move)
        if size < self.program.n:
            allowed &= self._bound(cost + level, level - slopes, size + 1) < cutoff
        if swaps and self._looks_ahead and size + 1 < self.program.n:
            some = np.flatnonzero(allowed.any(axis=0))
            columns = (a[:, some] for a in (np.stack((cost + level, level)), slopes, rest, allowed))
            allowed[:, some] = self._with_sequels(size, cutoff, *columns)
        layer = Layer(*children, level, bound, allowed)
        going = allowed.any(axis=0) | self.complete(layer)
        return layer.take(np.flatnonzero(going & (bound < cutoff)))

    def _bound(self, cost: Array, level: Array, size: int) -> Array:
        """For prefixes of this size with the cut `level`, whose shorter ones add up to `cost`."""
        bound: Array = level + (cost + self._later[size])
        if share := self._shares[size]:
            bound = np.maximum(bound, share * level + (2 * cost + self._later_half[size]))
        return bound

    def _with_sequels(
        self, size: int, cutoff: int, figures: Array, slopes: Array, rest: Array, allowed: Array
    ) -> Array:
        """The `allowed` moves that `lookahead` leaves. Long numbers are rounded in their favour."""
        classes, n = self.classes, self.program.n
        bits = (max(cutoff, n * n * int(classes.degrees.max())) >> 58).bit_length()

        def down(numbers: Array) -> Array:
            return np.ascontiguousarray((numbers >> bits).T, np.int64)

        whole, half = (
            -down(np.array(later, object) - cutoff) for later in (self._later, self._later_half)
        )
        bends = -down(-2 * classes.adjacent)
        limits = Limits(bends, np.array(self._shares), whole, half, _DEPTH * bool(bits), _LOGARITHM)
        path, kept = _path(min(_DEPTH, n - size), classes.count), allowed.T.copy()
        left = np.ascontiguousarray(rest.T, np.int64)
        KERNELS.compiled().prune(limits, path, size, down(figures), -down(-slopes), left, kept)
        return kept.T


def _path(depth: int, classes: int) -> Path:
    return Path(np.zeros((depth, classes), np.int64), *np.zeros((4, depth), np.int64))


def _rehearse(twin: Any) -> None:
    row, rows = np.zeros(2, np.int64), np.zeros((1, 2), np.int64)
    twin.prune(Limits(rows, row, row, row, 0, row), _path(2, 2), 0, rows, rows, rows, rows > 0)


KERNELS = Kernels(lookahead, _rehearse)
