"""How many copies each cluster should get: the quadratic program of one small drawing.

With z_a copies of cluster a, a drawing has

    r + Σ p_a z_a + Σ_{a<b} q_ab z_a z_b + Σ Z(d_a) z_a (z_a − 1) / 2

crossings, where r counts those within the cover, p_a those of a's star with the cover's edges, and
q_ab those between two stars. The z of one type add up to its count, so the constraints are totally
unimodular (Hliněný and Sankaran, "Exact crossing number parameterized by vertex cover").
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, permutations
from math import comb
from typing import Self

from graphiqp.applications.crossing.blocks import Block
from graphiqp.applications.crossing.drawings.clustering import Clustering, stacking
from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import Number

_BALANCING_ROUNDS = 60


@dataclass(frozen=True)
class Costs:
    """r, p and q of the clusters of the types `types`. The diagonal of q holds Z(d)."""

    types: Sequence[int]
    r: int
    p: Sequence[int]
    q: Sequence[Sequence[int]]

    @classmethod
    def of(cls, block: Block, clustering: Clustering) -> Self:
        """The clusters are the nodes that have a rotation, in that order; the rest is fixed."""
        cluster = {node: a for a, node in enumerate(clustering.rotations)}
        weights = block.edge_weights(clustering.origins, clustering.edges)
        r, p, q = 0, [0] * len(cluster), [[0] * len(cluster) for _ in cluster]
        for node, a in cluster.items():
            q[a][a] = stacking(len(clustering.rotations[node]))
        for e, f in clustering.crossings():
            match [
                cluster[v] for v in (clustering.edges[e][1], clustering.edges[f][1]) if v in cluster
            ]:
                case [a, b]:
                    q[a][b] += 1
                    q[b][a] += 1
                case [a]:
                    p[a] += weights[e] * weights[f]
                case _:
                    r += weights[e] * weights[f]
        return cls([clustering.origins[node] for node in cluster], r, p, q)

    def beside(self, other: "Costs", offset: int) -> "Costs":
        """Both drawings, which do not cross. The other's types are numbered from `offset`."""
        q = [[*row, *[0] * len(other.p)] for row in self.q]
        q += [[*[0] * len(self.p), *row] for row in other.q]
        types = [*self.types, *(t + offset for t in other.types)]
        return Costs(types, self.r + other.r, [*self.p, *other.p], q)

    def program(self, counts: Sequence[int], unit: Number = 1) -> IQP:
        """The program, if type t has `counts[t]` vertices and a crossing costs `unit`."""
        types = sorted(set(self.types))
        return IQP(
            [[Fraction(unit * entry, 2) for entry in row] for row in self.q],
            [unit * (p - Fraction(self.q[a][a], 2)) for a, p in enumerate(self.p)],
            A_eq=[[int(s == t) for s in self.types] for t in types],
            b_eq=[counts[t] for t in types],
            lower=0,
            constant=unit * self.r,
        )

    def value(self, z: Sequence[int]) -> int:
        pairs = sum(self.q[a][b] * z[a] * z[b] for a, b in combinations(range(len(z)), 2))
        single = sum(self.p[a] * x + self.q[a][a] * comb(x, 2) for a, x in enumerate(z))
        return self.r + single + pairs

    def solve(self, counts: Sequence[int], budget: Budget) -> list[int]:
        """The best z, by the bundled solver. Raises `Stopped` at a limit."""
        from graphiqp.solver.engine import solve_problem

        outcome = solve_problem(self.program(counts), "auto", budget.inner())
        if not outcome.status.proved:
            raise Stopped(outcome.status)
        return [int(z) for z in outcome.x or ()]

    def balanced(self, start: Sequence[int]) -> list[int]:
        """Copies moved between two clusters at a time, as long as that gains."""
        z, q = list(start), self.q
        pairs = [
            (a, b) for a, b in permutations(range(len(z)), 2) if self.types[a] == self.types[b]
        ]
        load = [p + sum(map(int.__mul__, row, z)) for p, row in zip(self.p, q, strict=True)]
        for _ in range(_BALANCING_ROUNDS):
            before = z.copy()
            for a, b in pairs:
                # Moving t copies from a to b changes the cost by t (slope + t curvature).
                slope, curvature = load[b] - load[a], q[a][a] - q[a][b]
                t = min(z[a], (curvature - slope) // (2 * curvature)) if curvature > 0 else z[a]
                change = t * (slope + t * curvature)
                if t > 0 and (change < 0 or (change == 0 and t == z[a] and z[b] > 0)):
                    z[a], z[b] = z[a] - t, z[b] + t
                    load = [x + t * (row[b] - row[a]) for x, row in zip(load, q, strict=True)]
            if z == before:
                break
        return z


def with_copies(clustering: Clustering, copies: Sequence[int]) -> Clustering:
    """The drawing with these counts for its clusters."""
    counts = list(clustering.counts)
    for node, z in zip(clustering.rotations, copies, strict=True):
        counts[node] = z
    return clustering.recounted(counts)


def reweighted(block: Block, clustering: Clustering, budget: Budget) -> Clustering:
    """The drawing with the best counts for its clusters."""
    if not clustering.rotations:
        return clustering
    return with_copies(clustering, Costs.of(block, clustering).solve(block.counts, budget))
