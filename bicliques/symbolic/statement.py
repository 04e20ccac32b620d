"""A cover as a user states it: ranges of nodes and of levels, and two conditions."""

from collections.abc import Collection, Iterable, Sequence

from attrs import evolve, frozen
from more_itertools import duplicates_everseen

from bicliques.core.errors import InvalidInput
from bicliques.symbolic.bounds import at_least, is_surely_whole
from bicliques.symbolic.expressions import (
    FALSE,
    ONE,
    ZERO,
    Expr,
    Key,
    Name,
    Range,
    Values,
    apply,
    names_in,
    substituted,
    symbol,
)
from bicliques.symbolic.meaning import BINDERS, LOGARITHMS
from bicliques.symbolic.nodes import AnyNode, binding
from bicliques.symbolic.nodesets import NodeSet, Ranges
from bicliques.symbolic.reading import name_of
from bicliques.symbolic.unknowns import Symbolic
from bicliques.symbolic.writing import Span


@frozen
class Statement(Symbolic):
    """Each level puts a node in A where `a` holds, and in B where `b` does."""

    nodes: tuple[Range, ...]
    levels: tuple[Range, ...]
    a: Expr
    b: Expr

    @staticmethod
    def without_levels(nodes: tuple[Range, ...]) -> "Statement":
        taken = {x.key for x in _names_in(nodes, ())} | {x.index.key for x in nodes}
        [j] = apart([index_called("j")], taken)
        return Statement(nodes, (Range(j, ONE, ZERO),), FALSE, FALSE)

    @property
    def indices(self) -> list[Name]:
        return [one.index for one in (*self.nodes, *self.levels)]

    @property
    def unknowns(self) -> frozenset[Name]:
        used = _names_in([*self.nodes, *self.levels], [self.a, self.b])
        return used - set(self.indices)

    def replacing(self, values: Values) -> "Statement":
        """An index is renamed if a new value has a size of its name."""
        free = {name.key for name in self.unknowns}
        own = {key: value for key, value in values.items() if key in free}
        incoming = {name.key for name in names_in(own.values())}
        names = apart(self.indices, incoming, free)
        new = dict(zip(self.indices, names, strict=True))
        own |= {old.key: symbol(name) for old, name in new.items() if name != old}

        def changed(ranges: tuple[Range, ...]) -> tuple[Range, ...]:
            return tuple(
                Range(new[index], substituted(first, own), substituted(last, own))
                for index, first, last in ranges
            )

        a, b = substituted(self.a, own), substituted(self.b, own)
        return Statement(changed(self.nodes), changed(self.levels), a, b)

    def sides(self, node: AnyNode, level: Sequence[Expr]) -> tuple[Expr, Expr]:
        """The conditions that this node is in A of this level, and in B."""
        values = binding(tuple(map(symbol, self.indices)), (node, tuple(level)))
        return substituted(self.a, values), substituted(self.b, values)

    @property
    def finite_levels(self) -> tuple[Range, ...]:
        """Ranges that have all the levels, and no logarithm of 0."""
        return tuple(Range(x, first, _finite(last)) for x, first, last in self.levels)

    @property
    def depth(self) -> Expr:
        """At least the number of levels, and a plain number at every size."""
        if not self.levels:
            return ONE
        return Ranges.of(self.finite_levels).count


def _finite(x: Expr) -> Expr:
    """With the logarithm of at least 1 in the place of that of a whole number."""
    if x.op in LOGARITHMS and is_surely_whole(x.args[0]):
        return apply(x.op, at_least(1, x.args[0]), x.args[1])
    if x.op in BINDERS or not x.ops.intersection(LOGARITHMS):
        return x
    return apply(x.op, *map(_finite, x.args), detail=x.detail)


def _names_in(ranges: Iterable[Range], conditions: Iterable[Expr]) -> frozenset[Name]:
    ends = [end for _, first, last in ranges for end in (first, last)]
    return names_in([*ends, *conditions])


def check_indices(groups: Sequence[Sequence[Range]], *conditions: Expr) -> None:
    """The first group has the ranges of nodes. A range may depend on the earlier
    indices of its own group."""
    if not groups[0]:
        raise InvalidInput("nodes needs a range, as in [(v, 1, N)]")
    ranges = [one for group in groups for one in group]
    indices = [one.index for one in ranges]
    names = {*indices, *_names_in(ranges, conditions)}
    # Data may be called with several numbers of arguments.
    kinds = {(name.key, name.declared, name.is_data) for name in names}
    for text, _ in duplicates_everseen(sorted(key for key, *_ in kinds)):
        raise InvalidInput(f"two symbols are called {text}; make it only once")
    for index in duplicates_everseen(indices):
        raise InvalidInput(f"each range needs its own index, and two have {index.text}")
    for group in groups:
        for i, (index, first, last) in enumerate(group):
            later = set(indices) - {one.index for one in group[:i]}
            if early := later & (first.names | last.names):
                raise InvalidInput(
                    f"the range of {index.text} cannot depend on {min(early).text}"
                )


def apart(
    indices: Sequence[Name], clashing: Collection[Key], used: Collection[Key] = ()
) -> list[Name]:
    """The indices, with a nearby letter for any that clashes or repeats another."""
    taken = {*clashing, *used, *(index.key for index in indices)}
    found: list[Name] = []
    for index in indices:
        if index.key in clashing or index.key in (x.key for x in found):
            letters = "jilhmpq" if index.text in "jilhkm" else "vwustpq"
            texts = (*letters, *(f"{index.text}_{i}" for i in range(len(taken) + 1)))
            text = next(x for x in texts if (x, index.tag) not in taken)
            taken.add((index := evolve(index, text=text)).key)
        found.append(index)
    return found


def index_called(text: str) -> Name:
    """As a user would make it."""
    import sympy

    return name_of(sympy.Symbol(text, integer=True))


def lettered(nodes: NodeSet) -> tuple[Range, ...]:
    """Ranges within which the nodes lie, in the user's letters."""
    indices = list(map(index_called, nodes.letters))
    if isinstance(nodes, Ranges):
        each = zip(nodes.indices, indices, strict=True)
        indices = [own if own.declared else plain for own, plain in each]
    return nodes.hull(apart(indices, {name.key for name in nodes.unknowns}))


def spans_of(nodes: NodeSet) -> tuple[Span, ...]:
    return tuple(map(Span.of, lettered(nodes)))
