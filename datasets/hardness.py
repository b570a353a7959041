"""The reductions behind the lower bounds of Ari and Hildebrand, as instances with known answers.

Multicoloured clique becomes multicoloured k-Sum; k-Sum becomes a concave program by the chord
gadget; and that program, homogenised, becomes a question of copositivity and of unboundedness.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Any

from graphiqp.datasets.arguments import count, listed_graph, seeded
from graphiqp.solver.errors import InputError, brief
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import entries


@dataclass(frozen=True, init=False)
class KSum:
    """Can one number be taken from each of k sets so that they sum to the target?

    Parameters
    ----------
    sets : sequence of collections of int
        At least one set, of any positive integers. An empty one makes the answer no.
    target : int
        Any positive integer.

    Attributes
    ----------
    sets : tuple of tuples of int
        Each set, rising and without repeats.
    target : int
        As given.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> KSum([[3, 1], [5, 9]], 10).sets
    ((1, 3), (5, 9))
    """

    sets: tuple[tuple[int, ...], ...]
    target: int

    def __init__(self, sets: Iterable[Iterable[int]], target: int) -> None:
        checked = []
        for j, numbers in enumerate(entries(sets, "sets")):
            name = f"sets[{j}]"
            given = numbers if isinstance(numbers, (set, frozenset)) else entries(numbers, name)
            checked.append(tuple(sorted({count(v, f"each of {name}") for v in given})))
        if not checked:
            raise InputError("sets must hold at least one set")
        vars(self).update(sets=tuple(checked), target=count(target, "target"))


def planted_k_sum(k: int, size: int, *, solvable: bool, seed: int = 0) -> KSum:
    """A random k-Sum instance with a known answer.

    All numbers are even, so a target one above a sum is missed, by as little as can be.

    Parameters
    ----------
    k : int
        The sets, from 1 to 100.
    size : int
        The numbers in each set, from 1 to 1,000. Each number is below 20 * `size`.
    solvable : bool
        Whether some choice meets the target.
    seed : int, default 0
        At least 0. The same arguments give the same instance.

    Returns
    -------
    KSum
        The instance, for `chord_gadget` or `chord_cone`.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> [len(numbers) for numbers in planted_k_sum(3, 4, solvable=True).sets]
    [4, 4, 4]
    """
    k, size, rng = count(k, "k", 1, 100), count(size, "size", 1, 1000), seeded(seed)
    if solvable not in (True, False):
        raise InputError(f"solvable must be True or False, not {brief(solvable)}")
    sets = [rng.sample(range(2, 20 * size, 2), size) for _ in range(k)]
    return KSum(sets, sum(rng.choice(sorted(s)[:-1] or s) for s in sets) + (not solvable))


def clique_to_k_sum(G: Any, colours: Mapping[Hashable, Hashable]) -> KSum:
    """A k-Sum instance that is solvable just when `G` has a clique with a vertex of each colour.

    One set chooses the vertex of each colour, and one the edge between each two. An ordered pair of
    colours has a digit, to which the vertex adds its number and the edge adds M less the number of
    its end. The digit is M just when they agree.

    Parameters
    ----------
    G : networkx.Graph, igraph.Graph or TypeGraph
        An undirected graph without parallel edges, with a vertex, and small enough to list.
    colours : mapping
        From each vertex to its colour, which is anything hashable.

    Returns
    -------
    KSum
        For h colours it has h + h(h-1)/2 sets.

    Raises
    ------
    InputError
        If `G` is no graph or is empty, or a vertex has no colour.

    Examples
    --------
    >>> import networkx
    >>> clique_to_k_sum(networkx.path_graph(2), {0: "red", 1: "blue"})
    KSum(sets=((2,), (4,), (1,)), target=7)
    """
    graph = listed_graph(G)
    adjacent = set(map(frozenset, graph.edges.tolist()))
    groups = [list(enumerate(members, 1)) for members in _colour_classes(graph.labels, colours)]
    h, M = len(groups), max(map(len, groups))

    def digit(a: int, b: int) -> int:
        return int((2 * M + 1) ** (a * (h - 1) + b - (b > a)))

    own = [sum(digit(a, b) for b in range(h) if b != a) for a in range(h)]
    sets = [[1 + i * own[a] for i, _ in groups[a]] for a in range(h)]
    for a, b in combinations(range(h), 2):
        edges = [(i, j) for i, u in groups[a] for j, v in groups[b] if {u, v} in adjacent]
        sets.append([1 + (M - i) * digit(a, b) + (M - j) * digit(b, a) for i, j in edges])
    return KSum(sets, M * sum(own) + len(sets))


def _colour_classes(labels: Sequence[Hashable], colours: Any) -> list[list[int]]:
    if not labels:
        raise InputError("G must have a vertex")
    if not isinstance(colours, Mapping):
        raise InputError(f"colours must map each vertex to a colour, not {brief(colours)}")
    classes: dict[Hashable, list[int]] = {}
    for v, label in enumerate(labels):
        if label not in colours:
            raise InputError(f"colours must give each vertex a colour, but misses {brief(label)}")
        if not isinstance(colours[label], Hashable):
            raise InputError(f"colours must be hashable, not {brief(colours[label])}")
        classes.setdefault(colours[label], []).append(v)
    return list(classes.values())


def chord_gadget(instance: KSum, *, integer: bool = True) -> IQP:
    """k-Sum as a concave program on a polytope.

    The variables are u_1..u_k, v_1..v_k, and the objective is the sum of v_j - u_j^2. Each v_j
    lies above the chords of u^2 - 1 between the numbers of set j, and the u_j sum to the target.

    Parameters
    ----------
    instance : KSum
        With k sets.
    integer : bool, default True
        Whether the variables are integers. What is said of the minimum holds either way.

    Returns
    -------
    IQP
        Its minimum is -k if `instance` is solvable. If not, it is at least -k + 1/2, or the program
        is infeasible.

    Raises
    ------
    InputError
        If `instance` is no `KSum`.

    Examples
    --------
    >>> chord_gadget(KSum([[1, 3], [5, 9]], 10)).objective((1, 9, 0, 80))
    -2
    """
    rows, k = _chord_rows(instance), len(instance.sets)
    return IQP(
        [[-(i == j < k) for j in range(2 * k)] for i in range(2 * k)],
        [0] * k + [1] * k,
        [row[:-1] for row in rows],
        [-row[-1] for row in rows],
        integer=integer,
    )


def chord_cone(instance: KSum) -> IQP:
    """k-Sum as a form on a cone, which is negative somewhere just when `instance` is solvable.

    It is the chord gadget less the threshold -k + 1/4, times 4, and made homogeneous by a last
    variable s.

    Parameters
    ----------
    instance : KSum
        With k sets.

    Returns
    -------
    IQP
        A program p in 2k + 1 integer variables, which is unbounded if `instance` is solvable, and
        has the minimum 0 if not. `copositivity(p.Q, p.A)` asks the same.

    Raises
    ------
    InputError
        If `instance` is no `KSum`.

    Examples
    --------
    >>> chord_cone(KSum([[1, 3], [5, 9]], 10)).objective((1, 9, 0, 80, 1))
    -1
    """
    rows, k = _chord_rows(instance), len(instance.sets)
    s = 2 * k
    Q = [[0] * (s + 1) for _ in range(s + 1)]
    for j in range(k):
        Q[j][j], Q[k + j][s], Q[s][k + j] = -4, 2, 2
    Q[s][s] = 4 * k - 1
    rows.append([0] * s + [-1])
    return IQP(Q, [0] * (s + 1), rows, [0] * len(rows))


def _chord_rows(instance: KSum) -> list[list[int]]:
    """The gadget's polytope as rows a with a (u, v, 1) <= 0."""
    if not isinstance(instance, KSum):
        raise InputError(f"instance must be a KSum, not {type(instance).__name__}")
    k, target = len(instance.sets), instance.target
    rows = [[sign] * k + [0] * k + [-sign * target] for sign in (1, -1)]
    for j, given in enumerate(instance.sets):
        numbers = _padded(given, target)
        low, high = numbers[0], numbers[-1]
        local = [(a + b, -1, -a * b - 1) for a, b in pairwise(numbers)]
        for u, v, constant in [*local, (-1, 0, low), (1, 0, -high), (0, 1, 1 - high**2)]:
            row = [0] * (2 * k) + [constant]
            row[j], row[k + j] = u, v
            rows.append(row)
    return rows


def _padded(numbers: Sequence[int], target: int) -> list[int]:
    """A chord needs two numbers. Those added are too large to be part of a solution."""
    spare = max([target, *numbers]) + 1
    return [*numbers, *range(spare, spare + 2 - len(numbers))]
