"""Runs a search in a process of its own, so that limits hold whatever one step of it takes.

Exact steps on large matrices can run for minutes inside a library, where no limit is polled. The
other process has the same limits and normally answers in time; if it does not, it is ended.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar, cast

import psutil

from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.status import Status

_R = TypeVar("_R")
_GRACE_SECONDS = 0.4
_POLL_SECONDS = 0.02


def python_process(code: str, **options: Any) -> "subprocess.Popen[bytes]":
    """A new interpreter that finds the same modules as this one, and that Ctrl-C does not reach."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", code],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        **options,
    )


def detached(search: Callable[[Budget], _R], budget: Budget) -> _R:
    """The result of `search`, which must pickle. It runs here if no other process can be had."""
    budget.check()
    try:
        code = f"from {__name__} import serve; serve()"
        child = python_process(code, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
    except OSError:
        return search(budget)
    replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
    request = search, time.time() + budget.remaining(), budget.free_memory()
    talk = threading.Thread(target=_talk, args=(child, request, replies), daemon=True)
    with child:
        try:
            talk.start()
            kind, content = _last_reply(child, replies, budget)
        finally:
            child.kill()
            talk.join()
    if kind == "absent":
        return search(budget)
    if kind == "error":
        raise content
    budget.tally.add(content[1])
    return cast(_R, content[0])


def _last_reply(
    child: "subprocess.Popen[bytes]", replies: "queue.SimpleQueue[tuple[str, Any]]", budget: Budget
) -> tuple[str, Any]:
    status, end, begun, told = None, 0.0, False, False
    while status is None or time.monotonic() < end:
        with suppress(queue.Empty):
            kind, content = replies.get(timeout=_POLL_SECONDS)
            if kind == "gone":  # once it has begun, the likely cause is a want of memory
                return ("error", Stopped(status or Status.MEMORY_LIMIT)) if begun else ("absent", 0)
            if kind != "figures":
                return kind, content
            begun = True
            budget.report(*content)
        try:
            if status is None:
                with suppress(psutil.Error):
                    budget.reserve(psutil.Process(child.pid).memory_info().rss - _OWN_BYTES)
                budget.check()
        except Stopped as stop:
            if begun and not told and stop.status in (Status.INTERRUPTED, Status.GAP_LIMIT):
                told = True
                with suppress(OSError):
                    cast(IO[bytes], child.stdin).write(b"!")
            if not (begun and stop.status is Status.GAP_LIMIT):  # or else wait for its point
                status, end = stop.status, time.monotonic() + _GRACE_SECONDS * begun
    raise Stopped(status)


_OWN_BYTES = 200 * 2**20  # the interpreter and its libraries, which are no growth


def _talk(
    child: "subprocess.Popen[bytes]", request: object, replies: "queue.SimpleQueue[tuple[str, Any]]"
) -> None:
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        with open(cast(IO[bytes], child.stdin).fileno(), "wb", closefd=False) as stream:
            pickle.dump(request, stream)
        with open(cast(IO[bytes], child.stdout).fileno(), "rb", closefd=False) as stream:
            while True:
                replies.put(pickle.load(stream))
    replies.put(("gone", None))


def serve() -> None:
    """The whole life of the other process. A byte on its input stops it, and the end kills it."""

    def reply(kind: str, content: object) -> None:
        channel.write(pickle.dumps((kind, content)))
        channel.flush()

    def watch() -> None:
        while sys.stdin.buffer.read(1):
            budget.interrupt()
        os._exit(1)

    channel, sys.stdout = sys.stdout.buffer, sys.stderr
    search, deadline, memory = pickle.load(sys.stdin.buffer)
    budget = Budget(max(0, deadline - time.time()), memory, lambda *pair: reply("figures", pair))
    threading.Thread(target=watch, daemon=True).start()
    reply("figures", (None, None))
    try:
        reply("result", (search(budget), budget.tally))
    except MemoryError:
        reply("error", Stopped(Status.MEMORY_LIMIT))
    except Exception as error:
        reply("error", error)
    os._exit(0)
