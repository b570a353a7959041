"""Rounds of cutting planes: find violated parity checks, add them, and solve again. In floats."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from operator import add
from random import Random
from typing import Any

import numpy as np

from graphiqp.applications.crossing.kuratowski.cuts import kernels
from graphiqp.applications.crossing.kuratowski.cuts.ascent import Iterate
from graphiqp.applications.crossing.kuratowski.cuts.checks import (
    Matrix,
    Net,
    clique_on,
    cycles_through,
    image_of,
    net_of,
)
from graphiqp.applications.crossing.kuratowski.cuts.rows import Rows
from graphiqp.applications.crossing.kuratowski.cuts.separation import Point, Scratch
from graphiqp.applications.crossing.kuratowski.subdivisions import Listing, light_subdivision
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import Array, Kernels

_BATCH, _MOVES = 25, 7  # local searches between two looks at the clock, and their length
_BATCHES = 8  # in a round; in Python there is one
_FROM_CYCLES, _FROM_SEEDS, _FROM_CLIQUES = 4, 3, 2  # of a batch; the others start from rows in use
_SEEDS = 30
_STEPS, _SWEEPS = 3, 3  # of the ascent, for each batch
_REACH = 0.5
_IDLE_ROUNDS = 2
_ENTRIES_PER_ROW = 1000  # room, on average
_NEGLIGIBLE = 1e-4


class Relaxation:
    """The linear program over the pairs of a listing."""

    def __init__(self, listing: Listing) -> None:
        self.listing, self.pairs = listing, listing.pairs
        self.net = net_of(np.array(listing.edges), self.pairs)
        self._hubs = np.flatnonzero(np.diff(self.net.starts) >= 4).tolist()
        self._seeds: list[Array] = []

    def violated(self, rows: Rows, x: Array, random: Random, budget: Budget) -> Rows:
        """New rows, none of them twice."""
        if len(self._seeds) < _SEEDS or random.random() < 0.1:
            load = np.bincount(self.pairs.ravel(), np.repeat(x, 2)).tolist()
            paths = light_subdivision(self.listing, load, random, budget)
            self._seeds = [image_of(self.net, paths), *self._seeds[: _SEEDS - 1]]
        point, batches = _point(self.net, self.pairs, x), []
        for twin in _batches(budget):
            images = np.array(self._starts(rows, x, random))
            batches.append(_separated(twin, self.net, point, images, random))
        found = reduce(add, batches)
        hashes = found.sums((found.matrix.columns.astype(float) + 1) ** 2 * found.matrix.signs)
        first = np.zeros(len(hashes), dtype=bool)
        first[np.unique(hashes, return_index=True)[1]] = True
        return found.only(first & (found.lengths > 0))

    def solved(self, rows: Rows, x: Array, prices: Array, budget: Budget) -> tuple[Rows, Array]:
        """Better multipliers and a better point. Rows that have long been idle go."""
        reach = _REACH / np.maximum(prices, 1)
        target = x - _REACH + reach * rows.loads(rows.y, len(x))
        at = Iterate(x.copy(), rows.y.copy(), reach, target)
        for twin in _batches(budget):
            twin.ascend(rows.matrix, at, _STEPS, _SWEEPS)
        rows = replace(rows, y=at.y, idle=(rows.idle + 1) * (at.y == 0))
        return rows.only((rows.idle < _IDLE_ROUNDS) | ~rows.has_image), at.x

    def _starts(self, rows: Rows, x: Array, random: Random) -> list[Array]:
        """Where the local searches of one batch begin."""
        starts = random.choices(self._seeds, k=_FROM_SEEDS)
        if len(large := np.flatnonzero(x > 0.1)):
            for i in random.choices(large.tolist(), (x[large] ** 2).tolist(), k=_FROM_CYCLES):
                starts.append(cycles_through(self.net, *random.sample([*self.pairs[i]], 2)))
        for _ in range(_FROM_CLIQUES if len(self._hubs) >= 5 else 0):
            starts.append(clique_on(self.net, random.sample(self._hubs, 5)))
        if used := np.flatnonzero((rows.y > 0) & rows.has_image).tolist():
            return [*starts, *rows.images[random.choices(used, k=_BATCH - len(starts))]]
        return starts + random.choices(self._seeds, k=_BATCH - len(starts))


def _batches(budget: Budget) -> Iterator[Any]:
    """The kernels, once for each batch of a round."""
    twin = KERNELS.pick(budget)
    for _ in range(1 if twin is kernels else _BATCHES):
        budget.check()
        yield twin


def _point(net: Net, pairs: Array, x: Array) -> Point:
    support = np.flatnonzero(x > _NEGLIGIBLE)
    edges, partners = pairs[support].T.ravel(), pairs[support, ::-1].T.ravel()
    order = np.lexsort((partners, edges))
    starts = np.searchsorted(edges[order], np.arange(len(net.edges) + 1))
    return Point(x, starts, partners[order], np.tile(x[support], 2)[order])


def _separated(twin: Any, net: Net, point: Point, images: Array, random: Random) -> Rows:
    """A row for each image, after its local search."""
    m, n = len(net.edges), len(net.starts) - 1

    def zeros(*shape: int, kind: type = np.int64) -> Array:
        return np.zeros(shape, dtype=kind)

    room = Scratch(
        random=np.array([random.randrange(1, 2**31 - 1)]),
        opposed=zeros(m),
        visits=zeros(n),
        prices=zeros(m, 2, kind=float),
        distances=zeros(4, 2 * n, kind=float),
        arrivals=zeros(4, 2 * n),
        queue=zeros(2 << n.bit_length()),
        queued=zeros(2 * n, kind=bool),
        moving=zeros(4),
        used=zeros(m),
    )
    count, size = len(images), len(images) * _ENTRIES_PER_ROW
    columns, signs = zeros(size, kind=np.uint32), zeros(size, kind=np.int8)
    found = Matrix(zeros(count + 1), columns, signs, zeros(count))
    twin.separate(net, point, images, _MOVES, found, room)
    end = found.starts[-1]
    return Rows.fresh(found._replace(columns=columns[:end], signs=signs[:end]), images)


def _rehearse(twin: Any) -> None:
    pairs, x = np.array([[0, 1]]), np.zeros(1)
    net = net_of(np.array([[0, 1], [2, 3]]), pairs)
    rows = _separated(twin, net, _point(net, pairs, x), cycles_through(net, 0, 1)[None], Random(0))
    twin.ascend(rows.matrix, Iterate(x, rows.y, x, x), 1, 1)


KERNELS = Kernels(kernels, _rehearse)
