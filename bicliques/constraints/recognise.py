"""Seeing that a disjunction is a named grid, under whatever labels."""

from collections.abc import Iterable
from math import prod

import numpy as np

from bicliques.constraints.grids import (
    PATTERNS,
    Grid,
    grid,
    grid_triangulation,
    simplex_grid,
)
from bicliques.core.disjunction import (
    Conflicting,
    bare,
    graph_of,
)
from bicliques.core.families import Explicit, Lattice
from bicliques.core.nodes import Array, Nodes
from bicliques.linear.sparse import Sparse


def as_grid(g: Conflicting) -> tuple[Grid, Array] | None:
    """The named grid that g is, if its nodes are tuples or points that fill one,
    and each node's position in that grid."""
    if isinstance(g := bare(g), Grid):
        return g, np.arange(len(g.nodes))
    nodes, family = graph_of(g).nodes, graph_of(g).relation
    if not isinstance(family, Explicit):
        return None
    places = family.places if isinstance(family, Lattice) else _places(nodes)
    if places is None:
        return None
    sizes, place = places.shape, places.ravel()
    if len(sizes) == 2 and family.widest == 3:
        at = place.reshape(sizes)
        rising = ~family.holds(at[:-1, :-1], at[1:, 1:])
        named: Iterable[Grid] = [grid_triangulation(sizes[0], sizes[1], rising)]
    elif family.widest == prod(min(2, size) for size in sizes):
        named = [grid(*sizes)]
    elif family.widest == 1 + sum(size > 1 for size in sizes):
        named = (simplex_grid(*sizes, pattern=pattern) for pattern in PATTERNS)
    else:
        return None
    rank = np.argsort(place)
    ours = _canonical(family.sets, rank)
    for found in named:
        if np.array_equal(ours, _canonical(found.family.listed(), np.sort(rank))):
            return found, rank
    return None


def _places(nodes: Nodes) -> Array | None:
    """The positions of nodes that are all the tuples of some axes, in that shape."""
    if not all(type(v) is tuple and 0 < len(v) == len(nodes[0]) for v in nodes):
        return None
    axes = [Nodes.of(set(entries)) for entries in zip(*nodes, strict=True)]
    if prod(map(len, axes)) != len(nodes):
        return None
    return Nodes.tuples(*axes).within(nodes).reshape(list(map(len, axes)))


def _canonical(sets: Sparse, names: Array) -> Array:
    """Sets of one size under new names, in a form that no order affects."""
    if np.ptp(sets.lengths):
        return names[:0]
    rows = np.sort(names[sets.columns].reshape(len(sets), -1), axis=1)
    return np.asarray(rows[np.lexsort(rows.T)])
