"""Other solvers on fair models. Each module has `attempt(instance, seconds) -> Claim`.

Each gets the program with integer coefficients, one thread and no gap tolerance. Only its search is
timed, not the building of its model. One that cannot state an instance raises `InputError`.
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from graphiqp.solver.budget import Budget
from graphiqp.solver.errors import InputError
from graphiqp.solver.program import Program
from graphiqp.solver.sparse import sparse_form

if TYPE_CHECKING:
    from graphiqp._bench.instances import Instance


def program_of(instance: "Instance", *, continuous: bool) -> Program:
    """The instance as a minimisation, for a peer with or without continuous variables."""
    if instance.problem != "solve":
        raise InputError("has no model for this graph problem")
    if not continuous and not all(instance.data.integer):
        raise InputError("cannot optimise over continuous variables")
    return sparse_form(instance.data, Budget())[0].dense()


def largest_number(p: Program) -> int:
    rows = (*p.Q, p.c, *p.A, p.b, *p.A_eq, p.b_eq)
    return max((abs(entry) for row in rows for entry in row), default=0)


def linear(row: Sequence[int], x: Sequence[Any]) -> Any:
    return sum(entry * variable for entry, variable in zip(row, x, strict=True) if entry)


def constraints(p: Program, x: Sequence[Any], zero: Any = 0) -> Iterator[Any]:
    """The rows as the peer's own expressions. `zero` keeps an empty row from being a `bool`."""
    yield from (zero + linear(row, x) <= side for row, side in zip(p.A, p.b, strict=True))
    yield from (zero + linear(row, x) == side for row, side in zip(p.A_eq, p.b_eq, strict=True))


def quadratic_terms(p: Program) -> list[tuple[int, int, int]]:
    """(coefficient, i, j) for each product x_i x_j of the objective."""
    pairs = ((i, j) for i in range(p.n) for j in range(i, p.n))
    return [(p.Q[i][j] * (1 + (i != j)), i, j) for i, j in pairs if p.Q[i][j]]
