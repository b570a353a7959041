"""Prefixes that grow by whole classes: sum covers, and either objective around a clique.

Twins together. Of two non-adjacent twins, move either next to the other. The two changes in cost
sum to 2 * `bend` for each neighbour between them, so one is no loss if costs are concave or there
is no such neighbour. So a class moves whole: always, or once all its neighbours are placed.

Larger neighbourhood first. Where costs only rise with position, a vertex loses nothing by trading
places with a later one that has all its neighbours. Among optimal orders, take one with the least
sum of position times rank: it obeys this rule, and joining twins need not raise that sum.

With weights, which only a sum cover by cover has, all this holds for an edge as so many parallel
ones: twins have the same weights, and a larger neighbourhood has at least each weight.

Densest first. In a sum cover around a clique an edge counts until both its ends are placed. After
any prefix, let r be the most edges per vertex that a set of further vertices completes. Every
optimal rest begins within such a set, and each such set begins some optimal rest: Fokkink,
Lidbetter and Végh, "On submodular search and machine scheduling". So a vertex of degree below r is
not next, and one that completes r edges by itself may be. Few items then go ahead of a neighbour,
and the number of prefixes does not depend on the counts.
"""

import numpy as np

from graphiqp.applications.ordering.prefixes.classes import Classes
from graphiqp.applications.ordering.prefixes.moves import Children, Layer, Moves
from graphiqp.applications.ordering.program import Runs
from graphiqp.solver.jit import Array
from graphiqp.solver.rationals import bits


class BulkMoves(Moves):
    def __init__(self, classes: Classes) -> None:
        super().__init__(classes)
        self.uniform = self.program.bend < 0
        self._rising = self.program.late >= 0
        self._waits_for = classes.rows(_larger_neighbourhoods(classes)) if self._rising else None

    def children(self, layer: Layer, parent: Array, move: Array, cutoff: int) -> Children:
        classes, program = self.classes, self.program
        parents, column = np.unique(parent, return_inverse=True)
        placed = classes.placed(layer.keys[parents])
        back = classes.gather(placed)[move, column].astype(classes.wide)
        degree = classes.degrees[move, 0].astype(classes.wide)
        rest = (classes.sizes[move, 0] - placed[move, column]).astype(classes.wide)
        count = rest if self.uniform else np.where(back == degree, rest, 1)
        slope, level = program.early * degree + program.bend * back, layer.level[parent]
        cost = layer.cost[parent] + _falling_sum(level, slope, count)
        if program.late == 0:  # no later vertex covers more than this one
            left = level - slope * count
            needed = -(-left // slope)
            if program.weights:  # lopsided ones could ask for so many that the sum overflows
                needed = np.minimum(needed, program.n)
            kept = np.flatnonzero(cost + _falling_sum(left, slope, needed) < cutoff)
            cost, parent, move = cost[kept], parent[kept], move[kept]
        steps = 1 if self.uniform else count.astype(classes.key_type)
        return layer.keys[parent] + classes.units[move] * steps, cost, parent, move

    def evaluate(self, children: Children, cutoff: int, swaps: bool) -> Layer:
        classes, program, (keys, cost, _, move) = self.classes, self.program, children
        placed = classes.placed(keys)
        rest, back = classes.sizes - placed, classes.gather(placed)
        slopes, allowed = self.slopes(back), rest > 0
        if self._waits_for is not None:
            allowed &= classes.gather(np.sign(rest), self._waits_for) == 0
        if program.bend > 0:
            allowed = self._densest_first(rest, back, allowed)
        if program.late == 0:
            allowed &= slopes > 0
        if swaps:
            allowed &= self.obey_swap_rule(slopes, move)
        cut = (rest * back).sum(axis=0, dtype=classes.wide)
        inner = ((rest * classes.degrees).sum(axis=0, dtype=classes.wide) - cut) // 2
        level = program.late * cut + (program.early + program.late) * inner
        if not self._rising:  # the level is minus a cut, and no cut has more than the open edges
            ahead = -(cut + inner) * rest.sum(axis=0, dtype=classes.wide)
        elif program.late == 0:  # a vertex covers at most its open edges, or the last one's
            most = np.minimum(slopes, self.last_slope(slopes, move)) if keys.all() else slopes
            ahead = _steepest_fall(classes, rest, most, level)
        else:  # an edge counts until both its ends are placed, so until its lighter end is
            ahead = _steepest_fall(classes, rest, self._charged(rest), level)
        bound = cost + ahead
        return Layer(*children, level, bound, allowed).take(np.flatnonzero(bound < cutoff))

    def _densest_first(self, rest: Array, back: Array, allowed: Array) -> Array:
        """What may come next, by least - 1 < r <= most.

        More than d (d - 1) twins of degree d, with their neighbours, complete more than d - 1 each.
        """
        degrees, left = self.classes.degrees, rest > 0
        least = (np.where(rest > degrees * (degrees - 1), degrees, back) * left).max(axis=0)
        most = (self._charged(rest) * left).max(axis=0)
        densest = left & (back == degrees) & (back == most)
        first = densest & (densest.cumsum(axis=0) == 1)
        chosen: Array = np.where(densest.any(axis=0), first, allowed & (degrees >= least))
        return chosen

    def _charged(self, rest: Array) -> Array:
        """For each vertex, the open edges of which it is the lighter or the last end."""
        charged: Array = self.classes.degrees - self.classes.gather(rest, self.classes.lighter)
        return charged

    def complete(self, layer: Layer) -> Array:
        done: Array = layer.level == 0 if self._rising else layer.keys == self.classes.full
        return done

    def runs(self, sequence: list[int]) -> Runs:
        rest, moves = self.classes.sizes[:, 0].tolist(), []
        for j in sequence:
            whole = self.uniform or not any(rest[i] for i in self.classes.neighbours[j])
            moves.append((j, rest[j] if whole else 1))
            rest[j] -= moves[-1][1]
        return self.classes.runs(moves)


def _falling_sum(level: Array, slope: Array, steps: Array) -> Array:
    """level + (level - slope) + ..., for so many steps."""
    total: Array = steps * level - slope * steps * (steps - 1) // 2
    return total


def _steepest_fall(classes: Classes, rest: Array, slopes: Array, level: Array) -> Array:
    """The sum of the levels if the vertices come by falling slope, until the level is zero."""
    order = np.argsort(-slopes, axis=0)
    slopes = np.take_along_axis(slopes, order, axis=0).astype(classes.wide)
    counts = np.take_along_axis(rest, order, axis=0).astype(classes.wide)
    falls = slopes * counts
    before = np.maximum(level - (np.cumsum(falls, axis=0) - falls), 0)
    steps = np.minimum(counts, -(-before // np.maximum(slopes, 1)))
    total: Array = _falling_sum(before, slopes, steps).sum(axis=0)
    return total


def _larger_neighbourhoods(classes: Classes) -> list[list[int]]:
    """For each class, some of higher rank whose members have all its members' other neighbours.

    The nearest few in rank will do, as those wait for the others in turn.
    """
    near = [sum(1 << i for i in row) for row in classes.neighbours]
    single = sum(1 << j for j, size in enumerate(classes.sizes[:, 0].tolist()) if size == 1)
    larger = []
    for j, row in enumerate(classes.neighbours):
        candidates = (1 << j) - 1
        for i in row:
            candidates &= near[i] | (single & 1 << i)
        nearest = bits(candidates)[-16:]
        if classes.program.weights:
            weights = classes.adjacent
            nearest = [
                h for h in nearest if all(i == h or weights[h, i] >= weights[j, i] for i in row)
            ]
        larger.append(nearest)
    return larger
