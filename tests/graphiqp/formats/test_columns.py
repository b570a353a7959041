import pytest

from graphiqp import InputError
from tests.graphiqp.formats.samples import edge_set, notices, pairs, read

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CALLS = "no;hour;who;room;whom\n1;1;Ada;R1;Ben\n2;1;Ben;R2;Cy\n3;2;Cy;R1;Ada\n"


@pytest.mark.parametrize(
    "text",
    [
        "start,end,source,target\n1999,2004,a,b\n2000,2001,b,c\n",
        "source,from,to\nsurvey,a,b\nsurvey,b,c\n",
        "start,end,node1,node2\n1,5,a,b\n2,7,b,c\n",
        "key,u,v\n1,a,b\n2,b,c\n",
        "Roads, north\n\nfrom,to\na,b\nb,c\n",
        "Roads, north, 2020\nab,nach,km\na,b,1\nb,c,2\n",
        "from,to\na,b,old\nb,c,new\n",
        "from,to,count\na,b,2\na,c,0\nb,c,1\n",
        "Teams,,\n,a,c\nb,1,1\n",
        ",x,,\n,a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
        "a b 1\nb c 2\nTotal 3\n",
        "#a c\na b\nb c\n",
    ],
)
def test_the_ends_are_found_where_they_are_certain(text):
    G = read(text)
    assert (set(G), edge_set(G)) == (set("abc"), pairs("a-b,b-c"))


@pytest.mark.parametrize(
    "text",
    [
        CALLS,
        "from,to,source,target\n1,2,a,b\n3,4,b,c\n",
        "p,q,start,end\na,b,2001,2003\nb,c,2002,2004\n",
        "p,q,phone1,phone2\na,b,551,552\nb,c,553,554\n",
        "id,p,q\n1,7,8\n2,8,9\n",
        "ticket,caller,callee\n1,1,2\n2,1,3\n3,2,3\n",
        "year,p,q\n2001,5,6\n2002,7,8\n",
        "2020-01-31,Ada,Ben\n2020-01-31,Cy,Di\n",
        "SUID,interaction,name\n7,pp,a (pp) b\n8,pp,b (pp) c\n",
        "p binds x\np binds y\nq binds y\n",
        "a,b\nb,c,d\nc,d,e\n",
        "1,2\n2,3,4\n3,4\n",
        "1 2 4\n2 1 3\n3 2 4\n4 3 1\n",
        'a,b\nb,"a;c"\nc,a\n',
        "0 1 1 2 2 3\n",
    ],
)
def test_uncertain_columns_are_refused_until_they_are_given(text):
    with pytest.raises(InputError, match=r"--columns A,B \(columns="):
        read(text)
    assert read(text, columns=(1, 2), header=False).size()


@pytest.mark.parametrize("columns", [("who", "whom"), ["WHO", 5], (3, 5), ("3", "5")])
def test_columns_are_chosen_by_heading_or_number(columns):
    for text in (CALLS, f"Calls;March\n{CALLS}", f"#{CALLS}"):
        assert edge_set(read(text, columns=columns)) == pairs("Ada-Ben,Ben-Cy,Ada-Cy")


def test_column_numbers_are_no_headings_and_count_empty_columns():
    assert list(read("1,2\n2,3\n", columns=("1", "2")).edges) == [(1, 2), (2, 3)]
    assert list(read(",9,1,2\n,9,2,3\n", columns=(3, 4)).edges) == [(1, 2), (2, 3)]


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        (CALLS, ("who", "when"), "no column 'when'.*'whom'"),
        (CALLS, (3, 6), "no column 6"),
        (CALLS, ("who", 3), "the same column"),
        ("x,x,y\na,b,c\n", ("x", "y"), "two columns are named 'x'"),
        ("p edge 2 1\ne 1 2\n", (1, 2), "this is dimacs"),
        *((CALLS, bad, "columns .* must be") for bad in ("ab", (0, 1), (1,), (True, 2), (1.0, 2))),
    ],
)
def test_columns_that_are_not_there(text, columns, message):
    with pytest.raises(InputError, match=message):
        read(text, columns=columns)


def test_rows_of_weight_zero_stay_only_on_request():
    text = "from,to,weight\na,b,0\nb,c,2\n"
    assert (len(read(text)), read(text).size(), read(text, columns=(1, 2)).size()) == (3, 1, 2)
    assert "weight 0 are edges too" in notices("a b 0\nb c 2\n")[0]


def test_a_row_that_may_be_a_comment_is_refused_or_quoted():
    with pytest.raises(InputError, match="line 2: '#jazz' may begin a comment"):
        read("Ada Ben\n#jazz Ada\n")
    assert "#jazz" in read('Ada Ben\n"#jazz" Ada\n')


def test_names_that_look_alike():
    assert len(read("from,to\nAda Lee,Ben\nCy,Ada\xa0Lee\nBen\u200b,Cy\n")) == 3
    assert list(read("Ada\xa0Lee Ben\nBen Cy\n")) == ["Ada\xa0Lee", "Ben", "Cy"]
    assert list(read("1\xa02\n2\xa03\n")) == [1, 2, 3]
    assert "'Ada' and 'ADA' are read as different" in notices("Ada Ben\nBen ADA\n")[0]


def test_a_narrower_first_row_counts_vertices_and_edges():
    assert (len(G := read("9 2\n1 2 5\n2 3 -1\n")), G.size()) == (9, 2)
    with pytest.raises(InputError, match="truncated"):
        read("9 3\n1 2 5\n2 3 -1\n")
