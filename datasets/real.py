"""Small real and classical graphs that ship with networkx, by name."""

from typing import Any

from graphiqp.solver.errors import require_choice

REAL_GRAPHS = {
    "florentine": "florentine_families_graph",
    "karate": "karate_club_graph",
    "davis": "davis_southern_women_graph",
    "les-miserables": "les_miserables_graph",
    "krackhardt-kite": "krackhardt_kite_graph",
    "petersen": "petersen_graph",
    "heawood": "heawood_graph",
    "moebius-kantor": "moebius_kantor_graph",
    "pappus": "pappus_graph",
    "desargues": "desargues_graph",
    "chvatal": "chvatal_graph",
}
"""Each name, and the networkx generator whose documentation gives the source."""


def real_graph(name: str) -> Any:
    """A small real or classical graph that ships with networkx.

    Parameters
    ----------
    name : str
        A key of `REAL_GRAPHS`: "florentine", "karate", "davis", "les-miserables",
        "krackhardt-kite", "petersen", "heawood", "moebius-kantor", "pappus", "desargues" or
        "chvatal".

    Returns
    -------
    networkx.Graph
        A new copy. The edges of "karate" and "les-miserables" have the attribute "weight".

    Raises
    ------
    InputError
        If there is no such graph.

    Examples
    --------
    >>> real_graph("florentine").number_of_edges()
    20
    """
    require_choice("name", name, REAL_GRAPHS)
    import networkx

    return getattr(networkx, REAL_GRAPHS[name])()
