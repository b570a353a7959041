"""A lower bound for several types: the least cost when crossings are counted by parity classes.

Each edge of the cover takes one class, and each type one of its distributions. The cost is a sum
over these bundles and their pairs. A node has distributions for some bundles; it is bounded by
letting the next bundle pay for its best partner in each of the others, as pairs of those cost
nothing or more.

Where distributions lie on a grid, dominance strikes out classes. Once few are left, or all bundles
have distributions, the solver finds the exact numbers of copies in those classes. That closes the
node, and any other whose classes are among them.

A distribution crosses another bundle at least as often as if all of that were in its cheapest
class. Of two bundles, the one with more distributions pays this *floor* in advance, so that open
pairs count too.

Costs are floats here, in units of the largest count squared. Each is a sum of a few thousand terms
at most. Those between bundles are products, and not negative. A bundle's own term is a difference,
but is either exactly zero or at least a hundredth of what it is subtracted from. So a relative
margin of 10^-10 covers all rounding, and a tiny absolute one covers underflow.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from math import ceil
from typing import NamedTuple

import numpy as np

from graphiqp.applications.crossing.drawings.multiplicities import Costs
from graphiqp.applications.crossing.parity.bundles import Bundle, grids
from graphiqp.applications.crossing.parity.classes import (
    Crossings,
    classes,
    crossings,
    symmetries,
)
from graphiqp.applications.crossing.parity.distributions import Distributions, distributions
from graphiqp.applications.crossing.parity.dominance import (
    MOST_CLASSES,
    Limits,
    dominated,
    narrowed,
)
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import Array
from graphiqp.solver.tree import Incumbent

_MARGIN, _UNDERFLOW = 1e-10, 1e-300
_FEW_DIMENSIONS = 8  # of a program that is solved at once
_TABLE_ENTRIES = 1 << 20
_CHUNK = 1 << 16  # entries of a table that stays in the cache


class Node(NamedTuple):
    """`chosen` holds (bundle, distribution). For the others, `left` holds those that remain and
    their costs, short of that with the last one chosen. `group` is the symmetries not yet used, and
    `alive` marks the classes of each bundle that an optimum may use."""

    bound: int
    chosen: tuple[tuple[int, int], ...]
    cost: float
    left: dict[int, tuple[Array, Array]]
    group: Array
    alive: tuple[Array, ...]


class Mixtures:
    """The search, for bundles that all have distributions."""

    def __init__(self, k: int, bundles: Sequence[Bundle]) -> None:
        self.k, self.bundles = k, bundles
        self.unit = max(bundle.copies for bundle in bundles)
        self.sizes = [bundle.copies / self.unit for bundle in bundles]
        self._grids = grids(k, bundles)
        self._rank = [(len(self._distributions(t)), t) for t in range(len(bundles))]
        self._gridded = not all(self._distributions(t).exact for t in range(len(bundles)))
        self._solved: list[Array] = []

    def root(self) -> Node:
        left = {}
        for t, size in enumerate(self.sizes):
            own, costs = (
                np.arange(len(self._distributions(t))),
                self._distributions(t).own * size**2,
            )
            for s, rank in enumerate(self._rank):
                if rank < self._rank[t]:
                    costs += self._floors(t, own, s) * self._scale(t, s)
            left[t] = own, costs
        return Node(0, (), 0.0, left, symmetries(self.k), self._everything())

    def __call__(self, node: Node, best: Incumbent[None], budget: Budget) -> list[Node]:
        assert best.value is not None
        most = float(Fraction(best.value - 1) / self.unit**2) * (1 + _MARGIN) + _UNDERFLOW
        remains = self._affordable(node, most)
        if remains and self._gridded:
            remains = self._undominated(remains)
        if not remains:
            return []
        free = sum(int(kept.sum()) - 1 for kept in remains.alive)
        if remains.left and (free > _FEW_DIMENSIONS or not self._gridded):
            return [] if self._is_solved(remains) else self._children(remains, most, budget)
        if self._gridded:
            self._solve(remains, best, budget)
        else:
            self._count(remains, best)
        return []

    def _is_solved(self, node: Node) -> bool:
        return any(not (np.concatenate(node.alive) & ~solved).any() for solved in self._solved)

    def _solve(self, node: Node, best: Incumbent[None], budget: Budget) -> None:
        """Offer the least cost on the classes that are alive."""
        if not self._is_solved(node):
            costs = self._program(node.alive)
            best.offer(costs.value(costs.solve([p.copies for p in self.bundles], budget)), None)
            self._solved.append(np.concatenate(node.alive))

    def _count(self, node: Node, best: Incumbent[None]) -> None:
        """Offer the cost of exact distributions, whose classes rise."""
        alive, z = [], []
        for t, distribution in sorted(node.chosen):
            spread = self._distributions(t)
            support, step = spread.support(distribution), self.bundles[t].copies // spread.steps
            alive.append(np.isin(np.arange(len(node.alive[t])), support))
            z += [share * step for share in spread.shares[distribution, : len(support)].tolist()]
        best.offer(self._program(alive).value(z), None)

    def _program(self, alive: Sequence[Array]) -> Costs:
        owners = [t for t, kept in enumerate(alive) for _ in kept.nonzero()[0]]
        return Costs(owners, 0, [0] * len(owners), self._table(alive).tolist())

    def _children(self, node: Node, most: float, budget: Budget) -> list[Node]:
        """Large bundles go first, as they settle the small ones."""
        left = dict(node.left)
        t = min(left, key=lambda t: Fraction(len(left[t][0]) - 1, self.bundles[t].copies ** 2))
        own, costs = left.pop(t)
        bounds = node.cost + costs + sum(others.min() for _, others in left.values())
        for s, (partners, others) in sorted(left.items(), key=lambda item: len(item[1][0])):
            budget.check()
            bounds += self._least(t, own, s, partners, others) - others.min()
            keep = bounds <= most
            own, costs, bounds = own[keep], costs[keep], bounds[keep]
        children = []
        for i, group in self._orbits(t, own, node.group):
            budget.check()
            bound = ceil(Fraction(bounds[i] * (1 - _MARGIN) - _UNDERFLOW) * self.unit**2)
            chosen = (*node.chosen, (t, int(own[i])))
            cost = node.cost + costs[i]
            children.append(Node(max(bound, node.bound), chosen, cost, left, group, node.alive))
        return sorted(children, key=lambda child: child.bound)

    def _affordable(self, node: Node, most: float) -> Node | None:
        """The costs with the last choice included, of the distributions that can still pay."""
        left = dict(node.left)
        for t, distribution in node.chosen[-1:]:
            for s, (own, costs) in left.items():
                left[s] = own, costs + self._between(t, np.array([distribution]), s, own)[0]
        least = {s: costs.min() for s, (_, costs) in left.items()}
        slack = most - node.cost - sum(least.values())
        if slack < 0:
            return None
        kept = {s: costs <= least[s] + slack for s, (_, costs) in left.items()}
        left = {s: (own[kept[s]], costs[kept[s]]) for s, (own, costs) in left.items()}
        return node._replace(left=left)

    def _undominated(self, node: Node) -> Node | None:
        """The node without the classes that dominance empties, and the distributions on them."""
        left = {**node.left, **{t: (np.array([d]), np.zeros(1)) for t, d in node.chosen}}
        alive, limits = list(node.alive), dict[int, Limits]()
        empty: Mapping[int, Array] = {t: np.zeros(0, dtype=int) for t in range(len(alive))}
        while empty:
            for t, struck in empty.items():
                alive[t] = alive[t].copy()
                alive[t][struck] = False
                kept, limits[t] = narrowed(self._distributions(t), left[t][0], alive[t])
                if not len(kept):
                    return None
                left[t] = left[t][0][kept], left[t][1][kept]
                alive[t][:] = False
                alive[t][limits[t].classes] = True
            if sum(len(limit.classes) for limit in limits.values()) > MOST_CLASSES:
                break
            empty = dominated(self._table(alive), [*limits.values()], self.sizes, 1 / self.unit)
        return node._replace(left={t: left[t] for t in node.left}, alive=tuple(alive))

    def _least(self, t: int, own: Array, s: int, partners: Array, costs: Array) -> Array:
        """Bounds the cost of each distribution of t with its best partner in s. If the pairs are
        too many, the partner pays its least own cost, and the pair no more than the floor."""
        pairs = len(own) * len(partners)
        if pairs > _TABLE_ENTRIES:
            return np.full(len(own), costs.min())
        chunks = np.array_split(own, min(len(own), pairs // _CHUNK) + 1)
        return np.concatenate(
            [(self._between(t, chunk, s, partners) + costs).min(axis=1) for chunk in chunks]
        )

    def _between(self, t: int, own: Array, s: int, partners: Array) -> Array:
        """The costs between distributions, less the floors that one of them has paid in advance."""
        if len(own) > len(partners):
            return self._between(s, partners, t, own).T
        first, second = self._distributions(t), self._distributions(s)
        loads = first.loads(own, self._crossings(t, s).whole)
        between = np.zeros((len(own), len(partners)), dtype=np.int32)
        kinds, shares = second.classes.take(partners, 0).T, second.shares.take(partners, 0).T
        for kind, share in zip(kinds.astype(np.intp), shares.astype(np.int32), strict=True):
            between += loads.take(kind, axis=1) * share
        if self._rank[t] > self._rank[s]:
            between -= self._floors(t, own, s)[:, None]
        else:
            between -= self._floors(s, partners, t)
        return between * self._scale(t, s)

    def _floors(self, t: int, own: Array, s: int) -> Array:
        """The unscaled cost of each distribution of t, if all of s is in the cheapest class."""
        cheapest = _cheapest(self._distributions(t), self._crossings(t, s))
        floors: Array = cheapest[own] * np.int32(self._distributions(s).steps)
        return floors

    def _scale(self, t: int, s: int) -> float:
        """The cost of a crossing between one share of t and one of s."""
        return (
            self.sizes[t]
            * self.sizes[s]
            / (self._distributions(t).steps * self._distributions(s).steps)
        )

    def _orbits(self, t: int, own: Array, group: Array) -> Iterator[tuple[int, Array]]:
        """One distribution of each orbit, with the symmetries that keep it."""
        if len(group) == 1:
            yield from ((i, group) for i in range(len(own)))
            return
        kinds, spread = classes(self.k, self.bundles[t].star), self._distributions(t)
        images = kinds.numbers(kinds.matrices ^ group[:, None])
        seen: set[frozenset[tuple[int, int]]] = set()
        for i, distribution in enumerate(own.tolist()):
            support = spread.support(distribution)
            shares = spread.shares[distribution, : len(support)].tolist()
            key = frozenset(zip(support, shares, strict=True))
            if key not in seen:
                orbit = [
                    frozenset(zip(row, shares, strict=True))
                    for row in images[:, list(support)].tolist()
                ]
                seen.update(orbit)
                yield i, group[[image == key for image in orbit]]

    def _table(self, alive: Sequence[Array]) -> Array:
        """The crossings between the classes that are alive, bundle by bundle."""
        kept = np.concatenate(alive)
        if len(kept) <= MOST_CLASSES:
            return self._whole_table.compress(kept, 0).compress(kept, 1)
        return self._joined(alive)

    @cached_property
    def _whole_table(self) -> Array:
        return self._joined(self._everything())

    def _everything(self) -> tuple[Array, ...]:
        return tuple(np.ones(len(classes(self.k, star)), dtype=bool) for star, _ in self.bundles)

    def _joined(self, alive: Sequence[Array]) -> Array:
        kinds, bundles = [np.flatnonzero(kept) for kept in alive], range(len(alive))
        rows = [[self._crossings(s, t).table(kinds[s], kinds[t]) for t in bundles] for s in bundles]
        return np.concatenate([np.concatenate(row, axis=1) for row in rows])

    def _crossings(self, t: int, s: int) -> Crossings:
        return crossings(self.k, self.bundles[t].star, self.bundles[s].star)

    def _distributions(self, t: int) -> Distributions:
        found = distributions(self.k, *self.bundles[t], self._grids[t])
        assert found is not None
        return found


@lru_cache(maxsize=128)
def _cheapest(spread: Distributions, between: Crossings) -> Array:
    """For each distribution, how often its shares cross the other star in its best class."""
    table = between.whole
    chunks = np.array_split(np.arange(len(spread)), len(spread) * table.shape[1] // _CHUNK + 1)
    return np.concatenate([spread.loads(own, table).min(axis=1) for own in chunks]).astype(np.int16)
