"""The route that finds good orders of a listed graph. It proves nothing.

`multilevel` serves arrangement and `sum_cover` the other objective. Both anneal by the same kernel.
"""

from graphiqp.applications.ordering.heuristics import multilevel, sum_cover
from graphiqp.applications.ordering.heuristics.annealing import Annealer, frozen, sweep_work
from graphiqp.applications.ordering.heuristics.levels import Level
from graphiqp.applications.ordering.objectives import ARRANGEMENT
from graphiqp.applications.ordering.part import OrderPart
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import Array
from graphiqp.solver.portfolio import Steps

_POLISH_SWEEPS = 1000
_POLISH_WORK = 4_000_000
_POLISH_HEAT = 0.2  # as a share of the cost per vertex


def steps(part: OrderPart, budget: Budget) -> Steps:
    """Offers first orders at once, and then better ones for ever."""
    route = multilevel.steps if part.objective == ARRANGEMENT else sum_cover.steps
    return route(part, Annealer(part.objective, budget))


def polish(part: OrderPart, order: Array, budget: Budget) -> None:
    """Offer `order`, and what a hundredth of a second or two of annealing makes of it."""
    assert part.graph
    part.offer_order(order)
    level = Level.of(part.graph)
    hot = _POLISH_HEAT * level.cost(order) / level.n if part.objective == ARRANGEMENT else 0
    work = min(_POLISH_SWEEPS * sweep_work(level), _POLISH_WORK)
    cooling = Annealer(part.objective, budget).cool(level, order, max(hot, 1), frozen(level), work)
    try:
        while True:
            next(cooling)
            budget.check()
    except StopIteration as end:
        part.offer_order(end.value)
