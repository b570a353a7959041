"""Slow and plain answers to linear programs, and random programs to ask them about."""

from fractions import Fraction
from itertools import combinations, product

from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.rationals import dot
from graphiqp.solver.sparse import sparse_form
from graphiqp.solver.status import Status


def integer_form(problem):
    program, unit = sparse_form(problem, Budget())
    return program.dense(), unit


class Counted(Budget):
    """Stops after a number of polls, so that a test of effort needs no clock."""

    def __init__(self, polls):
        super().__init__()
        self.polls = [polls]

    def check(self):
        self.polls[0] -= 1
        if self.polls[0] < 0:
            raise Stopped(Status.TIME_LIMIT)


def gauss(rows, sides):
    """The solution of a square system, or None if it is singular."""
    table = [[*map(Fraction, row), Fraction(side)] for row, side in zip(rows, sides, strict=True)]
    for k in range(len(table)):
        table[k:] = sorted(table[k:], key=lambda row: not row[k])
        if not table[k][k]:
            return None
        pivot = [entry / table[k][k] for entry in table[k]]
        table = [[a - row[k] * p for a, p in zip(row, pivot, strict=True)] for row in table]
        table[k] = pivot
    return [row[-1] for row in table]


def satisfies(x, A, b):
    return all(dot(row, x) <= side for row, side in zip(A, b, strict=True))


def vertices(A, b, n):
    for chosen in combinations(range(len(A)), n):
        x = gauss([A[i] for i in chosen], [b[i] for i in chosen])
        if x is not None and satisfies(x, A, b):
            yield x


def mixed_minimum(c, A, b, p, radius):
    """The minimum over a polytope within the radius whose first p variables are integers."""
    values = []
    for z in product(range(-radius, radius + 1), repeat=p):
        sides = [side - dot(row[:p], z) for row, side in zip(A, b, strict=True)]
        values += [dot(c, [*z, *y]) for y in vertices([row[p:] for row in A], sides, len(c) - p)]
    return min(values, default=None)


def matrix(rng, m, n, size):
    return [[rng.randint(-size, size) for _ in range(n)] for _ in range(m)]


def polytope(rng, n, m, radius, size=4):
    """m random rows and a box."""
    A = matrix(rng, m, n, size)
    b = [rng.randint(-size, 2 * size) for _ in A]
    if A and rng.random() < 0.3:  # a slab or a hyperplane
        A.append([-entry for entry in A[0]])
        b.append(-b[0] + rng.randint(0, 1))
    A += [[sign * (i == j) for j in range(n)] for i in range(n) for sign in (1, -1)]
    return A, b + [radius] * (2 * n)


def unimodular(rng, n, size):
    U = [[int(i == j) for j in range(n)] for i in range(n)]
    for _ in range(2 * n if n > 1 else 0):
        i, j = rng.sample(range(n), 2)
        factor = rng.randint(-size, size)
        U[i] = [a + factor * b for a, b in zip(U[i], U[j], strict=True)]
    return U


def times(A, B):
    return [[dot(row, column) for column in zip(*B, strict=True)] for row in A]
