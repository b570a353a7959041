"""`graphiqp formula`: a join's crossing number for all n. Several graphs share their proofs."""

from argparse import Namespace
from functools import partial
from typing import Any

from graphiqp._api.formula import formula_of
from graphiqp._api.limits import limited
from graphiqp._cli.answering import Answer, answer_each
from graphiqp._cli.summary import route
from graphiqp.applications.crossing.parity.joins import Joins


def run(args: Namespace) -> int:
    columns = ("vertices", "edges", "crossings when joined to n more")
    return answer_each(args, partial(_formula, Joins()), columns)


def _formula(joins: Joins, H: Any, args: Namespace, limits: dict[str, Any]) -> Answer:
    with limited(**{**limits, "gap": 0}, sense=0) as budget:
        result = formula_of(H, joins, budget, limits["gap"])
    stop = "" if result.status.proved else f"; stopped ({result.status.replace('_', ' ')})"
    rows = [
        route(args.command, H, result.stats)[-1],
        ("crossings", f"{result}{stop}"),
        ("proved", "when joined to n independent vertices, for every n >= 1"),
        ("latex", result.latex()),
    ]
    edges = " ".join(f"{u}-{v}" for u, v in result._edges)
    cells = (str(len(result._vertices)), edges, f"{result}{stop}")
    return Answer(result.status, f"{result}{stop}", rows, result.to_json, cells=cells)
