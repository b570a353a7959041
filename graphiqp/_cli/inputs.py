"""The graphs or the model that a command line names."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import graphiqp
from graphiqp._cli.arguments import weight_of
from graphiqp._formats.source import File
from graphiqp.datasets.real import REAL_GRAPHS, real_graph
from graphiqp.solver.errors import InputError, brief


def instances(args: Namespace, is_model: bool) -> Iterator[Any]:
    """Each graph of the input, or its model. A file wins over a built-in graph of its name."""
    options = {"format": args.format, "encoding": args.encoding}
    name = args.input
    if is_model:
        return iter([graphiqp.read_problem(file_of(name), **options)])
    if name.lower() in REAL_GRAPHS and (os.path.isdir(name) or not os.path.exists(name)):
        return iter([_built_in(name.lower(), weight_of(args))])
    if (
        name != "-"
        and not os.path.lexists(name)
        and name.replace("-", "").replace("_", "").isalnum()
    ):
        raise InputError(
            f"no file is named {brief(name)}, nor is a built-in graph: {', '.join(REAL_GRAPHS)}"
        )
    options |= {"two_mode": args.two_mode, "header": args.header, "columns": args.columns}
    return graphiqp.read_graphs(file_of(name), weight=weight_of(args), **options)


def weight_attribute(args: Namespace) -> str | None:
    """Where the graphs of `instances` hold their weights, if those were asked for."""
    return None if weight_of(args) is False else "weight"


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
