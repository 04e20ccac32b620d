"""The range of a Pyomo expression: as numbers, and in terms of mutable parameters."""

from collections.abc import Callable
from math import inf
from typing import Any

from pyomo.core.expr import identify_mutable_parameters, identify_variables, is_constant
from pyomo.repn import generate_standard_repn

from bicliques.models.libraries.adapter import not_affine
from bicliques.models.program.affine import Affine, Range


def range_of(item: Any, lasting: bool) -> Range:
    """A fixed variable may be freed later, so it counts by its bounds: always if the
    range must last, and otherwise if it has any."""
    if item.is_variable_type() and not item.fixed:
        return _declared(item)
    form = linear_form(item, lambda v: lasting or None not in v.bounds, numbers=True)
    ranges = dict(enumerate(map(_declared, form.linear_vars)))
    return Affine(list(ranges), form.linear_coefs, float(form.constant)).range(ranges)


def reach(item: Any) -> Any:
    """An expression that no value of the item passes in size, if the item is bounded
    and parameters can move its range. Otherwise None."""
    constant, terms = 0, [(1, item)]
    if not item.is_variable_type():
        form = linear_form(item, lambda _: True, numbers=False)
        constant = form.constant
        terms = list(zip(form.linear_coefs, form.linear_vars, strict=True))
    parts = [(c, v.lower, v.upper) for c, v in terms]
    numbers = [constant, *(x for part in parts for x in part)]
    if any(x is None for x in numbers) or all(map(is_settled, numbers)):
        return None
    return abs(constant) + sum(
        abs(c) * (abs(low) + abs(high)) for c, low, high in parts
    )


def is_settled(number: Any) -> bool:
    """Has it no mutable parameter? A bound that meets a domain is an expression."""
    return (
        is_constant(number) or next(identify_mutable_parameters(number), None) is None
    )


def linear_form(item: Any, frees: Callable[[Any], bool], numbers: bool) -> Any:
    """Pyomo's standard form, with some fixed variables left as variables."""
    freed = [v for v in identify_variables(item) if v.fixed and frees(v)]
    try:
        for variable in freed:
            variable.unfix()
        found = generate_standard_repn(item, compute_values=numbers, quadratic=False)
    finally:
        for variable in freed:
            variable.fixed = True
    if not found.is_linear():
        raise not_affine(item)
    return found


def _declared(variable: Any) -> Range:
    lower, upper = variable.bounds
    return Range(
        -inf if lower is None else lower,
        inf if upper is None else upper,
        variable.is_integer(),
    )
