"""What follows from a case's ends by linear programming. The dual solution is the reason."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from graphiqp.solver.auto.proofs.cases import Case
from graphiqp.solver.auto.proofs.ledger import Term
from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.linalg import opposite
from graphiqp.solver.exact.simplex import Simplex
from graphiqp.solver.rationals import IntVector, Number, denominator
from graphiqp.solver.status import Status


class Polyhedron:
    """The ends that a case has now, in variables scaled so that all of them are whole."""

    def __init__(self, case: Case, budget: Budget, *, padded: bool = False) -> None:
        """With `padded`, one more variable is added to each end."""
        self._case, self._budget, self._ends = case, budget, dict(case.ends)
        self._scale = denominator(end.top for end in case.ends.values())
        self._lp = Simplex(case.chart.n + padded)
        for a, end in case.ends.items():
            self._lp.add((*a, -1) if padded else a, None, int(end.top * self._scale))

    def greatest(self, a: Sequence[int]) -> tuple[Number, list[Term]] | None:
        """The maximum of a'z, and the terms that sum to it less a'z; `None` if there is none."""
        status = self._lp.minimize(opposite(a), self._budget)
        if status is Status.INFEASIBLE:
            refute_if_empty(self._case, self._budget)
        if status is not Status.OPTIMAL:
            return None
        forms, (top, bottom), terms = list(self._lp.forms), self._lp.quotient(), []
        for form, _, cost in self._lp.reduced_costs():
            if cost:
                held = (opposite(forms[form]) if cost > 0 else forms[form])[: self._case.chart.n]
                terms.append(self._ends[held].times(Fraction(abs(cost), bottom)))
        return Fraction(-top, bottom * self._scale), terms


def refute_if_empty(case: Case, budget: Budget) -> None:
    """The ends contradict each other if they hold only with a positive padding."""
    found = Polyhedron(case, budget, padded=True).greatest((*(0,) * case.chart.n, -1))
    if found and found[0] < 0:
        case.ledger.refute(found[1])


def tighten(case: Case, forms: Iterable[IntVector], budget: Budget) -> None:
    """Give each form the upper end that the others imply."""
    polyhedron = None
    for a in forms:
        polyhedron = polyhedron or Polyhedron(case, budget)
        if (found := polyhedron.greatest(a)) and (top := case.worth(a, found[0])) is not None:
            case.derive(a, top, found[1])


def missing_ends(case: Case) -> list[IntVector]:
    return [opposite(a) for a in case.ends if opposite(a) not in case.ends]
