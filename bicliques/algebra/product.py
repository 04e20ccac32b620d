"""The product lemma: the levels of the factors cover the disjunctive product.

Two tuples conflict when their entries do in some factor. Lift each factor's cover along
its projection, and a level of that factor cuts them.
"""

import operator
from functools import partial
from math import prod
from typing import Any, overload

import numpy as np

from bicliques.core import words
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, graph_of
from bicliques.core.graph import Graph
from bicliques.core.nodes import projections
from bicliques.core.relations import Disjunctive, Pullback
from bicliques.core.terms import Term
from bicliques.render.phrases import Claim, Notation, Operands
from bicliques.symbolic.cover import AnyCover, composed
from bicliques.symbolic.lemma import Lemma, Operand, as_cover
from bicliques.symbolic.nodesets import NodeSet, Tuples
from bicliques.symbolic.rule import Rule
from bicliques.symbolic.statement import has_symbols


@overload
def product(*covers: Cover, flatten: bool = False) -> Cover: ...
@overload
def product(*covers: AnyCover, flatten: bool = False) -> AnyCover: ...
def product(*covers: Any, flatten: bool = False) -> Any:
    """A cover of the disjunctive product: tuples conflict if any entries do.

    Also `a * b`. Any covers will do. The depth is the sum of theirs. `flatten` splices
    labels that are tuples, so that ((1, 2), 3) becomes (1, 2, 3).

    >>> from bicliques import Cover
    >>> product(Cover([1, 2], [({1}, {2})]), Cover("xy")).bicliques
    (Biclique({(1, 'x'), (1, 'y')}, {(2, 'x'), (2, 'y')}),)
    """
    options: dict[str, Any] = {"flatten": True} if flatten else {}
    if has_symbols(*covers):
        return composed(LEMMA, covers, **options)
    nodes, images = projections([as_cover(cover).nodes for cover in covers], flatten)
    factors = list(map(Operand, covers, images))
    sides = np.vstack(list(map(words.pullback, (x.sides for x in covers), images)))
    return LEMMA.result(nodes, sides, *factors, **options)


def graph_product(*graphs: Conflicting, flatten: bool = False) -> Graph:
    """Tuples are adjacent when their entries are, in at least one factor."""
    nodes, images = projections([graph_of(g).nodes for g in graphs], flatten)
    factors = tuple(graph_of(g).relation for g in graphs)
    parts = tuple(map(Pullback.of, factors, images))
    return Graph.implicit(nodes, Disjunctive(len(nodes), parts, factors))


def _on_symbols(*factors: NodeSet, flatten: bool = False) -> Rule:
    tuples = Tuples(factors, flatten)
    keys = [partial(tuples.entry, i) for i in range(len(factors))]
    return Rule(tuples.simplified(), keys)


def _claim(term: Term, operands: Operands) -> Claim:
    adjacent = "in which two tuples are adjacent if their entries are in one of"
    return Claim(["is the product of", *operands.covers], [adjacent, *operands.graphs])


LEMMA = Lemma(
    combinator=product,
    on_graphs=graph_product,
    on_symbols=_on_symbols,
    citation="Lemma 4 (product)",
    claim=_claim,
    notation=Notation(between=r"\vee", sample=r"\vee", meaning="is the product"),
    keywords=("flatten",),
    least_nodes=lambda *covers, flatten=False: prod(map(operator.index, covers)),
)
