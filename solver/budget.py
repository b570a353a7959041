"""The one object that every loop polls: time, memory, the gap, Ctrl-C, progress and counters.

`check` raises `Stopped`. A search catches it where it still holds a witness and a valid bound,
and returns those with the status it carries.
"""

import copy
import functools
import math
import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Self, TypeVar

import psutil

from graphiqp.solver.rationals import Number, tidy
from graphiqp.solver.status import Status

if TYPE_CHECKING:
    from graphiqp.solver.pool import Pool

Listener = Callable[[Number | None, Number | None], None]

_T = TypeVar("_T")
_POLL_SECONDS = 0.05
_DEFAULT_MEMORY_SHARE = 0.4


class Stopped(Exception):
    """A limit was reached."""

    def __init__(self, status: Status) -> None:
        super().__init__(status)
        self.status = status


@dataclass
class Tally:
    """The work a search has done."""

    nodes: int = 0
    constraint_steps: int = 0
    batches: int = 0
    leaves: int = 0
    max_determinant: int = 0

    def add(self, other: "Tally") -> None:
        self.nodes += other.nodes
        self.constraint_steps += other.constraint_steps
        self.batches += other.batches
        self.leaves += other.leaves
        self.max_determinant = max(self.max_determinant, other.max_determinant)


@dataclass
class Figures:
    """The best value and bound that a search has reported, in its caller's units.

    They may stop the search, but prove nothing: a result is judged by its own figures. `sense` is
    1 to minimise and -1 to maximise; with 0 the figures are simply the latest.
    """

    gap: Number = 0
    sense: int = 1
    value: Number | None = None
    bound: Number | None = None
    enough: bool = False

    def take(self, value: Number | None, bound: Number | None) -> None:
        if value is not None and (self.value is None or self.sense * (self.value - value) >= 0):
            self.value = tidy(value)
        if bound is not None and (self.bound is None or self.sense * (bound - self.bound) >= 0):
            self.bound = tidy(bound)
        self.enough = self.meets_gap(self.value, self.bound)  # a value nearer 0 may undo it

    def meets_gap(self, value: Number | None, bound: Number | None) -> bool:
        """Whether a gap was asked for, and these figures are within it."""
        if not self.gap or value is None or bound is None:
            return False
        return value - self.slack(value) <= bound <= value + self.slack(value)

    def slack(self, value: Number) -> Number:
        """How far from this value the gap lets a bound be."""
        return self.gap * max(value, -value)


@dataclass
class _Shared:
    """What a budget has in common with those derived from it."""

    next_poll: float
    deadline: float
    shown: Figures
    interrupted: bool = False


class Budget:
    """Limits for one search. `memory_limit` bounds the growth of the process, in bytes."""

    def __init__(
        self,
        time_limit: float | None = None,
        memory_limit: int | None = None,
        listener: Listener | None = None,
        pool: "Pool | None" = None,
        figures: Figures | None = None,
    ) -> None:
        self.started = time.monotonic()
        self.deadline = math.inf if time_limit is None else self.started + time_limit
        self.memory_limit = _default_memory_limit() if memory_limit is None else memory_limit
        self.pool = pool
        self.tally = Tally()
        self.figures = figures or Figures()
        self._listener = listener
        self._baseline = _resident_bytes()
        self._shared = _Shared(self.started, self.deadline, self.figures)
        self._report: Listener | None = self.figures.take if listener or self.figures.gap else None

    def check(self) -> None:
        """Raise `Stopped` if a limit is reached. Costs a look at the clock."""
        now, shared = time.monotonic(), self._shared
        if shared.interrupted:
            raise Stopped(Status.INTERRUPTED)
        if now >= self.deadline:
            raise Stopped(Status.TIME_LIMIT)
        if now >= shared.next_poll:
            self.reserve(0)
            shared.next_poll = now + _POLL_SECONDS
            if self._listener:
                self._listener(shared.shown.value, shared.shown.bound)
        if self.figures.enough:
            raise Stopped(Status.GAP_LIMIT)

    def polled(self, items: Iterable[_T]) -> Iterator[_T]:
        """The items, with a check after every few, so that a small input is never cut short."""
        for k, item in enumerate(items, 1):
            if not k % 32:
                self.check()
            yield item

    def reserve(self, size: int) -> None:
        """Raise `Stopped` unless `size` more bytes fit. Call it before a large allocation."""
        if size > self.free_memory():
            raise Stopped(Status.MEMORY_LIMIT)

    def free_memory(self) -> int:
        return self.memory_limit - max(0, _resident_bytes() - self._baseline)

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def remaining(self) -> float:
        """Seconds left; infinite without a time limit."""
        return max(0.0, self.deadline - time.monotonic())

    def time_in_all(self) -> float:
        """Seconds left to the whole search, of which this budget may be a part."""
        return max(0.0, self._shared.deadline - time.monotonic())

    def is_endless(self) -> bool:
        return self.deadline == math.inf

    def interrupt(self) -> None:
        self._shared.interrupted = True

    @property
    def interrupted(self) -> bool:
        return self._shared.interrupted

    def report(self, value: Number | None, bound: Number | None) -> None:
        """Announce a value and a bound, where known, that the search will return or better."""
        if self._report:
            self._report(value, bound)

    def within(self, seconds: float) -> Self:
        """This budget with an earlier deadline. Once it stops, `check` here tells whose it was."""
        part = copy.copy(self)
        part.deadline = min(self.deadline, time.monotonic() + seconds)
        return part

    def scaled(self, unit: Number = 1, offset: Number = 0) -> Self:
        """This budget for a search whose values v stand for unit * v + offset."""
        return self.relayed(
            lambda *pair: self.report(*(None if v is None else unit * v + offset for v in pair))
        )

    def relayed(self, relay: Listener | None) -> Self:
        """This budget for a subproblem whose figures `relay` turns into reports of the whole."""
        part = copy.copy(self)
        part._report = self._report and relay
        return part

    def muted(self) -> Self:
        """This budget for a subproblem whose figures say nothing of the whole."""
        return self.relayed(None)

    def rehearsal(self) -> Self:
        """This budget for a search whose bounds must be proved again. The gap stops it alone."""

        def relay(value: Number | None, bound: Number | None) -> None:
            part.figures.take(value, bound)
            self.report(value, None)

        part = self.relayed(relay)
        part.figures = replace(self.figures)
        return part

    def inner(self) -> Self:
        """This budget for a subproblem that reports no figures and starts no workers."""
        part = self.muted()
        part.pool = None
        return part


def _resident_bytes() -> int:
    return int(_process(os.getpid()).memory_info().rss)


_process = functools.cache(psutil.Process)


@functools.cache
def _default_memory_limit() -> int:
    total = min([int(psutil.virtual_memory().total), *cgroup_limits(Path("/"))])
    return int(total * _DEFAULT_MEMORY_SHARE)


def cgroup_limits(root: Path) -> Iterator[int]:
    """The memory limits of this process's control group and those above it, in version 2 or 1."""
    groups = {"/"}
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or "memory" in controllers.split(","):
                groups |= {group, *map(str, Path(group).parents)}
    for group in {group.lstrip("/") for group in groups}:
        for mount, name in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
            with suppress(OSError, ValueError):  # no such file, or "max"
                yield int((root / "sys/fs/cgroup" / mount / group / name).read_text())
