"""Our JSON documents: one object that names its `format` and `version`."""

import json
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

from graphiqp._formats.limits import MAX_DEPTH
from graphiqp._formats.results import jsonable
from graphiqp._formats.source import Source
from graphiqp.solver.errors import brief

_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[][{}]')


class Numeral(float):
    """A JSON number with a point or an exponent, which keeps its digits."""

    def __init__(self, text: str) -> None:
        self.text = text


def read_document(source: Source, format: str, version: int) -> dict[str, Any]:
    """The fields of a document of this `format`, written in `version` or an earlier one."""
    return document_fields(source, parse_json(source, float), format, version)


def parse_json(source: Source, parse_float: Callable[[str], Any]) -> Any:
    _check_depth(source)

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        for key, value in pairs:
            if key in fields:
                raise source.error(0, f"the field {brief(key)} is given twice")
            fields[key] = value
        return fields

    try:
        return json.loads(
            source.text,
            object_pairs_hook=unique,
            parse_int=lambda text: source.number(0, text),
            parse_float=parse_float,
            parse_constant=parse_float,
        )
    except json.JSONDecodeError as error:
        if not source.text[error.pos :].strip():
            raise source.cut_short("its JSON is complete") from None
        raise source.error(
            error.lineno, f"invalid JSON at column {error.colno}: {error.msg}"
        ) from None


def document_fields(source: Source, document: Any, format: str, version: int) -> dict[str, Any]:
    found = document.get("format") if isinstance(document, dict) else None
    if found != format:
        other = f", not {brief(found)}" if found else ""
        raise source.error(1, f'expected a JSON object with "format": "{format}"{other}')
    _check_version(source, document.get("version"), version)
    return {key: value for key, value in document.items() if key not in ("format", "version")}


def document_text(format: str, version: int, fields: Mapping[str, Any]) -> str:
    """A document with one field a line."""
    whole = jsonable({"format": format, "version": version, **fields})
    lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in whole.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def check_fields(
    source: Source, fields: Any, required: Collection[str], optional: Collection[str] = ()
) -> None:
    """Refuse a missing field, and an unknown one, which is likely a misspelt one."""
    known = [*required, *optional]
    if not isinstance(fields, dict):
        raise source.error(0, f"expected an object with {', '.join(known)}, not {brief(fields)}")
    for key in fields:
        if key not in known:
            raise source.error(0, f"unknown field {brief(key)}; expected {', '.join(known)}")
    for key in required:
        if key not in fields:
            raise source.error(0, f'the field "{key}" is missing')


def as_list(source: Source, value: Any, name: str, length: int | None = None) -> list[Any]:
    if not isinstance(value, list):
        raise source.error(0, f'"{name}" must be a list, not {brief(value)}')
    if length is not None and len(value) != length:
        raise source.error(0, f'"{name}" must have {length} entries, not {len(value)}')
    return value


def _check_version(source: Source, found: Any, newest: int) -> None:
    if type(found) is not int or found < 1:
        raise source.error(1, f'"version" must be a whole number from 1, not {brief(found)}')
    if found > newest:
        raise source.error(
            1, f"version {brief(found)} is newer than this graphiqp reads ({newest}); upgrade it"
        )


def _check_depth(source: Source) -> None:
    depth = 0
    for match in _STRING_OR_BRACKET.finditer(source.text):
        depth += (match[0] in "[{") - (match[0] in "]}")
        if depth > MAX_DEPTH:
            raise source.too_deep(source.line_at(match.start()))
