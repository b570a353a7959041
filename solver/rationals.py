"""Exact numbers: reading them from whatever a caller holds, and printing them at any length."""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from operator import mul
from typing import Any, TypeVar

from graphiqp.solver.errors import InputError, brief

Number = int | Fraction
Vector = tuple[Number, ...]
Matrix = tuple[Vector, ...]
IntVector = tuple[int, ...]
IntMatrix = tuple[IntVector, ...]

MAX_DIGITS = 100_000
"""The most digits, and the largest exponent, of a number given as text."""

_JSON_INTEGER_BITS = 13_000  # Python's json refuses integers of more than 4,300 digits
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eEdD]([+-]?[0-9]+))?")
_N = TypeVar("_N", int, Number)


def tidy(value: Number) -> Number:
    """`value` as an `int` when it is whole."""
    return value.numerator if value.denominator == 1 else value


def dot(a: Iterable[_N], b: Iterable[_N]) -> _N:
    """The inner product of two vectors of one length."""
    total: _N = sum(map(mul, a, b))
    return total


def form(Q: Iterable[Iterable[_N]], x: Sequence[_N], y: Sequence[_N]) -> _N:
    """x'Qy."""
    total: _N = sum(entry * dot(row, y) for entry, row in zip(x, Q, strict=True) if entry)
    return total


def denominator(values: Iterable[Number]) -> int:
    """The least positive integer that makes all of `values` whole."""
    return math.lcm(*(value.denominator for value in values))


def primitive(values: Sequence[Number]) -> IntVector:
    """The shortest integer vector with the direction of `values`; zero stays zero."""
    scale = denominator(values)
    whole = [value.numerator * (scale // value.denominator) for value in values]
    divisor = math.gcd(*whole) or 1
    return tuple(value // divisor for value in whole)


def bits(mask: int) -> list[int]:
    """The set bits of `mask`, rising."""
    found = []
    while mask:
        found.append((mask & -mask).bit_length() - 1)
        mask &= mask - 1
    return found


def to_text(value: Number) -> str:
    """Digits, or "p/q". Goes through `Decimal`, which has no limit on their number."""
    digits = f"{Decimal(value.numerator):f}"
    return digits if value.denominator == 1 else f"{digits}/{Decimal(value.denominator):f}"


def to_json_number(value: Number) -> int | str:
    """An integer that JSON readers take, or else the text."""
    top = int(value.numerator)
    return (
        top if value.denominator == 1 and top.bit_length() < _JSON_INTEGER_BITS else to_text(value)
    )


def from_text(text: str) -> Number:
    """Read `12`, `-0.5`, `1e30`, `1D2` or `7/2` exactly. A `ValueError` says what is wrong."""
    top, slash, bottom = text.partition("/")
    value = _from_decimal_text(top.strip())
    if not slash:
        return value
    divisor = _from_decimal_text(bottom.strip())
    if not divisor:
        raise ValueError("divides by zero")
    return tidy(Fraction(value) / divisor)


def _from_decimal_text(text: str) -> Number:
    match = _DECIMAL.fullmatch(text)
    if not match:
        raise ValueError("is not a finite number")
    sign, whole, decimals, exponent = match.groups("")
    if len(text) > MAX_DIGITS:
        raise ValueError(f"has more than {MAX_DIGITS:,} digits")
    power = int(Decimal(exponent or 0))
    if abs(power) > MAX_DIGITS:
        raise ValueError(f"has an exponent beyond {MAX_DIGITS:,}")
    digits, power = int(Decimal(sign + whole + decimals)), power - len(decimals)
    return digits * int(10**power) if power >= 0 else tidy(Fraction(digits, 10**-power))


def exact(value: Any, name: str) -> Number:
    """One entry of the argument `name`. A float is the shortest decimal that prints it."""
    if type(value) is int:
        return value
    if isinstance(value, Rational):
        return tidy(Fraction(int(value.numerator), int(value.denominator)))
    kind = type(value).__name__
    if isinstance(value, (str, Decimal, Real)) or kind in ("fmpz", "fmpq"):
        try:
            return from_text(str(value))
        except ValueError as error:
            raise InputError(f"{name}: {brief(value)} {error}") from None
    if kind == "bool":  # numpy's
        return int(value)
    if type(entry := _unwrapped(value)) is not type(value) and not hasattr(value, "mask"):
        return exact(entry, name)
    raise InputError(f"{name} must be a number, not {brief(value)}")


def entries(values: Any, name: str) -> list[Any]:
    """The items of a list, array or matrix, with their own types kept."""
    if hasattr(values, "toarray"):
        values = values.toarray()
    if hasattr(values, "table"):  # flint
        values = values.table()
    elif hasattr(values, "__array__"):
        import numpy

        values = numpy.asarray(values)
    if not isinstance(values, (str, bytes, Mapping, Set)):
        try:
            return list(values)
        except TypeError:
            pass
    raise InputError(f"{name} must be a sequence, not {brief(values)}")


def flat_entries(values: Any, name: str, length: int | None) -> list[Any]:
    """The items of a vector, which a matrix type may hold as one row or one column."""
    items = entries(values, name)
    if hasattr(values, "table") or getattr(values, "ndim", 1) == 2:
        rows = [list(row) for row in items]
        if len(rows) == 1 or all(len(row) == 1 for row in rows):
            items = [item for row in rows for item in row]
    if length is not None and len(items) != length:
        raise InputError(f"{name} must have {length} entries, not {len(items)}")
    return items


def exact_vector(values: Any, name: str, length: int | None = None) -> Vector:
    """The argument `name` as a vector, of the given length if there is one."""
    items = flat_entries(values, name, length)
    if set(map(type, items)) <= {int}:
        return tuple(items)
    return tuple(
        item if type(item) is int else exact(item, f"{name}[{i}]") for i, item in enumerate(items)
    )


def exact_matrix(values: Any, name: str, columns: int | None = None) -> Matrix:
    """The argument `name` as a matrix whose rows have one length: `columns`, if given."""
    rows: list[Vector] = []
    given = entries(values, name)
    for i, row in enumerate(given):
        repeated = i and type(row) is tuple and row is given[i - 1]
        rows.append(rows[-1] if repeated else exact_vector(row, f"{name}[{i}]", columns))
        columns = len(rows[0])
    return tuple(rows)


def is_single(value: Any) -> bool:
    """Whether `value` stands for one entry, and not for a sequence of them."""
    if isinstance(value, (str, Real)) or getattr(value, "ndim", None) == 0:
        return True
    return not any(
        hasattr(value, way) for way in ("__iter__", "__getitem__", "__array__", "toarray", "table")
    )


def infinite_sign(value: Any) -> int:
    """1 or -1 for an infinity, as a float, a decimal or text; otherwise 0."""
    value = _unwrapped(value)
    if isinstance(value, (str, Decimal, Real)) and not isinstance(value, Rational):
        text = str(value).strip().lower()
        if text.lstrip("+-") in ("inf", "infinity"):
            return -1 if text.startswith("-") else 1
    return 0


def _unwrapped(value: Any) -> Any:
    """The entry of an array without dimensions; anything else as it is."""
    return value[()] if getattr(value, "shape", None) == () and hasattr(value, "flat") else value


def listed_rows(A: Any, name: str, n: int | None) -> list[Any]:
    """The rows of a matrix. A flat sequence is one row, and never a column."""
    items = [] if A is None else entries(A, name)
    if not items or not is_single(items[0]):
        return items
    if n is not None and len(items) != n:
        raise InputError(
            f"{name} is flat, so it is one row and must have {n} entries, not {len(items)};"
            " give several rows as a list of lists"
        )
    return [items]


def exact_rows(A: Any, b: Any, names: tuple[str, str], n: int | None) -> tuple[Matrix, Vector]:
    """A matrix of `n` columns and its right-hand side, which come together or not at all.

    One row may be flat, and its side a single number. Rows with a side of +inf are dropped,
    unless they are equations, whose names end in `_eq`.
    """
    rows = exact_matrix(listed_rows(A, names[0], n), names[0], n)
    sides = [] if b is None else [b] if is_single(b) else flat_entries(b, names[1], None)
    if len(rows) != len(sides):
        hint = "; give several rows as a list of lists" if len(rows) == 1 < len(sides) else ""
        raise InputError(
            f"{names[1]} must have one entry per row of {names[0]}: {len(rows)},"
            f" not {len(sides)}{hint}"
        )
    kept = {}
    for i, side in enumerate(sides):
        name = names[1] if is_single(b) else f"{names[1]}[{i}]"
        if not (sign := infinite_sign(side)):
            kept[i] = exact(side, name)
        elif names[1].endswith("_eq"):
            raise InputError(f"{name} is infinite, but an equation needs a finite side")
        elif sign < 0:
            raise InputError(f"{name} is -inf, which no point meets; for no limit give +inf")
    return tuple(rows[i] for i in kept), tuple(kept.values())


class FromFloats(tuple[Any, ...]):
    """An exact vector or matrix that was given in floats of `size` bytes, or as a file's text.

    It is a tuple in every other respect, and takes that knowledge along into other programs.
    """

    size = 8
    from_file = False


def with_origin(stored: tuple[Any, ...], given: Any) -> tuple[Any, ...]:
    """`stored`, as `FromFloats` if the argument `given` that it was read from holds floats."""
    if not (size := float_size(given)):
        return stored
    marked = FromFloats(stored)
    marked.size, marked.from_file = size, isinstance(given, FromFloats) and given.from_file
    return marked


def float_size(values: Any) -> int:
    """The bytes of the coarsest floats in a valid argument, or 0 if it has none."""
    if isinstance(values, FromFloats):
        return values.size
    if isinstance(values, float):
        return 8
    if hasattr(values, "__array__") and not hasattr(values, "toarray"):
        import numpy

        values = numpy.asarray(values)
    kind = getattr(getattr(values, "dtype", None), "kind", None)
    if kind == "f":
        return min(8, int(values.dtype.itemsize))
    if kind == "O":
        values = list(values.flat)
    if isinstance(values, str) or not isinstance(values, Collection) or kind not in (None, "O"):
        return 0
    key = type if is_single(next(iter(values), 0)) else id
    distinct = dict(zip(map(key, values), values, strict=True))
    return min(filter(None, map(float_size, distinct.values())), default=0)
