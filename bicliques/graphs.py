"""What each combinator does to the graph, so that each lemma is an equation.

>>> import bicliques as bq
>>> a = bq.covers.gray_code(4)
>>> bq.product(a, a).graph == bq.graphs.product(a.graph, a.graph)
True

Each function takes a `Disjunction` or a region for its conflict graph.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import TypeAlias

import numpy as np

from bicliques.core.arguments import items, two, whole
from bicliques.core.cover import Cover, Level
from bicliques.core.disjunction import Conflicting, graph_of
from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.graph import Graph
from bicliques.core.nodes import (
    Array,
    Node,
    Nodes,
    all_nodes,
    projections,
    show,
    show_set,
)
from bicliques.core.relations import AnyOf, Disjunctive, Halves, Pulled

__all__ = [
    "group_by_blocks",
    "lift",
    "product",
    "reflect_double",
    "relabel",
    "restrict",
    "stick",
    "union",
]

Renaming: TypeAlias = Mapping[Node, Node] | Callable[[Node], Node]
# New nodes, and the old position of each, or -1.
NodeMap: TypeAlias = tuple[Nodes, Array]


def product(*graphs: Conflicting, flatten: bool = False) -> Graph:
    """Tuples are adjacent when their entries are, in at least one factor."""
    nodes, images = projections([graph_of(g).nodes for g in graphs], flatten)
    pairs = zip(graphs, images, strict=True)
    parts = tuple(_pull(g, nodes, image).relation for g, image in pairs)
    factors = tuple(graph_of(g).relation for g in graphs)
    return Graph.implicit(nodes, Disjunctive(len(nodes), parts, factors))


def union(*graphs: Conflicting) -> Graph:
    """All the nodes and all the edges."""
    nodes = all_nodes(graph_of(g).nodes for g in graphs)
    parts = (_pull(g, nodes, nodes.within(g.nodes)).relation for g in graphs)
    return Graph.implicit(nodes, AnyOf(len(nodes), tuple(parts)))


def reflect_double(g: Conflicting) -> Graph:
    """The graph on 1..m+1, its mirror image, and all of 1..m against m+2..2m+1."""
    nodes, image = folding(graph_of(g).nodes)
    return union(_pull(g, nodes, image), Graph.implicit(nodes, Halves(len(nodes))))


def stick(bicliques: Iterable[Level] | Cover, within: Conflicting) -> Graph:
    """The edges of `within` from a node of some A to a node of some B."""
    g = graph_of(within, "within")
    given = bicliques.bicliques if isinstance(bicliques, Cover) else bicliques
    levels = [two("a biclique", level) for level in items("bicliques", given)]
    whole_levels = [level for level in ([*map(set, x)] for x in levels) if all(level)]
    a, b = ({v for level in whole_levels for v in level[side]} for side in (0, 1))
    if a and g.relation.non_edge(g.nodes.locate(a), g.nodes.locate(b)):
        return Graph(g.nodes, ((u, v) for u in a for v in b if g.has_edge(u, v)))
    return Cover(g.nodes, [(a, b)] if a else []).graph


def lift(g: Conflicting, nodes: Iterable[Node], key: Renaming) -> Graph:
    """u and v of `nodes` are adjacent when key(u) and key(v) are."""
    return _pull(g, *lifting(graph_of(g).nodes, nodes, key))


def group_by_blocks(g: Conflicting, k: int, n: int | None = None) -> Graph:
    """u and v of 1..n are adjacent when nodes number ceil(u/k) and ceil(v/k) are."""
    return _pull(g, *blocking(graph_of(g).nodes, k, n))


def relabel(g: Conflicting, mapping: Renaming) -> Graph:
    """The same graph on new names."""
    return _pull(g, *renaming(graph_of(g).nodes, mapping))


def restrict(g: Conflicting, nodes: Iterable[Node]) -> Graph:
    """The subgraph induced by `nodes`."""
    return _pull(g, *inclusion(graph_of(g).nodes, nodes))


def _pull(g: Conflicting, nodes: Nodes, image: Array) -> Graph:
    return Graph.implicit(nodes, Pulled(len(nodes), graph_of(g).relation, image))


# The maps from new nodes to old, which graphs and covers share.


def lifting(old: Nodes, nodes: Iterable[Node], key: Renaming) -> NodeMap:
    new = Nodes.of(nodes)
    keys = _applied("key", key, new)
    for node, found in zip(new, keys, strict=True):
        if found is not None and found not in old:
            raise InvalidInput(
                f"the key of {show(node)} is {show(found)}, which is neither None nor "
                f"among the nodes {show_set(old)}"
            )
    return new, np.array([-1 if k is None else old.position[k] for k in keys], int)


def folding(old: Nodes) -> NodeMap:
    if not old:
        raise InvalidInput("reflect_double needs at least one node to mirror about")
    m = len(old) - 1
    return Nodes.upto(2 * m + 1), m - abs(np.arange(-m, m + 1))


def blocking(old: Nodes, k: int, n: int | None) -> NodeMap:
    most = whole("k", k) * len(old)
    count = most if n is None else whole("n", n)
    if count > most:
        raise InvalidInput(f"n is {n}, but {len(old)} blocks of {k} hold only {most}")
    return Nodes.upto(count), np.arange(count) // k


def renaming(old: Nodes, mapping: Renaming) -> NodeMap:
    return Nodes.of(_applied("mapping", mapping, old)), np.arange(len(old))


def _applied(name: str, mapping: Renaming, nodes: Nodes) -> list[Node]:
    if isinstance(mapping, Mapping):
        if missing := [node for node in nodes if node not in mapping]:
            raise InvalidInput(f"the {name} has no entry for node {show(missing[0])}")
        mapping = mapping.__getitem__
    if not callable(mapping):
        raise WrongType(f"{name} must be a dict or a function, not {mapping!r}")
    return list(map(mapping, nodes))


def inclusion(old: Nodes, nodes: Iterable[Node]) -> NodeMap:
    image = old.locate(Nodes.of(nodes))
    if isinstance(nodes, set | frozenset):
        image.sort()
    return Nodes(old.at(image)), image
