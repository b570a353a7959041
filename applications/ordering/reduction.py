"""From types to the ordering program that the searches take, and from its solutions back."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from operator import itemgetter

import numpy as np

from graphiqp.applications.graph import Graph
from graphiqp.applications.ordering.objectives import Objective, is_reversed, ordering_program
from graphiqp.applications.ordering.program import Runs
from graphiqp.applications.twins import Types
from graphiqp.solver.jit import Array
from graphiqp.solver.rationals import bits


class Reduction:
    """`program` has the same optimum as the types, but only the anchors and items with ties.

    The others go to the end of the line, which lengthens no tie. Only where long ties pay (an
    arrangement around a clique) do they stay in.
    """

    def __init__(self, types: Types, objective: Objective) -> None:
        whole = ordering_program(types, objective)
        sizes = [1] * whole.k + list(whole.counts)
        ties = [*whole.degrees, *whole.masks]
        kept = [who for who, tied in enumerate(ties) if tied or whole.late < 0]
        k = min(sum(who < whole.k for who in kept), max(0, len(kept) - 1))  # leave an item
        partners, anchors = (*whole.links, *whole.masks), kept[:k]
        masks = [renumbered(partners[who], anchors) for who in kept]
        counts = tuple(sizes[who] for who in kept[k:])
        new = {who: i for i, who in enumerate(kept)}
        weights = whole.weights and {(new[u], new[v]): w for (u, v), w in whole.weights.items()}
        self.program = replace(
            whole, links=tuple(masks[:k]), masks=tuple(masks[k:]), counts=counts, weights=weights
        )
        self._kept, self._direction = kept, -1 if is_reversed(types, objective) else 1
        self._idle = [(who, sizes[who]) for who in sorted(set(range(len(sizes))) - set(kept))]

    def runs(self, solution: Runs) -> Runs:
        """A solution of the program as an order of the types."""
        runs = [(self._kept[who], count) for who, count in solution] + self._idle
        return runs[:: self._direction]

    def solution(self, runs: Runs) -> Runs:
        """An order of the types as a solution of the program, which costs no more."""
        return restricted(runs, self._kept)[:: self._direction]


def restricted(runs: Runs, kept: Sequence[int]) -> Runs:
    """The runs of the `kept` vertices and types alone, numbered by their places in that list."""
    place = {who: i for i, who in enumerate(kept)}
    return merged([(place[who], count) for who, count in runs if who in place])


def renumbered(mask: int, anchors: Sequence[int]) -> int:
    """The bit set `mask` by places in the rising list `anchors`, without those not listed."""
    if not anchors or anchors[-1] == len(anchors) - 1:
        return mask & (1 << len(anchors)) - 1
    places = ((u, bisect_left(anchors, u)) for u in bits(mask))
    return sum(1 << i for u, i in places if i < len(anchors) and anchors[i] == u)


def type_components(types: Types) -> list[tuple[Types, list[int]]]:
    """The connected parts around a cover, each with its vertices' and types' numbers in the whole.

    Outside vertices without neighbours form one part.
    """
    k = types.k
    ties = [(u, k + t) for t, mask in enumerate(types.masks) for u in bits(mask)]
    parts = []
    for part in Graph.from_edges(range(k + len(types.masks)), [*types.edges, *ties]).components():
        anchors, kinds = part[part < k].tolist(), (part[part >= k] - k).tolist()
        place = {u: i for i, u in enumerate(anchors)}
        edges = tuple((place[u], place[v]) for u, v in types.edges if u in place)
        masks = tuple(renumbered(types.masks[t], anchors) for t in kinds)
        counts = tuple(types.counts[t] for t in kinds)
        parts.append((Types(len(anchors), edges, masks, counts), part.tolist()))
    return parts


def order_of_runs(runs: Runs, members: Sequence[Array]) -> Array:
    """The vertices in order, given those that each anchor and type stands for."""
    used, pieces = [0] * len(members), [np.zeros(0, dtype=np.int64)]
    for who, count in runs:
        pieces.append(members[who][used[who] : used[who] + count])
        used[who] += count
    return np.concatenate(pieces)


def runs_of_order(order: Array, types: Types) -> Runs:
    """The runs of an order of vertices that are numbered as in `Types.listed_edges`."""
    who = np.repeat(np.arange(types.k + len(types.counts)), [1] * types.k + list(types.counts))
    return [(first, 1) for first in who[order].tolist()]


def merged(runs: Runs) -> Runs:
    """The same order with neighbouring runs of one type joined."""
    return [(who, sum(run[1] for run in same)) for who, same in groupby(runs, itemgetter(0))]
