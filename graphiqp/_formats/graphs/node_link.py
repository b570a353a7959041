"""JSON of other programs: node-link data (networkx, D3) and Cytoscape's elements."""

from typing import Any

from graphiqp._formats.documents import Numeral, as_list
from graphiqp._formats.graphs.draft import Draft, Options
from graphiqp._formats.graphs.records import Records
from graphiqp._formats.source import Source
from graphiqp.solver.errors import brief
from graphiqp.solver.rationals import to_text


def node_link(source: Source, document: Any, options: Options) -> Draft:
    """Without a list of nodes, the edges name them."""
    nodes, edges = _lists(source, document)
    records = Records(source)
    records.edges = [(0, _record(source, edge)) for edge in edges]
    ends = [edge[key] for _, edge in records.edges for key in ("source", "target") if key in edge]
    found = [_record(source, node) for node in ([] if nodes is None else nodes)]
    by_place = all(map(str.isdigit, ends))
    key = next((key for key in ("id", "key", "name") if any(key in node for node in found)), "id")
    names = [node.get(key) for node in found]
    if ends and by_place and not set(ends) <= set(names) and _are_places(names, edges):
        for node, name in zip(found, names, strict=True):
            node.setdefault("name", name or "")
        names = [*map(str, range(len(found)))]
    for name, node in zip(names, found, strict=True):
        records.add_node(0, name, node)
    if nodes is None:
        records.nodes = {name: {} for name in ends}
    is_directed = isinstance(document, dict) and document.get("directed") is True
    records.directions = len(edges) * is_directed
    return records.draft(options)


def _are_places(names: list[str | None], edges: list[Any]) -> bool:
    """D3 refers to nodes by their places in the list, as numbers, where no node is named by one."""
    is_numbered = all(type(edge.get("source")) is int for edge in edges)
    return is_numbered and not any(name and name.isdigit() for name in names)


def _lists(source: Source, document: Any) -> tuple[list[Any] | None, list[Any]]:
    """The nodes, if they are listed, and the edges."""
    content = document.get("elements", document) if isinstance(document, dict) else document
    if isinstance(content, list):
        is_edge = [{"source", "target"} <= _record(source, item).keys() for item in content]
        nodes = [item for item, edge in zip(content, is_edge, strict=True) if not edge]
        edges = [item for item, edge in zip(content, is_edge, strict=True) if edge]
        if edges or (nodes and content is not document):
            return nodes or None, edges
    elif isinstance(content, dict):
        keys = [key for key in ("edges", "links") if key in content]
        if len(keys) == 1 or (not keys and content is not document and "nodes" in content):
            edges = as_list(source, content[keys[0]], keys[0]) if keys else []
            return as_list(source, content["nodes"], "nodes") if "nodes" in content else None, edges
    raise source.error(
        1,
        'expected JSON with "nodes" and either "edges" or "links", Cytoscape\'s "elements", or'
        ' "format": "graphiqp-type-graph"',
    )


def _record(source: Source, item: Any) -> dict[str, str]:
    """The fields of a node or an edge as text. Cytoscape keeps them under "data"."""
    if type(item) in (str, int):
        item = {"id": item}
    elif isinstance(item, list) and len(item) in (2, 3) and not isinstance(item[-1], dict):
        item = dict(zip(("source", "target", "weight"), item, strict=False))
    if not isinstance(item, dict):
        raise source.error(0, f"expected a node or an edge, not {brief(item)}")
    fields = dict(item)
    for key in ("attributes", "data"):
        if isinstance(item.get(key), dict):
            fields = {**item[key], **fields}
    if "source" not in fields and {"from", "to"} <= fields.keys():
        fields.update(source=fields.pop("from"), target=fields.pop("to"))
    return {key: _text(value) for key, value in fields.items() if value is not None}


def _text(value: Any) -> str:
    if isinstance(value, list):
        return f"({', '.join(map(_text, value))})"
    if isinstance(value, dict):
        return _text(value.get("id", "{...}"))
    if isinstance(value, Numeral):
        return value.text
    return to_text(value) if type(value) is int else str(value)
