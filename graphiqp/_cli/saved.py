"""Saved results, as `verify` and `--initial` read them."""

from collections.abc import Hashable
from typing import Any

from graphiqp._cli.inputs import file_of
from graphiqp._formats.documents import read_document
from graphiqp._formats.results import RESULT_FORMAT, RESULT_VERSION, jsonable
from graphiqp._formats.source import Source, load
from graphiqp._verify import GRAPH_PROBLEMS, MODEL_PROBLEMS
from graphiqp._verify.claims import Record, Refuted, field, number, require
from graphiqp._verify.classes import Classes, item_of
from graphiqp.applications.typegraph import TypeGraph
from graphiqp.solver.errors import InputError, brief, notice
from graphiqp.solver.problem import IQP

_ORDERS = ("arrangement", "sum-cover")
_STARTS = {
    "arrange": _ORDERS,
    "sum-cover": _ORDERS,
    "densest": ("densest",),
    "params": ("params",),
    "solve": MODEL_PROBLEMS,
}


def saved_results(name: str, verb: str) -> list[dict[str, Any]]:
    """One result, or one a line as a file of several graphs gives them."""
    source = load(file_of(name))
    lines = [text for _, text in source.content()]
    parts = [source]
    if lines[1:] and all(text[0] + text[-1] == "{}" for text in lines):
        parts = [Source(f"{source.name}, result {k}", text) for k, text in enumerate(lines, 1)]
    records = [read_document(part, RESULT_FORMAT, RESULT_VERSION) for part in parts]
    for part, record in zip(parts, records, strict=True):
        if record.get("problem") not in (*GRAPH_PROBLEMS, *MODEL_PROBLEMS):
            raise part.error(0, f"cannot {verb} a result of {brief(record.get('problem'))}")
    return records


def initial_of(command: str, instance: Any, record: Record) -> Any:
    """The witness as the argument `initial`. For `params`, that of the cover and the modulator."""
    try:
        problem = record["problem"]
        require(problem in _STARTS[command], f"{command} cannot start from a result of {problem}")
        if isinstance(instance, IQP):
            return _point(instance, record)
        if command == "params":
            parts = (field(record, key, dict) for key in ("vertex_cover", "clique_modulator"))
            return [_vertices(instance, part, "vertices") for part in parts]
        return _vertices(instance, record, "order" if problem in _ORDERS else "vertices")
    except Refuted as complaint:
        raise InputError(f"--initial: {complaint}") from None


def _point(problem: IQP, record: Record) -> Any:
    if record.get("x") is None:
        notice("the initial result holds no point")
        return None
    x = [number(entry, "an entry of x") for entry in field(record, "x", list)]
    if problem.names is None or record.get("names") is None:
        return x
    names = list(map(str, field(record, "names", list)))
    require(len(set(names)) == len(names) == len(x), "the names do not match the point")
    return dict(zip(names, x, strict=True))


def _vertices(G: Any, record: Record, listing: str) -> list[Any]:
    counted = isinstance(G, TypeGraph)
    items = (*G.modulator, *G.counts) if counted else G
    label: dict[Hashable, Any] = {item_of(jsonable(item)): item for item in items}
    classes = Classes(dict.fromkeys(label, 1), {})
    blocks = [(label[key], count) for key, count in classes.blocks(record, listing)]
    require(counted or all(count == 1 for _, count in blocks), "a vertex stands several times")
    return blocks if counted else [item for item, _ in blocks]
