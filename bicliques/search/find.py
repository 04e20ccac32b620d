"""`find_cover`: the first reduction that applies, verified and cached."""

import math
from functools import lru_cache
from typing import overload

import numpy as np

from bicliques.algebra.lift import extended
from bicliques.algebra.prune import needed_levels
from bicliques.algebra.union import union
from bicliques.core.arguments import (
    expect,
    shows_progress,
    time_to_prove,
)
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, graph_of
from bicliques.core.errors import InvalidInput
from bicliques.core.graph import Graph
from bicliques.core.nodes import Array
from bicliques.core.steps import tabulated
from bicliques.core.terms import SEARCHED
from bicliques.core.verification import check_cuts, checked_against, verify
from bicliques.search.descend import SMALL_GRAPH, rest_of
from bicliques.search.reductions import Problem, reduced
from bicliques.symbolic.cover import AnyCover, SymbolicCover
from bicliques.symbolic.graph import SymbolicGraph


@overload
def find_cover(g: Conflicting, *, start: Cover | None = None) -> Cover: ...
@overload
def find_cover(
    g: SymbolicGraph,
    *,
    start: AnyCover | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> SymbolicCover: ...
def find_cover(
    g: Conflicting | SymbolicGraph,
    *,
    start: AnyCover | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> AnyCover:
    """A small, verified cover of g's conflict graph, the same on every run.

    SOSk, cycles, chains, grids, products, twins and trees are recognised, one inside
    another too. What is left gets a bounded search. Results are cached. The levels of
    `start`, which may cut only conflicts, come first and unchanged.

    A symbolic g on a box of one or two axes gets a `SymbolicCover` that is proved for
    every size. If none is found within `time_limit` seconds, by default 60, this raises
    `Undecided`. It shows its `progress` in a terminal.

    >>> from bicliques import Disjunction, sosk
    >>> find_cover(sosk(26, 3)).depth
    6
    >>> find_cover(Disjunction(["ab", "bc"]))
    Cover(['a', 'b', 'c'], [({'a'}, {'c'})])
    """
    if isinstance(g, SymbolicGraph):
        from bicliques.search.periodic.discover import discover

        limit = time_to_prove(time_limit)
        return discover(g, start, limit, shows_progress(progress))
    if time_limit is not None or progress is not None:
        raise InvalidInput(
            "time_limit and progress apply only to a symbolic constraint"
        )
    graph = graph_of(g)
    if start is not None:
        start = extended(expect("start", start, Cover), graph.nodes)
        check_cuts(start.sides, graph)
        return verify(_completed(start, graph), g)
    found = _cached(Problem.of(g, math.inf))
    # The cache takes labels such as 1 and 1.0 for the same.
    return checked_against(
        Cover.implicit(graph.nodes, found.sides, found.derivation), g
    )


def cover_until(g: Conflicting, deadline: float) -> Cover:
    """`find_cover`, except that its searches stop at the deadline."""
    return _verified(Problem.of(g, deadline))


def _verified(problem: Problem) -> Cover:
    return verify(reduced(problem), problem.graph)


_cached = lru_cache(maxsize=256)(_verified)


def _completed(start: Cover, graph: Graph) -> Cover:
    """The better of a whole cover less what `start` makes spare, and a search for just
    the conflicts that are left."""

    def needed(rest: Cover) -> Array:
        both = np.vstack([start.sides, rest.sides])
        return needed_levels(both, graph, kept=start.depth)[start.depth :]

    if not graph.relation.uncut_edge(start.sides):
        return start
    sides = needed(rest := find_cover(graph))
    if len(sides) > 1 and len(graph.nodes) <= SMALL_GRAPH:
        sides = min(sides, needed(rest_of(start, graph, sides)), key=len)
    if not np.array_equal(sides, rest.sides):
        rest = tabulated("search", graph.nodes, sides, SEARCHED)
    if (whole := union(start, rest)).depth == start.depth + rest.depth:
        return whole
    # `union` drops a level that `start` repeats.
    both = np.vstack([start.sides, sides])
    return tabulated("union", graph.nodes, both).noting(
        parts=(start.derivation, rest.derivation)
    )
