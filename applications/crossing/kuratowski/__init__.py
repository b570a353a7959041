"""The route for few crossings. Its bounds come from Kuratowski subdivisions, each of which forces
a crossing: first by a fractional packing of them, and then by SAT, which ends with an optimum.
"""

from functools import partial
from math import ceil

from graphiqp.applications.crossing.kuratowski.packing import Packing
from graphiqp.applications.crossing.kuratowski.sat import SatSearch
from graphiqp.applications.crossing.kuratowski.subdivisions import Listing, listed_size
from graphiqp.applications.crossing.part import BlockPart
from graphiqp.solver.budget import Budget
from graphiqp.solver.portfolio import Steps

_LARGEST_FOR_SAT = 600  # edges, as it lists all their pairs
_IDLE_ROUNDS = 6
_PROGRESS = 0.01


def steps(part: BlockPart, budget: Budget) -> Steps:
    """Weights are rounded to suit the best drawing, so a far better one starts the route anew."""
    while not part.closed:
        first = part.crossings
        for task in _attempt(part, budget):
            yield task
            if part.block.weighted and 2 * part.crossings < first:
                break


def _attempt(part: BlockPart, budget: Budget) -> Steps:
    """The packing while it still grows, and then, unless the block is too large, the SAT search."""
    packing, idle = Packing(Listing(part.block), part.crossings), 0
    while idle < _IDLE_ROUNDS or listed_size(part.block) > _LARGEST_FOR_SAT:
        before = packing.bound
        yield packing.grow
        part.prove(ceil(packing.bound))
        idle = 0 if (packing.bound - before) / part.typical > _PROGRESS else idle + 1
    search = SatSearch(packing, part, budget)
    while not part.closed:
        yield partial(search.step, part)
