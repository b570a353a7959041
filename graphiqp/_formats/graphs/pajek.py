"""Pajek networks (.net) and projects (.paj), whose partitions and vectors are skipped."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from graphiqp._formats.graphs.draft import Draft, Options, labels_or_ids, numbered, one_way
from graphiqp._formats.limits import MAX_VERTICES
from graphiqp._formats.source import Source
from graphiqp.solver.errors import brief

_FIELD = re.compile(r'"(.*?)"(?!\S)|(\S+)')
_OTHER_DATA = ("partition", "vector", "permutation", "cluster", "hierarchy")
_DRAWING = ("c", "l", "p", "w", "s", "a")
_LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")


@dataclass
class _Section:
    line: int
    name: str
    arguments: list[str]
    rows: list[tuple[int, str]] = field(default_factory=list)


def read_pajek(source: Source, options: Options) -> Iterator[Draft]:
    network: _Network | None = None
    skipping = False
    for section in _sections(source):
        if section.name in ("network", *_OTHER_DATA):
            skipping = section.name != "network"
        elif section.name == "vertices":
            if network and not skipping:
                yield network.finished()
            network = network if skipping else _Network(source, section, options)
        elif section.name not in _LINKS:
            raise source.error(section.line, f"unknown section {brief('*' + section.name)}")
        elif network:
            network.add(section)
        else:
            raise source.error(section.line, "expected *Vertices before the edges")
    if network:
        yield network.finished()


def _sections(source: Source) -> list[_Section]:
    sections: list[_Section] = []
    for line, text in source.content("%#"):
        if text.startswith("*"):
            name, *arguments = text[1:].lower().split() or [""]
            sections.append(_Section(line, name.partition(":")[0], arguments))
        elif sections:
            sections[-1].rows.append((line, text))
        else:
            source.note(line, "text before the first section is ignored")
    return sections


def _fields(text: str) -> list[str]:
    return (
        [quoted or bare for quoted, bare in _FIELD.findall(text)] if '"' in text else text.split()
    )


class _Network:
    def __init__(self, source: Source, vertices: _Section, options: Options) -> None:
        self.options = options
        self.source, self.start, self.has_links = source, vertices.line, False
        sizes = [*vertices.arguments, ""]
        self.n = source.count(vertices.line, sizes[0], "vertices", MAX_VERTICES)
        left = source.count(vertices.line, sizes[1], "rows", self.n) if sizes[1].isdigit() else 0
        self.names: dict[int, str] = {}
        for line, text in vertices.rows:
            number, name, *_ = *_fields(text), ""
            self.names[source.index(line, number, "a vertex", self.n)] = name.strip()
        self.places = {name: v for v, name in self.names.items()}
        labels = labels_or_ids([self.names[v] for v in sorted(self.names)], numbered(self.n))
        self.draft = Draft(labels, left=left or None)

    def finished(self) -> Draft:
        if not self.has_links:
            if self.names:
                self.source.require_count(self.start, "vertices", self.n, len(self.names))
            self.source.note(self.start, "no *Edges, *Arcs or *Matrix follows; is it truncated?")
        return self.draft

    def add(self, section: _Section) -> None:
        self.has_links = True
        if section.name == "matrix":
            self._add_matrix(section)
            return
        edges, before = self.draft.edges, len(self.draft.edges)
        for line, text in section.rows:
            fields = _fields(re.sub(r"^[0-9]+:\s*", "", text))  # a relation's number
            if section.name.endswith("list"):
                for v in fields[1:]:
                    edges.append((self._vertex(line, fields[0]), self._vertex(line, v)))
                    self.draft.weigh(self.options, line, "1")
            elif len(fields) < 2:
                raise self.source.error(line, f"expected two vertices, not {brief(text)}")
            else:
                edges.append((self._vertex(line, fields[0]), self._vertex(line, fields[1])))
                is_given = fields[2:] and fields[2].lower() not in _DRAWING
                self.draft.weigh(self.options, line, fields[2] if is_given else "1")
        self.draft.directions += (len(edges) - before) * section.name.startswith("arcs")

    def _vertex(self, line: int, text: str) -> int:
        if not text.isdigit() and text in self.places and len(self.places) == self.n:
            return self.places[text]
        return self.source.index(line, text, "a vertex", self.n)

    def _add_matrix(self, section: _Section) -> None:
        """A two-mode matrix has a row for each vertex of the first mode. Rows may wrap."""
        cells = [(line, cell) for line, text in section.rows for cell in text.split()]
        first = 0 if len(cells) == self.n**2 else self.draft.left or 0
        columns = self.n - first
        self.source.require_count(section.line, "cells", (first or self.n) * columns, len(cells))
        arcs = {
            (at // columns, first + at % columns): (line, "1" if value == 1 else text)
            for at, (line, text) in enumerate(cells)
            if (value := self.source.number(line, text))
        }
        unmatched = one_way(list(arcs))
        once = sorted({*unmatched, *((u, v) for u, v in arcs if u <= v)})
        self.draft.edges += arcs if self.options.weight else once
        self.draft.directions += 0 if first else len(unmatched)
        for cell in arcs.values():
            self.draft.weigh(self.options, *cell)
