"""The crossing number, with a drawing."""

from collections.abc import Hashable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any, ClassVar

from graphiqp._api.limits import Progress, concluded, limited, with_limits_described
from graphiqp._api.results import PicturedResult, Stats
from graphiqp.applications.crossing.blocks import nonplanar_pieces
from graphiqp.applications.crossing.clusters.enumeration import programs
from graphiqp.applications.crossing.drawings.labelled import Drawing
from graphiqp.applications.crossing.quotient import LabelledQuotient
from graphiqp.applications.crossing.search import METHODS, search
from graphiqp.applications.graph import Graph
from graphiqp.applications.typegraph import TypeGraph
from graphiqp.solver.budget import Budget
from graphiqp.solver.errors import certify, require_choice
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import tidy


@dataclass(frozen=True, repr=False)
class CrossingResult(PicturedResult):
    """A drawing with `value` crossings, or with weights, of that cost.

    Attributes
    ----------
    drawing : Drawing
        Which edges cross, and in what order.
    status, value, bound, stats
        As in `Result`. No drawing is below `bound`.
    """

    problem: ClassVar[str] = "crossing"

    drawing: Drawing
    _graph: Graph | TypeGraph = field(compare=False)

    def _witness(self) -> dict[str, Any]:
        return {"drawing": self.drawing.compressed()}


@with_limits_described
def crossing_number(
    G: Any,
    *,
    weight: Hashable = None,
    method: str = "auto",
    cover: Iterable[Hashable] | None = None,
    gap: Any = 0,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
    workers: int = 1,
    executor: Executor | None = None,
) -> CrossingResult:
    """The fewest edge crossings in a drawing of `G` in the plane, and such a drawing.

    Within reach are sparse graphs with up to about 40 crossings, and graphs of any size with a
    vertex cover of up to 4. Beyond that, set a limit.

    Parameters
    ----------
    G : networkx.Graph, igraph.Graph or TypeGraph
        An undirected graph without parallel edges.
    weight : hashable, optional
        The edge attribute that holds the weights: exact numbers >= 0, of which a missing one is 1.
        A crossing costs the product of its edges' weights, and edges of weight 0 are not drawn.
        A `TypeGraph` has none.
    method : {"auto", "iqp", "sat"}, default "auto"
        "iqp" is the route by vertex cover, and "sat" the branch and cut for few crossings. "auto"
        chooses block by block.
    cover : iterable of vertices, optional
        A vertex cover to group the twins by; by default a small one is found.

    Returns
    -------
    CrossingResult
        With `drawing`, its crossings `value`, a proved lower `bound`, `status` and `stats`. At a
        limit, the drawing is the best one found.

    Raises
    ------
    InputError
        If an argument is not as described.

    Examples
    --------
    >>> from graphiqp import TypeGraph
    >>> crossing_number(TypeGraph("abc", [], {("a", "b", "c"): 10**6})).value
    249999500000
    """
    require_choice("method", method, METHODS)
    with limited(time_limit, memory_limit, progress, workers, executor, gap) as budget:
        labelled = LabelledQuotient.of(G, cover, budget, weight)
        quotient, unit = labelled.quotient, labelled.unit
        found = search(quotient, method, budget.scaled(unit))
        if found.drawing is None:
            drawing = labelled.circle_drawing()
        else:
            drawing = labelled.drawing(found.drawing)
        cost = labelled.cost(drawing)
        certify(found.value in (None, cost), "the drawing has the crossings found")
        stats = Stats.of(found.method, budget, quotient.k, len(quotient.counts) - quotient.k)
        value, bound = tidy(cost * unit), tidy(found.bound * unit)
        status = concluded(found.status, value, bound, budget)
    return CrossingResult(status, value, bound, stats, drawing, labelled.graph)


def crossing_programs(
    G: Any, *, weight: Hashable = None, cover: Iterable[Hashable] | None = None
) -> Iterator[IQP]:
    """The programs of Hliněný and Sankaran. The least of their optima is the crossing number.

    Parameters
    ----------
    G : networkx.Graph, igraph.Graph or TypeGraph
        An undirected graph without parallel edges.
    weight : hashable, optional
        The edge attribute that holds the weights, as in `crossing_number`.
    cover : iterable of vertices, optional
        A vertex cover; by default a small one is found.

    Returns
    -------
    iterator of IQP
        Each belongs to a good drawing of the reduced graph with a few stars of each type, and its
        variables count the copies of those stars, after a first variable that is fixed at one.
        Drawings with the same program give it once. Beyond a cover of four they are too many to
        exhaust.

    Examples
    --------
    >>> from graphiqp import TypeGraph, solve
    >>> min(solve(p).value for p in crossing_programs(TypeGraph("abc", [], {("a", "b", "c"): 7})))
    9
    """
    labelled = LabelledQuotient.of(G, cover, Budget(), weight)
    return programs([piece.block for piece in nonplanar_pieces(labelled.quotient)], labelled.unit)
