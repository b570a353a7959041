"""A listed graph or a type graph in one shape, under the labels that a saved result uses."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Self

from graphiqp._formats.results import jsonable
from graphiqp._verify.claims import Record, Refuted, field, require, whole
from graphiqp.applications.typegraph import TypeGraph
from graphiqp.solver.errors import brief
from graphiqp.solver.rationals import Number, exact, to_text

Block = tuple[Hashable, int]


@dataclass(frozen=True)
class Classes:
    """An item is a vertex, or a type of `sizes[item]` vertices.

    A link joins one vertex, its first item, to every vertex of its second, and has a weight
    above 0. The vertices of the items in `clique` are pairwise adjacent as well, with weight 1.
    """

    sizes: dict[Hashable, int]
    links: dict[tuple[Hashable, Hashable], Number]
    clique: frozenset[Hashable] = frozenset()

    @classmethod
    def of(cls, G: Any, weight: str | None = None) -> Self:
        if not isinstance(G, TypeGraph):
            item = {v: item_of(jsonable(v)) for v in G}
            links = {
                (item[u], item[v]): 1 if weight is None else exact(data.get(weight, 1), "a weight")
                for u, v, data in G.edges(data=True)
                if u != v
            }
            return cls(dict.fromkeys(item.values(), 1), {pair: w for pair, w in links.items() if w})
        item = {v: item_of(jsonable(v)) for v in (*G.modulator, *G.counts)}
        pairs = [*G.edges, *((u, near) for near in G.counts for u in near)]
        counts: dict[Any, int] = {**dict.fromkeys(G.modulator, 1), **G.counts}
        return cls(
            {item[v]: count for v, count in counts.items()},
            {(item[u], item[v]): 1 for u, v in pairs},
            frozenset(item[near] for near in G.counts if G.clique),
        )

    def edges_among(self, taken: dict[Hashable, int]) -> Number:
        """Their total weight."""
        inner = sum(taken.get(item, 0) for item in self.clique)
        linked = sum(taken.get(a, 0) * taken.get(b, 0) * w for (a, b), w in self.links.items())
        return linked + inner * (inner - 1) // 2

    def weight(self, a: Hashable, b: Hashable) -> Number:
        """Of the edge between vertices of two items; 0 if there is none."""
        in_clique = a in self.clique and b in self.clique
        return 1 if in_clique else self.links.get((a, b)) or self.links.get((b, a), 0)

    def blocks(self, record: Record, listing: str) -> list[Block]:
        """The record's vertices under the key `listing`, or else its blocks."""
        if listing in record:
            return [(self.item(label), 1) for label in field(record, listing, list)]
        pairs = field(record, "blocks", list)
        require(all(isinstance(p, list) and len(p) == 2 for p in pairs), "a block is malformed")
        return [(self.item(label), whole(count, "a block's count", 1)) for label, count in pairs]

    def item(self, label: Any) -> Hashable:
        """The item of a saved label. The vertices of a type are labelled (type, number)."""
        item = item_of(label)
        if item in self.sizes:
            return item
        if (
            isinstance(item, tuple)
            and item
            and isinstance(item[0], frozenset)
            and item[0] in self.sizes
        ):
            return item[0]
        raise Refuted(f"{brief(label)} is not in the graph")

    def taken(self, blocks: Iterable[Block], everything: bool) -> dict[Hashable, int]:
        """How many vertices of each item the blocks hold: at most all, or exactly all."""
        taken: Counter[Hashable] = Counter()
        for item, count in blocks:
            taken[item] += count
        for item, size in self.sizes.items():
            if taken[item] > size or (everything and taken[item] < size):
                times = f"{to_text(taken[item])} times, but the graph has {to_text(size)}"
                raise Refuted(f"the witness holds {brief(item)} {times}")
        return taken


def item_of(label: Any) -> Hashable:
    """A hashable stand-in for a label's JSON form."""
    if isinstance(label, list):
        return tuple(map(item_of, label))
    if isinstance(label, dict):
        return frozenset(map(item_of, field(label, "type", list)))
    item: Hashable = label
    return item
