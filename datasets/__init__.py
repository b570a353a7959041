"""Seeded instance generators, named graphs and published values.

The same arguments always give the same instance. Each name loads on first use.

`REAL_GRAPHS` is a dictionary whose keys are the names that `real_graph` takes. Each value names the
networkx generator whose documentation gives the source.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from graphiqp.datasets.graphs import (
        join_graph,
        lopsided_graph,
        random_cover_graph,
        random_modulator_graph,
    )
    from graphiqp.datasets.hardness import (
        KSum,
        chord_cone,
        chord_gadget,
        clique_to_k_sum,
        planted_k_sum,
    )
    from graphiqp.datasets.libraries import box_qp, max_cut_iqp, qubo_iqp
    from graphiqp.datasets.programs import (
        least_squares_iqp,
        network_flow_iqp,
        planted_iqp,
        random_iqp,
        transportation_iqp,
    )
    from graphiqp.datasets.published import published_values
    from graphiqp.datasets.real import REAL_GRAPHS, real_graph
    from graphiqp.datasets.steep import steep_iqp

__all__ = [
    "REAL_GRAPHS",
    "KSum",
    "box_qp",
    "chord_cone",
    "chord_gadget",
    "clique_to_k_sum",
    "join_graph",
    "least_squares_iqp",
    "lopsided_graph",
    "max_cut_iqp",
    "network_flow_iqp",
    "planted_iqp",
    "planted_k_sum",
    "published_values",
    "qubo_iqp",
    "random_cover_graph",
    "random_iqp",
    "random_modulator_graph",
    "real_graph",
    "steep_iqp",
    "transportation_iqp",
]

# The lightest first.
_MODULES = ("real", "programs", "libraries", "hardness", "steep", "graphs", "published")

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module in _MODULES if name in __all__ else ():
            if found := getattr(import_module(f"{__name__}.{module}"), name, None):
                return found
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
