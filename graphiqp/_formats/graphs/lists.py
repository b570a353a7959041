"""Edge lists with any delimiter, and KONECT's."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import count, filterfalse

from graphiqp._formats.graphs.columns import end_columns, headed_weight, weight_column
from graphiqp._formats.graphs.draft import (
    COLUMNS,
    Draft,
    Options,
    numbered,
    plain_labels,
    require_room,
    two_mode_labels,
)
from graphiqp._formats.graphs.headers import take_header
from graphiqp._formats.graphs.names import note_odd_names, one_spelling
from graphiqp._formats.graphs.records import weigh_by_name
from graphiqp._formats.graphs.shapes import (
    check_comments,
    check_neighbours,
    check_shape,
    check_single_line,
)
from graphiqp._formats.graphs.table import TOTALS, Ends, Table, is_number, table_of
from graphiqp._formats.graphs.weights import WEIGHTED, is_weight
from graphiqp._formats.graphs.written_list import read_written_list
from graphiqp._formats.limits import MAX_VERTICES
from graphiqp._formats.source import Source
from graphiqp.solver.rationals import from_text

_FLOATING_ID = re.compile(r"[0-9]{1,18}\.(0|00|0000+)|[0-9](\.[0-9]{1,30})?[eE]\+[0-9]{2}")
_ZERO = re.compile(r"[+-]?[.,]?0[0.,]*([eE][+-]?[0-9]+)?")
_ENTRY = re.compile(r"""['"]([^'"]*)['"]: *((?:[\w.]+\([^()]*\)|'[^']*'|"[^"]*"|[^,])*+)""")
_WRAPPED = re.compile(r"""(?:np\.\w+|Decimal|Fraction)\('?([^()']*)'?\)|['"](.*)['"]""")


def read_edge_list(source: Source, options: Options) -> Iterator[Draft]:
    written_here = None if options.columns else read_written_list(source)
    yield written_here or edge_list(table_of(source, options), options)


def edge_list(table: Table, options: Options) -> Draft:
    source = table.source
    if not table.rows:
        raise source.cut_short("its first edge, as lines that begin with # or % are comments")
    if draft := _counted_list(table, options):
        return draft
    if not options.columns:
        check_single_line(table)
    if table.rows[1:] and _is_total(*table.rows[-2:]):
        table.rows.pop()
        source.note(table.lines.pop(), "skipped the row of totals")
    names = take_header(table, options)
    if not table.rows:
        raise source.cut_short("its first edge")
    ends = end_columns(table, names, options)
    check_shape(table, ends, is_chosen=bool(options.columns))
    if not options.columns:
        check_neighbours(table, names, ends, options)
    check_comments(table, ends)
    draft = _draft(table, ends, bool(options.two_mode))
    _weigh(draft, table, names, ends, options)
    return draft


def _is_total(above: list[str], row: list[str]) -> bool:
    is_short = len(above) > len(row) == 2 and is_number(row[1]) and not is_number(above[1])
    return row[0].lower() in TOTALS and (row[1:2] == [""] or is_short)


def _draft(table: Table, ends: Ends, two_mode: bool) -> Draft:
    columns = [_whole([row[column] for row in table.rows]) for column in ends]
    tails, heads = one_spelling(table.source, columns)
    left = defaultdict[str, int](count().__next__)
    right = defaultdict[str, int](count().__next__) if two_mode else left
    edges = list(zip(map(left.__getitem__, tails), map(right.__getitem__, heads), strict=True))
    note_odd_names(table.source, {**left, **right} if two_mode else left)
    if two_mode:
        edges = [(u, len(left) + v) for u, v in edges]
        return Draft(two_mode_labels([*left], [*right]), edges, len(left))
    return Draft(plain_labels(left), edges)


def _weigh(draft: Draft, table: Table, names: list[str], ends: Ends, options: Options) -> None:
    draft.semicolons, draft.has_names = table.delimiter == ";", True
    if table.attributes and all(len(row) == 2 for row in table.rows):
        weigh_by_name(table.source, draft, dictionaries(table, table.lines), options)
    elif options.weight:
        column = weight_column(table, names, ends, options.weight)
        draft.values = list(zip(table.lines, _cells(table, column), strict=True))
    else:
        headed = headed_weight(names, ends)
        cells = _cells(table, max(ends) + 1 if headed is None else headed)
        values = Counter(cells)
        zeros = set(filter(_ZERO.fullmatch, values))
        if zeros and len(values) > len(zeros) and headed is not None and not options.columns:
            draft.edges = [
                e for e, text in zip(draft.edges, cells, strict=True) if text not in zeros
            ]
            table.source.note(0, f"rows of weight 0 are no edges; to keep them set {COLUMNS}")
            values = Counter(text for text in cells if text not in zeros)
        elif zeros and (headed is not None or not names):
            table.source.note(0, f"rows of weight 0 are edges too; to drop them set {WEIGHTED}")
        draft.weights = sum(n for text, n in values.items() if is_weight(text) and is_number(text))


def _cells(table: Table, column: int | None) -> list[str]:
    if column is None:
        return [""] * len(table.rows)
    return [row[column] if len(row) > column else "" for row in table.rows]


def dictionaries(table: Table, lines: Iterable[int]) -> list[tuple[int, dict[str, str]]]:
    """Each of these lines, and the attributes that end it."""
    parsed = {
        text: {key: _unwrapped(value.strip()) for key, value in _ENTRY.findall(text)}
        for text in {"", *table.attributes.values()}
    }
    return [(line, parsed[table.attributes.get(line, "")]) for line in lines]


def _unwrapped(value: str) -> str:
    """A number as Python prints it, with its digits as they are written."""
    found = _WRAPPED.fullmatch(value)
    return (found[1] or "").replace(", ", "/") or found[2] or "" if found else value


def _whole(names: list[str]) -> list[str]:
    """A column of ids that numpy or R wrote as 7.0 or 1e+05, in digits. 1.000 may be a thousand."""
    others = filterfalse(str.isdigit, names)
    if "".join(names).isdigit() or not all(map(_FLOATING_ID.fullmatch, others)):
        return names
    values = {name: from_text(name) for name in set(filterfalse(str.isdigit, names))}
    if not values or any(value.denominator > 1 for value in values.values()):
        return names
    return [str(values.get(name, name)) for name in names]


def _counted_list(table: Table, options: Options) -> Draft | None:
    """A list under the line "n m". Where that line could be an edge, a notice says which."""
    source, line, head, body = table.source, table.lines[0], table.rows[0], table.rows[1:]
    is_narrower = len(head) == 2 and all(row[2:] for row in body)
    if options.header is False or options.two_mode or options.columns not in ((), (1, 2)):
        return None
    if not body or not (is_narrower or head[1:] == [str(len(body))]):
        return None
    names = {cell for row in body for cell in row[:2]}
    if not all(re.fullmatch("[0-9]{1,18}", name) for name in (*head, *names)):
        return None
    n, m, ids = int(head[0]), int(head[1]), sorted(map(int, names))
    base = min(ids[0], 1)
    if ids[-1] >= n + base or m < len(body):
        return None
    if m > len(body):
        raise source.error(
            line,
            f"this may count {m} edges, but the file has {len(body)}; is it truncated? If the line"
            " is an edge, set --no-header (header=False)",
        )
    if options.header is None:
        if m <= n and not is_narrower:
            source.note(line, "read as an edge; if it counts vertices and edges, set --header")
            return None
        source.note(
            line, "read as the counts of vertices and edges; if it is an edge, set --no-header"
        )
    require_room(source, line, n)
    table.drop_first()
    check_shape(table, (0, 1))
    draft = _draft(table, (0, 1), two_mode=False)
    _weigh(draft, table, [], (0, 1), options)
    isolated = sorted(set(range(base, base + n)).difference(ids))
    draft.labels = [*draft.labels, *isolated]
    return draft


def read_konect(source: Source, options: Options) -> Iterator[Draft]:
    """The first comment gives the kind, and the second may count the edges and each side."""
    comments = [(line, text[1:].split()) for line, text in _opening_comments(source)]
    kind = " ".join(comments[0][1][:1]).lower() if comments else ""
    two_mode = kind == "bip" if options.two_mode is None else options.two_mode
    table = table_of(source)
    if not table.rows:
        raise source.cut_short("its first edge")
    check_shape(table, (0, 1))
    draft = _draft(table, (0, 1), two_mode)
    for line, text in zip(table.lines, _cells(table, 2), strict=True):
        draft.weigh(options, line, text)
    draft.directions = len(draft.edges) * (kind == "asym")
    for line, sizes in comments[1:2]:
        if len(sizes) == 3 and all(map(str.isdigit, sizes)):
            declared = source.count(line, sizes[0], "edges")
            source.require_count(line, "edges", declared, len(draft.edges))
            _declare_vertices(table, draft, line, sizes[1:])
    yield draft


def _opening_comments(source: Source) -> Iterator[tuple[int, str]]:
    for line, text in source.content():
        if text[0] != "%":
            return
        yield line, text


def _declare_vertices(table: Table, draft: Draft, line: int, sizes: list[str]) -> None:
    """Number the vertices as the header does, which keeps the isolated ones."""
    source = table.source
    left, right = (source.count(line, size, "vertices", MAX_VERTICES) for size in sizes)
    if draft.left is None:
        left = right = max(left, right)
    n = left if draft.left is None else left + right
    require_room(source, line, n)
    if len(draft.labels) == n:
        return
    offset = draft.left and left
    draft.edges = [
        (
            source.index(at, row[0], "a vertex", left),
            (offset or 0) + source.index(at, row[1], "a vertex", right),
        )
        for at, row in zip(table.lines, table.rows, strict=True)
    ]
    draft.left = offset
    draft.labels = two_mode_labels(numbered(left), numbered(right)) if offset else numbered(left)
