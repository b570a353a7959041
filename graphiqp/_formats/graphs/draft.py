"""A graph as its file lists it, and the one step that makes it simple."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import starmap
from operator import eq
from typing import Any, NamedTuple

from graphiqp._formats.graphs.weights import (
    Cell,
    combined,
    exact_weights,
    is_weight,
    no_such_weight,
)
from graphiqp._formats.limits import MAX_VERTICES
from graphiqp._formats.source import Source
from graphiqp.solver.errors import InputError, brief
from graphiqp.solver.rationals import Number

COLUMNS = "--columns A,B (columns=(A, B))"


class Options(NamedTuple):
    """What the caller has settled; `None` leaves it to the file."""

    two_mode: bool | None = None
    header: bool | None = None
    weight: bool | str = False
    columns: tuple[int | str, ...] = ()
    signed: bool = True
    """Whether an edge may have a negative weight."""

    @property
    def headings(self) -> set[str]:
        """The names that the caller expects in a header, in lower case."""
        names = (name for name in (self.weight, *self.columns) if isinstance(name, str))
        return {name.casefold() for name in names if not name.isdigit()}


@dataclass
class Draft:
    """`edges` holds pairs of places in `labels`. The first `left` vertices are one mode of two."""

    labels: Sequence[Hashable]
    edges: list[tuple[int, int]] = field(default_factory=list)
    left: int | None = None
    directions: int = 0
    weights: int = 0
    mirrored: bool = False
    """Whether the format lists an edge from both ends, which then is no repeat."""
    values: list[Cell] = field(default_factory=list)
    """The weight of each edge, if the caller wants it. Otherwise `weights` counts those dropped."""
    has_names: bool = False
    """Whether the format names its weights, so that the caller's name has been looked up."""
    semicolons: bool = False
    """Whether the file comes from a place where 1.234 may be a whole number."""

    def weigh(self, options: Options, line: int, text: str) -> None:
        """Take the weight of one more edge."""
        if options.weight:
            self.values.append((line, text))
        else:
            self.weights += is_weight(text)

    def graph(self, source: Source, options: Options) -> Any:
        import networkx

        require_room(source, 0, len(self.labels))
        labels, G = list(self.labels), networkx.Graph()
        # Filled in place: on a million edges, networkx's own methods take twice as long.
        rows: list[dict[Hashable, Any]] = [{} for _ in labels]
        loops = sum(starmap(eq, self.edges))
        dropped = {"direction": self.directions, "weight": self.weights, "loop": loops}
        if weight := options.weight:
            if weight not in (True, "weight") and not self.has_names:
                raise no_such_weight(source, weight, [])
            cells = self.values or [(0, "")] * len(self.edges)
            weights = exact_weights(source, cells, self.semicolons)
            for (u, v), total in combined(source, self.edges, weights).items():
                if total < 0 and not options.signed:
                    raise self._negative(source, {u, v}, weights)
                rows[u][labels[v]] = rows[v][labels[u]] = {"weight": total}
            dropped["zero-weight edge"] = weights.count(0)
        else:
            for u, v in self.edges:
                if u != v:
                    rows[u][labels[v]] = rows[v][labels[u]] = {}
            if self.mirrored:
                kept = len({(u, v) for u, v in self.edges if u != v})
            else:
                kept = sum(map(len, rows)) // 2
            dropped["repeated edge"] = len(self.edges) - loops - kept
        G._adj.update(zip(labels, rows, strict=True))
        G._node.update(zip(labels, map(self._attributes, range(len(labels))), strict=True))
        if parts := [f"{n:,} {what}{'s' * (n > 1)}" for what, n in dropped.items() if n]:
            source.note(0, f"dropped {', '.join(parts)}")
        return G

    def _negative(self, source: Source, ends: set[int], weights: Sequence[Number]) -> InputError:
        """Names the first line that gives this edge a negative weight."""
        at = next(i for i, edge in enumerate(self.edges) if weights[i] < 0 and {*edge} == ends)
        (line, text), edge = self.values[at], tuple(self.labels[v] for v in self.edges[at])
        return source.error(
            line, f"the weight of the edge {brief(edge)} must be at least 0, not {brief(text)}"
        )

    def _attributes(self, place: int) -> dict[str, int]:
        return {} if self.left is None else {"bipartite": int(place >= self.left)}


def require_room(source: Source, line: int, vertices: int) -> None:
    if vertices > MAX_VERTICES:
        raise source.error(line, f"{vertices:,} vertices are beyond the limit of {MAX_VERTICES:,}")


def numbered(n: int) -> range:
    return range(1, n + 1)


def one_way(arcs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """The arcs whose reverse is missing."""
    present = set(arcs)
    return [(u, v) for u, v in arcs if (v, u) not in present]


def places(names: Iterable[str]) -> dict[str, int]:
    """The distinct names, numbered as they first appear."""
    return {name: place for place, name in enumerate(dict.fromkeys(names))}


def plain_labels(names: Iterable[str]) -> Sequence[Hashable]:
    """Integers if every name is one in its usual spelling, so that 01 and 1 stay apart."""
    texts = list(names)
    try:
        numbers = [int(text) for text in texts]
    except ValueError:
        return texts
    return numbers if list(map(str, numbers)) == texts else texts


def labels_or_ids(labels: Sequence[str | None], ids: Sequence[Hashable]) -> Sequence[Hashable]:
    """The labels if each vertex has its own."""
    given = [label for label in labels if label]
    return plain_labels(given) if len(set(given)) == len(ids) else ids


def two_mode_labels(left: Sequence[object], right: Sequence[object]) -> Sequence[Hashable]:
    """The names of both sides; marked L: and R: if the sides share one, numbered if one repeats."""
    names = [str(name) for name in (*left, *right)]
    if len(set(names)) == len(names) and all(names):
        return plain_labels(names)
    marked: list[Hashable] = []
    for mark, side in (("L", left), ("R", right)):
        distinct = len(set(side) - {""}) == len(side)
        marked += [f"{mark}:{name}" for name in (side if distinct else numbered(len(side)))]
    return marked
