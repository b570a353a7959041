"""The graphs or the model that a command line names."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from typing import Any

import graphiqp
from graphiqp._cli.arguments import weight_of
from graphiqp._formats.source import File
from graphiqp.datasets.real import REAL_GRAPHS, real_graph
from graphiqp.solver.errors import InputError, brief, notice

_TABLE_FLAGS = ("two_mode", "header", "columns")


def instances(args: Namespace, is_model: bool) -> Iterator[Any]:
    """Each graph of the input, or its model. A file wins over a built-in graph of its name."""
    name = args.input
    if is_model:
        _note_unused(args, _TABLE_FLAGS, "a model")
        problem = graphiqp.read_problem(file_of(name), format=args.format, encoding=args.encoding)
        return iter([problem])
    if name.lower() in REAL_GRAPHS and (os.path.isdir(name) or not os.path.exists(name)):
        _note_unused(args, ("format", "encoding", *_TABLE_FLAGS), "a built-in graph")
        return iter([_built_in(name.lower(), weight_of(args))])
    if (
        name != "-"
        and not os.path.lexists(name)
        and name.replace("-", "").replace("_", "").isalnum()
    ):
        raise InputError(
            f"no file is named {brief(name)}, nor is a built-in graph: {', '.join(REAL_GRAPHS)}"
        )
    from graphiqp._formats.graphs import checked_options, graphs_in

    options = checked_options(args.two_mode, args.header, weight_of(args), args.columns)
    return graphs_in(file_of(name), args.format, options._replace(signed=False), args.encoding)


def weight_attribute(args: Namespace) -> str | None:
    """Where the graphs of `instances` hold their weights, if those were asked for."""
    return None if weight_of(args) is False else "weight"


def _note_unused(args: Namespace, names: Iterable[str], what: str) -> None:
    for name in names:
        if (value := getattr(args, name, None)) is not None:
            notice(f"--{'no-' * (value is False)}{name.replace('_', '-')} is ignored for {what}")


def _built_in(name: str, weight: bool | str) -> Any:
    G = real_graph(name)
    if weight is not False and not all("weight" in data for *_, data in G.edges(data=True)):
        raise InputError(f"the built-in graph {name} has no weights")
    if weight not in (False, True, "weight"):
        raise InputError(f"the weights of {name} are not named {brief(weight)}; use --weighted")
    return G


def file_of(name: str) -> File:
    if name != "-":
        return name
    if sys.stdin is None:
        raise InputError("standard input is closed")
    return sys.stdin.buffer
