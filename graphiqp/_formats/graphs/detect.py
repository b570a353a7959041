"""Which graph format a file is in: by its content first, then by its extension."""

import re
from itertools import islice

from graphiqp._formats.graphs.graph6 import looks_like_graph6
from graphiqp._formats.graphs.literal import ON_ONE_LINE, OPENING
from graphiqp._formats.graphs.neighbours import looks_like_lgl
from graphiqp._formats.graphs.numbered import looks_like_metis
from graphiqp._formats.graphs.two_lists import two_lists_format
from graphiqp._formats.graphs.written_list import HEADER
from graphiqp._formats.models import model_format
from graphiqp._formats.source import Source, extension_of
from graphiqp._formats.unread import refuse_unread_graph

ALIASES = {
    "tsv": "csv",
    "xlsx": "csv",
    "edges": "edgelist",
    "col": "dimacs",
    "clq": "dimacs",
    "gr": "dimacs",
    "pace": "dimacs",
    "net": "pajek",
    "paj": "pajek",
    "matrixmarket": "mtx",
    "matrix-market": "mtx",
    "g6": "graph6",
    "s6": "graph6",
    "d6": "graph6",
    "sparse6": "graph6",
    "typegraph": "json",
    "cyjs": "json",
    "gv": "dot",
    "gra": "petit",
}
_OPENINGS = {
    "edgelist": HEADER.pattern,
    "mtx": r"%+ ?MatrixMarket",
    "konect": r"%[ \t]*(sym|asym|bip)\b",
    "graphml": r"<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf))",
    "pairs": rf"{OPENING.pattern}(?![^\n]*[)\]]{{2}} +\S)|{ON_ONE_LINE.pattern}",
    "json": r'\{\s*"|\{\s*$|\[\s*\{',
}
_FIRST_STATEMENTS = {
    "pajek": r"\*\s*(network|vertices)\b",
    "dimacs": r"(c\b.*\n)*+p\s+[a-z]+[ \t]+[0-9]+[ \t]+[0-9]+",
    "gml": r'(\w+\s+("[^"]*"|[\w.+-]+)\s+)*graph\s*\[',
    "dot": r'(//.*\n|/\*(?s:.*?)\*/\s*)*+(strict\s+)?(di)?graph\b\s*("[^"]*"|[^\s{,;]*)\s*\{',
    "adjlist": r"(.+[ \t,;]0\n)*+.+[ \t,;][0-9]+\n[^\s,;]+[ \t,;]\{.*\}\n",
    "petit": r"[0-9]+\n[0-9]+\n[0-9\s]+-1\s[0-9\s]*\Z",
}


def graph_format(source: Source) -> str:
    if source.is_sheet:
        return "csv"
    head = Source(source.name, source.text[:1_000_000])
    statements = "".join(f"{text}\n" for _, text in islice(head.content("#%"), 2000))
    for name, pattern in _OPENINGS.items():
        if re.match(pattern, head.text.lstrip(), re.I) and not looks_like_graph6(source):
            if name == "graphml" and not re.search(r"<(\w+:)?(graphml|gexf)", head.text, re.I):
                refuse_unread_graph(source, statements)
            return name
    for name, pattern in _FIRST_STATEMENTS.items():
        if re.match(pattern, statements, re.I):
            return name
    refuse_unread_graph(source, statements)
    if model_format(source) in ("lp", "mps", "qplib") and _has_model_ending(source):
        raise source.error(1, "this is a model, not a graph; give it to solve or read_problem")
    extension = extension_of(source.name)
    named = ALIASES.get(extension, extension)
    if named in ("sif", "lgl", "tgf", "rome"):
        return named
    if looks_like_lgl(head):
        return "lgl"
    if looks_like_graph6(source):
        return "graph6"
    if looks_like_metis(source):
        return "metis"
    return two_lists_format(source) or _by_extension(named, statements)


def _has_model_ending(source: Source) -> bool:
    ending = re.search(r"\n\s*end(ata)?\s*$", source.text[-200:], re.I)
    return bool(ending) or extension_of(source.name) in ("lp", "mps", "qplib")


def _by_extension(name: str, statements: str) -> str:
    """Plain edge lists go by many extensions, so one that others use counts only for other text."""
    if name in ("graph6", "metis", "adjlist", "mtx", "json", "edgelist"):
        return name
    if (
        name in ("dimacs", "pajek", "gml", "graphml", "gexf", "dot")
        and not statements[:1].isdigit()
    ):
        return name
    if name == "petit" and re.match(r"[0-9]+\n[0-9]+\n", statements):
        return name
    return "metis" if name == "graph" and statements[:1].isdigit() else "csv"
