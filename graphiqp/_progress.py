"""Progress: a display of incumbent, bound, gap and time, or the caller's own function."""

import time
from collections.abc import Callable
from typing import TextIO

from graphiqp._text import gap, short
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import is_compiling
from graphiqp.solver.rationals import Number

Callback = Callable[[Number | None, Number | None, float], object]

_SECONDS = 0.2


class ProgressCalls:
    """Calls a function every so often and at the end, until it asks to stop."""

    budget: Budget

    def __init__(self, function: Callback) -> None:
        self._function, self._due = function, _SECONDS

    def __call__(self, value: Number | None, bound: Number | None) -> None:
        if self.budget.elapsed() >= self._due:
            if self._function(value, bound, self.budget.elapsed()):
                self.budget.interrupt()
            self._due = self.budget.elapsed() + _SECONDS

    def finish(self) -> None:
        if not self.budget.interrupted:
            figures = self.budget.figures
            self._function(figures.value, figures.bound, self.budget.elapsed())


class ProgressLine:
    """Rewrites one line on a terminal; elsewhere it adds a line every few seconds."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self._terminal = stream, stream.isatty()
        self._started = time.monotonic()
        self._due = self._started + _SECONDS
        self._shown = self._compiling = False

    def __call__(self, value: Number | None, bound: Number | None) -> None:
        now, compiling = time.monotonic(), is_compiling()
        if now < self._due and compiling <= self._compiling:
            return
        self._compiling = compiling
        self._due, self._shown = now + (_SECONDS if self._terminal else 5), True
        text = (
            f"best {short(value)}  bound {short(bound)}  gap {gap(value, bound)}"
            f"  {now - self._started:.1f} s{'  (compiling kernels)' * compiling}"
        )
        self._stream.write(f"\r{text}\x1b[K" if self._terminal else f"{text}\n")
        self._stream.flush()

    def close(self) -> None:
        if self._shown and self._terminal:
            self._stream.write("\r\x1b[K")
            self._stream.flush()
