"""Integer lattices: reduced bases, integer kernels, and the solutions of linear equations."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from flint import fmpz_mat

from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.linalg import (
    IntRows,
    Rows,
    echelon,
    from_flint,
    identity,
    is_positive_definite,
    kernel,
    products,
    solve,
    transpose,
    whole_rows,
)
from graphiqp.solver.rationals import IntMatrix, IntVector, Number, Vector, dot

_ONE_CALL = 24  # the most vectors that are reduced in a single call when there is a budget


def lll(basis: IntRows, budget: Budget | None = None) -> tuple[IntMatrix, IntMatrix]:
    """An LLL-reduced basis of the lattice of independent rows, and U with it = U basis.

    flint cannot be interrupted, so under a budget a large basis is fed to it in parts, each sized
    by the time that the one before took.
    """
    k = len(basis)
    if k < 2:
        return tuple(map(tuple, basis)), identity(k)
    if budget is None or k <= _ONE_CALL:
        reduced, transform = fmpz_mat(list(basis)).lll(transform=True)
        return from_flint(reduced), from_flint(transform)
    rows, U, done, part = list(map(tuple, basis)), list(identity(k)), 0, 4
    while done < k:
        budget.check()
        done, started = min(k, done + part), budget.elapsed()
        rows[:done], change = lll(rows[:done])
        U[:done] = products(change, transpose(U[:done], k))
        part = 2 * part if budget.elapsed() - started < 0.15 else max(2, part * 2 // 3)
    return tuple(rows), tuple(U)


def lll_gram(G: IntRows) -> IntMatrix:
    """A basis of the integer points, as rows, that is LLL-reduced in the norm y'Gy."""
    if not is_positive_definite(G):  # flint would abort the process
        raise ValueError("lattice reduction needs a positive definite form")
    return short_basis(fmpz_mat(list(G)))


def short_basis(gram: Any) -> IntMatrix:
    """The same for a flint matrix that is known to be positive definite."""
    if gram.nrows() < 2:
        return identity(gram.nrows())
    return from_flint(gram.lll(transform=True, rep="gram", gram="exact")[1])


def split(A: Rows, n: int, budget: Budget | None = None) -> tuple[IntMatrix, IntMatrix]:
    """A basis of the integer points in two parts: a complement, and a reduced basis of Ax = 0."""
    rows = echelon(A).rows
    if not rows:
        return (), identity(n)
    if len(rows) == n:
        return identity(n), ()
    transform = from_flint(fmpz_mat(list(rows)).transpose().hnf(transform=True)[1])
    inside = lll(transform[len(rows) :], budget)[0]
    return shorten(transform[: len(rows)], inside), inside


def shorten(vectors: IntRows, basis: IntRows) -> IntMatrix:
    """Each vector less a lattice point near it, found by rounding its coordinates in `basis`."""
    if not vectors or not basis:
        return tuple(map(tuple, vectors))
    B, V = fmpz_mat(list(basis)), fmpz_mat(list(vectors))
    coordinates = (B * B.transpose()).solve(B * V.transpose())
    return from_flint(V - _rounded(coordinates).transpose() * B)


def _rounded(matrix: Any) -> Any:
    top, bottom = matrix.numer_denom()
    nearest = [(2 * entry + bottom) // (2 * bottom) for entry in top.entries()]
    return fmpz_mat(top.nrows(), top.ncols(), nearest)


def integer_solutions(
    A: Rows, b: Sequence[Number], n: int, budget: Budget
) -> tuple[IntVector, IntMatrix] | None:
    """A short integer solution of Ax = b and a reduced basis of the steps to all the others."""
    complement, inside = split(A, n, budget)
    rows = whole_rows([(*row, side) for row, side in zip(A, b, strict=True)])
    images = products([row[:n] for row in rows], complement)
    weights = solve(images, [row[n] for row in rows], len(complement))
    if weights is None or any(weight.denominator != 1 for weight in weights):
        return None
    point = [int(dot(weights, column)) for column in transpose(complement, n)]
    return shorten([point], inside)[0], inside


class MixedSolutions(NamedTuple):
    """The points `origin` + an integer combination of `steps` + a real combination of `slides`.

    The steps and slides are independent, and the slides move continuous variables only.
    """

    origin: Vector
    steps: tuple[Vector, ...]
    slides: IntMatrix


def mixed_solutions(
    A: Rows, b: Sequence[Number], integer: Sequence[bool], budget: Budget
) -> MixedSolutions | None:
    """The solutions of Ax = b that are whole where `integer` says; `None` if there are none.

    Elimination with the continuous columns first leaves equations in the integers alone.
    """
    n, q = len(integer), len(integer) - sum(integer)
    order = sorted(range(n), key=lambda j: integer[j])
    places = sorted(range(n), key=order.__getitem__)
    rows, _, pivots = echelon(
        [[*(row[j] for j in order), side] for row, side in zip(A, b, strict=True)]
    )
    count = sum(pivot < q for pivot in pivots)
    mixed, pure = rows[:count], rows[count:]
    lattice = integer_solutions([row[q:n] for row in pure], [row[n] for row in pure], n - q, budget)
    if lattice is None:
        return None
    continuous = [row[:q] for row in mixed]

    def completed(whole: IntVector, weight: int) -> Vector:
        budget.check()
        rest = solve(continuous, [weight * row[n] - dot(row[q:n], whole) for row in mixed], q)
        assert rest is not None  # the rows are independent
        x = (*rest, *whole)
        return tuple(x[place] for place in places)

    slides = [slide + (0,) * (n - q) for slide in kernel(continuous, q)]
    return MixedSolutions(
        completed(lattice[0], 1),
        tuple(completed(step, 0) for step in lattice[1]),
        tuple(tuple(slide[place] for place in places) for slide in slides),
    )
