"""Zip archives: one that holds a single file, and a workbook, of which one sheet is read."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from typing import Any

from graphiqp._formats import limits
from graphiqp.solver.errors import InputError, brief

Refusal = Callable[[str], InputError]
"""Makes the error for a cause."""

MAGIC = b"PK\x03\x04"
_BESIDE_THE_DATA = re.compile(r"(^|/)(__MACOSX/|\.|thumbs\.db$|(readme|licen[cs]e)[^/]*$)|/$", re.I)
_EDGE_SHEET = re.compile(r"(edge|link|connection|tie|arc)(s|[ _]?list)?", re.I)
_FORMULA_WITHOUT_VALUE = re.compile(
    rb'<c (?![^<>]*t="str")[^<>]*+><f[^<>]*+>[^<]*+</f>(<v ?/>|<v></v>)?</c>'
)


def require_size(size: int, refuse: Refusal) -> None:
    if size > limits.MAX_BYTES:
        raise refuse(f"holds more than the limit of {limits.MAX_BYTES >> 20} MiB")


def opened(data: bytes, refuse: Refusal) -> zipfile.ZipFile:
    """No member yields more than it declares, so the declared sizes bound the memory."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    require_size(sum(member.file_size for member in archive.infolist()), refuse)
    if any(member.flag_bits & 1 for member in archive.infolist()):
        raise refuse("this zip archive has a password; unpack it")
    return archive


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in archive.namelist()


def only_member(archive: zipfile.ZipFile, refuse: Refusal) -> str:
    names = [name for name in archive.namelist() if not _BESIDE_THE_DATA.search(name)]
    if {"mimetype", "[Content_Types].xml"} & {*names}:
        raise refuse("this is an office document, but no .xlsx; save it as .xlsx or CSV")
    if len(names) != 1:
        listed = f" ({brief(', '.join(names), 100)})" * bool(names)
        raise refuse(f"this zip archive holds {len(names)} files{listed}; unpack the one to read")
    return names[0]


def sheet_text(data: bytes, archive: zipfile.ZipFile, refuse: Refusal) -> tuple[str, str | None]:
    """A row on each line, as quoted cells between tabs; and the sheet's name, if it has rivals."""
    try:
        import openpyxl
    except ImportError:
        raise refuse(
            "a workbook needs openpyxl: pip install 'graphiqp[formats]', or save the sheet as CSV"
        ) from None
    for name in archive.namelist():
        content = archive.open(name).read(archive.getinfo(name).file_size)
        if b"<!ENTITY" in content.replace(b"\x00", b""):
            raise refuse("XML entity declarations are not supported")
        if _FORMULA_WITHOUT_VALUE.search(content):
            raise refuse("a formula has no stored value; open the workbook and save it again")
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            filled = [sheet for sheet in shown if any(row[1:] for row in _rows(sheet, refuse))]
            named = [sheet for sheet in filled if _EDGE_SHEET.fullmatch(sheet.title.strip())]
            if len(named or filled) > 1:
                titles = brief(", ".join(sheet.title for sheet in filled), 100)
                raise refuse(
                    f"several sheets hold tables ({titles}); name one 'edges', or save it as CSV"
                )
            if not filled:
                raise refuse("no sheet holds two columns; put each end of an edge in its own cell")
            return _text((named or filled)[0], refuse), named[0].title if filled[1:] else None
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no error class for a damaged part
        raise refuse(f"the workbook is damaged ({brief(str(error))}); save it again") from None


def _text(sheet: Any, refuse: Refusal) -> str:
    rows = list(_rows(sheet, refuse))
    width = max(map(len, rows))
    if width * sum(map(bool, rows)) > limits.MAX_ENTRIES:
        raise _too_many_cells(refuse)
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", quoting=csv.QUOTE_ALL, lineterminator="\n")
    for row in rows:
        writer.writerow(row and row + [""] * (width - len(row)))
        require_size(text.tell(), refuse)  # many cells may share one long string
    return text.getvalue()


def _rows(sheet: Any, refuse: Refusal) -> Iterator[list[str]]:
    """Without the empty cells at their ends. A number is the shortest decimal of its double."""
    sheet.reset_dimensions()  # what a sheet declares is often wrong
    cells = 0
    for values in sheet.iter_rows(values_only=True):
        if (cells := cells + len(values) + 1) > limits.MAX_ENTRIES:
            raise _too_many_cells(refuse)
        row = [
            "" if value is None else str(value).replace("\n", " ").replace("\r", " ")
            for value in values
        ]
        while row and not row[-1]:
            row.pop()
        yield row


def _too_many_cells(refuse: Refusal) -> InputError:
    return refuse(f"the sheet spans more than the limit of {limits.MAX_ENTRIES:,} cells")
