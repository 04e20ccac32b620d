"""Cornaz and Fonlupt's test: can some edges share one biclique?"""

from collections import deque
from collections.abc import Iterable

import numpy as np
from attrs import frozen

from bicliques.core import words
from bicliques.core.cover import Biclique
from bicliques.core.disjunction import Conflicting, graph_of
from bicliques.core.errors import InvalidInput
from bicliques.core.families import Explicit
from bicliques.core.graph import Graph
from bicliques.core.nodes import Array, Node, show
from bicliques.core.relations import Relation, first_pair


@frozen
class Colouring:
    """True if the edges fit in `biclique`; if not, `odd_cycle` shows why.

    Each step of the cycle, the last to the first included, is one of the given
    edges (whose ends need opposite sides) or a pair that does not conflict (whose
    ends need the same side). An odd number are of the first kind.
    """

    biclique: Biclique | None
    odd_cycle: tuple[Node, ...] | None

    def __bool__(self) -> bool:
        return self.biclique is not None


def common_biclique(edges: Iterable[Iterable[Node]], within: Conflicting) -> Colouring:
    """Split the ends of `edges` into a biclique of `within` that has them all.

    >>> from bicliques import sos2
    >>> common_biclique([(1, 3), (3, 5)], within=sos2(5)).biclique
    Biclique({1, 5}, {3})
    >>> common_biclique([(1, 3), (2, 4)], within=sos2(5)).odd_cycle
    (1, 3, 2)
    """
    graph = graph_of(within, "within")
    wanted = Graph(graph.nodes, edges)
    i, j = next(wanted.relation.pairs())
    if not len(i):
        raise InvalidInput("edges is empty, and a biclique has at least one")
    if pair := first_pair(i, j, ~graph.relation.holds(i, j)):
        ends = " and ".join(show(graph.nodes[end]) for end in pair)
        raise InvalidInput(f"{ends} do not conflict, so no biclique joins them")
    links: dict[int, list[tuple[int, int]]] = {v: [] for v in np.union1d(i, j).tolist()}
    for u, v in zip(i.tolist(), j.tolist(), strict=True):
        links[u].append((v, -1))
        links[v].append((u, -1))
    side: dict[int, int] = {}
    parent: dict[int, int] = {}
    touched = np.array(list(links))
    for root in links:
        if root in side:
            continue
        side[root], queue = words.A, deque([root])
        while queue:
            u = queue.popleft()
            same = [
                (v, 1) for v in _compatible(graph.relation, u, touched) if v in links
            ]
            for v, sign in links[u] + same:
                if v not in side:
                    side[v], parent[v] = side[u] * sign, u
                    queue.append(v)
                elif side[v] != side[u] * sign:
                    cycle = _cycle(parent, u, v)
                    return Colouring(None, tuple(graph.nodes[w] for w in cycle))
    a, b = ([graph.nodes[v] for v in side if side[v] == s] for s in (words.A, words.B))
    return Colouring(Biclique(a, b), None)


def _compatible(relation: Relation, u: int, among: Array) -> list[int]:
    """Positions that do not conflict with u: at least those of `among`."""
    if isinstance(relation, Explicit):  # these are few, and listed
        sets = relation.sets
        return [v for s in relation.owners.row(u) for v in sets.row(s).tolist()]
    return list(among[~relation.holds(np.array([u]), among)].tolist())


def _cycle(parent: dict[int, int], u: int, v: int) -> list[int]:
    """The tree paths from the nearest common ancestor down to u, and from v up."""
    paths = [u], [v]
    for path in paths:
        while path[-1] in parent:
            path.append(parent[path[-1]])
    while min(map(len, paths)) > 1 and paths[0][-2] == paths[1][-2]:
        paths[0].pop()
        paths[1].pop()
    return paths[0][::-1] + paths[1][:-1]
