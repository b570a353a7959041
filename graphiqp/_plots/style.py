"""Colours, figures and wording that all pictures share."""

import io
import math
import re
from decimal import Decimal
from typing import Any

from matplotlib.figure import Figure

from graphiqp._text import short
from graphiqp.solver.rationals import Number

INK, BLUE, PALE_BLUE, RUST, ORANGE, GREY, PALE_GREY = (
    "#22303c", "#2b6ca3", "#cfe1f0", "#8f2d08", "#e2703a", "#8794a1", "#d3d9df",
)  # fmt: skip
_NAME_WIDTH = 24


class Picture(Figure):
    """A figure that a notebook shows even though pyplot has not set it up to."""

    def _repr_png_(self) -> bytes:
        content = io.BytesIO()
        self.savefig(content, format="png", dpi=110)
        return content.getvalue()


def headline(title: str, result: Any) -> str:
    """The value and what is proved about it."""
    proof = (
        "proved optimal"
        if result.status.proved
        else f"not proved optimal (bound {short(result.bound, 26)})"
    )
    value = f"{title} {short(result.value, 26)},"
    return value + (" " if len(value + proof) < 76 else "\n") + proof


def name(label: object) -> str:
    """A vertex label or a type as one short line."""
    text = (
        "{" + ", ".join(sorted(map(str, label))) + "}"
        if isinstance(label, frozenset)
        else str(label)
    )
    text = "".join(c if c.isprintable() else " " for c in text[: _NAME_WIDTH + 1])
    return text if len(text) <= _NAME_WIDTH else text[: _NAME_WIDTH - 1] + "…"


def amount(count: Number) -> str:
    if count.denominator == 1 and count < 10**7:
        return f"{count.numerator:,}"
    decimal = Decimal(count.numerator) / count.denominator
    return f"{decimal:,f}" if 1e-4 <= count < 10**7 else re.sub(r"\.?0*e\+?", "e", f"{decimal:.2e}")


def stroke(edges: int, most: int) -> float:
    """The width of a line that stands for a number of edges, on a logarithmic scale."""
    return 0.9 + 2.4 * math.log(edges) / math.log(max(most, 20))
