"""`multiple_choice` on a chain, with one more binary that says which half is chosen.

    sum(lambda[only in the first half]) <= 1 - h
    sum(lambda[only in the second half]) <= h

A solver finds strong cuts on a binary for each piece, but branching on one of those
hardly divides the problem, and branching on h halves it. It has d + 1 binaries. Every
vertex lies over one of `multiple_choice`, so it is ideal.
"""

from functools import partial

import numpy as np

from bicliques.core.disjunction import Disjunction
from bicliques.formulations.method import Builder, Method
from bicliques.formulations.methods import biclique
from bicliques.formulations.methods.incremental import applies, piece_runs
from bicliques.formulations.methods.multiple_choice import add_choice, with_ceiling
from bicliques.formulations.template import Block, Template
from bicliques.linear.arrays import Ints
from bicliques.linear.sparse import Sparse, singles
from bicliques.linear.system import LE


def halves(disjunction: Disjunction) -> tuple[Ints, Ints]:
    """The nodes that are only in the chain's first half, and only in its second."""
    runs, middle = piece_runs(disjunction), disjunction.count // 2
    assert runs, "the method applies only to chains"
    first, last = runs
    return np.flatnonzero(last < middle), np.flatnonzero(first >= middle)


def build(disjunction: Disjunction) -> Template:
    if disjunction.count == 1:
        return biclique.build(disjunction)
    builder = Builder()
    weights = add_choice(builder, disjunction)
    h = builder.columns(Block.by_number("h", 1), integer=True)
    for nodes, sign in zip(halves(disjunction), (-1, 1), strict=True):
        terms = weights.take(nodes)
        total = Sparse.of([len(terms.columns)], terms.columns, terms.values).merged()
        builder.rows(total, LE, singles(h, sign), sign < 0)
    return builder.finish(weights, ideal=True)


METHOD = Method("bisected_choice", build, applies, partial(with_ceiling, build))
