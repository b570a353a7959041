"""`solve(certificate=...)`, and what becomes of its files."""

import json
import math
import random
import re
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from graphiqp import IQP, CertificateError, InputError, check_certificate, read_problem, solve
from graphiqp import write_problem as write
from graphiqp._cli import main
from graphiqp.datasets import hardness, steep_iqp
from graphiqp.solver.auto import proofs
from graphiqp.solver.auto.proofs import binary, ledger, minorants, prover
from graphiqp.solver.budget import Budget, Stopped
from graphiqp.solver.program import Outcome
from graphiqp.solver.status import Status
from tests.solver.auto.programs import boxed, disguised, inner, minimum, value_at

SHAPES = [(2, 20, 2), (3, 4, 3), (4, 2, 4), (5, 1, 5), (2, 5, 1), (3, 2, 2), (3, 2, 1), (3, 5, 0)]
VERSION_1 = Path(__file__).parent / "program_version_1"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.jsonl"


@pytest.fixture
def no_search(monkeypatch):
    """The prover starts without a point."""
    monkeypatch.setattr(proofs, "solve_problem", lambda *_: Outcome(Status.TIME_LIMIT))


def small(seed):
    rng = random.Random(seed)
    return rng, IQP(**boxed(rng, *SHAPES[seed % len(SHAPES)]))


def changed(problem, **changes):
    return IQP(**{**vars(problem), **changes})


def assert_proved(problem, path, best):
    result = solve(problem, certificate=path)
    assert result.status == ("infeasible" if best is None else "optimal")
    assert result.value == result.bound == best
    nothing = -math.inf if problem.maximize else math.inf
    assert check_certificate(problem, path) == (nothing if best is None else best)


def rules(path):
    return {json.loads(line)[0] for line in path.read_text().splitlines()[1:]}


@pytest.mark.parametrize("seed", range(64))
def test_small_programs_in_any_disguise(path, seed):
    rng, problem = small(seed)
    best = minimum(problem)
    assert_proved(problem, path, best)
    assert_proved(disguised(rng, problem), path, best)
    third = Fraction(-1, 3)
    Q, c = [[third * e for e in row] for row in problem.Q], [third * e for e in problem.c]
    mirrored = changed(problem, Q=Q, c=c, constant="1/7", maximize=True)
    assert_proved(mirrored, path, None if best is None else third * best + Fraction(1, 7))


@pytest.mark.parametrize("seed", range(64, 112))
def test_the_prover_finds_the_optimum_alone(path, seed, no_search):
    _, problem = small(seed)
    assert_proved(problem, path, minimum(problem))


@pytest.mark.parametrize("seed", range(24))
def test_large_numbers_and_missing_bounds(path, seed):
    rng = random.Random(seed)
    arguments = boxed(
        rng, 4, rng.choice([2**31, 2**64, 10**30]), seed % 5, "convex" if seed % 2 else None
    )
    if seed % 2:
        arguments.update(lower=None, upper=None)
    problem = IQP(**arguments)
    assert_proved(problem, path, solve(problem).value)


@pytest.mark.parametrize(
    ("problem", "best"),
    [
        (IQP([], []), 0),
        (IQP([[0]], [0], [[0]], [-1]), None),
        (IQP([[0, 1], [0, 0]], [1, 1], lower=1), 3),
        (IQP([[-1, 1], [0, 1]], [0, 0], lower=[-3, None], upper=[3, None]), -11),
        (IQP([[-1, -2], [0, 0]], [0, 7], lower=0, upper=[3, None]), -9),
        (IQP([[1, -2], [0, 1]], ["-1/2", "1/2"]), 0),
        (IQP([[0, 0], [0, 0]], [3, -3], [[-3, 3]], [-1]), 3),
        (IQP([[1, 0], [0, -1]], [0, 0], A_eq=[[6, 10]], b_eq=[5]), None),
        (IQP([[1, 0], [0, 1]], [0, 0], A_eq=[[6, 35]], b_eq=[1]), 37),
        (IQP([[-1]], [0], lower=0, upper=10**3000), -(10**6000)),
    ],
    ids=range(10),
)
def test_odd_shapes(path, problem, best):
    assert_proved(problem, path, best)


def test_a_tiny_linear_part_beside_a_concave_square(path):
    c = [Fraction(-7, 10**400), Fraction(-3, 10**399)]
    problem = IQP(
        [[-3, 0], [0, 0]], c, [[0, 3]], [2], lower=["-7/2", -2], upper=[2, None], integer=False
    )
    assert_proved(problem, path, problem.objective(["-7/2", "2/3"]))


def gadget(integer=True):
    numbers = hardness.planted_k_sum(3, 3, solvable=False)
    return hardness.chord_gadget(numbers, integer=integer)


@pytest.mark.parametrize("integer", [True, False])
def test_ties_along_a_long_valley_need_moves(path, integer):
    problem = gadget(integer)
    assert_proved(problem, path, solve(problem).value)
    assert "move" in rules(path)


@pytest.mark.parametrize("seed", range(8))
def test_steep_programs(path, seed):
    problem = steep_iqp(3, seed=seed)
    problem = changed(problem, lower=-(10**9), upper=10**9) if None in problem.upper else problem
    assert_proved(problem, path, solve(problem).value)


def many_binary(seed, n=16):
    rng = random.Random(seed)
    arguments = boxed(rng, n, 1, kind="indefinite")
    lower = [rng.choice([0, 0, -1]) for _ in range(n)]
    upper = [low + (j != seed) for j, low in enumerate(lower)]
    x = list(map(rng.randint, lower, upper))
    A, A_eq = arguments["A"][: seed % 3], [[1] * n] * (seed % 2)
    b, b_eq = [inner(a, x) for a in A], [inner(a, x) for a in A_eq]
    return IQP(arguments["Q"], arguments["c"], A, b, A_eq=A_eq, b_eq=b_eq, lower=lower, upper=upper)


@pytest.mark.parametrize("seed", range(6))
def test_every_first_order_bound_that_passes_closes_its_case(path, seed, compiled, monkeypatch):
    problem, looks, look = many_binary(seed), [], binary.Binary.look
    X = (np.arange(1 << 16)[:, None] >> np.arange(16) & 1) + problem.lower
    X = X[(problem.upper >= X).all(axis=1)]
    for a, low, high in [
        *zip(problem.A, [-999] * 9, problem.b, strict=False),
        *zip(problem.A_eq, problem.b_eq, problem.b_eq, strict=True),
    ]:
        X = X[(low <= X @ a) & (X @ a <= high)]
    values = ((X @ np.array(problem.Q, dtype=float) + problem.c) * X).sum(axis=1)

    def watched(self, case, most):
        found = look(self, case, most)
        looks.append(bool(found and found.bound and found.bound.value > most))
        return found

    monkeypatch.setattr(binary, "MANY", 4)
    monkeypatch.setattr(prover, "MANY", 4)
    monkeypatch.setattr(binary.Binary, "look", watched)
    assert_proved(problem, path, value_at(problem, X[values.argmin()].tolist()))
    assert any(looks) and len(looks) < 30


class Fuse(Budget):
    """Stops at a given poll."""

    polls = math.inf

    def check(self):
        Fuse.polls -= 1
        if Fuse.polls < 0:
            raise Stopped(Status.MEMORY_LIMIT)


@pytest.mark.parametrize("integer", [True, False])
@pytest.mark.filterwarnings("ignore:no certificate")
def test_a_limit_anywhere_leaves_a_proof_of_the_bound(path, integer, monkeypatch):
    problem = gadget(integer)
    found, bounds = proofs.solve_problem(problem, "auto", Budget()), set()
    monkeypatch.setattr(proofs, "solve_problem", lambda *_: found)
    monkeypatch.setattr("graphiqp._api.limits.Budget", Fuse)
    for polls in (round(1.8**k) for k in range(30)):
        monkeypatch.setattr(Fuse, "polls", polls)
        result = solve(problem, certificate=path)
        assert path.exists() == (result.bound is not None)
        if path.exists():
            assert check_certificate(problem, path) == result.bound <= found.value
            assert (result.status == "optimal") == (result.bound == found.value)
            bounds.add(result.bound)
            path.unlink()
        if result.status == "optimal":
            break
    assert found.value in bounds and len(bounds) > 1


def test_the_prover_stops_before_its_numbers_outgrow_the_checker(path, no_search):
    """Without the optimum at hand, the ranges shrink towards it and never reach it."""
    Q = [[0, 0, 0], [1, "1/4", 0], [0, 0, 1]]
    problem = IQP(Q, [0] * 3, [["1/2", 0, -1]], [-3], lower=0, upper=7, integer=False)
    result = solve(problem, certificate=path, time_limit=20)
    assert check_certificate(problem, path) == result.bound <= 9 <= result.value


def test_no_time_still_gives_a_bound(path, monkeypatch):
    monkeypatch.setattr("graphiqp.solver.auto.proofs._GRACE_SECONDS", 100)
    problem = many_binary(0)
    result = solve(problem, certificate=path, time_limit=0)
    assert check_certificate(problem, path) == result.bound <= solve(problem).value


def test_what_has_no_proof_is_refused_before_the_search(path, monkeypatch):
    monkeypatch.setattr(proofs, "solve_problem", pytest.fail)
    for problem, method, cause in [
        (IQP([[-1]], [0], lower=0), "auto", "give bounds"),
        (IQP(np.eye(300, dtype=int), [0] * 300), "auto", "so large"),
        (IQP([[1]], [0]), "batch", "with a certificate"),
    ]:
        with pytest.raises(InputError, match=cause):
            solve(problem, certificate=path, method=method)
    assert not list(path.parent.iterdir())


def test_an_unbounded_program_gets_a_notice(path):
    with pytest.warns(UserWarning, match="the ray"):
        assert solve(IQP([[0]], [-1], lower=0), certificate=path).status == "unbounded"
    assert not list(path.parent.iterdir())


def mutations(text, rng):
    lines, numbers = text.splitlines(keepends=True), list(re.finditer(r"-?\d+", text))
    for _ in range(12):
        hit, (i, j) = rng.choice(numbers), rng.choices(range(1, len(lines)), k=2)
        value = int(hit[0])
        new = rng.choice([value + 1, value - 1, -value, 2 * value, 0])
        yield f"{text[: hit.start()]}{new}{text[hit.end() :]}"
        yield "".join(lines[:i] + rng.choice([[], [lines[j]], [lines[i]] * 2]) + lines[i + 1 :])
    yield re.sub(r'(?<="cutoff",)-?\d+(?=\])', lambda hit: str(int(hit[0]) + 1), text)


@pytest.mark.parametrize("seed", range(40))
def test_no_mutation_proves_more_than_enumeration(path, seed):
    rng, problem = small(seed)
    solve(problem, certificate=path)
    text = path.read_text()
    others = [
        problem,
        changed(problem, c=[c + rng.randint(-1, 1) for c in problem.c]),
        changed(problem, b=[b + 1 for b in problem.b], upper=[u + 1 for u in problem.upper]),
    ]
    optima, rejected = list(map(minimum, others)), 0
    for forged in (text, *mutations(text, rng)):
        path.write_text(forged)
        for other, best in zip(others, optima, strict=True):
            try:
                bound = check_certificate(other, path)
            except CertificateError:
                rejected += 1
            else:
                assert best is None or bound <= best
    assert rejected


def _optimistic_cutoff(monkeypatch):
    monkeypatch.setattr(ledger.Cutoff, "excludes", lambda self, bound: bound + 2 > self.most)


def _short_reach(monkeypatch):
    reaches = minorants.Gap.reaches
    monkeypatch.setattr(
        minorants.Gap, "reaches", lambda *given: {a: r / 2 for a, r in reaches(*given).items()}
    )


def _forgotten_blocker(monkeypatch):
    dichotomy = prover.moves.dichotomy

    def careless(case, region, frame, move, budget):
        return dichotomy(case, region, frame, move._replace(blockers=move.blockers[1:]), budget)

    monkeypatch.setattr(prover.moves, "dichotomy", careless)


@pytest.mark.parametrize("plant", [_optimistic_cutoff, _short_reach, _forgotten_blocker])
def test_a_fault_in_the_prover_gives_a_certificate_that_fails(path, plant, monkeypatch):
    plant(monkeypatch)
    with pytest.raises(CertificateError):
        for problem in (gadget(), *(small(seed)[1] for seed in range(60))):
            with suppress(RuntimeError):
                solve(problem, certificate=path)
                check_certificate(problem, path)


@pytest.mark.parametrize("lie", [Status.OPTIMAL, Status.INFEASIBLE])
def test_a_false_answer_of_the_search_gets_no_certificate(path, lie, monkeypatch):
    wrong = Outcome(lie, (3,), 9, 9) if lie is Status.OPTIMAL else Outcome(lie)
    monkeypatch.setattr(proofs, "solve_problem", lambda *_: wrong)
    with pytest.raises(RuntimeError, match="has a bug"):
        solve(IQP([[1]], [0], lower=2), certificate=path)
    assert not path.exists()


@pytest.mark.parametrize("model", sorted(VERSION_1.glob("*.json")), ids=lambda path: path.stem)
def test_version_1_is_still_checked(model):
    problem = read_problem(model)
    assert check_certificate(problem, model.with_suffix(".jsonl.gz")) == solve(problem).value


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return lambda line: (main(line.split()), "".join(capsys.readouterr()))


def test_the_command_checks_optimality(run):
    write(IQP([[0, 1], [0, 0]], [0, 0], [[2, 3]], [101], lower=0, maximize=True), "model.lp")
    write(IQP([[0, 1], [0, 0]], [0, 0], [[2, 3]], [105], lower=0, maximize=True), "easier.lp")
    assert run("solve model.lp -o result.json --certificate proof.gz")[0] == 0
    code, said = run("verify model.lp result.json --certificate proof.gz")
    assert code == 0 and "bound 425, so optimality is checked" in said and "no bound" not in said
    code, said = run("verify easier.lp result.json --certificate proof.gz")
    assert code == 1 and "the certificate fails: line" in said
    assert run("verify model.lp result.json --certificate missing")[0] == 2
    record = {**json.loads(Path("result.json").read_text()), "x": [1, 1], "value": 1}
    for claims, expected, words in [
        ({"bound": 1}, 1, "bound 425, not 1"),
        ({"status": "time_limit"}, 0, "leaves optimality open"),
        ({"status": "infeasible", "x": None, "value": None, "bound": None}, 1, "not infeasibility"),
        ({"status": "unbounded"}, 2, "no certificate"),
        ({"problem": "classify"}, 2, "no certificate"),
    ]:
        Path("forged.json").write_text(json.dumps({**record, **claims}))
        code, said = run("verify model.lp forged.json --certificate proof.gz")
        assert code == expected and words in said


def test_the_command_checks_infeasibility_and_arrangements(run):
    write(IQP([[1]], [0], A_eq=[[2]], b_eq=[1]), "none.lp")
    for command, source, words in [
        ("solve", "none.lp", "infeasibility is checked"),
        ("arrange", "petersen", "optimality is checked"),
    ]:
        assert run(f"{command} {source} -o result.json --certificate proof")[0] == 0
        code, said = run(f"verify {source} result.json --certificate proof")
        assert code == 0 and words in said
