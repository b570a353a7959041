"""Which numbers of a program look rounded, by how much, and what they may stand for."""

import math
import struct
from collections.abc import Sequence
from decimal import Context, Decimal, Inexact
from fractions import Fraction
from typing import NamedTuple

from graphiqp.solver.rationals import FromFloats, Number, exact

# By a float's bytes: the digits from which it looks rounded, and the error of a short computation.
_PRECISION = {8: (15, Fraction(1, 10**12)), 4: (7, Fraction(1, 10**6)), 2: (4, Fraction(1, 250))}
_RESIDUE = Fraction(1, 100)  # of that error: what cancellation leaves in place of zero
_CHANCE = Fraction(1, 1000)  # that an arbitrary number passes for a short fraction


class Entry(NamedTuple):
    """A nonzero number of the program. `tolerance` is relative, and 0 unless it is rounded."""

    argument: str
    place: tuple[int, ...]
    value: Number
    tolerance: Number = 0
    meant: Number | None = None

    @property
    def error(self) -> Number:
        return absolute(self.value) * (1 if self.meant == 0 else self.tolerance)

    @property
    def best(self) -> Number:
        return self.value if self.meant is None else self.meant

    @property
    def doubt(self) -> Number:
        """The error that remains in `best`."""
        return self.error if self.meant is None else 0


Terms = dict[int, Entry]
Weighted = list[tuple[Entry, Number]]


class Row(NamedTuple):
    """sign * (terms'x - side) <= 0 for each of `signs`."""

    terms: Terms
    side: Entry
    signs: tuple[int, ...]

    def at(self, x: Sequence[Number], level: int = 1) -> Weighted:
        return [(entry, x[j]) for j, entry in self.terms.items()] + [(self.side, -level)]

    def holds(self, x: Sequence[Number]) -> bool:
        return all(sign * total(self.at(x)) <= 0 for sign in self.signs)


def total(terms: Weighted) -> Number:
    return sum(entry.value * weight for entry, weight in terms)


def magnitude(terms: Weighted) -> Number:
    return sum(absolute(entry.value * weight) for entry, weight in terms)


def error_in(terms: Weighted) -> Number:
    return sum(entry.error * absolute(weight) for entry, weight in terms)


def worst(terms: Weighted) -> Entry | None:
    """The rounded entry that weighs most."""
    rounded = [(entry, weight) for entry, weight in terms if entry.tolerance and weight]
    return max(rounded, key=lambda term: error_in([term]))[0] if rounded else None


def judged(
    argument: str, place: tuple[int, ...], value: Number, peer: Number, origin: object
) -> Entry:
    """An entry of the stored argument `origin`. `peer` is the size of the numbers beside it."""
    tolerance = isinstance(origin, FromFloats) and _tolerance(value, argument, origin)
    if not tolerance:
        return Entry(argument, place, value)
    if absolute(value) < min(peer, 1) * tolerance * _RESIDUE:
        return Entry(argument, place, value, tolerance, 0)
    meant = _short_fraction(value, absolute(value) * tolerance)
    return Entry(argument, place, value, tolerance, meant)


def _tolerance(value: Number, argument: str, origin: FromFloats) -> Number:
    """The relative error that `value` may have, or 0 if it is plainly what was meant."""
    top, bottom = value.numerator, value.denominator
    if bottom == 1:
        if origin.from_file or not 2**53 < abs(top) < 2**1023 or exact(float(top), "") != top:
            return 0
    elif bottom % 5 or max(abs(top), bottom).bit_length() > 1100:
        return 0
    context = Context(prec=19 if argument == "Q" else 17, traps=[])  # Q holds means of two entries
    digits = len(context.normalize(context.divide(Decimal(top), Decimal(bottom))).as_tuple().digits)
    size = 8 if digits >= _PRECISION[8][0] else origin.size
    if context.flags[Inexact] or digits < _PRECISION[size][0]:
        return 0
    if size == 8 and absolute(value) < 2**20 and bottom < 10**40:  # perhaps a widened float32
        size = 4 if struct.unpack("f", struct.pack("f", value))[0] == float(value) else 8
    return _PRECISION[size][1]


def _short_fraction(value: Number, error: Number) -> Number | None:
    most = math.isqrt(int(_CHANCE / error))
    near = Fraction(value).limit_denominator(most) if most else None
    return near if near is not None and absolute(near - value) <= error else None


def absolute(value: Number) -> Number:
    """`abs`, whose result on a union mypy takes for `object`."""
    return -value if value < 0 else value


def largest(values: Sequence[Number]) -> Number:
    return max(map(absolute, filter(None, values)), default=0)
