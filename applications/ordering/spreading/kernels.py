"""Kernel: send flow from one source after another along shortest paths, and lengthen those.

Flows are integers, in units of 1 / WHOLE. One source adds at most WHOLE to an edge's load. Lengths
are floats between 1 and n, and only choose the paths.
"""

from typing import NamedTuple

from graphiqp.solver.jit import Array

ENTRY_POINTS = ("route",)

WHOLE = 1 << 44
FAR = 1e15


class Network(NamedTuple):
    starts: Array
    targets: Array
    edge: Array  # [entry of targets] its edge's number
    length: Array  # [edge]
    narrowness: Array  # [edge] the least weight over its own; a heavy edge takes more flow
    load: Array  # [edge] all the flow that has passed it


class Paths(NamedTuple):
    """A tree of shortest paths, and Dial's buckets of width 1 for growing it."""

    distance: Array  # [vertex] FAR between sources
    parent: Array  # [vertex]
    arc: Array  # [vertex] the edge to its parent
    nearest: Array  # the vertices, as they were reached
    below: Array  # [vertex] what its subtree takes; zero between sources
    heads: Array  # [distance modulo a power of two above n] the last entry, or -1
    entries: Array  # [entry] its vertex, and the entry before it


class Demand(NamedTuple):
    """What the sources send in this pass, and what they see."""

    rank: Array  # [vertex] by centrality
    core_flow: Array  # [rank] between two vertices of which this is the higher rank
    star_size: Array  # [source] it has sent `star_flow` to so many vertices
    star_flow: Array
    farness: Array  # [source] the sum of its distances
    rank_distance: Array  # [rank] the sum over those pairs


def grow(net: Network, paths: Paths, source: int) -> None:
    """Dijkstra's algorithm. No edge is shorter than a bucket is wide, so none is reached twice."""
    distance, heads, entries = paths.distance, paths.heads, paths.entries
    mask, used, reached, waiting, level = len(heads) - 1, 1, 0, 1, 0
    distance[source], heads[0] = 0.0, 0
    entries[0, 0], entries[0, 1] = source, -1
    while waiting:
        entry = heads[level & mask]
        if entry < 0:
            level += 1
            continue
        v, heads[level & mask], waiting = entries[entry, 0], entries[entry, 1], waiting - 1
        if int(distance[v]) != level:
            continue
        paths.nearest[reached], reached = v, reached + 1
        for a in range(net.starts[v], net.starts[v + 1]):
            w, far = net.targets[a], distance[v] + net.length[net.edge[a]]
            if far < distance[w]:
                if int(far) != int(distance[w]):
                    bucket = int(far) & mask
                    entries[used, 0], entries[used, 1] = w, heads[bucket]
                    heads[bucket], used, waiting = used, used + 1, waiting + 1
                distance[w], paths.parent[w], paths.arc[w] = far, v, net.edge[a]


def tightest_star(net: Network, paths: Paths) -> tuple[int, int]:
    """The q nearest vertices that are most too near, and the flow to each that would mend that."""
    total, size, lack, worst = 0.0, 0, 0.0, 0.0
    for q in range(1, len(paths.nearest)):
        total += paths.distance[paths.nearest[q]]
        least = (q + 1) ** 2 >> 2
        if least - total > worst * least:
            size, lack, worst = q, least - total, 1 - total / least
    if not size:
        return 0, 0
    stiffness, widest = 0.0, 1
    for q in range(size, 0, -1):
        v = paths.nearest[q]
        width, paths.below[v] = paths.below[v] + 1, 0
        paths.below[paths.parent[v]] += width
        stiffness += net.length[paths.arc[v]] * net.narrowness[paths.arc[v]] * width * width
        widest = max(widest, width)
    paths.below[paths.nearest[0]] = 0
    return size, min(int(WHOLE * min(1.0, lack / stiffness)), WHOLE // (2 * widest))


def send(net: Network, paths: Paths, demand: Demand) -> None:
    """Load the tree with the star's and the cores' flows, and leave `paths` clean."""
    source, n, farness = paths.nearest[0], len(demand.rank), 0.0
    size, flow, own = demand.star_size[source], demand.star_flow[source], demand.rank[source]
    for q in range(n - 1, 0, -1):
        v = paths.nearest[q]
        e, rank = paths.arc[v], max(own, demand.rank[v])
        through = paths.below[v] + demand.core_flow[rank] + (flow if q <= size else 0)
        paths.below[paths.parent[v]] += through
        net.load[e] += through
        rise = through / WHOLE * net.narrowness[e]
        net.length[e] = min(float(n), net.length[e] * (1 + rise * (1 + rise / 2)))
        farness += paths.distance[v]
        demand.rank_distance[rank] += paths.distance[v]
        paths.below[v], paths.distance[v] = 0, FAR
    paths.below[source], paths.distance[source], demand.farness[source] = 0, FAR, farness


def route(net: Network, paths: Paths, demand: Demand, sources: Array) -> None:
    """Serve these sources of a connected graph."""
    for source in sources:
        grow(net, paths, source)
        demand.star_size[source], demand.star_flow[source] = tightest_star(net, paths)
        send(net, paths, demand)
