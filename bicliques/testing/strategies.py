"""Hypothesis strategies. They build valid values directly, and shrink to small ones."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import combinations, product
from math import prod
from typing import Any, NamedTuple, TypeVar

from hypothesis import strategies as st

from bicliques import graphs as on_graphs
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
from bicliques.symbolic.lemma import LEMMAS
from bicliques.testing import recipes

Draw = Callable[[st.SearchStrategy[Any]], Any]
T = TypeVar("T")


class Cases(NamedTuple):
    """What a check tries before it draws from a strategy, and afterwards.
    `smaller` is the strategy for a check that is slow on each case."""

    first: Callable[[], Iterable[Any]] = tuple
    last: Callable[[], Iterable[Any]] = tuple
    smaller: Callable[[], st.SearchStrategy[Any]] | None = None


class _Usual(int):
    """An upper bound that the user did not give, and that a check may pass."""


_NODES, _AXIS, _SIDE = _Usual(80), _Usual(10), _Usual(6)


def cases_of(strategy: st.SearchStrategy[Any]) -> Cases:
    found: Cases = vars(strategy).get("cases", Cases())
    return found


def _with(cases: Cases, strategy: st.SearchStrategy[T]) -> st.SearchStrategy[T]:
    vars(strategy)["cases"] = cases
    return strategy


def _sizes(noun: str, least: int, most: int) -> st.SearchStrategy[int]:
    return st.integers(
        as_integer(f"min_{noun}", least), as_integer(f"max_{noun}", most, least)
    )


@st.composite
def graphs(draw: Draw, *, min_nodes: int = 1, max_nodes: int = 8) -> Graph:
    """Graphs on 1..n."""
    nodes = range(1, draw(_sizes("nodes", min_nodes, max_nodes)) + 1)
    return Graph(nodes, [e for e in combinations(nodes, 2) if draw(st.booleans())])


@st.composite
def covers(
    draw: Draw, *, min_nodes: int = 1, max_nodes: int = 8, max_depth: int = 4
) -> Cover:
    """Covers on 1..n, each of its own `graph`."""
    nodes = range(1, draw(_sizes("nodes", min_nodes, max_nodes)) + 1)

    @st.composite
    def level(draw: Draw) -> Biclique:
        u, v, *rest = draw(st.permutations(nodes))
        sides: list[list[int]] = [[], [u], [v]]
        for node in rest:
            sides[draw(st.integers(0, 2))].append(node)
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
        table = [[draw(st.booleans()) for _ in range(n - 1)] for _ in range(m - 1)]
        return grid_triangulation(m, n, table)

    def cases() -> Iterator[GridTriangulation]:
        for m, n in product(range(min_size, min(max_size, 7) + 1), repeat=2):
            if (m - 1) * (n - 1) <= 6:
                for table in product(product((0, 1), repeat=n - 1), repeat=m - 1):
                    yield grid_triangulation(m, n, table)

    large = recipes.large_triangulations if max_size is _SIDE else tuple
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


@st.composite
def fitting_bicliques(draw: Draw, cover: Cover) -> list[Biclique]:
    """Bicliques of the cover's graph that `stick` together: parts of one level."""
    if not cover.depth:
        return []
    sides = cover.level(draw(st.integers(0, cover.depth - 1)))
    parts = (st.lists(st.sampled_from(side), min_size=1) for side in sides)
    return list(draw(st.lists(st.builds(Biclique, *parts), min_size=1, max_size=3)))


def arguments(draw: Draw, name: str, cover: Cover, max_nodes: int) -> tuple[Any, ...]:
    """What a combinator of one cover takes after it."""
    n = len(cover.nodes)
    if name == "group_by_blocks":
        k = draw(st.integers(1, max(1, min(3, max_nodes // n))))
        return k, k * n - draw(st.integers(0, min(k, k * n - 1)))
    if name == "relabel":
        labels = draw(st.sampled_from([range(1, n + 1), [f"v{i}" for i in range(n)]]))
        return (dict(zip(cover.nodes, draw(st.permutations(labels)), strict=True)),)
    if name == "restrict":
        return (draw(st.permutations(cover.nodes))[draw(st.integers(0, n - 1)) :],)
    if name == "lift":
        keys = st.sampled_from([*cover.nodes, None])
        table = dict(enumerate(draw(st.lists(keys, min_size=1, max_size=max_nodes))))
        return list(table), table
    return ()


@st.composite
def composed_covers(
    draw: Draw, *, max_nodes: int = 40, max_height: int = 3
) -> tuple[Cover, Graph]:
    """A random expression over all the combinators, and the graph it should cover.

    The graph comes from the same expression over `bicliques.graphs`.
    """
    pair: tuple[Cover, Graph] = _composed(
        draw,
        as_integer("max_nodes", max_nodes),
        as_integer("max_height", max_height, 0),
    )
    return pair


def _composed(draw: Draw, room: int, height: int) -> tuple[Cover, Graph]:
    name = draw(st.sampled_from(["given", *on_graphs.__all__])) if height else "given"
    if name == "given" or room < 2:
        cover = draw(
            covers(min_nodes=min(room, 2), max_nodes=min(room, 5), max_depth=3)
        )
        edges = [(u, v) for a, b in cover.bicliques for u in a for v in b]
        return cover, Graph(cover.nodes, edges)
    share = room // 2 if name in ("product", "union", "reflect_double") else room
    cover, graph = _composed(draw, share, height - 1)
    combinator, operation = LEMMAS[name].combinator, getattr(on_graphs, name)
    if name in ("product", "union"):
        n = len(cover.nodes)
        other, its = _composed(
            draw, room // n if name == "product" else room - n, height - 1
        )
        return combinator(cover, other), operation(graph, its)
    if name == "stick":
        parts = draw(fitting_bicliques(cover))
        return combinator(parts, graph), operation(parts, graph)
    rest = arguments(draw, name, cover, room)
    return combinator(cover, *rest), operation(graph, *rest)
