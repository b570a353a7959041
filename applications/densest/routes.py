"""Which search answers which request for a densest subgraph."""

import math
from dataclasses import dataclass, replace

import numpy as np

from graphiqp.applications.densest import portfolio, program
from graphiqp.applications.densest.classes import Choice, Classes, classes_of, vertices_taken
from graphiqp.applications.densest.elimination import Plan, eliminate, plan_elimination
from graphiqp.applications.densest.ratio import counted_ratio, listed_ratio, whole_graph
from graphiqp.applications.densest.start import hubs_first, peeled
from graphiqp.applications.densest.subsets import SubsetSearch
from graphiqp.applications.graph import Graph
from graphiqp.applications.parameters import minimum_cover
from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.errors import notice
from graphiqp.solver.jit import Array
from graphiqp.solver.status import Status

METHODS = ("auto", "iqp", "subsets")

_EASY_COVER, _LARGE_COVER = 8, 60
_STAGE_SECONDS = 1.0
_ADDITIONS_PER_SECOND = 5e8
_CHEAP_SECONDS = 0.5


@dataclass(frozen=True)
class Answer:
    """A choice, the method that made it, and the classes it searched, if any."""

    choice: Choice
    method: str
    classes: Classes | None = None


def densest_counted(
    classes: Classes, size: int | None, method: str, budget: Budget, start: Array | None = None
) -> Answer:
    """The answer for a graph given by counts. A search for a `size` begins with `start`."""
    if not len(classes.counts):
        choice = Choice(classes.counts, 0, 0)
    elif size is None and method == "iqp":
        choice = program.solve_ratio(classes, whole_graph(classes), budget)
    elif size is None:
        choice = counted_ratio(classes, budget)
    elif method == "iqp":
        choice = program.solve_sized(classes, size, _first(classes, size, start, budget), budget)
    else:
        return _search(classes, size, _first(classes, size, start, budget), method, budget)
    automatic = "cut" if size is None else "subsets"
    return Answer(choice, automatic if method == "auto" else method, classes)


def densest_listed(
    graph: Graph,
    size: int | None,
    method: str,
    cover: list[int] | None,
    budget: Budget,
    start: Array | None = None,
) -> Answer:
    """The same for a listed graph. Its choice, like `start`, takes 0 or 1 of each vertex."""
    if size is None and method == "auto" and graph.n:
        return Answer(listed_ratio(graph, budget), "cut")
    if cover is None:
        cover = minimum_cover(graph, _stage(budget, 1 / 8).inner()).vertices
    classes, class_of = classes_of(graph, cover)
    if start is not None:
        start = np.bincount(class_of[start > 0], minlength=len(classes.counts))
    if size is None or method == "iqp" or not graph.n:
        answer = densest_counted(classes, size, method, budget, start)
    else:
        first = _peeled(graph, classes, class_of, _first(classes, size, start, budget), budget)
        answer = _sized(graph, classes, class_of, first, method, budget)
    taken = graph.indicator(vertices_taken(class_of, answer.choice.taken))
    return replace(answer, choice=replace(answer.choice, taken=taken))


def within_reach(graph: Graph | None, k: int, budget: Budget) -> bool:
    """Whether any size is likely to be settled, given k vertices to branch on. Raises `Stopped`.

    `graph` is the listed graph, if there is one.
    """
    if k <= _LARGE_COVER or (graph is not None and graph.n <= portfolio.ENGINE_REACH):
        return True
    return graph is not None and plan_elimination(graph, graph.n, budget) is not None


def _sized(
    graph: Graph, classes: Classes, class_of: Array, choice: Choice, method: str, budget: Budget
) -> Answer:
    """Search for half as long as elimination would take, and then eliminate."""
    size, name = int(choice.taken.sum()), "subsets"
    budget.report(choice.value, choice.bound)
    try:
        easy = choice.status.proved or method == "subsets" or classes.k <= _EASY_COVER
        plan = None if easy else _affordable_plan(graph, size, budget)
        if plan is None:
            return _search(classes, size, choice, method, budget)
        seconds = plan.additions / _ADDITIONS_PER_SECOND
        if seconds > _CHEAP_SECONDS:
            choice, name = portfolio.search(classes, size, choice, budget.within(seconds / 2))
        if not choice.status.proved:
            vertices, value = eliminate(graph, size, plan, budget)
            taken = np.bincount(class_of[vertices], minlength=len(classes.counts))
            return Answer(Choice(taken, value, value), "elimination", classes)
    except Stopped as stop:
        choice = replace(choice, status=stop.status)
    return Answer(choice, name, classes)


def _first(classes: Classes, size: int, start: Array | None, budget: Budget) -> Choice:
    """A quick choice, or the caller's."""
    choice = hubs_first(classes, size)
    if start is not None:
        start = start.astype(classes.counts.dtype)
        choice = choice.or_better(start, classes.edges(start))
    budget.report(choice.value, choice.bound)
    return choice


def _peeled(
    graph: Graph, classes: Classes, class_of: Array, start: Choice, budget: Budget
) -> Choice:
    """`start`, or what peeling finds. That adds little where most vertices have twins."""
    if start.status.proved or (classes.k <= _LARGE_COVER and graph.n > 8 * len(classes.counts)):
        return start
    seconds = max(_STAGE_SECONDS, graph.m / 100_000) if budget.is_endless() else math.inf
    patience = 12 if classes.k <= _LARGE_COVER else 100
    stage = budget.within(min(seconds, budget.remaining() / 2))
    other = peeled(graph, int(start.taken.sum()), patience, stage)
    taken = np.bincount(class_of[other.taken > 0], minlength=len(classes.counts))
    return replace(start, bound=min(start.bound, other.bound)).or_better(taken, other.value)


def _affordable_plan(graph: Graph, size: int, budget: Budget) -> Plan | None:
    plan = plan_elimination(graph, size, budget)
    if plan is None or plan.memory > budget.free_memory():
        return None
    seconds = plan.additions / _ADDITIONS_PER_SECOND
    return plan if seconds <= max(_CHEAP_SECONDS, budget.remaining()) else None


def _search(classes: Classes, size: int, start: Choice, method: str, budget: Budget) -> Answer:
    if start.status is Status.OPTIMAL:
        return Answer(start, "subsets", classes)
    easy = method == "auto" and len(classes.counts) <= portfolio.ENGINE_REACH
    if classes.k > _LARGE_COVER and not easy and budget.is_endless():
        notice(
            f"the vertex cover has {classes.k:,} vertices, so a proof may be out of reach;"
            " set time_limit, or press Ctrl-C, to get the best subgraph and bound so far"
        )
    if method == "auto":
        return Answer(*portfolio.search(classes, size, start, budget), classes)
    return Answer(SubsetSearch(classes, size, start).run(budget), "subsets", classes)


def _stage(budget: Budget, share: float) -> Budget:
    return budget.within(min(_STAGE_SECONDS, share * budget.remaining()))
