"""Step four: from the weights in a solved model to the piece that they choose.

`added` is what the user holds, `call` reads the model for it, and `reading` measures
how far the user's variables are from that piece.
"""

import numpy as np
from attrs import frozen

from bicliques.core.disjunction import Disjunction
from bicliques.core.families import Subsets
from bicliques.core.nodes import Node
from bicliques.formulations.formulation import Formulation
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.arrays import Floats, Ints

_ZERO = 1e-6  # a solver's tolerance


@frozen
class Solution:
    """Each node's weight, and the chosen `piece` as its index among the `sets`.

    `nodes` are that piece's. Where nothing is on, `piece` is None. A cover or a
    scheme has no pieces, so its `nodes` are those with weight.
    """

    weights: dict[Node, float]
    piece: int | None
    nodes: frozenset[Node]


def read_solution(formulation: Formulation, weights: Floats) -> Solution:
    nodes, region, weights = formulation.nodes, formulation.region, weights.clip(0)
    disjunction = region.disjunction if region else formulation.disjunction
    found = dict(zip(nodes, weights.tolist(), strict=True))
    if disjunction is None or weights.max() < _ZERO * 100:
        members = np.flatnonzero(weights > _ZERO)
        return Solution(found, None, frozenset(nodes.at(members)))
    piece, members = _piece(disjunction, region, weights)
    return Solution(found, piece, frozenset(nodes.at(members)))


def _piece(
    disjunction: Disjunction, region: PolytopeUnion | None, weights: Floats
) -> tuple[int, Ints]:
    family = disjunction.family
    if isinstance(family, Subsets):
        members = np.argsort(-weights, kind="stable")[: family.k]
        return family.holder(members) or 0, members
    sets = family.listed()
    held = sets @ weights
    piece = int(held.argmax())
    if isinstance(region, PiecewiseLinear) and held[piece] < 1 - _ZERO:
        # A one-sided model may spread its weights over a convex stretch.
        at = weights @ region.points[:, : region.inputs] / weights.sum()
        piece = region.locate(at)[0]
    return piece, sets.row(piece)
