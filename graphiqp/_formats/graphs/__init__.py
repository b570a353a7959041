"""Reading graphs. Each reader yields drafts, which become simple networkx graphs in one place."""

import gc
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Integral
from typing import Any

from graphiqp._formats.documents import Numeral, parse_json
from graphiqp._formats.graphs.detect import ALIASES, graph_format
from graphiqp._formats.graphs.dot import read_dot
from graphiqp._formats.graphs.draft import COLUMNS, Draft, Options
from graphiqp._formats.graphs.gml import read_gml
from graphiqp._formats.graphs.graph6 import read_graph6
from graphiqp._formats.graphs.lists import read_edge_list, read_konect
from graphiqp._formats.graphs.literal import read_literal
from graphiqp._formats.graphs.markup import read_markup
from graphiqp._formats.graphs.matrix import read_matrix, read_table
from graphiqp._formats.graphs.neighbours import read_adjacency_list, read_lgl, read_petit, read_sif
from graphiqp._formats.graphs.node_link import node_link
from graphiqp._formats.graphs.numbered import read_dimacs, read_matrix_market, read_metis
from graphiqp._formats.graphs.pajek import read_pajek
from graphiqp._formats.graphs.two_lists import read_rome, read_tgf
from graphiqp._formats.graphs.type_graph import type_graph, type_graph_text
from graphiqp._formats.graphs.weights import WEIGHTED
from graphiqp._formats.graphs.written_list import edge_list_text
from graphiqp._formats.source import File, Source, chosen_format, load
from graphiqp.applications.typegraph import TypeGraph
from graphiqp.solver.errors import InputError, brief

_READERS: dict[str, Callable[[Source, Options], Iterable[Draft]]] = {
    "edgelist": read_edge_list,
    "matrix": read_matrix,
    "csv": read_table,
    "adjlist": read_adjacency_list,
    "konect": read_konect,
    "dimacs": read_dimacs,
    "pajek": read_pajek,
    "gml": read_gml,
    "graphml": read_markup,
    "gexf": read_markup,
    "dot": read_dot,
    "mtx": read_matrix_market,
    "metis": read_metis,
    "graph6": read_graph6,
    "sif": read_sif,
    "lgl": read_lgl,
    "tgf": read_tgf,
    "rome": read_rome,
    "petit": read_petit,
    "pairs": read_literal,
}
_TABLES = ("edgelist", "csv", "pairs")


def read_graph(
    path: File,
    *,
    format: str | None = None,
    two_mode: bool | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    weight: bool | str | None = False,
    columns: Sequence[int | str] | None = None,
) -> Any:
    r"""The one graph in a file.

    Parameters
    ----------
    path : str, path-like or open file
        Of at most 512 MiB after decompression. It may be compressed with gzip, bzip2 or xz, or be
        the one file in a zip archive.
    format : str, optional
        "edgelist", "matrix", "csv" (either of those), "xlsx", "pairs", "adjlist", "sif", "lgl",
        "tgf", "petit", "rome", "konect", "dimacs", "pajek", "gml", "graphml", "gexf", "dot", "mtx",
        "metis", "graph6" or "json". By default the content decides, then the extension.
    two_mode : bool, optional
        Whether the two columns of a list, or the two axes of a matrix, hold different vertices. By
        default the file decides.
    header : bool, optional
        Whether a table's first row names its columns. By default the content decides.
    encoding : str, optional
        A code page, such as "cp1250". By default a byte-order mark decides, else UTF-8, else
        Windows-1252 with a warning.
    weight : bool or str, default False
        True keeps the file's weights; a string names the column or attribute that holds them, or
        numbers the column from 1. Repeated edges then add up, except that an edge listed once each
        way with one weight counts once. Weight 0 is no edge, and a missing weight is 1.
    columns : pair of str or int, optional
        The two columns of an edge list that hold the ends, by their headings or their numbers from
        1. By default those headed like source and target, else the first two.

    Returns
    -------
    networkx.Graph or TypeGraph
        A simple graph of at most 10,000,000 vertices; type graph JSON gives a `TypeGraph`. Names
        become integers if all are. Weights are exact, as `int` or `Fraction` in the edge attribute
        "weight". In a two-mode graph the vertex attribute "bipartite" is 0 or 1.

    Raises
    ------
    InputError
        If the file cannot be read, is malformed or ambiguous, or holds several graphs. The message
        names the file, the line, and any argument that would settle a doubt.

    Warns
    -----
    UserWarning
        For each guess, and once for the directions, loops, weights and repeats that are dropped.

    Examples
    --------
    >>> import io
    >>> list(read_graph(io.StringIO("source;target\nAda;Ben\nBen;Cy")).edges)
    [('Ada', 'Ben'), ('Ben', 'Cy')]
    >>> table = io.StringIO("day;caller;callee;hours\n1;Ada;Ben;1,5\n2;Ada;Ben;2")
    >>> read_graph(table, columns=("caller", "callee"), weight="hours").edges["Ada", "Ben"]
    {'weight': Fraction(7, 2)}
    """
    options = checked_options(two_mode, header, weight, columns)
    source, graphs = _open(path, format, options, encoding)
    with _collector_paused():
        graph = next(graphs)
        another = next(graphs, None)
    if another is not None:
        raise source.error(0, "holds several graphs; read them with read_graphs")
    source.give_notices()
    return graph


def read_graphs(
    path: File,
    *,
    format: str | None = None,
    two_mode: bool | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    weight: bool | str | None = False,
    columns: Sequence[int | str] | None = None,
) -> Iterator[Any]:
    r"""Each graph in a file, in turn. graph6, GML, GraphML, DOT and Pajek files may hold several.

    Parameters
    ----------
    path : str, path-like or open file
        Of at most 512 MiB after decompression.
    format, encoding : str, optional
        The format and the code page. By default the file decides.
    two_mode, header : bool, optional
        Whether a table's two sides hold different vertices, and whether its first row names its
        columns. By default the file decides.
    weight : bool or str, default False
        Whether to keep the weights, or the column or attribute that holds them.
    columns : pair of str or int, optional
        The columns of an edge list that hold the ends. `read_graph` has the details of all these.

    Returns
    -------
    iterator of networkx.Graph or TypeGraph
        At least one graph, each as `read_graph` gives it.

    Raises
    ------
    InputError
        At once if an argument is bad or the file cannot be read, and during the iteration if its
        content is malformed or ambiguous.

    Examples
    --------
    >>> import io
    >>> [G.number_of_edges() for G in read_graphs(io.StringIO("Bw\nC~\n"))]
    [3, 6]
    """
    return graphs_in(path, format, checked_options(two_mode, header, weight, columns), encoding)


def graphs_in(
    path: File, format: str | None, options: Options, encoding: str | None
) -> Iterator[Any]:
    """The file is loaded at once, and each graph is parsed when it is asked for."""
    source, graphs = _open(path, format, options, encoding)

    def with_notices() -> Iterator[Any]:
        while True:
            with _collector_paused():
                graph = next(graphs, None)
            if graph is None:
                return
            source.give_notices()
            yield graph

    return with_notices()


def graph_text(G: Any) -> str:
    """A `TypeGraph` as type graph JSON, or a networkx graph as an edge list."""
    return type_graph_text(G) if isinstance(G, TypeGraph) else edge_list_text(G)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Millions of new rows and dictionaries, none of them garbage, would be scanned repeatedly."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def checked_options(two_mode: Any, header: Any, weight: Any, columns: Any) -> Options:
    for name, flag in (("two_mode", two_mode), ("header", header)):
        if flag is not None and not isinstance(flag, bool):
            raise InputError(f"{name} must be True, False or None, not {brief(flag)}")
    if isinstance(weight, str) and weight.strip():
        weight = unicodedata.normalize("NFC", weight.strip())
    elif weight is not None and not isinstance(weight, bool):
        raise InputError(f"weight (--weight) must be True, False or a name, not {brief(weight)}")
    ends = [*map(_column, columns)] if isinstance(columns, (tuple, list)) else []
    if columns is not None and (len(ends) != 2 or not all(ends)):
        raise InputError(
            f"columns (--columns) must be two names, or two numbers from 1, not {brief(columns)}"
        )
    return Options(two_mode, header, weight or False, tuple(ends))


def _column(choice: Any) -> int | str:
    """A heading or a number; empty if it is neither. Digits are a number."""
    if isinstance(choice, str):
        text = unicodedata.normalize("NFC", choice.strip())
        return int(text) if re.fullmatch("[0-9]{1,9}", text) else text
    is_number = isinstance(choice, Integral) and not isinstance(choice, bool)
    return int(choice) if is_number and 0 < int(choice) < 10**9 else ""


def _open(
    path: File, format: str | None, options: Options, encoding: str | None
) -> tuple[Source, Iterator[Any]]:
    chosen = None if format is None else chosen_format(format, [*_READERS, "json"], ALIASES)
    source = load(path, encoding)
    return source, _graphs(source, chosen or graph_format(source), options)


def _graphs(source: Source, format: str, options: Options) -> Iterator[Any]:
    """At least one graph."""
    if options.columns and format not in _TABLES:
        raise source.error(
            0, f"{COLUMNS} is for edge lists, but this is {format}; drop it, or set --format csv"
        )
    if format == "json":
        yield _json_graph(source, options)
        return
    draft = None
    for draft in _READERS[format](source, options):
        yield draft.graph(source, options)
    if draft is None:
        raise source.cut_short("its first graph")


def _json_graph(source: Source, options: Options) -> Any:
    document = parse_json(source, Numeral)
    ours = isinstance(document, dict) and (
        "modulator" in document or str(document.get("format")).startswith("graphiqp")
    )
    if not ours:
        return node_link(source, document, options).graph(source, options)
    G = type_graph(source, document)
    if options.weight:
        raise source.error(0, f"a type graph has no weights; drop {WEIGHTED}")
    return G
