import random
from fractions import Fraction

import pytest

from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.exact import lp
from graphiqp.solver.exact.lp import cone_interior, minimize_linear, polyhedron
from graphiqp.solver.exact.simplex import Simplex
from graphiqp.solver.rationals import dot
from graphiqp.solver.status import Status
from tests.solver.exact.oracles import matrix, polytope, satisfies, vertices


def check_certificate(c, A, b):
    """Solve, and check the answer by a ray, or by duality."""
    outcome, m = minimize_linear(c, A, b, budget=Budget()), len(A)
    signs = [[-(i == j) for j in range(m)] for i in range(m)]
    columns = [[row[j] for row in A] for j in range(len(c))]
    if outcome.status is Status.INFEASIBLE:
        y = minimize_linear(b, signs, [0] * m, columns, [0] * len(c), budget=Budget()).ray
        assert min(y) >= 0 > dot(y, b) and not any(dot(y, column) for column in columns)
        return outcome.status
    assert satisfies(outcome.x, A, b)
    if outcome.status is Status.UNBOUNDED:
        assert satisfies(outcome.ray, A, [0] * m) and dot(c, outcome.ray) < 0
    else:
        y = minimize_linear(b, signs, [0] * m, columns, [-v for v in c], budget=Budget()).x
        assert min(y, default=0) >= 0 and [-dot(y, column) for column in columns] == c
        assert -dot(y, b) == dot(c, outcome.x) == outcome.value == outcome.bound
    return outcome.status


def check_random_programs(count):
    rng, seen = random.Random(1), set()
    for _ in range(count):
        n, m, size = rng.randint(1, 6), rng.randint(0, 12), rng.choice([1, 1, 5, 10**25])
        b = [Fraction(rng.randint(-1, 3) * size, rng.randint(1, 3)) for _ in range(m)]
        seen.add(check_certificate(matrix(rng, 1, n, size)[0], matrix(rng, m, n, size), b))
    assert len(seen) == 3


def test_every_answer_has_a_certificate():
    check_random_programs(400)


def test_with_highs_as_guide(monkeypatch):
    monkeypatch.setattr(lp, "GUIDED_WORK", 0)
    check_random_programs(80)


def test_with_a_broken_guide(monkeypatch, broken_highs):
    monkeypatch.setattr(lp, "GUIDED_WORK", 0)
    check_random_programs(60)
    assert broken_highs


def test_a_good_proposal_needs_no_pivot(monkeypatch):
    rng = random.Random(2)
    A, b = matrix(rng, 70, 25, 9), [rng.randint(10**30, 10**31) for _ in range(70)]
    monkeypatch.delattr(Simplex, "_pivot")
    outcome = minimize_linear([1] * 25, A, b, budget=Budget())
    assert outcome.status is Status.OPTIMAL and satisfies(outcome.x, A, b)


def test_rows_added_one_by_one_agree_with_the_vertices():
    rng = random.Random(3)
    for _ in range(40):
        A, b = polytope(rng, 3, 0, 5)
        c = matrix(rng, 1, 3, 5)[0]
        simplex = polyhedron(3, A, b)
        simplex.minimize(c, Budget())
        for row in matrix(rng, 3, 3, 2):
            A, b = [*A, row], [*b, rng.randint(-6, 3)]
            simplex.add(row, None, b[-1])
            found = simplex.value() if simplex.reoptimize(Budget()) else None
            assert found == min((dot(c, x) for x in vertices(A, b, 3)), default=None)


def test_copies_keep_their_rows_apart_and_copy_their_forms_once():
    first = polyhedron(2, [[1, 1]], [9])
    second, third = first.copy(), first.copy()
    first.add((1, 2), None, 1)
    second.add((1, 3), None, 2)
    forms = second.forms
    second.add((1, 4), None, 3)
    assert second.forms is forms
    uppers = [[each.stated_upper((1, k)) for k in (1, 2, 3, 4)] for each in (first, second, third)]
    assert uppers == [[9, 1, None, None], [9, None, 2, 3], [9, None, None, None]]


def test_beales_cycling_example():
    A = [["1/4", -8, -1, 9], ["1/2", -12, "-1/2", 3], [0, 0, 1, 0]]
    A = [[*map(Fraction, row)] for row in A] + [[-(i == j) for j in range(4)] for i in range(4)]
    c = [Fraction(-3, 4), 20, Fraction(-1, 2), 6]
    assert minimize_linear(c, A, [0, 0, 1, 0, 0, 0, 0], budget=Budget()).value == Fraction(-5, 4)


def test_no_variables():
    assert minimize_linear([], [[]], [0], budget=Budget()).x == ()
    assert minimize_linear([], [[]], [-1], budget=Budget()).status is Status.INFEASIBLE


def test_cone_interior_is_strict_on_every_row_that_can_be():
    rng = random.Random(4)
    for _ in range(100):
        A = matrix(rng, rng.randint(0, 7), 4, 1)
        point = cone_interior(A, 4, Budget())
        for row in A:
            slack = minimize_linear(row, A, [0] * len(A), budget=Budget()).ray is not None
            assert dot(row, point) < 0 if slack else dot(row, point) == 0


def test_a_limit_raises():
    with pytest.raises(Stopped):
        minimize_linear([1, 1], [[-1, -2], [-2, -1]], [-1, -1], budget=Budget(0))
