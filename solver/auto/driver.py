"""The default method from end to end: split the program, and give each part its routes."""

import math
import sys
from dataclasses import replace
from functools import partial

from graphiqp.solver.auto import general
from graphiqp.solver.auto.lattice.ellipsoid import MAX_DIMENSION
from graphiqp.solver.auto.regions.region import Empty
from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.errors import certify
from graphiqp.solver.portfolio import Part, Portfolio, Route
from graphiqp.solver.program import Outcome
from graphiqp.solver.rationals import IntVector, Number, Vector
from graphiqp.solver.sparse import SparseProgram, independent_parts, on_dense
from graphiqp.solver.status import Status

MANY = 16
"""With fewer variables, the general route is quick and has no rivals."""

_LOAD_SECONDS = 0.3  # that the general route gets before numba is loaded for a small part
_SMALL = 40
_EVEN = 24  # variables, up to which the general route keeps its full share on narrow ranges
_HEAD_START = 1.0  # seconds of the other routes, where the general one is unlikely to win


class Piece(Part[Vector]):
    """Some of the variables. Once `rays` holds one for any piece, the others need only a point."""

    def __init__(
        self, variables: list[int], program: SparseProgram, rays: "dict[Piece, IntVector]"
    ) -> None:
        super().__init__()
        self.variables, self.program, self._rays = variables, program, rays

    @property
    def closed(self) -> bool:
        return super().closed or bool(self._rays and self.witness is not None)

    def settle(self, outcome: Outcome) -> None:
        """Take in what a complete method has found. Raises `Stopped` if that was stopped."""
        if outcome.x is not None:
            self.offer(self.program.objective(outcome.x), outcome.x)
        if outcome.status is Status.UNBOUNDED:
            assert outcome.ray is not None
            self._rays[self], self.witness = outcome.ray, outcome.x
        elif outcome.status.proved:
            certify(outcome.x is not None or self.value is None, "no point of an infeasible part")
            self.exhaust()
        else:
            self.prove(outcome.bound)
            raise Stopped(outcome.status)


def solve_auto(program: SparseProgram, budget: Budget, start: Vector | None = None) -> Outcome:
    """Solve any program: pure, mixed or continuous, and bounded or not. `start` is feasible."""
    linear = not any(program.Q)
    if linear and not program.is_large:
        return general.solve(start, program.dense(), budget)
    groups = [(list(range(program.n)), program)] if linear else independent_parts(program, budget)
    rays: dict[Piece, IntVector] = {}
    pieces = [Piece(variables, own, rays) for variables, own in groups]
    if start is not None:
        for piece in pieces:
            own = tuple(start[j] for j in piece.variables)
            piece.offer(piece.program.objective(own), own)

    def report(value: Number | None, bound: Number | None) -> None:
        budget.report(value, None if rays else bound)

    def report_piece(piece: Piece, value: Number | None, bound: Number | None) -> None:
        others = [other for other in pieces if other is not piece]
        values, bounds = [value, *(p.value for p in others)], [bound, *(p.bound for p in others)]
        report(*(None if None in terms else sum(filter(None, terms)) for terms in (values, bounds)))

    portfolio = Portfolio(
        pieces, lambda piece: _routes(piece, budget.relayed(partial(report_piece, piece)))
    )
    status = portfolio.run(budget.relayed(report))
    if status is Status.INFEASIBLE:
        return Outcome(status)
    x: list[Number] = [0] * program.n
    for piece in pieces:
        if piece.witness is None:
            return Outcome(status, bound=None if rays else portfolio.bound)
        for j, entry in zip(piece.variables, piece.witness, strict=True):
            x[j] = entry
    for piece, ray in rays.items():
        steps = dict(zip(piece.variables, ray, strict=True))
        whole = tuple(steps.get(j, 0) for j in range(program.n))
        return Outcome(Status.UNBOUNDED, tuple(x), ray=whole)
    return Outcome(status, tuple(x), portfolio.value, portfolio.bound)


def _routes(piece: Piece, heard: Budget) -> list[Route]:
    program, budget = piece.program, heard.muted()
    if program.n < MANY and not program.is_large:
        return [_general_route(piece, heard)]
    from graphiqp.solver.auto import closest, narrow

    try:
        plan = narrow.plan(program, piece, budget)
    except Empty:
        piece.exhaust()
        return []
    routes, small = plan.routes, program.n <= _SMALL and not program.is_large
    if closest.applies(program):
        routes.append(Route(closest.steps(program, piece, budget), 3, "closest", delay=0.05))
    if plan.at_home and (program.n > MAX_DIMENSION or program.is_large):
        return routes  # without its lattice steps, the general route has no chance there
    last = _general_route(piece, heard)
    if not plan.at_home:  # a node that is cut short starts anew, and one may take many seconds
        last.patience = math.inf
    if small and "numba" not in sys.modules:
        for route in routes[plan.at_once :]:
            route.delay += _LOAD_SECONDS * (1 if plan.at_home or route.name == "closest" else 5)
    elif not plan.at_home:
        last.delay = _head_start(program, budget)
    else:
        last.share = min(1, _EVEN / program.n) ** 2
        last.delay = _HEAD_START * (program.n / MAX_DIMENSION) ** 2
    return [*routes, last]


def _general_route(piece: Piece, heard: Budget) -> Route:
    """For a large piece it runs in one go, and so reports its own figures, to `heard`."""
    program = piece.program
    if not program.is_large:
        return Route(general.steps(program.dense(), piece, piece.settle), name="general")

    def task(turn: Budget) -> None:
        budget = heard.within(turn.remaining())
        outcome = on_dense(partial(general.solve, piece.witness), program, budget)
        if outcome.status is Status.INTERRUPTED and not budget.interrupted:
            # The gap stopped it. If its last point has undone that, the task is called again.
            budget.report(outcome.value, outcome.bound)
            outcome = replace(outcome, status=Status.TIME_LIMIT)
        piece.settle(outcome)

    return Route(iter([task]), name="general")


def _head_start(program: SparseProgram, budget: Budget) -> float:
    """The seconds that the other routes get first, as one step of the general route can be long."""
    share = 1 if program.is_large else min(1, program.n / 140) ** 2
    return min(_HEAD_START * share, budget.remaining() / 4)
