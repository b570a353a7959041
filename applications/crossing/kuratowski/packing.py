"""A lower bound from a fractional packing of Kuratowski subdivisions.

Each subdivision forces a crossing among some pairs of edges. Give each a weight y >= 0. A drawing
then pays at least Σ y, less the amounts by which pairs are loaded beyond their costs. HiGHS
proposes the weights, as the duals of the covering program; they are rounded and the bound is summed
exactly. Lowering costs keeps it a bound, so large ones are capped and rounded down.

New subdivisions avoid the edges that the program's solution crosses most.
"""

from fractions import Fraction
from random import Random

import numpy as np

from graphiqp.applications.crossing.kuratowski.subdivisions import (
    Listing,
    Pair,
    forced_pairs,
    light_subdivision,
)
from graphiqp.solver import highs
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import Array

_SCALE = 1 << 24
_LARGEST_WEIGHT = 1 << 18  # so that a million rows sum within 63 bits
_LARGEST_COST = 1 << 16
_FIRST_TRIES, _MOST_TRIES = 8, 60  # subdivisions in a round
_POLL = 0.7  # seconds


class Packing:
    """`rows` holds the numbers of the pairs of each subdivision. `bound` is proved.

    No pair counts for more than `most`, the cost of some drawing.
    """

    def __init__(self, listing: Listing, most: int) -> None:
        self._most, self._unit = most, most // _LARGEST_COST + 1
        self.listing, self._random = listing, Random(0)
        self._numbers: dict[Pair, int] = {}  # pairs are numbered as they come up
        self._prices: list[int] = []
        self.rows: list[list[int]] = []
        self.bound = Fraction()
        self._x: dict[int, float] = {}  # the positive entries of the program's solution
        self._tries, self._quota = 0, _FIRST_TRIES
        self._highs = highs.model()

    def grow(self, budget: Budget) -> None:
        """One round: add subdivisions that the solution misses, and solve again."""
        load = [0.0] * len(self.listing.edges)
        numbered = list(self._numbers)
        for i, x in self._x.items():
            for e in numbered[i]:
                load[e] += x
        while self._tries < self._quota:
            pairs = forced_pairs(light_subdivision(self.listing, load, self._random, budget))
            row = [self._number(pair) for pair in pairs]
            self._tries += 1
            if sum(self._x.get(i, 0) for i in row) < 0.999:
                self._add(row)
        highs.run(self._highs, min(budget.remaining(), _POLL))
        solution = self._highs.getSolution()
        self._certify(solution.row_dual)
        budget.check()
        budget.tally.nodes += 1
        self._x = {i: x for i, x in enumerate(solution.col_value) if x > 1e-9}
        self._tries, self._quota = 0, min(_MOST_TRIES, self._quota + _FIRST_TRIES)

    def _number(self, pair: Pair) -> int:
        if pair not in self._numbers:
            self._numbers[pair], weights = len(self._prices), self.listing.weights
            self._prices.append(min(weights[pair[0]] * weights[pair[1]], self._most) // self._unit)
        return self._numbers[pair]

    def _costs(self, first: int = 0) -> Array:
        return np.array(self._prices[first:], dtype=np.int64)

    def _add(self, row: list[int]) -> None:
        model, known = self._highs, self._highs.getNumCol()
        new = np.arange(known, len(self._prices), dtype=np.int32)
        model.addVars(len(new), np.zeros(len(new)), np.ones(len(new)))
        model.changeColsCost(len(new), new, self._costs(known).astype(float))
        model.addRow(1, np.inf, len(row), np.array(row, dtype=np.int32), np.ones(len(row)))
        self.rows.append(row)

    def _certify(self, duals: list[float]) -> None:
        """Keep these weights if they prove more. Any will do, once they are not negative."""
        spare, total = self._costs() * _SCALE, 0
        for row, dual in zip(self.rows, duals, strict=False):
            if 0 < dual < _LARGEST_WEIGHT:
                spare[row] -= int(dual * _SCALE)
                total += int(dual * _SCALE)
        bound = Fraction(total + sum(spare[spare < 0].tolist()), _SCALE) * self._unit
        self.bound = max(self.bound, bound)
