"""A depth-first branch and bound that writes down why each case is closed.

It follows the default search, with one exact tool in place of that one's several: a `Minorant`.
The objective is its own where it is convex. Else the products come from a stationary point that is
provably minimal, or from the semidefinite relaxation.
"""

import contextlib
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

from graphiqp.solver.auto.bounds.minimality import excess_share
from graphiqp.solver.auto.bounds.relaxation import relax
from graphiqp.solver.auto.bounds.stationary import stationary_point
from graphiqp.solver.auto.branching.moves import Move, Moves
from graphiqp.solver.auto.branching.reading import PATIENCE, Reading
from graphiqp.solver.auto.branching.splits import best_coordinate
from graphiqp.solver.auto.heuristics.descent import descend
from graphiqp.solver.auto.lattice.ellipsoid import Ellipsoid, enclosing
from graphiqp.solver.auto.lattice.points import is_integral
from graphiqp.solver.auto.proofs import enclosure, moves
from graphiqp.solver.auto.proofs.binary import MANY, Binary
from graphiqp.solver.auto.proofs.cases import Case
from graphiqp.solver.auto.proofs.ledger import Bound, Cutoff, Ledger, Refuted
from graphiqp.solver.auto.proofs.linear import missing_ends, refute_if_empty, tighten
from graphiqp.solver.auto.proofs.minorants import Gap, Minorant, minimised
from graphiqp.solver.auto.proofs.products import (
    convexified,
    free_minimum,
    product,
    relaxation_products,
    shortened,
    total,
)
from graphiqp.solver.auto.regions.frame import Frame, frame_of
from graphiqp.solver.auto.regions.region import Empty, Region, log2
from graphiqp.solver.auto.regions.scaling import ScaledRegion
from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.linalg import identity, independent_rows, opposite
from graphiqp.solver.rationals import IntVector, Number, Vector, dot
from graphiqp.solver.threads import single_threaded
from graphiqp.solver.tree import Incumbent

_CRAWLING = 11  # splits without an equation, after which the thinnest direction is taken
_REFITS = (3, 8, 20)  # such splits, at which a fat ellipsoid counts as a symptom
_DIGITS_BITS = 4  # lost on each axis, for which a step does not count against the patience
_REDUCED_BITS = 3  # by which reduced forms must beat the frame to get ends


class NoProof(Exception):
    """The objective is not seen to be bounded below, or the numbers keep growing."""


class Prover:
    def __init__(
        self, ledger: Ledger, incumbent: Incumbent[Vector], budget: Budget, farthest: Number
    ) -> None:
        """No optimum lies beyond `farthest`."""
        self.ledger, self.incumbent, self.budget = ledger, incumbent, budget
        self.farthest = farthest
        self.most_bits: float = math.inf  # of an end or of the incumbent's value
        self._binary: Binary | None = None

    @single_threaded()
    def run(self, root: Case) -> None:
        """Close the case. Each generator yields cases that must be closed before it goes on."""
        stack = [self._start(root)]
        while stack:
            try:
                case = next(stack[-1])
            except (StopIteration, Refuted):
                stack.pop()
            else:
                self.budget.tally.nodes += 1
                self.budget.report(self.incumbent.value, self.ledger.least_bound())
                stack.append(self._visit(case))

    def enclose(self, root: Case) -> None:
        """Leave the first case convex, or seen to be bounded."""
        root.take_stated_rows()
        self._binary = Binary.of(root, self.budget)
        root.eliminate(self.budget)
        while not (enclosure.is_enclosed(root) or root.chart.objective.convex):
            tighten(root, missing_ends(root), self.budget)
            if not root.eliminate(self.budget):
                break
        if enclosure.is_enclosed(root) or root.chart.objective.convex:
            return
        for below in enclosure.minorants(root, self.budget, self.farthest):
            if gap := self._gap(root, below):
                enclosure.confine(root, below, gap, self.budget)
            if enclosure.is_enclosed(root):
                return
        refute_if_empty(root, self.budget)
        raise NoProof

    def _start(self, root: Case) -> Iterator[Case]:
        self.enclose(root)
        if root.chart.n >= MANY:
            self._first_bound(root)
        if not root.chart.objective.convex:
            moves.allow_moves(root, self.budget)
        yield root

    def _first_bound(self, root: Case) -> None:
        """One that is quick, where a limit may come before the first relaxation ends."""
        n, axes = root.chart.n, root.bounded_forms()
        axes = [axes[i] for i in independent_rows(axes)]
        if products := convexified(root, [], axes):
            least = free_minimum(root.chart.square - total(products, n))
            if least is not None:
                self.ledger.raise_bound(Bound(least, [p.term for p in products]))

    def _by_cliques(self, case: Case) -> Iterator[Case] | None:
        cutoff = self._cutoff(case)
        if not (self._binary and cutoff and case.chart.n >= MANY):
            return None
        if not (found := self._binary.look(case, cutoff.most)):
            return None
        bound, a, level = found
        if bound:
            self._take(case, bound)
        return _split(case, a, [level])

    def _visit(self, case: Case) -> Iterator[Case]:
        children = None
        while children is None:
            self.budget.check()
            if self._has_long_numbers(case):
                raise NoProof
            case.streak += 1
            case.eliminate(self.budget)
            if children := self._by_cliques(case):
                break
            if case.chart.objective.convex:
                below = minimised(case, [], self.budget, self.farthest)
                if not below:
                    raise NoProof
                children = self._round_off(case, below)
                continue
            tighten(case, missing_ends(case), self.budget)
            if not case.eliminate(self.budget):
                below = self._local_minorant(case) if case.local else None
                children = self._round_off(case, below) if below else self._relax(case)
        yield from children

    def _has_long_numbers(self, case: Case) -> bool:
        if self.most_bits == math.inf:
            return False
        held = [self.incumbent.value or 0, *(end.top for end in case.ends.values())]
        return longest(held) > self.most_bits

    def _gap(self, case: Case, below: Minorant) -> Gap | None:
        """Take in the point and the bound. `None` without an incumbent."""
        if is_integral(below.region, z := below.point.x):
            value = case.chart.objective.outer(case.chart.objective.at(z))
            if not self.incumbent.excludes(value):
                self.incumbent.offer(value, case.chart.point(z))
        self._take(case, below.bound)
        if not case.cutoff:
            return None
        value, most, fact = case.cutoff
        return Gap(case, below, most + Fraction(value - most, 64), fact)

    def _take(self, case: Case, bound: Bound) -> None:
        self.ledger.raise_bound(bound)
        if (cutoff := self._cutoff(case)) and cutoff.excludes(bound.value):
            self.ledger.refute([(1, cutoff.fact, 0), *bound.terms])

    def _cutoff(self, case: Case) -> Cutoff | None:
        value = self.incumbent.value
        if value is not None and (not case.cutoff or case.cutoff.value != value):
            case.cutoff = self.ledger.cutoff(value)
        return case.cutoff

    def _local_minorant(self, case: Case) -> Minorant | None:
        """One that meets the objective at a stationary point: see `minimality`."""
        region = case.region(case.chart.objective)
        try:
            point = stationary_point(region, self.budget)
        except Empty:
            refute_if_empty(case, self.budget)
            raise
        if not point or not (share := excess_share(region, point)):
            return None
        products = []
        for i, multiplier in point.multipliers.items():
            row = region.rows[i]
            taken = abs(Fraction(multiplier)) * (1 - share) * region.objective.unit
            products.append(product(case, shortened(taken / row.width), row.a, opposite(row.a)))
        case.take_hints(region, point.tight)
        return minimised(case, products, self.budget)

    def _round_off(self, case: Case, below: Minorant) -> Iterator[Case] | None:
        """The cases to go on with where only rounding is left; `None` to look at this one again."""
        case.local = True
        if gap := self._gap(case, below):
            gap.confine_slacks()
        if case.eliminate(self.budget):
            return None
        ellipsoid = _ellipsoid(case, below, gap)
        if gap and ellipsoid and case.streak in _REFITS and ellipsoid.is_fat():
            self._refit(case, gap)
            return None
        return _by_planes(case, below, gap, ellipsoid, thinnest=case.streak >= _CRAWLING)

    def _refit(self, case: Case, gap: Gap) -> None:
        """An ellipsoid that spans many planes fits badly, as where the rows cut a valley short."""
        gap.confine_forms(gap.reduced_reaches())
        tighten(case, [*case.ends, *missing_ends(case)], self.budget)

    def _relax(self, case: Case) -> Iterator[Case] | None:
        """The same where curvature may matter."""
        tighten(case, list(case.ends), self.budget)
        if case.eliminate(self.budget):
            return None
        region, patient = case.walled(), case.streak < PATIENCE
        frame = frame_of(region, self.budget)
        if patient and (free := list(Moves(region, frame).optimality_rows())):
            for move, _ in free:
                moves.make(case, frame, move)
            case.local = True
            return None
        reading = self._read(region, frame)
        case.take_hints(region, reading.descent.tight)
        if reading.tight and (below := self._local_minorant(case)):
            return self._round_off(case, below)
        case.local = False
        below, gap = self._shrink(case, reading)
        if case.eliminate(self.budget):
            return None
        smaller = case.region(region.objective)
        lost = frame.log_content(region) - frame_of(smaller, self.budget).log_content(smaller)
        # Ranges of continuous forms could shrink towards a tie for ever.
        if patient and lost >= max(1.5, region.n / 2) and (region.pure or not reading.stalled):
            case.streak -= lost > _DIGITS_BITS * region.n
            return None
        choice = reading.choice(region, case.streak, recurring=case.streak >= region.n)
        if isinstance(choice, Move):
            return moves.dichotomy(case, region, frame, choice, self.budget)
        if choice:
            return _split(case, region.rows[choice.row].a, [choice.level])
        ellipsoid = _ellipsoid(case, below, gap)
        return _by_planes(case, below, gap, ellipsoid, thinnest=reading.stalled or not patient)

    def _read(self, region: Region, frame: Frame) -> Reading:
        scaled, value = ScaledRegion(region, frame), self.incumbent.value
        cutoff = scaled.ceiling
        if value is not None:
            cutoff = min(cutoff, scaled.height(region.objective.inner(value)))
        relaxation = relax(scaled, cutoff, self.budget)
        descent = descend(scaled, relaxation.samples(), self.budget)
        return Reading(scaled, relaxation, descent, None, cutoff)

    def _shrink(self, case: Case, reading: Reading) -> tuple[Minorant, Gap | None]:
        """Bound the case by the relaxation's products, and in a steep valley also without them."""
        region, frame = reading.scaled.region, reading.scaled.frame
        axes = [region.rows[i].a for i in frame.basis]
        products = relaxation_products(case, reading.scaled, reading.relaxation)
        found: list[tuple[Minorant, Gap | None]] = []
        for chosen in (products, [])[: 1 + reading.steep]:
            below = minimised(case, convexified(case, chosen, axes) or [], self.budget)
            assert below
            found.append((below, gap := self._gap(case, below)))
            if gap:
                gap.confine_slacks()
                gap.confine_forms(gap.reaches(axes))
                if not all(map(case.width, case.ends)):
                    break
                reaches = gap.reduced_reaches()
                content = sum(log2(2 * r + case.chart.is_whole(a)) for a, r in reaches.items())
                if content < frame.log_content(case.region(region.objective)) - _REDUCED_BITS:
                    gap.confine_forms(reaches)
        return max(found, key=lambda pair: pair[0].bound.value)


def longest(numbers: Iterable[Number]) -> int:
    """The bits of the longest numerator or denominator."""
    return max(max(abs(v.numerator), v.denominator) for v in numbers).bit_length()


def _ellipsoid(case: Case, below: Minorant, gap: Gap | None) -> Ellipsoid | None:
    """It only suggests a direction."""
    rows = list(below.region.rows)
    for i, row in enumerate(rows):
        if (low := case.ends.get(opposite(row.a))) and (high := case.ends.get(row.a)):
            rows[i] = row._replace(low=-low.top, high=high.top)
    limit = below.region.objective.inner(below.bound.value + gap.room) if gap else None
    with contextlib.suppress(Empty):
        return enclosing(below.region.with_rows(rows), below.point, limit)
    return None


def _by_planes(
    case: Case, below: Minorant, gap: Gap | None, ellipsoid: Ellipsoid | None, *, thinnest: bool
) -> Iterator[Case]:
    """Cut off the minorant's point between two lattice planes, or give its plane a case."""
    z, p = below.point.x, case.chart.integers
    if ellipsoid:
        forms = ellipsoid.coordinates()
        a = forms[best_coordinate(forms, ellipsoid, z[:p], thinnest)][:p] + (0,) * (len(z) - p)
    else:
        a = identity(len(z))[max(range(p), key=lambda j: min(z[j] % 1, -z[j] % 1))]
    if gap:
        gap.confine_forms(gap.reaches([a]))
    level = dot(a, z)
    return _split(case, a, [level] if level % 1 else [level - 1, level])


def _split(case: Case, a: IntVector, levels: list[Number]) -> Iterator[Case]:
    for level in levels:
        if (yield from case.split(a, level)):
            return
    yield case
