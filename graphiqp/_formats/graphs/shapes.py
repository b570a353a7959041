"""Tables that would pass for edge lists but are something else, and are refused."""

import re

from graphiqp._formats.graphs.draft import COLUMNS, Options
from graphiqp._formats.graphs.headings import named_ends
from graphiqp._formats.graphs.table import HASHED_ROW, Ends, Table, is_number
from graphiqp.solver.errors import brief

_ADJLIST = "for lists of neighbours set --format adjlist"
_SAMPLE = 2000
_MARKED_ROW = re.compile(r"^[ \t]*([#%][^\s#%].*)", re.M)


def check_single_line(table: Table) -> None:
    row = table.rows[0]
    paired = len(row) > 2 and all(re.fullmatch(r"\W*\w+ ?[-,:>]+ ?\w+\W*", cell) for cell in row)
    if (
        not table.rows[1:]
        and (len(row) > 3 or paired)
        and not named_ends(row + table.commented_header)
    ):
        raise table.source.error(
            table.lines[0],
            f"all stands on one line; write one edge a line, or for one edge set {COLUMNS}",
        )


def check_shape(table: Table, ends: Ends, *, is_chosen: bool = False) -> None:
    """Refuse a missing end, a name with spaces, and rows of many lengths."""
    source, last = table.source, max(ends)
    if all(row[0].endswith(":") or row[1:2] == [":"] for row in table.rows) and not is_chosen:
        raise source.error(table.lines[0], f"these rows begin with a name and a colon; {_ADJLIST}")
    widths = set(map(len, table.rows))
    uneven = len(widths) > 1 and min(widths) > last and not table.delimiter
    regular = len(widths) == 1 and min(widths) > last and all(map(all, table.rows))
    for line, row in () if regular else zip(table.lines, table.rows, strict=True):
        if len(row) <= last or not row[ends[0]] or not row[ends[1]]:
            problem = "expected two vertices"
        elif is_chosen and table.delimiter:
            continue
        elif uneven and (len(row) > min(widths) + 1 or not all(map(is_number, row[min(widths) :]))):
            problem = f"expected {min(widths)} columns as in other rows (quote names with spaces)"
        elif len(widths) > 2 and len(row) == max(widths) and all(map(str.isdigit, row)):
            problem = "expected rows of one length"
        else:
            continue
        found = brief(source.lines[line - 1].strip())
        raise source.error(line, f"{problem}, not {found}; {_ADJLIST} or metis")
    if is_chosen:
        return
    if len(table.rows) == 2 and min(widths) > 3 and last == 1 and not table.has_header:
        source.note(0, "each of the two rows is one edge; if each column is, transpose them")
    if len(widths) > 1 and not (table.delimiter and table.has_header):
        source.note(0, f"rows differ in length; {_ADJLIST}")


def check_neighbours(table: Table, names: list[str], ends: Ends, options: Options) -> None:
    """Refuse rows with more vertices than two, of which the others would be lost."""
    rows, line = table.rows[:_SAMPLE], table.lines[0]
    vertices = {row[j] for row in rows for j in ends}
    for at, row in zip(table.lines, rows, strict=False):
        parts = re.split(r" *[,;|] *", row[ends[1]])
        if parts[1:] and vertices.issuperset(parts) and not is_number(row[ends[1]]):
            raise table.source.error(
                at,
                f"{brief(row[ends[1]])} may list several neighbours; write one edge a line, or if"
                f" it is one name set {COLUMNS}",
            )
    if named_ends(names) or options.two_mode is not None or len(rows) < 2:
        return
    others = {cell for row in rows for j, cell in enumerate(row) if j not in ends} - {""}
    uneven = len({sum(map(bool, row)) for row in rows}) > 1
    once_each = len({row[0] for row in rows}) == len(rows)
    if all(map(is_number, others)):
        numbered = all(map(str.isdigit, others | vertices)) and not (names or options.weight)
        listed = numbered and once_each and bool(others & vertices)
        listed &= uneven or (len(rows) > 3 and _is_mutual(rows))
    else:
        words = {cell for cell in others if not is_number(cell)}
        listed = (once_each or not names) and 3 * len(words & vertices) >= len(words)
        listed |= uneven and once_each and not names and len({*map(len, rows)}) > 2
    if listed:
        raise table.source.error(
            line, f"rows hold more vertices than two; {_ADJLIST}, and otherwise {COLUMNS}"
        )


def _is_mutual(rows: list[list[str]]) -> bool:
    arcs = {(row[0], v) for row in rows for v in row[1:]}
    return all(u != v and (v, u) in arcs for u, v in arcs)


def check_comments(table: Table, ends: Ends) -> None:
    """A comment like "#tea Ada" may be an edge to a hashtag, or an edge that was switched off."""
    source, vertices, marked = table.source, set[str](), []
    if "#" not in source.text and "%" not in source.text:
        return
    for found in _MARKED_ROW.finditer(source.text):
        row = [cell.strip() for cell in found[1].split(table.delimiter or None)]
        if len(row) != len(table.rows[0]) or 0 not in ends:
            continue
        vertices = vertices or {other[j] for other in table.rows for j in ends}
        name, is_known = row[0][1:], not vertices.isdisjoint(row[j] for j in ends)
        is_new = name not in vertices and not is_number(name)
        marked += [found.start()] * is_new
        if row[0] in vertices or (is_new and (is_known or (marked[1:] and not table.rows[1:]))):
            raise source.error(
                source.line_at(found.start()),
                f"{brief(row[0])} may begin a comment or name a vertex; put a space after the"
                f" {row[0][0]}, or quote the name",
            )
    if marked[1:] and table.delimiter and HASHED_ROW not in source.notices:
        source.note(source.line_at(marked[0]), HASHED_ROW)
