"""Simulated annealing on one level, for either objective.

Effort is counted in the kernel's units of work and never in seconds, so that a run can be repeated.
"""

from collections.abc import Generator
from typing import Any

import numpy as np

from graphiqp.applications.graph import Graph
from graphiqp.applications.ordering.heuristics import kernels
from graphiqp.applications.ordering.heuristics.kernels import MODULUS, Walk
from graphiqp.applications.ordering.heuristics.levels import Adjacency, Level
from graphiqp.applications.ordering.objectives import ARRANGEMENT, Objective, positions
from graphiqp.solver.arrays import running_sums
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import Array, Kernels

Ordering = Generator[None, None, Array]
"""Pauses every few hundredths of a second, and returns an order."""

_FROZEN = 0.15  # a heat at which hardly a move is accepted that costs 1
_BATCH = 4_000_000  # work between two pauses
_LEAST_BATCHES = 8
_LEAST_WORK = 100_000  # takes as long as setting up
_PYTHON_SHARE = 200  # Python does one part in so many of the work, which takes it about as long
_PYTHON_WORK = 50_000_000  # a shorter search would only wait for numba to load


class Annealer:
    """Cools orders, by compiled kernels once they are worth loading and ready."""

    def __init__(self, objective: Objective, budget: Budget) -> None:
        self.rng = np.random.default_rng(0)
        self._objective, self._budget, self._spent = objective, budget, 0

    def cool(self, level: Level, order: Array, hot: float, cold: float, work: float) -> Ordering:
        """The order after the heat has fallen geometrically from `hot` to `cold`."""
        yield
        adjacency = level.adjacency
        yield
        walk = start_walk(level, adjacency, self._objective, order)
        yield
        work = max(work, _LEAST_WORK)
        batches = max(_LEAST_BATCHES, int(work / _BATCH))
        for i in range(batches):
            heat, batch = hot * (cold / hot) ** (i / (batches - 1)), int(work / batches) + 1
            self._spent += batch
            fast = KERNELS.ready(self._budget, self._spent > _PYTHON_WORK)
            seed, share = int(self.rng.integers(1, MODULUS)), 1 if fast else _PYTHON_SHARE
            KERNELS.pick(self._budget, fast).metropolis(walk, heat, seed, batch // share + 1)
            yield
        return walk.order.astype(np.int64)


def frozen(level: Level) -> float:
    """A heat at which hardly a move is accepted that lengthens one edge of the finest level."""
    weighted = level.graph and level.graph.weights is not None
    return _FROZEN * int(level.weight.min()) if weighted else _FROZEN


def sweep_work(level: Level) -> int:
    """About the work of trying one move for each vertex."""
    return 16 * level.n + 2 * level.m


def start_walk(level: Level, adjacency: Adjacency, objective: Objective, order: Array) -> Walk:
    place, early, late = positions(order), objective.early, objective.late
    at_u = level.weight * np.where(place[level.u] < place[level.v], early, late)
    slope = level.at_ends(at_u, level.weight * (early + late) - at_u)
    starts, targets, weights = adjacency
    sums = running_sums(level.length[order]), running_sums(slope[order])
    bends, near = (late - early) * weights, np.zeros(level.n, dtype=np.int64)
    return Walk(starts, targets, bends, order.astype(np.uint32), place, *sums, near)


def _rehearse(twin: Any) -> None:
    level = Level.of(Graph.from_edges(range(2), [(0, 1)]))
    twin.metropolis(start_walk(level, level.adjacency, ARRANGEMENT, np.arange(2)), 1.0, 1, 1)


KERNELS = Kernels(kernels, _rehearse)
