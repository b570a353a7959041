"""`vertex_cover` and `clique_modulator`."""

from concurrent.futures import Executor
from dataclasses import dataclass
from math import comb
from typing import Any, TypeVar

from graphiqp._api.initial import initial_counts, initial_vertices
from graphiqp._api.limits import Progress, concluded, limited, with_limits_described
from graphiqp._api.results import Stats
from graphiqp._api.vertex_sets import VertexSetResult, chosen_blocks, chosen_labels, induced
from graphiqp.applications.graph import Graph, as_graph
from graphiqp.applications.parameters import Found, minimum_cover, minimum_modulator
from graphiqp.applications.parameters.counted import Counted, counted_cover, counted_modulator
from graphiqp.applications.twins import outside_edges
from graphiqp.applications.typegraph import TypeGraph, types_in
from graphiqp.solver.budget import Budget
from graphiqp.solver.errors import InputError, certify

_METHOD = "branch-and-reduce"


@dataclass(frozen=True, repr=False)
class CoverResult(VertexSetResult):
    """Vertices that touch every edge. `value` is their number.

    Attributes
    ----------
    vertices : list
        The chosen vertices.
    blocks : list of (item, count)
        The same in groups. An item is a vertex, or a type of a `TypeGraph`.
    status, value, bound, stats
        As in `Result`. `bound` is a lower bound.
    """

    problem = "vertex-cover"


@dataclass(frozen=True, repr=False)
class ModulatorResult(VertexSetResult):
    """Vertices whose removal leaves a clique. `value` is their number.

    Attributes
    ----------
    vertices : list
        The chosen vertices.
    blocks : list of (item, count)
        The same in groups. An item is a vertex, or a type of a `TypeGraph`.
    status, value, bound, stats
        As in `Result`. `bound` is a lower bound.
    """

    problem = "clique-modulator"


_R = TypeVar("_R", CoverResult, ModulatorResult)


@with_limits_described
def vertex_cover(
    G: Any,
    *,
    initial: Any = None,
    gap: Any = 0,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
    workers: int = 1,
    executor: Executor | None = None,
) -> CoverResult:
    """The fewest vertices that touch every edge.

    Parameters
    ----------
    G : networkx.Graph, igraph.Graph or TypeGraph
        An undirected graph without parallel edges.
    initial : collection or result, optional
        A cover to start from; the result is no larger. For a `TypeGraph` it may be in blocks.

    Returns
    -------
    CoverResult
        With `vertices`, `blocks`, their number `value`, a proved lower `bound`, `status` and
        `stats`. At a limit, the cover is the smallest found.

    Raises
    ------
    InputError
        If an argument is not as described.

    Examples
    --------
    >>> import networkx as nx
    >>> result = vertex_cover(nx.path_graph("abcde"))
    >>> result.value, result.vertices
    (2, ['b', 'd'])
    """
    with limited(time_limit, memory_limit, progress, workers, executor, gap) as budget:
        return _smallest(CoverResult, G, initial, budget)


@with_limits_described
def clique_modulator(
    G: Any,
    *,
    initial: Any = None,
    gap: Any = 0,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
    workers: int = 1,
    executor: Executor | None = None,
) -> ModulatorResult:
    """The fewest vertices whose removal leaves a clique: those outside a maximum clique.

    Parameters
    ----------
    G : networkx.Graph, igraph.Graph or TypeGraph
        An undirected graph without parallel edges.
    initial : collection or result, optional
        A modulator to start from; the result is no larger. For a `TypeGraph` it may be in blocks.

    Returns
    -------
    ModulatorResult
        With `vertices`, `blocks`, their number `value`, a proved lower `bound`, `status` and
        `stats`. At a limit, the modulator is the smallest found.

    Raises
    ------
    InputError
        If an argument is not as described.

    Examples
    --------
    >>> import networkx as nx
    >>> result = clique_modulator(nx.lollipop_graph(5, 2))
    >>> result.value, result.vertices
    (2, [5, 6])
    """
    with limited(time_limit, memory_limit, progress, workers, executor, gap) as budget:
        return _smallest(ModulatorResult, G, initial, budget)


def _smallest(kind: type[_R], G: Any, initial: Any, budget: Budget) -> _R:
    """Run the search that fits `G`. A set is its vertices, or how many it takes of each class."""
    covering, start = kind is CoverResult, None
    if not isinstance(G, TypeGraph):
        G = as_graph(G)
    if initial is not None:
        counted = isinstance(G, TypeGraph)
        start = initial_counts(G, initial) if counted else initial_vertices(G, initial, order=False)
        if (size := _size(G, start, covering=covering)) is None:
            raise InputError(f"initial is no {kind.problem.replace('-', ' ')} of G")
        budget.report(size, None)
    found: Found | Counted
    if isinstance(G, TypeGraph):
        found = (counted_cover if covering else counted_modulator)(types_in(G), budget)
        best = found.taken if start is None else min(found.taken, start, key=sum)
    else:
        found = (minimum_cover if covering else minimum_modulator)(G, budget, start)
        best = found.vertices
    value = _size(G, best, covering=covering)
    certify(value is not None and found.bound <= value, f"the set is a {kind.problem}, and bounded")
    status = concluded(found.status, value, found.bound, budget)
    chosen = chosen_blocks(G, best) if isinstance(G, TypeGraph) else chosen_labels(G, best)
    return kind(status, value, found.bound, Stats.of(_METHOD, budget, value), chosen, G)


def _size(G: Graph | TypeGraph, removed: list[int], *, covering: bool) -> int | None:
    """The size of a set, if it leaves no edge or, unless `covering`, a clique."""
    if isinstance(G, TypeGraph):
        counts = [1] * len(G.modulator) + [*G.counts.values()]
        kept, edges = induced(G, [n - taken for n, taken in zip(counts, removed, strict=True)])
        size = sum(removed)
    else:
        size = len(removed)
        kept, edges = G.n - size, len(outside_edges(G, removed))
        certify(G.indicator(removed).sum() == size, "the vertices differ")
    return size if edges == (0 if covering else comb(kept, 2)) else None
