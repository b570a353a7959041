"""The polytope as it is given, by rows: its check, and what can be had before it is searched."""

import math
from typing import NamedTuple

from graphiqp.solver.budget import Budget
from graphiqp.solver.errors import InputError
from graphiqp.solver.exact.linalg import identity, opposite
from graphiqp.solver.exact.lp import minimize_linear, polyhedron
from graphiqp.solver.exact.milp import minimize_mixed
from graphiqp.solver.rationals import IntMatrix, IntVector
from graphiqp.solver.recession.wedge import Wedge


class Region(NamedTuple):
    """{x : Ax <= b, A_eq x = b_eq} in n variables."""

    n: int
    A: IntMatrix
    b: IntVector
    A_eq: IntMatrix
    b_eq: IntVector

    def is_empty(self, budget: Budget) -> bool:
        """Raises `InputError` for a region that is neither empty nor bounded."""
        if (
            minimize_linear((0,) * self.n, self.A, self.b, self.A_eq, self.b_eq, budget=budget).x
            is None
        ):
            return True
        if Wedge.of(self.n, self.A, self.A_eq).tightened(budget).basis:
            raise InputError("the region is unbounded, but must be a polytope; bound the variables")
        return False

    def rounded_rows(self) -> tuple[IntMatrix, IntVector]:
        """Distinct primitive inequalities with the same integer points, the sparsest first.

        Zero rows are left out, so the region must not be empty.
        """
        rows = (*self.A_eq, *map(opposite, self.A_eq), *self.A)
        sides = (*self.b_eq, *opposite(self.b_eq), *self.b)
        tightest: dict[IntVector, int] = {}
        for row, side in sorted(zip(rows, sides, strict=True), key=lambda r: -r[0].count(0)):
            if divisor := math.gcd(*row):
                key = tuple(entry // divisor for entry in row)
                tightest[key] = min(side // divisor, tightest.get(key, side // divisor))
        return tuple(tightest), tuple(tightest.values())

    def integer_point(self, budget: Budget) -> IntVector | None:
        n, A, b, A_eq, b_eq = self
        x = minimize_mixed((0,) * n, A, b, A_eq, b_eq, integer=(True,) * n, budget=budget).x
        return None if x is None else tuple(map(int, x))

    def lower_bound(self, Q: IntMatrix, c: IntVector, budget: Budget) -> int:
        """Of x'Qx + c'x at the integer points, term by term on the box around the region."""
        lp = polyhedron(*self)

        def least(direction: IntVector) -> int:
            lp.minimize(direction, budget)
            return math.ceil(lp.value())

        box = [(least(axis), -least(opposite(axis))) for axis in identity(self.n)]
        return sum(
            min(c[i] * u for u in ends)
            + sum(min(Q[i][j] * u * v for u in ends for v in box[j]) for j in range(self.n))
            for i, ends in enumerate(box)
        )
