"""A certificate as a stream of steps, and the numbers and lists in them. Nothing is trusted."""

import bz2
import gzip
import json
import lzma
import os
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from decimal import Decimal
from fractions import Fraction
from typing import IO, Any, NoReturn, TypeVar

FORMAT = "graphiqp-certificate"
VERSION = 1
MAX_LINE = 1 << 24  # bytes
MAX_DIGITS = 50_000

Number = int | Fraction
Step = tuple[str, list[Any]]
"""A rule's name and its arguments."""

_T = TypeVar("_T")
_NUMBER = re.compile(rf"(-?[0-9]{{1,{MAX_DIGITS}}})(?:/([1-9][0-9]{{0,{MAX_DIGITS - 1}}}))?")
_PACKINGS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}


class CertificateError(ValueError):
    """The file given to `check_certificate` proves nothing about this instance.

    It cannot be read, is incomplete, or has a step that does not hold; the message names the line
    and the rule. That does not show the result to be wrong. This is a `ValueError`, but no
    `InputError`.
    """

    __module__ = "graphiqp"


class Invalid(Exception):
    """The current step does not hold."""


def require(holds: object, complaint: str) -> None:
    if not holds:
        raise Invalid(complaint)


def number(value: Any) -> Number:
    """A JSON integer, or a string "p" or "p/q"."""
    if type(value) is int:
        return value
    match = _NUMBER.fullmatch(value) if isinstance(value, str) else None
    if not match:
        raise Invalid("an exact number is expected")
    top = int(Decimal(match[1]))  # int() refuses long strings
    return Fraction(top, int(Decimal(match[2]))) if match[2] else top


def whole(value: Any, least: int | None = None) -> int:
    found = value if type(value) is int else number(value)
    if not isinstance(found, int):
        raise Invalid("a whole number is expected")
    require(least is None or found >= least, f"a number of at least {least} is expected")
    return found


def index(value: Any, count: int) -> int:
    """One of 0, ..., count - 1."""
    if type(value) is not int or not 0 <= value < count:
        raise Invalid(f"an index below {count} is expected")
    return value


def items(value: Any, length: int | None = None) -> list[Any]:
    if type(value) is not list:
        raise Invalid("a list is expected")
    if length is not None and len(value) != length:
        raise Invalid(f"a list of {length} is expected, not of {len(value)}")
    return value


def checked(path: str | os.PathLike[str], kind: str, check: Callable[[Iterator[Step]], _T]) -> _T:
    """What `check` concludes from the steps between the header and the last line."""
    lines = _Lines()
    try:
        with ExitStack() as stack:
            stream: IO[bytes] = (raw := stack.enter_context(open(path, "rb")))
            for magic, unpack in _PACKINGS.items():
                if raw.peek(8).startswith(magic):
                    stream = stack.enter_context(unpack(raw))
            _check_header(lines.read(stream), kind)
            steps = lines.steps(stream)
            conclusion = check(steps)
            require(next(steps, None) is None, "the proof has ended before this step")
            return conclusion
    except Invalid as complaint:
        raise CertificateError(f"line {lines.count}{lines.rule}: {complaint}") from None
    except (OSError, ValueError, EOFError, zlib.error, lzma.LZMAError) as error:
        cause = getattr(error, "strerror", None) or error
        place = f" at line {lines.count}" if lines.count else ""
        raise CertificateError(f"cannot read the certificate{place}: {cause}") from None


def _check_header(header: Any, kind: str) -> None:
    require(type(header) is dict and header.get("format") == FORMAT, "this is no certificate")
    version = header.get("version")
    require(type(version) is int and version == VERSION, f"only version {VERSION} is known here")
    require(header.get("kind") == kind, f'its kind is not "{kind}", as this instance needs')


class _Lines:
    """The place in the file, for messages."""

    def __init__(self) -> None:
        self.count, self.rule = 0, ""

    def read(self, stream: IO[bytes]) -> Any:
        self.count, self.rule = self.count + 1, ""
        line = stream.readline(MAX_LINE + 1)
        require(line, "the file ends too early")
        require(len(line) <= MAX_LINE, f"it is longer than {MAX_LINE >> 20} MiB")
        try:
            return _DECODER.decode(line.decode("utf-8-sig" if self.count == 1 else "ascii"))
        except (ValueError, RecursionError):
            raise Invalid("it is not valid JSON in ASCII") from None

    def steps(self, stream: IO[bytes]) -> Iterator[Step]:
        while (step := self.read(stream)) != ["end"]:
            require(type(step) is list and step and type(step[0]) is str, "it is no step")
            self.rule = f" ({step[0]})" if re.fullmatch("[a-z]{1,20}", step[0]) else ""
            yield step[0], step[1:]
        require(not stream.read(1024).strip() and not stream.read(1), "something follows the end")


def _inexact(text: str) -> NoReturn:
    raise Invalid("a float is no exact number")


_DECODER = json.JSONDecoder(parse_float=_inexact, parse_constant=_inexact)
