"""What a search for a cover or a modulator returns."""

from dataclasses import dataclass, replace
from typing import Self

from graphiqp.solver.status import Status


@dataclass(frozen=True)
class Found:
    """A valid set of vertex numbers, and a proved lower bound on the size of any other."""

    vertices: list[int]
    bound: int
    status: Status

    def __post_init__(self) -> None:
        if self.bound == len(self.vertices):  # proved, even if a limit was reached on the way
            object.__setattr__(self, "status", Status.OPTIMAL)

    def or_better(self, vertices: list[int] | None) -> Self:
        """This set, or a smaller valid one with the same bound."""
        if vertices is None or len(vertices) >= len(self.vertices):
            return self
        return replace(self, vertices=sorted(vertices))
