"""Graphviz's DOT language. Vertices are named by their ids; subgraphs are flattened."""

import re
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

from graphiqp._formats.graphs.draft import Draft, Options
from graphiqp._formats.graphs.records import LABEL_KEYS, Records
from graphiqp._formats.limits import MAX_DEPTH, MAX_ENTRIES
from graphiqp._formats.source import Source
from graphiqp.solver.errors import InputError, brief

_TOKEN = re.compile(
    r"""(?P<skipped>^[ \t]*\#.*|\n|[^\S\n]+|//.*|/\*(?s:.*?)(?:\*/|\Z))
    |"(?P<quoted>(?:[^"\\]|\\(?s:.))*+)"
    |(?P<word>-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?(?![\w.])|[\w\x80-\U0010ffff]++(?!\.))
    |(?P<symbol>--|->|\S)""",
    re.X | re.M,
)
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_ANGLE = re.compile("[<>]")

_Attributes = dict[str, str]


class _Token(NamedTuple):
    kind: str
    """"id", a keyword, the symbol itself, or empty past the end."""
    text: str
    line: int


class _Scope(NamedTuple):
    """A graph or subgraph: its vertices in order, and what its next edges inherit."""

    members: dict[str, None]
    edge_defaults: _Attributes


def read_dot(source: Source, options: Options) -> Iterator[Draft]:
    tokens = _tokens(source)
    while (first := next(tokens)).kind:
        yield _Parser(source, first, tokens).graph().draft(options)


def _tokens(source: Source) -> Iterator[_Token]:
    text, at, line = source.text, 0, 1
    while match := _TOKEN.match(text, at):
        end = match.end()
        if match.lastgroup == "quoted":
            yield _Token("id", match["quoted"].replace("\\\n", "").replace('\\"', '"'), line)
        elif match.lastgroup == "word":
            keyword = match[0].lower()
            yield _Token(keyword if keyword in _KEYWORDS else "id", match[0], line)
        elif match[0] == "<":
            end = _end_of_html(source, at)
            yield _Token("id", text[at + 1 : end - 1], line)
        elif match.lastgroup == "symbol":
            yield _Token(match[0], match[0], line)
        at, line = end, line + text.count("\n", at, end)
    while True:
        yield _Token("", "", line)


def _end_of_html(source: Source, start: int) -> int:
    depth = 0
    for angle in _ANGLE.finditer(source.text, start):
        if not (depth := depth + (1 if angle[0] == "<" else -1)):
            return angle.end()
    raise source.cut_short("its last >")


class _Parser:
    """One graph. It takes no token beyond its last brace."""

    def __init__(self, source: Source, first: _Token, tokens: Iterator[_Token]) -> None:
        self.source, self.token, self.tokens = source, first, tokens
        self.records = Records(source)
        self.subgraphs: dict[str, _Scope] = {}
        self.strict = self._skip("strict")
        self.directed = self.token.kind == "digraph"
        self.seen: dict[tuple[str, str], _Attributes] = {}

    def graph(self) -> Records:
        self._take("digraph" if self.directed else "graph", "graph or digraph")
        if self.token.kind == "id":
            self._id()
        self._body(_Scope({}, {}), 0)
        self.records.directions = len(self.records.edges) * self.directed
        return self.records

    def _skip(self, kind: str) -> bool:
        if found := self.token.kind == kind:
            self.token = next(self.tokens)
        return found

    def _take(self, kind: str, expected: str) -> str:
        text = self.token.text
        if not self._skip(kind):
            raise self._unexpected(expected)
        return text

    def _unexpected(self, expected: str) -> InputError:
        if not self.token.kind:
            return self.source.cut_short("its last }")
        found = f"expected {expected} in this DOT file, not {brief(self.token.text)}"
        return self.source.error(self.token.line, f"{found}; quote names that are no plain words")

    def _id(self) -> str:
        text = self._take("id", "a name")
        while self._skip("+"):
            text += self._take("id", "a name")
        return text

    def _body(self, scope: _Scope, depth: int) -> None:
        """Up to its closing brace."""
        if depth > MAX_DEPTH:
            raise self.source.too_deep(self.token.line)
        self._take("{", "{")
        while self.token.kind != "}":
            if self._skip("edge"):
                scope.edge_defaults.update(self._attributes())
            elif self._skip("node") or self._skip("graph"):
                self._attributes()
            elif not self._skip(";"):
                self._statement(scope, depth)

    def _statement(self, scope: _Scope, depth: int) -> None:
        line, name = self.token.line, self._id() if self.token.kind == "id" else None
        if name is not None and self._skip("="):
            self._id()
            return
        groups = [self._vertices(scope, depth, name)]
        while self._skip("--") or self._skip("->"):
            groups.append(self._vertices(scope, depth, None))
        attributes = self._attributes()
        if len(groups) == 1 and name is not None:
            for v in groups[0]:
                self.records.nodes[v].update(
                    (key, attributes[key]) for key in LABEL_KEYS if key in attributes
                )
        for tails, heads in pairwise(groups):
            if len(self.records.edges) + len(tails) * len(heads) > MAX_ENTRIES:
                raise self.source.error(line, f"more edges than the limit of {MAX_ENTRIES:,}")
            for u, v in product(tails, heads):
                self._edge(line, (u, v), scope.edge_defaults, attributes)

    def _edge(
        self, line: int, ends: tuple[str, str], defaults: _Attributes, given: _Attributes
    ) -> None:
        """In a strict graph, an edge that is named again is the same edge."""
        pair = ends if self.directed else (min(ends), max(ends))
        if (edge := self.seen.get(pair)) is None:
            edge = dict(defaults)
            self.records.edges.append((line, edge))
            if self.strict:
                self.seen[pair] = edge
        edge.update(given, source=ends[0], target=ends[1])

    def _vertices(self, scope: _Scope, depth: int, name: str | None) -> list[str]:
        """Those of a subgraph, or a list of names, of which `name` may have been taken."""
        if name is None and self.token.kind in ("subgraph", "{"):
            inner = _Scope({}, dict(scope.edge_defaults))
            if self._skip("subgraph") and self.token.kind == "id":
                inner = self.subgraphs.setdefault(self._id(), inner)
            if self.token.kind == "{":
                self._body(inner, depth + 1)
                self._skip("}")
            names = list(inner.members)
        else:
            names = [self._id() if name is None else name]
            while (kind := self.token.kind) in (":", ",") and self._skip(kind):
                names += [self._id()] * (kind == ",")  # after a colon comes a port
        for v in names:
            scope.members[v] = None
            self.records.nodes.setdefault(v, {})
        return names

    def _attributes(self) -> _Attributes:
        found = {}
        while self._skip("["):
            while not self._skip("]"):
                key = self._id()
                self._take("=", f"= after {brief(key)}")
                found[key] = self._id()
                if not self._skip(","):
                    self._skip(";")
        return found
