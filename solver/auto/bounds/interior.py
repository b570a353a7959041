"""An interior-point method for the semidefinite relaxation. It only guides: nothing is trusted.

    minimise <C, Y>  over positive semidefinite Y with Y[0, 0] = 1 and left_k' Y right_k >= 0

Y stands for zz', z = (1, u), and each constraint is the product of two affine forms. This is
Mehrotra's predictor and corrector with the HKM direction. Newton's system is written in the
entries of Y or in the multipliers, whichever are fewer.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.jit import Array

_MAX_STEPS = 40
_TOLERANCE = 1e-9


class Products(NamedTuple):
    """Constraint k is the product of the affine forms in row k of `left` and of `right`."""

    left: Array
    right: Array

    def of(self, Y: Array) -> Array:
        return np.asarray(np.einsum("ki,ki->k", self.left @ Y, self.right))

    def combined(self, y: Array) -> Array:
        return _symmetric((self.left.T * y) @ self.right)


class Iterate(NamedTuple):
    """Y with its slacks t, and C = products.combined(y) + S + level at [0, 0]. Or a step."""

    Y: Array
    t: Array
    S: Array
    y: Array
    level: float

    def gap(self) -> float:
        return float(np.vdot(self.Y, self.S) + self.t @ self.y)

    def moved(self, step: "Iterate", primal: float, dual: float) -> "Iterate":
        return Iterate(
            self.Y + primal * step.Y,
            self.t + primal * step.t,
            self.S + dual * step.S,
            self.y + dual * step.y,
            self.level + dual * step.level,
        )


class Progress(NamedTuple):
    """The two objectives. The primal one is `None` while Y is not nearly feasible."""

    Y: Array
    primal: float | None
    dual: float


def solve_relaxation(
    C: Array, products: Products, enough: Callable[[Progress], bool], budget: Budget
) -> tuple[Iterate, bool]:
    """The last iterate, and whether it is nearly optimal or satisfied `enough`."""
    size, count = len(C), len(products.left)
    Y, centre = np.diag([1.0] + [0.5] * (size - 1)), 3 * size / count
    t = np.maximum(products.of(Y), 0.2)
    now = Iterate(Y, t, centre * np.linalg.inv(Y), centre / t, 0.0)
    system = (_InEntries if size * (size + 1) // 2 <= count else _InMultipliers)(products, budget)
    gap = np.inf
    for _ in range(_MAX_STEPS):
        primal_error = products.of(now.Y) - now.t
        dual_error = C - products.combined(now.y) - now.S
        dual_error[0, 0] -= now.level
        gap, violation = now.gap(), float(np.abs(primal_error).max())
        primal = float(np.vdot(C, now.Y)) if violation < 1e-4 else None
        dual = now.level - float(np.abs(dual_error).sum())
        if max(gap, violation) < _TOLERANCE or enough(Progress(now.Y, primal, dual)):
            return now, True
        try:
            budget.check()
            with np.errstate(all="raise", under="ignore"):
                now = _advanced(now, system, primal_error, dual_error)
        except (np.linalg.LinAlgError, FloatingPointError, Stopped):
            break  # at a limit too, the iterate is worth its bound; the next poll stops
    return now, gap < 1e-4


def _advanced(
    now: Iterate, system: "_InEntries | _InMultipliers", primal_error: Array, dual_error: Array
) -> Iterate:
    roots = np.linalg.inv(np.linalg.cholesky(np.array([now.Y, now.S])))
    system.prepare(now, roots, primal_error, dual_error)
    guess = system.step(0.0, None)
    gap = now.gap()
    progress = now.moved(guess, *_step_lengths(now, guess, roots, 1.0)).gap() / gap
    step = system.step(min(1.0, progress**2) * gap / (len(now.Y) + len(now.t)), guess)
    if not all(np.abs(part).max() < 1e50 for part in step):
        raise FloatingPointError
    return now.moved(step, *_step_lengths(now, step, roots, 0.98 - 0.08 * min(1.0, progress)))


def _step_lengths(now: Iterate, step: Iterate, roots: Array, share: float) -> tuple[float, float]:
    """That share of the way to the boundary of the cones, on each side, and at most 1."""
    least = np.linalg.eigvalsh(roots @ np.array([step.Y, step.S]) @ roots.mT)[:, 0]
    primal = max(share, -least[0], -(step.t / now.t).min())
    return share / primal, share / max(share, -least[1], -(step.y / now.y).min())


def _symmetric(matrix: Array) -> Array:
    return np.asarray(0.5 * (matrix + matrix.T))


@functools.lru_cache(maxsize=64)
def _triangle(size: int) -> tuple[Array, Array]:
    """The places of the upper triangle but [0, 0]."""
    i, j = np.triu_indices(size)
    return i[1:], j[1:]


class _InEntries:
    """Newton's system for a step sum d_ij (e_i e_j' + e_j e_i') of Y."""

    def __init__(self, products: Products, budget: Budget) -> None:
        self.products, (left, right) = products, products
        self.i, self.j = i, j = _triangle(left.shape[1])
        budget.reserve(40 * len(left) * len(i))
        self.rates = left[:, i] * right[:, j] + left[:, j] * right[:, i]

    def prepare(self, now: Iterate, roots: Array, primal_error: Array, dual_error: Array) -> None:
        self.now, self.primal_error, self.dual_error = now, primal_error, dual_error
        self.inverse, self.ratios = roots[0].T @ roots[0], now.y / now.t
        i, j = self.i, self.j
        Vi, Vj, Si, Sj = self.inverse[:, i], self.inverse[:, j], now.S[:, i], now.S[:, j]
        mixed = Vj[i] * Si[j]
        weighted = self.rates * np.sqrt(self.ratios)[:, None]
        self.matrix = weighted.T @ weighted + Vi[i] * Sj[j] + Vj[j] * Si[i] + mixed + mixed.T

    def step(self, target: float, guess: Iterate | None) -> Iterate:
        now = self.now
        pull, push = target * self.inverse - now.S, target / now.t - now.y
        if guess:
            pull -= _symmetric(self.inverse @ guess.Y @ guess.S)
            push -= guess.t * guess.y / now.t
        side = (push - self.ratios * self.primal_error) @ self.rates
        side += 2 * (pull - self.dual_error)[self.i, self.j]
        d = np.linalg.solve(self.matrix, side)
        Y = np.zeros_like(now.Y)
        Y[self.i, self.j] = d
        Y = Y + Y.T
        t = self.rates @ d + self.primal_error
        y = push - self.ratios * t
        S = self.dual_error - self.products.combined(y)
        level = S[0, 0] - pull[0, 0] + self.inverse[0] @ Y @ now.S[0]
        S[0, 0] -= level
        return Iterate(Y, t, S, y, level)


class _InMultipliers:
    """Newton's system for the step of (level, y)."""

    def __init__(self, products: Products, budget: Budget) -> None:
        one = np.eye(1, products.left.shape[1])
        self.all = Products(np.vstack([one, products.left]), np.vstack([one, products.right]))
        budget.reserve(48 * len(self.all.left) ** 2)

    def prepare(self, now: Iterate, roots: Array, primal_error: Array, dual_error: Array) -> None:
        self.now, self.primal_error, self.dual_error = now, primal_error, dual_error
        self.inverse = roots[1].T @ roots[1]
        left, right = self.all
        left_Y, right_Y = left @ now.Y, right @ now.Y
        left_V, right_V = left @ self.inverse, right @ self.inverse
        mixed = (left_Y @ right.T) * (right_V @ left.T)
        self.matrix = (left_Y @ left.T) * (right_V @ right.T)
        self.matrix += (right_Y @ right.T) * (left_V @ left.T)
        self.matrix += mixed + mixed.T
        self.matrix *= 0.25
        places = np.arange(1, len(left))
        self.matrix[places, places] += now.t / now.y

    def step(self, target: float, guess: Iterate | None) -> Iterate:
        now = self.now
        pull, push = target * self.inverse - now.Y, target / now.y - now.t
        if guess:
            pull -= _symmetric(guess.Y @ guess.S @ self.inverse)
            push -= guess.t * guess.y / now.y
        side = np.concatenate([[1 - now.Y[0, 0]], push - self.primal_error])
        side -= self.all.of(pull - _symmetric(now.Y @ self.dual_error @ self.inverse))
        d = np.linalg.solve(self.matrix, side)
        S = self.dual_error - self.all.combined(d)
        Y = pull - _symmetric(now.Y @ S @ self.inverse)
        return Iterate(Y, self.all.of(Y)[1:] + self.primal_error, S, d[1:], d[0])
