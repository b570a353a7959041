"""The automorphisms of a block that keep some crossings fixed."""

from collections.abc import Sequence

import numpy as np

from graphiqp.applications.automorphisms import stabiliser_chain
from graphiqp.applications.crossing.kuratowski.subdivisions import Listing
from graphiqp.applications.graph import Graph
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import Array


def automorphisms(listing: Listing, crossed: Sequence[int], budget: Budget) -> list[Array]:
    """Generators that keep the weights and each pair in `crossed`, as permutations of the vertices
    followed by the edges. Each edge becomes a vertex, coloured by its weight, and so does each of
    those pairs, in a colour of its own."""
    n, m = len(listing.origins), len(listing.edges)
    links = [(v, n + e) for e, edge in enumerate(listing.edges) for v in edge]
    links += [(n + e, n + m + i) for i, pair in enumerate(crossed) for e in listing.pairs[pair]]
    rank = {weight: i for i, weight in enumerate(sorted({*listing.weights}), 1)}
    colours = (
        [0] * n + [rank[w] for w in listing.weights] + [m + 1 + i for i in range(len(crossed))]
    )
    graph = Graph.from_edges(range(len(colours)), links)
    return stabiliser_chain(graph, np.array(colours), range(n), budget).generators
