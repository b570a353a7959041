"""The built-in suites. Each family varies one thing: the parameter, or the number of digits."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from graphiqp import datasets
from graphiqp._bench.instances import Instance, folder_instances
from graphiqp.solver.errors import InputError, brief
from graphiqp.solver.problem import IQP

MODEL_SOLVERS = ("auto", "scip", "cpsat", "z3")


class Suite(NamedTuple):
    instances: Callable[[], Iterator[Instance]]
    solvers: tuple[str, ...]


def _by_parameter(
    problem: str, family: str, values: Iterable[int], make: Callable[[int], Any], **fields: Any
) -> Iterator[Instance]:
    letter = "n" if problem == "solve" else "k"
    for k in values:
        yield Instance(problem, family, f"{family}, {letter}={k}", make(k), k, **fields)


def _by_digits(
    problem: str, family: str, values: Iterable[int], make: Callable[[int], Any]
) -> Iterator[Instance]:
    for digits in values:
        yield Instance(problem, family, f"{family}, 1e{digits}", make(10**digits), digits=digits)


def _real(problem: str, names: Iterable[str], **fields: Any) -> Iterator[Instance]:
    for name in names:
        yield Instance(problem, "real", name, datasets.real_graph(name), **fields)


def _published(problem: str, names: Iterable[str]) -> Iterator[Instance]:
    known = {entry.name: entry for entry in datasets.published_values() if entry.problem == problem}
    for name in names:
        yield Instance(problem, "published", name, known[name].graph, reference=known[name].value)


def _iqp() -> Iterator[Instance]:
    """From many variables with small ranges, where the peers are at home, to few with wide ones."""
    random = datasets.random_iqp
    for family, sizes, make in (
        ("banded, box 1", (20, 60), partial(random, radius=1, band=2)),
        ("box 1", (5, 10, 20), partial(random, radius=1)),
        ("box 1e6", (4, 12), partial(random, radius=10**6)),
        ("4 rows, 1e4", (5, 12), partial(random, rows=4, radius=10**4, curvature="mild")),
        ("least squares", (8, 16), _boxed_least_squares),
    ):
        yield from _by_parameter("solve", family, sizes, make)
    planted, _, value = datasets.planted_iqp(8, radius=1000)
    gadget = datasets.chord_gadget(datasets.planted_k_sum(3, 5, solvable=True))
    for name, p, reference in (
        ("flow", datasets.network_flow_iqp(6, 14), None),
        ("transportation", datasets.transportation_iqp(3, 4), None),
        ("mixed", random(6, rows=2, curvature="mild", continuous=3), None),
        ("planted", planted, value),
        ("chord gadget", gadget, -3),
    ):
        yield Instance("solve", name, f"{name}, n={len(p.c)}", p, len(p.c), reference=reference)


def _boxed_least_squares(n: int) -> IQP:
    """The peers can do little without bounds."""
    p = datasets.least_squares_iqp(n, radius=5)
    return IQP(p.Q, p.c, lower=-10, upper=10, constant=p.constant)


def _library() -> Iterator[Instance]:
    """The families of BoxQP and Biq Mac, ternary programs, and closest vectors."""
    ternary = partial(datasets.random_iqp, radius=1)
    for family, sizes, make in (
        ("qubo 10%", (50, 75, 100, 130), datasets.qubo_iqp),
        ("qubo 100%", (30, 60, 100), partial(datasets.qubo_iqp, density=100)),
        ("max-cut 50%", (30, 60, 80), datasets.max_cut_iqp),
        ("max-cut ±1, 10%", (50, 80, 100), partial(datasets.max_cut_iqp, density=10, signed=True)),
        ("box QP 25%", (40, 70, 100), partial(datasets.box_qp, density=25)),
        ("box QP 75%", (30, 50, 80), partial(datasets.box_qp, density=75)),
        ("ternary", (30, 50), ternary),
        ("ternary, banded", (60, 200), partial(ternary, band=4)),
        ("least squares", (30, 40, 50), datasets.least_squares_iqp),
    ):
        yield from _by_parameter("solve", family, sizes, make)


def _digits() -> Iterator[Instance]:
    def make(radius: int) -> IQP:
        return datasets.random_iqp(5, rows=3, radius=radius, curvature="mild")

    yield from _by_digits("solve", "3 rows, n=5", (1, 2, 4, 6, 9, 30, 100), make)


def _batching() -> Iterator[Instance]:
    wide = partial(datasets.random_iqp, radius=10**30, entries=2, curvature="mild")
    yield from _by_parameter("solve", "box 1e30", (3, 4, 5, 6), wide)
    yield from _by_parameter("solve", "2 rows, 1e30", (2, 3, 4), partial(wide, rows=2))


def _ordering(problem: str, family: str, graph: Callable[[int, int], Any]) -> Iterator[Instance]:
    yield from _by_parameter(problem, f"{family}, 60 vertices", (3, 4, 5), lambda k: graph(k, 60))
    yield from _by_digits(problem, f"{family} 3", (3, 6, 12), lambda size: graph(3, size))
    yield from _real(problem, ("florentine", "karate"))


def _arrangement() -> Iterator[Instance]:
    """Small covers, and then sparse graphs whose covers are large."""
    import networkx as nx

    yield from _ordering("arrange", "cover", datasets.random_cover_graph)
    yield from _real("arrange", ("davis", "les-miserables"))
    yield Instance("arrange", "real", "tutte", nx.tutte_graph())
    for family, sizes, make in (
        ("square mesh of side k", (7, 10, 13), lambda k: nx.grid_2d_graph(k, k)),
        (
            "triangular mesh of side k",
            (6, 9),
            lambda k: nx.triangular_lattice_graph(k - 1, 2 * k - 2, with_positions=False),
        ),
        ("binary tree of k levels", (10, 14), lambda k: nx.balanced_tree(2, k - 1)),
    ):
        yield from _by_parameter("arrange", family, sizes, make)


def _lopsided() -> Iterator[Instance]:
    for problem, family in (("arrange", "cover"), ("sum-cover", "modulator")):
        for seed in range(12):
            k = 3 + seed % 3
            graph = datasets.lopsided_graph(k, clique=family == "modulator", seed=seed)
            yield Instance(problem, family, f"{family}, k={k}, seed {seed}", graph, k)


def _steep() -> Iterator[Instance]:
    for seed in range(16):
        n = 2 + seed % 4
        yield Instance("solve", "steep", f"n={n}, seed {seed}", datasets.steep_iqp(n, seed=seed), n)


def _crossing() -> Iterator[Instance]:
    yield from _by_parameter(
        "crossing",
        "cover, 1e6 vertices",
        (3, 4, 5),
        lambda k: datasets.random_cover_graph(k, 10**6),
    )
    yield from _published("crossing", ("K_{4,1000000}", "K_{5,7}", "K_7", "heawood"))


def _densest() -> Iterator[Instance]:
    import networkx as nx

    def graph(k: int) -> Any:
        return datasets.random_cover_graph(k, 200, types=4 * k)

    yield from _by_parameter("densest", "cover, 40 of 200", (10, 20, 30), graph, size=40)
    yield from _real("densest", ("karate", "les-miserables"), size=15)
    for n, percent in ((40, 75), (80, 25), (80, 50), (100, 75)):
        name = f"k-cluster {percent}%, half of {n}"
        G = nx.gnp_random_graph(n, percent / 100, seed=0)
        yield Instance("densest", "k-cluster", name, G, size=n // 2)


SUITES = {
    "iqp": Suite(_iqp, MODEL_SOLVERS),
    "library": Suite(_library, ("auto", "scip")),
    "digits": Suite(_digits, MODEL_SOLVERS),
    "steep": Suite(_steep, ("auto", "z3")),
    "batching": Suite(_batching, ("auto", "batch", "sequential")),
    "arrange": Suite(_arrangement, ("auto", "cpsat")),
    "sum-cover": Suite(
        lambda: _ordering("sum-cover", "modulator", datasets.random_modulator_graph),
        ("auto", "cpsat"),
    ),
    "lopsided": Suite(_lopsided, ("auto",)),
    "crossing": Suite(_crossing, ("auto",)),
    "densest": Suite(_densest, ("auto", "cpsat")),
}


def chosen_suites(targets: Iterable[str], problem: str, size: int | None) -> dict[str, Suite]:
    """By name: built-in suites, and folders whose files are instances of `problem`."""
    chosen = {}
    for target in targets:
        if target == "all" or target in SUITES:
            chosen.update(SUITES if target == "all" else {target: SUITES[target]})
        elif target and os.path.isdir(target):
            files = partial(folder_instances, Path(target), problem, size)
            solvers = SUITES["iqp" if problem == "solve" else problem].solvers
            asked = problem if size is None else f"{problem}, size {size}"
            chosen[f"{os.path.normpath(target)} ({asked})"] = Suite(files, solvers)
        else:
            raise InputError(
                f"{brief(target, 200)} is no folder, and none of {', '.join(SUITES)}, all"
            )
    return chosen
