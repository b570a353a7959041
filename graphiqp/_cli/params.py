"""`graphiqp params`: a graph's two parameters, its types, and a guess at what is within reach."""

import json
from argparse import Namespace
from typing import Any

import graphiqp
from graphiqp._cli.answering import Answer, answer_each
from graphiqp._cli.summary import counted
from graphiqp._formats.results import result_json
from graphiqp._text import short
from graphiqp.applications.graph import Graph
from graphiqp.applications.twins import Types, outside_classes, types_of
from graphiqp.applications.typegraph import TypeGraph, types_in
from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.errors import InputError
from graphiqp.solver.status import Status

_SECONDS = 5
_LARGEST_TYPED_PARAMETER = 300
_GUESS_SECONDS = 1
_CROSSING_COVER = 3  # solved at any size, so a huge graph need not be examined


def run(args: Namespace) -> int:
    return answer_each(args, _parameters)


def _parameters(G: Any, args: Namespace, limits: dict[str, Any]) -> Answer:
    seconds = _SECONDS if args.time_limit is None else args.time_limit
    starts = limits.get("initial", (None, None))
    cover = graphiqp.vertex_cover(G, **{**limits, "time_limit": seconds / 2, "initial": starts[0]})
    left = 0 if cover.status == Status.INTERRUPTED else max(0, seconds - cover.stats.seconds)
    modulator = graphiqp.clique_modulator(G, **{**limits, "time_limit": left, "initial": starts[1]})
    status = modulator.status if cover.status.proved else cover.status
    (by_cover, cover_types), (by_clique, clique_types) = (
        _types(cover, False),
        _types(modulator, True),
    )
    reach = _reach(G, cover, by_cover, by_clique)

    def to_json() -> str:
        head = {"status": status, "value": cover.value, "bound": cover.bound}
        parts = {
            "vertex_cover": {**json.loads(cover.to_json()), "types": cover_types},
            "clique_modulator": {**json.loads(modulator.to_json()), "types": clique_types},
        }
        size = {"n": G.number_of_nodes(), "m": G.number_of_edges(), "types": cover_types}
        return result_json("params", {**head, **size, "within_reach": reach, **parts})

    rows = [
        ("cover", _size(cover) + _around(cover_types)),
        ("modulator", f"{_size(modulator)} to a clique{_around(clique_types)}"),
        ("in reach", ", ".join(name for name in reach if reach[name])),
    ]
    if hard := [name for name in reach if not reach[name]]:
        rows.append(
            ("doubtful", f"{', '.join(hard)}; --time-limit gives a good answer and a bound")
        )
    headline = f"vertex cover {_size(cover)}, clique modulator {_size(modulator)}"
    return Answer(status, headline, rows, to_json)


def _size(result: Any) -> str:
    size = short(result.value, 40)
    return size if result.status.proved else f"between {short(result.bound, 40)} and {size}"


def _around(types: int | None) -> str:
    return "" if types is None else f", with {counted(types, 'type')} outside"


def _types(result: Any, clique: bool) -> tuple[Types | None, int | None]:
    """The types around a cover or modulator if it is small enough to use, and their number."""
    graph: Graph | TypeGraph = result._graph
    if isinstance(graph, TypeGraph):
        return (types_in(graph), len(graph.counts)) if graph.clique == clique else (None, None)
    vertices = graph.numbers(result.vertices, "vertices")
    if len(vertices) > _LARGEST_TYPED_PARAMETER:
        return None, len(outside_classes(graph, vertices))
    types = types_of(graph, vertices, clique=clique)[0]
    return types, len(types.counts)


def _reach(G: Any, cover: Any, by_cover: Types | None, by_clique: Types | None) -> dict[str, bool]:
    """What each search would itself say before it starts."""
    from graphiqp.applications.ordering.objectives import ARRANGEMENT, SUM_COVER
    from graphiqp.applications.ordering.search import within_reach

    usable = [types for types in (by_cover, by_clique) if types]
    graph = cover._graph if isinstance(cover._graph, Graph) else None
    return {
        "arrange": within_reach(graph, usable, ARRANGEMENT),
        "sum-cover": within_reach(graph, usable, SUM_COVER),
        "crossing": cover.value <= _CROSSING_COVER or _crossing_in_reach(G),
        "densest": True,
        "densest --size": _densest_in_reach(cover),
    }


def _densest_in_reach(cover: Any) -> bool:
    from graphiqp.applications.densest.routes import within_reach

    graph: Graph | TypeGraph = cover._graph
    if isinstance(graph, TypeGraph):
        return within_reach(None, len(graph.modulator), Budget())
    try:
        return within_reach(graph, cover.value, Budget(_GUESS_SECONDS))
    except Stopped:
        return False


def _crossing_in_reach(G: Any) -> bool:
    from graphiqp.applications.crossing.quotient import LabelledQuotient
    from graphiqp.applications.crossing.search import within_reach

    budget = Budget(_GUESS_SECONDS)
    try:
        return within_reach(LabelledQuotient.of(G, None, budget).quotient, budget)
    except (Stopped, InputError):
        return False
