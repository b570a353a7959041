"""A polyhedral cone held by its generators, and cut one row at a time: double description.

The cone is the span of `lines` plus the nonnegative combinations of `rays`, which are its extreme
rays modulo the lines. Each ray knows the rows that are tight on it, as a bit mask. A cut keeps the
rays on its good side, and adds one where it crosses a two-dimensional face. Two rays span such a
face just when no third ray is tight on all the rows that they share.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.linalg import combine, opposite
from graphiqp.solver.rationals import IntMatrix, IntVector, dot


def blend(a: int, u: Sequence[int], b: int, v: Sequence[int]) -> IntVector:
    """The shortest integer vector in the direction of a u + b v."""
    total = combine(a, u, b, v)
    divisor = math.gcd(*total)
    return total if divisor <= 1 else tuple([x // divisor for x in total])


def slide(v: IntVector, row: Sequence[int], line: IntVector) -> IntVector:
    """`v` moved along `line` until `row` vanishes on it. The row must be positive on the line."""
    height = dot(row, v)
    return blend(dot(row, line), v, -height, line) if height else v


@dataclass(frozen=True)
class Cone:
    """{r : row r <= 0 for each of `rows`}, within a subspace."""

    lines: IntMatrix
    rays: IntMatrix = ()
    tight: tuple[int, ...] = ()
    rows: IntMatrix = ()
    rank: int = 0
    """Of the rows."""

    def face(self, tight: int) -> int:
        """The rays on which all these rows are tight, as a bit mask."""
        members = (1 << len(self.rays)) - 1
        while tight:
            row = tight.bit_length() - 1
            members &= self._rays_on[row]
            tight ^= 1 << row
        return members

    def cuts_a_line(self, row: Sequence[int]) -> bool:
        return any(dot(row, line) for line in self.lines)

    def cut(self, row: IntVector, budget: Budget) -> "Cone":
        """The part with row r <= 0."""
        budget.check()
        if self.cuts_a_line(row):
            return self._halve_line(row)
        heights = [dot(row, ray) for ray in self.rays]
        if all(height <= 0 for height in heights):
            return self
        bit = 1 << len(self.rows)
        kept = [i for i, height in enumerate(heights) if height <= 0]
        rays = [self.rays[i] for i in kept]
        tight = [self.tight[i] | (0 if heights[i] else bit) for i in kept]
        for out, inside in self._crossed_edges(heights, budget):
            rays.append(blend(heights[out], self.rays[inside], -heights[inside], self.rays[out]))
            tight.append(self.tight[out] & self.tight[inside] | bit)
        return Cone(self.lines, tuple(rays), tuple(tight), (*self.rows, row), self.rank)

    def _halve_line(self, row: IntVector) -> "Cone":
        """One line becomes a ray, and the other generators slide along it into the row's plane."""
        pivot = next(line for line in self.lines if dot(row, line))
        rising = pivot if dot(row, pivot) > 0 else opposite(pivot)
        bit = 1 << len(self.rows)
        return Cone(
            tuple(slide(line, row, rising) for line in self.lines if line is not pivot),
            (*(slide(ray, row, rising) for ray in self.rays), opposite(rising)),
            (*(mask | bit for mask in self.tight), bit - 1),
            (*self.rows, row),
            self.rank + 1,
        )

    def _crossed_edges(self, heights: list[int], budget: Budget) -> Iterator[tuple[int, int]]:
        """The adjacent pairs of a ray of positive height and one of negative height."""
        below = [(i, self.tight[i]) for i, height in enumerate(heights) if height < 0]
        shared_rows = self.rank - 2  # the fewest that can define a two-dimensional face
        for out, mask in enumerate(self.tight):
            if heights[out] <= 0:
                continue
            budget.check()
            if mask.bit_count() == self.rank - 1 and len(below) > self.rank**2:
                yield from ((out, i) for i in self._simple_neighbours(out) if heights[i] < 0)
                continue
            for inside, other in below:
                common = mask & other
                if common.bit_count() >= shared_rows and self.face(common).bit_count() == 2:
                    yield out, inside

    def _simple_neighbours(self, ray: int) -> Iterator[int]:
        """The rows tight on this ray are independent, so leaving any one of them is an edge."""
        mask = self.tight[ray]
        for row in range(mask.bit_length()):
            if mask >> row & 1:
                yield (self.face(mask ^ 1 << row) ^ 1 << ray).bit_length() - 1

    @cached_property
    def _rays_on(self) -> list[int]:
        masks = self.tight[::-1]
        return [
            int("0" + "".join(["01"[mask >> row & 1] for mask in masks]), 2)
            for row in range(len(self.rows))
        ]
