"""Ordering programs: a family of totally unimodular IQPs, one for each order of k anchors.

Anchors and items take the positions 1..n. Items come in types; all items of a type are tied to
the same anchors, and anchors may be tied to each other. A tie between positions p < q costs
`early * p + late * q`. So the total is the sum of position times *slope*, where the slope of an
anchor or item is `early` for each tie to its right and `late` for each tie to its left. A tie
of weight w counts as w ties.

An order of the anchors leaves k + 1 gaps. Within a gap the slope of a type is fixed, so the types
stand in order of falling slope, and the cost is quadratic in the number of items of each type in
each gap. That is the IQP of Lokshtanov, "Parameterized integer quadratic programming: variables
and coefficients".
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from graphiqp.applications.graph import Graph
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import Number, bits

Runs = list[tuple[int, int]]
"""A solution from left to right, as (who, how many): anchor u is u, and type t is k + t."""

Cell = tuple[int, int]
"""(gap, type): one variable of the IQP."""


@dataclass(frozen=True)
class OrderingProgram:
    """`links[u]` and `masks[t]` are the anchors tied to anchor u and to type t, as bit sets.

    `weights` is as in `Types`, and `None` if all are 1.
    """

    links: tuple[int, ...]
    masks: tuple[int, ...]
    counts: tuple[int, ...]
    early: int
    late: int
    constant: int = 0
    weights: Mapping[tuple[int, int], int] | None = None

    @property
    def k(self) -> int:
        return len(self.links)

    @cached_property
    def n(self) -> int:
        return self.k + sum(self.counts)

    @property
    def bend(self) -> int:
        """The rise of a slope on passing a tied partner. Costs are convex if it is positive."""
        return self.late - self.early

    @cached_property
    def loads(self) -> tuple[int, ...]:
        """The number of each anchor's ties to items."""
        loads = [0] * self.k
        for who, (mask, count) in enumerate(zip(self.masks, self.counts, strict=True), self.k):
            for u in bits(mask):
                loads[u] += count * self.weights[u, who] if self.weights else count
        return tuple(loads)

    @cached_property
    def degrees(self) -> tuple[int, ...]:
        """The number of ties of each anchor."""
        return tuple(load + self.ties(u) for u, load in enumerate(self.loads))

    def ties(self, who: int, anchors: int = -1) -> int:
        """The number of ties from an anchor, or one item of a type, to a bit set of anchors."""
        k = len(self.links)
        partners = (self.links[who] if who < k else self.masks[who - k]) & anchors
        if not self.weights:
            return partners.bit_count()
        return sum(self.weights[min(u, who), max(u, who)] for u in bits(partners))

    def slope(self, who: int, placed: int) -> int:
        """The slope that its ties to anchors give, right of the anchors `placed`."""
        return self.early * self.ties(who) + self.bend * self.ties(who, placed)

    def quotient(self) -> Graph:
        """The graph of the ties, without weights, with one vertex for each anchor and each type."""
        partners = (*self.links, *self.masks)
        ties = [(u, who) for who, mask in enumerate(partners) for u in bits(mask) if u < who]
        return Graph.from_edges(range(len(partners)), ties)

    def cost(self, runs: Runs) -> int:
        """The exact cost of a solution."""
        total, position, placed, passed = self.constant, 1, 0, [0] * self.k
        for who, count in runs:
            if who < self.k:
                items = self.early * self.loads[who] + self.bend * passed[who]
                total += position * (items + self.slope(who, placed))
                placed |= 1 << who
            else:
                mask = self.masks[who - self.k]
                total += self.slope(who, placed) * (count * (2 * position + count - 1) // 2)
                for u in bits(mask & ~placed):
                    passed[u] += count * self.weights[u, who] if self.weights else count
            position += count
        return total

    def cells(self, order: Sequence[int], only: Iterable[Cell] | None = None) -> list[Cell]:
        """The cells of an anchor order, all or `only` those given, from left to right."""
        placed = _prefixes(order)
        if only is None:
            only = [(gap, t) for gap in range(self.k + 1) for t in range(len(self.masks))]
        return sorted(only, key=lambda c: (c[0], -self.slope(self.k + c[1], placed[c[0]]), c))

    def runs(self, order: Sequence[int], cells: Sequence[Cell], x: Iterable[int]) -> Runs:
        """The solution with `x[j]` items in `cells[j]`."""
        gaps: list[Runs] = [[], *([(u, 1)] for u in order)]
        for (gap, t), count in zip(cells, x, strict=True):
            if count:
                gaps[gap].append((self.k + t, count))
        return [run for gap_runs in gaps for run in gap_runs]

    def first_runs(self) -> Runs:
        """Some solution: anchors by falling degree, with the types around them."""
        k = self.k
        order = sorted(range(k), key=lambda u: -self.degrees[u])
        if self.early < 0:  # the heaviest anchors in the middle, each type at its median anchor
            order = order[1::2][::-1] + order[::2]
        rank, amounts = {u: i for i, u in enumerate(order)}, dict[tuple[int, int], int]()
        kinds, odd = list(range(len(self.masks))), [0] * k
        if self.weights:  # the leaves of a star go to alternate sides, from the heaviest on
            kinds.sort(key=lambda t: -self.ties(k + t))
        for t in kinds:
            ranks, count = sorted(rank[u] for u in bits(self.masks[t])), self.counts[t]
            if self.early >= 0 or not ranks:
                amounts[k // 2 if self.late < 0 else k, t] = count
            else:
                median = ranks[(len(ranks) - 1) // 2]
                amounts[median, t] = (count + odd[median]) // 2 * (len(ranks) % 2)
                odd[median] ^= count & len(ranks) & bool(self.weights)
                amounts[median + 1, t] = count - amounts[median, t]
        cells = self.cells(order, amounts)
        return self.runs(order, cells, [amounts[cell] for cell in cells])

    def iqp(
        self,
        order: Sequence[int],
        cells: Sequence[Cell],
        names: Sequence[str] | None = None,
        unit: Number = 1,
    ) -> IQP:
        """The plain IQP whose value at x is `unit * cost(runs(order, cells, x))`."""
        placed, size = _prefixes(order), len(cells)
        Q: list[list[Fraction | int]] = [[0] * size for _ in cells]
        c: list[Fraction | int] = []
        for j, (gap, t) in enumerate(cells):  # the run starts after `gap` anchors and j cells
            slope = self.slope(self.k + t, placed[gap])
            Q[j][:j] = [slope] * j
            Q[j][j] = Fraction(slope, 2)
            c.append(slope * (gap + Fraction(1, 2)))
        constant = self.constant
        for rank, u in enumerate(order):  # its position and its slope are both affine in x
            base = self.early * self.loads[u] + self.slope(u, placed[rank])
            left = [j for j, (gap, _) in enumerate(cells) if gap <= rank]
            constant += (rank + 1) * base
            for j in left:
                c[j] += base
                if bend := self.bend * self.ties(self.k + cells[j][1], 1 << u):
                    c[j] += (rank + 1) * bend
                    for i in left:
                        Q[j][i] += bend
        sums = [[int(t == row) for _, t in cells] for row in range(len(self.masks))]
        if unit != 1:
            Q, c = [[unit * entry for entry in row] for row in Q], [unit * entry for entry in c]
        return IQP(
            Q, c, A_eq=sums, b_eq=self.counts, lower=0, constant=unit * constant, names=names
        )


@dataclass(frozen=True)
class Restrictions:
    """Conditions that some optimal solution meets, such as those that break symmetry.

    Each pair in `precedences` stands in that order. Each pair in `mirrors` has positions that sum
    to at most n + 1. No anchor stands beyond `horizon`.
    """

    precedences: tuple[tuple[int, int], ...] = ()
    mirrors: tuple[tuple[int, int], ...] = ()
    horizon: int | None = None


def _prefixes(order: Sequence[int]) -> list[int]:
    """The anchors left of each gap."""
    placed = [0]
    for u in order:
        placed.append(placed[-1] | 1 << u)
    return placed
