"""Edge weights: from the caller's numbers to integers, and to shorter ones that stand for them."""

import math
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from graphiqp.solver.errors import InputError, brief
from graphiqp.solver.jit import INT64_SAFE, Array
from graphiqp.solver.rationals import Number, exact, tidy


def require_attribute(weight: Any) -> None:
    """Refuse an argument `weight` that can name no attribute."""
    if isinstance(weight, bool) or callable(weight) or not isinstance(weight, Hashable):
        raise InputError(
            f"weight must be None or the name of an edge attribute, such as 'weight',"
            f" not {brief(weight)}"
        )


def whole_weights(
    values: Sequence[Any], ends: Callable[[int], tuple[Hashable, Hashable]]
) -> tuple[list[int], Number]:
    """Integers without a common divisor, and the unit in which they give the caller's `values`."""

    def read(e: int) -> Number:
        try:
            number = exact(values[e], "")
        except InputError:
            number = -1
        if number < 0:
            u, v = map(brief, ends(e))
            raise InputError(
                f"the weight of the edge ({u}, {v}) must be a finite number >= 0,"
                f" not {brief(values[e])}"
            )
        return number

    numbers = [w if type(w) is int and w >= 0 else read(e) for e, w in enumerate(values)]
    scale = math.lcm(*{number.denominator for number in numbers})
    whole = [number.numerator * (scale // number.denominator) for number in numbers]
    divisor = math.gcd(*whole) or 1
    return [w // divisor for w in whole], tidy(Fraction(divisor, scale))


def weight_array(weights: Sequence[int], n: int) -> Array:
    """In int64 if 16 times the dearest order of n vertices fits, and else as Python integers."""
    return np.array(weights, np.int64 if 16 * n * sum(weights) < INT64_SAFE else object)


def shortened(weights: Array, most: int, *, up: bool = False) -> tuple[Array, int]:
    """The weights in int64, less the fewest bits that leave a sum below `most`; and those bits.

    Times 2^bits they are at most the true ones, or with `up` at least, and then each may add 1.
    """
    bits = (int(weights.sum()) // most).bit_length()
    return (-(-weights >> bits) if up else weights >> bits).astype(np.int64), bits


def ranks(weights: Array) -> Array:
    """Small numbers that are equal just where the weights are."""
    inverse: Array = np.unique(weights, return_inverse=True)[1]
    return inverse


def sums_at(n: int, places: Array, weights: Array) -> Array:
    """The exact sum of the weights at each of n places."""
    sums = np.zeros(n, weights.dtype)
    np.add.at(sums, places, weights)
    return sums
