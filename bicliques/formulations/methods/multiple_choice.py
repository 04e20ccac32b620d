"""Choose an alternative, start at its first node, and move towards its others.

    sum(z) = 1,  sum(u[S, :]) <= z_S
    lambda_v = sum(u[S, v]) + sum(z_S - sum(u[S, :]) for S whose first node is v)

This is `disaggregated` with the first copy of each alternative eliminated, so it is
ideal. It has d binaries, d inequalities, and d continuous columns fewer.

A function of one variable also gets x <= sum(z_S * the right end of S). The other
rows imply it, but HiGHS is faster with it (docs/methods.md).
"""

from functools import partial

import numpy as np
from attrs import evolve, frozen

from bicliques.core.disjunction import Disjunction
from bicliques.formulations.method import Build, Builder, Method
from bicliques.formulations.methods import biclique
from bicliques.formulations.template import Block, Numbers, Template
from bicliques.geometry.numbers import unknown
from bicliques.linear.arrays import Ints
from bicliques.linear.sparse import Sparse, singles
from bicliques.linear.system import LE


def build(disjunction: Disjunction) -> Template:
    if disjunction.count == 1:
        return biclique.build(disjunction)
    builder = Builder()
    return builder.finish(add_choice(builder, disjunction), ideal=True)


def add_choice(builder: Builder, disjunction: Disjunction) -> Sparse:
    """Add the columns and the rows, and return the weights."""
    sets = disjunction.family.listed()
    first = sets.columns[sets.starts[:-1]]
    rest = Sparse.of(sets.lengths - 1, np.delete(sets.columns, sets.starts[:-1]))
    moves = builder.columns(Block.by_member("u", rest))
    chosen = builder.simplex(Block.by_number("z", len(sets)), integer=True)
    wide = np.flatnonzero(rest.lengths)
    builder.rows(Sparse.of(rest.lengths[wide], moves), LE, singles(chosen[wide]))
    return Sparse.of_entries(
        len(disjunction.nodes),
        np.concatenate([first, rest.columns, first[rest.rows]]),
        np.concatenate([chosen, moves, moves]),
        np.repeat([1, 1, -1], [len(chosen), len(moves), len(moves)]),
    )


@frozen
class Ceiling:
    """x is at most its largest in the chosen piece."""

    pieces: Sparse
    coordinate: int = 0
    sense: int = LE

    def coefficients(self, points: Numbers, columns: Ints) -> Numbers:
        row = np.zeros((*points.shape[:-2], len(columns)), points.dtype)
        ends, starts = points[..., self.pieces.columns, 0], self.pieces.starts
        moves = len(self.pieces.columns) - len(self.pieces)
        chosen = columns >= moves  # the binaries, which come after them
        if unknown(ends).any():  # symbols ascend in the order given
            row[..., chosen] = ends[..., starts[1:] - 1]
        else:
            row[..., chosen] = np.maximum.reduceat(ends, starts[:-1], -1)
        return row


def with_ceiling(build: Build, disjunction: Disjunction) -> Template:
    """What `build` gives, for the pieces of a function of one variable."""
    if disjunction.count == 1:
        return build(disjunction)
    return evolve(build(disjunction), implied=(Ceiling(disjunction.family.listed()),))


METHOD = Method("multiple_choice", build, of_function=partial(with_ceiling, build))
