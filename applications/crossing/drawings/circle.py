"""The drawing of last resort: nodes around a circle, and edges as chords.

Two chords cross just when their ends alternate. So this drawing is good, takes no space beyond the
order of the nodes, and is counted without listing its crossings. It serves when a limit stops the
search before a large graph has any other.
"""

from collections.abc import Sequence

import numpy as np

from graphiqp.applications.crossing.drawings.clustering import (
    Clustering,
    Edge,
    Route,
    stacked_crossings,
    widths,
)
from graphiqp.solver.jit import INT64_SAFE, Array


def circle_value(
    counts: Sequence[int], edges: Sequence[Edge], weights: Sequence[int] | None = None
) -> int:
    """The crossings when the nodes stand in the order of their numbers."""
    chords = np.array(edges, dtype=np.int64).reshape(-1, 2)
    lanes = chord_widths(counts, edges, weights)
    return chord_crossings(chords, lanes) + stacked_crossings(counts, edges)


def chord_widths(
    counts: Sequence[int], edges: Sequence[Edge], weights: Sequence[int] | None
) -> Array:
    """The lanes of each edge, in a type that holds the square of their sum."""
    lanes = widths(counts, edges, weights)
    return np.array(lanes, dtype=np.int64 if sum(lanes) ** 2 < INT64_SAFE else object)


def chord_crossings(chords: Array, lanes: Array) -> int:
    """The crossings between the lanes of different chords.

    Chords (a, b) and (c, d) cross if a < c < b < d. These are the pairs with a < c and b < d, less
    those with b <= c. The first kind is counted at the highest bit in which b and d differ.
    """
    ends = np.sort(chords, axis=1)
    order = np.lexsort((-ends[:, 1], ends[:, 0]))
    (low, high), width = ends[order].T, lanes[order]
    rising = 0
    for bit in range(int(high.max(initial=0)).bit_length()):
        grouped = np.argsort(high >> bit + 1, kind="stable")
        prefix, upper = high[grouped] >> bit + 1, (high[grouped] >> bit & 1).astype(bool)
        before = np.concatenate(([0], np.cumsum(np.where(upper, 0, width[grouped]))))
        in_group = before[:-1] - before[np.searchsorted(prefix, prefix)]
        rising += int((in_group * width[grouped])[upper].sum())
    by_high = np.argsort(high)
    ended = np.concatenate(([0], np.cumsum(width[by_high])))
    apart = int((ended[np.searchsorted(high[by_high], low, side="right")] * width).sum())
    return rising - apart


def circle_clustering(
    origins: Sequence[int], counts: Sequence[int], edges: Sequence[Edge]
) -> Clustering:
    """The same drawing with its crossings listed.

    Cut the circle open to a line. Each edge rises from its left end, runs level and drops to its
    right end; longer edges run higher, and stand further out at their ends.
    """
    spans = [(min(edge), max(edge)) for edge in edges]
    ways = [1 if u < v else -1 for u, v in edges]
    height = [(b - a, e) for e, (a, b) in enumerate(spans)]
    legs = sorted(
        [(a, 1, a - b, e) for e, (a, b) in enumerate(spans)]
        + [(b, -1, b - a, e) for e, (a, b) in enumerate(spans)]
    )
    parts: list[dict[int, Route]] = [{1: [], 0: [], -1: []} for _ in edges]  # rise, level, drop
    overhead: set[int] = set()
    for _, upward, _, e in legs:
        overhead.discard(e)
        below = sorted((f for f in overhead if height[f] < height[e]), key=height.__getitem__)
        for f in below[::upward]:
            sign = upward * ways[e] * ways[f]
            parts[e][upward].append((f, sign))
            parts[f][0].append((e, -sign))
        if upward > 0:
            overhead.add(e)
    routes = {e: (part[1] + part[0] + part[-1])[:: ways[e]] for e, part in enumerate(parts)}
    rotations: dict[int, list[int]] = {}
    for v, _, _, e in reversed(legs):
        if counts[v] > 1:
            rotations.setdefault(v, []).append(e)
    return Clustering(origins, counts, edges, {e: r for e, r in routes.items() if r}, rotations)
