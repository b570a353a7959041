"""Branch and cut over the pairs of edges that cross.

A node fixes some pairs as crossed and some as not. It stands for the good drawings that agree with
that and beat the best one. Its bound is the cost of the crossed pairs, plus the linear program's
for the free ones.

- A pair whose reduced price would lift the bound to the best value is fixed as not crossed.
- The automorphisms of a node keep each crossed pair, and the set of free ones. So they permute its
  drawings: what holds for a pair holds for its orbit, and either one chosen pair crosses, or none
  of its orbit needs to (orbital branching).
- If the crossed pairs are not those of a drawing, one of the free pairs crosses too.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from random import Random

import numpy as np

from graphiqp.applications.automorphisms import orbit_roots
from graphiqp.applications.crossing.drawings.clustering import Clustering
from graphiqp.applications.crossing.drawings.realisation import orders, plane_map
from graphiqp.applications.crossing.kuratowski.cuts.kleitman import fixed_parity
from graphiqp.applications.crossing.kuratowski.cuts.relaxation import Relaxation
from graphiqp.applications.crossing.kuratowski.cuts.rows import LARGEST_PRICE, SCALE, Count, Rows
from graphiqp.applications.crossing.kuratowski.cuts.symmetry import automorphisms
from graphiqp.applications.crossing.kuratowski.subdivisions import Listing
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import Array
from graphiqp.solver.tree import Incumbent

_WINDOW, _ROOT_WINDOW = 3, 10  # rounds over which progress is judged
_PROGRESS = 0.15  # of the gap; with less, the node branches
_ROUNDING = 1e-5  # a gap that the rounding of the prices may leave
_WHOLE = 1.2  # above one, so that a pair at one is worth branching on, if less than one at a half
_DEAD_ENDS = 500  # of an attempt to draw a point that is nearly whole


@dataclass(frozen=True)
class Node:
    """`x` is zero outside `free`. `orbit` names each pair's, and is `None` if they are all apart.

    Prices and multipliers count in `unit`s of cost. `gaps` holds, for each round since the last
    branching, the share of the room that the bound left open.
    """

    bound: int
    crossed: tuple[int, ...]
    free: Array
    rows: Rows
    x: Array
    orbit: Array | None
    unit: int = 1
    gaps: tuple[float, ...] = ()


class BranchAndCut:
    """Each call is one round of cuts at a node, which then goes on, branches or is closed."""

    def __init__(self, listing: Listing) -> None:
        self.listing, self.relaxation = listing, Relaxation(listing)
        self.costs, self.parity = listing.costs, fixed_parity(listing)

    def root(self, counts: Sequence[Count], budget: Budget) -> Node:
        free, rows = np.ones(len(self.costs), bool), Rows.counting(counts, len(self.listing.edges))
        return Node(0, (), free, rows, np.zeros(len(free)), self._orbits((), free, budget))

    def __call__(self, node: Node, best: Incumbent[Clustering], budget: Budget) -> list[Node]:
        assert best.value is not None
        paid = sum(int(self.costs[i]) for i in node.crossed)
        room = self._rounded(int(best.value) - 1, -1) - paid  # for the free pairs
        if room < 0:
            return []
        node, prices = self._priced(node, room)
        node = self._cut(node, prices, budget)
        scaled, reduced = node.rows.bound(prices)
        slack = room * SCALE // node.unit - scaled
        if slack < 0:
            return []
        bound = self._rounded(paid - (-scaled * node.unit // SCALE), 1)
        gap = slack * node.unit / (SCALE * (room + 1))
        node = replace(node, bound=max(node.bound, bound), gaps=(*node.gaps, gap))
        node = self._without(node, reduced > slack)
        return self._children(node, best, budget) if _has_stalled(node) else [node]

    def _rounded(self, cost: int, way: int) -> int:
        """The next cost, up or down, that has Kleitman's parity."""
        return cost if self.parity is None else cost + way * ((cost - self.parity) % 2)

    def _priced(self, node: Node, room: int) -> tuple[Node, Array]:
        """Costs rounded down to a unit that suits the room. Lowering a cost keeps every bound."""
        node = self._without(node, self.costs > room)
        costs = np.where(node.free, self.costs, 0)
        unit = int(costs.max()) // LARGEST_PRICE + 1
        if unit != node.unit:
            factor = node.unit / unit if node.unit < 2 * unit else 0  # or y is from dearer pairs
            node = replace(node, rows=replace(node.rows, y=node.rows.y * factor), unit=unit)
        return node, (costs // unit).astype(np.int64)

    def _cut(self, node: Node, prices: Array, budget: Budget) -> Node:
        point = node.x.copy()
        point[list(node.crossed)] = 1
        random = Random(hash((node.crossed, node.gaps, len(node.rows.y))))
        new = self.relaxation.violated(node.rows, point, random, budget)
        rows = node.rows + new.restricted(node.free, node.crossed)
        rows, x = self.relaxation.solved(rows, node.x, prices, budget)
        return replace(node, rows=rows, x=x)

    def _children(self, node: Node, best: Incumbent[Clustering], budget: Budget) -> list[Node]:
        likely = np.flatnonzero(node.x > 0.5).tolist()
        node = replace(node, gaps=())
        if node.x.sum() - node.x[likely].sum() < 0.5:
            dead_ends = _DEAD_ENDS if likely else None  # only a full search refutes
            drawn = self._draw([*node.crossed, *likely], dead_ends, best, budget)
            if best.excludes(node.bound) or (drawn and not likely):
                return []
            if not likely:
                one_more = Count(np.flatnonzero(node.free).tolist(), 1)
                rows = node.rows + Rows.counting([one_more], len(self.listing.edges))
                node = replace(node, rows=rows)
        if not node.free.any():
            return []
        pair = self._choice(node)
        chosen = np.arange(len(node.free)) == pair
        crossed, free = (*node.crossed, pair), node.free & ~chosen
        orbit = None if node.orbit is None else self._orbits(crossed, free, budget)
        rows, x = node.rows.restricted(free, [pair]), node.x * free
        crossing = Node(node.bound, crossed, free, rows, x, orbit, node.unit)
        return [crossing, self._without(node, chosen)]

    def _choice(self, node: Node) -> int:
        """The pair to branch on: a dear one, in an orbit that holds much of what is undecided."""
        prices = (np.where(node.free, self.costs, 0) // node.unit).astype(float)
        score = node.x * (_WHOLE - node.x) * (prices + 1)
        if node.orbit is not None:
            score = np.bincount(node.orbit, score)[node.orbit]
        return int(np.argmax(np.where(node.free, score, -1)))

    def _without(self, node: Node, pairs: Array) -> Node:
        """The node in which these pairs do not cross, nor the others of their orbits."""
        if not (pairs := pairs & node.free).any():
            return node
        if node.orbit is not None:
            pairs = np.isin(node.orbit, node.orbit[pairs])
        free = node.free & ~pairs
        return replace(node, free=free, rows=node.rows.restricted(free, ()), x=node.x * free)

    def _orbits(self, crossed: tuple[int, ...], free: Array, budget: Budget) -> Array | None:
        n, pairs = len(self.listing.origins), self.listing.pairs
        images = [
            self.relaxation.net.pairs[*(image[n + pairs] - n).T]
            for image in automorphisms(self.listing, crossed, budget)
        ]
        images = [image for image in images if np.array_equal(free[image], free)]
        return orbit_roots(images, len(free)) if images else None

    def _draw(
        self, crossed: list[int], dead_ends: int | None, best: Incumbent[Clustering], budget: Budget
    ) -> bool:
        """Offer a drawing with no other crossings than these, if the search finds one."""
        listing, n = self.listing, len(self.listing.origins)
        found = orders(n, listing.edges, listing.pairs[crossed].tolist(), budget)
        if paths := next(filter(None, islice(found, dead_ends)), None):
            plane = plane_map(n, listing.edges, paths)
            drawing = plane.clustering(listing.origins, [1] * n, listing.twins)
            best.offer(drawing.value(listing.weights), drawing)
        return bool(paths)


def _has_stalled(node: Node) -> bool:
    window = _WINDOW if node.crossed else _ROOT_WINDOW
    if not node.free.any() or (node.unit > 1 and node.gaps[-1] < _ROUNDING):
        return True
    if len(node.gaps) <= window:
        return False
    before, now = min(node.gaps[:-window]), min(node.gaps)
    return before - now <= _PROGRESS * max(now, 1e-3)
