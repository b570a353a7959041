"""The plain files of three benchmark libraries. Nothing in them tells which, or gives the sense."""

from collections.abc import Iterator

from graphiqp._formats.limits import MAX_VARIABLES
from graphiqp._formats.models.draft import Draft, half
from graphiqp._formats.source import Source
from graphiqp.solver.errors import brief
from graphiqp.solver.problem import IQP
from graphiqp.solver.rationals import Number


def read_boxqp(source: Source) -> IQP:
    """n, c and the rows of Q: maximise x'Qx / 2 + c'x over real x in [0, 1]."""
    words = [(line, word) for line, text in source.content("#%") for word in text.split()]
    start, size = words[0] if words else (1, "")
    n = source.count(start, size, "variables", MAX_VARIABLES)
    source.require_count(start, "numbers of c and Q", n + n * n, len(words) - 1)
    draft = _unit_box(source, n, maximize=True)
    for at, word in enumerate(words[1:]):
        if not (value := source.number(*word)):
            continue
        if at < n:
            draft.linear[at] = value
        else:
            draft.add_product(*divmod(at - n, n), half(value))
    return draft.problem()


def read_biqmac(source: Source) -> IQP:
    """One triangle of a symmetric Q: minimise x'Qx over binary x."""
    draft, entries = _sparse(source, maximize=False)
    for line, i, j, value in entries:
        if (min(i, j), max(i, j)) in draft.quadratic:
            raise source.error(line, "this entry is given twice; list one triangle of the matrix")
        draft.add_product(i, j, value if i == j else 2 * value)
    return draft.problem()


def read_maxcut(source: Source) -> IQP:
    """Weighted edges: maximise the weight between the vertices with x = 1 and the others."""
    draft, entries = _sparse(source, maximize=True)
    for line, i, j, weight in entries:
        if i == j:
            source.note(
                line, "a loop is in no cut; for a matrix with a diagonal set --format biqmac"
            )
            continue
        if (min(i, j), max(i, j)) in draft.quadratic:
            source.note(line, "an edge is given twice; the weights add up")
        draft.add_product(i, j, -2 * weight)
        for end in (i, j):
            draft.linear[end] = draft.linear.get(end, 0) + weight
    return draft.problem()


def _unit_box(source: Source, n: int, *, maximize: bool) -> Draft:
    columns = {str(j): j for j in range(n)}
    return Draft(source, columns, maximize=maximize, upper=dict.fromkeys(range(n), 1), named=False)


def _sparse(
    source: Source, *, maximize: bool
) -> tuple[Draft, Iterator[tuple[int, int, int, Number]]]:
    """Binary variables for the line "n m", and the m lines "i j value" below it."""
    (start, head), *rows = [*source.content("#%")] or [(1, "")]
    if len(sizes := head.split()) != 2:
        raise source.error(
            start, f"expected the numbers of variables and entries, not {brief(head)}"
        )
    n = source.count(start, sizes[0], "variables", MAX_VARIABLES)
    source.require_count(start, "entries", source.count(start, sizes[1], "entries"), len(rows))
    draft = _unit_box(source, n, maximize=maximize)
    draft.integer = set(range(n))

    def entries() -> Iterator[tuple[int, int, int, Number]]:
        for line, text in rows:
            if len(fields := text.split()) != 3:
                raise source.error(line, f"expected two indices and a value, not {brief(text)}")
            i, j = (source.index(line, field, "an index", n) for field in fields[:2])
            yield line, i, j, source.number(line, fields[2])

    return draft, entries()
