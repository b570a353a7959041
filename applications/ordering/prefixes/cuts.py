"""The lightest cut of each size in a small weighted graph, by Russian doll search.

The subgraphs of the last 1, 2, ..., n vertices are solved in turn. Once some vertices are decided,
the edges from them to the others are linear in the choice, so j further vertices add at least the
j least changes. The edges among the undecided are cut by at least what their own search found.
"""

from collections.abc import Generator
from typing import Any

import numpy as np

from graphiqp.applications.ordering.prefixes import cuts_kernel
from graphiqp.applications.ordering.prefixes.cuts_kernel import Dolls
from graphiqp.applications.weights import shortened
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import Array, Kernels

_PLAIN_NODES, _COMPILED_NODES = 300, 100_000  # between two pauses
_PLAIN_CALLS = 30  # a shorter search would only wait for numba to load


def lightest_cuts(matrix: Array, budget: Budget) -> Generator[None, None, list[int]]:
    """For each size from 0 to n, a bound on the cut of any set; exact unless weights are long."""
    n, apart = len(matrix), ~np.eye(len(matrix), dtype=bool)
    common = int(matrix[apart].min()) if n > 1 else 0  # to all pairs, so its cuts are known
    weights, bits = shortened((matrix - common) * apart, 2**58)
    order = np.argsort(-weights.std(axis=1), kind="stable")  # those that matter most go first
    dolls, calls = _dolls(weights[np.ix_(order, order)]), 0
    for first in reversed(range(n)):
        dolls.least[first] = weights.sum() + 1
        dolls.depth[0], dolls.tried[first] = first, 0
        dolls.size[first] = dolls.base[first] = dolls.change[first] = 0
        while True:
            kernel, calls = KERNELS.pick(budget, calls > _PLAIN_CALLS), calls + 1
            if kernel.search(
                dolls, first, _PLAIN_NODES if kernel is cuts_kernel else _COMPILED_NODES
            ):
                break
            yield
    return [(cut << bits) + common * s * (n - s) for s, cut in enumerate(dolls.least[0].tolist())]


def _dolls(weights: Array) -> Dolls:
    n = len(weights) + 1
    shapes = (n, n), 1, n, n, n, (n, n), n
    return Dolls(np.ascontiguousarray(weights), *(np.zeros(shape, np.int64) for shape in shapes))


def _rehearse(twin: Any) -> None:
    twin.search(_dolls(np.zeros((2, 2), np.int64)), 0, 1)


KERNELS = Kernels(cuts_kernel, _rehearse)
