"""A list of pairs as Python or JSON prints it, such as [(0, 1), (1, 2)], or a list of rows."""

import re
from collections.abc import Iterator

from graphiqp._formats.graphs.draft import Draft, Options
from graphiqp._formats.graphs.headings import named_ends
from graphiqp._formats.graphs.matrix import list_or_matrix
from graphiqp._formats.graphs.table import Table, without_attributes
from graphiqp._formats.source import Source
from graphiqp.solver.errors import brief

OPENING = re.compile(r"\s*(?:\w+ *= *|\w*View\()?(?:\[\s*(?=[(\[])|\{\s*(?=\())")
ON_ONE_LINE = re.compile(r"\s*(?=(\([^()\n]+\)[, ]*){3,}+\s*\Z)")
_STRING = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ROW = re.compile(rf"""[(\[]((?:{_STRING}|\([^()]*\)|[^()\[\]'"])*+)[)\]]\s*,?\s*""")
_CELL = re.compile(rf"""\s*({_STRING}|(?:\([^()]*\)|[^,'"])++)\s*(?:,|\Z)""")
_NUMPY = re.compile(r"np\.\w+\((.*)\)")


def read_literal(source: Source, options: Options) -> Iterator[Draft]:
    """In messages each pair counts as a line, as the file may have only one."""
    text, table = source.text, Table(source, ",")
    opening = OPENING.match(text) or ON_ONE_LINE.match(text)
    at, texts = opening.end() if opening else 0, []
    while row := _ROW.match(text, at):
        texts.append(row[0])
        line = len(texts)
        inside = without_attributes(table, line, row[1]).strip()
        cells = _CELL.findall(inside)
        if "," not in inside:  # numpy prints no commas
            cells = re.findall(rf"{_STRING}|\S+", inside)
        table.lines.append(line)
        table.rows.append([_cell(cell.strip()) for cell in cells] or [""])
        at = row.end()
    endings = ("]", "}", "])", "];") if opening and opening[0].strip() else ("",)
    if not texts or text[at:].strip() not in endings:
        if not text[at:].strip():
            raise source.cut_short("its last bracket")
        found = brief(text[at : at + 60])
        raise source.error(source.line_at(at), f"expected a pair such as (1, 2), not {found}")
    source.lines = texts
    is_headed = named_ends(table.rows[0])
    yield list_or_matrix(table, options._replace(header=options.header or is_headed))


def _cell(text: str) -> str:
    text = found[1] if (found := _NUMPY.fullmatch(text)) else text
    return text[1:-1] if text.startswith(("'", '"')) else text
