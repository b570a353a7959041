"""Our JSON form of a model: the arguments of `IQP`, with fractions as strings."""

import math
from typing import Any

from graphiqp._formats.documents import (
    as_list,
    check_fields,
    document_fields,
    document_text,
    parse_json,
)
from graphiqp._formats.models.draft import Draft, Row, Side, Terms
from graphiqp._formats.source import Source
from graphiqp.solver.errors import brief
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import Number

FORMAT, VERSION = "graphiqp-problem", 1
_OPTIONAL = ("A", "b", "A_eq", "b_eq", "lower", "upper", "integer", "constant", "maximize", "names")


def json_text(problem: IQP) -> str:
    fields = {key: getattr(problem, key) for key in ("Q", "c", *_OPTIONAL)}
    return document_text(FORMAT, VERSION, fields)


def read_json(source: Source) -> IQP:
    document = parse_json(source, parse_float=str)
    if isinstance(document, dict) and "format" not in document:
        document = {"format": FORMAT, "version": VERSION, **document}
    fields = document_fields(source, document, FORMAT, VERSION)
    check_fields(source, fields, ("Q", "c"), _OPTIONAL)
    n = len(as_list(source, fields["c"], "c"))
    draft = Draft(source, named=fields.get("names") is not None)
    for j in range(n):
        draft.column(0, str(j))
    if draft.named:
        draft.rename(dict(enumerate(_typed(source, fields["names"], "names", n, str))))
    draft.linear = _terms(source, fields["c"], "c", n)
    for i, row in enumerate(as_list(source, fields["Q"], "Q", n)):
        for j, value in _terms(source, row, f"Q[{i}]", n).items():
            draft.add_product(i, j, value)
    draft.constant = _number(source, fields.get("constant", 0), "constant")
    (draft.maximize,) = _typed(source, [fields.get("maximize", False)], "maximize", 1, bool)
    _read_rows(draft, fields, "A", "b")
    _read_rows(draft, fields, "A_eq", "b_eq")
    _read_variables(draft, fields)
    return draft.problem()


def _read_rows(draft: Draft, fields: dict[str, Any], matrix: str, vector: str) -> None:
    rows = as_list(draft.source, fields.get(matrix) or [], matrix)
    for i, side in enumerate(as_list(draft.source, fields.get(vector) or [], vector, len(rows))):
        row = Row("", _terms(draft.source, rows[i], f"{matrix}[{i}]", len(draft.columns)))
        row.high = _side(draft, side, vector)
        row.low = row.high if matrix == "A_eq" else -math.inf
        draft.check_sides(0, row.low, row.high)
        draft.rows.append(row)


def _read_variables(draft: Draft, fields: dict[str, Any]) -> None:
    n = len(draft.columns)

    def each(key: str, default: Any) -> list[Any]:
        value = fields.get(key, default)
        return as_list(draft.source, value, key, n) if isinstance(value, list) else [value] * n

    for j, (low, high) in enumerate(zip(each("lower", None), each("upper", None), strict=True)):
        draft.lower[j] = -math.inf if low is None else _side(draft, low, "lower")
        draft.upper[j] = math.inf if high is None else _side(draft, high, "upper")
        draft.check_sides(0, draft.lower[j], draft.upper[j])
    flags = _typed(draft.source, each("integer", True), "integer", n, bool)
    draft.integer = {j for j in range(n) if flags[j]}


def _typed(source: Source, values: Any, name: str, n: int, kind: type) -> list[Any]:
    for value in as_list(source, values, name, n):
        if type(value) is not kind:
            expected = "true or false" if kind is bool else "strings"
            raise source.error(0, f'"{name}" takes {expected}, not {brief(value)}')
    return list(values)


def _terms(source: Source, values: Any, name: str, n: int) -> Terms:
    numbers = (_number(source, value, name) for value in as_list(source, values, name, n))
    return {j: number for j, number in enumerate(numbers) if number}


def _number(source: Source, value: Any, name: str) -> Number:
    if type(value) is int:
        return value
    if not isinstance(value, str):
        raise source.error(0, f'"{name}" takes numbers, not {brief(value)}')
    return source.number(0, value)


def _side(draft: Draft, value: Any, name: str) -> Side:
    return draft.side(0, value) if isinstance(value, str) else _number(draft.source, value, name)
