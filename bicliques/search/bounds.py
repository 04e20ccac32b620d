"""Depths that no cover can go below."""

import math
import time
from random import Random

from bicliques.core.deadline import checkpoint
from bicliques.core.disjunction import Conflicting, graph_of
from bicliques.core.families import Family, Windows
from bicliques.core.limits import LIMITS
from bicliques.core.relations import Pair, Relation
from bicliques.covers.paths import lg
from bicliques.search.bitsets import Conflicts, independent_sets, members
from bicliques.search.structure import as_windows, family_of


def lower_bound(g: Conflicting) -> int:
    """The best of `lower_bounds`.

    >>> from bicliques import sosk
    >>> lower_bound(sosk(1000, 10))
    16
    """
    return max(lower_bounds(g).values())


def lower_bounds(g: Conflicting) -> dict[str, int]:
    """Three bounds on the depth of a cover, by name, the best first.

    - "log": t levels have 2^t leaves, and each maximal independent set is one.
    - "fooling": edges of which no two fit in one biclique need a level each.
    - "packing": nodes that all conflict take disjoint sets of leaves. A node takes
      2^f of them, if f levels are needed among the nodes compatible with it.

    >>> from bicliques import sosk
    >>> lower_bounds(sosk(1000, 10))
    {'packing': 16, 'log': 10, 'fooling': 10}
    """
    return bounds_until(graph_of(g).relation, math.inf)


def bounds_until(relation: Relation, deadline: float) -> dict[str, int]:
    """`lower_bounds`, settling for weaker ones once the deadline has passed."""
    family = family_of(relation)
    if line := family and as_windows(family):
        found = _of_windows(line[0])
    elif family and family.n > LIMITS["search"] and not any(family.large_sets()):
        found = lg(family.count), min(1, family.count - 1), 0
    else:
        graph, _ = Conflicts.of(relation).without_twins()
        now = time.monotonic()
        share = (deadline - now) / 3
        found = (
            lg(_leaves(graph, family, now + share)),
            len(best_fooling_set(graph, now + 2 * share)),
            lg(_packing(graph, deadline)),
        )
    named = zip(("log", "fooling", "packing"), found, strict=True)
    return dict(sorted(named, key=lambda bound: -bound[1]))


def _of_windows(line: Windows) -> tuple[int, int, int]:
    n, k = line.n, line.k
    heaviest = [0] * (n + 1)  # of nodes k or more apart, among the first v
    for v in range(1, n + 1):
        checkpoint()
        free = max(0, min(k - 1, v - 1) - max(1, v + k - n) + 1)
        heaviest[v] = max(heaviest[v - 1], heaviest[max(0, v - k)] + (1 << free))
    return lg(line.count), min(k, n - k), lg(heaviest[n])


def _leaves(graph: Conflicts, family: Family | None, deadline: float) -> int:
    sets, complete = independent_sets(graph, 50_000 + 50 * len(graph), deadline)
    if not complete and family and not any(family.large_sets()):
        return family.count  # pairwise, so its alternatives are those sets
    return len(sets)


def best_fooling_set(graph: Conflicts, deadline: float = math.inf) -> list[Pair]:
    """The largest of several greedy fooling sets."""
    everyone, rng = (1 << len(graph)) - 1, Random(0)
    best: list[Pair] = []
    for _ in range(max(1, min(2 * len(graph), 4000 // max(1, len(graph))))):
        best = max(best, _fooling_set(graph, everyone, rng, deadline), key=len)
    return best


def _fooling_set(
    graph: Conflicts, among: int, rng: Random, deadline: float
) -> list[Pair]:
    """Take an edge between nodes with few edges left, and strike all that fit it."""
    rows, noise = graph.rows, rng.random() * 2
    free = {v: row for v in members(among) if (row := rows[v] & among)}
    bias = {v: 1 + noise * rng.random() for v in free}
    cost = {v: row.bit_count() * bias[v] for v, row in free.items()}
    found = []
    while cost and time.monotonic() < deadline:
        u = min(cost, key=cost.__getitem__)
        v = min(members(free[u]), key=cost.__getitem__)
        found.append((u, v))
        for one, other in ((u, v), (v, u)):
            for x in members(rows[one] & among):
                if free[x] & rows[other]:
                    free[x] &= ~rows[other]
                    cost[x] = free[x].bit_count() * bias[x]
                    if not free[x]:
                        del cost[x]
    return found


def _packing(graph: Conflicts, deadline: float) -> int:
    """The leaves that a heavy clique takes, found greedily."""
    n, rng, budget = len(graph), Random(0), 200_000
    leaves = [1] * n
    for v in sorted(range(n), key=lambda v: graph.friends[v].bit_count()):
        budget -= (size := graph.friends[v].bit_count()) * (1 + size // 30)
        if budget < 0 or time.monotonic() > deadline:
            break
        leaves[v] <<= len(_fooling_set(graph, graph.friends[v], rng, deadline))
    best = 0
    for _ in range(max(1, min(n, 5000 // max(1, n)))):
        worth = [
            math.log(count) + math.log((1 + rng.random()) / (1 + row.bit_count()))
            for count, row in zip(leaves, graph.friends, strict=True)
        ]
        allowed, total = (1 << n) - 1, 0
        for v in sorted(range(n), key=worth.__getitem__, reverse=True):
            if allowed >> v & 1:
                allowed, total = allowed & graph.rows[v], total + leaves[v]
        best = max(best, total)
    return best
