import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import combinations, product

import pytest

import graphiqp
from graphiqp.solver import tree
from graphiqp.solver.batching import search, solve_batch, solve_sequential
from graphiqp.solver.batching.curvature import Curvature
from graphiqp.solver.batching.projection import projected_rows
from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.linalg import kernel
from graphiqp.solver.exact.lp import minimize_linear, polyhedron
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import dot, form
from graphiqp.solver.status import Status
from tests.solver.exact.oracles import (
    Counted,
    gauss,
    integer_form,
    matrix,
    polytope,
    satisfies,
    times,
)

methods = pytest.mark.parametrize("method", [solve_batch, solve_sequential])


def random_form(rng, n):
    """Indefinite, or a sum of a few squares (so often singular), most of them positive."""
    if rng.random() < 0.3:
        M = matrix(rng, n, n, 3)
        return [[M[min(i, j)][max(i, j)] for j in range(n)] for i in range(n)]
    rows = matrix(rng, rng.randint(1, n + 1), n, 2)
    signed = [row if rng.random() < 0.85 else [-v for v in row] for row in rows]
    return times(list(zip(*rows, strict=True)), signed)


def fibre_points(Q, c, A, b, z):
    """The stationary point of each face of a fibre, where it is unique: one is a minimum."""
    p, q = len(z), len(c) - len(z)
    slopes = [-c[i] - 2 * dot(Q[i][:p], z) for i in range(p, p + q)]
    moving = [i for i, row in enumerate(A) if any(row[p:])]
    for face in (face for size in range(q + 1) for face in combinations(moving, size)):
        rows = [[2 * v for v in Q[j][p:]] + [A[i][j] for i in face] for j in range(p, p + q)]
        rows += [A[i][p:] + [0] * len(face) for i in face]
        y = gauss(rows, slopes + [b[i] - dot(A[i][:p], z) for i in face])
        if y is not None and satisfies(x := (*z, *y[:q]), A, b):
            yield x


def random_problems(seed, count, shapes):
    """Problems with their minima by enumeration."""
    rng = random.Random(seed)
    for _ in range(count):
        p, q, radius = rng.choice(shapes)
        Q, c = random_form(rng, p + q), matrix(rng, 1, p + q, rng.choice([0, 3, 15]))[0]
        if rng.random() < 0.4:  # so that flat directions are level too
            c = times(matrix(rng, 1, p + q, 3), Q)[0]
        A, b = polytope(rng, p + q, rng.randint(0, 3), radius, size=rng.choice([1, 3]))
        wholes = product(range(-radius, radius + 1), repeat=p)
        values = [form(Q, x, x) + dot(c, x) for z in wholes for x in fibre_points(Q, c, A, b, z)]
        equal = len(A) > 2 * (p + q) + 1 and (A[0], b[0]) == (
            [-v for v in A[-2 * (p + q) - 1]],
            -b[-2 * (p + q) - 1],
        )
        equations = {"A_eq": A[:1] * 2, "b_eq": b[:1] * 2} if equal else {}
        problem = IQP(Q, c, A, b, integer=[True] * p + [False] * q, **equations)
        yield problem, min(values, default=None)


def minimum(method, problem, budget=None):
    outcome = method(integer_form(problem)[0], budget or Budget())
    if outcome.status is not Status.INFEASIBLE:
        assert outcome.status is Status.OPTIMAL and problem.is_feasible(outcome.x)
        assert problem.objective(outcome.x) == outcome.value == outcome.bound
    return outcome.value


PURE = [(1, 0, 9), (2, 0, 9), (3, 0, 4), (4, 0, 2)]
MIXED = [(0, 2, 5), (0, 3, 3), (1, 1, 6), (2, 1, 3), (1, 2, 3)]


@pytest.mark.parametrize(("shapes", "count"), [(PURE, 150), (MIXED, 80)], ids=["pure", "mixed"])
def test_agrees_with_enumeration(shapes, count):
    for problem, expected in random_problems(1, count, shapes):
        assert minimum(solve_batch, problem) == minimum(solve_sequential, problem) == expected


def test_a_stopped_search_has_a_valid_bound_and_its_point_starts_another():
    stops = 0
    for problem, expected in random_problems(2, 40, PURE + MIXED):
        program = integer_form(problem)[0]
        for polls, method in product([0, 10, 25, 50, 90], [solve_batch, solve_sequential]):
            outcome = method(program, Counted(polls))
            assert outcome.x is None or problem.is_feasible(outcome.x)
            if outcome.bound is not None:
                assert outcome.bound <= expected <= outcome.value
                stops += not outcome.status.proved
            if outcome.x is not None and polls == 25:
                assert method(program, Budget(), outcome.x).value == expected
    assert stops > 20


def test_bounds_hold_at_every_point():
    for problem, expected in random_problems(3, 120, PURE[:3] + MIXED[:1]):
        if expected is None:
            continue
        f = integer_form(problem)[0]
        lp = polyhedron(f.n, f.A, f.b, f.A_eq, f.b_eq)
        assert lp.reoptimize(Budget())
        curvature = Curvature(f.Q, f.c, lp, kernel(f.A_eq, f.n))
        assert curvature.lower_bound(None, Budget()) <= expected
        for a in (f.Q[0], f.A[0]):
            if any(dot(a, y) for y in curvature.basis) and (
                bound := curvature.parabola(a, Budget())
            ):
                points = filter(problem.is_feasible, product(range(-3, 4), repeat=f.n))
                assert all(bound.at(dot(a, x)) <= f.objective(x) for x in points)


def test_projected_rows_say_whether_a_fibre_is_feasible():
    rng, seen = random.Random(4), set()
    for _ in range(100):
        count = rng.randint(1, 4)
        table = matrix(rng, rng.randint(2, 9), count + 2, rng.choice([1, 3]))
        rows = projected_rows(table, count, Budget())
        for z in range(-3, 4):
            A, b = [row[:count] for row in table], [row[-1] - row[-2] * z for row in table]
            feasible = minimize_linear([0] * count, A, b, budget=Budget()).x is not None
            assert feasible == all(a * z <= side for a, side in rows)
            seen.add(feasible)
    assert len(seen) == 2


@methods
def test_unbounded_regions_with_a_finite_optimum(method):
    assert minimum(method, IQP([[1, -1], [-1, 1]], [-7, 7])) == -12  # t^2 - 7t for t = x - y
    assert minimum(method, IQP([[0, 1], [1, 0]], [1, 1], lower=[2, 3])) == 17
    # (x - 2y)^2 + y is least at y = x/2 - 1/8, so it is x/2 - 1/16.
    valley = IQP([[1, -2], [-2, 4]], [0, 1], lower=[3, None], integer=[True, False])
    assert minimum(method, valley) == Fraction(23, 16)
    # The free y hides the row, and only x^2 - 5x is left.
    hidden = IQP([[1, 0], [0, 0]], [-5, 0], [[3, 2]], [-99], integer=[True, False])
    assert minimum(method, hidden) == -6


@methods
def test_no_variables(method):
    assert minimum(method, IQP([], [])) == 0


@methods
def test_the_tree_does_not_grow_with_the_numbers(method):
    nodes = []
    for total in (10**6, 10**60):  # the most even split into four, of a multiple of 4 plus 2
        budget, units = Budget(), [[int(i == j) for j in range(4)] for i in range(4)]
        problem = IQP(units, [0] * 4, A_eq=[[1] * 4], b_eq=[total + 2], lower=0)
        assert minimum(method, problem, budget) == 2 * (total // 4) ** 2 + 2 * (total // 4 + 1) ** 2
        nodes.append(budget.tally.nodes)
    assert nodes[0] == nodes[1]


def test_batching_keeps_the_determinants_of_a_unimodular_matrix():
    problem = IQP([[5, 2, 1], [2, 7, 3], [1, 3, 6]], [13, -8, 21], lower=-99, upper=99)
    batch, sequential = Budget(), Budget()
    assert minimum(solve_batch, problem, batch) == minimum(solve_sequential, problem, sequential)
    assert batch.tally.batches == batch.tally.max_determinant == 1
    assert sequential.tally.batches >= 3 and sequential.tally.max_determinant > 1


def test_tasks_survive_the_journey_to_a_worker(monkeypatch):
    def expand_a_copy(task, best, budget):
        return pickle.loads(pickle.dumps(task)).expand(best, budget)

    monkeypatch.setattr(search, "_expand", expand_a_copy)
    monkeypatch.setattr(tree, "SOLO_SECONDS", 0)
    with ThreadPoolExecutor(2) as executor:
        for problem, expected in random_problems(5, 20, PURE + MIXED):
            assert graphiqp.solve(problem, method="batch", executor=executor).value == expected
