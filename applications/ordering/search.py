"""Orders a listed graph or a graph of types: split it, search the parts, and join their orders.

An optimal arrangement takes the components one after another. A sum cover does not split.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Generic, TypeVar, cast

import numpy as np

from graphiqp.applications.graph import Graph
from graphiqp.applications.ordering import bounds, routes
from graphiqp.applications.ordering.betweenness import MOST_VERTICES
from graphiqp.applications.ordering.objectives import ARRANGEMENT, SUM_COVER, Objective
from graphiqp.applications.ordering.part import OrderPart
from graphiqp.applications.ordering.program import Runs
from graphiqp.applications.ordering.reduction import (
    merged,
    order_of_runs,
    restricted,
    runs_of_order,
    type_components,
)
from graphiqp.applications.parameters import minimum_cover, minimum_modulator
from graphiqp.applications.parameters.cover import rough_cover
from graphiqp.applications.twins import Types, outside_classes, types_of
from graphiqp.solver.arrays import sums_at
from graphiqp.solver.budget import Budget
from graphiqp.solver.errors import InputError
from graphiqp.solver.jit import Array
from graphiqp.solver.portfolio import Latecomer, Portfolio
from graphiqp.solver.status import Status

METHODS = {
    ARRANGEMENT: ("auto", "iqp", "prefix", "betweenness"),
    SUM_COVER: ("auto", "iqp", "prefix"),
}

_COVER_SECONDS = 1.0  # any cover will do, and one that is hard to find is too large to use
_MOST_ANCHORS = 600  # beyond this no route on types is worth setting up
_MOST_WEIGHTED_TYPES = 20_000  # likewise
_SMALL_COMPONENT = 30  # vertices; equal components up to this size are searched once
_LARGE_COMPONENT = 1000
_FEW_COMPONENTS = 20
_HUGE = 500_000  # edges; the search for a cover would take a second from the heuristics
_LARGEST_BRIDGED = 200_000
_LISTED_SIZE = 20_000  # types with fewer vertices and edges are listed, for the local search
_W = TypeVar("_W")
_P = TypeVar("_P", bound=OrderPart)


@dataclass(frozen=True)
class Modulator:
    """A vertex cover, or with `clique` a clique modulator."""

    vertices: Sequence[int]
    clique: bool

    def __str__(self) -> str:
        kind = "clique modulator" if self.clique else "vertex cover"
        return f"a {kind} of {len(self.vertices)} vertices"


@dataclass(frozen=True)
class Ordered(Generic[_W]):
    status: Status
    witness: _W
    value: int
    bound: int
    method: str
    parameter: int
    types: int | None


def order_types(
    types: Types, objective: Objective, method: str, budget: Budget, start: Runs | None = None
) -> Ordered[Runs]:
    """The best order that the budget allows, as runs. It is no worse than `start`."""
    given = Modulator(range(types.k), types.clique)
    needs_cover = types.clique and objective == ARRANGEMENT and method == "iqp"
    if types.n + types.m <= _LISTED_SIZE or (method == "betweenness" and types.n <= MOST_VERTICES):
        graph = listed_types(types)
        search = partial(
            order_graph, graph, objective, method, None if needs_cover else given, budget
        )
        return by_listing(types, search, start)
    if needs_cover:
        raise InputError("method 'iqp' arranges by vertex cover, but G has clique=True; use 'auto'")
    require_method_fits(method, types.n)
    numbers = _type_parts(types, objective)
    return by_parts(
        types, numbers, _portfolio(numbers.keys(), method, given, budget), method, budget, start
    )


def by_parts(
    types: Types,
    numbers: dict[_P, list[int]],
    portfolio: Portfolio[_P],
    method: str,
    budget: Budget,
    start: Runs | None,
) -> Ordered[Runs]:
    """Run a portfolio of parts, whose vertices and types have these `numbers` in the whole."""
    if start is not None:
        for part in numbers:
            part.offer_runs(restricted(start, numbers[part]))
    status = portfolio.run(budget)
    runs = [(numbers[part][who], count) for part in numbers for who, count in part.runs()]
    value, bound = sum(part.value for part in numbers), sum(part.bound for part in numbers)
    name = method_of(method, numbers)
    return Ordered(status, merged(runs), value, bound, name, types.k, len(types.counts))


def by_listing(
    types: Types, search: Callable[[Array | None], Ordered[Array]], start: Runs | None
) -> Ordered[Runs]:
    """Run a search on `listed_types(types)`, from and to runs."""
    members = np.split(np.arange(types.n), np.cumsum([1] * types.k + [*types.counts], dtype=int))
    found = search(None if start is None else order_of_runs(start, members))
    return Ordered(**{**vars(found), "witness": merged(runs_of_order(found.witness, types))})


def within_reach(graph: Graph | None, around: Sequence[Types], objective: Objective) -> bool:
    """Whether an exact route is likely to end, on the listed graph or `around` some modulator."""
    for types in around:
        if types.k <= _MOST_ANCHORS and all(
            map(routes.within_reach, _type_parts(types, objective))
        ):
            return True
        if graph is None and types.n + types.m <= _LISTED_SIZE:
            graph = listed_types(types)
    if graph is None or objective != ARRANGEMENT:
        return False
    pieces = (
        graph.subgraph(piece) for piece in graph.components() if len(piece) > _SMALL_COMPONENT
    )
    return all(routes.within_reach(_listed_part(objective, piece, None, 0)) for piece in pieces)


def listed_types(types: Types) -> Graph:
    return Graph.from_edges(range(types.n), list(types.listed_edges()))


def require_method_fits(method: str, vertices: int) -> None:
    if method == "betweenness" and vertices > MOST_VERTICES:
        raise InputError(
            f"method 'betweenness' takes components of up to {MOST_VERTICES} vertices; use 'auto'"
        )


def _type_parts(types: Types, objective: Objective) -> dict[OrderPart, list[int]]:
    """Largest first, each with the numbers that its vertices and types have in the whole."""
    pieces = [(types, list(range(types.k + len(types.counts))))]
    if objective == ARRANGEMENT and not types.clique:
        pieces = sorted(type_components(types), key=lambda piece: -piece[0].k)
    return {OrderPart(objective, None, piece): numbers for piece, numbers in pieces}


def _portfolio(
    parts: Iterable[OrderPart],
    method: str,
    modulator: Modulator,
    budget: Budget,
    value: int = 0,
    bound: int = 0,
) -> Portfolio[OrderPart]:
    @cache
    def doubt(part: OrderPart) -> str | None:
        reason = f"no exact method is likely to finish on this graph, with {modulator}"
        return None if routes.within_reach(part, method) else reason

    plan = partial(routes.plan, method=method, budget=budget.muted())
    return Portfolio(parts, plan, doubt, value, bound)


def method_of(asked: str, parts: Iterable[OrderPart]) -> str:
    """The method asked for, or else the route of the first part, which is the largest."""
    return next((part.method for part in parts), "bounds") if asked == "auto" else asked


def order_graph(
    graph: Graph,
    objective: Objective,
    method: str,
    given: Modulator | None,
    budget: Budget,
    start: Array | None = None,
) -> Ordered[Array]:
    """The best order that the budget allows, as vertex numbers. It is no worse than `start`."""
    pieces = _components(graph) if objective == ARRANGEMENT else [np.arange(graph.n)]
    require_method_fits(method, max(map(len, pieces), default=0))
    whole, iqp = len(pieces) == 1, method == "iqp"
    if iqp and objective == SUM_COVER and graph.weights is not None:
        raise InputError("method 'iqp' takes no weights for sum cover; use 'auto' or 'prefix'")
    if given and given.clique and (not whole or graph.weights is not None):
        given = None  # the clique lies in one component, or its vertices are no twins
    modulator = given or smallest_modulator(graph, objective, iqp or not whole, budget)
    k, inside = len(modulator.vertices), graph.indicator(modulator.vertices)
    order = np.concatenate([np.zeros(0, dtype=np.int64), *pieces])
    order, values = first_orders(graph, objective, pieces, order, start)
    floors = _first_bounds(graph, objective, pieces)
    ends, parts = np.cumsum([len(piece) for piece in pieces]), dict[int, OrderPart]()

    def latecomers() -> Iterator[Latecomer[OrderPart]]:
        alike: dict[frozenset[tuple[int, ...]] | int, OrderPart] = {}
        for i in np.flatnonzero(values > floors).tolist():
            piece = graph if whole else graph.subgraph(pieces[i])
            small = piece.n <= _SMALL_COMPONENT
            shape = shape_of(piece) if small else i
            if shape not in alike:
                anchors = Modulator(np.flatnonzero(inside[pieces[i]]).tolist(), modulator.clique)
                if not (whole or given or small) and (_is_dense(piece) or graph.m > _HUGE):
                    anchors = smallest_modulator(piece, objective, iqp, budget)
                alike[shape] = _listed_part(objective, piece, anchors, int(floors[i]))
            parts[i] = alike[shape]
            if start is not None:
                parts[i].offer_order(renamed(order[ends[i] - piece.n : ends[i]], pieces[i]))
            yield Latecomer(parts[i], int(values[i]), int(floors[i]))

    portfolio = _portfolio((), method, modulator, budget, int(values.sum()), int(floors.sum()))
    status = portfolio.run(budget, latecomers())
    for i, part in parts.items():
        order[ends[i] - len(pieces[i]) : ends[i]] = pieces[i][part.order()]
    if whole and parts and parts[0].types:  # grouped already
        types: int | None = len(parts[0].types.counts)
    else:
        types = len(outside_classes(graph, modulator.vertices)) if k <= _MOST_ANCHORS else None
    value, bound = cast(int, portfolio.value), cast(int, portfolio.bound)
    return Ordered(status, order, value, bound, method_of(method, parts.values()), k, types)


def shape_of(graph: Graph) -> frozenset[tuple[int, ...]]:
    return frozenset(zip(*graph.edges.T.tolist(), graph.edge_weights.tolist(), strict=True))


def smallest_modulator(
    graph: Graph, objective: Objective, by_cover: bool, budget: Budget
) -> Modulator:
    """The smaller of a vertex cover and, if the graph is dense and unweighted, a clique modulator.

    With `by_cover` an arrangement gets a cover: its IQP needs one, and so does splitting it.
    """
    if graph.m > _HUGE and not _is_dense(graph) and _has_no_small_cover(graph):
        return Modulator(rough_cover(graph), False)
    seconds = min(_COVER_SECONDS + graph.m / 10**6, budget.remaining() / 5)
    best = None
    if _is_dense(graph) and graph.weights is None and not (by_cover and objective == ARRANGEMENT):
        best = Modulator(minimum_modulator(graph, budget.within(seconds).inner()).vertices, True)
        if 2 * len(best.vertices) < graph.n - 1:  # a cover needs all of the clique but one
            return best
    cover = Modulator(minimum_cover(graph, budget.within(seconds).inner()).vertices, False)
    return best if best and 2 * len(best.vertices) < len(cover.vertices) else cover


def _has_no_small_cover(graph: Graph) -> bool:
    return int(np.sort(graph.degrees)[-_MOST_ANCHORS:].sum()) < graph.m


def _is_dense(graph: Graph) -> bool:
    return 8 * graph.m > graph.n**2


def _components(graph: Graph) -> list[Array]:
    """Largest first. If the lesser ones are many, each is in depth-first order.

    From a vertex of least degree, that is optimal for paths, fair for those that a limit leaves
    unsearched, and alike for most isomorphic ones.
    """
    parts = sorted(graph.components(), key=len, reverse=True)
    large = [part for part in parts if len(part) > _LARGE_COMPONENT]
    rest = parts[len(large) :]
    if len(rest) <= _FEW_COMPONENTS:
        return parts
    small = graph.subgraph(np.concatenate(rest))
    ends = np.cumsum([len(part) for part in rest])
    by_degree = np.lexsort((small.degrees, np.repeat(ends, np.diff(ends, prepend=0))))
    vertices = np.concatenate(rest)[small.depth_first(by_degree[[0, *ends[:-1]]].tolist())]
    return large + np.split(vertices, ends[:-1])


def first_orders(
    graph: Graph, objective: Objective, pieces: Sequence[Array], order: Array, start: Array | None
) -> tuple[Array, Array]:
    """The pieces in a row, each as in `order` or, if that is no worse, in `start`; and their costs.

    Closing up the vertices of a component lengthens none of its edges.
    """
    piece_of = piece_numbers(graph, pieces)
    sums = partial(sums_at, len(pieces), piece_of[graph.edges[:, 0]])
    values = sums(objective.edge_costs(graph, order))
    if start is None:
        return order, values
    start = start[np.argsort(piece_of[start], kind="stable")]
    others = sums(objective.edge_costs(graph, start))
    return np.where((others <= values)[piece_of[order]], start, order), np.minimum(values, others)


def piece_numbers(graph: Graph, pieces: Sequence[Array]) -> Array:
    """The piece of each vertex."""
    piece_of, sizes = np.zeros(graph.n, np.int64), [len(piece) for piece in pieces]
    piece_of[np.concatenate([piece_of[:0], *pieces])] = np.repeat(np.arange(len(pieces)), sizes)
    return piece_of


def renamed(order: Array, piece: Array) -> Array:
    """An order of a piece's vertices, by their places in the piece."""
    rising = np.argsort(piece)
    return rising[np.searchsorted(piece, order, sorter=rising)]


def _first_bounds(graph: Graph, objective: Objective, pieces: Sequence[Array]) -> Array:
    """A bound on each piece's optimum. Trivial pieces end here."""
    if objective == ARRANGEMENT:
        return bounds.star_bounds(graph, piece_numbers(graph, pieces), len(pieces))
    return np.array([next(bounds.uncovered_bounds(graph))], object)


def _has_few_types(graph: Graph, modulator: Sequence[int]) -> bool:
    if len(modulator) > _MOST_ANCHORS:
        return False
    few = graph.weights is None or graph.n <= _MOST_WEIGHTED_TYPES
    return few or len(outside_classes(graph, modulator)) <= _MOST_WEIGHTED_TYPES


def _listed_part(
    objective: Objective, graph: Graph, modulator: Modulator | None, bound: int
) -> OrderPart:
    if objective == ARRANGEMENT:
        bound = max(bound, bounds.length_bound(graph))
        if (
            graph.n <= graph.m
            and bound < 2 * graph.n
            and _SMALL_COMPONENT < graph.n <= _LARGEST_BRIDGED
        ):
            bound = max(bound, bounds.bridge_bound(graph))
    if modulator is None or not _has_few_types(graph, modulator.vertices):
        return OrderPart(objective, graph, None, (), bound)
    types, members = types_of(graph, modulator.vertices, clique=modulator.clique)
    anchors = [np.array([v]) for v in modulator.vertices]
    return OrderPart(objective, graph, types, anchors + members, bound)
