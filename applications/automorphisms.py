"""Automorphisms of a coloured graph, by colour refinement and individualisation.

Each one is checked against the edges and their weights. A search that takes long is given up, so
they may generate only a subgroup, which serves every use here. igraph would find them too, but
importing it imports pyplot into the caller's program.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from graphiqp.applications.graph import Graph, component_roots
from graphiqp.applications.weights import ranks
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import Array

_MOST_NODES = 200  # of the search for one automorphism


class Chain(NamedTuple):
    """`orbits[i]` is that of the i-th base, which comes first, under a group that fixes the earlier
    bases and holds the groups of the later ones. The `generators` are those of the first group."""

    orbits: list[list[int]]
    generators: list[Array]


def stabiliser_chain(graph: Graph, colours: Array, bases: Iterable[int], budget: Budget) -> Chain:
    """For automorphisms that keep the `colours`, which are small numbers."""
    if graph.weights is not None:  # only their equality matters
        graph = replace(graph, weights=ranks(graph.weights).astype(np.uint64))
    shades, levels = _refined(graph, colours.astype(np.uint64)), []
    for base in bases:
        budget.check()
        alike = np.flatnonzero(shades == shades[base]).tolist()
        fixed = _refined(graph, shades, base) if len(alike) > 1 else shades
        levels.append((base, alike, shades, fixed))
        shades = fixed
    chain = Chain([], [])
    for base, alike, shades, fixed in reversed(levels):
        orbit = [base]
        for v in alike:
            if v not in orbit:
                budget.check()
                nodes = iter(range(_MOST_NODES))
                image = _matching(graph, fixed, _refined(graph, shades, v), nodes)
                earlier = [level[0] for level in levels[: -1 - len(chain.orbits)]]
                if image is not None and _keeps(image, colours, earlier):
                    chain.generators.append(image)
                    orbit = _orbit(base, chain.generators)
        chain.orbits.insert(0, orbit)
    return chain


def orbit_roots(images: Iterable[Array], size: int) -> Array:
    """For each element, the least in its orbit under these permutations."""
    pairs = [np.zeros((2, 0), dtype=np.int64)]
    for image in images:
        moved = np.flatnonzero(image != np.arange(size))
        pairs.append(np.stack((moved, image[moved])))
    return component_roots(size, *np.concatenate(pairs, axis=1))


def _keeps(image: Array, colours: Array, fixed: list[int]) -> bool:
    """Shades are hashes, so they make this all but certain."""
    return bool((colours[image] == colours).all() and (image[fixed] == fixed).all())


def _orbit(base: int, generators: list[Array]) -> list[int]:
    orbit, images = [base], np.array(generators)
    for v in orbit:
        orbit += sorted(set(images[:, v].tolist()) - set(orbit))
    return orbit


def _refined(graph: Graph, shades: Array, single: int | None = None) -> Array:
    """Set one vertex apart, and mix the neighbours' shades in until no more differ."""
    shades, cells = shades.copy(), 0
    if single is not None:
        shades[single] = ~shades[single]
    while cells < (cells := len(np.unique(shades))):
        mixed = _hashed(shades)
        seen = mixed[graph.targets]
        seen = seen if graph.weights is None else _hashed(seen + graph.weights)
        sums = np.concatenate((np.zeros(1, np.uint64), np.cumsum(seen)))
        shades = _hashed(mixed) + np.diff(sums[graph.starts])
    return shades


def _hashed(words: Array) -> Array:
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        words = (words ^ words >> np.uint64(29)) * np.uint64(factor) + np.uint64(1)
    return words


def _matching(graph: Graph, source: Array, target: Array, nodes: Iterator[int]) -> Array | None:
    """An automorphism that takes each vertex to one whose `target` is its `source`."""
    if next(nodes, None) is None or not np.array_equal(np.sort(source), np.sort(target)):
        return None
    image, moved = np.arange(graph.n), np.flatnonzero(source != target)
    image[moved[np.argsort(source[moved])]] = moved[np.argsort(target[moved])]
    arcs = graph.sources * graph.n + graph.targets
    images = image[graph.sources] * graph.n + image[graph.targets]
    weights = graph.weights
    if np.array_equal(np.sort(arcs), np.sort(images)) and (
        weights is None or np.array_equal(weights[np.argsort(arcs)], weights[np.argsort(images)])
    ):
        return image
    _, cell, sizes = np.unique(source, return_inverse=True, return_counts=True)
    undecided = np.flatnonzero(sizes[cell] > 1)
    if not len(undecided):
        return None
    v = undecided[np.argmax(image[undecided] != undecided)]
    fixed = _refined(graph, source, v)
    for w in np.flatnonzero(target == source[v]).tolist():
        if (found := _matching(graph, fixed, _refined(graph, target, w), nodes)) is not None:
            return found
    return None
