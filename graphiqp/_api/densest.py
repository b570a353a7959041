"""`densest_subgraph`."""

from collections.abc import Hashable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from graphiqp._api.limits import limited
from graphiqp._api.results import PicturedResult, Stats
from graphiqp._api.vertex_sets import VertexSetResult, chosen_blocks, chosen_labels, induced
from graphiqp.applications.densest.classes import Classes
from graphiqp.applications.densest.program import checked_size
from graphiqp.applications.densest.routes import METHODS, densest_counted, densest_listed
from graphiqp.applications.graph import as_graph
from graphiqp.applications.twins import checked_cover
from graphiqp.applications.typegraph import (
    TypeGraph,
    require_no_weight,
    require_own_cover,
    types_in,
)
from graphiqp.solver.errors import InputError, certify, require_choice
from graphiqp.solver.rationals import Number, tidy


@dataclass(frozen=True, repr=False)
class DensestResult(VertexSetResult, PicturedResult):
    """`value` is the number or weight of the edges among `vertices`; without a `size`, per vertex.

    `size` is the size that was asked for, or `None`. `bound` is an upper bound.
    """

    problem = "densest"

    size: int | None

    def _witness(self) -> dict[str, Any]:
        return {"size": self.size, **super()._witness()}


def densest_subgraph(
    G: Any,
    size: int | None = None,
    *,
    weight: Hashable = None,
    method: str = "auto",
    cover: Iterable[Hashable] | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: bool = False,
    workers: int = 1,
    executor: Executor | None = None,
) -> DensestResult:
    """The `size` vertices with the most edges among them, or the best ratio of edges to vertices.

    `G` is a networkx graph, an igraph graph or a `TypeGraph`. The ratio takes polynomial time on
    any graph. A given size is hard in general, and within reach if `G` has a small vertex cover or
    small treewidth. `method="subsets"` forces the search over subsets of the cover, and `"iqp"`
    the integer quadratic program. `cover` is a vertex cover to use instead of finding one.

    `weight` names an edge attribute, and the edges then count by their weights: exact numbers
    >= 0, of which a missing one is 1. A `TypeGraph` has none.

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
    with limited(time_limit, memory_limit, progress, workers, executor) as budget:
        chosen: tuple[Any, ...]
        unit: Number = 1
        if isinstance(G, TypeGraph):
            require_own_cover(G, cover)
            require_no_weight(weight)
            size = None if size is None else checked_size(size, G.number_of_nodes())
            answer = densest_counted(Classes.of_types(types_in(G)), size, method, budget)
            taken = answer.choice.taken.tolist()
            chosen, (vertices, edges) = chosen_blocks(G, taken), induced(G, taken)
        else:
            G = as_graph(G, weight)
            size = None if size is None else checked_size(size, G.n)
            numbers = None if cover is None else checked_cover(G, cover)
            answer = densest_listed(G, size, method, numbers, budget.scaled(unit := G.unit))
            inside = answer.choice.taken > 0
            chosen = chosen_labels(G, np.flatnonzero(inside).tolist())
            vertices, edges = len(chosen), int(G.edge_weights[inside[G.edges].all(axis=1)].sum())
        choice, classes = answer.choice, answer.classes
        value = Fraction(edges, max(vertices, 1)) if size is None else edges
        certify(size in (None, vertices), "the subgraph has the size asked for")
        certify(value == choice.value <= choice.bound, "the subgraph has the value found")
        certify(choice.status.proved == (value == choice.bound), "optimal means no gap")
        shape = (classes.k, len(classes.counts) - classes.k) if classes else (None, None)
        stats = Stats.of(answer.method, budget, *shape)
        figures = tidy(choice.value * unit), tidy(choice.bound * unit)
        return DensestResult(choice.status, *figures, stats, chosen, G, size)
