import dataclasses
import math
import pickle
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse

from graphiqp import IQP, classify, copositivity, minimize_concave, read_problem, solve
from graphiqp._api import rounding
from graphiqp.solver.budget import Budget, Stopped, Tally
from graphiqp.solver.program import Outcome
from graphiqp.solver.status import Status

PI, ROOT = math.pi, math.sqrt(2)


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    """A busy machine must not cut a diagnosis short."""
    monkeypatch.setattr(rounding, "_LEAST_SECONDS", 60)
    monkeypatch.setattr(rounding, "_MOST_SECONDS", 60)


def sum_of(third, side=1):
    return IQP(None, [0] * 3, A_eq=[third] * 3, b_eq=side, lower=0)


def told(function, *arguments, **options):
    """The result, and the text of its notices."""
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        result = function(*arguments, **options)
    assert len(notices) <= 1
    return result, "".join(str(notice.message) for notice in notices)


BLAMED = {
    "thirds": (sum_of(1 / 3), "infeasible", "A_eq[0]["),
    "float32": (sum_of(np.float32(1 / 3)), "infeasible", "0.33333334"),
    "widened float32": (sum_of(float(np.float32(1 / 3))), "infeasible", '"1/3"'),
    "sum": (sum_of(0.1, 0.1 + 0.2), "infeasible", "b_eq[0] = 0.30000000000000004"),
    "large": (sum_of(1 / 3, 10**12), "infeasible", "A_eq"),
    "sparse": (
        IQP(None, [0], A_eq=scipy.sparse.csr_matrix([[1 / 3]]), b_eq=1),
        "infeasible",
        "A_eq[0][0]",
    ),
    "bound": (IQP(None, [1], lower=3, upper=2.9999999999999996), "infeasible", "upper[0]"),
    "residue": (IQP(None, [1], lower=0.1 + 0.2 - 0.3, upper=0), "infeasible", "lower[0]"),
    "dependent": (
        IQP(None, [0], A_eq=[[PI], [ROOT]], b_eq=[PI * 0.7, ROOT * 0.7], integer=False),
        "infeasible",
        "_eq[",
    ),
    "replaced": (dataclasses.replace(sum_of(1 / 3), upper=9), "infeasible", "A_eq"),
    "pickled": (pickle.loads(pickle.dumps(sum_of(np.float32(1 / 3)))), "infeasible", "A_eq"),
    "slope": (IQP(None, [1 / 3, -1], [-1, 3], 0, lower=0), "unbounded", "c[0]"),
    "gain": (IQP(None, [-1 / 3, 1], [-1, 3], 0, lower=0, maximize=True), "unbounded", "c[0]"),
    "row": (IQP(None, [-1, 3], [1 / 3, -1], 0, lower=0), "unbounded", "A[0][0]"),
    "root": (IQP([[2, 0], [0, -1]], [0, 0], [-ROOT, 1], 0, lower=0), "unbounded", "A[0][0]"),
    "cosine": (
        IQP(None, [-1, 0], [1, -math.cos(PI / 2)], 1, lower=0),
        "unbounded",
        "A[0][1]",
    ),
}

INNOCENT = {
    "fractions": sum_of(Fraction(1, 3), Fraction(1, 2)),
    "long fraction": sum_of(Fraction(3333333333333333, 10**16)),
    "long decimal": sum_of(Decimal("0.3333333333333333")),
    "short floats": sum_of(0.5, 0.1),
    "power of two": IQP(None, [0], lower=1 + 2**-15, upper=1),
    "long integer": IQP(None, [0, 0], lower=[10**16 + 1, 0.5], upper=10**16),
    "between integers": sum_of(1 / 3, 0.5),
    "negative": sum_of(PI, -1),
    "objective": IQP([[PI]], [1 / 3], lower=1, upper=0),
    "other row": IQP(None, [0, 0], [[1 / 3, 0], [0, 1]], [1, -1], lower=0),
    "large elsewhere": IQP(None, [0, 0], [[PI, 0]], [3], lower=[1, 10**15]),
    "parallel": IQP(None, [0, 0], [[PI, -1], [-PI, 1]], [0, -1], integer=False),
    "steep": IQP(None, [-1 / 3, -PI], [ROOT, -1], 0, lower=0),
    "concave": IQP([[-1 / 3]], [PI]),
    "bilinear": IQP([[0, PI], [0, 0]], [0, 0], lower=[None, -1], upper=[None, 1]),
    "line": IQP(None, [-1, 0], [[PI, -1], [-PI, 1]], [0, 0], integer=False),
    "second ray": IQP(None, [1 / 3, -1, -1], [-1, 3, 0], 0, lower=0),
}


@pytest.mark.parametrize("function", [classify, solve])
@pytest.mark.parametrize("case", BLAMED)
def test_rounding_is_blamed_and_the_entry_named(case, function):
    problem, status, entry = BLAMED[case]
    result, text = told(function, problem)
    assert result.status == status
    assert all(part in text for part in (status, "float", "Fraction", entry))


@pytest.mark.parametrize("function", [classify, solve])
@pytest.mark.parametrize("case", INNOCENT)
def test_no_notice_if_rounding_is_not_the_cause(case, function):
    result, text = told(function, INNOCENT[case])
    assert result.status in ("infeasible", "unbounded") and not text


@pytest.mark.parametrize("lower", [None, 0])
@pytest.mark.parametrize("tilt", [0, 1])
def test_least_squares_is_blamed_just_if_the_exact_product_is_finite(tilt, lower):
    rng, unbounded = np.random.default_rng(0), 0
    for _ in range(12):
        B, y, c = rng.normal(size=(2, 5)), rng.normal(size=2), tilt * rng.normal(size=5)
        result, text = told(classify, IQP(B.T @ B, c - 2 * B.T @ y, lower=lower))
        B, y, c = (np.vectorize(Fraction)(array) for array in (B, y, c))
        meant = classify(IQP(B.T @ B, c - 2 * B.T @ y, lower=lower))
        unbounded += result.kind == "unbounded"
        assert ("B'B" in text) == (result.kind == "unbounded" and meant.kind == "finite")
    assert unbounded


def test_copositivity():
    v = np.array([1, -1 / 3])
    forms = [np.outer(v, v) * k for k in range(1, 9)] + [[[2, -ROOT], [-ROOT, 1]]]
    answers = [told(copositivity, Q) for Q in forms]
    assert all(("float" in text) != result.copositive for result, text in answers)
    assert "not copositive" in answers[-1][1]
    result, text = told(copositivity, [[1, -PI], [-PI, 1]])
    assert result.copositive is False and not text


@pytest.mark.parametrize(("side", "blamed"), [(1, True), (0.5, False)])
def test_minimize_concave(side, blamed):
    result, text = told(minimize_concave, sum, -np.eye(2), [0, 0], A_eq=[1 / 3] * 2, b_eq=side)
    assert result.status == "infeasible" and ("float" in text) == blamed


@pytest.mark.parametrize(
    ("third", "blamed"),
    [("0.333333333333333", True), ("0.33333333333333331", True), ("0.33", False)],
)
def test_a_file_with_printed_floats(tmp_path, third, blamed):
    path = tmp_path / "model.lp"
    path.write_text(f"Minimize\n x\nSubject To\n {third} x = 1\nGeneral\n x\nEnd\n")
    result, text = told(classify, read_problem(path))
    assert result.kind == "infeasible"
    assert all((part in text) == blamed for part in ("float", "file", "'x'"))
    assert told(classify, dataclasses.replace(read_problem(path), upper=9))[1] == text


def diagnosis(budget):
    return told(rounding.notice_rounding, sum_of(1 / 3, 5), Outcome(Status.INFEASIBLE), budget)[1]


def test_the_diagnosis_leaves_no_figures_and_no_counts():
    figures = set()
    budget = Budget(listener=lambda *pair: figures.add(pair))
    assert diagnosis(budget)
    assert budget.tally == Tally() and figures <= {(None, None)}


def test_the_diagnosis_starts_no_workers(monkeypatch):
    budgets = []

    def record(*arguments):
        budgets.append(arguments[-1])
        return Outcome(Status.INFEASIBLE)

    monkeypatch.setattr(rounding.nearby, "on_dense", record)
    diagnosis(Budget(pool=object()))
    assert [budget.pool for budget in budgets] == [None]


def test_the_mean_of_two_floats_looks_rounded():
    problem = IQP([[0, 0.9876543210987653], [0.012345678901234567, 0]], [0, 0])
    assert rounding.entries.judged("Q", (0, 1), problem.Q[0][1], 1, problem.Q).tolerance


def test_a_point_far_beyond_the_data_blames_nothing():
    """Some huge multiple of any number is nearly whole."""
    problem = IQP(None, [0, 0], A_eq=[PI, -1], b_eq=0, lower=1, upper=10**14)
    result, text = told(classify, problem)
    assert result.kind == "infeasible" and not text


def test_the_diagnosis_keeps_the_limits():
    interrupted = Budget()
    interrupted.interrupt()
    assert not diagnosis(interrupted) and not diagnosis(Budget(time_limit=0))


def test_a_diagnosis_without_memory_keeps_the_answer(monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(rounding.nearby, "on_dense", fail)
    result, text = told(classify, sum_of(1 / 3))
    assert result.kind == "infeasible" and not text


@pytest.mark.parametrize("kind", [ZeroDivisionError, TimeoutError, KeyboardInterrupt])
def test_the_callers_exception_passes_through_the_diagnosis(kind):
    def progress(*_):
        raise kind

    with pytest.raises(kind):
        diagnosis(Budget(listener=progress))


@pytest.mark.parametrize("used", ["A", "b", "rows"])
def test_a_polytope_in_iterators_keeps_its_answer(used):
    A, b = [[3.0], [-3.0]], [2.0, -1.0]
    A = {"A": iter(A), "rows": list(map(iter, A))}.get(used, A)
    assert minimize_concave(sum, A, iter(b) if used == "b" else b).status == "infeasible"


def test_equations_in_iterators_keep_their_answer():
    equations = {"A_eq": iter([[2]]), "b_eq": iter([1])}
    result, text = told(minimize_concave, sum, [[1], [-1]], [PI, 0], **equations)
    assert result.status == "infeasible" and not text


def test_an_evident_ray_is_blamed_if_time_for_the_second_look_runs_out(monkeypatch):
    def stop(*_):
        raise Stopped(Status.TIME_LIMIT)

    monkeypatch.setattr(rounding.nearby, "on_dense", stop)
    assert told(classify, BLAMED["root"][0])[1]
    assert not told(classify, INNOCENT["concave"])[1]
    tilted = IQP([[2, -ROOT], [-ROOT, 1]], [-1, -1], lower=0, integer=False)
    result, text = told(classify, tilted)
    assert result.kind == "unbounded" and not text
