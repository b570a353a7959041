"""Optimal linear arrangement and minimum sum vertex cover."""

import os
from collections.abc import Hashable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import cached_property
from itertools import permutations
from typing import Any, ClassVar, Self

import numpy as np

from graphiqp._api.initial import initial_blocks, initial_vertices
from graphiqp._api.limits import Progress, concluded, limited, with_limits_described
from graphiqp._api.results import PicturedResult, Stats
from graphiqp.applications.graph import Graph, as_graph
from graphiqp.applications.ordering.objectives import (
    ARRANGEMENT,
    SUM_COVER,
    Objective,
    gap_program,
)
from graphiqp.applications.ordering.program import Runs
from graphiqp.applications.ordering.search import (
    METHODS,
    Modulator,
    Ordered,
    order_graph,
    order_types,
    smallest_modulator,
)
from graphiqp.applications.twins import Types, checked_cover, checked_either, types_of
from graphiqp.applications.typegraph import (
    TypeGraph,
    listed_blocks,
    require_no_weight,
    require_own_cover,
    types_in,
)
from graphiqp.solver.budget import Budget
from graphiqp.solver.errors import InputError, certify, require_choice
from graphiqp.solver.problem import IQP
from graphiqp.solver.proof_file import ProofFile


@dataclass(frozen=True, repr=False)
class OrderResult(PicturedResult):
    """An order of the vertices, with its cost and a lower bound on the least cost."""

    _objective: ClassVar[Objective]
    _graph: Graph | TypeGraph = field(compare=False)
    _items: tuple[Hashable, ...]
    _counts: tuple[int, ...] | None  # None for a listed graph, where each is 1

    @cached_property
    def order(self) -> list[Hashable]:
        """The vertices from position 1 on."""
        if not isinstance(self._graph, TypeGraph):
            return list(self._items)
        return listed_blocks(self.blocks)

    @cached_property
    def blocks(self) -> list[tuple[Hashable, int]]:
        """The order as (item, count). An item is a vertex, or a type of a `TypeGraph`."""
        return list(zip(self._items, self._counts or [1] * len(self._items), strict=True))

    def _witness(self) -> dict[str, Any]:
        return {"order": self._items} if self._counts is None else {"blocks": self.blocks}

    @classmethod
    def _search(
        cls,
        G: Any,
        weight: Hashable,
        method: str,
        given: Iterable[Hashable] | None,
        initial: Any,
        budget: Budget,
        proof: ProofFile | None = None,
    ) -> Self:
        require_choice("method", method, METHODS[cls._objective])
        graph, modulator = _validated(G, weight, cls._objective, given)
        if isinstance(graph, TypeGraph):
            runs = None if initial is None else initial_blocks(graph, initial, order=True)
            return cls._of_types(graph, method, runs, budget, proof)
        start, scaled = None, budget.scaled(graph.unit)
        if initial is not None:
            start = np.array(initial_vertices(graph, initial, order=True), np.int64)
        if proof:
            from graphiqp.applications.ordering.certified import certified_graph

            found = certified_graph(graph, method, modulator, scaled, proof, start)
        else:
            found = order_graph(graph, cls._objective, method, modulator, scaled, start)
        order = found.witness
        certify(np.array_equal(np.sort(order), np.arange(graph.n)), "the order is a permutation")
        certify(cls._objective.cost(graph, order) == found.value, "the order has its value")
        return cls._of(found, budget, graph, tuple(map(graph.labels.__getitem__, order.tolist())))

    @classmethod
    def _of_types(
        cls, G: TypeGraph, method: str, start: Runs | None, budget: Budget, proof: ProofFile | None
    ) -> Self:
        types = types_in(G)
        if proof:
            from graphiqp.applications.ordering.certified import certified_types

            found = certified_types(types, method, budget, proof, start)
        else:
            found = order_types(types, cls._objective, method, budget, start)
        runs, placed = found.witness, [0] * (types.k + len(types.counts))
        for who, count in runs:
            placed[who] += count
        certify(placed == [1] * types.k + list(types.counts), "the blocks hold each vertex once")
        certify(cls._objective.cost_of_runs(types, runs) == found.value, "the order has its value")
        names = (*G.modulator, *G.counts)
        items, counts = tuple(names[who] for who, _ in runs), tuple(count for _, count in runs)
        return cls._of(found, budget, G, items, counts)

    @classmethod
    def _of(
        cls,
        found: Ordered[Any],
        budget: Budget,
        graph: Graph | TypeGraph,
        items: tuple[Hashable, ...],
        counts: tuple[int, ...] | None = None,
    ) -> Self:
        certify(found.bound <= found.value, "the bound is at most the value")
        stats = Stats.of(found.method, budget, found.parameter, found.types)
        value, bound = map(
            graph.in_units if isinstance(graph, Graph) else int, (found.value, found.bound)
        )
        status = concluded(found.status, value, bound, budget)
        return cls(status, value, bound, stats, graph, items, counts)


@dataclass(frozen=True, repr=False)
class ArrangementResult(OrderResult):
    """A linear arrangement. `value` is the sum of its edges' lengths, each times its weight.

    Attributes
    ----------
    order : list
        The vertices from position 1 on.
    blocks : list of (item, count)
        The same in runs. An item is a vertex, or a type of a `TypeGraph`.
    status, value, bound, stats
        As in `Result`. `bound` is a lower bound.
    """

    problem = ARRANGEMENT.name
    _objective = ARRANGEMENT


@dataclass(frozen=True, repr=False)
class SumCoverResult(OrderResult):
    """A sum vertex cover. `value` is the sum over edges of weight times the earlier position.

    Attributes
    ----------
    order : list
        The vertices from position 1 on.
    blocks : list of (item, count)
        The same in runs. An item is a vertex, or a type of a `TypeGraph`.
    status, value, bound, stats
        As in `Result`. `bound` is a lower bound.
    """

    problem = SUM_COVER.name
    _objective = SUM_COVER


@with_limits_described
def optimal_linear_arrangement(
    G: Any,
    *,
    weight: Hashable = None,
    method: str = "auto",
    cover: Iterable[Hashable] | None = None,
    certificate: str | os.PathLike[str] | None = None,
    initial: Any = None,
    gap: Any = 0,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
    workers: int = 1,
    executor: Executor | None = None,
) -> ArrangementResult:
    """An order of the vertices of `G` with the least total edge length.

    Within reach are forests, most sparse graphs of up to about 170 vertices, and graphs of any
    size with a vertex cover of up to 5, or with random counts 8. Beyond that, set a limit.

    Parameters
    ----------
    G : networkx.Graph, igraph.Graph or TypeGraph
        An undirected graph without parallel edges.
    weight : hashable, optional
        The edge attribute that holds the weights: exact numbers >= 0, of which a missing one is 1.
        Each length counts times its weight. A `TypeGraph` has none.
    method : {"auto", "iqp", "prefix", "betweenness"}, default "auto"
        "iqp" searches by vertex cover, "prefix" by dynamic programming, and "betweenness" by
        branch and cut. "auto" chooses for each component, and solves trees in polynomial time.
    cover : iterable of vertices, optional
        A vertex cover to use instead of finding one.
    certificate : path, optional
        A file for a proof of the result's bound, which `check_certificate` checks. Only "iqp" and
        "betweenness" then run, so each component needs a cover of at most 40 vertices, or at most
        400 vertices in all.
    initial : sequence or result, optional
        An order to start from; the result is no worse. For a `TypeGraph` it may be in blocks.

    Returns
    -------
    ArrangementResult
        With `order`, `blocks`, its cost `value`, a proved lower `bound`, `status` and `stats`.
        At a limit, the order is the best one found.

    Raises
    ------
    InputError
        If an argument is not as described, or no certificate can be written.

    Examples
    --------
    >>> import networkx as nx
    >>> optimal_linear_arrangement(nx.florentine_families_graph()).value
    44
    >>> triangle = nx.cycle_graph(3)
    >>> triangle[0][2]["flow"] = 100
    >>> optimal_linear_arrangement(triangle, weight="flow").value
    103
    >>> optimal_linear_arrangement(TypeGraph("a", [], {("a",): 10**12})).blocks
    [(frozenset({'a'}), 500000000000), ('a', 1), (frozenset({'a'}), 500000000000)]
    """
    with limited(time_limit, memory_limit, progress, workers, executor, gap) as budget:
        if certificate is None:
            return ArrangementResult._search(G, weight, method, cover, initial, budget)
        from graphiqp._formats.certificates import writing

        with writing(certificate, "arrangement") as proof:
            return ArrangementResult._search(G, weight, method, cover, initial, budget, proof)


@with_limits_described
def minimum_sum_vertex_cover(
    G: Any,
    *,
    weight: Hashable = None,
    method: str = "auto",
    modulator: Iterable[Hashable] | None = None,
    initial: Any = None,
    gap: Any = 0,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
    workers: int = 1,
    executor: Executor | None = None,
) -> SumCoverResult:
    """An order that minimises the sum over edges of the earlier end's position, counted from 1.

    Within reach are real networks with a vertex cover of about 20, and graphs of any size with a
    clique modulator of up to 5, or with random counts 10. Beyond that, set a limit.

    Parameters
    ----------
    G : networkx.Graph, igraph.Graph or TypeGraph
        An undirected graph without parallel edges.
    weight : hashable, optional
        The edge attribute that holds the weights: exact numbers >= 0, of which a missing one is 1.
        Each edge's term counts times its weight. A `TypeGraph` has none.
    method : {"auto", "iqp", "prefix"}, default "auto"
        "iqp" searches over the modulator's positions, and takes no weights. "prefix" is dynamic
        programming.
    modulator : iterable of vertices, optional
        A clique modulator or a vertex cover to use instead of finding the smaller. With weights
        the search is by cover.
    initial : sequence or result, optional
        An order to start from; the result is no worse. For a `TypeGraph` it may be in blocks.

    Returns
    -------
    SumCoverResult
        With `order`, `blocks`, its cost `value`, a proved lower `bound`, `status` and `stats`.
        At a limit, the order is the best one found.

    Raises
    ------
    InputError
        If an argument is not as described.

    Examples
    --------
    >>> import networkx as nx
    >>> spider = nx.Graph([("body", leg) for leg in "abcd"] + [(leg, leg * 2) for leg in "abcd"])
    >>> result = minimum_sum_vertex_cover(spider)
    >>> result.value, result.order[0]
    (18, 'body')
    """
    with limited(time_limit, memory_limit, progress, workers, executor, gap) as budget:
        return SumCoverResult._search(G, weight, method, modulator, initial, budget)


def arrangement_programs(
    G: Any, *, weight: Hashable = None, cover: Iterable[Hashable] | None = None
) -> Iterator[IQP]:
    """One IQP for each order of a vertex cover. The least of their optima is the arrangement's.

    Parameters
    ----------
    G : networkx.Graph, igraph.Graph or TypeGraph
        An undirected graph without parallel edges.
    weight : hashable, optional
        The edge attribute that holds the weights: exact numbers >= 0, of which a missing one is 1.
        The vertices of a type agree in their weights too. A `TypeGraph` has none.
    cover : iterable of vertices, optional
        A vertex cover; by default a small one is found.

    Returns
    -------
    iterator of IQP
        In the order of `itertools.permutations(cover)`. Variable `t{t}_g{g}` counts the vertices
        of the t-th type of `TypeGraph.from_graph(G, cover).counts` that follow g cover vertices.
        With weights there may be more types.

    Examples
    --------
    >>> list(arrangement_programs(TypeGraph("a", [], {("a",): 6})))
    [IQP(minimize, 2 variables (2 integer), 0 inequalities, 1 equations)]
    """
    return _programs(G, weight, ARRANGEMENT, cover)


def sum_cover_programs(
    G: Any, *, weight: Hashable = None, modulator: Iterable[Hashable] | None = None
) -> Iterator[IQP]:
    """One IQP for each order of a modulator. The least of their optima is the sum cover's.

    Parameters
    ----------
    G : networkx.Graph, igraph.Graph or TypeGraph
        An undirected graph without parallel edges.
    weight : hashable, optional
        The edge attribute that holds the weights: exact numbers >= 0, of which a missing one is 1.
        The vertices of a type agree in their weights too. A `TypeGraph` has none.
    modulator : iterable of vertices, optional
        A vertex cover, or without weights a clique modulator; by default a small one is found.

    Returns
    -------
    iterator of IQP
        With the variables of `arrangement_programs`.

    Examples
    --------
    >>> star = TypeGraph("a", [], {("a",): 6})
    >>> [program.objective([0, 6]) for program in sum_cover_programs(star)]
    [6]
    """
    return _programs(G, weight, SUM_COVER, modulator)


def _programs(
    G: Any, weight: Hashable, objective: Objective, given: Iterable[Hashable] | None
) -> Iterator[IQP]:
    graph, modulator = _validated(G, weight, objective, given)
    if isinstance(graph, TypeGraph):
        types: Types = types_in(graph)
    else:
        modulator = modulator or smallest_modulator(graph, objective, True, Budget())
        if modulator.clique and graph.weights is not None:
            raise InputError("with weights, modulator must be a vertex cover")
        types = types_of(graph, modulator.vertices, clique=modulator.clique)[0]
    unit = graph.unit if isinstance(graph, Graph) else 1
    return (gap_program(types, objective, order, unit) for order in permutations(range(types.k)))


def _validated(
    G: Any, weight: Hashable, objective: Objective, given: Iterable[Hashable] | None
) -> tuple[Graph | TypeGraph, Modulator | None]:
    name = "cover" if objective == ARRANGEMENT else "modulator"
    if isinstance(G, TypeGraph):
        require_own_cover(G, given, name)
        require_no_weight(weight)
        return G, None
    graph = as_graph(G, weight)
    if given is None:
        return graph, None
    if objective == ARRANGEMENT:
        return graph, Modulator(checked_cover(graph, given), False)
    return graph, Modulator(*checked_either(graph, given))
