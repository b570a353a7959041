"""Formats that have no reader, and are refused by name so that none passes for another."""

import re

from graphiqp._formats.source import Source, extension_of

# Each name has its extensions, and the pattern of its opening.
_GRAPHS = {
    "a UCINET DL file": (
        "dl",
        r"dl[\s,]+(n|nr|nc|nm|format)\s*[= ]\s*\w+\b(?s:.*)\bdata\s*:|dl\s+n\s*=",
    ),
    "a Harwell-Boeing or Rutherford-Boeing file": (
        "hb rb rua rsa rra rza pua psa pra cua csa iua isa",
        r".*\n[0-9]+( +[0-9]+){3,4}\n[rcpi][suhzr][ae]( +[0-9]+){3,4}\n\(",
    ),
    "a GDF file": ("gdf", r"nodedef>"),
    "a LEDA file": ("gw leda", r"LEDA\.GRAPH"),
    "a Tulip file": ("tlp", r"\(tlp\b"),
    "a VNA file": ("vna", r"\*(node|tie) (data|properties)"),
    "a GXL file": ("gxl", r"(?s)<.*<gxl\b"),
    "an XGMML file": ("xgmml", r"(?s)<.*/XGMML"),
    "a TSPLIB file": ("tsp hcp atsp", r"([^:\n]*:.*\n)*TYPE *: *(A?TSP|HCP)\b"),
    "a SteinLib file": ("stp", r"33D32945 STP"),
    "a Mermaid diagram": ("mmd", r"(graph|flowchart) (TD|TB|LR|RL|BT);?\n.*--"),
    "a matrix as R prints it": ("", r"(.*\n)?\[1,\]\s"),
    "a DIMACS file without its p line": ("", r"(e( [0-9]+){2}\n){2,}\Z"),
}
_MODELS = {
    "an OPB file": (
        "opb wbo",
        r"\* *#variable=|(\*.*\n)*+min: *([+-]?[0-9]+( +~?x[0-9]+)++ *)++;\n[+-]?[0-9]+ ",
    ),
    "an AMPL .nl file": ("nl", r"[gb][0-9]+( +[0-9]+)+\s*(#.*)?\n[0-9]+ +[0-9]+"),
    "a GAMS file": ("gms", r"(?s)(?=.*=[elg]=).*\bsolve\s+\w+\s+(using|m(in|ax)imi[sz]ing)\b"),
    "an AMPL, GMPL or ZIMPL model": ("mod gmpl zpl", r"(#.*\n)*+(var|param|set) .*;"),
    "in lp_solve's dialect of LP": (
        "",
        r"/[*/](?s:.*);|(min|max)(imi[sz]e)? *:[^;\\]*;(?!(?s:.*)\nend\n)",
    ),
}


def refuse_unread_graph(source: Source, statements: str) -> None:
    if kind := _kind(_GRAPHS, statements, extension_of(source.name)):
        raise source.error(
            1,
            f"this is {kind}, which graphiqp does not read; save the graph as GraphML or an edge"
            " list, or if it is one set --format",
        )


def refuse_unread_model(source: Source) -> None:
    """For a file that our readers could not read."""
    opening = "".join(f"{text}\n" for _, text in Source("", source.text[:200_000]).content())
    if kind := _kind(_MODELS, opening, extension_of(source.name)):
        raise source.error(
            1, f"this is {kind}, which graphiqp does not read; save the model as CPLEX LP or MPS"
        )


def _kind(formats: dict[str, tuple[str, str]], opening: str, extension: str) -> str | None:
    by_content = (kind for kind, (_, start) in formats.items() if re.match(start, opening, re.I))
    by_name = (kind for kind, (known, _) in formats.items() if extension in known.split())
    return next(by_content, None) or next(by_name, None)
