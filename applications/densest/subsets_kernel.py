"""Kernel: depth-first search over subsets of the modulator. `subsets` explains the bounds.

All weights are whole multiples of 1/`unit` of an edge, so every bound is exact.
"""

from typing import NamedTuple

from graphiqp.solver.jit import Array

ENTRY_POINTS = ("search",)

FREE, IN, OUT = 0, 1, 2
TOP, DEPTH, WORK, NODES = 0, 1, 2, 3  # the entries of `Stack.marks`
BEST, BOUND = 0, 1  # the entries of `Stack.values`
_CLOSED, _NARROWED = -1, -2
_SWEEPS = 12


class Problem(NamedTuple):
    """Choose `size` vertices of the most weight. Pair e joins `tails[e]` < k to `heads[e]`."""

    k: int
    size: int
    unit: int
    heaviest: int  # the most edges that a pair of vertices counts for
    rounded: bool  # whether the caller must weigh each better leaf before the search goes on
    counts: Array
    own: Array  # the weight of a whole class by itself
    tails: Array
    heads: Array
    weights: Array  # of a pair of whole classes


class Stack(NamedTuple):
    """The path to the current node. `trail` holds c for a class taken, ~c for one left out."""

    state: Array
    trail: Array
    forks: Array  # the places in the trail whose other branch is still to come
    fork_bounds: Array
    marks: Array
    values: Array  # in edges: the best so far, and a bound on the current node
    best_state: Array


class Scratch(NamedTuple):
    """The free part of the current node. Only `shares` carries over to the next node."""

    shares: Array  # the part of each pair's weight that its tail bears
    classes: Array
    pairs: Array
    sure: Array  # a class's own weight and that towards classes taken
    open: Array  # its weight towards free classes
    loads: Array
    capped: Array
    levels: Array


def search(problem: Problem, stack: Stack, scratch: Scratch, work: int) -> bool:
    """Visit nodes until `work` is spent, and say whether the stack ran empty."""
    marks, first = stack.marks, stack.values[BEST]
    while marks[WORK] < work and not (problem.rounded and stack.values[BEST] > first):
        marks[NODES] += 1
        branch = _examine(problem, stack, scratch)
        if branch >= 0:
            stack.forks[marks[DEPTH]] = marks[TOP]
            stack.fork_bounds[marks[DEPTH]] = stack.values[BOUND]
            marks[DEPTH] += 1
            _decide(stack, branch)
        elif branch == _CLOSED:
            if marks[DEPTH] == 0:
                return True
            _backtrack(stack)
    return False


def _decide(stack: Stack, literal: int) -> None:
    stack.state[max(literal, ~literal)] = IN if literal >= 0 else OUT
    stack.trail[stack.marks[TOP]] = literal
    stack.marks[TOP] += 1


def _backtrack(stack: Stack) -> None:
    marks = stack.marks
    marks[DEPTH] -= 1
    fork = stack.forks[marks[DEPTH]]
    for i in range(fork, marks[TOP]):
        stack.state[max(stack.trail[i], ~stack.trail[i])] = FREE
    marks[TOP] = fork
    stack.values[BOUND] = stack.fork_bounds[marks[DEPTH]]
    _decide(stack, ~stack.trail[fork])


def _examine(problem: Problem, stack: Stack, scratch: Scratch) -> int:
    """Bound the current node. Returns the vertex to branch on, `_CLOSED` or `_NARROWED`."""
    values, unit = stack.values, problem.unit
    if values[BOUND] <= values[BEST]:
        return _CLOSED
    stack.marks[WORK] += len(problem.counts) + len(problem.tails)
    free, wanted, supply, settled = _gather_classes(problem, stack.state, scratch)
    if wanted < 0 or wanted > supply:
        return _CLOSED
    active, among_taken = _gather_pairs(problem, stack.state, scratch)
    settled += among_taken
    target = (values[BEST] + 1) * unit - settled
    _cap_loads(problem, scratch, free, wanted)
    halved = _heaviest(problem.counts, scratch, scratch.capped, free, wanted)[0]
    if halved < target:
        return _CLOSED
    total, level = 0, 0
    for sweep in range(_SWEEPS):
        stack.marks[WORK] += free + active
        _balance(problem, scratch, active)
        earlier = total
        total, level = _heaviest(problem.counts, scratch, scratch.loads, free, wanted)
        if total < target:
            return _CLOSED
        if sweep > 0 and 4 * (earlier - total) <= total - target:  # too slow to close the gap
            break
    values[BOUND] = min(values[BOUND], (min(total, halved) + settled) // unit)
    branch = _busiest(problem, scratch, free)
    if branch < 0:  # the modulator is decided, so no pair is free and the bound is attained
        values[BEST] = (total + settled) // unit
        for v in range(problem.k):
            stack.best_state[v] = stack.state[v]
        return _CLOSED
    if _fix(problem, stack, scratch, free, level, total - target):
        return _NARROWED
    return branch


def _gather_classes(problem: Problem, state: Array, scratch: Scratch) -> tuple[int, int, int, int]:
    """List the free classes: their number, the vertices wanted and on offer, the weight taken."""
    free, wanted, supply, settled = 0, problem.size, 0, 0
    counts, own = problem.counts, problem.own
    for c in range(len(state)):
        if state[c] == IN:
            wanted -= counts[c]
            settled += own[c]
        elif state[c] == FREE:
            scratch.classes[free] = c
            scratch.sure[c], scratch.loads[c], scratch.open[c] = own[c], own[c], 0
            free += 1
            supply += counts[c]
    return free, wanted, supply, settled


def _gather_pairs(problem: Problem, state: Array, scratch: Scratch) -> tuple[int, int]:
    """List the free pairs and add up the loads: their number, and the weight of those taken."""
    active, settled = 0, 0
    tails, heads, weights = problem.tails, problem.heads, problem.weights
    sure, loads, shares = scratch.sure, scratch.loads, scratch.shares
    for e in range(len(tails)):
        u, v = tails[e], heads[e]
        if state[u] == OUT or state[v] == OUT:
            continue
        if state[u] == IN and state[v] == IN:
            settled += weights[e]
        elif state[u] == IN or state[v] == IN:
            end = v if state[u] == IN else u
            sure[end] += weights[e]
            loads[end] += weights[e]
        else:
            scratch.pairs[active] = e
            active += 1
            scratch.open[u] += weights[e]
            scratch.open[v] += weights[e]
            loads[u] += shares[e]
            loads[v] += weights[e] - shares[e]
    return active, settled


def _cap_loads(problem: Problem, scratch: Scratch, free: int, wanted: int) -> None:
    """Give each end half of a pair, but no vertex more partners than there is room for."""
    room = problem.heaviest * max(wanted - 1, 0)
    for i in range(free):
        c = scratch.classes[i]
        edges = min(scratch.open[c] // problem.unit, room * problem.counts[c])
        scratch.capped[c] = scratch.sure[c] + edges * (problem.unit // 2)


def _balance(problem: Problem, scratch: Scratch, active: int) -> None:
    """Split each free pair anew, so that its ends bear the same load per vertex if they can."""
    loads, shares, counts = scratch.loads, scratch.shares, problem.counts
    for i in range(active):
        e = scratch.pairs[i]
        u, v = problem.tails[e], problem.heads[e]
        both = loads[u] + loads[v]
        even = both >> 1 if counts[v] == 1 else both // (counts[v] + 1)
        shift = min(max(even - loads[u], -shares[e]), problem.weights[e] - shares[e])
        shares[e] += shift
        loads[u] += shift
        loads[v] -= shift


def _heaviest(
    counts: Array, scratch: Scratch, loads: Array, free: int, wanted: int
) -> tuple[int, int]:
    """A bound on the load of any `wanted` free vertices, and the level that proves it.

    Whatever the level, each vertex bears at most the level and its own excess over it.
    """
    classes, levels = scratch.classes, scratch.levels
    for i in range(free):
        c = classes[i]
        levels[c] = loads[c] if counts[c] == 1 else loads[c] // counts[c]
    level = _select(counts, classes, levels, free, wanted)
    total = level * wanted
    for i in range(free):
        c = classes[i]
        if levels[c] >= level:
            total += loads[c] - level * counts[c]
    return total, level


def _select(counts: Array, classes: Array, levels: Array, free: int, rank: int) -> int:
    """The level of the `rank`-th heaviest vertex, by quickselect."""
    low, high, pivot = 0, free, 0
    while low < high:
        pivot = levels[classes[(low + high) // 2]]
        above, i, below, heavier, equal = low, low, high, 0, 0
        while i < below:
            c = classes[i]
            if levels[c] > pivot:
                classes[i], classes[above] = classes[above], c
                above, i, heavier = above + 1, i + 1, heavier + counts[c]
            elif levels[c] < pivot:
                below -= 1
                classes[i], classes[below] = classes[below], c
            else:
                i, equal = i + 1, equal + counts[c]
        if rank <= heavier:
            high = above
        elif rank <= heavier + equal:
            break
        else:
            low, rank = below, rank - heavier - equal
    return pivot


def _busiest(problem: Problem, scratch: Scratch, free: int) -> int:
    """The free modulator vertex with the most weight at stake, or -1."""
    best, most = -1, 0
    for i in range(free):
        c = scratch.classes[i]
        if c < problem.k and (best < 0 or scratch.sure[c] + scratch.open[c] > most):
            best, most = c, scratch.sure[c] + scratch.open[c]
    return best


def _fix(
    problem: Problem, stack: Stack, scratch: Scratch, free: int, level: int, slack: int
) -> bool:
    """Decide the classes so far from the level that one vertex on the wrong side costs too much."""
    top = stack.marks[TOP]
    for i in range(free):
        c = scratch.classes[i]
        own_level = scratch.loads[c] // problem.counts[c]
        if own_level - level > slack:
            _decide(stack, c)
        elif level - own_level - 1 > slack:
            _decide(stack, ~c)
    return bool(stack.marks[TOP] > top)
