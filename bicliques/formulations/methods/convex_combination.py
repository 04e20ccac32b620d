"""The textbook formulation: a node may have weight if its alternative is chosen.

    sum(lambda) = 1,  sum(z) = 1
    lambda_v <= sum(z_S for S that hold v)

With d alternatives and N nodes it has d binaries, N weights and N inequalities. It
is not ideal in general.
"""

from bicliques.core.disjunction import Disjunction
from bicliques.formulations.method import Builder, Method
from bicliques.formulations.methods import biclique
from bicliques.formulations.template import Block, Template
from bicliques.linear.system import LE


def build(disjunction: Disjunction) -> Template:
    if disjunction.count == 1:
        return biclique.build(disjunction)
    builder, sets, n = Builder(), disjunction.family.listed(), len(disjunction.nodes)
    weights = builder.weights(n)
    builder.simplex(Block.by_number("z", len(sets)), integer=True)
    builder.rows(weights, LE, sets.transpose(n).shift(n))
    return builder.finish(weights, ideal=None)


METHOD = Method("convex_combination", build)
