"""Closest vectors: a strictly convex integer program whose rows and bounds are out of the way.

Its points up to a value are the lattice points of an ellipsoid. `blocks` finds a basis in which
that has few partial points, and `search` enumerates them all.
"""

from graphiqp.solver.auto.closest.search import applies, steps

__all__ = ["applies", "steps"]
