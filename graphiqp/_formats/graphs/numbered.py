"""Formats whose header declares the vertices 1..n: DIMACS and PACE, Matrix Market, METIS."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice

from graphiqp._formats.graphs.draft import (
    Draft,
    Options,
    numbered,
    one_way,
    require_room,
    two_mode_labels,
)
from graphiqp._formats.graphs.weights import Cell
from graphiqp._formats.limits import MAX_VERTICES
from graphiqp._formats.source import Source
from graphiqp.solver.errors import InputError, brief

_NOT_GRAPHS = ("cnf", "wcnf", "sat", "hs", "htd")
_VERTEX_AND_DISPLAY_LINES = ("c", "n", "v", "d", "x")


def read_dimacs(source: Source, options: Options) -> Iterator[Draft]:
    lines = (entry for entry in source.content("#%") if entry[1][0] not in "cC")
    start, text = next(lines, (1, ""))
    draft, m, order_lines = _problem_line(source, start, text)
    n = len(draft.labels)
    for line, text in islice(lines, order_lines, None):
        fields = text.lower().split()
        if fields[0] in _VERTEX_AND_DISPLAY_LINES:
            continue
        draft.directions += fields[0] == "a"
        fields = fields[fields[0] in ("e", "a") :]
        if len(fields) < 2 or fields[0] == "p":
            raise source.error(line, f"expected an edge, not {brief(text)}")
        draft.edges.append(_edge(source, line, fields, n, n))
        if fields[2:] or options.weight:
            draft.weigh(options, line, _weight(fields, options))
    if m != len(draft.edges) and m != len({frozenset(edge) for edge in draft.edges}):
        source.require_count(start, "edges", m, len(draft.edges))
    yield draft


def _problem_line(source: Source, line: int, text: str) -> tuple[Draft, int, int]:
    """The vertices, the number of edges, and how many lines of a vertex order precede them."""
    fields = text.lower().split()
    two_sided = fields[1:2] == ["ocr"]
    if len(fields) < 4 + two_sided or fields[0] != "p" or fields[1] in _NOT_GRAPHS:
        raise source.error(line, f"expected a graph's line 'p edge N M', not {brief(text)}")
    sides = [source.count(line, f, "vertices", MAX_VERTICES) for f in fields[2 : 3 + two_sided]]
    require_room(source, line, sum(sides))
    draft = Draft(numbered(sum(sides)), left=sides[0] if two_sided else None)
    m = source.count(line, fields[3 + two_sided], "edges")
    return draft, m, sum(sides) if two_sided and len(fields) > 5 else 0


def _weight(fields: list[str], options: Options) -> str:
    """What follows an edge's ends. Two numbers there are no weight, and will be refused."""
    return " and ".join(fields[2 : None if options.weight else 3])


def _edge(source: Source, line: int, fields: list[str], rows: int, columns: int) -> tuple[int, int]:
    u = source.index(line, fields[0], "a vertex", rows)
    return u, source.index(line, fields[1], "a vertex", columns)


def read_matrix_market(source: Source, options: Options) -> Iterator[Draft]:
    """A square matrix is an adjacency matrix, any other is two-mode. A stored entry is an edge."""
    banner = next(source.content())[1].lower()
    banner = banner if "matrixmarket" in banner else ""
    dense, general = "array" in banner, "symmetric" not in banner and "hermitian" not in banner
    lines = source.content("%#")
    start, text = next(lines, (len(source.lines), ""))
    sizes = text.split()
    if len(sizes) != 3 - dense:
        expected = "rows and columns" if dense else "rows, columns and entries"
        raise source.error(start, f"expected the numbers of {expected}, not {brief(text)}")
    rows, columns = (source.count(start, size, "vertices", MAX_VERTICES) for size in sizes[:2])
    if rows != columns and (options.two_mode is False or not general):
        raise source.error(start, f"a {rows} by {columns} matrix is no adjacency matrix")
    two_mode = options.two_mode or rows != columns
    require_room(source, start, rows + columns if two_mode else rows)
    draft = Draft(numbered(rows), mirrored=general)
    if dense:
        places = _dense_places(source, list(lines), (rows, columns), banner)
        for place, (line, text) in places:
            if any(values := [source.number(line, part) for part in text.split()]):
                draft.edges.append(place)
                draft.weigh(options, line, "1" if values == [1] else " and ".join(text.split()))
    else:
        for line, text in lines:
            if len(fields := text.split()) < 2:
                raise source.error(line, f"expected a row and a column, not {brief(text)}")
            draft.edges.append(_edge(source, line, fields, rows, columns))
            if fields[2:] or options.weight:
                draft.weigh(options, line, _weight(fields, options))
        declared = source.count(start, sizes[2], "entries")
        source.require_count(start, "entries", declared, len(draft.edges))
    if two_mode:
        if not general:
            draft.values += [
                (line, _negated(text) if "skew" in banner else text)
                for (line, text), (u, v) in zip(draft.values, draft.edges, strict=False)
                if u != v
            ]
        mirrors = [] if general else [(v, u) for u, v in draft.edges if u != v]
        draft.edges = [(u, rows + v) for u, v in draft.edges + mirrors]
        draft.labels, draft.left = two_mode_labels(numbered(rows), numbered(columns)), rows
    elif general:
        draft.directions = len(one_way(draft.edges))
    yield draft


def _negated(text: str) -> str:
    return text[1:] if text.startswith("-") else f"-{text.removeprefix('+') or 1}"


def _dense_places(
    source: Source, lines: list[Cell], shape: tuple[int, int], banner: str
) -> Iterator[tuple[tuple[int, int], Cell]]:
    """Column by column; a symmetric matrix gives only its lower triangle."""
    (rows, columns), skew = shape, "skew" in banner
    whole = "symmetric" not in banner and "hermitian" not in banner
    size = rows * columns if whole else rows * (rows + 1) // 2 - skew * rows
    source.require_count(lines[-1][0] if lines else 1, "entries", size, len(lines))
    places = ((i, j) for j in range(columns) for i in range(0 if whole else j + skew, rows))
    return zip(places, lines, strict=True)


def looks_like_metis(source: Source) -> bool:
    """Whether the file is valid METIS with an edge, which an edge list is not by accident."""
    header = next(source.content("%"), (0, ""))[1].split()
    if not 2 <= len(header) <= 4 or not all(f.isascii() and f.isdigit() for f in header):
        return False
    if len(source.lines) > 3 * int(header[0][:18]) + 1000:  # spares a long edge list the attempt
        return False
    try:
        return bool(next(read_metis(source, Options())).edges)
    except InputError:
        return False


def read_metis(source: Source, options: Options) -> Iterator[Draft]:
    start, text = next(source.content("%"), (1, ""))
    header = text.split()
    if not 2 <= len(header) <= 4 or (header[2:] and header[2].strip("01")):
        raise source.error(start, f"expected 'N M' and optional weight flags, not {brief(text)}")
    n = source.count(start, header[0], "vertices", MAX_VERTICES)
    m = source.count(start, header[1], "edges")
    sized, weighted, edge_weights = (flag == "1" for flag in "".join(header[2:3]).zfill(3)[-3:])
    skipped = sized + weighted * (source.count(start, header[3], "weights") if header[3:] else 1)
    draft = Draft(numbered(n), mirrored=True, weights=m * edge_weights * (not options.weight))
    rows = _vertex_lines(source, start, n)
    for u, (line, text) in enumerate(rows):
        fields = text.split()[skipped:]
        if edge_weights and len(fields) % 2:
            raise source.error(line, "expected a weight after each neighbour")
        neighbours = fields[:: 1 + edge_weights]
        draft.edges += [(u, source.index(line, v, "a vertex", n)) for v in neighbours]
        if edge_weights and options.weight:
            draft.values += [(line, weight) for weight in fields[1::2]]
    loops = sum(u == v for u, v in draft.edges)
    if 2 * m not in (len(draft.edges) - loops, len(draft.edges), len(draft.edges) + loops):
        source.require_count(start, "edge ends", 2 * m, len(draft.edges))
    for u, v in one_way(draft.edges):
        raise source.error(rows[u][0], f"vertex {u + 1} lists {v + 1}, which does not list it")
    if options.weight:
        _keep_one_end(source, draft)
    yield draft


def _keep_one_end(source: Source, draft: Draft) -> None:
    """Both ends list an edge, and must agree on its weight."""
    arcs = list(zip(draft.edges, draft.values or [(0, "")] * len(draft.edges), strict=True))
    listed = Counter((u, v, text) for (u, v), (_, text) in arcs)
    for (u, v), (line, text) in arcs:
        if listed[u, v, text] != listed[v, u, text]:
            raise source.error(line, f"vertices {u + 1} and {v + 1} give their edge two weights")
    draft.edges = [(u, v) for (u, v), _ in arcs if u <= v]
    draft.values = [cell for (u, v), cell in arcs if u <= v]


def _vertex_lines(source: Source, start: int, n: int) -> list[tuple[int, str]]:
    """An empty line is an isolated vertex, unless the other lines already number n."""
    numbers = enumerate(source.lines[start:], start + 1)
    rows = [(line, text) for line, text in numbers if not text.lstrip().startswith("%")]
    filled = [row for row in rows if row[1].strip()]
    if len(filled) == n:
        return filled
    if any(text.strip() for _, text in rows[n:]):
        raise source.error(
            start,
            f"declares {n} vertices, but more lines follow; for an edge list set --format edgelist",
        )
    return rows[:n]
