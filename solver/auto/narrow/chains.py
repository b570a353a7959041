"""The Metropolis rule for a box with rows, at one temperature and in floats.

A move changes one variable. If that violates rows, further variables change to repair them, one
row after another, and the whole chain is accepted or undone. Exchanges within a cardinality row,
the swaps of an assignment and the evictions from a stable set all arise in this way.
"""

import math
from typing import NamedTuple

from graphiqp.solver.jit import Array

ENTRY_POINTS = ("metropolis", "repair")

MODULUS = 2**31 - 1  # with the next, a Lehmer generator
_MULTIPLIER = 48271
TOLERANCE = 1e-9
LONGEST_CHAIN = 24
_FEW, _MANY = 3, 48  # candidates for a repair
_TABU = 4  # steps
_HOPELESS = 12  # times the heat


class Lists(NamedTuple):
    """A sparse matrix, line by line, each in rising order."""

    starts: Array
    indices: Array
    values: Array


class Walk(NamedTuple):
    """A point under local search. Its objective is t'Qt + sum d_j t_j^2 + c't."""

    Q: Lists
    d: Array
    rows: Lists
    columns: Lists
    low: Array
    high: Array
    width: Array
    whole: Array
    t: Array
    slopes: Array  # the gradient
    activity: Array
    weights: Array  # [row] what its violation costs
    frozen: Array  # [variable] the time before which it may not change
    chain: Array
    steps: Array  # [link of the chain]
    queue: Array  # rows that the chain has violated
    best: Array
    values: Array  # of t, and of `best`
    state: Array  # the random number, the time, the work left, and the length of the queue


def metropolis(walk: Walk, heat: float) -> float:
    """Move from a feasible point while there is work left. Returns the share of climbs taken.

    Short steps in a long range are taken at any heat, so they count for little.
    """
    climbs, taken, j = 1.0, 0.0, _below(walk, len(walk.t))
    while walk.state[2] > 0:
        walk.state[2] -= 4
        j = j + 1 if j + 1 < len(walk.t) else 0
        walk.chain[0], walk.steps[0] = j, _proposal(walk, j)
        length = 1 if walk.steps[0] else 0
        if length and walk.columns.starts[j] < walk.columns.starts[j + 1]:
            length = _extend(walk, heat)
        change = _price(walk, length)
        climb = (change > 0) * (walk.steps[0] / max(walk.width[j], 1)) ** 2
        climbs += climb
        if change <= 0 or (change < _HOPELESS * heat and _random(walk) < math.exp(-change / heat)):
            taken += climb
            if change > 0 and walk.values[0] < walk.values[1]:
                _keep(walk)
            for k in range(length):
                _move(walk, walk.chain[k], walk.steps[k])
            walk.values[0] += change
        else:
            _undo(walk, length)
    if walk.values[0] < walk.values[1]:
        _keep(walk)
    return taken / climbs


def repair(walk: Walk) -> bool:
    """Mend violated rows, and weigh each more whenever it is met. True once there are none."""
    i, clean = 0, 0
    while clean < len(walk.low) and walk.state[2] > 0:
        i, clean = (i + 1) % len(walk.low), clean + 1
        walk.state[2] -= 1
        if _violation(walk, i, 0.0) > 0:
            walk.state[1] += 1
            walk.weights[i] += 1
            j, step = _mender(walk, i, _MANY, 0.0)
            if step:
                walk.frozen[j], walk.state[3] = walk.state[1] + 1 + _below(walk, _TABU), 0
                _shift(walk, j, step)
                _move(walk, j, step)
            clean = 0
    return clean == len(walk.low)


def _random(walk: Walk) -> float:
    walk.state[0] = walk.state[0] * _MULTIPLIER % MODULUS
    return float(walk.state[0] / MODULUS)


def _below(walk: Walk, n: int) -> int:
    return int(_random(walk) * n)


def _proposal(walk: Walk, j: int) -> float:
    """A flip; or a step to the best place on the line, to an end, or of any magnitude."""
    t, width = float(walk.t[j]), float(walk.width[j])
    if width <= 1:
        return width - 2 * t
    draw = _random(walk)
    if draw < 0.3 and walk.d[j] > 0:
        step = -walk.slopes[j] / (2 * walk.d[j])
    else:
        reach = 2 * width if walk.whole[j] else width
        step = width * reach ** -_random(walk) if draw < 0.85 else width
        step = -step if t == width or (t > 0 and _random(walk) < 0.5) else step
    return float(min(max(math.floor(step + 0.5) if walk.whole[j] else step, -t), width - t))


def _extend(walk: Walk, heat: float) -> int:
    """Lengthen the chain until all rows hold, and return its length, or undo it and return 0."""
    walk.state[1] += 1
    walk.state[3], head, length = 0, 0, 0
    while True:
        walk.frozen[walk.chain[length]] = walk.state[1] + 1
        _shift(walk, walk.chain[length], walk.steps[length])
        length += 1
        while head < walk.state[3] and _violation(walk, walk.queue[head], 0.0) == 0:
            head += 1
        if head == walk.state[3]:
            return length
        candidates = _MANY if head + 1 < walk.state[3] else _FEW
        walk.chain[length], walk.steps[length] = _mender(walk, walk.queue[head], candidates, heat)
        if length == LONGEST_CHAIN or walk.steps[length] == 0:
            _undo(walk, length)
            return 0


def _mender(walk: Walk, i: int, candidates: int, heat: float) -> tuple[int, float]:
    """Among some variables of row i, the step that leaves least violation, and then least cost."""
    first, count = walk.rows.starts[i], walk.rows.starts[i + 1] - walk.rows.starts[i]
    need = min(max(walk.activity[i], walk.low[i]), walk.high[i]) - walk.activity[i]
    best, chosen, least, cheapest, at = 0, 0.0, math.inf, math.inf, _below(walk, count)
    for _ in range(count):
        at = at + 1 if at + 1 < count else 0
        j = walk.rows.indices[first + at]
        step = need / walk.rows.values[first + at]
        if walk.whole[j]:
            step = math.copysign(math.ceil(abs(step) - TOLERANCE), step)
        step = min(max(step, -walk.t[j]), walk.width[j] - walk.t[j])
        walk.state[2] -= 1
        if step == 0 or walk.frozen[j] > walk.state[1]:
            continue
        harm = 0.0
        for e in range(walk.columns.starts[j], walk.columns.starts[j + 1]):
            k, rise = walk.columns.indices[e], step * walk.columns.values[e]
            harm += walk.weights[k] * (_violation(walk, k, rise) - _violation(walk, k, 0.0))
        walk.state[2] -= 4 + walk.columns.starts[j + 1] - walk.columns.starts[j]
        cost = step * (walk.slopes[j] + step * walk.d[j]) + 4 * heat * _random(walk)
        if harm < least - TOLERANCE or (harm < least + TOLERANCE and cost < cheapest):
            best, chosen, least, cheapest = j, step, harm, cost
        candidates -= 1
        if candidates == 0:
            break
    return best, chosen


def _violation(walk: Walk, i: int, rise: float) -> float:
    excess = max(walk.low[i] - walk.activity[i] - rise, walk.activity[i] + rise - walk.high[i])
    return float(excess) if excess > TOLERANCE else 0.0


def _shift(walk: Walk, j: int, step: float) -> None:
    """The rows' part of a step. Those that it violates join the queue."""
    for e in range(walk.columns.starts[j], walk.columns.starts[j + 1]):
        i = walk.columns.indices[e]
        walk.activity[i] += step * walk.columns.values[e]
        if _violation(walk, i, 0.0) > 0:
            walk.queue[walk.state[3]] = i
            walk.state[3] += 1
    walk.state[2] -= walk.columns.starts[j + 1] - walk.columns.starts[j]


def _undo(walk: Walk, length: int) -> None:
    for k in range(length):
        j = walk.chain[k]
        for e in range(walk.columns.starts[j], walk.columns.starts[j + 1]):
            walk.activity[walk.columns.indices[e]] -= walk.steps[k] * walk.columns.values[e]


def _price(walk: Walk, length: int) -> float:
    change = 0.0
    for k in range(length):
        j, slope = walk.chain[k], 0.0
        for earlier in range(k):
            slope += 2 * walk.steps[earlier] * _entry(walk.Q, j, walk.chain[earlier])
        change += walk.steps[k] * (slope + walk.slopes[j] + walk.steps[k] * walk.d[j])
        walk.state[2] -= 4 * k
    return change


def _entry(Q: Lists, i: int, j: int) -> float:
    low, high = Q.starts[i], Q.starts[i + 1]
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if j < Q.indices[middle] else (middle, high)
    return float(Q.values[low]) if low < high and Q.indices[low] == j else 0.0


def _move(walk: Walk, j: int, step: float) -> None:
    """The objective's part of a step."""
    walk.t[j] += step
    walk.slopes[j] += 2 * step * walk.d[j]
    for e in range(walk.Q.starts[j], walk.Q.starts[j + 1]):
        walk.slopes[walk.Q.indices[e]] += 2 * step * walk.Q.values[e]
    walk.state[2] -= (walk.Q.starts[j + 1] - walk.Q.starts[j]) // 2


def _keep(walk: Walk) -> None:
    walk.values[1] = walk.values[0]
    for j in range(len(walk.t)):
        walk.best[j] = walk.t[j]
