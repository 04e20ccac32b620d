"""A node whose coordinates are expressions."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from bicliques.symbolic.expressions import (
    FALSE,
    Expr,
    Name,
    Range,
    Values,
    all_of,
    equal,
    substituted,
    symbol,
)

AnyNode: TypeAlias = "Expr | tuple[AnyNode, ...]"
"""A node for every size: an expression, or a nested tuple of them."""

Shape: TypeAlias = "tuple[Shape, ...] | None"
"""How the tuples of a node are nested."""


class NoFormula(Exception):
    """Something cannot be stated for every size, though it exists at each."""


def coordinates(node: AnyNode) -> list[Expr]:
    if isinstance(node, tuple):
        return [x for entry in node for x in coordinates(entry)]
    return [node]


def shape_of(node: object) -> Shape:
    return tuple(map(shape_of, node)) if type(node) is tuple else None


def filled(shape: Shape, values: Iterator[Expr]) -> AnyNode:
    """A node of this shape, with these coordinates."""
    return next(values) if shape is None else tuple(filled(x, values) for x in shape)


def are_equal(u: AnyNode, v: AnyNode) -> Expr:
    if shape_of(u) != shape_of(v):
        return FALSE
    return all_of(map(equal, coordinates(u), coordinates(v)))


def binding(symbols: AnyNode, node: AnyNode) -> Values:
    """Values that put a node in the place of one whose coordinates are symbols."""
    keys = (x.name.key for x in coordinates(symbols))
    return dict(zip(keys, coordinates(node), strict=True))


def renamed(ranges: Sequence[Range], names: Sequence[Name]) -> tuple[Range, ...]:
    """The same ranges, with other names for their indices."""
    values = {
        old.index.key: symbol(new) for old, new in zip(ranges, names, strict=True)
    }
    return tuple(
        Range(new, substituted(first, values), substituted(last, values))
        for new, (_, first, last) in zip(names, ranges, strict=True)
    )
