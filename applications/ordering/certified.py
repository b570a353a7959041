"""Arranges a graph by the routes that keep a proof, and writes the proofs of its components.

A component is numbered as a checker does it: by its nodes in rising order.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from functools import partial
from typing import cast

import numpy as np

from graphiqp.applications.graph import Graph
from graphiqp.applications.ordering import routes
from graphiqp.applications.ordering.betweenness import MOST_VERTICES
from graphiqp.applications.ordering.objectives import ARRANGEMENT
from graphiqp.applications.ordering.part import LIKELY
from graphiqp.applications.ordering.program import Runs
from graphiqp.applications.ordering.proofs import CertifiedPart
from graphiqp.applications.ordering.reduction import type_components
from graphiqp.applications.ordering.search import (
    Modulator,
    Ordered,
    by_listing,
    by_parts,
    first_orders,
    listed_types,
    method_of,
    piece_numbers,
    renamed,
    require_method_fits,
    shape_of,
    smallest_modulator,
)
from graphiqp.applications.twins import Types, outside_classes, types_of
from graphiqp.solver.arrays import sums_at
from graphiqp.solver.budget import Budget
from graphiqp.solver.errors import InputError, brief
from graphiqp.solver.jit import Array
from graphiqp.solver.portfolio import Latecomer, Portfolio
from graphiqp.solver.proof_file import ProofFile

MOST_ANCHORS = 40
_MOST_DIGITS = 49_000  # of a cost; a checker reads 50,000, and multipliers are a little longer


def certified_types(
    types: Types, method: str, budget: Budget, proof: ProofFile, start: Runs | None = None
) -> Ordered[Runs]:
    """As `order_types`. A checker lists just the graphs that are listed here."""
    if types.n <= MOST_VERTICES:
        given = None if types.clique else Modulator(range(types.k), False)
        search = partial(certified_graph, listed_types(types), method, given, budget, proof)
        return by_listing(types, search, start)
    if types.clique:
        raise InputError(f"with clique=True, certificates end at {MOST_VERTICES} vertices")
    _require_method(method, types.n)
    _require_short(types.n * types.m)
    pieces = sorted(type_components(types), key=lambda piece: -piece[0].k)
    numbers = {CertifiedPart(None, piece, ()): nodes for piece, nodes in pieces}
    for part, (piece, _) in zip(numbers, pieces, strict=True):
        _require_route(part, method, piece.n, piece.k)
    found = by_parts(
        types, numbers, _portfolio(numbers.keys(), method, budget), method, budget, start
    )
    _write(((nodes[0], part) for part, nodes in numbers.items()), proof)
    return found


def certified_graph(
    graph: Graph,
    method: str,
    given: Modulator | None,
    budget: Budget,
    proof: ProofFile,
    start: Array | None = None,
) -> Ordered[Array]:
    """As `order_graph`."""
    pieces = sorted(graph.components(), key=len, reverse=True)
    _require_method(method, max(map(len, pieces), default=0))
    _require_short(graph.n * graph.total_weight)
    order, values = first_orders(graph, ARRANGEMENT, pieces, _depth_first(graph, pieces), start)
    floors = sums_at(
        len(pieces), piece_numbers(graph, pieces)[graph.edges[:, 0]], graph.edge_weights
    )
    unsolved = np.flatnonzero(values > floors).tolist()
    sure = MOST_ANCHORS if method == "iqp" else MOST_VERTICES  # larger ones may be refused
    large = [i for i in unsolved if len(pieces[i]) > sure]
    cover = given.vertices if given else _cover(graph, [pieces[i] for i in large], budget)
    inside = graph.indicator(cover)
    ends, parts = np.cumsum([len(piece) for piece in pieces]), dict[int, CertifiedPart]()
    alike: dict[Hashable, CertifiedPart] = {}

    def latecomer(i: int) -> Latecomer[CertifiedPart]:
        piece = graph.subgraph(pieces[i])
        shape = shape_of(piece) if piece.n <= MOST_VERTICES else i
        if shape not in alike:
            alike[shape] = _listed_part(piece, np.flatnonzero(inside[pieces[i]]), method)
        parts[i] = alike[shape]
        parts[i].offer_order(renamed(order[ends[i] - piece.n : ends[i]], pieces[i]))
        return Latecomer(parts[i], int(values[i]), int(floors[i]))

    doubtful = {i: latecomer(i) for i in large}
    portfolio = _portfolio((), method, budget, int(values.sum()), int(floors.sum()))
    status = portfolio.run(budget, (doubtful.get(i) or latecomer(i) for i in unsolved))
    _write(((int(pieces[i][0]), part) for i, part in parts.items()), proof)
    for i, part in parts.items():
        order[ends[i] - len(pieces[i]) : ends[i]] = pieces[i][part.order()]
    value = int(values.sum()) + sum(part.value - int(values[i]) for i, part in parts.items())
    types = len(outside_classes(graph, cover)) if len(cover) <= MOST_ANCHORS else None
    name = method_of(method, parts.values())
    return Ordered(status, order, value, cast(int, portfolio.bound), name, len(cover), types)


def _cover(graph: Graph, large: Sequence[Array], budget: Budget) -> Sequence[int]:
    """A short limit must not get a `large` piece refused, so a poor cover is sought once more."""
    cover = smallest_modulator(graph, ARRANGEMENT, True, budget).vertices
    inside = graph.indicator(cover)
    if any(inside[piece].sum() > MOST_ANCHORS for piece in large):
        return smallest_modulator(graph, ARRANGEMENT, True, Budget()).vertices
    return cover


def _depth_first(graph: Graph, pieces: Sequence[Array]) -> Array:
    """A first order, which settles paths."""
    roots = [int(piece[np.argmin(graph.degrees[piece])]) for piece in pieces]
    return np.array(graph.depth_first(roots), np.int64)


def _listed_part(graph: Graph, cover: Array, method: str) -> CertifiedPart:
    """Light anchors come first: they stand off centre, where the mirror cuts most."""
    anchors = cover[np.argsort(graph.strengths[cover], kind="stable")][: graph.n - 1].tolist()
    if len(anchors) > MOST_ANCHORS:
        part = CertifiedPart(graph, None, ())
    else:
        types, members = types_of(graph, anchors)
        part = CertifiedPart(graph, types, [np.array([v]) for v in anchors] + members)
    _require_route(part, method, graph.n, len(anchors))
    return part


def _require_method(method: str, vertices: int) -> None:
    if method != "auto" and method not in routes.CERTIFYING:
        raise InputError(f"method {method!r} writes no certificate; use 'auto'")
    require_method_fits(method, vertices)


def _require_short(cost: int) -> None:
    if cost.bit_length() > _MOST_DIGITS * math.log2(10):
        raise InputError(f"certificates end at costs of {_MOST_DIGITS:,} digits")


def _require_route(part: CertifiedPart, method: str, vertices: int, anchors: int) -> None:
    too_many = part.types and anchors > MOST_ANCHORS
    if not part.closed and (too_many or not routes.proof_efforts(part, method)):
        raise InputError(
            f"no certificate can be written for a component of {brief(vertices)} vertices with a"
            f" cover of {anchors}: 'betweenness' takes up to {MOST_VERTICES} vertices, and 'iqp' a"
            f" cover of up to {MOST_ANCHORS} with not too many types"
        )


def _portfolio(
    parts: Iterable[CertifiedPart], method: str, budget: Budget, value: int = 0, bound: int = 0
) -> Portfolio[CertifiedPart]:
    def doubt(part: CertifiedPart) -> str | None:
        likely = min(routes.proof_efforts(part, method).values()) <= LIKELY
        return None if likely else "no method that writes a certificate is likely to finish"

    plan = partial(routes.proof_plan, method=method, budget=budget.muted())
    return Portfolio(parts, plan, doubt, value, bound)


def _write(parts: Iterable[tuple[int, CertifiedPart]], proof: ProofFile) -> None:
    for node, part in parts:
        if part.proof:
            proof.step("component", node, part.bound)
            for step in part.proof.steps(part.bound):
                proof.step(*step)
