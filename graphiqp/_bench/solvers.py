"""The contestants, ours and the peers, behind one interface."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module, metadata
from typing import TYPE_CHECKING, Any

import graphiqp
from graphiqp.solver.rationals import IntVector, Number, Vector

if TYPE_CHECKING:
    from graphiqp._bench.instances import Instance

METHODS = (
    "auto",
    "batch",
    "sequential",
    "concave",
    "iqp",
    "prefix",
    "betweenness",
    "sat",
    "subsets",
)
PEERS = {"scip": "pyscipopt", "cpsat": "ortools", "z3": "z3-solver"}
"""Each peer's module in `peers`, and the package that it needs."""

PROBLEMS = {
    "solve": "solve",
    "arrange": "optimal_linear_arrangement",
    "sum-cover": "minimum_sum_vertex_cover",
    "crossing": "crossing_number",
    "densest": "densest_subgraph",
}
COUNTERS = ("nodes", "constraint_steps", "batches", "leaves", "max_determinant")


@dataclass(frozen=True)
class Claim:
    """A solver's answer, unchecked: `x` and `ray` for a program, `result` in JSON for a graph."""

    status: str
    seconds: float
    x: Vector | None = None
    ray: IntVector | None = None
    result: str | None = None
    value: Number | None = None
    bound: Number | None = None
    rounded: bool = False
    """Whether the continuous entries of `x` come from floating point."""
    parameter: int | None = None
    counters: dict[str, int] = field(default_factory=dict)


def version(solver: str) -> str | None:
    """`None` for a peer that is not installed."""
    try:
        return metadata.version(PEERS[solver]) if solver in PEERS else graphiqp.__version__
    except metadata.PackageNotFoundError:
        return None


def attempt(solver: str, instance: "Instance", seconds: float, memory: int) -> Claim:
    """One run from scratch, on one thread. `InputError` means that the solver refuses it."""
    if solver in PEERS:
        run: Callable[..., Claim] = import_module(f"graphiqp._bench.peers.{solver}").attempt
        return run(instance, seconds)
    return _our_attempt(solver, instance, seconds, memory)


def _our_attempt(method: str, instance: "Instance", seconds: float, memory: int) -> Claim:
    function = getattr(graphiqp, PROBLEMS[instance.problem])
    options: dict[str, Any] = {"size": instance.size} if instance.problem == "densest" else {}
    if instance.weight:
        options["weight"] = instance.weight
    result, elapsed = timed(
        lambda: function(
            instance.data, method=method, time_limit=seconds, memory_limit=memory, **options
        )
    )
    is_model = instance.problem == "solve"
    witness = {"x": result.x, "ray": result.ray} if is_model else {"result": result.to_json()}
    return Claim(
        str(result.status),
        elapsed,
        value=result.value,
        bound=result.bound,
        parameter=result.stats.parameter,
        counters={name: getattr(result.stats, name) for name in COUNTERS},
        **witness,
    )


def timed(call: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    return call(), time.perf_counter() - start
