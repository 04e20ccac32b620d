"""The nodes of a cover or a graph, for every size."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain, groupby
from typing import cast

from attrs import evolve, field, frozen
from more_itertools import consecutive_groups

from bicliques.core.limits import LIMITS
from bicliques.core.nodes import Nodes, show_set
from bicliques.symbolic.bounds import at_least, greatest
from bicliques.symbolic.declarations import meets
from bicliques.symbolic.expressions import (
    FALSE,
    ONE,
    TRUE,
    Expr,
    Name,
    Range,
    Values,
    all_of,
    any_of,
    apply,
    constant,
    equal,
    floor,
    for_all,
    substituted,
    symbol,
)
from bicliques.symbolic.meaning import Op
from bicliques.symbolic.nodes import (
    AnyNode,
    NoFormula,
    Shape,
    binding,
    coordinates,
    filled,
    renamed,
    shape_of,
)
from bicliques.symbolic.unknowns import Symbolic, replaced, unknowns_in


class NodeSet(Symbolic):
    """Some nodes, in order. Any method may raise `NoFormula`."""

    @property
    @abstractmethod
    def shape(self) -> Shape:
        """That of every node."""

    @property
    @abstractmethod
    def letters(self) -> tuple[str, ...]:
        """What the user calls each coordinate."""

    @abstractmethod
    def contains(self, node: AnyNode) -> Expr: ...

    @abstractmethod
    def hull(self, names: Sequence[Name]) -> tuple[Range, ...]:
        """Ranges for coordinates of these names, within which every node lies."""

    @property
    @abstractmethod
    def count(self) -> Expr: ...

    @abstractmethod
    def at(self, position: Expr) -> AnyNode:
        """The node at this position, from 1."""

    def names(self, role: str) -> list[Name]:
        """Names of our own for the coordinates of a node. Each role has others."""
        return [Name(x, f"{role} {i}") for i, x in enumerate(self.letters)]

    def node(self, role: str) -> AnyNode:
        return filled(self.shape, map(symbol, self.names(role)))


@frozen
class Ranges(NodeSet):
    """A range for each coordinate. Their indices are ours, so that equal sets are equal
    whatever the user's `indices` are."""

    ranges: tuple[Range, ...]
    indices: tuple[Name, ...] = field(eq=False)

    @staticmethod
    def of(*groups: Sequence[Range]) -> "Ranges":
        """The ranges of the groups, one after another. Each has its own indices."""
        ranges: list[Range] = []
        for group in groups:
            places = range(len(ranges), len(ranges) + len(group))
            ranges += renamed(group, [Name("v", f"coordinate {i}") for i in places])
        indices = tuple(one.index for group in groups for one in group)
        return Ranges(tuple(ranges), indices)

    @staticmethod
    def upto(last: Expr, first: Expr = ONE) -> "Ranges":
        return Ranges.of([Range(Name("v"), first, last)])

    @property
    def unknowns(self) -> frozenset[Name]:
        ends = tuple((first, last) for _, first, last in self.ranges)
        return unknowns_in(ends) - {one.index for one in self.ranges}

    def replacing(self, values: Values) -> "Ranges":
        each = (Range(x, *replaced((a, b), values)) for x, a, b in self.ranges)
        return Ranges(tuple(each), self.indices)

    @property
    def own_node(self) -> AnyNode:
        """That whose coordinates are the indices of our ranges."""
        return filled(self.shape, (symbol(one.index) for one in self.ranges))

    @property
    def are_listed(self) -> Expr:
        """The condition that the ends are whole, and each index is as declared."""
        own = (symbol(one.index) for one in self.ranges)
        return for_all(self.ranges, all_of(map(meets, self.indices, own)))

    @property
    def is_box(self) -> bool:
        """Does no range depend on another's index?"""
        own = {one.index for one in self.ranges}
        return not any(own & (a.names | b.names) for _, a, b in self.ranges)

    @property
    def shape(self) -> Shape:
        return (None,) * len(self.ranges) if len(self.ranges) > 1 else None

    @property
    def letters(self) -> tuple[str, ...]:
        return tuple(index.text for index in self.indices)

    def contains(self, node: AnyNode) -> Expr:
        if shape_of(node) != self.shape:
            return FALSE
        own = tuple(symbol(one.index) for one in self.ranges)
        return substituted(
            all_of(map(Range.contains, self.ranges, own)), binding(own, node)
        )

    def hull(self, names: Sequence[Name]) -> tuple[Range, ...]:
        return renamed(self.ranges, names)

    @property
    def lengths(self) -> list[Expr]:
        return [at_least(0, last - first + 1) for _, first, last in self.ranges]

    @cached_property
    def count(self) -> Expr:
        if self.is_box:
            return apply(Op.PRODUCT, *self.lengths)
        total = self.lengths[-1]
        for index, first, last in reversed(self.ranges[:-1]):
            not_backwards = apply(Op.MAX, first - 1, last)
            total = apply(Op.TOTAL, first, not_backwards, total, detail=index)
        return total

    def at(self, position: Expr) -> AnyNode:
        if not self.is_box:
            raise NoFormula("a range depends on an index, so a node has no known place")
        places = _digits(position, self.lengths)
        each = zip(self.ranges, places, strict=True)
        return filled(self.shape, (one.first + place - 1 for one, place in each))


def _digits(position: Expr, lengths: list[Expr]) -> list[Expr]:
    """The place along each axis, from 1, where the last axis varies fastest."""
    places, rest = [], position - 1
    for length in reversed(lengths[1:]):
        divisor = at_least(1, length)  # if an axis is empty, no position is asked for
        places.append(rest % divisor + 1)
        rest = floor(rest / divisor)
    return [rest + 1, *reversed(places)]


@frozen
class LabelSet(NodeSet):
    """The nodes of an ordinary value, which may have any labels."""

    nodes: Nodes

    @staticmethod
    def of(nodes: Nodes) -> NodeSet:
        is_run = set(map(type, nodes)) == {int}
        if is_run and nodes == tuple(range(nodes[0], nodes[0] + len(nodes))):
            return Ranges.upto(constant(nodes[-1]), constant(nodes[0]))
        return LabelSet(nodes)

    @property
    def unknowns(self) -> frozenset[Name]:
        return frozenset()

    def replacing(self, values: Values) -> "LabelSet":
        return self

    @cached_property
    def shape(self) -> Shape:
        if len(shapes := set(map(shape_of, self.nodes))) > 1:
            raise NoFormula(f"the nodes {show_set(self.nodes)} have several shapes")
        return next(iter(shapes), None)

    @property
    def letters(self) -> tuple[str, ...]:
        return ("v",) * _width(self.shape)

    @cached_property
    def _table(self) -> list[list[int]]:
        """A row of coordinates for each node."""
        rows = list(map(_entries, self.nodes))
        if any(type(x) is not int for row in rows for x in row):
            raise NoFormula(
                f"the nodes {show_set(self.nodes)} are neither whole numbers nor "
                "tuples of them"
            )
        return cast(list[list[int]], rows)

    def contains(self, node: AnyNode) -> Expr:
        if not self.nodes or shape_of(node) != self.shape:
            return FALSE
        # Nodes that differ only in a run of their last coordinate share one condition.
        *others, last = coordinates(node)
        found = []
        for start, rows in groupby(sorted(self._table), key=lambda row: row[:-1]):
            runs = map(list, consecutive_groups(row[-1] for row in rows))
            is_in_a_run = any_of(
                (last >= run[0]) & (last <= run[-1]) if run[1:] else equal(last, run[0])
                for run in runs
            )
            found.append(all_of(map(equal, others, start)) & is_in_a_run)
        return any_of(found)

    def hull(self, names: Sequence[Name]) -> tuple[Range, ...]:
        columns = zip(*self._table or [[1]], strict=True)
        return tuple(
            Range(name, constant(min(column)), constant(max(column)))
            for name, column in zip(names, columns, strict=True)
        )

    @property
    def count(self) -> Expr:
        return constant(len(self.nodes))

    def at(self, position: Expr) -> AnyNode:
        def coordinate(column: Sequence[int]) -> Expr:
            cases = [
                (equal(position, i), constant(x)) for i, x in enumerate(column[:-1], 1)
            ]
            return apply(Op.CASES, *chain(*cases), TRUE, column[-1])

        return filled(
            self.shape, map(coordinate, zip(*self._table or [[1]], strict=True))
        )


def _entries(label: object) -> list[object]:
    if type(label) is tuple:
        return [x for entry in label for x in _entries(entry)]
    return [label]


def _width(shape: Shape) -> int:
    return 1 if shape is None else sum(map(_width, shape))


@frozen
class Tuples(NodeSet):
    """A Cartesian product. With `flatten`, entries that are tuples are spliced in."""

    factors: tuple[NodeSet, ...]
    flatten: bool = False

    def __attrs_post_init__(self) -> None:
        if _nesting(self) > LIMITS["nesting"]:
            raise NoFormula("its tuples are nested too deeply")

    def simplified(self) -> NodeSet:
        """As `Ranges` if it is that, so that it equals a grid that was stated so."""
        ranges = [x for x in self.factors if isinstance(x, Ranges)]
        is_flat = self.flatten or all(len(x.ranges) == 1 for x in ranges)
        if len(ranges) < max(2, len(self.factors)) or not is_flat:
            return self
        indices = tuple(index for factor in ranges for index in factor.indices)
        return evolve(Ranges.of(*(x.ranges for x in ranges)), indices=indices)

    @property
    def unknowns(self) -> frozenset[Name]:
        return unknowns_in(self.factors)

    def replacing(self, values: Values) -> "Tuples":
        return Tuples(replaced(self.factors, values), self.flatten)

    @cached_property
    def shape(self) -> Shape:
        shapes = [factor.shape for factor in self.factors]
        if not self.flatten:
            return tuple(shapes)
        return tuple(chain(*((None,) if x is None else x for x in shapes)))

    @property
    def letters(self) -> tuple[str, ...]:
        return tuple(letter for factor in self.factors for letter in factor.letters)

    def _share(self, i: int) -> slice:
        """Which coordinates belong to factor i."""
        start = sum(len(factor.letters) for factor in self.factors[:i])
        return slice(start, start + len(self.factors[i].letters))

    def entry(self, i: int, node: AnyNode) -> AnyNode:
        """The projection of a node on factor i."""
        return filled(self.factors[i].shape, iter(coordinates(node)[self._share(i)]))

    def contains(self, node: AnyNode) -> Expr:
        if shape_of(node) != self.shape:
            return FALSE
        each = enumerate(self.factors)
        return all_of(factor.contains(self.entry(i, node)) for i, factor in each)

    def hull(self, names: Sequence[Name]) -> tuple[Range, ...]:
        each = enumerate(self.factors)
        return tuple(chain(*(x.hull(names[self._share(i)]) for i, x in each)))

    @cached_property
    def count(self) -> Expr:
        return apply(Op.PRODUCT, *(factor.count for factor in self.factors))

    def at(self, position: Expr) -> AnyNode:
        places = _digits(position, [factor.count for factor in self.factors])
        entries = tuple(x.at(i) for x, i in zip(self.factors, places, strict=True))
        return filled(self.shape, iter(coordinates(entries)))


@frozen
class United(NodeSet):
    """The union of different sets."""

    parts: tuple[NodeSet, ...]

    @staticmethod
    def of(parts: Iterable[NodeSet]) -> NodeSet:
        each = (x.parts if isinstance(x, United) else (x,) for x in parts)
        different = tuple(dict.fromkeys(chain(*each)))
        lines = [x for x in different if isinstance(x, Ranges) and x.shape is None]
        if (
            len(lines) == len(different)
            and len({x.ranges[0].first for x in lines}) == 1
        ):
            # Runs from one first node add up to the longest, in that order.
            lasts = [part for x in lines for part in x.ranges[0].last.parts(Op.MAX)]
            longest = lines[0].ranges[0]._replace(last=greatest(lasts))
            return Ranges((longest,), lines[0].indices)
        return United(different) if len(different) > 1 else different[0]

    @property
    def unknowns(self) -> frozenset[Name]:
        return unknowns_in(self.parts)

    def replacing(self, values: Values) -> "United":
        return United(replaced(self.parts, values))

    @cached_property
    def shape(self) -> Shape:
        if len(shapes := {part.shape for part in self.parts}) > 1:
            raise NoFormula("a union has nodes of several shapes")
        return shapes.pop()

    @property
    def letters(self) -> tuple[str, ...]:
        return self.parts[0].letters

    def contains(self, node: AnyNode) -> Expr:
        return any_of(part.contains(node) for part in self.parts)

    def hull(self, names: Sequence[Name]) -> tuple[Range, ...]:
        self.shape  # noqa: B018 (the parts must have as many coordinates)
        along = zip(*(part.hull(names) for part in self.parts), strict=True)
        return tuple(
            Range(
                name,
                apply(Op.MIN, *{one.first for one in each}),
                apply(Op.MAX, *{one.last for one in each}),
            )
            for name, each in zip(names, along, strict=True)
        )

    @property
    def count(self) -> Expr:
        raise NoFormula("a union of different node sets has no known size")

    def at(self, position: Expr) -> AnyNode:
        raise NoFormula("a union of different node sets has no known order")


@frozen
class Unstated(NodeSet):
    """Nodes that have no formula, for this reason."""

    reason: str

    @property
    def shape(self) -> Shape:
        raise NoFormula(self.reason)

    @property
    def letters(self) -> tuple[str, ...]:
        raise NoFormula(self.reason)

    @property
    def count(self) -> Expr:
        raise NoFormula(self.reason)

    @property
    def unknowns(self) -> frozenset[Name]:
        raise NoFormula(self.reason)

    def replacing(self, values: Values) -> "Unstated":
        return self

    def contains(self, node: AnyNode) -> Expr:
        raise NoFormula(self.reason)

    def hull(self, names: Sequence[Name]) -> tuple[Range, ...]:
        raise NoFormula(self.reason)

    def at(self, position: Expr) -> AnyNode:
        raise NoFormula(self.reason)


def _nesting(nodes: NodeSet) -> int:
    match nodes:
        case Tuples(factors=parts) | United(parts=parts):
            return 1 + max(map(_nesting, parts), default=0)
    return 0
