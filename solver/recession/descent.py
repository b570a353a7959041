"""A quick try for a ray of negative curvature, on cones with too many generators to list.

It lowers the quotient r'Qr / r'r by steps towards extreme rays, each chosen by a linear program.
Every r is an exact combination of vectors of the cone, and failure proves nothing.
"""

from fractions import Fraction

from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.linalg import identity, opposite
from graphiqp.solver.rationals import IntMatrix, IntVector, dot, form
from graphiqp.solver.recession.cone import blend
from graphiqp.solver.recession.wedge import Wedge

_STEPS_PER_VARIABLE = 2
_COST_BITS = 20
_STEP_HALVINGS = range(-3, 8)


def descend(Q: IntMatrix, wedge: Wedge, budget: Budget) -> IntVector | None:
    """A vector of the wedge with r'Qr < 0, if the descent meets one."""
    axes = identity(wedge.n)
    box = (*axes, *map(opposite, axes))
    inwards = [sum(column) for column in zip(*wedge.rows, strict=True)]
    r = wedge.lowest(inwards, box, budget)
    for _ in range(_STEPS_PER_VARIABLE * wedge.n):
        if r is None or form(Q, r, r) < 0:
            return r
        towards = wedge.lowest(_gradient(Q, r), box, budget)
        r = towards and _best_step(Q, r, towards)
    return None


def _gradient(Q: IntMatrix, r: IntVector) -> list[int]:
    """The direction in which the quotient rises fastest, rounded to a few bits."""
    image = [dot(row, r) for row in Q]
    gradient = blend(dot(r, r), image, -dot(r, image), r)
    shift = max(0, _bits(gradient) - _COST_BITS)
    return [entry >> shift for entry in gradient]


def _best_step(Q: IntMatrix, r: IntVector, s: IntVector) -> IntVector | None:
    """The best of a few vectors r + 2^k s, if it has a lower quotient than r."""

    def quotient(v: IntVector) -> Fraction:
        return Fraction(form(Q, v, v), dot(v, v))

    powers = [_bits(r) - _bits(s) - halvings for halvings in _STEP_HALVINGS]
    steps = [blend(1 << max(0, -k), r, 1 << max(0, k), s) for k in powers]
    best = min(filter(any, [r, s, *steps]), key=quotient)
    return None if best is r else best


def _bits(v: IntVector) -> int:
    return max(map(abs, v)).bit_length()
