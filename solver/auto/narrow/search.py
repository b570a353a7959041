"""Branch and bound over the ranges of a grid.

A node is reduced, and solved outright if it is sparse or small. Otherwise rounds of the
semidefinite bound go on for as long as they gain. The node then keeps what its proof leaves of
each range, and is split if that is not much less. Each step keeps a best point of the node, as long
as that beats the incumbent. The search ends because ranges only shrink; continuous variables
go to the general search once they are few, or their ranges short.
"""

import contextlib
import math
from typing import NamedTuple

import numpy as np

from graphiqp.solver.auto import search as general
from graphiqp.solver.auto.bounds.relaxation import ellipsoid_ranges
from graphiqp.solver.auto.narrow import roof
from graphiqp.solver.auto.narrow.admm import Proof, Relaxation, Start
from graphiqp.solver.auto.narrow.box import Box, Grid
from graphiqp.solver.auto.narrow.cuts import KERNELS
from graphiqp.solver.auto.narrow.elimination import eliminated, elimination_order
from graphiqp.solver.auto.narrow.points import offer, offer_near, region_of
from graphiqp.solver.auto.narrow.reduction import is_mirrored, reduced
from graphiqp.solver.auto.regions.region import Empty
from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.jit import Array
from graphiqp.solver.rationals import Number, Vector
from graphiqp.solver.threads import single_threaded
from graphiqp.solver.tree import Incumbent, Tree

_STEPS = 10  # a round
_WINDOW = 4  # rounds, over which the gap must shrink
_STALL = 0.7
_LEAP = 0.88  # a box that keeps less than this share of its variables is set up anew
_SHORT = 4
_FEW_LONG = 8
_SHRUNK = 128
_ENTRIES_PER_CUBE = 20  # elimination is tried up to so many entries times n^3
_FEWEST_ENTRIES = 1 << 17
_MOST_ENTRIES = 1 << 28


class Node(NamedTuple):
    """`gaps` are those of the rounds so far, if a pause has interrupted them."""

    bound: Number | None
    low: Array
    high: Array
    start: Start | None = None
    gaps: tuple[float, ...] = ()


class Search:
    """The `expand` of the tree."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid

    def __call__(self, node: Node, incumbent: Incumbent[Vector], budget: Budget) -> list[Node]:
        with single_threaded(), contextlib.suppress(Empty):
            node, box = self.settled(node, incumbent, budget)
            return _Visit(self.grid, node, box, incumbent, budget).children()
        return []

    def settled(self, node: Node, incumbent: Incumbent[Vector], budget: Budget) -> tuple[Node, Box]:
        """The node, reduced, and its box. Raises `Empty` if it needs no semidefinite bound."""
        grid, low, high = self.grid, node.low, node.high
        if not node.gaps:
            low, high = reduced(grid.box, low, high, budget)
        box = grid.box.restricted(low, high)
        if node.gaps:
            return node, box
        while roof.applies(box):
            ends = roof.decided(box, budget)
            if (ends[0] < ends[1]).all():
                break
            low, high = reduced(grid.box, *_corners(low, box, *ends), budget)
            box = grid.box.restricted(low, high)
        floor = grid.outer(box.rounded_up(box.floor()))
        if incumbent.excludes(floor):
            raise Empty
        entries = min(_MOST_ENTRIES, max(_FEWEST_ENTRIES, _ENTRIES_PER_CUBE * box.n**3))
        if (order := elimination_order(box, entries)) is not None:
            t = eliminated(box, order, budget)
            if not incumbent.excludes(grid.outer(box.restricted(t, t).constant)):
                offer(grid, low, box, t.tolist(), incumbent)
            raise Empty
        if _is_nearly_done(box, grid.box.width[box.variables]):
            self._hand_over(low, box, incumbent, budget)
            raise Empty
        if is_mirrored(box):  # so some best point has its first variable in the upper half
            low, j = low.copy(), box.variables[0]
            low[j] += (box.width[0] + box.whole[0]) // 2
            box = grid.box.restricted(low, high)
        bound = floor if node.bound is None else max(floor, node.bound)
        return Node(bound, low, high, node.start), box

    def _hand_over(
        self, low: Array, box: Box, incumbent: Incumbent[Vector], budget: Budget
    ) -> None:
        value = incumbent.value
        best = Incumbent[Vector](None if value is None else self.grid.inner(value) - box.constant)
        try:
            Tree(general.Search(), [general.Node(None, region_of(box))], best).advance(budget)
        finally:
            if best.witness is not None:
                offer(self.grid, low, box, best.witness, incumbent)


def _corners(origin: Array, box: Box, low: Array, high: Array) -> tuple[Array, Array]:
    """Two corners of a box that was restricted to start at `origin`, on the whole grid."""
    corners = np.array([origin, origin])
    corners[:, box.variables] += [low, high]
    return corners[0], corners[1]


def _is_nearly_done(box: Box, before: Array) -> bool:
    """Whether some range was long, and few variables are left or all have shrunk much."""
    if box.pure and (before.max(initial=0) <= _SHRUNK or box.width.max() <= _SHORT):
        return False
    return box.n <= _FEW_LONG or bool((box.width * _SHRUNK <= before).all())


class _Visit:
    """The rounds of one node."""

    def __init__(
        self, grid: Grid, node: Node, box: Box, incumbent: Incumbent[Vector], budget: Budget
    ) -> None:
        self.grid, self.node, self.box = grid, node, box
        self.incumbent, self.budget = incumbent, budget
        self.relaxation = Relaxation(box, node.low, node.start)
        self.bound, self.gaps = node.bound, list(node.gaps)

    def children(self) -> list[Node]:
        relaxation, run = self.relaxation, KERNELS.pick(self.budget)
        rng = np.random.default_rng(len(self.gaps))
        try:
            while True:
                relaxation.iterate(_STEPS, run, self.budget)
                proof = relaxation.proof()
                self._round()
                gap = self._gap(proof)
                self.gaps.append(min([gap, *self.gaps[-1:]]))
                low, high = self._shrunk(proof, gap)
                if (low < high).sum() < _LEAP * self.box.n:
                    return [self._child(low, high, relaxation.start())]
                if len(self.gaps) > _WINDOW and self.gaps[-1] > _STALL * self.gaps[-1 - _WINDOW]:
                    return self._split(low, high)
                relaxation.tighten(run, rng)
        except Stopped:  # keep the rounds that were finished; the tree's next poll stops
            if len(self.gaps) == len(self.node.gaps):
                raise
            start, gaps = relaxation.start(), tuple(self.gaps)
            return [self.node._replace(bound=self.bound, start=start, gaps=gaps)]

    def _round(self) -> None:
        near = self.node.low.astype(float)
        near[self.box.variables] += self._mean()
        if self.box.pure or len(self.gaps) % _WINDOW == _WINDOW - 1:
            offer_near(self.grid, near, self.incumbent, self.budget)

    def _mean(self) -> Array:
        return np.asarray((1 + np.clip(self.relaxation.moments[0, 1:], -1, 1)) * self.box.width / 2)

    def _gap(self, proof: Proof) -> float:
        """At least how far above the proof a better point can be. Raises `Empty` if none can."""
        grid, box, relaxation = self.grid, self.box, self.relaxation
        bound = grid.outer(box.rounded_up(relaxation.value(proof.height)))
        self.bound = bound if self.bound is None else max(self.bound, bound)
        cutoff = float(np.abs(relaxation.C).sum()) * (1 + 1e-9) + 1e-200
        if self.incumbent.value is not None:
            cutoff = min(cutoff, relaxation.height(box.limit(grid.inner(self.incumbent.value))))
        if proof.height > cutoff or self.incumbent.excludes(self.bound):
            raise Empty
        return (cutoff - proof.height) * (1 + 1e-9) + 1e-12 * (1 + abs(cutoff))

    def _shrunk(self, proof: Proof, gap: float) -> tuple[Array, Array]:
        """The ranges within the box that the proof leaves."""
        box = self.box
        ends = ellipsoid_ranges(np.eye(box.n), proof.factor, gap)
        low, high = ((1 + np.clip(end, -2, 2)) * box.width / 2 for end in ends)
        low = np.where(box.whole, np.ceil(low - 1e-9), np.floor(low - 1e-9))
        high = np.where(box.whole, np.floor(high + 1e-9), np.ceil(high + 1e-9))
        low, high = np.maximum(low, 0), np.minimum(high, box.width)
        if (low > high).any():
            raise Empty
        return low.astype(np.int64), high.astype(np.int64)

    def _split(self, low: Array, high: Array) -> list[Node]:
        """By the variable whose spread the relaxation gains most from."""
        box, moments, start = self.box, self.relaxation.moments, self.relaxation.start()
        spread = np.maximum(moments.diagonal() - moments[0] ** 2, 0)[1:]
        scores = (spread + 1e-6) * (np.linalg.norm(self.relaxation.C[1:], axis=1) + 1e-6)
        scores *= (high - low) / box.width * (high - low > ~box.whole)
        j = int(scores.argmax())
        if not scores[j]:
            return [self._child(low, high, start)]
        mean, quarter = self._mean()[j], (high[j] - low[j]) // 4
        at = int(
            np.clip(math.floor(mean), low[j] + max(quarter, ~box.whole[j]), high[j] - quarter - 1)
        )
        upper, lower = low.copy(), high.copy()
        upper[j], lower[j] = at + box.whole[j], at
        halves = [self._child(low, lower, start), self._child(upper, high, start)]
        return halves if mean < at + 0.5 else halves[::-1]

    def _child(self, low: Array, high: Array, start: Start) -> Node:
        return Node(self.bound, *_corners(self.node.low, self.box, low, high), start)
