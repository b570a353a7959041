"""Reading and writing quadratic programs, exactly."""

import os
import re
from itertools import islice

from graphiqp._files import write_atomically
from graphiqp._formats.models.json_model import json_text, read_json
from graphiqp._formats.models.libraries import read_biqmac, read_boxqp, read_maxcut
from graphiqp._formats.models.lp import read_lp
from graphiqp._formats.models.mps import read_mps
from graphiqp._formats.models.qplib import read_qplib
from graphiqp._formats.models.writers import lp_text, mps_text
from graphiqp._formats.source import File, Source, chosen_format, compressed, extension_of, load
from graphiqp._formats.unread import refuse_unread_model
from graphiqp.solver.errors import InputError, brief
from graphiqp.solver.problem import IQP

_READERS = {
    "lp": read_lp,
    "mps": read_mps,
    "qplib": read_qplib,
    "json": read_json,
    "boxqp": read_boxqp,
    "biqmac": read_biqmac,
    "maxcut": read_maxcut,
}
_WRITERS = {"lp": lp_text, "mps": mps_text, "json": json_text}
_ALIASES = {"qps": "mps", "sif": "mps", "rudy": "maxcut"}
_OPENINGS = {
    "json": r"\{",
    "qplib": r".*\n[LDCQ][CBMIG][NBLDCQ]\b.*\n(min|max)imi[sz]e\b.*\n\d",
    "mps": r"(NAME\b.*\n)?(ROWS|OBJSENSE?|OBJNAME)\b",
    "lp": r"(min|max)(imi[sz]e|imum)?(\s|:)",
}


def read_problem(path: File, *, format: str | None = None, encoding: str | None = None) -> IQP:
    r"""The quadratic program in an LP, MPS, QPLIB or JSON file, with every number exact.

    `path` is a file name or an open file, compressed or not. `format` is "lp", "mps", "qplib" or
    "json"; by default the content decides, then the extension. The files of the libraries "boxqp",
    "biqmac" and "maxcut" need their `format`. `encoding` names a code page.

    >>> import io
    >>> read_problem(io.StringIO("Minimize\n [ x^2 ] / 2 - 0.1 x\nGeneral\n x\nEnd")).c
    (Fraction(-1, 10),)
    """
    name = None if format is None else chosen_format(format, _READERS, _ALIASES)
    source = load(path, encoding)
    found = name or model_format(source)
    if found is None:
        refuse_unread_model(source)
        raise source.error(
            1,
            "this is no LP, MPS, QPLIB or JSON model; if it is, or if it is a boxqp, biqmac or"
            " maxcut file, set --format (format=)",
        )
    try:
        problem = _READERS[found](source)
    except InputError:
        if name in (None, "lp"):
            refuse_unread_model(source)
        raise
    source.give_notices()
    return problem


def write_problem(problem: IQP, path: str | os.PathLike[str], *, format: str | None = None) -> None:
    """Write `problem` so that `read_problem` returns an equal one.

    `format` is "lp", "mps" or "json"; by default the extension decides, and a further .gz, .bz2
    or .xz compresses. Nothing is rounded: in LP and MPS a row with a number like 1/3 is scaled,
    and an objective with one is refused. JSON holds every problem.

    >>> import os, tempfile
    >>> problem = IQP([[1]], [-3], [["1/3"]], [2])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_problem(problem, os.path.join(folder, "model.lp"))
    ...     read_problem(os.path.join(folder, "model.lp")) == problem
    True
    """
    if not isinstance(problem, IQP):
        raise InputError(f"problem must be an IQP, not {type(problem).__name__}")
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"path must be a file name, not {brief(path)}")
    name = os.fsdecode(path)
    if format is None:
        format = extension_of(name)
        if _ALIASES.get(format, format) not in _WRITERS:
            raise InputError(f"{brief(name, 200)} must end in .lp, .mps or .json, or set format")
    write_atomically(path, compressed(name, problem_text(problem, format)))


def problem_text(problem: IQP, format: str) -> str:
    return _WRITERS[chosen_format(format, _WRITERS, _ALIASES)](problem)


def model_format(source: Source) -> str | None:
    """The model format that the first lines show, else the one that the extension names."""
    lines = Source(source.name, source.text[:1_000_000]).content("\\*!%#")
    opening = "".join(f"{text[:200]}\n" for _, text in islice(lines, 4))
    for name, pattern in _OPENINGS.items():
        if re.match(pattern, opening, re.I):
            return name
    extension = extension_of(source.name)
    name = _ALIASES.get(extension, extension)
    return name if name in _READERS else None
