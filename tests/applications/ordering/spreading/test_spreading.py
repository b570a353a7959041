from itertools import islice, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphiqp.applications.graph import as_graph
from graphiqp.applications.ordering import spreading
from graphiqp.solver.budget import Budget
from tests.applications.ordering.oracles import all_places, connected_graph


def best_bound(G, passes):
    flow = spreading._Flow(as_graph(G))
    marks = []
    for number in range(passes):
        marks += [flow.mark()] * (number % 10 == 0)
        list(flow.one_pass(0.1, Budget()))
        flow.reweigh_cores()
    return flow.bound(marks)


@pytest.mark.parametrize("seed", range(24))
def test_every_order_pays_the_gain_after_every_step(seed, fast):
    graph, rng = as_graph(connected_graph(seed, 2, 6)), np.random.default_rng(seed)
    flow, places = spreading._Flow(graph), all_places(graph.n)
    edges = np.array(sorted(graph.edges.tolist()))
    lengths = np.abs(places[:, edges[:, 0]] - places[:, edges[:, 1]])
    for number in range(12):
        flow._cores = rng.random(graph.n) * (rng.random(graph.n) < number % 3 / 3)
        flow.demand.rank[:] = rng.permutation(graph.n)
        mark = flow.mark()
        for _ in flow.one_pass(1, Budget()):
            assert (lengths @ (flow.net.load - mark.load)).min() >= flow.gain - mark.gain
            assert flow.bound([mark]) <= lengths.sum(axis=1).min()
    assert flow.gain > 0 or graph.n < 4


@given(st.lists(st.integers(0, 9), min_size=1, max_size=4), st.integers(2, 5), st.data())
@pytest.mark.parametrize("unit", [1, 2**58])
def test_levelling_never_passes_the_least_sum_of_lengths(unit, loads, n, data):
    gain = data.draw(st.integers(0, sum(loads) * (n - 1)))
    choices = product(range(1, n), repeat=len(loads))
    least = min(sum(lengths) for lengths in choices if np.dot(lengths, loads) >= gain)
    ones = np.ones(len(loads), int)
    assert len(loads) + spreading.level_bound(n, ones, np.array(loads) * unit, gain * unit) <= least


@pytest.mark.parametrize(
    ("G", "optimum", "share"),
    [
        (nx.hypercube_graph(6), 32 * 63, 0.6),  # Harper
        (nx.complete_graph(20), (20**3 - 20) // 6, 0.78),
        (nx.star_graph(50), 25 * 26, 0.95),
        (nx.grid_2d_graph(7, 7), 318, 0.8),
    ],
)
def test_the_bound_comes_near_known_optima(G, optimum, share, compiled):
    assert share * optimum <= best_bound(G, 120) <= optimum


def test_the_route_yields_rising_bounds(fast):
    bounds = islice(spreading.rising_bounds(as_graph(nx.petersen_graph()), Budget()), 3000)
    assert 15 < max(filter(None, bounds)) <= 41


@pytest.mark.filterwarnings("error")
def test_cores_that_stay_too_close_keep_finite_weights():
    flow = spreading._Flow(as_graph(nx.complete_graph(20)))
    for _ in range(6000):  # no distance has been seen, so every core is too close
        flow.reweigh_cores()
    list(flow.one_pass(0.1, Budget()))
    assert flow.gain > 0 and flow.net.load.min() >= 0


def test_the_route_ends_before_a_load_overflows(monkeypatch):
    flow = spreading._Flow(graph := as_graph(nx.petersen_graph()))
    flow.net.load[:] = 2**62 - 1
    monkeypatch.setattr(spreading, "_Flow", lambda _: flow)
    assert len(list(islice(spreading.rising_bounds(graph, Budget()), 100))) < 100
