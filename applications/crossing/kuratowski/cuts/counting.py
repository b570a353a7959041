"""Counting over deleted vertices, for dense blocks with few orbits of vertices.

A good drawing of G holds one of G − v, so at least cr(G − v) of the pairs within G − v cross. That
is a row for the linear program, and so are its images under the automorphisms. Each crossing lies
in n − 4 of the n subgraphs, so the sum of their bounds over n − 4 is a bound by itself.

The subgraphs are solved first, one for each orbit, and in the same way.
"""

from collections.abc import Callable, Generator, Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from graphiqp.applications.automorphisms import orbit_roots
from graphiqp.applications.crossing.blocks import Block
from graphiqp.applications.crossing.drawings.clustering import Clustering, is_planar
from graphiqp.applications.crossing.kuratowski.cuts.rows import Count
from graphiqp.applications.crossing.kuratowski.cuts.search import BranchAndCut, Node
from graphiqp.applications.crossing.kuratowski.cuts.symmetry import automorphisms
from graphiqp.applications.crossing.kuratowski.subdivisions import Listing
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import Array
from graphiqp.solver.portfolio import Task, searching
from graphiqp.solver.tree import Incumbent, Tree

_FEWEST_VERTICES = 8  # below this the parity checks alone are as quick
_MOST_ORBITS, _MOST_VERTICES = 3, 12  # the second applies if there are several orbits


class Subgraph(NamedTuple):
    """Edges of a listing, and how often they cross each other at least."""

    edges: frozenset[int]
    need: int


def counted_tree(
    listing: Listing, best: Incumbent[Clustering], prove: Callable[[int], None], budget: Budget
) -> Generator[Task, None, tuple[Tree[Node, Clustering], list[Subgraph]]]:
    """The search below `best`, with rows for the graphs that lack one vertex or two; and the first
    kind. Bounds go to `prove` as they come."""
    n, generators = len(listing.origins), _generators(listing, budget)
    orbit = orbit_roots([image[:n] for image in generators], n).tolist()
    bounds = dict.fromkeys(orbit, 0)

    def lift(v: int, bound: int) -> None:
        bounds[v] = max(bounds[v], bound)
        prove(-(-sum(bounds[u] for u in orbit) // (n - 4)))

    near, far = [], []
    if len(bounds) == 1 or (len(bounds) <= _MOST_ORBITS and n <= _MOST_VERTICES):
        for v in bounds if generators else ():
            kept = [e for e, edge in enumerate(listing.edges) if v not in edge]
            ceiling = int(best.value or 0) * (n - 4) // n + len(bounds) - 1  # about the average
            inner = yield from _solve(_without(listing, v), ceiling, partial(lift, v), budget)
            near.append(Subgraph(frozenset(kept), bounds[v]))
            far += [Subgraph(frozenset(kept[e] for e in edges), need) for edges, need in inner]
    moves = [image[n:] - n for image in generators]
    near, search = _images(near, moves), BranchAndCut(listing)
    counts = [
        Count(np.flatnonzero(np.isin(listing.pairs, [*edges]).all(axis=1)).tolist(), need)
        for edges, need in budget.polled(near + _images(far, moves))
    ]
    return Tree(search, [search.root(counts, budget)], best, depth_first=True), near


def _solve(
    listing: Listing, ceiling: int, prove: Callable[[int], None], budget: Budget
) -> Generator[Task, None, list[Subgraph]]:
    """Prove the crossing number, or the ceiling if that is less."""
    yield Budget.check
    if is_planar(listing.edges):
        return []
    tree, near = yield from counted_tree(listing, Incumbent(ceiling), prove, budget)
    yield from searching(tree, lambda: prove(int(tree.bound() or 0)))
    return near


def _generators(listing: Listing, budget: Budget) -> list[Array]:
    """No automorphisms, unless the graph is unweighted, and so dense that G − v is connected."""
    n, least = len(listing.origins), np.bincount(np.ravel(listing.edges)).min()
    if n < _FEWEST_VERTICES or 2 * least <= n or max(listing.weights) > 1:
        return []
    return automorphisms(listing, (), budget)


def _without(listing: Listing, v: int) -> Listing:
    """G − v, with its edges in their order."""
    edges = [(a - (a > v), b - (b > v)) for a, b in listing.edges if v not in (a, b)]
    n = len(listing.origins) - 1
    return Listing(Block(n, [1] * n, edges, [1] * len(edges)))


def _images(subgraphs: Iterable[Subgraph], moves: Sequence[Array]) -> list[Subgraph]:
    """The subgraphs, and all that these permutations of the edges make of them."""
    found = list(dict.fromkeys(subgraphs))
    seen = set(found)
    for edges, need in found:
        for move in moves:
            if (image := Subgraph(frozenset(move[list(edges)].tolist()), need)) not in seen:
                seen.add(image)
                found.append(image)
    return found
