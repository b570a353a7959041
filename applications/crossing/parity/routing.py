"""From the parity classes of a cheapest solution to a drawing with just those crossings.

The classes say, up to a few choices for each two stars, which edges must cross. The edges are drawn
one by one along every route that crosses just such a set. Not all classes can be drawn so, and this
proves nothing; but it finds optimal drawings that annealing seldom meets.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, combinations, islice, permutations
from random import Random

import numpy as np

from graphiqp.applications.crossing.blocks import Block
from graphiqp.applications.crossing.drawings.clustering import Clustering
from graphiqp.applications.crossing.drawings.planemap import NOWHERE, PlaneMap
from graphiqp.applications.crossing.parity.classes import crossings, odd_pairs
from graphiqp.applications.crossing.parity.induction import Witness
from graphiqp.applications.crossing.parity.induction.tables import relabelled

_ATTEMPTS, _STEPS = 4, 1500
_STEPS_PER_PAUSE = 100

Choices = Mapping[tuple[int, int], Sequence[Mapping[int, int]]]
"""For two stars, the later one first, the ways to cross: the bits of what each edge meets."""


def realised(block: Block, witness: Witness) -> Iterator[Clustering | None]:
    """Drawings of a join with one copy of each class of the witness, and pauses.

    A drawing can grow only by two stars that do not cross, so each class is tried with its partner.
    """
    star, own = tuple(range(block.k)), list(dict.fromkeys(witness.stars))
    partners = [int(np.argmin(crossings(block.k, star, star).row(c))) for c in own]
    for stars in dict.fromkeys(tuple(dict.fromkeys([*own, c])) for c in (own[0], *partners)):
        router = _Router(block, witness._replace(stars=stars))
        attempts = (islice(router.drawings(Random(seed)), _STEPS) for seed in range(_ATTEMPTS))
        for step, found in enumerate(chain.from_iterable(attempts)):
            if found or not step % _STEPS_PER_PAUSE:
                yield found
            if found:
                break


class _Router:
    """Here an edge of H counts as a star too. They come after the first star, before the others."""

    def __init__(self, block: Block, witness: Witness) -> None:
        k, self._origins = block.k, [*range(block.k), *[block.k] * len(witness.stars)]
        self._k, self._edges = k, block.skeleton(self._origins)
        inside = block.cover_edges
        label = next(p for p in permutations(range(k)) if relabelled(inside, p) == witness.edges)
        label += tuple(range(k, len(self._origins)))
        number = {frozenset((label[u], label[v])): e for e, (u, v) in enumerate(self._edges)}
        stars = [
            ({i: number[frozenset((i, centre))] for i in range(k)}, c)
            for centre, c in enumerate(witness.stars, k)
        ]
        stars[1:1] = [
            (dict.fromkeys((u, v), number[frozenset((u, v))]), c)
            for (u, v, _), c in zip(witness.edges, witness.drawn, strict=False)
        ]
        self._stars = [list(dict.fromkeys(edges.values())) for edges, _ in stars]
        self._choices: dict[tuple[int, int], list[dict[int, int]]] = {}
        for (a, (earlier, c)), (b, (later, d)) in combinations(enumerate(stars), 2):
            ways = odd_pairs(k, tuple(later), d, tuple(earlier), c)
            met = {frozenset((later[i], earlier[j]) for i, j in way) for way in ways}
            self._choices[b, a] = [
                {e: sum(1 << f for g, f in pairs if g == e) for e in self._stars[b]}
                for pairs in met
            ]

    def drawings(self, random: Random) -> Iterator[Clustering | None]:
        """Nothing after each step of the search, until it has a drawing."""
        plane, (first, *others) = PlaneMap(len(self._origins), self._edges), self._stars[0]
        plane.settle(plane.begin(self._k, first), self._edges[first][0])
        for e in others:  # in the rising order of the labels, as its class has it
            plane.settle(plane.sprout(plane.first[self._k], e), self._edges[e][0])
        stars = list(enumerate(self._stars))[1:]
        order = [(b, e) for b, edges in stars for e in random.sample(edges, len(edges))]
        return self._completed(plane, self._choices, order, random)

    def _completed(
        self, plane: PlaneMap, choices: Choices, order: Sequence[tuple[int, int]], random: Random
    ) -> Iterator[Clustering | None]:
        if not order:
            nodes = len(self._origins)
            yield plane.clustering(self._origins, [1] * nodes, range(self._k, nodes))
            return
        (b, e), corners = order[0], plane.ring(self._edges[order[0][1]][0])
        spans = [sum(1 << f for f in edges) for edges in self._stars[:b]]
        sets = [(span, {way[e] for way in choices[b, a]}) for a, span in enumerate(spans)]
        for corner in random.sample(corners, len(corners)):
            begun = plane.copy()
            for drawn, met in self._routes(begun, begun.sprout(corner, e), 0, sets):
                yield None
                left = {
                    (b, a): [way for way in choices[b, a] if way[e] == met & span]
                    for a, span in enumerate(spans)
                }
                yield from self._completed(drawn, {**choices, **left}, order[1:], random)

    def _routes(
        self, plane: PlaneMap, tip: int, met: int, sets: Sequence[tuple[int, set[int]]]
    ) -> Iterator[tuple[PlaneMap, int]]:
        """Each way to finish an edge so that, of each star's `span`, it meets one of the sets."""
        end, face = self._edges[plane.edge[tip]][1], plane.face(tip)
        if all(met & span in options for span, options in sets):
            if plane.first[end] == NOWHERE:
                drawn = plane.copy()
                drawn.settle(tip, end)
                yield drawn, met
            for corner in (dart for dart in face if plane.node[dart] == end):
                drawn = plane.copy()
                drawn.attach(tip, corner)
                yield drawn, met
        onward = 0
        for span, options in sets:
            for option in options:
                onward |= 0 if met & span & ~option else option & ~met
        for dart in face:
            if onward >> plane.edge[dart] & 1:
                beyond = plane.copy()
                further = met | 1 << plane.edge[dart]
                yield from self._routes(beyond, beyond.cross(tip, dart), further, sets)
