import random
from fractions import Fraction

import pytest

from graphiqp.solver.budget import Budget
from graphiqp.solver.exact import lp, milp
from graphiqp.solver.exact.lp import polyhedron
from graphiqp.solver.exact.milp import minimize_mixed, search_mixed
from graphiqp.solver.rationals import dot
from graphiqp.solver.status import Status
from tests.solver.exact.oracles import (
    Counted,
    matrix,
    mixed_minimum,
    polytope,
    satisfies,
    times,
    unimodular,
)


@pytest.fixture(params=["both", "lattice"])
def searches(request, monkeypatch):
    def lattice_only(root, goal):
        return [milp.Route(milp.lattice_steps(root, goal))]

    if request.param == "lattice":
        monkeypatch.setattr(milp, "_routes", lattice_only)


def minimum(c, A, b, integer):
    outcome = minimize_mixed(c, A, b, integer=integer, budget=Counted(100_000))
    if outcome.status is not Status.INFEASIBLE:
        assert outcome.status is Status.OPTIMAL and satisfies(outcome.x, A, b)
        assert all(type(v) is int for v, flag in zip(outcome.x, integer, strict=True) if flag)
        assert dot(c, outcome.x) == outcome.value == outcome.bound
    return outcome.value


def random_programs(seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        p, q, radius = rng.choice(
            [(1, 0, 9), (2, 0, 9), (3, 0, 4), (4, 0, 2), (2, 1, 4), (1, 2, 3)]
        )
        A, b = polytope(rng, p + q, rng.randint(1, 4), radius, size=7)
        c = [Fraction(entry, 2) for entry in matrix(rng, 1, p + q, 9)[0]]
        yield rng, c, A, b, [True] * p + [False] * q, mixed_minimum(c, A, b, p, radius)


def test_agrees_with_enumeration(searches):
    for _, c, A, b, integer, expected in random_programs(1, 100):
        assert minimum(c, A, b, integer) == expected
        if expected is not None:
            lp = polyhedron(len(c), A, b, (), (), integer)
            assert search_mixed(lp, c, integer, Budget(), expected).status is Status.INFEASIBLE
            found = search_mixed(lp, c, integer, Budget(), expected + Fraction(1, 99))
            assert found.value == expected
            start = search_mixed(lp, [-entry for entry in c], integer, Budget()).x
            assert search_mixed(lp, c, integer, Budget(), start=start).value == expected


def test_survives_unbounded_directions_shear_and_translation(searches):
    for rng, c, A, b, integer, expected in random_programs(2, 80):
        # Two more integer variables: u is held from one side only, and v not at all.
        p, n = sum(integer) + 2, len(c) + 2
        A = [[0, 0, *row] for row in A] + [[-2, 0, *row] for row in matrix(rng, 2, n - 2, 5)]
        U = [row + [0] * (n - p) for row in unimodular(rng, p, rng.choice([9, 10**6, 10**60]))]
        U += [matrix(rng, 1, p, 99)[0] + [int(i == j) for j in range(p, n)] for i in range(p, n)]
        shift = matrix(rng, 1, n, 10**30)[0]
        b = [side - dot(row, shift) for row, side in zip(A, [*b, 1, 1], strict=True)]
        found = minimum(times([[0, 0, *c]], U)[0], times(A, U), b, [True, True, *integer])
        assert found == (None if expected is None else expected - dot(c, shift[2:]))


def test_with_a_broken_guide(monkeypatch, broken_highs):
    monkeypatch.setattr(lp, "GUIDED_WORK", 0)
    monkeypatch.setattr(milp, "GUIDE_AFTER", 0)
    for _, c, A, b, integer, expected in random_programs(3, 25):
        assert minimum(c, A, b, integer) == expected
    assert broken_highs


@pytest.mark.parametrize(
    ("A", "b"),
    [
        ([[1, 1, -2], [-1, -1, 2], [1, -1, 0], [-1, 1, 0]], [1, -1, 0, 0]),
        ([[-3, -1, 0, -1], [10, 6, 0, -2], [-7, -5, 0, 3]], [-1, 3, -1]),
    ],
    ids=["parity", "hollow prism"],
)
def test_an_unbounded_region_without_integer_points(A, b):
    n = len(A[0])
    for c in ([0] * n, [1] * n, A[0]):
        assert minimum(c, A, b, [True] * n) is None


def test_unbounded_gives_a_point_and_a_ray():
    A, b = [[985, -1393], [-985, 1393], [-1, 0]], [2, -1, 0]
    outcome = minimize_mixed([-1, 0], A, b, integer=[True, True], budget=Budget())
    assert outcome.status is Status.UNBOUNDED and outcome.ray == (1393, 985)
    assert satisfies(outcome.x, A, b) and all(type(v) is int for v in outcome.x)


def test_the_frobenius_number_of_two_huge_coins():
    """Sylvester: ab - a - b is the largest amount that coprime coins a and b cannot pay."""
    a, b = 10**40 + 1, 10**40 + 10**20 + 3
    A = [[a, b], [-a, -b], [-1, 0], [0, -1]]
    for amount in (a * b - a - b, a * b - a - b + 1):
        found = minimum([1, 1], A, [amount, -amount, 0, 0], [True, True])
        assert (found is None) == (amount == a * b - a - b)


def test_a_knapsack_agrees_with_dynamic_programming():
    rng, n = random.Random(4), 30
    weights = [rng.randint(20, 99) for _ in range(n)]
    profits, capacity = [w + rng.randint(0, 20) for w in weights], sum(weights) // 2
    best = [0] * (capacity + 1)
    for w, profit in zip(weights, profits, strict=True):
        best = [v if i < w else max(v, best[i - w] + profit) for i, v in enumerate(best)]
    box = polytope(rng, n, 0, 0)[0]
    found = minimum([-v for v in profits], [weights, *box], [capacity] + [1, 0] * n, [True] * n)
    assert found == -best[-1]


def test_a_stopped_search_has_a_valid_bound():
    stops = 0
    for _, c, A, b, integer, expected in random_programs(5, 30):
        for polls in range(0, 30, 3):
            outcome = search_mixed(polyhedron(len(c), A, b), c, integer, Counted(polls))
            if expected is not None and outcome.bound is not None:
                assert outcome.bound <= expected
                assert outcome.x is None or dot(c, outcome.x) == outcome.value >= expected
                stops += not outcome.status.proved
    assert stops


def test_a_wide_region_under_a_huge_shear():
    rng = random.Random(6)
    for _ in range(10):
        A, b = polytope(rng, 4, 5, 10**20, size=1000)
        b, c = [abs(side) * 10**12 for side in b], matrix(rng, 1, 4, 1000)
        U = unimodular(rng, 4, 10**80)
        sheared = minimum(times(c, U)[0], times(A, U), b, [True] * 4)
        assert sheared == minimum(c[0], A, b, [True] * 4) is not None
