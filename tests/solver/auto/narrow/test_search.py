"""The tree over a grid, alone and among the other routes."""

import itertools
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from graphiqp import IQP, datasets, solve
from graphiqp.solver import tree
from graphiqp.solver.auto import driver
from graphiqp.solver.auto.narrow import annealing, search
from graphiqp.solver.auto.narrow.points import offer_near
from graphiqp.solver.budget import Budget
from graphiqp.solver.engine import solve_problem
from graphiqp.solver.tree import Incumbent, Tree
from tests.solver.auto.narrow.boxes import gridded, narrow
from tests.solver.auto.programs import minimum
from tests.solver.exact.oracles import Counted


@pytest.fixture
def bare(monkeypatch, compiled):
    """Only leaves give points, and only single variables are solved without the bound."""
    monkeypatch.setattr(search, "offer_near", lambda *arguments: False)
    for name in ("_FEWEST_ENTRIES", "_MOST_ENTRIES"):
        monkeypatch.setattr(search, name, 2)
    monkeypatch.setattr(search, "_FEW_LONG", 1)


def searched(grid, incumbent):
    root = search.Node(None, 0 * grid.box.width, grid.box.width)
    return Tree(search.Search(grid), [root], incumbent)


def assert_found(problem, best):
    """From nothing, and from a value just above the optimum, which makes every prune bite."""
    grid, unit = gridded(problem)
    if grid is None:
        assert best is None
        return
    for start in (None, None if best is None else best / unit + Fraction(1, 10**6)):
        incumbent = Incumbent(start)
        assert searched(grid, incumbent).run(Budget()).proved
        assert (incumbent.witness and problem.objective(incumbent.witness)) == best


@pytest.mark.parametrize("seed", range(100))
def test_integer_programs_without_heuristics(seed, bare):
    problem = narrow(seed)
    assert_found(problem, minimum(problem))


@pytest.mark.parametrize("seed", range(30))
def test_mixed_programs_without_heuristics(seed, bare):
    problem = narrow(seed, n=4, widths=[1, 2], continuous=2)
    assert_found(problem, minimum(problem))


@pytest.mark.parametrize("seed", range(12))
def test_long_ranges_agree_with_the_general_route(seed, bare):
    options = {"rows": seed % 3, "curvature": "mild", "continuous": 3 * (seed % 2), "seed": seed}
    problem = datasets.random_iqp(5, radius=10 ** (2 + seed % 5), **options)
    assert_found(problem, solve(problem).value)


@pytest.mark.parametrize("radius", [1, 2])
def test_a_mirror_keeps_the_centre(radius, bare):
    assert_found(IQP(np.eye(4) + 3, [0] * 4, lower=-radius, upper=radius), 0)


def test_the_halves_of_a_continuous_range_meet():
    grid = gridded(IQP([[3]], [-2], lower=0, upper=1, integer=False))[0]
    node = search.Node(None, 0 * grid.box.width, grid.box.width)
    visit = search._Visit(grid, node, grid.box, Incumbent(), Budget())
    halves = sorted((half.low[0], half.high[0]) for half in visit._split(node.low, node.high))
    (start, end), (next_start, last) = halves
    assert start == 0 < end == next_start < last == grid.box.width[0]


def brute_force(problem):
    n = len(problem.c)
    x = (np.arange(2**n)[:, None] >> np.arange(n) & 1).astype(float)
    values = (x @ np.array(problem.Q, float) * x) @ np.ones(n) + x @ np.array(problem.c, float)
    for row, side in zip(problem.A_eq, problem.b_eq, strict=True):
        values = np.where(x @ row == side, values, np.nan)
    return np.nanmax(values) if problem.maximize else np.nanmin(values)


@pytest.mark.parametrize("seed", range(12))
def test_the_families_of_the_libraries(seed, bare):
    cut, qubo = datasets.max_cut_iqp(15, seed=seed), datasets.qubo_iqp(15, density=60, seed=seed)
    cluster = IQP(cut.Q, [0] * 15, A_eq=[[1] * 15], b_eq=[3 + seed], lower=0, upper=1)
    problem = (cut, qubo, cluster)[seed % 3]
    assert_found(problem, int(brute_force(problem)))


def test_a_search_that_is_stopped_again_and_again_keeps_its_bounds(bare):
    problem = datasets.qubo_iqp(14, density=100)
    best, nodes = brute_force(problem), searched(gridded(problem)[0], Incumbent())
    stops = 0
    while not nodes.run(Counted(37)).proved:
        stops += 1
        assert nodes.bound() is None or nodes.bound() <= best
    assert nodes.incumbent.value == best and stops > 2


@pytest.mark.parametrize("seed", range(40))
def test_all_routes_together(seed, monkeypatch, fast):
    monkeypatch.setattr(driver, "MANY", 2)
    monkeypatch.setattr(driver, "_SMALL", 0)
    monkeypatch.setattr(search, "_MOST_ENTRIES", 8)
    problem = narrow(seed) if seed % 4 else narrow(seed, n=4, widths=[1, 2], continuous=2)
    best = minimum(problem)
    assert solve(problem).value == best
    outcome = solve_problem(problem, "auto", Counted(seed))
    assert best is None or outcome.bound is None or outcome.bound <= best


def test_known_maximum_cuts_with_workers(compiled, monkeypatch):
    """A clique has n^2 / 4, and the dodecahedron loses an edge for each two of its pentagons."""
    monkeypatch.setattr(search, "_MOST_ENTRIES", 8)
    monkeypatch.setattr(tree, "SOLO_SECONDS", 0)
    for G, cut in ((nx.complete_graph(30), 225), (nx.dodecahedral_graph(), 24)):
        W = nx.to_numpy_array(G, dtype=int)
        with ThreadPoolExecutor(2) as threads:
            result = solve(
                IQP(-W, W.sum(axis=1), lower=0, upper=1, maximize=True), executor=threads
            )
        assert (result.status, result.value) == ("optimal", cut)


def annealed(problem, pauses):
    (grid, unit), best = gridded(problem), Incumbent()
    walker = annealing.Annealer(grid.box, lambda t: offer_near(grid, t, best, Budget()), Budget())
    for _ in itertools.islice(walker.steps(grid.nearest_zero()), pauses):
        pass
    assert problem.is_feasible(best.witness)
    return best.value * unit


def test_annealing_finds_the_best_assignment(compiled):
    rng, places = random.Random(0), range(6)
    flow, length = ([[rng.randrange(9) for _ in places] for _ in places] for _ in range(2))
    lines = np.vstack([np.kron(np.eye(6), np.ones(6)), np.kron(np.ones(6), np.eye(6))]).astype(int)
    problem = IQP(np.kron(flow, length), [0] * 36, A_eq=lines, b_eq=[1] * 12, lower=0)
    assert annealed(problem, 20) == min(
        sum(flow[i][j] * length[p[i]][p[j]] for i in places for j in places)
        for p in itertools.permutations(places)
    )


def test_annealing_moves_weight_between_few_assets(fast):
    """At most two of five may be held, and the best pair shares as 2 to 1."""
    Q = np.diag([9, 2, 7, 1, 8] + [0] * 5)
    A = [*np.hstack([np.eye(5, dtype=int), -np.eye(5, dtype=int)]), [0] * 5 + [1] * 5]
    limits = {"lower": 0, "upper": 1, "integer": [0] * 5 + [1] * 5}
    problem = IQP(Q, [0] * 10, A, [0] * 5 + [2], A_eq=[[1] * 5 + [0] * 5], b_eq=[1], **limits)
    assert annealed(problem, 3) == Fraction(2, 3)
