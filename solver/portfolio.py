"""The one place where routes, and the independent parts of a problem, take turns.

A problem is a sum of *parts*, each with its best witness and its best proved bound. A *route* is a
generator that works on one part: it offers witnesses, proves bounds, and pauses often. The routes
of a part share both, so a heuristic sharpens an exact search, and the first proof ends them all.
The route furthest behind its share goes next, so none wastes more than a constant factor on
another that would end.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.errors import certify, notice
from graphiqp.solver.rationals import Number
from graphiqp.solver.status import Status
from graphiqp.solver.tree import Incumbent, Tree

Task = Callable[[Budget], None]
"""Work under a deadline. If that stops it, it is called again with a later one."""

Steps = Iterator[Task | int | None]
"""At each pause a route yields nothing, a task that must return before it goes on, or the work
that it has done, which then counts in place of the seconds and makes the turns repeatable."""

W = TypeVar("W")

_FIRST_TURN_SECONDS = 0.01  # of a part, so that a limit finds every part with a good witness
_LONGEST_TURN_SECONDS = 0.5
_TREE_SECONDS = 0.1
_REPORT_SECONDS = 0.01


@dataclass(eq=False)
class Route:
    """`name` is the method of an exact route. It starts once the others have had `delay`."""

    steps: Steps
    share: float | Callable[[], float] = 1
    name: str | None = None
    delay: float = 0
    patience: float = 0.25  # the seconds that a task gets at first
    _task: Task | None = field(default=None, init=False)

    def step(self, budget: Budget, alone: bool) -> bool:
        """Go on to the next pause, and say whether there was one."""
        started = time.monotonic()
        work = self._task or next(self.steps, _END)
        if callable(work):
            self._task = work
            try:
                work(budget if alone else budget.within(self.patience))
                self._task = None
            except Stopped as stop:
                budget.check()
                if stop.status is not Status.TIME_LIMIT:
                    raise
                self.patience *= 1.5
        share = self.share() if callable(self.share) else self.share
        self.delay += (work if isinstance(work, int) else time.monotonic() - started) / share
        return work is not _END


_END: Any = object()


class Part(Incumbent[W]):
    """The best witness of one minimisation, and its best proved bound.

    `method` names the route that last raised the bound, and `seconds` is the time of all its turns.
    """

    weight = 1.0
    """How much longer its turns are than those of a small part."""

    def __init__(self, bound: Number | None = None, method: str = "") -> None:
        super().__init__()
        self.bound, self.method, self.seconds = bound, method, 0.0
        self._exhausted = False

    @property
    def closed(self) -> bool:
        """Whether the value is optimal, or there is proved to be none."""
        return self._exhausted or self.excludes(self.bound)

    def offer(self, value: Number, witness: W) -> bool:
        certify(self.bound is None or self.bound <= value, "no witness beats the lower bound")
        return super().offer(value, witness)

    def prove(self, bound: Number | None) -> None:
        """Take in a lower bound on the optimum."""
        if bound is not None and (self.bound is None or bound > self.bound):
            certify(self.value is None or bound <= self.value, "no witness beats the lower bound")
            self.bound = bound

    def exhaust(self) -> None:
        """Record that a complete search has ended."""
        self.bound, self._exhausted = self.value, True

    def search(self, tree: Tree[Any, W]) -> Steps:
        """The steps of a complete search, by a tree that has this part as its incumbent."""
        return searching(
            tree, lambda: self.exhaust() if tree.finished else self.prove(tree.bound())
        )


def searching(tree: Tree[Any, Any], then: Callable[[], object] = lambda: None) -> Iterator[Task]:
    """The tasks of searching a tree to its end. Each calls `then` last, also when it is stopped."""

    def task(budget: Budget) -> None:
        try:
            tree.advance(budget, _TREE_SECONDS)
        finally:
            then()

    yield task
    while not tree.finished:
        yield task


P = TypeVar("P", bound=Part[Any])


class Latecomer(NamedTuple, Generic[P]):
    """A part that is built only when its turn comes, and the figures that stood in for it."""

    part: P
    value: Number
    bound: Number


class Portfolio(Generic[P]):
    """Closes parts by the routes that `plan` gives for each, and adds up their figures.

    `doubt` says why a part is unlikely to close, if it is. A search without a time limit warns of
    that once. `value` and `bound` are those of the rest of the problem, which is in no part yet.
    """

    def __init__(
        self,
        parts: Iterable[P],
        plan: Callable[[P], list[Route]],
        doubt: Callable[[P], str | None] | None = None,
        value: Number = 0,
        bound: Number = 0,
    ) -> None:
        self._open = Counter(parts)  # a part stands for all those that are equal to it
        self._plan, self._doubt = plan, doubt
        self._value, self._bound = value, bound
        self._routes: dict[P, list[Route]] = {}
        self._starved: set[P] = set()
        self._infeasible = False
        self._next_report = 0.0

    @property
    def value(self) -> Number | None:
        return _total(self._value, ((part.value, copies) for part, copies in self._open.items()))

    @property
    def bound(self) -> Number | None:
        return _total(self._bound, ((part.bound, copies) for part, copies in self._open.items()))

    def run(self, budget: Budget, latecomers: Iterable[Latecomer[P]] = ()) -> Status:
        """Search until all parts are closed, one is infeasible, or a limit is reached."""
        seconds = _FIRST_TURN_SECONDS
        try:
            for part in self._open:
                self._start(part, budget)
            for part, value, bound in latecomers:
                self._value, self._bound = self._value - value, self._bound - bound
                self._open[part] += 1
                if part.closed or part not in self._routes:
                    self._start(part, budget)
                    self._turn(part, seconds, budget, last=False)
                budget.check()
            while self._open and not self._infeasible:
                for part in list(self._open):
                    if not self._infeasible:
                        self._turn(part, seconds, budget, last=len(self._open) == 1)
                seconds = min(2 * seconds, _LONGEST_TURN_SECONDS)
        except Stopped as stop:
            if self.value is None or self.bound != self.value:
                return stop.status
        return Status.INFEASIBLE if self._infeasible else Status.OPTIMAL

    def _start(self, part: P, budget: Budget) -> None:
        if not part.closed:
            self._warn(part, budget)
            self._routes[part] = self._plan(part)
            self._warn(part, budget)

    def _turn(self, part: P, seconds: float, budget: Budget, *, last: bool) -> None:
        started, muted = time.monotonic(), budget.muted()
        while not part.closed and (now := time.monotonic()) < started + seconds * part.weight:
            if now >= self._next_report:
                budget.report(self.value, self.bound)
                self._next_report = now + _REPORT_SECONDS + 1e-5 * len(self._open)
            budget.check()
            self._step(part, muted, last)
        part.seconds += time.monotonic() - started
        if not part.closed:
            self._warn(part, budget)
        elif part.value is None:
            self._infeasible = True
        else:
            total = part.value * self._open.pop(part)
            self._value, self._bound = self._value + total, self._bound + total
            self._routes.pop(part, None)

    def _step(self, part: P, budget: Budget, last: bool) -> None:
        """A route that outgrows the memory leaves, and the search with its last exact route."""
        routes, bound = self._routes[part], part.bound
        if not routes or (part in self._starved and not any(route.name for route in routes)):
            raise Stopped(Status.MEMORY_LIMIT)
        route = min(routes, key=lambda route: route.delay)
        try:
            if not route.step(budget, last and len(routes) == 1):
                routes.remove(route)
        except Stopped as stop:
            if stop.status is not Status.MEMORY_LIMIT:
                raise
            routes.remove(route)
            self._starved.add(part)
        finally:
            if route.name and part.bound != bound:
                part.method = route.name

    def _warn(self, part: P, budget: Budget) -> None:
        if self._doubt and budget.is_endless() and (reason := self._doubt(part)):
            self._doubt = None
            notice(f"{reason}; set time_limit, or press Ctrl-C, to get the best result so far")


def _total(start: Number, terms: Iterable[tuple[Number | None, int]]) -> Number | None:
    for figure, copies in terms:
        if figure is None:
            return None
        start += figure * copies
    return start
