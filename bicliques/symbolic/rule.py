"""What a combinator does for every size. Each lemma's file gives its own `Rule`."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from bicliques.core.nodes import Node
from bicliques.symbolic.nodesets import NodeSet


class Merging(NamedTuple):
    """Levels whose indices agree modulo the `moduli` become one; with none, all do.
    They must fit `within` a graph."""

    within: Any
    moduli: tuple[Any, ...]


class Rule(NamedTuple):
    """The result has these `nodes`. Each takes the sides that its key has in an
    operand, and there is a function in `keys` for each operand."""

    nodes: NodeSet
    keys: Sequence[Callable[[Node], Node]]
    keys_may_miss: bool = False  # can a key be no node of its operand?
    new_level: Callable[[Node], tuple[Any, Any]] | None = None  # conditions for A and B
    merging: Merging | None = None
    sizes: Sequence[Any] = ()  # which must be whole numbers from 1
    requires: Any = True  # a further condition on the sizes


def same_node(node: Node) -> Node:
    return node
