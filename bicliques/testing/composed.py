"""Random expressions over the combinators, each with the graph that it should cover."""

from collections.abc import Callable
from itertools import combinations
from typing import Any, NamedTuple

from hypothesis import strategies as st

from bicliques.algebra.group_by_blocks import group_by_blocks
from bicliques.algebra.lift import lift
from bicliques.algebra.pack import pack
from bicliques.algebra.product import product
from bicliques.algebra.prune import prune
from bicliques.algebra.reflect_double import reflect_double
from bicliques.algebra.relabel import relabel
from bicliques.algebra.restrict import restrict
from bicliques.algebra.stick import stick
from bicliques.algebra.union import union
from bicliques.core.arguments import as_integer
from bicliques.core.cover import Biclique, Cover
from bicliques.core.graph import Graph
from bicliques.symbolic.cover import SymbolicCover
from bicliques.testing import definitions
from bicliques.testing.strategies import covers


class _Pair(NamedTuple):
    cover: Any  # it is symbolic below a step that calls `subs`
    graph: Graph


@st.composite
def composed_covers(
    draw: st.DrawFn, *, max_nodes: int = 40, max_height: int = 3
) -> tuple[Cover, Graph]:
    """A random expression over all the combinators, and the graph it should cover.

    The graph comes from the lemmas' definitions, by brute force. Part of the expression
    may be composed for every size, and then given its sizes.
    """
    room = as_integer("max_nodes", max_nodes)
    cover, graph = _Composer(draw).any(room, as_integer("max_height", max_height, 0))
    return cover, graph


class _Composer:
    """Each step has `room` for so many nodes. With `sizes`, the steps are symbolic, and
    put the value of each new symbol there."""

    def __init__(self, draw: st.DrawFn, sizes: dict[Any, int] | None = None):
        self.draw, self.sizes = draw, sizes

    def any(self, room: int, height: int) -> _Pair:
        if height == 0 or room < 4:
            return self.leaf(room)
        steps: list[Callable[[int, int], _Pair]] = [
            *(self.union, self.product, self.reflect_double, self.group_by_blocks)
        ]
        if self.sizes is None:
            steps += [self.stick, self.lift, self.relabel, self.restrict]
            steps += [self.pack, self.prune, self.for_every_size]
        return self.draw(st.sampled_from(steps))(room, height - 1)

    def between(self, least: int, most: int) -> int:
        return self.draw(st.integers(min(least, most), most))

    def size(self, value: int) -> Any:
        if self.sizes is None:
            return value
        import sympy

        self.sizes[size := sympy.Symbol(f"n{len(self.sizes)}", integer=True)] = value
        return size

    def leaf(self, room: int) -> _Pair:
        n = self.between(2, min(room, 5))
        if self.sizes is not None:
            return self.stars(n)
        drawn = self.draw(covers(min_nodes=n, max_nodes=n, max_depth=3))
        cover = drawn if drawn.depth or n < 2 else Cover(drawn.nodes, [([1], [n])])
        return _Pair(cover, definitions.cut_by(cover))

    def stars(self, n: int) -> _Pair:
        from sympy import Eq, symbols

        (v, j), last, k = (
            symbols("v j", integer=True),
            self.size(n),
            self.between(1, max(1, n - 1)),
        )
        cover = SymbolicCover(
            [(v, 1, last)], [(j, 1, last)], Eq(v, j), v >= j + self.size(k)
        )
        nodes = range(1, n + 1)
        return _Pair(
            cover,
            Graph(nodes, [(a, b) for a, b in combinations(nodes, 2) if b - a >= k]),
        )

    def for_every_size(self, room: int, height: int) -> _Pair:
        sizes: dict[Any, int] = {}
        cover, graph = _Composer(self.draw, sizes).any(room, height + 1)
        return _Pair(cover.subs(sizes), graph)

    def union(self, room: int, height: int) -> _Pair:
        a = self.any(room // 2, height)
        b = self.any(room - len(a.graph.nodes), height)
        return _Pair(union(a.cover, b.cover), definitions.union(a.graph, b.graph))

    def product(self, room: int, height: int) -> _Pair:
        a = self.any(room // 2, height)
        b = self.any(room // len(a.graph.nodes), height)
        # Splicing could give two nodes one name, unless a factor's have one length.
        lengths = {len(v) if isinstance(v, tuple) else None for v in a.graph.nodes}
        lengths_after = {isinstance(v, tuple) for v in b.graph.nodes}
        flatten = len(lengths) == len(lengths_after) == 1 and self.draw(st.booleans())
        return _Pair(
            product(a.cover, b.cover, flatten=flatten),
            definitions.product(a.graph, b.graph, flatten=flatten),
        )

    def reflect_double(self, room: int, height: int) -> _Pair:
        cover, graph = self.any(room // 2, height)
        return _Pair(reflect_double(cover), definitions.reflect_double(graph))

    def group_by_blocks(self, room: int, height: int) -> _Pair:
        cover, graph = self.any(room // 2, height)
        k = self.between(1, min(3, room // len(graph.nodes)))
        n = k * len(graph.nodes) - self.between(0, k - 1)
        made = group_by_blocks(cover, self.size(k), self.size(n))
        return _Pair(made, definitions.group_by_blocks(graph, k, n))

    def stick(self, room: int, height: int) -> _Pair:
        """Parts of one level fit together. With `modulo`, several levels take turns."""
        cover, graph = self.any(room, height)
        levels = [cover.level(j) for j in range(cover.depth)][: self.between(1, 3)]
        parts = [
            self.part(*level) for _ in range(self.between(1, 3)) for level in levels
        ]
        modulo = len(levels) if len(levels) > 1 else None
        made = stick(parts, graph, modulo=modulo)
        return _Pair(made, definitions.stick(parts, graph, modulo or 1))

    def part(self, a: list[Any], b: list[Any]) -> Biclique:
        return Biclique(
            *(self.draw(st.lists(st.sampled_from(x), min_size=1)) for x in (a, b))
        )

    def lift(self, room: int, height: int) -> _Pair:
        cover, graph = self.any(room, height)
        more = st.lists(
            st.sampled_from([*graph.nodes, None]), max_size=room - len(graph.nodes)
        )
        key = dict(
            enumerate(self.draw(st.permutations([*graph.nodes, *self.draw(more)])))
        )
        return _Pair(
            lift(cover, list(key), key), definitions.lift(graph, list(key), key)
        )

    def relabel(self, room: int, height: int) -> _Pair:
        cover, graph = self.any(room, height)
        numbers = list(range(1, len(graph.nodes) + 1))
        labels: list[Any] = self.draw(
            st.sampled_from([numbers, [f"v{i}" for i in numbers]])
        )
        names = dict(zip(graph.nodes, self.draw(st.permutations(labels)), strict=True))
        return _Pair(relabel(cover, names), definitions.relabel(graph, names))

    def restrict(self, room: int, height: int) -> _Pair:
        cover, graph = self.any(room, height)
        order = self.draw(st.permutations(graph.nodes))
        kept = order[self.between(0, len(order) // 3) :]
        return _Pair(restrict(cover, kept), definitions.restrict(graph, kept))

    def pack(self, room: int, height: int) -> _Pair:
        cover, graph = self.any(room, height)
        return _Pair(pack(self.with_a_spare_level(cover), graph), graph)

    def prune(self, room: int, height: int) -> _Pair:
        cover, graph = self.any(room, height)
        return _Pair(prune(self.with_a_spare_level(cover)), graph)

    def with_a_spare_level(self, cover: Cover) -> Cover:
        if not cover.depth:
            return cover
        a, b = cover.level(self.between(0, cover.depth - 1))
        return union(cover, Cover(cover.nodes, [(b[:1], a[:1])]))
