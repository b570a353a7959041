"""The exact check of a claim's witness on the instance, the same for our methods and the peers."""

import json
from dataclasses import replace
from typing import Any

from graphiqp._bench.instances import Instance
from graphiqp._bench.solvers import Claim
from graphiqp._bench.verdicts import TOLERANCE
from graphiqp._formats.results import result_json
from graphiqp._verify import Refuted, verify
from graphiqp.solver.budget import Budget
from graphiqp.solver.exact.linalg import opposite
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import Vector, dot
from graphiqp.solver.sparse import sparse_form


def check(instance: Instance, claim: Claim) -> dict[str, Any]:
    """The fields of the trial's record. Its value is always one that the witness attains."""
    findings = {
        "status": claim.status,
        "seconds": claim.seconds,
        "bound": claim.bound,
        "counters": claim.counters,
        "parameter": claim.parameter if instance.parameter is None else instance.parameter,
    }
    if claim.x is not None:
        return findings | _check_point(instance.data, claim.x, claim)
    if claim.result is not None:
        return findings | _verified(instance.data, claim.result, claim, instance.weight)
    return findings


def _check_point(problem: IQP, x: Vector, claim: Claim) -> dict[str, Any]:
    value = problem.objective(x) if claim.value is None else claim.value
    if claim.rounded and not problem.is_feasible(x) and _is_nearly_feasible(problem, x):
        return {"witness": "inexact", "value": value}
    bound = value if claim.status == "optimal" else claim.bound
    fields = {"status": claim.status, "value": value, "bound": bound, "x": x, "ray": claim.ray}
    return _verified(problem, result_json("solve", fields), replace(claim, value=value))


def _verified(data: Any, result: str, claim: Claim, weight: str | None = None) -> dict[str, Any]:
    try:
        verify(data, json.loads(result), weight)
    except Refuted as complaint:
        return {"witness": "false", "note": str(complaint)}
    return {"witness": "rounded" if claim.rounded else "exact", "value": claim.value}


def _is_nearly_feasible(problem: IQP, x: Vector) -> bool:
    p = sparse_form(problem, Budget())[0].dense()
    A, b = (*p.A, *p.A_eq, *map(opposite, p.A_eq)), (*p.b, *p.b_eq, *opposite(p.b_eq))
    return all(
        dot(row, x) - side <= TOLERANCE * max(map(abs, (side, *row)))
        for row, side in zip(A, b, strict=True)
    )
