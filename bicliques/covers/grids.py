"""Covers of grids and of their triangulations.

Nodes in no common cell are cut by the product of a Gray code on each axis. A
triangulation adds one conflict a cell, the diagonal that it does not use, and the
constructions differ in how they stick those together.

Each takes `axes`: your own cover of SOS2 for each axis, in place of the Gray codes.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations, repeat
from operator import itemgetter
from typing import TypeAlias

from bicliques.algebra.lift import lift
from bicliques.algebra.product import product
from bicliques.algebra.stick import stick
from bicliques.algebra.union import union
from bicliques.constraints.grids import PATTERNS, GridTriangulation, grid_triangulation
from bicliques.constraints.recognise import as_grid
from bicliques.core.arguments import as_integer, items, one_of
from bicliques.core.cover import Cover, Level
from bicliques.core.disjunction import Disjunction, Region, disjunction_of
from bicliques.core.errors import InvalidInput, NotColourable
from bicliques.core.graph import Graph
from bicliques.core.nodes import Node, show_set
from bicliques.core.steps import closed_form
from bicliques.core.verification import uncovered
from bicliques.covers.colouring import common_biclique
from bicliques.covers.paths import sos2_cover
from bicliques.linear.arrays import Ints

Axes: TypeAlias = Iterable[Cover] | None


def multilinear(*sizes: int, axes: Axes = None) -> Cover:
    """The cells of a grid, in lg(size - 1) levels for each axis.

    >>> multilinear(5, 9).depth
    5
    """
    sizes = tuple(as_integer("a size", size) for size in sizes)
    title = f"multilinear({', '.join(map(str, sizes))})"
    given = [None] * len(sizes) if axes is None else list(items("axes", axes))
    if len(given) != len(sizes):
        raise InvalidInput(f"axes has {len(given)} covers, for {len(sizes)} axes")
    cells = product(*map(sos2_cover, sizes, given, repeat("an axis")))
    return _closed(cells, "multilinear", title, axes, sizes=sizes)


def simplex_grid(*sizes: int, pattern: str = "union_jack", axes: Axes = None) -> Cover:
    """A grid of simplices in n dimensions, in the levels of the axes and n(n-1)/2 more
    for "union_jack", or n(n-1) more for "k1".

    Two nodes conflict just when they do in some plane of two axes.

    >>> simplex_grid(9, 9, 9).depth, simplex_grid(5, 5, 5, pattern="k1").depth
    (12, 12)
    """
    one_of("pattern", pattern, PATTERNS)
    cells = multilinear(*sizes, axes=axes)
    title = f"simplex_grid({', '.join(map(str, sizes))}, {pattern})"
    cover = union(cells, *diagonal_planes(cells, pattern))
    shape = tuple(map(int, sizes))
    return _closed(cover, "simplex_grid", title, axes, sizes=shape, pattern=pattern)


def diagonal_planes(cells: Cover, pattern: str) -> Iterator[Cover]:
    """On the nodes of a grid, the diagonals' levels in the plane of each two axes."""
    for (i, m), (j, n) in combinations(enumerate(cells.nodes[-1]), 2):
        plane = _coloured(grid_triangulation(m, n, pattern))
        yield lift(plane, cells.nodes, itemgetter(i, j))


def nine_stencil(tri: Disjunction | Region, *, axes: Axes = None) -> Cover:
    """Any grid triangulation, in the levels of the axes and nine more.

    Stars along the conflicting diagonals stick together when their centres agree
    modulo 3.

    >>> from bicliques import grid_triangulation
    >>> nine_stencil(grid_triangulation(9, 9, "k1")).depth
    15
    """
    tri = _triangulation(tri)
    stars: defaultdict[Node, list[Level]] = defaultdict(list)
    for u, v in _diagonals(tri):
        stars[u[0] % 3, u[1] % 3].append(((u,), (v,)))
        stars[v[0] % 3, v[1] % 3].append(((v,), (u,)))
    return _complete("nine_stencil", tri, _stuck(tri, stars), axes)


def stencil(graph: Graph, places: Ints) -> Cover:
    """`nine_stencil` in n dimensions, with 3^n more levels than the axes, for any
    alternatives that each lie in one cell. `places` has the nodes' positions."""
    cells = multilinear(*places.shape)
    index = dict(zip(graph.nodes.at(places.ravel()), cells.nodes, strict=True))
    axes = lift(cells, graph.nodes, index)
    stars: defaultdict[Node, list[Level]] = defaultdict(list)
    for u, v in uncovered(axes, graph).edges:
        stars[tuple(i % 3 for i in index[u])].append(((u,), (v,)))
    return union(axes, _stuck(graph, stars)).named("stencil")


def six_stencil(tri: Disjunction | Region, *, axes: Axes = None) -> Cover:
    """Any grid triangulation, in the levels of the axes and six more.

    Along a diagonal line, put a conflict's ends on opposite sides and keep the
    side otherwise. Lines of one direction stick together when they agree modulo 3
    (Huchette and Vielma, arXiv 1708.00050).

    >>> from bicliques import grid_triangulation
    >>> six_stencil(grid_triangulation(9, 9, "k1")).depth
    9
    """
    tri = _triangulation(tri)
    lines: defaultdict[Node, list[Level]] = defaultdict(list)
    flipped: defaultdict[Node, bool] = defaultdict(bool)
    for u, v in _diagonals(tri):
        slope = v[1] - u[1]
        line = u[0] - slope * u[1]
        flipped[slope, line] ^= True
        ends = ((u,), (v,)) if flipped[slope, line] else ((v,), (u,))
        lines[slope, line % 3].append(ends)
    return _complete("six_stencil", tri, _stuck(tri, lines), axes)


def chromatic(tri: Disjunction | Region, *, axes: Axes = None) -> Cover:
    """A colourable triangulation, in the levels of the axes and at most two more.

    A diagonal joins nodes whose coordinates sum to the same parity. Each parity's
    conflicting diagonals must fit one biclique, on just the nodes that they touch;
    if not, this raises `NotColourable`. They do fit if every interior node of the
    other parity touches an even number of conflicting diagonals.

    >>> from bicliques import grid_triangulation
    >>> [chromatic(grid_triangulation(9, 9, d)).depth for d in ("union_jack", "k1")]
    [7, 8]
    """
    tri = _triangulation(tri)
    return _complete("chromatic", tri, _coloured(tri), axes)


def _coloured(tri: GridTriangulation) -> Cover:
    """A level for each parity's conflicting diagonals."""
    edges: defaultdict[int, list[tuple[Node, Node]]] = defaultdict(list)
    for u, v in _diagonals(tri):
        edges[sum(u) % 2].append((u, v))
    levels: dict[Node, list[Level]] = {}
    for parity, diagonals in edges.items():
        found = common_biclique(diagonals, within=tri)
        if found.biclique is None:
            cycle = found.odd_cycle or ()
            raise NotColourable(
                f"the cycle {show_set(cycle)} has an odd number of conflicting "
                "diagonals; six_stencil covers any triangulation",
                cycle,
            )
        levels[parity] = [found.biclique]
    return _stuck(tri, levels)


def _stuck(g: Graph | Disjunction, groups: dict[Node, list[Level]]) -> Cover:
    levels = [stick(groups[key], within=g) for key in sorted(groups)]
    return union(*levels or [Cover(g.nodes)])


def _complete(name: str, tri: GridTriangulation, diagonals: Cover, axes: Axes) -> Cover:
    cover = union(multilinear(*tri.shape, axes=axes), diagonals)
    return _closed(cover, name, name, axes, tri=tri)


def _closed(
    cover: Cover, name: str, title: str, axes: Axes, **arguments: object
) -> Cover:
    """With the user's own axes, the derivation must show how those were made."""
    if axes is not None:
        return cover.named(title)
    return closed_form(cover, name, title, **arguments)


def _diagonals(tri: GridTriangulation) -> Iterator[tuple[Node, Node]]:
    """The conflicting diagonals, each from its smaller end, by rows of cells."""
    return zip(*map(tri.nodes.at, tri.conflicting_diagonals()), strict=True)


def _triangulation(tri: Disjunction | Region) -> GridTriangulation:
    named, _ = as_grid(disjunction_of(tri, "tri")) or (None, None)
    if not isinstance(named, GridTriangulation) or not named.nodes.matches(tri.nodes):
        raise InvalidInput(f"{tri!r} is not a grid triangulation")
    return named
