"""The subsets and the engine in turns."""

import random

import networkx as nx
import pytest

from graphiqp import TypeGraph, densest_subgraph
from graphiqp.applications.densest import portfolio, routes
from graphiqp.applications.densest.subsets import SubsetSearch
from tests.solver.exact.oracles import Counted


@pytest.fixture
def engine_alone(monkeypatch, compiled):
    monkeypatch.setattr(portfolio, "_SMALL_COVER", 0)
    monkeypatch.setattr(routes, "plan_elimination", lambda *arguments: None)
    monkeypatch.setattr(SubsetSearch, "steps", lambda *arguments: iter(()))


@pytest.mark.parametrize("seed", range(12))
def test_the_engine_agrees_with_the_subsets(seed, engine_alone):
    rng, G = random.Random(seed), nx.gnp_random_graph(26, 0.25 * (1 + seed % 3), seed=seed)
    G.add_edges_from((v, hub) for v in range(26, 26 + seed % 4) for hub in range(9))
    weights = [[1], [1, 2, "7/3"], [10**30, 10**30 + 1]][seed // 4]
    nx.set_edge_attributes(G, {edge: rng.choice(weights) for edge in G.edges}, "w")
    size = rng.randint(8, 20)
    result = densest_subgraph(G, size, weight="w")
    assert (result.status, result.stats.method) == ("optimal", "iqp")
    assert result.value == densest_subgraph(G, size, weight="w", method="subsets").value


@pytest.mark.parametrize("clique", [False, True])
def test_counts_go_through_the_engine_too(clique, engine_alone):
    counts = {("a", "b"): 3, ("c",): 2, ("a", "c", "d"): 4}
    G = TypeGraph("abcd", [("a", "d")], counts, clique=clique)
    for size in range(14):
        assert densest_subgraph(G, size).value == densest_subgraph(G, size, method="subsets").value


def test_a_cover_of_sixty_is_within_reach(compiled):
    result = densest_subgraph(nx.gnp_random_graph(70, 0.5, seed=1), 35)
    assert (result.status, result.stats.method) == ("optimal", "iqp")


@pytest.mark.parametrize("polls", [0, 5, 20])
def test_a_stopped_search_keeps_its_gap(polls, engine_alone, monkeypatch):
    G, run = nx.gnp_random_graph(40, 0.5, seed=2), portfolio.Portfolio.run
    best = densest_subgraph(G, 20, method="subsets").value
    monkeypatch.setattr(portfolio.Portfolio, "run", lambda self, _: run(self, Counted(polls)))
    result = densest_subgraph(G, 20)
    assert result.status == "time_limit" and result.value <= best <= result.bound
    assert result.value < result.bound
