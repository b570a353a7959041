"""What all results share: status, value, bound, statistics, a short repr and the JSON form."""

import os
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

from graphiqp._formats.results import result_json
from graphiqp._text import short
from graphiqp.solver.budget import Budget
from graphiqp.solver.rationals import Number
from graphiqp.solver.status import Status


@dataclass(frozen=True, repr=False)
class Stats:
    """The work behind a result.

    Attributes
    ----------
    method : str
        The method asked for, or the route that "auto" chose.
    seconds : float
        Wall time of the call.
    nodes : int
        Nodes of all search trees.
    parameter, types : int or None
        The size of the cover or modulator that a graph search used, and its number of types.
    constraint_steps, batches, leaves, max_determinant : int
        The steps of curvature batching, and the largest determinant that it met.
    """

    method: str
    seconds: float
    nodes: int
    parameter: int | None = None
    types: int | None = None
    constraint_steps: int = 0
    batches: int = 0
    leaves: int = 0
    max_determinant: int = 0

    def __repr__(self) -> str:
        shown = (
            f"{name}={_shown(value) if isinstance(value, int) else repr(value)}"
            for name, value in vars(self).items()
        )
        return f"Stats({', '.join(shown)})"

    @classmethod
    def of(
        cls, method: str, budget: Budget, parameter: int | None = None, types: int | None = None
    ) -> Self:
        counters = {name: int(count) for name, count in vars(budget.tally).items()}
        return cls(method, budget.elapsed(), parameter=parameter, types=types, **counters)


@dataclass(frozen=True, repr=False)
class Result(ABC):
    """The answer to an optimisation problem. Each problem's subclass adds the witness.

    Attributes
    ----------
    status : Status
        `optimal`, `infeasible` or `unbounded`, which are proved; or what stopped the search.
    value : int, Fraction or None
        The exact objective of the witness, recomputed on the caller's input.
    bound : int, Fraction or None
        A proved bound on the optimum. It equals `value` when that is optimal.
    stats : Stats
        The method, the seconds and the nodes.
    """

    problem: ClassVar[str]
    """Its name in the JSON form: the command that solves it."""

    status: Status
    value: Number | None
    bound: Number | None
    stats: Stats = field(compare=False)

    def to_json(self) -> str:
        """One versioned JSON object, with the witness. Fractions are strings "p/q"."""
        head = {"status": self.status, "value": self.value, "bound": self.bound}
        fields = {**head, **self._witness(), "stats": vars(self.stats)}
        return result_json(self.problem, fields, weighted=self._weighted)

    @property
    def _weighted(self) -> bool:
        """Whether it is the result for a graph, and weights were asked for."""
        return getattr(getattr(self, "_graph", None), "weighted", False)

    @abstractmethod
    def _witness(self) -> dict[str, Any]:
        """The fields of the JSON form that hold the witness."""

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}(status='{self.status}', value={_shown(self.value)},"
            f" bound={_shown(self.bound)}, method={self.stats.method!r},"
            f" seconds={self.stats.seconds:.3g})"
        )


@dataclass(frozen=True, repr=False)
class PicturedResult(Result):
    """A result that can draw itself."""

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """A matplotlib figure of the witness.

        It is saved to `path` if that is given: as .svg, .png or .pdf, or in TikZ as a picture to
        input (.tikz) or a whole document (.tex).
        """
        from graphiqp._plots import plot

        return plot(self, path)


def _shown(number: Number | None) -> str:
    return "None" if number is None else short(number, 40)
