"""The route for small covers. It proves lower bounds by counting crossings by parity classes:
for complete bipartite graphs and joins by induction, and for several types by their mixtures.
"""

from collections.abc import Generator, Iterator, Mapping

from graphiqp.applications.crossing.blocks import Block
from graphiqp.applications.crossing.parity.bundles import Bundle, bundles_of
from graphiqp.applications.crossing.parity.classes import LARGEST_COVER
from graphiqp.applications.crossing.parity.joins import LARGEST_AVERAGED, Joins, is_join
from graphiqp.applications.crossing.parity.mixtures import Mixtures, Node
from graphiqp.applications.crossing.parity.pairing import LARGEST_PAIRED, Pairing
from graphiqp.applications.crossing.part import BlockPart
from graphiqp.solver.budget import Budget
from graphiqp.solver.portfolio import Task, searching
from graphiqp.solver.tree import Incumbent, Tree

_MOST_PIECES = 4


def steps(part: BlockPart, joins: Joins) -> Generator[Task, None, int]:
    """The bounds, cheapest first. Returns that on the crossings among stars of the same type."""
    block, within = part.block, {}
    for t in block.types:
        within[t] = yield from joins.bipartite(len(block.neighbours[t]), block.counts[t])
    part.prove(sum(within.values()))
    if is_join(block, LARGEST_AVERAGED):
        yield from joins.close(part)
    if block.k <= LARGEST_COVER:
        part.prove((yield from _largest_bipartite(block, joins)))
        yield from _by_mixtures(part, within)
    return sum(within.values())


def _largest_bipartite(block: Block, joins: Joins) -> Generator[Task, None, int]:
    """The best bound from the neighbours of one type, and all the vertices that reach them."""
    best = 0
    for t in block.types:
        star = set(block.neighbours[t])
        n = sum(
            z for z, near in zip(block.counts, block.neighbours, strict=True) if star <= {*near}
        )
        best = max(best, (yield from joins.bipartite(len(star), n)))
    return best


def _by_mixtures(part: BlockPart, within: Mapping[int, int]) -> Iterator[Task]:
    """A type with too many distributions is left out, but for the crossings among its own stars.

    If that happens, a second search takes it in pieces.
    """
    block, searched = part.block, 0
    edges = [Bundle((u, v), weight) for u, v, weight in block.cover_edges]
    if block.k <= LARGEST_PAIRED and block.types:
        stars = [Bundle(tuple(block.neighbours[t]), block.counts[t]) for t in block.types]
        yield from _by_pairing(part, edges, sorted(stars, key=lambda bundle: bundle.copies))
    for most in (1, _MOST_PIECES):
        bundles, apart = edges.copy(), 0
        for t in block.types:
            yield Budget.check
            pieces = bundles_of(block.k, tuple(block.neighbours[t]), block.counts[t], most)
            bundles += pieces
            apart += 0 if pieces else within[t]
        if len(bundles) > searched:
            searched = len(bundles)
            yield from _mix(part, _mixtures(block.k, bundles), apart)


def _by_pairing(part: BlockPart, edges: list[Bundle], stars: list[Bundle]) -> Iterator[Task]:
    """Search with fewer copies of the last star: as few as the bound allows, and then some more.

    Their number depends on the best drawing, so a better one may start a new tree.
    """
    k, done = part.block.k, set()
    pairing = Pairing(k, stars[-1], edges + stars[:-1])
    star, copies = pairing.big
    for factor in (1, 3):  # an odd factor keeps the parity
        while 2 * (kept := pairing.kept(part.crossings) * factor) <= copies and kept not in done:
            tree = _mixtures(k, [*pairing.others, Bundle(star, kept)])
            for task in _mix(part, tree, pairing.paired(copies) - pairing.paired(kept)):
                yield task
                if pairing.kept(part.crossings) * factor != kept:
                    break
            else:
                done.add(kept)


def _mixtures(k: int, bundles: list[Bundle]) -> Tree[Node, None]:
    search = Mixtures(k, bundles)
    return Tree(search, [search.root()], Incumbent[None](), depth_first=True)


def _mix(part: BlockPart, tree: Tree[Node, None], apart: int) -> Iterator[Task]:
    """Only costs below the best drawing matter."""
    for task in searching(tree, lambda: part.prove(int(tree.bound() or 0) + apart)):
        tree.incumbent.offer(part.crossings - apart, None)
        yield task
