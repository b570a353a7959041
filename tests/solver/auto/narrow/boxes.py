"""Random narrow programs, and all the points of their boxes."""

import random
from fractions import Fraction
from itertools import product

import numpy as np

from graphiqp import IQP
from graphiqp.solver.auto.narrow.box import on_grid
from graphiqp.solver.auto.regions.region import Empty
from graphiqp.solver.budget import Budget
from graphiqp.solver.sparse import sparse_form, with_implied_bounds
from tests.solver.auto.programs import KINDS, quadratic

SIZES = {
    "plain": [1],
    "lopsided": [1, 1, 10**3, 10**9],
    "huge": [10**30],
    "both": [1, 10**400],
    "powers of two": [2**20, 2**31, 2**52],
}


def narrow(seed, n=None, widths=None, continuous=0):
    """Mostly feasible, as the rows hold at a hidden point. The last variables are continuous."""
    rng = random.Random(seed)
    widths = widths or rng.choice([[1], [1], [1, 2], [0, 1, 3], [2, 9]])
    n = n or (rng.randint(6, 9) if max(widths) < 2 else 6 if max(widths) < 9 else 4)
    sizes, density = rng.choice([[1], *SIZES.values()]), rng.choice([1, 1, 0.4])
    Q = quadratic(rng, n, rng.choice(KINDS))
    Q = [[e * rng.choice(sizes) * (rng.random() < density) for e in row] for row in Q]
    lower = [rng.choice([0, 0, -1, 10**20]) for _ in range(n)]
    upper = [low + rng.choice(widths) for low in lower]
    hidden = list(map(rng.randint, lower, upper))
    noise = rng.choice([0, 1, 8])  # without it the objective has a mirror symmetry
    c = [
        rng.randint(-noise, noise) * rng.choice(sizes)
        - Fraction(sum((Q[i][j] + Q[j][i]) * (lower[j] + upper[j]) for j in range(n)), 2)
        for i in range(n)
    ]

    def rows(count, slack):
        choices = [[0, 1], [1], [-1, 0, 0, 1], range(-9, 10), [0, 10**25, 10**25 + 1]]
        A = [rng.choices(rng.choice(choices), k=n) for _ in range(count)]
        return A, [sum(map(int.__mul__, a, hidden)) + rng.choice(slack) for a in A]

    A, b = rows(rng.choice([0, 0, 1, 4]), [0, 0, 1, 2, -1])
    E, e = rows(rng.choice([0, 0, 1, 2]), [0] * 7 + [1])
    whole = [j < n - continuous for j in range(n)]
    return IQP(Q, c, A, b, A_eq=E, b_eq=e, lower=lower, upper=upper, integer=whole)


def gridded(problem):
    """The grid, or `None` for a plainly infeasible program, and the unit of its values."""
    program, unit = sparse_form(problem, Budget())
    try:
        return on_grid(with_implied_bounds(program, Budget()), Budget()), unit
    except Empty:
        return None, unit


def table(box, most=10):
    """{t: value} for the feasible points of the grid, thinned out along the long ranges."""
    Q, A = box.Q.listed(), box.A.listed()
    d, c, low, high = (array.tolist() for array in (box.d, box.c, box.low, box.high))
    ranges = [range(w + 1) if w <= most else (0, 1, w // 3, w // 2, w) for w in box.width.tolist()]
    return {
        t: box.constant + sum(v * (c[i] + d[i] * v + inner(Q[i], t)) for i, v in enumerate(t) if v)
        for t in product(*ranges)
        if all(low[k] <= inner(a, t) <= high[k] for k, a in enumerate(A))
    }


def inner(terms, t):
    return sum(entry * t[j] for j, entry in terms.items())


def open_box(seed, **options):
    """The first box from this seed on that has two free variables, and its grid."""
    while True:
        grid, seed = gridded(narrow(seed, **options))[0], seed + 1000
        if grid and np.count_nonzero(grid.box.width) > 1:
            try:
                return grid.box.restricted(0 * grid.box.width, grid.box.width), grid
            except Empty:
                pass
