"""The minimal supports on which a quadratic form fails to be positive, among a cone's generators.

Call a set S of generators *critical* if q(r) = r'Qr is at most 0 for some nonzero r in their cone,
but for none in the cone of a proper subset. A critical set carries a negative vector, or a
*minimal zero* z. Suppose that none carries a negative vector, and that z'Qg >= 0 for each such z
and each generator g. Take r with q(r) <= 0: its support holds a critical set, and subtracting that
set's z as far as the support allows does not raise q. By induction q(r) = 0, and r is a nonnegative
combination of minimal zeros. So these settle copositivity, and are the only flat rays to test.

They are found by symmetric elimination. On the span of a proper subset of a critical set, q is
positive definite: otherwise, moving from the minimiser of q on the simplex of S along a direction
of no positive curvature would reach a smaller support. So fix the first generator of S, the *root*,
and eliminate the others one by one. Every pivot is positive, and the last leaves q(y) <= 0 on the
root's diagonal, for a combination y with all weights positive. At each stage the Schur complement M
on the rest of S has (My)_j <= 0 for all j, so each of its rows has a negative entry. The search
branches on whether the generator of such an entry in the root's row is in S.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.exact.linalg import is_positive_definite, opposite
from graphiqp.solver.rationals import IntMatrix, IntVector, dot, form, primitive
from graphiqp.solver.recession.cone import Cone, blend, slide
from graphiqp.solver.tree import Incumbent, Tree

FlatTest = Callable[[IntVector, Budget], object]
"""Is true for the flat rays that are sought."""

_Members = tuple[int, ...]
_Square = list[list[int]]
_FOUND = 0  # the value of any ray, and the bound of every branch: the first ray ends the search
_BYTES_PER_ENTRY = 64


def critical_ray(
    Q: IntMatrix, cone: Cone, wanted: FlatTest | None, budget: Budget
) -> IntVector | None:
    """A vector of the cone with q < 0, or a minimal zero that is `wanted`, if there is either."""
    search = _Search(Q, _without_rising_lines(Q, cone, budget), wanted, budget)
    if ray := search.single_generator(budget):
        return ray
    found: Incumbent[IntVector] = Incumbent()
    roots = [_Branch((i,)) for i, curvature in enumerate(search.curvatures) if curvature > 0]
    status = Tree(search.expand, roots, found, depth_first=True).run(budget.muted())
    if not status.proved:
        raise Stopped(status)
    return found.witness


def _without_rising_lines(Q: IntMatrix, cone: Cone, budget: Budget) -> Cone:
    """Minimise q along each line of positive curvature, which completes a square and drops it."""
    while rising := next((line for line in cone.lines if form(Q, line, line) > 0), None):
        budget.check()
        pull = [dot(row, rising) for row in Q]
        lines = tuple(slide(line, pull, rising) for line in cone.lines if line is not rising)
        cone = replace(cone, lines=lines, rays=tuple(slide(r, pull, rising) for r in cone.rays))
    return cone


class _Pivot(NamedTuple):
    """An eliminated generator, with its row of the Schur complement at that time."""

    generator: int
    determinant: int
    row: dict[int, int]

    @classmethod
    def of(cls, members: _Members, M: _Square, j: int) -> "_Pivot":
        return cls(members[j], M[j][j], dict(zip(members, M[j], strict=True)))


@dataclass(frozen=True)
class _Branch:
    """The critical sets that hold the root and all the pivots, and otherwise only `members`."""

    members: _Members
    """The root, then the undecided generators."""
    schur: _Square | None = None
    """On the members, times the last pivot; `None` for a root that has not been opened."""
    pivots: tuple[_Pivot, ...] = ()
    bound: int = _FOUND


class _Search:
    """A cone whose lines have no positive curvature, and the form on it."""

    def __init__(self, Q: IntMatrix, cone: Cone, wanted: FlatTest | None, budget: Budget) -> None:
        self.Q, self.cone, self.wanted = Q, cone, wanted
        self.generators = (*cone.rays, *cone.lines, *map(opposite, cone.lines))
        self.images = []
        for generator in self.generators:
            budget.check()
            self.images.append([dot(row, generator) for row in Q])
        self.curvatures = list(map(dot, self.generators, self.images))

    def single_generator(self, budget: Budget) -> IntVector | None:
        """A ray from the critical sets of size one, which include every line."""
        for i in sorted(range(len(self.generators)), key=self.curvatures.__getitem__):
            if self.curvatures[i] <= 0 and (ray := self._judge(self.generators[i], budget)):
                return ray
        return None

    def expand(self, branch: _Branch, found: Incumbent[IntVector], budget: Budget) -> list[_Branch]:
        members, M = branch.members, branch.schur
        if M is None:
            members, M = self._open(members[0], budget)
        members, M = _negative_core(members, M, budget)
        if not members or _is_plainly_positive(M):
            return []
        negative = (j for j, entry in enumerate(M[0]) if entry < 0)
        j = max(negative, key=lambda j: Fraction(M[0][j] ** 2, M[j][j]))
        rest = [i for i in range(len(members)) if i != j]
        without = _Branch(*_restricted(members, M, rest), branch.pivots)
        if M[0][0] * M[j][j] > M[0][j] ** 2:
            return [self._eliminate(members, M, j, branch.pivots, budget), without]
        y = self._combination(members[0], (*branch.pivots, _Pivot.of(members, M, j)))
        if y and (ray := self._judge(y, budget)):
            found.offer(_FOUND, ray)
        return [without]

    def _open(self, root: int, budget: Budget) -> tuple[_Members, _Square]:
        """The root, the later generators that can share a critical set with it, and q on them."""
        later = [j for j in range(root + 1, len(self.cone.rays)) if self.curvatures[j] > 0]
        opposed = (j for j in later if dot(self.images[root], self.generators[j]) < 0)
        if not any(self._is_simplex([root, j]) for j in opposed):
            later = []
        members = (root, *(j for j in later if self._is_simplex([root, j])))
        if len(members) > 100:
            budget.reserve(_BYTES_PER_ENTRY * len(members) ** 2)
        gram = []
        for i in members:
            budget.check()
            gram.append([dot(self.images[i], self.generators[j]) for j in members])
        return members, gram

    def _eliminate(
        self, members: _Members, M: _Square, j: int, earlier: tuple[_Pivot, ...], budget: Budget
    ) -> _Branch:
        """One fraction-free step. A generator whose diagonal is spent cannot be a later pivot."""
        pivot, row, previous = M[j][j], M[j], earlier[-1].determinant if earlier else 1
        pivots = (*earlier, _Pivot.of(members, M, j))
        support = [members[0], *(p.generator for p in pivots)]
        kept = [0] + [
            i
            for i in range(1, len(members))
            if M[i][i] * pivot > row[i] ** 2 and self._is_simplex([*support, members[i]])
        ]
        schur = []
        for a in kept:
            budget.check()
            schur.append([(pivot * M[a][b] - row[a] * row[b]) // previous for b in kept])
        return _Branch(tuple(members[i] for i in kept), schur, pivots)

    def _is_simplex(self, support: Sequence[int]) -> bool:
        """Whether each ray is the first one of the least face that holds it and those after it.

        Such sets triangulate the cone: from any vector, subtract the first ray of its least face
        until a smaller face is reached, and repeat. So no other support is needed.
        """
        if len(self.cone.rays) <= self.cone.rank:
            return True
        tight = -1
        for ray in sorted(support, reverse=True):
            tight &= self.cone.tight[ray]
            if self.cone.face(tight) & ((1 << ray) - 1):
                return False
        return True

    def _combination(self, root: int, pivots: tuple[_Pivot, ...]) -> IntVector | None:
        """The root plus the combination of the pivots that minimises q, if no weight is <= 0."""
        weights = {root: pivots[-1].determinant}  # by Cramer's rule, this makes all weights whole
        for pivot in reversed(pivots):
            weight = -sum(pivot.row[j] * w for j, w in weights.items()) // pivot.determinant
            if weight <= 0:
                return None
            weights[pivot.generator] = weight
        columns = zip(*(self.generators[j] for j in weights), strict=True)
        return primitive([dot(column, weights.values()) for column in columns])

    def _judge(self, y: IntVector, budget: Budget) -> IntVector | None:
        """The ray that a vector with q(y) <= 0 gives, if it gives one."""
        budget.check()
        if form(self.Q, y, y) < 0:
            return y
        for g, image, curvature in zip(self.generators, self.images, self.curvatures, strict=True):
            if (cross := dot(image, y)) < 0:  # q(ty + g) = 2t cross + curvature
                return blend(max(0, curvature) // (-2 * cross) + 1, y, 1, g)
        return y if self.wanted and self.wanted(y, budget) else None


def _negative_core(members: _Members, M: _Square, budget: Budget) -> tuple[_Members, _Square]:
    """The members that negative entries connect to the root; none if it stands alone.

    A part of S that they cut off from the root would have (My)_j <= 0 on its own, and so y'My <= 0,
    but M is positive definite there.
    """
    reached, unseen = [0], list(range(1, len(members)))
    for i in reached:
        budget.check()
        reached += [j for j in unseen if M[i][j] < 0]
        unseen = [j for j in unseen if M[i][j] >= 0]
    if len(reached) == 1:
        return (), []
    return _restricted(members, M, reached) if unseen else (members, M)


def _restricted(members: _Members, M: _Square, kept: list[int]) -> tuple[_Members, _Square]:
    return tuple(members[i] for i in kept), [[M[i][j] for j in kept] for i in kept]


def _is_plainly_positive(M: _Square) -> bool:
    """Whether M is positive definite, as it is or with its positive off-diagonal entries cleared.

    Either makes y'My > 0 for all nonzero y >= 0.
    """
    if not 3 < len(M) <= 100:  # smaller ones end sooner by branching
        return False
    cleared = [[v if i == j else min(v, 0) for j, v in enumerate(row)] for i, row in enumerate(M)]
    return is_positive_definite(M) or is_positive_definite(cleared)
