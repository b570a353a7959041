"""Names that were typed more than once, and may not have been typed alike."""

import unicodedata
from collections import Counter
from itertools import chain

from graphiqp._formats.source import Source
from graphiqp.solver.errors import brief

_INVISIBLE = str.maketrans("\xa0\u2007\u2009\u202f", "    ", "\xad\u200b\u200e\u200f\u2060")
_MISSING = ("NA", "NaN", "nan", "NULL", "#N/A")


def one_spelling(source: Source, lists: list[list[str]]) -> list[list[str]]:
    """Names that differ only in a no-break space or an invisible mark are one name."""
    if source.text.isascii():
        return lists
    names = {name: name.translate(_INVISIBLE) for name in set(chain.from_iterable(lists))}
    spellings = Counter(names.values())
    if not (same := {name: plain for name, plain in names.items() if spellings[plain] > 1}):
        return lists
    source.note(0, "names that differ only in no-break or invisible spaces are one vertex")
    return [[same.get(name, name) for name in given] for given in lists]


def note_odd_names(source: Source, names: dict[str, int]) -> None:
    """Names that stay vertices of their own, though they may be slips."""
    if missing := [name for name in _MISSING if name in names]:
        source.note(0, f"{missing[0]} is read as a vertex, though it may mean a missing one")
    if "".join(names).isdigit() and source.text.isascii():
        return
    first: dict[str, str] = {}
    for name in names:
        key = " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())
        if (other := first.setdefault(key, name)) != name and (key[1:] or key.isdigit()):
            source.note(0, f"{brief(other)} and {brief(name)} are read as different vertices")
            return
