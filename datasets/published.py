"""Optimal values from the literature. They test the solvers, and never feed them."""

from typing import Any, NamedTuple

import networkx

from graphiqp.datasets.graphs import join_graph
from graphiqp.datasets.real import real_graph

_KLEITMAN = "Kleitman, The crossing number of K_{5,n}, J. Combin. Theory 9 (1970)"
_GUY = "Guy (1972), as listed in OEIS A000241"
_PEGG_EXOO = "Pegg and Exoo (2009), as listed in OEIS A110507"
_HARPER = "Harper, Optimal assignments of numbers to vertices, J. SIAM 12 (1964)"

_COMPLETE = {5: 1, 6: 3, 7: 9, 8: 18, 9: 36, 10: 60}
_CUBIC = {"petersen": 2, "heawood": 3, "moebius-kantor": 4, "pappus": 5, "desargues": 6}


class PublishedValue(NamedTuple):
    """The optimum of `problem`, named as its command, on a networkx graph or a `TypeGraph`."""

    problem: str
    name: str
    graph: Any
    value: int
    source: str


def published_values() -> list[PublishedValue]:
    """Crossing numbers and optimal linear arrangements that are proved in print.

    Returns
    -------
    list of named tuples
        Each has `problem` ("crossing" or "arrange"), `name`, `graph` (a networkx graph or a
        `TypeGraph`), `value` (the optimum) and `source` (where it is published).

    Examples
    --------
    >>> next(known.value for known in published_values() if known.name == "K_{5,7}")
    36
    """
    known = [
        PublishedValue("crossing", f"K_{{{m},{n}}}", _bipartite(m, n), _z(m) * _z(n), _KLEITMAN)
        for m in (3, 4, 5, 6)
        for n in (7, 10**6)
    ]
    for n, value in _COMPLETE.items():
        known.append(PublishedValue("crossing", f"K_{n}", networkx.complete_graph(n), value, _GUY))
    for name, value in _CUBIC.items():
        known.append(PublishedValue("crossing", name, real_graph(name), value, _PEGG_EXOO))
    for d in (3, 4, 5):
        cube = networkx.convert_node_labels_to_integers(networkx.hypercube_graph(d))
        known.append(PublishedValue("arrange", f"{d}-cube", cube, (2**d - 1) << d - 1, _HARPER))
    return known


def _bipartite(m: int, n: int) -> Any:
    return join_graph(networkx.empty_graph(m), n)


def _z(n: int) -> int:
    """One factor of Zarankiewicz's formula."""
    return (n // 2) * ((n - 1) // 2)
