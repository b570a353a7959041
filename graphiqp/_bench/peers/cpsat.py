"""CP-SAT: programs with a variable per product, and the usual models of three graph problems."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model

from graphiqp._bench.instances import Instance
from graphiqp._bench.peers import constraints, largest_number, linear, program_of, quadratic_terms
from graphiqp._bench.solvers import Claim, timed
from graphiqp._formats.results import result_json
from graphiqp.applications.graph import Graph, as_graph
from graphiqp.applications.typegraph import TypeGraph
from graphiqp.solver.budget import Budget
from graphiqp.solver.errors import InputError
from graphiqp.solver.exact.linalg import identity
from graphiqp.solver.exact.lp import minimize_linear
from graphiqp.solver.program import Program
from graphiqp.solver.status import Status

_LARGEST = 2**62
_MOST_EDGES = 100_000
_OVERFLOW = "needs numbers beyond 64 bits"
_STATUSES = {cp_model.OPTIMAL: "optimal", cp_model.INFEASIBLE: "infeasible"}

_Reader = Callable[[Any, str], dict[str, Any]]
"""From the solver and its status to the witness, as fields of a `Claim`."""


def attempt(instance: Instance, seconds: float) -> Claim:
    model = cp_model.CpModel()
    if instance.problem in ("arrange", "sum-cover"):
        read = _ordering(model, instance.problem, _listed(instance))
    elif instance.problem == "densest" and instance.size is not None:
        read = _densest(model, instance.size, _listed(instance))
    else:
        read = _program(model, program_of(instance, continuous=False))
    if model.validate():
        raise InputError(_OVERFLOW)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.absolute_gap_limit = 0  # the gap is compared in doubles
    answer, elapsed = timed(lambda: solver.solve(model))
    if answer == cp_model.MODEL_INVALID:
        raise InputError(_OVERFLOW)
    status = _STATUSES.get(answer, "time_limit")
    witness = read(solver, status) if answer in (cp_model.OPTIMAL, cp_model.FEASIBLE) else {}
    return Claim(status, elapsed, counters={"nodes": solver.num_branches}, **witness)


def _program(model: Any, p: Program) -> _Reader:
    domains = [_domain(p, axis) for axis in identity(p.n)]
    if max([largest_number(p), *(v * v for domain in domains for v in domain)]) >= _LARGEST:
        raise InputError(_OVERFLOW)
    x = [model.new_int_var(low, high, "") for low, high in domains]
    for row in constraints(p, x):
        model.add(row)
    objective = linear(p.c, x)
    for weight, i, j in quadratic_terms(p):
        corners = [u * v for u in domains[i] for v in domains[j]]
        product = model.new_int_var(0 if i == j else min(corners), max(corners), "")
        model.add_multiplication_equality(product, [x[i], x[j]])
        objective += weight * product
    model.minimize(objective)
    return lambda solver, _: {"x": tuple(map(solver.value, x))}


def _domain(p: Program, axis: tuple[int, ...]) -> tuple[int, int]:
    """The range of a variable over the region, which CP-SAT needs and is given for free."""
    ends = []
    for sign in (1, -1):
        end = minimize_linear([sign * v for v in axis], p.A, p.b, p.A_eq, p.b_eq, budget=Budget())
        if end.status is Status.UNBOUNDED:
            raise InputError("needs a bounded region")
        ends.append(sign * math.ceil(end.value or 0))
    return min(ends), max(ends)  # where they cross, the rows leave no point anyway


def _listed(instance: Instance) -> Graph:
    G = instance.data
    if max(G.number_of_nodes(), G.number_of_edges()) > _MOST_EDGES:
        raise InputError("needs every vertex and edge listed, and there are too many")
    graph = as_graph(G.to_networkx() if isinstance(G, TypeGraph) else G, instance.weight)
    if graph.n * graph.total_weight >= _LARGEST:
        raise InputError(_OVERFLOW)
    return graph


def _ordering(model: Any, problem: str, graph: Graph) -> _Reader:
    """A different position for each vertex, with twins in a fixed order."""
    n = len(graph.labels)
    place = [model.new_int_var(1, n, "") for _ in range(n)]
    model.add_all_different(place)
    costs = [model.new_int_var(1, n, "") for _ in graph.edges]
    for cost, (u, v) in zip(costs, graph.edges.tolist(), strict=True):
        if problem == "arrange":
            model.add_abs_equality(cost, place[u] - place[v])
        else:
            model.add_min_equality(cost, [place[u], place[v]])
    for u, v in _twin_pairs(graph):
        model.add(place[u] < place[v])
    total = linear(graph.edge_weights.tolist(), costs)
    model.minimize(total)

    def read(solver: Any, status: str) -> dict[str, Any]:
        order = [graph.labels[v] for v in sorted(range(n), key=lambda v: solver.value(place[v]))]
        name = "arrangement" if problem == "arrange" else problem
        return _result(name, graph, status, solver.value(total), order=order)

    return read


def _densest(model: Any, size: int, graph: Graph) -> _Reader:
    """A flag for each vertex, and one for each edge that needs both its ends."""
    chosen = [model.new_bool_var("") for _ in graph.labels]
    inside = [model.new_bool_var("") for _ in graph.edges]
    if size > len(chosen):
        raise InputError("the size passes the number of vertices")
    model.add(sum(chosen) == size)
    for flag, (u, v) in zip(inside, graph.edges.tolist(), strict=True):
        model.add_min_equality(flag, [chosen[u], chosen[v]])
    for u, v in _twin_pairs(graph):
        model.add(chosen[u] >= chosen[v])
    total = linear(graph.edge_weights.tolist(), inside)
    model.maximize(total)

    def read(solver: Any, status: str) -> dict[str, Any]:
        vertices = [v for v, flag in zip(graph.labels, chosen, strict=True) if solver.value(flag)]
        return _result("densest", graph, status, solver.value(total), size=size, vertices=vertices)

    return read


def _twin_pairs(graph: Graph) -> list[tuple[int, int]]:
    """Successive twins: the same neighbours and weights, not counting or counting themselves."""
    neighbours: list[set[tuple[int, int]]] = [set() for _ in graph.labels]
    for (u, v), weight in zip(graph.edges.tolist(), graph.edge_weights.tolist(), strict=True):
        neighbours[u].add((v, weight))
        neighbours[v].add((u, weight))
    classes: dict[frozenset[tuple[int, int]], list[int]] = {}
    for v, around in enumerate(neighbours):
        for key in (frozenset(around), frozenset(around | {(v, 1)})):
            classes.setdefault(key, []).append(v)
    return [pair for members in classes.values() for pair in pairwise(members)]


def _result(problem: str, graph: Graph, status: str, total: int, **witness: Any) -> dict[str, Any]:
    value = graph.in_units(total)
    head = {"status": status, "value": value, "bound": value if status == "optimal" else None}
    return {
        "value": value,
        "result": result_json(problem, {**head, **witness}, weighted=graph.weighted),
    }
