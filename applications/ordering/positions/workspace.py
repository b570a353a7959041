"""The arrays of the box search: integers of 64, 128 or 512 bits, or Python's."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from graphiqp.applications.ordering.positions import explore
from graphiqp.applications.ordering.positions.boxes import LEFT, RIGHT, Search
from graphiqp.applications.ordering.positions.explore import Pile, Piles
from graphiqp.applications.ordering.positions.tolls import Bans
from graphiqp.applications.ordering.positions.transport import RESUME, RUNS, WORK, Flow, Line
from graphiqp.applications.ordering.positions.valleys import MOST_RUNS, Move
from graphiqp.applications.ordering.program import Cell, OrderingProgram, Restrictions, Runs
from graphiqp.solver.budget import Budget
from graphiqp.solver.jit import Array, Kernels

PYTHON_SECONDS = 0.25  # a shorter search would only wait for numba to load
_MOST_BANS = 48
_PILE_BOXES = 192
_SLOW_PRODUCTS = 1024  # bits of a position; the work of a call counts arcs, and not products
_WORK_PER_CALL = {None: 20_000, 64: 5_000_000, 128: 3_000_000, 512: 500_000}


class Box(NamedTuple):
    """An extreme optimum costs at least `bound`, if it meets these ranges and bans (see `Bans`)."""

    bound: int
    low: Sequence[int]
    high: Sequence[int]
    bans: Sequence[Sequence[int]] = ()


class _PollingOne(int):
    """A `Line.one` for Python that heeds the limits before each product of long numbers.

    Only the end of the whole search stops it, so that no work is done twice. No product is formed
    while a flow is being changed, and the tree keeps a box until it has all its parts.
    """

    budget: Budget

    def __new__(cls, budget: Budget) -> Self:
        one = super().__new__(cls, 1)
        one.budget = budget
        return one

    def __mul__(self, factor: int) -> int:
        if self.budget.interrupted or not self.budget.time_in_all():
            self.budget.check()
        return factor


def _limb(bits: int | None) -> int:
    return (bits or 64) // 2 - 6


def bits_for(program: OrderingProgram, horizon: int) -> int | None:
    """The shortest integers in which no kernel can overflow, if any will do.

    Slopes of items are at most k, so the factors of `add_product` are below 2kn, and costs with a
    toll below 4kn. Each pass lowers a price by at most that per arc read, and between two cycles
    prices are path lengths. Concave costs also multiply a degree by a distance within the horizon.
    Floats hold the square of any such number.
    """
    k, n = program.k, program.n
    nodes = len(program.masks) + (k + 1) * (2 * k + 1)
    concave_loss = 0 if program.bend > 0 else 4 * n * (horizon + k)
    for bits in WIDTHS if k < 62 else ():
        if 4 * k * n < 4 ** _limb(bits) and max(32 * k * n * nodes, concave_loss) < 2 ** (bits - 3):
            return bits
    return None


def _rehearse(bits: int, twin: Any) -> None:
    space = Workspace(OrderingProgram((0,), (1,), (2,), -1, 1), Restrictions(), twin, bits)
    space.explore(Box(0, [1], [3]), 3, 0, Budget())
    space.solve_at([2], Budget())


KERNELS = Kernels(explore, partial(_rehearse, 64), f"{__name__}:KERNELS")
KERNELS_128 = Kernels(explore, partial(_rehearse, 128), f"{__name__}:KERNELS_128")
KERNELS_512 = Kernels(explore, partial(_rehearse, 512), f"{__name__}:KERNELS_512")
WIDTHS = {64: KERNELS, 128: KERNELS_128, 512: KERNELS_512}


class Workspaces:
    """Lends a workspace: in Python at first, and compiled once a search has proved long enough."""

    def __init__(self, program: OrderingProgram, restrictions: Restrictions) -> None:
        self._program, self._restrictions = program, restrictions
        self._bits = bits_for(program, restrictions.horizon or program.n)
        self._idle: Workspace | None = None
        self._seconds = 0.0

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_idle": None}

    def preload(self) -> None:
        """Load the compiled kernels into a worker ahead of its first task, if they are cached."""
        if self._bits:
            WIDTHS[self._bits].ready(Budget(1))

    @contextmanager
    def lend(self, budget: Budget) -> Iterator["Workspace"]:
        bits, worthwhile = self._bits, self._seconds >= PYTHON_SECONDS
        kernels = WIDTHS[bits].pick(budget, worthwhile) if bits else explore
        if self._idle is None or self._idle.kernels is not kernels:
            bits = None if kernels is explore else bits
            self._idle = Workspace(self._program, self._restrictions, kernels, bits)
        started = time.monotonic()
        try:
            yield self._idle
        finally:
            self._seconds += time.monotonic() - started


class Workspace:
    """One flow, kept warm from box to box, and the piles. `bits` is `None` for Python."""

    def __init__(
        self, program: OrderingProgram, restrictions: Restrictions, kernels: Any, bits: int | None
    ) -> None:
        self.program, self.kernels, self.bits = program, kernels, bits
        k, limb = program.k, _limb(bits)
        self.line = Line(
            n=self._number(program.n),
            early=program.early,
            bend=program.bend,
            one=1.0 if bits else 1,
            epsilon=2.0**-40 if bits else 0,
            limb=limb,
            limb_mask=self._number(2**limb - 1),
            price_floor=self._number(-(2 ** (bits - 3)) if bits else -(program.n << 64)),
            links=self._filled(self._small(k), program.links),
            masks=self._filled(self._small(len(program.masks)), program.masks),
            loads=self._filled(self._large(k), program.loads),
        )
        self.flow, self.search = self._first_flow(), self._empty_search(restrictions)
        small = self._small
        self.bans = Bans(
            small(_MOST_BANS, 4), small(1), small(_MOST_BANS), small(k + 1, len(program.masks))
        )
        self.move = Move(
            long=small(MOST_RUNS + 1),
            mask=small(MOST_RUNS),
            before=small(MOST_RUNS),
            donor=small(MOST_RUNS),
            curvature=small(MOST_RUNS, MOST_RUNS),
            factor=np.zeros((MOST_RUNS, MOST_RUNS)),
            weights=np.zeros(MOST_RUNS),
            entries=small(MOST_RUNS),
            bans=small(MOST_RUNS, 4),
        )
        self.piles = Piles(self._pile(), self._pile(), small(1))
        self.state = self.line, self.flow, self.search, self.bans, self.move, self.piles
        self._explore, self._solve = kernels.explore, kernels.solve_at_targets
        if bits not in (None, 64):  # numba would work out the wide types anew at every call
            types = map(kernels.explore.typeof_pyval, (*self.state, 1.0))
            self._explore = kernels.explore.compile(tuple(types))
            types = map(kernels.explore.typeof_pyval, (*self.state[:3], self.line.n))
            self._solve = kernels.solve_at_targets.compile(tuple(types))

    def explore(self, box: Box, best: int, least_size: int, budget: Budget) -> bool:
        """Work on a box for some hundredths of a second; True if the flow now beats `best`."""
        stack, small, flows = self.piles
        stack.ends[0], stack.bound[0], stack.held[0] = (box.low, box.high), -math.inf, len(box.bans)
        if box.bans:
            stack.bans[0, : len(box.bans)] = box.bans
        stack.tries[0], stack.size[0], small.size[0], flows[0] = explore.TRIES, 1, 0, 0
        self.aim_below(best)
        line, resume = self.line, False
        if self.program.n >> _SLOW_PRODUCTS:
            line = line._replace(one=_PollingOne(budget))
        while True:
            self._grant_work(resume=resume)
            end = self._explore(line, *self.state[1:], line.one * least_size)
            if end != explore.STALLED or flows[0]:
                budget.tally.nodes += int(flows[0])
                return bool(end == explore.IMPROVED)
            budget.check()
            resume = True

    def size_of(self, box: Box) -> int:
        """As `loosest` has it."""
        ranges, k = zip(box.low, box.high, self.program.loads, strict=True), self.program.k
        return max((b - a) * min(b - a, 4 * (load + k)) for a, b, load in ranges)

    def aim_below(self, best: int) -> None:
        """Make the kernels' bounds relative to this cost."""
        twice, limb = -2 * (best - self.program.constant), self.line.limb
        self.search.best[:] = twice >> 2 * limb, (twice >> limb) % 2**limb, twice % 2**limb

    def unfinished(self, box: Box, best: int) -> Iterator[Box]:
        """What `explore` left of the box."""
        for pile in (self.piles.stack, self.piles.small):
            size = pile.size[0]
            listed = (column[:size].tolist() for column in (pile.ends, pile.bound, pile.held))
            for i, ((low, high), bound, held) in enumerate(zip(*listed, strict=True)):
                gain = math.floor(max(bound, box.bound - best))
                yield Box(best + gain, low, high, pile.bans[i, :held].tolist() if held else ())

    def solve_at(self, targets: Sequence[int], budget: Budget, slack: int = 0) -> None:
        """Make the flow optimal, up to `slack`, for anchors at or next to these positions."""
        self.search.targets[:] = targets
        self._settle(budget, slack, resume=False)

    def solve_tolled(self, tolls: Mapping[Cell, int], budget: Budget, slack: int) -> None:
        """The same for the present anchors, with a toll on each item in these cells."""
        flow = self.flow
        for (gap, t), toll in tolls.items():
            flow.cost[gap, t] = flow.cost[gap].tolist()[t] + toll
        flow.price[:], flow.parent[:], flow.slack[0] = (
            [0] * len(flow.price),
            -1,
            max(tolls.values()),
        )
        self._settle(budget, slack, resume=True)

    def _settle(self, budget: Budget, slack: int, *, resume: bool) -> None:
        self._grant_work(resume=resume)
        while not self._solve(self.line, self.flow, self.search, self._number(slack)):
            budget.check()
            self._grant_work(resume=True)

    def runs(self) -> Runs:
        """The solution that the flow holds."""
        flow, size = self.flow, self.flow.meters[RUNS]
        cells = [(gap, t) for t, gap in flow.runs[:size].tolist()]
        return self.program.runs(flow.order.tolist(), cells, flow.length[:size].tolist())

    def _grant_work(self, *, resume: bool) -> None:
        """A flow that is resumed keeps its prices, which may take many calls to settle."""
        self.flow.meters[WORK], self.flow.meters[RESUME] = _WORK_PER_CALL[self.bits], int(resume)

    def _small(self, *shape: int) -> Array:
        """For indices, slopes and sets of anchors."""
        return np.zeros(shape, dtype=np.int64 if self.bits else object)

    def _large(self, *shape: int) -> Array:
        """For positions, counts and costs of one item."""
        if self.bits in (None, 64):
            return self._small(*shape)
        from graphiqp.solver import wide

        return wide.zeros(shape, self.bits)

    def _number(self, value: int) -> int:
        if self.bits in (None, 64):
            return value
        from graphiqp.solver import wide

        return wide.scalar(value, self.bits)

    def _reals(self, size: int) -> Array:
        return np.zeros(size, dtype=np.float64 if self.bits else object)

    @staticmethod
    def _filled(array: Array, values: Any) -> Array:
        array[:] = values
        return array

    def _pile(self) -> Pile:
        size = _PILE_BOXES
        ends, bans = self._large(size, 2, self.program.k), self._small(size, _MOST_BANS, 4)
        return Pile(
            ends, self._reals(size), bans, self._small(size), self._small(size), self._small(1)
        )

    def _first_flow(self) -> Flow:
        k, types, n = self.program.k, len(self.program.masks), self.program.n
        nodes = types + (k + 1) * (2 * k + 1)
        small, large = self._small, self._large
        flow = Flow(
            at=large(k),
            order=self._filled(small(k), range(k)),
            pull=large(k),
            start=self._filled(large(k + 2), [1, *[0] * k, n + 2]),
            amount=large(k + 1, types),
            slope=small(k + 1, types),
            cost=large(k + 1, types),
            slot=small(k + 1, types),
            first_slot=small(k + 2),
            gap_of=small(nodes),
            drop=small(nodes),
            passing=large(nodes),
            price=large(nodes),
            parent=small(nodes),
            mark=small(nodes),
            runs=small((k + 1) * types, 2),
            length=large((k + 1) * types),
            by_slope=large(2 * k + 1),
            slack=self._filled(large(1), n),
            meters=small(3),
        )
        flow.runs[:types, 0], flow.length[:types] = range(types), self.program.counts
        flow.meters[RUNS] = types
        return flow

    def _empty_search(self, restrictions: Restrictions) -> Search:
        k = self.program.k
        beyond, mirrors = self._small(2, k), self._small(len(restrictions.mirrors), 2)
        for first, second in restrictions.precedences:
            beyond[RIGHT, first] |= 1 << second
            beyond[LEFT, second] |= 1 << first
        for row, pair in zip(mirrors, restrictions.mirrors, strict=True):
            row[:] = pair
        return Search(
            beyond=beyond,
            mirrors=mirrors,
            box=self._large(2, k),
            targets=self._large(k),
            rate=self._large(2, k),
            tolls=self._small(2, k),
            worst=self._reals(k),
            best=self._large(3),
        )
