"""Exact sums in arrays of int64 or of Python integers, where `np.bincount` would use floats."""

import numpy as np

from graphiqp.solver.jit import Array


def sums_at(n: int, places: Array, weights: Array) -> Array:
    """The exact sum of the weights at each of n places."""
    sums = np.zeros(n, weights.dtype)
    np.add.at(sums, places, weights)
    return sums
