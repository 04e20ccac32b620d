"""`SymbolicGraph`: a constraint's conflicts, for every size."""

from collections.abc import Callable
from itertools import permutations
from typing import TYPE_CHECKING, Any, Self, TypeAlias, cast

from attrs import asdict, field, frozen

from bicliques.core.disjunction import Construction, Disjunction, graph_of
from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.graph import Graph
from bicliques.core.nodes import Nodes, counted
from bicliques.symbolic import listing
from bicliques.symbolic.alternatives import Alternatives
from bicliques.symbolic.bounds import Interval, as_sizes, is_surely, without_the_obvious
from bicliques.symbolic.expressions import (
    FALSE,
    Expr,
    Formula,
    Key,
    Name,
    Values,
    substituted,
    symbol,
)
from bicliques.symbolic.nodes import (
    AnyNode,
    NoFormula,
    are_equal,
    coordinates,
    filled,
    shape_of,
)
from bicliques.symbolic.nodesets import LabelSet, NodeSet, Ranges
from bicliques.symbolic.reading import (
    GivenRanges,
    Sympy,
    as_condition,
    as_number,
    as_ranges,
    name_of,
)
from bicliques.symbolic.statement import check_indices, spans_of
from bicliques.symbolic.unknowns import ForEverySize, ordinary, replaced, unknowns_in
from bicliques.symbolic.values import check_arity
from bicliques.symbolic.windows import written_out
from bicliques.symbolic.writing import Span, to_sympy

if TYPE_CHECKING:
    import sympy

_MOST_EDGES = 2000  # of an ordinary graph, if a formula is to list them


@frozen
class Recipe:
    """How a named constraint is built: `function` repeats the `call` on numbers. It
    refuses unless `requires` holds. Its result is pairwise where `is_pairwise` does."""

    function: Callable[..., Graph | Disjunction] = field(eq=False)
    call: Construction
    requires: Expr
    is_pairwise: Expr


@frozen(init=False, repr=False)
class SymbolicGraph(ForEverySize):
    """Nodes in these ranges, of which two conflict where a condition holds.

    `conflict` is called once, on two symbols, or on two tuples of them if there are
    several ranges. Two different nodes conflict if it holds either way round.

    >>> from sympy import symbols
    >>> N, v = symbols("N v", integer=True)
    >>> SymbolicGraph([(v, 1, N)], lambda a, b: b - a >= 2).subs({N: 4})
    Graph([1, 2, 3, 4], [(1, 3), (1, 4), (2, 4)])
    """

    node_set: NodeSet
    conflict: Formula  # of the coordinates of one node, and then of the other
    recipe: Recipe | None = None
    title: str | None = field(default=None, eq=False)
    alternatives: Alternatives | None = None  # of a disjunction that has no recipe

    def __init__(self, nodes: GivenRanges, conflict: Callable[..., Sympy]):
        ranges = as_ranges("nodes", nodes)
        check_indices([ranges])
        if not callable(conflict):
            raise WrongType(f"conflict must be a function of two nodes, not {conflict}")
        node_set = Ranges.of(ranges)
        formula = Formula.of(
            2 * len(ranges), lambda *ends: _called(conflict, node_set, ends)
        )
        check_indices([ranges], formula.body)
        for index in formula.names.intersection(node_set.indices):
            raise InvalidInput(
                f"conflict must use its two arguments, not the index {index.text}"
            )
        is_loaded = isinstance(conflict, Formula)
        if not is_loaded and is_meant_for_one_order(formula):
            raise InvalidInput(
                "conflict is tried both ways round, and one way it holds however far "
                "apart the nodes are; use abs, as in abs(b - a) < 2, or add & (a < b)"
            )
        self.__attrs_init__(node_set, formula)

    @classmethod
    def implicit(
        cls, node_set: NodeSet, conflict: Formula, recipe: Recipe | None = None
    ) -> Self:
        made = object.__new__(cls)
        made.__attrs_init__(node_set, conflict, recipe)
        return made

    def changed(self, **changes: object) -> Self:
        made = object.__new__(type(self))
        fields: dict[str, Any] = asdict(self, recurse=False) | changes
        made.__attrs_init__(**fields)
        return made

    def named(self, name: str) -> Self:
        """An equal constraint, which prints by this name."""
        return self.changed(title=str(name))

    @property
    def operands(self) -> "list[AnyGraph]":
        """Those that it is composed of."""
        given = self.recipe.call.arguments if self.recipe else ()
        return [x for x in given if isinstance(x, SymbolicGraph | Graph | Disjunction)]

    @property
    def nodes(self) -> tuple[Span, ...]:
        """The range of each coordinate."""
        return spans_of(self.node_set)

    @property
    def sizes(self) -> list["sympy.Expr"]:
        """The arguments of a named constraint that must be whole numbers from 1."""
        given = self.recipe.call.arguments if self.recipe else ()
        return [to_sympy(x) for x in given if isinstance(x, Expr)]

    @property
    def is_pairwise(self) -> bool | None:
        """True for a named constraint that is so at every size; and else None."""
        is_known = all(getattr(x, "is_pairwise", False) for x in self.operands)
        return (is_known and self.recipe and is_surely(self.recipe.is_pairwise)) or None

    def is_edge(self, u: AnyNode, v: AnyNode) -> Expr:
        """The condition that both are nodes, and that they conflict."""
        are_nodes = self.node_set.contains(u) & self.node_set.contains(v)
        if are_nodes == FALSE:
            return FALSE
        one_way, other_way = coordinates((u, v)), coordinates((v, u))
        conflict = self.conflict(*one_way) | self.conflict(*other_way)
        return are_nodes & ~are_equal(u, v) & conflict

    def has_edge(self, u: object, v: object) -> "sympy.Basic":
        """The sympy condition that both are nodes, and that they conflict."""
        if not shape_of(u) == shape_of(v) == self.node_set.shape:
            count = counted(len(self.node_set.letters), "coordinate")
            raise InvalidInput(f"a node here has {count}, unlike in {u!r} and {v!r}")
        return to_sympy(written_out(self.is_edge(as_node(u), as_node(v))))

    @property
    def unknowns(self) -> frozenset[Name]:
        arguments = self.recipe.call.arguments if self.recipe else ()
        return unknowns_in((self.node_set, self.conflict, arguments, self.alternatives))

    def replacing(self, values: Values) -> Self:
        recipe = self.recipe
        if recipe is not None:
            call = recipe.call._replace(
                arguments=replaced(recipe.call.arguments, values)
            )
            conditions = replaced((recipe.requires, recipe.is_pairwise), values)
            recipe = Recipe(recipe.function, call, *conditions)
        node_set, conflict = replaced((self.node_set, self.conflict), values)
        sets = replaced(self.alternatives, values)
        return self.changed(
            node_set=node_set, conflict=conflict, recipe=recipe, alternatives=sets
        )

    def instance(self, values: Values) -> Graph | Disjunction:
        if self.recipe is None:
            nodes = cast(Ranges, self.node_set).replacing(values)
            return listing.listed_graph(nodes, replaced(self.conflict, values))
        call = self.recipe.call
        arguments = (ordinary(argument, values) for argument in call.arguments)
        return self.recipe.function(*arguments, **dict(call.keywords))

    def __repr__(self) -> str:
        if self.title is not None:
            return self.title
        if self.recipe is not None and self.recipe.call.function.startswith("."):
            return f"{self.operands[0]}{self.recipe.call.function}"
        if self.recipe is not None:
            return str(self.recipe.call)
        count = len(self.nodes)
        texts = [f"{x}[{i}]" if count > 1 else x for x in "ab" for i in range(count)]
        shown = self.conflict(*(symbol(Name(text, "end")) for text in texts))
        return f"SymbolicGraph({list(map(tuple, self.nodes))}, lambda a, b: {shown})"


AnyGraph: TypeAlias = SymbolicGraph | Graph | Disjunction


def as_node(given: object) -> AnyNode:
    if type(given) is tuple:
        return tuple(map(as_node, given))
    return as_number("a coordinate", given)


def nodes_of_graph(graph: AnyGraph) -> NodeSet:
    if isinstance(graph, SymbolicGraph):
        return graph.node_set
    return LabelSet.of(graph.nodes)


def diagonals_of(graph: object) -> frozenset[Name]:
    """The data that gives a triangulation's diagonals, and so must be 0 or 1."""
    if not isinstance(graph, SymbolicGraph) or graph.recipe is None:
        return frozenset()
    formulas = (x for x in graph.recipe.call.arguments if isinstance(x, Formula))
    own = frozenset(filter(None, (formula.plain_data for formula in formulas)))
    return own.union(*map(diagonals_of, graph.operands))


def is_edge(graph: AnyGraph, u: AnyNode, v: AnyNode) -> Expr:
    if isinstance(graph, SymbolicGraph):
        return graph.is_edge(u, v)
    edges = graph_of(graph).edges
    if len(edges) > _MOST_EDGES:
        raise NoFormula(f"{graph!r} has too many edges to list for the solver")
    both_ways = Nodes(way for edge in edges for way in (edge, edge[::-1]))
    return LabelSet(both_ways).contains((u, v))


def _called(
    conflict: Callable[..., Sympy], nodes: Ranges, ends: tuple[Expr, ...]
) -> Expr:
    if isinstance(conflict, Formula):  # which `load` gives
        return conflict(*ends)
    check_arity("conflict", conflict, 2)
    count = len(ends) // 2
    a, b = (filled(nodes.shape, iter(half)) for half in (ends[:count], ends[count:]))
    found, meanings = on_symbols("conflict", conflict, a, b)
    return substituted(as_condition("what conflict gives", found), meanings)


def on_symbols(
    called: str, function: Callable[..., object], *nodes: AnyNode
) -> tuple[object, Values]:
    """What a user's function gives for nodes of new sympy symbols, and what each of
    those stands for."""
    import sympy

    meanings: dict[Key, Expr] = {}

    def shown(node: AnyNode) -> object:
        if isinstance(node, tuple):
            return tuple(map(shown, node))
        dummy = sympy.Dummy(integer=True)
        meanings[name_of(dummy).key] = node
        return dummy

    try:
        return function(*map(shown, nodes)), meanings
    except TypeError as error:
        if "truth value" not in str(error):
            raise
        raise WrongType(
            f"{called} is called on symbols, so it cannot use if, and, or, min, max or "
            "1 < x < 4; write (1 < x) & (x < 4), and use sympy's Min, Max and Piecewise"
        ) from None


def is_meant_for_one_order(conflict: Formula) -> bool:
    """`b - a < 2` is: it holds of every a > b, and only for a < b does the gap count.
    `a < b` and `b - a >= 2` are not."""
    count = len(conflict.parameters) // 2
    node = [symbol(Name(f"v{i}", "any node")) for i in range(count)]
    gap = symbol(Name("gap", "any size"))

    def about(name: Name) -> Interval:
        return Interval(1) if name == gap.name else as_sizes(name)

    # On several axes, `(a[0] < b[0]) | ...` is a fair way to part the rows. Unlike a
    # condition of nearness, it does not hold between a node and itself.
    if count > 1 and not is_surely(conflict(*node, *node)):
        return False
    for axis in range(count):
        further = [x + gap if i == axis else x for i, x in enumerate(node)]
        for one, other in permutations([node, further]):
            reverse = without_the_obvious(conflict(*other, *one), about)
            if is_surely(conflict(*one, *other), about) and gap.name in reverse.names:
                return True
    return False
