"""Which routes an ordering problem gets, and their shares of the time."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from graphiqp.applications.ordering import (
    betweenness,
    bounds,
    heuristics,
    positions,
    prefixes,
    spreading,
    trees,
)
from graphiqp.applications.ordering.objectives import ARRANGEMENT
from graphiqp.applications.ordering.part import LIKELY, OrderPart
from graphiqp.applications.ordering.proofs import CertifiedPart
from graphiqp.solver.budget import Budget
from graphiqp.solver.portfolio import Route

EXACT = {"iqp": positions, "prefix": prefixes, "betweenness": betweenness, "tree": trees}
"""Each has `effort(part, forced)`, or `None` if it is not worth setting up, and `steps`."""

CERTIFYING = {"iqp": (positions, 5), "betweenness": (betweenness, 0)}
"""Each also has `proof_steps`, whose effort is greater by this number."""

_HEAD_START = 0.05  # seconds; a route with the share s waits until another has had this / s
_ORDERED_PER_SECOND = 500_000  # edges; a bound waits until there is a fair order
_SLOW_ROUNDS = 200  # vertices; beyond, a short limit would find betweenness with a poor bound
_WITHOUT_HEURISTICS = {"iqp": 5, "tree": -2}  # up to these efforts


def efforts(part: OrderPart, method: str = "auto") -> dict[str, float]:
    """The exact routes that `method` allows, least effort first."""
    allowed = {name: route for name, route in EXACT.items() if method in ("auto", name)}
    guesses = {name: route.effort(part, name == method) for name, route in allowed.items()}
    found = [(name, effort) for name, effort in guesses.items() if effort is not None]
    return dict(sorted(found, key=lambda pair: pair[1]))


def within_reach(part: OrderPart, method: str = "auto") -> bool:
    return part.closed or min(efforts(part, method).values(), default=math.inf) <= LIKELY


def plan(part: OrderPart, method: str, budget: Budget) -> list[Route]:
    """The exact routes, and the inexact ones unless the leader needs no help."""
    guesses = efforts(part, method)
    part.method, least = next(iter(guesses.items()), (part.method, math.inf))
    routes = [
        Route(EXACT[name].steps(part, effort, budget), share, name, _HEAD_START / share())
        for name, effort, share in _contenders(part, guesses, least)
    ]
    unaided = _WITHOUT_HEURISTICS.get(part.method, -math.inf)
    if part.graph and (least > unaided or part.graph.weights is not None):
        routes += _inexact(part, least <= LIKELY, budget)
    return routes


def proof_efforts(part: CertifiedPart, method: str) -> dict[str, float]:
    """The same as `efforts`, for the routes that keep a proof."""
    found = {}
    for name, (route, slower) in CERTIFYING.items():
        if method in ("auto", name) and (effort := route.effort(part, True)) is not None:
            found[name] = effort + slower
    return dict(sorted(found.items(), key=lambda pair: pair[1]))


def proof_plan(part: CertifiedPart, method: str, budget: Budget) -> list[Route]:
    """The same as `plan`, with bounds from those routes alone."""
    guesses = proof_efforts(part, method)
    part.method, least = next(iter(guesses.items()))
    routes = []
    for name, effort, share in _contenders(part, guesses, least):
        delay = _HEAD_START / share()
        if name == "iqp":  # the search without a proof goes ahead, to find an optimum
            routes.append(Route(positions.steps(part, effort, budget), share, delay=delay))
            delay *= 2
        steps = CERTIFYING[name][0].proof_steps(part, effort, budget)
        routes.append(Route(steps, share, name, delay))
    if part.graph and (part.method != "iqp" or least > _WITHOUT_HEURISTICS["iqp"]):
        part.suggest = partial(heuristics.polish, part, budget=budget)
        routes.append(Route(heuristics.steps(part, budget), _tiring(part, 1)))
    return routes


def _contenders(
    part: OrderPart, guesses: dict[str, float], least: float
) -> Iterator[tuple[str, float, Callable[[], float]]]:
    """The route of least effort leads, and the others get a share unless they are far behind."""
    for name, effort in guesses.items():
        if least > LIKELY or effort - least <= 12:
            yield name, effort, partial(_share, part, effort, least)


def _inexact(part: OrderPart, likely: bool, budget: Budget) -> list[Route]:
    assert part.graph
    arranging = part.objective == ARRANGEMENT
    needed = arranging or not likely  # the prefix search finds good sum covers by itself
    part.suggest = partial(heuristics.polish, part, budget=budget)
    share = 1 if needed else 0.02
    pace = _tiring(part, share) if likely else share
    routes = [Route(heuristics.steps(part, budget), pace, delay=0 if needed else 10 * _HEAD_START)]
    delay = _HEAD_START + part.graph.m / _ORDERED_PER_SECOND
    if not (likely or arranging):
        routes.append(Route(map(part.prove, bounds.uncovered_bounds(part.graph)), delay=delay))
    elif not likely:
        routes.append(Route(spreading.steps(part, budget), delay=delay))
    elif part.method == "betweenness" and part.graph.n > _SLOW_ROUNDS:
        routes.append(Route(spreading.steps(part, budget), _tiring(part, 0.3), delay=delay))
    return routes


def _share(part: OrderPart, effort: float, least: float) -> float:
    """A route catches up as the search outlasts the guess for the leader."""
    behind = effort - max(least, math.log2(2 * part.seconds + 1e-9))
    return 1 if behind <= 0 else 1 / 20 if behind > 3 and least <= LIKELY else 1 / 3


def _tiring(part: OrderPart, share: float) -> Callable[[], float]:
    """A share that falls once the order has long stopped improving."""
    value, improved = part.value, 0.0

    def current() -> float:
        nonlocal value, improved
        if part.value < value:
            value, improved = part.value, part.seconds
        return share / 30 if part.seconds > 2 + 3 * improved else share

    return current
