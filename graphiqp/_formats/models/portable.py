"""A problem restated in what every LP and MPS reader takes: decimals and plain names.

A row with a number like 1/3 is scaled to integers, such a bound becomes a row, and an unsafe name
is replaced. None of this moves the optimum. Comments record each change, and `restore` undoes it:

    graphiqp: scaled c2 3        graphiqp: bound c5        graphiqp: name x1 "cost [EUR]"

Each undoing keeps the feasible set whatever the row holds by then, so a file stays safe to edit.
"""

import json
import math
import re
from dataclasses import dataclass
from fractions import Fraction

from graphiqp._formats.models.draft import LARGE, Draft, Row, Side, magnitude
from graphiqp._formats.models.lp_tokens import KEYWORDS
from graphiqp.solver.errors import InputError, notice
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import MAX_DIGITS, Number, Vector, denominator, to_text

_PLAIN_NAME = re.compile(r"(?!inf|nan|e[0-9]|e$)[a-z_][a-z0-9_.]{0,99}", re.I | re.A)
_OTHER_KEYWORDS = """
    min max minimize maximize minimise maximise minimum maximum free obj marker name objsense
    objname rows columns rhs bnd ranges quadobj qmatrix qsection endata qcmatrix csection sets
    indicators delayedrows modelcuts usercuts
"""
_RESERVED = {*(word for words in KEYWORDS for word in words), *_OTHER_KEYWORDS.split()}
_NAME_PIECE = 60  # characters of a name in one comment; readers limit the length of a line


@dataclass
class PlainRow:
    name: str
    coefficients: Vector
    is_equation: bool
    side: Number


@dataclass
class Portable:
    names: list[str]
    rows: list[PlainRow]
    lower: list[Number | None]
    upper: list[Number | None]
    comments: list[str]


def portable(problem: IQP) -> Portable:
    _require_decimal_objective(problem)
    names, comments = _plain_names(problem)
    model = Portable(names, [], list(problem.lower), list(problem.upper), comments)
    for rows, sides, is_equation in (
        (problem.A, problem.b, False),
        (problem.A_eq, problem.b_eq, True),
    ):
        for row, side in zip(rows, sides, strict=True):
            _add_row(model, row, is_equation, side)
    for sign, bounds in ((-1, model.lower), (1, model.upper)):
        for j, bound in enumerate(bounds):
            if bound is not None and _places(bound) is None:
                _add_row(
                    model, tuple(sign * (i == j) for i in range(len(names))), False, sign * bound
                )
                comments.append(f"graphiqp: bound {model.rows[-1].name}")
                bounds[j] = None
    limits = (*model.lower, *model.upper, *(row.side for row in model.rows))
    if any(limit is not None and magnitude(limit) >= LARGE for limit in limits):
        notice(
            "a bound or side of 1e20 or more is written exactly; other solvers take it as infinite"
        )
    return model


def decimal(value: Number) -> str:
    """The digits of a number whose decimal expansion ends."""
    places = _places(value) or 0
    digits = to_text(int(abs(value) * 10**places)).zfill(places + 1)
    if len(digits) + 2 > MAX_DIGITS:
        raise InputError(f"problem has a number of {MAX_DIGITS:,} digits, too long for a file")
    sign = "-" if value < 0 else ""
    return f"{sign}{digits[:-places]}.{digits[-places:]}" if places else sign + digits


def restore(draft: Draft, comment: str) -> None:
    """Undo the changes that the file's comments record."""
    rows = {row.name: row for row in draft.rows if not row.products}  # we write no others
    names: dict[int, str] = {}
    absorbed = set()
    pattern = rf"^{re.escape(comment)} graphiqp: (\w+) ?(\S*) ?(.*)"
    for kind, name, rest in re.findall(pattern, draft.source.text, re.M):
        value = rest.strip()
        if kind == "unnamed":
            draft.named = any(name != f"x{j + 1}" for name, j in draft.columns.items())
        elif kind == "name" and name in draft.columns and (piece := _string(value)) is not None:
            names[draft.columns[name]] = names.get(draft.columns[name], "") + piece
        elif kind == "scaled" and name in rows and re.fullmatch("[1-9][0-9]*", value):
            _divide(rows[name], draft.source.number(0, value))
        elif kind == "bound" and name in rows and _absorb(draft, rows[name]):
            absorbed.add(id(rows[name]))
    draft.rows = [row for row in draft.rows if id(row) not in absorbed]
    draft.rename(names)


def _places(value: Number) -> int | None:
    """The decimal places of `value`, if they end."""
    bottom = value.denominator
    twos = (bottom & -bottom).bit_length() - 1
    fives = round(math.log(bottom >> twos, 5))
    return max(twos, fives) if 5**fives << twos == bottom else None


def _require_decimal_objective(problem: IQP) -> None:
    values = {problem.constant, *problem.c, *(entry for row in problem.Q for entry in row)}
    if endless := [value for value in values if _places(value) is None]:
        raise InputError(
            f"LP and MPS files cannot hold the objective's {to_text(min(endless))} exactly; write"
            f" JSON, or multiply the objective by {to_text(denominator(endless))}"
        )


def _plain_names(problem: IQP) -> tuple[list[str], list[str]]:
    if problem.names is None:
        return [f"x{j + 1}" for j in range(len(problem.c))], ["graphiqp: unnamed"]
    names, comments, taken = [], [], set(problem.names)
    for j, name in enumerate(problem.names):
        if _PLAIN_NAME.fullmatch(name) and name.lower() not in _RESERVED:
            names.append(name)
            continue
        plain = f"x{j + 1}"
        while plain in taken:
            plain += "_"
        names.append(plain)
        for start in range(0, len(name) or 1, _NAME_PIECE):
            comments.append(
                f"graphiqp: name {plain} {json.dumps(name[start : start + _NAME_PIECE])}"
            )
    return names, comments


def _add_row(model: Portable, row: Vector, is_equation: bool, side: Number) -> None:
    name, values = f"c{len(model.rows) + 1}", {*row, side}
    if any(_places(value) is None for value in values):
        scale = denominator(values)
        row, side = tuple(entry * scale for entry in row), side * scale
        model.comments.append(f"graphiqp: scaled {name} {decimal(scale)}")
    model.rows.append(PlainRow(name, row, is_equation, side))


def _string(text: str) -> str | None:
    try:
        return str(json.loads(text)) if text.startswith('"') else None
    except ValueError:
        return None


def _divide(row: Row, scale: Number) -> None:
    def divided(side: Side) -> Side:
        return side if isinstance(side, float) else Fraction(side, scale)

    row.terms = {j: Fraction(value, scale) for j, value in row.terms.items()}
    row.low, row.high = divided(row.low), divided(row.high)


def _absorb(draft: Draft, row: Row) -> bool:
    """Turn the row x <= b or -x <= b into a bound, if it is one."""
    if list(row.terms.values()) not in ([1], [-1]) or row.low != -math.inf:
        return False
    ((j, sign),) = row.terms.items()
    if sign > 0:
        draft.upper[j] = min(draft.upper.get(j, math.inf), row.high)
    else:
        draft.lower[j] = max(draft.lower.get(j, 0), -row.high)
    return True
