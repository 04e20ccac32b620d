"""Renaming: the lift along a map that is one to one and onto."""

import numpy as np

from bicliques.algebra.lift import NodeMap, Renaming, applied, graph_pullback
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, graph_of
from bicliques.core.graph import Graph
from bicliques.core.nodes import Nodes
from bicliques.core.steps import Operand, as_cover, derived
from bicliques.core.terms import Key, compact
from bicliques.symbolic.lemma import Lemma


def relabel(cover: Cover, mapping: Renaming) -> Cover:
    """Rename the nodes by a mapping or a function, keeping their order.

    Every node needs a new name of its own. The depth is unchanged.

    >>> from bicliques import Cover
    >>> relabel(Cover([1, 2], [({1}, {2})]), {1: "on", 2: "off"})
    Cover(['on', 'off'], [({'on'}, {'off'})])
    """
    return renamed(cover, renaming(as_cover(cover).nodes, mapping).nodes)


def renamed(cover: Cover, nodes: Nodes) -> Cover:
    """`relabel`, given the new names in order."""
    in_place = compact(np.arange(len(nodes)), len(nodes))
    names = Key(cover.nodes, nodes, in_place)
    return derived(
        "relabel", nodes, cover.sides, Operand(cover, in_place), mapping=names
    )


def graph_relabel(g: Conflicting, mapping: Renaming) -> Graph:
    """The same graph on new names."""
    return graph_pullback(g, *renaming(graph_of(g).nodes, mapping))


def renaming(old: Nodes, mapping: Renaming) -> NodeMap:
    return NodeMap(Nodes.of(applied("mapping", mapping, old)), np.arange(len(old)))


LEMMA = Lemma(relabel, graph_relabel)
