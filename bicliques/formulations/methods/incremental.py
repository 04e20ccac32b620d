"""Fill a chain of pieces from one end.

delta_v is the weight of node v and all after it, and z_i is 1 beyond piece i:

    lambda_v = delta_v - delta_{v+1}
    delta[first node not in pieces 1..i] <= z_i <= delta[first node of piece i+1]

For a function that is 1 >= delta_2 >= z_1 >= delta_3 >= ..., the classical form.
It has d - 1 binaries and N - 1 continuous columns. Each row is a difference of two
columns, so it is ideal.
"""

import numpy as np

from bicliques.core.disjunction import Disjunction
from bicliques.covers.paths import runs
from bicliques.formulations.method import Builder, Method
from bicliques.formulations.methods import biclique
from bicliques.formulations.template import Block, Purpose, Template
from bicliques.linear.arrays import Ints
from bicliques.linear.sparse import Sparse, singles
from bicliques.linear.system import LE
from bicliques.search.structure import as_chain


def piece_runs(disjunction: Disjunction) -> tuple[Ints, Ints] | None:
    """Each node's first and last piece, if the pieces can be put in a chain."""
    chain = as_chain(disjunction.family)
    return runs(chain) if chain else None


def applies(disjunction: Disjunction) -> bool:
    return piece_runs(disjunction) is not None


def build(disjunction: Disjunction) -> Template:
    found = piece_runs(disjunction)
    if found is None or disjunction.count == 1:
        return biclique.build(disjunction)
    order = np.argsort(found[0] + found[1], kind="stable")
    first, last = found[0][order], found[1][order]
    builder, n, gaps = Builder(), len(order), np.arange(1, disjunction.count)
    delta = builder.columns(Block.by_node("delta", order[1:]))
    beyond = builder.binaries(len(gaps))
    # Nodes count along the chain from 0, and node v has the column v - 1.
    after, within = np.searchsorted(first, gaps) - 1, np.searchsorted(last, gaps) - 1
    builder.rows(singles(delta[:1]), LE, constant=1)
    builder.rows(
        singles(np.column_stack([after, beyond]).ravel()),
        LE,
        singles(np.column_stack([beyond, within]).ravel()),
        purpose=np.tile([Purpose.UNFILLED, Purpose.FILLED], len(gaps)),
    )
    # Each delta is at most the one before. Across a binary, the rows above say so.
    unordered = np.setdiff1d(delta[:-1], within[after == within + 1])
    builder.rows(singles(unordered + 1), LE, singles(unordered))
    weights = Sparse.of_entries(
        n,
        np.concatenate([order[1:], order[:-1]]),
        np.tile(delta, 2),
        np.repeat([1, -1], n - 1),
    )
    return builder.finish(weights, ideal=True, base=np.arange(n) == order[0])


METHOD = Method("incremental", build, applies)
