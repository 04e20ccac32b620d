"""Lifting: give each new node the sides of an old one.

If a function sends nodes to the nodes of a cover, and each takes the sides of its
image, then two are cut just when their images are. Most other lemmas are such lifts.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple, TypeAlias, overload

import numpy as np

from bicliques.core import words
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, graph_of
from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.graph import Graph
from bicliques.core.nodes import Array, Node, Nodes, show, show_set
from bicliques.core.relations import Pullback
from bicliques.core.steps import Operand, as_cover, derived
from bicliques.core.terms import Key, compact
from bicliques.symbolic.composing import for_every_size
from bicliques.symbolic.cover import AnyCover, SymbolicCover, composed
from bicliques.symbolic.expressions import Expr, Range, symbol
from bicliques.symbolic.lemma import Effect, Lemma
from bicliques.symbolic.maps import NewNodes, NodeKey, are_ranges, as_key, as_new_nodes
from bicliques.symbolic.nodesets import NodeSet, Ranges
from bicliques.symbolic.reading import GivenRanges
from bicliques.symbolic.unknowns import has_symbols

Renaming: TypeAlias = Mapping[Node, Node] | Callable[[Node], Node]


class NodeMap(NamedTuple):
    """New nodes, and the position of each one's image among the old; or -1."""

    nodes: Nodes
    image: Array


@overload
def lift(cover: Cover, nodes: Iterable[Node], key: Renaming) -> Cover: ...
@overload
def lift(cover: AnyCover, nodes: GivenRanges, key: Renaming) -> SymbolicCover: ...
def lift(cover: AnyCover, nodes: Iterable[Node], key: Renaming) -> AnyCover:
    """Give each of `nodes` the sides of the cover's node `key(v)`; none, for None.

    Two nodes are then cut just when their keys are. The depth is unchanged, unless a
    level loses a whole side. For every size, `nodes` is a list of ranges, and `key` is
    called on a symbol or a tuple of them.

    >>> from bicliques import Cover
    >>> lift(Cover([1, 2], [({1}, {2})]), ["a", "bb", "c"], len)
    Cover(['a', 'bb', 'c'], [({'a', 'c'}, {'bb'})])
    """
    if is_for_every_size(cover, nodes, key):
        new = as_new_nodes(nodes)
        return composed("lift", [cover], nodes=new, key=as_key(new, key))
    cover = as_cover(cover)
    return lift_by_positions(cover, *lifting(cover.nodes, nodes, key))


def is_for_every_size(operand: object, nodes: object, key: object) -> bool:
    return has_symbols(operand) or (are_ranges(nodes) and not isinstance(key, Mapping))


def lifted_along(
    cover: AnyCover, line: Range, key: Callable[[Expr], Expr]
) -> SymbolicCover:
    """`lift` for every size, on our own expressions."""
    nodes = NewNodes(Ranges.of([line]))
    image = key(symbol(nodes.ranges.ranges[0].index))
    return composed("lift", [cover], nodes=nodes, key=NodeKey(nodes, image))


def lift_by_positions(
    cover: Cover, nodes: Nodes, image: Array, title: str | None = None
) -> Cover:
    key = Key(nodes, cover.nodes, compact(image, len(cover.nodes)))
    return lifted("lift", cover, NodeMap(nodes, image), title, nodes=nodes, key=key)


def lifted(
    lemma: str, cover: Cover, along: NodeMap, title: str | None, /, **arguments: object
) -> Cover:
    """The result of a combinator that gives each new node the sides of its image."""
    sides, operand = (
        words.pullback(cover.sides, along.image),
        Operand(cover, along.image),
    )
    return derived(lemma, along.nodes, sides, operand, title=title, **arguments)


def extended(cover: Cover, nodes: Nodes) -> Cover:
    """The same levels on `nodes`, which must include the cover's."""
    nodes.locate(as_cover(cover).nodes)
    if nodes == cover.nodes:
        return cover
    return lift_by_positions(cover, nodes, nodes.within(cover.nodes))


@for_every_size("graphs.lift", "lift")
def graph_lift(g: Conflicting, nodes: Iterable[Node], key: Renaming) -> Graph:
    """u and v of `nodes` are adjacent when key(u) and key(v) are."""
    return graph_pullback(g, *lifting(graph_of(g).nodes, nodes, key))


def graph_pullback(g: Conflicting, nodes: Nodes, image: Array) -> Graph:
    """`graph_lift`, by positions."""
    return Graph.implicit(nodes, Pullback.of(graph_of(g).relation, image))


def lifting(old: Nodes, nodes: Iterable[Node], key: Renaming) -> NodeMap:
    new = Nodes.of(nodes)
    keys = applied("key", key, new)
    for node, found in zip(new, keys, strict=True):
        if found is not None and found not in old:
            raise InvalidInput(
                f"the key of {show(node)} is {show(found)}, which is neither None nor "
                f"among the nodes {show_set(old)}"
            )
    image = [-1 if found is None else old.position[found] for found in keys]
    return NodeMap(new, np.array(image, int))


def applied(name: str, mapping: Renaming, nodes: Nodes) -> list[Node]:
    """What a dict or a function gives for each node."""
    if isinstance(mapping, Mapping):
        if missing := [node for node in nodes if node not in mapping]:
            raise InvalidInput(f"the {name} has no entry for node {show(missing[0])}")
        mapping = mapping.__getitem__
    if not callable(mapping):
        raise WrongType(f"{name} must be a dict or a function, not {mapping!r}")
    return list(map(mapping, nodes))


def _effect(old: NodeSet, nodes: NewNodes, key: NodeKey) -> Effect:
    return Effect(nodes.ranges, lambda _, v: key(v), requires=key.lands_in(old))


LEMMA = Lemma(lift, graph_lift, _effect)
