"""What the adapters share: how they read floats, and that their hosts stay optional."""

import random
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphiqp._modelling import Model, read_float


@pytest.mark.parametrize(
    ("value", "number", "near"),
    [
        (0.1, Fraction(1, 10), None),
        (0.333333, Fraction(333333, 10**6), None),
        (1 / 3, Fraction(1, 3), None),
        (-22 / 7, Fraction(-22, 7), None),
        (1 / 86_400_000, Fraction(1, 86_400_000), None),
        (1 / 2**30, Fraction(1, 2**30), None),
        (-3 / 2**35, Fraction(-3, 2**35), None),
        (0.1 + 0.2 - 0.3, Fraction(1, 2**54), 0),
        (123457 / 987653, Fraction(str(123457 / 987653)), None),
        (1e-20, Fraction(1, 10**20), None),
        (1e23, 10**23, None),
        (2.0**70, 2**70, None),
        (2.0**53 - 1, 2**53 - 1, None),
        (2.3 - 0.3, Fraction("1.9999999999999998"), 2),
        (0.1 + 0.2, Fraction("0.30000000000000004"), Fraction(3, 10)),
    ],
)
def test_floats(value, number, near):
    assert read_float(value) == (number, near)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_float_is_read_as_a_number_that_rounds_to_it(value):
    assert float(read_float(value)[0]) == value


@given(st.integers(-(10**5), 10**5), st.integers(1, 10**4))
def test_a_quotient_of_small_integers_is_recovered(top, bottom):
    assert read_float(top / bottom) == (Fraction(top, bottom), None)


@pytest.mark.parametrize("sign", [1, -1])
def test_doubt_begins_where_integers_share_a_float(sign):
    model = Model()
    for value in (2**53 - 1, 2**53 + 1):
        model.number(float(sign * value), "a row")
    assert len(model.doubts) == 1


def test_measured_data_raise_no_doubt():
    draw = random.Random(0)
    values = [draw.gauss(0, 1) for _ in range(2000)]
    assert [read_float(v) for v in values] == [(Fraction(str(v)), None) for v in values]


def test_the_hosts_are_optional():
    script = """
import importlib, sys, graphiqp
graphiqp.solve(graphiqp.IQP([[1]], [1]))
for host in ("pyomo", "cvxpy"):
    assert host not in sys.modules
    sys.modules[host] = None
    try:
        importlib.import_module(f"graphiqp.{host}")
    except ImportError as error:
        print(error)
"""
    root = Path(__file__).parents[2]
    run = subprocess.run([sys.executable, "-c", script], cwd=root, capture_output=True, text=True)
    assert "'graphiqp[pyomo]'" in run.stdout and "'graphiqp[cvxpy]'" in run.stdout, run.stderr
