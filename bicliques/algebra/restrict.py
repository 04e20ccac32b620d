"""Restriction: the lift along the inclusion of some nodes."""

from collections.abc import Iterable
from typing import overload

from bicliques.algebra.lift import NodeMap, graph_pullback, lifted
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, graph_of
from bicliques.core.graph import Graph
from bicliques.core.nodes import Node, Nodes
from bicliques.core.steps import as_cover
from bicliques.symbolic.composing import for_every_size
from bicliques.symbolic.cover import AnyCover, SymbolicCover, composed
from bicliques.symbolic.lemma import Effect, Lemma
from bicliques.symbolic.maps import NewNodes, NodeKey, are_ranges, as_new_nodes
from bicliques.symbolic.nodesets import NodeSet
from bicliques.symbolic.reading import GivenRanges
from bicliques.symbolic.unknowns import has_symbols


@overload
def restrict(cover: Cover, nodes: Iterable[Node]) -> Cover: ...
@overload
def restrict(cover: AnyCover, nodes: GivenRanges) -> SymbolicCover: ...
def restrict(cover: AnyCover, nodes: Iterable[Node]) -> AnyCover:
    """A cover of the subgraph on `nodes`, in the order given.

    They must be nodes of the cover; a set keeps the cover's order. Levels that
    lose a whole side are dropped, so the depth may fall. For every size, `nodes` is a
    list of ranges.

    >>> from bicliques import Cover
    >>> restrict(Cover([1, 2, 3], [({1}, {2}), ({1, 2}, {3})]), [2, 3])
    Cover([2, 3], [({2}, {3})])
    """
    if is_for_every_size(cover, nodes):
        return composed("restrict", [cover], nodes=as_new_nodes(nodes))
    cover = as_cover(cover)
    kept = inclusion(cover.nodes, nodes)
    return lifted("restrict", cover, kept, None, nodes=kept.nodes)


def is_for_every_size(operand: object, nodes: Iterable[Node]) -> bool:
    if has_symbols(operand) or isinstance(nodes, NewNodes):
        return True
    return are_ranges(nodes) and not all(
        x in getattr(operand, "nodes", ()) for x in nodes
    )


@for_every_size("graphs.restrict", "restrict")
def graph_restrict(g: Conflicting, nodes: Iterable[Node]) -> Graph:
    """The subgraph induced by `nodes`."""
    return graph_pullback(g, *inclusion(graph_of(g).nodes, nodes))


def inclusion(old: Nodes, nodes: Iterable[Node]) -> NodeMap:
    image = old.locate(Nodes.of(nodes))
    if isinstance(nodes, set | frozenset):
        image.sort()
    return NodeMap(Nodes(old.at(image)), image)


def _effect(old: NodeSet, nodes: NewNodes) -> Effect:
    itself = NodeKey(nodes, nodes.ranges.own_node)
    return Effect(nodes.ranges, requires=itself.lands_in(old))


LEMMA = Lemma(restrict, graph_restrict, _effect)
