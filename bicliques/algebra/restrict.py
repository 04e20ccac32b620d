"""Restriction: the lift along the inclusion of some nodes."""

from collections.abc import Iterable

from bicliques.algebra.lift import NodeMap, graph_pullback
from bicliques.core.arguments import length
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, graph_of
from bicliques.core.graph import Graph
from bicliques.core.nodes import Node, Nodes
from bicliques.core.terms import Term
from bicliques.render.phrases import Claim, Members, Notation, Operands, Phrase
from bicliques.symbolic.lemma import Lemma, as_cover


def restrict(cover: Cover, nodes: Iterable[Node]) -> Cover:
    """A cover of the subgraph on `nodes`, in the order given.

    They must be nodes of the cover; a set keeps the cover's order. Levels that
    lose a whole side are dropped, so the depth may fall.

    >>> from bicliques import Cover
    >>> restrict(Cover([1, 2, 3], [({1}, {2}), ({1, 2}, {3})]), [2, 3])
    Cover([2, 3], [({2}, {3})])
    """
    kept, image = inclusion(as_cover(cover).nodes, nodes)
    return LEMMA.lifted(cover, kept, image, nodes=kept)


def graph_restrict(g: Conflicting, nodes: Iterable[Node]) -> Graph:
    """The subgraph induced by `nodes`."""
    return graph_pullback(g, *inclusion(graph_of(g).nodes, nodes))


def inclusion(old: Nodes, nodes: Iterable[Node]) -> NodeMap:
    image = old.locate(Nodes.of(nodes))
    if isinstance(nodes, set | frozenset):
        image.sort()
    return NodeMap(Nodes(old.at(image)), image)


def _kept(term: Term) -> Phrase:
    return [Members.of(term.argument("nodes"))]


def _claim(term: Term, operands: Operands) -> Claim:
    return Claim(
        ["keeps some nodes of", *operands.covers],
        ["the subgraph of", *operands.graphs, "on", *_kept(term)],
    )


LEMMA = Lemma(
    combinator=restrict,
    on_graphs=graph_restrict,
    citation="Restriction",
    claim=_claim,
    notation=Notation(
        before="(",
        after=")|_{<letter>}",
        sample="(C)|_J",
        meaning="keeps only some nodes",
        defines=("J", _kept),
    ),
    least_nodes=lambda cover, nodes: length(nodes),
)
