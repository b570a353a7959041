"""Nodes with ids and edges between ids, in any order, each with named attributes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from graphiqp._formats.graphs.draft import Draft, Options, labels_or_ids, plain_labels
from graphiqp._formats.graphs.table import is_number
from graphiqp._formats.graphs.weights import no_such_weight
from graphiqp._formats.source import Source
from graphiqp.solver.errors import brief

LABEL_KEYS = ("label", "name")
_WEIGHT_KEYS = ("weight", "value")
_STRUCTURE = ("id", "key", "source", "target", "suid", "networkx_key")


@dataclass
class Records:
    """An edge is its line and its attributes, among them `source` and `target`."""

    source: Source
    nodes: dict[str, dict[str, str]] = field(default_factory=dict)
    edges: list[tuple[int, dict[str, str]]] = field(default_factory=list)
    directions: int = 0

    def add_node(self, line: int, name: str | None, attributes: dict[str, str]) -> None:
        if name is None:
            raise self.source.error(line, "a node has no id")
        if name in self.nodes:
            raise self.source.error(line, f"the node id {brief(name)} is given twice")
        self.nodes[name] = attributes

    def draft(self, options: Options) -> Draft:
        labels = plain_labels(self.nodes)
        for key in reversed(LABEL_KEYS):
            given = [attributes.get(key, "").strip() for attributes in self.nodes.values()]
            labels = labels_or_ids(given, labels)
        place = {name: v for v, name in enumerate(self.nodes)}

        def end(line: int, name: str | None) -> int:
            if name is None:
                raise self.source.error(line, "an edge lacks its source or its target")
            if name not in place:
                raise self.source.error(line, f"an edge ends at {brief(name)}, which is no node")
            return place[name]

        edges = [(end(at, e.get("source")), end(at, e.get("target"))) for at, e in self.edges]
        draft = Draft(labels, edges, directions=self.directions)
        weigh_by_name(self.source, draft, self.edges, options)
        return draft


def weigh_by_name(
    source: Source, draft: Draft, edges: Sequence[tuple[int, Mapping[str, str]]], options: Options
) -> None:
    """Weights from the attribute that the caller names, or else from `weight` or `value`."""
    draft.has_names = True
    keys = dict.fromkeys(key for _, attributes in edges for key in attributes)
    wanted = [options.weight] if isinstance(options.weight, str) else _WEIGHT_KEYS
    matches = (
        key
        for name in wanted
        for spelling in (str, str.casefold)
        for key in keys
        if spelling(key) == spelling(name)
    )
    if (chosen := next(matches, None)) is not None:
        for line, attributes in edges:
            draft.weigh(options, line, attributes.get(chosen, "").strip())
    elif options.weight and edges:
        others = (key for key in keys if key.lower() not in _STRUCTURE)
        numeric = [key for key in others if any(is_number(e.get(key, "")) for _, e in edges)]
        if numeric or options.weight not in (True, "weight"):
            raise no_such_weight(source, options.weight, numeric)
