import io
from fractions import Fraction
from types import SimpleNamespace

import networkx as nx
import pytest

from graphiqp import _progress, vertex_cover
from graphiqp._progress import ProgressLine
from graphiqp._text import gap, short
from graphiqp.solver import budget


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def nothing_compiles(monkeypatch):
    monkeypatch.setattr(_progress, "is_compiling", lambda: False)


def shown_on(stream, moments, monkeypatch):
    """What a search writes that reports at the given seconds."""
    clock = iter([0, *moments])
    monkeypatch.setattr(_progress, "time", SimpleNamespace(monotonic=clock.__next__))
    line = ProgressLine(stream)
    for _ in moments:
        line(10, 8)
    line.close()
    return stream.getvalue()


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (None, "-"),
        (Fraction(-7, 2), "-7/2"),
        (10**17, "100000000000000000"),
        (12345678901234567890, "~1.234567890e+19"),
        pytest.param(10**5000 // 3, "~3.333333333e+4999", id="long"),
    ],
)
def test_a_rounded_number_is_marked(number, text):
    assert short(number) == text


@pytest.mark.parametrize(
    ("value", "bound", "text"),
    [
        (None, 3, "-"),
        (0, 0, "0%"),
        (10, 8, "20%"),
        (8, 10, "25%"),
        (0, -5, "infinite"),
        (-8, -10, "25%"),
        (10**30 + 1, 10**30, "1.00e-28%"),
    ],
)
def test_the_gap_is_zero_only_when_closed(value, bound, text):
    assert gap(value, bound) == text


def test_a_terminal_gets_one_line_that_is_cleared_at_the_end(monkeypatch):
    line = "\rbest 10  bound 8  gap 20%  {} s\x1b[K"
    expected = line.format(1.0) + line.format(2.0) + "\r\x1b[K"
    assert shown_on(Terminal(), [0.1, 1, 1.1, 2], monkeypatch) == expected


def test_a_file_gets_a_plain_line_every_few_seconds(monkeypatch):
    lines = shown_on(io.StringIO(), [1, 2, 3, 7], monkeypatch).splitlines()
    assert lines == [f"best 10  bound 8  gap 20%  {seconds} s" for seconds in (1.0, 7.0)]


def test_compiling_is_shown_at_once(monkeypatch):
    monkeypatch.setattr(_progress, "is_compiling", iter([False, True, True]).__next__)
    lines = shown_on(io.StringIO(), [1, 2, 3], monkeypatch).splitlines()
    assert [line.endswith("s  (compiling kernels)") for line in lines] == [False, True]


def test_a_short_search_shows_nothing(monkeypatch):
    assert shown_on(Terminal(), [0.1], monkeypatch) == ""


@pytest.mark.parametrize("progress", [False, True])
def test_a_search_writes_to_standard_error_and_only_when_asked(progress, monkeypatch, capsys):
    clock = iter(range(0, 10**9, 10))
    monkeypatch.setattr(_progress, "time", SimpleNamespace(monotonic=clock.__next__))
    monkeypatch.setattr(budget, "_POLL_SECONDS", 0)
    result = vertex_cover(nx.random_regular_graph(3, 60, seed=1), progress=progress)
    out, err = capsys.readouterr()
    assert out == "" and bool(err) == progress
    figures = [line.split() for line in err.splitlines() if "-" not in line]
    assert bool(figures) == progress
    assert all(int(words[3]) <= result.value <= int(words[1]) for words in figures)
