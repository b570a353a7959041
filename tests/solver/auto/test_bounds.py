"""Each bound and each reduction on its own, against all the points of a small region."""

import contextlib
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from graphiqp import IQP
from graphiqp.solver.auto import search
from graphiqp.solver.auto.bounds import relaxation
from graphiqp.solver.auto.bounds.minimality import confined, excess_share
from graphiqp.solver.auto.bounds.stationary import local_minimum, stationary_point
from graphiqp.solver.auto.branching.moves import Moves, pinned
from graphiqp.solver.auto.lattice.ellipsoid import enclosing
from graphiqp.solver.auto.lattice.enumeration import best_point
from graphiqp.solver.auto.lattice.points import multiplier_cut
from graphiqp.solver.auto.presolve import first_region, variable_ranges
from graphiqp.solver.auto.regions.frame import settled, squeezed
from graphiqp.solver.auto.regions.region import Empty
from graphiqp.solver.auto.regions.scaling import ScaledRegion
from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.definite import curvature_sign
from graphiqp.solver.exact.linalg import inertia, to_flint
from graphiqp.solver.tree import Incumbent
from tests.solver.auto.programs import boxed, candidates, inner, minimum, quadratic
from tests.solver.exact.oracles import gauss, integer_form

RADIUS = 5


def root(problem):
    program = integer_form(problem)[0]
    return program, first_region(program, variable_ranges(program, Budget()), 0)


def holds(region, x):
    return all(row.low <= inner(row.a, x) <= row.high for row in region.rows)


def contains(region, x):
    """Whether the region holds the point `x` of the program."""
    origin = region.lift((0,) * region.n)
    units = [[int(i == j) for j in range(region.n)] for i in range(region.n)]
    steps = [[a - b for a, b in zip(region.lift(u), origin, strict=True)] for u in units]
    offset = [a - b for a, b in zip(x, origin, strict=True)]
    y = gauss([[inner(s, t) for t in steps] for s in steps], [inner(s, offset) for s in steps])
    whole = all(entry.denominator == 1 for entry in y[: region.integers])
    return whole and region.lift(y) == tuple(x) and holds(region, y)


def pure_cases(count, kind=None):
    """Settled regions in three variables, each with the inner value of every point."""
    rng = random.Random(count)
    while count:
        problem = IQP(**boxed(rng, 3, RADIUS, kind=kind) | {"A_eq": None, "b_eq": None})
        with contextlib.suppress(Empty):
            region, frame = settled(root(problem)[1], Budget())
            if region.n == 3 and (points := list(candidates(problem))):
                count -= 1
                yield region, frame, {x: region.objective.at(x) for x in points}


def some_limit(values):
    return sorted(values.values())[len(values) // 20] + Fraction(1, 16)


def test_propagation_keeps_exactly_the_feasible_points():
    box = list(product(range(-RADIUS, RADIUS + 1), repeat=3))
    for region, _, values in pure_cases(12):
        for part in (region, squeezed(region, Budget())):
            assert {x for x in box if holds(part, x)} == set(values)


@pytest.mark.parametrize("all_products", [True, False])
def test_the_semidefinite_bound_is_valid_and_its_ranges_keep_good_points(all_products, monkeypatch):
    if not all_products:
        monkeypatch.setattr(relaxation, "_ALL_PRODUCTS_WORK", 0)
        monkeypatch.setattr(relaxation, "_MAX_PRODUCTS", 0)
    close = smaller = 0
    for region, frame, values in pure_cases(40):
        scaled, limit = ScaledRegion(region, frame), some_limit(values)
        proof = relaxation.relax(scaled, scaled.height(limit), Budget())
        assert scaled.value(proof.height) <= min(values.values())
        shrunk = relaxation.shrunk(scaled, proof, scaled.height(limit))
        assert all(holds(shrunk, x) for x, value in values.items() if value <= limit)
        close += scaled.height(min(values.values())) - proof.height < 0.1
        smaller += shrunk.rows != region.rows
    assert close > 20 and smaller > 15


def test_a_certified_point_is_below_all_and_confines_the_good_ones():
    certified = refused = 0
    for region, _, values in pure_cases(120):
        point = local_minimum(region, (0, 0, 0), Budget())
        assert holds(region, point.x)
        share = excess_share(region, point)
        if share is None:
            refused += 1
            continue
        certified += not region.objective.convex
        assert point.value <= min(values.values())
        limit = some_limit(values)
        room = (limit - point.value) / share
        near, cut = confined(region, point, room), multiplier_cut(region, point, room)
        near = near.with_rows([*near.rows, cut]) if cut else near
        assert all(holds(near, x) for x, value in values.items() if value <= limit)
    assert certified > 5 and refused > 5


@pytest.mark.parametrize("kind", ["convex", "flat"])
def test_the_dual_method_finds_the_convex_minimum_from_any_hints(kind):
    rng = random.Random(0)
    for _ in range(10):
        problem = IQP(**boxed(rng, 3, RADIUS, 0, kind))
        try:
            region, _ = settled(root(problem)[1], Budget())
            hints = [
                (i, rng.choice([1, -1])) for i in range(len(region.rows)) if rng.random() < 0.5
            ]
            point = stationary_point(region.with_hints(hints), Budget()) if region.n else None
            found = problem.objective(region.lift(point.x if point else ()))
        except Empty:
            found = None
        assert found == minimum(problem)


def test_enumeration_is_complete_and_spans_hold_the_good_points():
    for region, _, values in pure_cases(60):
        point, limit = local_minimum(region, (0, 0, 0), Budget()), some_limit(values)
        ellipsoid = enclosing(region, point, limit)
        found = best_point(region, ellipsoid, limit, 10**6, Budget())
        assert found.complete and values[found.x] == min(values.values())
        for k, form in enumerate(ellipsoid.coordinates()):
            low, high = ellipsoid.span(k)
            assert all(low <= inner(form, (*x, 1)) <= high for x in values if values[x] <= limit)


def test_an_enumeration_cut_short_says_so():
    region, _ = settled(root(IQP(np.eye(8), [1] * 8, lower=0, upper=9))[1], Budget())
    assert not best_point(region, enclosing(region, None, None), None, 1000, Budget()).complete


def test_every_move_keeps_an_extreme_optimum():
    used = 0
    for region, frame, values in [*pure_cases(40), *pure_cases(40, "ties")]:
        best = min(values, key=lambda x: (values[x], -inner(x, x)))
        moves = Moves(region, frame)
        for move in [
            *moves.simple(0),
            *moves.simple(2),
            *moves.linear(),
            *moves.short(),
        ]:
            assert sum(holds(child, best) for child in pinned(region, move.blockers)) == 1
            used += 1
    assert used > 100


@pytest.mark.parametrize("seed", range(60))
def test_the_node_of_the_optimum_never_loses_it(seed, monkeypatch):
    """Against an incumbent just above the optimum that never improves, so no heuristic helps."""

    class Fixed(Incumbent):
        def offer(self, value, witness):
            met.append(value)

    monkeypatch.setattr(search, "enumerated", lambda *arguments: False)
    rng, met = random.Random(seed), []
    problem = IQP(**boxed(rng, *rng.choice([(2, 30), (3, 6), (4, 2)])))
    points = list(candidates(problem))
    if not points:
        return assert_empty(problem)
    program, region = root(problem)
    best = min(points, key=lambda x: (program.objective(x), inner(x, x)))
    value, node, expand = program.objective(best), search.Node(None, region), search.Search()
    while True:
        children = expand(node, Fixed(value + 1), Budget())
        homes = [child for child in children if contains(child.region, best)]
        if not homes:
            break
        node = homes[0]
        assert node.bound <= value
    assert value in met


def assert_empty(problem):
    with contextlib.suppress(Empty):
        nodes, incumbent = [search.Node(None, root(problem)[1])], Incumbent()
        while nodes:
            nodes += search.Search()(nodes.pop(), incumbent, Budget())
        assert incumbent.value is None


@pytest.mark.parametrize("n", [1, 3, 6, 34])
def test_the_sign_of_curvature_matches_the_inertia(n):
    rng = random.Random(n)
    for kind in ("convex", "flat", "indefinite", "bilinear") * 2:
        B = quadratic(rng, n, kind)
        for shift in (-1, 0, 1):
            scales = [10 ** rng.choice([0, 0, 40]) * (rng.random() > 0.02) for _ in range(n)]
            Q = [
                [(B[i][j] + B[j][i] + shift * (i == j)) * scales[i] * scales[j] for j in range(n)]
                for i in range(n)
            ]
            _, negative, zero = inertia(Q)
            assert curvature_sign(to_flint(Q, n)) == (-1 if negative else int(not zero))


def test_optimality_rows_keep_every_optimum_away_from_the_walls(monkeypatch):
    monkeypatch.setattr("graphiqp.solver.auto.branching.moves._LEAST_CUT", 0)
    rows = 0
    for region, _, values in pure_cases(150):
        least = min(values.values())
        inside = region.with_rows(
            row.within(row.low + 1, row.high - 1) if row.width > 2 else row for row in region.rows
        )
        optima = [x for x in values if values[x] == least and holds(inside, x)]
        with contextlib.suppress(Empty):
            inside, frame = settled(inside, Budget())
            if optima and inside.n == 3:
                found = [row for _, row in Moves(inside, frame).optimality_rows()]
                assert all(holds(inside.with_rows(found), x) for x in optima)
                rows += len(found)
    assert rows > 10
