"""Grids, uncut or cut into simplices. A node is a tuple of numbers from 1.

Given sympy expressions, `grid` and `grid_triangulation` give a `SymbolicGraph`.
"""

import operator
from collections.abc import Iterable
from functools import cached_property, reduce
from itertools import permutations
from math import factorial, prod
from typing import Any, overload

import numpy as np
from attrs import field, frozen
from numpy.typing import ArrayLike

from bicliques.core.arguments import as_integer, one_of
from bicliques.core.disjunction import (
    Conflicting,
    Construction,
    Disjunction,
    bare,
    graph_of,
)
from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.families import Explicit, Lattice
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Array, Node, Nodes
from bicliques.linear.arrays import content, read_only
from bicliques.linear.sparse import Sparse
from bicliques.symbolic.graph import CellData, SymbolicGraph, is_sympy_function
from bicliques.symbolic.nodesets import coordinates
from bicliques.symbolic.statement import as_size, has_symbols

PATTERNS = ("union_jack", "k1")


class Grid(Disjunction):
    """The cells of a grid, whole or (in a subclass) cut into simplices."""

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of nodes along each axis."""
        return tuple(self.nodes[-1])


class GridTriangulation(Grid):
    """A two-dimensional grid with each cell cut into two triangles."""

    @cached_property
    def diagonals(self) -> Array:
        """True where a cell is split from its lowest corner to its highest."""
        lowest = np.arange(len(self.nodes)).reshape(self.shape)[:-1, :-1]
        rising = ~self.family.holds(lowest, lowest + self.shape[1] + 1)
        rising.flags.writeable = False
        return rising

    def conflicting_diagonals(self) -> tuple[Array, Array]:
        """The positions of the ends of each cell's other diagonal, cell by cell."""
        n = self.shape[1]
        lowest = np.arange(len(self.nodes)).reshape(self.shape)[:-1, :-1].ravel()
        rising = self.diagonals.ravel()
        return lowest + rising, lowest + n + 1 - rising


class SimplexGrid(Grid):
    """A grid of three or more dimensions, with each cell cut into simplices."""

    @cached_property
    def pattern(self) -> str:
        """Either "union_jack" or "k1". With one cell they are the same."""
        cells = self.family.listed().columns.reshape(self.count, -1)
        diagonal = cells[:, -1] - cells[:, 0]
        return "k1" if (diagonal == diagonal[0]).all() else "union_jack"


@frozen(repr=False)
class DiagonalTable:
    """The diagonals that were given as a table, as a `Construction` holds them."""

    rising: Array = field(converter=read_only, eq=content)

    @property
    def is_short(self) -> bool:
        return self.rising.size <= 36

    def rows(self) -> list[list[int]]:
        return list(self.rising.astype(int).tolist())

    def __repr__(self) -> str:
        return str(self.rows()) if self.is_short else "..."


def _grid_cells(sizes: tuple[int, ...]) -> Array:
    """The positions of the corners of each cell. A one-node axis is its own cell."""
    corners = prod(min(2, size) for size in sizes)
    count = prod(max(1, size - 1) for size in sizes)
    check_limit("listed", corners * count, "corners of cells")
    position = np.arange(prod(sizes)).reshape(sizes)
    lowest = position[tuple(slice(max(1, size - 1)) for size in sizes)]
    return np.add.outer(lowest.ravel(), position[(slice(2),) * len(sizes)].ravel())


@overload
def grid(*sizes: int) -> Grid: ...
@overload
def grid(*sizes: Any) -> Any: ...
def grid(*sizes: Any) -> Any:
    """The positive nodes are corners of one cell: SOS2 along every axis.

    >>> sorted(grid(2, 3).sets[1])
    [(1, 2), (1, 3), (2, 2), (2, 3)]
    """
    if not sizes:
        raise InvalidInput("a grid needs the size of at least one axis")
    if has_symbols(*sizes):
        sizes = tuple(as_size("a size", size) for size in sizes)
        made_by = Construction("grid", sizes)
        return SymbolicGraph.of_constraint(sizes, _skips_a_line, grid, made_by)
    sizes = tuple(as_integer("a size", size) for size in sizes)
    family = Explicit(prod(sizes), Sparse.of_table(_grid_cells(sizes)), pairwise=True)
    nodes = Nodes.tuples(*map(Nodes.upto, sizes))
    return Grid.implicit(nodes, family, Construction("grid", sizes))


def _skips_a_line(u: Node, v: Node) -> Any:
    """The condition that v is two or more past u, along some axis."""
    along = zip(coordinates(u), coordinates(v), strict=True)
    return reduce(operator.or_, (y - x >= 2 for x, y in along))


def check_shape(name: str, found: tuple[int, ...], wanted: tuple[int, ...]) -> None:
    """Refuse a table of the wrong shape."""
    if found != wanted:
        hint = ", its transpose" if found[::-1] == wanted else ""
        raise InvalidInput(f"{name} has shape {found}, but needs shape {wanted}{hint}")


def diagonal_table(m: int, n: int, diagonals: Any) -> Array:
    """The (m-1) x (n-1) booleans that `diagonals` names or lists."""
    if isinstance(diagonals, str):
        if one_of("diagonals", diagonals, PATTERNS) == "k1":
            return np.ones((m - 1, n - 1), bool)
        return np.asarray(np.indices((m - 1, n - 1)).sum(axis=0) % 2 == 0)
    try:
        table = np.array([list(row) for row in diagonals])
    except (TypeError, ValueError):
        raise InvalidInput(
            f"diagonals must be 'union_jack', 'k1' or {m - 1} rows of {n - 1} booleans"
        ) from None
    if table.size or (m > 1 and n > 1):
        check_shape("diagonals", table.shape, (m - 1, n - 1))
    if not ((table == 0) | (table == 1)).all():
        raise InvalidInput("diagonals must hold only booleans")
    return table.astype(bool).reshape(m - 1, n - 1)


@overload
def grid_triangulation(
    m: int, n: int, diagonals: str | ArrayLike = "union_jack"
) -> GridTriangulation: ...
@overload
def grid_triangulation(m: Any, n: Any, diagonals: Any = "union_jack") -> Any: ...
def grid_triangulation(m: Any, n: Any, diagonals: Any = "union_jack") -> Any:
    """The positive nodes are corners of one triangle of an m x n grid.

    `diagonals` is "union_jack", "k1", or an (m-1) x (n-1) array that is true where
    the cell is split from its lowest corner to its highest. It may also be a sympy
    function D, such that D(x, y) is 1 or 0 for the cell whose lowest corner is (x, y).

    >>> [sorted(s) for s in grid_triangulation(2, 2, [[True]]).sets]
    [[(1, 1), (1, 2), (2, 2)], [(1, 1), (2, 1), (2, 2)]]
    """
    if has_symbols(m, n) or is_sympy_function(diagonals):
        return _every_triangulation(as_size("m", m), as_size("n", n), diagonals)
    m, n = as_integer("m", m), as_integer("n", n)
    check_simplices((m, n))
    nodes = Nodes.tuples(Nodes.upto(m), Nodes.upto(n))
    rising, cells = diagonal_table(m, n, diagonals), _grid_cells((m, n))
    if rising.size:
        # A cell's corners are 0 to 3, lowest first. The diagonal is 0-3, or else 1-2.
        halves = cells[:, [0, 1, 3, 0, 2, 3]], cells[:, [0, 1, 2, 1, 2, 3]]
        cells = np.where(rising.reshape(-1, 1), *halves).reshape(-1, 3)
    given = diagonals if isinstance(diagonals, str) else DiagonalTable(rising)
    family = Explicit(m * n, Sparse.of_table(cells), pairwise=True)
    made_by = Construction("grid_triangulation", (m, n, given))
    return GridTriangulation.implicit(nodes, family, made_by)


def rises(diagonals: Any, x: Any, y: Any) -> Any:
    """The sympy condition that the cell with lowest corner (x, y) has a diagonal from
    there to its highest corner."""
    import sympy

    if is_sympy_function(diagonals):
        return sympy.Eq(CellData.of(diagonals).at(x, y), 1)
    if not isinstance(diagonals, str):
        raise WrongType(
            "with symbolic sizes, diagonals must be 'union_jack', 'k1' or a sympy "
            f"Function, not {diagonals!r:.60}"
        )
    if one_of("diagonals", diagonals, PATTERNS) == "k1":
        return sympy.true
    return sympy.Eq(sympy.Mod(x + y, 2), 0)


def _every_triangulation(m: Any, n: Any, diagonals: Any) -> SymbolicGraph:
    from sympy import Eq

    def conflict(u: tuple[Any, Any], v: tuple[Any, Any]) -> Any:
        (x, y), (x2, y2) = u, v
        missing_rise = Eq(x2, x + 1) & Eq(y2, y + 1) & ~rises(diagonals, x, y)
        missing_fall = Eq(x2, x + 1) & Eq(y2, y - 1) & rises(diagonals, x, y2)
        return _skips_a_line(u, v) | missing_rise | missing_fall

    given = CellData.of(diagonals) if is_sympy_function(diagonals) else diagonals
    made_by = Construction("grid_triangulation", (m, n, given))
    return SymbolicGraph.of_constraint((m, n), conflict, _triangulated, made_by)


def _triangulated(m: Any, n: Any, diagonals: str | CellData) -> Any:
    if isinstance(diagonals, str):
        return grid_triangulation(m, n, diagonals)
    check_simplices(shape := (as_integer("m", m), as_integer("n", n)))
    return grid_triangulation(m, n, diagonals.table(*shape))


def simplex_grid(*sizes: int, pattern: str = "union_jack") -> Grid:
    """The positive nodes are corners of one simplex of a grid in any dimension.

    A simplex is a walk across a cell, one step along each axis. In "k1" (Freudenthal)
    it starts at the lowest corner, and in "union_jack" (Todd's J1) at the corner whose
    entries are all odd.

    >>> simplex_grid(3, 3, 3).count, simplex_grid(3, 3) == grid_triangulation(3, 3)
    (48, True)
    """
    one_of("pattern", pattern, PATTERNS)
    if len(sizes) == 2:
        return grid_triangulation(sizes[0], sizes[1], pattern)
    if len(sizes) < 2:
        return grid(*sizes)
    sizes = tuple(as_integer("a size", size) for size in sizes)
    check_simplices(sizes)
    cells = np.indices([max(1, size - 1) for size in sizes]).reshape(len(sizes), -1).T
    # Along an axis on which a cell is turned, its walks start high and step down.
    turned = cells % 2 if pattern == "union_jack" else np.zeros_like(cells)
    strides = np.array([prod(sizes[i + 1 :]) for i in range(len(sizes))])
    orders = np.array(list(permutations(np.flatnonzero(np.array(sizes) > 1))), int)
    steps = ((1 - 2 * turned) * strides)[:, orders]
    walks = np.pad(steps, [(0, 0), (0, 0), (1, 0)]).cumsum(axis=2)
    walks += ((cells + turned) @ strides)[:, None, None]
    simplices = Sparse.of_table(np.sort(walks.reshape(-1, walks.shape[2]), axis=1))
    nodes = Nodes.tuples(*map(Nodes.upto, sizes))
    made_by = Construction("simplex_grid", sizes, (("pattern", pattern),))
    return SimplexGrid.implicit(nodes, Explicit(len(nodes), simplices, True), made_by)


def check_simplices(sizes: tuple[int, ...]) -> None:
    """Refuse a grid whose simplices are too many to list."""
    cells, moving = prod(max(1, s - 1) for s in sizes), sum(s > 1 for s in sizes)
    check_limit("listed", cells * factorial(moving + 1), "corners of simplices")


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
