"""Edge weights: from the caller's numbers to integers, and to shorter ones that stand for them."""

import math
from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal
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

    def ratio(e: int, value: Any) -> tuple[int, int]:
        if type(value) is float and 0 <= value < math.inf:  # as `exact` reads it, but faster
            return Decimal(repr(value)).as_integer_ratio()
        try:
            number = exact(value, "")
        except InputError:
            number = -1
        if number < 0:
            u, v = map(brief, ends(e))
            raise InputError(
                f"the weight of the edge ({u}, {v}) must be a finite number >= 0,"
                f" not {brief(value)}"
            )
        return number.numerator, number.denominator

    ratios = [ratio(e, value) for e, value in enumerate(values)]
    scale = math.lcm(*{bottom for _, bottom in ratios})
    whole = [top * (scale // bottom) for top, bottom in ratios]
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
    """Small numbers that compare as the weights do."""
    if weights.dtype == object:  # Python sorts its integers much faster than numpy does
        rank = {weight: i for i, weight in enumerate(sorted(set(weights.tolist())))}
        return np.fromiter(map(rank.__getitem__, weights.tolist()), np.int64, len(weights))
    inverse: Array = np.unique(weights, return_inverse=True)[1]
    return inverse
