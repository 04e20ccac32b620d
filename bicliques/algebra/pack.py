"""Packing: the sticking lemma, applied to each level that fits an earlier one."""

import numpy as np

from bicliques.algebra.lift import extended
from bicliques.algebra.stick import remembered
from bicliques.core import words
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, graph_of
from bicliques.core.nodes import Array
from bicliques.core.relations import Relation
from bicliques.core.terms import Term
from bicliques.core.verification import check_cuts
from bicliques.render.phrases import Claim, Notation, Operands
from bicliques.symbolic.lemma import Lemma, Operand


def pack(cover: Cover, within: Conflicting) -> Cover:
    """Stick each level to the first earlier one that it fits, either way round.

    The levels must cut only conflicts of `within`, whose nodes the result has. It cuts
    all that the cover did, and no two of its levels fit together. The depth may fall.

    >>> from bicliques import Cover, sos2
    >>> pack(Cover(range(1, 7), [({1}, {3}), ({4}, {6})]), within=sos2(6))
    Cover([1, 2, 3, 4, 5, 6], [({1, 6}, {3, 4})])
    """
    graph = graph_of(within, "within")
    check_cuts(sides := extended(cover, graph.nodes).sides, graph)
    packed: list[Array] = []
    for level in sides:
        ways = ((j, way) for j in range(len(packed)) for way in (level, -level))
        for j, way in ways:
            if _fit(packed[j], way, graph.relation):
                packed[j] = packed[j] | way  # no node is on opposite sides of the two
                break
        else:
            packed.append(level)
    table = np.array(packed, np.int8).reshape(len(packed), len(graph.nodes))
    kept = remembered(within, table)
    return LEMMA.result(graph.nodes, table, Operand(cover), within=kept)


def _fit(one: Array, other: Array, conflicts: Relation) -> bool:
    """Does each side of one level conflict with the opposite side of the other?"""
    return not any(
        conflicts.non_edge(np.flatnonzero(one == side), np.flatnonzero(other == -side))
        for side in (words.A, words.B)
    )


def _claim(term: Term, operands: Operands) -> Claim:
    more = "and the pairs that it newly cuts, each checked to be a conflict"
    return Claim(
        ["sticks each level of", *operands.covers, "to the first that it fits"],
        ["whose edges are those of", *operands.graphs, more],
    )


LEMMA = Lemma(
    combinator=pack,
    on_graphs=None,  # its graph depends on the order of the levels
    citation="Lemma 6 (sticking)",
    claim=_claim,
    notation=Notation(before=r"\operatorname{pack}(", after=")"),
    keywords=("within",),
    least_nodes=lambda cover, within: within,
    compares_levels=True,
)
