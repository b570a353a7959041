"""The anchors and types of an ordering program that are interchangeable."""

from graphiqp.applications.ordering.program import OrderingProgram
from graphiqp.solver.rationals import bits


def twin_groups(program: OrderingProgram) -> list[list[int]]:
    """Interchangeable anchors and types.

    Adjacent twins are grouped only for arrangement, where they are placed one by one. Weighted
    twins have the same weights too, and are never adjacent.
    """
    ties = ties_of(program)
    if program.weights:
        alike: dict[frozenset[tuple[int, int]], list[int]] = {}
        for who, mask in enumerate(ties):
            weights = ((u, program.weights[min(u, who), max(u, who)]) for u in bits(mask))
            alike.setdefault(frozenset(weights), []).append(who)
        return list(alike.values())
    apart: dict[int, list[int]] = {}
    for who, mask in enumerate(ties):
        apart.setdefault(mask, []).append(who)
    groups, close = [], dict[int, list[int]]()
    for group in apart.values():
        if len(group) == 1 and group[0] < program.k and program.early < 0:
            close.setdefault(ties[group[0]] | 1 << group[0], []).append(group[0])
        else:
            groups.append(group)
    return groups + list(close.values())


def size_of(program: OrderingProgram, group: list[int]) -> int:
    return sum(1 if who < program.k else program.counts[who - program.k] for who in group)


def ties_of(program: OrderingProgram) -> list[int]:
    """The partners of each anchor and type, as a bit set of both."""
    ties = [*program.links, *program.masks]
    for t, mask in enumerate(program.masks):
        for u in bits(mask):
            ties[u] |= 1 << (program.k + t)
    return ties
