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
from graphiqp.solver.problem import IQP, from_file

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
    r"""The quadratic program in a file, with every number exact.

    Parameters
    ----------
    path : str, path-like or open file
        Of at most 512 MiB after decompression. It may be compressed with gzip, bzip2 or xz, or be
        the one file in a zip archive.
    format : str, optional
        "lp" (the CPLEX dialect), "mps", "qplib" or "json"; by default the content decides, then the
        extension. The files of the libraries "boxqp", "biqmac" and "maxcut" need their format.
    encoding : str, optional
        A code page, such as "cp1250". By default a byte-order mark decides, else UTF-8, else
        Windows-1252 with a warning.

    Returns
    -------
    IQP
        Of at most 5,000 variables. A row >= is stored negated, and a ranged row as two. In LP and
        MPS a variable is by default continuous and at least 0. A bound or side of 1e20 or more in
        exponent form is infinite; digits written out are exact at any size.

    Raises
    ------
    InputError
        If the file cannot be read or is malformed, or has quadratic constraints, SOS, indicators or
        semi-continuous variables. The message names the file and the line.

    Warns
    -----
    UserWarning
        Where other solvers may read the file differently.

    Examples
    --------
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
    return from_file(problem)


def write_problem(problem: IQP, path: str | os.PathLike[str], *, format: str | None = None) -> None:
    """Write a program so that `read_problem` returns an equal one.

    Nothing is rounded. In LP and MPS a row with a number like 1/3 is scaled, such a bound becomes a
    row, and an unsafe name is replaced; comments let `read_problem` undo all three.

    Parameters
    ----------
    problem : IQP
        The program.
    path : str or path-like
        The file, which is replaced whole or not at all. A last .gz, .bz2 or .xz compresses it.
    format : {"lp", "mps", "json"}, optional
        By default the extension decides. JSON holds every program.

    Raises
    ------
    InputError
        If the format is unknown, the file cannot be written, or LP or MPS is asked to hold an
        objective with a number like 1/3.

    Warns
    -----
    UserWarning
        If LP or MPS gets a bound or side of 1e20 or more, which other solvers take as infinite.

    Examples
    --------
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
