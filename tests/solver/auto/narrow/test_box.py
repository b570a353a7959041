"""The grid, its reduction, and elimination, each against all points."""

import random
from fractions import Fraction

import numpy as np
import pytest

from graphiqp import IQP, solve
from graphiqp.datasets import max_cut_iqp, random_iqp
from graphiqp.solver.auto.narrow import roof
from graphiqp.solver.auto.narrow.elimination import eliminated, elimination_order
from graphiqp.solver.auto.narrow.reduction import is_mirrored, reduced
from graphiqp.solver.auto.regions.region import Empty
from graphiqp.solver.budget import Budget
from tests.solver.auto.narrow.boxes import gridded, narrow, open_box, table
from tests.solver.auto.programs import minimum, value_at


@pytest.mark.parametrize("seed", range(60))
def test_the_grid_has_the_values_and_the_minimum_of_the_program(seed):
    problem = narrow(seed)
    grid, unit = gridded(problem)
    values = table(grid.box) if grid else {}
    for t, value in list(values.items())[::7]:
        assert problem.is_feasible(grid.point(t))
        assert value_at(problem, grid.point(t)) == grid.outer(value) * unit
        assert grid.box.value(np.array(t)) == value >= grid.box.floor()
        assert grid.box.rounded_up(value - grid.box.step + 1) == value
        assert grid.box.limit(value + 1) == value
    assert min((grid.outer(v) * unit for v in values.values()), default=None) == minimum(problem)


@pytest.mark.parametrize("seed", range(40))
def test_a_restricted_box_has_the_points_between_its_corners(seed):
    box, rng = open_box(seed)[0], random.Random(seed)
    low, high = np.sort([[rng.randint(0, w), rng.choice([0, w])] for w in box.width.tolist()]).T
    free = low < high
    wanted = {
        tuple((t - low)[free].tolist()): value
        for t, value in table(box).items()
        if ((low <= t) & (t <= high)).all()
    }
    try:
        part = box.restricted(low, high)
    except Empty:
        assert not wanted
        return
    assert table(part) == wanted
    program = part.program()
    assert all(program.objective(t) + part.constant == value for t, value in wanted.items())


@pytest.mark.parametrize("seed", range(150))
def test_reduction_keeps_the_minimum(seed):
    box, rng = open_box(seed)[0], random.Random(seed)
    values = table(box)
    for _ in range(4):
        ends = [sorted([rng.choice([0, 0, w // 2, w]), rng.choice([w // 2, w])]) for w in box.width]
        corners = np.array(ends).T

        def least(low, high):
            inside = (v for t, v in values.items() if ((low <= t) & (t <= high)).all())
            return min(inside, default=None)

        try:
            assert least(*reduced(box, *corners, Budget())) == least(*corners)
        except Empty:
            assert least(*corners) is None


def test_continuous_ranges_are_rounded_outwards():
    free = gridded(IQP([[3]], [-2], lower=0, upper=1, integer=False))[0].box
    assert np.ravel(reduced(free, 0 * free.width, free.width, Budget())).tolist() == [1365, 1366]
    rows = IQP([[0, 1], [0, 0]], [0, 0], A_eq=[[3, 1]], b_eq=[2], lower=0, upper=1, integer=[0, 1])
    held = gridded(rows)[0].box
    low, high = reduced(held, 0 * held.width, held.width, Budget())
    assert (low[0], high[0]) == (1365, 2731)
    assert free.floor() <= -(4096**2) / 3


def test_persistency_fixes_what_only_costs():
    box = gridded(IQP([[0, 2, 0], [0, 0, -1], [0, 0, 0]], [1, -1, 0], lower=0, upper=1))[0].box
    low, high = reduced(box, 0 * box.width, box.width, Budget())
    assert low.tolist() == high.tolist() == [0, 1, 1]


@pytest.mark.parametrize("seed", range(60))
def test_a_mirror_keeps_values_and_rows(seed):
    box = open_box(seed)[0]
    values = table(box)
    if is_mirrored(box):
        assert {tuple((box.width - t).tolist()): v for t, v in values.items()} == values


def test_a_cut_is_mirrored_until_a_row_breaks_that():
    cut = max_cut_iqp(6, density=100)
    for size, mirrored in ((3, True), (2, False)):
        halves = IQP(cut.Q, cut.c, A_eq=[[1] * 6], b_eq=[size], lower=0, upper=1)
        assert is_mirrored(gridded(halves)[0].box) == mirrored


@pytest.mark.parametrize("seed", range(80))
def test_elimination_finds_a_best_point(seed):
    box = open_box(seed)[0]
    values, planned = table(box), elimination_order(box, 10**7)
    for order in (planned, random.Random(seed).sample(planned, box.n)):
        t = tuple(eliminated(box, order, Budget()).tolist())
        assert values.get(t) == min(values.values(), default=None)


def test_elimination_declines_what_is_too_dense():
    assert elimination_order(gridded(max_cut_iqp(40))[0].box, 10**7) is None


def test_a_band_needs_no_tree():
    problem = random_iqp(300, radius=1, band=1)
    best = {0: 0}
    for j, (row, c) in enumerate(zip(problem.Q, problem.c, strict=True)):
        best = {
            v: min(cost + 2 * row[j - 1] * u * v for u, cost in best.items()) + (row[j] * v + c) * v
            for v in (-1, 0, 1)
        }
    assert solve(problem).value == min(best.values())
    assert solve(random_iqp(60, radius=1, band=4)).stats.nodes == 0


def test_the_faintest_convexity_keeps_the_inside_of_a_range():
    grid = gridded(IQP([[1]], [-2], lower=0, upper=2))[0]
    assert min(table(grid.box).values()) == -1


def test_the_side_of_a_row_with_continuous_variables_is_not_rounded():
    grid = gridded(IQP(np.eye(2), [-9, -9], [[3, 3]], [1], lower=0, upper=1, integer=False))[0]
    t = (Fraction(int(grid.box.width[0]), 3), 0)
    assert grid.point(t) == (Fraction(1, 3), 0) and grid.box.program().is_feasible(t)


@pytest.mark.parametrize(("width", "step"), [(1, 4), (2, 2), (3, 2)])
def test_the_step_counts_the_curvature_from_three_values_on(width, step):
    """The values are 0, 4, 10 and 18."""
    assert gridded(IQP([[1]], [3], lower=0, upper=width))[0].box.step == step


@pytest.mark.parametrize("bits", range(30, 66, 3))
def test_long_ranges_do_not_overflow_the_objective_or_a_row(bits):
    M, width = 2**bits, 2**12
    box = gridded(IQP(M * np.eye(2, dtype=object), [1, 1], lower=0, upper=width))[0].box
    assert box.value(box.width) == 2 * (M * width + 1) * width
    box = gridded(IQP(np.eye(2), [0, 0], [[M, M + 1]], [M], lower=0, upper=width))[0].box
    assert box.A.times(box.width).tolist() == [(2 * M + 1) * width]


def test_a_violated_row_costs_more_than_any_square():
    box = gridded(IQP(np.eye(2), [0, 0], [[-1, -1]], [-30], lower=0, upper=20))[0].box
    assert eliminated(box, [0, 1], Budget()).tolist() == [15, 15]


@pytest.mark.parametrize("bits", range(54, 62))
def test_the_prices_of_many_violated_rows_do_not_overflow(bits):
    A = [[int(j in (0, leaf)) for j in range(5)] for leaf in range(1, 5)]
    c = [-(2**bits) - j for j in range(5)]
    box = gridded(IQP(np.zeros((5, 5)), c, A, [1] * len(A), lower=0, upper=1))[0].box
    assert eliminated(box, list(range(5)), Budget()).tolist() == [0, 1, 1, 1, 1]


def test_elimination_takes_one_long_range_among_short_ones():
    problem = IQP([[1, -2001], [0, 0]], [0, 1000 * 1001 - 1], lower=0, upper=[70_000, 1])
    box = gridded(problem)[0].box
    assert eliminated(box, [0, 1], Budget()).tolist() == [1000, 1]


@pytest.mark.parametrize("seed", range(40))
def test_what_the_roof_decides_makes_no_point_worse(seed):
    rng = random.Random(seed)
    sizes = rng.choice([[1], [1, 2, 7], [1, 10**30]])
    Q = [[rng.choice([-1, 0, 0, 0, 0, 1]) * rng.choice(sizes) for _ in range(8)] for _ in range(8)]
    c = [rng.randint(-2, 2) * rng.choice(sizes) for _ in Q]
    box = gridded(IQP(Q, c, lower=0, upper=1))[0].box
    values, (low, high) = table(box), roof.decided(box, Budget())
    assert all(values[tuple(np.clip(t, low, high).tolist())] <= v for t, v in values.items())


def test_the_roof_decides_all_if_no_product_is_positive():
    rng = random.Random(0)
    Q = [[-rng.randint(0, 1000) for _ in range(9)] for _ in range(9)]
    box = gridded(IQP(Q, [rng.randint(2000, 8000) for _ in Q], lower=0, upper=1))[0].box
    low, high = roof.decided(box, Budget())
    assert (low == high).all() and box.value(low) == min(table(box).values())


def test_the_roof_takes_neither_rows_nor_longer_ranges():
    Q = [[1, -3], [0, 1]]
    cases = [{"upper": 1}, {"upper": 2}, {"upper": 1, "A": [[1, 1]], "b": [1]}]
    boxes = [gridded(IQP(Q, [0, 0], lower=0, **case))[0].box for case in cases]
    assert list(map(roof.applies, boxes)) == [True, False, False]
