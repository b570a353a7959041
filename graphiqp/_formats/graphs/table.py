"""Text as rows of cells: the delimiter, quotes, comments and title rows of lists and matrices."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count

from graphiqp._formats.graphs.draft import Options
from graphiqp._formats.graphs.headings import named_ends
from graphiqp._formats.source import Source
from graphiqp.solver.errors import brief

Ends = tuple[int, int]
"""The two columns that hold the ends of an edge."""

DATE = re.compile(r"[0-9]{1,4}([-/.])\w{1,3}\1[0-9]{2,4}([T ].*)?|[0-9]{1,2}(:[0-9]{2}){2}")
TOTALS = ("total", "totals", "sum", "grand total")
HASHED_ROW = "a row that begins with # is a comment; quote the name to keep it"
_DELIMITERS = "\t;,|"
_SAMPLE = 200
_MAX_TITLES = 10
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\([^()]*\)(?!\S)|#(?:\s.*)?$|\S+)')
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]],?")
_SPACED_WITH_DECIMAL_COMMAS = re.compile(r"[^\s,;]+ +[^\s,;]+( +[+-]?[0-9]+(,[0-9]+)?)+")
_ARROWS = ("--", "->", "-", "<->")
_NUMBER = re.compile(r"[+−-]?(?=[.,]?[0-9])[0-9.,'\u2019 \xa0\u202f]*([eE][+-]?[0-9]+|/[0-9]+)?%?")
_MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "none", "inf", "-", "?")
_ATTRIBUTES = re.compile(r"""(?<=\S)[ \t,;]++\{(['"].*)?\}\s*$""")
_JOINING_SPACE = re.compile(r"(?<=\S)[\xa0\u202f](?=\S)")
_STAND_IN = "\x00"  # no source holds it


@dataclass
class Table:
    """`rows[i]` stands on line `lines[i]`. The delimiter is empty for white space."""

    source: Source
    delimiter: str
    lines: list[int] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    commented_header: list[str] = field(default_factory=list)
    """The cells of the comment just above the first row."""
    attributes: dict[int, str] = field(default_factory=dict)
    """By line, the inside of the dictionary with which networkx ends an edge."""
    margin: int = 0
    """The empty columns that were dropped on the left."""
    has_header: bool = False

    def drop_first(self) -> list[str]:
        del self.lines[0]
        return self.rows.pop(0)


def is_number(cell: str) -> bool:
    """Whether a cell is a number in some locale."""
    return bool(_NUMBER.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def table_of(source: Source, options: Options | None = None) -> Table:
    """With `options`, title rows are skipped."""
    table = Table(source, "")
    lines = _data_lines(source)
    if "{" in source.text:
        lines = [(line, without_attributes(table, line, text)) for line, text in lines]
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0][1], re.I) if lines else None
    lines = lines[bool(declared) :]
    sample = [text.strip() for _, text in lines[:_SAMPLE]]
    if all(map(_BRACKETED.fullmatch, sample)):
        lines = [(line, _BRACKETED.sub(r"\1", text)) for line, text in lines]
    delimiter = declared[1] if declared else _delimiter([text for _, text in lines[:_SAMPLE]])
    table.delimiter = delimiter = "\t" if source.is_sheet else delimiter
    for line, cells in _rows(source, lines, delimiter):
        if "".join(cells).strip("-=:"):  # neither empty nor a rule
            table.lines.append(line)
            table.rows.append(cells)
    if table.rows:
        above = source.lines[max(0, table.lines[0] - 2)].strip()
        if above[:1] in ("#", "%"):
            table.commented_header = [cell.strip() for cell in above[1:].split(delimiter or None)]
        _drop_empty_margin(table)
        if options:
            _drop_titles(table)
        if options and options.header is not False:
            _drop_rows_above_header(table, options.headings)
    return table


def without_attributes(table: Table, line: int, text: str) -> str:
    if not text.rstrip().endswith("}") or not (found := _ATTRIBUTES.search(text)):
        return text
    table.attributes[line] = found[1] or ""
    return text[: found.start()]


def _data_lines(source: Source) -> list[tuple[int, str]]:
    lines = []
    for line, text in enumerate(source.lines, 1):
        trimmed = text.strip()
        if trimmed and trimmed[0] not in "#%" and not trimmed.startswith(("// ", '"# ', "```")):
            lines.append((line, text))
        elif re.match(r"#[^\s#]+[,;\t]" if lines else r"#\w+[,;\t ]#\w", trimmed):
            source.note(line, HASHED_ROW)
    return lines


def _delimiter(sample: list[str]) -> str:
    """The mark that splits most lines, if half of them; ties go to the rarer one in names."""
    lines = [text.rstrip(" ") for text in sample]
    plain = [re.sub(r'"[^"]*"|\([^()]*\)', "_", text) for text in lines]
    spaced = sum(bool(_SPACED_WITH_DECIMAL_COMMAS.fullmatch(text.strip())) for text in plain)
    votes = {
        mark: sum(mark in (text.strip() if mark == "\t" else text) for text in plain)
        for mark in _DELIMITERS
    }
    best = max(votes, key=votes.__getitem__)
    if (
        best == ","
        and spaced >= votes[","]
        and sum(text.count(",") <= 1 for text in plain) >= spaced
    ):
        return ""
    return best if votes[best] and 2 * votes[best] >= len(plain) - 2 * _titles(plain, best) else ""


def _titles(lines: list[str], delimiter: str) -> int:
    """How many lines precede the first delimiter, if all the others hold one."""
    first = next(i for i, text in enumerate(lines) if delimiter in text)
    return first if all(delimiter in text for text in lines[first:]) else 0


def _rows(
    source: Source, lines: list[tuple[int, str]], delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    if not delimiter:
        special = any(mark in source.text for mark in ('"', "(", " #", "\t#", " -", " <-"))
        split = _words if special else str.split
        if _has_joining_spaces(source, lines):
            for line, text in lines:
                cells = split(_JOINING_SPACE.sub(_STAND_IN, text))
                yield line, [cell.replace(_STAND_IN, "\xa0") for cell in cells]
        else:
            yield from ((line, split(text)) for line, text in lines)
        return
    texts = (f"{text}\n" for _, text in lines)
    if '" ' in source.text:  # the csv module takes no space after a closing quote
        padding = re.compile(rf'" +(?={re.escape(delimiter)}|$)')
        texts = (padding.sub('"', text) for text in texts)
    reader = csv.reader(texts, delimiter=delimiter, skipinitialspace=True, strict=True)
    start = 0
    try:
        for cells in reader:
            line, text = lines[start]
            start = reader.line_num
            if delimiter == "\t" and len(cells) == 1 and re.fullmatch(r"[0-9 .]+", text):
                cells = text.split()
            yield line, list(map(str.strip, cells))
    except csv.Error as error:
        cause = "a cell is too long" if "limit" in str(error) else "a quote is not closed properly"
        raise source.error(lines[start][0], f"{cause} in {brief(lines[start][1])}") from None


def _has_joining_spaces(source: Source, lines: list[tuple[int, str]]) -> bool:
    """A no-break space is part of a name, unless rows have nothing else between their cells."""
    if "\xa0" not in source.text and "\u202f" not in source.text:
        return False
    return all(
        re.search(r"[ \t]", text.strip()) for _, text in lines if _JOINING_SPACE.search(text)
    )


def _words(text: str) -> list[str]:
    found = _WORD.findall(text.strip())
    words = [bare or quoted.replace('""', '"') for quoted, bare in found if bare[:2].strip() != "#"]
    return [words[0], *words[2:]] if len(words) > 2 and words[1] in _ARROWS else words


def _drop_empty_margin(table: Table) -> None:
    """Columns that are empty throughout, to the left or the right of the data."""
    if not table.delimiter:
        return
    left, right = (
        next(j for j in count() if any(row[j if side else ~j] for row in table.rows))
        for side in (True, False)
    )
    if left or right:
        table.margin = left
        table.rows = [row[left : len(row) - right] for row in table.rows]


def _drop_titles(table: Table) -> None:
    """Leading rows that are prose above a body of another shape."""
    body = table.rows[:_SAMPLE]
    width = Counter(len(row) for row in body[len(body) // 2 :]).most_common(1)[0][0]
    for size in range(min(_MAX_TITLES, len(body) - 1), 0, -1):
        above, below = body[:size], body[size:]
        titled = all(_is_title(table, row, width, below) for row in above)
        if titled and not _is_title(table, below[0], width, below[1:]):
            _skip(table, size)
            return


def _skip(table: Table, titles: int) -> None:
    for _ in range(titles):
        table.source.note(table.lines[0], "skipped as a title")
        table.drop_first()


def _drop_rows_above_header(table: Table, headings: set[str]) -> None:
    """Rows above an evident header are titles whatever their shape, unless they name a vertex."""
    for size in range(min(_MAX_TITLES, len(table.rows) - 1)):
        above, row, below = table.rows[:size], table.rows[size], table.rows[size + 1 : _SAMPLE]
        named = named_ends(row) or (headings and headings <= {cell.casefold() for cell in row})
        if not (named or (above and _begins_body(table, size))):
            continue
        words = {cell for title in above for cell in title if not is_number(cell)} - {""}
        if not above or any(all(map(is_number, title[:2])) for title in above):
            return
        body = (other for other in table.rows[size + 1 :] if other != row)
        unused = {*words, *(row[:2] if row[0] else ())}
        if below and all(unused.isdisjoint(other) for other in body):
            _skip(table, size)
        return


def _begins_body(table: Table, at: int) -> bool:
    """Whether row `at` heads a column of numbers, or follows prose that only holds a comma."""
    row, below = table.rows[at], table.rows[at + 1 : _SAMPLE]
    is_wider = sum(map(bool, table.rows[at - 1])) < sum(map(bool, row))
    for j in range(0 if is_wider else 2, len(row)):
        is_first = not any(title[j:] and is_number(title[j]) for title in table.rows[:at])
        if is_first and len(below) > 1 and heads_numbers(row, below, j):
            return True
    spaced = [", " in table.source.lines[line - 1] for line in table.lines[:_SAMPLE]]
    return table.delimiter == "," and spaced[0] and spaced[at - 1] and not any(spaced[at:])


def heads_numbers(first: list[str], body: list[list[str]], column: int) -> bool:
    if is_missing(first[column]) or is_number(first[column]):
        return False
    cells = [row[column] for row in body[:1000] if row[column:] and row[column]]
    return bool(cells) and all(map(is_number, cells))


def _is_title(table: Table, row: list[str], width: int, below: list[list[str]]) -> bool:
    if table.delimiter or len(row) == 1:
        return not any(row[1:]) or (len(row) == 2 and width > 3 and row[0].endswith(":"))
    if len(row) in (width, width - 1) or all(map(is_number, row[2:] or row)):
        return False
    return (
        not {*row[:2], row[-1]} & {cell for other in below for cell in other[:2]}
        and len(row) > width
    )
