"""Graphs with a small vertex cover or clique modulator, by parameter, number of types and size.

They are `TypeGraph`s, so their size is only a number; `.to_networkx()` lists them.
"""

import random
from collections.abc import Iterable
from itertools import combinations, pairwise
from typing import Any

from graphiqp.applications.typegraph import TypeGraph
from graphiqp.datasets.arguments import count, listed_graph, seeded
from graphiqp.solver.rationals import bits

_MOST_PARAMETER = 1000
_MOST_TYPES = 100_000
_MOST_LOPSIDED = 12
_ROUND_COUNTS = (1, 2, 3, 10**3, 10**6, 10**9)


def random_cover_graph(k: int, size: int, *, types: int | None = None, seed: int = 0) -> TypeGraph:
    """A random graph with the vertex cover 0..k-1, which need not be a least one.

    Pairs in the cover are edges by coin toss. The other vertices fall at random into random,
    nonempty neighbourhoods. For given `types`, these do not depend on `size`.

    Parameters
    ----------
    k : int
        The vertices in the cover, from 1 to 1,000.
    size : int
        The vertices in all: any number above `k`.
    types : int, optional
        The distinct neighbourhoods, from 1 to the least of 2^k - 1, `size` - `k` and 100,000. By
        default 2k, or as many as there can be.
    seed : int, default 0
        At least 0. The same arguments give the same instance.

    Returns
    -------
    TypeGraph
        The graph by counts; `.to_networkx()` lists it.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> random_cover_graph(4, 10**12, types=6)
    TypeGraph(cover 4, 6 types, 1000000000000 vertices)
    """
    return _random_type_graph(k, size, types, seeded(seed), clique=False)


def random_modulator_graph(
    k: int, size: int, *, types: int | None = None, seed: int = 0
) -> TypeGraph:
    """A random graph whose vertices outside 0..k-1 form a clique.

    It is `random_cover_graph` of the same arguments, with the outside vertices joined.

    Parameters
    ----------
    k : int
        The vertices in the modulator, from 1 to 1,000.
    size : int
        The vertices in all: any number above `k`.
    types : int, optional
        The distinct neighbourhoods, from 1 to the least of 2^k - 1, `size` - `k` and 100,000. By
        default 2k, or as many as there can be.
    seed : int, default 0
        At least 0. The same arguments give the same instance.

    Returns
    -------
    TypeGraph
        The graph by counts, with `clique` true; `.to_networkx()` lists it.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> random_modulator_graph(3, 100)
    TypeGraph(clique modulator 3, 6 types, 100 vertices)
    """
    return _random_type_graph(k, size, types, seeded(seed), clique=True)


def lopsided_graph(k: int, *, clique: bool = False, seed: int = 0) -> TypeGraph:
    """A graph with the vertex cover 0..k-1, or that clique modulator, whose optima tend to tie.

    Counts are 1, 2, 3, 10^3, 10^6, 10^9 or powers of two up to 2^60, and for one seed in four all
    equal. For about half the seeds, some permutations of 0..k-1 are automorphisms.

    Parameters
    ----------
    k : int
        The vertices in the cover or modulator, from 1 to 12.
    clique : bool, default False
        Whether the other vertices are joined to each other.
    seed : int, default 0
        At least 0. The same arguments give the same instance.

    Returns
    -------
    TypeGraph
        The graph by counts, which is mostly too large to list.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> lopsided_graph(4, seed=1)
    TypeGraph(cover 4, 4 types, 1000000008 vertices)
    """
    k, rng = count(k, "k", 1, _MOST_LOPSIDED), seeded(seed)
    turn, mirror = [*range(1, k), 0], [*reversed(range(k))]
    group = rng.choice([[turn], [mirror], [turn, mirror], [rng.sample(range(k), k)]])
    if rng.random() < 0.5:
        group = []
    sizes = [*_ROUND_COUNTS, *(2 ** rng.randint(2, 60) for _ in range(2))]
    if rng.random() < 0.25:
        sizes = [rng.choice(sizes[2:])]
    pairs = [1 << u | 1 << v for u, v in combinations(range(k), 2)]
    edges = [pair for orbit in _orbits(pairs, group) if rng.random() < 0.5 for pair in orbit]
    wanted = rng.randint(1, min(2**k - 1, rng.choice([k, 2 * k, 6 * k])))
    counts: dict[tuple[int, ...], int] = {}
    for orbit in _orbits(rng.sample(range(1, 2**k), wanted), group):
        if len(counts) < wanted:
            counts |= dict.fromkeys((tuple(bits(mask)) for mask in orbit), rng.choice(sizes))
    return TypeGraph(range(k), [(u, v) for u, v in map(bits, edges)], counts, clique=clique)


def join_graph(H: Any, n: int, *, clique: bool = False) -> TypeGraph:
    """A graph with new vertices joined to all of it. If `H` has no edges, that is K_{m,n}.

    Parameters
    ----------
    H : networkx.Graph, igraph.Graph or TypeGraph
        An undirected graph without parallel edges, small enough to list.
    n : int
        The new vertices: any number from 0.
    clique : bool, default False
        Whether the new vertices are joined to each other.

    Returns
    -------
    TypeGraph
        Its modulator is the vertices of `H`, under their own labels.

    Raises
    ------
    InputError
        If `H` is no graph, or another argument is out of its range.

    Examples
    --------
    >>> import networkx
    >>> join_graph(networkx.cycle_graph(4), 10**9).number_of_edges()
    4000000004
    """
    graph = listed_graph(H)
    edges = [(graph.labels[u], graph.labels[v]) for u, v in graph.edges.tolist()]
    return TypeGraph(graph.labels, edges, {tuple(graph.labels): count(n, "n", 0)}, clique=clique)


def _random_type_graph(
    k: int, size: int, types: int | None, rng: random.Random, *, clique: bool
) -> TypeGraph:
    k = count(k, "k", 1, _MOST_PARAMETER)
    outside = count(size, "size", k + 1) - k
    most = min(2**k - 1, outside, _MOST_TYPES)
    types = min(2 * k, most) if types is None else count(types, "types", 1, most)
    edges = [pair for pair in combinations(range(k), 2) if rng.random() < 0.5]
    masks = _distinct(types, 2**k, rng)
    cuts = [0, *_distinct(types - 1, outside, rng), outside]
    counts = {tuple(bits(mask)): b - a for mask, (a, b) in zip(masks, pairwise(cuts), strict=True)}
    return TypeGraph(range(k), edges, counts, clique=clique)


def _orbits(masks: Iterable[int], permutations: list[list[int]]) -> list[list[int]]:
    """The orbits that these bit sets lie in, each once."""
    orbits: list[list[int]] = []
    for mask in masks:
        if not any(mask in orbit for orbit in orbits):
            orbit = [mask]
            for member in orbit:
                images = {sum(1 << image[u] for u in bits(member)) for image in permutations}
                orbit += sorted(images.difference(orbit))
            orbits.append(orbit)
    return orbits


def _distinct(wanted: int, limit: int, rng: random.Random) -> list[int]:
    """Different numbers in 1..limit-1, rising. Floyd's sampling works for a limit of any size."""
    chosen: set[int] = set()
    for top in range(limit - wanted, limit):
        number = rng.randint(1, top)
        chosen.add(top if number in chosen else number)
    return sorted(chosen)
