"""--gap and --initial."""

import json
from pathlib import Path

import networkx as nx
import pytest

import graphiqp
from graphiqp._cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("model.lp").write_text(
        "Minimize\n [ 2 x^2 + 2 y^2 ] / 2 - 9 x - 30 y\nGeneral\n x y\nEnd\n"
    )
    nx.write_edgelist(nx.random_regular_graph(3, 400, seed=1), "cubic.txt", data=False)
    graphs = nx.petersen_graph(), nx.wheel_graph(8)
    Path("two.g6").write_bytes(b"".join(nx.to_graph6_bytes(G, header=False) for G in graphs))
    assert main(["generate", "cover", "--parameter=3", "--size=1e6", "--output=types.json"]) == 0

    def run(line):
        capsys.readouterr()
        return main(line.split()), *capsys.readouterr()

    return run


@pytest.mark.parametrize("share", ["0.95", "95%", "19/20"])
def test_a_gap_stops_with_exit_code_3_and_a_result_that_verifies(run, share):
    code, out, _ = run(f"arrange cubic.txt --gap {share} --time-limit 600 -o r.json")
    assert code == 3 and "stopped by the gap limit" in out
    assert json.loads(Path("r.json").read_text())["status"] == "gap_limit"
    assert run("verify cubic.txt r.json")[0] == 0


@pytest.mark.parametrize(
    "line",
    [
        "sum-cover karate",
        "crossing petersen",
        "densest karate --size 5",
        "params karate",
        "solve model.lp",
        "formula petersen",
    ],
)
def test_every_search_that_optimises_takes_a_gap(run, line):
    code, out, _ = run(f"{line} --gap 1 --json")
    assert (code, json.loads(out)["status"]) in [(0, "optimal"), (3, "gap_limit")]


@pytest.mark.parametrize(
    "line",
    [
        "arrange florentine",
        "arrange types.json",
        "sum-cover karate --weighted",
        "densest karate --size 9",
        "densest types.json --size 1000",
        "params les-miserables",
        "params types.json",
        "solve model.lp",
    ],
)
def test_a_saved_result_is_resumed_in_place(run, line):
    assert run(f"{line} -o r.json")[0] == 0
    best = json.loads(Path("r.json").read_text())["value"]
    assert run(f"{line} --initial r.json --time-limit 0 -o r.json")[0] in (0, 3)
    assert json.loads(Path("r.json").read_text())["value"] == best


def test_each_graph_starts_from_its_own_result(run):
    _, first, _ = run("arrange two.g6 --json -o r.json")
    _, again, _ = run("arrange two.g6 --json --initial r.json --time-limit 0")
    values = [[json.loads(line)["value"] for line in out.splitlines()] for out in (first, again)]
    assert values[0] == values[1]
    Path("one.json").write_text(first.splitlines()[0])
    code, _, err = run("arrange two.g6 --initial one.json")
    assert code == 0 and "fewer results" in err


def test_a_point_goes_by_its_names(run):
    swapped = graphiqp.IQP([[1, 0], [0, 1]], [-30, -9], names=["y", "x"])
    Path("r.json").write_text(graphiqp.solve(swapped).to_json())
    assert (
        json.loads(run("solve model.lp --initial r.json --time-limit 0 --json")[1])["value"] == -245
    )


@pytest.mark.parametrize(
    ("saved", "line", "complaint"),
    [
        ("arrange florentine", "arrange petersen --initial r.json", "is not in the graph"),
        ("arrange petersen", "arrange karate --initial r.json", "lacks the vertex"),
        ("arrange petersen", "densest petersen --initial r.json", "cannot start from"),
        ("arrange petersen", "solve model.lp --initial r.json", "cannot start from"),
        ("densest karate --size 3", "densest karate --size 4 --initial r.json", "size is 4"),
        ("arrange petersen", "crossing petersen --initial r.json", "unrecognized"),
        ("arrange petersen", "arrange petersen --initial none.json", "none.json"),
        ("arrange petersen", "arrange petersen --initial r.json --certificate r.json", "overwrite"),
        ("arrange two.g6", "arrange two.g6 --initial r.json -o r.json", "overwrite"),
        ("arrange two.g6", "arrange petersen --initial r.json", "several results"),
        ("arrange petersen", "arrange petersen --gap=-1", "expected a share"),
        ("arrange petersen", "classify model.lp --gap 1", "unrecognized"),
    ],
)
def test_what_does_not_fit_is_refused_and_the_file_kept(run, saved, line, complaint):
    run(f"{saved} -o r.json")
    before = Path("r.json").read_text()
    code, _, err = run(line)
    assert code == 2 and complaint in err and Path("r.json").read_text() == before
