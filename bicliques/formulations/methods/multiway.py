"""Independent branching with any number of branches a level.

    sum(lambda) = 1
    sum(lambda[outside branch i of level j]) <= 1 - w_ji,  sum(w_j) = 1

It has a binary and an inequality for each branch. It is ideal when no two branches
of a level ban the same node, and may be otherwise.

A disjunction gets the `biclique` rows of a cover for its conflicting pairs, and a
level only for each larger minimal infeasible set: one of its nodes must be zero.
"""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from bicliques.core.cover import Cover
from bicliques.core.disjunction import Disjunction
from bicliques.core.limits import check_limit
from bicliques.core.scheme import Bans, Scheme
from bicliques.formulations.method import Builder, Method
from bicliques.formulations.methods.biclique import add_levels
from bicliques.formulations.template import Block, Purpose, Template
from bicliques.linear.sparse import Sparse, singles, spans
from bicliques.linear.system import EQ, LE
from bicliques.search.find import find_cover


def build(disjunction: Disjunction, cover: Cover | None = None) -> Template:
    family = disjunction.family
    check_limit("branches", family.large_count(), "levels of three or more branches")
    levels = [tuple((v,) for v in members) for members in sorted(family.large_sets())]
    return _of_levels(cover or find_cover(disjunction), levels)


def of_scheme(scheme: Scheme) -> Template:
    return _of_levels(Cover(scheme.nodes), scheme.bans)


def _of_levels(cover: Cover, levels: Sequence[Bans]) -> Template:
    builder = Builder()
    weights = builder.weights(len(cover.nodes))
    add_levels(builder, cover.sides, builder.binaries(cover.depth))
    ways = np.array(list(map(len, levels)), int)
    level = np.repeat(np.arange(len(ways)), ways) + cover.depth + 1
    branch = spans(np.ones_like(ways), ways)
    block = Block("w", np.column_stack([level, branch]), at=np.zeros(0, int))
    chosen = builder.columns(block, integer=True)
    banned = Sparse.of_rows(list(chain.from_iterable(levels)))
    builder.rows(banned, LE, singles(chosen, -1), 1, Purpose.BRANCH)
    builder.rows(Sparse.of(ways, chosen), EQ, constant=1)
    disjoint = all(len(set(chain(*bans))) == sum(map(len, bans)) for bans in levels)
    return builder.finish(
        weights, disjoint or None, cover=cover if cover.depth else None
    )


METHOD = Method("multiway", build)
