import time
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import count, repeat
from typing import NamedTuple

import pytest

from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.pool import Pool
from graphiqp.solver.portfolio import Latecomer, Part, Portfolio, Route
from graphiqp.solver.status import Status
from graphiqp.solver.tree import Tree


def part_of(value, bound):
    part = Part(bound)
    part.offer(value, "first")
    return part


def rising(part):
    while True:
        part.prove(part.bound + 1)
        yield 1


def failing(status):
    yield 1
    raise Stopped(status)


def test_routes_get_their_shares_after_their_delays():
    part, turns = part_of(300, 0), Counter()

    def idle(name):
        while True:
            turns[name] += 1
            yield 1

    routes = [
        Route(rising(part), name="up"),
        Route(idle("half"), 0.5),
        Route(idle("late"), delay=200),
    ]
    assert Portfolio([part], lambda _: routes).run(Budget()) == "optimal"
    assert (turns, part.method) == ({"half": 150, "late": 99}, "up")


def test_a_task_that_is_cut_short_is_called_again_with_more_time():
    part, deadlines = part_of(1, 0), []

    def task(budget):
        deadlines.append(budget.remaining())
        if len(deadlines) < 4:
            raise Stopped(Status.TIME_LIMIT)
        part.prove(1)

    routes = [Route(iter([task]), patience=1000), Route(repeat(10**6))]
    assert Portfolio([part], lambda _: routes).run(Budget()) == "optimal"
    assert deadlines == pytest.approx([1000, 1500, 2250, 3375], rel=0.1)


def test_totals_count_every_copy_and_what_has_not_entered():
    shared, stuck = part_of(5, 3), part_of(9, 7)
    routes = {shared: [Route(rising(shared))], stuck: [Route(failing(Status.INTERRUPTED))]}
    portfolio = Portfolio([], routes.get, value=100, bound=10)
    entries = [Latecomer(shared, 20, 1), Latecomer(shared, 20, 2), Latecomer(stuck, 30, 3)]
    assert portfolio.run(Budget(), entries) == "interrupted"
    assert (portfolio.value, portfolio.bound) == (30 + 10 + 9, 4 + 2 * shared.bound + 7)


def test_one_infeasible_part_ends_the_search():
    endless, empty = part_of(1, 0), Part()
    routes = {endless: [Route(count())], empty: [Route(empty.exhaust() for _ in "1")]}
    assert Portfolio([endless, empty], routes.get).run(Budget()) == "infeasible"


@pytest.mark.parametrize(("other", "status"), [("up", "optimal"), (None, "memory_limit")])
def test_the_search_outlives_a_route_without_memory_while_an_exact_one_is_left(other, status):
    part = part_of(50, 0)
    routes = [Route(failing(Status.MEMORY_LIMIT), name="big"), Route(rising(part), name=other)]
    assert Portfolio([part], lambda _: routes).run(Budget()) == status


def test_routes_that_all_end_without_a_proof_prove_nothing():
    assert not Portfolio([part_of(1, 0)], lambda _: [Route(iter(()))]).run(Budget()).proved


def test_a_bound_above_a_witness_is_a_bug():
    with pytest.raises(RuntimeError, match="bug"):
        part_of(5, 3).prove(6)
    with pytest.raises(RuntimeError, match="bug"):
        part_of(5, 3).offer(2, "too good")


@pytest.mark.parametrize(("seconds", "notices"), [(None, 1), (1000, 0)])
def test_only_a_search_without_a_limit_warns_and_only_once(seconds, notices):
    portfolio = Portfolio(
        [part_of(3, 0), part_of(4, 0)], lambda p: [Route(rising(p))], lambda _: "hard"
    )
    with warnings.catch_warnings(record=True, action="always") as caught:
        portfolio.run(Budget(seconds))
    assert [str(w.message)[:20] for w in caught] == ["hard; set time_limit"] * notices


def test_progress_shows_the_sum_of_the_parts(monkeypatch):
    monkeypatch.setattr("graphiqp.solver.budget._POLL_SECONDS", 0)
    monkeypatch.setattr("graphiqp.solver.portfolio._REPORT_SECONDS", -1)
    heard = []
    budget = Budget(listener=lambda *figures: heard.append(figures))
    Portfolio([part_of(30, 10), part_of(4, 0)], lambda p: [Route(rising(p))]).run(budget)
    assert (34, 11) in heard


class Node(NamedTuple):
    bound: int = 0


def slow(node, incumbent, budget):
    time.sleep(0.4)
    budget.check()
    incumbent.offer(1, "found")
    return []


def test_a_worker_finishes_a_node_that_outlasts_the_turn_of_its_part(monkeypatch):
    monkeypatch.setattr("graphiqp.solver.tree.SOLO_SECONDS", -1)
    portfolio = Portfolio([Part(), Part()], lambda p: [Route(p.search(Tree(slow, [Node()], p)))])
    with ThreadPoolExecutor(2) as threads:
        assert portfolio.run(Budget(60, pool=Pool(2, threads))) == "optimal"
