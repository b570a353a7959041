"""Kernel: move load along edges from vertices over their capacity to vertices under it.

This is the push-relabel method of Goldberg and Tarjan, in rounds that start from exact distances.
"""

from typing import NamedTuple

from graphiqp.solver.jit import Array

ENTRY_POINTS = ("start_round", "discharge")


class Network(NamedTuple):
    """Arc a, from `starts[v]` on, leads to `targets[a]`; v may still push `held[a]` along it."""

    starts: Array
    targets: Array
    opposite: Array
    held: Array
    excess: Array  # load less capacity
    heights: Array
    current: Array  # the next arc to try at each vertex
    queue: Array


def start_round(network: Network) -> int:
    """Queue the vertices whose excess can reach spare capacity, and return their number.

    The vertices that cannot reach it get height n.
    """
    waiting = 0
    for i in range(_measure_heights(network) - 1, -1, -1):  # the farthest first
        v = network.current[i]
        if network.excess[v] > 0:
            network.queue[waiting] = v
            waiting += 1
    for v in range(len(network.excess)):
        network.current[v] = network.starts[v]
    return waiting


def _measure_heights(network: Network) -> int:
    """Set each height to the distance from spare capacity; list those reached in `current`."""
    n, heights, reached = len(network.excess), network.heights, network.current
    done = found = 0
    for v in range(n):
        heights[v] = n
        if network.excess[v] < 0:
            heights[v], reached[found] = 0, v
            found += 1
    while done < found:
        v = reached[done]
        done += 1
        for arc in range(network.starts[v], network.starts[v + 1]):
            u = network.targets[arc]
            if heights[u] == n and network.held[network.opposite[arc]] > 0:
                heights[u], reached[found] = heights[v] + 1, u
                found += 1
    return found


def discharge(network: Network, front: int, waiting: int, work: int) -> tuple[int, int]:
    """Empty the `waiting` vertices from `front` on in the queue, and queue those they fill.

    Returns the same two numbers after about `work` steps.
    """
    starts, targets, opposite, held, excess, heights, current, queue = network
    n = len(excess)
    while waiting > 0 and work > 0:
        v, arc = queue[front], current[queue[front]]
        while excess[v] > 0 and heights[v] < n:
            work -= 1
            if arc == starts[v + 1]:
                heights[v], arc = heights[v] + 1, starts[v]
                break
            u = targets[arc]
            if held[arc] > 0 and heights[u] < heights[v]:
                amount = min(excess[v], held[arc])
                if excess[u] <= 0 < excess[u] + amount:
                    queue[(front + waiting) % n] = u
                    waiting += 1
                held[arc] -= amount
                held[opposite[arc]] += amount
                excess[v] -= amount
                excess[u] += amount
            else:
                arc += 1
        current[v] = arc
        if excess[v] > 0 and heights[v] < n:  # it has risen, and waits for another turn
            queue[(front + waiting) % n] = v
            waiting += 1
        front, waiting = (front + 1) % n, waiting - 1
    return front, waiting
