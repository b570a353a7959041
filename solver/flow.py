"""Maximum flow in exact integers, for matchings, densest subgraphs and roof duality."""

from typing import Any

import numpy as np

from graphiqp.solver import flow_kernel
from graphiqp.solver.budget import Budget
from graphiqp.solver.flow_kernel import Network
from graphiqp.solver.jit import Array, Kernels

_ARCS_WORTH_COMPILING = 10_000
_MOST_PLAIN_ARCS = 1_000_000  # Python would take a second to start a round
_PLAIN_STRIDE, _COMPILED_STRIDE = 50_000, 1_000_000  # steps between two looks at the budget


def network_of(tails: Array, heads: Array, capacities: Array, excess: Array) -> Network:
    """The network in which vertices of positive `excess` supply those of negative excess.

    The numbers must be Python integers, unless the sum of their sizes fits in int64.
    """
    n, m, sources = len(excess), len(tails), np.concatenate((tails, heads))
    order, place = np.argsort(sources, kind="stable"), np.empty(2 * m, dtype=np.int64)
    place[order] = np.arange(2 * m)
    return Network(
        np.searchsorted(sources[order], np.arange(n + 1)),
        np.concatenate((heads, tails))[order],
        np.concatenate((place[m:], place[:m]))[order],
        np.concatenate((capacities, np.zeros_like(capacities)))[order],
        excess,
        *(np.zeros(n, dtype=np.int64) for _ in range(3)),
    )


def saturate(network: Network, budget: Budget) -> Array:
    """Move all the excess that can be moved, and mark the vertices cut off from spare capacity."""
    n, arcs = len(network.excess), len(network.targets)

    def kernel() -> Any:
        budget.check()
        fits = network.excess.dtype != object
        return KERNELS.pick(budget, arcs > _ARCS_WORTH_COMPILING) if fits else flow_kernel

    if arcs > _MOST_PLAIN_ARCS and network.excess.dtype != object:
        KERNELS.wait(budget)
    while waiting := kernel().start_round(network):
        front, work = 0, 3 * (arcs + n)  # after which the heights are measured anew
        while work > 0:
            chosen = kernel()
            stride = min(work, _PLAIN_STRIDE if chosen is flow_kernel else _COMPILED_STRIDE)
            front, waiting = chosen.discharge(network, front, waiting, stride)
            work -= stride
    cut_off: Array = network.heights == n
    return cut_off


def _rehearse(twin: Any) -> None:
    network = network_of(np.array([0]), np.array([1]), np.array([1]), np.array([1, -1]))
    twin.discharge(network, 0, twin.start_round(network), 1)


KERNELS = Kernels(flow_kernel, _rehearse)
