"""Grids, uncut or cut into simplices. A node is a tuple of numbers from 1.

Given sympy expressions, each gives a `SymbolicDisjunction`.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations, permutations
from math import factorial, prod
from typing import Any, overload

import numpy as np
from attrs import field, frozen
from numpy.typing import ArrayLike

from bicliques.core.arguments import as_integer, one_of
from bicliques.core.disjunction import (
    Construction,
    Disjunction,
)
from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.families import Explicit
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Array, Nodes
from bicliques.linear.arrays import KeepsArrays, content, read_only
from bicliques.linear.sparse import Sparse
from bicliques.symbolic.disjunction import SymbolicDisjunction
from bicliques.symbolic.expressions import (
    ONE,
    TRUE,
    Expr,
    Formula,
    Name,
    Range,
    all_of,
    any_of,
    equal,
    for_all,
    is_size,
    symbol,
)
from bicliques.symbolic.graph import Recipe
from bicliques.symbolic.listing import listed_table
from bicliques.symbolic.nodesets import NodeSet, Ranges, Tuples
from bicliques.symbolic.reading import Size, as_size, is_sympy_function
from bicliques.symbolic.unknowns import has_symbols
from bicliques.symbolic.values import as_formula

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
class DiagonalTable(KeepsArrays):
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
def grid(*sizes: Size) -> SymbolicDisjunction: ...
def grid(*sizes: Size) -> Grid | SymbolicDisjunction:
    """The positive nodes are corners of one cell: SOS2 along every axis.

    >>> sorted(grid(2, 3).sets[1])
    [(1, 2), (1, 3), (2, 2), (2, 3)]
    """
    if not sizes:
        raise InvalidInput("a grid needs the size of at least one axis")
    if has_symbols(*sizes):
        return _every_grid(tuple(as_size("a size", size) for size in sizes))
    shape = tuple(as_integer("a size", size) for size in sizes)
    family = Explicit(prod(shape), Sparse.of_table(_grid_cells(shape)), pairwise=True)
    nodes = Nodes.tuples(*map(Nodes.upto, shape))
    return Grid.implicit(nodes, family, Construction("grid", shape))


def _every_grid(sizes: tuple[Expr, ...]) -> SymbolicDisjunction:
    axes = len(sizes)
    conflict = Formula.of(
        2 * axes, lambda *ends: _skips_a_line(ends[:axes], ends[axes:])
    )
    recipe = Recipe(
        grid, Construction("grid", sizes), all_of(map(is_size, sizes)), TRUE
    )
    return SymbolicDisjunction.implicit(_box(sizes), conflict, recipe)


def _box(sizes: Sequence[Expr]) -> NodeSet:
    return Tuples(tuple(map(Ranges.upto, sizes))).simplified()


def _skips_a_line(u: Sequence[Expr], v: Sequence[Expr]) -> Expr:
    """The condition that v is two or more past u, along some axis."""
    return any_of(y - x >= 2 for x, y in zip(u, v, strict=True))


def check_shape(name: str, found: tuple[int, ...], wanted: tuple[int, ...]) -> None:
    """Refuse a table of the wrong shape."""
    if found != wanted:
        hint = ", its transpose" if found[::-1] == wanted else ""
        raise InvalidInput(f"{name} has shape {found}, but needs shape {wanted}{hint}")


def diagonal_table(m: int, n: int, diagonals: Any) -> Array:
    """The (m-1) x (n-1) booleans that `diagonals` names or lists."""
    if isinstance(diagonals, Formula):  # which `subs` gives
        diagonals = listed_table(diagonals, (m - 1, n - 1))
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
        raise InvalidInput("diagonals must hold only booleans, or 0 and 1")
    return table.astype(bool).reshape(m - 1, n - 1)


@overload
def grid_triangulation(
    m: int, n: int, diagonals: str | ArrayLike = "union_jack"
) -> GridTriangulation: ...
@overload
def grid_triangulation(
    m: Size, n: Size, diagonals: object = "union_jack"
) -> SymbolicDisjunction: ...
def grid_triangulation(
    m: Size, n: Size, diagonals: object = "union_jack"
) -> GridTriangulation | SymbolicDisjunction:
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


def as_diagonals(given: object) -> str | Formula:
    """Those of a triangulation for every size: a pattern, or 1 or 0 for each cell."""
    if isinstance(given, str):
        return one_of("diagonals", given, PATTERNS)
    if isinstance(given, Formula):
        return given
    if not is_sympy_function(given):
        raise WrongType(
            "with symbolic sizes, diagonals must be 'union_jack', 'k1' or a sympy "
            f"Function, not {given!r:.60}"
        )
    return as_formula("diagonals", given, 2)


def rises(diagonals: str | Formula, x: Expr, y: Expr) -> Expr:
    """The condition that the cell with lowest corner (x, y) has a diagonal from there
    to its highest corner."""
    if isinstance(diagonals, Formula):
        return equal(diagonals(x, y), 1)
    return TRUE if diagonals == "k1" else equal((x + y) % 2, 0)


def _every_triangulation(m: Expr, n: Expr, given: object) -> SymbolicDisjunction:
    diagonals = as_diagonals(given)

    def conflict(x: Expr, y: Expr, x2: Expr, y2: Expr) -> Expr:
        missing_rise = equal(y2, y + 1) & ~rises(diagonals, x, y)
        missing_fall = equal(y2, y - 1) & rises(diagonals, x, y2)
        is_missing = equal(x2, x + 1) & (missing_rise | missing_fall)
        return _skips_a_line((x, y), (x2, y2)) | is_missing

    requires = is_size(m) & is_size(n)
    if isinstance(diagonals, Formula):
        x, y = Name("x", "cell"), Name("y", "cell")
        cells = Range(x, ONE, m - 1), Range(y, ONE, n - 1)
        value = diagonals(symbol(x), symbol(y))
        requires &= for_all(cells, equal(value, 0) | equal(value, 1))
    call = Construction("grid_triangulation", (m, n, diagonals))
    recipe = Recipe(grid_triangulation, call, requires, TRUE)
    return SymbolicDisjunction.implicit(_box((m, n)), Formula.of(4, conflict), recipe)


@overload
def simplex_grid(*sizes: int, pattern: str = "union_jack") -> Grid: ...
@overload
def simplex_grid(*sizes: Size, pattern: str = "union_jack") -> SymbolicDisjunction: ...
def simplex_grid(
    *sizes: Size, pattern: str = "union_jack"
) -> Grid | SymbolicDisjunction:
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
    if has_symbols(*sizes):
        return _every_simplex_grid(tuple(as_size("a size", x) for x in sizes), pattern)
    return _simplices(tuple(as_integer("a size", size) for size in sizes), pattern)


def _every_simplex_grid(sizes: tuple[Expr, ...], pattern: str) -> SymbolicDisjunction:
    """Two nodes conflict just if they do in the plane of some two axes."""
    axes, plane = len(sizes), _every_triangulation(ONE, ONE, pattern).conflict

    def conflict(*ends: Expr) -> Expr:
        u, v = ends[:axes], ends[axes:]
        return any_of(
            plane(u[i], u[j], v[i], v[j]) for i, j in combinations(range(axes), 2)
        )

    call = Construction("simplex_grid", sizes, (("pattern", pattern),))
    recipe = Recipe(simplex_grid, call, all_of(map(is_size, sizes)), TRUE)
    return SymbolicDisjunction.implicit(
        _box(sizes), Formula.of(2 * axes, conflict), recipe
    )


def _simplices(sizes: tuple[int, ...], pattern: str) -> Grid:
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
    return SimplexGrid.implicit(
        nodes, Explicit(len(nodes), simplices, pairwise=True), made_by
    )


def check_simplices(sizes: tuple[int, ...]) -> None:
    """Refuse a grid whose simplices are too many to list."""
    cells, moving = prod(max(1, s - 1) for s in sizes), sum(s > 1 for s in sizes)
    check_limit("listed", cells * factorial(moving + 1), "corners of simplices")
