"""The search's moves as steps of a proof: split on each wall in the way, and then make the move."""

import math
from collections.abc import Iterator
from fractions import Fraction

from graphiqp.solver.auto.branching.moves import Move
from graphiqp.solver.auto.proofs.cases import Case, side_of
from graphiqp.solver.auto.proofs.charts import halfspace, images, matrix
from graphiqp.solver.auto.proofs.linear import Polyhedron, refute_if_empty
from graphiqp.solver.auto.regions.frame import Frame
from graphiqp.solver.auto.regions.region import Region, over_one_denominator
from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.linalg import identity, opposite, ratio
from graphiqp.solver.rationals import dot, primitive


def allow_moves(case: Case, budget: Budget) -> None:
    """Show that the case, which must be the first and be enclosed, lies in a cube."""
    n, polyhedron = case.chart.embedding.nrows() - 1, Polyhedron(case, budget)
    sides = [side for unit in identity(n + 1)[:n] for side in (unit, opposite(unit))]
    radius, reasons = 0, []
    for a, top, scale in images(matrix(sides, n + 1), case.chart.embedding):
        found = polyhedron.greatest(a)
        assert found
        radius = max(radius, math.ceil(scale * (found[0] - top)))
        reasons.append([(weight * scale, i, j) for weight, i, j in found[1]])
    case.ledger.note("bounded", radius, reasons)


def dichotomy(
    case: Case, region: Region, frame: Frame, move: Move, budget: Budget
) -> Iterator[Case]:
    """A case for each blocker: its wall is near, and the earlier ones are not."""
    for blocker in move.blockers:
        row = region.rows[blocker.row]
        near = blocker.need - row.whole - blocker.side * blocker.level(row)
        if (yield from case.split(side_of(row, -blocker.side), near)):
            return
    facts = make(case, frame, move)
    refute_if_empty(case, budget)
    case.ledger.refute([(1, fact, 0) for fact in facts])


def make(case: Case, frame: Frame, move: Move) -> list[int]:
    """The facts that a move gives where nothing blocks it. They become ends too."""
    objective, facts, gains = case.chart.objective, [], []
    for sign in move.signs:
        edge = (sign * frame.edges @ move.direction).tolist()
        y = [ratio(entry, move.divisor) for entry in edge] if move.divisor else primitive(edge)
        reasons = [[case.ends[a].times(scale)] for a, _, scale in case.chart.rows if dot(a, y) > 0]
        facts.append(case.ledger.fact("move", case.chart.point(y, 0), reasons))
        rates = [2 * dot(row, y) for row in objective.Q]
        bend = Fraction(dot(rates, y), 2) if move.divisor else 0
        gains.append(halfspace(*over_one_denominator([*rates, dot(objective.c, y) + bend])))
    for fact, (a, top, scale) in zip(facts, gains, strict=True):
        if any(a):
            case.derive(a, top, [(1 / Fraction(scale * objective.unit), fact, 0)])
    return facts
