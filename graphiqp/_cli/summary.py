"""The summary of a result: what was read, the parameter, the route, the value, the witness."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import islice
from math import comb
from typing import Any

from graphiqp._api.results import Stats
from graphiqp._text import gap, short
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import Number, to_text
from graphiqp.solver.status import Status

Rows = list[tuple[str, str]]

_WITNESS_WIDTH = 400
_HEADINGS = {"arrange": "cost", "sum-cover": "cost", "crossing": "crossings", "solve": "value"}
_STOPS = {
    Status.TIME_LIMIT: "stopped by the time limit",
    Status.MEMORY_LIMIT: "stopped by the memory limit",
    Status.INTERRUPTED: "interrupted",
    Status.GAP_LIMIT: "stopped by the gap limit",
}


def counted(count: int, one: str, many: str = "") -> str:
    digits = f"{count:,}" if count < 10**30 else short(count)
    return f"{digits} {one if count == 1 else many or one + 's'}"


def description(instance: Any) -> str:
    if not isinstance(instance, IQP):
        vertices = counted(instance.number_of_nodes(), "vertex", "vertices")
        return f"{vertices}, {counted(instance.number_of_edges(), 'edge')}"
    sense = "maximise" if instance.maximize else "minimise"
    variables = f"{counted(len(instance.c), 'variable')} ({sum(instance.integer):,} integer)"
    inequalities = counted(len(instance.A), "inequality", "inequalities")
    return f"{sense} over {variables}, {inequalities}, {counted(len(instance.A_eq), 'equation')}"


def route(command: str, instance: Any, stats: Stats) -> Rows:
    rows = []
    if stats.parameter is not None:
        kind = _parameter_kind(command, instance, stats.parameter)
        types = "" if stats.types is None else f", {counted(stats.types, 'type')}"
        rows.append(("parameter", f"{kind} of {stats.parameter:,}{types}"))
    return [
        *rows,
        ("route", f"{stats.method}, {counted(stats.nodes, 'node')}, {stats.seconds:.2f} s"),
    ]


def _parameter_kind(command: str, G: Any, k: int) -> str:
    """What the k vertices of a search were. The number of edges mostly leaves one answer."""
    n, m = G.number_of_nodes(), G.number_of_edges()
    if m > comb(n, 2) - comb(n - k, 2):
        return "clique modulator"
    takes_either = command in ("arrange", "sum-cover") or getattr(G, "clique", False)
    may_leave_a_clique = takes_either and m >= comb(n - k, 2) > 0
    return "cover or modulator" if may_leave_a_clique else "vertex cover"


def verdict(command: str, result: Any, *, weighted: bool = False) -> tuple[str, str]:
    """A heading, and the value with what is proved about it."""
    if result.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return "answer", f"{result.status}, proved"
    if command == "classify":
        return "answer", "finite, proved" if result.kind else f"undecided: {_STOPS[result.status]}"
    heading = _HEADINGS.get(command) or ("density" if result.size is None else "edges")
    if weighted:
        heading = {"crossings": "cost", "edges": "weight"}.get(heading, heading)
    if result.status == Status.OPTIMAL:
        return heading, f"{_value(result.value)}, proved optimal"
    found = "none found" if result.value is None else f"{_value(result.value)}, not proved optimal"
    bound = "no bound" if result.bound is None else f"bound {short(result.bound, 30)}"
    distance = (
        "" if None in (result.value, result.bound) else f", gap {gap(result.value, result.bound)}"
    )
    return heading, f"{found}; {bound}{distance}; {_STOPS[result.status]}"


def witness(command: str, result: Any, saved: bool) -> Rows:
    """The start of the witness."""
    rest = "... (the rest is in the output file)" if saved else "... (--output FILE saves all)"
    if command == "crossing":
        return [] if saved else [("drawing", "--plot FILE shows it, --output FILE saves it")]
    if command in ("solve", "classify"):
        vectors = {"point": result.x, "ray": result.ray}
        return [(key, _start(_entries(x, result.names), rest)) for key, x in vectors.items() if x]
    heading = "vertices" if command == "densest" else "order"
    return [(heading, _start((_block(*block) for block in result.blocks), rest) or "none")]


def _value(value: Number) -> str:
    return (
        f"{to_text(value)} ({short(value, 0)})" if isinstance(value, Fraction) else to_text(value)
    )


def _entries(x: Iterable[Number], names: tuple[str, ...] | None) -> Iterator[str]:
    for j, value in enumerate(x):
        yield f"{names[j] if names else f'x{j + 1}'} = {to_text(value)}"


def _block(item: Any, count: int) -> str:
    if isinstance(item, frozenset):
        return f"{to_text(count)} x {{{' '.join(sorted(map(str, item)))}}}"
    return str(item)


def _start(pieces: Iterable[str], rest: str) -> str:
    shown: list[str] = []
    width = 0
    for piece in islice(pieces, _WITNESS_WIDTH):
        width += len(piece) + 2
        if width > _WITNESS_WIDTH:
            return ", ".join([*shown, rest])
        shown.append(piece)
    return ", ".join(shown)
