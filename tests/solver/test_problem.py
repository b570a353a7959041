import dataclasses
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse

from graphiqp import IQP, InputError, copositivity, integer_hull_vertices, minimize_concave, solve

SQUARE = [[1, 3], [0, -1]]


def test_q_is_stored_symmetric_with_the_same_objective():
    problem = IQP(SQUARE, ["1/2", 0], constant=0.25)
    assert problem.Q[0][1] == problem.Q[1][0] == Fraction(3, 2)
    assert problem.objective((2, 5)) == 4 + 30 - 25 + 1 + Fraction(1, 4)
    assert type(IQP(SQUARE, [0, 0]).objective((1, 1))) is int


@pytest.mark.parametrize(
    ("lower", "stored"),
    [
        (None, (None, None)),
        (0, (0, 0)),
        (np.int64(2), (2, 2)),
        ("-inf", (None, None)),
        ([-math.inf, "1/2"], (None, Fraction(1, 2))),
        (np.array([0.1, -np.inf]), (Fraction(1, 10), None)),
        ([None, -(10**400)], (None, -(10**400))),
    ],
)
def test_bounds_are_one_value_or_one_each(lower, stored):
    assert IQP(SQUARE, [0, 0], lower=lower).lower == stored


@pytest.mark.parametrize(
    ("x", "feasible"),
    [
        ((1, "1/2", "1/2"), True),
        ((2, 0, 0), False),  # the inequality
        ((1, 0, 0), False),  # the equation
        ((0, -1, 3), False),  # a lower bound
        ((-3, 0, 5), False),  # an upper bound
        (("1/2", 0, "3/2"), False),  # integrality
    ],
)
def test_feasibility_looks_at_every_kind_of_condition(x, feasible):
    problem = IQP(
        np.zeros((3, 3)),
        [0, 0, 0],
        [[1, 0, 0]],
        [1],
        A_eq=[[1, 1, 1]],
        b_eq=[2],
        lower=[None, 0, None],
        upper=[None, None, 4],
        integer=[True, False, False],
    )
    assert problem.is_feasible(x) is feasible


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"Q": [[1, 2]]}, "Q must be square, not 1 by 2"),
        ({"Q": [[1, "x"], [0, 0]]}, r"Q\[0\]\[1\]"),
        ({"c": [1]}, "c must have one entry per row of Q"),
        ({"A": [[1]], "b": [1]}, r"A\[0\] must have 2 entries"),
        ({"A_eq": [[1, 1]]}, "b_eq must have one entry per row of A_eq"),
        ({"A": [1, 1, 1], "b": 1}, "A is flat, so it is one row and must have 2 entries, not 3"),
        ({"Q": [[1]], "c": [0], "A": [1, -1], "b": [5, 0]}, "several rows as a list of lists"),
        ({"A": [1, 1], "b": -math.inf}, "b is -inf"),
        ({"A": SQUARE, "b": [math.inf, math.nan]}, r"b\[1\]: nan"),
        ({"A": [[1, "x"]], "b": [math.inf]}, r"A\[0\]\[1\]"),
        ({"A_eq": SQUARE, "b_eq": [0, "inf"]}, r"b_eq\[1\] is infinite"),
        ({"lower": math.inf}, "lower is inf; for no bound give -inf"),
        ({"upper": [0, -math.inf]}, r"upper\[1\] is -inf"),
        ({"upper": math.nan}, "upper"),
        ({"lower": [0]}, "lower must have 2 entries"),
        ({"integer": "yes"}, "integer must be True or False"),
        ({"integer": [True, 2]}, r"integer\[1\]"),
        ({"maximize": None}, "maximize must be True or False"),
        ({"names": "xy"}, "names must be a sequence"),
        ({"names": ["x", 1]}, "names must be strings"),
        ({"names": ["x", "x"]}, "'x' stands 2 times"),
    ],
)
def test_bad_input_names_the_argument(change, message):
    with pytest.raises(InputError, match=message):
        IQP(**{"Q": SQUARE, "c": [0, 0], **change})


def test_a_problem_is_a_frozen_value_apart_from_the_callers_lists():
    c = [1, 2]
    problem = IQP(SQUARE, c, upper=3, maximize=True, names=["x", "y"])
    c[0] = 9
    assert problem.c == (1, 2)
    assert len({problem, pickle.loads(pickle.dumps(problem))}) == 1
    assert dataclasses.replace(problem, maximize=False).upper == (3, 3)
    with pytest.raises(dataclasses.FrozenInstanceError):
        problem.c = (0, 0)
    assert repr(problem) == "IQP(maximize, 2 variables (2 integer), 0 inequalities, 0 equations)"


def test_no_variables():
    problem = IQP([], [], constant=3)
    assert problem.is_feasible(()) and problem.objective(()) == 3


def test_no_q_is_a_linear_objective():
    problem = IQP(None, [1, 2], lower=1, constant=1)
    assert problem == IQP([[0, 0], [0, 0]], [1, 2], lower=1, constant=1)
    assert solve(problem).value == problem.objective((1, 1)) == 4
    assert IQP(None, []) == IQP([], [])


def test_a_first_row_of_zeros_is_no_linear_objective():
    problem = IQP([[0, 0], [2, 1]], [0, 0])
    assert problem.Q == ((0, 1), (1, 1)) and IQP([[0, 0], [0, 1]], [0, 0]).objective((0, 2)) == 4


def test_a_linear_objective_holds_one_row_of_zeros():
    problem = IQP(None, range(3000))
    for same in (problem, dataclasses.replace(problem), pickle.loads(pickle.dumps(problem))):
        assert len(same.Q) == 3000 and len(set(map(id, same.Q))) == 1


@pytest.mark.parametrize("side", [5, "5", np.float32(5), np.array(5), [5], np.array([[5]])])
@pytest.mark.parametrize(
    "row",
    [
        [1, 2],
        ["1", 2.0],
        [[1, 2]],
        range(1, 3),
        np.array([1, 2]),
        scipy.sparse.csr_matrix([[1, 2]]),
        scipy.sparse.coo_array(np.array([1, 2])),
    ],
)
def test_one_row_may_be_flat_and_its_side_a_number(row, side):
    problem = IQP(None, [0, 0], row, side, A_eq=row, b_eq=side)
    assert problem.A == problem.A_eq == ((1, 2),) and problem.b == problem.b_eq == (5,)


def test_a_number_that_can_be_indexed_is_one_number():
    class Bits(int):  # as gmpy2's integers are
        def __getitem__(self, k):
            return (1, 1)[k]

    three = Bits(3)
    problem = IQP(None, [0, 0], [three, 1], three, lower=three)
    assert problem == IQP(None, [0, 0], [[3, 1]], [3], lower=3)


def test_iterators_are_read_once():
    problem = IQP(None, iter([0.5, 0]), iter([1, 2]), iter([5]), lower=iter([0, 1]))
    assert problem == IQP(None, ["1/2", 0], [[1, 2]], [5], lower=[0, 1])


@pytest.mark.parametrize(
    "infinity", [math.inf, np.float32("inf"), np.array(np.inf), Decimal("Infinity"), " +INF"]
)
def test_a_row_without_a_limit_is_dropped(infinity):
    assert IQP(None, [0, 0], SQUARE, [infinity, 4]) == IQP(None, [0, 0], SQUARE[1], 4)
    assert IQP(None, [0, 0], [1, 1], infinity) == IQP(None, [0, 0])


def test_rows_are_read_alike_everywhere():
    A, b = [[-1, 0], [0, -1], [1, 0]], [0, 0, math.inf]
    assert integer_hull_vertices(A, b, A_eq=[1, 1], b_eq=2) == [(0, 2), (2, 0)]
    assert minimize_concave(lambda x: -x[0], A, b, A_eq=np.ones(2), b_eq=2).x == (2, 0)
    assert copositivity([[0, 1], [1, 0]], [1, 0]) == copositivity([[0, 1], [1, 0]], [[1, 0]])
    with pytest.raises(InputError, match="A is flat"):
        copositivity([[1]], [1, -1])


def test_floats_leave_no_trace_in_the_value():
    floats, fractions = IQP([[0.5]], [0.1], lower=0.0), IQP([["1/2"]], ["1/10"], lower=0)
    copies = pickle.loads(pickle.dumps(floats)), IQP(**vars(floats)), dataclasses.replace(floats)
    assert len({floats, fractions, *copies}) == 1
    assert repr(dataclasses.asdict(floats)) == repr(dataclasses.asdict(fractions))
