"""`SymbolicGraph`: a constraint's conflicts, for every size."""

import sys
from collections.abc import Callable, Iterable
from itertools import repeat
from typing import Any

from attrs import field, frozen

from bicliques.core.disjunction import Construction, Disjunction
from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.graph import Graph
from bicliques.core.nodes import Array, Node, counted
from bicliques.symbolic.nodesets import (
    NodeSet,
    Ranges,
    Tuples,
    coordinates,
    filled,
    shape_of,
)
from bicliques.symbolic.statement import (
    ForEverySize,
    Named,
    Span,
    Stated,
    as_condition,
    as_number,
    as_spans,
    is_sympy,
    replaced,
    unknowns_in,
)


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

    nodes: tuple[Span, ...]
    condition: Any  # on the two `ends`
    # For a named constraint: the call that made it, and what repeats that call.
    made_by: Construction | None = None
    build: Callable[..., Any] | None = field(default=None, eq=False)
    is_pairwise: bool | None = field(default=None, eq=False)  # if that is known
    has_tuples: bool = False  # even with one range, as a grid with one axis has

    def __init__(self, nodes: Iterable[Any], conflict: Callable[[Any, Any], Any]):
        import sympy

        spans = as_spans("nodes", nodes)
        Stated(spans, (), sympy.true, sympy.true).check_indices()
        if not callable(conflict):
            raise WrongType(f"conflict must be a function of two nodes, not {conflict}")
        found = conflict(*_ends(len(spans)))
        condition = as_condition("what conflict gives", found)
        Stated(spans, (), condition, sympy.true).check_indices()
        for span in spans:
            if condition.has(span.symbol):
                raise InvalidInput(
                    f"conflict must use its two arguments, not the index {span.symbol}"
                )
        self.__attrs_init__(spans, condition)

    @staticmethod
    def of_constraint(
        shape: Any,
        conflict: Callable[[Any, Any], Any],
        build: Callable[..., Any],
        made_by: Construction,
        is_pairwise: bool = True,
    ) -> "SymbolicGraph":
        """A named constraint, whose nodes run from 1, or (1, 1, ...), to `shape`."""
        import sympy

        sizes, has_tuples = coordinates(shape), type(shape) is tuple
        indices = coordinates(_ends(len(sizes), "index")[0])
        spans = tuple(map(Span, indices, repeat(sympy.S.One), sizes))
        condition = conflict(*_ends(len(sizes)))
        return _of(spans, condition, made_by, build, is_pairwise or None, has_tuples)

    @property
    def ends(self) -> tuple[Node, Node]:
        return _ends(len(self.nodes))

    @property
    def node_set(self) -> NodeSet:
        if self.made_by is None:
            return Ranges.of(self.nodes)
        axes = tuple(Ranges.upto(span.high) for span in self.nodes)
        return Tuples(axes).simplified() if self.has_tuples else axes[0]

    @property
    def sizes(self) -> list[Any]:
        """The arguments of a named constraint that must be whole numbers from 1."""
        return list(filter(is_sympy, self.made_by.arguments if self.made_by else ()))

    def has_edge(self, u: Node, v: Node) -> Any:
        """The sympy condition that both are nodes, and that they conflict."""
        import sympy

        from bicliques.symbolic.expressions import at

        nodes, ends = self.node_set, coordinates(self.ends)
        if not shape_of(u) == shape_of(v) == shape_of(nodes.pattern()):
            raise InvalidInput(
                f"a node here has {counted(len(self.nodes), 'coordinate')}, unlike in "
                f"{u!r} and {v!r}"
            )
        u, v = (
            filled(node, (as_number("a coordinate", x) for x in coordinates(node)))
            for node in (u, v)
        )
        needed = nodes.contains(u) & nodes.contains(v)
        if self.made_by is None:
            needed &= sympy.Or(*map(sympy.Ne, coordinates(u), coordinates(v)))
        if needed is sympy.false:
            return needed
        ways = (dict(zip(ends, coordinates(x), strict=True)) for x in ((u, v), (v, u)))
        return needed & sympy.Or(*(at(self.condition, way) for way in ways))

    @property
    def _stated(self) -> Stated:
        """So that it is substituted as a cover is, with the ends for the levels."""
        zero = self.nodes[0].low * 0
        ends = tuple(Span(x, zero, zero) for x in coordinates(self.ends))
        return Stated(self.nodes, ends, self.condition, self.condition)

    @property
    def unknowns(self) -> frozenset[Any]:
        return self._stated.unknowns | unknowns_in(self.made_by)

    def replacing(self, named: Named) -> "SymbolicGraph":
        stated, made_by = self._stated.replacing(named), self.made_by
        if made_by is not None:
            made_by = made_by._replace(arguments=replaced(made_by.arguments, named))
        rest = self.build, self.is_pairwise, self.has_tuples
        return _of(stated.nodes, stated.a, made_by, *rest)

    def instance(self) -> Graph | Disjunction:
        from bicliques.symbolic.instance import graph_instance

        if self.made_by is None or self.build is None:
            return graph_instance(self.nodes, self.ends, self.condition)
        made: Disjunction = self.build(
            *self.made_by.arguments, **dict(self.made_by.keywords)
        )
        return made

    def __repr__(self) -> str:
        if self.made_by is not None:
            return str(self.made_by)
        from bicliques.symbolic.expressions import at

        ends = coordinates(self.ends)
        letters = {x: type(x)(x.name.replace("the end ", "")) for x in ends}
        shown = at(self.condition, letters)
        return f"SymbolicGraph({list(map(tuple, self.nodes))}, lambda a, b: {shown})"


def _of(*fields: Any) -> SymbolicGraph:
    made = object.__new__(SymbolicGraph)
    made.__attrs_init__(*fields)
    return made


def _ends(count: int, what: str = "end") -> tuple[Node, Node]:
    """Two nodes of symbols, whose names no size of a user's has."""
    import sympy

    def node(letter: str) -> Node:
        name = f"the {what} {letter}"
        if count > 1:
            return tuple(
                sympy.Symbol(f"{name}[{i}]", integer=True) for i in range(count)
            )
        return sympy.Symbol(name, integer=True)

    return node("a"), node("b")


def is_sympy_function(value: object) -> bool:
    if isinstance(value, CellData):
        return True
    sympy = sys.modules.get("sympy")  # if it is not loaded, the value is not its
    return bool(sympy and isinstance(value, sympy.Lambda | sympy.FunctionClass))


@frozen(repr=False)
class CellData:
    """A number for each cell of a grid, as an expression in the first of `_ends`."""

    expression: Any

    @staticmethod
    def of(function: Any) -> "CellData":
        if isinstance(function, CellData):
            return function
        return CellData(function(*_ends(2, "cell")[0]))

    def at(self, x: Any, y: Any) -> Any:
        from bicliques.symbolic.expressions import at

        return at(self.expression, dict(zip(_ends(2, "cell")[0], (x, y), strict=True)))

    def table(self, m: int, n: int) -> Array:
        """Its values on a grid of m x n nodes."""
        from bicliques.symbolic.instance import tabulated

        return tabulated(self.expression, _ends(2, "cell")[0], (m - 1, n - 1))

    @property
    def function(self) -> Any:
        """The undefined function that it is, or None if it is anything more."""
        kind = self.expression.func
        is_plain = self.unknowns == {kind} and self == CellData.of(kind)
        return kind if is_plain else None

    @property
    def unknowns(self) -> frozenset[Any]:
        return unknowns_in(self.expression) - set(_ends(2, "cell")[0])

    def replacing(self, named: Named) -> "CellData":
        return CellData(replaced(self.expression, named))

    def __repr__(self) -> str:
        import sympy

        x, y = sympy.symbols("x y")
        return str(self.function or sympy.Lambda((x, y), self.at(x, y)))
