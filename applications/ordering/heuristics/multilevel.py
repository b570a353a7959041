"""Linear arrangement by V-cycles.

After Safro, Ron and Brandt, "Graph minimum linear arrangement by multilevel weighted edge
contractions". A cycle contracts the graph level by level, arranges the coarsest, and on the way
back relaxes and anneals the order on every level, where one move shifts a whole region.
A *fresh* cycle knows no order, and so finds a new overall shape. A *guided* cycle contracts the
short edges of a given order and starts from its image, so it keeps the shape and mends the rest.
"""

import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from graphiqp.applications.ordering.heuristics import levels
from graphiqp.applications.ordering.heuristics.annealing import (
    Annealer,
    Ordering,
    frozen,
    sweep_work,
)
from graphiqp.applications.ordering.heuristics.levels import Level
from graphiqp.applications.ordering.part import OrderPart
from graphiqp.solver.jit import Array

_COARSEST = 12  # vertices
_SMALL = 500  # vertices; a smaller graph gains more from many rounds than from slow ones
_LARGE = 200_000  # vertices and edges; a larger level is contracted faster and relaxed less
_TURNING = 10_000  # vertices; a guided cycle contracts every larger level

_SWEEPS = 50  # on each level in the first round
_MOST_WORK = 10**7  # likewise
_FEWEST_SWEEPS = 4
_ROUGH_STEPS = 2  # of relaxation; the first breaks the ties, and the next centres the hubs

_FRESH_CYCLES = 4
_GUIDED_CYCLES = 8
_SLACK = 1.003  # an order up to this much worse still guides the next cycle

_FRESH_HEAT = 0.4
_GUIDED_HEATS = 0.05, 0.6
_COOLING = 8  # the fall in heat on a coarse level


class Cycle(NamedTuple):
    """How one V-cycle is run."""

    effort: float  # 1 in the first round, and 0 for no annealing at all
    heat: float = _FRESH_HEAT  # at first, as a share of a level's cost per vertex
    coarsest: float = _COARSEST

    def work(self, level: Level) -> float:
        """Of annealing. The cap leaves a large level to relaxation until the later rounds."""
        sweep, most = sweep_work(level), _MOST_WORK * self.effort**4
        return min(_SWEEPS * self.effort**2 * sweep, most) if _FEWEST_SWEEPS * sweep < most else 0

    def relaxations(self, level: Level) -> int:
        return 4 if level.n + level.m < _LARGE else int(2 * self.effort)


def steps(part: OrderPart, annealer: Annealer) -> Iterator[None]:
    """A cycle without annealing, and then rounds of ever slower ones.

    Each round improves the part's best order, whichever route found it, and then restarts: it
    improves the best of some fresh cycles.
    """
    assert part.graph
    level = Level.of(part.graph)
    part.offer_order((yield from v_cycle(level, None, Cycle(0), annealer)))
    for round_ in count():
        effort = 1 + round_ * min(1, level.n / _SMALL)
        yield from _improve(part, level, part.order(), effort, annealer)
        orders = []
        for _ in range(_FRESH_CYCLES):
            orders.append((yield from v_cycle(level, None, Cycle(effort), annealer)))
            part.offer_order(orders[-1])
        yield
        yield from _improve(part, level, min(orders, key=level.cost), effort, annealer)


def _improve(
    part: OrderPart, level: Level, order: Array, effort: float, annealer: Annealer
) -> Iterator[None]:
    """Guided cycles from `order` on: first a hot and deep one, then of random heat and depth."""
    cycle = Cycle(effort)
    for _ in range(_GUIDED_CYCLES):
        found = yield from v_cycle(level, level.middles(order), cycle, annealer)
        part.offer_order(found)
        yield
        if level.cost(found) <= _SLACK * level.cost(order):
            order = found
        heat = math.exp(annealer.rng.uniform(*np.log(_GUIDED_HEATS)))
        coarsest = min(level.n, _TURNING) ** annealer.rng.random()
        cycle = Cycle(effort, heat, max(_COARSEST, coarsest))


def v_cycle(level: Level, x: Array | None, cycle: Cycle, annealer: Annealer) -> Ordering:
    """An order of a connected level, guided by the coordinates `x` if there are any."""
    yield
    if level.n <= cycle.coarsest:
        order = annealer.rng.permutation(level.n) if x is None else np.argsort(x)
    else:
        order = yield from _from_coarser(level, x, cycle, annealer)
    if not level.m or not (work := cycle.work(level)):
        return order
    hot = max(cycle.heat * level.cost(order) / level.n, 2 * frozen(level))
    cold = frozen(level) if level.graph else hot / _COOLING
    return (yield from annealer.cool(level, order, hot, cold, work))


def _from_coarser(level: Level, x: Array | None, cycle: Cycle, annealer: Annealer) -> Ordering:
    """The order of the next level, spread out over this one and relaxed."""
    strength = levels.strengths(level, x, annealer.rng)
    yield
    group = levels.aggregates(level, strength, rounds=3 if level.n + level.m < _LARGE else 1)
    yield
    coarse = levels.contracted(level, group)
    yield
    coarse = levels.merged(coarse)
    guide = None if x is None else np.bincount(group, x * level.length) / coarse.length
    x = coarse.middles((yield from v_cycle(coarse, guide, cycle, annealer)))[group]
    for step in range(cycle.relaxations(level)):
        yield
        order = levels.relaxed(level, x, rough=step < _ROUGH_STEPS)
        yield
        x = level.middles(order)
    yield
    return np.argsort(x)
