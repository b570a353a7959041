"""Whether a list's first row names its columns."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from graphiqp._formats.graphs.columns import chosen_ends
from graphiqp._formats.graphs.draft import Options
from graphiqp._formats.graphs.headings import (
    ATTRIBUTE,
    ROW_ID,
    lettered_columns,
    named_ends,
    twin_columns,
    word,
)
from graphiqp._formats.graphs.table import DATE, Table, heads_numbers, is_missing, is_number
from graphiqp.solver.errors import brief

_ENOUGH_ROWS = 20
_READ_AS_HEADER = "read as a header; if it is an edge, set --no-header"


def take_header(table: Table, options: Options) -> list[str]:
    """The names of the columns, if they have any. A header row is taken off the table."""
    table.has_header = _is_headed(table, options) if options.header is None else options.header
    if not table.has_header:
        return table.commented_header * (len(table.commented_header) == len(table.rows[0]))
    names = table.drop_first()
    is_named = named_ends(names) or twin_columns(names) or lettered_columns(names)
    if is_named or options.headings:
        _drop_repeats(table, names)
    if _has_row_names(table, names):
        names = ["", *names]
    if options.two_mode is None and not (is_named or options.columns):
        _note_shared_numbers(table, names)
    return names


def _is_headed(table: Table, options: Options) -> bool:
    if options.headings & {cell.casefold() for cell in table.rows[0]}:
        return True
    if not options.columns:
        return _has_header(table)
    if any(isinstance(choice, str) for choice in options.columns):
        return not options.headings & {cell.casefold() for cell in table.commented_header}
    ends = chosen_ends(table, [], options.columns)
    others = [j for j in range(len(table.rows[0])) if j not in ends]
    rows = [[row[j] if row[j:] else "" for j in (*ends, *others)] for row in table.rows]
    return named_ends(table.rows[0]) or _has_header(replace(table, rows=rows))


def _drop_repeats(table: Table, header: list[str]) -> None:
    """Files that were joined bring their headers along."""
    for at in reversed([i for i, row in enumerate(table.rows) if row == header]):
        del table.rows[at]
        table.source.note(table.lines.pop(at), "skipped a repeat of the header")


def _has_row_names(table: Table, header: list[str]) -> bool:
    """R gives row names no heading. But the spare column may also be a last one of weights."""
    if not table.rows or not len(table.rows[0]) == len(header) + 1 > 2:
        return False
    first, starts = table.rows[0], [row[0] for row in table.rows]
    text = table.source.lines[table.lines[0] - 1].strip()
    is_numbered = all(map(str.isdigit, starts))
    seconds = {row[1] for row in table.rows if row[1:]}
    if not is_numbered and len(set(starts) - seconds) < len(starts):
        return False  # they repeat, or name vertices
    split = table.delimiter == "," and "".join(first[-2:]).isdigit() and text[0] != '"'
    if not (split if len(header) > 2 else is_number(first[2])):
        return True
    if text.startswith('"') and text.count('"') == 2:  # R quotes its row names, and no number
        return True
    counting = first[0] in ("0", "1") and all(
        row[0] == str(i) and row[-1].isdigit() for i, row in enumerate(table.rows, int(first[0]))
    )
    if counting or (len(header) > 2 and is_numbered and len(set(starts)) == len(starts)):
        raise table.source.error(
            table.lines[0],
            f"{len(first)} columns stand under {len(header)} headings, so the first may number the"
            " rows or the last may hold weights; add the missing heading",
        )
    return False


def _note_shared_numbers(table: Table, names: list[str]) -> None:
    """Under headings like user and film, the 7 of one column need not be the 7 of the other."""
    left, right = ({row[j] for row in table.rows if row[1:]} for j in (0, 1))
    if all(names[:2]) and any(map(str.isdigit, left & right)):
        table.source.note(0, "both columns name the same vertices; if they do not, set --two-mode")


def _stem(name: str) -> str:
    """What node7, node12 and nodeB share."""
    return word(name)[:-1].rstrip("0123456789")


def _has_header(table: Table) -> bool:
    first, body = table.rows[0], table.rows[1:]
    if first[:2] == ["0", "1"] and body and not any(map(is_number, _ends(body))):
        return True  # pandas' stand-ins where columns have no names
    if len(first) < 2 or all(map(is_number, first[:2])):
        return False
    if not first[0] or named_ends(first[1:]):
        return True
    if not body:
        return bool(named_ends(first) or twin_columns(first)) or not all(map(is_number, first[2:]))
    ends = set(first[:2])
    if words := [first[j] for j in range(2, len(first)) if heads_numbers(first, body, j)]:
        if named_ends(first) or ends.isdisjoint(_ends(body)):
            return True
        if all(re.search(r"^\W|\b[0-9]", text) for text in words):
            return False  # an edge whose weight is mistyped
        if not any(ATTRIBUTE.fullmatch(word(text)) for text in words):
            table.source.note(table.lines[0], _READ_AS_HEADER)
        return True
    others = (row for row in body if row != first) if named_ends(first) else body
    if not all(ends.isdisjoint(row[:2]) for row in others):
        return False
    if first[2:] and any(_is_heading(first, body, j) for j in range(len(first))):
        return True
    if named_ends(first) or all(heads_numbers(first, body, column) for column in (0, 1)):
        return True
    return _lone_first_edge_is_header(table)


def _is_heading(first: list[str], body: list[list[str]], column: int) -> bool:
    """A word like id or type that no row repeats, or any word above dates."""
    text = first[column]
    is_known = any(known.fullmatch(word(text)) for known in (ATTRIBUTE, ROW_ID))
    if is_known and word(text) != "no":
        return all(text not in row for row in body)
    is_word = text[:1].isalpha() and not is_missing(text)
    return is_word and all(row[column:] and DATE.fullmatch(row[column]) for row in body[:100])


def _ends(rows: list[list[str]]) -> Iterator[str]:
    return (cell for row in rows for cell in row[:2])


def _lone_first_edge_is_header(table: Table) -> bool:
    """The first row touches no other. It is an edge if it resembles the rest."""
    first, body = table.rows[0], table.rows[1:]
    if not table.delimiter and len(first) > len(body[0]):  # rather a name with a space in it
        return False
    uses = Counter(_ends(body))
    stems = set(map(_stem, islice(uses, 1000)))
    if twin_columns(first[:2]):
        return _stem(first[0]) not in stems
    if any(heads_numbers(first, body, column) for column in (0, 1)):
        return True
    if lettered_columns(first) and "" not in stems:
        return True
    alike = all(_stem(name) in stems for name in first[:2])
    thirds = {row[2] for row in body if row[2:]}
    heads_kinds = first[2:] and first[2] not in thirds and 1 < 2 * len(thirds) <= len(body)
    has_peers = any(all(uses[cell] == 1 for cell in row[:2]) for row in body)
    apart = table.lines[1] > table.lines[0] + 1 and all(uses[cell] == 1 for cell in body[0][:2])
    if apart and not alike and table.delimiter and len(uses) < 2 * len(body):
        raise table.source.error(
            table.lines[0],
            "this row stands apart and the next touches no other, so they may be a title and a"
            " header; remove the title, or set --no-header (header=False) if they are edges",
        )
    if alike or (has_peers and not (heads_kinds and not is_number(first[2]))):
        if not alike and table.delimiter:
            table.source.note(table.lines[0], "read as an edge; if it is a header, set --header")
        return False
    if len(body) < _ENOUGH_ROWS:
        raise table.source.error(
            table.lines[0],
            f"{brief(first[0])} and {brief(first[1])} stand in no other row, so this may be a"
            " header or an edge; set --header or --no-header (header=True or False)",
        )
    table.source.note(table.lines[0], _READ_AS_HEADER)
    return True
