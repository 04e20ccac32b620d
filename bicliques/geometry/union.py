"""The `PolytopeUnion` value."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from attrs import field, frozen

from bicliques.core.arguments import expect
from bicliques.core.disjunction import Disjunction
from bicliques.core.display import Displayed
from bicliques.core.errors import InvalidInput
from bicliques.core.nodes import Array, Node, Nodes, counted, show
from bicliques.geometry import numbers
from bicliques.geometry.distance import gap
from bicliques.linear.arrays import Floats, KeepsArrays, content, read_only
from bicliques.linear.sparse import Sparse
from bicliques.linear.system import EQ

TOLERANCE = 1e-6  # about a solver's, so that its solutions can be checked


def split(disjunction: Disjunction, table: Array) -> tuple[Array, Array, Array | None]:
    """The points and the rays of a table, and the table itself if floats lose some."""
    n, rounded = (
        len(disjunction.nodes),
        numbers.floats("points", table) + 0.0,
    )  # no negative zero
    return rounded[:n], rounded[n:], table if table.dtype == object else None


def _unknowns(given: Array | None) -> tuple[Any, ...]:
    """The entries that have symbols, for which the floats have only NaN."""
    return () if given is None else tuple(given[numbers.unknown(given)])


@frozen(init=False, repr=False)
class PolytopeUnion(Displayed, KeepsArrays):
    """The convex hulls of the alternatives' points, each plus the cone of `rays`.

    `points` has a row for each node, in order; a mapping from nodes also serves.

    >>> from bicliques import sos1
    >>> PolytopeUnion(sos1(2), [(0, 0), (1, 2)]).contains((0.5, 1))
    False
    """

    disjunction: Disjunction = field(eq=lambda d: (d, d.nodes))
    points: Array = field(converter=read_only, eq=content)
    rays: Array = field(converter=read_only, eq=content)
    _given: Array | None = field(eq=_unknowns)  # points and rays, if not floats

    def __init__(self, disjunction: Disjunction, points: Any, rays: Any = ()):
        nodes = expect("disjunction", disjunction, Disjunction).nodes
        if isinstance(points, Mapping):
            if missing := [node for node in nodes if node not in points]:
                raise InvalidInput(f"points has no entry for node {show(missing[0])}")
            points = [points[node] for node in nodes]
        table = numbers.point_list("points", points)
        if len(table) != len(nodes):
            raise InvalidInput(f"there are {len(table)} points for {len(nodes)} nodes")
        if (directions := numbers.read("rays", rays)).size:
            directions = numbers.point_list("rays", directions)
            if directions.shape[1] != table.shape[1]:
                raise InvalidInput(
                    f"each ray must be a point with {table.shape[1]} coordinates"
                )
            table = numbers.side_by_side([table.T, directions.T]).T
        self.__attrs_init__(
            disjunction, *split(disjunction, numbers.side_by_side([table]))
        )

    @property
    def nodes(self) -> Nodes:
        return self.disjunction.nodes

    @property
    def sets(self) -> tuple[frozenset[Node], ...]:
        """The nodes of each piece."""
        return self.disjunction.sets

    @property
    def is_pairwise(self) -> bool:
        return self.disjunction.is_pairwise

    @property
    def dimension(self) -> int:
        """The number of coordinates."""
        return int(self.points.shape[1])

    @cached_property
    def free_symbols(self) -> frozenset[Any]:
        """The sympy symbols in the coordinates."""
        return frozenset().union(*(x.free_symbols for x in _unknowns(self._given)))

    def check_numeric(self) -> None:
        """Refuse a region that still has symbols."""
        if self._given is not None and self.free_symbols:
            names = ", ".join(sorted(map(str, self.free_symbols)))
            raise InvalidInput(
                f"this needs numbers, but {names} must first be given by .subs"
            )

    def exact(self, rows: list[int] | slice = slice(None)) -> Array:
        """The points and then the rays, as Fractions where they were given exactly."""
        given = self._given
        table = np.vstack([self.points, self.rays]) if given is None else given
        return numbers.exact_table(table[rows])

    def contains(self, point: Any, tolerance: float = TOLERANCE) -> bool:
        """Is some piece within `tolerance` of the point, in every coordinate?"""
        self.check_numeric()
        at = numbers.finite("point", numbers.vector("point", point)).astype(float)
        if len(at) != self.dimension:
            raise InvalidInput(f"point needs {self.dimension} coordinates")
        slack = tolerance + 1e-9 + 1e-15 * abs(at).max()
        return bool(self.distance(at, np.ones(len(at)), beyond=slack) <= slack)

    def distance(
        self, at: Floats, units: Floats, sense: int = EQ, beyond: float = np.inf
    ) -> float:
        """To the nearest piece, in the worst coordinate and these units; or anything
        past `beyond`. With a sense, the last coordinate need only bound the piece's."""
        low, high = ((side - at) / units for side in self.boxes)
        rays = np.vstack([self.rays / units, sense * np.eye(len(at))[-1:]])
        rays = rays[rays.any(axis=1)]
        low[:, (rays < 0).any(axis=0)], high[:, (rays > 0).any(axis=0)] = (
            -np.inf,
            np.inf,
        )
        floors, best = np.maximum(low, -high).max(axis=1).clip(0), np.inf
        for i in np.argsort(floors, kind="stable").tolist():
            if floors[i] >= best or floors[i] > beyond:
                break
            best = min(best, gap((self.points[self._pieces.row(i)] - at) / units, rays))
        return best

    @cached_property
    def _pieces(self) -> Sparse:
        return self.disjunction.family.listed()

    @cached_property
    def boxes(self) -> tuple[Array, Array]:
        """The least and the greatest coordinates of each piece."""
        corners, starts = self.points[self._pieces.columns], self._pieces.starts[:-1]
        return np.minimum.reduceat(corners, starts), np.maximum.reduceat(
            corners, starts
        )

    def _near(self, at: Array, slack: Any) -> list[int]:
        """The pieces whose boxes hold a point, given by its first coordinates."""
        low, high = (side[:, : len(at)] for side in self.boxes)
        inside = (low - slack <= at) & (at <= high + slack)
        return list(np.flatnonzero(inside.all(axis=1)).tolist())

    def __repr__(self) -> str:
        pieces, nodes = self.disjunction.count, len(self.nodes)
        return (
            f"<{type(self).__name__} of {counted(pieces, 'piece')} on "
            f"{counted(nodes, 'node')}, in {counted(self.dimension, 'dimension')}>"
        )
