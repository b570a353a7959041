"""Programs whose terms differ in scale by many digits: valleys, short moves and cones."""

import contextlib
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graphiqp import IQP, solve
from graphiqp.datasets import steep_iqp
from graphiqp.solver.auto import search
from graphiqp.solver.auto.bounds.relaxation import Product, relax
from graphiqp.solver.auto.bounds.valley import valley
from graphiqp.solver.auto.branching import reading, splits
from graphiqp.solver.auto.branching.directions import short_directions
from graphiqp.solver.auto.branching.moves import Moves, pinned
from graphiqp.solver.auto.heuristics.descent import descend
from graphiqp.solver.auto.regions.frame import settled
from graphiqp.solver.auto.regions.scaling import ScaledRegion
from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.linalg import is_positive_definite
from graphiqp.solver.tree import Incumbent
from tests.solver.auto.programs import candidates, disguised, inner, minimum
from tests.solver.auto.test_bounds import contains, root

SEEDS = st.integers(0, 10**6)
SHAPES = [(2, 12, 2), (3, 4, 3), (4, 2, 4), (2, 9, 1), (3, 2, 2), (3, 2, 1), (3, 9, 0)]
HORN = [[-1 if (i - j) % 5 in (1, 4) else 1 for j in range(5)] for i in range(5)]


def small(seed):
    """A steep objective on a box that brute force can list, with its minimiser often inside."""
    rng = random.Random(seed)
    n, radius, integers = rng.choice(SHAPES)
    steep = steep_iqp(n, seed=seed)
    x = [rng.randint(0, radius) for _ in range(n)]
    centred = [rng.randint(-9, 9) - 2 * inner(row, x) for row in steep.Q]
    sides = [inner(a, x) + rng.randint(0, 9) for a in steep.A]
    return IQP(
        steep.Q,
        rng.choice([steep.c, centred]),
        steep.A,
        sides,
        lower=rng.choice([0, -radius]),
        upper=radius,
        integer=[j < integers for j in range(n)],
    )


def squares(terms, *rows, **keywords):
    """Minimise the sum of weight (a'x + s)^2 over the terms (weight, a, s)."""
    n = range(len(terms[0][1]))
    Q = [[sum(w * a[i] * a[j] for w, a, _ in terms) for j in n] for i in n]
    c = [sum(2 * w * s * a[i] for w, a, s in terms) for i in n]
    return IQP(Q, c, *rows, constant=sum(w * s * s for w, _, s in terms), **keywords)


def walls(region):
    return {row.a: (row.floor, row.ceiling) for row in region.rows if row.floor or row.ceiling}


@contextlib.contextmanager
def only_proofs():
    """No heuristic finds a point, and each rule for steep programs fires whenever it may."""
    with pytest.MonkeyPatch.context() as patch:
        for name in ("enumerated", "dive", "offer_polished"):
            patch.setattr(search, name, lambda *arguments: 0)
        for name, value in (("_VAST_BITS", -math.inf), ("_FAT_STREAK", 0)):
            patch.setattr(search, name, value)
        patch.setattr(reading, "_STEEP", 1e99)
        patch.setattr(splits, "_FAR_BITS", 0)
        patch.setattr("graphiqp.solver.auto.lattice.ellipsoid._FAT_EXTENT", 1)
        yield


@settings(max_examples=60)
@given(SEEDS)
def test_a_valley_keeps_every_point_below_the_limit_for_any_products(seed):
    rng, problem = random.Random(seed), small(seed)
    program, region = root(problem)
    region, frame = settled(region, Budget())
    if frame is None:
        return
    values = {x: program.objective(x) for x in candidates(problem)}
    ranked = sorted(values.values())
    limit = ranked[rng.choice([0, len(ranked) // 10])] + Fraction(1, 10**9)
    sides = [(i, side) for i in range(len(region.rows)) for side in (1, -1)]
    products = [
        Product(Fraction(10) ** rng.randint(-3, 30), rng.choice(sides), rng.choice(sides))
        for _ in range(rng.choice([0, 0, 1, 3]))
    ]
    found = valley(region, frame, products, region.objective.inner(limit), Budget())
    assert region.objective.outer(found.bound) <= ranked[0]
    assert all(contains(found.region, x) for x, value in values.items() if value < limit)
    assert walls(found.region) == walls(region)


@pytest.mark.parametrize("weight", [1, 10**12])
@pytest.mark.parametrize("whole", [False, True])
def test_a_valley_keeps_a_barely_improving_point_at_the_tip_of_its_ellipsoid(weight, whole):
    rng = random.Random(weight)
    for _ in range(40):
        y = rng.randint(-9, 9)
        terms = [(weight, [7, 21], rng.randint(-99, 99)), (weight, [0, 1], -y)]
        problem = squares(terms, lower=-(10**6), upper=10**6, integer=[whole, whole])
        x = (rng.randint(-9999, 9999) * Fraction(1, 1 if whole else 997), y)
        program, region = root(problem)
        region, frame = settled(region, Budget())
        incumbent = Incumbent(program.objective(x) + Fraction(1, 10**9))
        visit = search._Visit(
            search.Search(), search.Node(None, region), frame, incumbent, Budget()
        )
        narrow = visit._valley(region, [])
        assert len(narrow.rows) > len(region.rows) and contains(narrow, x)


def test_a_valley_finds_the_steep_form():
    problem = squares([(10**30, [517, -904, 333], 1), (-1, [1, 1, 1], 0)], lower=-999, upper=999)
    region, frame = settled(root(problem)[1], Budget())
    found = valley(region, frame, [], region.objective.inner(-(10**30)), Budget())
    assert ((517, -904, 333), -1, -1) in [row[:3] for row in found.region.rows]


@settings(max_examples=60)
@given(SEEDS)
def test_short_moves_have_no_positive_curvature_and_keep_an_extreme_optimum(seed):
    problem = small(seed)
    program, region = root(problem)
    region, frame = settled(region, Budget())
    if frame is None:
        return
    Q, directions = region.objective.Q, list(short_directions(region, frame))
    assert bool(directions) != is_positive_definite(Q)
    assert all(any(y) and inner(y, [inner(row, y) for row in Q]) <= 0 for y in directions)
    best = min(candidates(problem), key=lambda x: (program.objective(x), -inner(x, x)))
    for move in Moves(region, frame).short():
        assert any(contains(child, best) for child in pinned(region, move.blockers))


@pytest.mark.parametrize("stalled", [False, True])
def test_splits_of_stalled_and_recurring_nodes_keep_an_extreme_optimum(stalled, monkeypatch):
    monkeypatch.setattr(splits, "_FAR_BITS", 0)
    monkeypatch.setattr(splits, "_FEW_BLOCKERS", -1)
    for seed in range(40):
        problem = small(seed)
        program, region = root(problem)
        region, frame = settled(region, Budget())
        if frame is None:
            continue
        scaled = ScaledRegion(region, frame)
        relaxation = relax(scaled, scaled.ceiling, Budget())
        choice = splits.curvature_choice(region, scaled, relaxation, stalled, recurring=True)
        best = min(candidates(problem), key=lambda x: (program.objective(x), -inner(x, x)))
        assert not choice or any(contains(child, best) for child in splits.divided(region, choice))


@settings(max_examples=80)
@given(SEEDS)
def test_all_rules_together_reach_the_optimum_of_an_incumbent_that_never_improves(seed):
    class Reached(Exception):
        pass

    class Fixed(Incumbent):
        def offer(self, value, witness):
            if value == least:
                raise Reached

    problem = small(seed)
    program, region = root(problem)
    least = min(map(program.objective, candidates(problem)))
    best = [x for x in candidates(problem) if program.objective(x) == least]
    incumbent = Fixed(least + random.Random(seed).choice([Fraction(1, 10**6), 10**6]))
    nodes, expand = [search.Node(None, region)], search.Search()
    with only_proofs(), pytest.raises(Reached):
        while nodes:
            for child in expand(nodes.pop(), incumbent, Budget()):
                if any(contains(child.region, x) for x in best):
                    assert child.bound is None or child.bound <= least
                    nodes.append(child)


@settings(max_examples=40)
@given(SEEDS)
def test_steep_programs_match_brute_force_in_any_disguise(seed):
    problem = small(seed)
    best = minimum(problem)
    assert solve(problem).value == best
    assert solve(disguised(random.Random(seed), problem)).value == best
    with only_proofs():
        assert solve(problem).value == best


@pytest.mark.filterwarnings("error")
def test_a_descent_by_a_subnormal_step_warns_of_nothing():
    problem = IQP([[10**10]], [1], lower=-(10**305), upper=10**305)
    scaled = ScaledRegion(*settled(root(problem)[1], Budget()))
    descent = descend(scaled, np.zeros((1, 1)), Budget())
    assert -1e-308 < descent.u[0] < 0 and not descent.tight


def assert_closes(problem, value, nodes):
    result = solve(problem)
    assert (result.status, result.value) == ("optimal", value)
    assert result.stats.nodes <= nodes


@pytest.mark.parametrize("weight", [10**12, 2**100])
def test_a_penalty_beside_a_concave_term(weight):
    terms = [(weight, [1, 9, -10], 1), (-1, [1, 1, 1], 0)]
    problem = squares(terms, [[-9, 1, 4]], [0], lower=-(10**6), upper=10**6)
    assert_closes(problem, -8_999_994_000_001, 20)


def test_a_convex_mixed_valley_that_leaves_the_orthant():
    terms = [(10**12, [0, 2, 2], -1), (1, [459423, -948158, -697976], 0)]
    problem = squares(terms, lower=0, upper=10**12, integer=[True, True, False])
    corner = squares(terms, lower=0, upper=[9, 2, 2], integer=[True, True, False])
    assert_closes(problem, minimum(corner), 40)


@pytest.mark.parametrize("weight", [10**3, 10**15])
def test_a_barely_copositive_form_on_the_orthant(weight):
    Q = [[weight * entry + (i == j) for j, entry in enumerate(row)] for i, row in enumerate(HORN)]
    assert_closes(IQP(Q, [0, 0, -2, -4, -2], lower=0, constant=6), 0, 200)


def test_a_cone_shrinks_to_its_apex_in_few_steps_at_any_radius():
    Q = [[1, 5, -1], [5, 2, 3], [-1, 3, 2]]
    assert_closes(IQP(Q, [0, 0, 0], lower=0, upper=10**300), 0, 5)


@pytest.mark.parametrize(("n", "seed"), [(4, 702), (5, 2431), (5, 1007), (5, 3943), (5, 5447)])
def test_poor_first_points_thin_ranges_and_penalties_that_never_vanish_cost_few_nodes(n, seed):
    result = solve(steep_iqp(n, seed=seed))
    assert result.status == "optimal" and result.stats.nodes < 200
