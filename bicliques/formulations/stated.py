"""A user's own formulation, read from sympy relations with its numbers kept exact."""

import re
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from math import inf
from typing import Any, NamedTuple

import numpy as np
import sympy

from bicliques.core.arguments import items
from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Node, Nodes, show
from bicliques.formulations.template import Block, Purpose, Template, UserRows
from bicliques.linear.exact import ExactRow, ExactSystem, Number
from bicliques.linear.sparse import singles
from bicliques.linear.system import EQ, GE, LE
from bicliques.symbolic.reading import decimal_of

_SENSES = {sympy.Le: LE, sympy.Eq: EQ, sympy.Ge: GE}
_VARIABLES = (sympy.Symbol, sympy.Indexed)


class Linear(NamedTuple):
    """A relation, as terms by variable that are `sense` of `rhs`."""

    relation: Any
    terms: dict[Any, Fraction]
    sense: int
    rhs: Fraction


def of_relations(
    relations: Iterable[Any],
    weights: Mapping[Node, Any],
    integers: Iterable[Any] | None,
) -> tuple[Nodes, Template]:
    """The weights are the first columns, and the integers the last."""
    if not isinstance(weights, Mapping) or not weights:
        raise WrongType(
            f"weights must map each node to its symbol, not {weights!r:.60}"
        )
    nodes, own = Nodes.of(list(weights)), list(weights.values())
    for node, symbol in weights.items():
        if not isinstance(symbol, _VARIABLES):
            raise WrongType(f"the weight of {show(node)} is {symbol!r}, not a symbol")
        if symbol.is_zero is False:
            raise InvalidInput(
                f"the weight {symbol} is declared never to be 0; declare it nonnegative"
            )
    if len(set(own)) < len(own):
        raise InvalidInput("each node needs a weight of its own")
    rows = read(relations)
    used = variables(rows, own)
    whole = integers_among(used, integers)
    rest = sorted(set(used) - set(own), key=lambda x: (x in whole, _order(x)))
    exact, kept = system_of(rows, columns := own + rest, whole)
    count = len(whole - set(own))
    blocks = (
        Block.by_node("lambda", np.arange(len(own))),
        Block.by_number("u", len(rest) - count),
        Block.by_number("z", count),
    )
    stated = UserRows(tuple(columns), tuple(kept), exact)
    weighted = singles(np.arange(len(own))), np.zeros(len(own))
    purposes = np.full(len(kept), Purpose.OTHER, np.int8)
    system = exact.rounded()
    return nodes, Template(
        system, blocks, *weighted, None, stated=stated, purposes=purposes
    )


def read(relations: Iterable[Any]) -> list[Linear]:
    found = [
        _linear(one) for given in items("relations", relations) for one in _split(given)
    ]
    check_limit("symbolic", sum(len(row.terms) for row in found), "terms in sympy")
    return found


def variables(rows: list[Linear], more: Iterable[Any] = ()) -> list[Any]:
    """Those of the rows, in order. Two that print alike are a slip."""
    found = sorted({*more, *(x for row in rows for x in row.terms)}, key=_order)
    names: dict[Any, Any] = {}
    for x in found:
        if names.setdefault((str(x), getattr(x, "indices", ())), x) != x:
            raise InvalidInput(
                f"two different symbols are called {x}; make it only once"
            )
    return found


def integers_among(used: list[Any], integers: Iterable[Any] | None) -> set[Any]:
    """An `IndexedBase` stands for all its members."""
    if integers is None:
        return {x for x in used if x.is_integer}
    whole: set[Any] = set()
    lone = isinstance(integers, (*_VARIABLES, sympy.IndexedBase))
    for given in [integers] if lone else items("integers", integers):
        if not (meant := {x for x in used if given in (x, getattr(x, "base", x))}):
            raise InvalidInput(f"integers has {given!r}, which is in no relation")
        whole |= meant
    return whole


def system_of(
    rows: list[Linear], columns: list[Any], whole: set[Any]
) -> tuple[ExactSystem, list[Any]]:
    """The system, and the relations that are its rows. An inequality in one variable
    is a bound. So is a declared sign, since sympy makes `x >= 0` just True for it."""
    place = {x: j for j, x in enumerate(columns)}
    for x in columns:
        _check_declaration(x)
    lower: list[Number] = [_least(x, x in whole) for x in columns]
    upper: list[Number] = [-_least(-x, x in whole) for x in columns]
    exact, kept = [], []
    for relation, terms, sense, rhs in rows:
        if len(terms) == 1 and sense != EQ:
            [(x, c)] = terms.items()
            if sense * c > 0:
                lower[place[x]] = max(lower[place[x]], rhs / c)
            else:
                upper[place[x]] = min(upper[place[x]], rhs / c)
        elif terms:
            by_column = tuple((place[x], c) for x, c in terms.items())
            exact.append(ExactRow(by_column, sense, rhs))
            kept.append(relation)
    integer = tuple(x in whole for x in columns)
    return ExactSystem(tuple(lower), tuple(upper), integer, tuple(exact)), kept


def _least(x: Any, is_whole: bool) -> Number:
    if x.is_positive and is_whole:
        return 1
    return 0 if x.is_nonnegative else -inf


def _check_declaration(x: Any) -> None:
    """sympy has simplified by it, so it must be kept, and only a bound can be."""
    has_sign = x.is_positive or x.is_negative
    broken = [
        fact
        for fact in ("even", "odd", "prime", "composite", "irrational", "noninteger")
        if getattr(x, f"is_{fact}") and not x.is_zero
    ]
    if x.is_zero is False and not has_sign:
        broken.append("nonzero")
    if broken:
        raise InvalidInput(
            f"{x} is declared {broken[0]}, which no bound can say; declare it "
            "nonnegative or nonpositive at most, and write the rest as rows"
        )


def _order(x: Any) -> Any:
    """So that z2 comes before z10."""
    return [int(run) if run.isdigit() else run for run in re.split("([0-9]+)", str(x))]


def _split(relation: Any) -> Iterator[Any]:
    if isinstance(relation, sympy.And):
        yield from relation.args
    elif relation is not True and relation is not sympy.true:
        yield relation


def _linear(relation: Any) -> Linear:
    if relation is sympy.false:
        raise InvalidInput("a relation is False whatever the variables are")
    if type(relation) not in _SENSES:
        hint = "; for == write sympy.Eq" if relation is False else ""
        raise WrongType(f"{relation!r} is not a sympy Eq, <= or >={hint}")
    terms: dict[Any, Fraction] = {}
    for sign, side in (1, relation.lhs), (-1, relation.rhs):
        side = side.doit() if side.has(sympy.Sum) else side
        side = side.xreplace(
            {c: sympy.S(decimal_of(c)) for c in side.atoms(sympy.Float)}
        )
        for x, c in sympy.expand_mul(side).as_coefficients_dict().items():
            if not (c.is_Rational and (x == 1 or isinstance(x, _VARIABLES))):
                raise InvalidInput(
                    f"{relation} is not linear with rational coefficients"
                )
            terms[x] = terms.get(x, 0) + sign * Fraction(int(c.p), int(c.q))
    rhs, sense = -terms.pop(sympy.S.One, Fraction(0)), _SENSES[type(relation)]
    if not any(terms.values()) and (rhs != 0 if sense == EQ else sense * rhs > 0):
        raise InvalidInput(f"{relation} is False whatever the variables are")
    return Linear(relation, {x: c for x, c in terms.items() if c}, sense, rhs)
