"""The reflection lemma: one more level doubles a cover.

Fold 1..2m+1 about its middle, and lift the cover along the fold. That cuts the right
pairs within each half. One new level cuts the halves from each other.
"""

from typing import cast, overload

import numpy as np

from bicliques.algebra.lift import NodeMap, graph_pullback
from bicliques.algebra.union import graph_union
from bicliques.core import words
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, graph_of
from bicliques.core.errors import InvalidInput
from bicliques.core.graph import Graph
from bicliques.core.nodes import Nodes
from bicliques.core.relations import Halves
from bicliques.core.steps import Operand, as_cover, derived
from bicliques.symbolic.composing import for_every_size
from bicliques.symbolic.cover import AnyCover, SymbolicCover, composed
from bicliques.symbolic.expressions import Expr
from bicliques.symbolic.lemma import Effect, Lemma
from bicliques.symbolic.nodesets import NodeSet, Ranges
from bicliques.symbolic.unknowns import has_symbols


@overload
def reflect_double(cover: Cover) -> Cover: ...
@overload
def reflect_double(cover: SymbolicCover) -> SymbolicCover: ...
def reflect_double(cover: AnyCover) -> AnyCover:
    """Mirror m+1 nodes about the last, and cut one half from the other.

    The nodes, of which there must be at least one, are taken in order and become
    1..2m+1. The depth grows by one, unless m is 0.

    >>> from bicliques import Cover
    >>> reflect_double(Cover([1, 2, 3], [({1}, {3})]))
    Cover([1, 2, 3, 4, 5], [({1, 5}, {3}), ({1, 2}, {4, 5})])
    """
    if has_symbols(cover):
        return composed("reflect_double", [cover])
    cover = as_cover(cover)
    nodes, image = folding(cover.nodes)
    halves = np.sign(len(nodes) // 2 - np.arange(len(nodes))).astype(np.int8)
    sides = np.vstack([words.pullback(cover.sides, image), halves])
    return derived("reflect_double", nodes, sides, Operand(cover, image))


@for_every_size("graphs.reflect_double", "reflect_double")
def graph_reflect_double(g: Conflicting) -> Graph:
    """The graph on 1..m+1, its mirror image, and all of 1..m against m+2..2m+1."""
    nodes, image = folding(graph_of(g).nodes)
    halves = Graph.implicit(nodes, Halves(len(nodes)))
    return graph_union(graph_pullback(g, nodes, image), halves)


def folding(old: Nodes) -> NodeMap:
    if not old:
        raise InvalidInput("reflect_double needs at least one node to mirror about")
    m = len(old) - 1
    return NodeMap(Nodes.upto(2 * m + 1), m - abs(np.arange(-m, m + 1)))


def _effect(old: NodeSet) -> Effect:
    middle = old.count
    return Effect(
        Ranges.upto(2 * middle - 1),
        key=lambda _, v: old.at(middle - abs(cast(Expr, v) - middle)),
        new_level=lambda v: (v < middle, v > middle),
        requires=middle >= 1,
    )


LEMMA = Lemma(reflect_double, graph_reflect_double, _effect, lambda depth: depth + 1)
