import io
import json
import os
import signal
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import pytest

import graphiqp
from graphiqp._cli import answering, arguments, main, search
from graphiqp._cli.arguments import COMMANDS, duration
from graphiqp._formats import graphs, models
from graphiqp.applications.ordering.objectives import ARRANGEMENT, SUM_COVER
from graphiqp.solver.errors import notice

VERSION_1 = Path(__file__).parent / "version_1"
COMMAND = [sys.executable, "-m", "graphiqp"]
K33 = "".join(f"{u},{v}\n" for u in "abc" for v in "xyz")
MODEL = "Minimize\n [ 2 x^2 ] / 2 - 2.5 x\nGeneral\n x\nEnd\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("k33.csv").write_text(K33)
    Path("model.lp").write_text(MODEL)

    def run(line, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        code = main(line.split())
        return SimpleNamespace(code=code, **capsys.readouterr()._asdict())

    return run


@pytest.mark.parametrize(
    ("line", "value", "answer"),
    [
        ("arrange k33.csv", 19, "19, proved optimal"),
        ("sum-cover k33.csv", 18, "18, proved optimal"),
        ("crossing k33.csv", 1, "1, proved optimal"),
        ("densest k33.csv", "3/2", "3/2 (~1.5), proved optimal"),
        ("densest k33.csv --size 4 --method iqp", 4, "4, proved optimal"),
        ("params k33.csv", 3, "3, with 1 type"),
        ("solve model.lp", "-3/2", "x = 1"),
        ("classify model.lp", None, "finite, proved"),
    ],
)
def test_each_command_answers_saves_and_verifies(run, line, value, answer):
    summary, as_json = run(f"{line} --output saved.json"), run(f"{line} --json")
    assert (summary.code, summary.err) == (as_json.code, as_json.err) == (0, "")
    assert answer in summary.out
    for result in (json.loads(as_json.out), json.loads(Path("saved.json").read_text())):
        assert (result["status"], result["value"], result["bound"]) == ("optimal", value, value)
    checked = run(f"verify {line.split()[1]} saved.json")
    assert checked.code == 0 and "not optimality" in checked.out
    if value is not None:
        forged = json.dumps({**result, "value": 77})
        assert run(f"verify {line.split()[1]} -", forged).code == 1


@pytest.mark.parametrize("command", ["arrange", "sum-cover", "crossing", "densest", "params"])
def test_a_type_graph_stays_counted(run, command):
    G = {"modulator": ["a", "b"], "types": [{"neighbours": ["a", "b"], "count": 10**12}]}
    Path("huge.json").write_text(json.dumps({"format": "graphiqp-type-graph", "version": 1, **G}))
    answered = run(f"{command} huge.json -o saved.json")
    assert answered.code == 0 and "1,000,000,000,002 vertices" in answered.out
    assert run("verify huge.json saved.json").code == 0


@pytest.mark.parametrize(
    "path", sorted(VERSION_1.glob("*.result.json")), ids=lambda path: path.name
)
def test_version_1_results_still_verify(path):
    assert (
        main(["verify", str(VERSION_1 / path.name.split("-", 1)[0].replace("_", ".")), str(path)])
        == 0
    )


def test_a_result_of_a_later_version_is_refused(run):
    refused = run("verify k33.csv -", '{"format": "graphiqp-result", "version": 99}')
    assert refused.code == 2 and "upgrade" in refused.err


def test_a_result_without_a_witness_is_not_verified(run):
    Path("none.lp").write_text("Minimize\n x\nSubject To\n x <= -1\nEnd")
    assert run("solve none.lp -q -o saved.json").out == "infeasible, proved\n"
    checked = run("verify none.lp saved.json")
    assert checked.code == 1 and "no witness" in checked.out


@pytest.mark.parametrize("command", ["arrange", "sum-cover", "densest"])
@pytest.mark.parametrize(("flag", "kind"), [("", "vertex cover"), ("--clique", "clique modulator")])
def test_the_summary_says_which_parameter_was_used(run, command, flag, kind):
    G = run(f"generate join --base empty:1 --outside 1e6 {flag}").out
    assert f"{kind} of 1," in run(f"{command} - --time-limit 0", G).out


@pytest.mark.parametrize(
    ("G", "expected"),
    [
        (nx.les_miserables_graph(), True),
        (nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 60)), True),
        (nx.gnm_random_graph(110, 1500, seed=1), True),
        (nx.gnm_random_graph(200, 3000, seed=1), False),
    ],
)
def test_params_guesses_as_the_densest_search_warns(run, G, expected):
    nx.write_edgelist(G, "graph.txt", data=False)
    reach = json.loads(run("params graph.txt --json --time-limit 0").out)["within_reach"]
    assert reach["densest --size"] is expected


@pytest.mark.parametrize(
    ("command", "module"),
    [
        ("arrange", "applications.ordering.search"),
        ("sum-cover", "applications.ordering.search"),
        ("crossing", "applications.crossing.search"),
        ("densest", "applications.densest.routes"),
        ("solve", "solver.engine"),
    ],
)
def test_a_command_offers_the_methods_of_its_search(command, module):
    methods = import_module(f"graphiqp.{module}").METHODS
    if isinstance(methods, dict):
        methods = methods[ARRANGEMENT if command == "arrange" else SUM_COVER]
    assert COMMANDS[command].methods == methods


def test_times_take_units():
    assert [*map(duration, ("2", "2s", "2sec", "2m", "2 min", "2h"))] == [2, 2, 2, 120, 120, 7200]


def test_a_notice_names_the_flag_and_quiet_drops_it(run, monkeypatch):
    monkeypatch.setattr(search, "run", lambda args: notice("so pass time_limit") or 0)
    assert run("crossing k33.csv").err == "graphiqp: notice: so set --time-limit\n"
    assert "planted optimum" in run("generate planted").err
    assert run("generate planted --quiet").err == ""


def test_a_file_wins_over_a_built_in_graph(run):
    assert "15 vertices" in run("densest florentine").out
    Path("florentine").write_text(K33)
    assert "6 vertices" in run("densest florentine").out


def test_each_graph_of_a_file_is_answered(run):
    Path("many.g6").write_text("Bw\nC~\nD~{\n")
    assert run("crossing many.g6 -q -o saved.json").out.split() == [
        word for value in "001" for word in (f"{value},", "proved", "optimal")
    ]
    assert run("verify many.g6 saved.json").code == 0
    assert "more results than graphs" in run("verify - saved.json", "Bw\nC~\n").out


def test_a_limit_gives_a_witness_and_exit_code_3(run):
    nx.write_edgelist(nx.gnm_random_graph(40, 120, seed=1), "hard.txt")
    stopped = run("crossing hard.txt --time-limit 0 -o saved.json")
    assert stopped.code == 3 and "not proved optimal; bound" in stopped.out
    assert run("verify hard.txt saved.json").code == 0


def test_notices_are_one_line_and_labels_cannot_drive_the_terminal(run):
    edges = "a\x1b[2J b\nb a\x1b[2J\n"
    answered = run("densest -", edges)
    assert answered.err == "graphiqp: notice: <file>: dropped 1 repeated edge\n"
    assert "a\\x1b[2J" in answered.out and "\x1b" not in answered.out
    assert run("densest - --quiet", edges).err == ""


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("densest florentin", "florentine"),
        ("densest absent.csv", "absent.csv: cannot read"),
        ("densest model.lp", "a model"),
        ("solve k33.csv", "--format"),
        ("densest k33.csv --size 7", "size"),
        ("densest k33.csv --method guess", "method"),
        ("densest k33.csv --time-limit soon", "such as 30"),
        ("densest k33.csv --workers 0", "at least 1"),
        ("densest k33.csv --plot picture.gif", ".svg"),
        ("solve model.lp --plot picture.svg", "no picture"),
        ("verify k33.csv model.lp", "JSON"),
        ("optimise k33.csv", "invalid choice"),
    ],
)
def test_bad_usage_is_one_line_and_exit_code_2(run, line, message):
    failed = run(line)
    assert failed.code == 2 and message in failed.err and failed.err.count("\n") == 1


def test_a_picture_in_tikz(run):
    pytest.importorskip("matplotlib")
    assert run("crossing k33.csv --plot drawing.tex").code == 0
    assert Path("drawing.tex").read_text().count(r"\path[line") == 9


@pytest.mark.parametrize("flag", ["-o absent/r.json", "-o .", "-o k33.csv", "--plot absent/p.svg"])
def test_a_bad_destination_is_found_before_the_search(run, monkeypatch, flag):
    monkeypatch.setattr(graphiqp, "densest_subgraph", None)
    assert run(f"densest k33.csv {flag}").code == 2
    assert Path("k33.csv").read_text() == K33


def test_a_late_failure_to_save_prints_the_result(run, monkeypatch):
    monkeypatch.setattr(answering, "_obstacle", lambda path: None)
    failed = run("densest k33.csv -o absent/r.json")
    assert failed.code == 2 and json.loads(failed.out.splitlines()[-1])["value"] == "3/2"


@pytest.mark.parametrize(
    ("module", "flag", "extra"),
    [
        ("matplotlib", "--plot p.svg", "[plot]"),
        ("distributed", "--scheduler=", "[dask]"),
    ],
)
def test_a_missing_extra_is_named(run, monkeypatch, module, flag, extra):
    monkeypatch.setitem(sys.modules, module, None)
    failed = run(f"densest k33.csv {flag}")
    assert failed.code == 2 and extra in failed.err


def test_scheduler_hands_the_search_an_executor_of_the_cluster(run, monkeypatch):
    distributed = pytest.importorskip("distributed")
    search, sums = graphiqp.densest_subgraph, []

    def spy(*arguments, executor, **options):
        sums.append(executor.submit(sum, [1, 2]).result())
        return search(*arguments, executor=executor, **options)

    monkeypatch.setattr(graphiqp, "densest_subgraph", spy)
    where = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, processes=False, **where) as cluster:
        answered = run(f"densest karate --size 6 -q --scheduler {cluster.scheduler_address}")
    assert (answered.out, sums) == ("14, proved optimal\n", [3])


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_examples_and_loads_nothing_heavy(command):
    code = (
        "import sys; from graphiqp._cli import main; main(); print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, *command.split(), "--help"], capture_output=True, text=True
    )
    assert "examples:" in done.stdout
    assert not {"numpy", "networkx", "flint"} & set(done.stderr.split())


@pytest.mark.skipif(os.name != "posix", reason="needs pipes and signals")
def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "densest", "karate"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(os.name != "posix", reason="needs a terminal and signals")
def test_a_terminal_shows_progress_and_ctrl_c_gives_the_best_so_far(tmp_path):
    nx.write_edgelist(nx.gnm_random_graph(30, 90, seed=1), tmp_path / "hard.txt")
    screen, terminal = os.openpty()
    with subprocess.Popen(
        [*COMMAND, "crossing", tmp_path / "hard.txt", "--json", "--time-limit", "60"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while b"gap" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate()[0])
    os.close(screen)
    assert (process.returncode, result["status"]) == (3, "interrupted")
    assert result["bound"] < result["value"]


def test_ctrl_c_while_reading_is_one_line(run, monkeypatch):
    monkeypatch.setattr(graphs, "graphs_in", lambda *_, **__: signal.default_int_handler(2, None))
    stopped = run("densest k33.csv")
    assert (stopped.code, stopped.err) == (3, "graphiqp: stopped: interrupted\n")


FLOWS = "day;from;to;tonnes;weight\n1;a;b;1;5\n2;b;c;0,5;5\n3;a;c;100;5\n"


@pytest.mark.parametrize(
    ("command", "flags", "value"),
    [
        ("arrange", "--weight tonnes", 102),
        ("arrange", "--weighted", 20),
        ("sum-cover", "--weight tonnes", 102),
        ("crossing", "--weighted", 0),
        ("densest", "--weight tonnes", 50),
    ],
)
def test_weights_go_from_the_file_to_verify(run, command, flags, value):
    Path("flows.csv").write_text(FLOWS)
    answer = run(f"{command} flows.csv --columns from,to {flags} -o saved.json")
    assert answer.code == 0 and f" {value}, proved optimal" in answer.out
    assert run(f"verify flows.csv saved.json --columns 2,3 {flags}").code == 0
    unweighted = run("verify flows.csv saved.json --columns 2,3")
    assert unweighted.code == 1 and "--weighted" in unweighted.out


def test_built_in_graphs_have_the_weights_of_their_sources(run):
    assert run("densest karate --size 2 --weighted -q").out.startswith("7, proved")
    assert run("densest petersen --weighted").code == run("densest karate --weight x").code == 2


@pytest.mark.parametrize("flag", ["--columns 1,2", "--no-header", "--two-mode", "--format gml"])
def test_a_flag_for_reading_gets_a_notice_where_no_table_is_read(run, flag):
    answer = run(f"densest petersen {flag}")
    assert answer.code == 0 and f"{flag.split()[0]} is ignored for a built-in graph" in answer.err
    assert run("solve model.lp -o saved.json").err == run("densest petersen").err == ""
    assert "--header is ignored for a model" in run("verify model.lp saved.json --header").err


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("from,to,weight\na,b,-1\na,b,3\nb,c,1\nc,b,-2.5\n", 5),
        ("p edge 3 2\ne 1 2 1\ne 2 3 -2.5\n", 3),
        ("graph {\n a -- b [weight=-2.5]\n}\n", 2),
    ],
)
def test_a_negative_weight_is_named_by_its_file_and_line(run, text, line):
    Path("signed.txt").write_text(text)
    answer = run("arrange signed.txt --weighted")
    assert answer.code == 2 and f"signed.txt, line {line}: the weight of the edge" in answer.err
    assert run("arrange signed.txt").code == 0


def test_a_negative_listing_may_be_outweighed_or_a_loop(run):
    text = "from,to,weight\na,b,-1\na,b,3\nb,b,-9\n"
    assert run("arrange - --weighted -q", text).out.startswith("2, proved")


def test_a_weighted_benchmark_is_kept_apart(run):
    Path("graphs").mkdir()
    Path("graphs/flows.csv").write_text(FLOWS)
    line = "bench graphs --problem arrange --columns from,to --plots none -q --solvers"
    assert run(f"{line} auto,cpsat --weight tonnes").code == run(f"{line} auto").code == 0
    records = list(map(json.loads, Path("bench-results/records.jsonl").read_text().splitlines()))
    assert [(r["witness"], r["value"]) for r in records] == [("exact", "102")] * 2 + [
        ("exact", "4")
    ]
    assert len({(r["suite"], r["fingerprint"]) for r in records}) == 2
    assert run("bench arrange --weighted").code == 2


def test_the_help_lists_the_formats_that_are_read():
    listed = (arguments._GRAPH_FORMATS, arguments._MODEL_FORMATS)
    for text, readers in zip(listed, (graphs._READERS, models._READERS), strict=True):
        assert set(text.replace(" or ", ", ").split(", ")) == {*readers, "json"}


@pytest.mark.parametrize("problem", ["arrange", "sum-cover", "crossing", "densest"])
def test_version_2_results_still_verify(problem):
    folder = VERSION_1.with_name("version_2")
    files = [str(folder / name) for name in ("k33.csv", f"{problem}.result.json")]
    assert main(["verify", *files, "--weighted"]) == 0
