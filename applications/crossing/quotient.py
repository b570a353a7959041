"""The caller's graph as a quotient by twins, and drawings of that with the caller's labels."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from graphiqp.applications.crossing.blocks import Quotient
from graphiqp.applications.crossing.drawings.clustering import Clustering, widths
from graphiqp.applications.crossing.drawings.labelled import (
    Drawing,
    Members,
    Unlisted,
    weighted_crossings,
)
from graphiqp.applications.crossing.heuristics.circular import circle_order
from graphiqp.applications.graph import Graph, as_graph
from graphiqp.applications.parameters import minimum_cover
from graphiqp.applications.twins import checked_cover, outside_classes
from graphiqp.applications.typegraph import (
    TypeGraph,
    listed,
    require_no_weight,
    require_own_cover,
    types_in,
)
from graphiqp.solver.budget import Budget
from graphiqp.solver.errors import InputError, brief, certify
from graphiqp.solver.rationals import Number, bits

_COVER_SECONDS = 0.5
_LARGEST_CLIQUE = 1000


@dataclass(frozen=True)
class LabelledQuotient:
    """A graph to draw, its quotient, and the caller's vertices behind each of the quotient's."""

    graph: Graph | TypeGraph
    quotient: Quotient
    members: Sequence[Members]

    @classmethod
    def of(
        cls, G: Any, cover: Iterable[Hashable] | None, budget: Budget, weight: Hashable = None
    ) -> Self:
        """From the arguments of a public function."""
        if not isinstance(G, TypeGraph):
            return cls._listed(as_graph(G, weight), cover, budget)
        require_no_weight(weight)
        outside = sum(G.counts.values())
        if G.clique and outside > _LARGEST_CLIQUE:
            raise InputError(
                f"G has a clique of {brief(outside)} vertices; a TypeGraph with clique=True has"
                f" no small vertex cover, and is drawn only up to {_LARGEST_CLIQUE}"
            )
        if G.clique and outside > 1:
            return cls._listed(listed(G), cover, budget)
        require_own_cover(G, cover)
        return cls._counted(G)

    @classmethod
    def _counted(cls, G: TypeGraph) -> Self:
        types = types_in(G)
        stars = [(u, t) for t, mask in enumerate(types.masks, types.k) for u in bits(mask)]
        edges = [*types.edges, *stars]
        quotient = Quotient(types.k, [1] * types.k + [*types.counts], edges, [1] * len(edges))
        members: list[Members] = [[label] for label in G.modulator]
        return cls(G, quotient, members + [Unlisted(neighbours, 0) for neighbours in G.counts])

    @classmethod
    def _listed(cls, graph: Graph, cover: Iterable[Hashable] | None, budget: Budget) -> Self:
        if cover is None:
            inside = minimum_cover(graph, budget.within(_COVER_SECONDS).inner()).vertices
        else:
            inside = checked_cover(graph, cover)
        groups = [[v] for v in inside] + list(_stacks(graph, inside))
        heads = graph.subgraph([group[0] for group in groups])
        edges, weights = [(u, v) for u, v in heads.edges.tolist()], heads.edge_weights.tolist()
        quotient = Quotient(len(inside), [*map(len, groups)], edges, weights)
        _certify_quotient(graph, quotient, groups)
        return cls(graph, quotient, [[graph.labels[v] for v in group] for group in groups])

    @property
    def unit(self) -> Number:
        """What a crossing of two edges of weight 1 costs the caller."""
        return self.graph.unit**2 if isinstance(self.graph, Graph) else 1

    def cost(self, drawing: Drawing) -> int:
        """The sum over the crossings of the product of their weights."""
        if isinstance(self.graph, TypeGraph) or self.graph.weights is None:
            return drawing.crossings
        return weighted_crossings(drawing, self.quotient.edge_weights)

    def drawing(self, clustering: Clustering) -> Drawing:
        """The drawing of a clustering, once that proves to be a good drawing of this graph."""
        certify(clustering.is_drawing(), "the routes are those of a good drawing in the plane")
        return Drawing(clustering, self._shares(clustering))

    def circle_drawing(self) -> Drawing:
        """The vertices around a circle, in an order that keeps most chords short."""
        graph, order = self.quotient, circle_order(self.quotient)
        node = {v: i for i, v in enumerate(order)}
        edges = [(node[u], node[v]) for u, v in graph.edges]
        clustering = Clustering(order, [graph.counts[v] for v in order], edges, {}, {})
        return Drawing(clustering, self._shares(clustering), circle=True)

    def _shares(self, clustering: Clustering) -> list[Members]:
        """Deal the vertices out to the nodes, and check that the nodes make up the graph."""
        graph, dealt = self.quotient, [0] * len(self.members)
        shares: list[Members] = []
        for v, count in zip(clustering.origins, clustering.counts, strict=True):
            group, first = self.members[v], dealt[v]
            if isinstance(group, Unlisted):
                shares.append(Unlisted(group.neighbours, first))
            else:
                shares.append(group[first : first + count])
            dealt[v] += count
        certify(
            dealt == list(graph.counts)
            and len(set(clustering.edges)) == len(clustering.edges)
            and {(clustering.origins[u], clustering.origins[v]) for u, v in clustering.edges}
            <= {*graph.edges}
            and sum(widths(clustering.counts, clustering.edges))
            == sum(widths(graph.counts, graph.edges)),
            "the drawing has the vertices and edges of the graph",
        )
        return shares


def _stacks(graph: Graph, cover: Sequence[int]) -> Iterator[list[int]]:
    """Twins whose edges weigh 1. The rules for stacks count edges, so the others stay single."""
    for group in outside_classes(graph, cover):
        plain = graph.strengths[group[0]] == graph.degrees[group[0]]
        yield from [group.tolist()] if plain else group[:, None].tolist()


def _certify_quotient(graph: Graph, quotient: Quotient, groups: Sequence[Sequence[int]]) -> None:
    n, group_of = len(groups), np.zeros(graph.n, dtype=np.int64)
    group_of[[v for group in groups for v in group]] = np.repeat(np.arange(n), quotient.counts)
    ends = np.sort(group_of[graph.edges], axis=1)
    certify(
        bool(np.isin(ends[:, 0] * n + ends[:, 1], [u * n + v for u, v in quotient.edges]).all())
        and sum(widths(quotient.counts, quotient.edges)) == graph.m,
        "vertices of one type have the same neighbours",
    )
    if graph.weights is not None:
        weights = quotient.edge_weights(range(n), ends.tolist())
        certify(weights == graph.edge_weights.tolist(), "the quotient has the graph's weights")
