"""One graph and one model in every format, and ways to read and to damage them."""

import io
import warnings

import networkx as nx
from hypothesis import strategies as st

from graphiqp import read_graph

PAW = nx.Graph([(1, 2), (1, 3), (2, 3), (3, 4)])
PAWS = {
    "edge list": "# a paw\n1 2\n1 3\n2 3\n3 4\n",
    "csv": 'source,target,weight\nZoë,Ben,2\nZoë,"Lee, Cy",1\nBen,"Lee, Cy",1\n"Lee, Cy",Di,7\n',
    "matrix": ",é,b,c,d\né,0,1,1,0\nb,1,0,1,0\nc,1,1,0,1\nd,0,0,1,0\n",
    "bare matrix": "0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n",
    "konect": "% sym unweighted\n% 4 4 4\n1 2\n1 3\n2 3\n3 4\n",
    "dimacs": "c a paw\np edge 4 4\ne 1 2\ne 1 3\ne 2 3\ne 3 4\n",
    "pace": "p tw 4 4\n1 2\nc a comment\n1 3\n2 3\n3 4\n",
    "pajek": '*Network\n*Vertices 4\n1 "é a"\n2 b\n3 c\n4 d\n*Edges\n1 2\n*Edgeslist\n3 1 2 4\n',
    "gml": 'Creator "me"\ngraph [\n'
    + "".join(f' node [ id {v} label "é{v}" ]\n' for v in PAW)
    + "".join(f" edge [ source {u} target {v} ]\n" for u, v in PAW.edges)
    + "]\n",
    "graphml": '<?xml version="1.0"?>\n<graphml>\n<graph edgedefault="undirected">\n'
    + "".join(f'<edge source="é{u}" target="é{v}"/>\n' for u, v in PAW.edges)
    + "".join(f'<node id="é{v}"/>\n' for v in PAW)
    + "</graph>\n</graphml>\n",
    "mtx": "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 5\n1 1\n2 1\n3 1\n3 2\n4 3\n",
    "metis": "4 4\n2 3\n1 3\n1 2 4\n3\n",
    "graph6": ">>graph6<<Cx\n",
    "sparse6": nx.to_sparse6_bytes(PAW, header=False).decode(),
    "dot": '// a paw\ngraph paw {\n "é a" -- b -- c [color=red];\n c -- {"é a" d}\n}\n',
    "gexf": "<gexf>\n<graph>\n<nodes>\n"
    + "".join(f'<node id="{v}" label="é{v}"/>\n' for v in PAW)
    + "</nodes>\n<edges>\n"
    + "".join(f'<edge source="{u}" target="{v}"/>\n' for u, v in PAW.edges)
    + "</edges>\n</graph>\n</gexf>\n",
    "node-link": '{"nodes": [{"id": "é"}, {"id": 2}, {"id": 3}, {"id": 4}],\n"links": [\n'
    '{"source": "é", "target": 2}, {"source": "é", "target": 3},\n'
    '{"source": 2, "target": 3}, {"source": 3, "target": 4}]}\n',
    "lgl": "# é\nb 2\nc 1\n# b\nc 1\n# c\nd 5\n",
    "tgf": "1 Zoë Lee\n2 Ben\n3 Cy\n4 Di\n#\n1 2\n1 3 likes\n2 3\n3 4\n",
    "rome": "1 0\n2 0\n3 0\n4 0\n#\n1 0 1 2\n2 0 1 3\n3 0 2 3\n4 0 3 4\n",
    "petit": "4\n4\n2 3 2 1\n1 2 0 2 3 0 1 1 -1\n0 2 5 7 8\n",
    "pairs": "[('é', 'b'), ('é', 'c'),\n ('b', 'c'), ('c', 'd, e')]\n",
    "multiline": "a 2\nb {}\nc {'weight': 2}\nb 1\nc {}\nc 1\nd {}\nd 0\n",
}

MODELS = {
    "lp": """\\ costs in €
Maximize
 obj: 2 x - 0.5 y + [ 2 x ^ 2
   - 6 x * y ]
 / 2 + 7
Subject To
 r1: x + 2 y <= 9
 r2: x - y = 1
Bounds
 -1 <= x <= 4
 y free
General
 x
End
""",
    "mps": """* costs in €
NAME          sample
OBJSENSE
    MAX
ROWS
 N  obj
 L  r1
 E  r2
COLUMNS
    m1        'MARKER'                 'INTORG'
    x         obj       2              r1        1
    x         r2        1
    m2        'MARKER'                 'INTEND'
    y         obj       -0.5           r1        2
    y         r2        -1
RHS
    rhs       obj       -7             r1        9
    rhs       r2        1
BOUNDS
 LO bnd       x         -1
 UP bnd       x         4
 FR bnd       y
QUADOBJ
    x         x         2
    x         y         -3
ENDATA
""",
    "qplib": """sample
QGL
maximize
2 # variables
2 # rows
2 # quadratic terms
1 1 2
2 1 -6
2 # default linear coefficient in €
1
2 -0.5
7
4
1 1 1
1 2 2
2 1 1
2 2 -1
1.79769313486232E+308
-1.79769313486232E+308
1
2 1
9
1
2 1
-1
1
2 -1.79769313486232E+308
4
1
2 1.79769313486232E+308
0
1
1 1
0
0
0
0
0
0
2
1 x
2 y
0
""",
    "json": """{"format": "graphiqp-problem", "version": 1, "maximize": true, "names": ["x", "y"],
"Q": [[1, -3], [0, 0]], "c": [2, -0.5], "constant": 7, "A": [[1, 2]], "b": [9],
"A_eq": [[1, -1]], "b_eq": [1], "lower": [-1, null], "upper": [4, null], "integer": [true, false]}
""",
}

_DEBRIS = [
    *(bytes([byte]) for byte in b"\n\t ,;\"'[]{}<>*%#-/:=0\\\x00\xff\x1b"),
    *(b"9" * 5000, b"1e999999999", b"1e30", b"-inf", b"nan", b"1/0", b"null", "²٣".encode()),
]


@st.composite
def damaged(draw, text):
    """`text` with a few pieces cut, copied or replaced."""
    content = text.encode()
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.sampled_from(range(len(content) + 1)))
        length = draw(st.sampled_from([0, 1, 1, 2, 9, len(content)]))
        copy = draw(st.sampled_from(range(len(content) + 1)))
        patch = draw(st.sampled_from([b"", b"", content[copy : copy + 12], *_DEBRIS]))
        content = content[:start] + patch + content[start + length :]
    return content


def read(content, **options):
    return read_graph(
        io.BytesIO(content.encode() if isinstance(content, str) else content), **options
    )


def edge_set(G):
    return set(map(frozenset, G.edges))


def pairs(text):
    return {frozenset(pair.split("-")) for pair in text.split(",")}


def notices(content, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read(content, **options)
    return [str(warning.message) for warning in caught]
