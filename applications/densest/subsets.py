"""The densest subgraph of a given size, by branch and bound over subsets of the modulator.

Once the modulator's part is fixed, the best outside vertices are those with the most neighbours
in it. So the search decides only modulator vertices, and has at most 2^k leaves.

A node is bounded by loads. An edge to a vertex already taken goes to its free end, and an edge
between free vertices is split between them in any way. If r more vertices are wanted, they bring
at most the r largest loads. Two splits are tried:

- balanced: loads are evened out pair by pair, from where the last node left them. In the limit
  this is the bound of the linear relaxation.
- halved: each end gets half, but of at most r - 1 of the heaviest edges, as it can have no more
  new neighbours.

Weights too long for int64 are rounded up to shorter ones, so that bounds stay bounds. A leaf that
then seems better than the best choice is weighed exactly, and only that raises the best value.

With a clique outside, s modulator vertices leave C(size - s, 2) outside edges, which equals
C(size, 2) - (size - 1) s + C(s, 2): a constant, a price per modulator vertex and one more edge
per modulator pair. The same search then applies.
"""

from collections.abc import Callable
from dataclasses import replace
from math import comb
from typing import Any, NamedTuple

import numpy as np

from graphiqp.applications.densest import subsets_kernel
from graphiqp.applications.densest.classes import Choice, Classes
from graphiqp.applications.densest.subsets_kernel import Problem, Scratch, Stack
from graphiqp.applications.weights import shortened
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import INT64_SAFE, Array, Kernels
from graphiqp.solver.portfolio import Steps, searching
from graphiqp.solver.status import Status
from graphiqp.solver.tree import Incumbent, Tree

# Work counts the classes and pairs looked at.
_PLAIN_CHUNK, _COMPILED_CHUNK = 10_000, 3_000_000
_WORK_BEFORE_COMPILING = 200_000
_MOST_PLAIN_PAIRS = 20_000
_PRECISION = 256
_LEAST_ROUNDED = 1000  # a weight below this would be blurred so much that Python is faster


class _Node(NamedTuple):
    bound: int  # negated, as the tree minimises
    trail: Array


class SubsetSearch:
    """A search from the choice `start`, which may be run in several stretches."""

    def __init__(self, classes: Classes, size: int, start: Choice) -> None:
        self._classes, self._size = classes, size
        self._constant = comb(size, 2) * classes.clique
        self._best = Incumbent(self._constant - start.value, start.taken[: classes.k].nonzero()[0])
        root = _Node(self._constant - int(start.bound), np.empty(0, dtype=np.int32))
        self._tree = Tree(_Expander(classes, size), [root], self._best)

    def run(self, budget: Budget) -> Choice:
        return self.choice(self._tree.run(budget.scaled(-1, self._constant)))

    def steps(self, then: Callable[[], None]) -> Steps:
        """The same as a route, which calls `then` at each pause."""
        return searching(self._tree, then)

    def offer(self, taken: Array) -> None:
        """Take in a choice from elsewhere."""
        subset = taken[: self._classes.k].nonzero()[0]
        self._best.offer(self._constant - self._classes.edges(taken), subset)

    def choice(self, status: Status = Status.TIME_LIMIT) -> Choice:
        bound, subset = self._tree.bound(), self._best.witness
        assert bound is not None and subset is not None
        taken = self._classes.completed(subset, self._size)
        return Choice(taken, self._classes.edges(taken), self._constant - bound, status)


def _problem(classes: Classes, size: int, *, rounded: bool = False) -> Problem:
    """The kernel's form of the problem, in int64 if no sum of loads can overflow."""
    k, pairs, unit = classes.k, classes.pairs, _PRECISION * max(size, 1)
    counts = np.minimum(classes.counts, max(size, 1))
    price, heaviest = (size - 1) * classes.clique, classes.heaviest + classes.clique
    weights = counts[pairs[:, 1]] * classes.weights
    if classes.clique:
        pairs = np.concatenate((pairs, np.column_stack(np.triu_indices(k, 1))))
        weights = counts[pairs[:, 1]]
    largest = unit * (int(weights.sum()) + abs(price) * (k + size) + 1) + heaviest * size * size
    dtype = np.int64 if 16 * largest < INT64_SAFE else object
    own = np.zeros(len(counts), dtype)
    own[:k] = -price * unit
    tails, heads = np.ascontiguousarray(pairs.T)
    counts, weights = counts.astype(dtype), weights.astype(dtype) * unit
    return Problem(k, size, unit, heaviest, rounded, counts, own, tails, heads, weights)


def _fitted(classes: Classes, size: int) -> tuple[Problem, int]:
    """The problem, and the bits by which its weights are shortened to fit int64."""
    problem = _problem(classes, size)
    if problem.counts.dtype == object and classes.heaviest > 1:
        room = INT64_SAFE // (64 * problem.unit * (size + int(problem.counts.max())))
        weights, bits = shortened(classes.weights, max(room, 1), up=True)
        if bits and weights.min() >= _LEAST_ROUNDED:
            return _problem(replace(classes, weights=weights), size, rounded=True), bits
    return problem, 0


class _Expander:
    """Searches below a node for a moment, and returns the nodes it did not reach."""

    def __init__(self, classes: Classes, size: int) -> None:
        problem, self.bits = _fitted(classes, size)
        self.problem, self.classes = problem, classes if self.bits else None
        self.shares = np.where(problem.heads < problem.k, problem.weights // 2, 0)
        self.work = 0

    def __call__(self, node: _Node, best: Incumbent[Array], budget: Budget) -> list[_Node]:
        problem, fast = self.problem, self._runs_compiled(budget)
        kernel, work = (
            (KERNELS.compiled(), _COMPILED_CHUNK) if fast else (subsets_kernel, _PLAIN_CHUNK)
        )
        assert best.value is not None
        known = -int(best.value)
        stack, scratch = self.stack(node, known), self.scratch()
        finished = kernel.search(problem, stack, scratch, work)
        top, depth, spent, nodes = stack.marks.tolist()
        self.shares, self.work = scratch.shares, self.work + spent
        budget.tally.nodes += nodes - 1
        value, subset = (
            int(stack.values[kernel.BEST]),
            np.flatnonzero(stack.best_state == kernel.IN),
        )
        if not self.classes:
            best.offer(-value, subset)
        elif value > known >> self.bits:
            best.offer(-self.classes.edges(self.classes.completed(subset, problem.size)), subset)
        if finished:
            return []

        def child(bound: int, trail: Array) -> _Node:
            return _Node(max(node.bound, -int(bound) << self.bits), trail)

        rest = [child(stack.values[kernel.BOUND], stack.trail[:top].copy())]
        for fork, bound in zip(
            stack.forks[:depth][::-1], stack.fork_bounds[:depth][::-1], strict=True
        ):
            rest.append(child(bound, np.append(stack.trail[:fork], ~stack.trail[fork])))
        return rest

    def _runs_compiled(self, budget: Budget) -> bool:
        """Only once it pays. Python carries on meanwhile, unless one node would take it long."""
        if self.problem.counts.dtype == object:
            return False
        if len(self.problem.tails) > _MOST_PLAIN_PAIRS:
            KERNELS.wait(budget)
        return KERNELS.ready(budget, self.work > _WORK_BEFORE_COMPILING)

    def stack(self, node: _Node, best: int) -> Stack:
        n, k, dtype = len(self.problem.counts), self.problem.k, self.problem.counts.dtype
        state, trail = np.zeros(n, np.int8), np.zeros(n, np.int32)
        state[node.trail[node.trail >= 0]] = subsets_kernel.IN
        state[~node.trail[node.trail < 0]] = subsets_kernel.OUT
        trail[: len(node.trail)] = node.trail
        marks = np.array([len(node.trail), 0, 0, 0])
        values = np.array([best >> self.bits, -(node.bound >> self.bits)], dtype)
        forks, fork_bounds = np.zeros(k, np.int64), np.zeros(k, dtype)
        return Stack(state, trail, forks, fork_bounds, marks, values, np.zeros(k, np.int8))

    def scratch(self) -> Scratch:
        """Fresh arrays for each call, so that threads may share this object."""
        counts = self.problem.counts
        lists = np.zeros(len(counts), np.int64), np.zeros(len(self.shares), np.int64)
        return Scratch(self.shares.copy(), *lists, *(np.zeros_like(counts) for _ in range(5)))


def _rehearse(twin: Any) -> None:
    """Call the compiled search once, on a single edge."""
    expander = _Expander(Classes(1, np.array([1, 1]), np.array([[0, 1]]), np.array([1])), 2)
    stack = expander.stack(_Node(-1, np.empty(0, dtype=np.int32)), 0)
    twin.search(expander.problem, stack, expander.scratch(), 1)


KERNELS = Kernels(subsets_kernel, _rehearse)
