"""GML: nested lists of keys and values, of which only graph, node and edge matter here."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from graphiqp._formats.graphs.draft import Draft, Options
from graphiqp._formats.graphs.records import Records
from graphiqp._formats.limits import MAX_DEPTH
from graphiqp._formats.source import Source
from graphiqp.solver.errors import brief

# A backslash escapes a quote only if the string then closes on that line: "C:\" is complete.
_TOKEN = re.compile(r'"(?:[^"\\\n]|\\.){0,300}+"(?![^\s\]])|"[^"]*+"?|#.*|[\[\]\n]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&(#[0-9]{1,7}|#x[0-9a-fA-F]{1,6}|[A-Za-z][A-Za-z0-9]{0,30});")


@dataclass
class _List:
    key: str
    line: int
    values: dict[str, str] = field(default_factory=dict)


def read_gml(source: Source, options: Options) -> Iterator[Draft]:
    records = Records(source)
    for path, item in _closed_lists(source):
        if path == ["graph", "node"]:
            records.add_node(item.line, item.values.get("id"), item.values)
        elif path == ["graph", "edge"]:
            records.edges.append((item.line, item.values))
        elif path == ["graph"]:
            records.directions = len(records.edges) * (item.values.get("directed") == "1")
            yield records.draft(options)
            records = Records(source)


def _closed_lists(source: Source) -> Iterator[tuple[list[str], _List]]:
    """Each list as it closes, with the keys that lead to it."""
    stack, key = [_List("", 1)], None
    for line, token in _tokens(source):
        if key is None and token == "]" and len(stack) > 1:
            yield [item.key for item in stack[1:]], stack.pop()
        elif key is None:
            if token[0] in '[]"' or token[0].isdigit():
                raise source.error(line, f"expected a GML key, not {brief(token)}")
            key = token.lower()
        elif token == "]":
            raise source.error(line, f"expected a value for {brief(key)}")
        elif token == "[":
            if len(stack) > MAX_DEPTH:
                raise source.too_deep(line)
            stack.append(_List(key, line))
            key = None
        else:
            stack[-1].values.setdefault(key, _value(token))
            key = None
    if key is not None or len(stack) > 1:
        raise source.cut_short("its last ]")


def _tokens(source: Source) -> Iterator[tuple[int, str]]:
    line = 1
    for match in _TOKEN.finditer(source.text):
        token = match[0]
        if token[0] not in "#\n":
            yield line, token
        line += token.count("\n")


def _value(token: str) -> str:
    if token[0] != '"':
        return token
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1].replace('\\"', '"'))
