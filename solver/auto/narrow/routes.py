"""Which routes a program gets on its grid."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from graphiqp.solver.auto.narrow.annealing import Annealer
from graphiqp.solver.auto.narrow.box import Box, Grid, on_grid
from graphiqp.solver.auto.narrow.points import offer_near
from graphiqp.solver.auto.narrow.search import Node, Search
from graphiqp.solver.auto.regions.region import Empty
from graphiqp.solver.budget import Budget
from graphiqp.solver.portfolio import Part, Route, Steps, Task
from graphiqp.solver.rationals import Vector
from graphiqp.solver.sparse import SparseProgram, with_implied_bounds
from graphiqp.solver.tree import Tree

_MOST_SEMIDEFINITE = 800  # variables; with more, a round could make a search miss its limit
_MOST_FORMS = 3_000_000  # rows times variables
_NARROW = 4
_QUICK = 50  # variables, up to which the general route soon has a point of its own
_WINDOW = 64  # how far points are sought along a range without an end
_WARM_UP = 0.01  # seconds of annealing before the tree


class Plan(NamedTuple):
    """The first `at_once` routes need no kernels. `at_home` says that the routes should win."""

    routes: list[Route]
    at_once: int = 0
    at_home: bool = False


def plan(program: SparseProgram, part: Part[Vector], budget: Budget) -> Plan:
    """Raises `Empty` if the program plainly has no point."""
    program = with_implied_bounds(program, budget)
    grid = on_grid(program, budget)
    if grid is None:
        with contextlib.suppress(Empty):
            slow = program.is_large or program.n > _QUICK
            if slow and (window := on_grid(_windowed(program), budget, coarse=True)):
                return Plan([_annealing(window, part, budget)])
        return Plan([])
    box, search = grid.box, Search(grid)
    part.prove(grid.outer(box.floor()))
    roots = [Node(part.bound, 0 * box.width, box.width)]
    at_home = _is_at_home(box)
    weight = 1 if at_home or program.is_large else (box.n / _QUICK) ** 2
    routes = [Route(_presolve(search, roots, part)), _annealing(grid, part, budget, min(1, weight))]
    if not any(program.Q) or box.n > _MOST_SEMIDEFINITE or box.n * box.A.height > _MOST_FORMS:
        return Plan(routes, 1)
    # Equations in long ranges, as of a simplex, call for the products of the general route.
    share = 1 if at_home else min(2, weight) / (8 if (box.low == box.high).any() else 1)
    tree = Route(_branch(search, roots, part), share, "semidefinite", _WARM_UP)
    return Plan([*routes, tree], 1, at_home)


def _presolve(search: Search, roots: list[Node], part: Part[Vector]) -> Iterator[Task]:
    """Reduce the root, and solve it if it is sparse."""

    def task(budget: Budget) -> None:
        try:
            roots[0] = search.settled(roots[0], part, budget)[0]
            part.prove(roots[0].bound)
        except Empty:
            part.exhaust()

    yield task


def _branch(search: Search, roots: list[Node], part: Part[Vector]) -> Steps:
    yield from part.search(Tree(search, roots, part))


def _annealing(grid: Grid, part: Part[Vector], budget: Budget, weight: float = 1) -> Route:
    annealer = Annealer(grid.box, partial(offer_near, grid, incumbent=part, budget=budget), budget)
    return Route(annealer.steps(grid.nearest_zero()), lambda: weight * annealer.share())


def _is_at_home(box: Box) -> bool:
    """Short ranges and no equation that calls for a lattice; or a box that is far from convex."""
    loose = box.width > _NARROW
    if loose.any():
        return not (box.A.height or box.whole[loose].any() or loose.mean() > 0.75)
    return bool((np.abs(box.A.values[(box.low == box.high)[box.A.rows]]) <= _NARROW).all())


def _windowed(program: SparseProgram) -> SparseProgram:
    """The program with each missing bound set a little beyond zero and the other bound."""
    ends = list(zip(program.lower, program.upper, strict=True))
    return replace(
        program,
        lower=tuple(min(0, high or 0) - _WINDOW if low is None else low for low, high in ends),
        upper=tuple(max(0, low or 0) + _WINDOW if high is None else high for low, high in ends),
    )
