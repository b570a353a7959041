import bz2
import gzip
import io
import json
import lzma
from pathlib import Path

import igraph
import networkx as nx
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st

from graphiqp import InputError, TypeGraph, read_graph, read_graphs
from graphiqp._formats import limits
from graphiqp._formats.graphs import graph_text
from tests.graphiqp.formats.samples import PAW, PAWS, damaged, edge_set, notices, pairs, read

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
VERSION_1 = Path(__file__).parent / "version_1"


@st.composite
def graphs(draw):
    n = draw(st.integers(1, 70))
    return nx.gnp_random_graph(n, draw(st.floats(0, 1)) ** 3, seed=draw(st.integers(0, 999)))


SAVINGS = {
    "plain": str.encode,
    "marked": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "unmarked utf-16": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "code page": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n").encode(),
    "no last newline": lambda text: text.rstrip("\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.mark.parametrize("name", PAWS)
def test_every_format_is_recognised_however_it_was_saved(name):
    clean = read(PAWS[name])
    assert type(clean) is nx.Graph
    assert nx.is_isomorphic(clean, PAW)
    for how, save in SAVINGS.items():
        G = read(save(PAWS[name]))
        assert (list(G), edge_set(G)) == (list(clean), edge_set(clean)), how


@pytest.mark.parametrize("name", sorted(set(PAWS) - {"graph6", "sparse6", "node-link"}))
def test_keywords_take_any_case(name):
    assert nx.is_isomorphic(read(PAWS[name].upper().replace("<?XML VERSION", "<?xml version")), PAW)


@pytest.mark.parametrize(
    "text",
    [
        "a b\nb c\n",
        "a\tb\t0.5\nb\tc\t2\n",
        "a;b;0,5\nb;c;1,5\n",
        "a b 0,5\nb c 1,5\n",
        "a|b\nb|c\n",
        "sep=;\na;b\nb;c\n",
        '"a" , "b" \n"b" , "c"\n',
        "Source,Target\na,b\nb,c\n",
        "weight,to,from\n1,b,a\n1,c,b\n",
        "id,source,target\n7,a,b\n8,b,c\n",
        '"","from","to"\n"1","a","b"\n"2","b","c"\n',
        '"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n',
        '"","V1","V2"\n"1","a","b"\n"2","b","c"\n',
        "id,x,y\n1,a,b\n2,b,c\n",
        "a knows b\nb likes c\n",
        "source,target\na,b\nsource,target\nb,c\n",
        "0,1\na,b\nb,c\n",
        "Unnamed: 0,x,y\n0,a,b\n1,b,c\n",
        "who,whom,times\na,b,3\nb,c,4\n",
        "protein1 protein2\na b\nb c\n",
        "#ID\tInteractor A\tInteractor B\n7\ta\tb\n8\tb\tc\n",
        "My network,\n,\nsource,target\na,b\n,\nb,c\n",
        "My network\nsaved today\n\nsource,target\na,b\nb,c\n",
        "Friends in the class\na b\nb c\n",
        ",,\n,a,b,\n,b,c,\n",
        "a b {}\nb c {'weight': 3, 'colour': 'red'}\n",
        "a -- b\nb -> c\n",
        "(a, b),\n(b, c)\n",
        "a b # first\nb c\n",
        "a b 2.5\nb c\n",
        "```\n| from | to |\n| --- | --- |\n| a | b |\n| b | c |\n```\n",
        "from,to,weight\n-,-,-\na,b,1\nb,c,2\nTotal,,3\n",
        "a,b,0,0,1\nb,c,0,0,0\n",
        "a,b,c,\n0,1,0,a\n1,0,1,b\n0,1,0,c\n",
        ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
        ",c,a,b\na,,,x\nb,x,x,\nc,,,x\n",
        "name;a;b;c\na;0;0,5;0\nb;0,5;0;2\nc;0;2;0,0\n",
        "a b c\na 0 1 0\nb 1 0 1\nc 0 1 0\n",
        "a,b,c\n0,1,0\n1,0,1\n0,1,0\n",
        "\ta\tc\nb\t3\t1\n",
        "Visits,,\n,a,c\nb,3,1\nTotal,3,1\n",
    ],
)
def test_tables_as_people_save_them(text):
    G = read(text)
    assert (set(G), edge_set(G)) == (set("abc"), pairs("a-b,b-c"))


@pytest.mark.parametrize(
    ("text", "options", "n", "m"),
    [
        ("% bip unweighted\n% 3 2 2\n1 1\n1 2\n2 1\n", {}, 4, 3),
        ("% bip\n% 2 3 2\n1 1\n3 2\n", {}, 5, 2),
        ("% asym positive\n% 3 4 4\n1 2 5\n2 1 1\n2 3 1\n", {}, 4, 2),
        ("1 1\n1 2\n2 1\n", {"two_mode": True}, 4, 3),
        (",a,b\na,1,1\nb,1,0\n", {"two_mode": True}, 4, 3),
        (",a,b\nx,1,1\ny,1,0\n", {"two_mode": False}, 2, 1),
        (",u,v\nx,1,0\nx,0,1\nx,0,0\n", {}, 5, 2),
        (",X1,New.York\n1,0,1\nNew York,1,0\n", {}, 2, 1),
        (",1,2,3\n1,0,2,0\n2,2,0,5\n3,0,5,0\n", {}, 3, 2),
        ("1,0,3\n0,0,1\n1,0,0\n0,0,2\n0,0,0\n", {}, 8, 5),
        ("0 1 1\n0 2 1\n0 3 1\n", {}, 4, 3),
        ("0 1 2\n1 2 3\n2 3 4\n", {}, 4, 3),
        ("0 1 0\n0 2 0\n1 2 0\n", {}, 3, 3),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", {}, 3, 2),
        ("1.0e+00 2.0e+00\n2.0e+00 1.0e+05\n100000 1\n", {}, 3, 3),
        ("1.000;1\n1;2\n", {}, 3, 2),
        ("Zo\u00eb Ben\nZoe\u0308 Cy\n", {}, 3, 2),
        ("Zoë Ben\nZoë Cy\n".encode() + b"Cy Ren\xe9\n", {}, 4, 3),
        ("user,film,rating\nAda,12,5\nBen,12,4\n", {}, 3, 2),
        ("name,chess,golf\nAda,2,0\nBen,1,1\n", {}, 4, 3),
        ("01 1\n1 2\n", {}, 3, 2),
        ('"V1" "V2" "V3"\n"1" 0 1 0\n"2" 1 0 1\n"3" 0 1 0\n', {}, 3, 2),
        ('"","V1","V2","V3"\n"1",0,1,0\n"2",1,0,1\n"3",0,1,0\n', {}, 3, 2),
        ('"","V1","V2","V3"\n"1",0,1,0\n"2",1,0,1\n', {}, 5, 3),
        ("0,1,2\n0,1,0\n1,0,1\n0,1,0\n", {}, 3, 2),
        ("0,1,2,3,4\n1,0,0,0,0\n2,0,0,0,0\n3,0,0,0,0\n4,0,0,0,0\n", {}, 5, 4),
        ("1 pp 2\n1 pp 3\n2 pp 3\n", {}, 3, 3),
        ("1 9 2\n2 9 3\n3 9 1\n", {}, 4, 3),
        ("a b\nc d\nd e\n", {}, 5, 3),
        ("node1,node2\nnode3,node4\nnode4,node5\n", {}, 5, 3),
        ("person,club\nAda,chess\nBen,chess\n", {"header": True}, 3, 2),
        ("Cy,golf\nAda,chess\nBen,chess\n", {"header": False}, 5, 3),
        ("5 6\n1 2\n1 3\n1 4\n2 3\n2 4\n3 4\n", {}, 5, 6),
        ("3 2\n2 1\n1 0\n", {}, 4, 3),
        ("1: 2 3 4\n2: 1\n5:\n", {"format": "adjlist"}, 5, 3),
        ("p edge 5 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", {}, 5, 2),
        ("p col 5 2\nn 1 7\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", {}, 5, 2),
        ("p ocr 2 1 2 1\n1\n3\n2\n1 3\n2 3\n", {}, 3, 2),
        ("p td 0 0\n", {}, 0, 0),
        ('*Vertices 3 1\n1 "a"\n2 "a"\n3 "b"\n*Matrix\n1 1\n', {}, 3, 2),
        ("*Network n\n*Vertices 2\n*Arcs :1 x\n1 2\n*Partition p\n*Vertices 2\n1\n1\n", {}, 2, 1),
        ("4 1\n\n3\n2\n\n", {}, 4, 1),
        ("% weights\n3 2 011 2\n9 9 2 5\n9 9 1 5 3 7\n9 9 2 7\n", {}, 3, 2),
        ("%%MatrixMarket matrix coordinate real general\n2 3 2\n1 1 .5\n2 3 1\n", {}, 5, 2),
        ("%%MatrixMarket matrix array real symmetric\n2 2\n0\n3\n0\n", {}, 2, 1),
        (":An\n", {}, 2, 1),
        ("&DI?AO?\n", {}, 5, 4),
    ],
)
def test_vertex_and_edge_counts(text, options, n, m):
    G = read(text, **options)
    assert (len(G), G.size()) == (n, m)


def test_row_names_of_r_are_no_vertices():
    assert list(read('"V1" "V2"\n"1" 5 6\n"4" 6 7\n').edges) == [(5, 6), (6, 7)]
    assert list(read("from to\n5 6 1\n6 7 4\n").edges) == [(5, 6), (6, 7)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("from to\n1 5 6\n2 6 7\n", "add the missing heading"),
        ("1: 2 3\n2: 1 3\n3: 1 2\n", "--format adjlist"),
        ("     [,1] [,2]\n[1,]    1    2\n[2,]    2    3\n", "as R prints it"),
        ("e 1 2\ne 2 3\n", "without its p line"),
    ],
)
def test_what_only_looks_like_an_edge_list_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("1 1 2 3 4\n2 3 3 4 5\n", "transpose"),
        ("#a,#b\nx,y\ny,z\n", "is a comment"),
        ("source,target\na,NA\na,b\n", "a missing one"),
        ("a knows b\nb likes c\n", "columns 1 and 3"),
    ],
)
def test_a_doubtful_reading_gets_a_notice(text, doubt):
    assert any(doubt in notice for notice in notices(text))


def test_two_mode_keeps_the_first_two_columns():
    assert edge_set(read("a x b\nb x a\n", two_mode=True)) == pairs("a-x,b-x")


def test_vertices_take_unique_labels_else_ids():
    gml = 'graph [ node [ id 4 label "%s" ] node [ id 7 label "Z&uuml;rich" ] ]'
    assert list(read(gml % "Bern")) == ["Bern", "Zürich"]
    assert list(read(gml % "Zürich")) == [4, 7]
    assert list(read("10 20\n20 30\n")) == [10, 20, 30]
    sides = read("% bip\n1 1\n2 1\n").nodes(data="bipartite")
    assert dict(sides) == {"L:1": 0, "L:2": 0, "R:1": 1}


def test_one_notice_counts_what_was_dropped():
    assert notices("*Vertices 3\n*Arcs\n1 2 5\n2 1\n3 3\n") == [
        "<file>: dropped 3 directions, 1 weight, 1 loop, 1 repeated edge"
    ]
    assert notices(PAWS["metis"]) == notices(PAWS["matrix"]) == []


def test_columns_that_may_be_two_modes_get_a_notice():
    assert "--two-mode" in notices("user,film\n1,2\n2,3\n")[0]
    assert notices("from,to\n1,2\n2,3\n") == []


def test_a_code_page_is_guessed_aloud_or_given():
    content = "Łódź,Kraków\nKraków,Gdańsk\n".encode("cp1250")
    assert "--encoding" in notices(content)[0]
    assert "Łódź" in read(content, encoding="cp1250")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "line 1: the file is empty"),
        ("# nothing\n", "ends before"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00", "binary|not valid"),
        (b"PK\x03\x04", "zip archive"),
        (gzip.compress(b"1 2\n" * 99, mtime=0)[:-9], "truncated"),
        ("1 2\n2 3\n3", "line 3: expected two vertices"),
        ("New York Boston\nBoston Salem\nSalem Lowell\n", "line 1: .*quote names"),
        ("4 3\n2 3 4\n1\n", "--format"),
        ('a,b\n"b,c\nc,d\n', "line 2: a quote"),
        ("person,club\nAda,chess\nBen,chess\n", "line 1: .*--header"),
        (",0,1\n0,5,7\n1,7,9\n2,9,5\n", "--format matrix or edgelist"),
        (",a,b,c\na,0,1,0\nb,1,0,1\n", "truncated"),
        (",a,b,c\nx,0,1,0\ny,1,0\n", "line 3: expected 4 cells"),
        (",a,b,c,note\nx,0,1,0,ok\ny,0,1,1,ok\nz,1,0,0,ok\n", "line 2: .*column 5"),
        (",a,b,c\n", "ends before"),
        ("name,club,since\nAda,12,5\nBen,13,4\n", "--format matrix or edgelist"),
        ("1 1 0\n0 0 1\n1 0 0\n", "--two-mode"),
        ("% sym\n% 3 3 3\n1 2\n", "line 2: declares 3 edges"),
        ("p edge 3 2\ne 1 2\n", "line 1: declares 2 edges"),
        ("p edge 3 1\ne 1 4\n", "line 2: expected a vertex from 1 to 3"),
        ("p cnf 3 1\n1 2 0\n", "line 1: expected a graph"),
        ("p edge 1000000000000 0\n", "line 1: .*beyond the limit"),
        ("*Vertices 1000000000000\n", "beyond the limit"),
        (":~~~~~~~~\n", "beyond the limit"),
        ("% sym\n% 1 1000000000000 1\n1 2\n", "beyond the limit"),
        ("%%MatrixMarket matrix array real general\n9999999 9999999\n1\n", "declares"),
        ("*Vertices 2\n*Matrix\n0 1\n1\n", "declares 4 cells"),
        ("graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 2: .*no node"),
        ("graph [ node [ id 1 ]", "truncated"),
        ("graph [" + " a [" * 500, "nested deeper"),
        ("<graphml><graph><node id='a'/>", "truncated"),
        ("<graphml>" + "<a>" * 500, "nested deeper"),
        ('<!DOCTYPE x [<!ENTITY a "aaaa">]><graphml>&a;</graphml>', "entity"),
        ('{"a":' + "[" * 5000, "nested deeper"),
        ('{"format": "graphiqp-type-graph", "version": 2}', "newer"),
        ("Minimize\n x\nEnd\n", "a model"),
        ("Bw\nC~\n", "several graphs"),
    ],
)
def test_errors_name_the_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_bad_arguments(tmp_path):
    for path, options, message in [
        (tmp_path / "absent", {}, "absent: cannot read"),
        (tmp_path, {}, "cannot read"),
        (7, {}, "path must be"),
        (tmp_path, {"format": "gdf"}, "format must be"),
        (tmp_path, {"two_mode": "yes"}, "two_mode must be"),
        (io.BytesIO(b"1 2"), {"encoding": "rot13"}, "no known encoding"),
    ]:
        with pytest.raises(InputError, match=message):
            read_graphs(path, **options)


def test_size_is_limited_after_decompression(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 2**20)
    with pytest.raises(InputError, match="limit of 1 MiB"):
        read(gzip.compress(b"1 2\n" * 2**19))


@given(graphs())
def test_reads_what_networkx_and_scipy_write(G):
    for write in (
        nx.write_graph6,
        nx.write_sparse6,
        nx.write_gml,
        nx.write_graphml,
        nx.write_pajek,
        nx.write_gexf,
    ):
        stream = io.BytesIO()
        write(G, stream)
        found = read(stream.getvalue())
        assert (list(found), edge_set(found)) == (list(G), edge_set(G)), write
    for data in (nx.node_link_data(G, edges="links"), nx.cytoscape_data(G)):
        found = read(json.dumps(data))
        assert (list(found), edge_set(found)) == (list(G), edge_set(G))
    if G.size():
        assert edge_set(read("\n".join(nx.generate_edgelist(G)))) == edge_set(G)
        stream = io.BytesIO()
        scipy.io.mmwrite(stream, nx.to_scipy_sparse_array(G))
        assert edge_set(read(stream.getvalue())) == {frozenset((u + 1, v + 1)) for u, v in G.edges}


@pytest.mark.parametrize(
    "format", ["gml", "graphml", "pajek", "ncol", "edgelist", "adjacency", "dot", "lgl"]
)
def test_reads_what_igraph_writes(tmp_path, format):
    G = igraph.Graph.Famous("Zachary")
    G.write(str(tmp_path / "graph"), format=format)
    assert nx.is_isomorphic(read_graph(tmp_path / "graph"), G.to_networkx())


@given(graphs(), st.lists(st.text(), min_size=70, max_size=70, unique=True))
def test_our_edge_list_keeps_any_names_and_isolated_vertices(G, names):
    G = nx.relabel_nodes(G, {v: f"{names[v]}x" for v in G})
    found = read(graph_text(G))
    assert (set(found), edge_set(found)) == (set(G), edge_set(G))


def test_type_graphs_read_back_at_any_size():
    G = TypeGraph(
        [1, "1", (2, "b"), 0.5], [(1, "1")], {(1, (2, "b")): 10**5000, (): 3}, clique=True
    )
    assert read(graph_text(G)) == G


def test_version_1_files_still_read():
    expected = TypeGraph("abc", [("a", "b")], {("a", "b", "c"): 10**12, ("c",): 2})
    assert read_graph(VERSION_1 / "type_graph.json") == expected
    G = read_graph(VERSION_1 / "edge_list.txt")
    assert (set(G), edge_set(G)) == ({"Ada", "Ben Lee", "Cy"}, pairs("Ada-Ben Lee"))


@pytest.mark.parametrize("name", [*PAWS, "type graph"])
@given(data=st.data())
def test_damaged_files_raise_only_input_error(name, data):
    text = PAWS.get(name) or (VERSION_1 / "type_graph.json").read_text()
    try:
        content = io.BytesIO(data.draw(damaged(text)))
        found = list(read_graphs(content, weight=data.draw(st.booleans())))
    except InputError as error:
        assert str(error).startswith("<file>") and str(error).isprintable()
    else:
        assert all(isinstance(G, TypeGraph) or not nx.number_of_selfloops(G) for G in found)


@pytest.mark.parametrize("cell", ["#DIV/0!", "inf", "about 0", "\uff10"])
@pytest.mark.parametrize(
    "text",
    [
        ",Ada,Ben,Cy\nAda,@,2,1\nBen,2,0,0\nCy,1,0,0\n",
        "name,Ada,Ben,Cy\nAda,0,2,1\nBen,2,0,@\nCy,1,0,0\n",
        ",Ada,Ben\nAda,0,@\nBen,2,0\n",
        ",tea,jazz\nAda,1,0\nBen,@,1\nCy,1,1\n",
    ],
)
def test_a_small_matrix_with_a_bad_cell_is_no_edge_list(text, cell):
    with pytest.raises(InputError, match="expected a number in column"):
        read(text.replace("@", cell))
