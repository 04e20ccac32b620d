"""Huchette and Vielma's integer zig-zag (arXiv 1708.00050), for chains and grids.

Piece i has the code C_i, which counts the flips of each bit of the reflected Gray
code up to its i-th word:

    sum(lambda) = 1
    sum(C[first piece of v] lambda_v) <= zeta <= sum(C[last piece of v] lambda_v)

It has lg d general integers and 2 lg d inequalities, and is ideal. A grid has these
rows for each axis, and a triangulation adds `biclique` rows for its diagonals.
"""

import numpy as np

from bicliques.constraints.lines import sos2
from bicliques.constraints.recognise import as_grid
from bicliques.core.disjunction import Disjunction
from bicliques.core.verification import verify
from bicliques.covers.paths import lg, reflected_code
from bicliques.formulations.method import Builder, Method
from bicliques.formulations.methods.biclique import add_levels
from bicliques.formulations.methods.incremental import piece_runs
from bicliques.formulations.template import Block, Purpose, Template
from bicliques.linear.arrays import Ints
from bicliques.linear.sparse import Sparse, singles
from bicliques.linear.system import GE, LE
from bicliques.search.grids import axes_first


def applies(disjunction: Disjunction) -> bool:
    return bool(as_grid(disjunction) or piece_runs(disjunction))


def build(disjunction: Disjunction) -> Template:
    builder, n = Builder(), len(disjunction.nodes)
    weights = builder.weights(n)
    if found := as_grid(disjunction):
        grid, place = found
        along = np.unravel_index(place, grid.shape)
        axes = [
            _bounds(sos2(m))[:, at] for m, at in zip(grid.shape, along, strict=True)
        ]
        taken = sum(lg(size - 1) for size in grid.shape)
        diagonals = verify(axes_first(grid), grid).sides[taken:, place]
    else:
        axes, diagonals = [_bounds(disjunction)], np.zeros((0, n), np.int8)
    bounds = np.vstack(axes)
    count, upper = len(bounds) // 2, bounds[1::2].max(axis=1)
    zeta = builder.columns(Block.by_number("zeta", count), upper, integer=True)
    senses, right = np.tile([LE, GE], count), singles(np.repeat(zeta, 2))
    purposes = np.tile([Purpose.LEAST_CODE, Purpose.GREATEST_CODE], count)
    builder.rows(Sparse.of_dense(bounds), senses, right, purpose=purposes)
    add_levels(builder, diagonals, builder.binaries(len(diagonals)))
    return builder.finish(weights, ideal=True)


def _bounds(chain: Disjunction) -> Ints:
    """Two rows for each integer: its least and its greatest value at each node."""
    bits = reflected_code(chain.count)
    code = np.cumsum(np.diff(bits, axis=0, prepend=0) != 0, axis=0).T
    ends = [code[:, piece] for piece in piece_runs(chain) or ()]
    return np.stack(ends, axis=1).reshape(-1, len(chain.nodes))


METHOD = Method("zigzag", build, applies)
