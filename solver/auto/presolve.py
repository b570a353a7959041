"""From a program to its first region, with a finite range for every row."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from graphiqp.solver.auto.regions.elimination import substituted
from graphiqp.solver.auto.regions.region import Empty, Objective, Region, Row, Wall
from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.lattice import MixedSolutions
from graphiqp.solver.exact.linalg import (
    identity,
    independent_rows,
    kernel,
    opposite,
    products,
    restrict,
    transpose,
)
from graphiqp.solver.exact.lp import polyhedron
from graphiqp.solver.program import Program
from graphiqp.solver.rationals import Number, dot
from graphiqp.solver.status import Status

Range = tuple[Number | None, Number | None]


def variable_ranges(program: Program, budget: Budget) -> list[Range]:
    """Bounds on each variable: the stated ones, or else those that the rows imply."""
    lp = polyhedron(program.n, program.A, program.b, program.A_eq, program.b_eq, program.integer)
    ranges: list[Range] = []
    for j, unit in enumerate(identity(program.n)):
        ends: list[Number | None] = [lp.lower[j], lp.upper[j]]
        for k, sign in enumerate((1, -1)):
            if ends[k] is None:
                status = lp.minimize([sign * entry for entry in unit], budget)
                if status is Status.INFEASIBLE:
                    raise Empty
                ends[k] = sign * lp.value() if status is Status.OPTIMAL else None
        ranges.append((ends[0], ends[1]))
    return ranges


def without_flat_lines(program: Program) -> Program:
    """The program with an extreme optimum, and the same minimum, which must be finite.

    Along a line of the region without curvature the objective is constant, or it would fall for
    ever. Integer steps along such lines make any independent coordinates of theirs nonnegative.
    """
    n = program.n
    lines = kernel([*program.A, *program.A_eq], n)
    weights = kernel(restrict(program.Q, lines), len(lines)) if lines else ()
    if not weights:
        return program
    units = identity(n)
    chosen = independent_rows(products(transpose(lines, n), weights))
    rows = tuple(opposite(units[j]) for j in chosen)
    return replace(program, A=(*program.A, *rows), b=(*program.b, *(0,) * len(rows)))


def optimum_radius(program: Program) -> int:
    """A bound on the entries of every extreme optimum x (see `moves`).

    Let D bound the minors of [[2Q, A'], [A, 0]] of order up to 2n, by Hadamard's inequality, with
    the equations among A. Call a row near if its slack at x is at most nDa, where a is the largest
    entry of A, and let B be a basis of the near rows. Every integer y with By = 0 and entries up
    to D is a feasible move both ways. So y'Qy > 0 (see `moves`), which makes [[2Q, B'], [B, 0]]
    regular, and the slope of f along y is at most y'Qy <= (nD)^2 q. Cramer's rule gives such y that
    span the kernel of B. So x solves that regular system, for sides that differ from (-c, b) by at
    most (nD)^2 q and nDa, and Cramer's rule bounds it.
    """
    n, rows = program.n, (*program.A, *program.A_eq)
    row_squares = sorted((dot(row, row) or 1 for row in rows), reverse=True)[:n]
    column_squares = [
        4 * dot(q, q) + sum(row[j] ** 2 for row in rows) or 1 for j, q in enumerate(program.Q)
    ]
    D = math.isqrt(math.prod(row_squares) * math.prod(column_squares)) + 1
    sides = _largest([program.c, program.b, program.b_eq])
    return 2 * n * D * (sides + (n * D) ** 2 * _largest(program.Q) + n * D * _largest(rows))


def modest_radius(program: Program) -> int:
    """A radius of the size of the data, within which a first point is sought."""
    return 4 * _largest([program.c, program.b, program.b_eq])


def first_region(program: Program, ranges: Sequence[Range], radius: int) -> Region:
    """The program within the variables' ranges, and within `radius` where they have no end."""
    n, units = program.n, identity(program.n)
    box = [
        (
            min(-radius, high or 0) - 1 if low is None else low,
            max(radius, low or 0) + 1 if high is None else high,
        )
        for low, high in ranges
    ]
    rows = [Row(unit, low, high, False) for unit, (low, high) in zip(units, box, strict=True)]
    rows += _stated_rows(program, box)
    if any(row.low > row.high for row in rows):
        raise Empty
    # This substitution puts the integer variables first and the rows in their normal form.
    whole = tuple(unit for unit, flag in zip(units, program.integer, strict=True) if flag)
    rest = tuple(unit for unit, flag in zip(units, program.integer, strict=True) if not flag)
    stated = Region(Objective(program.Q, program.c), 0, tuple(rows))
    return substituted(stated, MixedSolutions((0,) * n, whole, rest))


def _stated_rows(program: Program, box: Sequence[tuple[Number, Number]]) -> Iterator[Row]:
    for a, side in zip(program.A, program.b, strict=True):
        least = sum(entry * ends[entry < 0] for entry, ends in zip(a, box, strict=True) if entry)
        yield Row(a, least, side, False, None, Wall(side))
    for a, side in zip(program.A_eq, program.b_eq, strict=True):
        yield Row(a, side, side, False, Wall(side), Wall(side))


def _largest(matrix: Sequence[Sequence[int]]) -> int:
    return max([1, *(abs(entry) for row in matrix for entry in row)])
