"""Is a formulation ideal? By exact enumeration of its relaxation's vertices."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from attrs import evolve, frozen

from bicliques.core.errors import InvalidInput
from bicliques.core.limits import check_limit
from bicliques.formulations.branches import constraints, coordinates
from bicliques.formulations.formulation import Formulation
from bicliques.formulations.polyhedra import load_ppl
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.exact import ExactSystem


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
    from bicliques.formulations import stated

    ppl = load_ppl()
    if isinstance(formulation, Formulation):
        if integers is not None:
            raise InvalidInput("integers applies only to sympy relations")
        formulation.template.check_rows_suffice()
        check_limit("vertices", formulation.system.width, "variables")
        if not formulation.system.integer.any():
            return Idealness(None)
        if own := formulation.template.stated:
            return _of_system(ppl, own.exact, list(own.columns))
        formulation = _rational(formulation).to_sympy()
    symbols = stated.variables(rows := stated.read(formulation))
    if not (whole := stated.integers_among(symbols, integers)):
        raise InvalidInput("no variable is an integer; list some as integers=[...]")
    return _of_system(ppl, stated.system_of(rows, symbols, whole)[0], symbols)


def _of_system(ppl: Any, system: ExactSystem, symbols: list[Any]) -> Idealness:
    whole = [j for j, flag in enumerate(system.integer) if flag]
    check_limit("vertices", len(symbols), "variables")
    check_limit("integers", len(whole), "integer variables")
    polyhedron = ppl.C_Polyhedron(len(symbols), "universe")
    bounds = zip(system.lower, system.upper, strict=True)
    for constraint in constraints(system.rows, dict(enumerate(bounds))):
        polyhedron.add_constraint(constraint)
    if polyhedron.is_empty():
        raise InvalidInput("the relaxation is infeasible, so it has no vertex")
    generators = polyhedron.minimized_generators()
    for found in generators:
        if found.is_line() and any(found.coefficients()[j] for j in whole):
            raise InvalidInput("the relaxation has no vertex; bound its integers")
    for found in generators:
        if found.is_point():
            vertex = coordinates(found, len(symbols))
            if any(vertex[j].denominator > 1 for j in whole):
                return Idealness(dict(zip(symbols, vertex, strict=True)))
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
