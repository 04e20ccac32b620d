"""Choose an alternative, start at its first node, and move towards its others.

    sum(z) = 1,  sum(u[S, :]) <= z_S
    lambda_v = sum(u[S, v]) + sum(z_S - sum(u[S, :]) for S whose first node is v)

This is `disaggregated` with the first copy of each alternative eliminated, so it is
ideal. It has d binaries, d inequalities, and d continuous columns fewer.

A function of one variable also gets x <= sum(z_S * the right end of S). The other
rows imply it, but HiGHS is faster with it (docs/methods.md).
"""

import numpy as np
from attrs import evolve

from bicliques.core.disjunction import Disjunction
from bicliques.core.linear import LE
from bicliques.core.sparse import Sparse
from bicliques.formulations import biclique
from bicliques.formulations.template import Block, Builder, Template, singles


def applies(disjunction: Disjunction) -> bool:
    return True


def build(disjunction: Disjunction) -> Template:
    if disjunction.count == 1:
        return biclique.build(disjunction)
    builder, sets = Builder(), disjunction.family.listed()
    first = sets.columns[sets.starts[:-1]]
    rest = Sparse.of(sets.lengths - 1, np.delete(sets.columns, sets.starts[:-1]))
    moves = builder.columns(Block.by_member("u", rest))
    chosen = builder.simplex(Block.by_number("z", len(sets)), integer=True)
    wide = np.flatnonzero(rest.lengths)
    builder.rows(Sparse.of(rest.lengths[wide], moves), LE, singles(chosen[wide]))
    weights = Sparse.of_entries(
        len(disjunction.nodes),
        np.concatenate([first, rest.columns, first[rest.rows]]),
        np.concatenate([chosen, moves, moves]),
        np.repeat([1, 1, -1], [len(chosen), len(moves), len(moves)]),
    )
    return builder.finish(weights, ideal=True)


def of_function(disjunction: Disjunction) -> Template:
    """`build`, for the pieces of a function of one variable."""
    pieces = disjunction.family.listed() if disjunction.count > 1 else None
    return evolve(build(disjunction), ceilings=pieces)
