"""The union lemma: the levels of several covers cover the union of their graphs."""

from typing import Any, overload

import numpy as np

from bicliques.core import words
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, graph_of
from bicliques.core.graph import Graph
from bicliques.core.nodes import Array, all_nodes
from bicliques.core.relations import AnyOf, Pullback, Relation
from bicliques.core.terms import Term
from bicliques.render.phrases import Claim, Notation, Operands
from bicliques.symbolic.cover import AnyCover, composed
from bicliques.symbolic.lemma import Lemma, Operand, as_cover
from bicliques.symbolic.nodesets import NodeSet, United
from bicliques.symbolic.rule import Rule, same_node
from bicliques.symbolic.statement import has_symbols


@overload
def union(*covers: Cover) -> Cover: ...
@overload
def union(*covers: AnyCover) -> AnyCover: ...
def union(*covers: Any) -> Any:
    """A cover of the graph union: the levels of all the covers. Also `a | b`.

    Nodes may be shared, and come in order of first appearance. The depth is the
    sum of the depths, less any level that repeats another.

    >>> from bicliques import Cover
    >>> union(Cover([1, 2], [({1}, {2})]), Cover([2, 3], [({2}, {3})]))
    Cover([1, 2, 3], [({1}, {2}), ({2}, {3})])
    """
    if has_symbols(*covers):
        return composed(LEMMA, covers)
    nodes = all_nodes(as_cover(cover).nodes for cover in covers)
    sides = words.blank(sum(cover.depth for cover in covers), len(nodes))
    start = 0
    for cover in covers:
        sides[start : start + cover.depth, cover.nodes.within(nodes)] = cover.sides
        start += cover.depth
    _blank_repeats(sides)
    return LEMMA.result(nodes, sides, *map(Operand, covers))


def _blank_repeats(sides: Array) -> None:
    seen = set()
    for level in sides:
        # A level and its mirror image cut the same pairs, so compare them with the
        # first node that has a side turned to A.
        first_side = level[np.argmax(level != 0)]
        key = (level * first_side).tobytes()
        if key in seen:
            level[:] = 0
        seen.add(key)


def graph_union(*graphs: Conflicting) -> Graph:
    """All the nodes and all the edges."""
    nodes = all_nodes(graph_of(g).nodes for g in graphs)
    parts: list[Relation] = []
    for graph in map(graph_of, graphs):
        relation, image = graph.relation, nodes.within(graph.nodes)
        # A union of unions is kept as one, so that a long chain of them is shallow.
        own = relation.parts if type(relation) is AnyOf else (relation,)
        parts += (Pullback.of(part, image) for part in own)
    return Graph.implicit(nodes, AnyOf(len(nodes), tuple(parts)))


def _on_symbols(*parts: NodeSet) -> Rule:
    return Rule(United.of(parts), [same_node for _ in parts], keys_may_miss=True)


def _claim(term: Term, operands: Operands) -> Claim:
    if not term.operands:
        return Claim(["is the union of no covers"], ["which is empty"])
    return Claim(
        ["has the levels of", *operands.covers], ["the union of", *operands.graphs]
    )


LEMMA = Lemma(
    combinator=union,
    on_graphs=graph_union,
    on_symbols=_on_symbols,
    citation="Lemma 5 (union)",
    claim=_claim,
    notation=Notation(between=r"\cup"),
    least_nodes=lambda *covers: max(covers, default=0),
    is_associative=True,
)
