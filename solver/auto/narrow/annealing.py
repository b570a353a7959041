"""Good points of a box, by simulated annealing. Nothing here proves anything.

Effort is counted in the kernel's units of work and never in seconds, so that a run can be repeated.
"""

import math
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any

import numpy as np

from graphiqp.solver.auto.narrow import chains
from graphiqp.solver.auto.narrow.box import GRID, Box, Entries
from graphiqp.solver.auto.narrow.chains import LONGEST_CHAIN, MODULUS, Lists, Walk
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import Array, Kernels

_BATCH = 4_000_000  # work between two pauses
_PYTHON_SHARE, _LEAST_WORK = 200, 2000
_FIRST_SWEEPS = 2  # at each heat
_GROWTH = 1.15  # of the sweeps, from one run to the next
_GROWING_RUNS = 38
_COOLING = 0.85
_MOLTEN = 0.3  # the share of climbs taken, above which the heat is wasted
_COLDEST = 1e-7


class Annealer:
    """Hands its best points to `offer`, which says whether that was an improvement."""

    def __init__(self, box: Box, offer: Callable[[Array], bool], budget: Budget) -> None:
        self._box, self._offer, self._budget = box, offer, budget
        self._rng = np.random.default_rng(0)
        self._hot, self._work, self._useful_work = 1.0, 1, 0

    def share(self) -> float:
        """Of the time: much at first, and ever less while it gains nothing."""
        return min(1.5, max(0.04, ((_BATCH + 2 * self._useful_work) / self._work) ** 2))

    def steps(self, start: Array) -> Iterator[None]:
        walk, linear = start_walk(self._box)
        walk.t[:] = start
        sweep = (48 if len(walk.low) else 8) * len(linear)
        sweep += 6 * len(walk.rows.values) + len(walk.Q.values) // 16
        for run in count():
            while not self._repaired(walk, linear):
                yield
            if not run:
                self._hand_in(walk.t)
            sweeps = _FIRST_SWEEPS * _GROWTH ** min(run, _GROWING_RUNS)
            for _ in self._cool(walk, int(sweeps * sweep)):
                if not run:  # a large program should not wait for its end
                    self._hand_in(walk.best)
                yield
            self._hand_in(walk.best)
            yield

    def _cool(self, walk: Walk, work: int) -> Iterator[None]:
        """One run, with so much work at each heat. It starts about where the last one melted."""
        heat, walk.values[1], pause = self._hot, math.inf, self._work + _BATCH
        while heat > _COLDEST * self._hot:
            batches, taken = -(-work // _BATCH), 0.0
            for _ in range(batches):
                taken += self._kernels(walk, work // batches).metropolis(walk, heat) / batches
                if self._work >= pause:
                    pause = self._work + _BATCH
                    yield
            if not taken:
                return
            if taken > _MOLTEN:
                self._hot = min(self._hot, 2 * heat)
            heat *= _COOLING**4 if taken > _MOLTEN else _COOLING

    def _repaired(self, walk: Walk, linear: Array) -> bool:
        """Clear the rounding errors, and make the point feasible."""
        np.clip(walk.t, 0, walk.width, out=walk.t)
        walk.activity[:] = _times(walk.rows, walk.t)
        walk.slopes[:] = linear + 2 * (_times(walk.Q, walk.t) + walk.d * walk.t)
        if not self._kernels(walk, _BATCH + len(walk.low)).repair(walk):
            return False
        self._work -= _BATCH  # hardly any of it was needed
        walk.weights[:], walk.frozen[:] = 1, 0
        return True

    def _kernels(self, walk: Walk, work: int) -> Any:
        """Allow the walk this work. Python does only as much as takes it about as long."""
        run = KERNELS.pick(self._budget)
        self._work += work
        allowed = max(work // _PYTHON_SHARE, min(work, _LEAST_WORK)) if run is chains else work
        walk.state[0], walk.state[2] = self._rng.integers(1, MODULUS), allowed
        return run

    def _hand_in(self, t: Array) -> None:
        if self._offer(t.copy()):
            self._useful_work = self._work


def start_walk(box: Box) -> tuple[Walk, Array]:
    """A walk at the lowest corner, and the linear term, scaled so that no step costs over 1."""
    Q, A, width, n = box.Q, box.A, box.width, box.n
    spans = 2 * Q.sums(np.abs(Q.values) * width[Q.columns]) + np.abs(box.c) + np.abs(box.d) * width
    scale = (spans * width).max(initial=1)
    products, d, linear = ((terms / scale).astype(float) for terms in (Q.values, box.d, box.c))
    norms = np.ones(A.height, dtype=A.values.dtype)
    np.maximum.at(
        norms, A.rows, np.abs(A.values) * np.where(box.whole, 1 + width // GRID, width)[A.columns]
    )
    entries = (A.values / norms[A.rows]).astype(float)
    longest = np.bincount(A.columns).max(initial=0)
    walk = Walk(
        _lists(Q._replace(values=products)),
        d,
        _lists(A._replace(values=entries)),
        _lists(Entries(A.columns, A.rows, entries, n)),
        (box.low / norms).astype(float),
        (box.high / norms).astype(float),
        width.astype(float),
        box.whole,
        t=np.zeros(n),
        slopes=np.zeros(n),
        activity=np.zeros(A.height),
        weights=np.ones(A.height),
        frozen=np.zeros(n, np.int64),
        chain=np.zeros(LONGEST_CHAIN + 1, np.int64),
        steps=np.zeros(LONGEST_CHAIN + 1),
        queue=np.zeros((LONGEST_CHAIN + 1) * longest, np.int64),
        best=np.zeros(n),
        values=np.zeros(2),
        state=np.zeros(4, np.int64),
    )
    return walk, linear


def _lists(matrix: Entries) -> Lists:
    order = np.lexsort((matrix.columns, matrix.rows))
    starts = np.searchsorted(matrix.rows[order], np.arange(matrix.height + 1))
    return Lists(starts, matrix.columns[order], matrix.values[order])


def _times(matrix: Lists, t: Array) -> Array:
    lines = np.repeat(np.arange(len(matrix.starts) - 1), np.diff(matrix.starts))
    return np.bincount(lines, matrix.values * t[matrix.indices], len(matrix.starts) - 1)


def _rehearse(twin: Any) -> None:
    none, nothing = np.zeros(0, np.int64), Entries.of([])
    one, Q = np.ones(1, np.int64), Entries.of([{}])
    walk = start_walk(Box(Q, one, one, 0, nothing, none, none, one, one > 0, one, none))[0]
    twin.repair(walk)
    twin.metropolis(walk, 1.0)


KERNELS = Kernels(chains, _rehearse)
