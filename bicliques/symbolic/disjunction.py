"""`SymbolicDisjunction`: a constraint's alternatives, for every size."""

from typing import cast

from attrs import frozen

from bicliques.core.disjunction import Construction, Disjunction, graph_of
from bicliques.core.errors import InvalidInput
from bicliques.symbolic.alternatives import Alternatives
from bicliques.symbolic.expressions import (
    FALSE,
    TRUE,
    Expr,
    Formula,
    Range,
    Values,
    symbol,
)
from bicliques.symbolic.graph import AnyGraph, Recipe, SymbolicGraph
from bicliques.symbolic.listing import Listing
from bicliques.symbolic.merging import members_of_each
from bicliques.symbolic.nodesets import Ranges
from bicliques.symbolic.reading import GivenRanges, Sympy, as_condition, as_ranges
from bicliques.symbolic.statement import apart, check_indices
from bicliques.symbolic.writing import Span


@frozen(init=False, repr=False)
class SymbolicDisjunction(SymbolicGraph):
    """Only the nodes of one alternative may be positive, for every size.

    `nodes` and `alternatives` are lists of ranges (index, first, last). An alternative
    has the nodes for which the condition `holds`. Two nodes conflict if none has both.

    >>> from sympy import symbols
    >>> N, v, i = symbols("N v i", integer=True)
    >>> pairs = SymbolicDisjunction([(v, 1, N)], [(i, 1, N)], (v >= i) & (v <= i + 1))
    >>> pairs.subs({N: 4})
    Disjunction([{1, 2}, {2, 3}, {3, 4}])
    """

    def __init__(self, nodes: GivenRanges, alternatives: GivenRanges, holds: Sympy):
        own, sets = as_ranges("nodes", nodes), as_ranges("alternatives", alternatives)
        condition = as_condition("holds", holds)
        if not sets:
            raise InvalidInput("alternatives needs a range, as in [(i, 1, N)]")
        check_indices([own, sets], condition)
        in_order = Formula(tuple(one.index for one in (*own, *sets)), condition)
        stated = Alternatives(Ranges.of(sets), Formula.of(len(own + sets), in_order))
        count = len(own)
        conflict = Formula.of(
            2 * count, lambda *ends: ~stated.share(ends[:count], ends[count:])
        )
        self.__attrs_init__(Ranges.of(own), conflict, alternatives=stated)

    @property
    def conflict_graph(self) -> SymbolicGraph:
        """The pairs of nodes that share no alternative."""
        recipe = Recipe(graph_of, Construction(".conflict_graph", (self,)), TRUE, FALSE)
        return SymbolicGraph.implicit(self.node_set, self.conflict, recipe)

    def instance(self, values: Values) -> Disjunction:
        if self.alternatives is None:
            return cast(Disjunction, super().instance(values))
        own, stated = (
            cast(Ranges, self.node_set).replacing(values),
            self.alternatives.replacing(values),
        )
        nodes = Listing.of(own.ranges, own.indices)
        sets = stated.indices.hull(stated.indices.names("alternative"))
        holds = stated.has(stated.indices.node("alternative"), own.own_node)
        each = Listing.of(sets, stated.indices.indices).points
        labels = nodes.labels
        members = members_of_each(each, own.ranges, nodes, holds)
        return Disjunction(map(labels.at, members), labels)

    def __repr__(self) -> str:
        if self.alternatives is None or self.title is not None:
            return super().__repr__()
        own, sets, holds = self.as_stated()
        nodes, alternatives = (
            [tuple(Span.of(x)) for x in ranges] for ranges in (own, sets)
        )
        return f"SymbolicDisjunction({nodes}, {alternatives}, {holds})"

    def as_stated(self) -> tuple[tuple[Range, ...], tuple[Range, ...], Expr]:
        """The three arguments that would state it, in the user's letters."""
        assert self.alternatives is not None
        own, sets = cast(Ranges, self.node_set), self.alternatives.indices
        names = apart([*own.indices, *sets.indices], {x.key for x in self.unknowns})
        count = len(own.indices)
        holds = self.alternatives.holds(*map(symbol, names))
        return own.hull(names[:count]), sets.hull(names[count:]), holds


def stated_parts(graph: AnyGraph) -> list[SymbolicDisjunction]:
    """The disjunctions within it whose being pairwise is yet to be shown."""
    if not isinstance(graph, SymbolicDisjunction):
        return []
    if graph.alternatives is not None:
        return [graph]
    return [part for operand in graph.operands for part in stated_parts(operand)]


def pairwise_if(graph: AnyGraph) -> Expr:
    """It is a pairwise disjunction where this holds, if its `stated_parts` are."""
    if isinstance(graph, SymbolicDisjunction):
        return TRUE if graph.recipe is None else graph.recipe.is_pairwise
    return TRUE if isinstance(graph, Disjunction) and graph.is_pairwise else FALSE
