"""A polytope held by its vertices, as the cone over it: the vertex v / t is the ray (v, t)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.linalg import identity, opposite
from graphiqp.solver.rationals import IntMatrix, IntVector, dot
from graphiqp.solver.recession.cone import Cone


@dataclass(frozen=True)
class Polytope:
    cone: Cone

    @classmethod
    def of(cls, n: int, A: IntMatrix, b: Sequence[int], budget: Budget) -> "Polytope":
        """{x : Ax <= b}, which must have no recession direction."""
        cone = Cone(identity(n + 1)).cut((0,) * n + (-1,), budget)
        rows = [(*row, -side) for row, side in zip(A, b, strict=True)]
        for row in rows:
            if cone.cuts_a_line(row):
                cone = cone.cut(row, budget)
        for row in rows:
            cone = cone.cut(row, budget)
        return cls(cone)

    @property
    def vertices(self) -> IntMatrix:
        """Each as its numerators, then their common denominator."""
        return self.cone.rays

    def integer_vertices(self) -> Iterator[IntVector]:
        return (vertex[:-1] for vertex in self.vertices if vertex[-1] == 1)

    def levels(self, direction: IntVector) -> tuple[int, int]:
        """The least and the greatest integer in the range of direction x; crossed if none."""
        heights = [(dot(direction, vertex), vertex[-1]) for vertex in self.vertices]
        return min([-(-h // t) for h, t in heights]), max([h // t for h, t in heights])

    def is_flat(self, direction: IntVector) -> bool:
        """Whether direction x is the same throughout."""
        height, t = dot(direction, self.vertices[0]), self.vertices[0][-1]
        return all(dot(direction, vertex) * t == height * vertex[-1] for vertex in self.vertices)

    def between(self, direction: IntVector, low: int, high: int, budget: Budget) -> "Polytope":
        """The part with low <= direction x <= high."""
        cone = self.cone.cut((*direction, -high), budget)
        return Polytope(cone.cut((*opposite(direction), low), budget))
