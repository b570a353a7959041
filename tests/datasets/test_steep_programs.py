import pytest

from graphiqp import InputError, classify
from graphiqp.datasets import steep_iqp
from graphiqp.solver.exact.linalg import inertia


def test_steep_programs_are_seeded_finite_steep_and_varied():
    assert steep_iqp(4, seed=1) == steep_iqp(4, seed=1) != steep_iqp(4, seed=2)
    shapes = set()
    for seed in range(300):
        problem = steep_iqp(2 + seed % 5, seed=seed)
        assert classify(problem).kind == "finite"
        assert max(abs(entry) for row in (*problem.Q, problem.c) for entry in row) >= 10**6
        convex = not inertia(problem.Q).negative
        shapes.add((convex, bool(problem.A), None in problem.upper, all(problem.integer)))
    assert len(shapes) == 16


@pytest.mark.parametrize(("n", "seed", "name"), [(1, 0, "n"), (41, 0, "n"), (3, -1, "seed")])
def test_bad_arguments_are_named(n, seed, name):
    with pytest.raises(InputError, match=f"^{name} must"):
        steep_iqp(n, seed=seed)
