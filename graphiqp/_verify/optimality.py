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
    """The bound that a certificate proves for a program, or for the arrangement of a graph.

    Every step is checked in exact arithmetic, by code that shares nothing with the searches. The
    bound is the optimum if some witness attains it.

    Parameters
    ----------
    instance : IQP, networkx.Graph, igraph.Graph or TypeGraph
        What the search was given. A graph must have its vertices in the same order.
    path : str or path-like
        The file that `solve` or `optimal_linear_arrangement` wrote as its `certificate`, compressed
        or not.
    weight : str, optional
        The edge attribute that the search took as weights. By default each edge counts 1.

    Returns
    -------
    int, Fraction or float
        A lower bound, or an upper one for a program that maximises. The only floats are inf, and
        -inf if it maximises, for a program without a feasible point.

    Raises
    ------
    CertificateError
        If the file cannot be read, or one of its steps does not hold for `instance`.
    InputError
        If an argument is bad, such as `weight` beside an `IQP` or a `TypeGraph`.

    Examples
    --------
    >>> import os, tempfile
    >>> from graphiqp import solve
    >>> problem = IQP([[1]], [-3])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = os.path.join(folder, "proof.jsonl")
    ...     solve(problem, certificate=path).value, check_certificate(problem, path)
    (-2, -2)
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
