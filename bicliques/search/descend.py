"""The search that any graph gets: a greedy cover, and then a bounded descent."""

import math
import time
from functools import lru_cache

import numpy as np

from bicliques.core.cover import Cover
from bicliques.core.graph import Graph
from bicliques.core.nodes import Array
from bicliques.core.relations import Cut, Relation
from bicliques.core.steps import tabulated
from bicliques.core.terms import SEARCHED
from bicliques.core.verification import uncovered
from bicliques.search.bitsets import Conflicts, from_table, to_table
from bicliques.search.bounds import bounds_until
from bicliques.search.greedy import greedy_cover
from bicliques.search.local import Descent

PATIENCE = 6000  # steps without a gain, before a search gives up
SMALL_GRAPH = 5000  # nodes, up to which a search takes a few seconds
_USUAL_WORD = 24  # levels that hold a node, past which the patience shrinks


def searched(
    graph: Graph, deadline: float, known: Array | None = None, patience: int = PATIENCE
) -> Cover:
    """Descend from a greedy cover, or from `known` levels if they are fewer."""
    start = None if known is None else Cut(len(graph.nodes), known)
    descend = _descended if deadline < math.inf else _remembered
    sides = descend(graph.relation, deadline, start, patience)
    return tabulated("search", graph.nodes, sides, SEARCHED)


def _descended(
    relation: Relation, deadline: float, known: Cut | None, patience: int
) -> Array:
    conflicts, image = Conflicts.of(relation).without_twins()
    n, floor, best = len(conflicts), 0, None
    if known is not None:
        best = from_table(known.sides[:, np.unique(image, return_index=True)[1]])
    for seed in range(2 if n <= 64 else 1):  # small searches are cheap to repeat
        start = greedy_cover(conflicts, seed, deadline)
        if best is not None and not seed:
            start = min(start, best, key=len)
        descent = Descent(conflicts, start, seed)
        if not floor and time.monotonic() < deadline:
            floor = max(bounds_until(relation, deadline).values())
        # A step costs about the square of the number of levels that hold a node.
        effort = max(1, sum(map(len, descent.words)) / (_USUAL_WORD * max(1, n))) ** 2
        steps = min(patience / effort, conflicts.edge_count * n)
        descent.descend(steps, floor, deadline)
        best = min(descent.best, best or descent.best, key=len)
        if descent.depth <= floor:
            break
    return to_table(best or [], n)[:, image]


_remembered = lru_cache(maxsize=256)(_descended)


def rest_of(start: Cover, graph: Graph, known: Array | None = None) -> Cover:
    """Levels for the conflicts that `start` leaves, which may cut any of the others."""
    if not graph.relation.uncut_edge(start.sides):
        return Cover(graph.nodes)
    left = Conflicts.of(uncovered(start, graph).relation)
    conflicts = Conflicts(left.rows, Conflicts.of(start.graph.relation).rows)
    sides = greedy_cover(conflicts, 0)
    descent = Descent(
        conflicts, sides if known is None else min(sides, from_table(known), key=len), 0
    )
    descent.descend(min(PATIENCE, conflicts.edge_count * len(conflicts)), 1)
    return tabulated(
        "search", graph.nodes, to_table(descent.best, len(conflicts)), SEARCHED
    )
