"""`IQP`, a quadratic program as the caller states it, validated and held exactly."""

from collections import Counter
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from itertools import compress, count
from typing import Any

from graphiqp.solver.errors import InputError, brief
from graphiqp.solver.rationals import (
    FromFloats,
    Matrix,
    Number,
    Vector,
    dot,
    exact,
    exact_matrix,
    exact_rows,
    exact_vector,
    flat_entries,
    infinite_sign,
    is_single,
    tidy,
    with_origin,
)

_NUMERIC = ("Q", "c", "A", "b", "A_eq", "b_eq", "lower", "upper")


@dataclass(frozen=True, init=False, repr=False)
class IQP:
    """Minimise x'Qx + c'x + constant subject to Ax <= b, A_eq x = b_eq and lower <= x <= upper.

    Entries may be ints, fractions, decimals, number strings such as `"1/3"`, or floats, in lists,
    numpy or scipy.sparse arrays, or flint matrices. All are held exactly. A float is the shortest
    decimal that prints it: `0.1` is 1/10, but `1 / 3` is 0.3333333333333333 and not a third.
    A program is immutable and hashable; `dataclasses.replace` makes a changed copy.

    Parameters
    ----------
    Q : (n, n) array_like or None
        The quadratic terms, with no factor 1/2. It need not be symmetric or convex. `None` makes
        the objective linear.
    c : (n,) array_like
        The linear terms.
    A : (m, n) or (n,) array_like, optional
        The rows of the inequalities. A flat sequence is one row.
    b : (m,) array_like or number, optional
        Their right-hand sides; for one row, a number will do. A row with +inf is dropped.
    A_eq : (k, n) or (n,) array_like, optional
        The rows of the equations, as for `A`.
    b_eq : (k,) array_like or number, optional
        Their right-hand sides, which must be finite.
    lower, upper : number or (n,) array_like, optional
        Bounds, one for all variables or one each. `None` or an infinity means no bound, so
        variables are free by default. Crossed bounds make the program infeasible.
    integer : bool or (n,) array_like of bool, default True
        Whether the variables are integers, for all or for each. The others are continuous.
    constant : number, default 0
        Added to the objective.
    maximize : bool, default False
        Whether to maximise instead.
    names : sequence of str, optional
        A distinct name for each variable, for results and files.

    Attributes
    ----------
    Q : tuple of tuples
        The symmetric part of the argument, or zeros for `None`. Here and below, each number is an
        `int` or a `Fraction`.
    A, A_eq : tuple of tuples
        The rows, without those that were dropped.
    c, b, b_eq : tuple
        The linear terms and the right-hand sides.
    lower, upper : tuple
        For each variable its bound, or `None`.
    integer : tuple of bool
        For each variable, whether it is an integer.
    constant : int or Fraction
        The objective's constant term.
    maximize : bool
        Whether the objective is maximised.
    names : tuple of str or None
        The variables' names.

    Methods
    -------
    objective(x)
        The exact objective value at a point.
    is_feasible(x)
        Whether a point meets all conditions exactly.

    Raises
    ------
    InputError
        For a wrong shape, a NaN, a misplaced infinity or a non-number. It names the entry.

    Examples
    --------
    >>> problem = IQP([[1, 0], [0, -1]], [-3, 0], lower=0, upper=[10, 2])
    >>> problem.objective((1, 2))
    -6

    A linear objective, and the one row x/3 + y <= 5:

    >>> IQP(None, [1, 2], ["1/3", 1], 5, lower=0, maximize=True)
    IQP(maximize, 2 variables (2 integer), 1 inequalities, 0 equations)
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
        square = None if Q is None else symmetric_part(Q)
        linear = exact_vector(c, "c")
        n = len(linear)
        if square is None:
            square = ((0,) * n,) * n
        if len(square) != n:
            raise InputError(f"c must have one entry per row of Q: {len(square)}, not {n}")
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
        for name, given in zip(_NUMERIC, (Q, c, A, b, A_eq, b_eq, lower, upper), strict=True):
            vars(self)[name] = with_origin(vars(self)[name], given)

    def __repr__(self) -> str:
        return (
            f"IQP({'maximize' if self.maximize else 'minimize'}, {len(self.c)} variables"
            f" ({sum(self.integer)} integer), {len(self.A)} inequalities,"
            f" {len(self.A_eq)} equations)"
        )

    def objective(self, x: Any) -> Number:
        """The exact objective value at a point, feasible or not.

        Parameters
        ----------
        x : (n,) array_like
            A value for each variable, read as the program's entries are.

        Returns
        -------
        int or Fraction
            x'Qx + c'x + constant.

        Raises
        ------
        InputError
            If `x` is not n finite numbers.

        Examples
        --------
        >>> IQP([[1]], [1], constant=2).objective(["1/2"])
        Fraction(11, 4)
        """
        point = exact_vector(x, "x", len(self.c))
        rows = () if _is_zero(self.Q) else zip(point, self.Q, strict=True)
        square = sum(v * _total(row, point) for v, row in rows if v)
        return tidy(square + dot(self.c, point) + self.constant)

    def is_feasible(self, x: Any) -> bool:
        """Whether a point meets every row, bound and integrality condition.

        Parameters
        ----------
        x : (n,) array_like
            A value for each variable, read as the program's entries are.

        Returns
        -------
        bool
            The exact answer: there is no tolerance.

        Raises
        ------
        InputError
            If `x` is not n finite numbers.

        Examples
        --------
        >>> problem = IQP(None, [0, 0], [1, 1], 3)
        >>> problem.is_feasible((1, 2)), problem.is_feasible((1, 1.5))
        (True, False)
        """
        point = exact_vector(x, "x", len(self.c))
        return (
            all(_total(a, point) <= side for a, side in zip(self.A, self.b, strict=True))
            and all(_total(a, point) == side for a, side in zip(self.A_eq, self.b_eq, strict=True))
            and all(low is None or low <= v for low, v in zip(self.lower, point, strict=True))
            and all(high is None or v <= high for high, v in zip(self.upper, point, strict=True))
            and all(v.denominator == 1 for v, flag in zip(point, self.integer, strict=True) if flag)
        )


def from_file(problem: IQP) -> IQP:
    """An equal program, known to come from text whose long decimals may be printed floats."""
    marked = copy(problem)
    for name in _NUMERIC:
        vars(marked)[name] = values = FromFloats(getattr(problem, name))
        values.from_file = True
    return marked


def _is_zero(Q: Matrix) -> bool:
    """Takes linear time if the rows are one object, as those of a linear objective are."""
    return not Q or (not any(Q[0]) and Q.count(Q[0]) == len(Q))


def _total(row: Vector, x: Vector) -> Number:
    """The inner product, which passes over the row's zeros quickly."""
    return dot(filter(None, row), compress(x, row))


def symmetric_part(Q: Any) -> Matrix:
    """The argument `Q` as the symmetric matrix of the same quadratic form."""
    rows = exact_matrix(Q, "Q")
    if rows and len(rows) != len(rows[0]):
        raise InputError(f"Q must be square, not {len(rows)} by {len(rows[0])}")
    if _is_zero(rows):
        return rows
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
    if is_single(values):
        return [(name, values)] * n
    return [(f"{name}[{i}]", value) for i, value in enumerate(flat_entries(values, name, n))]


def _bound(value: Any, name: str, open_side: str) -> Number | None:
    sign = infinite_sign(value)
    if sign and (sign < 0) != (open_side == "-"):
        text = "-inf" if sign < 0 else "inf"
        raise InputError(f"{name} is {text}; for no bound give {open_side}inf or None")
    return None if sign or value is None else exact(value, name)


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
