"""Programs of many variables with short ranges: binary, ternary, or continuous in a box.

`box` puts such a program on an integer grid. `reduction` and `roof` shrink its ranges,
`elimination` solves it if it is sparse, `annealing` finds points, and `search` branches, with the
bound of `admm`.
"""

from graphiqp.solver.auto.narrow.routes import plan

__all__ = ["plan"]
