"""Finds a direction of a cone along which a quadratic falls for ever, or proves there is none.

The cheap cases come first: a cone that is a point, a form that is semidefinite on the cone's
span, and one that products of rows show to be positive. Otherwise the search runs on the
generators of a larger, simplicial cone. If that holds no falling ray, the given cone holds none; if
the ray found breaks a row, the row is added. So rows that do not matter never multiply generators.
"""

from fractions import Fraction

from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.linalg import is_positive_semidefinite, opposite, products, restrict
from graphiqp.solver.rationals import IntMatrix, IntVector, dot, primitive
from graphiqp.solver.recession.cone import Cone
from graphiqp.solver.recession.critical import critical_ray
from graphiqp.solver.recession.descent import descend
from graphiqp.solver.recession.slopes import Slopes
from graphiqp.solver.recession.wedge import Wedge

_HIGH_DIMENSION = 9
_MANY_RAYS_PER_VARIABLE = 8


def falling_ray(
    Q: IntMatrix, wedge: Wedge, slopes: Slopes | None, budget: Budget
) -> IntVector | None:
    """An r of the wedge with r'Qr < 0, or, given `slopes`, with r'Qr = 0 and a negative slope."""
    budget.check()
    if not is_convex_on(Q, wedge.basis):
        wedge = wedge.tightened(budget)
        if not is_convex_on(Q, wedge.basis):
            if _is_proved_positive(Q, wedge, budget):
                return None
            return _search_with_lazy_rows(Q, wedge, slopes, budget)
    if slopes is None:
        return None
    # A semidefinite form vanishes on its kernel only, so the flat rays form a cone.
    flat = wedge.within(products(wedge.basis, Q))
    if not flat.basis:
        return None
    gradient = primitive(slopes.gradient())
    ray = flat.lowest(gradient, [opposite(gradient)], budget)
    if ray or slopes.are_constant(flat.basis):
        return ray
    return _search_with_lazy_rows(Q, flat, slopes, budget)


def is_convex_on(Q: IntMatrix, basis: IntMatrix) -> bool:
    """Whether Q is positive semidefinite on the span of the basis."""
    return is_positive_semidefinite(restrict(Q, basis))


def _is_proved_positive(Q: IntMatrix, wedge: Wedge, budget: Budget) -> bool:
    if len(wedge.basis) < _HIGH_DIMENSION:
        return False
    from graphiqp.solver.recession.products import is_positive_by_products  # loads numpy

    basis = wedge.basis
    return is_positive_by_products(restrict(Q, basis), products(wedge.rows, basis), budget)


def _search_with_lazy_rows(
    Q: IntMatrix, wedge: Wedge, slopes: Slopes | None, budget: Budget
) -> IntVector | None:
    cone = Cone(wedge.basis)
    for row in sorted(wedge.rows, key=lambda row: -row.count(0)):  # bounds first
        if cone.cuts_a_line(row):
            cone = cone.cut(row, budget)
    descended = False
    while ray := critical_ray(Q, cone, slopes.falling_point if slopes else None, budget):
        broken = [row for row in wedge.rows if dot(row, ray) > 0]
        if not broken:
            return ray
        cone = cone.cut(_deepest(broken, ray), budget)
        if not descended and len(cone.rays) > _MANY_RAYS_PER_VARIABLE * wedge.n:
            descended = True
            if ray := descend(Q, wedge, budget):
                return ray
    return None


def _deepest(rows: list[IntVector], ray: IntVector) -> IntVector:
    return max(rows, key=lambda row: Fraction(dot(row, ray) ** 2, dot(row, row)))
