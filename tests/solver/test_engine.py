import json
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import product

import pytest

from graphiqp import IQP, InputError, solve
from graphiqp.datasets.hardness import chord_gadget, planted_k_sum
from graphiqp.solver import auto, engine, tree
from graphiqp.solver.budget import Budget
from graphiqp.solver.program import Outcome
from graphiqp.solver.status import Status
from tests.solver.auto.programs import boxed, minimum, value_at
from tests.solver.exact.conftest import broken_highs  # noqa: F401
from tests.solver.exact.oracles import Counted

GENERAL = ("auto", "batch", "sequential")
HALF = Fraction(1, 2)


@pytest.mark.parametrize("seed", range(40))
def test_all_methods_agree_with_enumeration(seed):
    rng = random.Random(seed)
    kind = "concave" if seed % 4 == 0 else None
    problem = IQP(**boxed(rng, *rng.choice([(2, 9), (3, 3)]), kind=kind), constant=HALF)
    best = minimum(problem)
    for method in engine.METHODS if kind else GENERAL:
        result = solve(problem, method=method)
        assert result.status == ("infeasible" if best is None else "optimal")
        assert result.value == result.bound == best
        assert result.stats.method == method


@pytest.mark.parametrize("seed", range(3))
def test_answers_do_not_rest_on_highs(seed, broken_highs):  # noqa: F811
    rng = random.Random(seed)
    arguments = boxed(rng, 3, 3)
    for Q in (arguments["Q"], [[0] * 3] * 3):
        problem = IQP(**{**arguments, "Q": Q})
        assert {solve(problem, method=m).value for m in GENERAL} == {minimum(problem)}


REPORTS = {
    "huge coefficient": (IQP([[-1]], [10**20 + 2], lower=1, upper=10**20), 10**20 + 1),
    "product overflow": (
        IQP([[0, -1], [0, 0]], [0, 0], [[1, 1]], [10**14 + 1], lower=0),
        -(5 * 10**13) * (5 * 10**13 + 1),
    ),
    "parity on a line": (
        IQP(
            [[1, 0, 0], [0, -1, 0], [0, 0, 0]], [0] * 3, A_eq=[[1, 1, -2], [1, -1, 0]], b_eq=[1, 0]
        ),
        "infeasible",
    ),
    "thin ray": (IQP([[1, 0], [0, -2]], [0, 0], [[-985, 1393], [0, -1]], [0, 0]), "unbounded"),
    "open parabola": (IQP([[1, -1], [0, 1]], [-7, 2], [[1, 0]], [10]), -13),
    "unbounded region": (IQP([[0, 1], [0, 0]], [1, 1], lower=1), 3),
    "the quadratic part matters": (IQP([[2, 0], [0, -1]], [-5, 3], [[1, 1]], [6], lower=0), -18),
}
DEGENERATE = {
    "no variables": (IQP([], [], constant=7), 7),
    "no variables and a false row": (IQP([], [], [[]], [-1]), "infeasible"),
    "no rows": (IQP([[1]], [-3]), -2),
    "no rows and no bottom": (IQP([[0]], [1]), "unbounded"),
    "no objective": (IQP([[0, 0], [0, 0]], [0, 0], [[1, 1]], [3]), 0),
    "linear": (IQP([[0, 0], [0, 0]], [-1, -1], [[2, 2]], [7], lower=0), -3),
    "crossed bounds": (IQP([[1]], [0], lower=2, upper=1), "infeasible"),
    "no integer between the bounds": (IQP([[-1]], [0], lower="1/3", upper="2/3"), "infeasible"),
    "one point": (IQP([[-1]], [0], lower="2/3", upper="2/3", integer=False), Fraction(-4, 9)),
    "zero rows": (IQP([[1, 0], [0, 1]], [-2, 0], [[0, 0]], [0], A_eq=[[0, 0]], b_eq=[0]), -1),
    "a false zero row": (IQP([[1, 0], [0, 1]], [0, 0], [[0, 0]], [-1]), "infeasible"),
    "dependent rows": (
        IQP([[0, -1], [0, 0]], [0, 0], [[1, 1]] * 3, [5] * 3, A_eq=[[1, 1], [2, 2]], b_eq=[5, 10]),
        -6,
    ),
    "a line of optima": (IQP([[1, -1], [-1, 1]], [-1, 1], integer=False), Fraction(-1, 4)),
}


@pytest.mark.parametrize("method", GENERAL)
@pytest.mark.parametrize("name", [*REPORTS, *DEGENERATE])
def test_awkward_programs(name, method):
    problem, answer = {**REPORTS, **DEGENERATE}[name]
    result = solve(problem, method=method)
    if isinstance(answer, str):
        assert (result.status, result.bound) == (answer, None)
    else:
        assert (result.status, result.value, result.bound) == ("optimal", answer, answer)
    if answer == "unbounded":
        far = [x + 10**30 * r for x, r in zip(result.x, result.ray, strict=True)]
        assert problem.is_feasible(far) and value_at(problem, far) < -(10**20)


@pytest.mark.parametrize("method", GENERAL)
def test_a_row_that_is_violated_by_one_part_in_a_trillion(method):
    problem = IQP([[0, -1], [0, 0]], [0, 0], [[10**12 + 1, -(10**12)]], [0], lower=0, upper=1)
    assert solve(problem, method=method).value == 0


@pytest.mark.parametrize("method", engine.METHODS)
def test_maximising_turns_value_and_bound_round(method):
    problem = IQP([[HALF, 0], [0, 1]], [0, -1], [[1, 1]], [4], lower=0, constant=1, maximize=True)
    result = solve(problem, method=method)
    assert (result.x, result.value, result.bound) == ((0, 4), 13, 13)


@pytest.mark.parametrize("method", engine.METHODS)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_search_stopped_anywhere_brackets_the_optimum(method, sign):
    arguments = boxed(random.Random(3), 4, 6, kind="concave")
    arguments |= {"A": [[3, 5, -2, 7], [-4, 1, 6, 2]], "b": [11, 9], "A_eq": None, "b_eq": None}
    best = sign * minimum(IQP(**arguments))
    arguments["Q"] = [[sign * entry for entry in row] for row in arguments["Q"]]
    arguments["c"] = [sign * entry for entry in arguments["c"]]
    problem, polls, stops = IQP(**arguments, maximize=sign < 0), 0, 0
    while not (outcome := engine.solve_problem(problem, method, Counted(polls))).status.proved:
        assert outcome.status == "time_limit"
        assert outcome.bound is None or sign * outcome.bound <= sign * best
        assert outcome.x is None or problem.is_feasible(outcome.x)
        polls, stops = polls + 1 + polls // 3, stops + 1
    assert outcome.value == best and stops > 2


@pytest.mark.parametrize("method", engine.METHODS)
def test_each_limit_has_its_status(method):
    problem = IQP([[-1, 1], [0, -1]], [3, 1], [[3, 5]], [10**9], lower=0)
    assert solve(problem, method=method, time_limit=0).status == "time_limit"
    interrupted, full = Budget(), Budget(memory_limit=-1)
    interrupted.interrupt()
    assert engine.solve_problem(problem, method, interrupted).status == "interrupted"
    assert engine.solve_problem(problem, method, full).status == "memory_limit"


def test_the_value_does_not_depend_on_workers(monkeypatch):
    monkeypatch.setattr(tree, "SOLO_SECONDS", 0)
    problem = chord_gadget(planted_k_sum(3, 4, solvable=False))
    alone = solve(problem)
    with ThreadPoolExecutor(2) as executor:
        shared = solve(problem, executor=executor)
    assert alone.stats.nodes > 1 and alone.status == "optimal"
    assert shared.value == solve(problem, workers=2).value == alone.value


def test_bad_arguments_are_named():
    with pytest.raises(InputError, match="method must be one of 'auto'"):
        solve(IQP([[1]], [0]), method="fast")
    with pytest.raises(InputError, match="problem must be an IQP, not list"):
        solve([[1]])
    with pytest.raises(InputError, match="time_limit"):
        solve(IQP([[1]], [0]), time_limit=-1)


@pytest.mark.parametrize(
    "outcome",
    [
        Outcome(Status.OPTIMAL, (-1,), 1, 1),
        Outcome(Status.OPTIMAL, (2,), 3, 3),
        Outcome(Status.OPTIMAL),
        Outcome(Status.TIME_LIMIT, (2,), 4, 5),
        Outcome(Status.UNBOUNDED, (2,), ray=(1,)),
    ],
)
def test_a_false_outcome_never_reaches_the_caller(outcome, monkeypatch):
    monkeypatch.setattr(auto, "solve_auto", lambda *_: outcome)
    with pytest.raises(RuntimeError, match="has a bug"):
        solve(IQP([[1]], [0], lower=0))


def test_json_holds_the_point_and_its_names():
    result = solve(IQP([[1, 0], [0, 1]], [-1, -4], integer=[False, True], names=["a", "b"]))
    record = json.loads(result.to_json())
    assert (record["problem"], record["value"]) == ("solve", "-17/4")
    assert (record["x"], record["ray"], record["names"]) == (["1/2", 2], None, ["a", "b"])
    assert [type(entry) for entry in result.x] == [Fraction, int]


@pytest.mark.parametrize("method", ["batch", "sequential"])
def test_long_sweeps_skip_only_levels_without_a_point(method):
    rng = random.Random(7)
    for _ in range(25):
        Q = [[rng.randint(-3, 3) for _ in range(3)] for _ in range(3)]
        A = [[rng.randint(-(10**6), 10**6) for _ in range(3)]]
        problem = IQP(Q, [1, -2, 3], A, [rng.randint(0, 10**6)], lower=-2, upper=2)
        points = filter(problem.is_feasible, product(range(-2, 3), repeat=3))
        assert solve(problem, method=method).value == min(map(problem.objective, points))
