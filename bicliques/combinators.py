"""The paper's lemmas, as functions from covers to a cover.

Most are one idea: give each new node the word of an old one (`pull`). The
functions of the same names in `bicliques.graphs` say what each result covers.
"""

from collections.abc import Iterable

import numpy as np

from bicliques import graphs
from bicliques.core import words
from bicliques.core.arguments import expect, items, two
from bicliques.core.cover import Cover, Level, unite
from bicliques.core.disjunction import Disjunction, graph_of
from bicliques.core.errors import InvalidCover, InvalidInput
from bicliques.core.graph import Graph
from bicliques.core.nodes import Array, Node, Nodes, counted, show
from bicliques.linear.sparse import distinct


def pull(rule: str, cover: Cover, nodes: Nodes, image: Array) -> Cover:
    """The cover in which `nodes[i]` has the sides of `cover.nodes[image[i]]`."""
    sides = words.blank(cover.depth, len(nodes))
    return Cover.derive(rule, nodes, cover.sides.take(image, axis=1, out=sides), cover)


def product(*covers: Cover) -> Cover:
    """A cover of the disjunctive product: tuples conflict if any entries do.

    Any covers will do. The depth is the sum of theirs.

    >>> from bicliques import Cover
    >>> product(Cover([1, 2], [({1}, {2})]), Cover("xy")).bicliques
    (Biclique({(1, 'x'), (1, 'y')}, {(2, 'x'), (2, 'y')}),)
    """
    nodes, images = graphs.projections([_cover(c).nodes for c in covers])
    factors = zip(covers, images, strict=True)
    levels = [pull("factor", cover, nodes, image).sides for cover, image in factors]
    return Cover.derive("product", nodes, np.vstack(levels), *covers)


def union(*covers: Cover) -> Cover:
    """A cover of the graph union: the levels of all the covers. Also `a | b`.

    Nodes may be shared, and come in order of first appearance. The depth is the
    sum of the depths, less any level that repeats another.

    >>> from bicliques import Cover
    >>> union(Cover([1, 2], [({1}, {2})]), Cover([2, 3], [({2}, {3})]))
    Cover([1, 2, 3], [({1}, {2}), ({2}, {3})])
    """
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
    sides = np.vstack([pull("mirror", cover, nodes, image).sides, halves])
    return Cover.derive("reflect_double", nodes, sides, cover)


def stick(bicliques: Iterable[Level], within: Graph | Disjunction) -> Cover:
    """Merge bicliques of a graph into one level: all the As against all the Bs.

    Every node of an A must conflict with every node of a B. If not, this raises
    `InvalidCover` with the offending pair. The depth is 1, or 0 for no bicliques.

    >>> from bicliques import sos2
    >>> stick([({1}, {3}), ({6}, {4})], within=sos2(6))
    Cover([1, 2, 3, 4, 5, 6], [({1, 6}, {3, 4})])
    """
    graph = graph_of(within, "within")
    left: list[Node] = []
    right: list[Node] = []
    count = 0
    for count, level in enumerate(items("bicliques", bicliques), 1):
        for side, labels in zip((left, right), two("a biclique", level), strict=True):
            before = len(side)
            side.extend(items("a side of a biclique", labels))
            if len(side) == before:
                raise InvalidInput(f"biclique {count} has an empty side")
    a, b = (distinct(graph.nodes.locate(side)) for side in (left, right))
    if pair := graph.relation.non_edge(a, b):
        u, v = (graph.nodes[end] for end in pair)
        fault = "would be on both sides" if u == v else f"and {show(v)} do not conflict"
        raise InvalidCover(f"the bicliques do not fit: {show(u)} {fault}", (u, v))
    sides = words.blank(1, len(graph.nodes))
    sides[0, a], sides[0, b] = words.A, words.B
    return Cover.derive(f"stick({counted(count, 'biclique')})", graph.nodes, sides)


def group_by_blocks(cover: Cover, k: int, n: int | None = None) -> Cover:
    """Replace the i-th node by the i-th block of k consecutive nodes of 1..n.

    `n` is at most k times the number of nodes, and that by default. The depth is
    unchanged, unless a smaller `n` empties a side.

    >>> from bicliques import Cover
    >>> group_by_blocks(Cover([1, 2, 3], [({1}, {3})]), 2, n=5)
    Cover([1, 2, 3, 4, 5], [({1, 2}, {5})])
    """
    nodes, image = graphs.blocking(_cover(cover).nodes, k, n)
    return pull(f"group_by_blocks(k={k})", cover, nodes, image)


def relabel(cover: Cover, mapping: graphs.Renaming) -> Cover:
    """Rename the nodes by a mapping or a function, keeping their order.

    Every node needs a new name of its own. The depth is unchanged.

    >>> from bicliques import Cover
    >>> relabel(Cover([1, 2], [({1}, {2})]), {1: "on", 2: "off"})
    Cover(['on', 'off'], [({'on'}, {'off'})])
    """
    return pull("relabel", cover, *graphs.renaming(_cover(cover).nodes, mapping))


def restrict(cover: Cover, nodes: Iterable[Node]) -> Cover:
    """A cover of the subgraph on `nodes`, in the order given.

    They must be nodes of the cover; a set keeps the cover's order. Levels that
    lose a whole side are dropped, so the depth may fall.

    >>> from bicliques import Cover
    >>> restrict(Cover([1, 2, 3], [({1}, {2}), ({1, 2}, {3})]), [2, 3])
    Cover([2, 3], [({2}, {3})])
    """
    return pull("restrict", cover, *graphs.inclusion(_cover(cover).nodes, nodes))


def explain(cover: Cover) -> str:
    """The tree of lemmas that built a cover. It is no part of equality.

    >>> from bicliques import Cover
    >>> print(explain(reflect_double(Cover([1, 2]))))
    reflect_double: 3 nodes, depth 1
      given: 2 nodes, depth 0
    """
    lines, pending = [], [(0, _cover(cover).derivation)]
    while pending:
        indent, (rule, nodes, depth, parts) = pending.pop()
        lines.append(f"{'  ' * indent}{rule}: {counted(nodes, 'node')}, depth {depth}")
        pending.extend((indent + 1, part) for part in reversed(parts))
    return "\n".join(lines)


def _cover(cover: Cover) -> Cover:
    return expect("the argument of a combinator", cover, Cover)
