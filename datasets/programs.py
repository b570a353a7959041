"""Families of feasible quadratic programs with a finite optimum.

Each has small matrices and one argument for the size of its right-hand sides. The matrices depend
on the seed but not on that size, and the rest scales with it: so one seed gives the same shape at
any number of digits.
"""

import random
from itertools import product
from typing import NamedTuple

from graphiqp.datasets.arguments import count, seeded
from graphiqp.solver.errors import require_choice
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import IntVector, Number, dot, form

CURVATURES = ("indefinite", "mild", "convex", "concave")

_MOST_VARIABLES = 400
_MOST_ROWS = 10_000
_DRAW_BITS = 1024

_Matrix = list[list[int]]


def random_iqp(
    n: int,
    *,
    rows: int = 0,
    radius: int = 100,
    entries: int = 5,
    curvature: str = "indefinite",
    band: int | None = None,
    continuous: int = 0,
    seed: int = 0,
) -> IQP:
    """A random objective on a box, cut by random rows that keep the origin.

    Parameters
    ----------
    n : int
        The variables, from 1 to 400.
    rows : int, default 0
        The inequalities besides the bounds, from 0 to 10,000.
    radius : int, default 100
        The bound on each |x_i|: any number from 1.
    entries : int, default 5
        The greatest size of an entry of the random matrix B: any number from 1.
    curvature : {"indefinite", "mild", "convex", "concave"}, default "indefinite"
        "indefinite" takes Q = B, made symmetric. "mild" raises its diagonal by `entries`, so that
        optima lie inside faces. "convex" and "concave" take Q = B'B and Q = -B'B.
    band : int, optional
        At least 0. Entries of B further than this from the diagonal are zero. By default B is full.
    continuous : int, default 0
        How many of the last variables need not be integers, from 0 to `n`.
    seed : int, default 0
        At least 0. The same arguments give the same instance.

    Returns
    -------
    IQP
        A feasible minimisation. Its matrices do not depend on `radius`.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> random_iqp(8, rows=4, radius=10**30)
    IQP(minimize, 8 variables (8 integer), 4 inequalities, 0 equations)
    """
    n, radius, rng = count(n, "n", 1, _MOST_VARIABLES), count(radius, "radius"), seeded(seed)
    entries, whole = count(entries, "entries"), n - count(continuous, "continuous", 0, n)
    Q = _objective(n, entries, n if band is None else count(band, "band", 0), curvature, rng)
    c = _linear_term(Q, radius, rng)
    A = _matrix(count(rows, "rows", 0, _MOST_ROWS), n, 3, rng)
    b = [_draw(0, 2 * radius, rng) for _ in A]
    return IQP(Q, c, A, b, lower=-radius, upper=radius, integer=[j < whole for j in range(n)])


class Planted(NamedTuple):
    """A program, an optimal point, and its value."""

    problem: IQP
    x: IntVector
    value: Number


def planted_iqp(n: int, *, rows: int = 2, radius: int = 100, seed: int = 0) -> Planted:
    """An integer program on a box, in general not convex, with a known optimum.

    All rows are tight at a random point. The objective is a sum of squares that vanish there, plus
    the slack of each row times the slack of a bound, less a constant.

    Parameters
    ----------
    n : int
        The variables, from 1 to 400.
    rows : int, default 2
        The inequalities besides the bounds, from 0 to 10,000.
    radius : int, default 100
        The bound on each |x_i|: any number from 1.
    seed : int, default 0
        At least 0. The same arguments give the same instance.

    Returns
    -------
    named tuple
        `problem` is the `IQP`, `x` a point that minimises it, and `value` the minimum.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> problem, x, value = planted_iqp(5, radius=10**20)
    >>> problem.is_feasible(x) and problem.objective(x) == value
    True
    """
    n, radius, rng = count(n, "n", 1, _MOST_VARIABLES), count(radius, "radius"), seeded(seed)
    A = _matrix(count(rows, "rows", 0, _MOST_ROWS), n, 3, rng)
    Q = _gram(_matrix(n, n, 1, rng))
    x = tuple(_draw(-radius, radius, rng) for _ in range(n))
    c = [-2 * dot(row, x) for row in Q]
    b = [dot(row, x) for row in A]
    for row, side in zip(A, b, strict=True):
        j, sign, weight = rng.randrange(n), rng.choice((-1, 1)), rng.randint(2, 6)
        c[j] -= weight * side * sign  # the terms of weight (side - row x)(radius - sign x_j)
        for i in range(n):
            Q[i][j] += weight * row[i] * sign
            c[i] -= weight * row[i] * radius
    return Planted(IQP(Q, c, A, b, lower=-radius, upper=radius), x, form(Q, x, x) + dot(c, x))


def network_flow_iqp(
    nodes: int, arcs: int, *, capacity: int = 100, curvature: str = "indefinite", seed: int = 0
) -> IQP:
    """An integer flow on a random connected network, with quadratic costs that couple the arcs.

    The supplies are those of a random flow. The equations are totally unimodular.

    Parameters
    ----------
    nodes : int
        From 2 to 400.
    arcs : int
        From `nodes` - 1 to 400.
    capacity : int, default 100
        Of each arc: any number from 1.
    curvature : {"indefinite", "mild", "convex", "concave"}, default "indefinite"
        Of the costs, as in `random_iqp`.
    seed : int, default 0
        At least 0. The same arguments give the same instance.

    Returns
    -------
    IQP
        A feasible minimisation, with a variable for each arc and an equation for each node.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> network_flow_iqp(4, 7)
    IQP(minimize, 7 variables (7 integer), 0 inequalities, 4 equations)
    """
    nodes, rng = count(nodes, "nodes", 2, _MOST_VARIABLES), seeded(seed)
    arcs, capacity = count(arcs, "arcs", nodes - 1, _MOST_VARIABLES), count(capacity, "capacity")
    ends = [[rng.randrange(v), v] for v in range(1, nodes)]
    ends += [rng.sample(range(nodes), 2) for _ in range(arcs - len(ends))]
    incidence = [[(v == tail) - (v == head) for tail, head in ends] for v in range(nodes)]
    return _flow_program(incidence, capacity, capacity, curvature, rng)


def transportation_iqp(
    sources: int, sinks: int, *, amount: int = 100, curvature: str = "indefinite", seed: int = 0
) -> IQP:
    """Integer shipments from sources to sinks, with quadratic costs that couple the routes.

    Parameters
    ----------
    sources, sinks : int
        Each at least 1, and their product at most 400.
    amount : int, default 100
        Any number from 1. Supplies and demands are those of random shipments of at most this size.
    curvature : {"indefinite", "mild", "convex", "concave"}, default "indefinite"
        Of the costs, as in `random_iqp`.
    seed : int, default 0
        At least 0. The same arguments give the same instance.

    Returns
    -------
    IQP
        A feasible minimisation, with a variable for each route, source by source.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> transportation_iqp(2, 3)
    IQP(minimize, 6 variables (6 integer), 0 inequalities, 5 equations)
    """
    sources = count(sources, "sources", 1, _MOST_VARIABLES)
    sinks = count(sinks, "sinks", 1, _MOST_VARIABLES // sources)
    routes = list(product(range(sources), range(sources, sources + sinks)))
    incidence = [[int(v in route) for route in routes] for v in range(sources + sinks)]
    return _flow_program(incidence, count(amount, "amount"), None, curvature, seeded(seed))


def least_squares_iqp(n: int, *, radius: int = 100, entries: int = 5, seed: int = 0) -> IQP:
    """Minimise |Bx - y|^2 over all integer x: the closest vector of a random lattice.

    Parameters
    ----------
    n : int
        The variables, from 1 to 400. B has `n` + 2 rows.
    radius : int, default 100
        Any number from 1. y lies near the image of a point with entries up to this size.
    entries : int, default 5
        The greatest size of an entry of B: any number from 1.
    seed : int, default 0
        At least 0. The same arguments give the same instance.

    Returns
    -------
    IQP
        A convex program without rows or bounds, whose value is the squared distance.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> least_squares_iqp(6).lower
    (None, None, None, None, None, None)
    """
    n, radius, rng = count(n, "n", 1, _MOST_VARIABLES), count(radius, "radius"), seeded(seed)
    entries = count(entries, "entries")
    B = _matrix(n + 2, n, entries, rng)
    x = [_draw(-radius, radius, rng) for _ in range(n)]
    y = [dot(row, x) + rng.randint(-n * entries, n * entries) for row in B]
    return IQP(
        _gram(B), [-2 * dot(column, y) for column in zip(*B, strict=True)], constant=dot(y, y)
    )


def _flow_program(
    incidence: _Matrix, amount: int, upper: int | None, curvature: str, rng: random.Random
) -> IQP:
    Q = _objective(len(incidence[0]), 5, _MOST_VARIABLES, curvature, rng)
    c = _linear_term(Q, amount, rng)
    flow = [_draw(0, amount, rng) for _ in Q]
    supplies = [dot(row, flow) for row in incidence]
    return IQP(Q, c, A_eq=incidence, b_eq=supplies, lower=0, upper=upper)


def _objective(n: int, entries: int, band: int, curvature: str, rng: random.Random) -> _Matrix:
    require_choice("curvature", curvature, CURVATURES)
    full = _matrix(n, n, entries, rng)
    B = [[entry * (abs(i - j) <= band) for j, entry in enumerate(full[i])] for i in range(n)]
    if curvature in ("convex", "concave"):
        return [[entry if curvature == "convex" else -entry for entry in row] for row in _gram(B)]
    lift = entries if curvature == "mild" else 0
    return [[B[min(i, j)][max(i, j)] + lift * (i == j) for j in range(n)] for i in range(n)]


def _linear_term(Q: _Matrix, radius: int, rng: random.Random) -> list[int]:
    """As large as the quadratic term's gradient at the given distance from the origin."""
    size = 2 * radius * max(1, *(abs(entry) for row in Q for entry in row))
    return [_draw(-size, size, rng) for _ in Q]


def _matrix(m: int, n: int, size: int, rng: random.Random) -> _Matrix:
    return [[rng.randint(-size, size) for _ in range(n)] for _ in range(m)]


def _gram(B: _Matrix) -> _Matrix:
    columns = list(zip(*B, strict=True))
    return [[dot(u, v) for v in columns] for u in columns]


def _draw(low: int, high: int, rng: random.Random) -> int:
    """An integer of the range. Unlike `randint`, it uses the same random bits at every size."""
    return low + (rng.getrandbits(_DRAW_BITS) * (high - low + 1) >> _DRAW_BITS)
