"""Our JSON form of a `TypeGraph`."""

from collections import Counter
from collections.abc import Hashable
from typing import Any

from graphiqp._formats.documents import (
    Numeral,
    as_list,
    check_fields,
    document_fields,
    document_text,
)
from graphiqp._formats.source import Source
from graphiqp.applications.typegraph import TypeGraph
from graphiqp.solver.errors import InputError, brief

FORMAT, VERSION = "graphiqp-type-graph", 1


def type_graph_text(G: TypeGraph) -> str:
    types = [
        {"neighbours": [v for v in G.modulator if v in neighbours], "count": count}
        for neighbours, count in G.counts.items()
    ]
    fields = {"modulator": G.modulator, "edges": G.edges, "types": types, "clique": G.clique}
    return document_text(FORMAT, VERSION, fields)


def type_graph(source: Source, document: Any) -> TypeGraph:
    fields = document_fields(source, document, FORMAT, VERSION)
    check_fields(source, fields, ("modulator", "types"), ("edges", "clique"))

    def labels(value: Any, name: str) -> list[Hashable]:
        return [_label(source, item) for item in as_list(source, value, name)]

    counts: Counter[frozenset[Hashable]] = Counter()
    for entry in as_list(source, fields["types"], "types"):
        check_fields(source, entry, ("neighbours", "count"))
        counts[frozenset(labels(entry["neighbours"], "neighbours"))] += _count(
            source, entry["count"]
        )
    modulator = labels(fields["modulator"], "modulator")
    edges: list[Any] = [
        labels(e, "edges") for e in as_list(source, fields.get("edges", []), "edges")
    ]
    try:
        return TypeGraph(modulator, edges, counts, clique=fields.get("clique", False))
    except InputError as error:
        raise source.error(0, str(error)) from None


def _label(source: Source, item: Any) -> Hashable:
    """The vertex label or type that `jsonable` wrote as `item`."""
    if isinstance(item, list):
        return tuple(_label(source, entry) for entry in item)
    if isinstance(item, dict):
        check_fields(source, item, ["type"])
        return frozenset(_label(source, entry) for entry in as_list(source, item["type"], "type"))
    label: Hashable = item
    return label


def _count(source: Source, value: Any) -> int:
    text = value.text if isinstance(value, Numeral) else value
    count = source.number(0, text) if isinstance(text, str) else text
    if type(count) is not int or count < 0:
        raise source.error(0, f'"count" must be a whole number >= 0, not {brief(value)}')
    return count
