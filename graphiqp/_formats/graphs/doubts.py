"""What in a table's content speaks against two columns as the ends of its edges.

The ends of edges are drawn from one set of vertices, so their columns tend to share cells, though
hardly ever within a row. Columns of dates, kinds and row numbers do not behave so.
"""

import re
from itertools import combinations

from graphiqp._formats.graphs.headings import ATTRIBUTE, ROW_ID, word
from graphiqp._formats.graphs.table import DATE, Ends, Table, is_missing, is_number
from graphiqp.solver.errors import brief

_SAMPLE = 2000
_WIDTH = 50
_YEAR = re.compile(r"(18|19|20)[0-9]{2}")


class Content:
    """The distinct cells of each column, and the names among them."""

    def __init__(self, table: Table, headings: list[str]) -> None:
        width = min(_WIDTH, max(map(len, table.rows[:_SAMPLE]), default=0))
        self.rows = [(row + [""] * width)[:width] for row in table.rows[:_SAMPLE]]
        self.cells = [set(column) - {""} for column in zip(*self.rows, strict=True)]
        self.names = [set(filter(_is_name, cells)) for cells in self.cells]
        self.headings = (headings + [""] * width)[:width]
        self.words = [word(heading) for heading in self.headings]
        self.candidates = [j for j in range(width) if not ATTRIBUTE.fullmatch(self.words[j])]

    def doubt(self, ends: Ends, *, is_named: bool) -> str | None:
        """`is_named` says that headings proposed these columns, and not just their place."""
        (u, v), width = ends, len(self.cells)
        if width < 3 or max(ends) >= width:
            return None
        if self._are_dates(ends, is_named=is_named):
            return f"columns {u + 1} and {v + 1} hold dates, which may not be the vertices"
        if not self.names[u] & self.names[v]:
            for pair in combinations(self.candidates, 2):
                if self._rivals(pair, ends) and not self._describe(ends, pair):
                    return f"columns {pair[0] + 1} and {pair[1] + 1} may as well be the ends"
        if is_named:
            return None
        if len(self.candidates) > 1 and (odd := [j for j in ends if j not in self.candidates]):
            return f"the column {brief(self.headings[odd[0]])} may hold no vertices"
        if ends == (0, 1) and self._has_relation():
            return "the second column may be the kind of the edge, as in SIF (--format sif)"
        if ends == (0, 1) and len(self.candidates) > 2 and self._numbers_rows(self.candidates[2]):
            return "the first column may only number the rows"
        return None

    def _are_dates(self, ends: Ends, *, is_named: bool) -> bool:
        """And two other columns are of one sort. Years may be ids, unless headed like a period."""
        if not all(self._holds(j, DATE) or (is_named and self._holds(j, _YEAR)) for j in ends):
            return False
        others = [j for j in self.candidates if j not in ends and not self._holds(j, DATE)]
        return any(
            bool(self.names[i]) == bool(self.names[j]) and not self._describe(ends, (i, j))
            for i, j in combinations(others, 2)
        )

    def _holds(self, column: int, pattern: re.Pattern[str]) -> bool:
        return all(map(pattern.fullmatch, self.cells[column]))

    def _is_serial(self, column: int) -> bool:
        """Whether it holds dates, years, or numbers that count the rows."""
        cells = [row[column] for row in self.rows]
        start = int(cells[0]) if re.fullmatch("[0-9]{1,18}", cells[0]) else 0
        counts = cells == [*map(str, range(start, start + len(cells)))]
        return counts or self._holds(column, DATE) or self._holds(column, _YEAR)

    def _share(self, i: int, j: int) -> int:
        return len(self.cells[i] & self.cells[j])

    def _loops(self, i: int, j: int) -> int:
        return sum(row[i] == row[j] for row in self.rows)

    def _rivals(self, pair: Ends, ends: Ends) -> bool:
        """Numbers are shared by chance, so they need another sign."""
        i, j = pair
        if {*pair} == {*ends} or 10 * self._loops(i, j) > len(self.rows):
            return False
        if (
            pair == (0, 1)
            and min(ends) > 1
            and self.words[0]
            and not ROW_ID.fullmatch(self.words[0])
        ):
            may_be_times = self.words[ends[0]] == "start" or not self._share(*ends)
            return bool(self._share(i, j)) or (may_be_times and not self.names[ends[0]])
        a, b = self.names[i], self.names[j]
        if a and b and pair == (1, 2) and ends == (0, 1) and self._is_serial(0):
            return True
        if a or b:
            return len(a | b) > 2 and 4 * len(a & b) >= min(len(a), len(b)) > 0
        left_out = [k for k in ends if k not in pair]
        if len(left_out) != 1 or self._share(*ends):
            return False
        is_dated = self._holds(left_out[0], DATE)
        is_other = self.names[left_out[0]] or self._holds(left_out[0], _YEAR) > self._holds(
            i, _YEAR
        )
        sizes = len(self.cells[i]), len(self.cells[j])
        return is_dated or bool(is_other and 3 * self._share(i, j) >= max(*sizes, 4))

    def _describe(self, ends: Ends, pair: Ends) -> bool:
        """Whether the columns `pair` only give a property of each end, such as its name."""
        facts = {(row[u], row[i]) for row in self.rows for u, i in zip(ends, pair, strict=True)}
        is_function = len(facts) == len(dict(facts)) <= 1.5 * len(self.rows)
        return is_function and not {*ends} & {*pair}

    def _has_relation(self) -> bool:
        """Few words stand between two columns of one sort, and would make edges repeat."""
        kinds = self.names[1]
        repeats = len({(row[0], row[1]) for row in self.rows}) < len(self.rows)
        few = len(kinds) == 1 or (1 < len(kinds) < 4 and repeats)
        alike = bool(self.names[2]) or not (self.names[0] or self._holds(2, _YEAR))
        more = len(kinds) < len(self.cells[2]) and 2 in self.candidates
        return few and alike and more and not self._share(0, 1)

    def _numbers_rows(self, third: int) -> bool:
        """The first column has no repeat. That may also be a tree, given by each one's parent."""
        first, second = [row[0] for row in self.rows], self.cells[1]
        if len(set(first)) < len(first) or not self.words[0]:
            return False
        if ROW_ID.fullmatch(self.words[0]):
            return not self._share(0, 1) or bool(self.names[1]) == bool(self.names[third])
        has_no_root = self._loops(0, 1) or (second < {*first}) or not self._share(0, 1)
        is_shared = 2 * self._share(1, third) >= len(self.cells[third])
        return bool(has_no_root) and is_shared and self._is_serial(0)


def _is_name(cell: str) -> bool:
    return not (is_number(cell) or is_missing(cell) or DATE.fullmatch(cell))
