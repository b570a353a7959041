"""The integer form of a quadratic program, which every algorithm takes, and what they return."""

from collections.abc import Sequence
from dataclasses import dataclass

from graphiqp.solver.rationals import (
    IntMatrix,
    IntVector,
    Number,
    Vector,
    dot,
    form,
    primitive,
    tidy,
)
from graphiqp.solver.status import Status


@dataclass(frozen=True)
class Program:
    """Minimise x'Qx + c'x subject to Ax <= b and A_eq x = b_eq.

    All data are integers, Q is symmetric, and bounds are rows of A.
    """

    Q: IntMatrix
    c: IntVector
    A: IntMatrix
    b: IntVector
    A_eq: IntMatrix
    b_eq: IntVector
    integer: tuple[bool, ...]

    @property
    def n(self) -> int:
        return len(self.c)

    def objective(self, x: Sequence[Number]) -> Number:
        return tidy(form(self.Q, x, x) + dot(self.c, x))


@dataclass(frozen=True)
class Outcome:
    """How a minimisation ended: its best point and value, a proved lower bound, and a ray."""

    status: Status
    x: Vector | None = None
    value: Number | None = None
    bound: Number | None = None
    ray: IntVector | None = None


def integer_rows(rows: Sequence[tuple[Vector, Number]]) -> tuple[IntMatrix, IntVector]:
    """Rational (row, side) pairs, each scaled by a positive number to coprime integers."""
    scaled = [primitive((*row, side)) for row, side in rows]
    return tuple(row[:-1] for row in scaled), tuple(row[-1] for row in scaled)
