"""One step of the prefix search: the moves from a layer of prefixes, and the children that survive.

The cost of an order is the sum of the *levels* of its prefixes. For arrangement the level is the
cut, and for sum cover the number of uncovered edges. Placing a vertex lowers it by its slope.

The swap rule holds for every objective: a vertex's slope is at most its predecessor's, plus `bend`
times their edge, or swapping them would gain. All optimal orders obey it, so it also holds
behind whichever cheapest way to a prefix the search has kept.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from graphiqp.applications.ordering.prefixes.classes import Classes
from graphiqp.applications.ordering.program import Runs
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import Array

_CELLS_PER_STEP = 1_000_000  # prefixes times classes, between two looks at the budget


class Layer(NamedTuple):
    """Prefixes of equally many moves, by rising key."""

    keys: Array
    cost: Array  # the levels of all shorter prefixes
    parent: Array  # its index in the layer before
    move: Array  # the class placed last
    level: Array
    bound: Array  # on the optimum, if the optimal order sought has this prefix
    allowed: Array  # [class, prefix] whether it may come next

    def take(self, chosen: Array) -> "Layer":
        return Layer(*(column.take(chosen, axis=-1) for column in self))


Children = tuple[Array, Array, Array, Array]
"""The first four columns of a layer."""


class Moves(ABC):
    """The rules of one kind of objective."""

    uniform = True
    """Whether a class's move always adds the same amount to the key."""

    def __init__(self, classes: Classes) -> None:
        self.classes, self.program = classes, classes.program
        self._step_size = max(1, _CELLS_PER_STEP // (classes.count * (20 if classes.boxed else 1)))

    def root(self, cutoff: int) -> Layer:
        """The empty prefix, unless its bound reaches the cutoff."""
        kinds = self.classes.key_type, self.classes.wide, np.int32, np.int16
        keys, cost, parent, move = (np.zeros(1, dtype=kind) for kind in kinds)
        return self.evaluate((keys, cost, parent, move), cutoff, swaps=False)

    def prepare(self, layer: Layer, budget: Budget) -> None:  # noqa: B027
        """Called before the layer is extended, in the process that holds it."""

    def slices(self, layer: Layer) -> list[Array]:
        """For each piece of the next layer and each class, the range of parents to extend.

        With uniform moves, a range of child keys has a range of parents for each class, and so a
        piece meets all its duplicates at once. Otherwise the pieces just split the parents.
        """
        size, units = len(layer.keys), self.classes.units
        stride = max(1, self._step_size * size // max(1, int(np.count_nonzero(layer.allowed))))
        if stride >= size or not self.uniform or self.classes.boxed:
            cuts = np.tile(np.arange(stride, size, stride)[:, None], len(units))
        else:
            pivots = np.sort((layer.keys[::stride, None] + units).ravel())[:: len(units)]
            cuts = np.searchsorted(layer.keys, pivots[:, None] - units)
        ends = np.vstack([np.zeros(len(units), int), cuts, np.full(len(units), size)])
        return [ends[i : i + 2].T for i in range(len(ends) - 1)]

    def extend(self, layer: Layer, cutoff: int, ranges: Array) -> Children:
        """The children of one slice."""
        rows = zip(layer.allowed, ranges.tolist(), strict=True)
        chosen = [first + row[first:end].nonzero()[0] for row, (first, end) in rows]
        parent = np.concatenate(chosen).astype(np.int32)
        move = np.repeat(np.arange(len(chosen), dtype=np.int16), list(map(len, chosen)))
        return self.children(layer, parent, move, cutoff)

    def sift(self, cutoff: int, swaps: bool, children: Children) -> Layer:
        """The children that survive, each prefix once. `swaps` turns the swap rule on."""
        # Once it has freed a block this large, glibc keeps the memory of the temporaries below
        # instead of faulting it in anew for each piece, which would double the time.
        np.empty(30_000_000, dtype=np.int8)
        keys, cost, parent, move = children
        kept = cheapest(keys, cost)
        return self.evaluate((keys[kept], cost[kept], parent[kept], move[kept]), cutoff, swaps)

    def slopes(self, back: Array) -> Array:
        """The slope of each class if it came next, given its placed neighbours."""
        slopes: Array = self.program.early * self.classes.degrees + self.program.bend * back
        return slopes

    def last_slope(self, slopes: Array, move: Array) -> Array:
        own = self.program.bend * self.classes.adjacent[move, move]
        last: Array = slopes[move, np.arange(len(move))] - own
        return last

    def obey_swap_rule(self, slopes: Array, move: Array) -> Array:
        beside = self.program.bend * self.classes.adjacent.take(move, axis=1)
        obey: Array = slopes <= self.last_slope(slopes, move) + beside
        return obey

    @abstractmethod
    def children(self, layer: Layer, parent: Array, move: Array, cutoff: int) -> Children:
        """The prefixes that these moves make, less any that are cheap to rule out."""

    @abstractmethod
    def evaluate(self, children: Children, cutoff: int, swaps: bool) -> Layer:
        """Those whose bound is below the cutoff, with their next moves."""

    @abstractmethod
    def complete(self, layer: Layer) -> Array:
        """Which prefixes leave nothing that costs."""

    @abstractmethod
    def runs(self, sequence: list[int]) -> Runs:
        """The solution that starts with the moves of these classes."""


def cheapest(keys: Array, cost: Array) -> Array:
    """By rising key, the index of the cheapest entry of each key."""
    order = np.argsort(keys, kind="stable")  # fast on keys that come in sorted runs
    if not len(order):
        return order
    keys, cost = keys[order], cost[order]
    opens = np.concatenate(([True], keys[1:] != keys[:-1]))
    group = np.cumsum(opens) - 1
    least = np.flatnonzero(cost == np.minimum.reduceat(cost, np.flatnonzero(opens))[group])
    chosen: Array = order[least[np.diff(group[least], prepend=-1) > 0]]
    return chosen
