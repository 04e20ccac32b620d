"""Sets that share variables, as one conflict graph."""

from collections.abc import Sequence

import numpy as np

from bicliques.constraints.lines import sosk
from bicliques.core.graph import Graph
from bicliques.core.nodes import Nodes
from bicliques.core.relations import Listed
from bicliques.linear.arrays import Ints, Signs
from bicliques.linear.sparse import distinct
from bicliques.models.program.sets import OrderedSet
from bicliques.search.find import find_cover

_SEARCHED = 2000  # variables


def merged(sets: Sequence[OrderedSet]) -> tuple[Ints, Signs] | None:
    """Their variables, and a cover of all their conflicts; unless a cover for each set
    takes no more levels."""
    columns = distinct(np.concatenate([one.members for one in sets]))
    if len(columns) > _SEARCHED:
        return None
    pairs = []
    for one in sets:
        at = columns.searchsorted(one.members)
        pairs.append(at[np.array(np.triu_indices(len(at), one.k))])
    relation = Listed.of(len(columns), *np.hstack(pairs))
    cover = find_cover(Graph.implicit(Nodes.upto(len(columns)), relation))
    apart = sum(find_cover(sosk(len(one.members), one.k)).depth for one in sets)
    return (columns, cover.sides) if cover.depth < apart else None


def cliques(sets: Sequence[OrderedSet], columns: Ints) -> list[int]:
    """A group for each variable, such that at most one of a group is nonzero."""
    group: dict[int, tuple[int, int]] = {}
    for s, one in sorted(enumerate(sets), key=lambda pair: -len(pair[1].members)):
        for place, j in enumerate(one.members.tolist()):
            group.setdefault(j, (s, place % one.k))
    numbers: dict[tuple[int, int], int] = {}
    return [numbers.setdefault(group[j], len(numbers)) for j in columns.tolist()]
