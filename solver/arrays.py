"""Exact sums in arrays of int64 or of Python integers."""

import numpy as np

from graphiqp.solver.jit import Array


def sums_at(n: int, places: Array, weights: Array) -> Array:
    """The exact sum of the weights at each of n places; `np.bincount` would use floats."""
    sums = np.zeros(n, weights.dtype)
    np.add.at(sums, places, weights)
    return sums


def running_sums(terms: Array) -> Array:
    """The sums of the first 0, 1, 2, ... terms."""
    return np.concatenate(([0], np.cumsum(terms))).astype(np.int64)
