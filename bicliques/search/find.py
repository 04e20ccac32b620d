"""`find_cover`: the best closed form, or a search with a fixed budget of steps."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

import numpy as np

from bicliques import covers
from bicliques.combinators import extended, pull, uncovered, union, without_spare_levels
from bicliques.constraints import Grid, GridTriangulation, SimplexGrid, as_grid, sosk
from bicliques.core.arguments import expect
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, Disjunction, graph_of
from bicliques.core.errors import NotColourable
from bicliques.core.families import Begun, Lattice, Subsets
from bicliques.core.graph import Graph
from bicliques.core.nodes import Array, Nodes
from bicliques.core.relations import Cut, Relation
from bicliques.covers.grids import stencil
from bicliques.search.bitsets import Conflicts, from_table, to_table
from bicliques.search.bounds import bounds_until
from bicliques.search.diagonals import diagonal_levels
from bicliques.search.greedy import greedy_cover
from bicliques.search.local import Descent
from bicliques.search.structure import as_chain, as_cycle, as_windows, family_of
from bicliques.verification import check_cuts, made_for, verify

_PATIENCE = 6000  # steps without a gain, before a search gives up
_USUAL_WORD = 24  # levels that hold a node, past which the patience shrinks
_SEARCHED_LINE = 32  # nodes of an SOSk
_SEARCHED_REST = 5000  # nodes of a graph, some of whose levels are given
SMALL_LATTICE = 200  # nodes, up to which a stencil is worth improving on
_SEARCHED_GRID = 20_000  # nodes of a triangulation


def find_cover(g: Conflicting, *, start: Cover | None = None) -> Cover:
    """A small, verified cover of g's conflict graph, the same on every run.

    SOSk, cycles, chains of alternatives and grids are recognised, and get their closed
    forms. Anything else gets a bounded search. Results are cached. The levels of
    `start`, which may cut only conflicts, come first and unchanged.

    >>> from bicliques import Disjunction, sosk
    >>> find_cover(sosk(26, 3)).depth
    6
    >>> find_cover(Disjunction(["ab", "bc"]))
    Cover(['a', 'b', 'c'], [({'a'}, {'c'})])
    """
    if start is None:
        return made_for(_cover_by(g, _of_grid, _of_relation), g)
    graph = graph_of(g)
    start = extended(expect("start", start, Cover), graph.nodes)
    check_cuts(start, graph)
    return verify(_completed(start, graph), g)


def _completed(start: Cover, graph: Graph) -> Cover:
    """The better of a whole cover less what `start` makes spare, and a search for just
    the conflicts that are left."""

    def after(rest: Cover) -> Cover:
        sides = np.vstack([start.sides, rest.sides])
        both = Cover.derive("union", graph.nodes, sides, start, rest)
        return without_spare_levels(both, graph, kept=start.depth)

    if not graph.relation.uncut_edge(start.sides):
        return start
    best = after(find_cover(graph))
    if best.depth - start.depth == 1 or len(graph.nodes) > _SEARCHED_REST:
        return best
    found = _rest(start, graph, best.sides[start.depth :])
    return min(best, after(found), key=lambda cover: cover.depth)


def _rest(start: Cover, graph: Graph, known: Array | None = None) -> Cover:
    """Levels for the conflicts that `start` leaves, which may cut any of the others."""
    if not graph.relation.uncut_edge(start.sides):
        return Cover(graph.nodes)
    left = Conflicts.of(uncovered(start, graph).relation)
    conflicts = Conflicts(left.rows, Conflicts.of(start.graph.relation).rows)
    sides = greedy_cover(conflicts, 0)
    descent = Descent(
        conflicts, sides if known is None else min(sides, from_table(known), key=len), 0
    )
    descent.descend(min(_PATIENCE, conflicts.edge_count * len(conflicts)), 1)
    return Cover.derive("search", graph.nodes, to_table(descent.best, len(conflicts)))


def cover_until(g: Conflicting, deadline: float) -> Cover:
    """`find_cover`, except that its searches stop at the deadline."""
    return _cover_by(
        g,
        lambda grid: _grid_cover(grid, deadline),
        lambda relation: _relation_cover(relation, deadline),
    )


def _cover_by(
    g: Conflicting,
    of_grid: Callable[[Grid], Cover],
    of_relation: Callable[[Relation], Cover],
) -> Cover:
    """Cover the structure, whose nodes are numbered, and put the labels back."""
    graph = graph_of(g)
    if found := as_grid(g):
        of_grid = _in_closed_form if isinstance(graph.relation, Lattice) else of_grid
        return _on(graph.nodes, of_grid(found[0]), found[1])
    return _on(graph.nodes, of_relation(graph.relation), np.arange(len(graph.nodes)))


def _on(nodes: Nodes, cover: Cover, image: Array) -> Cover:
    # Equal labels may differ in type, as 1 and 1.0 do.
    same = nodes is cover.nodes or (
        nodes == cover.nodes and set(map(type, nodes)) <= {int, tuple}
    )
    if same and (image == np.arange(len(nodes))).all():
        return cover
    return pull("relabel", cover, nodes, image)


@lru_cache(maxsize=256)
def _of_grid(grid: Grid) -> Cover:
    return _grid_cover(grid, math.inf)


@lru_cache(maxsize=256)
def _of_relation(relation: Relation) -> Cover:
    return _relation_cover(relation, math.inf)


@lru_cache(maxsize=256)
def _in_closed_form(grid: Grid) -> Cover:
    cover = axes_first(grid, deadline=0)
    small = len(grid.nodes) <= SMALL_LATTICE
    return verify(
        without_spare_levels(cover, grid.conflict_graph) if small else cover, grid
    )


def _grid_cover(grid: Grid, deadline: float) -> Cover:
    cover = axes_first(grid, deadline)
    if cover.derivation.rule == "union":  # so it has searched levels
        cover = without_spare_levels(cover, grid.conflict_graph)
    return verify(cover, grid)


def axes_first(grid: Grid, deadline: float = math.inf) -> Cover:
    """A cover of a grid that starts with the levels of `covers.multilinear`."""
    if isinstance(grid, SimplexGrid):
        return covers.simplex_grid(*grid.shape, pattern=grid.pattern)
    if not isinstance(grid, GridTriangulation):
        return covers.multilinear(*grid.shape)
    with suppress(NotColourable):
        return covers.chromatic(grid)
    best, n = covers.six_stencil(grid), len(grid.nodes)
    if time.monotonic() >= deadline:
        return best
    for depth in (4, 3) if n <= 200 else (4,) if n <= _SEARCHED_GRID else ():
        steps = 400 * n if depth == 3 else 20_000 + 150 * n
        if not (cover := with_diagonals(grid, depth, steps, 0, deadline)):
            break
        best = min(best, cover, key=lambda c: c.depth)
    return best


def with_diagonals(
    tri: GridTriangulation, depth: int, steps: int, seed: int, deadline: float
) -> Cover | None:
    """The axes' levels and `depth` more, if `steps` moves find them."""
    table = diagonal_levels(tri, depth, steps, seed, deadline)
    if table is None:
        return None
    return union(
        covers.multilinear(*tri.shape), Cover.derive("search", tri.nodes, table)
    )


def _relation_cover(relation: Relation, deadline: float) -> Cover:
    graph = Graph.implicit(nodes := Nodes.upto(relation.n), relation)
    family = family_of(relation)
    if isinstance(family, Subsets) or not nodes:
        cover = Cover(nodes)
    elif family and (line := as_windows(family)) and line[0].k > 1:
        cover = _on(nodes, _sosk_cover(line[0].n, line[0].k, deadline), line[1])
    elif family and (chain := as_chain(family)):
        cover = covers.chain(Disjunction.implicit(nodes, chain))
    elif family and (place := as_cycle(family)) is not None:
        cover = _on(nodes, covers.cycle(len(nodes)), place)
        if len(nodes) % 2 and len(nodes) <= _SEARCHED_LINE:
            searched = _searched(graph, _PATIENCE // 4, deadline, cover.sides)
            cover = min(cover, searched, key=lambda one: one.depth)
    elif isinstance(family, Lattice) and family.is_local and len(nodes) > SMALL_LATTICE:
        cover = stencil(graph, family.places)
    elif isinstance(family, Begun):
        start = Cover.derive("simplex_grid", nodes, family.sides)
        cover = union(start, _rest(start, graph))
        if len(nodes) <= _SEARCHED_REST:
            cover = without_spare_levels(cover, graph)
    else:
        known = relation.sides if isinstance(relation, Cut) else None
        cover = _searched(graph, _PATIENCE, deadline, known)
    return verify(cover, graph)


def _sosk_cover(n: int, k: int, deadline: float) -> Cover:
    if k == 2:
        return covers.gray_code(n)
    if n <= 2 * k:
        return covers.sosk_halves(n, k)
    best = covers.sosk_bisection(n, k)
    if best.depth > -(-n // 2):
        best = covers.sosk_halves(n, k)
    if n <= _SEARCHED_LINE:
        graph = sosk(n, k).conflict_graph
        searched = _searched(graph, _PATIENCE // 4, deadline, best.sides)
        best = min(best, searched, key=lambda cover: cover.depth)
    return best


def _searched(
    graph: Graph, patience: int, deadline: float, known: Array | None
) -> Cover:
    """Descend from a greedy cover, or from a `known` one if that is shallower."""
    conflicts, image = Conflicts.of(graph.relation).without_twins()
    n, floor, best = len(conflicts), 0, None
    if known is not None:
        best = from_table(known[:, np.unique(image, return_index=True)[1]])
    for seed in range(2 if n <= 64 else 1):  # small searches are cheap to repeat
        start = greedy_cover(conflicts, seed, deadline)
        if best is not None and not seed:
            start = min(start, best, key=len)
        descent = Descent(conflicts, start, seed)
        if not floor and time.monotonic() < deadline:
            floor = max(bounds_until(graph.relation, deadline).values())
        # A step costs about the square of the number of levels that hold a node.
        effort = max(1, sum(map(len, descent.words)) / (_USUAL_WORD * max(1, n))) ** 2
        steps = min(patience / effort, conflicts.edge_count * n)
        descent.descend(steps, floor, deadline)
        best = min(descent.best, best or descent.best, key=len)
        if descent.depth <= floor:
            break
    return Cover.derive("search", graph.nodes, to_table(best or [], n)[:, image])
