"""Random small graphs, and what a look at all their vertex subsets says of them."""

from fractions import Fraction
from itertools import combinations
from math import comb

import networkx as nx
import numpy as np
from hypothesis import strategies as st

from graphiqp import Status, TypeGraph
from graphiqp.solver.budget import Budget, Stopped


class Subsets:
    """`most[s]` and `fewest[s]` are the extreme numbers of edges among s vertices."""

    def __init__(self, G):
        n, number = len(G), {v: i for i, v in enumerate(G)}
        self.masks = np.arange(1 << n)
        self.sizes, self.edges = np.bitwise_count(self.masks), np.zeros(1 << n, dtype=int)
        for u, v in G.edges:
            self.edges += (self.masks >> number[u]) & (self.masks >> number[v]) & 1
        self.most = [int(self.edges[self.sizes == s].max()) for s in range(n + 1)]
        self.fewest = [int(self.edges[self.sizes == s].min()) for s in range(n + 1)]
        self.ratio = max((Fraction(self.most[s], s) for s in range(1, n + 1)), default=0)
        self.cover = n - max(s for s in range(n + 1) if self.fewest[s] == 0)
        self.modulator = n - max(s for s in range(n + 1) if self.most[s] == comb(s, 2))


@st.composite
def graphs(draw, most=13):
    random = draw(st.randoms(use_true_random=True))
    n, density = most - draw(st.integers(0, most)), random.choice([0.1, 0.2, 0.3, 0.5, 0.8])
    return nx.gnp_random_graph(n, density, seed=random.randrange(2**32))


WEIGHTS = {
    "small": lambda random: random.randint(0, 5),
    "symmetric": lambda random: random.choice([2, 2, 2, 3]),
    "lopsided": lambda random: random.choice([1, 2, 10**6, 10**30]),
    "powers of two": lambda random: 2 ** random.randint(0, 66),
    "near int64": lambda random: 2 ** random.choice([44, 50, 54]) - random.randint(0, 2),
    "fractions": lambda random: Fraction(random.randint(1, 30), random.randint(1, 12)),
    "decimals": lambda random: Fraction(random.randint(10**16, 10**18), 10**18),
    "huge": lambda random: 10**30 + random.randint(0, 4),
    "beyond floats": lambda random: 10**400 * random.randint(1, 3) + random.randint(0, 4),
}


@st.composite
def weighted_graphs(draw, most=10, shapes=None):
    """Graphs with the attribute `weight`, in which some vertices are twins."""
    G, random = (
        draw(graphs(most) if shapes is None else shapes),
        draw(st.randoms(use_true_random=True)),
    )
    weight = WEIGHTS[random.choice(list(WEIGHTS))]
    G = nx.convert_node_labels_to_integers(G)
    nx.set_edge_attributes(G, {edge: weight(random) for edge in G.edges}, "weight")
    for _ in range(random.choice([0, 0, 1, 3]) if len(G) > 2 and shapes is None else 0):
        v, twin = random.sample(list(G), 2)
        G.remove_edges_from([(twin, u) for u in G[twin] if u != v])
        G.add_edges_from([(twin, u, dict(G[v][u])) for u in G[v] if u != twin])
    return G


@st.composite
def type_graphs(draw, most=13, clique=None):
    random = draw(st.randoms(use_true_random=True))
    k, density = random.randint(0, most // 2), random.random()
    edges = [pair for pair in combinations(range(k), 2) if random.random() < density]
    keys = [tuple(v for v in range(k) if random.random() < 0.5) for _ in range(4)]
    counts = dict.fromkeys(keys, 0)
    for _ in range(random.randint(0, most - k)):
        counts[random.choice(keys)] += 1
    clique = random.random() < 0.5 if clique is None else clique
    return TypeGraph(range(k), edges, counts, clique=clique)


def as_listed(G):
    return G.to_networkx() if isinstance(G, TypeGraph) else G


class Countdown(Budget):
    """A budget that is interrupted at a given poll, so that a test can stop a search anywhere."""

    def __init__(self, polls):
        super().__init__()
        self.left = [polls]  # shared with derived budgets

    def check(self):
        self.left[0] -= 1
        if self.left[0] < 0:
            raise Stopped(Status.INTERRUPTED)


def budgets_stopping_anywhere():
    """Budgets that stop later and later, until one was not used up."""
    polls = 0
    while True:
        budget = Countdown(polls)
        yield budget
        if budget.left[0] >= 0:
            return
        polls += 1 + polls // 3
