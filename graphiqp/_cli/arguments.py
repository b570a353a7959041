"""The commands and their flags."""

import argparse
import csv
import math
import re
from fractions import Fraction
from importlib import import_module
from typing import Any, NamedTuple, NoReturn

from graphiqp import __version__
from graphiqp._cli.console import Exit
from graphiqp._text import printable
from graphiqp.datasets.real import REAL_GRAPHS


class Command(NamedTuple):
    module: str
    summary: str
    examples: tuple[str, ...] = ()
    methods: tuple[str, ...] = ()
    pictured: bool = False


COMMANDS = {
    "arrange": Command(
        "search",
        "order the vertices on a line with the least total edge length",
        (
            "florentine",
            "edges.csv --time-limit 60 --output result.json --plot arcs.svg",
            "flows.csv --columns from,to --weight tonnes",
        ),
        ("auto", "iqp", "prefix", "betweenness"),
        pictured=True,
    ),
    "sum-cover": Command(
        "search",
        "order the vertices so that edges are covered earliest on average",
        ("karate", "network.gml --json"),
        ("auto", "iqp", "prefix"),
        pictured=True,
    ),
    "crossing": Command(
        "search",
        "draw a graph with the fewest edge crossings",
        ("petersen --plot drawing.svg", "graphs.g6 --quiet"),
        ("auto", "iqp", "sat"),
        pictured=True,
    ),
    "formula": Command(
        "formula",
        "prove the crossing number of a small graph joined to n more vertices, for all n",
        ("wheel.csv", "graphs.g6 --time-limit 60 --output formulas.json"),
    ),
    "densest": Command(
        "search",
        "find the subgraph with the most edges for its size",
        ("karate --size 6", "les-miserables --plot densest.png"),
        ("auto", "iqp", "subsets"),
        pictured=True,
    ),
    "params": Command(
        "params",
        "show a graph's parameters, and which problems look within reach",
        ("davis", "members.csv --two-mode --time-limit 30"),
    ),
    "solve": Command(
        "search",
        "solve an integer or mixed-integer quadratic program exactly",
        ("model.lp", "model.mps.gz --workers 4 --output result.json"),
        ("auto", "batch", "sequential", "concave"),
    ),
    "classify": Command(
        "search", "decide whether a program is infeasible, unbounded or finite", ("model.lp",)
    ),
    "verify": Command(
        "verify",
        "re-check a saved result: its witness, and with a certificate its optimality",
        ("edges.csv result.json", "model.lp result.json --certificate proof.jsonl.gz"),
    ),
    "generate": Command("generate", "write a generated graph or model"),
    "bench": Command("bench", "run the benchmarks"),
    "compile": Command(
        "compile",
        "compile every kernel now, as for a container image or a cluster",
        ("", "--quiet"),
    ),
}
MODEL_COMMANDS = ("solve", "classify")

_SECONDS = {"m": 60, "min": 60, "h": 3600}
_EPILOG = """\
examples:
  graphiqp arrange florentine
  graphiqp params edges.csv
  graphiqp crossing petersen --plot drawing.svg
  graphiqp solve model.lp --time-limit 60 --output result.json
  graphiqp verify model.lp result.json

graphiqp COMMAND --help lists a command's flags.
exit codes: 0 proved, 1 a failed verify, 2 bad input or usage, 3 stopped by a limit"""
_GRAPH_FORMATS = (  # spelt out, as importing the readers would slow every command down
    "edgelist, matrix, csv, adjlist, konect, dimacs, pajek, gml, graphml, gexf, dot, mtx, metis,"
    " graph6, sif, lgl, tgf, rome, petit, pairs or json"
)
_MODEL_FORMATS = "lp, mps, qplib, boxqp, biqmac, maxcut or json"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(
            Exit.BAD_INPUT, f"graphiqp: error: {printable(message)} (see {self.prog} --help)\n"
        )


def parse(argv: list[str]) -> argparse.Namespace:
    layout = argparse.RawDescriptionHelpFormatter
    parser = _Parser(
        prog="graphiqp",
        description="Exact answers to graph problems and integer quadratic programs.",
        epilog=_EPILOG,
        formatter_class=layout,
    )
    parser.add_argument("--version", action="version", version=f"graphiqp {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, command in COMMANDS.items():
        examples = "".join(
            f"\n  graphiqp {name} {example}".rstrip() for example in command.examples
        )
        subparser = commands.add_parser(
            name,
            help=command.summary,
            description=f"{command.summary[0].upper()}{command.summary[1:]}.",
            epilog=examples and f"examples:{examples}",
            formatter_class=layout,
        )
        if name in argv:
            _add_arguments(subparser, name, command)
    if not argv:
        parser.exit(Exit.BAD_INPUT, parser.format_help())
    return parser.parse_args(argv)


def _add_arguments(parser: argparse.ArgumentParser, name: str, command: Command) -> None:
    if name in ("generate", "bench"):
        import_module(f"graphiqp._cli.{command.module}").add_arguments(parser)
        return
    if name == "compile":
        parser.add_argument("--quiet", "-q", action="store_true", help="show no progress")
        return
    if name == "verify":
        parser.add_argument("input", metavar="INPUT", help="the graph or model that was solved")
        parser.add_argument("result", metavar="RESULT.json", help="saved by --output or --json")
        parser.add_argument("--certificate", metavar="FILE", help="check the bound by this proof")
        _add_reading(parser, "the input's format", graphs=True, weights=True)
    elif name in MODEL_COMMANDS:
        parser.add_argument("input", metavar="MODEL", help="a file, or - for standard input")
        _add_reading(parser, _MODEL_FORMATS, graphs=False)
    else:
        names = ", ".join(REAL_GRAPHS)
        parser.add_argument(
            "input", metavar="GRAPH", help=f"a file, - for standard input, or one of: {names}"
        )
        _add_reading(parser, _GRAPH_FORMATS, graphs=True, weights=name not in ("params", "formula"))
    if name != "verify":
        _add_search(parser, name, command)
    _add_output(parser, name, command)


def _add_reading(
    parser: argparse.ArgumentParser, formats: str, *, graphs: bool, weights: bool = False
) -> None:
    group = parser.add_argument_group("reading")
    add = group.add_argument
    add("--format", help=f"{formats}; by default the content decides")
    add("--encoding", help="the file's code page, such as cp1250")
    if graphs:
        switch = argparse.BooleanOptionalAction
        add("--two-mode", action=switch, help="whether a table's two sides hold different vertices")
        add("--header", action=switch, help="whether a table's first row names its columns")
        add_columns(group, weights=weights)


def add_columns(group: Any, *, weights: bool) -> None:
    """The flags that set `columns`, and `weight`, as `read_graph` takes them."""
    ends = "the two columns that hold an edge's ends, by name or by number from 1"
    group.add_argument("--columns", type=_pair, metavar="A,B", help=ends)
    if weights:
        add = group.add_argument
        add("--weighted", action="store_true", help="count each edge by its weight in the file")
        add("--weight", metavar="NAME", help="the same, by the column or attribute of this name")


def weight_of(args: argparse.Namespace) -> bool | str:
    """The argument `weight` of `read_graph`."""
    name: str | None = getattr(args, "weight", None)
    return getattr(args, "weighted", False) if name is None else name


def _pair(text: str) -> tuple[str, ...]:
    """A name that holds a comma stands in double quotes."""
    names = tuple(
        name.strip()
        for name in next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True))
    )
    if len(names) != 2 or not all(names):
        raise argparse.ArgumentTypeError(
            f"expected two columns, such as from,to or 2,3, not {text!r}"
        )
    return names


def _add_search(parser: argparse.ArgumentParser, name: str, command: Command) -> None:
    add = parser.add_argument_group("search").add_argument
    if name == "densest":
        add(
            "--size",
            type=whole_number,
            metavar="N",
            help="vertices to choose; else the best ratio of edges to vertices",
        )
    if command.methods:
        add("--method", choices=command.methods, default="auto", help="auto is the cheapest route")
    limit = "default 5" if name == "params" else "then print the best found and a proved bound"
    add("--time-limit", type=duration, metavar="SECONDS", help=f"such as 30, 5m or 2h; {limit}")
    if name != "classify":
        share = "stop once the bound is within this share of the value, such as 0.01 or 1%%"
        add("--gap", type=_share, default=0, metavar="SHARE", help=share)
    if name not in ("classify", "crossing", "formula"):
        add("--initial", metavar="RESULT.json", help="start from the witness of a saved result")
    add("--memory-limit", type=memory_size, metavar="SIZE", help="such as 500M or 8G")
    add("--workers", type=_positive, default=1, metavar="N", help="processes to search with")
    add("--scheduler", metavar="ADDRESS", help="search on the Dask cluster at tcp://HOST:PORT")


def _add_output(parser: argparse.ArgumentParser, name: str, command: Command) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object instead of the summary")
    add(
        "--quiet",
        "-q",
        action="store_true",
        help="print the answer alone, without notices or progress",
    )
    if name != "verify":
        add("--output", "-o", metavar="FILE", help="save the result, with its witness, as JSON")
        if name in ("arrange", "solve"):
            add("--certificate", metavar="FILE", help="write a proof of the bound, for verify")
        picture = "draw the result as .svg, .png or .pdf, or in TikZ as .tikz or .tex"
        add("--plot", metavar="FILE", help=picture if command.pictured else argparse.SUPPRESS)


def _quantity(text: str, pattern: str, units: dict[str, int], expected: str) -> float:
    match = re.fullmatch(rf"([0-9]*\.?[0-9]+(?:e[+-]?[0-9]+)?|inf) ?{pattern}", text.lower())
    if not match:
        raise argparse.ArgumentTypeError(f"expected {expected}, not {text!r}")
    return float(match[1]) * units.get(match[2], 1)


def duration(text: str) -> float:
    return _quantity(text, "(s|sec|m|min|h|)", _SECONDS, "a time such as 30, 0.5, 5m or 2h")


def memory_size(text: str) -> int | None:
    units = {unit: 1024**power for power, unit in enumerate("kmgt", 1)}
    size = _quantity(text, "([kmgt]?)(?:i?b)?", units, "a size such as 500M or 8G")
    return None if math.isinf(size) else int(size)


def whole_number(text: str) -> int:
    from graphiqp.solver.rationals import from_text

    try:
        number = from_text(text.replace("_", ""))
    except ValueError:
        number = -1
    if not isinstance(number, int) or number < 0:
        raise argparse.ArgumentTypeError(f"expected a whole number, not {text!r}")
    return number


def _share(text: str) -> Fraction:
    from graphiqp.solver.rationals import from_text

    try:
        share = Fraction(from_text(text.removesuffix("%")), 100 if text.endswith("%") else 1)
    except ValueError:
        share = Fraction(-1)
    if share < 0:
        raise argparse.ArgumentTypeError(f"expected a share such as 0.01 or 1%, not {text!r}")
    return share


def _positive(text: str) -> int:
    if not (number := whole_number(text)):
        raise argparse.ArgumentTypeError("expected at least 1")
    return number
