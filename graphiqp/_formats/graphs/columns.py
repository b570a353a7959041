"""Which columns of a list hold the ends of an edge, and which its weight.

The caller's choice holds. Otherwise the headings propose two columns, or else the first two do,
and the table is refused if its content speaks for others.
"""

import re
from collections.abc import Sequence
from itertools import filterfalse

from graphiqp._formats.graphs.doubts import Content
from graphiqp._formats.graphs.draft import COLUMNS, Options
from graphiqp._formats.graphs.headings import (
    MEASURE,
    WEIGHT_HEADING,
    end_pairs,
    is_no_weight,
    is_source_and_target,
    lettered_columns,
    named_ends,
    twin_columns,
    word,
)
from graphiqp._formats.graphs.table import Ends, Table, is_number
from graphiqp._formats.graphs.weights import WEIGHT, no_such_weight
from graphiqp.solver.errors import InputError, brief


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
    named = pairs[0] if pairs else twin_columns(names) or lettered_columns(names)
    if named is None and len(names) > 2 and names[0] in ("", "Unnamed: 0"):
        named = 1, 2
    if named is None and options.two_mode is not None:
        return 0, 1
    content = Content(table, names if table.has_header else [])
    ends = named or _beside_the_third(table, content) or (0, 1)
    if doubt := content.doubt(ends, is_named=named is not None):
        raise _uncertain(table, names, doubt)
    return ends


def _uncertain(table: Table, names: list[str], cause: str) -> InputError:
    listed = ", ".join(brief(name, 30) for name in names[:12] if name)
    headings = f"of {listed}, or to their " if listed else "column "
    return table.source.error(
        table.lines[0] if table.lines else 0,
        f"{cause}; set {COLUMNS} to two {headings}numbers from 1",
    )


def _beside_the_third(table: Table, content: Content) -> Ends | None:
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
        numeric = [j for j in numeric if (j or headings[j]) and not is_no_weight(headings[j])]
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
