"""The inner loops of the semidefinite bound, in floats. Nothing here proves anything.

Y is a symmetric matrix whose index 0 stands for the constant 1. A *literal* is an index plus one,
with a sign. A *clique* is an odd number k of literals; their pairwise products sum to at least
-(k - 1) / 2 at every corner of the cube, and so on all of it, as that sum is linear in each.
"""

from typing import NamedTuple

from graphiqp.solver.jit import Array

ENTRY_POINTS = ("project", "triangles", "grow")

_PASSES = 3  # over a clique, in search of exchanges
_TAKEN = 1024.0  # added to the pull of an index that is in the clique


class Cuts(NamedTuple):
    """Inequalities sum entries * Y[places] >= side, in the flat lower triangle of Y."""

    starts: Array
    places: Array
    entries: Array
    moves: Array  # [entry] the cut's normal: half the entry off the diagonal, which counts twice
    sides: Array
    rates: Array  # the inverse of each normal's squared length


def project(cuts: Cuts, weights: Array, Y: Array, sweeps: int) -> None:
    """Move Y towards its projection on the cuts, by Hildreth's method from the last weights."""
    starts, places, moves = cuts.starts, cuts.places, cuts.moves
    for k in range(len(weights)):
        if weights[k] > 0:
            for e in range(starts[k], starts[k + 1]):
                Y[places[e]] += weights[k] * moves[e]
    for _ in range(sweeps):
        for k in range(len(weights)):
            lack = cuts.sides[k]
            for e in range(starts[k], starts[k + 1]):
                lack -= cuts.entries[e] * Y[places[e]]
            change = max(lack * cuts.rates[k], -weights[k])
            if change != 0:
                weights[k] += change
                for e in range(starts[k], starts[k + 1]):
                    Y[places[e]] += change * moves[e]


def triangles(Y: Array, found: Array, slacks: Array) -> None:
    """For each pair of indices and relative sign, the tightest triangle with an earlier index."""
    at = 0
    for i in range(2, len(Y)):
        for j in range(1, i):
            for sign in range(-1, 2, 2):
                most, third = -1.0, 0
                for k in range(j):
                    pull = abs(Y[i, k] + sign * Y[j, k])
                    if pull > most:
                        most, third = pull, k
                slacks[at] = 1 + sign * Y[i, j] - most
                found[at, 0], found[at, 1] = i + 1, sign * (j + 1)
                found[at, 2] = -third - 1 if Y[i, third] + sign * Y[j, third] > 0 else third + 1
                at += 1


def grow(Y: Array, cliques: Array, size: int, slacks: Array, pulls: Array) -> None:
    """Fill each clique up to `size` literals, and exchange them while that makes it tighter."""
    for k in range(len(cliques)):
        clique, total = cliques[k], 0.0
        for i in range(len(Y)):
            pulls[i] = 0
        for p in range(size):
            if clique[p] == 0:
                clique[p] = _best_literal(pulls)
            total += _join(Y, pulls, clique[p], 1)
        settled = 0
        for turn in range(_PASSES * size):
            p = turn % size
            old = _join(Y, pulls, clique[p], -1)
            literal = _best_literal(pulls)
            settled += 1
            if -abs(pulls[abs(literal) - 1]) < old - 1e-6:
                clique[p], settled = literal, 1
            total += _join(Y, pulls, clique[p], 1) - old
            if settled == size:
                break
        slacks[k] = total + size // 2


def _best_literal(pulls: Array) -> int:
    most, best = -1.0, 0
    for i in range(len(pulls)):
        if most < abs(pulls[i]) < _TAKEN / 2:
            most, best = abs(pulls[i]), i
    return -best - 1 if pulls[best] > 0 else best + 1


def _join(Y: Array, pulls: Array, literal: int, way: int) -> float:
    """Take a literal in, or with `way` -1 out, and return its products with the others."""
    index, sign = abs(literal) - 1, 1 if literal > 0 else -1
    before, row, factor = pulls[index], Y[index], float(way * sign)
    for i in range(len(pulls)):
        pulls[i] += factor * row[i]
    pulls[index] = before + way * _TAKEN
    products: float = sign * (before if way > 0 else pulls[index])
    return products
