"""One part of an ordering problem: its forms, its best order and its best bound."""

from collections.abc import Callable, Sequence

import numpy as np

from graphiqp.applications.graph import Graph
from graphiqp.applications.ordering import bounds
from graphiqp.applications.ordering.objectives import Objective
from graphiqp.applications.ordering.program import Runs
from graphiqp.applications.ordering.reduction import Reduction, order_of_runs
from graphiqp.applications.twins import Types
from graphiqp.solver.jit import Array
from graphiqp.solver.portfolio import Part, Task

LIKELY = 10.0
"""Routes guess their effort as log2 of seconds. One with more than this is not likely to end."""

_EDGES_PER_WEIGHT = 15_000  # so that the first turn brings a first order


class OrderPart(Part[Runs]):
    """Given as a listed `graph`, as `types`, or as both with the `members` of each anchor and type.

    For arrangement a listed graph must be connected. Routes on `program` offer runs, and routes on
    `graph` call `offer_order`, or `suggest` for an order that wants polishing.
    """

    value: int
    bound: int

    def __init__(
        self,
        objective: Objective,
        graph: Graph | None,
        types: Types | None,
        members: Sequence[Array] = (),
        bound: int = 0,
    ) -> None:
        super().__init__(bound, "heuristic")
        self.objective, self.graph, self.types, self.members = objective, graph, types, members
        self._reduction = None if types is None else Reduction(types, objective)
        self.program = self._reduction.program if self._reduction else None
        self._order: Array | None = None  # the best one, while there is no witness in runs
        self.suggest: Callable[[Array], None] = self.offer_order
        if self.program:
            runs = self.program.first_runs()
            self.offer(self.program.cost(runs), runs)
            self.prove(bounds.program_bound(self.program))
        if graph:
            self.weight = 1 + graph.m / _EDGES_PER_WEIGHT
            self.offer_order(np.arange(graph.n))

    def offer_order(self, order: Array) -> None:
        assert self.graph
        if self.offer(self.objective.cost(self.graph, order), []):
            self._order = order

    def offer_runs(self, runs: Runs) -> None:
        """Offer an order of the types."""
        assert self._reduction
        solution = self._reduction.solution(runs)
        self.offer(self._reduction.program.cost(solution), solution)

    def runs(self) -> Runs:
        """The best order, for a part without a listed graph."""
        assert self._reduction and self.witness is not None
        return self._reduction.runs(self.witness)

    def order(self) -> Array:
        """The best order, for a part with a listed graph."""
        if self.witness or self._order is None:
            return order_of_runs(self.runs(), self.members)
        return self._order


def without_workers(task: Task) -> Task:
    return lambda budget: task(budget.inner())
