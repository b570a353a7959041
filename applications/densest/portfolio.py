"""The search over subsets and the engine's routes for narrow variables, in turns.

The subsets win where the cover is small or the degrees are uneven. The engine's semidefinite bound
wins on dense graphs of even density, whose cover is nearly everything.
"""

from dataclasses import replace

import numpy as np

from graphiqp.applications.densest.classes import Choice, Classes
from graphiqp.applications.densest.program import class_program
from graphiqp.applications.densest.subsets import SubsetSearch
from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.portfolio import Part, Portfolio, Route
from graphiqp.solver.rationals import Vector, tidy
from graphiqp.solver.sparse import sparse_form

ENGINE_REACH = 120
"""The classes up to which the engine usually ends."""

_SMALL_COVER, _HARD_COVER = 24, 45
_MOST_CLASSES = 600
_HEAD_START = 0.05  # seconds of the subsets


def search(classes: Classes, size: int, start: Choice, budget: Budget) -> tuple[Choice, str]:
    """The best choice, and the method that proved its bound."""
    subsets, n = SubsetSearch(classes, size, start), len(classes.counts)
    if classes.k <= _SMALL_COVER or n > _MOST_CLASSES:
        return subsets.run(budget), "subsets"
    try:
        program, unit = sparse_form(class_program(classes, size), budget)
    except Stopped as stop:
        return replace(start, status=stop.status), "subsets"
    part = Part[Vector](method="subsets")

    def exchange() -> None:
        choice = subsets.choice()
        part.offer(tidy(choice.value / unit), tuple(choice.taken.tolist()))
        part.prove(tidy(choice.bound / unit))
        subsets.offer(best().taken)

    def best() -> Choice:
        taken = np.array(part.witness, classes.counts.dtype)
        bound = start.bound if part.bound is None else part.bound * unit // 1
        return Choice(taken, classes.edges(taken), bound)

    def plan(part: Part[Vector]) -> list[Route]:
        from graphiqp.solver.auto import narrow

        engine = narrow.plan(program, part, budget).routes
        for route in engine:
            route.delay += _HEAD_START
            route.name = route.name and "iqp"
        hopeless = classes.k > _HARD_COVER and n <= 2 * ENGINE_REACH
        share = 0.15 if hopeless else max(1, n / ENGINE_REACH) ** 2
        return [Route(subsets.steps(exchange), share, "subsets"), *engine]

    exchange()
    status = Portfolio([part], plan).run(budget.scaled(unit))
    return replace(best(), status=status), part.method
