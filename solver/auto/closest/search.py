"""Enumerates the ellipsoid of all integer points that beat the incumbent, rows or no rows.

The ellipsoid is exact, and is then written in floats as |(T y + offset) / radii| <= 1. For its
points, exact bounds on y bound the rounding error of that vector, and each comparison is relaxed by
more. So the enumeration meets every one of them, and judges it in integers.

Pruned enumerations, which prove nothing, come first: the effort is a high power of the radius.
"""

import math
from collections.abc import Generator
from typing import Any

import numpy as np
from flint import fmpz_mat

from graphiqp.solver.auto.closest.blocks import KERNELS, block_reduced, start_walk
from graphiqp.solver.auto.closest.kernels import ENDED, FOUND
from graphiqp.solver.auto.lattice.ellipsoid import MAX_DIMENSION, Ellipsoid, reduced
from graphiqp.solver.auto.lattice.enumeration import log_effort
from graphiqp.solver.auto.regions.frame import exact_array
from graphiqp.solver.auto.regions.region import Empty, quotient
from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.definite import curvature_sign
from graphiqp.solver.exact.lattice import short_basis
from graphiqp.solver.exact.linalg import from_flint
from graphiqp.solver.jit import Array
from graphiqp.solver.portfolio import Part, Steps
from graphiqp.solver.rationals import Number, Vector
from graphiqp.solver.sparse import SparseProgram

_STAGES = ((10, 21), (20, 25), (26, 28), (32, 31), (38, math.inf))
"""A block size, and the bits of effort up to which the enumeration follows it at once."""

_ERROR, _MARGIN = 1e-5, 1e-4  # in the length of the vector, and in its square
_BATCH = 2_000_000  # partial points between two pauses
_MOST_INFEASIBLE = 1000  # points; more show that the rows are in the way
_MOST_BITS = 200  # of an entry, beyond which exact steps could outlast a limit


def applies(program: SparseProgram) -> bool:
    """A quick look; `steps` ends at once where a closer one shows that it is of no use."""
    return (
        all(program.integer)
        and not program.equations
        and program.n <= MAX_DIMENSION
        and all(0 < row.get(j, 0) < 1 << _MOST_BITS for j, row in enumerate(program.Q))
    )


def steps(program: SparseProgram, part: Part[Vector], budget: Budget) -> Steps:
    gram = fmpz_mat([list(row) for row in program.dense().Q])
    if curvature_sign(gram) <= 0:
        return
    search = _Search(program, gram, part)
    yield None
    centre = search.point(search.ellipsoid(0), np.zeros(program.n))
    if not program.is_feasible(centre):
        return
    part.offer(program.objective(centre), centre)
    while not KERNELS.ready(budget):
        yield 1  # as if a second were spent, so that the other routes go on meanwhile
    run = KERNELS.pick(budget)
    try:
        for size, bits in _STAGES:
            search.basis = yield from block_reduced(gram, search.basis, size, run)
            for slack in (0.0, 0.15):
                shape = np.minimum(1, slack + np.arange(program.n, 0, -1) / program.n)
                yield from search.enumerate(shape, run, 2 ** min(bits - 2, 30))
            if log_effort(search.ellipsoid(search.limit())) <= bits:
                break
        if (yield from search.enumerate(np.ones(program.n), run, math.inf)):
            part.exhaust()
    except Empty:
        part.exhaust()


class _Search:
    def __init__(self, program: SparseProgram, gram: Any, part: Part[Vector]) -> None:
        self.program, self.part, self.basis = program, part, fmpz_mat(list(short_basis(gram)))
        rows = [[*row, c] for row, c in zip((2 * gram).tolist(), program.c, strict=True)]
        self._form = fmpz_mat([*rows, [*program.c, 0]])

    def limit(self) -> Number:
        assert self.part.value is not None
        return self.part.value - 1

    def ellipsoid(self, limit: Number) -> Ellipsoid:
        """Raises `Empty` if no real point has a value up to `limit`."""
        form, n = fmpz_mat(self._form), self.program.n
        form[n, n] = -2 * int(limit)
        return reduced(form, n, 2, from_flint(self.basis))

    def point(self, ellipsoid: Ellipsoid, y: Array) -> Vector:
        column = fmpz_mat([[int(entry)] for entry in (*y, 1)])
        return tuple(exact_array(ellipsoid.change * column)[:-1, 0])

    def enumerate(self, shape: Array, run: Any, work: float) -> Generator[None, None, bool]:
        """Search where the last terms keep to `shape`. True if it has provably met all of that."""
        limit, infeasible = self.limit(), 0
        ellipsoid = self.ellipsoid(limit)
        radii = ellipsoid.radii
        walk = start_walk(ellipsoid.triangle, ellipsoid.offset, radii**-2, shape.copy())
        if not radii.max() < 1e6:
            return False
        while work > 0 and infeasible < _MOST_INFEASIBLE:
            lost = quotient(limit - self.limit(), ellipsoid.depth) if ellipsoid.depth else 0
            walk.rooms[:] = shape * (1 + _MARGIN - lost)
            state = run.advance(walk, _BATCH)
            if state == ENDED:
                return math.isinf(work) and _rounding_error(ellipsoid) < _ERROR
            if state == FOUND:
                x = self.point(ellipsoid, walk.y)
                if self.program.is_feasible(x):
                    self.part.offer(self.program.objective(x), x)
                else:
                    infeasible += 1
            work -= _BATCH // 32 if state == FOUND else _BATCH
            yield
        return False


def _rounding_error(ellipsoid: Ellipsoid) -> float:
    """For any point of the ellipsoid, in the length of the vector."""
    n = len(ellipsoid.radii)
    sizes = np.array([quotient(max(map(abs, ellipsoid.span(k))) + 1, 1) for k in range(n)])
    terms = np.abs(ellipsoid.triangle) @ sizes + np.abs(ellipsoid.offset)
    return float(np.linalg.norm((n + 8) * 2.0**-52 * terms / ellipsoid.radii))
