import math
import pickle
from fractions import Fraction
from types import SimpleNamespace

import pytest

from graphiqp.solver import budget as module
from graphiqp.solver.budget import Budget, Figures, Stopped, Tally
from graphiqp.solver.status import Status


@pytest.fixture
def machine(monkeypatch):
    """A clock and a process size that the test sets."""
    state = SimpleNamespace(now=100.0, size=10**9)
    monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: state.now))
    monkeypatch.setattr(module, "_resident_bytes", lambda: state.size)
    return state


def stop_of(budget):
    try:
        budget.check()
    except Stopped as stop:
        return stop.status
    return None


def test_the_deadline(machine):
    budget = Budget(5)
    machine.now += 4
    assert (stop_of(budget), budget.remaining(), budget.elapsed()) == (None, 1, 4)
    machine.now += 2
    assert (stop_of(budget), budget.remaining()) == ("time_limit", 0)
    assert stop_of(Budget(0)) == "time_limit" and Budget().remaining() == math.inf


def test_a_part_ends_early_but_never_late(machine):
    budget = Budget(5)
    short, long = budget.within(1), budget.within(50)
    machine.now += 2
    assert [stop_of(b) for b in (short, long, budget)] == ["time_limit", None, None]
    machine.now += 4
    assert stop_of(long) == "time_limit"


def test_memory_is_the_growth_of_the_process(machine):
    budget = Budget(memory_limit=1000)
    machine.size += 600
    budget.reserve(400)
    with pytest.raises(Stopped, match="memory_limit"):
        budget.reserve(401)
    assert stop_of(budget) is None
    machine.size, machine.now = machine.size + 401, machine.now + 1
    assert stop_of(budget.inner()) == stop_of(budget) == "memory_limit"


def test_derived_budgets_share_the_interrupt_and_the_tally():
    budget = Budget(pool="a pool")
    parts = [budget.within(1000), budget.scaled(2), budget.muted(), budget.inner()]
    assert [part.pool for part in parts] == ["a pool"] * 3 + [None]
    budget.interrupt()
    for part in parts:
        part.tally.nodes += 1
        assert stop_of(part) == "interrupted"
    assert budget.tally.nodes == 4


def test_reports_reach_the_listener_in_the_callers_units(machine):
    heard = []
    budget = Budget(listener=lambda *figures: heard.append(figures), figures=Figures(sense=-1))
    budget.scaled(-1, 100).scaled(Fraction(1, 2), 3).report(10, 4)
    budget.muted().scaled(2).report(1, 1)
    budget.inner().check()
    budget.report(93, None)
    budget.check()  # too soon after the last call of the listener
    machine.now += 1
    budget.check()
    assert heard == [(92, 95), (93, 95)]


def test_tallies_add_counts_and_keep_the_largest_determinant():
    tally = Tally(1, 2, 3, 4, 50)
    tally.add(Tally(10, 20, 30, 40, 7))
    assert tally == Tally(11, 22, 33, 44, 50)


def test_a_stop_keeps_its_status_between_processes():
    assert pickle.loads(pickle.dumps(Stopped(Status.MEMORY_LIMIT))).status is Status.MEMORY_LIMIT


@pytest.mark.parametrize(
    ("membership", "files", "limits"),
    [
        ("0::/", {"memory.max": "1000\n"}, {1000}),
        ("0::/a/b", {"a/memory.max": "700", "a/b/memory.max": "max"}, {700}),
        ("4:cpu:/x\n3:memory:/docker/id", {"memory/memory.limit_in_bytes": "500"}, {500}),
        ("3:memory:/job", {"memory/job/memory.limit_in_bytes": "300", "x/memory.max": "1"}, {300}),
        ("nonsense", {}, set()),
    ],
)
def test_the_limits_of_control_groups(tmp_path, membership, files, limits):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {"proc/self/cgroup": membership, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert set(module.cgroup_limits(tmp_path)) == limits
