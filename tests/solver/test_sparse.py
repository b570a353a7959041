"""Sparse programs: their parts, their implied bounds, and large ones under limits."""

import os
import random
import time
from dataclasses import replace
from functools import partial

import numpy as np
import psutil
import pytest

from graphiqp import IQP, InputError, classify, solve
from graphiqp.solver import detached, sparse
from graphiqp.solver.auto import driver, narrow
from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.engine import solve_problem
from graphiqp.solver.exact.lp import minimize_linear
from graphiqp.solver.portfolio import Route
from graphiqp.solver.program import Outcome
from graphiqp.solver.sparse import independent_parts, sparse_form, with_implied_bounds
from graphiqp.solver.status import Status
from tests.solver.auto.programs import boxed, minimum
from tests.solver.exact.oracles import Counted


def scattered(rng, n=7):
    def rows(count):
        return [[rng.choice([0] * 8 + [-2, 1, 3]) for _ in range(n)] for _ in range(count)]

    Q = np.diag([rng.randint(-2, 2) for _ in range(n)]).tolist()
    Q[rng.randrange(n)] = rows(1)[0]
    lower, upper = ([rng.choice([None, end]) for _ in range(n)] for end in (-3, "7/2"))
    return IQP(Q, rows(1)[0], rows(4), [5] * 4, A_eq=rows(1), b_eq=[0], lower=lower, upper=upper)


@pytest.mark.parametrize("seed", range(20))
def test_parts_add_up(seed):
    rng = random.Random(seed)
    program = sparse_form(scattered(rng), Budget())[0]
    parts = independent_parts(program, Budget())
    assert sorted(j for variables, _ in parts for j in variables) == list(range(7))
    for _ in range(40):
        x = [rng.choice([0, 0, -4, 1, 3]) for _ in range(7)]
        pieces = [(part, [x[j] for j in variables]) for variables, part in parts]
        assert sum(part.objective(y) for part, y in pieces) == program.objective(x)
        assert all(part.is_feasible(y) for part, y in pieces) == program.is_feasible(x)


@pytest.mark.parametrize("seed", range(40))
def test_implied_bounds_hold_on_the_whole_region(seed):
    program = sparse_form(scattered(random.Random(seed)), Budget())[0]
    relaxed = replace(program, integer=(False,) * 7)
    tight, dense = with_implied_bounds(relaxed, Budget()), program.dense()
    for sign, ends in ((1, tight.lower), (-1, tight.upper)):
        for j, end in enumerate(ends):
            if end is not None:
                c = [sign * (i == j) for i in range(7)]
                lp = minimize_linear(c, dense.A, dense.b, dense.A_eq, dense.b_eq, budget=Budget())
                assert lp.value >= sign * end


def test_a_simplex_implies_its_upper_bounds():
    problem = IQP(np.eye(2), [0, 0], [[2, 3]], [7], lower=[0, "1/3"], integer=[False, True])
    tight = with_implied_bounds(sparse_form(problem, Budget())[0], Budget())
    assert (tight.lower, tight.upper) == ((0, 1), (3, 2))


def test_one_part_decides_that_the_whole_is_unbounded_or_infeasible():
    Q = np.diag([1, -1, 1])
    result = solve(IQP(Q, [0] * 3, lower=[2, 0, None]))
    assert (result.status, result.ray) == ("unbounded", (0, 1, 0))
    assert solve(IQP(Q, [0] * 3, A_eq=[[0, 0, 2]], b_eq=[1])).status == "infeasible"
    assert solve(IQP(Q, [0] * 3, [[0, 0, 0]], [-1])).status == "infeasible"


@pytest.mark.parametrize(
    "wall",
    [
        {"upper": [9, None]},
        {"lower": [None, -9]},
        {"A": [[1, 0]], "b": [9]},
        {"A_eq": [[0, 1]], "b_eq": [0]},
    ],
)
def test_a_ray_must_meet_no_bound_or_row(wall):
    for limits, falls in (({}, True), (wall, False)):
        program = sparse_form(IQP(-np.eye(2), [0, 0], **limits), Budget())[0]
        assert program.falls_for_ever((0, 0), (1, -1)) == falls


def settled(monkeypatch, problem, *outcomes):
    """The whole outcome, if the part of each variable ends with the given one."""

    def routes(piece, budget):
        return [Route(iter([lambda _: piece.settle(outcomes[piece.variables[0]])]))]

    monkeypatch.setattr(driver, "_routes", routes)
    return solve_problem(problem, "auto", Budget())


def test_a_part_that_is_stopped_keeps_its_gap(monkeypatch):
    solved, stopped = Outcome(Status.OPTIMAL, (2,), 4, 4), Outcome(Status.INTERRUPTED, (3,), 9, 1)
    outcome = settled(monkeypatch, IQP(np.eye(2), [0, 0], lower=2), solved, stopped)
    assert outcome == Outcome(Status.INTERRUPTED, (2, 3), 13, 5)


def test_there_is_no_bound_once_a_part_has_a_ray(monkeypatch):
    falling, stopped = (
        Outcome(Status.UNBOUNDED, (0,), ray=(1,)),
        Outcome(Status.INTERRUPTED, bound=0),
    )
    assert settled(monkeypatch, IQP(np.diag([-1, 1]), [0, 0]), falling, stopped) == Outcome(
        Status.INTERRUPTED
    )


@pytest.mark.parametrize("method", ["auto", "batch"])
def test_another_process_gives_the_same_answers(method, monkeypatch):
    monkeypatch.setattr(narrow, "plan", lambda *arguments: narrow.routes.Plan([]))
    monkeypatch.setattr(sparse, "_LARGE", 0)
    problem = IQP(
        **boxed(random.Random(3), 3, 4, kind="indefinite")
        | {"A": [[1, 2, 3]], "b": [4], "A_eq": [], "b_eq": []}
    )
    result = solve(problem, method=method)
    assert (result.status, result.value) == ("optimal", minimum(problem)) and result.stats.nodes
    open_ended = IQP([[0, 1], [1, 0]], [-1, 0], lower=0)
    assert solve(open_ended, method=method).status == "unbounded"


def test_errors_and_classification_cross_over(monkeypatch):
    monkeypatch.setattr(sparse, "_LARGE", 0)
    assert classify(IQP([[-1]], [0], lower=0)).kind == "unbounded"
    with pytest.raises(InputError, match="concave"):
        solve(IQP([[1]], [0], lower=0, upper=3), method="concave")


def deaf(budget):
    time.sleep(600)


def attentive(budget):
    while not budget.interrupted:
        budget.report(7, 3)
        try:
            budget.check()
        except Stopped:
            break
    return os.getpid()


def hoarding(budget):
    hoard = b"x" * 2**29
    deaf(hoard)


def dying(code, budget):
    os._exit(code)


@pytest.mark.parametrize(
    ("search", "limits", "status"),
    [
        (deaf, {"time_limit": 0.5}, "time_limit"),
        (hoarding, {"memory_limit": 2**26}, "memory_limit"),
        (partial(dying, 9), {}, "memory_limit"),
    ],
)
def test_a_process_that_ignores_its_limits_is_ended(search, limits, status):
    before = set(psutil.Process().children())
    with pytest.raises(Stopped, match=status):
        detached.detached(search, Budget(**limits))
    assert set(psutil.Process().children()) <= before


def test_an_interrupted_process_reports_and_answers(monkeypatch):
    monkeypatch.setattr(detached, "_GRACE_SECONDS", 60)
    budget = Budget(listener=lambda *figures: figures == (7, 3) and budget.interrupt())
    assert detached.detached(attentive, budget) != os.getpid()


def test_without_an_interpreter_the_search_runs_here(monkeypatch):
    monkeypatch.setattr("sys.executable", "/no/such/python")
    assert detached.detached(lambda budget: 5, Budget()) == 5


def test_a_large_program_has_a_point_before_any_dense_step(monkeypatch, compiled):
    monkeypatch.setattr(sparse.SparseProgram, "dense", None)
    monkeypatch.setattr("graphiqp.solver.auto.driver._HEAD_START", 600)
    n = 210
    Q = np.zeros((n, n), dtype=int)
    Q[0, 1] = 1
    problem = IQP(Q, [1] * n, [[-1] * n], [-3], lower=0)
    outcome = solve_problem(problem, "auto", Counted(60))
    assert not outcome.status.proved and outcome.value == 3
