"""Enumeration, block reduction, and the route that is made of them."""

import itertools
import math
import random

import numpy as np
import pytest
from flint import fmpz_mat

from graphiqp import IQP, solve
from graphiqp.datasets import least_squares_iqp
from graphiqp.solver.auto.closest import blocks, search
from graphiqp.solver.auto.closest.kernels import ENDED, FOUND
from graphiqp.solver.budget import Budget
from graphiqp.solver.portfolio import Part
from graphiqp.solver.sparse import sparse_form


@pytest.mark.parametrize("seed", range(12))
def test_the_walk_meets_each_point_of_the_ellipsoid_once(seed, fast):
    rng, n = np.random.default_rng(seed), 1 + seed % 5
    T = np.eye(n) + np.triu(rng.uniform(-0.5, 0.5, (n, n)), 1)
    offset, weights = rng.uniform(-0.5, 0.5, n), rng.uniform(0.25, 1, n)
    walk, met = blocks.start_walk(T, offset, weights, np.ones(n)), []
    while (state := blocks.KERNELS.pick(Budget()).advance(walk, 1 + seed)) != ENDED:
        if state == FOUND:
            met.append(walk.y.tolist())
    box = np.array(list(itertools.product(range(-4, 5), repeat=n)))
    assert sorted(met) == box[(box @ T.T + offset) ** 2 @ weights <= 1].tolist()


def finished(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def test_block_reduction_finds_the_roots_of_e8(fast):
    gram = 2 * np.eye(8, dtype=int)
    for i, j in [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (2, 7)]:
        gram[i, j] = gram[j, i] = -1
    shear = np.eye(8, dtype=int) + np.triu(np.random.default_rng(0).integers(0, 2, (8, 8)), 1)
    gram, start = fmpz_mat(gram.tolist()), fmpz_mat((shear @ shear.T).tolist())
    basis = finished(blocks.block_reduced(gram, start, 8, blocks.KERNELS.pick(Budget())))
    assert abs(basis.det()) == 1 and (basis * gram * basis.transpose())[0, 0] == 2


def closest(problem):
    (program, unit), part = sparse_form(problem, Budget()), Part()
    finished(search.steps(program, part, Budget()))
    return part.closed, part.value and part.value * unit + problem.constant


@pytest.mark.parametrize("seed", range(30))
def test_the_full_enumeration_alone_finds_the_optimum(seed, compiled, monkeypatch):
    monkeypatch.setattr(search, "_STAGES", () if seed % 3 else ((4, 0), (8, 0)))
    options = {"radius": 10 ** (2 + seed), "entries": random.Random(seed).choice([1, 5, 2**40])}
    problem = least_squares_iqp(8 + seed % 8, seed=seed, **options)
    assert closest(problem) == (True, solve(problem).value)


@pytest.mark.parametrize("seed", range(8))
def test_a_gain_far_below_the_floats_is_not_lost(seed, compiled, monkeypatch):
    """All corners of a cube are equally far from its centre, but for the last digits."""
    monkeypatch.setattr(search, "_STAGES", ())
    rng, M = random.Random(seed), 10**40
    noise = [[rng.randint(-9, 9) for _ in range(6)] for _ in range(6)]
    problem = IQP([[M * (i == j) + noise[i][j] for j in range(6)] for i in range(6)], [-M] * 6)
    best = min(map(problem.objective, itertools.product((0, 1), repeat=6)))
    assert closest(problem) == (True, best)


def test_points_beyond_a_row_do_not_count(compiled):
    gains = 0
    for seed in range(30):
        free = least_squares_iqp(12, seed=seed)
        x, first = solve(free).x, search_start(free)
        if x != first:
            row = [a - b for a, b in zip(x, first, strict=True)]
            problem = IQP(free.Q, free.c, [row], [sum(map(int.__mul__, row, first))])
            assert closest(problem) == (True, solve(problem).value)
            gains += 1
    assert gains > 2


@pytest.mark.parametrize("seed", range(12))
def test_the_ellipsoid_shrinks_no_faster_than_the_value_falls(seed, compiled):
    """It starts from a poor point, so that the first gain is a large one."""
    problem, part = least_squares_iqp(12, seed=seed), Part()
    (program, unit), result = sparse_form(problem, Budget()), solve(problem)
    poor = tuple(entry + 1 for entry in result.x)
    part.offer(program.objective(poor), poor)
    route = search._Search(program, fmpz_mat([list(row) for row in program.dense().Q]), part)
    assert finished(route.enumerate(np.ones(12), blocks.KERNELS.pick(Budget()), math.inf))
    assert part.value * unit + problem.constant == result.value


def test_an_enumeration_that_gives_up_proves_nothing(compiled, monkeypatch):
    monkeypatch.setattr(search, "_MOST_INFEASIBLE", 0)
    assert not closest(least_squares_iqp(8))[0]


def search_start(problem):
    program = sparse_form(problem, Budget())[0]
    route = search._Search(program, fmpz_mat([list(row) for row in problem.Q]), Part())
    return route.point(route.ellipsoid(0), np.zeros(program.n))


def test_it_proves_nothing_where_it_does_not_belong(compiled, monkeypatch):
    assert closest(IQP([[1, 2], [2, 1]], [0, 0], lower=-1, upper=1)) == (False, None)
    assert closest(IQP([[1, 0], [0, 1]], [0, 0], lower=5)) == (False, None)
    monkeypatch.setattr(search, "_ERROR", 0)
    assert not closest(least_squares_iqp(8))[0]


def test_it_agrees_with_the_general_route_in_24_dimensions(compiled, monkeypatch):
    problem = least_squares_iqp(24, seed=1)
    ours = closest(problem)
    monkeypatch.setattr("graphiqp.solver.auto.driver.MANY", 100)
    assert ours == (True, solve(problem).value)
