"""A file as text, however it was compressed, encoded and ended, with errors that name its lines."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import IO, Any

from graphiqp._formats import archives, limits
from graphiqp.solver.errors import InputError, brief, notice
from graphiqp.solver.rationals import Number, from_text

File = str | os.PathLike[str] | IO[bytes] | IO[str]

_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_PACKINGS: dict[str, Callable[[Any], AbstractContextManager[Any]]] = {
    ".gz": lambda stream: gzip.GzipFile("", "wb", 3, stream, mtime=0),
    ".bz2": partial(bz2.open, mode="wb"),
    ".xz": partial(lzma.open, mode="wb", preset=1),
}
_FOREIGN = {
    rb"PK\x03\x04": "a zip archive inside an archive; unpack it",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive; unpack it",
    rb"MATLAB [57]\.|\x93NUMPY|PAR1\x15": "a MATLAB, numpy or Parquet file; save the table as CSV",
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Office document; save the sheet as .xlsx or CSV",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd; decompress it, or use gzip, bzip2 or xz",
    rb"(?s).{257}ustar[\x00 ]": "a tar archive; unpack it",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file with git lfs pull",
    rb"%PDF-|\{\\rtf": "a formatted document; save it as plain text",
}
_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"""\s*(?:<\?xml[^>]*encoding=["']|\\ENCODING=)([\w-]+)""", re.I)
_CONTROL = re.compile(r"[\x00-\x06\x0e-\x19\x1c-\x1f]")
_EXPONENT = re.compile(r"[eEdD][+-]?0*([0-9]+)")
_WINDOWS_1252 = {
    0xDC00 + i: bytes([i]).decode("cp1252", "ignore") or chr(i) for i in range(128, 256)
}


@dataclass
class Source:
    """Text whose lines end in "\\n". Notices wait in it until the reading has succeeded."""

    name: str
    text: str
    notices: dict[str, list[int]] = field(default_factory=dict)
    is_sheet: bool = False
    """Whether the text is a workbook's sheet, as quoted cells between tabs."""

    @cached_property
    def lines(self) -> list[str]:
        return self.text.removesuffix("\n").split("\n")

    def content(self, comments: str = "") -> Iterator[tuple[int, str]]:
        """Each line's number and trimmed text, without blank lines and comments."""
        for number, line in enumerate(self.lines, 1):
            if (text := line.strip()) and text[0] not in comments:
                yield number, text

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self._place(line)}: {message}")

    def cut_short(self, expected: str) -> InputError:
        return self.error(len(self.lines), f"the file ends before {expected}; is it truncated?")

    def too_deep(self, line: int) -> InputError:
        return self.error(line, f"nested deeper than the limit of {limits.MAX_DEPTH}")

    def note(self, line: int, message: str) -> None:
        self.notices.setdefault(message, []).append(line)

    def give_notices(self) -> None:
        """Warn once for each kind of notice."""
        notices, self.notices = self.notices, {}
        for message, lines in notices.items():
            more = f" (and {len(lines) - 1:,} more like it)" if len(lines) > 1 else ""
            notice(f"{self._place(lines[0])}: {message}{more}")

    def number(self, line: int, text: str) -> Number:
        """`text` as an exact number."""
        if len(text) < 19 and text.isascii() and text.isdigit():
            return int(text)
        for digits in _EXPONENT.findall(text):
            if len(digits) > 9 or int(digits) > limits.MAX_EXPONENT:
                limit = f"the limit of {limits.MAX_EXPONENT:,}"
                raise self.error(line, f"{brief(text)} has an exponent beyond {limit}")
        try:
            return from_text(text)
        except ValueError as error:
            advice = "; write a decimal point, and no commas" if "," in text else ""
            raise self.error(line, f"{brief(text)} {error}{advice}") from None

    def count(self, line: int, text: str, what: str, limit: int = 10**18) -> int:
        """`text` as the number of `what`."""
        if not (text.isascii() and text.isdigit()):
            raise self.error(line, f"expected the number of {what}, not {brief(text)}")
        if len(text) > 30 or int(text) > limit:
            raise self.error(line, f"{brief(text)[1:-1]} {what} are beyond the limit of {limit:,}")
        return int(text)

    def index(self, line: int, text: str, what: str, size: int) -> int:
        """`text` as one of 1..size, counted from 0."""
        if text.isascii() and text.isdigit() and len(text) < 19 and 1 <= int(text) <= size:
            return int(text) - 1
        raise self.error(line, f"expected {what} from 1 to {size}, not {brief(text)}")

    def require_count(self, line: int, what: str, declared: int, found: int) -> None:
        if declared != found:
            guess = "; is it truncated?" if found < declared else ""
            raise self.error(line, f"declares {declared} {what}, but the file has {found}{guess}")

    def _place(self, line: int) -> str:
        name = self.name if self.name.isprintable() else brief(self.name, 200)
        return f"{name}, line {line}" if line else name


def load(file: File, encoding: str | None = None) -> Source:
    """The text of a path or an open file."""
    if isinstance(file, (str, os.PathLike)):
        source = Source(os.fsdecode(file), "")
    elif hasattr(file, "read"):
        source = Source(str(getattr(file, "name", "<file>")), "")
    else:
        raise InputError(f"path must be a file name or an open file, not {brief(file)}")
    content = _content(source, file)
    text = content if isinstance(content, str) else _decode(source, content, encoding)
    text = text.replace("\ufeff", "").rstrip("\x1a").replace("\r\r\n", "\n")
    source.text = unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))
    if control := _CONTROL.search(source.text):
        raise source.error(
            source.line_at(control.start()),
            f"expected text, but found the binary character {brief(control[0])}",
        )
    if not source.text or source.text.isspace():
        raise source.error(1, "the file is empty")
    return source


def extension_of(name: str) -> str:
    """In lower case and without its dot, under that of any compression."""
    stem, suffix = os.path.splitext(name.lower())
    return (os.path.splitext(stem)[1] if suffix in _PACKINGS else suffix)[1:]


def packing(name: str | os.PathLike[str], stream: IO[bytes]) -> AbstractContextManager[IO[bytes]]:
    """Writes to `stream`, compressed if the file name asks for it."""
    return _PACKINGS.get(os.path.splitext(name)[1].lower(), nullcontext)(stream)


def compressed(name: str, text: str) -> bytes:
    """`text` in UTF-8, compressed if the file name asks for it."""
    with packing(name, content := io.BytesIO()) as stream:
        stream.write(text.encode("utf-8", "backslashreplace"))
    return content.getvalue()


def chosen_format(format: object, choices: Collection[str], aliases: dict[str, str]) -> str:
    """The caller's `format` under its main name."""
    name = str(format).lower().removeprefix(".")
    if aliases.get(name, name) not in choices:
        raise InputError(f"format must be one of {', '.join(choices)}, not {brief(format)}")
    return aliases.get(name, name)


def _content(source: Source, file: File) -> bytes | str:
    try:
        if isinstance(file, (str, os.PathLike)):
            with open(file, "rb") as stream:
                content = _read_limited(source, stream)
        else:
            content = _read_limited(source, file)
        for _ in range(2):  # a compressed file or a workbook may lie in a zip archive
            content = _unpacked(source, content) if isinstance(content, bytes) else content
    except InputError:
        raise
    except (EOFError, zlib.error, lzma.LZMAError):
        raise source.error(0, "the compressed data is damaged or truncated") from None
    except (zipfile.BadZipFile, NotImplementedError):
        raise source.error(0, "cannot open this zip archive; is it truncated? Unpack it") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise source.error(0, f"cannot read it: {cause}") from None
    return content


def _unpacked(source: Source, data: bytes) -> bytes | str:
    """The name of the file in a zip archive joins the source's name, for its extension."""
    for magic, unpack in _COMPRESSIONS.items():
        if re.match(magic, data):
            return _read_limited(source, unpack(io.BytesIO(data)))
    if not data.startswith(archives.MAGIC):
        return data
    refuse = partial(source.error, 0)
    archive = archives.opened(data, refuse)
    if archives.is_workbook(archive):
        text, chosen = archives.sheet_text(data, archive, refuse)
        source.is_sheet = True
        if chosen:
            source.note(0, f"read the sheet {brief(chosen)}, and no other")
        return text
    member = archives.only_member(archive, refuse)
    source.name += f"/{member}"
    return _read_limited(source, archive.open(member))


def _read_limited(source: Source, stream: Any) -> bytes | str:
    chunks, size = [], 0
    while chunk := stream.read(2**22):
        chunks.append(chunk)
        size += len(chunk)
        archives.require_size(size, partial(source.error, 0))
    content: bytes | str = chunk.join(chunks)
    return content


def _decode(source: Source, data: bytes, encoding: str | None) -> str:
    for magic, kind in _FOREIGN.items():
        if re.match(magic, data):
            raise source.error(0, f"this is {kind}")
    if encoding := encoding or _marked_encoding(data):
        return _decode_as(source, data, encoding)
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if declared := _DECLARED.match(data):
        return _decode_as(source, data, declared[1].decode())
    # Code pages agree on ASCII, so a wrong guess misspells names and changes nothing else.
    source.note(line, "not UTF-8, so read as Windows-1252; if names look wrong, set --encoding")
    mixed = data.decode("utf-8", "surrogateescape")
    if len(data) - len(mixed) < len(re.findall("[\udc80-\udcff]", mixed)):  # else mostly UTF-8
        mixed = data.decode("ascii", "surrogateescape")
    return mixed.translate(_WINDOWS_1252)


def _marked_encoding(data: bytes) -> str | None:
    """The encoding shown by a byte-order mark, or by the zero bytes of unmarked UTF-16."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if abs(even - odd) > min(len(data), 2000) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_as(source: Source, data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise source.error(
            line, f"not valid {encoding}; name its code page with --encoding"
        ) from None
    except (LookupError, TypeError, ValueError):
        raise source.error(0, f"{brief(encoding)} is no known encoding; set --encoding") from None
