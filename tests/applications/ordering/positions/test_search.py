from itertools import permutations

import pytest
from hypothesis import given

from graphiqp.applications.ordering.positions import boxes, explore, workspace
from graphiqp.applications.ordering.positions.search import PositionSearch
from graphiqp.applications.ordering.program import OrderingProgram, Restrictions
from graphiqp.solver.budget import Budget
from graphiqp.solver.status import Status
from graphiqp.solver.tree import Incumbent
from tests.applications.ordering.positions.oracles import (
    CONCAVE,
    CONVEX,
    best_at,
    programs,
    tied_program,
)


def solved(program, budget=None):
    runs = list(enumerate([1] * program.k + list(program.counts)))
    incumbent = Incumbent(program.cost(runs), runs)
    tree = PositionSearch(program, Restrictions()).tree(incumbent, -(program.n**3) - 9)
    assert tree.run(budget or Budget()) == Status.OPTIMAL
    assert program.cost(incumbent.witness) == incumbent.value == tree.bound()
    return incumbent


@given(program=programs(CONVEX + CONCAVE))
def test_the_search_equals_enumeration(fast, program):
    placements = permutations(range(1, program.n + 1), program.k)
    assert solved(program).value == min(best_at(program, at) for at in placements)


@pytest.mark.parametrize("digits", [3, 12, 40, 200])
def test_a_star_at_any_size(digits):
    half = 10**digits
    assert solved(OrderingProgram((0,), (1,), (2 * half,), -1, 1)).value == half * (half + 1)


@pytest.mark.parametrize("digits", [12, 30, 60])
def test_a_flat_valley_takes_few_flows_for_each_digit(compiled, digits):
    # Anchor 1 has one item, and may stand anywhere among the untied items at no cost.
    half, budget = 10**digits // 2, Budget()
    program = OrderingProgram((0, 0), (1, 2, 0), (2 * half, 1, 2 * half), -1, 1)
    assert solved(program, budget).value == half * (half + 1) + 1
    assert budget.tally.nodes < 1000 * digits


def test_a_box_that_shrinking_has_emptied_is_left_at_once(monkeypatch):
    aim = explore.aim_uphill

    def checked(line, flow, search):
        assert boxes.propagate(line, search)
        return aim(line, flow, search)

    monkeypatch.setattr(explore, "aim_uphill", checked)
    monkeypatch.setattr("graphiqp.solver.jit.Kernels.ready", lambda *_: False)
    solved(OrderingProgram((4, 0, 1), (4, 3), (8, 8), 0, 1))
    solved(OrderingProgram((4, 0, 1), (7, 4), (5, 86), 0, 1))
    solved(OrderingProgram((6, 5, 3), (7, 5), (1, 11), -1, 1))


def test_the_search_ends_even_if_each_call_reads_the_arcs_only_once(monkeypatch):
    monkeypatch.setattr("graphiqp.solver.jit.Kernels.ready", lambda *_: False)
    tied = [tied_program(seed, 2, 12) for seed in range(10)]
    optima = [solved(program).value for program in tied]
    monkeypatch.setitem(workspace._WORK_PER_CALL, None, 1)
    assert [solved(program).value for program in tied] == optima


def test_a_limit_reaches_into_a_box_of_long_numbers_and_loses_nothing(monkeypatch):
    half, budget, bound_box = 10**320, Budget(), explore.bound_box
    program = OrderingProgram((0,), (1,), (2 * half,), -1, 1)

    def interrupted(*arguments):
        budget.interrupt()
        bound_box(*arguments)
        pytest.fail("the bound was finished after the interrupt")

    best = Incumbent(program.cost(program.first_runs()) + 10**6)
    tree = PositionSearch(program, Restrictions()).tree(best, 0)
    with monkeypatch.context() as patch:
        patch.setattr(explore, "bound_box", interrupted)
        assert tree.run(budget) is Status.INTERRUPTED
    assert tree.run(Budget()) is Status.OPTIMAL
    assert best.value == half * (half + 1)
