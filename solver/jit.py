"""One source for a hot loop, run by Python or compiled by numba.

A kernel module holds plain functions over numpy arrays and named tuples of them, and neither
imports numba nor allocates an array. As it stands it serves small inputs, which should not wait for
numba, and numbers beyond int64, in arrays of `object`. Before it is run compiled, the caller must
prove that nothing overflows, because int64 wraps silently; `wide` has longer integers.

The module names the functions that Python calls in `ENTRY_POINTS`, and may import functions by name
from others like it. Neither a limit nor Ctrl-C reaches compiled code, so a kernel
takes a cap on its work and returns to Python often. They do not reach the compiler either, so that
runs in a process of its own, and the search goes on in Python meanwhile.
"""

import logging
import math
import pkgutil
import subprocess
import sys
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from types import FunctionType, ModuleType
from typing import Any, Generic, TypeVar, cast

from numpy.typing import NDArray

from graphiqp.solver.budget import Budget
from graphiqp.solver.detached import python_process
from graphiqp.solver.kernel_cache import Cache, NotCached, compiler_lock, is_free_to_compile

Array = NDArray[Any]

INT64_SAFE = 2**62
"""Values below this can be added in pairs within int64."""

_M = TypeVar("_M")
_LOOK_SECONDS = 0.2
_LOAD_SECONDS = 0.5  # to import numba
_COMPILE_SECONDS = 120  # far more than any module takes
_BUSY = 75  # the exit code of a compiler that found another at work

_last_wait = -math.inf


class Kernels(Generic[_M]):
    """A kernel module, and its compiled twin once that is there.

    `rehearse` calls each entry point of the twin once. The compiler's process finds this object
    at `home`, as "module:name"; by default as `KERNELS` in the module of `rehearse`.
    """

    def __init__(self, module: _M, rehearse: Callable[[_M], None], home: str = "") -> None:
        self.plain, self._rehearse = module, rehearse
        self._home = home or f"{rehearse.__module__}:KERNELS"
        self.loaded = False
        self._seen: set[str] = set()
        self._next_look = 0.0
        self._compiler: subprocess.Popen[bytes] | None = None

    def pick(self, budget: Budget, worthwhile: bool = True) -> _M:
        """The twin if it is `ready`, and else the module as it stands."""
        return self.compiled() if self.ready(budget, worthwhile) else self.plain

    def ready(self, budget: Budget, worthwhile: bool = True) -> bool:
        """Whether the twin runs without a wait. If not, it is sent for, so ask again later.

        Nothing is loaded or compiled while the work is too small to be `worthwhile`.
        """
        if worthwhile and not self.loaded and time.monotonic() >= self._next_look:
            if "numba" in sys.modules or budget.time_in_all() > _LOAD_SECONDS:
                self._look(budget)
            self._next_look = time.monotonic() + _LOOK_SECONDS
        return self.loaded

    def waiting(self, budget: Budget) -> Iterator[None]:
        """Pauses until the twin is ready, for work that Python could not even begin."""
        while not self.ready(budget):
            time.sleep(0.01)
            yield

    def wait(self, budget: Budget) -> None:
        """The same outside a route. Raises `Stopped` at a limit."""
        for _ in self.waiting(budget):
            budget.check()

    def compiled(self) -> _M:
        """The twin, however long that takes."""
        if not self.loaded:
            self._load(may_compile=True)
        return self._twin

    @cached_property
    def _cache(self) -> Cache:
        module = cast(ModuleType, self.plain)
        homes = [sys.modules[name] for name in sorted(_homes(module))]
        source = b"".join(cast(Any, home.__loader__).get_data(home.__file__) for home in homes)
        source += pkgutil.get_data(__package__, "wide.py") or b""
        return Cache(module.__name__, f"{zlib.crc32(source):08x}")

    @cached_property
    def _twin(self) -> _M:
        return cast(_M, _twin_of(cast(ModuleType, self.plain), self._cache, {}))

    def _load(self, *, may_compile: bool) -> None:
        self._cache.may_compile = may_compile
        with suppress(NotCached):
            self._rehearse(self._twin)
            self.loaded = self._cache.may_compile = True

    def _look(self, budget: Budget) -> None:
        """Load what has been compiled since the last look, or see that a compiler is at work."""
        code = self._compiler.poll() if self._compiler else _BUSY
        if (files := self._cache.files()) - self._seen or (files and code == 0):
            self._seen = files
            self._load(may_compile=False)
        if self.loaded:
            return
        if code is None or (code == _BUSY and self._send_for_compiler()):
            _announce()
        elif budget.time_in_all() > _COMPILE_SECONDS:  # no other process can help
            _announce()
            self.compiled()

    def _send_for_compiler(self) -> bool:
        """Start one, unless another is at work. False if there can be none."""
        code = f"import pkgutil; pkgutil.resolve_name({self._home!r}).serve()"
        try:
            if is_free_to_compile():
                silent = subprocess.DEVNULL
                self._compiler = python_process(code, stdin=silent, stdout=silent)
        except OSError:
            return False
        return True

    def serve(self) -> None:
        """The whole life of a compiler's process."""
        try:
            with compiler_lock(seconds=0.1):
                self.compiled()
        except TimeoutError:
            sys.exit(_BUSY)


def is_compiling() -> bool:
    """Whether a search has lately had to do without kernels that are being compiled."""
    return time.monotonic() < _last_wait + 2


def _announce() -> None:
    global _last_wait
    if _last_wait == -math.inf:
        logging.getLogger("graphiqp").info(
            "kernels are compiling, so this search is slow for a while;"
            " 'graphiqp compile' does that ahead of time"
        )
    _last_wait = time.monotonic()


def _functions(module: ModuleType) -> dict[str, FunctionType]:
    return {
        name: item
        for name, item in vars(module).items()
        if isinstance(item, FunctionType) and item.__module__.startswith("graphiqp.")
    }


def _homes(module: ModuleType) -> set[str]:
    """The module, and all whose functions it can reach."""
    others = {f.__module__ for f in _functions(module).values()} - {module.__name__}
    return {module.__name__}.union(*(_homes(sys.modules[name]) for name in others))


def _twin_of(module: ModuleType, cache: Cache, twins: dict[str, ModuleType]) -> ModuleType:
    """A copy of the module with every function under numba.

    Only entry points get a wrapper for Python and no function counts references, which makes them
    compile and run much faster. Each function is optimised anew with all that it calls, so a module
    may name long links of a deep chain as `INLINED`.
    """
    import numba

    twin, functions = ModuleType(module.__name__), _functions(module)
    vars(twin).update(vars(module))
    for name, f in functions.items():
        if f.__module__ != module.__name__:
            if f.__module__ not in twins:
                twins[f.__module__] = _twin_of(sys.modules[f.__module__], cache, twins)
            kernel = getattr(twins[f.__module__], f.__name__)
        else:
            rebound = FunctionType(f.__code__, vars(twin), name, f.__defaults__)
            inner = name not in module.ENTRY_POINTS
            options = {"no_cpython_wrapper": inner, "no_cfunc_wrapper": True, "_nrt": False}
            inline = "always" if name in vars(module).get("INLINED", ()) else "never"
            kernel = numba.njit(rebound, nogil=True, inline=inline, **options)
            if not inner:
                kernel._cache = cache.of(name)
        setattr(twin, name, kernel)
    return twin
