"""Trying a cover for every size at some sizes and data. This needs no solver."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from hashlib import sha256
from itertools import islice
from typing import TypeAlias, cast

from attrs import evolve, field, frozen

from bicliques.core.cover import Cover
from bicliques.core.disjunction import Disjunction, graph_of
from bicliques.core.errors import (
    InvalidCover,
    InvalidInput,
    NotPairwise,
    TooLarge,
    WrongType,
)
from bicliques.core.nodes import Node, in_order, show_set
from bicliques.core.verification import check_pair, verify
from bicliques.symbolic.declarations import meets
from bicliques.symbolic.disjunction import pairwise_if, stated_parts
from bicliques.symbolic.expressions import (
    TRUE,
    Given,
    Key,
    Lookup,
    Name,
    apply,
    constant,
    substituted,
)
from bicliques.symbolic.graph import AnyGraph, SymbolicGraph, nodes_of_graph
from bicliques.symbolic.instance import instance, node_count
from bicliques.symbolic.meaning import Op, value_of
from bicliques.symbolic.steps import SymbolicTerm
from bicliques.symbolic.theorem import Assumptions
from bicliques.symbolic.writing import sympy_name

SMALL = 12  # of each size, in the small cases
_MOST_SMALL = 300  # such sizes
_SHOWN = 6  # values of data in a message

Rule: TypeAlias = Callable[..., int]


@frozen(eq=False)
class Table:
    """A function that has these `entries`, and is 0 elsewhere."""

    entries: dict[tuple[int, ...], int]

    def __call__(self, *point: int) -> int:
        return self.entries.get(point, 0)


@frozen(eq=False)
class _Recorder:
    """A function that keeps the `entries` that it is asked for."""

    rule: Rule
    entries: dict[tuple[int, ...], int] = field(factory=dict)

    def __call__(self, *point: int) -> int:
        if point not in self.entries:
            self.entries[point] = self.rule(*point)
        return self.entries[point]


@frozen
class Case:
    """Some `sizes` and `data`, and perhaps the `pair` of nodes that is at fault."""

    sizes: tuple[int, ...]
    data: dict[Name, Rule]
    pair: Sequence[Node] = ()

    @property
    def rank(self) -> tuple[int, ...]:
        """The least sizes have the least sum, and then come first by their names."""
        return sum(self.sizes), *self.sizes


@frozen
class Trial:
    """A cover and its graph, or a graph alone. The cover should hold no theorem, which
    would refuse sizes that it is not for."""

    cover: SymbolicTerm | None
    graph: AnyGraph
    assumes: Assumptions
    data: Sequence[Name]

    def values(self, case: Case) -> dict[Key, Given]:
        sizes = zip(self.assumes.sizes, case.sizes, strict=True)
        values: dict[Key, Given] = {x.name.key: constant(n) for x, n in sizes}
        return values | {x.key: Lookup(x, rule) for x, rule in case.data.items()}

    def admits(self, case: Case) -> bool:
        """Does it meet the assumptions?"""
        return (
            value_of(substituted(self.assumes.condition, self.values(case)), {}) is True
        )

    def small_cases(self) -> Iterator[Case]:
        """In order of rank, those that meet the assumptions."""
        count = len(self.assumes.sizes)
        totals = range(count, SMALL * count + 1)
        every = (sizes for total in totals for sizes in _with_sum(total, count))
        small = (sizes for sizes in every if max(sizes, default=1) <= SMALL)
        for sizes in islice(small, _MOST_SMALL):
            cases = (Case(sizes, data) for data in self._sample_data())
            yield from filter(self.admits, cases)

    def _sample_data(self) -> Iterator[dict[Name, Rule]]:
        patterns: list[Rule] = [
            lambda *_: 0,
            lambda *_: 1,
            lambda *at: hash(at) >> 7 & 1,
        ]
        if not self.assumes.binary:
            patterns += [lambda *at: sum(at), lambda *at: 2 * sum(at) + 1]
        for pattern in patterns if self.data else patterns[:1]:
            yield {name: as_declared(name, pattern) for name in self.data}

    def check(self, case: Case, most_nodes: int) -> Cover | None:
        """The cover there. This raises whatever `subs` or `verify` do."""
        values, graph = self.values(case), self.graph
        for nodes in nodes_of_graph(graph), *([self.cover.nodes] if self.cover else []):
            if (count := node_count(nodes, values) or 0) > most_nodes:
                raise TooLarge(f"it has {count} nodes there, past the 'replay' limit")
        made = graph.instance(values) if isinstance(graph, SymbolicGraph) else graph
        is_claimed = value_of(substituted(pairwise_if(graph), values), {}) is True
        if (
            isinstance(made, Disjunction)
            and is_claimed
            and stated_parts(graph)
            and made.obstruction
        ):
            raise NotPairwise(
                f"the constraint is not pairwise: it forbids "
                f"{show_set(made.obstruction)} but no two of those, so it has no cover",
                made.obstruction,
            )
        if self.cover is None:
            return None
        cover, conflicts = instance(self.cover, values), graph_of(made)
        if len(case.pair) == 2 and all(
            x in cover.nodes and x in conflicts.nodes for x in case.pair
        ):
            # Checking every pair against a condition would take long at a large size.
            check_pair(cover, conflicts, *in_order(case.pair))
        return verify(cover, conflicts)

    def place(self, case: Case) -> str:
        each = zip(self.assumes.sizes, case.sizes, strict=True)
        place = ", ".join(f"{size.name.text} = {value}" for size, value in each)
        return f"at {place}" if place else "whatever the sizes"

    def fault(self, case: Case, most_nodes: int) -> InvalidCover | NotPairwise | None:
        """The error at this case, with its `sizes`, if there is one."""
        recorders = {name: _Recorder(rule) for name, rule in case.data.items()}
        try:
            self.check(evolve(case, data=dict(recorders)), most_nodes)
        except (InvalidInput, WrongType) as error:
            message = f"{self.place(case)}{_data_text(recorders)}: {error}"
            found: InvalidCover | NotPairwise = InvalidCover(
                message, getattr(error, "pair", None)
            )
            if isinstance(error, NotPairwise):
                found = NotPairwise(message, error.witness)
            found.sizes = self.sizes(
                case, {x: Table(one.entries) for x, one in recorders.items()}
            )
            return found
        return None

    def case_of(self, sizes: Mapping[object, object]) -> Case:
        """The inverse of `sizes`."""
        own = (cast(int, sizes[sympy_name(x.name)]) for x in self.assumes.sizes)
        return Case(
            tuple(own), {x: cast(Rule, sizes[sympy_name(x)]) for x in self.data}
        )

    def sizes(self, case: Case, data: Mapping[Name, Rule]) -> dict[object, object]:
        """As `subs` takes them."""
        names = [*(size.name for size in self.assumes.sizes), *data]
        return dict(
            zip(map(sympy_name, names), [*case.sizes, *data.values()], strict=True)
        )


def random_data(name: Name, seed: int, low: int, high: int) -> Rule:
    """It has one value at each point, in whatever order it is asked for them."""
    return as_declared(
        name,
        lambda *at: (
            low + sha256(repr((seed, at)).encode()).digest()[0] % (high - low + 1)
        ),
    )


def as_declared(name: Name, rule: Rule) -> Rule:
    """With each value that the data's declaration forbids put at a near one."""

    def nearest(*point: int) -> int:
        value = rule(*point)
        near = (value, value + 1, -value, 1 - value, 2, -1)
        return next((x for x in near if meets(name, constant(x)) == TRUE), value)

    return nearest if name.declared else rule


def _with_sum(total: int, count: int) -> Iterator[tuple[int, ...]]:
    """All the sizes of that many with this sum, in order."""
    if count <= 1:
        yield (total,) * count
        return
    for first in range(1, total - count + 2):
        yield from ((first, *rest) for rest in _with_sum(total - first, count - 1))


def _data_text(recorders: dict[Name, _Recorder]) -> str:
    values = [
        f"{apply(Op.DATA, *point, detail=name)} = {value}"
        for name, recorder in recorders.items()
        for point, value in sorted(recorder.entries.items())
    ]
    if len(values) > _SHOWN:
        values[_SHOWN:] = ["and the rest of `sizes`"]
    return f", with {', '.join(values)}" if values else ""
