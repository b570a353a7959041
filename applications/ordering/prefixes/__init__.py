"""The route over the prefixes of an order. It proves an optimum of a small graph, and of sum
covers of any size, by dynamic programming.
"""

import math

from graphiqp.applications.ordering.part import LIKELY, OrderPart
from graphiqp.applications.ordering.prefixes.cuts import lightest_cuts
from graphiqp.applications.ordering.prefixes.search import PrefixSearch
from graphiqp.applications.ordering.twin_groups import size_of, twin_groups
from graphiqp.solver.budget import Budget
from graphiqp.solver.portfolio import Steps

_MOST_CLASSES = 8000
_MOST_CUT = 56  # vertices, for finding the lightest cuts
_MANY_LAYERS = 100  # beyond this they take time even if they are narrow


def effort(part: OrderPart, forced: bool) -> float | None:
    program = part.program
    if not program or len(groups := twin_groups(program)) > _MOST_CLASSES:
        return None
    if program.early < 0:
        if not forced and (program.n > 3000 or len(groups) > 400):
            return None
        sets = sum(math.log2(size_of(program, group) + 1) for group in groups)
        prefixes = _growth(part) * sets - 17 + 4 * _has_long_weights(part)
        return max(prefixes, math.log2(program.n) - 9) if program.n > _MANY_LAYERS else prefixes
    distinct = sum(group[0] < program.k for group in groups)
    if program.bend > 0:
        return min(distinct + program.k, len(groups) + 2 * program.k) - 15
    return min(distinct * (1.5 if program.late < 0 else 0.5), len(groups)) - 12


def _growth(part: OrderPart) -> float:
    """The power of the number of sets that an arrangement's bounds leave."""
    graph = part.graph
    if not graph or graph.weights is None:
        return 0.65
    return 0.9 if graph.n > _MOST_CUT else 0.53 if 5 * graph.m > graph.n**2 else 0.65


def _has_long_weights(part: OrderPart) -> bool:
    return part.graph is not None and part.graph.edge_weights.dtype == object


def steps(part: OrderPart, effort: float, budget: Budget) -> Steps:
    assert part.program
    graph, lightest = part.graph, []
    if graph and part.program.weights and part.program.early < 0 and graph.n <= _MOST_CUT:
        lightest = yield from lightest_cuts(graph.weight_matrix(), budget)
    search = PrefixSearch(part.program, part, lightest)
    for _ in search.passes(effort <= LIKELY, budget):
        part.prove(search.bound)
        yield None
    part.prove(search.bound)
