"""The paper's formulation: a binary for each level of a cover.

    sum(lambda) = 1
    sum(lambda[A_j]) <= z_j,  sum(lambda[B_j]) <= 1 - z_j      for each level j

With t levels and N nodes it has t binaries, N weights and 2t inequalities. It is
ideal, and correct for pairwise disjunctions only.
"""

import numpy as np

from bicliques.core import words
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Disjunction
from bicliques.formulations.method import Builder, Method
from bicliques.formulations.template import Purpose, Template
from bicliques.linear.arrays import Ints, Signs
from bicliques.linear.sparse import Sparse, singles
from bicliques.linear.system import LE
from bicliques.search.find import find_cover


def applies(disjunction: Disjunction) -> bool:
    return disjunction.is_pairwise


def build(disjunction: Disjunction) -> Template:
    return of_cover(find_cover(disjunction))


def of_cover(cover: Cover) -> Template:
    builder = Builder()
    weights = builder.weights(len(cover.nodes))
    add_levels(builder, cover.sides, builder.binaries(cover.depth))
    return builder.finish(weights, ideal=True, cover=cover)


def add_levels(builder: Builder, sides: Signs, binaries: Ints) -> None:
    """The two rows of each level, on the first columns."""
    both = np.stack([sides == words.A, sides == words.B], axis=1)
    builder.rows(
        Sparse.of_dense(both.reshape(-1, sides.shape[1])),
        LE,
        singles(np.repeat(binaries, 2), np.tile([1, -1], len(sides))),
        np.tile([0, 1], len(sides)),
        np.tile([Purpose.SIDE_A, Purpose.SIDE_B], len(sides)),
    )


METHOD = Method("biclique", build, applies)
