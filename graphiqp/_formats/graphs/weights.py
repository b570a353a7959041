"""The weights of edges: their exact values in any locale, and how repeated edges combine."""

import re
from collections.abc import Iterable, Sequence

from graphiqp._formats.source import Source
from graphiqp.solver.errors import InputError, brief
from graphiqp.solver.rationals import Number, tidy

Cell = tuple[int, str]
"""A line, and the text of a weight on it. An empty text is a missing weight."""

WEIGHT = "--weight NAME (weight=NAME)"
WEIGHTED = "--weighted (weight=True)"

_FRACTION = r"[+-]? *[0-9eEdD+-]+\s*/\s*[0-9eEdD+-]+"  # no groups of digits, or 1 1/2 would be 11/2
_DECIMAL_MARKS = {
    mark: re.compile(
        rf"[+-]?([1-9][0-9]{{0,2}}([{other}'\u2019\s])[0-9]{{3}}(\2[0-9]{{3}})*|[0-9]*)"
        rf"([{mark}][0-9]*)?([eEdD][+-]?[0-9]+)?|{_FRACTION}"
    )
    for mark, other in (".,", ",.")
}


def is_weight(text: str) -> bool:
    """Whether the text of an edge's value says more than that the edge exists."""
    return text not in ("", "1", "1.0", "1,0", "{}")


def no_such_weight(source: Source, wanted: bool | str, names: Iterable[str]) -> InputError:
    """For a file that has these `names`, of which none is certain to be what the caller wants."""
    listed = ", ".join(brief(name, 30) for name in list(names)[:12])
    cause = "it is not certain what holds the weights"
    if isinstance(wanted, str):
        cause = f"no weights are named {brief(wanted)}"
    remedy = f"set {WEIGHT} to one of {listed}" if listed else f"set {WEIGHTED} instead"
    return source.error(0, f"{cause}; {remedy}")


def exact_weights(source: Source, cells: Sequence[Cell], semicolons: bool) -> list[Number]:
    """One decimal mark holds for the whole file. A missing weight counts 1."""
    lines = {text: line for line, text in reversed(cells)}
    if "" in lines:
        line = lines.pop("")
        if lines:
            source.note(line, "an edge without a weight counts 1")
        else:
            source.note(0, "has no weights, so each edge counts 1")
    texts = {text.replace("−", "-"): line for text, line in reversed(lines.items())}
    mark = _decimal_mark(source, texts, semicolons)
    plain = str.maketrans({**dict.fromkeys(".,'\u2019 \xa0\u202f\u2009"), mark: ".", "−": "-"})
    values = {text: source.number(line, text.translate(plain)) for text, line in lines.items()}
    return [values.get(text, 1) for _, text in cells]


def _decimal_mark(source: Source, lines: dict[str, int], semicolons: bool) -> str:
    """The mark under which every text is a number. The other may only group thousands."""
    misfits = {
        mark: next((text for text in lines if not pattern.fullmatch(text)), None)
        for mark, pattern in _DECIMAL_MARKS.items()
    }
    if fitting := [mark for mark, text in misfits.items() if text is None]:
        doubtful = [text for text in lines if "," in text or (semicolons and "." in text)]
        if len(fitting) == 1 or not doubtful:
            return fitting[0]
        raise source.error(
            lines[doubtful[0]],
            f"the weight {brief(doubtful[0])} may have decimals or thousands; write thousands"
            " without a mark, or add a fourth decimal",
        )
    for text, line in lines.items():
        if not any(pattern.fullmatch(text) for pattern in _DECIMAL_MARKS.values()):
            remedy = "write one like 3/2 or 1.5" if "/" in text else "mend it"
            raise source.error(
                line, f"the weight {brief(text)} is no finite number; {remedy}, or set {WEIGHT}"
            )
    comma, point = map(str, misfits.values())
    raise source.error(
        max(lines[comma], lines[point]),
        f"the weights {brief(point)} and {brief(comma)} differ in their decimal mark; use one",
    )


def combined(
    source: Source, edges: Sequence[tuple[int, int]], weights: Sequence[Number]
) -> dict[tuple[int, int], Number]:
    """Repeats add up, but an edge listed once each way with one weight counts once. 0 is none."""
    listings: dict[tuple[int, int], list[tuple[int, Number]]] = {}
    for (u, v), weight in zip(edges, weights, strict=True):
        if u != v and weight:
            listings.setdefault((min(u, v), max(u, v)), []).append((u, weight))
    totals, added = {}, 0
    for edge, found in listings.items():
        if len(found) == 2 and found[0][0] != found[1][0] and found[0][1] == found[1][1]:
            found.pop()
        added += len(found) > 1
        if total := sum(weight for _, weight in found):
            totals[edge] = tidy(total)
    if added:
        source.note(0, f"added up the weights of {added:,} repeated edge{'s' * (added > 1)}")
    return totals
