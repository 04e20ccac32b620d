"""Is a formulation ideal? By exact enumeration of its relaxation's vertices."""

from collections.abc import Iterable
from fractions import Fraction
from math import lcm
from typing import Any

from attrs import evolve, frozen

from bicliques.core.arguments import items, require
from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.limits import check_limit
from bicliques.formulations.formulation import Formulation
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.union import PolytopeUnion


@frozen
class Idealness:
    """True if every vertex is integral. If not, `witness` is a fractional one."""

    witness: dict[Any, Fraction] | None

    def __bool__(self) -> bool:
        return self.witness is None


def is_ideal(
    formulation: Formulation | Iterable[Any], integers: Iterable[Any] | None = None
) -> Idealness:
    """Do the integer variables have whole values at every vertex of the relaxation?

    This takes a `Formulation`, or linear sympy relations, bounds included. For
    those, `integers` lists the integer variables; the default is the symbols that
    were made with `integer=True`. The witness maps each symbol to its value.

    >>> from bicliques import formulate, sos2
    >>> [bool(is_ideal(formulate(sos2(4), m))) for m in ("auto", "convex_combination")]
    [True, False]
    """
    import sympy

    ppl = require("ppl", "exact")
    if isinstance(formulation, Formulation):
        if integers is not None:
            raise InvalidInput("integers applies only to sympy relations")
        check_limit("vertices", formulation.system.width, "variables")
        if not formulation.system.integer.any():
            return Idealness(None)
        formulation = _rational(formulation).to_sympy()
    rows = [_row(relation) for relation in items("formulation", formulation)]
    used = {symbol for terms, _ in rows for symbol in terms if symbol != 1}
    symbols = sorted(used, key=sympy.default_sort_key)
    if integers is None:
        whole = [symbol for symbol in symbols if symbol.is_integer]
    else:
        whole = list(items("integers", integers))
        if strays := [symbol for symbol in whole if symbol not in used]:
            raise InvalidInput(f"integers has {strays[0]!r}, which is in no relation")
    if not whole:
        raise InvalidInput("no variable is an integer; list some as integers=[...]")
    check_limit("vertices", len(symbols), "variables")
    check_limit("integers", len(whole), "integer variables")
    polyhedron = ppl.C_Polyhedron(len(symbols), "universe")
    for terms, equal in rows:
        scale = lcm(*(c.denominator for c in terms.values()))
        *coefficients, constant = (int(terms.get(s, 0) * scale) for s in (*symbols, 1))
        side = ppl.Linear_Expression(coefficients, constant)
        polyhedron.add_constraint(side == 0 if equal else side >= 0)
    generators = polyhedron.minimized_generators()
    for found in generators:
        if found.is_line() and any(
            found.coefficients()[symbols.index(z)] for z in whole
        ):
            raise InvalidInput("the relaxation has no vertex; bound its integers")
    for found in generators:
        if found.is_point():
            values = (
                Fraction(int(c), int(found.divisor())) for c in found.coefficients()
            )
            vertex = dict(zip(symbols, values, strict=True))
            if any(vertex[z].denominator > 1 for z in whole):
                return Idealness(vertex)
    return Idealness(None)


def _rational(f: Formulation) -> Formulation:
    """With the nearest floats in the place of numbers such as pi."""
    if (region := f.region) is None:
        return f
    region.check_numeric()
    if all(isinstance(x, Fraction | float) for x in region.exact().flat):
        return f
    if isinstance(region, PiecewiseLinear):
        rounded = PiecewiseLinear(region.disjunction, region.points, region.inputs)
        return evolve(f, region=rounded)
    return evolve(
        f, region=PolytopeUnion(region.disjunction, region.points, region.rays)
    )


def _row(relation: Any) -> tuple[dict[Any, Fraction], bool]:
    """The terms of an expression that must be at least zero, or else exactly zero."""
    import sympy

    if relation is True or relation is sympy.true:
        return {}, False
    if not isinstance(relation, sympy.Eq | sympy.Le | sympy.Ge):
        raise WrongType(f"{relation!r} is not a sympy Eq, <= or >=")
    side = relation.lhs - relation.rhs
    side = side.xreplace(
        {c: sympy.Rational(repr(float(c))) for c in side.atoms(sympy.Float)}
    )
    side = sympy.expand_mul(-side if isinstance(relation, sympy.Le) else side)
    terms = {}
    for symbol, c in side.as_coefficients_dict().items():
        if symbol != 1 and not isinstance(symbol, sympy.Symbol | sympy.Indexed):
            raise InvalidInput(f"{relation} is not linear with rational coefficients")
        terms[1 if symbol == 1 else symbol] = Fraction(int(c.p), int(c.q))
    return terms, isinstance(relation, sympy.Eq)
