"""Pruning: a level whose pairs the others all cut can go."""

import numpy as np

from bicliques.core.cover import Cover
from bicliques.core.disjunction import graph_of
from bicliques.core.graph import Graph
from bicliques.core.nodes import Array
from bicliques.core.terms import Term
from bicliques.render.phrases import Claim, Notation, Operands
from bicliques.symbolic.lemma import Lemma, Operand, as_cover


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
    return LEMMA.result(cover.nodes, sides, Operand(cover))


def needed_levels(sides: Array, graph: Graph, kept: int = 0) -> Array:
    """The levels that `prune` keeps, if it must spare the first `kept`."""
    for j in reversed(range(kept, len(sides))):
        if not graph.relation.uncut_edge(rest := np.delete(sides, j, axis=0)):
            sides = rest
    return sides


def _claim(term: Term, operands: Operands) -> Claim:
    return Claim(
        ["drops the levels of", *operands.covers, "whose pairs the others cut"],
        ["which is", *operands.graphs],
    )


LEMMA = Lemma(
    combinator=prune,
    on_graphs=graph_of,
    citation="Pruning",
    claim=_claim,
    notation=Notation(before=r"\operatorname{prune}(", after=")"),
    least_nodes=lambda cover: cover,
    compares_levels=True,
)
