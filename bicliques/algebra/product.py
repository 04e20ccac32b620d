"""The product lemma: the levels of the factors cover the disjunctive product.

Two tuples conflict when their entries do in some factor. Lift each factor's cover along
its projection, and a level of that factor cuts them.
"""

from typing import overload

import numpy as np

from bicliques.core import words
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, graph_of
from bicliques.core.graph import Graph
from bicliques.core.nodes import projections
from bicliques.core.relations import Disjunctive, Pullback
from bicliques.core.steps import Operand, as_cover, derived
from bicliques.symbolic.composing import for_every_size
from bicliques.symbolic.cover import AnyCover, SymbolicCover, composed
from bicliques.symbolic.lemma import Effect, Lemma
from bicliques.symbolic.nodesets import NodeSet, Tuples
from bicliques.symbolic.unknowns import has_symbols


@overload
def product(*covers: Cover, flatten: bool = False) -> Cover: ...
@overload
def product(*covers: AnyCover, flatten: bool = False) -> SymbolicCover: ...
def product(*covers: AnyCover, flatten: bool = False) -> AnyCover:
    """A cover of the disjunctive product: tuples conflict if any entries do.

    Also `a * b`. Any covers will do. The depth is the sum of theirs. `flatten` splices
    labels that are tuples, so that ((1, 2), 3) becomes (1, 2, 3).

    >>> from bicliques import Cover
    >>> product(Cover([1, 2], [({1}, {2})]), Cover("xy")).bicliques
    (Biclique({(1, 'x'), (1, 'y')}, {(2, 'x'), (2, 'y')}),)
    """
    options = {"flatten": True} if flatten else {}
    if has_symbols(*covers):
        return composed("product", covers, **options)
    factors = list(map(as_cover, covers))
    nodes, images = projections([factor.nodes for factor in factors], flatten)
    sides = np.vstack(list(map(words.pullback, (x.sides for x in factors), images)))
    operands = map(Operand, factors, images)
    return derived("product", nodes, sides, *operands, title=None, **options)


@for_every_size("graphs.product", "product")
def graph_product(*graphs: Conflicting, flatten: bool = False) -> Graph:
    """Tuples are adjacent when their entries are, in at least one factor."""
    nodes, images = projections([graph_of(g).nodes for g in graphs], flatten)
    factors = tuple(graph_of(g).relation for g in graphs)
    parts = tuple(map(Pullback.of, factors, images))
    return Graph.implicit(nodes, Disjunctive(len(nodes), parts, factors))


def _effect(*factors: NodeSet, flatten: bool = False) -> Effect:
    tuples = Tuples(factors, flatten)
    return Effect(tuples.simplified(), tuples.entry)


LEMMA = Lemma(product, graph_product, _effect)
