"""Packing: the sticking lemma, applied to each level that fits an earlier one."""

import operator
from typing import NamedTuple

import numpy as np

from bicliques.algebra.lift import extended
from bicliques.algebra.stick import remembered
from bicliques.core import words
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, graph_of
from bicliques.core.nodes import Array
from bicliques.core.relations import Relation
from bicliques.core.steps import Operand, derived
from bicliques.core.verification import check_cuts
from bicliques.symbolic.lemma import Lemma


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
    packed: list[_Level] = []
    for level in (_Level.of(row, graph.relation) for row in sides):
        ways = level, level.turned()
        likely = (
            (j, x) for j, one in enumerate(packed) for x in ways if one.may_fit(x)
        )
        for j, way in likely:
            if _fit(packed[j].sides, way.sides, graph.relation):
                packed[j] = packed[j].merged(way)
                break
        else:
            packed.append(level)
    rows = [level.sides for level in packed]
    table = np.array(rows, np.int8).reshape(len(packed), len(graph.nodes))
    kept = remembered(within, table)
    return derived("pack", graph.nodes, table, Operand(cover), within=kept)


class _Level(NamedTuple):
    """A row of sides; and, as bits, its A, its B, and some nodes that can join neither.
    Those show at once that most pairs of levels do not fit."""

    sides: Array
    a: int
    b: int
    barred_from_a: int
    barred_from_b: int

    @staticmethod
    def of(sides: Array, conflicts: Relation) -> "_Level":
        def barred_by(side: Array) -> int:
            first_and_last = np.flatnonzero(side)[[0, -1]]
            return words.bits(np.asarray(~conflicts.block(first_and_last).all(axis=0)))

        a, b = sides == words.A, sides == words.B
        return _Level(sides, words.bits(a), words.bits(b), barred_by(b), barred_by(a))

    def turned(self) -> "_Level":
        return _Level(
            -self.sides, self.b, self.a, self.barred_from_b, self.barred_from_a
        )

    def may_fit(self, other: "_Level") -> bool:
        return not (
            other.a & self.barred_from_a
            or other.b & self.barred_from_b
            or self.a & other.barred_from_a
            or self.b & other.barred_from_b
        )

    def merged(self, other: "_Level") -> "_Level":
        """For one that fits, so that no node is on opposite sides of the two."""
        return _Level(*map(operator.or_, self, other))


def _fit(one: Array, other: Array, conflicts: Relation) -> bool:
    """Does each side of one level conflict with the opposite side of the other?"""
    return not any(
        conflicts.non_edge(np.flatnonzero(one == side), np.flatnonzero(other == -side))
        for side in (words.A, words.B)
    )


LEMMA = Lemma(pack)  # its graph depends on the order of the levels
