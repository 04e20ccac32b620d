"""Tying a template to an entry's variables and its switch.

A switch multiplies every constant, so that off leaves only the zero solution.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bicliques.formulations.template import Template
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.arrays import Floats, Ints, Signs
from bicliques.linear.sparse import Sparse, singles
from bicliques.linear.system import GE, LE, LinearSystem
from bicliques.modelling import scale
from bicliques.modelling.bounds import Gates
from bicliques.modelling.program import Part, Pattern


class Shape(NamedTuple):
    """All that the pattern of a region depends on."""

    template: Template
    dimension: int
    rays: int
    sense: int


class Placed(NamedTuple):
    """Entry g has the `points[g]`, measured from `origins[g]`, and the `rays[g]`."""

    points: Floats
    rays: Floats
    origins: Floats

    @staticmethod
    def of(regions: Sequence[PolytopeUnion]) -> "Placed":
        points = np.array([region.points for region in regions])
        origins = scale.origins(points)
        points -= origins[:, None]
        return Placed(points, np.array([region.rays for region in regions]), origins)


def coordinates(shape: Shape, entries: Sequence[int], placed: Placed) -> Part:
    """Each variable is a coordinate."""
    points, rays, origins = placed
    small = len(shape.template.system.rows.columns) <= 20_000
    pattern = (_coordinates if small else _coordinates.__wrapped__)(shape)
    link = shape.template.link(points, shape.sense)
    count, height, used = link.coefficients.shape
    own = pattern.system.rows.values
    values = np.empty((count, len(own)))
    values[:] = own
    # Each linking row: the variable, the template's columns, the rays, the switch.
    length = used + shape.rays + 2
    linking = values[:, len(own) - height * length :].reshape(count, height, length)
    linking[..., 1 : used + 1] = -link.coefficients
    linking[..., -1] = -link.constants
    linking[..., -1] -= origins[:, link.coordinates]
    if shape.rays:
        linking[..., used + 1 : -1] = -rays.swapaxes(1, 2)[:, link.coordinates]
    return Part(pattern, entries, values)


@lru_cache(maxsize=256)
def _coordinates(shape: Shape) -> Pattern:
    template, dimension, rays, sense = shape
    link = template.link(np.zeros((len(template.weights), dimension)), sense)
    own = template.system.width
    width = own + rays
    shared = [*link.columns.tolist(), *range(own, width), width + dimension]
    rows = Sparse.of_rows([[width + i, *shared] for i in link.coordinates])
    senses = np.array(link.senses, np.int8)
    return _pattern(template, rays, dimension, rows, senses, np.zeros(len(rows)))


def gates(template: Template, entries: Sequence[int], of: Gates, share: int) -> Part:
    """Each variable is within its bounds times `share` times its node's weight.

    At most `share` nodes share the weight 1. A variable that is negative in no entry
    gets no row for its lower side.
    """
    count, n = of.upper.shape
    width, every = template.system.width, np.arange(n)
    switched = singles(np.full(len(template.base), width + n), template.base)
    weights = template.weights.beside(switched.without_zeros())
    switch = singles(np.full(n, width + n))
    sides = [
        _Side(every, LE, share * of.upper.clip(0), weights),
        _Side(every[of.lower.min(0) < 0], GE, share * of.lower.clip(max=0), weights),
        _Side(every[of.tighter_above.any(0)], LE, of.upper, switch),
        _Side(every[of.tighter_below.any(0)], GE, of.lower, switch),
    ]
    node = np.concatenate([side.nodes for side in sides])
    right = Sparse.stack(side.right.take(side.nodes) for side in sides)
    rows = singles(width + node).beside(right.scale(-1))
    senses = np.concatenate([np.full(len(s.nodes), s.sense, np.int8) for s in sides])
    pattern = _pattern(template, 0, n, rows, senses, np.zeros(len(node)))
    factors = np.hstack([side.factors[:, side.nodes] for side in sides])[:, rows.rows]
    factors[:, rows.starts[:-1]] = 1
    values = np.tile(pattern.system.rows.values, (count, 1))
    values[:, values.shape[1] - len(rows.values) :] *= factors
    return Part(pattern, entries, values)


class _Side(NamedTuple):
    """The variables of these `nodes` are `sense` of `factors` times `right`."""

    nodes: Ints
    sense: int
    factors: Floats
    right: Sparse


def _pattern(
    template: Template, rays: int, arity: int, rows: Sparse, senses: Signs, rhs: Floats
) -> Pattern:
    """The template, the multipliers of some rays, and further rows."""
    own = template.system
    switch: Ints = np.full(len(own.rows), own.width + rays + arity)
    switched = own.rows.beside(singles(switch, -own.rhs).without_zeros())
    system = LinearSystem(
        np.append(own.lower, np.zeros(rays)),
        np.append(own.upper, np.full(rays, np.inf)),
        np.append(own.integer, np.zeros(rays, bool)),
        Sparse.stack([switched, rows]),
        np.append(own.senses, senses),
        np.append(0 * own.rhs, rhs),
    )
    symbols = [block.symbol for block in template.blocks for _ in range(len(block))]
    binaries = np.flatnonzero(own.integer)
    return Pattern(
        system, symbols + ["mu"] * rays, template.weights, template.base, binaries
    )
