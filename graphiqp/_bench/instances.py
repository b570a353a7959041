"""What a benchmark runs: an instance of one problem, from a built-in suite or a folder."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from graphiqp._formats.graphs import graph_text, read_graphs
from graphiqp._formats.models import problem_text, read_problem
from graphiqp.solver.errors import InputError, brief, notice
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import Number, to_text


@dataclass(frozen=True)
class Instance:
    """`problem` is named as its command, and `data` is its `IQP`, graph or `TypeGraph`.

    `parameter` and `digits` place it in the plots, among the others of its `family`.
    """

    problem: str
    family: str
    name: str
    data: Any
    parameter: int | None = None
    digits: int | None = None
    size: int | None = None
    """Of the densest subgraph."""
    reference: Number | None = None
    """The optimum, if it is planted or published."""
    weight: str | None = None
    """The edge attribute that holds a weighted graph's weights."""

    @property
    def maximize(self) -> bool:
        return self.data.maximize if isinstance(self.data, IQP) else self.problem == "densest"

    def fingerprint(self) -> str:
        """Changes with the content, so that a record of an edited file is not taken for new."""
        is_model = isinstance(self.data, IQP)
        text = problem_text(self.data, "json") if is_model else graph_text(self.data)
        if self.weight:
            weights = self.data.edges(data=self.weight, default=1)
            text += f"weights {' '.join(to_text(w) for _, _, w in weights)}"
        content = f"{self.problem} {self.size} {text}".encode("utf-8", "backslashreplace")
        return hashlib.sha256(content).hexdigest()[:16]


def folder_instances(
    folder: Path, problem: str, size: int | None, **reading: Any
) -> Iterator[Instance]:
    """The files of a folder, read one at a time. One that cannot be read is named and left out.

    `reading` holds arguments of `read_graphs`.
    """
    try:
        paths = sorted(p for p in folder.iterdir() if p.is_file() and not p.name.startswith("."))
    except OSError as error:
        raise InputError(f"cannot list {brief(str(folder), 200)}: {error.strerror}") from None
    found = False
    for path in paths:
        try:
            for instance in _read(path, problem, size, reading):
                found = True
                yield instance
        except InputError as error:
            notice(f"left out: {error}")
    if not found:
        wanted = "model; for graphs, set --problem" if problem == "solve" else "graph"
        raise InputError(f"{brief(str(folder), 200)} holds no {wanted}")


def _read(
    path: Path, problem: str, size: int | None, reading: dict[str, Any]
) -> Iterator[Instance]:
    if problem == "solve":
        p = read_problem(path)
        sides = [v for v in (*p.c, *p.b, *p.b_eq, *p.lower, *p.upper) if v is not None]
        digits = len(to_text(max((abs(v.numerator) for v in sides), default=0)))
        yield Instance(problem, problem, path.name, p, len(p.c), digits)
        return
    weight = "weight" if reading.get("weight") else None
    for i, G in enumerate(read_graphs(path, **reading)):
        name = f"{path.name} #{i + 1}" if i else path.name
        digits = len(to_text(G.number_of_nodes()))
        yield Instance(problem, problem, name, G, digits=digits, size=size, weight=weight)
