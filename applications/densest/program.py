"""The integer quadratic program for a densest subgraph, and its solution by the bundled solver.

One binary z per modulator vertex and one count w per type, with a single row that fixes their
sum: a totally unimodular system (Ari and Hildebrand, "Curvature batching for integer and
mixed-integer quadratic programming").
"""

from collections.abc import Hashable, Iterable
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np

from graphiqp.applications.densest.classes import Choice, Classes, classes_of
from graphiqp.applications.graph import as_graph
from graphiqp.applications.parameters import minimum_cover
from graphiqp.applications.twins import checked_cover
from graphiqp.applications.typegraph import (
    TypeGraph,
    require_no_weight,
    require_own_cover,
    types_in,
)
from graphiqp.solver.budget import Budget
from graphiqp.solver.errors import InputError, brief
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import Number, tidy, to_text

MOST_VARIABLES = 1000
_COVER_SECONDS = 10


def densest_subgraph_program(
    G: Any, size: int, *, weight: Hashable = None, cover: Iterable[Hashable] | None = None
) -> IQP:
    """The program whose maximum is the most edges among `size` vertices of `G`.

    Parameters
    ----------
    G : networkx.Graph, igraph.Graph or TypeGraph
        An undirected graph without parallel edges.
    size : int
        How many vertices to choose.
    weight : hashable, optional
        The edge attribute that holds the weights: exact numbers >= 0, of which a missing one is 1.
        The maximum is then the total weight. A `TypeGraph` has none.
    cover : iterable of vertices, optional
        A vertex cover; by default a small one is found.

    Returns
    -------
    IQP
        Variable `z{i}` says whether the i-th vertex of the cover is taken, and `w{t}` counts the
        vertices taken of the t-th type, which agree in their weights too. For a `TypeGraph` the
        order is that of its modulator and counts.

    Examples
    --------
    >>> from graphiqp import TypeGraph
    >>> program = densest_subgraph_program(TypeGraph("ab", [], {("a", "b"): 100}), 5)
    >>> program.names, program.objective((1, 1, 3))
    (('z0', 'z1', 'w0'), 6)
    """
    if isinstance(G, TypeGraph):
        require_own_cover(G, cover)
        require_no_weight(weight)
        return class_program(Classes.of_types(types_in(G)), checked_size(size, G.number_of_nodes()))
    graph = as_graph(G, weight)
    if cover is None:
        classes = classes_of(graph, minimum_cover(graph, Budget(_COVER_SECONDS)).vertices)[0]
    else:
        classes = classes_of(graph, checked_cover(graph, cover))[0]
    return class_program(classes, checked_size(size, graph.n), unit=graph.unit)


def checked_size(size: Any, n: int) -> int:
    """The caller's `size`, which must lie in 0..n."""
    if isinstance(size, bool) or not isinstance(size, Integral) or not 0 <= int(size) <= n:
        raise InputError(f"size must be an integer from 0 to {to_text(n)}, not {brief(size)}")
    return int(size)


def class_program(classes: Classes, size: int | None, price: Number = 0, unit: Number = 1) -> IQP:
    """Maximise the edges' weight, less `price` per vertex, among `size` vertices or any number."""
    k, n, half = classes.k, len(classes.counts), Fraction(1, 2)
    if n > MOST_VARIABLES:
        raise InputError(
            f"the program would have {n:,} variables, one per cover vertex and type (limit"
            f" {MOST_VARIABLES:,}); densest_subgraph with method='auto' needs no program"
        )
    Q, c = np.zeros((n, n), dtype=object), np.full(n, -price, dtype=object)
    Q[tuple(classes.pairs.T)] = classes.weights.astype(object) * unit
    if classes.clique:  # W (W - 1) / 2 edges among W outside vertices
        Q[k:, k:] = half
        c[k:] -= half
    return IQP(
        Q.tolist(),
        c.tolist(),
        A_eq=None if size is None else [[1] * n],
        b_eq=None if size is None else [size],
        lower=0,
        upper=classes.counts.tolist(),
        maximize=True,
        names=[*(f"z{i}" for i in range(k)), *(f"w{t}" for t in range(n - k))],
    )


def solve_sized(classes: Classes, size: int, start: Choice, budget: Budget) -> Choice:
    """The engine's answer, from `start` on."""
    from graphiqp.solver.engine import solve_problem

    outcome = solve_problem(
        class_program(classes, size), "auto", budget, tuple(start.taken.tolist())
    )
    assert outcome.value is not None
    bound = start.bound if outcome.bound is None else min(start.bound, outcome.bound // 1)
    return Choice(np.array(outcome.x, classes.counts.dtype), outcome.value, bound, outcome.status)


def solve_ratio(classes: Classes, start: Choice, budget: Budget) -> Choice:
    """Price each vertex at the best ratio so far, until no set makes a profit (Dinkelbach)."""
    from graphiqp.solver.engine import solve_problem

    taken, value = start.taken, start.value
    while True:
        budget.report(value, start.bound)
        outcome = solve_problem(class_program(classes, None, value), "auto", budget.muted())
        profit = outcome.value is not None and outcome.value > 0
        if profit:
            taken = np.array(outcome.x, classes.counts.dtype)
            value = tidy(Fraction(classes.edges(taken), int(taken.sum())))
        if not outcome.status.proved:
            return Choice(taken, value, start.bound, outcome.status)
        if not profit:
            return Choice(taken, value, value)
