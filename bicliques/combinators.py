"""The paper's lemmas, as functions from covers to a cover.

Most are one idea: give each new node the word of an old one. That is `lift`, or on
positions `pull`. The functions of the same names in `bicliques.graphs` say what
each result covers.
"""

from collections.abc import Iterable
from typing import Any, overload

import numpy as np

from bicliques import graphs
from bicliques.core import words
from bicliques.core.arguments import expect, items, two
from bicliques.core.cover import Cover, Level, multiply, unite
from bicliques.core.disjunction import Conflicting, bare, graph_of
from bicliques.core.errors import InvalidCover
from bicliques.core.explanation import Explanation
from bicliques.core.families import Family
from bicliques.core.graph import Graph
from bicliques.core.nodes import Array, Node, Nodes, counted, in_order, show
from bicliques.core.relations import Cut, Without
from bicliques.core.terms import Bicliques, Key, compact
from bicliques.linear.sparse import distinct
from bicliques.symbolic.cover import SymbolicCover, composed
from bicliques.verification import check_cuts


def pull(title: str | None, cover: Cover, nodes: Nodes, image: Array) -> Cover:
    """`lift` by positions: `nodes[i]` has the sides of `cover.nodes[image[i]]`, or none
    for an image of -1."""
    key = Key(nodes, cover.nodes, compact(image, len(cover.nodes)))
    sides = words.pulled(cover.sides, image)
    return Cover.by("lift", nodes, sides, cover, title=title, nodes=nodes, key=key)


def lift(cover: Cover, nodes: Iterable[Node], key: graphs.Renaming) -> Cover:
    """Give each of `nodes` the sides of the cover's node `key(v)`; none, for None.

    Two nodes are then cut just when their keys are. The depth is unchanged, unless a
    level loses a whole side.

    >>> from bicliques import Cover
    >>> lift(Cover([1, 2], [({1}, {2})]), ["a", "bb", "c"], len)
    Cover(['a', 'bb', 'c'], [({'a', 'c'}, {'bb'})])
    """
    return pull(None, cover, *graphs.lifting(_cover(cover).nodes, nodes, key))


@overload
def product(*covers: Cover, flatten: bool = False) -> Cover: ...
@overload
def product(
    *covers: Cover | SymbolicCover, flatten: bool = False
) -> SymbolicCover | Cover: ...
def product(*covers: Any, flatten: bool = False) -> Any:
    """A cover of the disjunctive product: tuples conflict if any entries do.

    Also `a * b`. Any covers will do. The depth is the sum of theirs. `flatten` splices
    labels that are tuples, so that ((1, 2), 3) becomes (1, 2, 3).

    >>> from bicliques import Cover
    >>> product(Cover([1, 2], [({1}, {2})]), Cover("xy")).bicliques
    (Biclique({(1, 'x'), (1, 'y')}, {(2, 'x'), (2, 'y')}),)
    """
    if SymbolicCover in map(type, covers):
        return composed("product", covers, flatten)
    return multiply(tuple(map(_cover, covers)), flatten)


@overload
def union(*covers: Cover) -> Cover: ...
@overload
def union(*covers: Cover | SymbolicCover) -> SymbolicCover | Cover: ...
def union(*covers: Any) -> Any:
    """A cover of the graph union: the levels of all the covers. Also `a | b`.

    Nodes may be shared, and come in order of first appearance. The depth is the
    sum of the depths, less any level that repeats another.

    >>> from bicliques import Cover
    >>> union(Cover([1, 2], [({1}, {2})]), Cover([2, 3], [({2}, {3})]))
    Cover([1, 2, 3], [({1}, {2}), ({2}, {3})])
    """
    if SymbolicCover in map(type, covers):
        return composed("union", covers)
    return unite(tuple(map(_cover, covers)))


def reflect_double(cover: Cover) -> Cover:
    """Mirror m+1 nodes about the last, and cut one half from the other.

    The nodes, of which there must be at least one, are taken in order and become
    1..2m+1. The depth grows by one, unless m is 0.

    >>> from bicliques import Cover
    >>> reflect_double(Cover([1, 2, 3], [({1}, {3})]))
    Cover([1, 2, 3, 4, 5], [({1, 5}, {3}), ({1, 2}, {4, 5})])
    """
    nodes, image = graphs.folding(_cover(cover).nodes)
    halves = np.sign(len(nodes) // 2 - np.arange(len(nodes))).astype(np.int8)
    sides = np.vstack([words.pulled(cover.sides, image), halves])
    return Cover.by("reflect_double", nodes, sides, cover)


def stick(bicliques: Iterable[Level] | Cover, within: Conflicting) -> Cover:
    """Merge bicliques of a graph into one level: all the As against all the Bs.

    Every node of an A must conflict with every node of a B. If not, this raises
    `InvalidCover` with the offending pair. A biclique with an empty side has no edge,
    and is skipped. A cover stands for its levels. The depth is 1, or 0 if none is left.

    >>> from bicliques import sos2
    >>> stick([({1}, {3}), ({6}, {4})], within=sos2(6))
    Cover([1, 2, 3, 4, 5, 6], [({1, 6}, {3, 4})])
    """
    graph = graph_of(within, "within")
    if isinstance(bicliques, Cover):
        given = _located(bicliques.bicliques, graph.nodes)
        operands, arguments = [bicliques], {}
    else:
        given = _located(bicliques, graph.nodes)
        operands, arguments = [], {"bicliques": given}
    a, b = (distinct(side.astype(np.int64)) for side in (given.a, given.b))
    if pair := graph.relation.non_edge(a, b):
        u, v = (graph.nodes[end] for end in pair)
        fault = "would be on both sides" if u == v else f"and {show(v)} do not conflict"
        raise InvalidCover(f"the bicliques do not fit: {show(u)} {fault}", (u, v))
    sides = words.blank(1, len(graph.nodes))
    sides[0, a], sides[0, b] = words.A, words.B
    return Cover.by(
        "stick",
        graph.nodes,
        sides,
        *operands,
        title=f"stick({counted(len(given.sizes), 'biclique')})",
        **arguments,
        within=_remembered(within, sides),
    )


def _located(bicliques: Iterable[Level], nodes: Nodes) -> Bicliques:
    """Those that have both sides."""
    left: list[Node] = []
    right: list[Node] = []
    sizes: list[int] = []
    for level in items("bicliques", bicliques):
        one, other = two("a biclique", level)
        a, b = _members(one), _members(other)
        if a and b:
            left += a
            right += b
            sizes += len(a), len(b)
    firsts, seconds = (compact(nodes.locate(x), len(nodes)) for x in (left, right))
    return Bicliques(nodes, firsts, seconds, np.array(sizes, np.int32).reshape(-1, 2))


def _members(side: Iterable[Node]) -> list[Node]:
    is_set = isinstance(side, set | frozenset)
    return in_order(side) if is_set else list(items("a side", side))


def _remembered(within: Conflicting, sides: Array) -> Conflicting:
    """What a derivation keeps of the graph that `sides` were made within: all of it if
    that is short to write, and otherwise only the edges that they use."""
    graph = graph_of(within)
    if len(graph.nodes) <= 12 or isinstance(graph.relation, Family | Cut):
        return bare(within)
    return Graph.implicit(graph.nodes, Cut(len(graph.nodes), words.whole_levels(sides)))


def pack(cover: Cover, within: Conflicting) -> Cover:
    """Stick each level to the first earlier one that it fits, either way round.

    The levels must cut only conflicts of `within`, whose nodes the result has. It cuts
    all that the cover did, and no two of its levels fit together. The depth may fall.

    >>> from bicliques import Cover, sos2
    >>> pack(Cover(range(1, 7), [({1}, {3}), ({4}, {6})]), within=sos2(6))
    Cover([1, 2, 3, 4, 5, 6], [({1, 6}, {3, 4})])
    """
    graph = graph_of(within, "within")
    check_cuts(sides := extended(cover, graph.nodes).sides, graph)

    def fits(one: Array, other: Array) -> bool:
        return not any(
            graph.relation.non_edge(*map(np.flatnonzero, (one == side, other == -side)))
            for side in (words.A, words.B)
        )

    packed: list[Array] = []
    for level in sides:
        ways = ((j, way) for j in range(len(packed)) for way in (level, -level))
        for j, way in ways:
            if fits(packed[j], way):
                packed[j] = packed[j] | way
                break
        else:
            packed.append(level)
    table = np.array(packed, np.int8).reshape(len(packed), len(graph.nodes))
    return Cover.by(
        "pack", graph.nodes, table, cover, within=_remembered(within, table)
    )


def group_by_blocks(cover: Cover, k: int, n: int | None = None) -> Cover:
    """Replace the i-th node by the i-th block of k consecutive nodes of 1..n.

    `n` is at most k times the number of nodes, and that by default. The depth is
    unchanged, unless a smaller `n` empties a side.

    >>> from bicliques import Cover
    >>> group_by_blocks(Cover([1, 2, 3], [({1}, {3})]), 2, n=5)
    Cover([1, 2, 3, 4, 5], [({1, 2}, {5})])
    """
    nodes, image = graphs.blocking(_cover(cover).nodes, k, n)
    sides, title = words.pulled(cover.sides, image), f"group_by_blocks(k={k})"
    return Cover.by(
        "group_by_blocks", nodes, sides, cover, title=title, k=int(k), n=len(nodes)
    )


def relabel(cover: Cover, mapping: graphs.Renaming) -> Cover:
    """Rename the nodes by a mapping or a function, keeping their order.

    Every node needs a new name of its own. The depth is unchanged.

    >>> from bicliques import Cover
    >>> relabel(Cover([1, 2], [({1}, {2})]), {1: "on", 2: "off"})
    Cover(['on', 'off'], [({'on'}, {'off'})])
    """
    return renamed(cover, graphs.renaming(_cover(cover).nodes, mapping)[0])


def renamed(cover: Cover, nodes: Nodes) -> Cover:
    """`relabel`, given the new names in order."""
    names = Key(cover.nodes, nodes, compact(np.arange(len(nodes)), len(nodes)))
    return Cover.by("relabel", nodes, cover.sides, cover, mapping=names)


def restrict(cover: Cover, nodes: Iterable[Node]) -> Cover:
    """A cover of the subgraph on `nodes`, in the order given.

    They must be nodes of the cover; a set keeps the cover's order. Levels that
    lose a whole side are dropped, so the depth may fall.

    >>> from bicliques import Cover
    >>> restrict(Cover([1, 2, 3], [({1}, {2}), ({1, 2}, {3})]), [2, 3])
    Cover([2, 3], [({2}, {3})])
    """
    kept, image = graphs.inclusion(_cover(cover).nodes, nodes)
    sides = words.pulled(cover.sides, image)
    return Cover.by("restrict", kept, sides, cover, nodes=kept)


def prune(cover: Cover) -> Cover:
    """A cover of the same graph, with no level that could be dropped.

    Later levels are dropped first, and the rest keep their order.

    >>> from bicliques import Cover
    >>> prune(Cover([1, 2, 3], [({1}, {3}), ({1, 2}, {3})]))
    Cover([1, 2, 3], [({1, 2}, {3})])
    """
    return without_spare_levels(cover, _cover(cover).graph)


def without_spare_levels(cover: Cover, graph: Graph) -> Cover:
    """`prune` of a cover of this graph."""
    sides = needed_levels(cover.sides, graph)
    same = len(sides) == cover.depth
    return cover if same else Cover.by("prune", cover.nodes, sides, cover)


def needed_levels(sides: Array, graph: Graph, kept: int = 0) -> Array:
    """The levels that `prune` keeps, if it must spare the first `kept`."""
    for j in reversed(range(kept, len(sides))):
        if not graph.relation.uncut_edge(rest := np.delete(sides, j, axis=0)):
            sides = rest
    return sides


def uncovered(cover: Cover, g: Conflicting) -> Graph:
    """The conflicts of g that no level cuts yet. The cover may lack some of its nodes.

    >>> from bicliques import Cover, sos2
    >>> uncovered(Cover([1, 3, 4], [({1}, {3, 4})]), sos2(4))
    Graph([1, 2, 3, 4], [(2, 4)])
    """
    graph = graph_of(g)
    cut = Cut(len(graph.nodes), extended(cover, graph.nodes).sides)
    return Graph.implicit(graph.nodes, Without(cut.n, graph.relation, cut))


def extended(cover: Cover, nodes: Nodes) -> Cover:
    """The same levels on `nodes`, which must include the cover's."""
    nodes.locate(_cover(cover).nodes)
    same = nodes == cover.nodes
    return cover if same else pull(None, cover, nodes, nodes.within(cover.nodes))


def explain(cover: Cover) -> str:
    """The tree of lemmas that built a cover. It is no part of equality.

    `latex` sets the result as an expression, and so does Jupyter.

    >>> from bicliques import Cover
    >>> print(explain(reflect_double(Cover([1, 2]))))
    reflect_double: 3 nodes, depth 1
      given: 2 nodes, depth 0
    """
    return Explanation(_cover(cover).derivation)


def _cover(cover: Cover) -> Cover:
    return expect("the argument of a combinator", cover, Cover)
