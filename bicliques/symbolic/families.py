"""A composed cover taken apart, into families of levels that have one statement."""

from collections.abc import Callable
from typing import Any, NamedTuple

from bicliques.core.cover import Cover
from bicliques.core.nodes import Node
from bicliques.symbolic.cover import AnyCover, SymbolicCover, node_set_of
from bicliques.symbolic.nodesets import NodeSet, NoFormula, shape_of
from bicliques.symbolic.statement import Stated


class Guard(NamedTuple):
    """The `node` must be one of these `nodes`, or else it has no side."""

    nodes: NodeSet
    node: Node


class LevelFamily(NamedTuple):
    """A node has the sides that its `key` has in the `source`, if the `guards` hold.

    The source is a stated cover, an ordinary one, a stuck one, or one that was left
    unopened. For a level that a lemma adds, it is the two conditions on the key.
    """

    source: AnyCover | tuple[Any, Any]
    key: Node
    guards: tuple[Guard, ...] = ()


def level_families(
    cover: AnyCover,
    node: Node,
    stays_shut: Callable[[SymbolicCover], bool] = lambda _: False,
) -> list[LevelFamily]:
    """For one of the cover's nodes. The list is alike for every node."""
    if isinstance(cover, Cover) or isinstance(cover.form, Stated) or stays_shut(cover):
        return [LevelFamily(cover, node)]
    rule = cover.rule
    if rule.merging is not None:
        return [LevelFamily(cover, node)]
    found = []
    for operand, key_of in zip(cover.form.operands, rule.keys, strict=True):
        key, own = key_of(node), node_set_of(operand)
        guards: tuple[Guard, ...] = ()
        if rule.keys_may_miss and own != rule.nodes:
            guards = (Guard(own, key),)
        if shape_of(key) != shape_of(own.pattern()):
            raise NoFormula("a union has nodes of several shapes")
        for family in level_families(operand, key, stays_shut):
            found.append(family._replace(guards=guards + family.guards))
    if rule.new_level is not None:
        found.append(LevelFamily(rule.new_level(node), node))
    return found
