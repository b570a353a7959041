"""Quadratic rows that only define the objective, which is how SCIP writes a quadratic one.

Let t be free and continuous, and stand only in the objective, as w t, and in one row, as a t.
Whatever the other variables are, t can meet the row, and at an optimum the row holds with equality
on the side that w pushes towards. So t can be replaced by what that equation makes it. Any bound
on t, or any other place for it, would restrict the other variables, and the row is then refused.
"""

import math
from collections import Counter
from fractions import Fraction
from typing import TypeVar

from graphiqp._formats.models.draft import Draft, Row
from graphiqp.solver.errors import brief
from graphiqp.solver.rationals import tidy

_V = TypeVar("_V")


def absorb_quadratic_rows(draft: Draft) -> None:
    """Move each quadratic row into the objective, and drop its variable."""
    quadratic = [row for row in draft.rows if any(row.products.values())]
    if not quadratic:
        return
    uses = Counter(j for row in draft.rows for j, value in row.terms.items() if value)
    for products in (draft.quadratic, *(row.products for row in quadratic)):
        uses.update(j for pair, value in products.items() if value for j in pair * 2)
    dropped = {_substitute(draft, row, uses) for row in quadratic}
    draft.rows = [row for row in draft.rows if not any(row.products.values())]
    _drop_columns(draft, dropped)


def _substitute(draft: Draft, row: Row, uses: Counter[int]) -> int:
    """The variable that the row defines, after its place in the objective has been filled."""
    for t, a in row.terms.items():
        if not a or not draft.linear.get(t) or uses[t] > 1 or t in draft.integer:
            continue
        factor = Fraction(draft.linear[t]) / a
        side = row.high if (factor > 0) == draft.maximize else row.low
        bounds = draft.lower.get(t, 0), draft.upper.get(t, math.inf)
        if isinstance(side, float) or bounds != (-math.inf, math.inf) or row.low > row.high:
            continue
        draft.constant = tidy(draft.constant + factor * side)
        for j, value in row.terms.items():
            draft.linear[j] = tidy(draft.linear.get(j, 0) - factor * value)
        for (i, j), value in row.products.items():
            draft.add_product(i, j, tidy(-factor * value))
        name = brief(list(draft.columns)[t])
        draft.source.note(row.line, f"this row is read as the objective, in place of {name}")
        return t
    raise draft.source.error(
        row.line,
        "quadratic constraints are not supported; such a row may only define the objective, through"
        " a free continuous variable that stands in no other row",
    )


def _drop_columns(draft: Draft, dropped: set[int]) -> None:
    kept = [j for j in draft.columns.values() if j not in dropped]
    place = {j: new for new, j in enumerate(kept)}

    def moved(values: dict[int, _V]) -> dict[int, _V]:
        return {place[j]: value for j, value in values.items() if j in place}

    draft.columns = {name: place[j] for name, j in draft.columns.items() if j in place}
    draft.linear = moved(draft.linear)
    draft.lower, draft.upper = moved(draft.lower), moved(draft.upper)
    draft.quadratic = {(place[i], place[j]): v for (i, j), v in draft.quadratic.items() if v}
    draft.integer = {place[j] for j in draft.integer}
    for row in draft.rows:
        row.terms = moved(row.terms)
