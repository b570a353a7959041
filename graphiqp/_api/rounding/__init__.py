"""Tells the caller when rounded floats are the likely cause of `infeasible` or `unbounded`.

An entry is *rounded* if it was a float, or a file's decimal, that fills nearly all the digits of
its type. It is *simple* if a short fraction lies within its error; that is taken to be what was
meant. Rounding is blamed if a nearby program has another status:

- Simple entries become their fractions.
- For `infeasible`, rows are widened by the errors of the other entries, at points of moderate size.
- For `unbounded`, the ray must fall by no more than those errors explain, and no ray may remain
  once the objective has a penalty of their size.

This is a judgement and proves nothing, so it changes no result.
"""

from contextlib import suppress
from decimal import Context, Decimal
from typing import Any

from graphiqp._api.rounding.entries import Entry
from graphiqp._api.rounding.nearby import Model
from graphiqp.solver.budget import Budget, Stopped, Tally
from graphiqp.solver.errors import InputError, brief, notice
from graphiqp.solver.problem import IQP
from graphiqp.solver.program import Outcome
from graphiqp.solver.rationals import FromFloats, IntVector, exact_vector, listed_rows, to_text
from graphiqp.solver.status import Status

_LEAST_SECONDS, _MOST_SECONDS = 1, 3


def notice_rounding(problem: IQP, outcome: Outcome, budget: Budget) -> None:
    """Warn if rounding is the likely cause of the outcome. Call it once the stats are taken."""
    _tell(problem, outcome, budget, f"the program is {outcome.status}", "problem.")


def notice_rounded_form(problem: IQP, witness: IntVector | None, budget: Budget) -> None:
    """The same for a form that is negative at `witness`; `problem` minimises it on its cone."""
    if witness is not None:
        outcome = Outcome(Status.UNBOUNDED, (0,) * len(witness), ray=witness)
        _tell(problem, outcome, budget, "the form is not copositive")


def notice_rounded_rows(
    A: Any, b: Any, A_eq: Any, b_eq: Any, outcome: Outcome, budget: Budget
) -> None:
    """The same for a polytope, as the caller gave it, that has no integer point."""
    if outcome.status is not Status.INFEASIBLE:
        return
    try:
        first = (listed_rows(A, "A", None) or listed_rows(A_eq, "A_eq", None))[0]
        problem = IQP(None, [0] * len(exact_vector(first, "A")), A, b, A_eq=A_eq, b_eq=b_eq)
    except (IndexError, InputError):  # iterators, which the search has used up
        return
    _tell(problem, outcome, budget, "the polytope has no integer point")


def _tell(problem: IQP, outcome: Outcome, budget: Budget, answer: str, prefix: str = "") -> None:
    has_floats = any(isinstance(values, FromFloats) for values in vars(problem).values())
    if not has_floats or outcome.status not in (Status.INFEASIBLE, Status.UNBOUNDED):
        return
    part = budget.inner().within(min(_LEAST_SECONDS + budget.elapsed(), _MOST_SECONDS))
    part.tally = Tally()
    # Any other exception may be the caller's, from a progress function or a signal handler.
    with suppress(Stopped, MemoryError):
        part.check()
        model = Model(problem, part)
        if outcome.x is None or outcome.ray is None:
            cause = model.cause_of_infeasibility()
        else:
            cause = model.cause_of_unboundedness(outcome.x, outcome.ray)
        if cause:
            notice(_message(problem, cause, answer, prefix))


def _message(problem: IQP, cause: Entry, answer: str, prefix: str) -> str:
    from_file = getattr(problem, cause.argument).from_file
    name = prefix + cause.argument + "".join(f"[{i}]" for i in cause.place)
    if problem.names and cause.argument not in ("b", "b_eq"):
        name += f" (of {brief(problem.names[cause.place[-1]])})"
    value = Context(prec=20).divide(Decimal(cause.value.numerator), cause.value.denominator)
    example = "1/3" if cause.meant is None else to_text(cause.meant)
    if from_file:
        reason = "the file's decimals are taken exactly"
        advice = "Scale the file's rows and objective to integers, or in a JSON model write"
    else:
        reason = "floats are taken exactly"
        advice = "Scale to integers, or pass exact numbers: a Fraction, or"
    product = " Form a product such as B'B from exact entries." if cause.argument == "Q" else ""
    return (
        f"{answer}, probably through rounding alone: {reason}, and {name} = {value:g} looks like"
        f" a rounded float{'' if cause.meant is None else f' for {example}'}. {advice} a string"
        f' such as "{example}".{product}'
    )
