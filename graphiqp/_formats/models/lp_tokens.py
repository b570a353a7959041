"""The words of an LP file. Terms break across lines freely, so lines matter only to keywords."""

import re
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from graphiqp._formats.source import Source
from graphiqp.solver.errors import InputError, brief

_LETTER = r"[^\s+\-*^<>=:\[\]]"
_TOKEN = re.compile(
    rf"""(?P<label>^[^\s:<>=]++(?=\s*:))
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?)
    |(?P<relation><=|=<|>=|=>|==|[<>=])
    |(?P<name>(?![.,;/]){_LETTER}(?:{_LETTER}|\[[^\s\[\]^*]*\])*+)
    |(?P<symbol>->|\S)""",
    re.X,
)
_TYPESET = str.maketrans({"≤": "<=", "≥": ">=", "−": "-", "–": "-", "²": "^2", "×": "*", "·": "*"})
_SECTIONS = {
    "rows": "subject to,such that,st,s.t.,st.,s.t,subjectto",
    "bounds": "bounds,bound",
    "general": "general,generals,gen,integer,integers,int",
    "binary": "binary,binaries,bin",
    "semi-continuous variables": "semi - continuous,semi - integer,semicontinuous,semis,semi",
    "SOS constraints": "sos,sos1,sos2",
    "lazy constraints": "lazy constraints",
    "user cuts": "user cuts",
    "general constraints": "general constraints,gencons,genconstrs",
    "piecewise-linear terms": "pwlobj,pwl",
    "end": "end",
}
KEYWORDS = {
    tuple(spelling.split()): section
    for section, spellings in _SECTIONS.items()
    for spelling in spellings.split(",")
}
_FIRST_WORDS = {words[0] for words in KEYWORDS}


class Token(NamedTuple):
    kind: str
    """One of label, number, relation and name; or the symbol itself; or empty past the end."""
    text: str
    line: int
    opens_line: bool


class Tokens:
    """A cursor over the tokens of a file."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._tokens = list(_tokens(source))
        self._end = Token("", "", len(source.lines), True)
        self._at = 0

    def peek(self, ahead: int = 0) -> Token:
        at = self._at + ahead
        return self._tokens[at] if at < len(self._tokens) else self._end

    def take(self, kind: str, expected: str) -> Token:
        token = self.peek()
        if token.kind != kind:
            raise self.unexpected(expected)
        self._at += 1
        return token

    def skip(self, kind: str) -> bool:
        """Take the next token if it is of this kind."""
        found = self.peek().kind == kind
        self._at += found
        return found

    def advance(self, steps: int) -> None:
        self._at += steps

    def keyword(self, ahead: int = 0) -> tuple[str, int] | None:
        """The section that begins there and the length of its keyword, unless that is a name."""
        if self.peek(ahead).text.lower() not in _FIRST_WORDS:
            return None
        for length in (3, 2, 1):
            section = KEYWORDS.get(tuple(self.peek(ahead + i).text.lower() for i in range(length)))
            if section:
                after = self.peek(ahead + length)
                used = after.kind in (":", "relation", "^", "*")
                if after.kind == ":" and self.peek(ahead + length + 1).opens_line and length > 1:
                    return section, length + 1
                added = after.kind in ("+", "-") and section not in ("rows", "bounds")
                return None if (used or added) and not after.opens_line else (section, length)
        return None

    def rows_follow(self) -> bool:
        """Whether the heading of the rows comes after the next token, and before any relation."""
        for ahead in count(1):
            if self.peek(ahead).kind in ("", "relation"):
                break
            section, length = self.keyword(ahead) or ("", 0)
            after = self.peek(ahead + length)
            if section == "rows" and (after.opens_line or after.kind not in ("+", "-")):
                return True
        return False

    def indent(self, token: Token) -> int:
        """Of the token's line."""
        line = self.source.lines[token.line - 1] if token.kind else ""
        return len(line) - len(line.lstrip())

    def unexpected(self, expected: str) -> InputError:
        token = self.peek()
        if not token.kind:
            return self.source.cut_short(expected)
        if token.kind == "->":
            return self.source.error(token.line, "indicator constraints are not supported")
        advice = {
            ",": "; numbers take a decimal point, and no commas",
            ";": "; lp_solve's dialect is not supported, so save the model as CPLEX LP or MPS",
        }.get(token.kind, "")
        return self.source.error(
            token.line, f"expected {expected}, not {brief(token.text)}{advice}"
        )


def _tokens(source: Source) -> Iterator[Token]:
    for number, line in enumerate(source.lines, 1):
        for place, match in enumerate(
            _TOKEN.finditer(line.partition("\\")[0].translate(_TYPESET).strip())
        ):
            kind = match[0] if match.lastgroup == "symbol" else str(match.lastgroup)
            yield Token(kind, match[0], number, place == 0)
