"""Hypothesis strategies. They build valid values directly, and shrink to small ones."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import combinations, compress, product
from math import comb, prod
from random import Random
from typing import Any, NamedTuple, TypeVar

from hypothesis import strategies as st

from bicliques.constraints.grids import (
    Grid,
    GridTriangulation,
    grid,
    grid_triangulation,
)
from bicliques.constraints.lines import sosk
from bicliques.core.arguments import as_integer
from bicliques.core.cover import Biclique, Cover
from bicliques.core.disjunction import Disjunction
from bicliques.core.graph import Graph
from bicliques.covers.paths import lg
from bicliques.testing import recipes

Draw = Callable[[st.SearchStrategy[Any]], Any]
T = TypeVar("T")


class Cases(NamedTuple):
    """What a check tries before it draws from a strategy, and afterwards.
    `smaller` is the strategy for a check that is slow on each case."""

    first: Callable[[], Iterable[Any]] = tuple
    last: Callable[[], Iterable[Any]] = tuple
    smaller: Callable[[], st.SearchStrategy[Any]] | None = None


class Usual(int):
    """A default, which a check can tell from the same number given by the user."""


_NODES, _AXIS, _SIDE = Usual(80), Usual(10), Usual(6)
_MOST_CHOICES = 400  # that are drawn one by one


def cases_of(strategy: st.SearchStrategy[Any]) -> Cases:
    found: Cases = vars(strategy).get("cases", Cases())
    return found


def _with(cases: Cases, strategy: st.SearchStrategy[T]) -> st.SearchStrategy[T]:
    own = st.deferred(lambda: strategy)  # Hypothesis shares equal strategies
    vars(own)["cases"] = cases
    return own


def _choices(draw: Draw, count: int, ways: int = 2) -> Iterator[int]:
    """Numbers below `ways`. Hypothesis drops a case that takes thousands of draws, so
    those come from one seed, and do not shrink."""
    if count <= _MOST_CHOICES:
        return iter([draw(st.integers(0, ways - 1)) for _ in range(count)])
    return iter(Random(draw(st.integers(0))).choices(range(ways), k=count))


def _sizes(noun: str, least: int, most: int) -> st.SearchStrategy[int]:
    return st.integers(
        as_integer(f"min_{noun}", least), as_integer(f"max_{noun}", most, least)
    )


@st.composite
def graphs(draw: Draw, *, min_nodes: int = 1, max_nodes: int = 8) -> Graph:
    """Graphs on 1..n."""
    nodes = range(1, draw(_sizes("nodes", min_nodes, max_nodes)) + 1)
    chosen = _choices(draw, comb(len(nodes), 2))
    return Graph(nodes, compress(combinations(nodes, 2), chosen))


@st.composite
def covers(
    draw: Draw, *, min_nodes: int = 1, max_nodes: int = 8, max_depth: int = 4
) -> Cover:
    """Covers on 1..n, each of its own `graph`."""
    nodes = range(1, draw(_sizes("nodes", min_nodes, max_nodes)) + 1)

    @st.composite
    def level(draw: Draw) -> Biclique:
        rest = list(nodes)
        u, v = (rest.pop(draw(st.integers(0, len(rest) - 1))) for _ in "uv")
        sides: list[list[int]] = [[], [u], [v]]
        for node, side in zip(rest, _choices(draw, len(rest), 3), strict=True):
            sides[side].append(node)
        return Biclique(sides[1], sides[2])

    depth = as_integer("max_depth", max_depth, 0)
    return Cover(
        nodes, draw(st.lists(level(), max_size=depth)) if nodes[1:] and depth else []
    )


@st.composite
def disjunctions(
    draw: Draw,
    *,
    min_nodes: int = 1,
    max_nodes: int = 7,
    pairwise: bool | None = None,
) -> Disjunction:
    """Disjunctions on 1..n: all pairwise, none pairwise, or by default either."""
    if pairwise is None:
        pairwise = None if max_nodes < 3 else draw(st.sampled_from([None, True, False]))
    least = max(3, min_nodes) if pairwise is False else min_nodes
    if pairwise:
        return recipes.of_graph(draw(graphs(min_nodes=least, max_nodes=max_nodes)))
    nodes = range(1, draw(_sizes("nodes", least, max_nodes)) + 1)
    subsets = st.sets(st.sampled_from(nodes), min_size=1)
    sets = draw(st.lists(subsets, max_size=len(nodes) + 1))
    if pairwise is False:  # plant a minimal infeasible set
        planted = set(draw(st.permutations(nodes))[: draw(st.integers(3, len(nodes)))])
        sets = [s - {min(planted)} if planted <= s else s for s in sets]
        sets += [planted - {v} for v in sorted(planted)]
    return Disjunction([*sets, *({v} for v in nodes)])


def sosks(
    *, min_nodes: int = 1, max_nodes: int = _NODES, min_k: int = 1, max_k: int = 12
) -> st.SearchStrategy[Disjunction]:
    """`sosk(n, k)`, where k may pass n. A check first tries each with n up to 34."""
    strategy = st.builds(
        sosk, _sizes("nodes", min_nodes, max_nodes), _sizes("k", min_k, max_k)
    )
    sizes = sorted({*range(min_nodes, min(max_nodes, 34) + 1), max_nodes})
    ks = range(min_k, min(max_k, min_k + 11) + 1)

    def small() -> Iterator[Disjunction]:
        return (sosk(n, k) for n in sizes for k in ks if k <= n + 1)

    def large() -> Iterator[Disjunction]:
        for d in recipes.large_sosks() if max_nodes is _NODES else ():
            yield sosk(len(d.nodes), min(max(d.family.widest, min_k), max_k))

    fewer = max(10, min_nodes) if max_nodes is _NODES else max_nodes
    smaller = partial(
        sosks, min_nodes=min_nodes, max_nodes=fewer, min_k=min_k, max_k=max_k
    )
    return _with(Cases(small, large, smaller), strategy)


def grids(
    *, min_axes: int = 1, max_axes: int = 3, min_size: int = 1, max_size: int = _AXIS
) -> st.SearchStrategy[Grid]:
    """`grid(*sizes)`. A check first tries each of up to 40 nodes."""
    size = _sizes("size", min_size, max_size)
    shapes = _sizes("axes", min_axes, max_axes).flatmap(
        lambda n: st.tuples(*[size] * n)
    )

    def cases() -> Iterator[Grid]:
        sizes = range(min_size, min(max_size, 40) + 1)
        for n in range(min_axes, min(max_axes, 3) + 1):
            yield from (grid(*s) for s in product(sizes, repeat=n) if prod(s) <= 40)

    def large() -> Iterator[Grid]:
        for g in recipes.large_grids() if max_size is _AXIS else ():
            if min_axes <= len(g.shape) <= max_axes and min(g.shape) >= min_size:
                yield g

    def smaller() -> st.SearchStrategy[Grid]:
        most = max(3, min_size) if max_size is _AXIS else max_size
        return grids(
            min_axes=min_axes, max_axes=max_axes, min_size=min_size, max_size=most
        )

    return _with(Cases(cases, large, smaller), shapes.map(lambda shape: grid(*shape)))


def grid_triangulations(
    *, min_size: int = 2, max_size: int = _SIDE
) -> st.SearchStrategy[GridTriangulation]:
    """Triangulations of grids, with this many nodes along each axis. A check first
    tries each of up to six cells."""
    size = _sizes("size", min_size, max_size)

    @st.composite
    def drawn(draw: Draw) -> Any:
        m, n = draw(size), draw(size)
        rising = _choices(draw, (m - 1) * (n - 1))
        table = [[next(rising) for _ in range(n - 1)] for _ in range(m - 1)]
        return grid_triangulation(m, n, table)

    def cases() -> Iterator[GridTriangulation]:
        for m, n in product(range(min_size, min(max_size, 7) + 1), repeat=2):
            if (m - 1) * (n - 1) <= 6:
                for table in product(product((0, 1), repeat=n - 1), repeat=m - 1):
                    yield grid_triangulation(m, n, table)

    def large() -> Iterator[GridTriangulation]:
        for tri in recipes.large_triangulations() if max_size is _SIDE else ():
            if min(tri.shape) >= min_size:
                yield tri

    most = max(3, min_size) if max_size is _SIDE else max_size
    smaller = partial(grid_triangulations, min_size=min_size, max_size=most)
    return _with(Cases(cases, large, smaller), drawn())


@st.composite
def gray_codes(
    draw: Draw, *, min_words: int = 1, max_words: int = 16
) -> list[tuple[int, ...]]:
    """Distinct words, each one bit from the last: a code for `covers.gray_code`."""
    count = draw(_sizes("words", min_words, max_words))
    width = lg(count) + draw(st.integers(0, 1))
    path = [i ^ i >> 1 for i in range(2**width)]
    # Reversing the part after a neighbour of the last word gives another such path.
    for bit in draw(st.lists(st.integers(0, width - 1), max_size=12)) if width else ():
        after = path.index(path[-1] ^ 1 << bit) + 1
        path[after:] = reversed(path[after:])
    flip, order = (
        draw(st.integers(0, len(path) - 1)),
        draw(st.permutations(range(width))),
    )
    return [tuple((word ^ flip) >> j & 1 for j in order) for word in path[::-1][:count]]


def __getattr__(name: str) -> Any:
    """Old pickles name `composed_covers` as a function of this module."""
    if name != "composed_covers":
        raise AttributeError(name)
    from bicliques.testing.composed import composed_covers

    return composed_covers
