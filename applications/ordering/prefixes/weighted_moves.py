"""Prefixes of a weighted arrangement, bounded by the lightest cut of each size.

The bounds of `single_moves` count edges, so they do not hold here. But no later prefix has less
than the lightest cut of its size, which is close where weights are dense. That bounds the whole
order, and also twice its first half: an order or its reverse has at most half its cost there.
"""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from graphiqp.applications.ordering.prefixes.classes import Classes
from graphiqp.applications.ordering.prefixes.moves import Children, Layer
from graphiqp.applications.ordering.prefixes.single_moves import SingleMoves
from graphiqp.solver.jit import Array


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
        layer = Layer(*children, level, bound, allowed)
        going = allowed.any(axis=0) | self.complete(layer)
        return layer.take(np.flatnonzero(going & (bound < cutoff)))

    def _bound(self, cost: Array, level: Array, size: int) -> Array:
        """For prefixes of this size with the cut `level`, whose shorter ones add up to `cost`."""
        bound: Array = level + (cost + self._later[size])
        if share := self._shares[size]:
            bound = np.maximum(bound, share * level + (2 * cost + self._later_half[size]))
        return bound
