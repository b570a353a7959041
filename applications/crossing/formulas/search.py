"""The search for a formula: the drawings and the induction take turns until their bounds agree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from random import Random

from graphiqp.applications.crossing.blocks import Block, assemble, nonplanar_pieces
from graphiqp.applications.crossing.drawings.clustering import Clustering, Edge
from graphiqp.applications.crossing.formulas.families import Families, Family
from graphiqp.applications.crossing.formulas.formula import Formula, Line
from graphiqp.applications.crossing.heuristics.planarization import anneal
from graphiqp.applications.crossing.parity.induction import Witness
from graphiqp.applications.crossing.parity.joins import LARGEST_SEARCHED, Joins
from graphiqp.applications.crossing.parity.routing import realised
from graphiqp.solver.budget import Budget
from graphiqp.solver.errors import certify
from graphiqp.solver.portfolio import Part, Portfolio, Route, Steps
from graphiqp.solver.rationals import Number
from graphiqp.solver.status import Status

_MANY = 200  # stars, which outweigh all edges of H
_MOST_SWEEPS = 200
_IDLE_SHARE = 0.05
_PATIENCE_SECONDS = 20  # for the drawings, once the induction has ended


@dataclass(frozen=True)
class Found:
    """Two proved formulas. For each n, the best of the `families` attains the upper one."""

    status: Status
    lower: Formula
    upper: Formula
    families: Sequence[Family]


def search(k: int, edges: Sequence[Edge], joins: Joins, budget: Budget, gap: Number = 0) -> Found:
    """Bound the join of a graph on k vertices. `joins` keeps what is proved on the way.

    It stops once the bounds are within `gap` of each other at every n.
    """
    if k < 3:
        return _planar(k, edges)
    part = _JoinPart(k, edges, joins, gap)
    routes = [
        Route(part.drawing(budget.muted()), part.drawing_share),
        Route(part.proving(), name="induction"),
    ]
    status = Portfolio([part], lambda _: routes, _JoinPart.doubt).run(budget)
    part.compare()
    certify(part.closed or not status.proved, "the two formulas agree")
    if part.join.lower == part.upper:
        status = Status.OPTIMAL
    elif part.closed and status is not Status.INTERRUPTED:
        status = Status.GAP_LIMIT
    return Found(status, part.join.lower, part.upper, part.families.kept)


def joined(k: int, edges: Sequence[Edge], n: int) -> Block:
    """The join with n stars. It is 2-connected for n, k >= 2."""
    every = [*edges, *((u, k) for u in range(k))]
    return Block(k, [*[1] * k, n], every, [1] * len(every))


def _planar(k: int, edges: Sequence[Edge]) -> Found:
    """On two vertices or fewer, two clusters of any size lie side by side."""
    every = [*edges, *((u, star) for star in (k, k + 1) for u in range(k))]
    stars = {star: [e for e, (_, v) in enumerate(every) if v == star] for star in (k, k + 1)}
    drawn = Clustering([*range(k), k, k], [1] * (k + 2), every, {}, stars)
    families = [Family(drawn, copies, (0, 1), Line()) for copies in ([1, 0], [1, 1])]
    return Found(Status.OPTIMAL, Formula(0), Formula(0), families)


class _JoinPart(Part[None]):
    """Its value and bound are those at the least n where the two formulas differ."""

    def __init__(self, k: int, edges: Sequence[Edge], joins: Joins, gap: Number = 0) -> None:
        super().__init__()
        self._k, self._edges, self._joins, self._gap = k, edges, joins, gap
        self.join = joins.of(k, [(u, v, 1) for u, v in edges])
        self.families, self._proving_ended = Families(k), 0.0
        block, seeds = joined(k, edges, _MANY), count()
        while not self.families.formula:  # milliseconds, which no limit cuts short
            self.families.offer(block, next(anneal(block, next(seeds), 0, Budget())))
        self.compare()

    @property
    def upper(self) -> Formula:
        assert self.families.formula
        return self.families.formula

    @property
    def closed(self) -> bool:
        lower, upper = self.join.lower, self.upper
        return lower == upper or bool(self._gap and lower.reaches(1 - self._gap, upper))

    def compare(self) -> None:
        lower, upper = self.join.lower, self.upper
        differences = lower.differences(upper)
        certify(all(lower(n) < upper(n) for n in differences), "no drawing beats the lower bound")
        n = differences[0] if differences else _MANY**2
        self.value, self.bound = upper(n), lower(n)

    def proving(self) -> Steps:
        for task in self._joins.steps(self.join):
            self.compare()
            yield task
        self.compare()
        self._proving_ended = self.seconds

    def drawing(self, budget: Budget) -> Steps:
        """Draw the witnesses of the induction, and between them anneal where the bounds differ."""
        witnesses, realisations = self.join.witnesses, 0
        for seed in count(1):
            if realisations < len(witnesses) and self._drawings_fall_short():
                steps = self._realise(witnesses[realisations])
                realisations += 1
            else:
                steps = self._anneal(seed, budget)
            for _ in steps:
                self.compare()
                yield None

    def drawing_share(self) -> float:
        return 1 if self._drawings_fall_short() else _IDLE_SHARE

    def doubt(self) -> str | None:
        stalled = self.join.finished and self.seconds > self._proving_ended + _PATIENCE_SECONDS
        if self._k > LARGEST_SEARCHED or stalled:
            return "an exact formula is probably out of reach for this graph"
        return None

    def _drawings_fall_short(self) -> bool:
        """Whether they are above what the induction has found or expects."""
        expected = self.join.claim or self.upper.beginning(self.join.values)
        return self.join.finished or expected != self.upper

    def _realise(self, witness: Witness) -> Iterator[None]:
        block = joined(self._k, self._edges, len(witness.stars))
        for clustering in realised(block, witness):
            if clustering:
                self.families.offer(block, clustering)
            yield

    def _anneal(self, seed: int, budget: Budget) -> Iterator[None]:
        random, sweeps = Random(seed), min(_MOST_SWEEPS, 2 + 2 * (seed & -seed))
        n = random.choice(self.join.lower.differences(self.upper) or [1])
        n += 2 * random.choice((0, 0, 1, 10)) * (n > 2)
        block = joined(self._k, self._edges, n)
        if n > 1:
            for clustering in anneal(block, seed, sweeps, budget):
                self.families.offer(block, clustering)
                yield
            return
        drawn = []  # one star may leave several blocks
        for piece in nonplanar_pieces(block):
            found = anneal(piece.block, seed, sweeps, budget)
            drawn.append((piece, min(found, key=piece.block.cost)))
        self.families.offer_single(assemble(block, drawn))
        yield
