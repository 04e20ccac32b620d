"""Partitions of the plane: their vertices, and what makes one pairwise."""

from collections import defaultdict
from itertools import combinations
from typing import TypeVar

import numpy as np

from bicliques.core.arguments import expect, require, wrong_type
from bicliques.core.disjunction import Disjunction
from bicliques.core.errors import InvalidInput
from bicliques.core.families import Explicit
from bicliques.core.nodes import Array, Node, Nodes, show_set
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.simplices import to_unit_box
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.sparse import Sparse

Mesh = TypeVar("Mesh", Disjunction, PiecewiseLinear, PolytopeUnion)


def internal_vertices(partition: PolytopeUnion) -> list[tuple[Node, int]]:
    """Each (node, piece) where a node lies in a planar piece and is no corner of it.

    A partition with none meets the internal-vertex condition, so its rank is at
    most 3.

    >>> from bicliques import polytopes
    >>> internal_vertices(polytopes([[(0, 0), (2, 0), (0, 2)], [(1, 1), (2, 2)]]))
    [(4, 0)]
    """
    shapely, points = require("shapely", "geometry"), to_unit_box(_plane(partition))
    pieces = partition.disjunction.family.listed().lists()
    hulls = [shapely.MultiPoint(points[piece]).convex_hull for piece in pieces]
    near = shapely.STRtree(hulls).query(shapely.points(points), "dwithin", 1e-12)
    return [
        (partition.nodes[v], i)
        for v, i in sorted(near.T.tolist())
        if not (shapely.get_coordinates(hulls[i]) == points[v]).all(axis=1).any()
    ]


def _plane(partition: PolytopeUnion) -> Array:
    dimension = expect("partition", partition, PolytopeUnion).dimension
    if getattr(partition, "inputs", dimension) != 2 or len(partition.rays):
        raise InvalidInput(f"{partition!r} is no bounded partition of the plane")
    return partition.points[:, :2]


def make_pairwise(mesh: Mesh) -> Mesh:
    """Split edges of a planar triangulation at their midpoints, until it is pairwise.

    The region and the function stay the same. A new node is numbered after the
    others if they are integers, and is otherwise the pair of the edge's ends.

    >>> make_pairwise(Disjunction([{1, 2, 4}, {2, 3, 4}, {1, 3, 4}]))
    Disjunction([{1, 4, 5}, {2, 3, 4}, {1, 3, 4}, {2, 4, 5}])
    """
    if not isinstance(mesh, Disjunction | PolytopeUnion):
        raise wrong_type("mesh", mesh, PolytopeUnion, Disjunction)
    if mesh.is_pairwise:
        return mesh
    if isinstance(mesh, Disjunction):
        return _split(mesh)[0]
    _plane(mesh)
    finer, edges = _split(mesh.disjunction)
    rows = list(mesh.exact())
    for u, v in edges:
        rows.append((rows[u] + rows[v]) / 2)
    if isinstance(mesh, PiecewiseLinear):
        return PiecewiseLinear(finer, np.array(rows), 2)
    return PolytopeUnion(finer, np.array(rows))


def _split(mesh: Disjunction) -> tuple[Disjunction, list[tuple[int, int]]]:
    """The finer mesh, and the edge that each new node halves.

    Three mutual neighbours that are no triangle part the plane. So the two
    triangles on one of their edges have apexes that are not neighbours, and
    splitting it makes no new triple.
    """
    if mesh.family.widest > 3:
        raise InvalidInput(f"{mesh!r} is no triangulation")
    cells, labels = mesh.family.listed().lists(), list(mesh.nodes)
    on: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for i, cell in enumerate(cells):
        for edge in combinations(cell, 2):
            on[edge].append(i)
    halved: list[tuple[int, int]] = []
    numbered = all(isinstance(label, int) for label in labels)
    last = max(labels) if numbered else 0
    for triple in sorted(mesh.family.large_sets()):
        if not all(on[edge] for edge in combinations(triple, 2)):
            continue
        u, v = min(combinations(triple, 2), key=lambda edge: len(on[edge]))
        for i in list(on[u, v]):
            for edge in combinations(whole := cells[i], 2):
                on[edge].remove(i)
            cells.append([])
            for at, lost in ((i, v), (len(cells) - 1, u)):
                cells[at] = [*(w for w in whole if w != lost), len(labels)]
                for edge in combinations(cells[at], 2):
                    on[edge].append(at)
        labels.append(last + len(halved) + 1 if numbered else (labels[u], labels[v]))
        halved.append((u, v))
    family = Explicit(len(labels), Sparse.of_rows(cells))
    finer = Disjunction.implicit(Nodes.of(labels), family)
    if finer.obstruction:
        raise InvalidInput(
            f"{mesh!r} is not planar: splitting leaves {show_set(finer.obstruction)}"
        )
    return finer, halved
