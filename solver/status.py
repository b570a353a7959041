"""How a search ended."""

from enum import StrEnum


class Status(StrEnum):
    """The first three are proved; the others name the limit that stopped the search."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    INTERRUPTED = "interrupted"
    GAP_LIMIT = "gap_limit"

    @property
    def proved(self) -> bool:
        """Whether the search ran to its end."""
        return self in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)
