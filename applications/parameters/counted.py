"""Both parameters of a graph given by counts, in time that does not grow with the counts.

A clique modulator is a vertex cover of the complement, so there are two cases. If the vertices
to keep may hold any number of outside ones, a few twins of each type stand for all. If they may
hold only one, each type is tried in turn.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate, combinations

from graphiqp.applications.graph import Graph
from graphiqp.applications.parameters.cover import minimum_cover
from graphiqp.applications.parameters.found import Found
from graphiqp.applications.parameters.modulator import minimum_modulator
from graphiqp.applications.twins import Types
from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.rationals import Number, bits
from graphiqp.solver.status import Status


@dataclass(frozen=True)
class Counted:
    """A valid set as `taken[c]` vertices of each class: the modulator's, then the types."""

    taken: list[int]
    bound: int
    status: Status


def counted_cover(types: Types, budget: Budget) -> Counted:
    """A minimum vertex cover, or the best one found within the budget."""
    if types.clique:
        return _keeping_one(types, _inverted(types), minimum_cover, budget)
    return _keeping_many(types, budget)


def counted_modulator(types: Types, budget: Budget) -> Counted:
    """A minimum clique modulator, or the best one found within the budget."""
    if not types.clique:
        return _keeping_one(types, types.masks, minimum_modulator, budget)
    present = set(types.edges)
    absent = tuple(pair for pair in combinations(range(types.k), 2) if pair not in present)
    return _keeping_many(Types(types.k, absent, _inverted(types), types.counts), budget)


def _inverted(types: Types) -> tuple[int, ...]:
    return tuple(mask ^ ((1 << types.k) - 1) for mask in types.masks)


def _keeping_many(types: Types, budget: Budget) -> Counted:
    """A minimum cover where the outside vertices are independent.

    A type with as many vertices as neighbours is a crown: some minimum cover holds the neighbours
    and none of the type. The other types have fewer than k vertices, and are listed.
    """
    forced = 0
    for mask, count in zip(types.masks, types.counts, strict=True):
        if count >= (mask & ~forced).bit_count():
            forced |= mask
    masks = tuple(mask & ~forced for mask in types.masks)
    counts = tuple(count * bool(mask) for mask, count in zip(masks, types.counts, strict=True))
    edges = tuple((u, v) for u, v in types.edges if not (forced >> u | forced >> v) & 1)
    small = Types(types.k, edges, masks, counts)
    graph = Graph.from_edges(range(small.n), list(small.listed_edges()))
    found = minimum_cover(graph, budget.scaled(offset=forced.bit_count()))
    chosen = graph.indicator(found.vertices + bits(forced))
    ends = list(accumulate([1] * types.k + [*counts], initial=0))
    taken = [int(chosen[ends[c] : ends[c + 1]].sum()) for c in range(len(ends) - 1)]
    if sum(taken) > types.k:  # only after a limit
        taken = [1] * types.k + [0] * len(counts)
    return _counted(taken, forced.bit_count() + found.bound, found.status)


def _keeping_one(
    types: Types,
    allowed: tuple[int, ...],
    minimum: Callable[[Graph, Budget], Found],
    budget: Budget,
) -> Counted:
    """The fewest vertices to drop where at most one outside vertex can stay.

    A vertex of type t goes only with the modulator vertices in `allowed[t]`. It makes the kept
    set larger just if some largest one of the modulator lies among those.
    """
    core = Graph.from_edges(range(types.k), types.edges)
    outside = types.n - types.k

    def relay(value: Number | None, bound: Number | None) -> None:
        least = None if bound is None else bound + outside - bool(allowed)
        budget.report(None if value is None else value + outside, least)

    found = minimum(core, budget.relayed(relay))
    kept, status = set(range(types.k)) - set(found.vertices), found.status
    size, most = len(kept), types.k - found.bound + bool(allowed)
    try:
        for t in sorted(range(len(allowed)), key=lambda t: -allowed[t].bit_count()):
            if len(kept) == most or allowed[t].bit_count() < size:
                break
            budget.report(types.n - len(kept), types.n - most)
            among = bits(allowed[t])
            part = minimum(core.subgraph(among), budget.inner())
            if len(among) - len(part.vertices) >= len(kept):
                kept = {types.k + t, *among} - {among[v] for v in part.vertices}
            if not part.status.proved:
                raise Stopped(part.status)
            budget.check()
        if status.proved:
            most = len(kept)
    except Stopped as stop:
        status = stop.status
    counts = [1] * types.k + [*types.counts]
    return _counted([count - (c in kept) for c, count in enumerate(counts)], types.n - most, status)


def _counted(taken: list[int], bound: int, status: Status) -> Counted:
    return Counted(taken, bound, Status.OPTIMAL if sum(taken) == bound else status)
