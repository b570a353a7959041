"""Which routes a program gets on its grid."""

import numpy as np
import pytest

from graphiqp import IQP
from graphiqp.solver.auto.narrow.box import WIDEST
from graphiqp.solver.auto.narrow.routes import plan
from graphiqp.solver.budget import Budget
from graphiqp.solver.portfolio import Part
from graphiqp.solver.sparse import sparse_form


@pytest.mark.parametrize(("n", "routes"), [(4, 0), (60, 1)])
@pytest.mark.parametrize("upper", [2 * WIDEST, None])
def test_a_grid_that_misses_the_optimum_gets_no_bound_and_no_tree(n, routes, upper):
    """The best point has x_j = 1001, between the steps of a coarse grid and beyond a window."""
    problem = IQP(np.eye(n, dtype=int), [-2002] * n, lower=0, upper=upper)
    part = Part()
    found = plan(sparse_form(problem, Budget())[0], part, Budget())
    assert (len(found.routes), found.at_once, part.bound) == (routes, 0, None)
