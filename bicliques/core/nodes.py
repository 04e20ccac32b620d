"""Node labels, their order, and their positions.

Algorithms work on positions, as arrays. Labels appear only at the surface.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from decimal import Decimal
from functools import cached_property
from itertools import chain, product
from math import prod
from numbers import Real
from types import MappingProxyType
from typing import Any, TypeAlias

import numpy as np
from more_itertools import duplicates_everseen
from numpy.typing import NDArray

from bicliques.core.arguments import items, length
from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.limits import check_limit

Node: TypeAlias = Any
Array: TypeAlias = NDArray[Any]


def plain(label: Node) -> Node:
    """The label with NumPy scalars replaced by Python's, which print better."""
    if type(label) is int or type(label) is str:
        return label
    if type(label) is tuple:
        return tuple(map(plain, label))
    if isinstance(label, np.integer | np.floating | np.str_ | np.bool_):
        return label.item()
    if not isinstance(label, Hashable):
        raise WrongType(f"a node must be hashable, and {label!r} is not; use a tuple")
    return label


def sort_key(label: Node) -> tuple[Any, ...]:
    """A key that orders labels of mixed types, whatever the hash seed."""
    if isinstance(label, int | Real | Decimal):
        return (0, label)
    if isinstance(label, str):
        return (1, label)
    if isinstance(label, tuple):
        return (2, tuple(map(sort_key, label)))
    if isinstance(label, frozenset):
        return (3, sorted(map(sort_key, label)))
    kind = type(label)
    try:
        sorted([label, label])
    except TypeError:
        # The default repr is an address, which would differ between runs.
        label = "" if kind.__repr__.__qualname__ == "object.__repr__" else repr(label)
    return (4, kind.__name__, label)


def in_order(labels: Iterable[Node]) -> list[Node]:
    """The labels, sorted."""
    return sorted(labels, key=sort_key)


def show(label: Node) -> str:
    """`repr`, except that the members of a set come in order."""
    if isinstance(label, frozenset):
        return "{" + ", ".join(map(show, in_order(label))) + "}"
    if type(label) is tuple:
        entries = ", ".join(map(show, label))
        return f"({entries},)" if len(label) == 1 else f"({entries})"
    return repr(label)


def show_set(labels: Iterable[Node], most: int = 8) -> str:
    """The labels in braces. Of over `most`, only a range is written as one."""
    listed = in_order(labels) if isinstance(labels, Set) else list(labels)
    parts = list(map(show, listed[:most]))
    if len(listed) > most:
        first = listed[0]
        if type(first) is int and listed == list(range(first, first + len(listed))):
            parts[most - 2 :] = "...", show(listed[-1])
        else:
            parts[most - 2 :] = [f"and {len(listed) - most + 2} more"]
    return "{" + ", ".join(parts) + "}"


def counted(count: object, noun: str, plural: str | None = None) -> str:
    """'1 node', '2 nodes'."""
    return f"1 {noun}" if count == 1 else f"{count} {plural or noun + 's'}"


class Nodes(tuple[Node, ...]):
    """A tuple of distinct labels that finds their positions quickly."""

    @staticmethod
    def of(labels: Iterable[Node]) -> "Nodes":
        """Check a user's labels. Order is the one given; a set is sorted."""
        if isinstance(labels, Nodes):
            return labels
        if isinstance(labels, range):
            check_limit("nodes", length(labels), "nodes")
            return Nodes(labels)
        listed = list(map(plain, items("nodes", labels)))
        check_limit("nodes", len(listed), "nodes")
        nodes = Nodes(
            in_order(listed) if isinstance(labels, set | frozenset) else listed
        )
        if len(nodes.position) < len(nodes):
            twice = next(duplicates_everseen(nodes))
            raise InvalidInput(f"node {show(twice)} is listed twice")
        return nodes

    @staticmethod
    def upto(n: int) -> "Nodes":
        """The nodes 1..n."""
        return Nodes.of(range(1, n + 1))

    @staticmethod
    def tuples(*factors: "Nodes") -> "Nodes":
        """The Cartesian product, with the last entry varying fastest."""
        check_limit("nodes", prod(map(len, factors)), "nodes")
        return Nodes(product(*factors))

    @cached_property
    def _position(self) -> dict[Node, int]:
        return dict(zip(self, range(len(self)), strict=True))

    @property
    def position(self) -> Mapping[Node, int]:
        return MappingProxyType(self._position)

    def locate(self, labels: Iterable[Node]) -> Array:
        """The positions of `labels`, all of which must be nodes."""
        try:
            return np.fromiter(map(self._position.__getitem__, labels), np.int64)
        except KeyError as error:
            raise InvalidInput(
                f"{show(error.args[0])} is not among the nodes {show_set(self)}"
            ) from None
        except TypeError as error:
            raise WrongType(f"expected a collection of nodes: {error}") from None

    def within(self, other: "Nodes") -> Array:
        """Each node's position in `other`, or -1 where it has none."""
        if self is other or self == other:
            return np.arange(len(self))
        find = other._position.get
        return np.fromiter((find(node, -1) for node in self), np.int64, len(self))

    def matches(self, other: "Nodes") -> bool:
        """Are these the same nodes, in any order?"""
        return len(self) == len(other) and bool((self.within(other) >= 0).all())

    def at(self, positions: Array) -> list[Node]:
        """The labels at `positions`."""
        return list(map(self.__getitem__, positions.tolist()))

    def __contains__(self, label: object) -> bool:
        return isinstance(label, Hashable) and label in self._position

    def __reduce__(self) -> tuple[Any, ...]:
        return Nodes, (tuple(self),)


def all_nodes(parts: Iterable[Nodes]) -> Nodes:
    """The nodes of all the parts, in order of first appearance."""
    first, *rest = list(parts) or [Nodes()]
    new = dict.fromkeys(
        node for part in rest if part != first for node in part if node not in first
    )
    return Nodes((*first, *new)) if new else first


def projections(factors: Sequence[Nodes], flatten: bool) -> tuple[Nodes, Array]:
    """The nodes of a product, and for each factor their positions in it."""
    if not factors:
        raise InvalidInput("a product needs at least one factor")
    nodes = Nodes.tuples(*factors)
    if flatten:
        nodes = Nodes.of([tuple(chain(*map(_entries, node))) for node in nodes])
    return nodes, np.indices(list(map(len, factors))).reshape(len(factors), len(nodes))


def _entries(label: Node) -> tuple[Node, ...]:
    return label if isinstance(label, tuple) else (label,)
