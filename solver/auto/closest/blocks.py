"""Block reduction of a lattice basis (Schnorr and Euchner's BKZ), guided by floats.

Any unimodular basis gives the same lattice, so only that is checked, exactly.
"""

from collections.abc import Generator
from typing import Any

import numpy as np
from flint import fmpz_mat

from graphiqp.solver.auto.closest import kernels
from graphiqp.solver.auto.closest.kernels import FOUND, Walk
from graphiqp.solver.auto.regions.frame import exact_array
from graphiqp.solver.jit import Array, Kernels

_TOURS = 6
_GAIN = 0.99
_BLOCK_WORK = 3_000_000


def start_walk(T: Array, offset: Array, weights: Array, rooms: Array) -> Walk:
    n = len(offset)
    sums = np.zeros((n, n + 1))
    sums[:, n] = offset
    y, steps, used = np.zeros(n), np.zeros(n), np.zeros(n + 1)
    T = np.ascontiguousarray(T)
    return Walk(T, weights, rooms, y, steps, used, sums, np.full(n, n - 1), np.array([n]))


def block_reduced(gram: Any, basis: Any, size: int, run: Any) -> Generator[None, None, Any]:
    """A basis, as rows, in which each vector is nearly the shortest of its block of `size`."""
    for _ in range(_TOURS):
        exact = exact_array(basis * gram * basis.transpose())
        try:
            R = np.linalg.cholesky((exact / exact.max()).astype(float)).T.copy()
        except np.linalg.LinAlgError:
            break
        U = np.eye(len(R))
        for k in range(len(R) - 1):
            if (y := _shorter(R[k : k + size, k : k + size], run)) is not None:
                run.insert(R, U, k, y)
            if k % 8 == 0:
                yield
        if (np.eye(len(R)) == U).all() or not np.abs(U).max() < 2**53:
            break
        change = fmpz_mat(U.T.astype(np.int64).tolist())
        if abs(change.det()) != 1:
            break
        basis = change * basis
    return basis


def _shorter(R: Array, run: Any) -> Array | None:
    """A combination that is shorter than the first column. Pruning may miss it."""
    n, lengths, best = len(R), R.diagonal(), None
    weights = np.minimum((lengths / lengths[0]) ** 2, 1e12)
    if weights.min() < 1e-12:
        return None
    shape = np.minimum(1, 0.25 + np.arange(n, 0, -1) / n)
    walk = start_walk(R / lengths[:, None], np.zeros(n), weights, _GAIN * shape)
    while run.advance(walk, _BLOCK_WORK) == FOUND:
        if walk.y.any():
            best, walk.rooms[:] = walk.y.copy(), _GAIN * walk.used[0] * shape
    return best


def _rehearse(twin: Any) -> None:
    twin.advance(start_walk(np.eye(2), np.zeros(2), np.ones(2), np.ones(2)), 1)
    twin.insert(np.eye(2), np.eye(2), 0, np.ones(1))


KERNELS = Kernels(kernels, _rehearse)
