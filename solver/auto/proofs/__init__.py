"""Certificates for programs, by the rules of docs/certificates.md.

The usual search runs first and writes nothing. A second, simpler one then knows the optimum, and
only has to refute everything better. What is returned is what the second has proved. With a gap,
it refutes only what is better by that much.
"""

from dataclasses import replace
from fractions import Fraction
from itertools import chain

from graphiqp.solver.auto.presolve import optimum_radius
from graphiqp.solver.auto.proofs.cases import Case
from graphiqp.solver.auto.proofs.charts import Chart, stated_rows
from graphiqp.solver.auto.proofs.ledger import Ledger, Refuted
from graphiqp.solver.auto.proofs.prover import NoProof, Prover, longest
from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.engine import solve_problem, stopped_at
from graphiqp.solver.errors import InputError, certify
from graphiqp.solver.problem import IQP
from graphiqp.solver.program import Outcome
from graphiqp.solver.proof_file import ProofFile
from graphiqp.solver.rationals import Number, Vector, tidy
from graphiqp.solver.sparse import sparse_form
from graphiqp.solver.status import Status
from graphiqp.solver.tree import Incumbent

_GRACE_SECONDS = 0.5  # for a first bound, if the search has met a limit


def solve_certified(
    problem: IQP, file: ProofFile, budget: Budget, start: Vector | None = None
) -> Outcome:
    """The file is complete if the outcome has a bound, or is infeasible."""
    try:
        chart, farthest = _provable(problem, _with_grace(budget))
    except Stopped as stop:
        return stopped_at(start, problem, Status.INTERRUPTED if budget.interrupted else stop.status)
    found = solve_problem(problem, "auto", budget.within(budget.remaining() / 2).rehearsal(), start)
    if found.status is Status.UNBOUNDED:
        return found
    if found.status is Status.INFEASIBLE:
        chart = replace(chart, square=chart.square * 0)
    ledger = Ledger(problem, file)
    known = Incumbent(None if found.value is None else ledger.sign * found.value, found.x)
    best = replace(known)
    if known.value is not None:
        aim = tidy(ledger.rounded_up(known.value - budget.figures.slack(known.value)))
        if longest([aim]) <= _safe_bits(problem):
            best = Incumbent(aim) if aim < known.value else best
        elif not found.status.proved:  # the caller's gap or point is too long for a checker
            best = Incumbent()
    late, stopped = _with_grace(budget).scaled(ledger.sign), None
    late.report(known.value, None)

    def relay(value: Number | None, bound: Number | None) -> None:
        bound = value if best.excludes(bound) else bound  # no more than the aim is written
        late.report(None if best.witness is None else value, bound)

    try:
        prover = Prover(ledger, best, late.relayed(relay), farthest)
        # Ranges may close in for ever on an optimum that is not known.
        met = best.value is not None and budget.figures.meets_gap(found.value, found.bound)
        if not (found.status.proved or met):
            prover.most_bits = _safe_bits(problem)
        prover.run(Case(chart, ledger))
    except Stopped as stop:
        stopped = Status.INTERRUPTED if budget.interrupted else stop.status
    except NoProof:  # the search was stopped before it found a ray, or the point that this needs
        certify(not found.status.proved, "the optimum has a proof")
        stopped = found.status
    if stopped and found.status is Status.INFEASIBLE:
        return Outcome(stopped)
    bound = ledger.give_up() if stopped else ledger.proved
    if best.witness is None and known.witness is not None:
        best, stopped = known, stopped or Status.GAP_LIMIT
    elif known.excludes(best.value):
        best = known
    outcome = _outcome(problem, best, bound, stopped)
    certify(not found.status.proved or outcome.value == found.value, "the search missed no point")
    return outcome


def _provable(problem: IQP, budget: Budget) -> tuple[Chart, Number]:
    """The first chart, and a size that no optimum has. Refuses what the prover cannot start on."""
    program, _ = sparse_form(problem, budget)
    if program.is_large:
        raise InputError(
            "no certificate for so large a program: the limit is about 200 variables,"
            " or 100 with 700 rows; solve it without one"
        )
    chart, farthest = Chart.of(problem), optimum_radius(program.dense()) ** 2
    ledger = Ledger(problem, None)
    loose = Incumbent[Vector](
        farthest**2 + abs(Fraction(problem.constant))
    )  # any cutoff encloses as well
    try:
        Prover(ledger, loose, budget.muted(), farthest).enclose(Case(chart, ledger))
    except Refuted:
        pass
    except NoProof:
        raise InputError(
            "no certificate for this program: it is not convex, and neither its rows nor its"
            " objective are seen to bound every variable; give bounds, or solve it without one"
        ) from None
    return chart, farthest


def _safe_bits(problem: IQP) -> int:
    """A sixteenth of what the checker allows, as a step multiplies several such numbers."""
    data = chain([problem.constant], problem.c, *problem.Q, *stated_rows(problem))
    return 4 * (len(problem.c) + 2) * (64 + longest(data))


def _with_grace(budget: Budget) -> Budget:
    late = budget.interrupted or budget.remaining() < _GRACE_SECONDS
    return Budget(_GRACE_SECONDS, budget.memory_limit) if late else budget


def _outcome(
    problem: IQP, best: Incumbent[Vector], bound: Number | None, stopped: Status | None
) -> Outcome:
    """In the caller's sense, with the point checked."""
    sign = -1 if problem.maximize else 1
    bound = None if bound is None else tidy(sign * bound)
    if best.witness is None or best.value is None:
        return Outcome(stopped or Status.INFEASIBLE, bound=bound)
    x, value = tuple(map(tidy, best.witness)), tidy(sign * best.value)
    certify(problem.is_feasible(x) and problem.objective(x) == value, "the point has its value")
    certify(stopped is not None or bound == value, "the proof reaches the value")
    return Outcome(stopped if stopped and bound != value else Status.OPTIMAL, x, value, bound)
