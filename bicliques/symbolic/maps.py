"""The arguments of `lift` and `restrict` for every size: new nodes, and their keys."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from types import CodeType
from typing import NamedTuple

from attrs import frozen

from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.nodes import Node, Nodes
from bicliques.symbolic.arrays import integers_at
from bicliques.symbolic.expressions import (
    Expr,
    Name,
    Values,
    all_of,
    constant,
    for_all,
    is_whole,
)
from bicliques.symbolic.graph import as_node, on_symbols
from bicliques.symbolic.listing import Listing
from bicliques.symbolic.meaning import Op
from bicliques.symbolic.nodes import AnyNode, binding, coordinates, filled, shape_of
from bicliques.symbolic.nodesets import NodeSet, Ranges
from bicliques.symbolic.reading import as_ranges, is_sympy
from bicliques.symbolic.statement import check_indices, spans_of
from bicliques.symbolic.unknowns import Instantiable, ordinary, replaced, unknowns_in
from bicliques.symbolic.values import check_arity

_TRIED = {1: range(-3, 40), 2: range(7)}  # values of each coordinate, by their number
_SOME_SIZE = constant(47)


@frozen
class NewNodes(Instantiable):
    """Ranges, which become a list of labels."""

    ranges: Ranges

    @property
    def unknowns(self) -> frozenset[Name]:
        return self.ranges.unknowns

    def replacing(self, values: Values) -> "NewNodes":
        return NewNodes(self.ranges.replacing(values))

    def listing(self, values: Values) -> Listing:
        return Listing.of(self.ranges.replacing(values).ranges, self.ranges.indices)

    def instance(self, values: Values) -> Nodes:
        return self.listing(values).labels

    def __repr__(self) -> str:
        return str(list(map(tuple, spans_of(self.ranges))))


@frozen
class NodeKey(Instantiable):
    """A function on some `nodes`. Its `image` is in the indices of their ranges."""

    nodes: NewNodes
    image: AnyNode

    def __call__(self, node: AnyNode) -> AnyNode:
        return replaced(self.image, binding(self.nodes.ranges.own_node, node))

    @property
    def unknowns(self) -> frozenset[Name]:
        own = unknowns_in(self.nodes.ranges.own_node)
        return unknowns_in((self.nodes, self.image)) - own

    def replacing(self, values: Values) -> "NodeKey":
        return NodeKey(self.nodes.replacing(values), replaced(self.image, values))

    def lands_in(self, old: NodeSet) -> Expr:
        """The condition that each key is a node of these."""
        is_node = all_of(map(is_whole, coordinates(self.image))) & old.contains(
            self.image
        )
        return self.nodes.ranges.are_listed & for_all(self.nodes.ranges.ranges, is_node)

    def instance(self, values: Values) -> dict[Node, Node]:
        listing = self.nodes.listing(values)
        points = listing.points

        def column(image: AnyNode) -> Iterable[Node]:
            if isinstance(image, tuple):
                return zip(*map(column, image), strict=True)
            if points.count and (found := integers_at(image, points)) is not None:
                return list(found.tolist())
            at = (
                {key: constant(x) for key, x in point.items()}
                for point in points.each()
            )
            return [ordinary(image, point) for point in at]

        keys = column(replaced(self.image, values))
        return dict(zip(listing.labels, keys, strict=True))

    def __repr__(self) -> str:
        node = self.nodes.ranges.node("shown")
        return f"lambda {node}: {self(node)}"


class Image(NamedTuple):
    """A key as a file has it: the `image` of a `node` of symbols."""

    node: AnyNode
    image: AnyNode


def are_ranges(nodes: object) -> bool:
    """Is it a list such as [(v, 1, N)], and not one of labels?"""
    if isinstance(nodes, NewNodes):
        return True
    if not isinstance(nodes, list | tuple) or isinstance(nodes, Nodes) or not nodes:
        return False
    return all(isinstance(x, tuple) and len(x) == 3 and _is_symbol(x[0]) for x in nodes)


def _is_symbol(x: object) -> bool:
    if isinstance(x, Expr):
        return x.op is Op.SYMBOL
    return is_sympy(x) and bool(getattr(x, "is_Symbol", False))


def as_new_nodes(nodes: object) -> NewNodes:
    if isinstance(nodes, NewNodes):
        return nodes
    if isinstance(nodes, range) and nodes.step == 1:
        return NewNodes(Ranges.upto(constant(nodes.stop - 1), constant(nodes.start)))
    ranges = as_ranges("nodes", nodes)
    check_indices([ranges])
    return NewNodes(Ranges.of(ranges))


def as_key(nodes: NewNodes, key: object) -> NodeKey:
    node = nodes.ranges.own_node
    if isinstance(key, NodeKey):
        return NodeKey(nodes, key(node))
    if isinstance(key, Image):
        return NodeKey(nodes, replaced(as_node(key.image), binding(key.node, node)))
    if isinstance(key, Mapping) or not callable(key):
        raise WrongType(f"for every size, key must be a function, not {key!r:.60}")
    check_arity("key", key, 1)
    found, meanings = on_symbols("key", key, node)
    made = NodeKey(nodes, replaced(as_node(found), meanings))
    for index in made.unknowns.intersection(nodes.ranges.indices):
        raise InvalidInput(f"key must use its argument, not the index {index.text}")
    _check_on_numbers(key, made)
    return made


def _check_on_numbers(key: Callable[..., object], made: NodeKey) -> None:
    """Python's == is false of a symbol, so `1 if v == 3 else 2` would read as 2."""
    import sympy

    shape, count = made.nodes.ranges.shape, len(made.nodes.ranges.ranges)
    sizes = {x.key: _SOME_SIZE for x in made.unknowns if not x.is_data}
    named = sorted(set(_numbers_in(key)))[:20]
    for point in itertools.chain(
        itertools.product(_TRIED.get(count, range(1, 4)), repeat=count),
        itertools.islice(itertools.product([1, *named], repeat=count), 500),
    ):
        given = tuple(map(sympy.Integer, point))
        try:
            found = as_node(key(given if shape else given[0]))
        except (ArithmeticError, LookupError, TypeError, ValueError):
            continue  # that may be no node
        wanted = made(filled(shape, map(constant, point)))
        if _differ(replaced(found, sizes), replaced(wanted, sizes)):
            raise InvalidInput(
                f"key gives {found} for {point if shape else point[0]}, but for a "
                f"symbol it gives {made!r}; in place of == and if, use sympy's Eq and "
                "Piecewise"
            )


def _differ(u: AnyNode, v: AnyNode) -> bool:
    each = zip(coordinates(u), coordinates(v), strict=False)
    return shape_of(u) != shape_of(v) or any(
        x != y and Op.CONSTANT is x.op is y.op for x, y in each
    )


def _numbers_in(function: object) -> Iterator[int]:
    """Those in a function's own text, at which it is likeliest to take another turn."""
    pending: list[object] = [getattr(function, "__code__", None)]
    pending += (
        cell.cell_contents for cell in getattr(function, "__closure__", None) or ()
    )
    while pending:
        if isinstance(item := pending.pop(), CodeType):
            pending += item.co_consts
        elif isinstance(item, tuple | list | set | frozenset | dict):
            pending += (
                x for x in itertools.islice(item, 20) if type(x) in (int, tuple)
            )
        elif type(item) is int:
            yield item
