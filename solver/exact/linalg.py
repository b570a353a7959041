"""Linear algebra over the rationals. Matrices are sequences of rows; flint does the work.

A matrix without rows does not know its width, so functions that need it take `n`.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from flint import fmpq, fmpz_mat

from graphiqp.solver.rationals import (
    IntMatrix,
    IntVector,
    Number,
    Vector,
    denominator,
    dot,
    primitive,
)

Rows = Sequence[Sequence[Number]]
IntRows = Sequence[Sequence[int]]

_N = TypeVar("_N", int, Number)
_FLINT_SIZE = 24  # from here on a product repays the conversion


def ratio(top: int, bottom: int) -> Number:
    """top / bottom, as an `int` when it is whole."""
    return Fraction(top, bottom) if top % bottom else top // bottom


def identity(n: int) -> IntMatrix:
    return tuple((0,) * i + (1,) + (0,) * (n - i - 1) for i in range(n))


def transpose(A: IntRows, n: int) -> IntMatrix:
    """The `n` columns of A."""
    return tuple(zip(*A, strict=True)) if A else ((),) * n


def products(A: IntRows, B: IntRows) -> IntMatrix:
    """AB': the inner product of each row of A with each row of B."""
    if min(len(A), len(B)) >= _FLINT_SIZE and len(A[0]) >= _FLINT_SIZE:
        with suppress(TypeError):  # fractions are multiplied below
            return from_flint(to_flint(A, len(A[0])) * to_flint(B, len(A[0])).transpose())
    return tuple(tuple([dot(a, b) for b in B]) for a in A)


def restrict(Q: IntRows, basis: IntRows) -> IntMatrix:
    """The symmetric form Q in the coordinates of the rows of `basis`."""
    return products(products(basis, Q), basis)


def to_flint(A: IntRows, n: int) -> Any:
    return fmpz_mat(len(A), n, [entry for row in A for entry in row])


def from_flint(matrix: Any) -> IntMatrix:
    return tuple(tuple(map(int, row)) for row in matrix.tolist())


def to_rational(number: Number) -> Any:
    return fmpq(number.numerator, number.denominator)


def to_number(rational: Any) -> Number:
    return ratio(int(rational.p), int(rational.q))


def whole_rows(A: Rows) -> list[Sequence[int]]:
    """A with each row that holds a fraction scaled by a positive number to integers."""
    return [row if set(map(type, row)) <= {int} else primitive(row) for row in A]  # type: ignore[misc]


class Echelon(NamedTuple):
    """A reduced row echelon form is `rows` / `scale`; `pivots` are its leading columns."""

    rows: IntMatrix
    scale: int
    pivots: tuple[int, ...]


def echelon(A: Rows) -> Echelon:
    """The nonzero rows of the reduced row echelon form of A, over a positive denominator."""
    if not A or not A[0]:
        return Echelon((), 1, ())
    reduced, scale, count = fmpz_mat(whole_rows(A)).rref()
    rows = from_flint(reduced if scale > 0 else -reduced)[:count]
    pivots = tuple(next(j for j, entry in enumerate(row) if entry) for row in rows)
    return Echelon(rows, abs(int(scale)) or 1, pivots)


def rank(A: Rows) -> int:
    return int(fmpz_mat(whole_rows(A)).rank()) if A and A[0] else 0


def determinant(A: IntRows) -> int:
    return int(to_flint(A, len(A)).det())


def independent_rows(A: Rows) -> tuple[int, ...]:
    """The indices of the rows that are no combination of earlier ones."""
    return echelon(list(zip(*A, strict=True))).pivots


def kernel(A: Rows, n: int) -> IntMatrix:
    """Primitive integer vectors that form a basis of {x : Ax = 0} over the reals.

    There is one for each column without a pivot, and it is zero in the other such columns. They
    need not generate the integer points of the kernel: see `lattice.split`.
    """
    rows, scale, pivots = echelon(A)
    basis = []
    for free in sorted(set(range(n)) - set(pivots)):
        vector = [0] * n
        vector[free] = scale
        for row, pivot in zip(rows, pivots, strict=True):
            vector[pivot] = -row[free]
        basis.append(primitive(vector))
    return tuple(basis)


def solve(A: Rows, b: Sequence[Number], n: int) -> Vector | None:
    """A solution of Ax = b, for A of any shape and rank; `None` if there is none."""
    rows, scale, pivots = echelon([(*row, side) for row, side in zip(A, b, strict=True)])
    if n in pivots:
        return None
    x: list[Number] = [0] * n
    for row, pivot in zip(rows, pivots, strict=True):
        x[pivot] = ratio(row[n], scale)
    return tuple(x)


def inverse(A: IntRows) -> tuple[IntMatrix, int] | None:
    """Integers (M, d) with d > 0 and M / d the inverse of the square A; `None` if singular."""
    try:
        top, bottom = to_flint(A, len(A)).inv().numer_denom()
    except ZeroDivisionError:
        return None
    return from_flint(top), int(bottom)


class Inertia(NamedTuple):
    """How many eigenvalues have each sign."""

    positive: int
    negative: int
    zero: int


def inertia(Q: Rows) -> Inertia:
    """The inertia of a symmetric matrix.

    Its characteristic polynomial has only real roots, so Descartes' rule of signs is exact.
    """
    n = len(Q)
    coefficients = to_flint(_whole_matrix(Q), n).charpoly().coeffs()
    zero = next(i for i, coefficient in enumerate(coefficients) if coefficient)
    signs = [coefficient > 0 for coefficient in coefficients if coefficient]
    positive = sum(signs[i] != signs[i - 1] for i in range(1, len(signs)))
    return Inertia(positive, n - positive - zero, zero)


def is_positive_semidefinite(Q: Rows) -> bool:
    return all(row[i] >= 0 for i, row in enumerate(Q)) and not inertia(Q).negative


def is_positive_definite(Q: Rows) -> bool:
    return all(row[i] > 0 for i, row in enumerate(Q)) and inertia(Q).positive == len(Q)


def negative_direction(Q: Rows) -> IntVector | None:
    """An integer y with y'Qy < 0 for symmetric Q; `None` if Q is positive semidefinite.

    Symmetric elimination: each row is (y'Q, y) for a y conjugate to the pivots so far.
    """
    n = len(Q)
    rows = [(*row, *unit) for row, unit in zip(_whole_matrix(Q), identity(n), strict=True)]

    def pairing(u: IntVector, v: IntVector) -> int:
        return dot(u[:n], v[n:])

    while rows:
        pivot = rows.pop()
        curvature = pairing(pivot, pivot)
        if curvature < 0:
            return primitive(pivot[n:])
        for i, row in enumerate(rows):
            if cross := pairing(pivot, row):
                if not curvature:  # the form is linear, and not constant, along row + t pivot
                    step = -cross * (abs(pairing(row, row)) + 1)
                    return primitive(combine(1, row[n:], step, pivot[n:]))
                rows[i] = primitive(combine(curvature, row, -cross, pivot))
    return None


def combine(s: int, u: Sequence[int], t: int, v: Sequence[int]) -> IntVector:
    """su + tv."""
    return tuple([s * a + t * b for a, b in zip(u, v, strict=True)])


def opposite(v: Iterable[_N]) -> tuple[_N, ...]:
    return tuple([-entry for entry in v])


def oriented(v: IntVector) -> IntVector:
    """Of v and its opposite, the one whose first nonzero entry is positive."""
    return v if next(filter(None, v)) > 0 else opposite(v)


def _whole_matrix(Q: Rows) -> list[list[int]]:
    scale = denominator([entry for row in Q for entry in row])
    return [[int(entry * scale) for entry in row] for row in Q]
