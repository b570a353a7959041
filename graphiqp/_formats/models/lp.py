"""The LP format of CPLEX, as Gurobi, SCIP, HiGHS and modelling tools also write it."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field

from graphiqp._formats.models.draft import (
    INFINITY,
    Draft,
    Products,
    Row,
    Side,
    Terms,
    half,
    shifted,
)
from graphiqp._formats.models.lp_tokens import Token, Tokens
from graphiqp._formats.models.objective_row import absorb_quadratic_rows
from graphiqp._formats.models.portable import restore
from graphiqp._formats.source import Source
from graphiqp.solver.errors import InputError, brief
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import Number

_SENSE = re.compile(r"(min|max)(imi[sz]e|imum)?", re.I)
_SIGNS = ("+", "-")
_PULP_HEADINGS = {"Generals": "general", "Binaries": "binary"}


def read_lp(source: Source) -> IQP:
    draft = _Parser(source).parse()
    restore(draft, "\\")
    absorb_quadratic_rows(draft)
    return draft.problem()


@dataclass
class _Sum:
    terms: Terms = field(default_factory=dict)
    constant: Side = 0
    products: Products = field(default_factory=dict)

    def __bool__(self) -> bool:
        """Whether it has a variable."""
        return bool(self.terms or self.products)

    def add_product(self, pair: tuple[int, int], coefficient: Number) -> None:
        self.products[pair] = self.products.get(pair, 0) + coefficient


class _Parser:
    def __init__(self, source: Source) -> None:
        self.source, self.draft = source, Draft(source)
        self.tokens = Tokens(source)
        self.sections: set[str] = set()
        self.binary: set[int] = set()
        self.in_objective = True
        self.headings = [self.tokens.peek()]
        self.indents_content = self._is_indented(self.tokens.peek(1))

    def parse(self) -> Draft:
        self._objective()
        statements: dict[str, Callable[[], None]] = {
            "rows": self._row,
            "bounds": self._bound,
            "general": lambda: self.draft.integer.add(self._listed_variable()),
            "binary": lambda: self.binary.add(self._listed_variable()),
        }
        while (section := self._section()) != "end":
            while self.tokens.peek().kind and not self._at_section(section):
                if section not in statements:
                    raise self.source.error(self.tokens.peek().line, f"{section} are not supported")
                statements[section]()
        if self.tokens.peek().kind:
            self.source.note(self.tokens.peek().line, "text after End is ignored")
        for word in self.headings[1:-1]:
            if word.text in self.draft.columns:
                self.source.note(word.line, f"{brief(word.text)} is taken as a heading, not a name")
        self._finish_bounds()
        return self.draft

    def _section(self) -> str:
        keyword = self.tokens.keyword()
        if not keyword:
            self._refuse_unknown_section()
            more = self.tokens.peek().kind
            raise self.tokens.unexpected("+, - or a section such as Subject To" if more else "End")
        self.headings.append(self.tokens.peek())
        self.sections.add(keyword[0])
        self.tokens.advance(keyword[1])
        return keyword[0]

    def _at_section(self, current: str) -> bool:
        """Whether a heading comes next, and not a variable that is named like one."""
        token, after, keyword = self.tokens.peek(), self.tokens.peek(1), self.tokens.keyword()
        if keyword and after.text.lower() == "free" and not after.opens_line:
            return self._heads_free(current, token, after)
        if not keyword or not after.kind:
            return bool(keyword)
        known = all(self.tokens.peek(i).text in self.draft.columns for i in range(keyword[1]))
        if known and token.opens_line and self._is_indented(token):
            return False
        if current in ("general", "binary"):
            return token.opens_line and self._heads_a_list(token, known)
        added = after.kind in _SIGNS and not after.opens_line
        return not ((known or keyword == (current, 1)) and (added or after.kind == "relation"))

    def _heads_free(self, current: str, word: Token, free: Token) -> bool:
        """ "Binaries free" lists a variable named free, or else frees one named Binaries."""
        known, indented = word.text in self.draft.columns, self._is_indented(word)
        if current not in ("bounds", "general", "binary"):
            return True
        if current != "bounds" and not word.opens_line:
            return False
        if free.text not in self.draft.columns:
            return not (known or indented)
        if known and not indented:
            raise self._heading_or_variable(word)
        return not known

    def _heads_a_list(self, word: Token, known: bool) -> bool:
        """For a keyword that opens a line among names. Some writers, like PuLP, indent no name."""
        if not known and self._is_indented(word):
            self.source.note(word.line, f"{brief(word.text)} is taken as a heading, not a name")
        if not known or self.indents_content or self._is_indented(self.tokens.peek(-1)):
            return True
        if word.text in _PULP_HEADINGS and _PULP_HEADINGS[word.text] not in self.sections:
            raise self._heading_or_variable(word)
        self.source.note(word.line, f"{brief(word.text)} is taken as a name, not a heading")
        return False

    def _heading_or_variable(self, word: Token) -> InputError:
        return self.source.error(
            word.line, f"{brief(word.text)} could be a heading or a variable; rename the variable"
        )

    def _at_heading(self) -> bool:
        """Where a term may come, a keyword is a name if the sum goes on, or the rows come later."""
        keyword, after = self.tokens.keyword(), self.tokens.peek(1)
        if not keyword or keyword[1] > 1:
            return bool(keyword)
        if self.in_objective and self.tokens.rows_follow():
            return False
        if self.in_objective and keyword[0] == "rows":  # the first row may begin with a sign
            return True
        last = self._is_indented(self.tokens.peek()) and self.tokens.keyword(1)
        return not (last or after.kind in (*_SIGNS, "relation", "^", "*"))

    def _is_indented(self, token: Token) -> bool:
        """Whether its line is, by more than the last heading's."""
        return self.tokens.indent(token) > self.tokens.indent(self.headings[-1])

    def _refuse_unknown_section(self) -> None:
        """A new capitalised word, alone on its line and not indented, is meant as a heading."""
        word, after = self.tokens.peek(), self.tokens.peek(1)
        alone = word.kind == "name" and self.source.lines[word.line - 1].rstrip() == word.text
        heading = re.fullmatch(r"[A-Z][A-Za-z]{3,}", word.text)
        if alone and heading and word.text not in self.draft.columns and after.kind != "relation":
            raise self.source.error(word.line, f"unknown section {brief(word.text)}")

    def _objective(self) -> None:
        sense = self.tokens.peek()
        if not _SENSE.fullmatch(sense.text):
            raise self.tokens.unexpected("Minimize or Maximize")
        self.tokens.advance(1)
        self.tokens.skip(":")
        self.draft.maximize = sense.text.lower().startswith("max")
        if "".join(self.tokens.peek(i).text for i in range(3)).lower() == "multi-objectives":
            raise self.source.error(sense.line, "several objectives are not supported")
        self._label()
        total = _Sum() if self._at_heading() else self._sum()
        if isinstance(total.constant, float):
            raise self.source.error(sense.line, "the objective has an infinite constant")
        self.draft.linear, self.draft.constant = total.terms, total.constant
        for (i, j), value in total.products.items():
            self.draft.add_product(i, j, value)
        self.in_objective = False

    def _label(self) -> str:
        if self.tokens.peek(1).kind != ":":
            return ""
        name = self.tokens.peek().text
        self.tokens.advance(2)
        return name

    def _row(self) -> None:
        self._refuse_unknown_section()
        line = self.tokens.peek().line
        row = Row(self._label(), line=line)
        left = _Sum() if row.name and self.tokens.peek().kind == "relation" else self._sum()
        relation = self._relation()
        right = self._sum(one_line=bool(left))
        body = left or right
        row.terms, row.products = dict(body.terms), dict(body.products)
        if right and not left:
            _restrict(row, -relation, shifted(left.constant, -right.constant))
            if self.tokens.peek().kind == "relation":
                second, last = self._relation(), self._sum(one_line=True)
                if last or second != relation or not relation:
                    raise self.source.error(line, "a ranged row must read: low <= terms <= high")
                _restrict(row, second, shifted(last.constant, -right.constant))
        else:
            for j, value in right.terms.items():
                row.terms[j] = row.terms.get(j, 0) - value
            for pair, value in right.products.items():
                row.products[pair] = row.products.get(pair, 0) - value
            _restrict(row, relation, shifted(right.constant, -left.constant))
        self.draft.check_sides(line, row.low, row.high)
        self.draft.rows.append(row)

    def _relation(self) -> int:
        """-1 for at most, 0 for equal, 1 for at least."""
        text = self.tokens.take("relation", "+, -, <=, >= or =").text
        return (">" in text) - ("<" in text)

    def _sum(self, one_line: bool = False) -> _Sum:
        """A right side ends with its line, or the next row's first term would join it."""
        total = _Sum()
        self._term(total, one_line)
        while self.tokens.peek().kind in _SIGNS and not (
            one_line and self.tokens.peek().opens_line
        ):
            self._term(total, one_line)
        return total

    def _term(self, total: _Sum, one_line: bool) -> None:
        sign, token = self._sign(), self.tokens.peek()
        if token.kind == "[":
            self._bracket(total, sign)
        elif INFINITY.fullmatch(token.text):
            self.tokens.advance(1)
            total.constant = sign * math.inf
        elif token.kind != "number":
            self._monomial(total, sign)
        else:
            text = self._number_text()
            times = self.tokens.skip("*")
            if self.tokens.peek().kind == "[":
                raise self.source.error(
                    token.line, "a factor before [ is not allowed; move it inside"
                )
            if times or self._at_variable(one_line):
                self._monomial(total, sign * self.source.number(token.line, text))
            else:
                total.constant = shifted(total.constant, sign * self._constant(token.line, text))

    def _constant(self, line: int, text: str) -> Side:
        if "d" in text:
            self.source.note(line, "a number like 2d1 is 20; for 2 times d1, put a space between")
        return self.source.number(line, text) if self.in_objective else self.draft.side(line, text)

    def _at_variable(self, one_line: bool) -> bool:
        """Whether the next word belongs to the number before it."""
        token = self.tokens.peek()
        if token.kind != "name" or self.tokens.peek(1).kind == ":":
            return False
        if token.opens_line:
            return not one_line and not self._at_heading()
        return not (one_line and token.text not in self.draft.columns and self.tokens.keyword())

    def _monomial(self, total: _Sum, coefficient: Number) -> None:
        j = self._variable()
        if self.tokens.peek().kind in ("^", "*"):
            total.add_product((j, self._second_factor(j)), coefficient)
        else:
            total.terms[j] = total.terms.get(j, 0) + coefficient

    def _second_factor(self, first: int) -> int:
        if self.tokens.skip("*"):
            return self._variable()
        self.tokens.take("^", "^ 2 or * in a quadratic term")
        self._two("the exponent 2")
        return first

    def _bracket(self, total: _Sum, sign: int) -> None:
        """In a row, a bracket needs no / 2."""
        self.tokens.advance(1)
        inside = _Sum()
        while not self.tokens.skip("]"):
            if inside and self.tokens.peek().kind not in _SIGNS:
                raise self.tokens.unexpected("+, - or ]")
            coefficient: Number = sign * self._sign()
            if (token := self.tokens.peek()).kind == "number":
                coefficient *= self.source.number(token.line, self._number_text())
                self.tokens.skip("*")
            j = self._variable()
            inside.add_product((j, self._second_factor(j)), coefficient)
        if halved := self.tokens.skip("/"):
            self._two("2 after ] /")
        elif self.in_objective:
            raise self.source.error(
                self.tokens.peek(-1).line,
                "expected / 2 after ]: without it, solvers disagree on whether to halve",
            )
        for pair, value in inside.products.items():
            total.add_product(pair, half(value) if halved else value)

    def _two(self, expected: str) -> None:
        token = self.tokens.peek()
        if token.kind != "number" or self.source.number(token.line, token.text) != 2:
            raise self.tokens.unexpected(expected)
        self.tokens.advance(1)

    def _sign(self) -> int:
        sign = 1
        while (kind := self.tokens.peek().kind) in _SIGNS:
            self.tokens.advance(1)
            sign = -sign if kind == "-" else sign
        return sign

    def _number_text(self) -> str:
        text = self.tokens.take("number", "a number").text
        return (
            f"{text}/{self.tokens.take('number', 'a divisor').text}"
            if self.tokens.skip("/")
            else text
        )

    def _variable(self) -> int:
        token = self.tokens.peek()
        if token.kind == "name" and token.text.endswith(","):
            raise self.tokens.unexpected("names without commas between them")
        if token.text.startswith("(") and token.text.count("(") > token.text.count(")"):
            raise self.source.error(token.line, "LP files have no parentheses; multiply them out")
        self.tokens.take("name", "a variable")
        if token.text.count("(") != token.text.count(")"):
            self.source.note(token.line, "in LP files ( and ) are letters of a variable's name")
        if re.search(r"/[0-9.]+$|;$", token.text):
            self.source.note(token.line, "in LP files / and ; are letters of a variable's name")
        return self.draft.column(token.line, token.text)

    def _listed_variable(self) -> int:
        self._refuse_unknown_section()
        return self._declared_variable()

    def _declared_variable(self) -> int:
        """One that gets a bound or a type. If it is new here, its case may be a slip."""
        token, known = self.tokens.peek(), self.draft.columns
        if token.text not in known and {token.text.lower(), token.text.upper()} & known.keys():
            self.source.note(token.line, f"{brief(token.text)} is a new variable: case matters")
        return self._variable()

    def _bound(self) -> None:
        """[value relation] variable [relation value], or: variable free."""
        self._refuse_unknown_section()
        token, limits = self.tokens.peek(), []
        if token.kind != "name" or INFINITY.fullmatch(token.text):
            value = self._bound_value()
            limits.append((-self._relation(), value))
        j = self._declared_variable()
        if self.tokens.peek().text.lower() == "free" and not limits:
            self.tokens.advance(1)
            limits = [(1, -math.inf), (-1, math.inf)]
        elif self.tokens.peek().kind == "relation" or not limits:
            limits.append((self._relation(), self._bound_value()))
        lower, upper = self.draft.lower, self.draft.upper
        for relation, value in limits:
            for bounds in [lower] * (relation >= 0) + [upper] * (relation <= 0):
                if bounds.get(j, value) not in (value, -math.inf, math.inf):
                    self.source.note(token.line, "a bound is given twice; the last one counts")
                bounds[j] = value
        self.draft.check_sides(token.line, lower.get(j, 0), upper.get(j, 0))

    def _bound_value(self) -> Side:
        sign, token = self._sign(), self.tokens.peek()
        if INFINITY.fullmatch(token.text):
            self.tokens.advance(1)
            return sign * math.inf
        return sign * self.draft.side(token.line, self._number_text())

    def _finish_bounds(self) -> None:
        for j, high in self.draft.upper.items():
            if j not in self.draft.lower and high < 0:
                self.source.note(0, "a negative upper bound alone keeps the lower bound 0")
        for j in self.binary:
            self.draft.make_binary(j)


def _restrict(row: Row, relation: int, side: Side) -> None:
    if relation >= 0:
        row.low = side
    if relation <= 0:
        row.high = side
