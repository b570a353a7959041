"""The cuts and the proof of the semidefinite bound, at every point of small boxes."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from graphiqp import IQP, datasets
from graphiqp.solver.auto.narrow import cuts, kernels
from graphiqp.solver.auto.narrow.admm import Relaxation
from graphiqp.solver.auto.narrow.box import GRID
from graphiqp.solver.budget import Budget
from tests.solver.auto.narrow.boxes import gridded, open_box, table


def some_box(seed):
    return open_box(seed, **({"n": 5, "widths": [1, 2], "continuous": 2} if seed % 4 == 3 else {}))[
        0
    ]


def corners(box, points):
    return np.array([[1, *(2 * np.array(t) / box.width - 1)] for t in points]).reshape(
        -1, box.n + 1
    )


def rounds(relaxation, count, run=kernels, steps=5):
    for k in range(count):
        relaxation.iterate(steps, run, Budget())
        yield relaxation.proof()
        relaxation.tighten(run, np.random.default_rng(k))


def assert_proved(relaxation, proof, values):
    """The exact value at each point is at least the bound plus the squares, less their rounding."""
    squares = ((corners(relaxation.box, values) @ proof.factor) ** 2).sum(axis=1)
    for value, square in zip(values.values(), squares.tolist(), strict=True):
        assert relaxation.value(proof.height) <= value
        assert relaxation.value(proof.height + square * (1 - 1e-9) - 1e-13) <= value
        assert relaxation.value(relaxation.height(value)) >= value


@pytest.mark.parametrize("seed", range(40))
def test_every_cut_holds_at_every_point(seed):
    box, rng = some_box(seed), np.random.default_rng(seed)
    family, pool, z = cuts.Family(box), cuts.EMPTY, corners(box, table(box))
    moments = np.einsum("pi,pj->pij", z, z).reshape(len(z), (box.n + 1) ** 2)
    for spread in (1, 0.5, 0.45):
        Y = np.triu(rng.uniform(-spread, spread, (box.n + 1, box.n + 1)), 1)
        pool = family.separated(pool, Y + Y.T + np.eye(len(Y)), kernels, rng)
        pool = pool._replace(weights=pool.weights + 1)
        matrix = family.matrix(pool, np.ones(Y.shape))
        for first, last, side in zip(matrix.starts, matrix.starts[1:], matrix.sides, strict=False):
            entries = matrix.entries[first:last]
            assert (moments[:, matrix.places[first:last]] @ entries >= side - 1e-12).all()
            assert np.abs(entries).sum() + abs(side) <= cuts.SIZE
    assert np.abs(z @ family.equations.T).max(initial=0) < 1e-12


def test_longer_cliques_have_distinct_indices_and_their_slack(fast):
    run, rng = cuts.KERNELS.pick(Budget()), np.random.default_rng(0)
    Y = np.triu(rng.uniform(-1, 1, (9, 9)), 1)
    Y += Y.T + np.eye(9)
    for size in (5, 7):
        cliques, slacks = np.zeros((6, cuts.LONGEST), np.int16), np.zeros(6)
        cliques[:, :2] = [(k + 1, -k - 2) for k in range(6)]
        run.grow(Y, cliques, size, slacks, np.zeros(9))
        for clique, slack in zip(cliques[:, :size], slacks, strict=True):
            b = np.bincount(np.abs(clique) - 1, np.sign(clique), 9)
            assert np.count_nonzero(b) == size and slack == pytest.approx((b @ Y @ b - 1) / 2)


@pytest.mark.parametrize("seed", range(60))
def test_the_proof_holds_after_any_number_of_steps(seed, compiled):
    box = some_box(seed)
    relaxation, values = Relaxation(box, 0 * box.width, None), table(box)
    for k, proof in enumerate(rounds(relaxation, 25, cuts.KERNELS.pick(Budget()))):
        if k in (0, 3, 24):
            assert_proved(relaxation, proof, values)


@pytest.mark.parametrize("seed", range(30))
def test_the_proof_holds_for_multipliers_that_are_nonsense(seed):
    box, rng = some_box(seed), np.random.default_rng(seed)
    relaxation = Relaxation(box, 0 * box.width, None)
    list(rounds(relaxation, 2))
    for name in ("_lifts", "_standing"):
        setattr(relaxation, name, rng.normal(size=len(getattr(relaxation, name))))
    relaxation._pool.weights[:] = rng.normal(size=len(relaxation._pool.weights))
    assert_proved(relaxation, relaxation.proof(), table(box))


@pytest.mark.parametrize("seed", range(12))
def test_the_proof_holds_for_multipliers_that_cancel_in_floats(seed):
    box = gridded(datasets.qubo_iqp(6, density=100, seed=seed))[0].box
    relaxation = Relaxation(box, 0 * box.width, None)
    relaxation.iterate(1, kernels, Budget())
    for lift in np.random.default_rng(seed).uniform(1e17, 1e19, 10):
        relaxation._lifts[:] = lift
        assert relaxation.value(relaxation.proof().height) <= min(table(box).values())


@pytest.mark.parametrize("bits", range(52, 66))
def test_the_proof_holds_near_the_end_of_int64(bits):
    for c in (3 << bits - 2, -3 << bits - 2):
        box = gridded(IQP([[0, 1], [1, 0]], [c, 1], lower=0, upper=1))[0].box
        relaxation = Relaxation(box, 0 * box.width, None)
        assert_proved(relaxation, next(rounds(relaxation, 1)), table(box))


@pytest.mark.parametrize("width", [1, 2, 3])
def test_the_proof_holds_between_the_steps_of_a_short_continuous_range(width):
    """The minimum is half a step from the lower end."""
    root = gridded(IQP([[GRID]], [-1], lower=0, upper=1, integer=False))[0].box
    box = root.restricted(0 * root.width, np.array([width]))
    relaxation, least = Relaxation(box, 0 * box.width, None), Fraction(-GRID, 4)
    assert box.program().objective([Fraction(1, 2)]) == least
    assert all(relaxation.value(proof.height) <= least for proof in rounds(relaxation, 20))


@pytest.mark.parametrize("seed", range(8))
def test_the_proof_holds_if_the_eigenvectors_are_wrong(seed, monkeypatch):
    box = some_box(seed)
    relaxation = Relaxation(box, 0 * box.width, None)
    list(rounds(relaxation, 1))
    monkeypatch.setattr(np.linalg, "eigh", lambda M: (np.ones(len(M)), np.eye(len(M))))
    assert_proved(relaxation, relaxation.proof(), table(box))


@pytest.mark.parametrize("seed", range(30))
def test_a_start_carries_over_to_a_smaller_box(seed):
    root = some_box(seed)
    low, high = 0 * root.width, root.width.copy()
    parent = Relaxation(root.restricted(low, high), low, None)
    list(rounds(parent, 3))
    t = next(iter(table(root)), None)
    j = seed % root.n
    low = low.copy()
    low[j], high[j] = (0, root.width[j] // 2) if t is None or not t[j] else (t[j], root.width[j])
    if t is not None:
        child = Relaxation(root.restricted(low, high), low, parent.start())
        assert_proved(child, next(rounds(child, 1)), table(child.box))


@pytest.mark.parametrize(
    ("G", "cut"),
    [(nx.cycle_graph(7), 6), (nx.petersen_graph(), 12), (nx.complete_graph(9), 20)],
    ids=["C7", "Petersen", "K9"],
)
def test_the_bound_comes_within_a_third_of_the_maximum_cut(G, cut):
    """Without cuts the first two stay at 6.65 and 12.5."""
    W = nx.to_numpy_array(G, dtype=int)
    box = gridded(IQP(W, -W.sum(axis=1), lower=0, upper=1))[0].box
    relaxation = Relaxation(box, 0 * box.width, None)
    bound = max(relaxation.value(proof.height) for proof in rounds(relaxation, 12, steps=10))
    assert -cut - Fraction(1, 3) < bound <= -cut
