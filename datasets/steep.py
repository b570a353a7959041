"""Feasible programs with a finite optimum, whose terms differ greatly in scale."""

import random
from itertools import product

from graphiqp.datasets.arguments import count, seeded
from graphiqp.solver.exact.linalg import is_positive_definite
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import dot

_MOST_VARIABLES = 40


def steep_iqp(n: int, *, seed: int = 0) -> IQP:
    """A program whose terms differ in scale by 10^6 to 10^30. The seed draws its kind too.

    The steep part is one or several penalties, lopsided scales of the variables, a linear term,
    a product of two forms, or a copositive form with zeros. The rest is convex, concave, indefinite
    or linear. The data are random, powers of two, or unchanged by a rotation of the variables.

    Parameters
    ----------
    n : int
        The variables, from 2 to 40.
    seed : int, default 0
        At least 0. The same arguments give the same instance.

    Returns
    -------
    IQP
        A feasible minimisation with a finite optimum and up to three rows. Some variables may be
        continuous or lack bounds.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> len(steep_iqp(4, seed=7).c)
    4
    """
    n = count(n, "n", 2, _MOST_VARIABLES)
    draw = _SteepDraw(n, random.Random(seeded(seed).getrandbits(64) + n))
    rng, radius = draw.rng, draw.power(1, 12)
    kind = rng.choice([draw.penalties] * 3 + [draw.scales, draw.linear, draw.bilinear, draw.cone])
    orthant = kind == draw.cone or rng.random() < 0.3
    spread = rng.choice((0, 2, radius))
    inside = draw.level(0 if orthant else -spread, spread)
    terms = kind(inside)
    Q = [[0] * n for _ in range(n)]
    c = [rng.choice((0, 1, radius)) * entry for entry in draw.form(5, invariant=True)]
    constant = 0
    for weight, (*a, s), (*b, t) in terms:
        for i, j in product(range(n), repeat=2):
            Q[i][j] += weight * (a[i] * b[j] + b[i] * a[j])
        c = [entry + 2 * weight * (t * u + s * v) for entry, u, v in zip(c, a, b, strict=True)]
        constant += 2 * weight * s * t
    A = [draw.form(9, invariant=True) for _ in range(rng.choice((0, 0, 1, 1, 2, 3)))]
    sides = [dot(row, inside) + rng.choice((0, 1, rng.randint(0, radius))) for row in A]
    # The optimum is finite if Q is positive on the directions that the bounds leave open.
    free = rng.sample(range(n), rng.choice((0, n, n, rng.randint(1, n))))
    while kind != draw.cone and not is_positive_definite([[Q[i][j] for j in free] for i in free]):
        free.pop()
    lower = [0 if orthant else None if j in free else -radius for j in range(n)]
    upper = [None if j in free else radius for j in range(n)]
    whole = rng.choice((n, rng.randint(1, n - 1)))
    integer = [j < whole for j in range(n)]
    return IQP(Q, c, A, sides, lower=lower, upper=upper, integer=integer, constant=constant)


_Term = tuple[int, list[int], list[int]]  # a weight, and two forms that end in their constants


class _SteepDraw:
    """The parts of a steep program. Each kind gives the terms of an objective around a point."""

    def __init__(self, n: int, rng: random.Random) -> None:
        self.n, self.rng = n, rng
        self.style = rng.choice(("random", "random", "binary", "symmetric"))
        self.units = [[int(i == j) for j in range(n)] for i in range(n)]

    def power(self, least: int = 6, most: int = 30) -> int:
        digits = self.rng.randint(least, most)
        return 2 ** (10**digits).bit_length() if self.style == "binary" else int(10**digits)

    def level(self, low: int, high: int) -> list[int]:
        if self.style == "symmetric":
            return [self.rng.randint(low, high)] * self.n
        return [self.rng.randint(low, high) for _ in range(self.n)]

    def form(self, size: int, invariant: bool = False) -> list[int]:
        if self.style == "symmetric" and invariant:
            return [self.rng.choice((-1, 1))] * self.n
        a = [self.rng.randint(-size, size) for _ in range(self.n)]
        if self.style == "binary":
            a = [
                entry and entry // abs(entry) << self.rng.randrange(size.bit_length())
                for entry in a
            ]
        return a if any(a) else self.form(size)

    def orbit(self, weight: int, a: list[int], b: list[int]) -> list[_Term]:
        """A term, with its rotations if the program is symmetric."""
        turns = range(self.n if self.style == "symmetric" else 1)
        return [(weight, a[k:-1] + a[:k] + a[-1:], b[k:-1] + b[:k] + b[-1:]) for k in turns]

    def near(self, a: list[int], x: list[int]) -> list[int]:
        """The form with a constant that makes it small at `x`."""
        return [*a, self.rng.randint(-2, 2) - dot(a, x)]

    def rest(self, size: int = 5) -> list[_Term]:
        signs = self.rng.choice(([1], [-1], [1, -1], [1, -1], [0]))
        terms = []
        for k in range(self.rng.choice((len(signs), self.n))):
            a = [*self.form(self.rng.choice((1, size))), 0]
            terms += self.orbit(signs[k % len(signs)], a, a)
        return terms

    def penalties(self, x: list[int]) -> list[_Term]:
        terms = self.rest(self.rng.choice((5, 5, 10**6)))
        shared = self.rng.choice((0, self.power()))
        for _ in range(self.rng.choice((1, self.rng.randint(1, self.n - 1)))):
            a = self.form(self.rng.choice((1, 10, 10, 1000, 10**6)), self.rng.random() < 0.5)
            if self.style == "symmetric" and len(set(a)) > 1 and any(a[1:]):
                a[0] -= sum(a)  # the diagonal is the valley of all its rotations
            factor = self.rng.choice((1, 1, 2))  # so that some penalties never vanish
            a = self.near([factor * entry for entry in a], x)
            terms += self.orbit(shared or self.power(), a, a)
        return terms

    def scales(self, x: list[int]) -> list[_Term]:
        scales = [1, self.power(3, 15), *(self.power(0, 15) for _ in range(self.n - 2))]
        self.rng.shuffle(scales)
        terms = []
        for weight, a, _ in (*self.rest(), *self.rest()):
            a = self.near([entry * scale for entry, scale in zip(a, scales, strict=False)], x)
            terms.append((weight or 1, a, a))
        return terms

    def linear(self, x: list[int]) -> list[_Term]:
        a = self.rng.choice((self.form(9, invariant=True), self.rng.choice(self.units)))
        return [*self.rest(), (self.power(), [*a, 0], [0] * self.n + [1])]

    def bilinear(self, x: list[int]) -> list[_Term]:
        a, b = (self.near(self.rng.choice((self.form(5), u)), x) for u in self.units[:2])
        return self.rest() + self.orbit(-self.power(), a, self.rng.choice((a, b, [-e for e in b])))

    def cone(self, x: list[int]) -> list[_Term]:
        """Horn's form, or a square and products of variables; and the distance from a point."""
        weight, units = self.power(), [[*unit, 0] for unit in self.units]
        if self.n >= 5 and self.rng.random() < 0.5:
            pairs = product(range(5), repeat=2)
            terms = [
                (weight * (-1) ** ((i - j) % 5 in (1, 4)), units[i], units[j]) for i, j in pairs
            ]
        else:
            a = [*self.form(self.rng.choice((1, 5))), 0]
            terms = [(weight, a, a)]
            for _ in range(self.rng.randint(1, self.n)):
                terms += self.orbit(self.rng.randint(1, 4) * weight, *self.rng.sample(units, 2))
        return terms + [(1, a, a) for a in (self.near(unit, x) for unit in self.units)]
