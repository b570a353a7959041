"""The Metropolis rule for moving one vertex along an order, at one temperature.

Each vertex takes up a length of the line and stands at its middle. Its *slope* is what the cost
gains per unit that it moves to the right, as long as it passes no neighbour. With running sums of
the lengths and of the slopes, the price of any move takes one pass over the vertex's edges, and
only a move that is accepted touches the vertices in between.

Nothing overflows: the lengths add up to n, so every term is below 8 * n times the total weight,
which `levels.rounded` limits, and the random numbers are below 2^47 before they are reduced.
"""

import math
from typing import NamedTuple

from graphiqp.solver.jit import Array

ENTRY_POINTS = ("metropolis",)

MODULUS = 2**31 - 1  # with the next, a Lehmer generator
_MULTIPLIER = 48271
_REACH = 2000  # places
_PROPOSAL_WORK = 12  # beside one for each edge read and each vertex shifted
_OVERDRAFT = 20_000  # of work, so that a vertex of huge degree cannot hold up Python
_HOPELESS = 12  # times the heat


class Walk(NamedTuple):
    """An order under local search."""

    starts: Array
    targets: Array
    bends: Array  # [entry of targets] what a slope gains when its vertex passes that neighbour
    order: Array
    place: Array  # [vertex]
    lengths: Array  # [place] the sum over all earlier places
    slopes: Array  # likewise
    near: Array  # [vertex] the bend of its edge to the vertex being moved, else 0


def price(walk: Walk, p: int, q: int) -> int:
    """The change in cost if the vertex at place p moves to place q."""
    v, lengths, slopes = walk.order[p], walk.lengths, walk.slopes
    sign, low, high = (1, p + 1, q + 1) if p < q else (-1, q, p)  # it passes low <= place < high
    length, slope = lengths[p + 1] - lengths[p], slopes[p + 1] - slopes[p]
    far_end, bent = lengths[high if p < q else low], 0
    for entry in range(walk.starts[v], walk.starts[v + 1]):
        at = walk.place[walk.targets[entry]]
        beyond = sign * (2 * far_end - lengths[at] - lengths[at + 1]) + length  # in halves
        bent += walk.bends[entry] * beyond * ((low <= at) & (at < high))
    straight = slope * (lengths[high] - lengths[low]) - length * (slopes[high] - slopes[low])
    change: int = sign * straight + bent // 2
    return change


def move(walk: Walk, p: int, q: int) -> None:
    """Take the vertex at place p to place q, and shift those in between."""
    v, lengths, slopes = walk.order[p], walk.lengths, walk.slopes
    length, slope = lengths[p + 1] - lengths[p], slopes[p + 1] - slopes[p]
    for entry in range(walk.starts[v], walk.starts[v + 1]):
        walk.near[walk.targets[entry]] = walk.bends[entry]
    for at in range(p, q):
        w = walk.order[at + 1]
        walk.order[at], walk.place[w] = w, at
        slope += walk.near[w]
        lengths[at + 1], slopes[at + 1] = lengths[at + 2] - length, slopes[at + 2] - slope
    for at in range(p, q, -1):
        w = walk.order[at - 1]
        walk.order[at], walk.place[w] = w, at
        slope -= walk.near[w]
        lengths[at], slopes[at] = lengths[at - 1] + length, slopes[at - 1] + slope
    for entry in range(walk.starts[v], walk.starts[v + 1]):
        walk.near[walk.targets[entry]] = 0
    walk.order[q], walk.place[v] = v, q


def propose(walk: Walk, p: int, luck: float) -> int:
    """A place on either side of p, mostly near, and at most twice as far as a random neighbour."""
    v, reach = walk.order[p], _REACH
    degree = walk.starts[v + 1] - walk.starts[v]
    if degree > 0:
        chosen = int(luck * degree)
        reach = min(reach, 2 * abs(walk.place[walk.targets[walk.starts[v] + chosen]] - p) + 3)
        luck = luck * degree - chosen
    share = 2 * luck - 1
    return p + int(share * abs(share) * reach) + (1 if share > 0 else -1)


def metropolis(walk: Walk, heat: float, seed: int, work: int) -> None:
    """Try a move for each vertex in turn until the work is spent. 0 < seed < MODULUS."""
    n = len(walk.order)
    v = seed % n
    while work > 0:
        v = v + 1 if v + 1 < n else 0
        seed = seed * _MULTIPLIER % MODULUS
        p = walk.place[v]
        q = propose(walk, p, seed * (1 / MODULUS))
        work -= _PROPOSAL_WORK + walk.starts[v + 1] - walk.starts[v]
        if q < 0 or q >= n or work < -_OVERDRAFT:
            continue
        change = price(walk, p, q)
        if change < _HOPELESS * heat:
            seed = seed * _MULTIPLIER % MODULUS
            if change <= 0 or seed < MODULUS * math.exp(-change / heat):
                move(walk, p, q)
                work -= abs(q - p) // 2
