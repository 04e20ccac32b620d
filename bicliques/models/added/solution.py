"""From the weights in a solved model to the piece that they choose.

`added` is what the user holds, `insertion` reads the model for it, and this module
measures how far the user's variables are from that piece.
"""

from bisect import bisect
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from attrs import frozen

from bicliques.core.disjunction import Disjunction
from bicliques.core.families import Subsets
from bicliques.core.nodes import Node
from bicliques.formulations.formulation import SENSES, Formulation
from bicliques.geometry import scale
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.arrays import Floats, Ints
from bicliques.linear.guards import SAFE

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


class Reading(NamedTuple):
    """One entry in a solved model: its variables are `at`, and its switch `on`. Each
    variable is a sum of terms, whose absolute values sum to its `sizes`."""

    f: Formulation
    at: Floats
    sizes: Floats
    on: bool
    solution: Solution

    def violation(self) -> float:
        """The distance in the worst coordinate, each in its own units."""
        return self._distance(np.ones(len(self.at)), 1e-9)

    def is_astray(self, bound: float) -> bool:
        """Is it further than a tolerance of 1e-5 explains on data of ordinary size?
        No variable of a bare disjunction is larger than `bound`."""
        if not len(at := self.at):
            return False
        if region := self.f.region:
            usual = np.minimum(abs(region.points).max(axis=0), scale.safe_sizes(region))
            reach = np.minimum(abs(at), abs(at - scale.origins(region.points)))
            allowed = 1e-5 * (1 + usual + reach)
        else:  # a weight is multiplied by its bound, and by an alternative's size
            allowed = 1e-5 * min(10 * (1 + len(at) * bound), SAFE)
        rounding = 6e-8 * self.sizes  # CBC prints 8 digits
        return self._distance(allowed + rounding, 1) > 1

    def _distance(self, units: Floats, enough: float) -> float:
        """In these `units`. Any distance below `enough` will do."""
        f, at, _, on, solution = self
        if not len(at):
            return 0.0
        sense = SENSES[f.sense]

        def apart(point: Floats) -> float:
            gaps = (at - point) / units
            gaps[-1] *= sense * gaps[-1] <= 0
            return float(abs(gaps).max())

        if not on:
            return apart(0 * at)
        if f.region is None:
            return _strays(f, abs(at) / units, _feasibility(f, solution))
        members = f.nodes.locate(solution.nodes)
        weights = np.array([solution.weights[v] for v in solution.nodes])
        if weights.any():
            chosen = apart(weights @ f.region.points[members] / weights.sum())
            if chosen <= enough:
                return chosen
        return f.region.distance(at, units, sense)


def _feasibility(f: Formulation, solution: Solution) -> Callable[[list[Node]], bool]:
    if f.disjunction:
        return f.disjunction.is_feasible
    if cover := f.cover:
        return lambda nodes: all(
            a.isdisjoint(nodes) or b.isdisjoint(nodes) for a, b in cover.bicliques
        )
    return solution.nodes.issuperset


def _strays(f: Formulation, sizes: Floats, fits: Callable[[list[Node]], bool]) -> float:
    """The largest variable that cannot be nonzero along with all the larger ones."""
    order = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
    nodes = f.nodes.at(order)
    first = bisect(range(len(nodes)), False, key=lambda k: not fits(nodes[: k + 1]))
    return float(sizes[order[first]]) if first < len(nodes) else 0.0
