"""Files as other programs write them: graph formats, archives, workbooks and models."""

import gzip
import io
import sys
import zipfile
from fractions import Fraction
from itertools import product

import openpyxl
import pyscipopt
import pytest

from graphiqp import IQP, InputError, read_graph, read_graphs, read_problem
from graphiqp._formats import limits
from tests.graphiqp.formats.samples import edge_set, notices, pairs, read

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


def model(text, **options):
    return read_problem(io.StringIO(text), **options)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.gv", '/* a -- z */ DiGraph "x{" {\n# 1 "f"\nrank=min; a:n:e -> b -> "c"; z [k=v] }'),
        ("g.dot", 'graph { node [k=<<b>a--z</b>>] subgraph s {a c} z; "b"+"" -- subgraph s {} }'),
        ("g.dot", 'graph { 1 [label=a] 2 [label=b] 3 [label=c] 4 [label="z"] 1, 3 -- 2 }'),
        ("g.sif", "b pp a c\nz\n"),
        ("g.sif", "source\tkind\ttarget\na\tbinds to\tb\nc\tpd\tb\nz\n"),
        ("g.lgl", "# b\na\nc\n# z\n"),
        ("g.tgf", "7 a\n8 b\n9 c\n5 z\n#\n7 8 is near\n8 9\n"),
        ("g.json", '{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}, {"name": "z"}],'
         '"links": [{"source": 0, "target": 1}, {"source": 1, "target": 2}]}'),
        ("g.cyjs", '{"elements":'
         '[{"data": {"id": "a"}}, {"data": {"id": "b"}}, {"data": {"id": "z"}},'
         '{"data": {"id": "c"}}, {"data": {"source": "a", "target": "b"}},'
         '{"data": {"source": "c", "target": "b"}}]}'),
    ],
)  # fmt: skip
def test_a_path_and_a_lone_vertex(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    for G in (read_graph(tmp_path / name), read(zipped({name: text}))):
        assert (set(G), edge_set(G)) == (set("abcz"), pairs("a-b,b-c"))


def test_a_dot_file_may_hold_several_graphs():
    assert [G.size() for G in read_graphs(io.StringIO("graph {a--b}\ngraph {a--b--c}"))] == [1, 2]


def test_an_edge_list_with_a_bare_comment_is_no_tgf():
    assert read("1 2\n2 3\n3 4\n#\n1 3\n").size() == 4
    assert read("# 1\n1 2\n1 3\n# 2\n2 3\n").size() == 3


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("g.dot", "graph { a -- b", "truncated"),
        ("g.dot", "graph {\n a - b }", "line 2: .*quote names"),
        ("g.dot", "graph " + "{" * 500, "nested deeper"),
        ("g.sif", "a pp b\nc d\n", "line 2: expected a vertex, a relation"),
        ("g.tgf", "1 a\n2 b\n#\n1 3\n", "line 4: .*no node"),
        ("g.gra", "3\n2\n1 2 1\n1 0 2", "truncated"),
        ("g.gra", "3\n2\n1 2 1\n1 0 2 0 -1", "does not list"),
        ("g.txt", "[(0, 1), (1, 2)", "truncated"),
        ("g.json", '{"a": ["b"]}', '"nodes"'),
        ("g.txt", "DL\nNR = 2, NC = 2\ndata:\n1 2\n", "UCINET DL"),
        ("g.dl", "1 2\n", "UCINET DL"),
        ("g.txt", "title  key\n3 1 1 1 0\nRSA 2 2 1 0\n(16I5) (16I5)\n", "Harwell-Boeing"),
        ("g.xml", '<?xml version="1.0"?>\n<gxl/>', "GXL"),
        ("g.mtx", "%%MatrixMarket matrix coordinate\n6000000 7000000 0\n", "line 2: .*limit"),
        ("g.txt", "% bip\n% 1 6000000 7000000\n1 1\n", "line 2: .*limit"),
        ("g.gr", "p ocr 6000000 7000000 0\n", "line 1: .*limit"),
    ],
)  # fmt: skip
def test_refusals_name_the_cause(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        read_graph(tmp_path / name)


def test_a_zip_archive_is_its_one_file():
    beside = {"net/": "", "net/README.html": "hello", "__MACOSX/._g": "x", "net/.DS_Store": "x"}
    for content in ("1 2\n", gzip.compress(b"1 2\n"), workbook(one=[[1, 2]])):
        assert list(read(zipped({"net/g": content, **beside})).edges) == [(1, 2)]


def test_a_workbook_is_read_like_a_table():
    rows = [["Links, 2020"], [], ["from", "to", "km"], ["#a", "b, c", 0.1], [7, "#a", 1.234]]
    G = read(workbook(notes=[["Read me"]], data=rows), weight="km")
    assert list(G.edges(data="weight")) == [
        ("#a", "b, c", Fraction(1, 10)),
        ("#a", "7", Fraction(617, 500)),
    ]
    assert "read the sheet 'Edges'" in notices(workbook(nodes=[[1, "a"]], Edges=[[1, 2]]))[0]


def test_archives_that_cannot_be_read(monkeypatch):
    plain = workbook(one=[[1, 2]])
    with zipfile.ZipFile(io.BytesIO(plain)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet2.xml"
    monkeypatch.setattr(limits, "MAX_BYTES", 2**20)
    monkeypatch.setattr(limits, "MAX_ENTRIES", 1000)
    for content, message in [
        (zipped({"a": "1 2", "b": "1 2"}), "holds 2 files"),
        (zipped({"a": "1 2\n" * 2**19}), "limit of 1 MiB"),
        (zipped({"a": "1 2"})[:-9], "truncated"),
        (zipped({"mimetype": "x", "content.xml": ""}), "save it as .xlsx"),
        (workbook(one=[[1, 2]], two=[[3, 4]]), "several sheets"),
        (workbook(one=[["a", "b", "=1+1"]]), "no stored value"),
        (workbook(one=[["a", "b"], ["c", None]]), "line 2: expected two vertices"),
        (zipped({**parts, sheet: parts[sheet][:-30]}), "damaged"),
        (zipped({**parts, sheet: b'<!DOCTYPE x [<!ENTITY a "b">]>' + parts[sheet]}), "entity"),
        (zipped({**parts, sheet: parts[sheet].replace(b'r="1"', b'r="999999999"')}), "cells"),
    ]:
        with pytest.raises(InputError, match=message):
            read(content)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=r"graphiqp\[formats\]"):
        read(plain)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize(("sense", "weight"), list(product(["minimize", "maximize"], [2, -3])))
def test_the_objective_row_of_scip_is_the_objective(tmp_path, suffix, sense, weight):
    scip = pyscipopt.Model()
    scip.hideOutput()
    t, x, y = scip.addVar("t", lb=None), scip.addVar("x", "I", ub=9), scip.addVar("y", "I", -2, 4)
    row = 2 * t - (3 * x * x - 5 * x * y + 4 * x - 7)
    scip.addCons(x + 2 * y <= 8)
    scip.addCons(row >= 0 if (sense == "minimize") == (weight > 0) else row <= 0)
    scip.setObjective(weight * t + y + 5, sense)
    scip.writeProblem(str(tmp_path / f"m.{suffix}"))
    problem = read_problem(tmp_path / f"m.{suffix}")
    assert (sorted(problem.names), problem.maximize) == (["x", "y"], sense == "maximize")
    for a, b in product(range(-1, 11), range(-3, 6)):
        point = [{"x": a, "y": b}[name] for name in problem.names]
        value = weight * Fraction(3 * a * a - 5 * a * b + 4 * a - 7, 2) + b + 5
        assert problem.objective(point) == value
        assert problem.is_feasible(point) == (0 <= a <= 9 and -2 <= b <= 4 and a + 2 * b <= 8)


@pytest.mark.parametrize(
    "row", ["t - [ x^2 ] = 1", "[ x * x ] + 1 <= t", "1 <= t - x^2 <= 8", "t + [ -2 x^2 ] / 2 >= 1"]
)
def test_an_objective_row_in_any_form(row):
    expected = IQP([[1]], [0], lower=0, integer=False, constant=1, names=["x"])
    assert model(f"min\n t\nst\n {row}\nbounds\n t free\nend") == expected


@pytest.mark.parametrize(
    ("objective", "rest"),
    [
        ("- t", "bounds\n t free"),
        ("x", "bounds\n t free"),
        ("t + [ t^2 ] / 2", "bounds\n t free"),
        ("t", ""),
        ("t", "bounds\n -inf <= t <= 5"),
        ("t", "bounds\n t free\ngeneral\n t"),
        ("t", "t + x <= 4\nbounds\n t free"),
        ("t", "t - [ y^2 ] >= 0\nbounds\n t free"),
    ],
)
def test_a_row_that_also_constrains_is_refused(objective, rest):
    with pytest.raises(InputError, match="line 4: quadratic constraints"):
        model(f"min\n {objective}\nst\n t - [ x^2 ] >= 0\n {rest}\nend")


def test_the_sense_of_pulp_is_a_comment():
    body = "ROWS\n N obj\nCOLUMNS\n x obj 1\nENDATA\n"
    assert model(f"*SENSE:Maximize\nNAME\n{body}").maximize
    assert not model(f"*SENSE:Minimize\nNAME\n{body}").maximize
    with pytest.warns(UserWarning, match="line 1: .*contradicts OBJSENSE"):
        assert not model(f"*SENSE:Maximize\nNAME\nOBJSENSE\n MIN\n{body}").maximize


@pytest.mark.parametrize("above", ["", "Bounds\n x <= 3\n", "Generals\n x\n"])
def test_a_heading_may_list_a_variable_named_free(above):
    problem = model(f"Maximize\n free + x\nSubject To\n free + x <= 7\n{above}Binaries free\nEnd")
    assert (problem.names, problem.upper[0], problem.integer[0]) == (("free", "x"), 1, True)


def test_a_heading_that_comes_again_is_a_name():
    problem = model("Maximize\nOBJ: Generals + x\nSubject To\nc: x <= 7\nGenerals\nGenerals\nEnd")
    assert problem.integer == (True, False)


def test_the_files_of_benchmark_libraries():
    box = model("2\n1 -2\n4 3\n3 0\n", format="boxqp")
    binary, cut = (
        model(f"3 2\n1 2 5\n{u} 3 -2\n", format=f) for u, f in ((3, "biqmac"), (2, "maxcut"))
    )
    assert [(p.maximize, p.integer[0]) for p in (box, binary, cut)] == [
        (True, False),
        (False, True),
        (True, True),
    ]
    assert {bound for p in (box, binary, cut) for bound in zip(p.lower, p.upper, strict=True)} == {
        (0, 1)
    }
    for x, y, z in product((0, 1), repeat=3):
        assert box.objective([x, y]) == 2 * x + 3 * x * y + x - 2 * y
        assert binary.objective([x, y, z]) == 10 * x * y - 2 * z
        assert cut.objective([x, y, z]) == 5 * (x != y) - 2 * (y != z)


def test_model_json_needs_no_format():
    assert model('{"Q": [[2]], "c": [0.1]}') == IQP([[2]], ["1/10"])


@pytest.mark.parametrize(
    ("text", "format", "message"),
    [
        ("/* costs */\nmin: 2x + y;\nx + y >= 1;\n", None, "lp_solve"),
        ("max: 2x + y;\nx + y <= 1;\nint x;\n", None, "lp_solve"),
        ("min: +1 x1 -2 x2 ;\n+1 x1 +1 x2 >= 1 ;\n", None, "OPB"),
        ("g3 1 1 0\n 2 1 1 0 0\n", None, r"\.nl"),
        ("Variables z;\ne.. z =e= 1;\nSolve m using lp minimizing z;\n", None, "GAMS"),
        ("2 1\n1 2 3\n", None, "biqmac"),
        ("2\n1 2\n3 4\n", "boxqp", "truncated"),
        ("2 2\n1 2 3\n2 1 3\n", "biqmac", "line 3: .*one triangle"),
        ("2 1\n0 1 3\n", "maxcut", "line 2: expected an index from 1 to 2"),
        ("min\n bin + free\nst\n bin >= 0\nbounds\nbin free\nend", None, "heading or a variable"),
    ],
)
def test_models_that_are_refused(text, format, message):
    with pytest.raises(InputError, match=message):
        model(text, format=format)
