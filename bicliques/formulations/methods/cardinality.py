"""At most k of N nodes, by the usual binary for each node.

    sum(lambda) = 1,  lambda_v <= z_v,  sum(z) <= k

It has N binaries and N + 1 inequalities, and lists no alternative. Its matrix is
that of a flow, so it is ideal.
"""

from math import comb

import numpy as np

from bicliques.core.disjunction import Disjunction
from bicliques.core.families import Explicit, Subsets
from bicliques.formulations.method import Builder, Method
from bicliques.formulations.template import Block, Template
from bicliques.linear.arrays import Ints
from bicliques.linear.sparse import Sparse, singles
from bicliques.linear.system import LE


def applies(disjunction: Disjunction) -> bool:
    family = disjunction.family
    if not isinstance(family, Explicit):
        return isinstance(family, Subsets) or family.widest == 1 < family.n
    uniform = bool((family.sets.lengths == family.widest).all())
    return uniform and family.n <= family.count == comb(family.n, family.widest) > 1


def build(disjunction: Disjunction) -> Template:
    builder = Builder()
    weights = builder.weights(len(disjunction.nodes))
    builder.rows(weights, LE, singles(_switches(builder, disjunction)))
    return builder.finish(weights, ideal=True)


def without_weights(disjunction: Disjunction) -> Template:
    """For a user's own variables, which need only z. The weights are z / k."""
    builder = Builder()
    weights = singles(_switches(builder, disjunction), 1 / disjunction.family.widest)
    return builder.finish(weights, ideal=True)


def _switches(builder: Builder, disjunction: Disjunction) -> Ints:
    every = np.arange(len(disjunction.nodes))
    on = builder.columns(Block.by_node("z", every), integer=True)
    builder.rows(Sparse.of_table(on[None]), LE, constant=disjunction.family.widest)
    return on


METHOD = Method(
    "cardinality",
    build,
    applies,
    on_variables=without_weights,
    always_on_variables=True,
)
