"""The frame of a region: n of its rows whose ranges enclose it tightly in a parallelepiped.

In the frame's coordinates a sheared box is a box again, and a thin region is as round as a wide
one, whatever the size of the numbers. Floats see a region only through its frame. Rows are
exchanged while that shrinks the volume, so no row's range is much thinner than the frame's.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from graphiqp.solver.auto.regions.elimination import eliminated
from graphiqp.solver.auto.regions.region import Empty, Region, Row, log2, over_one_denominator
from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.linalg import determinant, independent_rows, ratio, to_flint
from graphiqp.solver.exact.simplex import Simplex
from graphiqp.solver.jit import Array
from graphiqp.solver.rationals import Number

_EXCHANGE_BITS = 0.6  # an exchange must shrink the volume by this many bits


class Frame(NamedTuple):
    """With v the values of the rows `basis`: x = edges v / det, and the rows are table v / det."""

    basis: list[int]
    edges: Array
    table: Array
    det: int

    def box(self, region: Region) -> tuple[Array, Array, int]:
        """The low ends and the widths of the frame's rows, over one denominator."""
        rows = [region.rows[i] for i in self.basis]
        ends, scale = over_one_denominator([end for row in rows for end in (row.low, row.high)])
        low = np.array(ends[::2], dtype=object)
        return low, np.array(ends[1::2], dtype=object) - low, scale

    def log_volume(self, region: Region) -> float:
        """Of the frame's box, in bits, with whole rows counted by their values."""
        return sum(log2(region.rows[i].width + region.rows[i].whole) for i in self.basis)

    def log_content(self, region: Region) -> float:
        """The same in the region's variables, by which two frames can be compared."""
        return self.log_volume(region) - log2(determinant([region.rows[i].a for i in self.basis]))


def exact_array(matrix: Any) -> Array:
    """A flint matrix as an array of Python integers."""
    entries = np.array(list(map(int, matrix.entries())), dtype=object)
    return entries.reshape(matrix.nrows(), matrix.ncols())


def settled(region: Region, budget: Budget) -> tuple[Region, Frame | None]:
    """The region with fixed rows gone and ranges propagated, and its frame unless it is a point."""
    while True:
        budget.check()
        region = eliminated(region, budget)
        if not region.n:
            return region, None
        region, frame = _propagated(region, frame_of(region, budget))
        if all(row.low != row.high for row in region.rows):
            return region, frame


def squeezed(region: Region, budget: Budget) -> Region:
    """The region with each range cut to what the other rows allow, by linear programming."""
    lp = Simplex(region.n)
    for row in region.rows:
        (low, high), scale = over_one_denominator((row.low, row.high))
        lp.add([scale * entry for entry in row.a], low, high)
    rows = []
    for row in region.rows:
        least, most = lp.extent(row.a, budget)
        if least is None or most is None:
            raise Empty
        rows.append(row.narrowed(least, most))
    return region.with_rows(rows)


def frame_of(region: Region, budget: Budget) -> Frame:
    n, rows = region.n, region.rows
    widths = np.array([log2(row.width) for row in rows])
    lengths = np.array([math.log2(sum(map(abs, row.a))) for row in rows])
    order = np.argsort(widths - lengths / 4, kind="stable").tolist()
    basis = [order[k] for k in independent_rows([rows[i].a for i in order])]
    A = to_flint([row.a for row in rows], n)
    while True:
        edges, det = to_flint([rows[i].a for i in basis], n).inv().numer_denom()
        table = exact_array(A * edges)
        gains = _log_sizes(table) + widths[basis] - widths[:, None] - math.log2(int(det))
        i, j = divmod(int(gains.argmax()), n)
        if gains[i, j] < _EXCHANGE_BITS:
            return Frame(basis, exact_array(edges), table, int(det))
        basis[j] = i
        budget.check()


def _log_sizes(table: Array) -> Array:
    try:
        with np.errstate(divide="ignore"):
            return np.asarray(np.log2(np.abs(table.astype(float))))
    except OverflowError:
        return np.array([[log2(entry) for entry in row] for row in table])


def _propagated(region: Region, frame: Frame) -> tuple[Region, Frame]:
    """Interval arithmetic from the frame to each row and back. Idle rows without walls go."""
    low, width, scale = frame.box(region)
    rows, bottom = list(region.rows), scale * frame.det
    others = [i for i in range(len(rows)) if i not in frame.basis]
    swings = frame.table[others] * width
    leasts = frame.table[others] @ low + np.minimum(swings, 0).sum(axis=1)
    idle = set()
    for i, least, swing in zip(others, leasts, np.abs(swings).tolist(), strict=True):
        row, most = rows[i], least + sum(swing)
        rooms = (row.high * bottom - least, most - row.low * bottom)
        if min(rooms) >= most - least and not (row.floor or row.ceiling):
            idle.add(i)
        if max(rooms) > most - least or min(rooms) <= 0:
            rows[i] = row.narrowed(ratio(least, bottom), ratio(most, bottom))
        for sign, room in zip((1, -1), rooms, strict=True):
            if room < max(swing):
                for j, index in enumerate(frame.basis):
                    if room < swing[j]:
                        share = ratio(room.numerator, room.denominator * abs(frame.table[i, j]))
                        rising = sign * frame.table[i, j] > 0
                        rows[index] = _held(rows[index], region.rows[index], share, scale, rising)
    if not idle:
        return region.with_rows(rows), frame
    kept = [i for i in range(len(rows)) if i not in idle]
    frame = frame._replace(basis=[kept.index(i) for i in frame.basis], table=frame.table[kept])
    return region.with_rows(rows[i] for i in kept), frame


def _held(row: Row, old: Row, room: Number, scale: int, rising: bool) -> Row:
    """The row kept within room / scale of the low end of `old`, or of its high end."""
    reach = ratio(room.numerator, room.denominator * scale)
    if rising:
        return row.narrowed(row.low, old.low + reach)
    return row.narrowed(old.high - reach, row.high)
