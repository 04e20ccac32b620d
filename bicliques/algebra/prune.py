"""Pruning: a level whose pairs the others all cut can go."""

import numpy as np

from bicliques.core import words
from bicliques.core.cover import Cover
from bicliques.core.disjunction import graph_of
from bicliques.core.graph import Graph
from bicliques.core.nodes import Array
from bicliques.core.steps import Operand, as_cover, derived
from bicliques.symbolic.lemma import Lemma

_FEW = 64  # nodes of a side, up to which each is looked at by itself


def prune(cover: Cover) -> Cover:
    """A cover of the same graph, with no level that could be dropped.

    Later levels are dropped first, and the rest keep their order.

    >>> from bicliques import Cover
    >>> prune(Cover([1, 2, 3], [({1}, {3}), ({1, 2}, {3})]))
    Cover([1, 2, 3], [({1, 2}, {3})])
    """
    return without_spare_levels(cover, as_cover(cover).graph)


def without_spare_levels(cover: Cover, graph: Graph) -> Cover:
    """`prune` of a cover of this graph."""
    sides = needed_levels(cover.sides, graph)
    if len(sides) == cover.depth:
        return cover
    return derived("prune", cover.nodes, sides, Operand(cover))


def needed_levels(sides: Array, graph: Graph, kept: int = 0) -> Array:
    """The levels that `prune` keeps, if it must spare the first `kept`."""
    # Row i of `left` meets row j of `right` at a bit of each level that cuts i from j.
    in_a, in_b = sides == words.A, sides == words.B
    left = np.packbits(np.vstack([in_a, in_b]).T, axis=1)
    right = np.packbits(np.vstack([in_b, in_a]).T, axis=1)
    needed = np.ones(len(sides), bool)
    for j in reversed(range(kept, len(sides))):
        needed[j] = False
        few, many = sorted(map(np.flatnonzero, (in_a[j], in_b[j])), key=len)
        if len(few) <= _FEW:
            others = right[many] & np.packbits(np.tile(needed, 2))
            needed[j] = not all((left[u] & others).any(axis=1).all() for u in few)
        else:
            needed[j] = graph.relation.uncut_edge(sides[needed]) is not None
    return np.asarray(sides[needed])


LEMMA = Lemma(prune, graph_of)
