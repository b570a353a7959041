from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from graphiqp import IQP
from graphiqp.solver.rationals import dot
from tests.solver.exact.oracles import integer_form

numbers = st.fractions(-2, 2, max_denominator=4)
pairs = st.tuples(numbers, numbers)
bounds = st.tuples(st.none() | numbers, st.none() | numbers)


@st.composite
def problems(draw):
    rows, equations = draw(st.lists(pairs, max_size=2)), draw(st.lists(pairs, max_size=1))
    return IQP(
        draw(st.tuples(pairs, pairs)),
        draw(pairs),
        rows,
        [draw(numbers) for _ in rows],
        A_eq=equations,
        b_eq=[dot(row, (1, -1)) for row in equations],
        lower=draw(bounds),
        upper=draw(bounds),
        integer=False,
        constant=draw(numbers),
        maximize=draw(st.booleans()),
    )


@given(problems())
def test_the_integer_form_has_the_same_points_and_values(problem):
    program, unit = integer_form(problem)
    assert (unit < 0) == problem.maximize and program.integer == problem.integer
    rows = (*program.Q, program.c, *program.A, program.b, *program.A_eq, program.b_eq)
    assert all(type(entry) is int for row in rows for entry in row)
    assert program.Q[0][1] == program.Q[1][0]
    for x in product(range(-2, 3), repeat=2):
        assert unit * program.objective(x) + problem.constant == problem.objective(x)
        inside = all(dot(row, x) <= side for row, side in zip(program.A, program.b, strict=True))
        on = tuple(dot(row, x) for row in program.A_eq) == program.b_eq
        assert (inside and on) == problem.is_feasible(x)


def test_rows_are_not_rounded_as_a_variable_may_be_continuous():
    program, _ = integer_form(IQP([[0]], [1], [[4]], [6], lower="-1/3", integer=False))
    assert (program.A, program.b) == (((2,), (-3,)), (3, 1))
