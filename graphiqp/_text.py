"""Numbers and a user's text, as they are shown."""

from decimal import Context, Decimal
from fractions import Fraction

from graphiqp.solver.rationals import Number, to_text


def printable(text: object) -> str:
    """`text` on one line, with each control character spelt out."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in str(text))


def short(number: Number | None, width: int = 18) -> str:
    """The number exactly if it fits, else rounded and marked with a tilde."""
    if number is None:
        return "-"
    text = to_text(number)
    return text if len(text) <= width else f"~{_rounded(number, 10):g}"


def gap(value: Number | None, bound: Number | None) -> str:
    """The distance from bound to value, as a share of the value, like the argument `gap`."""
    if value is None or bound is None:
        return "-"
    if value == bound:
        return "0%"
    return f"{_rounded(100 * abs(Fraction(value - bound) / value), 3):g}%" if value else "infinite"


def _rounded(number: Number, digits: int) -> Decimal:
    return Context(prec=digits).divide(Decimal(number.numerator), Decimal(number.denominator))
