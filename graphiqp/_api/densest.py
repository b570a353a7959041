"""`densest_subgraph`."""

from collections.abc import Hashable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, cast

import numpy as np

from graphiqp._api.initial import initial_counts, initial_vertices
from graphiqp._api.limits import Progress, concluded, limited, with_limits_described
from graphiqp._api.results import PicturedResult, Stats
from graphiqp._api.vertex_sets import VertexSetResult, chosen_blocks, chosen_labels, induced
from graphiqp.applications.densest.classes import Classes
from graphiqp.applications.densest.program import checked_size
from graphiqp.applications.densest.routes import METHODS, densest_counted, densest_listed
from graphiqp.applications.graph import Graph, as_graph
from graphiqp.applications.twins import checked_cover
from graphiqp.applications.typegraph import (
    TypeGraph,
    require_no_weight,
    require_own_cover,
    types_in,
)
from graphiqp.solver.errors import InputError, brief, certify, require_choice
from graphiqp.solver.jit import Array
from graphiqp.solver.rationals import Number, tidy


@dataclass(frozen=True, repr=False)
class DensestResult(VertexSetResult, PicturedResult):
    """A subgraph. `value` is the number or weight of its edges; without a `size`, per vertex.

    Attributes
    ----------
    vertices : list
        The chosen vertices.
    blocks : list of (item, count)
        The same in groups. An item is a vertex, or a type of a `TypeGraph`.
    size : int or None
        The size that was asked for.
    status, value, bound, stats
        As in `Result`. `bound` is an upper bound.
    """

    problem = "densest"

    size: int | None

    def _witness(self) -> dict[str, Any]:
        return {"size": self.size, **super()._witness()}


@with_limits_described
def densest_subgraph(
    G: Any,
    size: int | None = None,
    *,
    weight: Hashable = None,
    method: str = "auto",
    cover: Iterable[Hashable] | None = None,
    initial: Any = None,
    gap: Any = 0,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
    workers: int = 1,
    executor: Executor | None = None,
) -> DensestResult:
    """The `size` vertices with the most edges among them, or the best ratio of edges to vertices.

    The ratio takes polynomial time on any graph. A given size is within reach with a vertex cover
    of up to about 45, a small treewidth, or up to about 120 vertices. Beyond that, set a limit.

    Parameters
    ----------
    G : networkx.Graph, igraph.Graph or TypeGraph
        An undirected graph without parallel edges.
    size : int, optional
        How many vertices to choose. Without it, the ratio is maximised.
    weight : hashable, optional
        The edge attribute that holds the weights: exact numbers >= 0, of which a missing one is 1.
        The edges count by their weights. A `TypeGraph` has none.
    method : {"auto", "iqp", "subsets"}, default "auto"
        "subsets" forces the search over subsets of the cover, which needs a `size`, and "iqp" the
        integer quadratic program.
    cover : iterable of vertices, optional
        A vertex cover to use instead of finding one.
    initial : collection or result, optional
        Vertices to start from, `size` many if that is given; the result is no worse. For a
        `TypeGraph` they may be in blocks.

    Returns
    -------
    DensestResult
        With `vertices`, `blocks`, their `value`, a proved upper `bound`, `size`, `status` and
        `stats`. At a limit, the vertices are the best found.

    Raises
    ------
    InputError
        If an argument is not as described.

    Examples
    --------
    >>> import networkx as nx
    >>> G = nx.karate_club_graph()
    >>> densest_subgraph(G, 6).value
    14
    >>> densest_subgraph(G).value
    Fraction(21, 8)
    >>> densest_subgraph(G, 2, weight="weight").value
    7
    """
    require_choice("method", method, METHODS)
    if size is None and method == "subsets":
        raise InputError("method 'subsets' needs a size; the ratio takes 'auto' or 'iqp'")
    with limited(time_limit, memory_limit, progress, workers, executor, gap, sense=-1) as budget:
        if isinstance(G, TypeGraph):
            require_own_cover(G, cover)
            require_no_weight(weight)
            size = None if size is None else checked_size(size, G.number_of_nodes())
            classes, unit = Classes.of_types(types_in(G)), cast(Number, 1)
            search = partial(densest_counted, classes, size, method)
        else:
            G = as_graph(G, weight)
            size, unit = None if size is None else checked_size(size, G.n), G.unit
            numbers = None if cover is None else checked_cover(G, cover)
            search = partial(densest_listed, G, size, method, numbers)
        if initial is None:
            answer = search(budget.scaled(unit), None)
            choice = answer.choice
        else:
            start, worth = _start(G, size, initial)
            budget.report(worth * unit, None)
            answer = search(budget.scaled(unit), start)
            choice = answer.choice.or_better(start, worth)
        vertices, value = _figures(G, size, choice.taken)
        certify(size in (None, vertices), "the subgraph has the size asked for")
        certify(value == choice.value <= choice.bound, "the subgraph has the value found")
        used = answer.classes
        shape = (used.k, len(used.counts) - used.k) if used else (None, None)
        figures = tidy(value * unit), tidy(choice.bound * unit)
        status = concluded(choice.status, *figures, budget)
        stats = Stats.of(answer.method, budget, *shape)
    if isinstance(G, TypeGraph):
        return DensestResult(
            status, *figures, stats, chosen_blocks(G, choice.taken.tolist()), G, size
        )
    chosen = chosen_labels(G, np.flatnonzero(choice.taken).tolist())
    return DensestResult(status, *figures, stats, chosen, G, size)


def _start(G: Graph | TypeGraph, size: int | None, initial: Any) -> tuple[Array, Number]:
    if isinstance(G, TypeGraph):
        taken = np.array(initial_counts(G, initial), object)
    else:
        taken = G.indicator(initial_vertices(G, initial, order=False)).astype(np.int64)
    vertices, value = _figures(G, size, taken)
    if size not in (None, vertices):
        raise InputError(f"initial holds {brief(vertices)} vertices, but size is {brief(size)}")
    return taken, value


def _figures(G: Graph | TypeGraph, size: int | None, taken: Array) -> tuple[int, Number]:
    """The vertices of a choice and its value, counted on the caller's graph."""
    if isinstance(G, TypeGraph):
        vertices, edges = induced(G, taken.tolist())
    else:
        inside = taken > 0
        vertices, edges = int(inside.sum()), int(G.edge_weights[inside[G.edges].all(axis=1)].sum())
    return vertices, tidy(Fraction(edges, max(vertices, 1))) if size is None else edges
