"""Checking a cover against a graph, and a scheme against a disjunction."""

from typing import TypeVar

import numpy as np
from more_itertools import collapse

from bicliques.core import words
from bicliques.core.arguments import expect, wrong_type
from bicliques.core.cover import Cover
from bicliques.core.disjunction import (
    Conflicting,
    Disjunction,
    bare,
    graph_of,
)
from bicliques.core.errors import InvalidCover, InvalidScheme
from bicliques.core.graph import Graph
from bicliques.core.marks import Origin
from bicliques.core.nodes import Array, Node, Nodes, show, show_set
from bicliques.core.relations import Cut, Without
from bicliques.core.scheme import Scheme

Checked = TypeVar("Checked", Cover, Scheme)


def verify(cover: Checked, g: Conflicting) -> Checked:
    """`bicliques.verify`, for all but formulations. No list of edges is made."""
    if isinstance(cover, Cover):
        _verify_cover(cover, graph_of(g))
        return checked_against(cover, g)
    if isinstance(cover, Scheme):
        _verify_scheme(cover, expect("g", bare(g), Disjunction))
    else:
        raise wrong_type("cover", cover, Cover, Scheme)
    return cover


def checked_against(cover: Cover, g: Conflicting) -> Cover:
    """A cover that has passed the check, with a note of that for `proof`."""
    if not isinstance(d := bare(g), Disjunction) or cover.derivation.verified is d:
        return cover
    return made_for(cover, d).noting(verified=d)


def made_for(cover: Cover, g: Conflicting) -> Cover:
    """The cover, marked with whatever keeps it from being a model of g."""
    if not isinstance(d := bare(g), Disjunction):
        return cover
    origins = () if d.is_pairwise else (Origin.of(d, cover.nodes),)
    return cover.noting(
        obstruction=d.obstruction, origins=origins, is_marked_by_hand=False
    )


def sides_on(cover: Cover, nodes: Nodes) -> Array:
    """Its table on `nodes`, which must include its own."""
    nodes.locate(expect("cover", cover, Cover).nodes)
    return words.pullback(cover.sides, nodes.within(cover.nodes))


def check_cuts(sides: Array, graph: Graph) -> None:
    """Levels on the graph's nodes, in their order, must cut only its edges."""
    if found := graph.relation.cut_non_edge(sides):
        j, pair = found
        raise _wrongly_cut(j, *(graph.nodes[end] for end in sorted(pair)))


def check_pair(cover: Cover, graph: Graph, u: Node, v: Node) -> None:
    """`verify`, for just these two nodes."""
    sides = cover.sides[:, cover.nodes.locate([u, v])]
    is_cut = words.cuts_any(sides, np.arange(2))
    if graph.has_edge(u, v) and not is_cut:
        raise _uncut(u, v)
    if is_cut and not graph.has_edge(u, v):
        raise _wrongly_cut(int((sides[:, 0] * sides[:, 1]).argmin()), u, v)


def _uncut(u: Node, v: Node) -> InvalidCover:
    return InvalidCover(
        f"no level cuts {show(u)} from {show(v)}, which conflict", (u, v)
    )


def _wrongly_cut(j: int, u: Node, v: Node) -> InvalidCover:
    message = f"level {j + 1} cuts {show(u)} from {show(v)}, which do not conflict"
    return InvalidCover(message, (u, v))


def node_difference(ours: Nodes, theirs: Nodes) -> str:
    lacks = [node for node in theirs if node not in ours]
    extra = [node for node in ours if node not in theirs]
    faults = [f"lacks the nodes {show_set(lacks)}"] if lacks else []
    if extra:
        faults.append(f"has the extra nodes {show_set(extra)}")
    is_nested = bool(lacks) and set(map(_flat, extra)) == set(lacks)
    hint = "; to splice the tuples, use product(..., flatten=True)" if is_nested else ""
    return " and ".join(faults) + hint


def _flat(node: Node) -> tuple[Node, ...]:
    return tuple(collapse([node]))


def _verify_cover(cover: Cover, graph: Graph) -> None:
    if not cover.nodes.matches(graph.nodes):
        raise InvalidCover(f"the cover {node_difference(cover.nodes, graph.nodes)}")

    sides = cover.sides.take(graph.nodes.within(cover.nodes), axis=1)
    check_cuts(sides, graph)
    if pair := graph.relation.uncut_edge(sides):
        raise _uncut(*(graph.nodes[end] for end in sorted(pair)))


def _verify_scheme(scheme: Scheme, disjunction: Disjunction) -> None:
    if not scheme.nodes.matches(disjunction.nodes):
        difference = node_difference(scheme.nodes, disjunction.nodes)
        raise InvalidScheme(f"the scheme {difference}")
    # Each branch is a bit, and each level has a spare bit above its branches.
    # Adding 1 to a level's bits carries into the spare one just when all are set.
    banned, lowest, spare, bit = dict.fromkeys(scheme.nodes, 0), 0, 0, 1
    for level in scheme.bans:
        lowest |= bit
        for branch in level:
            for node in scheme.nodes.at(np.array(branch, int)):
                banned[node] |= bit
            bit <<= 1
        spare |= bit
        bit <<= 1

    def allows(nodes: frozenset[Node]) -> bool:
        bits = 0
        for node in nodes:
            bits |= banned[node]
        return not (bits + lowest) & spare

    for members in disjunction.sets:
        if not allows(members):
            message = f"the scheme forbids the alternative {show_set(members)}"
            raise InvalidScheme(message, members)
    for members in disjunction.minimal_infeasible_sets():
        if allows(members):
            message = f"the scheme allows the infeasible set {show_set(members)}"
            raise InvalidScheme(message, members)


def uncovered(cover: Cover, g: Conflicting) -> Graph:
    """The conflicts of g that no level cuts yet. The cover may lack some of its nodes.

    >>> from bicliques import Cover, sos2
    >>> uncovered(Cover([1, 3, 4], [({1}, {3, 4})]), sos2(4))
    Graph([1, 2, 3, 4], [(2, 4)])
    """
    graph = graph_of(g)
    cut = Cut(len(graph.nodes), sides_on(cover, graph.nodes))
    return Graph.implicit(graph.nodes, Without(cut.n, graph.relation, cut))
