"""Files that list each vertex with its neighbours: adjacency lists, SIF, LGL and Petit's."""

import re
from collections.abc import Iterator
from itertools import accumulate, chain, islice

from graphiqp._formats.graphs.draft import Draft, Options, one_way, places, plain_labels
from graphiqp._formats.graphs.headings import named_ends
from graphiqp._formats.graphs.lists import dictionaries
from graphiqp._formats.graphs.names import note_odd_names, one_spelling
from graphiqp._formats.graphs.records import weigh_by_name
from graphiqp._formats.graphs.table import Table, is_number, table_of
from graphiqp._formats.limits import MAX_VERTICES
from graphiqp._formats.source import Source
from graphiqp.solver.errors import brief


def _stars(source: Source, rows: list[list[str]], *, mirrored: bool = False) -> Draft:
    """Each row is a vertex and its neighbours."""
    rows = one_spelling(source, rows)
    place = places(chain.from_iterable(rows))
    note_odd_names(source, place)
    edges = [(place[row[0]], place[v]) for row in rows for v in row[1:]]
    return Draft(plain_labels(place), edges, mirrored=mirrored)


def read_adjacency_list(source: Source, options: Options) -> Iterator[Draft]:
    table = table_of(source)
    if table.attributes:
        yield _multiline(table, options)
        return
    rows = [
        [cell for cell in row if cell and cell != ":"] for row in table.rows[bool(options.header) :]
    ]
    if rows := [[row[0].removesuffix(":"), *row[1:]] for row in rows if row]:
        yield _stars(source, rows, mirrored=True)


def _multiline(table: Table, options: Options) -> Draft:
    """networkx's multiline list: a vertex and its degree, then a line for each neighbour."""
    source, entries = table.source, zip(table.lines, table.rows, strict=True)
    rows, lines = [], []
    for line, row in entries:
        if line in table.attributes or len(row) < 2:
            raise source.error(line, "expected a vertex and its degree, as in a multiline list")
        degree = source.count(line, row[-1], "neighbours")
        found = list(islice(entries, degree))
        source.require_count(line, "neighbours", degree, len(found))
        rows.append([" ".join(row[:-1]), *(" ".join(cells) for _, cells in found)])
        lines += [at for at, _ in found]
    draft = _stars(source, rows)
    weigh_by_name(source, draft, dictionaries(table, lines), options)
    return draft


def read_sif(source: Source, options: Options) -> Iterator[Draft]:
    """A vertex, a relation and its targets. If the file has tabs, spaces belong to names."""
    lines = list(source.content("#"))
    delimiter = "\t" if any("\t" in text for _, text in lines) else " "
    rows = []
    for line, text in lines[bool(options.header) :]:
        cells = [cell.strip() for cell in text.split(delimiter) if cell.strip()]
        if len(cells) == 2 or (len(cells) == 1 and len(re.split("[,;]", text)) > 2):
            raise source.error(
                line,
                f"expected a vertex, a relation and its targets between tabs or spaces, not"
                f" {brief(text)}; for a table set --format csv",
            )
        rows.append([cells[0], *cells[2:]])
    if rows and options.header is None and named_ends(rows[0]):
        source.note(lines[0][0], "skipped as a header; if it is an edge, set --no-header")
        del rows[0]
    if rows:
        yield _stars(source, rows)


def looks_like_lgl(head: Source) -> bool:
    """Comments of one word head the rows, and one such word is a neighbour under another."""
    hubs, leaves, hub = set(), set(), None
    for _, text in islice(head.content(), 2000):
        fields = text.split()
        if fields[0] == "#" and len(fields) == 2:
            hubs.add(hub := fields[1])
        elif hub in (None, fields[0]) or fields[2:] or not all(map(is_number, fields[1:])):
            return False
        else:
            leaves.add(fields[0])
    return not hubs.isdisjoint(leaves)


def read_lgl(source: Source, options: Options) -> Iterator[Draft]:
    """The line "# vertex", then a line for each neighbour, with its weight if it has one."""
    rows: list[list[str]] = []
    weights = []
    for line, text in source.content():
        fields = text.removeprefix("#").split()
        if text[0] == "#" and len(fields) == 1:
            rows.append(fields)
        elif text[0] != "#" and rows and len(fields) < 3 and all(map(is_number, fields[1:])):
            rows[-1].append(fields[0])
            weights.append((line, "".join(fields[1:])))
        else:
            raise source.error(
                line, f"expected '# vertex', or a neighbour and its weight, not {brief(text)}"
            )
    draft = _stars(source, rows)
    for cell in weights:
        draft.weigh(options, *cell)
    yield draft


def read_petit(source: Source, options: Options) -> Iterator[Draft]:
    """n, m, the degrees, all neighbours counted from 0, -1, and where each vertex's begin."""
    words = ((line, word) for line, text in source.content("#%") for word in text.split())

    def numbers(size: int, what: str, limit: int = 10**18) -> list[int]:
        found = [source.count(*word, what, limit) for word in islice(words, size)]
        if len(found) < size:
            raise source.cut_short(f"all its {what}")
        return found

    (n,), (m,) = numbers(1, "vertices", MAX_VERTICES), numbers(1, "edges")
    degrees = numbers(n, "neighbours", 2 * m)
    source.require_count(2, "edge ends", 2 * m, sum(degrees))
    edges = [(u, v) for u, degree in enumerate(degrees) for v in numbers(degree, "neighbours")]
    rest = [word for _, word in words]
    if rest not in (["-1"], ["-1", *map(str, accumulate(degrees, initial=0))]):
        raise source.error(len(source.lines), "expected -1 and the sums of the degrees at the end")
    for u, v in one_way(edges):
        raise source.error(0, f"vertex {u} lists {v}, which does not list it")
    yield Draft(range(n), edges, mirrored=True)
