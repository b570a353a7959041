"""A model while it is being read: sparse, by name, and with the conventions all formats share."""

import math
import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeVar

from graphiqp._formats.limits import MAX_ENTRIES, MAX_VARIABLES
from graphiqp._formats.source import Source
from graphiqp.solver.errors import InputError, brief
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import Number, tidy

Side = Number | float
"""A bound or the side of a row. The only floats are the two infinities."""

Terms = dict[int, Number]
Products = dict[tuple[int, int], Number]

_S = TypeVar("_S", Number, Side)

INFINITY = re.compile(r"[+-]?inf(inity)?", re.I)
LARGE = 10**20


@dataclass
class Row:
    """low <= terms + products <= high."""

    name: str
    terms: Terms = field(default_factory=dict)
    low: Side = -math.inf
    high: Side = math.inf
    products: Products = field(default_factory=dict)
    """Its quadratic terms, which begin on `line`. They never reach the problem as a row."""
    line: int = 0


@dataclass
class Draft:
    """`quadratic[i, j]`, with i <= j, is the coefficient of x_i x_j in the objective."""

    source: Source
    columns: dict[str, int] = field(default_factory=dict)
    linear: Terms = field(default_factory=dict)
    quadratic: Products = field(default_factory=dict)
    constant: Number = 0
    maximize: bool = False
    rows: list[Row] = field(default_factory=list)
    lower: dict[int, Side] = field(default_factory=dict)
    upper: dict[int, Side] = field(default_factory=dict)
    integer: set[int] = field(default_factory=set)
    named: bool = True

    def column(self, line: int, name: str) -> int:
        """The number of the variable `name`, which is added if it is new."""
        if name not in self.columns and len(self.columns) == MAX_VARIABLES:
            raise self.source.error(line, f"more variables than the limit of {MAX_VARIABLES:,}")
        return self.columns.setdefault(name, len(self.columns))

    def add_product(self, i: int, j: int, coefficient: Number) -> None:
        pair = (min(i, j), max(i, j))
        self.quadratic[pair] = self.quadratic.get(pair, 0) + coefficient

    def make_binary(self, j: int) -> None:
        self.integer.add(j)
        self.lower[j] = max(self.lower.get(j, 0), 0)
        self.upper[j] = min(self.upper.get(j, 1), 1)

    def side(self, line: int, text: str) -> Side:
        """A bound or side. Other solvers write infinity as 1e20 or more; we write digits."""
        if not INFINITY.fullmatch(text):
            value = self.source.number(line, text)
            if -LARGE < value < LARGE or not re.search("[eEdD]", text):
                return value
            self.source.note(
                line, "1e20 or more in exponent form is infinite; for the number, write its digits"
            )
        return -math.inf if text.startswith("-") else math.inf

    def check_sides(self, line: int, low: Side, high: Side) -> None:
        if low == math.inf or high == -math.inf:
            raise self.source.error(
                line,
                "no number meets this infinite bound or side; 1e20 or more in exponent form is"
                " infinite, so write a large number in digits",
            )

    def problem(self) -> IQP:
        n = len(self.columns)
        if n * len(self.rows) > MAX_ENTRIES:
            size = f"{len(self.rows):,} rows times {n:,} variables"
            raise self.source.error(0, f"{size} are beyond the limit of {MAX_ENTRIES:,}")
        Q: list[list[Number]] = [[0] * n for _ in range(n)]
        for (i, j), value in self.quadratic.items():
            Q[i][j] = Q[j][i] = value if i == j else half(value)
        inequalities, equations = self._split_rows()
        try:
            return IQP(
                Q,
                _dense(self.linear, n),
                [_dense(terms, n) for terms, _ in inequalities],
                [side for _, side in inequalities],
                A_eq=[_dense(terms, n) for terms, _ in equations],
                b_eq=[side for _, side in equations],
                lower=[self.lower.get(j, 0) for j in range(n)],
                upper=[self.upper.get(j) for j in range(n)],
                integer=[j in self.integer for j in range(n)],
                constant=self.constant,
                maximize=self.maximize,
                names=list(self.columns) if self.named else None,
            )
        except InputError as error:
            raise self.source.error(0, str(error)) from None

    def rename(self, names: dict[int, str]) -> None:
        """Give the numbered variables new names."""
        renamed: dict[str, int] = {}
        for name, j in self.columns.items():
            if renamed.setdefault(names.get(j, name), j) != j:
                raise self.source.error(0, f"two variables are named {brief(names.get(j, name))}")
        self.columns = renamed

    def _split_rows(self) -> tuple[list[tuple[Terms, Side]], list[tuple[Terms, Side]]]:
        inequalities, equations = [], []
        for row in self.rows:
            if row.low == row.high:
                equations.append((row.terms, row.high))
                continue
            if row.high != math.inf:
                inequalities.append((row.terms, row.high))
            if row.low != -math.inf:
                inequalities.append(({j: -a for j, a in row.terms.items()}, -row.low))
        return inequalities, equations


def half(value: Number) -> Number:
    return tidy(Fraction(value, 2))


def magnitude(value: _S) -> _S:
    """`abs`, which type checkers cannot follow through a union."""
    return -value if value < 0 else value


def shifted(side: Side, amount: Side) -> Side:
    """side + amount. Python's own sum fails on an infinity and an integer beyond the doubles."""
    if isinstance(side, float):
        return side
    return amount if isinstance(amount, float) else side + amount


def _dense(terms: Terms, n: int) -> list[Number]:
    row: list[Number] = [0] * n
    for j, value in terms.items():
        row[j] = value
    return row
