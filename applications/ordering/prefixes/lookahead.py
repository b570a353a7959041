"""Kernel: rule out the moves after which no few further ones keep to the bounds and the swap rule.

The order that the search seeks keeps to them all along. No number exceeds four times its cost.
"""

from typing import NamedTuple

from graphiqp.solver.jit import Array

ENTRY_POINTS = ("prune",)

MOST_CLASSES, PRIME = 62, 67  # modulo which so many powers of two differ
_MOST_STEPS = 1000  # for one prefix; what is not refuted by then stays


class Limits(NamedTuple):
    """A prefix survives if cost + cut < `whole`, and 2 * cost + `shares` * cut < `half`."""

    bends: Array  # [class, class] twice the weight
    shares: Array  # [size]
    whole: Array  # [size]
    half: Array  # [size]
    blur: int  # by which rounding may have set two slopes apart
    logarithm: Array  # [2^u modulo PRIME] u


class Path(NamedTuple):
    """The moves being tried. Entry d is for the prefix after d of them."""

    slopes: Array  # [d, class]
    cost: Array  # with its own cut
    level: Array
    move: Array  # the class being tried next
    untried: Array  # the others that may come next, as a bit set


def least_slope(limits: Limits, size: int, cost: int, level: int) -> int:
    """What a move needs to reach a prefix of this size that survives."""
    most = limits.whole[size] - cost - 1
    if limits.shares[size]:
        most = min(most, (limits.half[size] - 2 * cost - 1) >> (limits.shares[size] - 1))
    return int(level - most)


def make_move(limits: Limits, path: Path, rest: Array, size: int, d: int) -> None:
    """Fill in entry d + 1, with the set of its moves."""
    v, before, after = path.move[d], path.slopes[d], path.slopes[d + 1]
    path.level[d + 1] = path.level[d] - before[v]
    path.cost[d + 1] = path.cost[d] + path.level[d + 1]
    rest[v] -= 1
    least = least_slope(limits, size + d + 2, path.cost[d + 1], path.level[d + 1])
    bends, most, moves = limits.bends[v], before[v] + limits.blur, 0
    for u in range(len(rest)):  # by the swap rule, no slope was above that of v
        after[u] = before[u] + bends[u]
        moves |= ((after[u] >= least) & (before[u] <= most) & (rest[u] > 0)) << u
    path.untried[d + 1] = moves


def goes_on(limits: Limits, path: Path, rest: Array, size: int, steps: int) -> tuple[bool, int]:
    """Whether the first move has a sequel to the end of the path, and the steps that are left."""
    untried, d = path.untried, 1
    make_move(limits, path, rest, size, 0)
    while d and steps and not (untried[d] and d + 1 == len(untried)):
        if untried[d]:
            lowest = untried[d] & -untried[d]
            untried[d] -= lowest
            path.move[d] = limits.logarithm[lowest % PRIME]
            make_move(limits, path, rest, size, d)
            d, steps = d + 1, steps - 1
        else:
            d -= 1
            rest[path.move[d]] += 1
    for earlier in range(d):
        rest[path.move[earlier]] += 1
    return d > 0, steps


def prune(
    limits: Limits,
    path: Path,
    size: int,
    figures: Array,
    slopes: Array,
    rest: Array,
    allowed: Array,
) -> None:
    """Arrays have a row for each prefix. Its `figures` are its cost with its cut, and that cut."""
    for p in range(len(figures)):
        path.cost[0], path.level[0], steps = figures[p, 0], figures[p, 1], _MOST_STEPS
        for v in range(slopes.shape[1]):
            path.slopes[0, v] = slopes[p, v]
        for v in range(slopes.shape[1]):
            if allowed[p, v]:
                path.move[0] = v
                allowed[p, v], steps = goes_on(limits, path, rest[p], size, steps)
