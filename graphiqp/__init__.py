"""Exact answers to hard problems whose parameter is small, however large the instance.

The names in `__all__` are the public interface; every other module is private. Each loads on
first use, so that importing the package costs milliseconds.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from graphiqp import _checkout  # noqa: F401

__version__ = "0.1.0"

if TYPE_CHECKING:
    from graphiqp import datasets, formulations
    from graphiqp._api.concave import ConcaveMinimum, integer_hull_vertices, minimize_concave
    from graphiqp._api.crossing import CrossingResult, crossing_number
    from graphiqp._api.densest import DensestResult, densest_subgraph
    from graphiqp._api.formula import FormulaResult, crossing_formula
    from graphiqp._api.ordering import (
        ArrangementResult,
        SumCoverResult,
        minimum_sum_vertex_cover,
        optimal_linear_arrangement,
    )
    from graphiqp._api.parameters import (
        CoverResult,
        ModulatorResult,
        clique_modulator,
        vertex_cover,
    )
    from graphiqp._api.recession import Classification, Copositivity, classify, copositivity
    from graphiqp._api.results import Result, Stats
    from graphiqp._api.solve import Solution, solve
    from graphiqp._formats.graphs import read_graph, read_graphs
    from graphiqp._formats.models import read_problem, write_problem
    from graphiqp._verify.certificates.stream import CertificateError
    from graphiqp._verify.optimality import check_certificate
    from graphiqp.applications.crossing.drawings.labelled import Drawing
    from graphiqp.applications.typegraph import TypeGraph
    from graphiqp.solver.errors import InputError
    from graphiqp.solver.problem import IQP
    from graphiqp.solver.status import Status

__all__ = [
    "IQP",
    "ArrangementResult",
    "CertificateError",
    "Classification",
    "ConcaveMinimum",
    "Copositivity",
    "CoverResult",
    "CrossingResult",
    "DensestResult",
    "Drawing",
    "FormulaResult",
    "InputError",
    "ModulatorResult",
    "Result",
    "Solution",
    "Stats",
    "Status",
    "SumCoverResult",
    "TypeGraph",
    "check_certificate",
    "classify",
    "clique_modulator",
    "copositivity",
    "crossing_formula",
    "crossing_number",
    "datasets",
    "densest_subgraph",
    "formulations",
    "integer_hull_vertices",
    "minimize_concave",
    "minimum_sum_vertex_cover",
    "optimal_linear_arrangement",
    "read_graph",
    "read_graphs",
    "read_problem",
    "solve",
    "vertex_cover",
    "write_problem",
]

_NAMES_BY_MODULE = {
    "_api.concave": "ConcaveMinimum integer_hull_vertices minimize_concave",
    "_api.crossing": "CrossingResult crossing_number",
    "_api.densest": "DensestResult densest_subgraph",
    "_api.formula": "FormulaResult crossing_formula",
    "_api.ordering": "ArrangementResult SumCoverResult minimum_sum_vertex_cover"
    " optimal_linear_arrangement",
    "_api.parameters": "CoverResult ModulatorResult clique_modulator vertex_cover",
    "_api.recession": "Classification Copositivity classify copositivity",
    "_api.results": "Result Stats",
    "_api.solve": "Solution solve",
    "_formats.graphs": "read_graph read_graphs",
    "_formats.models": "read_problem write_problem",
    "_verify.certificates.stream": "CertificateError",
    "_verify.optimality": "check_certificate",
    "applications.crossing.drawings.labelled": "Drawing",
    "applications.typegraph": "TypeGraph",
    "solver.errors": "InputError",
    "solver.problem": "IQP",
    "solver.status": "Status",
}
_HOMES = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names.split()}

if not TYPE_CHECKING:  # a type checker would take any misspelt name for a lazy one

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            globals()[name] = getattr(import_module(f"graphiqp.{_HOMES[name]}"), name)
            return globals()[name]
        if name in __all__:
            return import_module(f"graphiqp.{name}")
        raise AttributeError(f"module 'graphiqp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
