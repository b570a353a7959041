"""GraphML and GEXF. Nested graphs are flattened. Entities are refused, so nothing expands."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from graphiqp._formats.graphs.draft import Draft, Options
from graphiqp._formats.graphs.records import LABEL_KEYS, Records
from graphiqp._formats.limits import MAX_DEPTH
from graphiqp._formats.source import Source
from graphiqp.solver.errors import brief

_ENDS = ("source", "target")
_CONTAINERS = ("graph", "nodes", "edges")


def read_markup(source: Source, options: Options) -> Iterator[Draft]:
    yield from _Parser(source, options).parse()


@dataclass
class _Element:
    tag: str
    attributes: dict[str, str]
    data: dict[str, str] = field(default_factory=dict)
    """Of a node or an edge, its declared attributes by name."""


class _Parser:
    def __init__(self, source: Source, options: Options) -> None:
        self.source, self.options, self.records = source, options, Records(source)
        self.body = source.text.lstrip()
        self.skipped_lines = source.line_at(len(source.text) - len(self.body)) - 1
        self.drafts: list[Draft] = []
        self.names: dict[tuple[str, str], str] = {}
        self.edge_defaults: dict[str, str] = {}
        self.open: list[_Element] = []
        self.text: list[str] = []
        self.directed = False
        self.expat = expat.ParserCreate("utf-8")
        self.expat.StartElementHandler = self._start
        self.expat.EndElementHandler = self._end
        self.expat.CharacterDataHandler = self.text.append
        self.expat.EntityDeclHandler = self._refuse_entity

    def parse(self) -> list[Draft]:
        for data, is_last in ((self.body.encode("utf-8", "replace"), False), (b"", True)):
            try:
                self.expat.Parse(data, is_last)
            except expat.ExpatError as error:
                if is_last:
                    raise self.source.cut_short("its last closing tag") from None
                message = f"invalid XML: {expat.ErrorString(error.code)}"
                raise self.source.error(self._line(), message) from None
        return self.drafts

    def _line(self) -> int:
        return self.expat.CurrentLineNumber + self.skipped_lines

    def _refuse_entity(self, *declaration: object) -> None:
        raise self.source.error(self._line(), "XML entity declarations are not supported")

    def _start(self, qualified: str, given: dict[str, str]) -> None:
        tag, line = qualified.rpartition(":")[2].lower(), self._line()
        attributes = {key.lower(): value for key, value in given.items()}
        element, parent = _Element(tag, attributes), self.open[-1].tag if self.open else ""
        if not parent and tag not in ("graphml", "gexf"):
            raise self.source.error(
                line, f"expected a graphml or gexf element, not {brief(qualified)}"
            )
        if len(self.open) >= MAX_DEPTH:
            raise self.source.too_deep(line)
        if tag == "hyperedge":
            raise self.source.error(line, "hyperedges are not supported")
        if tag in ("key", "attribute"):
            self._declare(element)
        elif tag == "graph":
            self.directed = "directed" in map(attributes.get, ("edgedefault", "defaultedgetype"))
        elif tag == "node" and parent in _CONTAINERS:
            element.data = attributes
            self.records.add_node(line, attributes.get("id"), element.data)
        elif tag == "edge" and parent in _CONTAINERS:
            element.data = {**self.edge_defaults, **attributes}
            self.records.edges.append((line, element.data))
            said = attributes.get("directed") or attributes.get("type")
            self.records.directions += said in ("true", "directed") if said else self.directed
        elif tag == "attvalue":
            self._keep(
                attributes.get("for") or attributes.get("id", ""), attributes.get("value", "")
            )
        self.open.append(element)
        self.text.clear()

    def _declare(self, key: _Element) -> None:
        """GraphML's key, or GEXF's attribute, whose ids for nodes and for edges may be the same."""
        given = key.attributes
        owner = given.get("for") or self.open[-1].attributes.get("class", "all")
        name = given.get("attr.name") or given.get("title") or given.get("id", "")
        for tag in ("node", "edge"):
            if tag == owner or (key.tag == "key" and (tag, given.get("id")) not in self.names):
                self.names[tag, given.get("id", "")] = name
        if owner in ("edge", "all") and name not in _ENDS:
            key.data["name"] = name

    def _end(self, qualified: str) -> None:
        element, text = self.open.pop(), "".join(self.text)
        if element.tag == "graph" and len(self.open) == 1:
            self.drafts.append(self.records.draft(self.options))
            self.records = Records(self.source)
        elif element.tag == "default" and self.open[-1].tag in ("key", "attribute"):
            self.edge_defaults.update(dict.fromkeys(self.open[-1].data.values(), text))
        elif element.tag == "data":
            self._keep(element.attributes.get("key", ""), text)
        elif element.tag in ("nodelabel", "edgelabel"):  # yEd
            self._keep("label", text)
        self.text.clear()

    def _keep(self, key: str, text: str) -> None:
        owner = next((e for e in reversed(self.open) if e.tag in ("node", "edge", "graph")), None)
        if owner is None:
            return
        name = self.names.get((owner.tag, key), key)
        if owner.tag == "node" and name.lower() in LABEL_KEYS:
            owner.data.setdefault(name.lower(), text)
        elif owner.tag == "edge" and name not in _ENDS:
            # A dynamic GEXF edge has several values, which together are no number.
            before = owner.attributes.setdefault(f" {name}", text)
            owner.data[name] = owner.attributes[f" {name}"] = (
                text if before == text else f"{before[:60]} then {text}"
            )
