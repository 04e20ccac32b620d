"""The arguments of `add_to`, as labelled arrays of things and affine expressions."""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from math import inf, isfinite, isnan
from numbers import Real
from typing import NamedTuple

import numpy as np

from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.nodes import Nodes, counted
from bicliques.formulations.formulation import Formulation
from bicliques.geometry.union import PolytopeUnion
from bicliques.models.add.gather import gather
from bicliques.models.added.insertion import Addable
from bicliques.models.libraries.adapter import Adapter
from bicliques.models.libraries.labelled import Labelled
from bicliques.models.program.affine import ONE, VACANT, Affine, number

_THING = "thing must be a PolytopeUnion, Disjunction, Cover, Scheme or Formulation"
_VARIABLE = "expected this model's variables or affine expressions"
_BOUND = "bounds must be numbers: an upper bound, or a tuple (lower, upper)"
_ALWAYS = Labelled([ONE])


class GivenBounds(NamedTuple):
    """Those of `bounds=`. An end that was not given is infinite."""

    lower: Labelled[float]
    upper: Labelled[float]
    parameters: Sequence[object] = ()  # a place that old pickles fill


class Arguments(NamedTuple):
    """`nodes` is given for a bare disjunction. Its variables are an array for each
    node, or one array that has an axis for the nodes."""

    things: Labelled[Addable]
    variables: list[Labelled[Affine]]
    switches: Labelled[Affine]
    nodes: Nodes | None = None
    bounds: GivenBounds | None = None

    @property
    def has_node_axis(self) -> bool:
        one = len(self.variables) == 1 and bool(self.variables[0].axes)
        return one and self.nodes is not None


def region_of(thing: Addable) -> PolytopeUnion | None:
    found = thing.region if isinstance(thing, Formulation) else thing
    return found if isinstance(found, PolytopeUnion) else None


def read_arguments(
    adapter: Adapter,
    thing: object,
    variables: Sequence[object],
    active: object,
    bounds: object,
) -> Arguments:
    things = gather(_THING, thing, _thing)
    present = [one for one in things.items if one is not None]
    read = partial(_expression, adapter)
    switches = _ALWAYS
    if active is not None:
        switches = gather(_VARIABLE, active, lambda x: ONE if x is None else read(x))
    if not present:
        return Arguments(
            things, [gather(_VARIABLE, x, read) for x in variables], switches
        )

    first, needs = present[0], set(map(_needs, present))
    if len(needs) > 1:
        raise InvalidInput("the things must all take the same number of variables")
    count, bare = needs.pop()
    if (
        not bare
        and len(variables) == 1 < count
        and isinstance(variables[0], list | tuple)
    ):
        variables = variables[0]
    arrays = [gather(_VARIABLE, x, read) for x in variables]
    given = [x for array in arrays for x in array.items if x]
    if given and not any(x.variables or x is VACANT for x in given):
        raise InvalidInput(
            "no variable was given: a number is a constant, and never the index of a "
            "column; pass the model's own variables"
        )
    if bounds is not None and not (bare and arrays):
        raise InvalidInput("bounds applies only to a bare disjunction's variables")
    arguments = Arguments(
        things,
        arrays,
        switches,
        first.nodes if bare else None,
        _bounds(adapter, bounds),
    )
    if arguments.has_node_axis:
        if any(one.nodes != first.nodes for one in present):
            raise InvalidInput(
                "one array of variables needs the same nodes in each thing"
            )
    elif len(arrays) != count and (arrays or not bare):
        raise InvalidInput(
            f"{first!r} takes {counted(count, 'variable')}, "
            f"one a {'node' if bare else 'coordinate'}, not {len(arrays)}"
        )
    return arguments


def _thing(value: object) -> Addable | None:
    return value if isinstance(value, Addable) else None


def _needs(thing: Addable) -> tuple[int, bool]:
    """How many variables a thing takes, and whether it is a bare disjunction."""
    if region := region_of(thing):
        region.check_numeric()
    return (region.dimension, False) if region else (len(thing.nodes), True)


def _number(value: object) -> float | None:
    return float(value) if isinstance(value, Real | Decimal | np.bool_) else None


def _expression(adapter: Adapter, value: object) -> Affine | Labelled[Affine] | None:
    if (found := adapter.read(value)) is not None:
        return found
    if (constant := _number(value)) is None:
        return None
    if not isfinite(constant):
        raise InvalidInput(f"a variable is given as {value}, not a finite number")
    return number(constant)


def _bounds(adapter: Adapter, bounds: object) -> GivenBounds | None:
    if bounds is None:
        return None
    if isinstance(bounds, tuple) and len(bounds) != 2:
        raise InvalidInput(f"{_BOUND}; for a bound on each variable, give a list")

    def value(expression: Affine) -> float:
        if expression.variables:
            raise WrongType(
                f"{_BOUND}; {adapter.name_of(expression)} may change, so pass its value"
            )
        if isnan(expression.constant):
            raise InvalidInput(f"{_BOUND}, not nan")
        return expression.constant

    def end(given: object, default: float) -> Labelled[float]:
        def read(one: object) -> Affine | Labelled[Affine] | None:
            constant = default if one is None else _number(one)
            return adapter.read(one) if constant is None else number(constant)

        items, axes, listed = gather(_BOUND, given, read)
        return Labelled(
            [default if x is None else value(x) for x in items], axes, listed
        )

    lower, upper = bounds if isinstance(bounds, tuple) else (None, bounds)
    return GivenBounds(end(lower, -inf), end(upper, inf))
