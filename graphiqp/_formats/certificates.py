"""Opening a certificate for writing."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from graphiqp._files import replacing
from graphiqp._formats.source import packing
from graphiqp.solver.errors import InputError, brief
from graphiqp.solver.proof_file import ProofFile

_OTHER_PACKINGS = (".zip", ".zst", ".7z", ".lz4", ".lzma", ".tgz")


@contextmanager
def writing(path: str | os.PathLike[str], kind: str) -> Iterator[ProofFile]:
    """The file appears, with its last line, only if the block ends without an exception."""
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"certificate must be a file name, not {brief(path)}")
    suffix = os.path.splitext(path)[1].lower()
    if suffix in _OTHER_PACKINGS:
        raise InputError(f"a certificate is compressed as .gz, .bz2 or .xz, not as {suffix}")
    with replacing(path) as raw, packing(path, raw) as stream:
        proof = ProofFile(stream, kind)
        yield proof
        proof.step("end")
