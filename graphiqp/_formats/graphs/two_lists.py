"""Vertices, a line with only #, and edges: the Trivial Graph Format and the Rome graphs'."""

import re
from collections.abc import Iterator

from graphiqp._formats.graphs.draft import Draft, Options
from graphiqp._formats.graphs.records import Records
from graphiqp._formats.graphs.table import is_number
from graphiqp._formats.source import Source
from graphiqp.solver.errors import brief

_DIVIDER = re.compile(r"\n[ \t]*#[ \t]*(\n|\Z)")
_Rows = list[tuple[int, list[str]]]


def _halves(source: Source) -> tuple[_Rows, _Rows]:
    rows = [(line, text.split()) for line, text in source.content()]
    filled = [at for at, (_, row) in enumerate(rows) if row[0][0] != "#"]
    dividers = [at for at in range(filled[0] if filled else 0, len(rows)) if rows[at][1] == ["#"]]
    if not dividers:
        raise source.cut_short("the line # between its vertices and its edges")
    nodes = [rows[i] for i in filled if i < dividers[0]]
    return nodes, [rows[i] for i in filled[len(nodes) :]]


def _is_rome(nodes: _Rows, edges: _Rows) -> bool:
    plain = all(row[1:] == ["0"] for _, row in nodes)
    return plain and all(len(row) == 4 and row[1] == "0" for _, row in edges)


def two_lists_format(source: Source) -> str | None:
    """An edge list with a bare # in it repeats its first names, or has new ones below the #."""
    divider = _DIVIDER.search(source.text)
    if not divider or not next(Source("", source.text[: divider.start()]).content("#%"), None):
        return None
    nodes, edges = _halves(source)
    ids = {row[0] for _, row in nodes}
    if len(ids) < len(nodes) or not edges:
        return None
    if _is_rome(nodes, edges):
        return "rome"
    joined = any(row[1:] and row[1] != row[0] and row[1] in ids for _, row in nodes)
    declared = all(row[1:] and ids.issuperset(row[:2]) for _, row in edges)
    worded = all(row[0].isdigit() and not "".join(row[1:2]).isdigit() for _, row in nodes)
    return (
        "tgf" if (declared and not joined) or (worded and ids.issuperset(edges[0][1][:2])) else None
    )


def read_tgf(source: Source, options: Options) -> Iterator[Draft]:
    """An id and a label on each line, then two ids and a label, which may be a weight."""
    records, (nodes, edges) = Records(source), _halves(source)
    if edges and _is_rome(nodes, edges) and "0" not in (row[0] for _, row in nodes):
        yield from read_rome(source, options)
        return
    for line, (name, *label) in nodes:
        records.add_node(line, name, {"label": " ".join(label)})
    for line, row in edges:
        edge = dict(zip(("source", "target"), row, strict=False))
        if is_number(text := " ".join(row[2:])) or options.weight:
            edge["weight"] = text
        records.edges.append((line, edge))
    yield records.draft(options)


def read_rome(source: Source, options: Options) -> Iterator[Draft]:
    """An id and 0 on each line, then an edge's id, 0 and its ends."""
    records, (nodes, edges) = Records(source), _halves(source)
    for line, row in nodes:
        records.add_node(line, row[0], {})
    for line, row in edges:
        if len(row) != 4:
            raise source.error(line, f"expected an id, 0 and two ends, not {brief(' '.join(row))}")
        records.edges.append((line, {"source": row[2], "target": row[3]}))
    yield records.draft(options)
