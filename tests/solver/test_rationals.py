import math
from decimal import Decimal
from fractions import Fraction

import flint
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

from graphiqp import InputError
from graphiqp.solver.rationals import (
    bits,
    exact,
    exact_matrix,
    exact_rows,
    exact_vector,
    form,
    from_text,
    primitive,
    to_text,
)


@pytest.mark.parametrize(
    ("given_value", "number"),
    [
        (0.1, Fraction(1, 10)),
        (np.float32(0.1), Fraction(1, 10)),
        (1e30, 10**30),
        (-0.0, 0),
        (Decimal("2.50"), Fraction(5, 2)),
        (Fraction(6, 3), 2),
        (np.int64(2**62 + 1), 2**62 + 1),
        (np.uint64(2**64 - 1), 2**64 - 1),
        (np.True_, 1),
        (flint.fmpz(10**40), 10**40),
        (flint.fmpq(-1, 3), Fraction(-1, 3)),
        (" 7 / 2 ", Fraction(7, 2)),
        ("+.5", Fraction(1, 2)),
        ("5.", 5),
        ("1D2", 100),
        ("-12.5e-1", Fraction(-5, 4)),
        ("0.5/-0.25", -2),
    ],
)
def test_a_number_is_read_exactly_as_a_plain_int_or_fraction(given_value, number):
    read = exact(given_value, "x")
    assert read == number and type(read) is type(number)


@pytest.mark.parametrize(
    "value",
    [math.nan, math.inf, Decimal("NaN"), "", ".", "e5", "1/0", "1/2/3", "0x10", None, 1j, [1]],
)
def test_anything_else_is_refused_by_name(value):
    with pytest.raises(InputError, match=r"^b\[3\]"):
        exact(value, "b[3]")


@pytest.mark.parametrize("text", ["1e999999999999", "1e-999999999999", "9" * 100_001], ids=len)
def test_text_cannot_ask_for_a_number_that_fills_the_memory(text):
    with pytest.raises(ValueError, match="100,000"):
        from_text(text)


@given(st.fractions(), st.sampled_from([0, 30, 5000]))
def test_text_round_trips_beyond_pythons_limit_on_digits(number, power):
    number *= 10**power
    assert from_text(to_text(number)) == number


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_float_is_the_shortest_decimal_that_prints_it(value):
    assert exact(value, "x") == Fraction(repr(value))


@given(st.lists(st.fractions(max_denominator=50), max_size=5))
def test_primitive_keeps_the_direction(values):
    whole = primitive(values)
    assert math.gcd(*whole) == any(values)
    assert [w == 0 for w in whole] == [v == 0 for v in values]
    scales = {w / v for w, v in zip(whole, values, strict=True) if v}
    assert len(scales) <= 1 and all(scale > 0 for scale in scales)


@given(st.sets(st.integers(0, 200)))
def test_bits(places):
    assert bits(sum(1 << i for i in places)) == sorted(places)


def test_form_takes_rows_from_the_first_vector():
    assert form([[1, 2], [3, 4]], [1, 0], [0, 1]) == 2


@pytest.mark.parametrize("kind", [list, np.array, scipy.sparse.csr_matrix, flint.fmpz_mat])
def test_matrices_and_vectors_of_every_kind(kind):
    assert exact_matrix(kind([[1, 0], [-3, 4]]), "A") == ((1, 0), (-3, 4))
    if kind is not list:
        assert exact_vector(kind([[1, 2]]), "b") == exact_vector(kind([[1], [2]]), "b") == (1, 2)


def test_a_list_that_mixes_floats_and_long_integers_loses_no_digit():
    assert exact_matrix([[0.5, 10**20 + 1]], "A") == ((Fraction(1, 2), 10**20 + 1),)


@pytest.mark.parametrize(
    ("A", "b", "message"),
    [
        ([[1, 2], [3]], [0, 0], r"A\[1\] must have 2 entries, not 1"),
        ([1, 2], [0, 0], "one entry per row of A: 1, not 2; give several rows as a list of lists"),
        ([[1], [2]], 0, "b must have one entry per row of A: 2, not 1"),
        ([[1, 2], 3], [0, 0], r"A\[1\] must be a sequence"),
        ([1, [2]], 0, r"A\[0\]\[1\] must be a number"),
        ([[1, 2]], None, "b must have one entry per row of A: 1, not 0"),
        (None, [1], "b must have one entry per row of A: 0, not 1"),
        ([[1, 2]], {3}, "b must be a sequence"),
        ([[1, 2]], np.ma.masked, "b must be a number"),
        ([{1, 2}], [0], r"A\[0\] must be a sequence"),
    ],
)
def test_misshapen_rows(A, b, message):
    with pytest.raises(InputError, match=message):
        exact_rows(A, b, ("A", "b"), None)
