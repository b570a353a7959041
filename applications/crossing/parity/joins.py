"""Lower bounds for joins with any number of stars, by an induction that the search finds.

The least costs for 1, 2, 3, 4 stars are computed one by one. They suggest a formula: Z(k) n² / 4, a
linear term, and a constant for each parity of n. One search for each parity then shows that no
least counterexample exists. If that fails, more values are computed, and the formula is drawn from
those. Until then, and for larger covers, the bounds come from subgraphs and from averaging.
"""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations, count, permutations
from math import comb

import numpy as np

from graphiqp.applications.crossing.blocks import Block
from graphiqp.applications.crossing.drawings.clustering import stacking
from graphiqp.applications.crossing.formulas.families import best_family, families_of
from graphiqp.applications.crossing.formulas.formula import Formula, scaled_sum
from graphiqp.applications.crossing.parity.induction import KERNELS, Step, Witness
from graphiqp.applications.crossing.parity.induction.rules import Claim
from graphiqp.applications.crossing.parity.induction.state import HEAVIEST, MOST_CLASSES
from graphiqp.applications.crossing.parity.induction.tables import Labelling, WeightedEdge
from graphiqp.applications.crossing.parity.routing import realised
from graphiqp.applications.crossing.part import BlockPart
from graphiqp.solver.budget import Budget
from graphiqp.solver.errors import certify
from graphiqp.solver.jit import Array
from graphiqp.solver.portfolio import Task, searching
from graphiqp.solver.tree import Incumbent

LARGEST_SEARCHED, LARGEST_AVERAGED = 6, 12
_AVERAGED = 5  # the vertices of the subgraphs


def is_join(block: Block, largest: int = LARGEST_SEARCHED) -> bool:
    """Whether the block is a small cover and one type that reaches all of it."""
    return (
        len(block.types) == 1
        and len(block.neighbours[block.k]) == block.k <= largest
        and sum(block.weights) <= HEAVIEST
    )


class Join:
    """What is known of one graph H on k >= 3 vertices, joined to n more.

    `lower` is proved at every moment. `values` are the least costs from n = 1 on, each with one of
    the `witnesses`, and `claim` is the formula that they suggest. Once it is `finished`, no search
    would raise `lower`.
    """

    def __init__(self, k: int, edges: Labelling) -> None:
        self.k, self.edges = k, edges
        self.lower = Formula(0)
        self.values: list[int] = []
        self.witnesses: list[Witness] = []
        self.claim: Formula | None = None
        self.finished = False

    @cached_property
    def weights(self) -> Array:
        weights: Array = _images(self.k, self.edges)[0].copy()
        return weights

    def prove(self, bound: Formula) -> None:
        """Take in a bound. All but the first, which is 0, have the same quadratic term."""
        same = self.lower.quadratic == bound.quadratic
        self.lower = self.lower.maximum(bound) if same else bound


class Joins:
    """Proves bounds, and keeps them for later joins: equal ones, and those that contain them."""

    def __init__(self) -> None:
        self._known: dict[tuple[int, Labelling], Join] = {}

    def bipartite(self, degree: int, n: int) -> Generator[Task, None, int]:
        """A lower bound for K_{degree,n}."""
        degree, n = sorted((degree, n))
        return (yield from self._bare(degree))(n) if degree > 2 else 0

    def close(self, part: BlockPart) -> Iterator[Task]:
        """Bound a block that `is_join`. Should it stay open, draw the witnesses."""
        block = part.block
        join, n = self.of(block.k, block.cover_edges), block.counts[block.k]
        for task in self.steps(join, n):
            part.prove(join.lower(n))
            yield task
        part.prove(join.lower(n))
        for witness in join.witnesses[:n]:
            for clustering in realised(block, witness):
                families = families_of(block, clustering) if clustering else ()
                if fitting := [family for family in families if family.holds(n)]:
                    part.draw(best_family(fitting, n).drawing(n))
                yield Budget.check

    def of(self, k: int, edges: Sequence[WeightedEdge]) -> Join:
        """The record of a graph, which isomorphic ones share up to `LARGEST_SEARCHED` vertices."""
        labelled = _canonical(k, edges) if k <= LARGEST_SEARCHED else tuple(edges)
        return self._known.setdefault((k, labelled), Join(k, labelled))

    def steps(self, join: Join, wanted: int | None = None) -> Iterator[Task]:
        """Raise `join.lower`, cheap bounds first; only for n up to `wanted`, if that is given."""
        if join.finished:
            return
        if join.edges and join.k > _AVERAGED:
            yield _send_for_kernels
        bare = yield from self._bare(join.k)
        join.prove(bare)
        if join.edges and join.k <= LARGEST_SEARCHED:
            for subgraph in self._subgraphs(join):
                join.prove(subgraph.lower)
        if join.edges and join.k > _AVERAGED:
            join.prove((yield from self._averaged(join)))
        if join.edges and join.k <= LARGEST_SEARCHED:
            yield from _induction(join, bare, wanted)
        else:
            join.finished = True

    def _bare(self, degree: int) -> Generator[Task, None, Formula]:
        """The bound for K_{degree,n}. Beyond degree 5 it is averaged, which is tight for 6."""
        join = self.of(min(degree, _AVERAGED), ())
        yield from _induction(join, Formula(0), None)
        certify(join.lower.quadratic > 0, f"the induction for K_{join.k},n succeeds")
        return scaled_sum([join.lower], Fraction(comb(degree, 2), comb(join.k, 2)))

    def _subgraphs(self, join: Join) -> list[Join]:
        """Those met so far on as many vertices. Erasing edges from a drawing adds no crossing."""
        images = _images(join.k, join.edges)
        return [
            other
            for other in self._known.values()
            if other.k == join.k
            and other.lower.quadratic
            and (images >= other.weights).all(axis=1).any()
        ]

    def _averaged(self, join: Join) -> Generator[Task, None, Formula]:
        """A crossing involves two or more vertices of H, so it survives in at most (k − 2 choose 3)
        of the joins of H's induced subgraphs on five vertices."""
        bounds = []
        for kept in combinations(range(join.k), _AVERAGED):
            inside = [(u, v, w) for u, v, w in join.edges if u in kept and v in kept]
            part = self.of(_AVERAGED, [(kept.index(u), kept.index(v), w) for u, v, w in inside])
            yield from self.steps(part)
            bounds.append(part.lower)
        return scaled_sum(bounds, Fraction(1, comb(join.k - 2, _AVERAGED - 2)))


def _send_for_kernels(budget: Budget) -> None:
    KERNELS.ready(budget)


def _induction(join: Join, bare: Formula, wanted: int | None) -> Iterator[Task]:
    """Compute values, up to `wanted` stars at most, until their continuation is proved.

    Equal blocks share a record and take turns, so it may advance during any pause.
    """
    k, edges = join.k, join.edges
    while not join.finished and (n := len(join.values) + 1) <= (wanted or n):
        join.claim = claim = _suggested(k, join.values)
        if claim and (claim == join.lower or (yield from holds(Claim(k, edges, claim, bare, n)))):
            join.prove(claim)
            join.finished = True
        elif n > MOST_CLASSES:
            join.claim, join.finished = None, True
        else:
            join.claim = None
            value, witness = yield from least_cost(Claim(k, edges, join.lower, bare, n))
            join.values[n - 1 : n], join.witnesses[n - 1 : n] = [value], [witness]
            join.lower = join.lower.beginning(join.values)


def least_cost(claim: Claim) -> Generator[Task, None, tuple[int, Witness]]:
    """The least cost of `claim.n` stars and its classes, given a formula that is proved.

    It looks below a ceiling that rises until something is found. A high one costs much time.
    """
    n, bound = claim.n, claim.formula(claim.n)
    ceiling = max(bound, claim.formula(n - 1) + claim.bare(n) - claim.bare(n - 1)) + 1
    for attempt in count():
        best: Incumbent[Witness] = Incumbent(ceiling)
        yield from searching(Step(claim).tree(best, bound))
        if best.witness:
            break
        bound, ceiling = ceiling, ceiling + (1 << max(0, attempt - 3))
    assert best.witness
    return int(best.value or 0), best.witness


def holds(claim: Claim) -> Generator[Task, None, bool]:
    """Try to prove a formula from `claim.n` stars on. It must be proved for fewer.

    Z(k, n) for K_{k,n} needs no search at even n. Each crossing survives in n − 2 of the n
    subgraphs that lack one star, and there n Z(k, n − 1) = (n − 2) Z(k, n).
    """
    counted = not claim.edges and claim.formula == Formula(stacking(claim.k))
    for n in (claim.n, claim.n + 1):
        if counted and n % 2 == 0:
            continue
        best: Incumbent[Witness] = Incumbent(0)
        yield from searching(Step(replace(claim, n=n, endless=True)).tree(best, -1))
        if best.value != 0:
            return False
    return True


def _suggested(k: int, values: Sequence[int]) -> Formula | None:
    """The continuation of the last four values, if they have one linear term."""
    if len(values) < 4:
        return None
    claim = Formula.continuing(stacking(k), values)
    return claim if claim.lines[0].slope == claim.lines[1].slope else None


def _canonical(k: int, edges: Sequence[WeightedEdge]) -> Labelling:
    weights = max(_images(k, edges).tolist())
    return tuple((u, v, w) for (u, v), w in zip(_pairs(k), weights, strict=True) if w)


def _images(k: int, edges: Sequence[WeightedEdge]) -> Array:
    """The weight of each pair, in each labelling. The first is the given one."""
    matrix, (u, v) = np.zeros((k, k), np.int64), np.array(_pairs(k)).T
    for a, b, weight in edges:
        matrix[a, b] = matrix[b, a] = weight
    images: Array = matrix[_orders(k)[:, u], _orders(k)[:, v]]
    return images


def _pairs(k: int) -> list[tuple[int, int]]:
    return list(combinations(range(k), 2))


@cache
def _orders(k: int) -> Array:
    return np.array(list(permutations(range(k))))
