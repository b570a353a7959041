"""Matrices saved as tables, and telling them from edge lists."""

import re
from collections.abc import Iterator

from graphiqp._formats.graphs.draft import (
    Draft,
    Options,
    labels_or_ids,
    numbered,
    one_way,
    two_mode_labels,
)
from graphiqp._formats.graphs.headings import named_ends
from graphiqp._formats.graphs.lists import edge_list
from graphiqp._formats.graphs.table import TOTALS, Table, is_number, table_of
from graphiqp._formats.graphs.weights import is_weight
from graphiqp._formats.source import Source
from graphiqp.solver.errors import InputError, brief

_ABSENT = {"", "0", "na", "n/a", "#n/a", "nan", "null", "-", "–", ".", "false", "no"}
_PRESENT = {"1", "x", "✓", "true", "yes"}
_WEIGHT_COLUMNS = ("weight", "value", "count", "rating", "score", "time", "timestamp")
_SAMPLE = 200


def read_table(source: Source, options: Options) -> Iterator[Draft]:
    yield list_or_matrix(table_of(source, options), options)


def list_or_matrix(table: Table, options: Options) -> Draft:
    named = options.headings & {cell.casefold() for row in table.rows[:1] for cell in row}
    is_list = options.columns or named or table.attributes or not _is_matrix(table, options)
    return (edge_list if is_list else _matrix)(table, options)


def read_matrix(source: Source, options: Options) -> Iterator[Draft]:
    table = table_of(source, options)
    if table.rows:
        yield _matrix(table, options)


def _is_set(cell: str) -> bool | None:
    """Whether a cell marks an edge; `None` if it is no cell of a matrix."""
    word = cell.lower()
    if word in _ABSENT or word in _PRESENT:
        return word in _PRESENT
    return bool(re.match("[^e/]*[1-9]", word)) if is_number(word) else None


def _is_name(cell: str) -> bool:
    return _is_set(cell) is None


def _is_matrix(table: Table, options: Options) -> bool:
    """A matrix is full of zeros where a list would have loops and repeats."""
    if len(table.rows) < 2 or len(table.rows[1]) < 2 or named_ends(table.rows[0]):
        return False
    first, body = table.rows[0], table.rows[1:_SAMPLE]
    values = [cell for row in body for cell in row[1:]]
    if _has_matrix_columns(body) or _has_numbered_columns(table):
        return True
    if 10 * sum(map(_is_name, values)) > len(values):
        return _has_stray_words(first, body)
    names = [row[0] for row in body]
    is_labelled = any(map(_is_name, first + names)) or len(set(first)) == len(first)
    if not first[0] and table.delimiter and is_labelled:
        _refuse_indexed_list(table)
        return True
    if max(map(len, body)) < 3:
        return False
    if not any(map(_is_name, first)):
        return _is_bare_matrix(table.rows[:_SAMPLE]) or bool(options.header and _has_gaps(body))
    if all(map(_is_name, first[1:])) and any(map(_is_name, names)):
        return _has_gaps(body) or (10 * len(set(names)) > 9 * len(names) and _is_no_list(table))
    if all(map(_is_name, first[1:])):
        return _is_bare_matrix(body) or (len(set(names)) == len(names) and _has_gaps(body))
    return len(set(first)) == len(first) and len(set(names)) == len(names) and _has_gaps(body)


def _has_stray_words(first: list[str], body: list[list[str]]) -> bool:
    """Names on both axes frame columns of mostly numbers. A list would have a column of names."""
    names, *columns = zip(*body, strict=False)
    framed = not first[0] or sorted(first[1:]) == sorted(names)
    numeric = all(2 * sum(map(_is_name, column)) <= len(column) for column in columns)
    return framed and numeric and len(columns) > 1 and any(map(_is_name, names))


def _has_numbered_columns(table: Table) -> bool:
    """Without its index, pandas writes a matrix under the row 0, 1, 2, ... or under its ids."""
    first, body = table.rows[0], table.rows[1:_SAMPLE]
    if _are_ids(first) and len(table.rows) == len(first) + 1 and _is_adjacency(table.rows[1:]):
        return True
    if len(first) < 3 or first != [*map(str, range(len(first)))]:
        return False
    square_with_it = len(table.rows) == len(first)
    return bool(body) and not square_with_it and _is_bare_matrix(body)


def _is_no_list(table: Table) -> bool:
    """Distinct names beside a few columns of numbers may also be edges to ids, with weights."""
    first, body = table.rows[0], table.rows[1:_SAMPLE]
    if len(first) > 4:
        return True
    if any(cell.lower() in _WEIGHT_COLUMNS for cell in first[2:]):
        return False
    if all(_is_set(cell) for row in body for cell in row[1:]) and any(
        is_weight(row[1]) for row in body if row[1:]
    ):
        raise _matrix_or_list(table, "weights")
    return True


def _matrix_or_list(table: Table, feature: str) -> InputError:
    choice = f"this is a matrix, or an edge list with {feature}; set --format matrix or edgelist"
    return table.source.error(table.lines[0], choice)


def _has_matrix_columns(body: list[list[str]]) -> bool:
    """Whether a matrix stands beside further columns of text."""
    columns = list(zip(*body, strict=False))
    numeric = [j for j, column in enumerate(columns) if not any(map(_is_name, column))]
    beside_text = 0 < len(numeric) < len(columns) and numeric[0] < 2 and len(body) > 2
    return beside_text and _is_bare_matrix([[row[j] for j in numeric] for row in body])


def _has_gaps(body: list[list[str]]) -> bool:
    """Whether the second column has zeros or empty cells, and is not alone in that."""
    gaps = [column for row in body for column, cell in enumerate(row) if not _is_set(cell)]
    small = all(_is_set(row[1]) is False or row[1].lower() in _PRESENT for row in body if row[1:])
    return len(set(gaps) - {0}) > 1 and (small or 5 * gaps.count(1) > len(body) > 0)


def _is_adjacency(rows: list[list[str]]) -> bool:
    """Symmetric, with an empty diagonal."""
    if any(len(row) != len(rows) or _is_set(row[i]) is not False for i, row in enumerate(rows)):
        return False
    return rows == [list(column) for column in zip(*rows, strict=True)]


def _is_bare_matrix(rows: list[list[str]]) -> bool:
    width = len(rows[0])
    if width < 3 or any(len(row) != width for row in rows):
        return False
    marks = [[bool(_is_set(cell)) for cell in row] for row in rows]
    if _is_adjacency(rows):
        return True
    binary = all(not _is_set(cell) or not is_weight(cell) for row in rows for cell in row)
    pairs = {frozenset(row[:2]) for row in rows if row[0] != row[1]}
    degenerate = 4 * len(pairs) <= 3 * len(rows)
    sparse = 4 * sum(row[2:].count(False) for row in marks) >= (width - 2) * len(rows)
    return degenerate and (binary or sparse)


def _refuse_indexed_list(table: Table) -> None:
    """pandas and R number the rows of a list, which gives it the empty corner of a matrix."""
    body = table.rows[1:]
    if not any(table.rows[0]) or table.rows[0][1:] == [row[0] for row in body]:
        return
    counted = [row[0] for row in body] in ([str(i + s) for i in range(len(body))] for s in (0, 1))
    listed = any(is_weight(cell) and _is_set(cell) for row in body for cell in row[1:3])
    if counted and listed and len(table.rows[0]) in (3, 4) and len(body) >= len(table.rows[0]):
        raise _matrix_or_list(table, "numbered rows")


def _matrix(table: Table, options: Options) -> Draft:
    columns, rows, cells = _frame(table, options.header)
    width = len(cells[0]) if cells else 0
    if not width:
        raise table.source.cut_short("the first row of the matrix")
    draft = Draft([], semicolons=table.delimiter == ";")
    arcs = draft.edges
    for i, row in enumerate(cells):
        for j, cell in enumerate(row):
            if cell != "0" and (marked := _is_set(cell)) is not False:
                if marked is None:
                    place = f"column {j + 1 + bool(rows)}"
                    raise table.source.error(
                        table.lines[i], f"expected a number in {place}, not {brief(cell)}"
                    )
                arcs.append((i, j))
                draft.weigh(options, table.lines[i], cell if is_number(cell) else "1")
    order = _matching_rows(table, columns, rows, arcs, (len(cells), width), options.two_mode)
    if order is None:
        draft.labels = two_mode_labels(rows or numbered(len(cells)), columns or numbered(width))
        draft.edges, draft.left = [(i, len(cells) + j) for i, j in arcs], len(cells)
    else:
        draft.labels = labels_or_ids(rows or columns, numbered(width))
        draft.edges, draft.mirrored = [(i, order[j]) for i, j in arcs], True
        draft.directions = len(one_way(draft.edges))
    return draft


def _frame(table: Table, header: bool | None) -> tuple[list[str], list[str], list[list[str]]]:
    """The names of the columns and of the rows, where there are any, and the cells."""
    _move_names_to_front(table)
    first = table.rows[0]
    cornered = not first[0] and len(set(first)) == len(first)
    if header is None:
        shorter = bool(table.rows[1:]) and len(table.rows[1]) == len(first) + 1
        headed = any(map(_is_name, first[1:])) or _has_numbered_columns(table)
        header = cornered or shorter or headed or _is_corner(table)
    columns = table.drop_first() if header else []
    _drop_totals(table, columns)
    starts = [row[0] for row in table.rows]
    width = len(table.rows[0]) if table.rows else 0
    if columns and width == len(columns) + 1:
        columns = ["", *columns]
    named = any(map(_is_name, starts)) or (
        bool(columns) and (not columns[0] or (_are_ids(starts) and not _is_adjacency(table.rows)))
    )
    width = len(columns) or width
    for line, row in zip(table.lines, table.rows, strict=True):
        if len(row) < width or any(row[width:]):
            raise table.source.error(
                line, f"expected {width} cells as in the first row, not {len(row)}"
            )
    return columns[named:], starts if named else [], [row[named:width] for row in table.rows]


def _move_names_to_front(table: Table) -> None:
    """The row names stand under the one empty heading, which need not be the first."""
    first = table.rows[0]
    j = first.index("") if first.count("") == 1 else 0
    if j and all(row[j:] and _is_name(row[j]) for row in table.rows[1:]):
        table.rows = [[row[j], *row[:j], *row[j + 1 :]] for row in table.rows]


def _is_corner(table: Table) -> bool:
    """A name, then column numbers."""
    return _is_name(table.rows[0][0]) and _are_ids(table.rows[0][1:])


def _are_ids(cells: list[str]) -> bool:
    return len(cells) > 2 and len(set(cells)) == len(cells)


def _drop_totals(table: Table, columns: list[str]) -> None:
    if table.rows and table.rows[-1][0].lower() in TOTALS:
        table.rows.pop()
        table.source.note(table.lines.pop(), "skipped the row of totals")
    if columns and columns[-1].lower() in TOTALS:
        columns.pop()
        table.rows = [row[:-1] or row for row in table.rows]
        table.source.note(0, "skipped the column of totals")


def _matching_rows(
    table: Table,
    columns: list[str],
    rows: list[str],
    arcs: list[tuple[int, int]],
    shape: tuple[int, int],
    two_mode: bool | None,
) -> list[int] | None:
    """For an adjacency matrix, the row of each column's vertex; `None` for a two-mode matrix."""
    source, line, square = table.source, table.lines[0], shape[0] == shape[1]
    if two_mode:
        return None
    if [name.lower() for name in columns] == [f"v{name}" for name in rows]:
        rows = columns = []  # R's stand-ins where a matrix has no names
    place = {name: i for i, name in enumerate(rows)}
    if square and len(place) == len(rows) > 0 and set(columns) == set(rows):
        return [place[name] for name in columns]
    if two_mode is False and not square:
        raise source.error(line, f"a {shape[0]} by {shape[1]} matrix is no adjacency matrix")
    if two_mode is False or (rows and list(map(_spelling, rows)) == list(map(_spelling, columns))):
        return list(range(shape[0]))
    if rows and columns:
        shared = len(set(rows) & set(columns))
        if 2 * shared > shape[0] and (any(map(_is_name, rows)) or square):
            raise source.error(
                line,
                f"{shared} names stand on both axes, but not all; for an adjacency matrix, is it"
                " truncated or misspelt? Otherwise set --two-mode",
            )
        return None
    if square and (one_way(arcs) and any(i == j for i, j in arcs)):
        raise source.error(
            line, "this square matrix is not symmetric; set --two-mode or --no-two-mode"
        )
    if square and one_way(arcs):
        source.note(line, "read as an adjacency matrix; if rows and columns differ, set --two-mode")
    return list(range(shape[0])) if square else None


def _spelling(name: str) -> str:
    """R writes the column of "New York" as New.York, and that of "7" as X7."""
    return re.sub(r"^x(?=[0-9])|[\W_]", "", name.lower())
