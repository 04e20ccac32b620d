"""A cover that is ready at once, for graphs on which even a greedy one takes long."""

from collections.abc import Sequence

import numpy as np

from bicliques.constraints.grids import Grid
from bicliques.core import words
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, bare, graph_of
from bicliques.core.families import Explicit, Windows
from bicliques.core.relations import Cut, Listed
from bicliques.core.steps import tabulated
from bicliques.covers import gray_code, sosk_bisection
from bicliques.covers.paths import lg
from bicliques.linear.arrays import Ints, Signs
from bicliques.linear.sparse import Sparse
from bicliques.search.grids import axes_first

_FEW = 64  # compatible nodes for each node, on average


def hurried_cover(g: Conflicting) -> Cover | None:
    """Valid by construction, so not verified: a closed form, or something deep. None
    unless g is SOSk, a cover's graph, or has few conflicts or few compatible pairs."""
    graph, d = graph_of(g), bare(g)
    relation = graph.relation
    if isinstance(relation, Windows):
        n, k = relation.n, relation.k
        sides = (gray_code(n) if k == 2 else sosk_bisection(n, k)).sides
    elif isinstance(d, Grid):
        sides = axes_first(d, deadline=0).sides
    elif isinstance(relation, Cut):
        sides = relation.sides
    elif isinstance(relation, Listed):
        sides = _stars(relation.neighbours)
    elif isinstance(relation, Explicit) and _is_sparse(relation):
        near = relation.sets.take(relation.owners.columns)
        starts = near.starts[relation.owners.starts]
        sides = _by_colours(Sparse(starts, near.columns, near.values).merged())
    else:
        return None
    return tabulated("hurried", graph.nodes, sides)


def _is_sparse(family: Explicit) -> bool:
    return int((family.sets.lengths**2).sum()) <= _FEW * family.n


def _stars(conflicts: Sparse) -> Signs:
    later = conflicts.where(conflicts.columns > conflicts.rows)
    later = later.take(centres := np.flatnonzero(later.lengths))
    sides = words.blank(len(centres), len(conflicts))
    sides[np.arange(len(centres)), centres] = words.A
    sides[later.rows, later.columns] = words.B
    return sides


def _by_colours(near: Sparse) -> Signs:
    """`near` has each node and those compatible with it. Colour the nodes so that no
    two of a colour are near a third. For u of a colour and any v that conflicts with
    it, at most one other node w of that colour is near v. Some bit tells u from w, and
    the nodes that have u's bit, against all that are near none of them, cut u from v.
    """
    colours = np.array(_colours(near.lists()))
    groups: list[Ints] = []
    for colour in range(colours.max() + 1):
        members = np.flatnonzero(colours == colour)
        for j in range(max(1, lg(len(members)))):
            bit = np.arange(len(members)) >> j & 1
            groups += [members[bit == 0], members[bit == 1]]
    sides = words.blank(len(groups), len(near))
    sides[:] = words.B
    for level, group in zip(sides, groups, strict=True):
        level[near.take(group).columns] = 0
        level[group] = words.A
    return sides


def _colours(near: Sequence[Sequence[int]]) -> list[int]:
    seen, found = [0] * len(near), []  # the colours near each node, as bits
    for row in near:
        taken = 0
        for v in row:
            taken |= seen[v]
        free = ~taken & (taken + 1)
        for v in row:
            seen[v] |= free
        found.append(free.bit_length() - 1)
    return found
