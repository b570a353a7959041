"""Inequalities that z z' meets, where z = (1, u) and u is a point of a box, scaled to -1..1.

- *Cliques*: see `kernels`. Those of three are the triangle inequalities. `grow` may repeat one
  literal of seven. The sum is still least at a corner, where the other five add to an odd number.
- *Products*: a row's slack times 1 + u_j or 1 - u_j.
- *Secants*: (t - k)(t - k - 1) >= 0 for a short integer range, and 1 - u^2 >= 0 for any.

The entries of each, with its side, sum to at most `SIZE` in magnitude, and are rounded only a few
times.
"""

from typing import Any, NamedTuple

import numpy as np

from graphiqp.solver.auto.narrow import kernels
from graphiqp.solver.auto.narrow.box import Box
from graphiqp.solver.auto.narrow.kernels import Cuts
from graphiqp.solver.jit import Array, Kernels

SIZE = 24
LONGEST = 7  # clique

_SECANT_WIDTH = 8
_PYTHON_SIZE = 40  # beyond which the pool waits for the compiled kernels
_VIOLATION = 0.01
_NEW_TRIANGLES = 8  # a variable
_NEW_PRODUCTS = 8
_TRIALS = 2  # of each longer clique, a variable
_NEARLY_MET = 0.2  # the violation of the triangles from which longer cliques are sought


class Pool(NamedTuple):
    """Cliques as literals padded with 0, and products as (form, literal), with their weights."""

    cliques: Array
    products: Array
    weights: Array

    def kept(self, which: Array) -> "Pool":
        k = len(self.cliques)
        return Pool(self.cliques[which[:k]], self.products[which[k:]], self.weights[which])

    def renamed(self, indices: Array, forms: Array) -> "Pool":
        """With new numbers for the indices and forms. A cut with one that is -1 is dropped."""
        literals = np.concatenate([[0], indices + 1, -indices[::-1] - 1]).astype(np.int16)
        cliques = literals[self.cliques]
        products = np.column_stack([forms[self.products[:, 0]], literals[self.products[:, 1]]])
        intact = ((cliques != 0) == (self.cliques != 0)).all(axis=1)
        alive = (products[:, 0] >= 0) & (products[:, 1] != 0)
        return Pool(cliques, products, self.weights).kept(np.concatenate([intact, alive]))


EMPTY = Pool(np.zeros((0, LONGEST), np.int16), np.zeros((0, 2), np.int64), np.zeros(0))


def slack_forms(box: Box) -> Array:
    """Form 2i is high - a't for row i, and form 2i + 1 is a't - low, each in z and of 1-norm 1."""
    A, centres = box.A, box.A.times(box.width)
    ends = np.column_stack([2 * box.high - centres, centres - 2 * box.low])
    slopes = A.values * box.width[A.columns]
    norms = np.abs(ends) + A.sums(np.abs(slopes))[:, None]
    forms = np.zeros((A.height, 2, box.n + 1))
    forms[:, :, 0] = ends / norms
    forms[A.rows, :, A.columns + 1] = np.outer(slopes, [-1, 1]) / norms[A.rows]
    return forms.reshape(-1, box.n + 1)


class _Terms(NamedTuple):
    lengths: Array
    places: Array
    entries: Array
    sides: Array


class Family:
    """The cuts of one box. On `fixed` indices the diagonal is 1."""

    def __init__(self, box: Box) -> None:
        self.size, self.forms = box.n + 1, slack_forms(box)
        self.fixed = np.concatenate([[True], box.whole & (box.width == 1)])
        least, most = box.A.extremes(0 * box.width, box.width)
        useful = np.column_stack([box.high < most, box.low > least])
        self.equations = self.forms[::2][box.low == box.high]
        self._useful = np.flatnonzero(useful & (box.low < box.high)[:, None])
        self._secants = self._compressed(*self._secant_terms(box))
        self.standing = len(self._secants.sides)

    def matrix(self, pool: Pool, gauge: Array) -> Cuts:
        """The secants, which always stand, and then the pool, as cuts on Y times `gauge`."""
        parts = [self._secants, self._cliques(pool.cliques), self._products(pool.products)]
        lengths, places, entries, sides = map(np.concatenate, zip(*parts, strict=True))
        entries /= gauge.ravel()[places]
        moves = entries * ((1 + np.eye(self.size)) / 2).ravel()[places]
        cuts = np.repeat(np.arange(len(sides)), lengths)
        rates = 1 / np.maximum(np.bincount(cuts, entries * moves, len(sides)), 1e-12)
        starts = np.concatenate([[0], lengths.cumsum()]).astype(np.uint32)
        return Cuts(starts, places.astype(np.uint32), entries, moves, sides, rates)

    def separated(self, pool: Pool, Y: Array, run: Any, rng: np.random.Generator) -> Pool:
        """The cuts of the pool that have weight, and some that Y violates."""
        if run is kernels and self.size > _PYTHON_SIZE:
            return EMPTY
        pool = pool.kept(pool.weights > 0)
        cliques, products = self._violated_cliques(pool, Y, run, rng), self._violated_products(Y)
        k = len(pool.cliques)
        weights = pool.weights[:k], np.zeros(len(cliques) + len(products)), pool.weights[k:]
        return Pool(
            np.vstack([pool.cliques, cliques]),
            np.vstack([products, pool.products]),
            np.concatenate(weights),
        )

    def _violated_cliques(self, pool: Pool, Y: Array, run: Any, rng: np.random.Generator) -> Array:
        n, Y = self.size, np.clip(Y, -2, 2)  # so that `grow` can tell the indices it has taken
        found = np.zeros(((n - 1) * (n - 2), LONGEST), np.int16)
        slacks = np.zeros(len(found))
        run.triangles(Y, found, slacks)
        chosen = [found[_worst(slacks, _NEW_TRIANGLES * n)]]
        if len(pool.cliques) and slacks.min(initial=0) > -_NEARLY_MET:
            for size in range(5, min(LONGEST, n - 1) + 1, 2):
                seeds = pool.cliques[rng.integers(len(pool.cliques), size=_TRIALS * n)]
                seeds[:, size - 2 :] = 0
                slacks = np.zeros(len(seeds))
                _scatter(seeds, size - 2, n, rng)
                run.grow(Y, seeds, size, slacks, np.zeros(n))
                chosen.append(_distinct(seeds[_worst(slacks, len(slacks))]))
        return np.vstack(chosen)

    def _violated_products(self, Y: Array) -> Array:
        forms = self.forms[self._useful]
        values = forms @ Y
        slacks = (values[:, :1] - np.abs(values)) / np.linalg.norm(forms, axis=1)[:, None]
        rows, indices = np.divmod(_worst(slacks.ravel(), _NEW_PRODUCTS * self.size), self.size)
        literals = np.where(values[rows, indices] > 0, -1, 1) * (indices + 1)
        return np.column_stack([self._useful[rows], literals])

    def _cliques(self, cliques: Array) -> _Terms:
        pairs = np.tril_indices(LONGEST, -1)
        left, right = (cliques[:, side].astype(np.int32) for side in pairs)
        present = (left != 0) & (right != 0)
        left, right, lengths = left[present], right[present], present.sum(axis=1)
        entries = np.sign(left * right).astype(float)
        places = self._places(np.abs(left) - 1, np.abs(right) - 1)
        sides = -((cliques != 0).sum(axis=1) // 2).astype(float)
        return _Terms(lengths, places, entries, sides)

    def _products(self, products: Array) -> _Terms:
        forms = self.forms[products[:, 0]]
        cuts, indices = np.nonzero(forms)
        entries, literals = forms[cuts, indices], products[cuts, 1]
        places = self._places(indices, 0 * indices), self._places(indices, np.abs(literals) - 1)
        entries = np.concatenate([entries, entries * np.sign(literals)])
        return self._compressed(len(products), np.tile(cuts, 2), np.concatenate(places), entries)

    def _secant_terms(self, box: Box) -> tuple[int, Array, Array, Array]:
        terms: list[tuple[int, float, float, float]] = []  # index, and the factors of 1, u and u^2
        for j in np.flatnonzero(~self.fixed).tolist():
            terms.append((j, 1, 0, -1))
            width = int(box.width[j - 1])
            if box.whole[j - 1] and width <= _SECANT_WIDTH:
                for k in range(-width, width, 2):
                    terms.append((j, k * (k + 2) / width**2, -2 * (k + 1) / width, 1))
        table = np.reshape(terms, (-1, 4))
        places = np.outer(table[:, 0].astype(np.int64), [0, self.size, self.size + 1])
        return len(table), np.repeat(np.arange(len(table)), 3), places.ravel(), table[:, 1:].ravel()

    def _compressed(self, count: int, cuts: Array, places: Array, entries: Array) -> _Terms:
        """Cuts sum entries * Y[places] >= 0, with equal places joined and the 1s on the side."""
        i, j = np.divmod(places, self.size)
        constant = (i == j) & self.fixed[i]
        sides = -np.bincount(cuts[constant], entries[constant], count).astype(float)
        keys, where = np.unique((cuts * self.size**2 + places)[~constant], return_inverse=True)
        entries = np.bincount(where, entries[~constant], len(keys)).astype(float)
        cuts, places = np.divmod(keys, self.size**2)
        return _Terms(np.bincount(cuts, minlength=count), places, entries, sides)

    def _places(self, i: Array, j: Array) -> Array:
        return np.asarray(np.maximum(i, j) * self.size + np.minimum(i, j))


def _worst(slacks: Array, count: int) -> Array:
    violated = np.flatnonzero(slacks < -_VIOLATION)
    return violated[np.argsort(slacks[violated])[:count]]


def _scatter(cliques: Array, column: int, n: int, rng: np.random.Generator) -> None:
    """Put a random literal in one column, where its index is new to the clique."""
    indices = rng.integers(1, n + 1, len(cliques))
    fresh = (np.abs(cliques) != indices[:, None]).all(axis=1)
    cliques[:, column] = indices * fresh * rng.choice([-1, 1], len(cliques))


def _distinct(cliques: Array) -> Array:
    """Without repeats, as far as a quick key tells."""
    keys = (np.abs(cliques).astype(np.int64) ** 5).sum(axis=1)
    return np.asarray(cliques[np.sort(np.unique(keys, return_index=True)[1])])


def _rehearse(twin: Any) -> None:
    places, floats = np.zeros(1, np.uint32), np.zeros(0)
    twin.project(Cuts(places, places, floats, floats, floats, floats), floats, floats, 1)
    twin.triangles(np.eye(2), EMPTY.cliques, floats)
    twin.grow(np.eye(2), EMPTY.cliques, 5, floats, floats)


KERNELS = Kernels(kernels, _rehearse)
