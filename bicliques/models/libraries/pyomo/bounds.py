"""The range of a Pyomo expression: as numbers, and in terms of mutable parameters."""

from collections.abc import Callable
from math import inf
from typing import Any

from pyomo.core import value
from pyomo.core.expr import identify_mutable_parameters, identify_variables, is_constant
from pyomo.repn import generate_standard_repn

from bicliques.core.errors import InvalidInput
from bicliques.models.libraries.adapter import not_affine
from bicliques.models.program.affine import Affine, Range


def range_of(item: Any, lasting: bool) -> Range:
    """A fixed variable may be freed later, so it counts by its bounds: always if the
    range must last, and otherwise if it has any."""
    if item.is_variable_type() and not item.fixed:
        return _declared(item)
    form = linear_form(
        item,
        lambda v: lasting or (v.lower is not None and v.upper is not None),
        numbers=True,
    )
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
    """Has it no mutable parameter? A bound that meets a domain is an expression. A unit
    counts as a parameter to Pyomo, but never changes."""
    return (
        is_constant(number)
        or all(
            not parameter.is_parameter_type()
            for parameter in identify_mutable_parameters(number)
        )
        or next(identify_mutable_parameters(number), None) is None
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
    lower, upper = (value_of(x, variable) for x in (variable.lower, variable.upper))
    lower, upper = -inf if lower is None else lower, inf if upper is None else upper
    return Range(*with_fixed_value(variable, lower, upper), variable.is_integer())


def value_of(bound: Any, variable: Any) -> float | None:
    if bound is None or type(bound) in (int, float):
        return bound  # type: ignore[no-any-return]
    if (found := value(bound, exception=False)) is None:
        raise InvalidInput(f"{variable.name} has the bound {bound}, which has no value")
    return float(found)


def with_fixed_value(variable: Any, lower: float, upper: float) -> tuple[float, float]:
    """Pyomo lets a variable be fixed outside its bounds, and then ignores them."""
    if variable.fixed and variable.value is not None:
        return min(lower, variable.value), max(upper, variable.value)
    return lower, upper
