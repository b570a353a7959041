"""`gap`, `initial` and a `progress` function, in every search that optimises."""

import random
from fractions import Fraction
from functools import partial
from itertools import combinations, permutations, product

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphiqp
from graphiqp import IQP, InputError, TypeGraph, _progress, datasets, solve
from graphiqp._api.limits import concluded
from graphiqp.applications.crossing.formulas.formula import Formula, Line
from graphiqp.applications.densest.classes import Choice
from graphiqp.applications.densest.routes import densest_listed
from graphiqp.applications.graph import as_graph
from graphiqp.applications.parameters import minimum_cover
from graphiqp.solver import budget as budgets
from graphiqp.solver import detached, portfolio, sparse
from graphiqp.solver.auto import driver, general
from graphiqp.solver.budget import Budget, Figures, Stopped
from graphiqp.solver.program import Outcome
from graphiqp.solver.status import Status

GAPS = (Fraction(1, 50), Fraction(1, 5), Fraction(3, 4), 5)
arrange, sum_cover = graphiqp.optimal_linear_arrangement, graphiqp.minimum_sum_vertex_cover


@pytest.fixture(autouse=True)
def eager(monkeypatch):
    """Figures are reported at every step, and passed on at every poll."""
    monkeypatch.setattr(portfolio, "_REPORT_SECONDS", -1)
    monkeypatch.setattr(budgets, "_POLL_SECONDS", 0)
    monkeypatch.setattr(_progress, "_SECONDS", 0)


def small_graph(seed, n=7):
    rng = random.Random(seed)
    G = nx.gnp_random_graph(rng.randint(0, n), rng.choice([0.25, 0.5, 0.85]), seed)
    G = nx.relabel_nodes(G, dict(zip(G, rng.sample("abcdefghijklmnop", len(G)), strict=False)))
    for _, _, data in G.edges(data=True):
        data["w"] = rng.choice([1, 2, Fraction(7, 2), 64])
    return G, "w" if seed % 2 else None


def small_types(seed, most):
    rng = random.Random(seed)
    keys = [tuple(v for v in "abcd" if rng.random() < 0.45) for _ in range(rng.randint(1, 4))]
    edges = [pair for pair in combinations("abcd", 2) if rng.random() < 0.3]
    counts = {key: rng.choice([1, rng.randint(1, most), most]) for key in keys}
    return TypeGraph("abcd", edges, counts, clique=seed % 3 == 0)


def cost(G, order, weight, edge):
    at = {v: i for i, v in enumerate(order, 1)}
    return sum(data.get(weight, 1) * edge(at[u], at[v]) for u, v, data in G.edges(data=True))


def exercise(search, best, starts=(), sense=1):
    """Every control against the optimum. `starts` holds witnesses with their values."""

    def checked(**controls):
        seen = []
        result = search(progress=lambda *figures: seen.append(figures), **controls)
        assert seen[-1][:2] == (result.value, result.bound)
        values, bounds, _ = (
            [sense * figure for figure in column if figure is not None]
            for column in zip(*seen, strict=True)
        )
        assert values == sorted(values, reverse=True) and bounds == sorted(bounds)
        assert all(b <= sense * best for b in bounds) and all(v >= sense * best for v in values)
        closed = result.value is not None and result.value == result.bound
        assert (result.status == "optimal") == closed
        return result

    assert checked().value == best
    for gap in GAPS:
        for controls in ({}, *({"initial": start} for start, _ in starts[:1])):
            result = checked(gap=gap, **controls)
            assert result.status in ("optimal", "gap_limit")
            assert abs(result.value - result.bound) <= gap * abs(result.value)
    for start, value in starts:
        result = checked(initial=start)
        assert (result.status, result.value) == ("optimal", best)
        assert sense * checked(initial=start, time_limit=0).value <= sense * value
        assert checked(initial=result, time_limit=0).value == best
    if starts:
        assert checked(initial=result, gap=1000).value == best


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    ("search", "edge"), [(arrange, lambda p, q: abs(p - q)), (sum_cover, min)], ids=["ola", "sum"]
)
def test_orders(search, edge, seed):
    G, weight = small_graph(seed)
    costs = [(order, cost(G, order, weight, edge)) for order in permutations(G)]
    best = min(costs, key=lambda pair: pair[1])
    starts = [random.Random(seed).choice(costs), best]
    for method in ("auto", "prefix"):
        exercise(partial(search, G, weight=weight, method=method), best[1], starts)


@pytest.mark.parametrize("certified", [False, True])
@pytest.mark.parametrize("copies", [2, 25])
def test_each_component_keeps_its_share_of_an_initial_order(copies, certified, tmp_path):
    pieces = [nx.petersen_graph()] * copies + [nx.wheel_graph(7), nx.path_graph(4)]
    G = nx.disjoint_union_all(pieces)
    G = nx.Graph(random.Random(0).sample(list(G.edges), G.number_of_edges()))
    best = arrange(G)
    options = {"certificate": tmp_path / "proof"} if certified else {}
    assert arrange(G, initial=best.order, time_limit=0, **options).value == best.value
    rank = {
        v: i
        for part in nx.connected_components(G)
        for i, v in enumerate(sorted(part, key=best.order.index))
    }
    interleaved = sorted(G, key=rank.get)
    assert arrange(G, initial=interleaved, time_limit=0, **options).value == best.value


def test_a_poor_start_does_not_replace_an_order_that_is_settled():
    G = nx.disjoint_union(nx.path_graph(5), nx.petersen_graph())
    order = arrange(G, initial=[0, 2, 4, 1, 3, *range(5, 15)], time_limit=0).order
    assert cost(G.subgraph(range(5)), order, None, lambda p, q: abs(p - q)) == 4


@pytest.mark.parametrize("seed", range(9))
@pytest.mark.parametrize("most", [3, 2**20])
@pytest.mark.parametrize("search", [arrange, sum_cover])
def test_orders_of_types(search, most, seed):
    G = small_types(seed, most)
    best = search(G)
    blocks = [*((v, 1) for v in G.modulator), *G.counts.items()]
    random.Random(seed).shuffle(blocks)
    exercise(partial(search, G), best.value, [(blocks, float("inf")), (best.blocks, best.value)])
    if most == 3:
        assert search(G, initial=best.order, time_limit=0).value == best.value


@pytest.mark.parametrize("G", [nx.petersen_graph(), small_types(1, 2**20), small_types(2, 3)])
def test_an_arrangements_certificate_proves_the_bound_at_a_gap(G, tmp_path):
    best, path = arrange(G), tmp_path / "proof"

    def search(**controls):
        result = arrange(G, certificate=path, **controls)
        assert graphiqp.check_certificate(G, path) == result.bound
        return result

    exercise(search, best.value, [(best, best.value)])


@pytest.mark.parametrize("seed", range(12))
def test_densest_subgraphs(seed):
    G, weight = small_graph(seed, 10)
    sets = [S for r in range(len(G) + 1) for S in combinations(G, r)]
    edges = {S: sum(d.get(weight, 1) for *_, d in G.subgraph(S).edges(data=True)) for S in sets}
    for size in (None, len(G) // 2):
        values = [
            (S, Fraction(edges[S], max(len(S), 1)) if size is None else edges[S])
            for S in sets
            if size in (None, len(S))
        ]
        best = max(values, key=lambda pair: pair[1])
        for method in ("auto", "iqp"):
            search = partial(graphiqp.densest_subgraph, G, size, weight=weight, method=method)
            exercise(search, best[1], [random.Random(seed).choice(values), best], -1)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("most", [3, 10**30])
def test_sets_of_types(seed, most):
    G = small_types(seed, most)
    for search, sense in [
        (partial(graphiqp.densest_subgraph, G), -1),
        (partial(graphiqp.densest_subgraph, G, G.number_of_nodes() // 2), -1),
        (partial(graphiqp.vertex_cover, G), 1),
        (partial(graphiqp.clique_modulator, G), 1),
    ]:
        best = search()
        starts = [(best.blocks, best.value)] + ([(best.vertices, best.value)] if most == 3 else [])
        exercise(search, best.value, starts, sense)


@pytest.mark.parametrize("seed", range(16))
def test_covers_and_modulators(seed):
    rng = random.Random(seed)
    pieces = [
        nx.gnp_random_graph(rng.randint(12, 18), rng.choice([0.4, 0.6]), seed + i)
        if seed % 2
        else nx.random_regular_graph(5, 22, seed + i)
        for i in range(1 + seed % 3)
    ]
    G = nx.disjoint_union_all([*pieces, nx.path_graph(seed % 4)])
    free = [
        v
        for part in nx.connected_components(G)
        for v in nx.max_weight_clique(nx.complement(G.subgraph(part)), None)[0]
    ]
    for search, kept in [
        (graphiqp.vertex_cover, free),
        (graphiqp.clique_modulator, nx.max_weight_clique(G, None)[0]),
    ]:
        starts = [(set(G) - set(kept[i:]), len(G) - len(kept) + i) for i in (1, 0, 2)]
        exercise(partial(search, G), len(G) - len(kept), starts)


def overheard(search, most):
    """The outcome of a search that is stopped at so many reports, and those reports."""
    budget, reports = Budget(listener=lambda *_: None), []

    def relay(*figures):
        reports.append(figures)
        if len(reports) == most:
            budget.interrupt()

    return search(budget.relayed(relay)), reports


def test_components_that_wait_count_by_their_bounds():
    graph = as_graph(nx.disjoint_union_all([nx.random_regular_graph(5, 300, 1)] * 2))
    found, reports = overheard(partial(minimum_cover, graph), 3)
    assert all(value >= len(found.vertices) and bound <= found.bound for value, bound in reports)


def test_a_linear_search_begins_with_its_start():
    program = sparse.sparse_form(IQP(None, [2, 3], [[-3, -5]], [-7], lower=0), Budget())[0]
    assert overheard(partial(general.solve, (9, 9), program.dense()), 1)[0].x is not None


@pytest.mark.parametrize("search", [graphiqp.vertex_cover, graphiqp.clique_modulator])
def test_a_stopped_search_on_types_keeps_its_start(search):
    core = nx.gnp_random_graph(40, 0.5, 1)
    G = TypeGraph(list(core), list(core.edges), {(0, 1): 5})
    best = search(G)
    assert search(G, initial=best, time_limit=0).value == best.value


def test_the_priced_programs_of_a_ratio_report_nothing():
    search = partial(densest_listed, as_graph(nx.karate_club_graph()), None, "iqp", None)
    assert all(value <= Fraction(21, 8) <= bound for value, bound in overheard(search, 0)[1])


def test_a_subgraph_that_peeling_misses_is_found(monkeypatch):
    def poor(graph, size, patience, budget):
        taken = graph.indicator(range(size)).astype(int)
        return Choice(taken, 3, 6)

    monkeypatch.setattr("graphiqp.applications.densest.routes.peeled", poor)
    G = nx.disjoint_union_all([nx.star_graph(9)] * 4 + [nx.complete_graph(4)])
    assert graphiqp.densest_subgraph(G, 4).value == 6


def test_a_cover_with_forced_vertices_starts_from_a_near_optimum():
    for seed in range(4):
        G = nx.disjoint_union(nx.gnp_random_graph(45, 0.6, seed), nx.star_graph(600))
        kept = nx.max_weight_clique(nx.complement(G.subgraph(range(45))), None)[0]
        best = {*range(46)} - set(kept)
        starts = [(best | {kept[0]}, len(best) + 1), (best, len(best))]
        exercise(partial(graphiqp.vertex_cover, G), len(best), starts)


@pytest.mark.parametrize(
    ("G", "best"),
    [
        (nx.complete_graph(6), 3),
        (nx.disjoint_union(nx.petersen_graph(), nx.heawood_graph()), 5),
        (TypeGraph("abcd", [], {tuple("abcd"): 100}), 4900),
    ],
)
def test_crossing_numbers(G, best):
    exercise(partial(graphiqp.crossing_number, G), best)


def small_program(seed, kind):
    rng, n = random.Random(seed), 4
    Q = [[rng.randint(-9, 9) for _ in range(n)] for _ in range(n)]
    A = [[rng.randint(-4, 6) for _ in range(n)] for _ in range(2)]
    maximize = bool(seed % 2)
    if kind == "linear":
        Q = [[0] * n] * n
    elif kind == "concave":
        Q = [[(1 if maximize else -1) * a * b for b in Q[0]] for a in Q[0]]
    elif kind == "split":
        Q = [[Q[i][j] * (i // 2 == j // 2) for j in range(n)] for i in range(n)]
        A = [[*A[0][:2], 0, 0], [0, 0, *A[1][2:]]]
    c = [Fraction(rng.randint(-40, 40), 3) for _ in range(n)]
    constant = rng.choice([0, -100, 1000])
    problem = IQP(Q, c, A, [7, 5], lower=-2, upper=3, constant=constant, maximize=maximize)
    points = filter(problem.is_feasible, product(range(-2, 4), repeat=n))
    values = [(x, problem.objective(x)) for x in points]
    best = (max if maximize else min)(values, key=lambda pair: pair[1])
    return problem, best[1], [rng.choice(values), best], -1 if maximize else 1


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("kind", "method"),
    [
        ("any", "auto"),
        ("linear", "auto"),
        ("split", "auto"),
        ("any", "batch"),
        ("split", "sequential"),
        ("concave", "concave"),
    ],
)
def test_programs(kind, method, seed):
    problem, *rest = small_program(seed, kind)
    exercise(partial(solve, problem, method=method), *rest)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", ["any", "linear"])
def test_a_programs_certificate_proves_the_bound_at_a_gap(kind, seed, tmp_path):
    problem, *rest = small_program(seed, kind)

    def search(**controls):
        result = solve(problem, certificate=tmp_path / "proof", **controls)
        assert graphiqp.check_certificate(problem, tmp_path / "proof") == result.bound
        return result

    exercise(search, *rest)
    assert search(gap=1).status == "gap_limit" or not rest[0]


@pytest.mark.parametrize("kind", ["linear", "split"])
def test_a_search_in_another_process_reports_and_hands_over_its_point(kind, monkeypatch):
    problem, best, starts, _ = small_program(2, kind)
    monkeypatch.setattr(sparse, "_LARGE", 0)
    for method in ("auto", "batch"):
        result = solve(problem, gap=5, initial=starts[0][0], method=method)
        assert result.status in ("optimal", "gap_limit") and result.bound <= best <= result.value


def test_a_gap_stops_the_other_process_and_waits_for_its_point(monkeypatch):
    monkeypatch.setattr(sparse, "_LARGE", 0)
    monkeypatch.setattr(detached, "_GRACE_SECONDS", 0)
    rng, n = random.Random(0), 150
    c, *A = ([rng.randint(20, 99) for _ in range(n)] for _ in range(21))
    knapsack = IQP(None, c, A, [20 * n] * 20, lower=0, upper=1, maximize=True)
    result = solve(knapsack, gap=0.5, progress=lambda value, bound, seconds: seconds > 120)
    assert result.status == "gap_limit"


@pytest.mark.parametrize("seed", range(4))
def test_a_large_piece_reports_with_the_others(seed, monkeypatch):
    problem, *rest = small_program(seed, "split")
    monkeypatch.setattr(sparse, "_LARGE", 0)
    monkeypatch.setattr(detached, "detached", lambda search, budget: search(budget))
    monkeypatch.setattr(driver, "_routes", lambda *pair: [driver._general_route(*pair)])
    exercise(partial(solve, problem), *rest)


TINY = Fraction(1, 3**20_000)


@pytest.mark.parametrize(
    "controls",
    [
        {"gap": TINY},
        {"gap": 1 / TINY},
        {"gap": 0.5, "initial": (0, TINY - Fraction(3, 4))},
        {"time_limit": 0, "initial": (0, TINY - Fraction(3, 4))},
    ],
)
def test_long_numbers_in_a_gap_or_a_start_stay_out_of_a_certificate(
    controls, tmp_path, monkeypatch
):
    monkeypatch.setattr("graphiqp.solver.auto.proofs._GRACE_SECONDS", 600)
    problem = IQP([[1, 1], [0, 2]], [1, 3], integer=[True, False])
    result = solve(problem, certificate=tmp_path / "proof", **controls)
    assert result.status in ("optimal", "gap_limit")
    assert graphiqp.check_certificate(problem, tmp_path / "proof") == result.bound
    assert result.value <= problem.objective(controls.get("initial", result.x))


def test_a_provers_worse_point_does_not_replace_a_long_start(tmp_path, monkeypatch):
    def run(prover, root):
        prover.incumbent.offer(0, (0, 0))
        raise Stopped(Status.TIME_LIMIT)

    monkeypatch.setattr("graphiqp.solver.auto.proofs.Prover.run", run)
    problem, start = IQP([[1, 1], [0, 2]], [1, 3], integer=False), (0, TINY - Fraction(3, 4))
    with pytest.warns(UserWarning, match="no certificate"):
        result = solve(problem, initial=start, time_limit=0, certificate=tmp_path / "proof")
    assert result.value <= problem.objective(start)


def test_a_search_goes_on_if_a_value_nearer_zero_undoes_the_gap(monkeypatch):
    def overshooting(search, program, budget):
        monkeypatch.setattr(driver, "on_dense", lambda *_: search(program.dense(), budget))
        budget.report(9, -9)
        assert budget.figures.enough
        return Outcome(Status.INTERRUPTED, (1,), 1, -9)

    monkeypatch.setattr(sparse, "_LARGE", 0)
    monkeypatch.setattr(driver, "on_dense", overshooting)
    monkeypatch.setattr(driver, "_routes", lambda *pair: [driver._general_route(*pair)])
    result = solve(IQP(None, [1], lower=-9, upper=9), gap=2)
    assert (result.status, result.value) == ("optimal", -9)


def test_a_gap_ends_searches_that_would_not():
    mixed = datasets.random_iqp(60, rows=20, radius=10, seed=1)
    for search, gap in [
        (partial(arrange, nx.random_regular_graph(3, 400, seed=1)), 0.95),
        (partial(sum_cover, nx.random_regular_graph(3, 400, seed=1)), 0.5),
        (partial(graphiqp.crossing_number, nx.complete_graph(14)), 0.9),
        (partial(graphiqp.densest_subgraph, nx.gnp_random_graph(300, 0.5, 1), 40), 2),
        (
            partial(
                graphiqp.vertex_cover,
                nx.disjoint_union_all([nx.random_regular_graph(5, 600, 1)] * 2),
            ),
            0.4,
        ),
        (partial(graphiqp.clique_modulator, nx.gnp_random_graph(500, 0.9, 1)), 0.6),
        (partial(solve, datasets.max_cut_iqp(200)), 2),
        (partial(solve, mixed), 50),
    ]:
        result = search(gap=gap, time_limit=600)
        assert result.status == "gap_limit" and not result.status.proved
        assert 0 < abs(result.value - result.bound) <= Fraction(str(gap)) * abs(result.value)


def test_a_formula_stops_once_the_gap_holds_for_every_n():
    result = graphiqp.crossing_formula(nx.complete_graph(7), gap=0.9, time_limit=600)
    assert result.status == "gap_limit"
    for n in (*range(1, 50), 10**9, 10**9 + 1):
        assert 10 * result.lower(n) >= result.upper(n)


lines = st.builds(Line, st.integers(-60, 60), st.integers(-300, 300))
formulas = st.builds(
    lambda quadratic, even, odd, first: Formula(quadratic, (even, odd)).beginning(first),
    st.integers(0, 6),
    lines,
    lines,
    st.lists(st.integers(0, 9), max_size=3),
)


@given(formulas, formulas, st.sampled_from([0, Fraction(1, 2), Fraction(3, 4), 1]))
def test_formulas_are_compared_at_every_n(lower, upper, share):
    assert lower.reaches(share, upper) == all(
        lower(n) >= share * upper(n) for n in range(1, 10_000)
    )


def test_a_formula_may_fall_short_at_one_n_alone():
    zero = Formula(0)
    for n in (1, 2):
        assert not zero.reaches(1, zero.beginning([0] * (n - 1) + [1]))
    growing = Formula(1)
    for slope, constant in product(range(12), range(-40, 1)):
        line = Formula(0, (Line(slope, constant),) * 2)
        assert growing.reaches(1, line) == all(growing(n) >= line(n) for n in range(1, 60))


@pytest.mark.parametrize("sense", [1, -1])
def test_figures_only_improve(sense):
    figures = Figures(sense=sense)
    for value, bound in [(9, 1), (7, 3), (8, 2), (None, None)]:
        figures.take(value and sense * value, bound and sense * bound)
    assert (figures.value, figures.bound) == (7 * sense, 3 * sense)


def test_an_interruption_is_reported_within_the_gap_too():
    budget = Budget(figures=Figures(1))
    budget.interrupt()
    assert concluded(Status.INTERRUPTED, 10, 9, budget) == "interrupted"


def test_a_true_return_stops_the_search_and_ends_the_calls():
    seen = []
    G = nx.random_regular_graph(3, 400, seed=1)
    result = arrange(G, time_limit=600, progress=lambda *now: seen.append(now) or len(seen) > 2)
    assert result.status == "interrupted" and len(seen) == 3
    assert [now[2] for now in seen] == sorted(now[2] for now in seen)


def test_an_error_in_the_function_reaches_the_caller_and_leaves_no_file(tmp_path):
    with pytest.raises(ZeroDivisionError):
        arrange(nx.petersen_graph(), certificate=tmp_path / "proof", progress=lambda *_: 1 / 0)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("method", ["auto", "batch"])
def test_an_unbounded_program_never_shows_a_bound(method):
    Q = [[0, 1, 0, 0], [1, 0, 0, 0], [0, 0, 1, 1], [0, 0, 1, 2]]
    problem, seen = IQP(Q, [-1, 0, -7, 3], lower=0), []
    for initial in (None, [1, 1, 1, 1]):
        result = solve(
            problem, method=method, gap=9, initial=initial, progress=lambda *now: seen.append(now)
        )
        assert result.status == "unbounded"
    assert {bound for _, bound, _ in seen} == {None}


@pytest.mark.parametrize(
    ("status", "value", "bound", "expected"),
    [
        ("gap_limit", 10, 9, "gap_limit"),
        ("time_limit", -10, -11, "gap_limit"),
        ("gap_limit", 9, 10, "interrupted"),
        ("gap_limit", None, 9, "interrupted"),
        ("gap_limit", 10, 10, "optimal"),
        ("time_limit", 0, -1, "time_limit"),
        ("time_limit", None, None, "time_limit"),
    ],
)
def test_the_results_own_figures_decide_its_status(status, value, bound, expected):
    budget = Budget(figures=Figures(Fraction(1, 10)))
    assert concluded(Status(status), value, bound, budget) == expected


def test_a_point_may_come_by_name():
    problem = IQP([[0, 0], [0, 0]], [1, 2], lower=1, upper=9, names=["x", "y"])
    stopped = solve(problem, initial={"y": 2, "x": "3"}, time_limit=0)
    assert stopped.value <= 7 and solve(problem).values == {"x": 1, "y": 1}
    swapped = IQP([[0, 0], [0, 0]], [0, 0], lower=[1, 5], upper=[1, 5], names=["y", "x"])
    narrow = IQP([[0, 0], [0, 0]], [0, 0], lower=[5, 1], upper=[5, 1], names=["x", "y"])
    assert solve(narrow, initial=solve(swapped)).x == (5, 1)
    assert solve(IQP([[1]], [-4])).values == {"x1": 2}
    empty = solve(IQP([[1]], [0], lower=1, upper=0))
    assert empty.values is None and solve(IQP([[1]], [0]), initial=empty).x == (0,)


def test_a_concave_search_keeps_its_start():
    search = partial(
        graphiqp.minimize_concave,
        lambda x: -abs(x[0] - 2 * x[1]),
        [[2, 3], [-1, 0], [0, -1]],
        [13, 0, 0],
    )
    exercise(search, -8, [((1, 1), -1), ((0, 4), -8)])
    for point in ((9, 9), (0.5, 0)):
        with pytest.raises(InputError, match="integer point of the polytope"):
            search(initial=point)


PATH, STAR, LEAVES = nx.path_graph("abc"), TypeGraph("a", [], {("a",): 3}), frozenset("a")
BOX = IQP([[1, 0], [0, 1]], [0, 0], [[1, 1]], [3], lower=0, names=["x", "y"])


@pytest.mark.parametrize(
    ("search", "initial", "complaint"),
    [
        (partial(arrange, PATH), "ab", "lacks the vertex 'c'"),
        (partial(arrange, PATH), "abcb", "holds 'b' twice"),
        (partial(arrange, PATH), "abd", "'d', which is not a vertex"),
        (partial(arrange, PATH), set("abc"), "the vertices in order"),
        (partial(arrange, PATH), {"a": 1, "b": 0, "c": 2}, "the vertices in order"),
        (partial(arrange, PATH), 7, "the vertices in order"),
        (partial(arrange, PATH), [["a"], "b", "c"], "collection of vertices"),
        (partial(sum_cover, STAR), [("a", 1), (LEAVES, 2)], "2 times, but G 3"),
        (partial(sum_cover, STAR), [("a", 2), (LEAVES, 3)], "2 times, but G 1"),
        (partial(sum_cover, STAR), ["a", (LEAVES, 3)], "just vertices of G, or just blocks"),
        (partial(sum_cover, STAR), [[["a"], 1]], "just vertices of G, or just blocks"),
        (partial(graphiqp.densest_subgraph, PATH, 2), "a", "1 vertices, but size is 2"),
        (partial(graphiqp.densest_subgraph, STAR), [(LEAVES, 4)], "4 times, but G 3"),
        (partial(graphiqp.vertex_cover, PATH), "a", "no vertex cover"),
        (partial(graphiqp.vertex_cover, STAR), [(LEAVES, 2)], "no vertex cover"),
        (partial(graphiqp.clique_modulator, PATH), "b", "no clique modulator"),
        (partial(solve, BOX), [2, 2], "violates inequality 1"),
        (partial(solve, BOX), [0.5, 0], "fractional in 'x'"),
        (partial(solve, BOX), [0], "must have 2 entries"),
        (partial(solve, BOX), {"x": 0}, "lacks the variable 'y'"),
        (partial(solve, BOX), {"x": 0, "y": 0, "z": 0}, "'z', which is no variable"),
    ],
)
def test_a_bad_start_is_refused_by_its_cause(search, initial, complaint):
    with pytest.raises(InputError, match=complaint):
        search(initial=initial)


def test_the_node_view_is_an_order():
    assert arrange(PATH, initial=PATH.nodes).value == 2


@pytest.mark.parametrize("gap", [-0.1, float("nan"), True, "wide", [1]])
def test_a_bad_gap_is_refused(gap):
    for search in (arrange, graphiqp.crossing_formula):
        with pytest.raises(InputError, match="gap"):
            search(PATH, gap=gap)
