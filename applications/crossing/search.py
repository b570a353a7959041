"""The search for a whole graph: its blocks are the parts of a portfolio, each with these routes."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from graphiqp.applications.crossing import clusters, heuristics, kuratowski, parity
from graphiqp.applications.crossing.blocks import Block, Quotient, assemble, nonplanar_pieces
from graphiqp.applications.crossing.drawings.circle import circle_clustering
from graphiqp.applications.crossing.drawings.clustering import Clustering
from graphiqp.applications.crossing.euler import euler_bound, euler_count
from graphiqp.applications.crossing.heuristics.planarization import anneal
from graphiqp.applications.crossing.kuratowski.subdivisions import listed_size
from graphiqp.applications.crossing.parity.joins import Joins, is_join
from graphiqp.applications.crossing.part import BlockPart
from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.errors import InputError
from graphiqp.solver.portfolio import Portfolio, Route, Steps
from graphiqp.solver.status import Status

METHODS = ("auto", "iqp", "sat")

_PATIENCE = 0.03  # seconds of a route's first turn
_SETTLING_SECONDS = 0.25  # before this the best drawing says little about the optimum
_LONGEST_GRACE = 0.4  # seconds for a first drawing once a limit is reached
_FINISHED_PER_SECOND = 70_000  # edges; the time to lay out and check the drawing is set aside
_LARGEST_PACKED = 5000  # edges
_FEW_CROSSINGS, _TINY = 50, 3  # within reach of branch and cut, and of any route
_SOME_CROSSINGS = 130  # branch and cut ends on some blocks with as many
_LARGEST_LISTED = 100  # edges
_MINOR_SHARE, _FAIR_SHARE = 0.15, 0.7  # of an exact route that is unlikely to end, or just might


@dataclass(frozen=True)
class Found:
    """How the search ended. There is no drawing if a limit left some block without one."""

    drawing: Clustering | None
    value: int | None
    bound: int
    status: Status
    method: str


def search(graph: Quotient, method: str, budget: Budget, *, heuristic: bool = True) -> Found:
    """Without `heuristic`, the exact routes start from a circle and find the drawings alone."""
    finishing = min(len(graph.edges) / _FINISHED_PER_SECOND, budget.remaining() / 2)
    budget = budget.within(budget.remaining() - finishing)
    try:
        pieces = nonplanar_pieces(graph, budget)
    except Stopped as stop:
        method = "euler" if method == "auto" else method
        return Found(None, None, euler_count(graph), stop.status, method)
    parts = [BlockPart(piece.block, euler_bound(piece.block)) for piece in pieces]
    if method == "sat" and any(listed_size(part.block) > _LARGEST_PACKED for part in parts):
        raise InputError(
            "G is too large for method='sat', which lists every edge; use method='auto'"
        )
    planner = _Planner(method, heuristic, budget.muted())
    copies = Counter({part: part.block.factor for part in parts})
    status = Portfolio(copies, planner.routes, planner.doubt).run(budget)
    planner.draw_the_rest(parts)
    if method == "auto":
        method = max(parts, key=lambda part: part.bound).method if parts else "planarity"
    drawn = [(piece, p.witness) for piece, p in zip(pieces, parts, strict=True) if p.witness]
    bound = sum(part.bound * part.block.factor for part in parts)
    if len(drawn) < len(parts):
        return Found(None, None, bound, status, method)
    value = sum(part.crossings * part.block.factor for part in parts)
    return Found(assemble(graph, drawn), value, bound, status, method)


def within_reach(graph: Quotient, budget: Budget) -> bool:
    """Whether a search would start without its warning. Raises `Stopped` at a limit."""
    planner = _Planner("auto", True, budget)
    for piece in nonplanar_pieces(graph, budget):
        part = BlockPart(piece.block, euler_bound(piece.block))
        if not planner.hopeless(part):
            planner.draw(part, budget)
        if planner.hopeless(part):
            return False
    return True


class _Planner:
    """Gives each block the routes that `method` allows, and most time to those that may end."""

    def __init__(self, method: str, heuristic: bool, budget: Budget) -> None:
        self._method, self._heuristic, self._budget = method, heuristic, budget
        self._joins = Joins()
        self._bounding: set[BlockPart] = set()  # those on which the route by cover has not ended

    def routes(self, part: BlockPart) -> list[Route]:
        self.draw(part, self._budget)
        if self._method == "iqp":
            heuristics.reweigh(part, self._budget)
        small, budget, routes = _has_small_cover(part.block), self._budget, []

        def add(steps: Steps, share: Callable[[], float], name: str | None = None) -> None:
            routes.append(Route(steps, share, name, patience=_PATIENCE * share()))

        def promising() -> bool:
            return (small and part in self._bounding) or self._has_few_crossings(part)

        def by_cuts() -> float:
            if self._has_few_crossings(part):
                return 1
            might_end = not small and part.crossings <= _SOME_CROSSINGS * part.typical
            return _FAIR_SHARE if might_end else _MINOR_SHARE

        if self._heuristic:
            add(heuristics.steps(part, budget), lambda: 2 * _MINOR_SHARE if promising() else 1)
        if self._method != "sat":
            self._bounding.add(part)
            by_cover = 1 if small else _FAIR_SHARE if part.block.k == 5 else _MINOR_SHARE
            add(self._by_cover(part), lambda: by_cover, "iqp")
        if self._allows_cuts(part.block):
            steps = kuratowski.steps(part, budget)
            add(steps, by_cuts, "sat")
        return routes

    def draw(self, part: BlockPart, budget: Budget) -> None:
        """Make a first drawing."""
        block = part.block
        if self._heuristic:
            part.draw(next(anneal(block, 0, 0, budget)))
        else:
            part.draw(circle_clustering(range(len(block.counts)), block.counts, block.edges))

    def draw_the_rest(self, parts: Sequence[BlockPart]) -> None:
        grace = Budget(_LONGEST_GRACE)
        with suppress(Stopped):
            for part in parts:
                if part.value is None:
                    self.draw(part, grace)

    def doubt(self, part: BlockPart) -> str | None:
        settling = part.value is not None and part.seconds < _SETTLING_SECONDS
        if settling or not self.hopeless(part):
            return None
        return "an exact crossing number is probably out of reach for this graph"

    def hopeless(self, part: BlockPart) -> bool:
        """Whether no exact route is likely to end."""
        block = part.block
        if (
            part.closed
            or self._has_few_crossings(part)
            or (part.value or part.bound) <= _TINY * part.typical
        ):
            return False
        return self._method == "sat" or not _has_small_cover(block)

    def _by_cover(self, part: BlockPart) -> Steps:
        """Listing small drawings is far slower than branch and cut, so `auto` holds it back."""
        within = yield from parity.steps(part, self._joins)
        listable = not self._allows_cuts(part.block) and len(part.block.edges) <= _LARGEST_LISTED
        if self._method == "iqp" or listable:
            yield from clusters.steps(part, within)
        self._bounding.remove(part)

    def _allows_cuts(self, block: Block) -> bool:
        return self._method != "iqp" and listed_size(block) <= _LARGEST_PACKED

    def _has_few_crossings(self, part: BlockPart) -> bool:
        few = (part.value or part.bound) // part.typical <= _FEW_CROSSINGS
        return few and self._allows_cuts(part.block)


def _has_small_cover(block: Block) -> bool:
    return block.k <= 4 or is_join(block) or (block.k == 5 and sum(block.counts) <= 25)
