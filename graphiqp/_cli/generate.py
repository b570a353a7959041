"""`graphiqp generate`: write an instance of one of the families in `graphiqp.datasets`."""

import argparse
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import graphiqp
from graphiqp._cli.arguments import whole_number
from graphiqp._cli.console import Exit
from graphiqp.solver.errors import InputError, brief, notice
from graphiqp.solver.rationals import to_text

_EXAMPLES = """\
examples:
  graphiqp generate cover --parameter 4 --size 1e12 --output graph.json
  graphiqp generate real karate | graphiqp sum-cover -
  graphiqp generate iqp --variables 8 --rows 4 --radius 1e10 --output model.lp
  graphiqp generate chord-cone --sets 3 --unsolvable | graphiqp classify -

`graphiqp generate FAMILY --help` lists a family's options."""


class _Option(NamedTuple):
    """`keyword` is the generator's name for it. The default's type says what it takes."""

    flag: str
    keyword: str
    default: bool | int | str | None
    help: str


class _Family(NamedTuple):
    help: str
    make: str | Callable[..., Any]
    """The generator, or its name in `graphiqp.datasets`."""
    options: tuple[_Option, ...]


def _join(base: str, n: int, clique: bool) -> Any:
    import networkx

    shapes = {"empty": networkx.empty_graph, "path": networkx.path_graph}
    shapes |= {"cycle": networkx.cycle_graph, "complete": networkx.complete_graph}
    shape, _, order = base.partition(":")
    if shape not in shapes or order not in map(str, range(1, 1001)):
        raise InputError(
            f"--base must be {', '.join(shapes)}, a colon and 1 to 1000 vertices, not {brief(base)}"
        )
    return graphiqp.datasets.join_graph(shapes[shape](int(order)), n, clique=clique)


def _planted(**options: Any) -> Any:
    problem, _, value = graphiqp.datasets.planted_iqp(**options)
    notice(f"the planted optimum is {to_text(value)}")
    return problem


def _reduction(name: str) -> Callable[..., Any]:
    def make(unsolvable: bool, **options: Any) -> Any:
        instance = graphiqp.datasets.planted_k_sum(solvable=not unsolvable, **options)
        return getattr(graphiqp.datasets, name)(instance)

    return make


_SEED = _Option("--seed", "seed", 0, "the same seed gives the same instance")
_VARIABLES = _Option("--variables", "n", 6, "number of variables")
_RADIUS = _Option("--radius", "radius", 100, "size of the solution's entries")
_ROWS = _Option("--rows", "rows", 2, "inequalities besides the bounds")
_ENTRIES = _Option("--entries", "entries", 5, "size of the matrix entries")
_CURVATURE = _Option("--curvature", "curvature", "indefinite", "or mild, convex, concave")
_MANY = _VARIABLES._replace(default=50)
_DENSITY = _Option("--density", "density", 50, "percentage of the pairs that share a term")
_TYPED = (
    _Option("--parameter", "k", 4, "vertices in the cover or modulator"),
    _Option("--size", "size", 100, "vertices in all"),
    _Option("--types", "types", None, "neighbourhood types (default: twice the parameter)"),
    _SEED,
)
_K_SUM = (
    _Option("--sets", "k", 3, "k, the number of sets"),
    _Option("--size", "size", 4, "numbers in each set"),
    _Option("--unsolvable", "unsolvable", False, "let no choice meet the target"),
    _SEED,
)
_JOIN = (
    _Option("--base", "base", "empty:3", "empty:K, path:K, cycle:K or complete:K"),
    _Option("--outside", "n", 100, "vertices joined to all of the base"),
    _Option("--clique", "clique", False, "join them to each other too"),
)
_FLOW = (
    _Option("--nodes", "nodes", 5, "number of nodes"),
    _Option("--arcs", "arcs", 10, "number of arcs"),
    _Option("--capacity", "capacity", 100, "of each arc"),
)
_TRANSPORTATION = (
    _Option("--sources", "sources", 3, "number of sources"),
    _Option("--sinks", "sinks", 3, "number of sinks"),
    _Option("--amount", "amount", 100, "size of a shipment"),
)
_SHAPE = (
    _CURVATURE,
    _Option("--band", "band", None, "keep only entries this near the diagonal"),
    _Option("--continuous", "continuous", 0, "variables that need not be integers"),
)

_GRAPHS = {
    "cover": _Family("a random graph with a small vertex cover", "random_cover_graph", _TYPED),
    "modulator": _Family(
        "the same, a few vertices from a clique", "random_modulator_graph", _TYPED
    ),
    "lopsided": _Family(
        "a graph with lopsided or equal counts, and often symmetric",
        "lopsided_graph",
        (_TYPED[0], _Option("--clique", "clique", False, "join the outside vertices"), _SEED),
    ),
    "join": _Family("a small graph joined to many vertices, such as K_{3,n}", _join, _JOIN),
    "real": _Family(
        "a real or classical graph",
        "real_graph",
        (_Option("name", "name", "", "florentine, karate, davis, les-miserables, petersen, ..."),),
    ),
}
_MODELS = {
    "iqp": _Family(
        "a random program on a box",
        "random_iqp",
        (_VARIABLES, _ROWS._replace(default=0), _RADIUS, _ENTRIES, *_SHAPE, _SEED),
    ),
    "planted": _Family(
        "a program whose optimum is known, and printed on stderr",
        _planted,
        (_VARIABLES, _ROWS, _RADIUS, _SEED),
    ),
    "steep": _Family(
        "a program whose terms differ in scale by up to 10^30",
        "steep_iqp",
        (_VARIABLES._replace(default=4), _SEED),
    ),
    "flow": _Family("a quadratic network flow", "network_flow_iqp", (*_FLOW, _CURVATURE, _SEED)),
    "transportation": _Family(
        "a quadratic transportation problem",
        "transportation_iqp",
        (*_TRANSPORTATION, _CURVATURE, _SEED),
    ),
    "least-squares": _Family(
        "integer least squares", "least_squares_iqp", (_VARIABLES, _RADIUS, _ENTRIES, _SEED)
    ),
    "qubo": _Family(
        "a binary program without rows", "qubo_iqp", (_MANY, _DENSITY._replace(default=10), _SEED)
    ),
    "max-cut": _Family(
        "the maximum cut of a random graph",
        "max_cut_iqp",
        (_MANY, _DENSITY, _Option("--signed", "signed", False, "weights of 1 and -1"), _SEED),
    ),
    "box-qp": _Family("a continuous program on the unit cube", "box_qp", (_MANY, _DENSITY, _SEED)),
    "chord-gadget": _Family(
        "k-Sum as a concave program: minimum -k if solvable", _reduction("chord_gadget"), _K_SUM
    ),
    "chord-cone": _Family(
        "k-Sum as a form on a cone: unbounded if solvable", _reduction("chord_cone"), _K_SUM
    ),
}
_FAMILIES = _GRAPHS | _MODELS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = "Write a seeded graph or program. Numbers may be written like 1e12."
    parser.epilog = _EXAMPLES
    families = parser.add_subparsers(dest="family", metavar="FAMILY", required=True)
    for name, family in _FAMILIES.items():
        part = families.add_parser(name, help=family.help, description=f"Write {family.help}.")
        for option in family.options:
            _add_option(part, option)
        part.add_argument("--output", "-o", metavar="FILE", help="default: standard output")
        part.add_argument("--quiet", "-q", action="store_true", help="print no notices")
        formats = ("json", "edgelist") if name in _GRAPHS else ("lp", "mps", "json")
        part.add_argument(
            "--format",
            choices=formats[1:] if name == "real" else formats,
            help="default: by the extension of --output, else the first of these",
        )


def _add_option(parser: argparse.ArgumentParser, option: _Option) -> None:
    flag, keyword, default, text = option
    if not flag.startswith("-"):
        parser.add_argument(flag, help=text)
    elif isinstance(default, bool):
        parser.add_argument(flag, dest=keyword, action="store_true", help=text)
    else:
        kind, metavar = (str, "NAME") if isinstance(default, str) else (whole_number, "N")
        text += "" if default is None else f" (default: {default})"
        parser.add_argument(
            flag, dest=keyword, default=default, type=kind, metavar=metavar, help=text
        )


def run(args: argparse.Namespace) -> int:
    from graphiqp._files import write_atomically
    from graphiqp._formats.source import compressed, extension_of

    instance = _instance(_FAMILIES[args.family], args)
    output = None if args.output == "-" else args.output
    write = _graph_text if args.family in _GRAPHS else _model_text
    text = write(instance, args.format, extension_of(output or ""))
    if output is None:
        sys.stdout.write(text)
    else:
        write_atomically(output, compressed(output, text))
    return Exit.PROVED


def _instance(family: _Family, args: argparse.Namespace) -> Any:
    make = getattr(graphiqp.datasets, family.make) if isinstance(family.make, str) else family.make
    try:
        return make(**{option.keyword: getattr(args, option.keyword) for option in family.options})
    except InputError as error:  # name the flag, not the generator's argument
        keyword, _, rest = str(error).partition(" ")
        flags = {option.keyword: option.flag for option in family.options}
        raise InputError(f"{flags.get(keyword, keyword)} {rest}") from None


def _graph_text(G: Any, format: str | None, extension: str) -> str:
    """Counts as type graph JSON, or every edge in a list."""
    from graphiqp._formats.graphs import graph_text

    counted = isinstance(G, graphiqp.TypeGraph)
    formats = {"": "json" if counted else "edgelist"} | ({"json": "json"} if counted else {})
    formats |= dict.fromkeys(("txt", "edges", "edgelist"), "edgelist")
    if (format or _by_extension(extension, formats)) == "json" or not counted:
        return graph_text(G)
    import networkx

    return graph_text(networkx.convert_node_labels_to_integers(G.to_networkx()))


def _model_text(problem: Any, format: str | None, extension: str) -> str:
    from graphiqp._formats.models import problem_text

    formats = {"": "lp", "lp": "lp", "mps": "mps", "json": "json"}
    return problem_text(problem, format or _by_extension(extension, formats))


def _by_extension(extension: str, formats: dict[str, str]) -> str:
    if extension not in formats:
        endings = " or ".join(f".{ending}" for ending in formats if ending)
        raise InputError(f"--output must end in {endings}, or set --format")
    return formats[extension]
