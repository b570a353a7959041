"""An ordering program as twin classes, and prefixes as counts packed into one integer."""

from typing import Any, NamedTuple

import numpy as np

from graphiqp.applications.ordering.program import OrderingProgram, Runs
from graphiqp.applications.ordering.twin_groups import size_of, ties_of, twin_groups
from graphiqp.solver.jit import Array
from graphiqp.solver.rationals import bits, dot


class Rows(NamedTuple):
    """A list of classes for each class, also flattened."""

    lists: list[list[int]]
    flat: Array
    ends: Array


class Classes:
    """Numbered by falling degree. Arrays have a row per class and a column per prefix.

    `adjacent` holds the weight between members of two classes, and degrees count by weight.
    """

    def __init__(self, program: OrderingProgram) -> None:
        self.program = program
        degree_of = [
            *program.degrees,
            *(program.ties(program.k + t) for t in range(len(program.masks))),
        ]
        self.groups = sorted(twin_groups(program), key=lambda group: -degree_of[group[0]])
        self.count, ties = len(self.groups), ties_of(program)
        class_of = {who: j for j, group in enumerate(self.groups) for who in group}
        self.neighbours = [sorted({class_of[w] for w in bits(ties[g[0]])}) for g in self.groups]
        self._around = self.rows(self.neighbours)
        self.lighter = self.rows(
            [[i for i in row if i > j] for j, row in enumerate(self.neighbours)]
        )
        sizes = [size_of(program, group) for group in self.groups]
        degrees = [degree_of[group[0]] for group in self.groups]
        # `narrow` holds counts, their products, and bounds on one set of edges counted twice, all
        # below `most`. `wide` also holds costs, and sums of several such bounds.
        most = program.n * (dot(sizes, degrees) + program.n)
        self.wide: Any = np.int32 if most < 2**28 else np.int64 if most < 2**60 else object
        self.narrow: Any = np.int16 if most < 2**15 else self.wide
        self.adjacent = np.zeros((self.count,) * 2, self.narrow if program.weights else np.int8)
        for j, row in enumerate(self.neighbours):
            self.adjacent[j, row] = 1
        for (u, v), weight in (program.weights or {}).items():
            self.adjacent[class_of[u], class_of[v]] = self.adjacent[class_of[v], class_of[u]] = (
                weight
            )
        self._weights = self.adjacent[self.adjacent > 0] if program.weights else np.ones(0)
        self.sizes = np.array(sizes, dtype=self.narrow)[:, None]
        self.degrees = np.array(degrees, dtype=self.narrow)[:, None]
        self._pack([1] * self.count if program.bend < 0 else sizes)
        self.boxed = object in (self.wide, self.key_type)  # Python integers: large and slow

    def _pack(self, most: list[int]) -> None:
        """A key has one field per class: its count, or one bit where classes move whole."""
        ends = np.cumsum([limit.bit_length() for limit in most]).tolist()
        self.key_type: Any = np.int64 if ends[-1] <= 62 else object
        self._shifts = np.array([0, *ends[:-1]], dtype=self.key_type)
        self._fields = np.array([2 ** v.bit_length() - 1 for v in most], dtype=self.key_type)
        self.units = np.ones(self.count, dtype=self.key_type) << self._shifts
        self.full = dot(most, self.units.tolist())

    def placed(self, keys: Array) -> Array:
        """How many of each class the prefixes hold."""
        fields = np.empty((self.count, len(keys)), dtype=self.narrow)
        if self.boxed:
            fields[:] = keys >> self._shifts[:, None] & self._fields[:, None]
        else:  # the cast drops only bits that the mask would
            np.right_shift(keys, self._shifts[:, None], out=fields, casting="unsafe")
            fields &= self._fields[:, None].astype(self.narrow)
        return fields * self.sizes if self.program.bend < 0 else fields

    @staticmethod
    def rows(lists: list[list[int]]) -> Rows:
        flat = np.array([i for row in lists for i in row], dtype=np.int64)
        return Rows(lists, flat, np.cumsum([0, *map(len, lists)]))

    def gather(self, counts: Array, among: Rows | None = None) -> Array:
        """For each class, the sum of `counts` over its neighbours, by weight; or over `among`."""
        weighted = bool(self.program.weights) and not among
        lists, flat, ends = among or self._around
        sums = np.zeros_like(counts)
        if len(flat) * counts.shape[1] < 400 * self.count:  # few prefixes: one call for all rows
            filled = np.flatnonzero(np.diff(ends))
            terms = counts[flat] * self._weights[:, None] if weighted else counts[flat]
            sums[filled] = np.add.reduceat(terms, ends[filled], dtype=counts.dtype)
            return sums
        for j, row in enumerate(lists):
            if row and weighted:
                sums[j] = np.einsum("i,ij->j", self._weights[ends[j] : ends[j + 1]], counts[row])
            elif row:
                counts[row].sum(axis=0, out=sums[j])
        return sums

    def runs(self, moves: list[tuple[int, int]]) -> Runs:
        """The solution that places these (class, count) in turn, and then whatever is left."""
        waiting = [[(who, size_of(self.program, [who])) for who in g] for g in self.groups]
        runs: Runs = []
        for j, count in moves:
            while count:
                who, left = waiting[j].pop()
                runs.append((who, min(count, left)))
                if left > count:
                    waiting[j].append((who, left - count))
                count -= runs[-1][1]
        return runs + [run for rest in waiting for run in rest]
