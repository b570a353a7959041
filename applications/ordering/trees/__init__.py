"""The route for trees. It proves an optimal arrangement in polynomial time, after Shiloach.

`shapes` numbers rooted trees up to isomorphism, `shiloach` finds the least cost of a shape, and
`layout` repeats its choices on the vertices themselves. Twin leaves stay one count throughout.
The recursion compares numbers of vertices only, and does not hold for weights.
"""

import math
import time

import numpy as np

from graphiqp.applications.ordering.objectives import ARRANGEMENT
from graphiqp.applications.ordering.part import OrderPart
from graphiqp.applications.ordering.program import OrderingProgram
from graphiqp.applications.ordering.trees.layout import Layout
from graphiqp.applications.ordering.trees.shapes import Shapes
from graphiqp.applications.ordering.trees.shiloach import Shiloach
from graphiqp.solver.budget import Budget
from graphiqp.solver.errors import certify
from graphiqp.solver.portfolio import Steps

_TURN_SECONDS = 0.02


def effort(part: OrderPart, forced: bool) -> float | None:
    if part.objective != ARRANGEMENT or (part.graph and part.graph.weights is not None):
        return None
    if part.graph:  # which is connected
        nodes, is_tree = part.graph.n, part.graph.m == part.graph.n - 1
    else:
        assert part.program
        nodes, is_tree = part.program.k + len(part.program.counts), _is_tree(part.program)
    return math.log2(nodes) - 16 if is_tree else None


def steps(part: OrderPart, effort: float, budget: Budget) -> Steps:
    started = time.monotonic()
    for _ in _moves(part):
        if time.monotonic() - started >= _TURN_SECONDS:
            yield None
            started = time.monotonic()


def _moves(part: OrderPart) -> Steps:
    """The whole route, with a chance to pause after each move."""
    if part.graph:
        tree, counts = part.graph, [1] * part.graph.n
    else:
        assert part.program
        tree, counts = part.program.quotient(), [1] * part.program.k + list(part.program.counts)
    shapes = Shapes()
    layout, recursion = Layout(shapes, counts), Shiloach(shapes)
    shape = yield from layout.hang(tree)
    cost = yield from recursion.least_cost(shape)
    runs = yield from layout.arrange(recursion.type_b)
    if part.graph:
        part.offer_order(np.array([v for v, _ in runs]))
    else:
        assert part.program
        part.offer(part.program.cost(runs), runs)
    part.prove(cost)
    certify(part.closed, "the arrangement of a tree has the cost that the recursion found")


def _is_tree(program: OrderingProgram) -> bool:
    """Whether the ties are the edges, number n - 1, and connect everything."""
    ties = sum(program.loads) + sum(link.bit_count() for link in program.links) // 2
    if program.early > 0 or ties != program.n - 1:
        return False
    return len(program.quotient().components()) == 1
