"""Random programs of the kinds in the BoxQP and Biq Mac libraries."""

import random
from collections.abc import Sequence
from itertools import combinations

from graphiqp.datasets.arguments import count, seeded
from graphiqp.solver.problem import IQP

_MOST_VARIABLES = 2000


def qubo_iqp(n: int, *, density: int = 10, seed: int = 0) -> IQP:
    """Minimise x'Qx over binary x, with entries from -100 to 100, as in the Biq Mac library.

    Parameters
    ----------
    n : int
        The variables, from 1 to 2,000.
    density : int, default 10
        The chance in percent, from 0 to 100, that an entry of Q is drawn and not left 0.
    seed : int, default 0
        At least 0. The same arguments give the same instance.

    Returns
    -------
    IQP
        A program without rows.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> qubo_iqp(50)
    IQP(minimize, 50 variables (50 integer), 0 inequalities, 0 equations)
    """
    Q = _symmetric(n, density, range(-100, 101), seeded(seed), diagonal=True)
    return IQP(Q, [0] * len(Q), lower=0, upper=1)


def max_cut_iqp(n: int, *, density: int = 50, signed: bool = False, seed: int = 0) -> IQP:
    """Maximise the weight of a cut of a random graph, as in the Biq Mac library.

    Parameters
    ----------
    n : int
        The vertices, from 1 to 2,000.
    density : int, default 50
        The chance in percent, from 0 to 100, that two vertices are joined.
    signed : bool, default False
        Whether each edge weighs 1 or -1 by coin toss. Otherwise all weigh 1.
    seed : int, default 0
        At least 0. The same arguments give the same instance.

    Returns
    -------
    IQP
        A program without rows, whose binary variables give the side of each vertex.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> max_cut_iqp(5, density=100).objective((1, 1, 0, 0, 0))
    6
    """
    W = _symmetric(n, density, (-1, 1) if signed else (1,), seeded(seed), diagonal=False)
    Q = [[-weight for weight in row] for row in W]
    return IQP(Q, list(map(sum, W)), lower=0, upper=1, maximize=True)


def box_qp(n: int, *, density: int = 50, seed: int = 0) -> IQP:
    """Minimise x'Qx + c'x over real x in the unit cube, as in the BoxQP library.

    Parameters
    ----------
    n : int
        The variables, from 1 to 2,000.
    density : int, default 50
        The chance in percent, from 0 to 100, that an entry of Q is drawn and not left 0.
    seed : int, default 0
        At least 0. The same arguments give the same instance.

    Returns
    -------
    IQP
        A continuous program without rows. Entries of Q are up to 50 in size, and of c up to 200.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> box_qp(30)
    IQP(minimize, 30 variables (0 integer), 0 inequalities, 0 equations)
    """
    Q = _symmetric(n, density, range(-50, 51), rng := seeded(seed), diagonal=True)
    return IQP(Q, [rng.randint(-200, 200) for _ in Q], lower=0, upper=1, integer=False)


def _symmetric(
    n: int, density: int, entries: Sequence[int], rng: random.Random, *, diagonal: bool
) -> list[list[int]]:
    n, density = count(n, "n", 1, _MOST_VARIABLES), count(density, "density", 0, 100)
    Q = [[0] * n for _ in range(n)]
    for i, j in [*combinations(range(n), 2), *((j, j) for j in range(n * diagonal))]:
        if rng.randrange(100) < density:
            Q[i][j] = Q[j][i] = rng.choice(entries)
    return Q
