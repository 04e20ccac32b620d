"""Simple undirected graphs, whose edges are listed only on request."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from attrs import frozen

from bicliques.core.arguments import items, require, two
from bicliques.core.display import Displayed
from bicliques.core.errors import InvalidInput
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Node, Nodes, counted, show
from bicliques.core.relations import Cut, Listed, Pullback, Relation
from bicliques.core.views import View


@frozen(init=False, eq=False, repr=False)
class Graph(Displayed):
    """Nodes, and the pairs of them that conflict.

    Graphs with the same nodes and edges are equal, in whatever order.

    >>> g = Graph([1, 2, 3], [(3, 1)])
    >>> g.has_edge(1, 3), g.has_edge(1, 2), list(g.edges)
    (True, False, [(1, 3)])
    """

    nodes: Nodes
    relation: Relation

    def __init__(self, nodes: Iterable[Node], edges: Iterable[Iterable[Node]] = ()):
        labels = Nodes.of(nodes)
        ends = labels.locate(
            [end for edge in items("edges", edges) for end in two("an edge", edge)]
        )
        i, j = ends[::2], ends[1::2]
        if (i == j).any():
            loop = labels[int(i[i == j][0])]
            raise InvalidInput(f"an edge joins node {show(loop)} to itself")
        self.__attrs_init__(labels, Listed.of(len(labels), i, j))

    @staticmethod
    def implicit(nodes: Nodes, relation: Relation) -> "Graph":
        """The graph whose edges `relation` gives by position."""
        graph = object.__new__(Graph)
        graph.__attrs_init__(nodes, relation)
        return graph

    @staticmethod
    def from_networkx(graph: Any) -> "Graph":
        """The same nodes, in the same order, and the same edges."""
        if graph.is_directed():
            raise InvalidInput("conflicts have no direction; pass to_undirected()")
        return Graph(list(graph.nodes), graph.edges())

    def to_networkx(self) -> Any:
        """A `networkx.Graph` with every edge listed."""
        check_limit("listed", self._edge_count, "edges")
        graph = require("networkx", "networkx").Graph()
        graph.add_nodes_from(self.nodes)
        graph.add_edges_from(self.edges)
        return graph

    def has_edge(self, u: Node, v: Node) -> bool:
        if u not in self.nodes or v not in self.nodes:
            return False
        ends = self.nodes.locate((u, v))
        return bool(self.relation.holds(ends[:1], ends[1:])[0])

    @property
    def edges(self) -> View[tuple[Node, Node]]:
        """The edges as pairs in node order: a set that is made as it is walked."""

        def walk() -> Iterator[tuple[Node, Node]]:
            for i, j in self.relation.pairs():
                yield from zip(self.nodes.at(i), self.nodes.at(j), strict=True)

        def has(edge: Iterable[Node]) -> bool:
            return len(ends := tuple(edge)) == 2 and self.has_edge(*ends)

        return View("edges", lambda: self._edge_count, walk, has)

    @cached_property
    def _edge_count(self) -> int:
        return self.relation.edge_count()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Graph):
            return NotImplemented
        if not self.nodes.matches(other.nodes):
            return False
        if self.nodes == other.nodes and self.relation == other.relation:
            return True
        for one, rest in ((self, other), (other, self)):
            if isinstance(one.relation, Cut):  # as cheap as verifying the cover
                sides = one.relation.sides[:, rest.nodes.within(one.nodes)]
                edges = rest.relation
                return not (edges.cut_non_edge(sides) or edges.uncut_edge(sides))
        theirs = Pullback(
            len(self.nodes), other.relation, self.nodes.within(other.nodes)
        )
        return all(
            np.array_equal(block, theirs.block(rows))
            for rows, block in self.relation.blocks()
        )

    def __hash__(self) -> int:
        return hash(frozenset(self.nodes))

    def __repr__(self) -> str:
        if len(self.nodes) <= 8 and len(self.edges) <= 10:
            nodes, edges = (", ".join(map(show, x)) for x in (self.nodes, self.edges))
            return f"Graph([{nodes}], [{edges}])"
        return f"<Graph on {counted(len(self.nodes), 'node')}>"
