import random
from fractions import Fraction
from itertools import product

import pytest

from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.exact import lattice, linalg
from graphiqp.solver.rationals import dot, form
from tests.solver.exact.oracles import gauss, matrix, times, unimodular


def test_inertia_is_that_of_a_congruent_diagonal():
    rng = random.Random(1)
    for _ in range(200):
        n = rng.randint(0, 5)
        signs = [rng.choice([-1, 0, 1, 1]) for _ in range(n)]
        U = unimodular(rng, n, rng.choice([1, 10**9]))
        scaled = [[Fraction(s * v, 3) for v in row] for s, row in zip(signs, U, strict=True)]
        Q = times(list(zip(*U, strict=True)), scaled)
        assert linalg.inertia(Q) == (signs.count(1), signs.count(-1), signs.count(0))
        assert linalg.is_positive_semidefinite(Q) == (-1 not in signs)
        assert linalg.is_positive_definite(Q) == (signs.count(1) == n)
        y = linalg.negative_direction(Q)
        assert form(Q, y, y) < 0 if -1 in signs else y is None


def test_kernel_rank_and_solving():
    rng = random.Random(2)
    for _ in range(200):
        n = rng.randint(0, 5)
        A = matrix(rng, rng.randint(0, 5), n, 1)
        basis, chosen = linalg.kernel(A, n), linalg.independent_rows(A)
        assert len(basis) == linalg.rank(basis) == n - linalg.rank(A)
        assert not any(dot(row, y) for row in A for y in basis)
        assert linalg.rank([A[i] for i in chosen]) == len(chosen) == linalg.rank(A)
        b = matrix(rng, 1, len(A), 1)[0]
        x = linalg.solve(A, b, n)
        if x is None:
            assert linalg.rank([[*row, v] for row, v in zip(A, b, strict=True)]) > len(chosen)
        else:
            assert [dot(row, x) for row in A] == b
        if len(A) == n:
            inverse = linalg.inverse(A)
            assert (inverse is None) == (gauss(A, b) is None) == (linalg.determinant(A) == 0)
            if inverse:
                assert [Fraction(dot(row, b), inverse[1]) for row in inverse[0]] == gauss(A, b)


def test_split_is_a_basis_of_all_integer_points():
    rng = random.Random(3)
    for _ in range(100):
        n = rng.randint(0, 6)
        A = matrix(rng, rng.randint(0, 4), n, rng.choice([2, 10**20]))
        complement, inside = lattice.split(A, n)
        assert abs(linalg.determinant(complement + inside)) == 1
        assert len(complement) == linalg.rank(A)
        assert not any(dot(row, y) for row in A for y in inside)


def test_mixed_solutions_are_exactly_those_found_by_trial():
    rng, solvable = random.Random(4), 0
    for _ in range(100):
        integer = [rng.random() < 0.7 for _ in range(3)]
        A = matrix(rng, rng.randint(0, 2), 3, 3)
        b = matrix(rng, 1, len(A), 3)[0]
        found = lattice.mixed_solutions(A, b, integer, Budget())
        units = [unit for unit, flag in zip(linalg.identity(3), integer, strict=True) if flag]
        for z in product(range(-2, 3), repeat=len(units)):
            if x := linalg.solve([*A, *units], [*b, *z], 3):
                moves = found.steps + found.slides
                offset = [v - o for v, o in zip(x, found.origin, strict=True)]
                weights = linalg.solve(linalg.transpose(moves, 3), offset, len(moves))
                assert all(type(w) is int for w in weights[: len(found.steps)])
        if found:
            solvable += 1
            assert [dot(row, found.origin) for row in A] == b
            assert not any(dot(row, y) for row in A for y in found.steps + found.slides)
            assert all(dot(u, y) % 1 == 0 for u in units for y in (found.origin, *found.steps))
            assert not any(dot(u, y) for u in units for y in found.slides)
    assert 0 < solvable < 100


def test_reduction_undoes_a_shear():
    U = unimodular(random.Random(5), 4, 10**12)
    reduced, transform = lattice.lll(U)
    assert [dot(y, y) for y in reduced] == [1] * 4
    assert times(transform, U) == [list(y) for y in reduced]
    gram = linalg.products(U, U)
    assert linalg.restrict(gram, lattice.lll_gram(gram)) == linalg.identity(4)
    with pytest.raises(ValueError, match="positive definite"):
        lattice.lll_gram([[1, 1], [1, 1]])


def test_large_products_of_integers_and_of_fractions():
    A = matrix(random.Random(6), 25, 26, 10**20)
    for B in (A, [[Fraction(v, 7) for v in row] for row in A]):
        assert [*map(list, linalg.products(A, B))] == times(A, list(zip(*B, strict=True)))


def test_a_large_basis_is_reduced_in_parts_that_a_limit_can_stop():
    U = unimodular(random.Random(7), 30, 99)
    reduced, transform = lattice.lll(U, Budget())
    assert [dot(y, y) for y in reduced] == [1] * 30
    assert times(transform, U) == [list(y) for y in reduced]
    with pytest.raises(Stopped):
        lattice.lll(U, Budget(0))
