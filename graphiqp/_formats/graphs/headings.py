"""What the heading of a column says about it."""

import re
from itertools import combinations, product

_END = r"(?:node|vertex|id|name|label)*"
_FAMILIES = [
    tuple(re.compile(rf"{_END}(?:{words}){_END}") for words in family)
    for family in (
        ("source|src", "target|tgt|dst|dest|destination|sink"),
        ("from", "to"),
        ("origin", "dst|dest|destination"),
        ("tail", "head"),
        ("sender", "receiver|recipient"),
        ("ego", "alter"),
        ("parent", "child"),
        ("start", "end"),
    )
]
_LETTERS = (("u", "v"), ("i", "j"))

WEIGHT_HEADING = re.compile(r"(edge|link)?(weights?|wt|w)|gewicht|poids|peso")
MEASURE = re.compile(r"value|count|freq(uency)?|strength|flow|amount")
ROW_ID = re.compile(r"(edge|link|row|record|su|uu)?(id|no|nr|num|number|index|key)|edge|link|row")
_OCCASION = re.compile(r"(date|time)+(stamp)?|year|month|day|type|kind|interaction|relation(ship)?")
ATTRIBUTE = re.compile(
    rf"{WEIGHT_HEADING.pattern}|{MEASURE.pattern}|{_OCCASION.pattern}"
    r"|rating|score|cost|length|distance|capacity"
)
"""A heading of something that an edge has, and not of its ends."""


def word(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell.lower())


def is_no_weight(heading: str) -> bool:
    return bool(_OCCASION.fullmatch(word(heading)) or ROW_ID.fullmatch(word(heading)))


def end_pairs(header: list[str]) -> list[tuple[int, int]]:
    """The pairs of columns called source and target, or the like; the surest first.

    Start and end are as often times, so they count only where nothing else names a pair.
    """
    words = [word(cell) for cell in header]
    sides = [
        [[j for j, text in enumerate(words) if side.fullmatch(text)] for side in family]
        for family in _FAMILIES
    ]
    pairs = [(first[0], second[0]) for first, second in sides[:-1] if first and second]
    if not pairs:
        firsts, seconds = ({j for family in sides for j in family[k][:1]} for k in (0, 1))
        pairs = sorted(product(firsts, seconds))
        if pairs and all(sides[-1]) and (twins := twin_columns(header) or lettered_columns(header)):
            return [twins]
    return list(dict.fromkeys(pairs))


def is_source_and_target(header: list[str], pair: tuple[int, int]) -> bool:
    return all(side.fullmatch(word(header[j])) for side, j in zip(_FAMILIES[0], pair, strict=True))


def named_ends(header: list[str]) -> bool:
    return bool(end_pairs(header))


def twin_columns(header: list[str]) -> tuple[int, int] | None:
    """The first columns named like node1 and node2, or Interactor A and Interactor B."""
    for (i, a), (j, b) in combinations(enumerate(map(word, header[:50])), 2):
        if a[:-1] and a[:-1] == b[:-1] and a[-1] + b[-1] in ("12", "ab"):
            return i, j
    return None


def lettered_columns(header: list[str]) -> tuple[int, int] | None:
    """The columns u and v, or i and j."""
    words = [word(cell) for cell in header]
    return next(((words.index(a), words.index(b)) for a, b in _LETTERS if {a, b} <= {*words}), None)
