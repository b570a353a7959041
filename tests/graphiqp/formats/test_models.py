import io
import warnings
from fractions import Fraction
from pathlib import Path

import highspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graphiqp import IQP, InputError, read_problem, write_problem
from graphiqp._formats.models import problem_text
from tests.graphiqp.formats.samples import MODELS, damaged

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
VERSION_1 = Path(__file__).parent / "version_1"
SAMPLE = IQP(
    [[1, -3], [0, 0]], [2, "-1/2"], [[1, 2]], [9], A_eq=[[1, -1]], b_eq=[1], lower=[-1, None],
    upper=[4, None], integer=[True, False], constant=7, maximize=True, names=["x", "y"],
)  # fmt: skip


def read(text, **options):
    return read_problem(io.BytesIO(text.encode() if isinstance(text, str) else text), **options)


def lp(objective="x", rows="", rest=""):
    return f"Minimize\n obj: {objective}\nSubject To\n{rows}\n{rest}\nEnd\n"


def mps(rest="", kind="L", integer=False):
    columns = " x obj 1 r 1\n y obj 1\n"
    if integer:
        columns = f" m 'MARKER' 'INTORG'\n{columns} m 'MARKER' 'INTEND'\n"
    return f"NAME\nROWS\n N obj\n {kind} r\nCOLUMNS\n{columns}{rest}\nENDATA\n"


@pytest.mark.parametrize("name", MODELS)
def test_every_format_reads_the_same_model_however_it_was_saved(name):
    text = MODELS[name]
    for content in (
        text,
        text.encode("utf-16"),
        text.encode("utf-8-sig"),
        text.encode("cp1252"),
        text.replace("\n", "\r\n\r\n"),
        text.replace("\n", " \r").rstrip(),
        text.replace("    ", "\t"),
    ):
        assert read(content) == SAMPLE
    if name != "json":
        assert read(text.upper()).Q == read(text.lower()).Q == SAMPLE.Q


@pytest.mark.parametrize(
    ("objective", "at_2_3"),
    [
        ("[ 2 x^2 + 4 x * y ] / 2", 16),
        ("[2x*x+4x*y]/2", 16),
        ("x - [ x ^ 2 ] / 2 + [ y^2 ]\n/\n2", Fraction(9, 2)),
        ("3 + x + x - 1 + 0 y", 6),
        ("2e1x + 7/2 y + 1D2", Fraction(301, 2)),
        ("- - x + -.1 y", Fraction(17, 10)),
        ("2\n x\n + 2 * y\n + 5", 15),
        ("x[1,a] + bin + 0 end", None),
    ],
)
def test_lp_objectives(objective, at_2_3):
    problem = read(lp(objective))
    if at_2_3 is None:
        assert problem.names == ("x[1,a]", "bin", "end")
    else:
        assert problem.objective((2, 3)) == at_2_3


@pytest.mark.parametrize(
    ("rows", "A", "b"),
    [
        ("x > 1\n -x + y =< 2", [(-1, 0), (-1, 1)], [-1, 2]),
        ("r: x - 1 <= y + 3", [(1, -1)], [4]),
        ("r: -1 <= x + 1\n + y <= 4", [(1, 1), (-1, -1)], [3, 2]),
        ("r: 4 >= x >= -inf", [(1, 0)], [4]),
        ("r: x <= 1e30", [], []),
        (f"r: x <= 1{'0' * 30}", [(1, 0)], [10**30]),
        (f"r: x + 1{'0' * 400} <= inf", [], []),
        ("empty: <= 1\n 2-nd: x <= 2", [(0, 0), (1, 0)], [1, 2]),
        ("a: x <= 1 b: y <= 2", [(1, 0), (0, 1)], [1, 2]),
    ],
)
def test_lp_rows(rows, A, b):
    problem = read(lp("x + y", rows))
    assert (list(problem.A), list(problem.b)) == (A, b)


@pytest.mark.parametrize(
    ("text", "expected", "notice"),
    [
        (lp(rest="General\n x"), (0, None, True), None),
        (lp(rest="Bounds\n -5 <= x <= 9\nBinary\n x"), (0, 1, True), None),
        (lp(rest="Binaries\n x\nBounds\n x >= 1"), (1, 1, True), None),
        (lp(rest="Bounds\n x <= -3"), (0, -3, False), "keeps the lower bound"),
        (lp(rest="Bounds\n -Infinity <= x <= 1e20"), (None, None, False), "infinite"),
        (lp(rest="Bounds\n 1 <= x\n -2 <= y\nsemi\nsos"), (1, None, False), None),
        (mps(integer=True), (0, 1, True), "0 or 1"),
        (mps("BOUNDS\n LO b x 2\n PL b y", integer=True), (2, None, True), None),
        (mps("BOUNDS\n MI b x\n PL b y", integer=True), (None, None, True), None),
        (mps("BOUNDS\n UI b x -3"), (None, -3, True), "frees"),
        (mps("BOUNDS\n UP b x -3\n LO b x -5"), (-5, -3, False), None),
        (mps("BOUNDS\n BV x"), (0, 1, True), None),
        (mps("BOUNDS\n UP x 1e19"), (0, 10**19, False), None),
        (mps("BOUNDS\n UP a x 3\n UP b x 5"), (0, 3, False), "first BOUNDS set"),
    ],
)
def test_bounds_and_their_notices(text, expected, notice):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        problem = read(text)
    assert (problem.lower[0], problem.upper[0], problem.integer[0]) == expected
    assert [notice in str(warning.message) for warning in caught] == [True] * bool(notice)


@pytest.mark.parametrize(
    ("kind", "width", "low", "high"),
    [("G", -2, 5, 7), ("L", -2, 3, 5), ("E", 2, 5, 7), ("E", -2, 3, 5)],
)
def test_mps_ranges(kind, width, low, high):
    assert read(mps(f"RHS\n s r 5\nRANGES\n s r {width}", kind)).b == (high, -low)


@pytest.mark.parametrize(
    "section", ["QUADOBJ\n x y 3", "QSECTION obj\n y x 3", "QMATRIX\n x y 3\n y x 3"]
)
def test_mps_quadratic_sections_agree(section):
    assert read(mps(f"{section}\n x x 4")).objective((1, 10)) == 11 + 2 + 30


HEADING_WORDS = "bin gen int st bounds bound end semi sos general binary integers pwl End Binary"


@pytest.mark.parametrize("word", HEADING_WORDS.split())
@pytest.mark.parametrize(
    "text",
    [
        "Maximize\nOBJ: 2 @ + 3 box\nSubject To\n_C1: @ + box <= 7\nBounds\n 0 <= @\n 0 <= box\n"
        "Generals\n@\nbox\nEnd\n",
        "Maximize\nOBJ: @\nSubject To\n_C1: @ + box <= 7\nGenerals\nbox\n@\nEnd\n",
        "Maximize\n @ + box\nSubject To\n box <= 3\n @ + box <= 7\nGenerals\n @ box\nEnd\n",
        "Maximize\n box + 2\n @\nSubject To\n @\n + box <= 7\nBounds\n @\n <= 4\nGenerals\n @\nEnd",
        "Maximize\n 2\n @\n + box\nSubject To\n c: 3\n @\n <= 7\nBounds\n @ free\nBINARY\n @\nEnd",
    ],
    ids=range(5),
)
def test_a_variable_may_be_named_like_a_section(text, word):
    plain, named = read(text.replace("@", "x")), read(text.replace("@", word))
    assert named.names == tuple(
        name.replace("x", word) if name == "x" else name for name in plain.names
    )
    fields = "Q", "c", "A", "b", "lower", "upper", "integer", "constant"
    assert all(getattr(named, field) == getattr(plain, field) for field in fields)


@pytest.mark.parametrize(
    "text",
    [
        "Minimize\n obj: x + 3\n st\n -x >= -4\nEnd",
        "min st -x >= -4\nend",
        "min\n x + 3\nst\n -x + 0 st >= -4\nend",
    ],
)
def test_the_first_row_may_begin_with_a_sign(text):
    problem = read(text)
    assert (problem.A[0][0], problem.b) == (1, (4,))


@pytest.mark.parametrize(
    ("lists", "integer", "upper"),
    [
        ("bin\n gen\ngen\nsemi\n", (True, False, False, False), (1, None, None, None)),
        ("bin\ngen\n gen\n semi\n", (True, True, False, False), (None,) * 4),
        ("Generals\n user cuts\n", (False, False, True, True), (None,) * 4),
    ],
)
def test_indented_names_are_told_from_empty_sections(lists, integer, upper):
    problem = read(f"min\n obj: gen + semi + user + cuts\nst\n gen >= 0\n{lists}end")
    assert (problem.integer, problem.upper) == (integer, upper)


def test_what_no_indent_settles_is_refused_or_named():
    with pytest.raises(InputError, match="line 5: 'Binaries' could be a heading or a variable"):
        read("Minimize\nOBJ: x + Binaries\nGenerals\nx\nBinaries\nx\nEnd")
    with pytest.warns(UserWarning, match="line 4: 'bin' is taken as a heading"):
        read("Minimize\n x\nGenerals\n bin x\nEnd")


def test_a_heading_that_is_also_a_name_stands_out_by_its_indent():
    with pytest.warns(UserWarning, match="line 7: 'bin' is taken as a heading"):
        problem = read("max\n bin + x\nst\n bin + x <= 9\ngen\n bin\nbin\n x\nend")
    assert (problem.integer, problem.upper) == ((True, True), (None, 1))


def test_a_variable_may_be_missing_from_columns():
    with pytest.warns(UserWarning, match="line 9: this variable is not in COLUMNS"):
        problem = read(mps("BOUNDS\n FR b z\nQUADOBJ\n z z 2"))
    assert (problem.lower, problem.objective((0, 0, 3))) == ((0, 0, None), 9)


def test_fixed_mps_has_spaces_in_names():
    problem = read(
        MODELS["mps"].replace("r1 ", "r 1").replace("L  r1", "L  r 1").replace("x  ", "x 1")
    )
    assert (problem.names, problem.A) == (("x 1", "y"), SAMPLE.A)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lp("[ x^2 ]"), "line 2: expected / 2"),
        (lp("3 [ x^2 ] / 2"), "line 2: a factor"),
        (lp("[ x^3 ] / 2"), "exponent 2"),
        (lp("x y"), "line 2: expected"),
        (lp("1e999999999 x"), "line 2: .*exponent beyond"),
        (lp(f"{'1' * 200_000} x"), "digits"),
        (lp(" + ".join(f"x{j}" for j in range(5001))), "limit of 5,000"),
        (lp(rows="x <= 1,5"), "line 4: .*decimal point"),
        (lp(rows="[ x^2 ] <= 1"), "quadratic constraints"),
        (lp(rows="c: b = 1 -> x <= 1"), "indicator"),
        (lp(rows="x >= 1e30"), "in digits"),
        (lp(rest="SOS\n s: S1:: x:1"), "SOS"),
        (lp(rest="Semi-Continuous\n x"), "semi-continuous"),
        (lp(rest="General\n x\nColours\n x"), "unknown section 'Colours'"),
        (lp().removesuffix("End\n"), "truncated"),
        (mps().removesuffix("ENDATA\n"), "truncated"),
        (mps("QUADOBJ\n x y 1\n y x 1"), "one triangle"),
        (mps("QMATRIX\n x y 1"), "both triangles"),
        (mps("QCMATRIX r\n x x 1"), "quadratic constraints"),
        (mps("QSECTION r\n x y 1"), "quadratic constraints"),
        (mps("BOUNDS\n UP b x 1\n UP b x 2"), "line 10: .*twice"),
        (mps("BOUNDS\n SC b x 1"), "semi-continuous"),
        (mps("BOUNDS\n UP z 1"), "'z' is not a variable"),
        (mps("INDICATORS\n IF r x 1"), "indicator"),
        (mps("COLOURS\n x 1"), "unknown section 'COLOURS'"),
        ("q\nQCQ\nminimize\n1\n", "quadratic constraints"),
        ("q\nQCN\nminimize\n1000000000000\n", "line 4: .*beyond the limit"),
        (MODELS["qplib"][:-6], "truncated"),
        (MODELS["json"].replace('"constant"', '"konstant"'), "unknown field"),
        (MODELS["json"].replace('"version": 1', '"version": 2'), "newer"),
        ("1 2\n2 3\n", "--format"),
    ],
    ids=lambda value: value[-30:],
)
def test_errors_name_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@st.composite
def problems(draw):
    n = draw(st.integers(0, 4))
    decimals = st.sampled_from([0, 0, 1, -2, "0.125", "-1e-30", 10**25, 10**5000])
    numbers = decimals | st.fractions(-9, 9, max_denominator=7)
    names = st.text(max_size=70) | st.sampled_from(["x1", "x2", "end", "ST", "e1", "inf", "RHS"])

    def vector(entries, length=n):
        return st.lists(entries, min_size=length, max_size=length)

    A, A_eq = (draw(st.lists(vector(numbers), max_size=3)) for _ in range(2))
    return IQP(
        draw(vector(vector(decimals))),
        draw(vector(decimals)),
        A,
        draw(vector(numbers, len(A))),
        A_eq=A_eq,
        b_eq=draw(vector(numbers, len(A_eq))),
        lower=draw(vector(st.none() | numbers)),
        upper=draw(vector(st.none() | numbers)),
        integer=draw(vector(st.booleans())),
        constant=draw(decimals),
        maximize=draw(st.booleans()),
        names=draw(st.none() | st.lists(names, min_size=n, max_size=n, unique=True)),
    )


@settings(max_examples=150)
@given(problems())
def test_what_we_write_reads_back_equal(problem):
    for format in ("lp", "mps", "json"):
        assert read(problem_text(problem, format)) == problem, format


def test_an_objective_is_never_rounded(tmp_path):
    problem = IQP([["1/3"]], [0])
    with pytest.raises(InputError, match="multiply the objective by 3"):
        write_problem(problem, tmp_path / "model.lp")
    assert not list(tmp_path.iterdir())
    write_problem(problem, tmp_path / "model.json.gz")
    assert (tmp_path / "model.json.gz").read_bytes()[:2] == b"\x1f\x8b"
    assert read_problem(tmp_path / "model.json.gz") == problem


AWKWARD = {
    "A": [["1/3", "1/7", 0], [0, 0, 0]],
    "b": [1, 0],
    "A_eq": [[0, 1, 1]],
    "b_eq": [2],
    "lower": [None, "-7/3", -9],
    "upper": [5, 8, None],
    "names": ["end", "a b\n", "x1"],
    "constant": "2.5",
}


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_scip_reads_our_files_to_the_optimum(tmp_path, format):
    scip = pytest.importorskip("pyscipopt")
    problem = IQP([[-1, 3, 0], [0, 1, 0], [0, 0, "-0.5"]], [1, -2, 3], maximize=True, **AWKWARD)
    points = [(x, y, 2 - y) for x in range(-40, 6) for y in range(-3, 9)]
    best = max(problem.objective(x) for x in points if problem.is_feasible(x))
    write_problem(problem, tmp_path / f"model.{format}")
    model = scip.Model()
    model.hideOutput()
    model.readProblem(str(tmp_path / f"model.{format}"))
    model.optimize()
    assert model.getObjVal() == pytest.approx(float(best))


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_highs_reads_our_files_to_the_optimum(tmp_path, format):
    problem = IQP([[2, 1, 0], [0, 1, 0], [0, 0, 0]], [-5, -3, 0], integer=False, **AWKWARD)
    write_problem(problem, tmp_path / f"model.{format}")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / f"model.{format}"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(problem.objective((1, 1, 1)))


@pytest.mark.parametrize("name", ["problem.json", "problem.lp", "problem.mps"])
def test_version_1_files_still_read(name):
    assert read_problem(VERSION_1 / name) == IQP(
        [[2, 1, 0], [0, 1, 0], [0, 0, 0]], [-5, -3, 0], **AWKWARD
    )


@pytest.mark.parametrize("name", MODELS)
@settings(max_examples=150)
@given(data=st.data())
def test_damaged_files_raise_only_input_error(name, data):
    try:
        problem = read(data.draw(damaged(MODELS[name])), format=name)
    except InputError as error:
        assert str(error).startswith("<file>") and str(error).isprintable()
    else:
        assert read(problem_text(problem, "json")) == problem


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("2 (x + y)", "no parentheses"),
        ("(x - 1)^2", "no parentheses"),
        ("x\nSubject To\n 0 <= x, y <= 4", "without commas"),
    ],
)
def test_punctuation_does_not_become_a_variable(body, cause):
    with pytest.raises(InputError, match=cause):
        read_problem(io.StringIO(f"Minimize\n {body}\nEnd"))


@pytest.mark.parametrize(
    ("body", "doubt"),
    [
        ("x\nGeneral\n X", "case matters"),
        ("X\nBounds\n x <= 1", "case matters"),
        ("x(1 + y)", "letters of a variable"),
    ],
)
def test_a_name_that_looks_like_a_slip_gets_a_notice(body, doubt):
    with pytest.warns(UserWarning, match=doubt):
        read_problem(io.StringIO(f"Minimize\n {body}\nEnd"))


def test_names_with_punctuation_read_back(tmp_path):
    problem = IQP([[0] * 4] * 4, [1, 2, 3, 4], names=["(a", "b,", "c)", "d(1,2)"])
    write_problem(problem, tmp_path / "model.lp")
    assert read_problem(tmp_path / "model.lp") == problem


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_our_comments_do_not_change_a_row_that_was_made_quadratic():
    defined = "Minimize\n t\nSubject To\n c1: - t + x + [ x^2 ] <= 0\nBounds\n t free\nEnd\n"
    scaled = read_problem(io.StringIO(f"\\ graphiqp: scaled c1 3\n{defined}"))
    assert scaled == read_problem(io.StringIO(defined))
    bounded = "\\ graphiqp: bound c1\nMaximize\n x + y\nSubject To\n c1: x + [ y^2 ] <= 4\nEnd\n"
    with pytest.raises(InputError, match="quadratic constraints"):
        read_problem(io.StringIO(bounded))
