"""A formulation in sympy's terms, with exact numbers kept exact."""

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from itertools import takewhile
from math import inf
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from bicliques.core.arguments import expect, one_of
from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Node, Nodes, show
from bicliques.formulations.template import Template, UserRows
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.exact import Number
from bicliques.linear.system import EQ, GE, LE

Exact: TypeAlias = Any  # a Fraction, or an expression of sympy's
Terms = list[tuple[int, Exact]]


def decimal(value: Exact | float) -> Exact:
    """The number that was most likely meant: 1/10 for the float 0.1."""
    return Fraction(repr(float(value))) if isinstance(value, float) else value


def exact_rows(
    linked: Template, region: PolytopeUnion | None
) -> list[tuple[Terms, Exact]]:
    """Each row's terms and right-hand side, from the numbers as they were given."""
    system = linked.system
    rows: list[tuple[Terms, Exact]] = []
    if region is not None:  # the first rows define the coordinates
        table = np.array([list(map(decimal, row)) for row in region.exact()], object)
        n = len(region.nodes)
        link = linked.link(table[:n])
        first = system.width - region.dimension
        columns = [*link.columns.tolist(), *range(first - len(region.rays), first)]
        left = link.coordinates
        for i, row in enumerate(np.hstack([link.coefficients, table[n:].T[left]])):
            terms = [(j, -c) for j, c in zip(columns, row, strict=True) if c != 0]
            rows.append(([(first + left[i], Fraction(1)), *terms], link.constants[i]))
    for i in range(len(rows), len(system.rows)):
        terms = [(j, decimal(c)) for j, c in system.rows.terms(i)]
        rows.append((terms, decimal(float(system.rhs[i]))))
    return rows


def subscript(label: Node) -> Any:
    """A label as a sympy atom. Text is kept as text, and never parsed."""
    import sympy

    if isinstance(label, int) and not isinstance(label, bool):
        return sympy.Integer(label)
    if isinstance(label, Fraction):
        return sympy.Rational(label.numerator, label.denominator)
    if type(label) is tuple:
        return sympy.Tuple(*map(subscript, label))
    return sympy.core.symbol.Str(label if isinstance(label, str) else show(label))


def node_subscripts(nodes: Nodes) -> list[tuple[Any, ...]]:
    """Each node's subscripts: the entries of a tuple, if that keeps them distinct."""
    found = [
        tuple(map(subscript, v)) if type(v) is tuple and v else (subscript(v),)
        for v in nodes
    ]
    if len(set(found)) == len(found):
        return found
    seen: dict[Any, int] = {}
    for i, label in enumerate(nodes):
        text = show(label)
        seen[text] = seen.get(text, -1) + 1
        found[i] = (subscript(text + "'" * seen[text]),)
    return found


class Sides(NamedTuple):
    """A row, as the terms on each side."""

    left: list[Any]
    sense: int
    right: list[Any]


class Symbolic:
    """The symbols and the two sides of each row of a whole formulation."""

    def __init__(
        self,
        linked: Template,
        nodes: Nodes,
        region: PolytopeUnion | None,
        renamed: Mapping[str, Any] | None,
    ):
        import sympy

        self.sympy, self.linked, self.nodes, self.region = sympy, linked, nodes, region
        plain = self._bases()
        self.names = {symbol: symbol for symbol in plain}
        self.typeset: set[str] = set()  # the names that came as sympy's symbols
        for old, new in expect("symbols", renamed or {}, Mapping).items():  # type: ignore[type-abstract]
            if not isinstance(new, str | sympy.Symbol | sympy.IndexedBase):
                raise WrongType(f"symbols[{old!r}] must be a name, not {new!r}")
            self.names[one_of("a key of symbols", old, list(plain))] = str(new)
            self.typeset |= set() if isinstance(new, str) else {str(new)}
        if len(set(self.names.values()) - {""}) < len(plain):
            raise InvalidInput(
                f"each symbol needs a name of its own, unlike in {self.names}"
            )
        self.bases = {old: _called(x, self.names[old]) for old, x in plain.items()}

    @staticmethod
    def of(linked: Template, *rest: Any) -> "Symbolic":
        linked.check_rows_suffice()
        return (Symbolic if linked.stated is None else _AsStated)(linked, *rest)

    def _bases(self) -> dict[str, Any]:
        found, start = {}, 0
        for block in filter(len, self.linked.blocks):
            lone = not block.numbers.size and not block.at.size
            kind = self.sympy.Symbol if lone else self.sympy.IndexedBase
            assumed = {"integer": True} if self.linked.system.integer[start] else {}
            found[block.symbol] = kind(block.symbol, **assumed)
            start += len(block)
        return found

    @cached_property
    def columns(self) -> list[Any]:
        """The symbol of each column."""
        check_limit("symbolic", len(self.linked.system.rows.columns), "terms in sympy")
        labels, found = node_subscripts(self.nodes), []
        for block in self.linked.blocks:
            for row in block.subscripts(labels):
                flat = (*row[:-1], *row[-1]) if len(block.at) else tuple(row)
                base = self.bases[block.symbol]
                found.append(self.sympy.Indexed(base, *flat) if flat else base)
        taken = {str(s) for s in self.region.free_symbols} if self.region else set()
        if taken and (both := taken.intersection(map(str, found))):
            raise InvalidInput(
                f"{min(both)} is both in the data and a variable of the formulation; "
                "rename the variable with symbols="
            )
        return found

    @cached_property
    def sides(self) -> list[Sides]:
        """Each row's terms on the left, its sense, and its terms on the right."""
        columns, found, rounded = self.columns, [], []
        if self.region is not None:
            axes = self.region.exact().T[
                self.linked.link(self.region.points).coordinates
            ]
            rounded = [float in set(map(type, axis)) for axis in axes]
        for i, (terms, constant) in enumerate(exact_rows(self.linked, self.region)):
            split, inexact = self._subject(terms), i < len(rounded) and rounded[i]
            left = [self._number(c, inexact) * columns[j] for j, c in terms[:split]]
            right = [self._number(-c, inexact) * columns[j] for j, c in terms[split:]]
            right[:0] = [self._number(constant, inexact)] if constant != 0 else []
            found.append(Sides(left, int(self.linked.system.senses[i]), right))
        return found

    def _subject(self, terms: Terms) -> int:
        """How many terms a row is about: the first, positive ones of one symbol."""
        symbol = self.linked.symbols
        same = (symbol[j] == symbol[terms[0][0]] and c > 0 for j, c in terms)
        return sum(takewhile(bool, same))

    def _number(self, value: Exact, inexact: bool) -> Any:
        if not isinstance(value, int | Fraction):
            return value
        if inexact and (value.denominator > 1 or abs(value.numerator) >= 2**53):
            return self.sympy.Float(float(value))
        return self.sympy.Rational(value.numerator, value.denominator)

    def relations(self) -> list[Any]:
        sympy = self.sympy
        kinds = {LE: sympy.Le, EQ: sympy.Eq, GE: sympy.Ge}
        found = [
            kinds[sense](sympy.Add(*left), sympy.Add(*right), evaluate=False)
            for left, sense, right in self.sides
        ]
        for symbol, ends in zip(self.columns, self.bounds(), strict=True):
            for kind, end in zip((sympy.Ge, sympy.Le), ends, strict=True):
                if -inf < end < inf:
                    found.append(kind(symbol, sympy.Rational(end), evaluate=False))
        return found

    def column_bases(self) -> list[Any]:
        return [self.bases[symbol] for symbol in self.linked.symbols]

    def bounds(self) -> list[tuple[Number, Number]]:
        """Those of each column that the rows do not imply."""
        system = self.linked.system
        upper = np.where(system.integer, system.upper, inf)
        return list(zip(system.lower.tolist(), upper.tolist(), strict=True))


class _AsStated(Symbolic):
    """A user's own, in their symbols and with each row as they wrote it."""

    @property
    def stated(self) -> UserRows:
        assert self.linked.stated is not None
        return self.linked.stated

    def _bases(self) -> dict[str, Any]:
        return {base_of(x).name: base_of(x) for x in self._declared}

    @cached_property
    def _declared(self) -> list[Any]:
        """The user's symbols. Where `integers=` overruled what one was declared to be,
        it is declared anew, so that the relations alone say which are the integers."""

        def declared(x: Any, is_integer: bool) -> Any:
            if bool(x.is_integer) == is_integer:
                return x
            base = type(base_of(x))(base_of(x).name, integer=is_integer or None)
            return base[x.indices] if x.is_Indexed else base

        return list(map(declared, self.stated.columns, self.stated.exact.integer))

    def __init__(self, *given: Any):
        super().__init__(*given)
        self.typeset |= {old for old, new in self.names.items() if old == new}

    @cached_property
    def columns(self) -> list[Any]:
        def renamed(x: Any) -> Any:
            if self.names[name := base_of(x).name] == name:
                return x
            return self.bases[name][x.indices] if x.is_Indexed else self.bases[name]

        return list(map(renamed, self._declared))

    @cached_property
    def sides(self) -> list[Sides]:
        names = dict(zip(self.stated.columns, self.columns, strict=True))
        place = {x: j for j, x in enumerate(self.stated.columns)}

        def terms(side: Any) -> list[Any]:
            """A constant first, and then by column."""
            side = side.doit() if side.has(self.sympy.Sum) else side
            each = self.sympy.Add.make_args(self.sympy.expand_mul(side))
            ordered = sorted(each, key=lambda t: place.get(t.as_coeff_Mul()[1], -1))
            return [term.xreplace(names) for term in ordered if term != 0]

        pairs = zip(self.stated.relations, self.stated.exact.rows, strict=True)
        return [Sides(terms(x.lhs), row.sense, terms(x.rhs)) for x, row in pairs]

    def column_bases(self) -> list[Any]:
        return list(map(base_of, self.columns))

    def bounds(self) -> list[tuple[Number, Number]]:
        return list(zip(self.stated.exact.lower, self.stated.exact.upper, strict=True))


def base_of(variable: Any) -> Any:
    return getattr(variable, "base", variable)


def _called(base: Any, name: str) -> Any:
    return base if base.name == name else type(base)(name, **base.assumptions0)
