"""Roof duality: the variables of a binary program without rows that one minimum cut decides.

Give each variable two vertices, for t_j and for 1 - t_j, and write the objective once in the first
and once in the second, with each product in the form w a (1 - b), w > 0. That is the capacity of a
cut. Let the two vertices of a variable be independent, and take a minimum cut. Where they disagree,
as they should, they name a value. The cut function is submodular and symmetric, so putting these
values into any point makes it no worse: Hammer, Hansen and Simeone's persistency.
"""

import numpy as np

from graphiqp.solver.auto.narrow.box import Box
from graphiqp.solver.budget import Budget
from graphiqp.solver.flow import network_of, saturate
from graphiqp.solver.jit import Array

_MOST_DEGREE = 8  # on average; with more the cut decides next to nothing


def applies(box: Box) -> bool:
    binary = box.pure and not box.A.height and box.width.max(initial=0) == 1
    return binary and len(box.Q.values) <= _MOST_DEGREE * box.n


def decided(box: Box, budget: Budget) -> tuple[Array, Array]:
    """Corners between which the box has a best point."""
    n, (i, j, entries, _) = box.n, box.Q
    falling = entries < 0
    # q t_i t_j is q t_i (1 - (1 - t_j)) if q > 0, and else q t_i + |q| t_i (1 - t_j).
    linear = box.c + box.d + box.Q.sums(entries * falling)
    partners = np.where(falling, j, j + n)
    tails, heads = np.concatenate([i, (partners + n) % (2 * n)]), np.concatenate([partners, i + n])
    network = network_of(
        tails, heads, np.tile(np.abs(entries), 2), np.concatenate([-linear, linear])
    )
    one, zero = saturate(network, budget).reshape(2, n)
    return (one & ~zero).astype(np.int64), (one | ~zero).astype(np.int64)
