"""`check_certificate`: hands the caller's instance to the checker as plain numbers."""

import os
from functools import partial
from typing import Any

from graphiqp._verify.certificates.arrangement import arrangement_bound
from graphiqp._verify.certificates.programs import Program, proved_bound
from graphiqp._verify.certificates.stream import CertificateError, Number, checked
from graphiqp._verify.claims import Record, Refuted, number, require
from graphiqp._verify.numbering import numbered
from graphiqp.solver.errors import InputError, brief
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import tidy, to_text


def check_certificate(
    instance: Any, path: str | os.PathLike[str], weight: str | None = None
) -> Number | float:
    """The bound that a certificate proves for an `IQP`, or for the arrangement of a graph.

    It is a lower bound, or an upper one for a program that maximises, and infinite for an
    infeasible program. `weight` names the edge attribute that the search used. Every step is
    checked against `instance` in exact arithmetic; one that fails raises `CertificateError`.
    """
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"path must be a file name, not {brief(path)}")
    if not isinstance(instance, IQP):
        return checked(path, "arrangement", partial(arrangement_bound, *numbered(instance, weight)))
    if weight is not None:
        raise InputError("weight is for graphs, not for a program")
    program = Program(*(getattr(instance, name) for name in Program._fields))
    bound = checked(path, "program", partial(proved_bound, program))
    return bound if isinstance(bound, float) else tidy(bound)


def verify_bound(instance: Any, record: Record, path: str, weight: str | None) -> str:
    """What a certificate confirms of a saved result whose witness has been verified."""
    try:
        proved = check_certificate(instance, path, weight)
    except CertificateError as error:
        raise Refuted(f"the certificate fails: {error}") from None
    if isinstance(proved, float):
        require(record.get("x") is None, "the certificate denies that there is a point")
        return "the certificate proves that there is no feasible point, so infeasibility is checked"
    proves = f"the certificate proves the bound {to_text(proved)}"
    require(record["status"] != "infeasible", f"{proves}, not infeasibility")
    sign = -1 if isinstance(instance, IQP) and instance.maximize else 1
    if record.get("bound") is not None:
        claimed = number(record["bound"], "bound")
        require(sign * proved >= sign * claimed, f"{proves}, not {to_text(claimed)}")
    if record.get("value") is not None and number(record["value"], "value") == proved:
        return f"{proves}, so optimality is checked"
    return f"{proves}, which leaves optimality open"
