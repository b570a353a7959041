"""The MPS format, free and fixed, with a quadratic objective.

Fields are split at white space. Only a name with a space in it needs the fixed columns, so those
are used when the free reading fails and every line keeps to them.
"""

import math
import re
from collections.abc import Callable, Iterator

from graphiqp._formats.models.draft import Draft, Row, Side, half, magnitude, shifted
from graphiqp._formats.models.objective_row import absorb_quadratic_rows
from graphiqp._formats.models.portable import restore
from graphiqp._formats.source import Source
from graphiqp.solver.errors import InputError, brief
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import Number

_REFUSED = {
    "CSECTION": "cone constraints",
    "SOS": "SOS constraints",
    "SETS": "SOS constraints",
    "INDICATORS": "indicator constraints",
    "LAZYCONS": "lazy constraints",
    "USERCUTS": "user cuts",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear terms",
}
_REPEATED = "a coefficient is given twice; the values add up"
_FIXED_LINE = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) *")
_VALUED_BOUNDS = ("LO", "UP", "FX", "LI", "UI")
_PLAIN_BOUNDS: dict[str, tuple[Side | None, Side | None]] = {
    "FR": (-math.inf, math.inf),
    "MI": (-math.inf, None),
    "PL": (None, math.inf),
    "BV": (0, 1),
}
_Entries = dict[tuple[int, int], tuple[Number, int]]
"""The value and the line of each quadratic entry."""


def read_mps(source: Source) -> IQP:
    try:
        draft = _Parser(source, str.split).parse()
    except InputError:
        data = [line for line in source.lines if line[:1] == " " and line.strip()]
        if not all(map(_fixed_fields, data)) or all(_fixed_fields(s) == s.split() for s in data):
            raise
        source.notices.clear()
        draft = _Parser(source, _fixed_fields).parse()
    restore(draft, "*")
    absorb_quadratic_rows(draft)
    return draft.problem()


def _fixed_fields(line: str) -> list[str]:
    match = _FIXED_LINE.fullmatch(line.ljust(61))
    return [text.strip() for text in match.groups() if text.strip()] if match else []


class _Parser:
    def __init__(self, source: Source, split: Callable[[str], list[str]]) -> None:
        self.source, self.split, self.draft = source, split, Draft(source)
        self.line, self.section = 0, ""
        self.objective: str | None = None
        self.rows: dict[str, tuple[str, Row]] = {}
        self.sides: dict[str, dict[str, Side]] = {"RHS": {}, "RANGES": {}}
        self.first_sets: dict[str, str] = {}
        self.between_markers = False
        self.products: dict[str | None, _Entries] = {}
        """By the name of their row; those of the objective under `None`."""
        self.product_row: str | None = None
        self.product_section = ""
        self.sense: bool | None = None
        self.readers: dict[str, Callable[[list[str]], None]] = {
            "NAME": self._stray,
            "OBJSENSE": self._sense,
            "OBJSENS": self._sense,
            "OBJNAME": self._objective_name,
            "ROWS": self._row,
            "COLUMNS": self._column,
            "RHS": self._side,
            "RANGES": self._side,
            "BOUNDS": self._bound,
            "QUADOBJ": self._product,
            "QSECTION": self._product,
            "QMATRIX": self._product,
            "QCMATRIX": self._product,
            "ENDATA": self._stray,
        }

    def parse(self) -> Draft:
        for line, text in enumerate(self.source.lines, 1):
            self.line, words = line, text.split()
            if not words or text[0] == "*":
                continue
            if self.section == "ENDATA" and words[0].upper() not in self.readers:
                self.source.note(self.line, "text after ENDATA is ignored")
            elif self._is_heading(text, words):
                self._heading(words)
            elif self.section in _REFUSED:
                raise self._error(f"{_REFUSED[self.section]} ({self.section}) are not supported")
            else:
                self.readers.get(self.section, self._stray)(self.split(text) or words)
        if self.section != "ENDATA":
            raise self.source.cut_short("ENDATA")
        self._finish_rows()
        self._finish_bounds()
        self._finish_products()
        self._finish_sense()
        return self.draft

    def _error(self, message: str) -> InputError:
        return self.source.error(self.line, message)

    def _is_heading(self, text: str, words: list[str]) -> bool:
        word = words[0].upper()
        if word not in self.readers and word not in _REFUSED:
            is_data = len(word) == 1 or self.section.startswith("OBJ") or len(words) > 2
            return not (text[0].isspace() or is_data or word in _PLAIN_BOUNDS)
        if word == "NAME" and self.section in ("", "ENDATA"):
            return True
        return len(words) == 1 or (len(words) == 2 and (not text[0].isspace() or "OBJ" in word))

    def _heading(self, words: list[str]) -> None:
        self.section = words[0].upper()
        if self.section not in self.readers and self.section not in _REFUSED:
            raise self._error(f"unknown section {brief(words[0])}")
        if self.section == "ROWS" and self.draft.columns:
            raise self._error("a second model begins here; keep one in a file")
        if self.section.startswith("OBJ") and words[1:]:
            self.readers[self.section](words[1:])
        self.product_row = "".join(words[1:]) if self.section == "QCMATRIX" else None
        if self.product_row is not None:
            self._known_row(self.product_row).line = self.line
            if self.rows[self.product_row][0] == "N":
                raise self._error("QCMATRIX is for a constraint; for the objective use QMATRIX")
        if self.section == "QSECTION" and words[1:] and words[1] != self.objective:
            self._known_row(words[1])
            raise self._error("quadratic constraints (QSECTION on a row) are not supported")

    def _stray(self, fields: list[str]) -> None:
        raise self._error(f"expected a section such as ROWS, not {brief(' '.join(fields))}")

    def _sense(self, fields: list[str]) -> None:
        if not re.fullmatch(r"(min|max)(imi[sz]e)?", " ".join(fields), re.I):
            raise self._error(f"expected MIN or MAX, not {brief(' '.join(fields))}")
        self.sense = fields[0].upper().startswith("MAX")

    def _objective_name(self, fields: list[str]) -> None:
        self.objective = fields[0]

    def _row(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        commented = len(fields) > 2 and fields[2].startswith("$")
        if kind not in ("N", "L", "G", "E") or not (len(fields) == 2 or commented):
            raise self._error(f"expected N, L, G or E and a name, not {brief(' '.join(fields))}")
        if fields[1] in self.rows:
            raise self._error(f"the row {brief(fields[1])} is declared twice")
        self.rows[fields[1]] = kind, Row(fields[1])
        if kind == "N" and self.objective is None:
            self.objective = fields[1]

    def _known_row(self, name: str) -> Row:
        if name not in self.rows:
            raise self._error(f"{brief(name)} is not a row declared in ROWS")
        return self.rows[name][1]

    def _variable(self, name: str) -> int:
        """HiGHS leaves a variable with no linear coefficient out of COLUMNS."""
        if name not in self.draft.columns:
            self.source.note(self.line, "this variable is not in COLUMNS, and is added")
        return self.draft.column(self.line, name)

    def _uncommented(self, fields: list[str]) -> list[str]:
        for place, text in enumerate(fields[2:], 2):
            if text[0] == "$" and text not in self.rows and text not in self.draft.columns:
                return fields[:place]
        return fields

    def _pairs(self, fields: list[str]) -> Iterator[tuple[str, str]]:
        if not fields or len(fields) % 2:
            raise self._error("expected pairs of a name and a number")
        return zip(fields[::2], fields[1::2], strict=True)

    def _column(self, fields: list[str]) -> None:
        words = [text.strip("'\"").upper() for text in fields]
        if "MARKER" in words[1:-1] and fields[-2] not in self.rows:
            if words[-1] not in ("INTORG", "INTEND"):
                raise self._error(f"the marker {brief(words[-1])} is not supported, nor is SOS")
            self.between_markers = words[-1] == "INTORG"
            return
        j = self.draft.column(self.line, fields[0])
        if self.between_markers:
            self.draft.integer.add(j)
        for name, text in self._pairs(self._uncommented(fields)[1:]) if fields[1:] else ():
            terms = self._known_row(name).terms
            value = self.source.number(self.line, text)
            if value and terms.get(j):
                self.source.note(self.line, _REPEATED)
            terms[j] = terms.get(j, 0) + value

    def _in_first_set(self, name: str) -> bool:
        first = self.first_sets.setdefault(self.section, name) == name
        if not first:
            self.source.note(
                self.line, f"only the first {self.section} set counts; this is ignored"
            )
        return first

    def _side(self, fields: list[str]) -> None:
        fields = self._uncommented(fields)
        named = len(fields) % 2
        pairs = self._pairs(fields[named:])
        if not self._in_first_set(fields[0] if named else ""):
            return
        for name, text in pairs:
            self._known_row(name)
            read = self.source.number if name == self.objective else self.draft.side
            value, kind = read(self.line, text), self.rows[name][0]
            if self.sides[self.section].setdefault(name, value) != value:
                raise self._error(f"{self.section} gives the row {brief(name)} two values")
            if self.section == "RHS":
                self.draft.check_sides(
                    self.line, value if kind in "GE" else 0, value if kind in "LE" else 0
                )

    def _bound(self, fields: list[str]) -> None:
        kind, rest = fields[0].upper(), self._uncommented(fields)[1:]
        if kind in ("SC", "SI"):
            raise self._error(f"semi-continuous variables ({kind}) are not supported")
        valued = kind in _VALUED_BOUNDS
        if not (valued or kind in _PLAIN_BOUNDS) or not valued < len(rest) <= 3:
            raise self._error(f"expected a bound such as UP BND x 4, not {brief(' '.join(fields))}")
        known = [name in self.draft.columns for name in rest]
        named = len(rest) == 3 or (not valued and len(rest) == 2 and known != [True, False])
        if not self._in_first_set(rest[0] if named else ""):
            return
        if not named and not known[0]:
            raise self._error(f"{brief(rest[0])} is not a variable declared in COLUMNS")
        j = self._variable(rest[named])
        if valued:
            value = self.draft.side(self.line, rest[-1])
            sides = (None if kind[0] == "U" else value, None if kind[0] == "L" else value)
        else:
            sides = _PLAIN_BOUNDS[kind]
        for bounds, side in zip((self.draft.lower, self.draft.upper), sides, strict=True):
            if side is not None and bounds.setdefault(j, side) != side:
                raise self._error(
                    f"a bound of {brief(rest[named])} is given twice; solvers disagree on that"
                )
        self.draft.check_sides(self.line, self.draft.lower.get(j, 0), self.draft.upper.get(j, 0))
        if kind in ("LI", "UI", "BV"):
            self.draft.integer.add(j)

    def _product(self, fields: list[str]) -> None:
        if self.product_row is None:
            if self.product_section not in ("", self.section):
                raise self._error(f"{self.product_section} has already given the objective")
            self.product_section = self.section
        entries = self.products.setdefault(self.product_row, {})
        i = self._variable(fields[0])
        for name, text in self._pairs(self._uncommented(fields)[1:]):
            pair, value = (i, self._variable(name)), self.source.number(self.line, text)
            if pair in entries and self.product_row is None:  # SCIP gives a row's squares in halves
                self.source.note(self.line, _REPEATED)
            entries[pair] = value + entries.get(pair, (0, 0))[0], self.line

    def _finish_products(self) -> None:
        for name, entries in self.products.items():
            self._check_triangles(entries, self.product_section if name is None else "QCMATRIX")
            if name is not None:
                self.rows[name][1].products = {pair: value for pair, (value, _) in entries.items()}
                continue
            for (i, j), (value, _) in entries.items():
                is_halved = self.product_section == "QMATRIX" or i == j
                self.draft.add_product(i, j, half(value) if is_halved else value)

    def _check_triangles(self, entries: _Entries, section: str) -> None:
        both_triangles = section.endswith("MATRIX")
        for (i, j), (value, line) in entries.items():
            self.line, mirror = line, entries.get((j, i))
            if both_triangles and value != (mirror[0] if mirror else 0):
                raise self._error(
                    f"{section} needs both triangles, but this entry has no equal mirror image"
                    + "; for one triangle use QUADOBJ" * (section == "QMATRIX")
                )
            if not both_triangles and mirror and i != j:
                raise self._error(
                    f"{section} takes one triangle, but line {mirror[1]} mirrors this"
                    " entry; for both triangles use QMATRIX"
                )

    def _finish_sense(self) -> None:
        """PuLP gives the sense only in a comment, which OBJSENSE overrules."""
        comment = re.search(r"^\* *SENSE *: *(MIN|MAX)", self.source.text, re.I | re.M)
        is_maximum = comment is not None and comment[1].upper() == "MAX"
        self.draft.maximize = is_maximum if self.sense is None else self.sense
        if comment and is_maximum != self.draft.maximize:
            line = self.source.line_at(comment.start())
            self.source.note(line, "this comment contradicts OBJSENSE, and is ignored")

    def _finish_rows(self) -> None:
        if self.objective is not None:
            self.draft.linear = self._known_row(self.objective).terms
            constant = self.sides["RHS"].get(self.objective, 0)
            self.draft.constant = 0 if isinstance(constant, float) else -constant
        for name, (kind, row) in self.rows.items():
            if kind == "N":
                continue
            side = self.sides["RHS"].get(name, 0)
            width = self.sides["RANGES"].get(name, 0 if kind == "E" else math.inf)
            if kind == "G" or (kind == "E" and width > 0):
                row.low, row.high = side, shifted(magnitude(width), side)
            else:
                row.low, row.high = shifted(-magnitude(width), side), side
            self.draft.check_sides(0, row.low, row.high)
            self.draft.rows.append(row)

    def _finish_bounds(self) -> None:
        lower, upper = self.draft.lower, self.draft.upper
        for j in range(len(self.draft.columns)):
            if j in self.draft.integer and j not in lower and j not in upper:
                upper[j] = 1
                self.source.note(0, "an integer variable with no bounds is 0 or 1; PL lifts that")
            elif j not in lower and upper.get(j, 0) < 0:
                lower[j] = -math.inf
                self.source.note(
                    0, "a negative upper bound with no lower bound frees the lower one"
                )
