"""The nodes of a symbolic cover, for every size.

A *node* here is a sympy expression, or a nested tuple of them.
"""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from math import prod
from typing import Any

from attrs import evolve, field, frozen

from bicliques.core.nodes import Node, Nodes, show_set
from bicliques.symbolic.statement import Span


class NoFormula(Exception):
    """Something cannot be stated for every size, though it exists at each."""


class NodeSet(ABC):
    @abstractmethod
    def pattern(self) -> Node:
        """A node whose coordinates are new symbols, named as the user named them."""

    @abstractmethod
    def contains(self, node: Node) -> Any:
        """The sympy condition that it is one of these."""

    @abstractmethod
    def boxes(self) -> list[tuple[Span, ...]]:
        """Ranges for the coordinates, such that each node lies within some of them."""

    @property
    @abstractmethod
    def count(self) -> Any: ...

    @abstractmethod
    def at(self, position: Any) -> Node:
        """The node at this position, from 1."""


def coordinates(node: Node) -> list[Any]:
    if type(node) is tuple:
        return [x for entry in node for x in coordinates(entry)]
    return [node]


def shape_of(node: Node) -> Any:
    """How its tuples are nested."""
    return tuple(map(shape_of, node)) if type(node) is tuple else None


def symbols_like(node: Node, names: Iterator[str] | None = None) -> Node:
    """A node of this shape, whose coordinates are new symbols."""
    import sympy

    if type(node) is tuple:
        return tuple(symbols_like(entry, names) for entry in node)
    return sympy.Dummy(next(names) if names else "v", integer=True)


@frozen
class Ranges(NodeSet):
    """A range for each coordinate. Their indices are ours, so that equal sets are equal
    whatever the user's `names` for them."""

    spans: tuple[Span, ...]
    names: tuple[str, ...] = field(eq=False)

    @staticmethod
    def of(*groups: Sequence[Span]) -> "Ranges":
        """The ranges of the groups, one after another. Each has its own indices."""
        import sympy

        from bicliques.symbolic.expressions import at

        spans: list[Span] = []
        for group in groups:
            ours = {
                span.symbol: sympy.Symbol(f"coordinate {i}", integer=True)
                for i, span in enumerate(group, len(spans))
            }
            spans += (Span(*(at(x, ours) for x in span)) for span in group)
        names = tuple(span.symbol.name for group in groups for span in group)
        return Ranges(tuple(spans), names)

    @staticmethod
    def upto(last: Any, first: int = 1) -> "Ranges":
        import sympy

        return Ranges.of([Span(sympy.Dummy("v"), sympy.S(first), sympy.S(last))])

    @property
    def is_box(self) -> bool:
        """Does no range depend on another's index?"""
        indices = [span.symbol for span in self.spans]
        return not any(x.has(*indices) for _, *ends in self.spans for x in ends)

    def pattern(self) -> Node:
        found = symbols_like(self.names, iter(self.names))
        return found if len(found) > 1 else found[0]

    def spans_of(self, node: Node) -> list[Span]:
        """With the node's coordinates for the indices."""
        from bicliques.symbolic.expressions import at

        indices = (span.symbol for span in self.spans)
        values = dict(zip(indices, coordinates(node), strict=True))
        return [Span(*(at(x, values) for x in span)) for span in self.spans]

    def contains(self, node: Node) -> Any:
        import sympy

        if shape_of(node) != shape_of(self.pattern()):
            return sympy.false
        spans = self.spans_of(node)
        return sympy.And(*((x >= low) & (x <= high) for x, low, high in spans))

    def boxes(self) -> list[tuple[Span, ...]]:
        return [self.spans]

    def lengths(self) -> list[Any]:
        from bicliques.symbolic.expressions import at_least

        return [at_least(0, high - low + 1) for _, low, high in self.spans]

    @property
    def count(self) -> Any:
        import sympy

        if self.is_box:
            return sympy.Mul(*self.lengths())
        *outer, (_, low, high) = self.spans_of(self.pattern())
        total = sympy.Max(0, high - low + 1, evaluate=False)
        for index, low, high in reversed(outer):  # sympy sums backwards past low - 1
            last = sympy.Max(low - 1, high, evaluate=False)
            total = sympy.Sum(total, (index, low, last))
        return total

    def at(self, position: Any) -> Node:
        if not self.is_box:
            raise NoFormula("a range depends on an index, so a node has no known place")
        places = _digits(position, self.lengths())
        node = tuple(s.low + x - 1 for s, x in zip(self.spans, places, strict=True))
        return node if len(node) > 1 else node[0]


def _digits(position: Any, lengths: list[Any]) -> list[Any]:
    """The place along each axis, from 1, where the last axis varies fastest."""
    import sympy

    from bicliques.symbolic.expressions import Remainder

    places, rest = [], position - 1
    for size in reversed(lengths[1:]):
        size = sympy.Max(1, size, evaluate=False) if size.is_number else size
        places.append(Remainder(rest, size) + 1)
        rest = sympy.floor(rest / size, evaluate=False)
    return [rest + 1, *reversed(places)]


@frozen
class LabelSet(NodeSet):
    """The nodes of an ordinary value, which may have any labels."""

    nodes: Nodes

    @staticmethod
    def of(nodes: Nodes) -> NodeSet:
        first = nodes[0] if nodes else None
        if type(first) is int and nodes == tuple(range(first, first + len(nodes))):
            return Ranges.upto(nodes[-1], first)
        return LabelSet(nodes)

    def _table(self) -> list[list[int]]:
        rows = list(map(coordinates, self.nodes))
        if len(set(map(shape_of, self.nodes))) != 1 or any(
            type(x) is not int for row in rows for x in row
        ):
            raise NoFormula(
                f"the nodes {show_set(self.nodes)} are neither whole numbers nor "
                "tuples of them"
            )
        return rows

    def pattern(self) -> Node:
        is_uniform = len(set(map(shape_of, self.nodes))) == 1
        return symbols_like(self.nodes[0] if is_uniform else None)

    def contains(self, node: Node) -> Any:
        import sympy

        rows = self._table()
        if shape_of(node) != shape_of(self.nodes[0]):
            return sympy.false
        each = (sympy.And(*map(sympy.Eq, coordinates(node), row)) for row in rows)
        return sympy.Or(*each)

    def boxes(self) -> list[tuple[Span, ...]]:
        import sympy

        columns = zip(*self._table(), strict=True)
        return [tuple(Span(sympy.Dummy(), *sympy.S((min(x), max(x)))) for x in columns)]

    @property
    def count(self) -> Any:
        import sympy

        return sympy.Integer(len(self.nodes))

    def at(self, position: Any) -> Node:
        import sympy

        def coordinate(column: tuple[int, ...]) -> Any:
            cases = [(x, sympy.Eq(position, i)) for i, x in enumerate(column[:-1], 1)]
            return sympy.Piecewise(*cases, (column[-1], True), evaluate=False)

        found = map(coordinate, zip(*self._table(), strict=True))
        return filled(self.nodes[0], found)


def filled(pattern: Node, values: Iterator[Any]) -> Node:
    """A node of the pattern's shape, with these coordinates."""
    if type(pattern) is tuple:
        return tuple(filled(entry, values) for entry in pattern)
    return next(values)


@frozen
class Tuples(NodeSet):
    """A Cartesian product. With `flatten`, entries that are tuples are spliced in."""

    factors: tuple[NodeSet, ...]
    flatten: bool = False

    def simplified(self) -> NodeSet:
        """As `Ranges` if it is that, so that it equals a grid that was stated so."""
        ranges = [x for x in self.factors if isinstance(x, Ranges)]
        is_flat = self.flatten or all(len(x.spans) == 1 for x in ranges)
        if len(ranges) < max(2, len(self.factors)) or not is_flat:
            return self
        names = tuple(name for factor in ranges for name in factor.names)
        return evolve(Ranges.of(*(x.spans for x in ranges)), names=names)

    def _joined(self, entries: Iterable[Node]) -> Node:
        if not self.flatten:
            return tuple(entries)
        return tuple(chain(*(x if type(x) is tuple else (x,) for x in entries)))

    def entry(self, i: int, node: Node) -> Node:
        """The projection of a node on factor i."""
        if self.flatten and not all(map(has_one_shape, self.factors)):
            raise NoFormula("tuples of several lengths are spliced")
        patterns = [factor.pattern() for factor in self.factors]
        if not self.flatten:
            return node[i]
        start = len(self._joined(patterns[:i]))
        if type(patterns[i]) is tuple:
            return node[start : start + len(patterns[i])]
        return node[start]

    def pattern(self) -> Node:
        return self._joined(factor.pattern() for factor in self.factors)

    def contains(self, node: Node) -> Any:
        import sympy

        if shape_of(node) != shape_of(self.pattern()):
            return sympy.false
        each = enumerate(self.factors)
        return sympy.And(*(x.contains(self.entry(i, node)) for i, x in each))

    def boxes(self) -> list[tuple[Span, ...]]:
        choices = itertools.product(*(factor.boxes() for factor in self.factors))
        return [tuple(chain(*choice)) for choice in choices]

    @property
    def count(self) -> Any:
        return prod(factor.count for factor in self.factors)

    def at(self, position: Any) -> Node:
        places = _digits(position, [factor.count for factor in self.factors])
        return self._joined(x.at(i) for x, i in zip(self.factors, places, strict=True))


@frozen
class United(NodeSet):
    """The union of different sets."""

    parts: tuple[NodeSet, ...]

    @staticmethod
    def of(parts: Iterable[NodeSet]) -> NodeSet:
        each = (x.parts if isinstance(x, United) else (x,) for x in parts)
        different = tuple(dict.fromkeys(chain(*each)))
        return United(different) if len(different) > 1 else different[0]

    def pattern(self) -> Node:
        return self.parts[0].pattern() if has_one_shape(self) else symbols_like(None)

    def contains(self, node: Node) -> Any:
        import sympy

        return sympy.Or(*(part.contains(node) for part in self.parts))

    def boxes(self) -> list[tuple[Span, ...]]:
        if not has_one_shape(self):
            raise NoFormula("a union has nodes of several shapes")
        return [box for part in self.parts for box in part.boxes()]

    @property
    def count(self) -> Any:
        raise NoFormula("a union of different node sets has no known size")

    def at(self, position: Any) -> Node:
        raise NoFormula("a union of different node sets has no known order")


def has_one_shape(nodes: NodeSet) -> bool:
    match nodes:
        case United(parts):
            shapes = {shape_of(part.pattern()) for part in parts}
            return len(shapes) == 1 and all(map(has_one_shape, parts))
        case Tuples(factors):
            return all(map(has_one_shape, factors))
        case LabelSet(labels):
            return len(set(map(shape_of, labels))) == 1
    return True
