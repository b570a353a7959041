"""A polyhedral cone held by its rows, and what linear programs can say about it."""

from collections.abc import Sequence
from dataclasses import dataclass

from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.linalg import kernel, opposite, products, rank
from graphiqp.solver.exact.lp import cone_interior, minimize_linear
from graphiqp.solver.rationals import IntMatrix, IntVector, Number, dot, primitive


@dataclass(frozen=True)
class Wedge:
    """{r : rows r <= 0, equations r = 0}. `basis` spans the solutions of the equations."""

    n: int
    rows: IntMatrix
    equations: IntMatrix
    basis: IntMatrix

    @classmethod
    def of(cls, n: int, rows: Sequence[IntVector], equations: Sequence[IntVector]) -> "Wedge":
        """Two opposite rows become an equation, and rows that the equations settle go."""
        distinct = dict.fromkeys(map(primitive, rows))
        pairs = [row for row in distinct if opposite(row) in distinct and row > opposite(row)]
        fixed = (*equations, *pairs)
        basis = kernel(fixed, n)
        return cls(n, tuple(r for r in distinct if any(dot(r, v) for v in basis)), fixed, basis)

    def within(self, equations: Sequence[IntVector]) -> "Wedge":
        return Wedge.of(self.n, self.rows, (*self.equations, *equations))

    def tightened(self, budget: Budget) -> "Wedge":
        """The same cone with `basis` spanning no more than it does: hidden equations are found."""
        rows = products(self.rows, self.basis)
        if rank(rows) == len(rows):
            return self
        total = tuple(map(sum, zip(*self.rows, strict=True)))
        if not self.lowest(total, [opposite(total)], budget):  # no row is ever slack
            return self.within(self.rows)
        inside = cone_interior(rows, len(self.basis), budget.inner())
        return self.within(
            [a for a, row in zip(self.rows, rows, strict=True) if not dot(row, inside)]
        )

    def lowest(
        self, cost: Sequence[Number], caps: Sequence[IntVector], budget: Budget
    ) -> IntVector | None:
        """The direction of least cost subject to caps r <= 1; `None` if no cost is negative.

        The caps must bound the cost from below.
        """
        sides = [0] * len(self.rows) + [1] * len(caps)
        levels = [0] * len(self.equations)
        best = minimize_linear(
            cost, (*self.rows, *caps), sides, self.equations, levels, budget=budget.inner()
        )
        return primitive(best.x) if best.x is not None and dot(cost, best.x) < 0 else None
