"""Dynamic programming over the prefixes of an order, with twins counted rather than named.

Whatever follows a prefix, only its set of vertices matters, so each layer keeps the cheapest way
to each set. A prefix goes when its lower bound reaches the cost of the incumbent. The moves and
bounds of each objective are in `single_moves`, `weighted_moves` and `bulk_moves`.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from graphiqp.applications.ordering.prefixes.bulk_moves import BulkMoves
from graphiqp.applications.ordering.prefixes.classes import Classes
from graphiqp.applications.ordering.prefixes.moves import Layer, Moves, cheapest
from graphiqp.applications.ordering.prefixes.single_moves import SingleMoves
from graphiqp.applications.ordering.prefixes.weighted_moves import WeightedMoves
from graphiqp.applications.ordering.program import OrderingProgram, Runs
from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.jit import Array
from graphiqp.solver.status import Status
from graphiqp.solver.tree import Incumbent

_SLICES_TO_SHARE = 4
_WIDEST_DIVE = 4096
_WIDEST = 30_000_000  # joining a wider layer would keep a limit waiting


class PrefixSearch:
    """Passes over the layers. `bound` is a proved lower bound on the optimum, and only rises.

    A weighted arrangement may bring `lightest`, a bound on the cuts of each size.
    """

    def __init__(
        self, program: OrderingProgram, incumbent: Incumbent[Runs], lightest: Sequence[int] = ()
    ) -> None:
        self._program, self._incumbent = program, incumbent
        self._classes = Classes(program)
        self._moves: Moves
        if program.early < 0 and program.weights:
            self._moves = WeightedMoves(self._classes, lightest or [0] * (program.n + 1))
        else:
            self._moves = (SingleMoves if program.early < 0 else BulkMoves)(self._classes)
        self._root = self._moves.root(self._cutoff())
        self.bound = int(self._root.bound.min(initial=self._cutoff())) + program.constant

    def passes(self, hopeful: bool, budget: Budget) -> Iterator[None]:
        """Ever wider sweeps, until one proves the optimum or the next would not fit in memory.

        A `hopeful` search soon widens in large steps, since only its last sweep will matter.
        Arrangement gets no dives: its bounds favour putting off the hubs, so dives end badly.
        Around a clique a wide dive costs more than the proof.
        """
        classes, program, width = self._classes, self._program, 0
        widest_dive = 0 if program.early < 0 else 256 if program.bend > 0 else _WIDEST_DIVE
        # Two layers, their copies while they are joined, and the trail.
        per_prefix = 4 * (40 + classes.count + 200 * classes.boxed) + 6 * min(classes.count, 64)
        while not self._incumbent.excludes(self.bound):
            widest = _WIDEST // (100 if classes.boxed else 1 if self._moves.uniform else 10)
            growth = 128 if hopeful and (width > _WIDEST_DIVE or program.early == 0 < width) else 16
            wider = min(max(growth * width, 16), budget.free_memory() // per_prefix, widest)
            if wider <= 1.5 * width:
                raise Stopped(Status.MEMORY_LIMIT)
            width = wider
            yield from self.sweep(width, width <= widest_dive, budget)

    def sweep(self, width: int, dive: bool, budget: Budget) -> Iterator[None]:
        """One pass that keeps at most `width` prefixes a layer, pausing after each step.

        If it drops none, the incumbent is optimal. Otherwise the least dropped bound is proved. A
        `dive` goes on to a complete order, without the swap rule, which would lead it into dead
        ends; other passes only work towards that bound.
        """
        layer, dropped = self._root, self._cutoff()
        trail: list[tuple[Array, Array]] = []
        while len(layer.keys):
            cutoff = self._cutoff() if dive else min(dropped, self._cutoff())
            pieces, size = [], 0
            for piece in self._pieces(layer, cutoff, not dive, budget):
                pieces.append(piece)
                size += len(piece.keys)
                if size > 2 * width:
                    pieces, dropped = _thinned(pieces, width, dropped)
                    size = width
                yield
            pieces, dropped = _thinned(pieces, width, dropped)
            layer = _joined(pieces)
            trail.append((layer.parent, layer.move))
            self._offer_complete(layer, trail)
            proved = min(int(layer.bound.min(initial=dropped)), self._cutoff())
            self.bound = max(self.bound, proved + self._program.constant)
            yield

    def _cutoff(self) -> int:
        assert self._incumbent.value is not None
        return int(self._incumbent.value) - self._program.constant

    def _pieces(self, layer: Layer, cutoff: int, swaps: bool, budget: Budget) -> Iterator[Layer]:
        """The next layer. If it is large, workers sift its pieces."""
        self._moves.prepare(layer, budget)
        slices, sift = self._moves.slices(layer), partial(self._moves.sift, cutoff, swaps)
        batches = (self._moves.extend(layer, cutoff, ranges) for ranges in slices)
        pool = budget.pool if len(slices) >= _SLICES_TO_SHARE else None
        for piece in pool.map(sift, batches, budget.check) if pool else map(sift, batches):
            budget.check()
            budget.tally.nodes += len(piece.keys)
            yield piece

    def _offer_complete(self, layer: Layer, trail: list[tuple[Array, Array]]) -> None:
        done = np.flatnonzero(self._moves.complete(layer))
        if len(done):
            index, sequence = done[np.argmin(layer.cost[done])], []
            for parent, move in reversed(trail):
                sequence.append(int(move[index]))
                index = parent[index]
            runs = self._moves.runs(sequence[::-1])
            self._incumbent.offer(self._program.cost(runs), runs)


def _joined(pieces: list[Layer]) -> Layer:
    layer = Layer(*(np.concatenate(columns, axis=-1) for columns in zip(*pieces, strict=True)))
    if (layer.keys[1:] > layer.keys[:-1]).all():
        return layer
    return layer.take(cheapest(layer.keys, layer.cost))


def _thinned(pieces: list[Layer], width: int, dropped: int) -> tuple[list[Layer], int]:
    """The `width` prefixes of least bound, and the least bound dropped so far."""
    bounds = np.concatenate([piece.bound for piece in pieces])
    if len(bounds) <= width:
        return pieces, dropped
    ranked = np.argpartition(bounds, width)
    kept = np.zeros(len(bounds), dtype=bool)
    kept[ranked[:width]] = True
    shares = np.split(kept, np.cumsum([len(piece.keys) for piece in pieces[:-1]], dtype=int))
    thinned = [p.take(np.flatnonzero(s)) for p, s in zip(pieces, shares, strict=True) if s.any()]
    return thinned, min(dropped, int(bounds[ranked[width]]))
