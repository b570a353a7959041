"""Which columns of a list hold the ends of an edge, and which its weight.

The caller's choice holds. Otherwise the headings propose two columns, or else the first two do,
and the table is refused if its content speaks for others.
"""

import re
from collections.abc import Sequence
from itertools import combinations, filterfalse

from graphiqp._formats.graphs.draft import COLUMNS, Options
from graphiqp._formats.graphs.headings import (
    ATTRIBUTE,
    MEASURE,
    ROW_ID,
    WEIGHT_HEADING,
    end_pairs,
    is_source_and_target,
    lettered_columns,
    named_ends,
    twin_columns,
    word,
)
from graphiqp._formats.graphs.table import Table, is_missing, is_number
from graphiqp._formats.graphs.weights import WEIGHT, no_such_weight
from graphiqp.solver.errors import InputError, brief

Ends = tuple[int, int]

_SAMPLE = 2000
_WIDTH = 50
_DATE = re.compile(r"(18|19|20)[0-9]{2}|[0-9]{1,4}([-/.])\w{1,3}\2[0-9]{1,4}.*|[0-9]+:[0-9]{2}.*")


def chosen_column(table: Table, names: list[str], choice: int | str) -> int | None:
    """The column with this heading, or else with this number."""
    for spelling in (str, str.casefold):
        found = [j for j, name in enumerate(names) if spelling(name) == spelling(str(choice))]
        if isinstance(choice, str) and found:
            if found[1:]:
                raise table.source.error(0, f"two columns are named {brief(choice)}; give a number")
            return found[0]
    if not re.fullmatch("[0-9]{1,9}", str(choice)):
        return None
    j = int(choice) - 1 - table.margin
    return j if 0 <= j < max(map(len, table.rows), default=0) else None


def chosen_ends(table: Table, names: list[str], columns: Sequence[int | str]) -> Ends:
    first, second = (chosen_column(table, names, choice) for choice in columns)
    if first is None or second is None:
        raise _uncertain(table, names, f"there is no column {brief(columns[first is not None])}")
    if first == second:
        raise _uncertain(table, names, "both ends are the same column")
    return first, second


def end_columns(table: Table, names: list[str], options: Options) -> Ends:
    if options.columns:
        return chosen_ends(table, names, options.columns)
    pairs = end_pairs(names)
    if pairs and is_source_and_target(names, pairs[0]) and pairs[0] == min(pairs):
        return pairs[0]
    if pairs[1:]:
        raise _uncertain(table, names, "several pairs of headings may name the ends")
    content = _Content(table)
    ends = pairs[0] if pairs else twin_columns(names) or lettered_columns(names)
    if ends is None and len(names) > 2 and names[0] in ("", "Unnamed: 0"):
        ends = 1, 2
    if ends is None and options.two_mode is not None:
        return 0, 1
    if ends is None and (shared := _beside_the_third(table, content)):
        return shared
    headings = names if table.has_header else []
    if doubt := content.doubt(ends or (0, 1), headings, is_named=ends is not None):
        raise _uncertain(table, names, doubt)
    return ends or (0, 1)


def _uncertain(table: Table, names: list[str], cause: str) -> InputError:
    listed = ", ".join(brief(name, 30) for name in names[:12] if name)
    headings = f"of {listed}, or to their " if listed else "column "
    return table.source.error(
        table.lines[0] if table.lines else 0,
        f"{cause}; set {COLUMNS} to two {headings}numbers from 1",
    )


class _Content:
    """The distinct cells of each column, and the names among them."""

    def __init__(self, table: Table) -> None:
        width = min(_WIDTH, max(map(len, table.rows[:_SAMPLE]), default=0))
        self.rows = [(row + [""] * width)[:width] for row in table.rows[:_SAMPLE]]
        self.cells = [set(column) - {""} for column in zip(*self.rows, strict=True)]
        self.names = [set(filter(_is_name, cells)) for cells in self.cells]

    def doubt(self, ends: Ends, headings: list[str], is_named: bool) -> str | None:
        """What speaks against these two columns."""
        if len(self.cells) < 3 or max(ends) >= len(self.cells):
            return None
        u, v = ends
        if len(self.cells) > 3 and all(map(_DATE.fullmatch, self.cells[u] | self.cells[v])):
            return f"columns {u + 1} and {v + 1} hold dates, which may not be the vertices"
        if not self.names[u] & self.names[v]:
            for i, j in combinations(range(len(self.cells)), 2):
                if self._may_be_ends(i, j) and not self._describe(ends, (i, j)):
                    return f"columns {i + 1} and {j + 1} share names, so they may be the ends"
        if is_named:
            return None
        if self._has_relation():
            return "the second column may be the kind of the edge, as in SIF (--format sif)"
        words = [word(heading) for heading in headings[: len(self.cells)]]
        others = [j for j, text in enumerate(words) if not ATTRIBUTE.fullmatch(text)]
        if len(others) > 1 and others[:2] != [0, 1]:
            return f"the column {brief(headings[others[0] == 0])} may hold no vertices"
        if len(others) > 2 and self._numbers_rows(words[0], others[2]):
            return f"the column {brief(headings[0])} may only number the rows"
        return None

    def _may_be_ends(self, i: int, j: int) -> bool:
        a, b = self.names[i], self.names[j]
        if len(a | b) < 3 or not 4 * len(a & b) >= min(len(a), len(b)) > 0:
            return False
        return 2 * sum(row[i] == row[j] for row in self.rows) < len(self.rows)

    def _describe(self, ends: Ends, pair: Ends) -> bool:
        """Whether the columns `pair` only give a property of each end, such as its name."""
        facts = {(row[u], row[i]) for row in self.rows for u, i in zip(ends, pair, strict=True)}
        return len(facts) == len(dict(facts)) < 2 * len(self.rows)

    def _has_relation(self) -> bool:
        """Few words stand between two columns of more names, and would make edges repeat."""
        kinds = self.names[1]
        repeats = len({(row[0], row[1]) for row in self.rows}) < len(self.rows)
        few = len(kinds) == 1 or (1 < len(kinds) < 4 and repeats)
        return few and len(kinds) < len(self.names[2]) and kinds.isdisjoint(self.cells[0])

    def _numbers_rows(self, heading: str, third: int) -> bool:
        """Unless the second column refers to the first and no other does, as in a tree."""
        first = [row[0] for row in self.rows]
        if len(set(first)) < len(first):
            return False
        shared = 2 * len(self.cells[1] & self.cells[third]) >= len(self.cells[third]) > 0
        if ROW_ID.fullmatch(heading):
            return bool(self.cells[1] & self.cells[third]) or self.cells[1].isdisjoint(first)
        start = int(first[0]) if re.fullmatch("[0-9]{1,18}", first[0]) else 0
        return shared and first == [*map(str, range(start, start + len(first)))]


def _is_name(cell: str) -> bool:
    return not (is_number(cell) or is_missing(cell) or _DATE.fullmatch(cell))


def _beside_the_third(table: Table, content: _Content) -> Ends | None:
    """The third column and the one of the first two that shares its names: "Ada knows Ben"."""
    if len(content.cells) < 3 or not all(row[2:] for row in table.rows):
        return None
    cells = content.cells
    names = set(filterfalse(is_number, cells[2]))
    sharing = [j for j in (0, 1) if 2 * len(names & cells[j]) >= len(names) > 0]
    if len(cells[1]) == 1 < len(cells[0]) < len(content.rows) and cells[0] & cells[2]:
        sharing = [0]  # one kind of edge throughout, or else a star with repeated edges
    if len(sharing) != 1 or not cells[0].isdisjoint(cells[1]):
        return None
    table.source.note(
        0,
        f"read columns {sharing[0] + 1} and 3 as the ends, as they share names; else set {COLUMNS}",
    )
    return sharing[0], 2


def headed_weight(names: list[str], ends: Ends) -> int | None:
    """The one column that is called weight, or else the one that is called like a weight."""
    for pattern in (WEIGHT_HEADING, MEASURE):
        found = [j for j, name in enumerate(names) if pattern.fullmatch(word(name))]
        if found := [j for j in found if j not in ends]:
            return None if found[1:] else found[0]
    return None


def weight_column(table: Table, names: list[str], ends: Ends, wanted: bool | str) -> int | None:
    """The column that the caller names, or else the only one that may hold weights."""
    source, width = table.source, max(map(len, table.rows))
    _refuse_split_numbers(table, names)
    spare = [j for j in range(width) if j not in ends]
    headings = names + [""] * width if table.has_header or named_ends(names) else []
    choices = [(headings and headings[j]) or str(j + 1 + table.margin) for j in spare]
    if isinstance(wanted, str):
        column = chosen_column(table, names, wanted)
        if column in ends:
            raise source.error(0, f"the weights {brief(wanted)} are read as an end; set {COLUMNS}")
        if column is not None:
            return column
        if headings or wanted != "weight":
            raise no_such_weight(source, wanted, choices)
    if not spare:
        return None
    numeric = [j for j in spare if any(row[j:] and is_number(row[j]) for row in table.rows)]
    if (column := headed_weight(names, ends)) is not None and (
        WEIGHT_HEADING.fullmatch(word(names[column])) or numeric == [column]
    ):
        return column
    if headings:
        other = [j for j in numeric if ATTRIBUTE.fullmatch(word(headings[j]))]
        other = [j for j in other if not MEASURE.fullmatch(word(headings[j]))]
        other += [j for j in numeric if ROW_ID.fullmatch(word(headings[j]))]
        numeric = [j for j in numeric if j not in other and (j or headings[j])]
    if len(numeric) != 1 or (not headings and numeric[0] < max(ends)):
        raise no_such_weight(source, True, choices)
    if headings and headings[numeric[0]] and numeric[0] != column:
        source.note(0, f"read {brief(headings[numeric[0]])} as the weights; else set {WEIGHT}")
    return numeric[0]


def _refuse_split_numbers(table: Table, names: list[str]) -> None:
    """An unquoted 1,5 among commas, or 1 000 among spaces, is two cells."""
    width = max(3, len(names) if table.has_header else min(map(len, table.rows)))
    for line, row in zip(table.lines, table.rows, strict=True):
        if any(row[width:]) and (table.has_header or table.delimiter in ("", ",")):
            raise table.source.error(
                line,
                f"expected {width} cells, not {len(row)}; quote weights like 1,5 or 1 000",
            )
