"""Restriction: the lift along the inclusion of some nodes."""

from collections.abc import Iterable

from bicliques.algebra.lift import NodeMap, graph_pullback, lifted
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, graph_of
from bicliques.core.graph import Graph
from bicliques.core.nodes import Node, Nodes
from bicliques.core.steps import as_cover
from bicliques.symbolic.lemma import Lemma


def restrict(cover: Cover, nodes: Iterable[Node]) -> Cover:
    """A cover of the subgraph on `nodes`, in the order given.

    They must be nodes of the cover; a set keeps the cover's order. Levels that
    lose a whole side are dropped, so the depth may fall.

    >>> from bicliques import Cover
    >>> restrict(Cover([1, 2, 3], [({1}, {2}), ({1, 2}, {3})]), [2, 3])
    Cover([2, 3], [({2}, {3})])
    """
    kept = inclusion(as_cover(cover).nodes, nodes)
    return lifted("restrict", cover, kept, None, nodes=kept.nodes)


def graph_restrict(g: Conflicting, nodes: Iterable[Node]) -> Graph:
    """The subgraph induced by `nodes`."""
    return graph_pullback(g, *inclusion(graph_of(g).nodes, nodes))


def inclusion(old: Nodes, nodes: Iterable[Node]) -> NodeMap:
    image = old.locate(Nodes.of(nodes))
    if isinstance(nodes, set | frozenset):
        image.sort()
    return NodeMap(Nodes(old.at(image)), image)


LEMMA = Lemma(restrict, graph_restrict)
