"""What the default method does with one node.

1. Settle it: eliminate what is fixed, find its frame, propagate ranges.
2. If an exact stationary point is provably the minimum of the relaxation, only rounding is left:
   confine the slacks, then enumerate the lattice or split by its planes.
3. Otherwise bound it by the semidefinite relaxation and shrink it. Look at it again if that
   changed much, or split it where the curvature hurts.
4. Where the points that can improve are a sliver of the frame, too thin for floats or for the
   lattice planes, an exact bound turns the sliver's sides into rows.

Each step keeps every extreme optimum, as long as that beats the incumbent. The search ends:
integer ranges only shrink, and a region that has kept its dimension for long is split by a move
that pins a row.
"""

import contextlib
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from graphiqp.solver.auto.bounds.active_set import Stationary
from graphiqp.solver.auto.bounds.minimality import confined, excess_share
from graphiqp.solver.auto.bounds.relaxation import Product, cone_products, relax, shrunk
from graphiqp.solver.auto.bounds.stationary import local_minimum, stationary_point
from graphiqp.solver.auto.bounds.valley import valley
from graphiqp.solver.auto.branching.moves import Moves
from graphiqp.solver.auto.branching.reading import PATIENCE, RESOLUTION, Reading
from graphiqp.solver.auto.branching.splits import divided, lattice_split
from graphiqp.solver.auto.heuristics.descent import Descent, descend
from graphiqp.solver.auto.heuristics.rounding import dive, offer_polished, rounding_cost
from graphiqp.solver.auto.lattice.ellipsoid import Ellipsoid, enclosing
from graphiqp.solver.auto.lattice.points import enumerated, is_integral, multiplier_cut, offer
from graphiqp.solver.auto.regions.elimination import merged
from graphiqp.solver.auto.regions.frame import Frame, settled, squeezed
from graphiqp.solver.auto.regions.region import Empty, Region, log2
from graphiqp.solver.auto.regions.scaling import ScaledRegion
from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.exact.linalg import opposite
from graphiqp.solver.jit import Array
from graphiqp.solver.program import Program, integer_rows
from graphiqp.solver.rationals import Number, Vector
from graphiqp.solver.threads import single_threaded
from graphiqp.solver.tree import Incumbent

_TINY_BITS = 12  # a frame with so few integer points is enumerated without a bound
_SLOW_DIMENSION = 24  # from here on, a first point is sought before the first relaxation
_NARROW_WIDTH = 8  # with such a range, good integer points may lie far from any local minimum
_SHORT_DIVE = 6  # nodes; the tree gets twice the rest before the next dive
_FEW_BITS = 24  # of each range; so many go sooner by relaxations than by the valley
_VALLEY_BITS = 3  # by which new rows must shrink the frame to be kept
_VAST_BITS = 64  # by which a bound dwarfs the incumbent
_FAT_STREAK = 2  # lattice splits that are tried before a fat ellipsoid counts as a symptom
_SQUEEZE_EVERY = 12  # splits without a loss of dimension


class Node(NamedTuple):
    """`local` says that a stationary point may be provably minimal, so that it is tried first.

    `streak` counts the steps since the region last lost a dimension.
    """

    bound: Number | None
    region: Region
    local: bool = False
    streak: int = 0


class Search:
    """The `expand` of the tree. It remembers only how long to wait for the next dive."""

    def __init__(self) -> None:
        self._pause, self._wait = 0, 0

    def __call__(self, node: Node, incumbent: Incumbent[Vector], budget: Budget) -> list[Node]:
        self._wait -= 1
        with single_threaded(), contextlib.suppress(Empty):
            region, frame = settled(_refreshed(node, budget), budget)
            if frame is None:
                offer(region, (), incumbent)
                return []
            streak = node.streak if region.n == node.region.n else 0
            visit = _Visit(
                self, Node(node.bound, region, node.local, streak), frame, incumbent, budget
            )
            try:
                return visit.children()
            except Stopped:
                if visit.bound == node.bound:
                    raise
                return [node._replace(bound=visit.bound)]  # the tree's next poll stops
        return []

    def round(
        self,
        region: Region,
        point: Stationary,
        incumbent: Incumbent[Vector],
        budget: Budget,
        *,
        eager: bool = False,
    ) -> None:
        """Offer `point`, or dive from it if rounding should beat the incumbent or if `eager`."""
        if is_integral(region, point.x):
            return offer(region, point.x, incumbent)
        if self._wait > 0:
            return None
        before, limit = incumbent.value, region.limit(incumbent.value)
        cost = rounding_cost(region, point)
        if eager and limit is not None:
            cost = min(cost, Fraction(limit - point.value, 2))
        if limit is None or point.value + cost < limit:
            nodes = 0
            with contextlib.suppress(Empty):  # a dive looks at a part of the region only
                nodes = dive(region, point, cost, incumbent, budget)
            self._pause = 0 if incumbent.value != before else 2 * self._pause + 1
            self._wait = self._pause + max(0, 2 * (nodes - _SHORT_DIVE))
        return None


def _refreshed(node: Node, budget: Budget) -> Region:
    """Now and then make the ranges exact, so that the shape of a thin region shows in them."""
    if node.streak % _SQUEEZE_EVERY == _SQUEEZE_EVERY - 1:
        return squeezed(node.region, budget)
    return node.region


class _Visit:
    """The work on one settled node."""

    def __init__(
        self, search: Search, node: Node, frame: Frame, incumbent: Incumbent[Vector], budget: Budget
    ) -> None:
        self.search, self.incumbent, self.budget = search, incumbent, budget
        self.node, self.region, self.frame, self.bound = node, node.region, frame, node.bound

    def children(self) -> list[Node]:
        region = self.region
        if region.pure and self.frame.log_volume(region) <= _TINY_BITS:
            everything = enclosing(region, None, None)
            if enumerated(region, everything, self._limit(), self.incumbent, self.budget):
                return []
        if region.objective.convex or self.node.local:
            point = stationary_point(region, self.budget)
            if point and (share := excess_share(region, point)):
                return self._round_off(point, share)
            if region.objective.convex and not region.integers:
                return self._hand_over()
        if self.node.streak < PATIENCE and not region.objective.convex:
            rows = [row for _, row in Moves(region, self.frame).optimality_rows()]
            if rows:
                return self._nodes([region.with_rows(merged([*region.rows, *rows]))], local=True)
        return self._relax()

    def _round_off(self, point: Stationary, share: Number) -> list[Node]:
        """The node when `point` is the minimum of its relaxation."""
        self._raise_bound(point.value)
        region = self.region.with_hints(point.tight)
        self.search.round(region, point, self.incumbent, self.budget)
        self._raise_bound(point.value)
        limit, cut = self._limit(), None
        if limit is not None:
            room = Fraction(limit - point.value) / share
            region = confined(region, point, room)
            if not all(row.width for row in region.rows):
                return self._nodes([region], local=True)
            cut = multiplier_cut(region, point, room)
        ellipsoid = enclosing(region, point, limit)
        if enumerated(region, ellipsoid, limit, self.incumbent, self.budget, cut):
            return []
        lower = self._limit()
        if limit is not None and lower is not None and 2 * lower < limit + point.value:
            return self._nodes([region], local=True)  # half the gap is gone, so confine it anew
        crawling = self.node.streak >= _SQUEEZE_EVERY - 1
        return self._nodes(self._by_planes(region, ellipsoid, point, point.x, crawling), local=True)

    def _by_planes(
        self,
        region: Region,
        ellipsoid: Ellipsoid | None,
        point: Stationary | None,
        x: Vector,
        thinnest: bool,
    ) -> list[Region]:
        """A fat ellipsoid holds many lattice points: it fits badly, or the incumbent is poor."""
        crawling = _FAT_STREAK <= self.node.streak < PATIENCE
        if crawling and ellipsoid and ellipsoid.is_fat():
            narrow = squeezed(self._valley(region, []), self.budget)
            if smaller := self._reframed(region, narrow):
                return [smaller]
            if point:
                self.search.round(region, point, self.incumbent, self.budget, eager=True)
        return lattice_split(region, self.frame, ellipsoid, x, thinnest)

    def _relax(self) -> list[Node]:
        """The node when curvature may matter."""
        reading = self._read()
        scaled, relaxation, descent, point, cutoff = reading
        region = shrunk(scaled, relaxation, cutoff).with_hints((point or descent).tight)
        if not all(row.width for row in region.rows):
            return self._nodes([region], local=reading.tight)
        patient, lost_digits = self.node.streak < PATIENCE, self._lost_digits(region)
        untried = patient and reading.tight and not self.node.local
        if untried and point and excess_share(region, point):
            return self._nodes([region], local=True, free=lost_digits)
        nearly_done = lost_digits and self.frame.log_volume(region) < _FEW_BITS * region.n
        if patient and reading.steep and not nearly_done:
            narrow = self._valley(region, cone_products(scaled, relaxation))
            if smaller := self._reframed(region, narrow):
                return self._nodes([smaller], local=reading.tight)
        if lost_digits:
            return self._nodes([region], local=reading.tight, free=True)
        # Ranges of continuous rows could shrink towards a tie for ever.
        if patient and self._much_smaller(region) and (region.pure or not reading.stalled):
            return self._nodes([region], local=reading.tight)
        return self._nodes(self._split(region, reading), local=False)

    def _valley(self, region: Region, products: list[Product]) -> Region:
        """Bound the region exactly, and give it rows along its valley."""
        limit = self._limit()
        found = None if limit is None else valley(region, self.frame, products, limit, self.budget)
        if found is None:
            return region
        self._raise_bound(found.bound)
        return found.region

    def _reframed(self, region: Region, narrow: Region) -> Region | None:
        """`narrow`, settled, if its frame is much smaller than that of `region`.

        Short continuous ranges could shrink towards a tie for ever, so of them only new rows count.
        """
        if narrow is region:
            return None
        before = region if region.pure or self._lost_digits(narrow) else narrow
        narrow, frame = settled(narrow, self.budget)
        if frame is None or narrow.n < region.n:
            return narrow
        lost = self.frame.log_content(before) - frame.log_content(narrow)
        return narrow if lost > _VALLEY_BITS else None

    def _read(self) -> Reading:
        """Bound the region by its relaxation, and search for points where that suggests."""
        scaled = ScaledRegion(self.region, self.frame)
        self._raise_bound(scaled.value(-scaled.ceiling))
        if self.incumbent.value is None and self.region.n >= _SLOW_DIMENSION:
            self._search_locally(scaled, np.zeros((1, self.region.n)))
        relaxation = relax(scaled, self._cutoff(scaled), self.budget)
        if relaxation.height > scaled.ceiling:
            raise Empty
        self._raise_bound(scaled.value(relaxation.height))
        descent, point = self._search_locally(scaled, relaxation.samples())
        if self.region.pure and any(row.width <= _NARROW_WIDTH for row in self.region.rows):
            for u in (relaxation.mean, descent.u):
                offer_polished(self.region, scaled.point(u), self.incumbent, self.budget)
        self._raise_bound(scaled.value(relaxation.height))
        return Reading(scaled, relaxation, descent, point, self._cutoff(scaled))

    def _split(self, region: Region, reading: Reading) -> list[Region]:
        scaled, relaxation, _, point, _ = reading
        if choice := reading.choice(region, self.node.streak, recurring=self._may_recur()):
            return divided(region, choice)
        stalled = reading.stalled or self.node.streak >= PATIENCE
        ellipsoid = enclosing(region, point, self._limit())
        if enumerated(region, ellipsoid, self._limit(), self.incumbent, self.budget):
            return []
        return self._by_planes(region, ellipsoid, point, scaled.point(relaxation.mean), stalled)

    def _search_locally(
        self, scaled: ScaledRegion, starts: Array
    ) -> tuple[Descent, Stationary | None]:
        """A local minimum in floats. If it is promising, also exactly, and it is rounded."""
        descent = descend(scaled, starts, self.budget)
        if descent.height > self._cutoff(scaled) + RESOLUTION:
            return descent, None
        region = self.region.with_hints(descent.tight)
        point = stationary_point(region, self.budget)
        if not point or scaled.height(point.value) > descent.height + RESOLUTION:
            point = local_minimum(region, scaled.point(descent.u), self.budget)
        if point:
            self.search.round(region, point, self.incumbent, self.budget)
        return descent, point

    def _hand_over(self) -> list[Node]:
        """Should the active-set method ever cycle, batching solves the region's own program."""
        from graphiqp.solver.batching import solve_batch

        region = self.region
        sides = [(row.a, row.high) for row in region.rows]
        sides += [(opposite(row.a), -row.low) for row in region.rows]
        Q, c = region.objective.Q, region.objective.c
        program = Program(Q, c, *integer_rows(sides), (), (), (False,) * region.n)
        outcome = solve_batch(program, self.budget)
        if outcome.x is not None:
            offer(region, outcome.x, self.incumbent)
        if not outcome.status.proved:
            raise Stopped(outcome.status)
        return []

    def _may_recur(self) -> bool:
        """Whether halving may just repeat this node at a smaller scale, as at the apex of a cone.

        The signs are that it has gone on for a while, or that the bound dwarfs the incumbent.
        """
        value, bound = self.incumbent.value, self.bound
        if self.node.streak >= self.region.n:
            return True
        return value is not None and log2(bound or 0) > _VAST_BITS + max(0, log2(value))

    def _much_smaller(self, region: Region) -> bool:
        lost = self.frame.log_volume(self.region) - self.frame.log_volume(region)
        return lost >= max(1.5, region.n / 2)

    def _limit(self) -> Number | None:
        return self.region.limit(self.incumbent.value)

    def _cutoff(self, scaled: ScaledRegion) -> float:
        limit = self._limit()
        return scaled.ceiling if limit is None else min(scaled.ceiling, scaled.height(limit))

    def _raise_bound(self, inner: Number) -> None:
        """Take in a bound, and end the visit if the incumbent is no worse."""
        bound = self.region.rounded_up(inner)
        self.bound = bound if self.bound is None else max(self.bound, bound)
        if self.incumbent.excludes(self.bound):
            raise Empty

    def _lost_digits(self, region: Region) -> bool:
        """Whether a range got much shorter and is still longer than 1, which cannot go on."""
        pairs = [(self.region.rows[i].width, region.rows[i].width) for i in self.frame.basis]
        return any(old > 16 * new > 16 for old, new in pairs)

    def _nodes(self, regions: list[Region], local: bool, free: bool = False) -> list[Node]:
        return [Node(self.bound, region, local, self.node.streak + 1 - free) for region in regions]
