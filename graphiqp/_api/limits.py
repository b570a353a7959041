"""The limits that every search takes: as a budget, as a status, and in the docstrings."""

import inspect
import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, TypeVar

from graphiqp._progress import Callback, ProgressCalls, ProgressLine
from graphiqp.solver.budget import Budget, Figures
from graphiqp.solver.errors import InputError, brief, certify
from graphiqp.solver.pool import Pool
from graphiqp.solver.rationals import Number, exact
from graphiqp.solver.status import Status

Progress = bool | Callback

_F = TypeVar("_F", bound=Callable[..., Any])
_DESCRIPTIONS = {
    "gap": """number, default 0
    Stop once |value - bound| <= gap * |value|, with the status `gap_limit`.""",
    "time_limit": """float, optional
    Seconds after which the search stops, with the status `time_limit`. Ctrl-C stops it too, as
    `interrupted`.""",
    "memory_limit": """int, optional
    Bytes by which the process may grow before the search stops, with the status `memory_limit`.
    The default is 40% of the machine's memory.""",
    "progress": """bool or callable, default False
    `True` shows a line on standard error. A function is called a few times a second, and at the
    end, as `progress(value, bound, seconds)`; a figure is `None` while there is none. A true
    return stops the search as `interrupted`.""",
    "workers": """int, default 1
    Processes that share the search.""",
    "executor": """concurrent.futures.Executor, optional
    Runs the workers' tasks instead, for example on a Dask cluster.""",
}
_SECOND_PRESS_SECONDS = 5
_last_press = -math.inf


def with_limits_described(function: _F) -> _F:
    """End the docstring's parameters with the limits that the function takes and omits there."""
    head, returns, tail = inspect.cleandoc(function.__doc__ or "").partition("\n\nReturns\n")
    for name in inspect.signature(function).parameters:
        if name in _DESCRIPTIONS and f"\n{name} : " not in head:
            head += f"\n{name} : {_DESCRIPTIONS[name]}"
    function.__doc__ = head + returns + tail
    return function


@contextmanager
def limited(
    time_limit: float | None,
    memory_limit: int | None,
    progress: Progress,
    workers: int,
    executor: Executor | None,
    gap: Any = 0,
    *,
    sense: int = 1,
) -> Iterator[Budget]:
    """A budget for the length of one public call. `sense` is that of its `Figures`."""
    figures = Figures(checked_gap(gap), sense)
    seconds, size = _amount(time_limit, "time_limit"), _amount(memory_limit, "memory_limit")
    if isinstance(workers, bool) or not isinstance(workers, Integral) or workers < 1:
        raise InputError(f"workers must be an integer >= 1, not {brief(workers)}")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            "executor must be a concurrent.futures.Executor, such as a Dask client's"
            f" get_executor(pure=False), not {type(executor).__name__}"
        )
    with ExitStack() as stack:
        pool = Pool(int(workers), executor) if workers > 1 or executor is not None else None
        if pool:
            stack.callback(pool.close)
        calls = ProgressCalls(progress) if callable(progress) else None
        line = ProgressLine(sys.stderr) if progress and not calls else None
        if line:
            stack.callback(line.close)
        memory = None if size is None else int(min(size, sys.maxsize))
        budget = Budget(seconds, memory, calls or line, pool, figures)
        if calls:
            calls.budget = budget
        stack.enter_context(_interruptible(budget))
        yield budget
    if calls:
        calls.finish()


def concluded(status: Status, value: Number | None, bound: Number | None, budget: Budget) -> Status:
    """The status of a result with these figures. They alone decide if it is within the gap."""
    budget.figures.value, budget.figures.bound = value, bound
    if status.proved:
        certify(status is not Status.OPTIMAL or value == bound, "optimal means no gap")
        return status
    if value is not None and value == bound:
        return Status.OPTIMAL
    if budget.figures.meets_gap(value, bound) and not budget.interrupted:
        return Status.GAP_LIMIT
    return Status.INTERRUPTED if status is Status.GAP_LIMIT else status


def checked_gap(gap: Any) -> Number:
    share = 0 if gap is None else -1 if isinstance(gap, bool) else exact(gap, "gap")
    if share < 0:
        raise InputError(f"gap must be a number >= 0, such as 0.01 for 1%, not {brief(gap)}")
    return share


def _amount(value: Any, name: str) -> float | None:
    if value is None:
        return None
    is_number = isinstance(value, (Real, Decimal)) and not isinstance(value, bool)
    if not (is_number and value == value and value >= 0):
        raise InputError(f"{name} must be a number >= 0 or None, not {brief(value)}")
    return math.inf if sys.maxsize < value else float(value)


@contextmanager
def _interruptible(budget: Budget) -> Iterator[None]:
    """The first Ctrl-C stops the search at its next poll; a second one raises as usual.

    It does so for some seconds in a later call too, or a loop of short calls could not be stopped.
    """
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def stop(number: int, frame: object) -> None:
        global _last_press
        earlier, _last_press = _last_press, time.monotonic()
        if budget.interrupted or _last_press - earlier < _SECOND_PRESS_SECONDS:
            raise KeyboardInterrupt
        budget.interrupt()

    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
