"""Jeroslow and Lowe's formulation: each alternative has its own copy of its weights.

    lambda_v = sum(gamma[S, v] for S that hold v)
    sum(gamma[S, :]) = z_S,  sum(z) = 1

With d alternatives it has d binaries, a copy for each of their members, and d + 1
equalities. It is ideal.
"""

import numpy as np

from bicliques.core.disjunction import Disjunction
from bicliques.formulations.method import Builder, Method
from bicliques.formulations.methods import biclique
from bicliques.formulations.template import Block, Template
from bicliques.linear.sparse import Sparse, singles
from bicliques.linear.system import EQ


def build(disjunction: Disjunction) -> Template:
    if disjunction.count == 1:
        return biclique.build(disjunction)
    builder, sets = Builder(), disjunction.family.listed()
    copies = builder.columns(Block.by_member("gamma", sets))
    chosen = builder.simplex(Block.by_number("z", len(sets)), integer=True)
    builder.rows(Sparse.of(sets.lengths, copies), EQ, singles(chosen))
    return builder.finish(totals(sets, len(disjunction.nodes)), ideal=True)


def totals(sets: Sparse, n: int) -> Sparse:
    """Each node's weight, as the sum of its copies, which are the first columns."""
    return Sparse.of_entries(n, sets.columns, np.arange(len(sets.columns)))


METHOD = Method("disaggregated", build)
