"""The Pyomo adapter, through Pyomo's own interface."""

import io
import itertools
import json
import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyomo import dae, gdp, kernel, mpec

import graphiqp
import graphiqp.pyomo
from graphiqp import InputError, Status, _modelling

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
BIG = 10**20 + 1


@pytest.fixture
def opt():
    return pyo.SolverFactory("graphiqp")


@pytest.fixture
def m():
    """Maximise xy with 2x + 3y <= 12: the optimum is 6, at (3, 2)."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(domain=pyo.NonNegativeIntegers)
    m.y = pyo.Var(domain=pyo.NonNegativeIntegers)
    m.goal = pyo.Objective(expr=m.x * m.y, sense=pyo.maximize)
    m.row = pyo.Constraint(expr=2 * m.x + 3 * m.y <= 12)
    return m


@pytest.fixture
def calls(monkeypatch):
    """The keywords of each call of `solve`."""
    seen = []

    def solve(problem, **keywords):
        seen.append(keywords)
        return graphiqp.solve(problem, **keywords)

    monkeypatch.setattr(_modelling, "solve", solve)
    return seen


def point(m):
    return m.x.value, m.y.value


def bounds(results):
    return results.problem.lower_bound, results.problem.upper_bound


small = st.integers(-4, 4)
forms = st.tuples(small, small, small, small)


@given(
    squares=st.lists(st.tuples(forms, forms, st.integers(1, 7)), max_size=3),
    rows=st.lists(st.tuples(forms, st.integers(1, 7), st.integers(0, 6)), max_size=3),
    shift=st.sampled_from([0, BIG]),
    fixed=st.booleans(),
    maximize=st.booleans(),
)
def test_against_brute_force(squares, rows, shift, fixed, maximize):
    def affine(a, x):
        return a[3] + sum(a[j] * (x[j] - shift) for j in range(3))

    def cost(x, one):
        return sum(affine(a, x) * affine(b, x) / (one * d) for a, b, d in squares)

    m = pyo.ConcreteModel()
    m.one = pyo.Param(initialize=1, mutable=True)
    m.x = pyo.Var(range(3), domain=pyo.Integers, bounds=(shift - 2, shift + 2), initialize=shift)
    m.x[2].fixed = fixed
    m.goal = pyo.Objective(expr=cost(m.x, m.one), sense=pyo.maximize if maximize else pyo.minimize)
    m.rows = pyo.ConstraintList()
    for a, d, width in rows:
        m.rows.add((0, affine(a, m.x) / (m.one * d), width))
    box = range(shift - 2, shift + 3)
    values = {
        x: cost(x, Fraction(1))
        for x in itertools.product(box, box, [shift] if fixed else box)
        if all(0 <= affine(a, x) <= d * width for a, d, width in rows)
    }
    opt = pyo.SolverFactory("graphiqp")
    results = opt.solve(m)
    assert results.solver.termination_condition == ("optimal" if values else "infeasible")
    if values:
        best = (max if maximize else min)(values.values())
        assert values[tuple(v.value for v in m.x.values())] == best == opt.solution.value


def test_the_solver_object():
    with pyo.SolverFactory("graphiqp", options={"time_limit": 5}, solver_io="python") as opt:
        assert opt.available() and opt.available(exception_flag=False) and opt.license_is_valid()
        assert opt.warm_start_capable() and opt.options["time_limit"] == 5
        assert len(opt.version()) == 4 and opt.name == "graphiqp"
        assert opt.has_capability("quadratic_objective") and not opt.has_capability("sos1")


def test_results(opt, m):
    results = opt.solve(m, symbolic_solver_labels=True, keepfiles=True)
    pyo.assert_optimal_termination(results)
    assert point(m) == (3, 2) and bounds(results) == (6, 6) and not m.x.stale
    assert results.problem.sense == pyo.maximize and len(results.solution) == 0
    m.solutions.store_to(results)
    results.write(ostream=(text := io.StringIO()), format="json")
    assert json.loads(text.getvalue())["Solution"][1]["Variable"]["x"] == {"Value": 3}


def test_loading_later(opt, m):
    results = opt.solve(m, load_solutions=False)
    assert point(m) == (None, None) and "Value: 6" in str(results)
    m.solutions.load_from(results)
    assert point(m) == (3, 2)


def test_a_solver_manager(m):
    results = pyo.SolverManagerFactory("serial").solve(m, opt="graphiqp")
    assert pyo.check_optimal_termination(results) and point(m) == (3, 2)


def test_options_and_their_order(opt, m, calls):
    opt.options["time_limit"], opt.options.memory_limit = 100, 2**40
    opt.solve(m, options={"time_limit": 200, "method": "batch"}, options_string="workers=1")
    opt.solve(m, timelimit=300, options={"gap": 0})
    opt.solve(m)
    assert [call["time_limit"] for call in calls] == [200, 300, 100]
    assert calls[0]["method"] == "batch" and calls[0]["workers"] == 1 and calls[1]["gap"] == 0
    assert calls[2] == {"time_limit": 100, "memory_limit": 2**40, "progress": False}
    with pytest.raises(InputError, match="'mipgap'"):
        opt.solve(m, options={"mipgap": 0.1})
    with pytest.raises(TypeError, match="logfile"):
        opt.solve(m, logfile="log.txt")


def test_only_tee_prints(opt, m, capsys):
    opt.solve(m)
    assert capsys.readouterr() == ("", "")
    opt.solve(m, tee=True)
    assert "optimal, best 6, bound 6" in capsys.readouterr().out


def test_a_certificate(opt, m, tmp_path):
    opt.solve(m, options={"certificate": tmp_path / "proof.jsonl"})
    assert graphiqp.check_certificate(opt.problem, tmp_path / "proof.jsonl") == 6


def test_warm_starts(opt, m, calls):
    m.x.value = 1
    for y in (None, 9):
        m.y.value = y
        with pytest.warns(UserWarning, match="warmstart is ignored"):
            assert pyo.check_optimal_termination(opt.solve(m, warmstart=True))
    m.y.set_value(0.9999999, skip_validation=True)
    opt.solve(m, warmstart=True)
    assert [call.get("initial") for call in calls] == [None, None, [3, 1]] and point(m) == (3, 2)


CONDITIONS = {
    "gap_limit": "feasible",
    "time_limit": "maxTimeLimit",
    "memory_limit": "resourceInterrupt",
    "interrupted": "userInterrupt",
}


@pytest.mark.parametrize("status", [status for status in Status if not status.proved])
@pytest.mark.parametrize("found", [False, True])
def test_limits(opt, m, monkeypatch, status, found):
    def stopped(problem, **_):
        x, value = ((1, 2), 2) if found else (None, None)
        return replace(graphiqp.solve(problem), status=status, x=x, value=value, bound=7)

    monkeypatch.setattr(_modelling, "solve", stopped)
    results = opt.solve(m)
    assert not pyo.check_optimal_termination(results) and results.solver.message == status
    assert point(m) == ((1, 2) if found else (None, None))
    assert bounds(results) == (2 if found else -math.inf, 7)
    assert results.solver.termination_condition == CONDITIONS[status]
    m.goal.sense = pyo.minimize
    results = opt.solve(m, load_solutions=False)
    assert bounds(results) == (7, 2 if found else math.inf)
    assert not found or results.solution(0).status == "feasible"


def test_a_real_time_limit(opt):
    Q = np.random.default_rng(0).integers(-9, 10, (150, 150))
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(150), domain=pyo.Binary)
    m.goal = pyo.Objective(expr=sum(Q[i, j] * m.x[i] * m.x[j] for i in m.x for j in range(i)))
    assert opt.solve(m, timelimit=0).solver.termination_condition == "maxTimeLimit"


def test_infeasible_and_unbounded_load_nothing(opt, m):
    m.row.deactivate()
    assert opt.solve(m).solver.termination_condition == "unbounded"
    m.odd = pyo.Constraint(expr=2 * m.x == 2 * m.y + 1)
    assert opt.solve(m).solver.termination_condition == "infeasible"
    assert point(m) == (None, None)


def test_large_numbers_arrive_exactly(opt):
    m = pyo.ConcreteModel()
    m.p = pyo.Param(initialize=BIG, mutable=True)
    m.x = pyo.Var(domain=pyo.RangeSet(-BIG, BIG))
    m.y = pyo.Var(domain=pyo.NonNegativeIntegers, bounds=(-math.inf, m.p**2 / 3))
    m.z = pyo.Var(bounds=(None, math.inf))
    m.z.fix(BIG)
    m.square = pyo.Expression(expr=(m.x + m.p) ** 2 / 7)
    m.goal = pyo.Objective(expr=m.square + m.z * m.y * m.p**-2, sense=pyo.maximize)
    m.row = pyo.Constraint(expr=(-math.inf, (BIG * m.x + m.y) / 3, abs(-m.p) ** 3))
    opt.solve(m)
    problem = opt.problem
    assert (problem.Q, problem.constant) == (((Fraction(1, 7), 0), (0, 0)), Fraction(BIG**2, 7))
    assert problem.c == (Fraction(2 * BIG, 7), Fraction(1, BIG))
    assert (problem.A, problem.b) == (((Fraction(BIG, 3), Fraction(1, 3)),), (BIG**3,))
    assert (problem.lower, problem.upper) == ((-BIG, 0), (BIG, Fraction(BIG**2, 3)))
    assert point(m) == (BIG, BIG**2 // 3) and type(m.x.value) is int


def test_a_division_that_pyomo_rounds(opt, m):
    m.third = pyo.Constraint(expr=m.x / 3 == 1)
    assert pyo.check_optimal_termination(opt.solve(m)) and point(m) == (3, 2)


@pytest.mark.parametrize("unit", [np.float32(0.1), np.float16(0.3), np.float32(2**30)])
def test_a_narrow_float_is_one_number_on_both_sides(opt, m, unit):
    m.one = pyo.Constraint(expr=unit * m.x == unit)
    assert pyo.check_optimal_termination(opt.solve(m)) and point(m) == (1, 3)


@pytest.mark.parametrize(("p", "best"), [(1, (1, 3)), (0, (4, 1))])
def test_a_condition_on_a_parameter_chooses_a_branch(opt, m, p, best):
    m.p = pyo.Param(initialize=p, mutable=True)
    m.cap = pyo.Constraint(expr=pyo.Expr_if(m.p >= 1, m.x, m.y) <= 1)
    opt.solve(m)
    assert point(m) == best


@pytest.mark.parametrize("side", [2.3 - 0.3, float(BIG)])
def test_visible_rounding_is_pointed_out(opt, m, side):
    m.cap = pyo.Constraint(expr=m.x <= side)
    with pytest.warns(UserWarning, match="constraint 'cap' holds the float"):
        opt.solve(m)


def test_rounding_in_the_objective_is_not_pointed_out(opt, m):
    m.goal.expr = (0.1 + 0.2) * m.x
    assert pyo.check_optimal_termination(opt.solve(m))


def test_rounding_that_decides_the_status_is_pointed_out(opt):
    m = pyo.ConcreteModel()
    m.x = pyo.Var()
    m.rows = pyo.Constraint([math.pi, math.sqrt(2)], rule=lambda m, a: a * m.x == a * 0.7)
    with pytest.warns(UserWarning, match="through rounding alone"):
        assert opt.solve(m).solver.termination_condition == "infeasible"


def test_the_tightest_bounds_hold(opt, m):
    m.x.setub(5)
    m.cap = pyo.Constraint(expr=(1, m.x, 2))
    opt.solve(m)
    assert (opt.problem.lower[0], opt.problem.upper[0]) == (1, 2)


@pytest.mark.parametrize(("power", "value"), [(0, 1), (1, 6), (2, 36)])
def test_a_parameter_as_the_power(opt, m, power, value):
    m.p = pyo.Param(initialize=power, mutable=True)
    m.goal.expr = m.x**m.p
    assert bounds(opt.solve(m)) == (value, value)


def test_nested_blocks_count(opt, m):
    m.goal.deactivate()
    m.outer = pyo.Block()
    m.outer.inner = inner = pyo.Block()
    inner.goal = pyo.Objective(expr=-m.x)
    assert bounds(opt.solve(m)) == (-6, -6)
    inner.sosno = pyo.Suffix()
    with pytest.raises(InputError, match=r"'outer\.inner\.sosno'"):
        opt.solve(m)
    assert opt.problem is None and opt.solution is None


def test_fractions_load_as_floats(opt):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(), pyo.Var()
    m.goal = pyo.Objective(expr=(3 * m.x - 1) ** 2 + (3 * m.y - BIG) ** 2)
    opt.solve(m)
    assert point(m) == (1 / 3, round(Fraction(BIG, 3)))
    assert opt.solution.values == {"x": Fraction(1, 3), "y": Fraction(BIG, 3)}


def test_an_open_end_is_pointed_out(opt):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(domain=pyo.PositiveReals)
    m.goal = pyo.Objective(expr=m.x)
    with pytest.warns(UserWarning, match="'x' is at an open end"):
        opt.solve(m)
    assert m.x.value == 0


def test_changes_between_solves(opt, m):
    m.p = pyo.Param(initialize=1, mutable=True)
    m.part = pyo.Block([0, 1])
    m.part[1].cap = pyo.Constraint(expr=m.x <= m.p)
    seen = []
    for change in (
        lambda: None,
        lambda: m.p.set_value(0),
        m.part[1].deactivate,
        lambda: m.y.fix(1),
    ):
        change()
        opt.solve(m)
        seen.append(pyo.value(m.goal))
    assert seen == [3, 0, 6, 4]


def test_a_block_and_variables_from_elsewhere(opt, m):
    other = pyo.ConcreteModel()
    other.x = pyo.Var(domain=pyo.Binary)
    m.part = pyo.Block()
    m.part.goal = pyo.Objective(expr=(m.x - 7) ** 2 - other.x)
    assert pyo.check_optimal_termination(opt.solve(m.part))
    assert (m.x.value, other.x.value, m.y.value) == (7, 1, None)


def test_no_objective_and_constant_constraints(opt, m):
    m.goal.deactivate()
    assert pyo.check_optimal_termination(opt.solve(m)) and 2 * m.x.value + 3 * m.y.value <= 12
    m.x.fix(6), m.y.fix(0)
    m.always = pyo.Constraint(expr=pyo.Constraint.Feasible)
    assert pyo.check_optimal_termination(opt.solve(m))
    m.y.fix(1)
    assert opt.solve(m).solver.termination_condition == "infeasible"
    m.y.fix(0)
    m.never = pyo.Constraint(expr=pyo.Constraint.Infeasible)
    assert opt.solve(m).solver.termination_condition == "infeasible"
    assert pyo.check_optimal_termination(opt.solve(pyo.ConcreteModel()))


def test_a_deep_expression(opt, m):
    body = m.x + m.y
    for _ in range(2000):
        body = -(body + 0 * m.x) * m.x**0
    m.deep = pyo.Constraint(expr=body <= 2)
    opt.solve(m)
    assert point(m) == (1, 1)


def test_disjunctions_once_transformed(opt, m):
    m.x.setub(6), m.y.setub(4)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.either = gdp.Disjunction(expr=[[m.x <= 1], [m.y <= 1]])
    with pytest.raises(InputError, match="Disjunction 'either'"):
        opt.solve(m)
    pyo.TransformationFactory("gdp.bigm").apply_to(m)
    opt.solve(m)
    assert point(m) == (4, 1) and not m.dual


def sos(m):
    m.z = pyo.Var([0, 1], bounds=(0, 1))
    return pyo.SOSConstraint(var=m.z, sos=1)


def logical(m):
    m.flag = pyo.BooleanVar()
    return pyo.LogicalConstraint(expr=~m.flag)


def derivative(m):
    m.t = dae.ContinuousSet(bounds=(0, 1))
    m.z = pyo.Var(m.t)
    return dae.DerivativeVar(m.z)


def integral(m):
    m.t = dae.ContinuousSet(bounds=(0, 1))
    return dae.Integral(m.t, wrt=m.t, rule=lambda m, t: t * m.x)


@pytest.mark.parametrize(
    "make",
    [
        lambda m: pyo.Constraint(expr=m.x * m.y <= 3),
        lambda m: pyo.Constraint(expr=pyo.sin(m.x) <= 3),
        lambda m: pyo.Constraint(expr=abs(m.x) <= 3),
        lambda m: pyo.Constraint(expr=1 / m.x <= 3),
        lambda m: pyo.Constraint(expr=1 / (m.x + 1) <= 3),
        lambda m: pyo.Constraint(expr=m.x**0.5 <= 3),
        lambda m: pyo.Constraint(expr=m.x <= -math.inf),
        lambda m: pyo.Constraint(expr=m.x >= math.inf),
        lambda m: pyo.Constraint(expr=2**m.x <= 3),
        lambda m: pyo.Constraint(expr=m.x**3 <= 3),
        lambda m: pyo.Constraint(expr=m.x**2 * m.y <= 3),
        lambda m: pyo.Constraint(expr=pyo.Expr_if(m.x >= 1, m.y, 0) <= 3),
        lambda m: pyo.Constraint(expr=math.inf * m.x <= 3),
        lambda m: pyo.Constraint(expr=m.x <= math.nan),
        lambda m: pyo.Constraint(expr=m.x / (m.y - m.y) <= 3),
        lambda m: pyo.Objective(expr=m.x),
        lambda m: mpec.Complementarity(expr=mpec.complements(m.x >= 0, m.y >= 0)),
        lambda m: gdp.Disjunct(),
        sos,
        logical,
        derivative,
        integral,
    ],
)
def test_refusals_name_the_component(opt, m, make):
    m.culprit = make(m)
    with pytest.raises(InputError, match="'culprit'"):
        opt.solve(m)


def test_a_cubic_objective_is_refused(opt, m):
    m.goal.expr *= m.x
    with pytest.raises(InputError, match="'goal' has a degree above 2"):
        opt.solve(m)


@pytest.mark.parametrize("domain", [pyo.RangeSet(0, 8, 2), [0, 1, 5], [0.5, 1.5], pyo.Any])
def test_domains_with_gaps_are_refused(opt, m, domain):
    m.x.domain = domain
    with pytest.raises(InputError, match="variable 'x' has a domain"):
        opt.solve(m)


def test_what_has_no_value_or_is_no_model_is_refused(opt, m):
    m.x.fix()
    with pytest.raises(InputError, match="'x', which has no value"):
        opt.solve(m)
    m.deactivate()
    for model, reason in [
        (m, "deactivated"),
        (pyo.AbstractModel(), "abstract"),
        (kernel.block(), "kernel"),
    ]:
        with pytest.raises(InputError, match=reason):
            opt.solve(model)
