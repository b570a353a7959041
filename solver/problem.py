"""`IQP`, a quadratic program as the caller states it, validated and held exactly."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import compress, count
from numbers import Rational, Real
from typing import Any

from graphiqp.solver.errors import InputError, brief
from graphiqp.solver.rationals import (
    Matrix,
    Number,
    Vector,
    dot,
    exact,
    exact_matrix,
    exact_rows,
    exact_vector,
    flat_entries,
    tidy,
)


@dataclass(frozen=True, init=False, repr=False)
class IQP:
    """Minimise x'Qx + c'x + constant subject to Ax <= b, A_eq x = b_eq and lower <= x <= upper.

    Entries may be ints, fractions, decimals, number strings or floats (`0.1` is 1/10), in lists,
    numpy or scipy.sparse arrays, or flint matrices. `Q` is stored as its symmetric part.
    Variables are free unless bounded; `None` or an infinity means no bound. `integer`, `lower`
    and `upper` are one value for all variables, or one each.

    >>> problem = IQP([[1, 0], [0, -1]], [-3, 0], lower=0, upper=[10, 2])
    >>> problem.objective((1, 2))
    -6
    """

    Q: Matrix
    c: Vector
    A: Matrix
    b: Vector
    A_eq: Matrix
    b_eq: Vector
    lower: tuple[Number | None, ...]
    upper: tuple[Number | None, ...]
    integer: tuple[bool, ...]
    constant: Number
    maximize: bool
    names: tuple[str, ...] | None

    def __init__(
        self,
        Q: Any,
        c: Any,
        A: Any = None,
        b: Any = None,
        *,
        A_eq: Any = None,
        b_eq: Any = None,
        lower: Any = None,
        upper: Any = None,
        integer: Any = True,
        constant: Any = 0,
        maximize: bool = False,
        names: Sequence[str] | None = None,
    ) -> None:
        square = symmetric_part(Q)
        n = len(square)
        linear = exact_vector(c, "c")
        if len(linear) != n:
            raise InputError(f"c must have one entry per row of Q: {n}, not {len(linear)}")
        rows, sides = exact_rows(A, b, ("A", "b"), n)
        equations, levels = exact_rows(A_eq, b_eq, ("A_eq", "b_eq"), n)
        vars(self).update(
            Q=square,
            c=linear,
            A=rows,
            b=sides,
            A_eq=equations,
            b_eq=levels,
            lower=tuple(_bound(v, name, "-") for name, v in _each(lower, "lower", n)),
            upper=tuple(_bound(v, name, "+") for name, v in _each(upper, "upper", n)),
            integer=tuple(_flag(v, name) for name, v in _each(integer, "integer", n)),
            constant=exact(constant, "constant"),
            maximize=_flag(maximize, "maximize"),
            names=None if names is None else _names(names, n),
        )

    def __repr__(self) -> str:
        return (
            f"IQP({'maximize' if self.maximize else 'minimize'}, {len(self.c)} variables"
            f" ({sum(self.integer)} integer), {len(self.A)} inequalities,"
            f" {len(self.A_eq)} equations)"
        )

    def objective(self, x: Any) -> Number:
        """The exact objective value at `x`."""
        point = exact_vector(x, "x", len(self.c))
        square = sum(v * _total(row, point) for v, row in zip(point, self.Q, strict=True) if v)
        return tidy(square + dot(self.c, point) + self.constant)

    def is_feasible(self, x: Any) -> bool:
        """Whether `x` meets every row, bound and integrality condition exactly."""
        point = exact_vector(x, "x", len(self.c))
        return (
            all(_total(a, point) <= side for a, side in zip(self.A, self.b, strict=True))
            and all(_total(a, point) == side for a, side in zip(self.A_eq, self.b_eq, strict=True))
            and all(low is None or low <= v for low, v in zip(self.lower, point, strict=True))
            and all(high is None or v <= high for high, v in zip(self.upper, point, strict=True))
            and all(v.denominator == 1 for v, flag in zip(point, self.integer, strict=True) if flag)
        )


def _total(row: Vector, x: Vector) -> Number:
    """The inner product, which passes over the row's zeros quickly."""
    return dot(filter(None, row), compress(x, row))


def symmetric_part(Q: Any) -> Matrix:
    """The argument `Q` as the symmetric matrix of the same quadratic form."""
    rows = exact_matrix(Q, "Q")
    if rows and len(rows) != len(rows[0]):
        raise InputError(f"Q must be square, not {len(rows)} by {len(rows[0])}")
    means: list[dict[int, Number]] = [{} for _ in rows]
    for i, row in enumerate(rows):
        for j in compress(count(), row):
            if row[j] != rows[j][i] and j not in means[i]:
                means[i][j] = means[j][i] = tidy(Fraction(row[j] + rows[j][i], 2))
    return tuple(map(_updated, rows, means))


def _updated(row: Vector, changes: dict[int, Number]) -> Vector:
    if not changes:
        return row
    entries = list(row)
    for j, entry in changes.items():
        entries[j] = entry
    return tuple(entries)


def _each(values: Any, name: str, n: int) -> list[tuple[str, Any]]:
    """(name for messages, value) for each variable, from one value or a sequence of them."""
    if isinstance(values, str) or not (hasattr(values, "__iter__") or hasattr(values, "table")):
        return [(name, values)] * n
    return [(f"{name}[{i}]", value) for i, value in enumerate(flat_entries(values, name, n))]


def _bound(value: Any, name: str, open_side: str) -> Number | None:
    if value is None:
        return None
    if isinstance(value, (str, Decimal, Real)) and not isinstance(value, Rational):
        text = str(value).strip().lower()
        if text.lstrip("+-") in ("inf", "infinity"):
            if text.startswith("-") != (open_side == "-"):
                raise InputError(f"{name} is {text}; for no bound give {open_side}inf or None")
            return None
    return exact(value, name)


def _flag(value: Any, name: str) -> bool:
    if hasattr(value, "__len__") or value not in (0, 1):
        raise InputError(f"{name} must be True or False, not {brief(value)}")
    return bool(value)


def _names(names: Any, n: int) -> tuple[str, ...]:
    items = flat_entries(names, "names", n)
    for item in items:
        if not isinstance(item, str):
            raise InputError(f"names must be strings, not {brief(item)}")
    for item, times in Counter(items).items():
        if times > 1:
            raise InputError(f"names must differ, but {brief(item)} stands {times} times")
    return tuple(map(str, items))
