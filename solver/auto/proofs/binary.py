"""Cases of a program in many two-valued variables, bounded by the first-order method of `narrow`.

With v = (l_1 + ... + l_k + 1) / 2 for the literals l = +-1 of a clique, its inequality is
2 v (v - 1) >= 0, but for multiples of l^2 - 1. Those vanish, and are a product of two facts or a
`planes` fact, as their sign asks.
"""

import contextlib
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np

from graphiqp.solver.auto.narrow.admm import Relaxation
from graphiqp.solver.auto.narrow.box import Grid, on_grid
from graphiqp.solver.auto.narrow.cuts import KERNELS
from graphiqp.solver.auto.proofs.cases import Case
from graphiqp.solver.auto.proofs.charts import images, matrix
from graphiqp.solver.auto.proofs.ledger import Bound
from graphiqp.solver.auto.proofs.products import Product, free_minimum, planes, product, total
from graphiqp.solver.auto.regions.region import Empty
from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.linalg import identity, opposite
from graphiqp.solver.rationals import IntVector, Number
from graphiqp.solver.sparse import SparseProgram

MANY = 14  # variables; with fewer, the interior-point method is quicker

_STEPS = 10  # a round
_WINDOW = 5  # rounds, over which the gap must shrink
_STALL = 0.75
_MARGIN = 1e-6  # for the rounding of the weights, on the scale of the heights
_WEIGHT_BITS = 36


class Look(NamedTuple):
    """A bound, if it is the first or may close the case; and a'z <= level fixes a variable."""

    bound: Bound | None
    a: IntVector
    level: Number


class Binary:
    """`first` is the first case before any equation, so its coordinates are the variables."""

    def __init__(self, first: Case, grid: Grid, budget: Budget) -> None:
        self._first, self._grid, self._budget = first.copy(), grid, budget
        self._units, self._rows = identity(first.chart.n), grid.box.A.listed()
        self._variables = matrix([(*a, 0) for a in self._units], first.chart.n + 1)

    @classmethod
    def of(cls, first: Case, budget: Budget) -> Self | None:
        objective, n, ends = first.chart.objective, first.chart.n, first.ends
        units = identity(n)
        if not MANY <= first.chart.integers == n or any(
            first.width(a) not in (0, 1) for a in units
        ):
            return None
        program = SparseProgram(
            tuple(map(_sparse, objective.Q)),
            objective.c,
            tuple((_sparse(a), int(end.top)) for a, end in ends.items() if a.count(0) < n - 1),
            (),
            tuple(-ends[opposite(a)].top for a in units),
            tuple(1 - ends[opposite(a)].top for a in units),  # a fixed variable keeps its column
            (True,) * n,
        )
        with contextlib.suppress(Empty):
            if any(program.Q) and (grid := on_grid(program, budget)):
                return cls(first, grid, budget)
        return None

    def look(self, case: Case, most: Number) -> Look | None:
        """`None` if some row cannot hold, which the exact tools will see."""
        variables, origin = images(self._variables, case.chart.embedding), self._grid.origin
        free = np.array([any(image.a) for image in variables])
        low = np.array([image.top * image.scale > origin[j] for j, image in enumerate(variables)])
        low = (low & ~free).astype(np.int64)
        try:
            box = self._grid.box.restricted(low, low + free)
        except Empty:
            return None
        relaxation = Relaxation(box, low, case.start)
        goal = relaxation.height(self._first.chart.objective.inner(most)) + 3 * _MARGIN * box.n
        passed = self._rise(relaxation, goal)
        bound = self._bound(case, relaxation) if passed or not case.start else None
        case.start = relaxation.start()
        spread = np.maximum(1 - relaxation.moments[0, 1:] ** 2, 0) + 1e-6
        j = box.variables[(spread * (np.linalg.norm(relaxation.C[1:], axis=1) + 1e-6)).argmax()]
        a, top, scale = variables[j]
        return Look(bound, a, top - (origin[j] + Fraction(1, 2)) / scale)

    def _rise(self, relaxation: Relaxation, goal: float) -> bool:
        """Rounds for as long as they gain; true if they reach the goal."""
        run, rng, gaps = KERNELS.pick(self._budget), np.random.default_rng(0), [np.inf]
        while True:
            relaxation.iterate(_STEPS, run, self._budget)
            gaps.append(min(gaps[-1], goal - relaxation.proof().height))
            if gaps[-1] < 0 or (len(gaps) > _WINDOW and gaps[-1] > _STALL * gaps[-1 - _WINDOW]):
                return gaps[-1] < 0
            relaxation.tighten(run, rng)

    def _bound(self, case: Case, relaxation: Relaxation) -> Bound | None:
        """Write the facts of the relaxation's present proof, and find exactly what they give."""
        first, box, (pool, diagonal) = self._first, relaxation.box, relaxation.multipliers()
        unit, count = first.chart.objective.unit * relaxation.scale, len(pool.cliques)
        variables, weights = box.variables.tolist(), pool.weights.tolist()
        squares = diagonal[1:] + _MARGIN - (box.d / relaxation.scale).astype(float)
        products = []
        for literals, y in zip(pool.cliques.tolist(), weights[:count], strict=True):
            if weight := _rounded(y):
                products.append(self._clique(weight * unit / 2, variables, literals))
                squares[[abs(k) - 2 for k in literals if abs(k) > 1]] += y / 2
        for (form, literal), y in zip(pool.products.tolist(), weights[count:], strict=True):
            products += self._with_row(relaxation, form, literal, y)
            if (k := abs(literal) - 1) > 0:  # the cut has 1 for this variable's square
                squares[k - 1] += y * np.sign(literal) * relaxation.family.forms[form, k]
        for j, y in zip(variables, squares.tolist(), strict=True):
            if weight := _rounded(y):
                a = self._units[j]
                products.append(product(first, weight * unit, a, opposite(a)))
            elif weight := _rounded(-y):
                products.append(planes(first, weight * unit, self._units[j], self._grid.origin[j]))
        embedding = case.chart.embedding
        taken = embedding.transpose() * total(products, first.chart.n) * embedding
        least = free_minimum(case.chart.square - taken)
        return None if least is None else Bound(least, [p.term for p in products])

    def _clique(self, weight: Number, variables: list[int], literals: list[int]) -> Product:
        """Literal 1 is the constant, and j + 2 is 2 t_j - 1."""
        a, twice = [0] * len(self._units), 1
        for literal in filter(None, literals):
            sign = 1 if literal > 0 else -1
            if abs(literal) == 1:
                twice += sign
            else:
                j = variables[abs(literal) - 2]
                a[j] += sign
                twice -= sign * (2 * self._grid.origin[j] + 1)
        return planes(self._first, weight, tuple(a), -twice // 2)

    def _with_row(self, relaxation: Relaxation, form: int, literal: int, y: float) -> list[Product]:
        """A row's slack times (1 + literal) / 2."""
        first, box = self._first, relaxation.box
        row, sign = self._rows[box.constraints[form // 2]], -1 if form % 2 else 1
        a = tuple(sign * row.get(j, 0) for j in range(len(self._units)))
        largest = max(abs(a[j]) for j in box.variables)
        weight = _rounded(y * np.abs(relaxation.family.forms[form, 1:]).max())
        if not weight or a not in first.ends or literal == -1:
            return []
        weight *= first.chart.objective.unit * Fraction(relaxation.scale, largest)
        if literal == 1:
            return [product(first, weight, a, None)]
        axis = self._units[box.variables[abs(literal) - 2]]
        return [product(first, weight, a, opposite(axis) if literal > 0 else axis)]


def _sparse(a: IntVector) -> dict[int, int]:
    return {j: entry for j, entry in enumerate(a) if entry}


def _rounded(y: float) -> Fraction:
    return Fraction(max(0, round(y * 2**_WEIGHT_BITS)), 2**_WEIGHT_BITS)
