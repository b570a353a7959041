"""The CVXPY adapter, through CVXPY's own interface."""

import itertools
from dataclasses import replace
from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphiqp
from graphiqp import InputError, Status, _modelling
from graphiqp.cvxpy import Solver

pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning", "ignore:Solution may be inaccurate:UserWarning"
)


@pytest.fixture
def calls(monkeypatch):
    """The keywords of each call of `solve`."""
    seen = []

    def solve(problem, **keywords):
        seen.append(keywords)
        return graphiqp.solve(problem, **keywords)

    monkeypatch.setattr(_modelling, "solve", solve)
    return seen


def solved(objective, *constraints, **keywords):
    problem = cp.Problem(objective, list(constraints))
    problem.solve(solver=Solver(), **keywords)
    return problem


def exact(problem, key):
    return problem.solver_stats.extra_stats[key]


def arrays(*shape):
    size = int(np.prod(shape))
    entries = st.lists(st.integers(-4, 4), min_size=size, max_size=size)
    return entries.map(lambda values: np.reshape(values, shape))


@given(arrays(2, 4), arrays(3, 3), arrays(3), arrays(3, 4), st.booleans(), st.booleans())
def test_against_brute_force(fit, root, c, rows, equation, maximize):
    x = cp.Variable(3, integer=True, bounds=[-2, 2])
    cost = cp.sum_squares(fit[:, :3] @ x / 3 - fit[:, 3]) + cp.quad_form(x, root.T @ root, True)
    cost += c @ x + cp.abs(x[0] - 1) + 5
    constraints = [rows[:2, :3] @ x <= rows[:2, 3], *[rows[2, :3] @ x == rows[2, 3]] * equation]
    problem = solved(cp.Maximize(-cost) if maximize else cp.Minimize(cost), *constraints)
    values = {}
    for p in itertools.product(range(-2, 3), repeat=3):
        slack = rows[:, 3] - rows[:, :3] @ p
        if min(slack[:2]) >= 0 and not (equation and slack[2]):
            ninths = int(sum((fit[:, :3] @ p - 3 * fit[:, 3]) ** 2))
            values[p] = Fraction(ninths, 9) + int(sum((root @ p) ** 2) + c @ p) + abs(p[0] - 1) + 5
    assert problem.status == ("optimal" if values else "infeasible")
    if values:
        best = min(values.values())
        assert values[tuple(x.value)] == best == exact(problem, "solution").value
        assert problem.value == pytest.approx(-best if maximize else best)


@given(arrays(2, 4), arrays(2, 4), st.booleans())
def test_substitution_changes_no_answer(fit, rows, first_is_integer):
    x, y = cp.Variable(integer=first_is_integer), cp.Variable(2, name="y")
    z = cp.hstack([x, y[0], y[1], 1])
    goal = cp.Minimize(cp.square(fit[0, :2] @ z[:2] - 1) + cp.sum_squares(y) + fit[1] @ z)
    constraints = [rows[0] @ z == 0, rows[1, :2] @ z[:2] <= rows[1, 3]]
    substituted = exact(solved(goal, *constraints), "solution")
    assert x.value is None or all(row.violation() < 1e-9 for row in constraints)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(graphiqp.cvxpy, "_pivots", lambda data, _: [None] * data["n_eq"])
        plain = exact(solved(goal, *constraints), "solution")
    assert substituted.status == plain.status and substituted.bound == plain.bound


def test_continuous_programs_have_exact_values_and_no_duals():
    x = cp.Variable(2, nonneg=True, name="x")
    row = x[0] + 2 * x[1] <= 1
    linear = solved(cp.Maximize(cp.sum(x) + 10), row, 2 * x[0] + x[1] <= 1)
    assert linear.status == "optimal" and list(x.value) == [1 / 3, 1 / 3]
    assert exact(linear, "values")["x"] == [Fraction(1, 3)] * 2 and row.dual_value is None
    assert linear.solution.opt_val == 32 / 3
    quadratic = solved(cp.Minimize(cp.sum_squares(x - 1)), row)
    assert exact(quadratic, "values")["x"] == [Fraction(3, 5), Fraction(1, 5)]
    stats = quadratic.solver_stats
    assert stats.solver_name == "GRAPHIQP" and None not in (stats.solve_time, stats.num_iters)


def test_matrices_and_partly_integer_variables():
    target = np.array([[0.25, 1.75, 3.25], [-1.25, 2.75, 5.25]])
    X = cp.Variable((2, 3), integer=[(0, 1), (1, 2)], name="X")
    y = cp.Variable(2, boolean=[(1,)])
    problem = solved(cp.Minimize(cp.sum_squares(X - target) + cp.sum_squares(y - 2.5)))
    assert X.value.tolist() == [[0.25, 2, 3.25], [-1.25, 2.75, 5]] == exact(problem, "values")["X"]
    assert list(y.value) == [2.5, 1] and exact(problem, "solution").values["X[1, 2]"] == 5


def test_a_squared_integer_is_not_solved_for():
    k, y = cp.Variable(integer=True), cp.Variable()
    solved(cp.Minimize(cp.square(k) - 3 * y), k == y)
    assert k.value == y.value and y.value in (1, 2)


def test_a_boolean_has_two_bounds():
    z = cp.Variable(2, boolean=True)
    assert solved(cp.Minimize(z[0] - z[1])).value == -1


def test_a_symmetric_variable():
    S = cp.Variable((2, 2), symmetric=True)
    solved(cp.Minimize(cp.sum_squares(S - np.array([[1, 2], [4, 5]]))))
    assert S.value.tolist() == [[1, 3], [3, 5]]


def test_parameters_and_warm_starts(calls):
    x, target, cap = cp.Variable(integer=True), cp.Parameter(), cp.Parameter()
    problem, solver = cp.Problem(cp.Minimize(cp.square(x - target)), [x <= cap]), Solver()
    x.value, seen = np.array(1), []
    for target.value, cap.value, warm in [(4, 9, True), (7, 9, True), (7, 2, True), (0, 2, False)]:
        problem.solve(solver=solver, warm_start=warm)
        seen.append(x.value)
    assert seen == [4, 7, 2, 0]
    assert [call.get("initial") for call in calls] == [[1], [4], None, None]


def test_the_better_warm_start_is_taken(calls):
    x = cp.Variable(integer=True)
    problem, solver = cp.Problem(cp.Minimize(cp.square(x - 4))), Solver()
    problem.solve(solver=solver)
    x.value = np.array(9)
    problem.solve(solver=solver)
    assert calls[1]["initial"] == [4]


def test_bounds_that_are_parameters(calls):
    low = cp.Parameter(nonneg=True)
    x = cp.Variable(integer=True, nonneg=True, bounds=[low, 9])
    problem, solver = cp.Problem(cp.Minimize(x)), Solver()
    assert [problem.solve(solver=solver) for low.value in (2.5, 0.5)] == [3, 1]
    assert calls[1]["initial"] == [3]


def test_least_squares_keeps_only_its_own_variables():
    draw = np.random.default_rng(0)
    A, hidden = draw.normal(size=(40, 20)), draw.integers(-50, 50, 20)
    x = cp.Variable(20, integer=True)
    problem = solved(cp.Minimize(cp.sum_squares(A @ x - A @ hidden + draw.normal(size=40) / 10)))
    assert problem.status == "optimal" and list(x.value) == list(hidden)
    assert len(exact(problem, "problem").c) == 20


def test_rounding_inside_a_square_cuts_nothing_off():
    slope, t = cp.Variable(integer=True), np.linspace(0, 1, 11)
    problem = solved(cp.Minimize(cp.sum_squares(slope * t - 3 * t)))
    assert t[3] != 0.3 and (problem.status, slope.value) == ("optimal", 3)


def test_options(calls, capsys, tmp_path):
    x = cp.Variable(integer=True)
    problem = cp.Problem(cp.Minimize(cp.square(x - 0.25)))
    problem.solve(
        solver=Solver(method="batch", time_limit=9), time_limit=99, gap=0, use_quad_obj=True
    )
    assert calls == [{"method": "batch", "time_limit": 99, "gap": 0, "progress": False}]
    assert capsys.readouterr() == ("", "")
    proof = tmp_path / "proof.jsonl"
    problem.solve(solver=Solver(), verbose=True, bibtex=True, certificate=proof)
    assert "graphiqp: optimal" in capsys.readouterr().out
    assert graphiqp.check_certificate(exact(problem, "problem"), proof) == Fraction(1, 16)
    with pytest.raises(InputError, match="'max_iters'"):
        problem.solve(solver=Solver(), max_iters=5)


def test_infeasible_unbounded_and_infinite_sides():
    x = cp.Variable(2, integer=True)
    for constraint, status, value in [
        (x <= np.array([3, 4]), "optimal", 7),
        (x <= np.array([3, np.inf]), "unbounded", np.inf),
        (x <= np.array([3, -np.inf]), "infeasible", -np.inf),
        (x == np.array([3, np.inf]), "infeasible", -np.inf),
        (2 * cp.sum(x) == 1, "infeasible", -np.inf),
    ]:
        problem = solved(cp.Maximize(cp.sum(x)), constraint)
        assert (problem.status, problem.value) == (status, value)
        assert (x.value is None) == (status != "optimal")


def test_a_square_cannot_meet_an_infinite_side():
    x = cp.Variable()
    assert solved(cp.Minimize(cp.square(x)), x == np.inf).status == "infeasible"


@pytest.mark.parametrize("status", [status for status in Status if not status.proved])
def test_limits(monkeypatch, status):
    def stop_at(x, value):
        def stopped(problem, **_):
            return replace(graphiqp.solve(problem), status=status, x=x, value=value)

        monkeypatch.setattr(_modelling, "solve", stopped)

    x = cp.Variable(integer=True)
    stop_at((2,), 4)
    problem = solved(cp.Minimize(cp.square(x)))
    assert (problem.status, problem.value, x.value) == ("user_limit", 4, 2)
    stop_at(None, None)
    with pytest.raises(cp.SolverError, match=status):
        solved(cp.Minimize(cp.square(x)))


def test_a_gap_counts_the_constant_and_is_not_optimal():
    draw = np.random.default_rng(0)
    root, x = draw.integers(-9, 10, (60, 60)), cp.Variable(60, boolean=True)
    x.value, seen = np.zeros(60), []
    cost = cp.sum_squares(root @ (2 * x - 1)) + 10**9
    problem = solved(cp.Minimize(cost), gap=0.01, progress=lambda *figures: seen.append(figures))
    assert problem.status == "user_limit" and exact(problem, "solution").status == "gap_limit"
    assert seen[-1][0] == problem.value


def test_a_point_that_no_float_holds():
    x, y = cp.Variable(integer=True, name="x"), cp.Variable(integer=True)
    assert solved(cp.Maximize(x), x <= 2**53 - 1).status == "optimal" and x.value == 2**53 - 1
    with pytest.warns(UserWarning, match="no float holds"):
        problem = solved(cp.Maximize(x), x <= 10**10 * y + 1, y <= 10**10)
    assert problem.status == "optimal_inaccurate" and exact(problem, "values")["x"] == 10**20 + 1


@pytest.mark.parametrize(("side", "read"), [(10**20 + 1, 10**20), (2**70, 2**70), (2.3 - 0.3, 1)])
def test_data_that_may_be_rounded(side, read):
    x = cp.Variable(integer=True, name="x")
    with pytest.warns(UserWarning, match="a constraint holds the float"):
        problem = solved(cp.Maximize(x), x <= side)
    assert problem.status == "optimal_inaccurate" and exact(problem, "values")["x"] == read


def test_rounding_casts_doubt_on_infeasibility():
    x = cp.Variable(integer=True)
    with pytest.warns(UserWarning):
        assert solved(cp.Minimize(x), x == 2.3 - 0.3).status == "infeasible_inaccurate"


def test_a_large_constant_casts_no_doubt():
    x = cp.Variable(integer=True)
    assert solved(cp.Minimize(x + 1e20), x >= 0).status == "optimal"


@pytest.mark.filterwarnings("ignore:overflow")
def test_a_value_beyond_all_floats_keeps_its_sign():
    x = cp.Variable()
    with pytest.warns(UserWarning, match="holds the float"):
        assert solved(cp.Minimize(1e200 * x), x >= -1e200).solution.opt_val == -np.inf


@pytest.mark.parametrize("divisor", [3, 3_600_000, 31_536_000, 2**30, 2**35])
def test_a_division_that_cvxpy_rounds(divisor):
    x = cp.Variable(integer=True)
    assert solved(cp.Minimize(x), x / divisor == 1).value == divisor


def test_a_matrix_that_rounding_made_indefinite():
    x = cp.Variable(2)
    P = np.array([[1, 1], [1, 1 - 2**-52]])
    with pytest.warns(UserWarning) as caught:
        problem = solved(cp.Minimize(cp.quad_form(x, P)))
    assert problem.status == "unbounded_inaccurate"
    assert any("slightly nonconvex" in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("make", "cone"),
    [
        (lambda x: cp.norm(x) <= 1, "SOC"),
        (lambda x: cp.sum_squares(x) <= 1, "SOC"),
        (lambda x: cp.exp(x) <= 1, "ExpCone"),
        (lambda x: cp.diag(x) >> 0, "PSD"),
    ],
)
def test_cones_are_refused_by_name(make, cone):
    x = cp.Variable(2, integer=True)
    with pytest.raises(cp.SolverError, match=cone):
        solved(cp.Minimize(cp.sum(x)), make(x))


def test_taking_turns_with_highs_in_one_process():
    draw = np.random.default_rng(1)
    x = cp.Variable(8, integer=True, bounds=[0, 20])
    problem = cp.Problem(
        cp.Maximize(draw.integers(1, 30, 8) @ x), [draw.integers(1, 30, (3, 8)) @ x <= 200]
    )
    values = [problem.solve(solver=solver) for solver in (Solver(), cp.HIGHS, Solver())]
    assert values == pytest.approx([values[0]] * 3)
