"""Few crossings: a SAT search for the pairs of edges that cross, with lazy Kuratowski clauses.

A model names crossing pairs of total weight at most the bound, and their order along each edge. If
its planarisation is planar, it is a drawing. If not, it holds a subdivision of K_5 or K_{3,3}. Any
drawing that keeps the crossings on which the subdivision rests, in the same order, holds it too,
and so has a crossing between two of its independent paths. That is the clause.

The bound rises by one each time the clauses cannot be met, so the first drawing found is optimal.

Heavy crossings are counted in a coarser *grain*, rounded down, which loses no drawing below the
bound. The bound then rises by a grain at a time. A model that only the rounding let through, and
that costs as much as the best drawing, is forbidden with all that hold its dearest pairs.
"""

from collections.abc import Sequence
from functools import cmp_to_key, partial
from itertools import accumulate, combinations, pairwise
from random import Random

from graphiqp.applications.crossing.drawings.clustering import Clustering, is_planar
from graphiqp.applications.crossing.drawings.planemap import PlaneMap
from graphiqp.applications.crossing.kuratowski.packing import Packing
from graphiqp.applications.crossing.kuratowski.subdivisions import (
    Pair,
    Segment,
    pair_of,
    subdivision,
)
from graphiqp.applications.crossing.part import BlockPart
from graphiqp.solver.budget import Budget
from graphiqp.solver.threads import off_thread

_CONFLICTS_PER_POLL = 500
_CLAUSES_PER_MODEL = 3
_BYTES_PER_CLAUSE = 300
_GRAINS = 6  # to a typical crossing


class SatSearch:
    """Raises the bound of a block step by step. A stopped search can be resumed.

    Variable i + 1 says that pair i crosses. The packing supplies the first clauses, and rules out
    the pairs that are too dear for the bound. On the main thread PySAT would turn Ctrl-C into a
    crash.
    """

    def __init__(self, packing: Packing, part: BlockPart, budget: Budget) -> None:
        from pysat.card import ITotalizer
        from pysat.solvers import Cadical195

        self.packing, self.listing, self.random = packing, packing.listing, Random(0)
        self.listing.number_all()
        self.grain = max(1, part.typical // _GRAINS)
        costs = [cost // self.grain for cost in self.listing.costs]
        dear = {i for i, cost in enumerate(self.listing.costs) if cost >= part.crossings}
        if part.block.weighted:
            dear.update(packing.too_dear(part.crossings - 1))
        costs = [0 if i in dear else cost for i, cost in enumerate(costs)]
        budget.reserve(3 * _BYTES_PER_CLAUSE * sum(costs))
        inputs = [x for x, cost in enumerate(costs, 1) for _ in range(cost)]
        inputs, top = (inputs, len(costs)) if inputs else ([len(costs) + 1], len(costs) + 1)
        self.counter = off_thread(partial(ITotalizer, inputs, ubound=1, top_id=top))
        self.solver = Cadical195(bootstrap_with=self.counter.cnf.clauses)
        self.solver.append_formula([i + 1 for i in row] for row in packing.rows)
        self.solver.append_formula([-1 - i] for i in dear)
        if self.grain > 1:  # crossings that count for nothing would else abound
            self.solver.set_phases([-1 - i for i in range(len(costs))])
        self.top: int = max(self.counter.top_id, top)
        self.precedes: dict[tuple[int, int, int], int] = {}
        self.ordered: set[tuple[int, ...]] = set()

    def step(self, part: BlockPart, budget: Budget) -> None:
        """Raise the bound by a grain, find a drawing below that, or forbid one more model."""
        goal = min(part.crossings, (part.bound // self.grain + 1) * self.grain)
        model = self._model(goal - 1, budget)
        if model is None:
            part.prove(goal)
        elif dearest := self._dearest(model, part.crossings):
            self.solver.add_clause([-x for x in dearest])
        elif drawing := self._drawing(model, budget):
            part.draw(drawing)

    def _dearest(self, model: Sequence[int], best: int) -> list[int]:
        """The fewest crossings of the model that cost `best` together; none if it is cheaper."""
        costs = self.listing.costs
        crossed = sorted((x for x in model[: len(costs)] if x > 0), key=lambda x: -costs[x - 1])
        totals = enumerate(accumulate(costs[x - 1] for x in crossed), 1)
        return next((crossed[:count] for count, total in totals if total >= best), [])

    def _model(self, cost: int, budget: Budget) -> Sequence[int] | None:
        """An assignment whose crossings might have this cost at most."""
        most = cost // self.grain
        while self.counter.ubound < min(most, len(self.counter.lits)):
            budget.check()
            budget.reserve(_BYTES_PER_CLAUSE * len(self.counter.lits))
            off_thread(partial(self.counter.increase, self.counter.ubound + 1, self.top))
            if self.counter.nof_new:
                self.solver.append_formula(self.counter.cnf.clauses[-self.counter.nof_new :])
            self.top = max(self.top, self.counter.top_id)
        limit = [-x for x in self.counter.rhs[most : most + 1]]
        limit += [-1 - i for i in self.packing.too_dear(cost)]
        while True:
            budget.check()
            self.solver.conf_budget(_CONFLICTS_PER_POLL)
            answer = off_thread(partial(self.solver.solve_limited, limit))
            if answer is not None:
                budget.tally.nodes += 1
                return self.solver.get_model() if answer else None

    def _drawing(self, model: Sequence[int], budget: Budget) -> Clustering | None:
        """The drawing that the model describes. If it describes none, forbid it."""
        listing = self.listing
        met: dict[int, list[int]] = {e: [] for e in range(len(listing.edges))}
        for x in model[: len(listing.pairs)]:
            if x > 0:
                e, f = listing.pairs[x - 1]
                met[e].append(f)
                met[f].append(e)
        if sum(self._make_transitive(e, others) for e, others in met.items()):
            return None
        point: dict[Pair, int] = {}
        paths, n = {}, len(listing.origins)
        for e, others in met.items():
            self._sort(e, others, model)
            inner = [point.setdefault(pair_of(e, f), n + len(point)) for f in others]
            paths[e] = [listing.edges[e][0], *inner, listing.edges[e][1]]
        segments = [(a, b, e) for e, path in paths.items() for a, b in pairwise(path)]
        if is_planar([(a, b) for a, b, _ in segments]):
            plane = PlaneMap.of_paths(n, listing.edges, paths)
            return plane.clustering(listing.origins, [1] * n, listing.twins)
        for _ in range(_CLAUSES_PER_MODEL):
            self.random.shuffle(segments)
            segments.sort(key=lambda segment: max(segment[:2]) < n)  # rest on few crossings
            self.solver.add_clause(self._clause(subdivision(segments, budget), met, point))
        return None

    def _clause(
        self,
        segments: Sequence[Segment],
        met: dict[int, list[int]],
        point: dict[Pair, int],
    ) -> list[int]:
        """A crossing that is kept goes, or two of them swap, or two independent paths cross.

        Kept are the crossings where the subdivision uses both edges, and those between edges of
        independent paths: their place in the order shows that they miss the paths.
        """
        wanted = self.listing.forced(segments)
        uses = {(p, e) for a, b, e in segments for p in (a, b)}
        kept = {
            (e, f) for (e, f), p in point.items() if (e, f) in wanted or {(p, e), (p, f)} <= uses
        }
        clause = [1 + self.listing.number(pair) for pair in wanted - kept]
        clause += [-1 - self.listing.number(pair) for pair in kept]
        for e, others in met.items():
            order = [f for f in others if pair_of(e, f) in kept]
            clause += [-self._precedes(e, f, g) for f, g in pairwise(order)]
        return clause

    def _precedes(self, e: int, f: int, g: int) -> int:
        """The literal that e meets f before g."""
        if f > g:
            return -self._precedes(e, g, f)
        if (e, f, g) not in self.precedes:
            self.precedes[e, f, g] = self.top = self.top + 1
        return self.precedes[e, f, g]

    def _make_transitive(self, e: int, others: Sequence[int]) -> bool:
        """Forbid cycles in the order along e, and say whether that took new clauses."""
        new = [trio for trio in combinations(sorted(others), 3) if (e, *trio) not in self.ordered]
        for f, g, h in new:
            cycle = [self._precedes(e, f, g), self._precedes(e, g, h), self._precedes(e, h, f)]
            self.solver.append_formula([cycle, [-x for x in cycle]])
            self.ordered.add((e, f, g, h))
        return bool(new)

    def _sort(self, e: int, others: list[int], model: Sequence[int]) -> None:
        def compare(f: int, g: int) -> int:
            x = self._precedes(e, f, g)
            value = model[abs(x) - 1] if abs(x) <= len(model) else abs(x)
            return -1 if value == x else 1

        others.sort(key=cmp_to_key(compare))
