"""What the search over positions may assume: symmetry is broken, and sum covers end early."""

from collections.abc import Iterable

import numpy as np

from graphiqp.applications.automorphisms import Chain, stabiliser_chain
from graphiqp.applications.ordering.program import OrderingProgram, Restrictions
from graphiqp.solver.budget import Budget


def restrictions_of(program: OrderingProgram, budget: Budget) -> Restrictions:
    """Conditions that some optimal order meets.

    Automorphisms. Among the symmetric copies of an order, take one in which a vertex comes first
    in its orbit; fix that vertex, and repeat with the automorphisms that remain.

    Reversal keeps an arrangement's cost. Before the above, reverse if need be so that the first
    orbit's leftmost vertex is no further from its end than the rightmost one.

    Sum cover. Swapping neighbours shows that each vertex of an optimal order covers no more new
    edges than the one before. So from the first outside vertex on, at most k are covered per step.
    If E edges are then left they cost E^2 / 2k + E / 2 at least, and E (k + 1) / 2 at most when the
    cover goes next. Hence E <= k^2, and the cover can stand within the first k^2 + k positions.
    """
    orbits = stabiliser_orbits(program, budget)
    precedences = tuple((orbit[0], other) for orbit in orbits for other in orbit[1:])
    mirrors = tuple((orbits[0][0], other) for other in orbits[0])
    return Restrictions(
        precedences,
        mirrors if program.early == -program.late else (),
        program.k * (program.k + 1) if (program.early, program.late) == (1, 0) else None,
    )


def stabiliser_orbits(program: OrderingProgram, budget: Budget) -> list[list[int]]:
    """Orbits of anchors, each with its base vertex first, under the stabiliser of earlier bases."""
    # Light anchors first: they stand off centre, where a mirror cuts most.
    return _chain(program, sorted(range(program.k), key=program.degrees.__getitem__), budget).orbits


def precedence_maps(program: OrderingProgram, budget: Budget) -> dict[tuple[int, int], list[int]]:
    """For pairs (u, v) of anchors, an automorphism that fixes those below u and takes u to v."""
    k, maps = program.k, {}
    generators = [image[:k].tolist() for image in _chain(program, range(k), budget).generators]
    for u in range(k):
        orbit, known = [list(range(k))], {u}
        for reached in orbit:
            for image in generators:
                if (v := image[reached[u]]) not in known:
                    known.add(v)
                    orbit.append([image[w] for w in reached])
                    maps[u, v] = orbit[-1]
        generators = [image for image in generators if image[u] == u]
    return maps


def _chain(program: OrderingProgram, bases: Iterable[int], budget: Budget) -> Chain:
    shade = {count: i for i, count in enumerate(set(program.counts), 1)}
    colours = np.array([0] * program.k + [shade[count] for count in program.counts])
    return stabiliser_chain(program.quotient(), colours, bases, budget)
