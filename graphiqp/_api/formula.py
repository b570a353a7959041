"""The crossing number of a join, as a formula in the number of vertices joined."""

from collections.abc import Hashable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, ClassVar

from graphiqp._api.formula_text import LATEX, TEXT, Notation, written
from graphiqp._api.limits import Progress, checked_gap, limited, with_limits_described
from graphiqp._api.results import Stats
from graphiqp._formats.results import result_json
from graphiqp.applications.crossing.drawings.labelled import Drawing
from graphiqp.applications.crossing.formulas.families import Family, best_family
from graphiqp.applications.crossing.formulas.formula import Formula
from graphiqp.applications.crossing.formulas.search import search
from graphiqp.applications.crossing.parity.joins import LARGEST_AVERAGED, Joins
from graphiqp.applications.crossing.quotient import LabelledQuotient
from graphiqp.applications.graph import as_graph
from graphiqp.applications.typegraph import TypeGraph, listed
from graphiqp.solver.budget import Budget
from graphiqp.solver.errors import InputError, brief, certify
from graphiqp.solver.status import Status


@dataclass(frozen=True, repr=False)
class FormulaResult:
    """Two formulas between which the crossing number of the join lies, for every n >= 1.

    `str(result)` writes them out; `lower(n)` and `upper(n)` evaluate them.

    Attributes
    ----------
    status : Status
        `optimal` if they are the same, or else what stopped the search.
    stats : Stats
        The seconds and the nodes.
    """

    problem: ClassVar[str] = "formula"

    status: Status
    stats: Stats = field(compare=False)
    _lower: Formula
    _upper: Formula
    _families: Sequence[Family] = field(compare=False)
    _vertices: tuple[Hashable, ...]
    _edges: tuple[tuple[Hashable, Hashable], ...]

    def lower(self, n: int) -> int:
        """No drawing of the join with n vertices has fewer crossings."""
        return self._lower(_count(n))

    def upper(self, n: int) -> int:
        """The crossings of `drawing(n)`."""
        return self._upper(_count(n))

    def drawing(self, n: int) -> Drawing:
        """A checked drawing of the join. New vertex i is `(frozenset(H), i)`, as in a TypeGraph."""
        n = _count(n)
        drawing = self._drawn(best_family(self._families, n), n)
        certify(drawing.crossings == self._upper(n), "the drawing has the formula's crossings")
        return drawing

    def latex(self) -> str:
        """What `str` gives, for a LaTeX math environment with amsmath."""
        return self._written(LATEX)

    def to_json(self) -> str:
        """One versioned JSON object, with both formulas and the drawings behind the upper one."""
        fields = {
            "status": self.status,
            "vertices": self._vertices,
            "edges": self._edges,
            "text": str(self),
            "latex": self.latex(),
            "lower": _coefficients(self._lower),
            "upper": _coefficients(self._upper),
            "drawings": [self._saved(family) for family in self._families],
            "stats": vars(self.stats),
        }
        return result_json(self.problem, fields)

    def __str__(self) -> str:
        return self._written(TEXT)

    def __repr__(self) -> str:
        return (
            f"FormulaResult(status='{self.status}', formula={str(self)!r},"
            f" seconds={self.stats.seconds:.3g})"
        )

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    def _written(self, notation: Notation) -> str:
        k = len(self._vertices)
        lower, upper = written(self._lower, k, notation), written(self._upper, k, notation)
        if self.status is Status.OPTIMAL:
            return upper
        lower, upper = (f"({t})" if notation.separator in t else t for t in (lower, upper))
        return (
            f"{notation.words % 'at least'}{lower}{notation.words % 'and at most'}{upper}".lstrip()
        )

    def _drawn(self, family: Family, n: int) -> Drawing:
        join = TypeGraph(self._vertices, self._edges, {frozenset(self._vertices): n})
        return LabelledQuotient.of(join, None, Budget()).drawing(family.drawing(n))

    def _saved(self, family: Family) -> dict[str, Any]:
        """A drawing that grows is saved two sizes on, where both of its growing nodes are there."""
        n = family.n + (2 if family.growing else 0)
        drawing = self._drawn(family, n)
        return {
            "from": family.n,
            "n": n,
            "crossings": drawing.crossings,
            "growing": family.growing_nodes(),
            "drawing": drawing.compressed(),
        }


@with_limits_described
def crossing_formula(
    H: Any,
    *,
    gap: Any = 0,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
    workers: int = 1,
    executor: Executor | None = None,
) -> FormulaResult:
    """The crossing number of `H` joined to n new independent vertices, for all n >= 1.

    Up to six vertices, the two bounds meet. Beyond that the search ends only at a limit, and both
    still hold for every n. `progress` gets them at the least n where they differ.

    Parameters
    ----------
    H : networkx.Graph, igraph.Graph or TypeGraph
        An undirected graph of at most 12 vertices.
    gap : number, default 0
        Stop once upper(n) - lower(n) <= gap * upper(n) for every n, with the status `gap_limit`.

    Returns
    -------
    FormulaResult
        With `status`, `stats`, `lower(n)`, `upper(n)`, `drawing(n)`, `latex()` and `to_json()`.

    Raises
    ------
    InputError
        If an argument is not as described.

    Examples
    --------
    >>> import networkx as nx
    >>> result = crossing_formula(nx.star_graph(4))
    >>> print(result)
    Z(5,n) + 2⌊n/2⌋
    >>> result.lower(1000), result.drawing(1000).crossings
    (999000, 999000)
    """
    with limited(time_limit, memory_limit, progress, workers, executor, sense=0) as budget:
        return formula_of(H, Joins(), budget, gap)


def formula_of(H: Any, joins: Joins, budget: Budget, gap: Any = 0) -> FormulaResult:
    """The same, with what `joins` has proved for earlier graphs."""
    if isinstance(H, TypeGraph):
        _require_small(H.number_of_nodes())
    graph = listed(H) if isinstance(H, TypeGraph) else as_graph(H)
    _require_small(graph.n)
    labels, edges = tuple(graph.labels), [(u, v) for u, v in graph.edges.tolist()]
    if any(isinstance(label, frozenset) for label in labels):
        raise InputError("the vertices of H must not be frozensets, which name the new vertices")
    found = search(graph.n, edges, joins, budget, checked_gap(gap))
    result = FormulaResult(
        found.status,
        Stats.of("induction", budget, graph.n, 1),
        found.lower,
        found.upper,
        found.families,
        labels,
        tuple((labels[u], labels[v]) for u, v in edges),
    )
    for n in range(1, found.upper.start + 6):  # three values of each parity fix its quadratic
        result.drawing(n)
    return result


def _require_small(k: int) -> None:
    if k > LARGEST_AVERAGED:
        raise InputError(
            f"H has {brief(k)} vertices; a formula is for the graph before the join, which may"
            f" have up to {LARGEST_AVERAGED}"
        )


def _count(n: Any) -> int:
    if isinstance(n, bool) or not isinstance(n, Integral) or n < 1:
        raise InputError(f"n must be an integer >= 1, not {brief(n)}")
    return int(n)


def _coefficients(formula: Formula) -> dict[str, Any]:
    even, odd = (line._asdict() for line in formula.lines)
    exceptions = formula.exceptions
    return {"quadratic": formula.quadratic, "even": even, "odd": odd, "exceptions": exceptions}
