import io
import json
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphiqp import InputError
from tests.graphiqp.formats.samples import notices, read

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
LONG = "0.1000000000000000000000001"
MTX = "%%MatrixMarket matrix "
XML = '<node id="1"/><node id="2"/><node id="3"/>'


def weights(content, weight=True, **options):
    G = read(content, weight=weight, **options)
    assert all(type(w) in (int, Fraction) for _, _, w in G.edges(data="weight"))
    return {"-".join(sorted(map(str, edge))): w for *edge, w in G.edges(data="weight")}


@pytest.mark.parametrize(
    "text",
    [
        "1 2 @\n2 3 7\n",
        "Weight,Source,Target\n@,1,2\n7,2,3\n",
        "id,from,to,year,km\n1,1,2,2001,@\n2,2,3,2002,7\n",
        "3 2\n1 2 @\n2 3 7\n",
        "1 2 {'weight': np.float64(@), 'note': 'a, b'}\n2 3 {'weight': Fraction(14, 2)}\n",
        "1,2,{'weight': @}\n2,3,{'weight': 7}\n",
        "[(1, 2, {'weight': @}), (2, 3, {'weight': 7})]",
        "[[1, 2, @], [2, 3, 7]]",
        "0,@,0\n@,0,7\n0,7,0\n",
        "1 1\n2 {'weight': @}\n2 1\n3 {'weight': 7}\n3 0\n",
        "% sym posweighted\n1 2 @ 999\n2 3 7 999\n",
        "p edge 3 2\ne 1 2 @\ne 2 1 @\ne 2 3 7\ne 3 2 7\n",
        "3 2 1\n2 @\n1 @ 3 7\n2 7\n",
        MTX + "coordinate real symmetric\n3 3 2\n2 1 @\n3 2 7\n",
        MTX + "array real symmetric\n3 3\n0\n@\n0\n0\n7\n0\n",
        "*Vertices 3\n*Edges\n1 2 @ c Red\n2 3 6\n*Edgeslist\n2 3\n",
        "*Vertices 3\n*Matrix\n0 @ 0\n@ 0 7\n0 7 0\n",
        "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ]\n"
        "edge [ source 1 target 2 value @ ] edge [ source 2 target 3 value 7 ] ]",
        '<graphml><key id="k" for="edge" attr.name="Weight"><default>7</default></key><graph>'
        f'{XML}<edge source="1" target="2"><data key="k">@</data></edge>'
        '<edge source="2" target="3"/></graph></graphml>',
        '<gexf><graph><attributes class="edge"><attribute id="0" title="weight"/></attributes>'
        '<attributes class="node"><attribute id="0" title="age"/></attributes>'
        f'<nodes>{XML}</nodes><edges><edge source="1" target="2" weight="@"/>'
        '<edge source="2" target="3"><attvalues><attvalue for="0" value="7"/></attvalues></edge>'
        "</edges></graph></gexf>",
        "graph { {edge [weight=@] 1 -- 2} edge [weight=7] 2 -- 3 }",
        "strict graph { 1 -- 2 [weight=@]; 2 -- 3 [weight=1]; 3 -- 2 [weight=7] }",
        '{"links": [{"source": 1, "target": 2, "value": @}, {"from": 2, "to": 3, "value": "7"}]}',
        "# 1\n2 @\n# 2\n3 7\n",
        "1\n2\n3\n#\n1 2 @\n2 3 7\n",
    ],
)
def test_every_format_keeps_every_digit(text):
    for written in (LONG, "1" + "0" * 29 + "1"):
        assert weights(text.replace("@", written)) == {"1-2": Fraction(written), "2-3": 7}
    assert not any(data for _, _, data in read(text.replace("@", LONG)).edges(data=True))


@given(st.lists(st.integers(1, 10**40), min_size=6, max_size=6))
def test_weights_that_networkx_writes_read_back(values):
    G = nx.complete_graph("abcd")
    nx.set_edge_attributes(G, dict(zip(G.edges, values, strict=True)), "cost")
    expected = {f"{u}-{v}": w for u, v, w in G.edges(data="cost")}
    for write in (nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_edgelist):
        stream = io.BytesIO()
        write(G, stream)
        assert weights(stream.getvalue(), "cost") == expected
    assert weights(json.dumps(nx.cytoscape_data(G)), "cost") == expected


@pytest.mark.parametrize(
    ("delimiter", "first", "second"),
    [
        (";", "1234,5", "2000"),
        (";", "1.234,5", "2.000"),
        (";", "1\xa0234,50", "2 000"),
        (";", "1'234.5", "2e3"),
        (",", '"1,234.5"', '"2,000"'),
        (",", "2469/2", "2000.000"),
        ("\t", "1,2345E+03", "2000"),
        (" ", "1234,5", "2000"),
    ],
)
def test_one_decimal_mark_holds_for_the_file(delimiter, first, second):
    text = f"a@b@{first}\nb@c@{second}\n".replace("@", delimiter)
    assert weights(text) == {"a-b": Fraction(2469, 2), "b-c": 2000}


def test_repeats_add_up_unless_they_mirror_each_other():
    text = "a b 2\nb a 2\nb c 1\nc b 2\nc d 4\nc d 4\nd e 0\ne e 5\nd f -1\n"
    assert weights(text) == {"a-b": 2, "b-c": 3, "c-d": 8, "d-f": -1}
    assert "e" in read(text, weight=True)
    assert "added up the weights of 2 repeated edges" in notices(text, weight=True)[0]
    assert weights("1 2 3\n2 1 3\n", two_mode=True) == {"L:1-R:2": 3, "L:2-R:1": 3}
    assert weights("3 3 1\n2 5 2 5\n1 5 1 5 3 7\n2 7\n") == {"1-2": 10, "2-3": 7}


def test_a_missing_weight_counts_one_with_a_notice():
    assert weights("a,b,\nb,c,2\n") == {"a-b": 1, "b-c": 2}
    assert "line 1: an edge without a weight" in notices("a,b,\nb,c,2\n", weight=True)[0]
    assert "has no weights" in notices("Bw\n", weight=True)[0]


def test_a_weight_is_chosen_by_heading_or_number():
    text = "Trips, by road\n\nab,nach,km,Preis\nx,y,1,2\ny,z,3,4\n"
    assert weights(text, "preis") == weights(text, "4") == {"x-y": 2, "y-z": 4}


@pytest.mark.parametrize(
    ("text", "weight", "message"),
    [
        ("a;b;1.500\nb;c;2\n", True, "line 1: .*decimals or thousands"),
        ("a\tb\t2\nb\tc\t1,500\n", True, "line 2: .*decimals or thousands"),
        ("a;b;1.5\nb;c;2,5\n", True, "line 2: .*decimal mark"),
        ("a,b,2\nb,c,1,5\n", True, "line 2: expected 3 cells"),
        ("from,to,weight\na,b,1,5\nb,c,2,5\n", True, "line 2: expected 3 cells"),
        ("from,to,weight\n1,2,1,5\n2,3,2,5\n", True, "missing heading"),
        ("a,b,$5\nb,c,2\nc,a,3\n", True, r"line 1: the weight '\$5'"),
        ("a,b,nan\nb,c,2\n", True, "line 1: the weight 'nan'"),
        ("a,b,2\nb,c,1e999999\n", True, "exponent"),
        ("from,to,km,hours\na,b,2,3\n", True, r"--weight NAME \(weight=NAME\).*'km', 'hours'"),
        ("from,to,year\na,b,2001\n", True, "not certain"),
        ("a b 1 2\nb c 3 4\n", True, "not certain"),
        ("from,to,km\na,b,2\n", "miles", "no weights are named 'miles'"),
        ("km,a,b\n1,2,3\n2,1,3\n", "km", "--columns"),
        ("graph { a -- b [len=2] }", True, "one of 'len'"),
        ("p edge 2 1\ne 1 2 3\n", "km", "--weighted"),
        ("2 1 1\n2 5\n1 6\n", True, "two weights"),
        (MTX + "coordinate complex general\n2 2 1\n1 2 3 4\n", True, "no finite number"),
        (
            '{"format": "graphiqp-type-graph", "version": 1, "modulator": [], "types": []}',
            True,
            "no weights",
        ),
        ("a b\n", 3, "weight .* must be"),
    ],
)
def test_a_doubtful_weight_is_refused(text, weight, message):
    with pytest.raises(InputError, match=message):
        read(text, weight=weight)


@pytest.mark.parametrize(
    "text",
    ["from,to,weight\na,b,@\n", ",a,b\na,0,@\nb,@,0\n", 'graph { a -- b [weight="@"] }'],
)
def test_the_parts_of_a_mixed_fraction_are_not_joined(text):
    for written in ("1 1/2", "1\xa01/2", "1'1/2", "1 100/200", "1/2 3"):
        with pytest.raises(InputError):
            weights(text.replace("@", written), format="matrix" if text[0] == "," else None)
    assert weights(text.replace("@", "3/2")) == {"a-b": Fraction(3, 2)}


def test_a_skew_matrix_mirrors_the_opposite_weight():
    text = MTX + "coordinate real skew-symmetric\n3 3 2\n2 1 5\n3 1 -7\n"
    expected = {"L:2-R:1": 5, "L:1-R:2": -5, "L:3-R:1": -7, "L:1-R:3": 7}
    assert weights(text, two_mode=True) == expected
